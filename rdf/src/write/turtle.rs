//! Turtle, which also serves as TriG and N3: one paragraph for each subject that is not nested.

use std::io::{self, Write};

use rdfhom_engine::Node;

use super::abbreviate::Spellings;
use super::nesting::{self, Form, as_cell, rows_about};
use super::{Piece, Section, chunks, write_chunks};
use crate::Graph;
use crate::vocab::{NIL, TYPE};

/// Brackets stay on one line if they hold no more bytes than this.
const SHORT: usize = 64;

pub(super) fn write(
    graph: &Graph,
    sections: &[Section],
    with_rules: bool,
    output: &mut impl Write,
) -> io::Result<()> {
    let prefixes = graph.prefixes().with_standard();
    let rules = graph.rules().filter(|_| with_rules);
    let forms = nesting::forms(graph.terms(), sections);
    let mut spellings = Spellings::new(graph.terms(), &prefixes, &written_terms(sections, &forms));
    if let Some(rules) = rules {
        super::n3::for_each_constant(rules, |term| spellings.note_shortened(term));
    }
    let declare = |(name, iri)| format!("@prefix {name}: <{iri}> .\n");
    output.write_all(spellings.used_prefixes().map(declare).collect::<String>().as_bytes())?;

    write_chunks(&chunks(sections), output, |chunk, text| {
        for piece in chunk {
            let rows = piece.section.rows;
            Writer { text, rows, forms: &forms, spellings: &spellings }.piece(piece);
        }
    })?;
    rules.map_or(Ok(()), |rules| super::n3::write_rules(rules, &prefixes, output))
}

/// A triple in Turtle, with all that is nested in its object.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Property {
    /// The name of its graph.
    pub graph: Option<String>,
    /// The subject, and a number that tells one `[]` from another.
    pub subject: (String, Node),
    /// The predicate.
    pub predicate: String,
    /// The object, which may have several lines.
    pub object: String,
}

impl Graph {
    /// The triples that Turtle would write outside all brackets.
    #[doc(hidden)]
    pub fn outline(&self) -> Vec<Property> {
        let tables = self.by_graph();
        let sections: Vec<Section> = tables
            .iter()
            .map(|(name, triples)| Section { name: *name, rows: triples.as_rows() })
            .collect();
        let prefixes = self.prefixes().with_standard();
        let forms = &nesting::forms(self.terms(), &sections);
        let spellings = &Spellings::new(self.terms(), &prefixes, &written_terms(&sections, forms));
        let mut properties = Vec::new();
        for Section { name, rows } in sections {
            let spell = |write: &dyn Fn(&mut Writer)| {
                let mut text = Vec::new();
                write(&mut Writer { text: &mut text, rows, forms, spellings });
                String::from_utf8_lossy(&text).into_owned()
            };
            for &[subject, predicate, object] in rows {
                let number = match forms[subject as usize] {
                    Form::Nested | Form::Cell => continue,
                    Form::Root => subject,
                    Form::Named => 0,
                };
                properties.push(Property {
                    graph: name.map(|name| spell(&|writer| writer.subject(name))),
                    subject: (spell(&|writer| writer.subject(subject)), number),
                    predicate: spell(&|writer| writer.predicate(predicate)),
                    object: spell(&|writer| _ = writer.object(object, Layout::Indented(0))),
                });
            }
        }
        properties
    }
}

/// For each term, whether the text spells it out.
fn written_terms(sections: &[Section], forms: &[Form]) -> Vec<bool> {
    let mut is_written = vec![false; forms.len()];
    for section in sections {
        if let Some(name) = section.name {
            is_written[name as usize] = true;
        }
        for &[subject, predicate, object] in section.rows {
            is_written[subject as usize] = true;
            is_written[predicate as usize] |=
                predicate != TYPE && forms[subject as usize] != Form::Cell;
            is_written[object as usize] |= object != NIL;
        }
    }
    is_written
}

/// Appends paragraphs of one graph. It recurses only as deep as [`nesting`] allows.
struct Writer<'a> {
    text: &'a mut Vec<u8>,
    rows: &'a [[Node; 3]],
    forms: &'a [Form],
    spellings: &'a Spellings<'a>,
}

