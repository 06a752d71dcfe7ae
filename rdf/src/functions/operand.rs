//! A term together with its value.

use std::borrow::Cow;
use std::sync::Arc;

use oxrdf::{LiteralRef, NamedNodeRef};

use super::{Duration, Moment, Number, Text};
use crate::vocab::{RDF, XSD};
use crate::{Datatypes, Kind, LiteralText};

/// What operators see of a term.
#[derive(Clone, Debug)]
pub enum Value<'a> {
    /// An IRI, without its brackets.
    Iri(Text<'a>),
    /// A blank node in N-Triples.
    Blank(Text<'a>),
    /// A triple term in N-Triples.
    Triple(Text<'a>),
    /// A string, and its language tag with the direction, if it has one.
    String(Text<'a>, Option<Text<'a>>),
    /// An `xsd:boolean`.
    Boolean(bool),
    /// A number of any XSD type.
    Number(Number),
    /// A date, a time, or a part of one.
    Moment(Arc<Moment>),
    /// A duration.
    Duration(Arc<Duration>),
    /// A literal of another datatype, or one that spells no value of its own.
    Opaque,
}

/// The argument or the result of a function. A copy is cheap.
#[derive(Clone, Debug)]
pub struct Operand<'a> {
    /// Its value.
    pub value: Value<'a>,
    /// A typed literal in N-Triples, as it was spelled. A computed one has its canonical spelling.
    spelling: Option<Text<'a>>,
}

impl<'a> Operand<'a> {
    /// The term that `text` spells in canonical N-Triples.
    #[inline]
    pub fn parse(text: &'a str) -> Self {
        let literal = match Kind::of(text) {
            Kind::Iri => return Value::Iri(text[1..text.len() - 1].into()).into(),
            Kind::Blank => return Value::Blank(text.into()).into(),
            Kind::Triple => return Value::Triple(text.into()).into(),
            Kind::Literal => LiteralText::parse(text),
        };
        let value = match literal.map(|literal| (literal, literal.written_datatype())) {
            Some((literal, None)) => {
                return Value::String(literal.lexical().into(), literal.tag().map(Text::from))
                    .into();
            }
            Some((literal, Some(datatype))) => typed_value(literal.escaped(), datatype),
            None => None,
        };
        Self { value: value.unwrap_or(Value::Opaque), spelling: Some(text.into()) }
    }

    /// A string with no language.
    pub fn string(text: impl Into<Text<'a>>) -> Self {
        Value::String(text.into(), None).into()
    }

    /// The literal with this lexical form and datatype.
    pub fn typed(lexical: &str, datatype: &str) -> Operand<'static> {
        let literal = LiteralRef::new_typed_literal(lexical, NamedNodeRef::new_unchecked(datatype));
        Operand::parse(&literal.to_string()).detached()
    }

    /// The same term, tied to no stored text.
    pub fn detached(&self) -> Operand<'static> {
        let value = match &self.value {
            Value::Iri(text) => Value::Iri(text.detached()),
            Value::Blank(text) => Value::Blank(text.detached()),
            Value::Triple(text) => Value::Triple(text.detached()),
            Value::String(text, tag) => {
                Value::String(text.detached(), tag.as_ref().map(Text::detached))
            }
            Value::Boolean(value) => Value::Boolean(*value),
            Value::Number(number) => Value::Number(number.clone()),
            Value::Moment(moment) => Value::Moment(moment.clone()),
            Value::Duration(duration) => Value::Duration(duration.clone()),
            Value::Opaque => Value::Opaque,
        };
        Operand { value, spelling: self.spelling.as_ref().map(Text::detached) }
    }

    /// The term in canonical N-Triples.
    pub fn term(&self) -> Cow<'_, str> {
        if let Some(spelling) = &self.spelling {
            return Cow::Borrowed(spelling);
        }
        match &self.value {
            Value::Iri(iri) => ["<", iri, ">"].concat().into(),
            Value::Blank(text) | Value::Triple(text) => Cow::Borrowed(text),
            Value::String(text, tag) => {
                let mut term = LiteralRef::new_simple_literal(text).to_string();
                if let Some(tag) = tag {
                    term.extend(["@", tag]);
                }
                term.into()
            }
            _ => {
                let (lexical, name) = self.canonical();
                ["\"", &lexical, "\"^^<", XSD, name, ">"].concat().into()
            }
        }
    }

    /// The canonical lexical form of a typed value, and the name of its type in XSD.
    pub(super) fn canonical(&self) -> (String, &'static str) {
        match &self.value {
            Value::Boolean(value) => (value.to_string(), "boolean"),
            Value::Number(number) => (number.to_string(), number.type_name()),
            Value::Moment(moment) => (moment.to_string(), moment.type_name()),
            Value::Duration(duration) => (duration.to_string(), duration.type_name()),
            _ => (String::new(), "string"),
        }
    }

    /// Whether the term is a literal.
    pub fn is_literal(&self) -> bool {
        !matches!(self.value, Value::Iri(_) | Value::Blank(_) | Value::Triple(_))
    }

    /// `STR`: the IRI, or the lexical form as it was spelled.
    pub fn lexical(&self) -> Option<Text<'a>> {
        match (&self.value, &self.spelling) {
            (Value::Iri(text) | Value::String(text, _), _) => Some(text.clone()),
            (Value::Blank(_) | Value::Triple(_), _) => None,
            (_, Some(Text::Borrowed(term))) => Some(LiteralText::parse(term)?.lexical().into()),
            (_, Some(term)) => Some(LiteralText::parse(term)?.lexical().into_owned().into()),
            (_, None) => Some(self.canonical().0.into()),
        }
    }

    /// `DATATYPE`.
    pub fn datatype(&self) -> Option<Text<'a>> {
        Some(match (&self.value, &self.spelling) {
            _ if !self.is_literal() => return None,
            (_, Some(Text::Borrowed(term))) => LiteralText::parse(term)?.datatype().into(),
            (_, Some(term)) => LiteralText::parse(term)?.datatype().into_owned().into(),
            (Value::String(_, None), _) => oxrdf::vocab::xsd::STRING.as_str().into(),
            (Value::String(_, Some(tag)), _) if tag.contains("--") => {
                [RDF, "dirLangString"].concat().into()
            }
            (Value::String(..), _) => oxrdf::vocab::rdf::LANG_STRING.as_str().into(),
            _ => [XSD, self.canonical().1].concat().into(),
        })
    }

    /// The text of a string that has no language.
    pub fn as_plain(&self) -> Option<&Text<'a>> {
        match &self.value {
            Value::String(text, None) => Some(text),
            _ => None,
        }
    }

    /// The number, if it is one.
    pub fn as_number(&self) -> Option<&Number> {
        match &self.value {
            Value::Number(number) => Some(number),
            _ => None,
        }
    }

    /// The date or time, if it is one.
    pub fn as_moment(&self) -> Option<&Moment> {
        match &self.value {
            Value::Moment(moment) => Some(moment),
            _ => None,
        }
    }

    /// The effective boolean value.
    #[inline]
    pub fn truth(&self) -> Option<bool> {
        match &self.value {
            Value::Boolean(value) => Some(*value),
            Value::String(text, _) => Some(!text.is_empty()),
            Value::Number(number) => Some(number.is_true()),
            // An ill-typed boolean or number is false. Each of their types holds one of these two.
            Value::Opaque => {
                let datatype = self.datatype()?;
                let samples = ["1", "-1"].map(|lexical| typed_value(lexical, &datatype));
                samples.iter().any(Option::is_some).then_some(false)
            }
            _ => None,
        }
    }
}

