//! The names of a vocabulary as RDF terms, and back.

use std::fmt::Write;
use std::str::FromStr;

use oxrdf::{Literal, NamedNodeRef};
use rdfhom_input::{DEFAULT_BASE, xml};
use rdfhom_rdf::{Dictionary, Prefixes};

/// Reads each name of a vocabulary as an RDF term.
///
/// A name is an IRI, or a literal in N-Triples, either of which may spell a space or a semicolon as
/// `\u0020` or `\u003B`. Any other name is plain, and is minted under the base.
#[derive(Clone, Debug)]
pub struct Names {
    base: String,
    namespaces: Prefixes,
}

impl Default for Names {
    fn default() -> Self {
        Self::new(DEFAULT_BASE)
    }
}

impl Names {
    /// Plain names become IRIs under `base`.
    pub fn new(base: &str) -> Self {
        Self { base: base.into(), namespaces: Prefixes::default() }
    }

    /// These names, for a file whose `namespace` elements give prefixes a meaning.
    #[must_use]
    pub fn within(&self, notes: &rdfhom_engine::bg::Notes) -> Self {
        let mut names = self.clone();
        for namespace in notes.parts_of("namespace") {
            namespace
                .get("prefix")
                .zip(namespace.get("name"))
                .inspect(|(prefix, iri)| names.namespaces.insert(prefix, iri));
        }
        names
    }

    /// The base, unless it is the default one.
    pub fn own_base(&self) -> Option<&str> {
        Some(&*self.base).filter(|&base| base != DEFAULT_BASE)
    }

    /// Whether a word gives the same IRI as a relative reference and as a plain name.
    pub(crate) fn resolves_words(&self) -> bool {
        self.base.ends_with('/') && !self.base.contains(['#', '?'])
    }

    /// The term that `name` stands for, in canonical N-Triples.
    pub fn term(&self, name: &str) -> String {
        if is_canonical_literal(name) {
            return name.into();
        }
        if !name.is_empty()
            && name.bytes().all(|byte| byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'-'))
        {
            return ["<", &self.base, name, ">"].concat();
        }
        if name.starts_with('"')
            && let Ok(literal) = Literal::from_str(name)
        {
            return literal.to_string();
        }
        let expanded = name
            .split_once(':')
            .and_then(|(prefix, local)| Some([self.namespaces.get(prefix)?, local].concat()));
        let iri = expanded.unwrap_or_else(|| name.replace("\\u003B", ";"));
        match NamedNodeRef::new(&iri) {
            Ok(iri) => ["<", iri.as_str(), ">"].concat(),
            Err(_) => format!("<{}{}>", self.base, encode(name)),
        }
    }

    /// The name that stands for an IRI or a literal in canonical N-Triples.
    pub fn name(&self, term: &str) -> String {
        let Some(iri) = term.strip_prefix('<').and_then(|rest| rest.strip_suffix('>')) else {
            return term.replace(' ', "\\u0020").replace(';', "\\u003B");
        };
        let plain = iri
            .strip_prefix(&self.base)
            .and_then(|local| percent_encoding::percent_decode_str(local).decode_utf8().ok());
        match plain.filter(|plain| {
            !plain.is_empty() && plain.chars().all(xml::is_char) && self.term(plain) == term
        }) {
            Some(plain) => plain.into_owned(),
            None => iri.replace(';', "\\u003B"),
        }
    }

    /// Numbers the term that `name` stands for.
    pub fn intern(&self, terms: &mut Dictionary, name: &str) -> rdfhom_engine::Node {
        if is_canonical_literal(name) {
            terms.intern_text(name)
        } else {
            terms.intern_text(&self.term(name))
        }
    }
}

/// Whether `name` is a string or an integer that parsing would not change. Most literals are.
pub(crate) fn is_canonical_literal(name: &str) -> bool {
    let is_plain = |byte: u8| matches!(byte, b' '..=b'~') && !matches!(byte, b'"' | b'\\');
    let quoted = name.strip_suffix("^^<http://www.w3.org/2001/XMLSchema#integer>").unwrap_or(name);
    let lexical = quoted.strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
    // With no early exit, the loop takes many bytes at a time.
    lexical.is_some_and(|lexical| lexical.bytes().fold(true, |all, byte| all & is_plain(byte)))
}

/// Percent-encodes all but letters, digits and `-._~`. A name of dots alone would be a path step.
fn encode(name: &str) -> String {
    let only_dots = name.bytes().all(|byte| byte == b'.');
    name.chars().fold(String::new(), |mut encoded, c| {
        let is_letter = c.is_alphanumeric() && c < '\u{D7FF}';
        if is_letter || (matches!(c, '-' | '.' | '_' | '~') && !only_dots) {
            encoded.push(c);
        } else {
            c.encode_utf8(&mut [0; 4]).bytes().for_each(|byte| _ = write!(encoded, "%{byte:02X}"));
        }
        encoded
    })
}

/// The blank node, in N-Triples, for the generic concept node with this id.
pub fn blank(id: &str) -> String {
    if id.strip_prefix("_:").is_some_and(|label| oxrdf::BlankNodeRef::new(label).is_ok()) {
        return id.into();
    }
    let spell = |c: char| {
        if c.is_ascii_alphanumeric() || c == '_' { c.into() } else { format!("_{:X}-", c as u32) }
    };
    format!(
        "_:{}",
        if id.is_empty() { "_-".into() } else { id.chars().map(spell).collect::<String>() }
    )
}
