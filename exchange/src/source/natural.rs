//! R2RML's natural datatypes: which XSD type a SQL type has, and how its values are spelled.

use std::borrow::Cow;
use std::collections::BTreeMap;

use rdfhom_rdf::Datatypes;
use rdfhom_rdf::vocab::XSD;

use super::Relation;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Natural {
    /// Text from CSV, which a shape may give a datatype.
    Untyped,
    /// A column of SQLite with no declared type. Each value has its own.
    Dynamic,
    String,
    /// SQL's `CHAR(n)`, whose trailing spaces are kept, but do not count in a comparison.
    Padded,
    Double,
    Decimal,
    Binary,
    Integer,
    DateTime,
    Date,
    Time,
    Boolean,
}

impl Natural {
    /// The type of a column of SQLite that is `declared` so.
    #[cfg(feature = "sqlite")]
    pub(super) fn of(declared: &str) -> Self {
        let name = declared.to_ascii_lowercase();
        // A width, as in INT64, makes no difference.
        let words: Vec<&str> = name.split(|c: char| !c.is_ascii_alphabetic()).collect();
        let has = |names: &str| names.split(' ').any(|name| words.contains(&name));
        match () {
            () if name.is_empty() || name == "any" => Self::Dynamic,
            () if name.ends_with("[]") => Self::String,
            () if has("int integer tinyint smallint mediumint bigint uint serial bigserial") => {
                Self::Integer
            }
            () if has("bool boolean") => Self::Boolean,
            () if has("numeric num decimal dec number") => Self::Decimal,
            () if has("real float double") => Self::Double,
            () if has("datetime timestamp timestamptz") => Self::DateTime,
            () if has("date") => Self::Date,
            () if has("time timetz") => Self::Time,
            () if has("blob bytea binary varbinary") => Self::Binary,
            () => Self::String,
        }
    }

    /// The type whose values can be spelled as those of `datatype`, or else a string.
    pub(crate) fn for_datatype(datatype: &str) -> Self {
        match datatype.strip_prefix(XSD).unwrap_or_default() {
            "decimal" => Self::Decimal,
            "double" | "float" => Self::Double,
            "boolean" => Self::Boolean,
            "date" => Self::Date,
            "time" => Self::Time,
            "dateTime" | "dateTimeStamp" => Self::DateTime,
            "hexBinary" => Self::Binary,
            "integer" | "long" | "int" | "short" | "byte" => Self::Integer,
            name if name.ends_with("Integer") || name.starts_with("unsigned") => Self::Integer,
            _ => Self::String,
        }
    }

    /// The text by which the value `lexical` joins another. A double is written as a decimal would be.
    pub(crate) fn join_text(self, lexical: &str) -> Cow<'_, str> {
        match self {
            Self::Padded => lexical.trim_end_matches(' ').into(),
            Self::Double => lexical.parse().map_or(lexical.into(), |x: f64| x.to_string().into()),
            _ => lexical.into(),
        }
    }

    /// The IRI of the datatype. A string has none written.
    pub(crate) fn datatype(self) -> Option<&'static str> {
        use oxrdf::vocab::xsd;
        let iri = match self {
            Self::Untyped | Self::Dynamic | Self::String | Self::Padded => return None,
            Self::Integer => xsd::INTEGER,
            Self::Decimal => xsd::DECIMAL,
            Self::Double => xsd::DOUBLE,
            Self::Boolean => xsd::BOOLEAN,
            Self::Date => xsd::DATE,
            Self::Time => xsd::TIME,
            Self::DateTime => xsd::DATE_TIME,
            Self::Binary => xsd::HEX_BINARY,
        };
        Some(iri.as_str())
    }

    /// How XSD spells the value that a database spells `text`, if it is one of this type.
    pub(crate) fn lexical(self, text: &str) -> Option<Cow<'_, str>> {
        let Some(datatype) = self.datatype() else { return Some(text.into()) };
        let lexical: Cow<str> = match self {
            Self::Integer if !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit()) => {
                return Some(text.into());
            }
            Self::Decimal if text.contains('.') => {
                text.trim_end_matches('0').trim_end_matches('.').into()
            }
            Self::Double => match text.parse::<f64>().ok()? {
                value if value.is_infinite() => if value > 0.0 { "INF" } else { "-INF" }.into(),
                value => {
                    let text = format!("{value:E}");
                    if text.contains('.') { text } else { text.replace('E', ".0E") }.into()
                }
            },
            Self::Boolean => match &*text.to_ascii_lowercase() {
                "1" | "t" | "true" => "true".into(),
                "0" | "f" | "false" => "false".into(),
                _ => return None,
            },
            Self::Binary => text.trim_start_matches("\\x").to_ascii_uppercase().into(),
            Self::DateTime | Self::Time => {
                let text = with_seconds(&text.replacen(' ', "T", 1));
                match text.as_bytes() {
                    [.., b'+', b'0', b'0'] => format!("{}Z", &text[..text.len() - 3]),
                    [.., b'+' | b'-', _, _] if text.contains(':') => text + ":00",
                    _ => text,
                }
                .into()
            }
            _ => text.into(),
        };
        (Datatypes::ALL.accepts(datatype, &lexical) == Some(true)).then_some(lexical)
    }

    /// The value numbered `number`, as a database would spell it. They all differ, but for booleans.
    pub(crate) fn sample(self, number: usize) -> String {
        match self {
            Self::Untyped | Self::Dynamic | Self::String | Self::Padded => format!("v{number}"),
            Self::Integer | Self::Decimal | Self::Double => number.to_string(),
            Self::Boolean => number.is_multiple_of(2).to_string(),
            Self::Binary => format!("{number:08}"),
            Self::Date => format!("{}-01-01", 2000 + number),
            Self::DateTime => format!("{}-01-01T00:00:00", 2000 + number),
            Self::Time => format!("{:02}:{:02}:00", number / 60 % 24, number % 60),
        }
    }
}

/// `text`, with seconds if it holds a time of day that has only hours and minutes.
pub(crate) fn with_seconds(text: &str) -> String {
    match text.find(':').and_then(|colon| text.split_at_checked(colon + 3)) {
        Some((minutes, rest)) if !rest.starts_with(':') => format!("{minutes}:00{rest}"),
        _ => text.into(),
    }
}

/// The values of a table that are not of their column's type: for each column, the first row and the count.
#[derive(Debug, Default)]
pub(crate) struct Misfits(BTreeMap<usize, (u64, u64)>);

impl Misfits {
    pub(crate) fn add(&mut self, column: usize, row: u64) {
        self.0.entry(column).or_insert((row, 0)).1 += 1;
    }

    pub(crate) fn warnings(self, relation: &Relation) -> impl Iterator<Item = String> {
        self.0.into_iter().map(|(column, (first, count))| {
            format!(
                "{count} of the values of {}.{}, the first in row {first}, are not of its type, and become strings",
                relation.name, relation.columns[column].name
            )
        })
    }
}