fn typed_value(lexical: &str, datatype: &str) -> Option<Value<'static>> {
    let name = datatype.strip_prefix(XSD)?;
    let is_accepted = || Datatypes::ALL.accepts(datatype, lexical) == Some(true);
    match name {
        "integer" => Number::integer(lexical).map(Value::Number),
        "decimal" => Number::decimal(lexical).map(Value::Number),
        "double" => Number::double(lexical).map(Value::Number),
        "float" => Number::float(lexical).map(Value::Number),
        "boolean" => is_accepted().then_some(Value::Boolean(matches!(lexical, "true" | "1"))),
        "duration" | "yearMonthDuration" | "dayTimeDuration" if is_accepted() => {
            Duration::parse(name, lexical).map(|duration| Value::Duration(duration.into()))
        }
        _ if is_derived_integer(name) && is_accepted() => {
            Number::integer(lexical).map(Value::Number)
        }
        _ => Moment::parse(name, lexical).map(|moment| Value::Moment(moment.into())),
    }
}

/// Whether the XSD type of this name is a range of the integers.
pub(super) fn is_derived_integer(name: &str) -> bool {
    matches!(name, "int" | "long" | "short" | "byte")
        || matches!(name.strip_prefix("unsigned"), Some("Int" | "Long" | "Short" | "Byte"))
        || matches!(
            name.strip_suffix("Integer"),
            Some("positive" | "negative" | "nonPositive" | "nonNegative")
        )
}

impl<'a> From<Value<'a>> for Operand<'a> {
    fn from(value: Value<'a>) -> Self {
        Self { value, spelling: None }
    }
}

impl From<bool> for Operand<'_> {
    fn from(value: bool) -> Self {
        Value::Boolean(value).into()
    }
}

impl From<Number> for Operand<'_> {
    fn from(number: Number) -> Self {
        Value::Number(number).into()
    }
}

impl From<usize> for Operand<'_> {
    fn from(count: usize) -> Self {
        Number::Small(count as i64).into()
    }
}

impl From<Moment> for Operand<'_> {
    fn from(moment: Moment) -> Self {
        Value::Moment(moment.into()).into()
    }
}

impl From<Duration> for Operand<'_> {
    fn from(duration: Duration) -> Self {
        Value::Duration(duration.into()).into()
    }
}
