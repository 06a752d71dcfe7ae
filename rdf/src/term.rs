//! Terms as canonical N-Triples text, which is how they are stored.

use std::borrow::Cow;

use oxrdf::{BaseDirection, BlankNode, Literal, NamedNode, NamedOrBlankNode, Term, Triple};

use crate::vocab::{RDF, XSD};

/// A subject, a predicate and an object, each of which may be any kind of term.
pub type GeneralizedTriple = [Term; 3];

/// The syntactic kind of a term.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// An IRI.
    Iri,
    /// A blank node.
    Blank,
    /// A literal.
    Literal,
    /// An RDF 1.2 triple term.
    Triple,
}

impl Kind {
    /// The kind of the term that `text` spells in N-Triples.
    #[inline]
    pub fn of(text: impl AsRef<[u8]>) -> Self {
        match text.as_ref() {
            [b'<', b'<', ..] => Self::Triple,
            [b'<', ..] => Self::Iri,
            [b'_', ..] => Self::Blank,
            _ => Self::Literal,
        }
    }
}

/// The subject, predicate and object of a triple term in canonical N-Triples.
pub fn triple_term_parts(text: &str) -> Option<[&str; 3]> {
    // Only the object can hold a space.
    let mut parts = text.strip_prefix("<<( ")?.strip_suffix(" )>>")?.splitn(3, ' ');
    Some([parts.next()?, parts.next()?, parts.next()?])
}

/// The term that `text` spells. The caller knows it to be canonical N-Triples.
pub fn parse_canonical(text: &str) -> Term {
    let iri =
        |text: &str| NamedNode::new_unchecked(text.trim_start_matches('<').trim_end_matches('>'));
    let resource = |text: &str| match text.strip_prefix("_:") {
        Some(label) => NamedOrBlankNode::from(BlankNode::new_unchecked(label)),
        None => iri(text).into(),
    };
    match (LiteralText::parse(text), triple_term_parts(text)) {
        (Some(literal), _) => literal.to_literal().into(),
        (_, Some([subject, predicate, object])) => {
            Triple::new(resource(subject), iri(predicate), parse_canonical(object)).into()
        }
        _ => resource(text).into(),
    }
}

/// The parts of a literal in canonical N-Triples.
#[derive(Clone, Copy, Debug)]
pub struct LiteralText<'a> {
    escaped: &'a str,
    suffix: &'a str,
}

impl<'a> LiteralText<'a> {
    /// Splits `text`, if it is a literal.
    pub fn parse(text: &'a str) -> Option<Self> {
        let rest = text.strip_prefix('"')?;
        let end = memchr::memrchr(b'"', rest.as_bytes())?;
        Some(Self { escaped: &rest[..end], suffix: &rest[end + 1..] })
    }

    /// The lexical form.
    pub fn lexical(self) -> Cow<'a, str> {
        if !self.escaped.contains('\\') {
            return self.escaped.into();
        }
        let mut chars = self.escaped.chars();
        let unescape = || match chars.next()? {
            '\\' => match chars.next()? {
                'b' => Some('\x08'),
                't' => Some('\t'),
                'n' => Some('\n'),
                'f' => Some('\x0C'),
                'r' => Some('\r'),
                'u' => {
                    let mut digits = chars.by_ref().take(4);
                    char::from_u32(digits.try_fold(0, |code, c| Some(code * 16 + c.to_digit(16)?))?)
                }
                other => Some(other),
            },
            other => Some(other),
        };
        std::iter::from_fn(unescape).collect()
    }

    /// The language tag, without a direction.
    pub fn language(self) -> Option<&'a str> {
        self.suffix.strip_prefix('@')?.split("--").next()
    }

    /// The language tag, with the direction if there is one.
    pub fn tag(self) -> Option<&'a str> {
        self.suffix.strip_prefix('@')
    }

    /// The base direction: `ltr` or `rtl`.
    pub fn direction(self) -> Option<&'a str> {
        Some(self.suffix.strip_prefix('@')?.split_once("--")?.1)
    }

    /// The datatype IRI, if the text spells one out: all but plain and tagged strings do.
    pub fn written_datatype(self) -> Option<&'a str> {
        self.suffix.strip_prefix("^^<")?.strip_suffix('>')
    }

    /// The datatype IRI.
    pub fn datatype(self) -> Cow<'a, str> {
        match (self.written_datatype(), self.language(), self.direction()) {
            (Some(iri), ..) => iri.into(),
            (_, None, _) => format!("{XSD}string").into(),
            (_, _, None) => format!("{RDF}langString").into(),
            _ => format!("{RDF}dirLangString").into(),
        }
    }

    /// The lexical form as N-Triples and Turtle write it between double quotes.
    pub fn escaped(self) -> &'a str {
        self.escaped
    }

    fn to_literal(self) -> Literal {
        let lexical = self.lexical();
        match (self.written_datatype(), self.language(), self.direction()) {
            (Some(iri), ..) => Literal::new_typed_literal(lexical, NamedNode::new_unchecked(iri)),
            (_, None, _) => Literal::new_simple_literal(lexical),
            (_, Some(tag), None) => Literal::new_language_tagged_literal_unchecked(lexical, tag),
            (_, Some(tag), Some(direction)) => {
                let direction =
                    if direction == "rtl" { BaseDirection::Rtl } else { BaseDirection::Ltr };
                Literal::new_directional_language_tagged_literal_unchecked(lexical, tag, direction)
            }
        }
    }
}

/// The term with `prefix` before the label of each blank node in it.
#[inline]
pub fn with_blank_prefix<'a>(text: &'a str, prefix: &str) -> Cow<'a, str> {
    match Kind::of(text) {
        Kind::Blank => ["_:", prefix, &text[2..]].concat().into(),
        Kind::Triple => {
            let parts = triple_term_parts(text)
                .unwrap_or_default()
                .map(|part| with_blank_prefix(part, prefix));
            format!("<<( {} )>>", parts.join(" ")).into()
        }
        _ => text.into(),
    }
}
