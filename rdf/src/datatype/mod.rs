//! The datatypes that can be recognized, and the values of their literals.

pub(crate) mod numeric;
mod space;
pub(crate) mod temporal;
mod text;

use std::str::FromStr;

pub use self::space::{Region, Space};
use self::temporal::{MomentType, moment};
use crate::LiteralText;
use crate::vocab::{RDF, XSD};

/// What a well-typed literal denotes. Two literals denote the same thing when these are equal.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Value {
    pub region: Region,
    pub canonical: String,
}

impl Value {
    fn new(region: Region, canonical: impl Into<String>) -> Self {
        Self { region, canonical: canonical.into() }
    }

    pub(crate) fn is_string(&self) -> bool {
        Space::span(Region::STRING..=Region::LANGUAGE).includes(self.region.space())
    }
}

#[derive(Debug)]
pub(crate) struct Datatype {
    namespace: &'static str,
    name: &'static str,
    pub space: Space,
    /// The value of a lexical form, which may still lie outside `space`.
    parse: fn(&str) -> Option<Value>,
}

macro_rules! datatypes {
    ($($namespace:ident $name:literal: $first:ident $(..= $last:ident)? $(and $more:ident)? by $parse:expr,)*) => {
        static DATATYPES: &[Datatype] = &[$(Datatype {
            namespace: $namespace,
            name: $name,
            space: Space::span(Region::$first..=*[Region::$first $(, Region::$last)?].last().unwrap())$(.with(Region::$more))?,
            parse: $parse,
        },)*];
    };
}

datatypes! {
    XSD "string": STRING..=LANGUAGE by text::string,
    RDF "langString": LANG_STRING by |_| None,
    RDF "dirLangString": DIR_LANG_STRING by |_| None,
    RDF "PlainLiteral": STRING..=LANGUAGE and LANG_STRING by text::plain_literal,
    XSD "integer": BELOW_LONG..=ABOVE_LONG by numeric::integer,
    XSD "decimal": BELOW_LONG..=FRACTION by numeric::decimal,
    XSD "boolean": FALSE..=TRUE by numeric::boolean,
    XSD "double": DOUBLE by numeric::double,
    XSD "float": FLOAT by numeric::float,
    XSD "dateTime": LOCAL_DATE_TIME..=DATE_TIME_STAMP by |text| moment(MomentType::DateTime, text),
    XSD "dateTimeStamp": DATE_TIME_STAMP by |text| moment(MomentType::DateTime, text),
    XSD "date": DATE by |text| moment(MomentType::Date, text),
    XSD "time": TIME by |text| moment(MomentType::Time, text),
    XSD "gYear": YEAR by |text| moment(MomentType::Year, text),
    XSD "gMonth": MONTH by |text| moment(MomentType::Month, text),
    XSD "gDay": DAY by |text| moment(MomentType::Day, text),
    XSD "gYearMonth": YEAR_MONTH by |text| moment(MomentType::YearMonth, text),
    XSD "gMonthDay": MONTH_DAY by |text| moment(MomentType::MonthDay, text),
    XSD "duration": YEAR_MONTH_DURATION..=MIXED_DURATION by temporal::duration,
    XSD "yearMonthDuration": YEAR_MONTH_DURATION..=ZERO_DURATION by temporal::year_month_duration,
    XSD "dayTimeDuration": ZERO_DURATION..=DAY_TIME_DURATION by temporal::day_time_duration,
    XSD "byte": NEGATIVE_BYTE..=BYTE by numeric::integer,
    XSD "short": NEGATIVE_SHORT..=SHORT by numeric::integer,
    XSD "int": NEGATIVE_INT..=INT by numeric::integer,
    XSD "long": NEGATIVE_LONG..=LONG by numeric::integer,
    XSD "unsignedByte": ZERO..=UNSIGNED_BYTE by numeric::integer,
    XSD "unsignedShort": ZERO..=UNSIGNED_SHORT by numeric::integer,
    XSD "unsignedInt": ZERO..=UNSIGNED_INT by numeric::integer,
    XSD "unsignedLong": ZERO..=UNSIGNED_LONG by numeric::integer,
    XSD "positiveInteger": BYTE..=ABOVE_LONG by numeric::integer,
    XSD "nonNegativeInteger": ZERO..=ABOVE_LONG by numeric::integer,
    XSD "negativeInteger": BELOW_LONG..=NEGATIVE_BYTE by numeric::integer,
    XSD "nonPositiveInteger": BELOW_LONG..=ZERO by numeric::integer,
    XSD "hexBinary": HEX_BINARY by text::hex_binary,
    XSD "base64Binary": BASE64_BINARY by text::base64_binary,
    XSD "anyURI": ANY_URI by text::any_uri,
    XSD "normalizedString": NORMALIZED_STRING..=LANGUAGE by text::string,
    XSD "token": TOKEN..=LANGUAGE by text::string,
    XSD "NMTOKEN": NAME_TOKEN..=LANGUAGE by text::string,
    XSD "Name": NAME..=LANGUAGE by text::string,
    XSD "NCName": NC_NAME..=LANGUAGE by text::string,
    XSD "language": LANGUAGE by text::string,
    RDF "XMLLiteral": XML by text::xml_literal,
    RDF "HTML": HTML by text::html,
    RDF "JSON": JSON by text::json,
}

