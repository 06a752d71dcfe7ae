//! The keyword arguments that several functions share. Each is a dictionary with all its keys.

use std::fmt::Display;
use std::path::PathBuf;
use std::str::FromStr;

use pyo3::prelude::*;
use rdfhom::{
    Allowance, DrawOptions, ReadOptions, Reasoner, Signatures, TranslateOptions, Translation,
};

use crate::error::Error;

/// Reads the value of the keyword `name`.
pub(crate) fn parsed<T: FromStr<Err: Display>>(name: &str, text: &str) -> Result<T, Error> {
    text.parse().map_err(|error| Error::invalid(format_args!("{name}={text:?}: {error}")))
}

/// Picks the value of the keyword `name` among `choices`.
pub(crate) fn chosen<T: Copy>(name: &str, text: &str, choices: &[(&str, T)]) -> Result<T, Error> {
    choices.iter().find(|choice| choice.0 == text).map(|choice| choice.1).ok_or_else(|| {
        let names = Vec::from_iter(choices.iter().map(|choice| choice.0)).join(", ");
        Error::invalid(format_args!("{name}={text:?}: expected one of {names}"))
    })
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub(crate) struct Options {
    pub regime: String,
    datatypes: Option<String>,
    same_as: bool,
    trivial: bool,
    ignore_inconsistency: bool,
    max_depth: Option<u64>,
    max_facts: Option<u64>,
    pub timeout: Option<f64>,
    base: Option<String>,
    graph: Option<String>,
    graphs: String,
    skip_invalid: bool,
    lenient: bool,
    imports: bool,
    catalogs: Vec<PathBuf>,
    contexts: Vec<(String, PathBuf)>,
    encoding: Option<String>,
}

impl Options {
    pub(crate) fn reasoner(&self) -> Result<Reasoner, Error> {
        let mut allowance = Allowance::default();
        allowance.depth = self.max_depth.unwrap_or(allowance.depth);
        allowance.rows = self.max_facts.unwrap_or(allowance.rows);
        let reasoner = Reasoner::new(parsed("regime", &self.regime)?)
            .with_allowance(allowance)
            .with_inconsistency_ignored(self.ignore_inconsistency || self.lenient)
            .with_same_as(self.same_as)
            .with_trivial(self.trivial);
        Ok(match &self.datatypes {
            Some(list) => reasoner.with_datatypes(parsed("datatypes", list)?),
            None => reasoner,
        })
    }

    pub(crate) fn reading(&self) -> Result<ReadOptions, Error> {
        let iri =
            |name, text: &Option<String>| match text.as_ref().map(rdfhom::oxrdf::NamedNode::new) {
                Some(Err(error)) => Err(Error::invalid(format_args!("{name} is no IRI: {error}"))),
                _ => Ok(text.clone()),
            };
        let mut options = ReadOptions::default();
        options.base = iri("base", &self.base)?;
        options.graph = iri("graph", &self.graph)?;
        options.graphs = parsed("graphs", &self.graphs)?;
        options.skip_invalid = self.skip_invalid;
        options.lenient = self.lenient;
        options.imports = self.imports;
        options.catalogs.clone_from(&self.catalogs);
        options.contexts.clone_from(&self.contexts);
        options.keep_sources = true;
        Ok(options)
    }

    pub(crate) fn encoding(&self) -> Result<Option<rdfhom::Encoding>, Error> {
        self.encoding.as_ref().map(|label| parsed("encoding", label)).transpose()
    }
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub(crate) struct Translating {
    via: String,
    signatures: String,
    strict: bool,
    remainder: bool,
    owl: bool,
    existentials: bool,
    regime: Option<String>,
}

impl Translating {
    pub(crate) fn options(&self) -> Result<TranslateOptions, Error> {
        let translations =
            [("nat", Translation::Natural), ("t3", Translation::T3), ("basic", Translation::Basic)];
        let signatures = [("vocabulary", Signatures::Vocabulary), ("rules", Signatures::Rules)];
        let regime = self.regime.as_deref().or(self.existentials.then_some("owl-rl"));
        let mut options = TranslateOptions::default();
        options.via = chosen("via", &self.via, &translations)?;
        options.signatures = chosen("signatures", &self.signatures, &signatures)?;
        options.strict = self.strict;
        options.no_remainder = !self.remainder;
        options.owl = self.owl;
        options.existentials = self.existentials;
        options.regime = regime.map(|name| parsed("regime", name)).transpose()?;
        Ok(options)
    }
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub(crate) struct Drawing {
    focus: Vec<String>,
    predicates: Vec<String>,
    hierarchy: bool,
    depth: Option<usize>,
    max_nodes: usize,
    language: Option<String>,
}

impl Drawing {
    pub(crate) fn options(self) -> DrawOptions {
        let mut options = DrawOptions::default();
        options.depth =
            self.depth.unwrap_or(if self.hierarchy { usize::MAX } else { options.depth });
        options.focus = self.focus;
        options.predicates = self.predicates;
        options.hierarchy = self.hierarchy;
        options.max_nodes = self.max_nodes.max(1);
        options.language = self.language;
        options
    }
}
