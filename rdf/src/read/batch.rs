//! Reading a dump a batch at a time, in memory that does not grow with it.

use std::borrow::Cow;

use rdfhom_input::{Input, InputError};

use super::block::Block;
use super::report::Tally;
use super::{ReadOptions, ReadReport, lines};
use crate::{Graph, Graphs, Syntax};

/// Some triples, over terms that are numbered within the batch.
#[derive(Debug)]
pub struct Batch<'a> {
    /// The terms in canonical N-Triples. Blank nodes have the labels of their file.
    pub terms: Vec<&'a str>,
    /// The triples of the default graph, with the repeats of the file.
    pub triples: &'a [[u32; 3]],
    /// The statements of named graphs, each with its graph last.
    pub quads: &'a [[u32; 4]],
    /// Those of `triples` that the unnamed graph states.
    pub unnamed: &'a [[u32; 3]],
}

impl<'a> Batch<'a> {
    /// A whole graph as one batch.
    pub fn of(graph: &'a Graph) -> Self {
        Self {
            terms: graph.terms.nodes().map(|node| graph.terms.text(node)).collect(),
            triples: graph.rows(),
            quads: &[],
            unnamed: graph.rows(),
        }
    }

    /// The terms of a triple.
    pub fn spell(&self, triple: [u32; 3]) -> [&'a str; 3] {
        triple.map(|term| self.terms[term as usize])
    }
}

/// Applies `prepare` to each batch of N-Triples or N-Quads on any thread, and shows `consume` the
/// results in the order of the file.
pub fn for_each_batch<T: Send, E: From<InputError> + Send>(
    input: Input,
    syntax: Syntax,
    options: &ReadOptions,
    prepare: impl Fn(&Batch) -> T + Sync,
    mut consume: impl FnMut(T) -> Result<(), E> + Send,
) -> Result<ReadReport, E> {
    let prepare = |block: &Block| {
        let terms = (0..block.terms.len() as u32).map(|term| block.terms.text(term)).collect();
        let mut triples = Cow::Borrowed(&block.triples[..]);
        if options.graphs == Graphs::Merged && !block.quads.is_empty() {
            triples.to_mut().extend(block.quads.iter().map(|&[s, p, o, _]| [s, p, o]));
        }
        prepare(&Batch { terms, triples: &triples, quads: &block.quads, unnamed: &block.triples })
    };
    let mut tally = Tally::default();
    lines::for_each_block(input, syntax, options, 32, prepare, |mut block, prepared| {
        tally.add(&mut block, options)?;
        let labels = &mut tally.report.blank_labels;
        let blanks = (0..block.hashes.len() as u32)
            .map(|term| block.terms.text(term))
            .filter(|term| term.starts_with("_:"));
        labels.extend(blanks.take(ReadReport::LABELS_KEPT - labels.len()).map(str::to_owned));
        consume(prepared)
    })?;
    Ok(tally.report)
}
