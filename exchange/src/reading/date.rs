//! Dates and times as people type them.

use std::str::FromStr;

use super::Unreadable;
use crate::source::{Natural, with_seconds};

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];
const WEEKDAYS: [&str; 7] =
    ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];

/// Which field of a date comes first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Order {
    Day,
    Month,
    Year,
}

/// The order of a date's fields, and whether its year has two digits, as in `%d/%m/%Y` or `MM/DD/YY`.
///
/// What stands between the fields makes no difference. The years 69 to 99 are of the 20th century.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct DateFormat {
    pub(super) first: Order,
    pub(super) has_short_year: bool,
}

/// The text is no [`DateFormat`].
#[derive(Clone, Debug, thiserror::Error)]
#[error("expected a day, a month and a year, as in %d/%m/%Y, %m/%d/%y or DD.MM.YYYY")]
#[non_exhaustive]
pub struct UnknownDateFormat;

impl FromStr for DateFormat {
    type Err = UnknownDateFormat;

    fn from_str(text: &str) -> Result<Self, UnknownDateFormat> {
        let (fields, has_short_year): (Vec<char>, _) = if text.contains('%') {
            let letter = |code: &str| code.trim_start_matches(['-', '#']).chars().next();
            let field = |letter| match letter {
                'd' | 'e' => Some('d'),
                'm' | 'b' | 'B' => Some('m'),
                'y' | 'Y' => Some('y'),
                _ => None,
            };
            (
                text.split('%').skip(1).filter_map(letter).filter_map(field).collect(),
                text.contains("%y"),
            )
        } else {
            let text = text.to_ascii_lowercase();
            let mut letters: Vec<char> = text.chars().filter(char::is_ascii_alphabetic).collect();
            letters.dedup();
            (letters, text.matches('y').count() == 2)
        };
        let first = match *fields {
            ['d', 'm', 'y', ..] => Order::Day,
            ['m', 'd', 'y', ..] => Order::Month,
            ['y', 'm', 'd', ..] => Order::Year,
            _ => return Err(UnknownDateFormat),
        };
        Ok(Self { first, has_short_year })
    }
}

/// The position among `names` of the one that `word` is, or abbreviates.
fn named(word: &str, names: &[&str]) -> Option<usize> {
    let word = word.to_ascii_lowercase();
    names.iter().position(|name| word.len() >= 3 && name.starts_with(&word))
}

/// The date and the time of day in `text`. Either may be empty.
pub(super) fn split_time(text: &str) -> (&str, &str) {
    let Some(colon) = text.find(':') else { return (text, "") };
    let (date, time) =
        text.split_at(text[..colon].trim_end_matches(|c: char| c.is_ascii_digit()).len());
    (date.trim_end_matches([' ', ',', 'T']), time)
}

fn fields(date: &str) -> Option<[&str; 3]> {
    let words = date.split([' ', '-', '/', '.', ',', '\u{A0}']);
    let mut words = words.filter(|word| !word.is_empty() && named(word, &WEEKDAYS).is_none());
    let fields = [words.next()?, words.next()?, words.next()?];
    words.next().is_none().then_some(fields)
}

/// A number of at most `digits` digits.
fn number(text: &str, digits: usize) -> Option<u32> {
    let is_plain = text.len() <= digits && text.bytes().all(|byte| byte.is_ascii_digit());
    text.parse().ok().filter(|_| is_plain)
}

/// The order that `text` must have, if it is a date that can have only one.
pub(super) fn order_shown_by(text: &str) -> Option<Order> {
    let [a, b, year] = fields(split_time(text).0)?;
    number(year, 4).filter(|_| year.len() == 4)?;
    let (order, month, day) = match (number(a, 2)?, number(b, 2)?) {
        (day @ 13.., month) => (Order::Day, month, day),
        (month, day @ 13..) => (Order::Month, month, day),
        _ => return None,
    };
    Natural::Date.lexical(&format!("{year}-{month:02}-{day:02}")).map(|_| order)
}

/// The fields of a date with nothing between them.
fn compact_fields(date: &str, format: Option<DateFormat>) -> Option<[&str; 3]> {
    number(date, 8)?;
    let is_iso = date.len() == 8 && ("1800".."2200").contains(&&date[..4]);
    let (a, b) = match (date.len(), format.map(|format| format.first)) {
        (8, Some(Order::Day | Order::Month)) | (6, Some(_)) => (2, 4),
        (8, first) if is_iso || first.is_some() => (4, 6),
        _ => return None,
    };
    Some([&date[..a], &date[a..b], &date[b..]])
}

/// `date` as XSD spells it. `format` is what the user says, and `shown` what the column does.
pub(super) fn date(
    date: &str,
    format: Option<DateFormat>,
    shown: Option<Order>,
) -> Result<String, Unreadable> {
    let [a, b, c] =
        fields(date).or_else(|| compact_fields(date, format)).ok_or(Unreadable::Invalid)?;
    let given = format.map(|format| format.first);
    let first = match () {
        () if number(a, 4).is_some() && a.len() == 4 => Some(Order::Year),
        () if named(a, &MONTHS).is_some() => Some(Order::Month),
        () if given == Some(Order::Year) && c.len() <= 2 => given,
        () if named(b, &MONTHS).is_some() => Some(Order::Day),
        () => given.filter(|&first| first != Order::Year).or(order_shown_by(date)).or(shown),
    };
    let [year, month, day] = match first {
        Some(Order::Year) => [a, b, c],
        Some(Order::Month) => [c, a, b],
        Some(Order::Day) | None => [c, b, a],
    };
    let day = ["st", "nd", "rd", "th"].iter().find_map(|end| day.strip_suffix(end)).unwrap_or(day);
    let month = named(month, &MONTHS).map(|at| at as u32 + 1).or(number(month, 2));
    let (Some(day), Some(month), Some(digits)) = (number(day, 2), month, number(year, 4)) else {
        return Err(Unreadable::Invalid);
    };
    let year = match year.len() {
        4 => digits,
        2 if format.is_some_and(|it| it.has_short_year) => {
            digits + if digits < 69 { 2000 } else { 1900 }
        }
        2 => return Err(Unreadable::Century),
        _ => return Err(Unreadable::Invalid),
    };
    if first.is_none() && day != month && (1..=12).contains(&day) && (1..=12).contains(&month) {
        return Err(Unreadable::DayOrMonth);
    }
    Ok(format!("{year:04}-{month:02}-{day:02}"))
}

/// A time of day as XSD spells it.
pub(super) fn time(text: &str) -> Option<String> {
    let end = text.find(|c: char| !c.is_ascii_digit() && !":.,".contains(c)).unwrap_or(text.len());
    let (clock, rest) = (text[..end].replace(',', "."), text[end..].trim().to_ascii_uppercase());
    let (hour, minutes) = clock.split_once(':')?;
    let hour = number(hour, 2)?;
    let (hour, zone) = match (rest.strip_prefix("AM"), rest.strip_prefix("PM")) {
        (None, None) => (hour, &*rest),
        _ if !(1..=12).contains(&hour) => return None,
        (Some(zone), _) => (hour % 12, zone),
        (_, Some(zone)) => (hour % 12 + 12, zone),
    };
    let zone = match zone.trim() {
        "UTC" | "GMT" => "Z".into(),
        zone if zone.len() == 3 => format!("{zone}:00"),
        zone if zone.len() == 5 && zone.is_ascii() => format!("{}:{}", &zone[..3], &zone[3..]),
        zone => zone.into(),
    };
    Some(with_seconds(&format!("{hour:02}:{minutes}{zone}")))
}
