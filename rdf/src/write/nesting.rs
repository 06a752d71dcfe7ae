//! Which blank nodes Turtle can write without a label.

use rdfhom_engine::Node;

use super::Section;
use crate::vocab::{FIRST, NIL, REST};
use crate::{Dictionary, Kind};

/// A blank node deeper than this gets a label and a paragraph of its own. That bounds the
/// indentation, and the stack of whoever reads or writes the text.
const DEEPEST: u8 = 48;

/// How a term is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Form {
    /// By its name or its label.
    Named,
    /// As `[]`, for it is only ever a subject.
    Root,
    /// In square brackets, in the one place where it is an object.
    Nested,
    /// Likewise, as a cell of a list in round brackets.
    Cell,
}

/// The rows whose subject is `node`.
pub(super) fn rows_about(rows: &[[Node; 3]], node: Node) -> &[[Node; 3]] {
    let rows = &rows[rows.partition_point(|row| row[0] < node)..];
    &rows[..rows.iter().take_while(|row| row[0] == node).count()]
}

/// The member and the rest, if `rows` say just that of a node.
pub(super) fn as_cell(rows: &[[Node; 3]]) -> Option<[Node; 2]> {
    match *rows {
        [[_, FIRST, member], [_, REST, rest]] | [[_, REST, rest], [_, FIRST, member]] => {
            Some([member, rest])
        }
        _ => None,
    }
}

struct Forest {
    forms: Vec<Form>,
    /// For each nested node, the triple of which it is the object.
    above: Vec<[Node; 2]>,
    nested: Vec<Node>,
}

/// The form of each term.
pub(super) fn forms(terms: &Dictionary, sections: &[Section]) -> Vec<Form> {
    let mut forest = Forest::new(terms, sections);
    forest.break_cycles();
    for section in sections {
        forest.find_lists(section.rows);
    }
    forest.limit_depth();
    forest.forms
}

impl Forest {
    fn new(terms: &Dictionary, sections: &[Section]) -> Self {
        let first_form =
            |node| if terms.kind(node) == Kind::Blank { Form::Root } else { Form::Named };
        let mut forms: Vec<Form> = terms.nodes().map(first_form).collect();
        let mut above = vec![[0; 2]; forms.len()];
        let mut home = vec![0; forms.len()];
        let mut is_used = vec![false; forms.len()];
        for (section, number) in sections.iter().zip(1u32..) {
            if let Some(name) = section.name {
                forms[name as usize] = Form::Named;
            }
            for &[subject, predicate, object] in section.rows {
                forms[predicate as usize] = Form::Named;
                if forms[object as usize] == Form::Root {
                    forms[object as usize] = Form::Nested;
                    above[object as usize] = [subject, predicate];
                } else {
                    forms[object as usize] = Form::Named;
                }
                for node in [subject, predicate, object].map(|node| node as usize) {
                    is_used[node] = true;
                    if forms[node] != Form::Named
                        && ![0, number].contains(&std::mem::replace(&mut home[node], number))
                    {
                        forms[node] = Form::Named;
                    }
                }
            }
        }
        for (whole, parts) in terms.triple_terms().rev() {
            if is_used[whole as usize] {
                for part in parts {
                    forms[part as usize] = Form::Named;
                    is_used[part as usize] = true;
                }
            }
        }
        let nested = terms.nodes().filter(|&node| forms[node as usize] == Form::Nested).collect();
        Self { forms, above, nested }
    }

    fn is_inside(&self, node: Node) -> bool {
        matches!(self.forms[node as usize], Form::Nested | Form::Cell)
    }

    /// Names one node of each cycle.
    fn break_cycles(&mut self) {
        let mut walk_of = vec![0; self.forms.len()];
        for (&start, walk) in self.nested.iter().zip(1u32..) {
            let mut node = start;
            while self.is_inside(node) && walk_of[node as usize] == 0 {
                walk_of[node as usize] = walk;
                node = self.above[node as usize][0];
            }
            if walk_of[node as usize] == walk {
                self.forms[node as usize] = Form::Named;
            }
        }
    }

    /// Marks the cells of each list, from its end.
    fn find_lists(&mut self, rows: &[[Node; 3]]) {
        for &[mut cell, ..] in rows.iter().filter(|row| row[1..] == [REST, NIL]) {
            while self.forms[cell as usize] == Form::Nested
                && as_cell(rows_about(rows, cell)).is_some()
            {
                self.forms[cell as usize] = Form::Cell;
                let [earlier, REST] = self.above[cell as usize] else { break };
                cell = earlier;
            }
        }
    }

    fn limit_depth(&mut self) {
        let mut depths = vec![0u8; self.forms.len()];
        let mut path = Vec::new();
        for &start in &self.nested {
            let mut node = start;
            while self.is_inside(node) && depths[node as usize] == 0 {
                path.push(node as usize);
                node = self.above[node as usize][0];
            }
            while let Some(node) = path.pop() {
                let [parent, predicate] = self.above[node];
                let is_same_list = predicate == REST && self.forms[parent as usize] == Form::Cell;
                let depth = depths[parent as usize] + u8::from(!is_same_list);
                if depth > DEEPEST {
                    self.forms[node] = Form::Named;
                } else {
                    depths[node] = depth;
                }
            }
        }
    }
}
