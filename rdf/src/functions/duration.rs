//! Durations: some months, and some seconds.

use std::cmp::Ordering;
use std::fmt;

use bigdecimal::{BigDecimal, RoundingMode, Signed, ToPrimitive, Zero};

use super::number::{divide, from_digits, spell_decimal};
use super::{Moment, Number, Operator, Rounding};
use crate::datatype::temporal::duration_size;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum DurationType {
    Any,
    YearMonth,
    DayTime,
}

pub(super) fn duration_type(name: &str) -> Option<DurationType> {
    match name {
        "duration" => Some(DurationType::Any),
        "yearMonthDuration" => Some(DurationType::YearMonth),
        "dayTimeDuration" => Some(DurationType::DayTime),
        _ => None,
    }
}

/// A value of `xsd:duration`. Its months and its seconds never have opposite signs.
#[derive(Clone, Debug)]
pub struct Duration {
    kind: DurationType,
    pub(super) months: i64,
    pub(super) seconds: BigDecimal,
}

impl Duration {
    pub(super) fn parse(name: &str, lexical: &str) -> Option<Self> {
        let (months, seconds, fraction) = duration_size(lexical)?;
        let seconds = from_digits(seconds, fraction);
        let size = Self { kind: duration_type(name)?, months: months.to_i64()?, seconds };
        if lexical.starts_with('-') { size.negated() } else { Some(size) }
    }

    pub(super) fn of_seconds(seconds: BigDecimal) -> Self {
        Self { kind: DurationType::DayTime, months: 0, seconds }
    }

    pub(super) fn type_name(&self) -> &'static str {
        match self.kind {
            DurationType::Any => "duration",
            DurationType::YearMonth => "yearMonthDuration",
            DurationType::DayTime => "dayTimeDuration",
        }
    }

    pub(super) fn cast(&self, kind: DurationType) -> Self {
        match kind {
            DurationType::Any => Self { kind, ..self.clone() },
            DurationType::YearMonth => Self { kind, months: self.months, seconds: Zero::zero() },
            DurationType::DayTime => Self::of_seconds(self.seconds.clone()),
        }
    }

    /// As long, in the other direction.
    pub fn negated(&self) -> Option<Self> {
        Some(Self { kind: self.kind, months: self.months.checked_neg()?, seconds: -&self.seconds })
    }

    pub(super) fn plus(&self, other: &Self) -> Option<Self> {
        let kind = if self.kind == other.kind { self.kind } else { DurationType::Any };
        let months = self.months.checked_add(other.months)?;
        let seconds = &self.seconds + &other.seconds;
        let is_mixed = months < 0 && seconds.is_positive() || months > 0 && seconds.is_negative();
        (!is_mixed).then_some(Self { kind, months, seconds })
    }

    /// Multiplied or divided by a number, to the nearest month.
    pub(super) fn scaled(&self, operator: Operator, number: &Number) -> Option<Self> {
        let factor = number.to_decimal()?;
        let months = Number::Decimal(operator.on_decimals(&self.months.into(), &factor)?.into());
        Some(Self {
            kind: self.kind,
            months: months.rounded(Rounding::Nearest).to_decimal()?.to_i64()?,
            seconds: operator.on_decimals(&self.seconds, &factor)?,
        })
    }

    /// How many times `other` fits in it, if both are months or both are seconds.
    pub(super) fn ratio(&self, other: &Self) -> Option<BigDecimal> {
        if self.months == 0 && other.months == 0 {
            divide(&self.seconds, &other.seconds)
        } else if self.seconds.is_zero() && other.seconds.is_zero() {
            divide(&self.months.into(), &other.months.into())
        } else {
            None
        }
    }

    /// XSD's partial order: one is shorter if it is so from each of four starting days.
    pub(super) fn compare(&self, other: &Self) -> Option<Ordering> {
        if self.months == other.months {
            return Some(self.seconds.cmp(&other.seconds));
        }
        let orders = ["1696-09", "1697-02", "1903-03", "1903-07"].map(|month| {
            let start = Moment::parse("dateTime", &format!("{month}-01T00:00:00Z"))?;
            start.plus(self)?.compare(&start.plus(other)?)
        });
        orders[0].filter(|&first| first.is_ne() && orders.iter().all(|&order| order == Some(first)))
    }

    /// Its seconds, where a month has its mean length. This extends [`Duration::compare`].
    pub(super) fn mean_length(&self) -> BigDecimal {
        &self.seconds + i128::from(self.months) * 2_629_746
    }
}

impl fmt::Display for Duration {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.months == 0 && self.seconds.is_zero() {
            return f.write_str(if self.kind == DurationType::YearMonth { "P0M" } else { "PT0S" });
        }
        let months = self.months.unsigned_abs();
        let size = self.seconds.abs();
        let (whole, _) = size.with_scale_round(0, RoundingMode::Floor).into_bigint_and_exponent();
        let minutes = &whole / 60u8;
        let seconds = size - &minutes * 60u8;
        let unit =
            |count: String, letter| if count == "0" { String::new() } else { count + letter };
        let date = [
            unit((months / 12).to_string(), "Y"),
            unit((months % 12).to_string(), "M"),
            unit((&minutes / 1440u16).to_string(), "D"),
        ];
        let time = [
            unit((&minutes / 60u8 % 24u8).to_string(), "H"),
            unit((&minutes % 60u8).to_string(), "M"),
            unit(spell_decimal(&seconds), "S"),
        ]
        .concat();
        let sign = if self.months < 0 || self.seconds.is_negative() { "-" } else { "" };
        write!(f, "{sign}P{}{}{time}", date.concat(), if time.is_empty() { "" } else { "T" })
    }
}
