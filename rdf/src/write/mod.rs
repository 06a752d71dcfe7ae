//! Writing RDF. The same graph always gives the same bytes.

mod n3;
mod rdfxml;
mod turtle;

use std::io::{self, Write};

use oxjsonld::JsonLdSerializer;
use rayon::prelude::*;
use rdfhom_engine::Node;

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
        if let Some((triple, reason)) = self.rows().iter().find_map(obstacle) {
            let triple = triple.map(|node| self.terms.text(node)).join(" ");
            return Err(WriteError::Unrepresentable { syntax, triple, reason });
        }
        match syntax {
            Syntax::NTriples | Syntax::NQuads => {
                write_lines(&self.terms, self.rows(), &mut output)?
            }
            Syntax::Turtle | Syntax::TriG | Syntax::N3 => {
                turtle::write(self, syntax == Syntax::N3, &mut output)?
            }
            Syntax::RdfXml => rdfxml::write(self, &mut io::BufWriter::new(&mut output))?,
            Syntax::JsonLd => self.write_json_ld(io::BufWriter::new(&mut output))?,
        }
        Ok(output.flush()?)
    }

    fn write_json_ld(&self, output: impl Write) -> io::Result<()> {
        // No context is written: a prefix such as `geo` would capture the IRIs of that scheme.
        let mut serializer = JsonLdSerializer::new().for_writer(output);
        for triple in self.rows().iter().filter_map(|&triple| self.terms.triple(triple)) {
            serializer
                .serialize_quad(triple.as_ref().in_graph(oxrdf::GraphNameRef::DefaultGraph))?;
        }
        let mut output = serializer.finish()?;
        output.write_all(b"\n")?;
        output.flush()
    }
}

fn write_lines(
    terms: &Dictionary,
    triples: &[[Node; 3]],
    output: &mut impl Write,
) -> io::Result<()> {
    let chunks: Vec<_> = triples.chunks(TRIPLES_PER_CHUNK).collect();
    write_chunks(&chunks, output, |chunk, text| {
        chunk.iter().for_each(|triple| push_line(text, triple.map(|node| terms.bytes(node))));
    })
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
