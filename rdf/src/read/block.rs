//! Some statements of a file, with a dictionary of their own.

use oxrdf::{GraphName, Quad, Term};
use rdfhom_input::{InputError, Position};

use super::ReadOptions;
use super::canonical::is_canonical;
use super::dirt::{self, Counts};
use crate::GeneralizedTriple;
use crate::interner::Interner;

/// How many of the faults in a skipped part of a file are shown.
pub(super) const ERRORS_KEPT: usize = 5;

/// The statements of a block, over terms that are numbered within it.
#[derive(Debug)]
pub(super) struct Block {
    pub terms: Interner,
    pub hashes: Vec<u32>,
    /// The triples of the unnamed graph.
    pub triples: Vec<[u32; 3]>,
    pub quads: Vec<[u32; 4]>,
    /// The names of the graphs, perhaps with repeats.
    pub graphs: Vec<u32>,
    pub counts: Counts,
    /// The first few faults that were skipped.
    pub errors: Vec<InputError>,
    /// The fault at which the reading ends, and whether that lies in a term and not in the grammar.
    pub fatal: Option<InputError>,
    pub has_bad_term: bool,
    /// Whether a bad language tag is among the terms.
    pub has_bad_tag: bool,
}

impl Block {
    /// An empty block, for about this many bytes of text.
    pub(super) fn new(bytes: usize) -> Self {
        Self {
            terms: Interner::with_capacity(bytes / 256, bytes / 4),
            hashes: Vec::with_capacity(bytes / 256),
            triples: Vec::with_capacity(bytes / 128),
            quads: Vec::new(),
            graphs: Vec::new(),
            counts: Counts::default(),
            errors: Vec::new(),
            fatal: None,
            has_bad_term: false,
            has_bad_tag: false,
        }
    }

    pub(super) fn find(&self, term: &[u8]) -> Option<u32> {
        self.terms.find(Interner::hash(term), term)
    }

    /// Numbers a term if it is valid and in canonical N-Triples. That is checked when it is new.
    #[inline]
    pub(super) fn canonical(&mut self, term: &[u8]) -> Option<u32> {
        let hash = Interner::hash(term);
        let known = self.terms.find(hash, term);
        // A term with a bad tag may be known, and each use of it is to be counted.
        if known.is_some() && !self.has_bad_tag {
            return known;
        }
        let term = std::str::from_utf8(term).ok().filter(|term| is_canonical(term))?;
        Some(known.unwrap_or_else(|| {
            self.hashes.push(hash);
            self.terms.push(hash, term)
        }))
    }

    /// Numbers a term that the caller vouches for.
    pub(super) fn intern(&mut self, term: &str) -> u32 {
        let hash = Interner::hash(term.as_bytes());
        self.terms.find(hash, term.as_bytes()).unwrap_or_else(|| {
            self.hashes.push(hash);
            self.terms.push(hash, term)
        })
    }

    #[inline]
    pub(super) fn push(&mut self, [s, p, o]: [u32; 3], graph: Option<u32>) {
        let Some(graph) = graph else { return self.triples.push([s, p, o]) };
        self.quads.push([s, p, o, graph]);
        if self.graphs.last() != Some(&graph) {
            self.graphs.push(graph);
        }
    }

    /// Adds a statement from a parser that may not have checked its terms, or says what is wrong
    /// with it. One with no graph goes to that `within` which it stands.
    /// A blank node is anonymous unless its label `is_written`.
    pub(super) fn push_statement(
        &mut self,
        (triple, graph): &Statement,
        within: Option<u32>,
        options: &ReadOptions,
        is_written: &dyn Fn(&str) -> bool,
    ) -> Result<(), dirt::Flaw> {
        let mut counts = self.counts;
        let mut text = String::new();
        let mut number = |term: &Term| {
            text.clear();
            if let Term::NamedNode(iri) = term {
                text.extend(["<", iri.as_str(), ">"]);
                if let Some(number) = self.canonical(text.as_bytes()) {
                    return Ok(number);
                }
            }
            let text = dirt::clean(term, options.lenient, is_written, &mut counts)?;
            self.has_bad_tag |= counts.kept_tags > 0;
            Ok(self.intern(&text))
        };
        let triple = [number(&triple[0])?, number(&triple[1])?, number(&triple[2])?];
        let graph = graph.as_ref().map(number).transpose()?;
        self.counts = counts;
        self.push(triple, graph.or(within));
        Ok(())
    }

    /// Counts a triple that has a bad term, or ends the reading with it.
    pub(super) fn reject_triple(
        &mut self,
        options: &ReadOptions,
        error: impl FnOnce() -> InputError,
    ) {
        self.counts.bad_triples += 1;
        self.has_bad_term |= self.fatal.is_none() && !options.tolerates_dirt();
        self.note(options.tolerates_dirt(), error);
    }

    /// The same for a statement that breaks the grammar.
    pub(super) fn reject_statement(
        &mut self,
        options: &ReadOptions,
        error: impl FnOnce() -> InputError,
    ) {
        self.counts.broken += 1;
        self.note(options.skip_invalid, error);
    }

    /// Keeps one of the first faults if reading `goes_on`, and else ends it.
    pub(super) fn note(&mut self, goes_on: bool, error: impl FnOnce() -> InputError) {
        if !goes_on {
            self.fatal.get_or_insert_with(error);
        } else if self.errors.len() < ERRORS_KEPT {
            self.errors.push(error());
        }
    }

    /// Counts the places of its faults from `origin`, where the block begins.
    pub(super) fn place(&mut self, origin: Position) {
        let errors = self.errors.iter_mut().chain(&mut self.fatal);
        for position in errors.filter_map(|error| error.position.as_mut()) {
            *position = position.counted_from(origin);
        }
    }

    /// Keeps the triples of the graph that `options` picks.
    pub(super) fn select(&mut self, options: &ReadOptions) {
        if let Some(graph) = &options.graph {
            let name = self.find(format!("<{graph}>").as_bytes());
            let chosen = self.quads.drain(..).filter(|quad| Some(quad[3]) == name);
            self.triples = chosen.map(|[s, p, o, _]| [s, p, o]).collect();
        }
    }
}

/// A triple and the name of its graph.
pub(super) type Statement = (GeneralizedTriple, Option<Term>);

pub(super) fn statement(quad: Quad) -> Statement {
    let graph = match quad.graph_name {
        GraphName::NamedNode(iri) => Some(iri.into()),
        GraphName::BlankNode(blank) => Some(blank.into()),
        GraphName::DefaultGraph => None,
    };
    ([quad.subject.into(), quad.predicate.into(), quad.object], graph)
}
