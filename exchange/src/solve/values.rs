//! Values as numbers. Most are numbered in the dictionary of the solution, as the literals that they
//! would be. A small whole number stands for itself, for keys are many and seldom become literals.

use std::borrow::Cow;

use rdfhom_engine::{Node, UNBOUND};
use rdfhom_rdf::Dictionary;

use crate::source::Natural;
use crate::template::push_literal;

pub(super) const NULL: Node = UNBOUND - 1;
/// The bit of a number that stands for itself, and of one that is an `xsd:integer` and not a string.
const IMMEDIATE: Node = 1 << 31;
const INTEGER: Node = 1 << 30;

#[derive(Debug, Default)]
pub(super) struct Values {
    pub terms: Dictionary,
    text: String,
}

/// The number that `text` spells in the usual way, if it has at most nine digits.
fn small_number(text: &str) -> Option<Node> {
    let is_canonical = matches!(text.as_bytes(), [b'0'] | [b'1'..=b'9', ..]) && text.len() <= 9;
    text.bytes()
        .filter(|_| is_canonical)
        .try_fold(0, |number, digit| {
            digit.is_ascii_digit().then(|| number * 10 + Node::from(digit - b'0'))
        })
        .filter(|_| is_canonical)
}

/// Numbers a literal. `text` is scratch space.
pub(super) fn intern(
    terms: &mut Dictionary,
    text: &mut String,
    lexical: &str,
    datatype: Option<&str>,
) -> Node {
    text.clear();
    push_literal(text, lexical, datatype);
    terms.intern_text(text)
}

/// A dense index for a value, if it has one: its kind, and its number among those.
#[inline]
pub(super) fn slot(value: Node) -> (usize, usize) {
    (
        (value >> 31) as usize,
        (if value & IMMEDIATE == 0 { value } else { value & (INTEGER - 1) }) as usize,
    )
}

impl Values {
    /// The value that a database spells `text`, or `None` if that is not one of its type.
    #[inline]
    pub(super) fn number(&mut self, text: &str, natural: Natural) -> Option<Node> {
        match (small_number(text), natural) {
            (Some(number), Natural::Integer) => Some(IMMEDIATE | INTEGER | number),
            (
                Some(number),
                Natural::String | Natural::Untyped | Natural::Dynamic | Natural::Padded,
            ) => Some(IMMEDIATE | number),
            _ => Some(intern(
                &mut self.terms,
                &mut self.text,
                &natural.lexical(text)?,
                natural.datatype(),
            )),
        }
    }

    pub(super) fn string(&mut self, text: &str) -> Node {
        self.number(text, Natural::String).unwrap_or(NULL)
    }

    pub(super) fn lexical(&self, value: Node) -> Option<Cow<'_, str>> {
        match slot(value) {
            _ if value == NULL => None,
            (0, _) => self.terms.literal(value).map(|literal| literal.lexical()),
            (_, number) => Some(itoa::Buffer::new().format(number).to_owned().into()),
        }
    }

    /// The string by which a value of a `column` of some type joins one of another.
    pub(super) fn as_string(&mut self, value: Node, column: Natural) -> Node {
        if value & IMMEDIATE != 0 {
            return if value == NULL { NULL } else { value & !INTEGER };
        }
        let Some(literal) = self.terms.literal(value) else { return value };
        let natural = match literal.written_datatype() {
            None if column == Natural::Padded => column,
            None => return value,
            datatype if datatype == Natural::Double.datatype() => Natural::Double,
            Some(_) => Natural::String,
        };
        let text = natural.join_text(&literal.lexical()).into_owned();
        self.string(&text)
    }

    /// The value as a term of the solution.
    #[inline]
    pub(super) fn term(&mut self, value: Node) -> Node {
        if value & IMMEDIATE == 0 {
            return value;
        }
        intern(
            &mut self.terms,
            &mut self.text,
            itoa::Buffer::new().format(slot(value).1),
            Natural::Integer.datatype().filter(|_| value & INTEGER != 0),
        )
    }
}