/// Positions in `DATATYPES`.
const STRING: usize = 0;
const LANG_STRING: usize = 1;
const DIR_LANG_STRING: usize = 2;
const PLAIN_LITERAL: usize = 3;

impl Datatype {
    pub(crate) fn iri(&self) -> String {
        [self.namespace, self.name].concat()
    }

    fn position(iri: &str) -> Option<usize> {
        let (namespace, name) = iri.split_at_checked(iri.rfind('#')? + 1)?;
        DATATYPES
            .iter()
            .position(|datatype| datatype.name == name && datatype.namespace == namespace)
    }

    fn value(&self, lexical: &str) -> Option<Value> {
        (self.parse)(lexical).filter(|value| self.space.includes(value.region.space()))
    }

    /// A literal of this type, in N-Triples, whose value lies in `region`.
    pub(crate) fn sample(&self, region: Region) -> Option<String> {
        match region {
            _ if !self.space.includes(region.space()) => None,
            Region::LANG_STRING => Some("\"\"@en".into()),
            Region::DIR_LANG_STRING => Some("\"\"@en--ltr".into()),
            _ if self.name == "PlainLiteral" => DATATYPES[STRING].sample(region),
            _ => {
                let lexical =
                    region.samples().iter().find(|lexical| self.value(lexical).is_some())?;
                let datatype = oxrdf::NamedNode::new_unchecked(self.iri());
                Some(oxrdf::Literal::new_typed_literal(*lexical, datatype).to_string())
            }
        }
    }
}

/// What a literal denotes, given the recognized datatypes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Meaning {
    /// Its datatype is not recognized, so it is a name like any other.
    Opaque,
    IllTyped,
    /// It is a plain or tagged string, and so is its value's usual spelling.
    Itself(Region),
    Value(Value),
}

/// A set of recognized datatypes.
///
/// It parses from `all`, `none`, or a comma-separated list of IRIs and `xsd:` or `rdf:` names.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Datatypes(u64);

impl Datatypes {
    /// Every supported datatype. That includes `rdf:PlainLiteral` only under OWL 2 RL.
    pub const ALL: Self = Self(!(1 << PLAIN_LITERAL));
    /// No datatype, beyond those that a regime always recognizes.
    pub const NONE: Self = Self(0);

    /// These datatypes and the one that `iri` names.
    pub fn with(self, iri: &str) -> Result<Self, UnknownDatatype> {
        let position = Datatype::position(iri).ok_or_else(|| UnknownDatatype(iri.into()))?;
        Ok(Self(self.0 | 1 << position))
    }

    /// Whether `lexical` spells a value of the datatype `iri`, or `None` if that is not recognized.
    #[doc(hidden)]
    pub fn accepts(self, iri: &str, lexical: &str) -> Option<bool> {
        let position = Datatype::position(iri).filter(|&position| self.has(position))?;
        Some(DATATYPES[position].value(lexical).is_some())
    }

    /// Whether two recognized datatypes have no value in common.
    #[doc(hidden)]
    pub fn are_disjoint(self, a: &str, b: &str) -> bool {
        let space = |iri| {
            Some(DATATYPES[Datatype::position(iri).filter(|&position| self.has(position))?].space)
        };
        space(a).zip(space(b)).is_some_and(|(a, b)| (a & b).is_empty())
    }

    /// A text that two well-typed literals share exactly when they have one value.
    #[doc(hidden)]
    pub fn value_key(self, literal: LiteralText<'_>) -> Option<String> {
        match self.meaning(literal) {
            Meaning::Value(Value { region, canonical }) => {
                Some(format!("{} {canonical}", region.index()))
            }
            Meaning::Itself(region) if literal.language().is_none() => {
                Some(format!("{} {}", region.index(), literal.lexical()))
            }
            _ => None,
        }
    }

