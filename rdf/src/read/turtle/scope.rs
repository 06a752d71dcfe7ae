use std::borrow::Cow;
use std::collections::BTreeMap;

use oxiri::{Iri, IriParseError};
use rdfhom_input::without_dot_segments;

/// What the text so far has declared.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Scope {
    pub base: Iri<String>,
    pub namespaces: BTreeMap<Vec<u8>, String>,
    pub graph: Within,
    /// How many graphs have had `[]` as their name.
    pub anonymous_graphs: u64,
}

/// Where in TriG a statement stands.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Within {
    Document,
    UnnamedGraph,
    /// The graph of this name, as a block spells it.
    Graph(String),
    /// A graph whose name is bad, and all of whose triples are.
    BadGraph,
}

impl Scope {
    pub(super) fn new(base: &str) -> Result<Self, IriParseError> {
        let base = Iri::parse(base.to_owned())?;
        Ok(Self { base, namespaces: BTreeMap::new(), graph: Within::Document, anonymous_graphs: 0 })
    }

    pub(super) fn set_base(&mut self, iri: &str) {
        self.base = Iri::parse_unchecked(without_dot_segments(iri).into_owned());
    }

    /// The prefixes that may stand at the end of `text`, with their namespaces.
    pub(super) fn names_that_end<'a>(
        &'a self,
        text: &[u8],
    ) -> impl Iterator<Item = (&'a str, &'a str)> {
        let is_in_name =
            |byte: &&u8| !byte.is_ascii() || byte.is_ascii_alphanumeric() || b"_-.".contains(byte);
        let longest = text.iter().rev().take_while(is_in_name).count();
        let ends = (0..=longest).map(move |length| &text[text.len() - length..]);
        ends.filter_map(|end| self.namespaces.get_key_value(end)).filter_map(as_text)
    }

    /// The scope in which a parser has ended, unless that is this one.
    pub(super) fn after<'a>(
        &self,
        base: Option<&str>,
        prefixes: impl Iterator<Item = (&'a str, &'a str)>,
    ) -> Option<Self> {
        let mut scope = Cow::Borrowed(self);
        if let Some(base) =
            base.filter(|&base| base != self.base.as_str() && Iri::parse(base).is_ok())
        {
            scope.to_mut().set_base(base);
        }
        for (name, namespace) in prefixes {
            if self.namespaces.get(name.as_bytes()).is_none_or(|old| old != namespace) {
                scope.to_mut().namespaces.insert(name.into(), namespace.into());
            }
        }
        match scope {
            Cow::Borrowed(_) => None,
            Cow::Owned(scope) => Some(scope),
        }
    }

    pub(super) fn prefixes(&self) -> impl Iterator<Item = (&str, &str)> {
        self.namespaces.iter().filter_map(as_text)
    }
}

fn as_text<'a>((name, namespace): (&'a Vec<u8>, &'a String)) -> Option<(&'a str, &'a str)> {
    Some((std::str::from_utf8(name).ok()?, namespace))
}
