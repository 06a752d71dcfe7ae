//! Dates, times and durations, as XSD 1.1 has them.
//!
//! Entailment asks for identity, not equality: noon in Paris and eleven in London are two values.

use num_bigint::BigInt;

use super::numeric::{decimal_digits, is_digits};
use super::{Region, Value};

/// Reads the fields of a date or time, and spells them out again in canonical form.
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

    /// The time of day, and whether it was written as the end of the day before.
    fn time(&mut self) -> Option<(String, bool)> {
        let hour = self.two_digits(0..=24)?;
        let minute = self.expect(":")?.two_digits(0..=59)?;
        let second = self.expect(":")?.two_digits(0..=59)?;
        let fraction = match self.expect(".") {
            Some(rest) => Some(rest.digits()).filter(|d| !d.is_empty())?.trim_end_matches('0'),
            None => "",
        };
        (hour < 24 || (minute, second, fraction) == (0, 0, ""))
            .then(|| (format!("{}:{minute}:{second}.{fraction}", hour % 24), hour == 24))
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

fn days_in(year: &BigInt, month: u8) -> u8 {
    let divides = |n: u32| year % n == BigInt::ZERO;
    match month {
        2 if divides(4) && (!divides(100) || divides(400)) => 29,
        2 => 28,
        4 | 6 | 9 | 11 => 30,
        _ => 31,
    }
}

fn zoned<T: std::fmt::Debug>(
    region: Region,
    text: &str,
    read: fn(&mut Fields) -> Option<T>,
) -> Option<Value> {
    let mut fields = Fields(text);
    Some(Value::new(region, format!("{:?}", (read(&mut fields)?, fields.zone()?))))
}

pub(super) fn date_time(text: &str) -> Option<Value> {
    let mut fields = Fields(text);
    let (mut year, mut month, mut day) = fields.date()?;
    let (time, next_day) = fields.expect("T")?.time()?;
    day += u8::from(next_day);
    if day > days_in(&year, month) {
        (month, day) = (month % 12 + 1, 1);
        year += u8::from(month == 1);
    }
    let zone = fields.zone()?;
    let region = if zone.is_some() { Region::DATE_TIME_STAMP } else { Region::LOCAL_DATE_TIME };
    Some(Value::new(region, format!("{year}-{month}-{day}T{time} {zone:?}")))
}

pub(super) fn date(text: &str) -> Option<Value> {
    zoned(Region::DATE, text, |fields| fields.date())
}

pub(super) fn time(text: &str) -> Option<Value> {
    zoned(Region::TIME, text, |fields| Some(fields.time()?.0))
}

pub(super) fn year(text: &str) -> Option<Value> {
    zoned(Region::YEAR, text, |fields| fields.year())
}

pub(super) fn month(text: &str) -> Option<Value> {
    zoned(Region::MONTH, text, |fields| fields.expect("--")?.two_digits(1..=12))
}

pub(super) fn day(text: &str) -> Option<Value> {
    zoned(Region::DAY, text, |fields| fields.expect("---")?.two_digits(1..=31))
}

pub(super) fn year_month(text: &str) -> Option<Value> {
    zoned(Region::YEAR_MONTH, text, |fields| {
        Some((fields.year()?, fields.expect("-")?.two_digits(1..=12)?))
    })
}

pub(super) fn month_day(text: &str) -> Option<Value> {
    zoned(Region::MONTH_DAY, text, |fields| {
        let month = fields.expect("--")?.two_digits(1..=12)?;
        Some((month, fields.expect("-")?.two_digits(1..=days_in(&BigInt::ZERO, month))?))
    })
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

pub(super) fn duration(text: &str) -> Option<Value> {
    let body = text.strip_prefix('-').unwrap_or(text).strip_prefix('P')?;
    let (mut date, mut time) = body.split_once('T').unwrap_or((body, ""));
    let months = sum_units(&mut date, &[('Y', 12), ('M', 1)])?;
    let mut seconds =
        sum_units(&mut date, &[('D', 86_400)])? + sum_units(&mut time, &[('H', 3600), ('M', 60)])?;
    let (whole, fraction) =
        if time.is_empty() { ("", "") } else { decimal_digits(time.strip_suffix('S')?)? };
    seconds += whole.parse().unwrap_or(BigInt::ZERO);
    let region = match (months != BigInt::ZERO, seconds != BigInt::ZERO || !fraction.is_empty()) {
        (false, false) => Region::ZERO_DURATION,
        (true, false) => Region::YEAR_MONTH_DURATION,
        (false, true) => Region::DAY_TIME_DURATION,
        (true, true) => Region::MIXED_DURATION,
    };
    let sign = if text.starts_with('-') && region != Region::ZERO_DURATION { "-" } else { "" };
    (date.is_empty() && !text.ends_with(['P', 'T']))
        .then(|| Value::new(region, format!("{sign}{months} {seconds}.{fraction}")))
}

pub(super) fn year_month_duration(text: &str) -> Option<Value> {
    duration(text).filter(|_| !text.contains(['D', 'T']))
}

pub(super) fn day_time_duration(text: &str) -> Option<Value> {
    duration(text).filter(|_| text.split('T').next().is_some_and(|date| !date.contains(['Y', 'M'])))
}
