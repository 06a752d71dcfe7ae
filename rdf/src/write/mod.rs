//! Writing RDF. The same graph always gives the same bytes.

mod abbreviate;
mod n3;
mod nesting;
mod rdfxml;
mod turtle;

use std::io::{self, Write};
use std::ops::Range;

use oxjsonld::JsonLdSerializer;
use rayon::prelude::*;
use rdfhom_engine::Node;

pub(crate) use self::abbreviate::bare_datatype;
pub use self::turtle::Property;
use crate::{Dictionary, Graph, Kind, Syntax};

const TRIPLES_PER_CHUNK: usize = 4096;

/// Why a graph was not written.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum WriteError {
    /// The output failed.
    #[error(transparent)]
    Io(#[from] io::Error),
    /// The syntax has no way to say one of the triples. Nothing has been written.
    #[error("{syntax} cannot hold {triple}: {reason}")]
    #[non_exhaustive]
    Unrepresentable {
        /// The syntax that was asked for.
        syntax: Syntax,
        /// The triple, in N-Triples.
        triple: String,
        /// What stands in the way.
        reason: &'static str,
    },
}

impl Graph {
    /// Writes the graph. A triple that `syntax` cannot hold is an error, and then nothing is written.
    ///
    /// N-Quads, TriG and JSON-LD keep the names of graphs. The other syntaxes get their union.
    pub fn write(&self, syntax: Syntax, output: impl Write) -> Result<(), WriteError> {
        self.write_checked(syntax, syntax == Syntax::N3, output)
    }

    /// As [`Graph::write`], but N-Triples, Turtle and their kin take generalized triples too.
    /// Only an N3 parser can read those back.
    pub fn write_generalized(&self, syntax: Syntax, output: impl Write) -> Result<(), WriteError> {
        self.write_checked(syntax, !matches!(syntax, Syntax::RdfXml | Syntax::JsonLd), output)
    }

    fn write_checked(
        &self,
        syntax: Syntax,
        generalized: bool,
        mut output: impl Write,
    ) -> Result<(), WriteError> {
        if self.has_named_graphs() && !syntax.has_graph_names() {
            return self.clone().into_union().write_checked(syntax, generalized, output);
        }
        let tables = if self.has_named_graphs() { self.by_graph() } else { Vec::new() };
        let mut graphs: Vec<Section> = tables
            .iter()
            .map(|(name, triples)| Section { name: *name, rows: triples.as_rows() })
            .collect();
        if graphs.is_empty() {
            graphs.push(Section { name: None, rows: self.rows() });
        }
        let obstacle = |&triple: &[Node; 3]| {
            let reason = match syntax {
                _ if !generalized && !self.terms.is_legal(triple) => {
                    Some("it is not legal RDF, and only N3 can spell it")
                }
                Syntax::RdfXml => rdfxml::obstacle(&self.terms, triple),
                Syntax::JsonLd | Syntax::N3 if self.terms.kind(triple[2]) == Kind::Triple => {
                    Some("it has no triple terms")
                }
                Syntax::N3
                    if self.terms.literal(triple[2]).is_some_and(|l| l.direction().is_some()) =>
                {
                    Some("it has no directional strings")
                }
                Syntax::N3
                    if self.terms.iri(triple[1]).is_some_and(crate::read::n3::is_implication) =>
                {
                    Some("it would be read as a rule")
                }
                _ => None,
            };
            Some((triple, reason?))
        };
        if let Some((triple, reason)) =
            graphs.iter().flat_map(|graph| graph.rows).find_map(obstacle)
        {
            let triple = triple.map(|node| self.terms.text(node)).join(" ");
            return Err(WriteError::Unrepresentable { syntax, triple, reason });
        }
        match syntax {
            Syntax::NTriples | Syntax::NQuads if self.sorts_lines => {
                write_sorted_lines(&self.terms, &graphs, &mut output)?
            }
            Syntax::NTriples | Syntax::NQuads => write_lines(&self.terms, &graphs, &mut output)?,
            Syntax::Turtle | Syntax::TriG | Syntax::N3 => {
                turtle::write(self, &graphs, syntax == Syntax::N3, &mut output)?
            }
            Syntax::RdfXml => rdfxml::write(self, &mut io::BufWriter::new(&mut output))?,
            Syntax::JsonLd => self.write_json_ld(io::BufWriter::new(&mut output))?,
        }
        Ok(output.flush()?)
    }

