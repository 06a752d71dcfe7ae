//! Gives text from CSV a datatype. What one value leaves open, the rest of its column may settle.

mod date;
mod number;
mod survey;

use std::borrow::Cow;
use std::sync::OnceLock;

use rdfhom_rdf::Datatypes;
use rdfhom_rdf::vocab::XSD;

use self::date::Order;
pub use self::date::{DateFormat, UnknownDateFormat};
use self::number::{Number, other_mark};
pub(crate) use self::survey::Readings;
use crate::source::{Natural, Relation};

/// Why a text is no value of a datatype.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Unreadable {
    Invalid,
    DayOrMonth,
    Century,
    Mark,
    Abridged,
}

impl Unreadable {
    /// What the user can do about `text`.
    pub(crate) fn advice(self, text: &str) -> Option<&'static str> {
        let gaps =
            ["na", "n/a", "#n/a", "nan", "null", "none", "nil", "-", "--", "?", ".", "\\n", ""];
        match self {
            Self::Invalid => gaps
                .contains(&&*text.trim().to_ascii_lowercase())
                .then_some("if it means no value, say so with --null"),
            Self::DayOrMonth => Some(
                "it is ambiguous whether the day or the month comes first; give --date-format %d/%m/%Y or %m/%d/%Y",
            ),
            Self::Century => Some(
                "a year of two digits is ambiguous; a --date-format such as %d/%m/%y reads it as one of 1969 to 2068",
            ),
            Self::Mark => Some(
                "it is ambiguous whether its mark is a decimal mark or stands between thousands; save it without the latter",
            ),
            Self::Abridged => Some("a spreadsheet has dropped its last digits; save it in full"),
        }
    }
}

/// What the values of a column show of one convention.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Shown<T> {
    #[default]
    Nothing,
    One(T),
    Both,
}

impl<T: Copy + PartialEq> Shown<T> {
    fn add(&mut self, seen: Option<T>) {
        match (*self, seen) {
            (Self::Nothing, Some(seen)) => *self = Self::One(seen),
            (Self::One(known), Some(seen)) if known != seen => *self = Self::Both,
            _ => {}
        }
    }

    fn settled(self) -> Option<T> {
        if let Self::One(one) = self { Some(one) } else { None }
    }
}

/// How one column writes its dates and numbers.
#[derive(Debug, Default)]
pub(crate) struct Reading {
    name: String,
    format: Option<DateFormat>,
    has_semicolons: bool,
    order: Shown<Order>,
    mark: Shown<char>,
    /// The marks that could be of either kind.
    doubtful_mark: Shown<char>,
    /// The first value that was spelled anew, as it was and as it is; and the first whose point was no decimal mark.
    examples: [OnceLock<(String, String)>; 2],
}

fn is_valid(datatype: &str, lexical: &str) -> bool {
    let is_whole = !lexical.is_empty() && lexical.bytes().all(|byte| byte.is_ascii_digit());
    is_whole && datatype.strip_prefix(XSD) == Some("integer")
        || Datatypes::ALL.accepts(datatype, lexical) != Some(false)
}

/// `text` as a value of the `datatype` that a mapping gives it, or why it is none.
pub(crate) fn overridden<'a>(
    text: &'a str,
    datatype: &str,
    reading: Option<&Reading>,
) -> Result<Cow<'a, str>, String> {
    // A database's double has a spelling without an exponent too.
    let plain = || {
        let is_double = Natural::Double.lexical(text).is_some_and(|own| own == text);
        let plain = Natural::Double.join_text(text);
        Some(plain).filter(|plain| is_double && is_valid(datatype, plain))
    };
    let read = match reading {
        Some(reading) => reading.lexical(text, datatype),
        None if is_valid(datatype, text) => Ok(text.into()),
        None => plain().ok_or(Unreadable::Invalid),
    };
    read.map_err(|why| {
        let name =
            datatype.strip_prefix(XSD).map_or(format!("<{datatype}>"), |it| format!("xsd:{it}"));
        let advice = why.advice(text).filter(|_| reading.is_some());
        format!(
            "{text:?} is no value of {name}{}",
            advice.map_or(String::new(), |it| format!(": {it}"))
        )
    })
}

