//! What every parser is given, and where its blocks go.

use rdfhom_input::{DEFAULT_BASE, Input, InputError, without_dot_segments};

use super::block::{Block, Statement};
use super::dirt::Flaw;
use super::report::Tally;
use super::{ReadOptions, ReadReport};
use crate::Prefixes;
use crate::rules::Rules;

/// A block that is filled a statement at a time is handed on once it has this many.
const STATEMENTS_PER_BLOCK: usize = 1 << 14;

/// One document that is being read.
pub(super) struct Sink<'a> {
    pub name: String,
    pub base: String,
    pub options: &'a ReadOptions,
    pub prefixes: Prefixes,
    pub rules: &'a mut Rules,
    pub tally: Tally,
    /// The block that [`Sink::push`] fills.
    pub block: Block,
    /// How the IRIs begin that the file's own URL gives, until the text is seen to spell one out.
    own_root: Option<&'static str>,
    consume: &'a mut (dyn FnMut(Block) + Send),
}

impl<'a> Sink<'a> {
    pub(super) fn new(
        input: &Input,
        options: &'a ReadOptions,
        rules: &'a mut Rules,
        consume: &'a mut (dyn FnMut(Block) + Send),
    ) -> Self {
        let base = options.base.as_deref().or(input.url()).unwrap_or(DEFAULT_BASE);
        let root = if input.url().is_some() { "file:///" } else { DEFAULT_BASE };
        Self {
            name: input.name().into(),
            base: without_dot_segments(base).into(),
            options,
            prefixes: Prefixes::default(),
            rules,
            tally: Tally::default(),
            block: Block::new(0),
            own_root: options.base.is_none().then_some(root),
            consume,
        }
    }

    pub(super) fn bad_base(&self, error: oxiri::IriParseError) -> InputError {
        InputError::new(&self.name, None, format!("the base <{}> is no IRI: {error}", self.base))
    }

    /// Takes note of a part of the text.
    pub(super) fn see(&mut self, text: &[u8]) {
        if self.own_root.is_some_and(|root| memchr::memmem::find(text, root.as_bytes()).is_some()) {
            self.has_no_relative_iris();
        }
    }

    pub(super) fn has_no_relative_iris(&mut self) {
        self.own_root = None;
        self.tally.report.used_own_url = false;
    }

    /// The parsers list prefixes in no fixed order.
    pub(super) fn declare<'p>(&mut self, declared: impl Iterator<Item = (&'p str, &'p str)>) {
        let mut declared: Vec<_> = declared.collect();
        declared.sort_unstable_by_key(|&(name, _)| (name.is_empty(), name));
        for (name, namespace) in declared {
            self.prefixes.insert(name, namespace);
        }
    }

    /// Hands on a block from which the graph has been selected.
    pub(super) fn deliver(&mut self, mut block: Block) -> Result<(), InputError> {
        self.tally.add(&mut block, self.options)?;
        if let Some(root) = self.own_root.filter(|_| !self.tally.report.used_own_url) {
            let is_own = |term| {
                block.terms.text(term).strip_prefix('<').is_some_and(|iri| iri.starts_with(root))
            };
            self.tally.report.used_own_url = (0..block.hashes.len() as u32).any(is_own);
        }
        (self.consume)(block);
        Ok(())
    }

    /// Adds a statement whose terms may be unchecked. If one is bad, `place` gives the error.
    pub(super) fn push(
        &mut self,
        statement: &Statement,
        is_written: &dyn Fn(&str) -> bool,
        place: impl FnOnce(&Flaw) -> InputError,
    ) -> Result<(), InputError> {
        if let Err(flaw) = self.block.push_statement(statement, None, self.options, is_written) {
            self.block.reject_triple(self.options, || place(&flaw));
        }
        let is_full = self.block.triples.len() + self.block.quads.len() >= STATEMENTS_PER_BLOCK;
        if is_full || self.block.fatal.is_some() { self.flush() } else { Ok(()) }
    }

    pub(super) fn flush(&mut self) -> Result<(), InputError> {
        let mut block = std::mem::replace(&mut self.block, Block::new(0));
        block.select(self.options);
        self.deliver(block)
    }

    pub(super) fn finish(mut self) -> Result<(ReadReport, Prefixes), InputError> {
        self.flush()?;
        Ok((self.tally.report, self.prefixes))
    }
}