    fn write_json_ld(&self, output: impl Write) -> io::Result<()> {
        // No context is written: a prefix such as `geo` would capture the IRIs of that scheme.
        let mut serializer = JsonLdSerializer::new().for_writer(output);
        for quad in self.quads() {
            serializer.serialize_quad(&quad)?;
        }
        let mut output = serializer.finish()?;
        output.write_all(b"\n")?;
        output.flush()
    }
}

/// One graph of a dataset. Its rows are sorted.
#[derive(Clone, Copy)]
struct Section<'a> {
    name: Option<Node>,
    rows: &'a [[Node; 3]],
}

/// A run of rows of one section.
struct Piece<'a> {
    section: Section<'a>,
    range: Range<usize>,
}

/// The sections in chunks of about equal size. The rows of a subject stay in one piece.
fn chunks<'a>(sections: &[Section<'a>]) -> Vec<Vec<Piece<'a>>> {
    let mut chunks = vec![Vec::new()];
    let mut filled = 0;
    for &section in sections {
        let mut start = 0;
        loop {
            let mut end = section.rows.len().min(start + TRIPLES_PER_CHUNK);
            if end < section.rows.len() {
                end +=
                    section.rows[end..].partition_point(|row| row[0] == section.rows[end - 1][0]);
            }
            if filled >= TRIPLES_PER_CHUNK {
                chunks.push(Vec::new());
                filled = 0;
            }
            filled += end - start;
            let last = chunks.len() - 1;
            chunks[last].push(Piece { section, range: start..end });
            start = end;
            if start == section.rows.len() {
                break;
            }
        }
    }
    chunks
}

fn write_lines(
    terms: &Dictionary,
    sections: &[Section],
    output: &mut impl Write,
) -> io::Result<()> {
    write_chunks(&chunks(sections), output, |chunk, text| {
        for Piece { section, range } in chunk {
            for triple in &section.rows[range.clone()] {
                let triple = triple.map(|node| terms.bytes(node));
                match section.name {
                    Some(name) => push_quad(text, triple, terms.bytes(name)),
                    None => push_line(text, triple),
                }
            }
        }
    })
}

fn write_sorted_lines(
    terms: &Dictionary,
    sections: &[Section],
    output: &mut impl Write,
) -> io::Result<()> {
    let mut lines: Vec<_> = sections
        .iter()
        .flat_map(|section| section.rows.iter().map(|&triple| (triple, section.name)))
        .collect();
    let spell = |&(triple, name): &([Node; 3], Option<Node>)| {
        (triple.map(|node| terms.bytes(node)), name.map(|name| terms.bytes(name)))
    };
    lines.par_sort_by(|a, b| spell(a).cmp(&spell(b)));
    write_chunks(&Vec::from_iter(lines.chunks(TRIPLES_PER_CHUNK)), output, |chunk, text| {
        for line in *chunk {
            match spell(line) {
                (triple, Some(name)) => push_quad(text, triple, name),
                (triple, None) => push_line(text, triple),
            }
        }
    })
}

/// Appends a line of N-Quads.
pub fn push_quad(text: &mut Vec<u8>, triple: [&[u8]; 3], graph: &[u8]) {
    for term in triple.into_iter().chain([graph]) {
        text.extend_from_slice(term);
        text.push(b' ');
    }
    text.extend_from_slice(b".\n");
}

/// Appends a line of N-Triples.
#[inline]
pub fn push_line(text: &mut Vec<u8>, [subject, predicate, object]: [&[u8]; 3]) {
    text.extend_from_slice(subject);
    text.push(b' ');
    text.extend_from_slice(predicate);
    text.push(b' ');
    text.extend_from_slice(object);
    text.extend_from_slice(b" .\n");
}

/// Formats chunks on all threads, while this one writes the round before.
fn write_chunks<T: Sync>(
    chunks: &[T],
    output: &mut impl Write,
    format: impl Fn(&T, &mut Vec<u8>) + Sync,
) -> io::Result<()> {
    let per_round = 2 * rayon::current_num_threads().min(16);
    let (mut ready, mut next) = (vec![Vec::new(); per_round], vec![Vec::new(); per_round]);
    for round in chunks.chunks(per_round).chain([&[][..]]) {
        rayon::in_place_scope(|scope| {
            scope.spawn(|_| {
                next.par_iter_mut().zip(round).for_each(|(text, chunk)| format(chunk, text))
            });
            ready.iter_mut().try_for_each(|text| output.write_all(text).map(|()| text.clear()))
        })?;
        std::mem::swap(&mut ready, &mut next);
    }
    Ok(())
}