/// Where lines break.
#[derive(Clone, Copy)]
enum Layout {
    /// Nowhere, and the text must end before this offset.
    Flat(usize),
    /// Between parts, which are indented this many times.
    Indented(usize),
}

/// A flat layout did not fit.
struct TooLong;

impl Layout {
    fn deeper(self) -> Self {
        match self {
            Self::Flat(_) => self,
            Self::Indented(depth) => Self::Indented(depth + 1),
        }
    }
}

impl Writer<'_> {
    fn put(&mut self, part: &str) {
        self.text.extend_from_slice(part.as_bytes());
    }

    fn gap(&mut self, layout: Layout) {
        match layout {
            Layout::Flat(_) => self.put(" "),
            Layout::Indented(depth) => {
                self.put("\n");
                self.text.resize(self.text.len() + 4 * depth, b' ');
            }
        }
    }

    fn piece(&mut self, Piece { section, range }: &Piece) {
        if let Some(name) = section.name.filter(|_| range.start == 0) {
            self.put("\n");
            self.spellings.push(self.text, name);
            self.put(" {");
        }
        let layout = Layout::Indented(section.name.is_some().into());
        for rows in section.rows[range.clone()].chunk_by(|a, b| a[0] == b[0]) {
            let subject = rows[0][0];
            if matches!(self.forms[subject as usize], Form::Nested | Form::Cell) {
                continue;
            }
            self.gap(layout);
            self.subject(subject);
            self.put(" ");
            _ = self.properties(rows, layout.deeper());
            self.put(" .\n");
        }
        if section.name.is_some() && range.end == section.rows.len() {
            self.put("}\n");
        }
    }

    fn subject(&mut self, node: Node) {
        match self.forms[node as usize] {
            Form::Root => self.put("[]"),
            _ => self.spellings.push(self.text, node),
        }
    }

    fn predicate(&mut self, node: Node) {
        match node {
            TYPE => self.put("a"),
            _ => self.spellings.push(self.text, node),
        }
    }

    fn properties(&mut self, rows: &[[Node; 3]], layout: Layout) -> Result<(), TooLong> {
        let mut previous = None;
        for &[_, predicate, object] in rows {
            if previous == Some(predicate) {
                self.put(" ,");
                self.gap(layout.deeper());
                self.object(object, layout.deeper())?;
                continue;
            }
            if previous.replace(predicate).is_some() {
                self.put(" ;");
                self.gap(layout);
            }
            self.predicate(predicate);
            self.put(" ");
            self.object(object, layout)?;
        }
        Ok(())
    }

    fn object(&mut self, node: Node, layout: Layout) -> Result<(), TooLong> {
        let start = self.text.len();
        match (self.forms[node as usize], layout) {
            _ if node == NIL => self.put("()"),
            (Form::Named | Form::Root, _) => self.spellings.push(self.text, node),
            (_, Layout::Flat(_)) => self.brackets(node, layout)?,
            (_, Layout::Indented(_)) => {
                if self.brackets(node, Layout::Flat(start + SHORT)).is_err() {
                    self.text.truncate(start);
                    self.brackets(node, layout)?;
                }
            }
        }
        match layout {
            Layout::Flat(end) if self.text.len() > end => Err(TooLong),
            _ => Ok(()),
        }
    }

    fn brackets(&mut self, node: Node, layout: Layout) -> Result<(), TooLong> {
        let mut rows = rows_about(self.rows, node);
        if self.forms[node as usize] == Form::Cell {
            self.put("(");
            while let Some([member, rest]) = as_cell(rows) {
                self.gap(layout.deeper());
                self.object(member, layout.deeper())?;
                rows = if rest == NIL { &[] } else { rows_about(self.rows, rest) };
            }
            self.gap(layout);
            self.put(")");
        } else if rows.is_empty() {
            self.put("[]");
        } else {
            self.put("[");
            self.gap(layout.deeper());
            self.properties(rows, layout.deeper())?;
            self.gap(layout);
            self.put("]");
        }
        Ok(())
    }
}
