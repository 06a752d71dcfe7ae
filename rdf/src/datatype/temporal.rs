//! Dates, times and durations, as XSD 1.1 has them.
//!
//! Entailment asks for identity, not equality: noon in Paris and eleven in London are two values.

use num_bigint::BigInt;

use super::numeric::{decimal_digits, is_digits};
use super::{Region, Value};

/// Reads the fields of a date or time.
struct Fields<'a>(&'a str);

impl<'a> Fields<'a> {
    fn expect(&mut self, token: &str) -> Option<&mut Self> {
        self.0 = self.0.strip_prefix(token)?;
        Some(self)
    }

    fn digits(&mut self) -> &'a str {
        let (digits, rest) = self.0.split_at(self.0.bytes().take_while(u8::is_ascii_digit).count());
        self.0 = rest;
        digits
    }

    fn two_digits(&mut self, range: std::ops::RangeInclusive<u8>) -> Option<u8> {
        Some(self.digits())
            .filter(|digits| digits.len() == 2)?
            .parse()
            .ok()
            .filter(|n| range.contains(n))
    }

    fn year(&mut self) -> Option<BigInt> {
        let negative = self.expect("-").is_some();
        let digits =
            Some(self.digits()).filter(|d| d.len() == 4 || (d.len() > 4 && !d.starts_with('0')))?;
        let year: BigInt = digits.parse().ok()?;
        Some(if negative { -year } else { year })
    }

    fn date(&mut self) -> Option<(BigInt, u8, u8)> {
        let year = self.year()?;
        let month = self.expect("-")?.two_digits(1..=12)?;
        let day = self.expect("-")?.two_digits(1..=days_in(&year, month))?;
        Some((year, month, day))
    }

    /// The second of the day, up to 86,400, and the digits of its fraction.
    fn time(&mut self) -> Option<(u32, &'a str)> {
        let hour = u32::from(self.two_digits(0..=24)?);
        let minute = u32::from(self.expect(":")?.two_digits(0..=59)?);
        let second = u32::from(self.expect(":")?.two_digits(0..=59)?);
        let fraction = match self.expect(".") {
            Some(rest) => Some(rest.digits()).filter(|d| !d.is_empty())?.trim_end_matches('0'),
            None => "",
        };
        (hour < 24 || (minute, second, fraction) == (0, 0, ""))
            .then_some((hour * 3600 + minute * 60 + second, fraction))
    }

    /// The offset in minutes, if there is one. Nothing may follow it.
    fn zone(&mut self) -> Option<Option<i16>> {
        let sign = match self.0 {
            "" => return Some(None),
            "Z" => return Some(Some(0)),
            rest if rest.starts_with('+') => self.expect("+").map(|_| 1)?,
            _ => self.expect("-").map(|_| -1)?,
        };
        let minutes = i16::from(self.two_digits(0..=14)?) * 60
            + i16::from(self.expect(":")?.two_digits(0..=59)?);
        (self.0.is_empty() && minutes <= 14 * 60).then_some(Some(sign * minutes))
    }
}

pub(crate) fn days_in(year: &BigInt, month: u8) -> u8 {
    let divides = |n: u32| year % n == BigInt::ZERO;
    match month {
        2 if divides(4) && (!divides(100) || divides(400)) => 29,
        2 => 28,
        4 | 6 | 9 | 11 => 30,
        _ => 31,
    }
}

/// The datatypes whose values lie on the time line.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum MomentType {
    DateTime,
    Date,
    Time,
    YearMonth,
    Year,
    MonthDay,
    Month,
    Day,
}

/// The seven properties by which XSD models a date or time. Those that a type lacks are the ones
/// of 1972-01-01T00:00:00, which lies in a leap year.
#[derive(Debug)]
pub(crate) struct Properties<'a> {
    pub year: BigInt,
    pub month: u8,
    pub day: u8,
    /// The second of the day.
    pub second: u32,
    /// The digits of the fraction of that second, with no zero at the end.
    pub fraction: &'a str,
    /// The offset in minutes.
    pub zone: Option<i16>,
}