    /// Whether the literal is of a recognized type, but spells no value of it.
    #[doc(hidden)]
    pub fn is_ill_typed(self, literal: LiteralText<'_>) -> bool {
        self.meaning(literal) == Meaning::IllTyped
    }

    /// The region of the literal's value, if it has one.
    #[doc(hidden)]
    pub fn region(self, literal: LiteralText<'_>) -> Option<Region> {
        self.meaning(literal).region()
    }

    /// The IRIs of the datatypes.
    #[doc(hidden)]
    pub fn iris(self) -> impl Iterator<Item = String> {
        self.iter().map(Datatype::iri)
    }

    /// Adds the string types, with that of RDF 1.2 exactly when `directional` is set.
    #[doc(hidden)]
    #[must_use]
    pub fn with_strings(self, directional: bool) -> Self {
        let others = self.0 & !(1 << DIR_LANG_STRING) | 1 << STRING | 1 << LANG_STRING;
        Self(others | u64::from(directional) << DIR_LANG_STRING)
    }

    /// The datatypes that are recognized under OWL 2 RL when these are asked for.
    pub(crate) fn under_owl(self) -> Self {
        Self(self.with_strings(false).0 | u64::from(self == Self::ALL) << PLAIN_LITERAL)
    }

    fn has(self, position: usize) -> bool {
        self.0 >> position & 1 == 1
    }

    pub(crate) fn iter(self) -> impl Iterator<Item = &'static Datatype> {
        DATATYPES
            .iter()
            .enumerate()
            .filter(move |&(position, _)| self.has(position))
            .map(|(_, d)| d)
    }

    pub(crate) fn meaning(self, literal: LiteralText<'_>) -> Meaning {
        let position = match (literal.written_datatype(), literal.language(), literal.direction()) {
            (Some(iri), ..) => Datatype::position(iri),
            (_, None, _) => Some(STRING),
            (_, _, None) => Some(LANG_STRING),
            _ => Some(DIR_LANG_STRING),
        };
        match position.filter(|&position| self.has(position)) {
            None => Meaning::Opaque,
            Some(STRING) => {
                text::string_region(&literal.lexical()).map_or(Meaning::IllTyped, Meaning::Itself)
            }
            Some(LANG_STRING) if literal.language().is_some() => {
                Meaning::Itself(Region::LANG_STRING)
            }
            Some(DIR_LANG_STRING) if literal.language().is_some() => {
                Meaning::Itself(Region::DIR_LANG_STRING)
            }
            Some(other) => {
                DATATYPES[other].value(&literal.lexical()).map_or(Meaning::IllTyped, Meaning::Value)
            }
        }
    }
}

impl std::fmt::Display for Datatypes {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let prefixed =
            |d: &Datatype| format!("{}:{}", if d.namespace == XSD { "xsd" } else { "rdf" }, d.name);
        match *self {
            Self::ALL => f.write_str("all"),
            Self::NONE => f.write_str("none"),
            _ => f.write_str(&self.iter().map(prefixed).collect::<Vec<_>>().join(",")),
        }
    }
}

impl FromStr for Datatypes {
    type Err = UnknownDatatype;

    fn from_str(list: &str) -> Result<Self, UnknownDatatype> {
        let mut names = list.split(',').map(str::trim).filter(|name| !name.is_empty());
        names.try_fold(Self::NONE, |set, name| match name.split_once(':') {
            None if name == "all" => Ok(Self::ALL),
            None if name == "none" => Ok(set),
            Some(("xsd", local)) => set.with(&[XSD, local].concat()),
            Some(("rdf", local)) => set.with(&[RDF, local].concat()),
            _ => set.with(name.trim_start_matches('<').trim_end_matches('>')),
        })
    }
}

/// A datatype that rdfhom cannot recognize.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0} is none of the XSD and RDF datatypes that can be recognized")]
pub struct UnknownDatatype(String);

impl Meaning {
    /// The region of the value, if there is one.
    pub(crate) fn region(&self) -> Option<Region> {
        match self {
            Self::Itself(region) => Some(*region),
            Self::Value(value) => Some(value.region),
            _ => None,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_datatype_has_a_sample_in_each_of_its_regions() {
        for datatype in DATATYPES {
            for region in datatype.space.regions() {
                let sample = datatype.sample(region).unwrap();
                match Datatypes::ALL.meaning(LiteralText::parse(&sample).unwrap()) {
                    Meaning::Itself(found) | Meaning::Value(Value { region: found, .. }) => {
                        assert_eq!(found, region, "{sample}");
                    }
                    other => panic!("{sample} is {other:?}"),
                }
            }
        }
    }
}
