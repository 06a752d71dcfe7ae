//! Dates and times as points on the time line.

use std::cmp::Ordering;
use std::fmt;
use std::time::SystemTime;

use bigdecimal::{BigDecimal, RoundingMode, ToPrimitive};

use super::number::{from_digits, spell_decimal};
use super::{Duration, Number, Operand, Value};
use crate::datatype::temporal::{MomentType, Properties, days_in};

const DAY: i128 = 86_400;

/// A time with no zone may lie this many seconds from UTC, either way.
const WIDEST_OFFSET: i32 = 14 * 3600;

const TYPE_NAMES: [(&str, MomentType); 8] = [
    ("dateTime", MomentType::DateTime),
    ("date", MomentType::Date),
    ("time", MomentType::Time),
    ("gYearMonth", MomentType::YearMonth),
    ("gYear", MomentType::Year),
    ("gMonthDay", MomentType::MonthDay),
    ("gMonth", MomentType::Month),
    ("gDay", MomentType::Day),
];

/// A value of `xsd:dateTime`, `xsd:date`, `xsd:time`, `xsd:gYear` or their kin. Its year fits 64 bits.
#[derive(Clone, Debug)]
pub struct Moment {
    pub(super) kind: MomentType,
    year: i64,
    month: u8,
    day: u8,
    /// The whole second of the day.
    second: u32,
    fraction: BigDecimal,
    /// The offset in minutes.
    zone: Option<i16>,
}

/// A part of a date or time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[expect(missing_docs, reason = "each is named as its function is")]
pub enum Field {
    Year,
    Month,
    Day,
    Hours,
    Minutes,
    Seconds,
}

pub(super) fn moment_type(name: &str) -> Option<MomentType> {
    TYPE_NAMES.iter().find(|(other, _)| *other == name).map(|&(_, kind)| kind)
}

fn has(kind: MomentType, field: Field) -> bool {
    use MomentType::*;
    match field {
        Field::Year => matches!(kind, DateTime | Date | YearMonth | Year),
        Field::Month => matches!(kind, DateTime | Date | YearMonth | MonthDay | Month),
        Field::Day => matches!(kind, DateTime | Date | MonthDay | Day),
        Field::Hours | Field::Minutes | Field::Seconds => matches!(kind, DateTime | Time),
    }
}

impl Moment {
    /// The value of a lexical form of the XSD type that has this name.
    pub(super) fn parse(name: &str, lexical: &str) -> Option<Self> {
        let needs_zone = name == "dateTimeStamp";
        let kind = if needs_zone { MomentType::DateTime } else { moment_type(name)? };
        let Properties { year, month, day, second, fraction, zone } =
            Properties::parse(kind, lexical)?;
        let fraction = from_digits(0.into(), fraction);
        let moment = Self { kind, year: year.to_i64()?, month, day, second, fraction, zone };
        (zone.is_some() || !needs_zone).then_some(moment)
    }

    /// The present, in UTC.
    pub fn now() -> Option<Self> {
        let passed = SystemTime::now().duration_since(SystemTime::UNIX_EPOCH).ok()?;
        let epoch = Self::parse("dateTime", "1970-01-01T00:00:00Z")?;
        epoch.later(&BigDecimal::new(passed.as_micros().into(), 6))
    }