impl Reading {
    pub(crate) fn new(relation: &Relation, column: usize, format: Option<DateFormat>) -> Self {
        let name = format!("{}.{}", relation.name, relation.columns[column].name);
        Self { name, format, has_semicolons: relation.has_semicolons, ..Self::default() }
    }

    pub(crate) fn observe(&mut self, text: &str) {
        if text.bytes().all(|byte| byte.is_ascii_digit()) {
            return;
        }
        self.order.add(date::order_shown_by(text.trim()));
        if let Some(number) = Number::parse(text.trim()) {
            self.mark.add(number.mark_shown());
            self.doubtful_mark.add(number.doubtful_mark());
        }
    }

    fn notes(&self) -> impl Iterator<Item = String> {
        let examples = self.examples.iter().filter_map(OnceLock::get);
        examples.map(|(text, lexical)| {
            format!("in {}, read {text:?} as {lexical}, and others like it", self.name)
        })
    }

    /// `text` as XSD spells a value of `datatype`. One that XSD accepts stays as it is, unless it
    /// has a spreadsheet's exponent, or a point where its column has decimal commas.
    pub(crate) fn lexical<'a>(
        &self,
        text: &'a str,
        datatype: &str,
    ) -> Result<Cow<'a, str>, Unreadable> {
        let text = text.trim();
        let is_suspect = text.contains("E+")
            || text.contains("E-0")
            || self.mark == Shown::One(',') && text.contains('.');
        if !is_suspect && is_valid(datatype, text) {
            return Ok(text.into());
        }
        let (day, time) = date::split_time(text);
        let day = || date::date(day, self.format, self.order.settled());
        let clock = || date::time(time).ok_or(Unreadable::Invalid);
        let lexical = match Natural::for_datatype(datatype) {
            Natural::Boolean => text.to_lowercase(),
            Natural::Date if time.is_empty() || clock()? == "00:00:00" => day()?,
            Natural::DateTime => format!("{}T{}", day()?, clock()?),
            Natural::Time if time == text => clock()?,
            kind @ (Natural::Integer | Natural::Decimal | Natural::Double) => {
                self.number(text, kind)?
            }
            _ => text.into(),
        };
        if !is_valid(datatype, &lexical) {
            return Err(Unreadable::Invalid);
        }
        if !lexical.eq_ignore_ascii_case(text) && lexical != text.replacen(' ', "T", 1) {
            let is_regrouped =
                Number::parse(text).is_some_and(|it| it.doubtful_mark() == Some('.'));
            self.examples[usize::from(is_regrouped)].get_or_init(|| (text.into(), lexical.clone()));
        }
        Ok(lexical.into())
    }

    fn number(&self, text: &str, kind: Natural) -> Result<String, Unreadable> {
        let number = Number::parse(text).ok_or(Unreadable::Invalid)?;
        if kind == Natural::Integer && number.is_abridged() {
            return Err(Unreadable::Abridged);
        }
        let usual = if self.has_semicolons { ',' } else { '.' };
        let mark = match (number.doubtful_mark(), self.mark) {
            (None, _) => number.mark_shown().unwrap_or(usual),
            // One stray comma must not make a thousand times as much of the other values.
            (Some('.'), Shown::One(',')) if !self.has_semicolons => return Err(Unreadable::Mark),
            (Some(_), Shown::One(mark)) => mark,
            _ if self.doubtful_mark == Shown::Both => return Err(Unreadable::Mark),
            (Some(mark), Shown::Nothing)
                if kind == Natural::Integer && mark == other_mark(usual) =>
            {
                usual
            }
            (Some(mark), Shown::Nothing) if kind != Natural::Integer && mark == usual => usual,
            _ => return Err(Unreadable::Mark),
        };
        let decimal = number.decimal(mark).ok_or(Unreadable::Invalid)?;
        let double = Natural::Double.lexical(&decimal).filter(|_| kind == Natural::Double);
        Ok(double.map(Cow::into_owned).unwrap_or(decimal))
    }
}
