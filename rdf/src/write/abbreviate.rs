//! The short spellings that Turtle has for single terms.

use rayon::prelude::*;
use rdfhom_engine::Node;

use crate::vocab::XSD;
use crate::{Dictionary, Kind, LiteralText, Prefixes, triple_term_parts};

/// How each of some terms is written.
pub(super) struct Spellings<'a> {
    terms: &'a Dictionary,
    prefixes: &'a Prefixes,
    /// The names and namespaces of `prefixes`, in order of name.
    listed: Vec<(&'a str, &'a str)>,
    /// For each term, the prefix of its IRI or its datatype, or `NO_PREFIX`.
    prefix_of: Vec<u32>,
    is_used: Vec<bool>,
}

const NO_PREFIX: u32 = u32::MAX;

impl<'a> Spellings<'a> {
    /// Works out the spelling of each term that `is_written`.
    pub(super) fn new(terms: &'a Dictionary, prefixes: &'a Prefixes, is_written: &[bool]) -> Self {
        let listed: Vec<_> = prefixes.iter().collect();
        let mut spellings = Self {
            terms,
            prefixes,
            is_used: vec![false; listed.len()],
            listed,
            prefix_of: Vec::new(),
        };
        let prefix_of = |(node, &is_written): (usize, &bool)| {
            let text = is_written.then(|| terms.text(node as Node));
            let text = text.filter(|text| bare(text).is_none());
            text.and_then(|text| spellings.prefix(text)).unwrap_or(NO_PREFIX)
        };
        spellings.prefix_of = is_written.par_iter().enumerate().map(prefix_of).collect();
        for &prefix in spellings.prefix_of.iter().filter(|&&prefix| prefix != NO_PREFIX) {
            spellings.is_used[prefix as usize] = true;
        }
        for (node, _) in terms.triple_terms().filter(|&(node, _)| is_written[node as usize]) {
            spellings.note_shortened(terms.text(node));
        }
        spellings
    }

    fn prefix(&self, text: &str) -> Option<u32> {
        let iri = match Kind::of(text) {
            Kind::Iri => &text[1..text.len() - 1],
            _ => LiteralText::parse(text)?.written_datatype()?,
        };
        let (name, _) = self.prefixes.split(iri)?;
        self.listed.binary_search_by_key(&name, |&(name, _)| name).ok().map(|at| at as u32)
    }

    /// Takes note of the prefixes with which [`Prefixes::shorten`] writes a term.
    pub(super) fn note_shortened(&mut self, text: &str) {
        if let Some(parts) = triple_term_parts(text) {
            for part in parts {
                self.note_shortened(part);
            }
        } else if let Some(prefix) = self.prefix(text) {
            self.is_used[prefix as usize] = true;
        }
    }

    /// The names and namespaces of the prefixes that some term needs.
    pub(super) fn used_prefixes(&self) -> impl Iterator<Item = (&str, &str)> {
        self.listed
            .iter()
            .zip(&self.is_used)
            .filter(|(_, is_used)| **is_used)
            .map(|(&pair, _)| pair)
    }

    pub(super) fn push(&self, text: &mut Vec<u8>, node: Node) {
        let term = self.terms.text(node);
        match Kind::of(term) {
            Kind::Iri | Kind::Blank => self.push_iri(text, term, node),
            Kind::Triple => text.extend_from_slice(self.prefixes.shorten(term).as_bytes()),
            Kind::Literal => self.push_literal(text, term, node),
        }
    }

    fn push_iri(&self, text: &mut Vec<u8>, iri: &str, node: Node) {
        let iri = iri.as_bytes();
        let Some((name, namespace)) = self.listed.get(self.prefix_of[node as usize] as usize)
        else {
            return text.extend_from_slice(iri);
        };
        text.extend_from_slice(name.as_bytes());
        text.push(b':');
        text.extend_from_slice(&iri[1 + namespace.len()..iri.len() - 1]);
    }

    fn push_literal(&self, text: &mut Vec<u8>, term: &str, node: Node) {
        if let Some(bare) = bare(term) {
            return text.extend_from_slice(bare.as_bytes());
        }
        let (string, suffix) = term.split_at(term.rfind('"').map_or(0, |quote| quote + 1));
        push_string(text, string);
        match suffix.strip_prefix("^^") {
            Some(datatype) => {
                text.extend_from_slice(b"^^");
                self.push_iri(text, datatype, node);
            }
            None => text.extend_from_slice(suffix.as_bytes()),
        }
    }
}

/// The lexical form, if Turtle reads it back as this very literal.
fn bare(term: &str) -> Option<&str> {
    let literal = LiteralText::parse(term)?;
    let lexical = literal.escaped();
    (bare_datatype(lexical)? == literal.written_datatype()?.strip_prefix(XSD)?).then_some(lexical)
}

/// The local name of the datatype that Turtle gives to a number or a boolean without quotes.
pub(crate) fn bare_datatype(word: &str) -> Option<&'static str> {
    fn unsigned(text: &str) -> &str {
        text.strip_prefix(['+', '-']).unwrap_or(text)
    }
    let are_digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
    let is_number = |text: &str| !text.is_empty() && are_digits(text);
    if matches!(word, "true" | "false") {
        return Some("boolean");
    }
    let number = unsigned(word);
    if let Some((mantissa, exponent)) = number.split_once(['e', 'E']) {
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let is_mantissa =
            are_digits(whole) && are_digits(fraction) && whole.len() + fraction.len() > 0;
        return (is_mantissa && is_number(unsigned(exponent))).then_some("double");
    }
    match number.split_once('.') {
        Some((whole, fraction)) => (are_digits(whole) && is_number(fraction)).then_some("decimal"),
        None => is_number(number).then_some("integer"),
    }
}

/// Appends a quoted string, in three quotes if it has several lines.
fn push_string(text: &mut Vec<u8>, string: &str) {
    if !string.contains('\\')
        || !LiteralText::parse(string).is_some_and(|it| it.lexical().contains('\n'))
    {
        return text.extend_from_slice(string.as_bytes());
    }
    text.extend_from_slice(b"\"\"\"");
    let mut rest = &string.as_bytes()[1..string.len() - 1];
    loop {
        let (written, length): (&[u8], usize) = match rest {
            [] => break,
            [b'\\', b'n', ..] => (b"\n", 2),
            // A quote may stand bare unless another follows.
            [b'\\', b'"', after @ ..] if !matches!(after, [] | [b'\\', b'"', ..]) => (b"\"", 2),
            [b'\\', ..] => (&rest[..2], 2),
            _ => (&rest[..1], 1),
        };
        text.extend_from_slice(written);
        rest = &rest[length..];
    }
    text.extend_from_slice(b"\"\"\"");
}