    pub(super) fn type_name(&self) -> &'static str {
        TYPE_NAMES[self.kind as usize].0
    }

    /// One of its parts, if its type has that.
    pub fn field(&self, field: Field) -> Option<Number> {
        has(self.kind, field).then(|| match field {
            Field::Year => Number::Small(self.year),
            Field::Month => Number::Small(self.month.into()),
            Field::Day => Number::Small(self.day.into()),
            Field::Hours => Number::Small((self.second / 3600).into()),
            Field::Minutes => Number::Small((self.second / 60 % 60).into()),
            Field::Seconds => Number::Decimal((&self.fraction + self.second % 60).into()),
        })
    }

    /// `TIMEZONE`: the offset as a duration.
    pub fn timezone(&self) -> Option<Duration> {
        Some(Duration::of_seconds((i32::from(self.zone?) * 60).into()))
    }

    /// `TZ`: the offset as it is written, or nothing.
    pub fn zone_text(&self) -> String {
        match self.zone {
            None => String::new(),
            Some(0) => "Z".into(),
            Some(minutes) => {
                let sign = if minutes < 0 { '-' } else { '+' };
                format!("{sign}{:02}:{:02}", minutes.abs() / 60, minutes.abs() % 60)
            }
        }
    }

    /// `ADJUST`: the same instant in another zone. The empty string removes the zone.
    pub fn adjusted(&self, zone: &Operand) -> Option<Self> {
        let seconds = match &zone.value {
            Value::String(text, None) if text.is_empty() => {
                return Some(Self { zone: None, ..self.clone() });
            }
            Value::Duration(offset) if offset.months == 0 && offset.seconds.is_integer() => {
                offset.seconds.to_i32()?
            }
            _ => return None,
        };
        if seconds % 60 != 0 || !(-WIDEST_OFFSET..=WIDEST_OFFSET).contains(&seconds) {
            return None;
        }
        let shift = self.zone.map_or(0, |zone| seconds - i32::from(zone) * 60);
        Some(Self { zone: Some((seconds / 60) as i16), ..self.later(&shift.into())? })
    }

    /// The cast to another type.
    pub(super) fn cast(&self, kind: MomentType) -> Option<Self> {
        let is_allowed = self.kind == kind
            || self.kind == MomentType::DateTime
            || self.kind == MomentType::Date && kind != MomentType::Time;
        is_allowed.then(|| Self { kind, ..self.clone() }.trimmed())
    }

    /// Resets the parts that its type lacks.
    fn trimmed(self) -> Self {
        let kind = self.kind;
        let has_time = has(kind, Field::Hours);
        Self {
            year: if has(kind, Field::Year) { self.year } else { 1972 },
            month: if has(kind, Field::Month) { self.month } else { 1 },
            day: if has(kind, Field::Day) { self.day } else { 1 },
            second: if has_time { self.second } else { 0 },
            fraction: if has_time { self.fraction } else { BigDecimal::default() },
            ..self
        }
    }

    fn local_second(&self) -> i128 {
        day_number(self.year, self.month, self.day) * DAY + i128::from(self.second)
    }

    /// Its place on the time line, where no zone counts as UTC.
    pub(super) fn instant(&self) -> (i128, &BigDecimal) {
        (self.local_second() - i128::from(self.zone.unwrap_or(0)) * 60, &self.fraction)
    }

    /// XSD's partial order. If just one has a zone, they must differ by more than any zone could.
    pub(super) fn compare(&self, other: &Self) -> Option<Ordering> {
        let ((ours, fraction), theirs) = (self.instant(), other.instant());
        let doubt = if self.zone.is_some() == other.zone.is_some() { 0 } else { WIDEST_OFFSET };
        let [earliest, latest] =
            [-doubt, doubt].map(|shift| (ours + i128::from(shift), fraction).cmp(&theirs));
        (earliest == latest).then_some(earliest)
    }

    /// The time since `other`, which needs a zone on both or on neither.
    pub(super) fn since(&self, other: &Self) -> Option<Duration> {
        let is_known = self.kind == other.kind && self.zone.is_some() == other.zone.is_some();
        let seconds = BigDecimal::from(self.instant().0 - other.instant().0);
        is_known.then(|| Duration::of_seconds(seconds + &self.fraction - &other.fraction))
    }

    /// Adds the months, keeps the day within its month, and then adds the seconds.
    pub(super) fn plus(&self, duration: &Duration) -> Option<Self> {
        if duration.months != 0 && !has(self.kind, Field::Year) {
            return None;
        }
        let months =
            i128::from(self.year) * 12 + i128::from(self.month - 1) + i128::from(duration.months);
        let year = i64::try_from(months.div_euclid(12)).ok()?;
        let month = months.rem_euclid(12) as u8 + 1;
        let day = self.day.min(days_in(&year.into(), month));
        Self { year, month, day, ..self.clone() }.later(&duration.seconds)
    }

    fn later(&self, seconds: &BigDecimal) -> Option<Self> {
        let shift = seconds + &self.fraction;
        let whole = shift.with_scale_round(0, RoundingMode::Floor);
        let local = self.local_second().checked_add(whole.to_i128()?)?;
        let (year, month, day) = civil_date(local.div_euclid(DAY))?;
        let second = local.rem_euclid(DAY) as u32;
        Some(Self { year, month, day, second, fraction: shift - whole, ..*self }.trimmed())
    }
}

impl fmt::Display for Moment {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { kind, year, month, day, second, .. } = *self;
        match kind {
            MomentType::Time => {}
            MomentType::Day => f.write_str("--")?,
            MomentType::Month | MomentType::MonthDay => f.write_str("-")?,
            _ => write!(f, "{}{:04}", if year < 0 { "-" } else { "" }, year.unsigned_abs())?,
        }
        for (field, number) in [(Field::Month, month), (Field::Day, day)] {
            if has(kind, field) {
                write!(f, "-{number:02}")?;
            }
        }
        if has(kind, Field::Hours) {
            let mark = if kind == MomentType::DateTime { "T" } else { "" };
            write!(f, "{mark}{:02}:{:02}:{:02}", second / 3600, second / 60 % 60, second % 60)?;
            f.write_str(&spell_decimal(&self.fraction)[1..])?;
        }
        f.write_str(&self.zone_text())
    }
}

/// The calendar repeats after 400 years, which are this many days.
const CYCLE: i128 = 146_097;

/// Days since 0000-03-01. A year that starts in March has its leap day last.
fn day_number(year: i64, month: u8, day: u8) -> i128 {
    let year = i128::from(year) - i128::from(month <= 2);
    let in_cycle = year.rem_euclid(400);
    let in_year = (153 * ((i128::from(month) + 9) % 12) + 2) / 5 + i128::from(day) - 1;
    year.div_euclid(400) * CYCLE + in_cycle * 365 + in_cycle / 4 - in_cycle / 100 + in_year
}

/// The inverse of [`day_number`].
fn civil_date(number: i128) -> Option<(i64, u8, u8)> {
    let day = number.rem_euclid(CYCLE);
    let in_cycle = (day - day / 1460 + day / 36_524 - day / (CYCLE - 1)) / 365;
    let in_year = day - (in_cycle * 365 + in_cycle / 4 - in_cycle / 100);
    let since_march = (5 * in_year + 2) / 153;
    let month = (since_march + 2) % 12 + 1;
    let year = number.div_euclid(CYCLE) * 400 + in_cycle + i128::from(month <= 2);
    Some((year.try_into().ok()?, month as u8, (in_year - (153 * since_march + 2) / 5 + 1) as u8))
}
