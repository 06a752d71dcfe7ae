use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet};

use rdfhom_input::xml::{is_name_char, is_name_start};

use crate::{LiteralText, vocab};

/// Short names for namespaces. Of two declarations of one name or one namespace, the first stays.
#[derive(Clone, Debug, Default)]
pub struct Prefixes {
    namespaces: BTreeMap<String, String>,
    names: BTreeMap<String, String>,
    /// The later declarations of a name, for another namespace.
    shadowed: BTreeSet<(String, String)>,
}

impl PartialEq for Prefixes {
    fn eq(&self, other: &Self) -> bool {
        (&self.namespaces, &self.names) == (&other.namespaces, &other.names)
    }
}

impl Eq for Prefixes {}

impl Prefixes {
    /// Declares a prefix, unless Turtle could not write it.
    pub fn insert(&mut self, name: &str, namespace: &str) {
        let is_name = name.is_empty() || name.starts_with(|c| c != '_' && is_name_start(c));
        if !(is_name && is_word(name) && oxiri::Iri::parse(namespace).is_ok()) {
            return;
        }
        match self.get(name) {
            None => {
                self.namespaces.insert(name.into(), namespace.into());
                self.names.entry(namespace.into()).or_insert_with(|| name.into());
            }
            Some(first) if first != namespace => {
                _ = self.shadowed.insert((name.into(), namespace.into()))
            }
            Some(_) => {}
        }
    }

    /// The namespace that `name` stands for.
    pub fn get(&self, name: &str) -> Option<&str> {
        self.namespaces.get(name).map(String::as_str)
    }

    /// The other namespaces for which `name` was declared later.
    #[doc(hidden)]
    pub fn shadowed(&self, name: &str) -> impl Iterator<Item = &str> {
        self.shadowed
            .iter()
            .filter(move |(other, _)| other == name)
            .map(|(_, namespace)| &**namespace)
    }

    /// The names and namespaces, by name.
    pub fn iter(&self) -> impl Iterator<Item = (&str, &str)> {
        self.namespaces.iter().map(|(name, namespace)| (name.as_str(), namespace.as_str()))
    }

    /// These prefixes, and then those of `other`.
    #[must_use]
    #[doc(hidden)]
    pub fn merged(&self, other: &Prefixes) -> Self {
        let mut merged = self.clone();
        other.iter().for_each(|(name, namespace)| merged.insert(name, namespace));
        merged.shadowed.extend(other.shadowed.iter().cloned());
        merged
    }

    /// These prefixes, and then `rdf:`, `rdfs:`, `xsd:` and `owl:`.
    #[must_use]
    pub fn with_standard(&self) -> Self {
        let mut merged = self.clone();
        let standard =
            [("rdf", vocab::RDF), ("rdfs", vocab::RDFS), ("xsd", vocab::XSD), ("owl", vocab::OWL)];
        standard.into_iter().for_each(|(name, namespace)| merged.insert(name, namespace));
        merged
    }

    /// The prefix and local name with which Turtle can write `iri`, by the longest namespace.
    #[doc(hidden)]
    pub fn split<'a>(&self, iri: &'a str) -> Option<(&str, &'a str)> {
        let mut bound = iri;
        loop {
            let up_to = (std::ops::Bound::Unbounded, std::ops::Bound::Included(bound));
            let (namespace, name) = self.names.range::<str, _>(up_to).next_back()?;
            if let Some(local) = iri.strip_prefix(namespace.as_str()) {
                let starts_well =
                    local.chars().next().is_none_or(|c| is_name_start(c) || c.is_ascii_digit());
                return (starts_well && is_word(local)).then_some((name, local));
            }
            // Any namespace of `iri` that sorts earlier lies within what these two share.
            let shared = iri.bytes().zip(namespace.bytes()).take_while(|(a, b)| a == b).count();
            bound = &iri[..iri.floor_char_boundary(shared)];
        }
    }

    /// The term that a user wrote as in Turtle, or as a bare IRI.
    pub fn expand(&self, text: &str) -> Option<oxrdf::Term> {
        let prefixed = |name: &str| {
            let (prefix, local) = name.split_once(':')?;
            Some(format!("<{}{local}>", self.get(prefix)?))
        };
        let text = text.trim();
        if let Some(parts) = crate::term::triple_term_parts(text) {
            crate::read::limits::check_triple_terms("", text.as_bytes()).ok()?;
            let [subject, predicate, object] = parts.map(|part| self.expand(part));
            return Some(
                oxrdf::Triple::new(
                    oxrdf::NamedOrBlankNode::try_from(subject?).ok()?,
                    oxrdf::NamedNode::try_from(predicate?).ok()?,
                    object?,
                )
                .into(),
            );
        }
        let full = match text.rsplit_once("\"^^") {
            _ if text == "a" => Some(format!("<{}type>", vocab::RDF)),
            Some((lexical, datatype)) => {
                prefixed(datatype).map(|iri| format!("{lexical}\"^^{iri}"))
            }
            None => prefixed(text).or_else(|| {
                (text.contains("://") || text.starts_with("urn:"))
                    .then(|| format!("<{text}>"))
                    .filter(|_| !text.starts_with(['<', '"']))
            }),
        };
        full.as_deref().unwrap_or(text).parse().ok()
    }

    /// Rewrites a term from N-Triples to Turtle with prefixed names.
    pub fn shorten<'a>(&self, term: &'a str) -> Cow<'a, str> {
        if let Some(parts) = crate::term::triple_term_parts(term) {
            return format!("<<( {} )>>", parts.map(|part| self.shorten(part)).join(" ")).into();
        }
        let literal = LiteralText::parse(term);
        let iri = literal.map_or(term.strip_prefix('<').and_then(|t| t.strip_suffix('>')), |l| {
            l.written_datatype()
        });
        match (iri.and_then(|iri| self.split(iri)), literal) {
            (Some((name, local)), None) => [name, ":", local].concat().into(),
            (Some((name, local)), Some(literal)) => {
                format!("\"{}\"^^{name}:{local}", literal.escaped()).into()
            }
            (None, _) => term.into(),
        }
    }
}

fn is_word(text: &str) -> bool {
    text.chars().all(is_name_char) && !text.ends_with('.')
}
