//! Arithmetic on numbers, and on dates, times and durations as SEP-0002 has it.

use bigdecimal::BigDecimal;

use super::number::divide;
use super::{Number, Operand, Value};

/// An operator of arithmetic.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    /// `+`
    Add,
    /// `-`
    Subtract,
    /// `*`
    Multiply,
    /// `/`
    Divide,
}

impl Operator {
    /// The result for two operands.
    #[inline]
    pub fn apply(self, left: &Operand, right: &Operand) -> Option<Operand<'static>> {
        use Value::{Duration, Moment};
        Some(match (&left.value, self, &right.value) {
            (Value::Number(a), _, Value::Number(b)) => a.apply(self, b)?.into(),
            (Moment(moment), Self::Add, Duration(duration))
            | (Duration(duration), Self::Add, Moment(moment)) => moment.plus(duration)?.into(),
            (Moment(a), Self::Subtract, Duration(b)) => a.plus(&b.negated()?)?.into(),
            (Moment(a), Self::Subtract, Moment(b)) => a.since(b)?.into(),
            (Duration(a), Self::Add, Duration(b)) => a.plus(b)?.into(),
            (Duration(a), Self::Subtract, Duration(b)) => a.plus(&b.negated()?)?.into(),
            (Duration(a), Self::Divide, Duration(b)) => Number::Decimal(a.ratio(b)?.into()).into(),
            (Duration(duration), Self::Multiply | Self::Divide, Value::Number(number))
            | (Value::Number(number), Self::Multiply, Duration(duration)) => {
                duration.scaled(self, number)?.into()
            }
            _ => return None,
        })
    }

    pub(super) fn on_doubles(self, a: f64, b: f64) -> f64 {
        match self {
            Self::Add => a + b,
            Self::Subtract => a - b,
            Self::Multiply => a * b,
            Self::Divide => a / b,
        }
    }

    pub(super) fn on_decimals(self, a: &BigDecimal, b: &BigDecimal) -> Option<BigDecimal> {
        match self {
            Self::Add => Some(a + b),
            Self::Subtract => Some(a - b),
            Self::Multiply => Some(a * b),
            Self::Divide => divide(a, b),
        }
    }
}

impl<'a> Operand<'a> {
    /// Unary minus.
    pub fn negated(&self) -> Option<Self> {
        match &self.value {
            Value::Number(number) => Some(number.negated().into()),
            Value::Duration(duration) => Some(duration.negated()?.into()),
            _ => None,
        }
    }

    /// Unary plus.
    pub fn affirmed(&self) -> Option<Self> {
        matches!(self.value, Value::Number(_) | Value::Duration(_))
            .then(|| self.value.clone().into())
    }
}