impl<'a> Properties<'a> {
    pub(crate) fn parse(kind: MomentType, text: &'a str) -> Option<Self> {
        let mut fields = Fields(text);
        let leap_year = || BigInt::from(1972);
        let (mut year, mut month, mut day) = match kind {
            MomentType::DateTime | MomentType::Date => fields.date()?,
            MomentType::Time => (leap_year(), 1, 1),
            MomentType::YearMonth => (fields.year()?, fields.expect("-")?.two_digits(1..=12)?, 1),
            MomentType::Year => (fields.year()?, 1, 1),
            MomentType::MonthDay => {
                let month = fields.expect("--")?.two_digits(1..=12)?;
                let day = fields.expect("-")?.two_digits(1..=days_in(&leap_year(), month))?;
                (leap_year(), month, day)
            }
            MomentType::Month => (leap_year(), fields.expect("--")?.two_digits(1..=12)?, 1),
            MomentType::Day => (leap_year(), 1, fields.expect("---")?.two_digits(1..=31)?),
        };
        let (second, fraction) = match kind {
            MomentType::DateTime => fields.expect("T")?.time()?,
            MomentType::Time => fields.time()?,
            _ => (0, ""),
        };
        if kind == MomentType::DateTime && second == 86_400 {
            day += 1;
            if day > days_in(&year, month) {
                (month, day) = (month % 12 + 1, 1);
                year += u8::from(month == 1);
            }
        }
        Some(Self { year, month, day, second: second % 86_400, fraction, zone: fields.zone()? })
    }
}

pub(super) fn moment(kind: MomentType, text: &str) -> Option<Value> {
    let Properties { year, month, day, second, fraction, zone } = Properties::parse(kind, text)?;
    let region = match kind {
        MomentType::DateTime if zone.is_some() => Region::DATE_TIME_STAMP,
        MomentType::DateTime => Region::LOCAL_DATE_TIME,
        MomentType::Date => Region::DATE,
        MomentType::Time => Region::TIME,
        MomentType::YearMonth => Region::YEAR_MONTH,
        MomentType::Year => Region::YEAR,
        MomentType::MonthDay => Region::MONTH_DAY,
        MomentType::Month => Region::MONTH,
        MomentType::Day => Region::DAY,
    };
    Some(Value::new(region, format!("{year}-{month}-{day} {second}.{fraction} {zone:?}")))
}

/// Takes the given units, in order, off the front of `text`, and sums them by their weights.
fn sum_units(text: &mut &str, units: &[(char, u32)]) -> Option<BigInt> {
    let mut sum = BigInt::ZERO;
    for &(unit, weight) in units {
        if let Some((count, rest)) = text.split_once(unit).filter(|(count, _)| is_digits(count)) {
            sum += count.parse::<BigInt>().ok()? * weight;
            *text = rest;
        }
    }
    Some(sum)
}

/// The size of a duration: its months, its whole seconds, and the digits of their fraction.
pub(crate) fn duration_size(text: &str) -> Option<(BigInt, BigInt, &str)> {
    let body = text.strip_prefix('-').unwrap_or(text).strip_prefix('P')?;
    let (mut date, mut time) = body.split_once('T').unwrap_or((body, ""));
    let months = sum_units(&mut date, &[('Y', 12), ('M', 1)])?;
    let mut seconds =
        sum_units(&mut date, &[('D', 86_400)])? + sum_units(&mut time, &[('H', 3600), ('M', 60)])?;
    let (whole, fraction) =
        if time.is_empty() { ("", "") } else { decimal_digits(time.strip_suffix('S')?)? };
    seconds += whole.parse().unwrap_or(BigInt::ZERO);
    (date.is_empty() && !text.ends_with(['P', 'T'])).then_some((months, seconds, fraction))
}

pub(super) fn duration(text: &str) -> Option<Value> {
    let (months, seconds, fraction) = duration_size(text)?;
    let region = match (months != BigInt::ZERO, seconds != BigInt::ZERO || !fraction.is_empty()) {
        (false, false) => Region::ZERO_DURATION,
        (true, false) => Region::YEAR_MONTH_DURATION,
        (false, true) => Region::DAY_TIME_DURATION,
        (true, true) => Region::MIXED_DURATION,
    };
    let sign = if text.starts_with('-') && region != Region::ZERO_DURATION { "-" } else { "" };
    Some(Value::new(region, format!("{sign}{months} {seconds}.{fraction}")))
}

pub(super) fn year_month_duration(text: &str) -> Option<Value> {
    duration(text).filter(|_| !text.contains(['D', 'T']))
}

pub(super) fn day_time_duration(text: &str) -> Option<Value> {
    duration(text).filter(|_| text.split('T').next().is_some_and(|date| !date.contains(['Y', 'M'])))
}
