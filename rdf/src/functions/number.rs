//! Numbers, with the promotion of types that XPath has.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::fmt;
use std::sync::Arc;

use bigdecimal::{BigDecimal, RoundingMode, Signed, ToPrimitive, Zero};
use num_bigint::BigInt;

use super::Operator;
use crate::datatype::numeric::{decimal_digits, floating, is_digits, unsigned};

/// A quotient keeps at least this many digits after the point, and as many significant ones.
const QUOTIENT_DIGITS: i64 = 20;

/// A number. Integers and decimals have any size.
#[derive(Clone, Debug)]
pub enum Number {
    /// An `xsd:integer` that fits a machine word.
    Small(i64),
    /// Any other `xsd:integer`.
    Large(Arc<BigDecimal>),
    /// An `xsd:decimal`.
    Decimal(Arc<BigDecimal>),
    /// An `xsd:float`.
    Float(f32),
    /// An `xsd:double`.
    Double(f64),
}

/// Which whole number stands in for a number.
#[derive(Clone, Copy, Debug)]
pub enum Rounding {
    /// The next below.
    Floor,
    /// The next above.
    Ceiling,
    /// The nearest, and of two the greater.
    Nearest,
}

impl Number {
    pub(super) fn integer(text: &str) -> Option<Self> {
        match text.parse() {
            Ok(small) => Some(Self::Small(small)),
            Err(_) if is_digits(unsigned(text)) => Some(Self::whole(parse_decimal(text)?)),
            Err(_) => None,
        }
    }

    pub(super) fn decimal(text: &str) -> Option<Self> {
        Some(Self::Decimal(parse_decimal(text)?.into()))
    }

    pub(super) fn float(text: &str) -> Option<Self> {
        floating(text).map(Self::Float)
    }

    pub(super) fn double(text: &str) -> Option<Self> {
        floating(text).map(Self::Double)
    }

    /// The integer that `value` is, once its fraction is cut off.
    pub(super) fn whole(value: BigDecimal) -> Self {
        let value = value.with_scale(0);
        value.to_i64().map_or_else(|| Self::Large(value.into()), Self::Small)
    }

    pub(super) fn type_name(&self) -> &'static str {
        match self {
            Self::Small(_) | Self::Large(_) => "integer",
            Self::Decimal(_) => "decimal",
            Self::Float(_) => "float",
            Self::Double(_) => "double",
        }
    }

    /// The value of an integer or a decimal.
    fn exact(&self) -> Option<Cow<'_, BigDecimal>> {
        match self {
            Self::Small(value) => Some(Cow::Owned(BigDecimal::from(*value))),
            Self::Large(value) | Self::Decimal(value) => Some(Cow::Borrowed(value)),
            Self::Float(_) | Self::Double(_) => None,
        }
    }

    /// The value as a decimal. A float gives the shortest one that reads back as itself.
    pub(super) fn to_decimal(&self) -> Option<BigDecimal> {
        match self {
            Self::Float(value) => parse_decimal(&value.to_string()),
            Self::Double(value) => parse_decimal(&value.to_string()),
            _ => self.exact().map(Cow::into_owned),
        }
    }

    /// The nearest double.
    pub fn to_f64(&self) -> f64 {
        match self {
            Self::Small(value) => *value as f64,
            Self::Float(value) => f64::from(*value),
            Self::Double(value) => *value,
            _ => self.to_string().parse().unwrap_or(f64::NAN),
        }
    }

    pub(super) fn to_f32(&self) -> f32 {
        self.to_f64() as f32
    }

    pub(super) fn is_true(&self) -> bool {
        self.compare(&Self::Small(0)).is_some_and(Ordering::is_ne)
    }

    /// The order of the two, once they have one type. NaN has none.
    #[inline]
    pub(super) fn compare(&self, other: &Self) -> Option<Ordering> {
        match (self, other) {
            (Self::Small(a), Self::Small(b)) => Some(a.cmp(b)),
            (Self::Double(_), _) | (_, Self::Double(_)) => {
                self.to_f64().partial_cmp(&other.to_f64())
            }
            (Self::Float(_), _) | (_, Self::Float(_)) => self.to_f32().partial_cmp(&other.to_f32()),
            _ => Some(self.exact()?.cmp(&other.exact()?)),
        }
    }

    /// A total order, by exact value. Promotion rounds, and so would not be transitive.
    pub(super) fn order(&self, other: &Self) -> Ordering {
        let is_exact = |number: &Self| !matches!(number, Self::Float(_) | Self::Double(_));
        match (is_exact(self), is_exact(other)) {
            (true, true) => self.compare(other).unwrap_or(Ordering::Equal),
            (false, false) => {
                let [a, b] = [self, other].map(Self::to_f64);
                a.partial_cmp(&b).unwrap_or_else(|| b.is_nan().cmp(&a.is_nan()))
            }
            (true, false) => other.order(self).reverse(),
            (false, true) => match BigDecimal::try_from(self.to_f64()) {
                Ok(value) => Self::Decimal(value.into()).order(other),
                Err(_) if self.to_f64() > 0.0 => Ordering::Greater,
                Err(_) => Ordering::Less,
            },
        }
    }

    /// The result of an operator. Dividing an integer or a decimal by zero has none.
    #[inline]
    pub fn apply(&self, operator: Operator, other: &Self) -> Option<Self> {
        if let (Self::Small(a), Self::Small(b)) = (self, other) {
            let small = match operator {
                Operator::Add => a.checked_add(*b),
                Operator::Subtract => a.checked_sub(*b),
                Operator::Multiply => a.checked_mul(*b),
                Operator::Divide => None,
            };
            if let Some(small) = small {
                return Some(Self::Small(small));
            }
        }
        match (self, other) {
            (Self::Double(_), _) | (_, Self::Double(_)) => {
                Some(Self::Double(operator.on_doubles(self.to_f64(), other.to_f64())))
            }
            // A double has digits enough that rounding twice changes nothing.
            (Self::Float(_), _) | (_, Self::Float(_)) => {
                let result = operator.on_doubles(self.to_f32().into(), other.to_f32().into());
                Some(Self::Float(result as f32))
            }
            _ => {
                let result = operator.on_decimals(&*self.exact()?, &*other.exact()?)?;
                let is_decimal = operator == Operator::Divide
                    || matches!((self, other), (Self::Decimal(_), _) | (_, Self::Decimal(_)));
                Some(if is_decimal { Self::Decimal(result.into()) } else { Self::whole(result) })
            }
        }
    }

    /// A number of the same type, by one function for exact numbers and one for the others.
    fn map(&self, exact: impl Fn(&BigDecimal) -> BigDecimal, float: impl Fn(f64) -> f64) -> Self {
        match self {
            Self::Small(value) => Self::whole(exact(&BigDecimal::from(*value))),
            Self::Large(value) => Self::whole(exact(value)),
            Self::Decimal(value) => Self::Decimal(exact(value).into()),
            Self::Float(value) => Self::Float(float(f64::from(*value)) as f32),
            Self::Double(value) => Self::Double(float(*value)),
        }
    }

    /// The number with the other sign.
    #[must_use]
    pub fn negated(&self) -> Self {
        self.map(|value| -value, |value| -value)
    }

    /// The number without its sign.
    #[must_use]
    pub fn abs(&self) -> Self {
        self.map(BigDecimal::abs, f64::abs)
    }

    /// A whole number of the same type.
    #[must_use]
    pub fn rounded(&self, rounding: Rounding) -> Self {
        let exact = |value: &BigDecimal| {
            let mode = match rounding {
                Rounding::Floor => RoundingMode::Floor,
                Rounding::Ceiling => RoundingMode::Ceiling,
                Rounding::Nearest if value.is_negative() => RoundingMode::HalfDown,
                Rounding::Nearest => RoundingMode::HalfUp,
            };
            value.with_scale_round(0, mode)
        };
        let float = |value: f64| match rounding {
            Rounding::Floor => value.floor(),
            Rounding::Nearest if value - value.floor() < 0.5 => value.floor(),
            Rounding::Ceiling | Rounding::Nearest => value.ceil(),
        };
        self.map(exact, float)
    }

    /// The number as a cast to a string spells it: with an exponent from a million on.
    pub(super) fn to_xpath_string(&self) -> String {
        self.spell(1e6)
    }

    fn spell(&self, least_with_exponent: f64) -> String {
        let (plain, scientific, value) = match self {
            Self::Small(value) => return itoa::Buffer::new().format(*value).to_owned(),
            Self::Large(value) | Self::Decimal(value) => return spell_decimal(value),
            Self::Float(value) => (value.to_string(), format!("{value:E}"), f64::from(*value)),
            Self::Double(value) => (value.to_string(), format!("{value:E}"), *value),
        };
        if value.is_infinite() {
            plain.to_uppercase()
        } else if value == 0.0
            || value.is_nan()
            || (1e-6..least_with_exponent).contains(&value.abs())
        {
            plain
        } else if scientific.contains('.') {
            scientific
        } else {
            scientific.replace('E', ".0E")
        }
    }
}

impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.spell(1e21))
    }
}

fn parse_decimal(text: &str) -> Option<BigDecimal> {
    let (whole, fraction) = decimal_digits(unsigned(text))?;
    let size = from_digits(whole.parse().unwrap_or(BigInt::ZERO), fraction);
    Some(if text.starts_with('-') { -size } else { size })
}

/// `whole` plus the fraction that has these digits.
pub(super) fn from_digits(whole: BigInt, fraction: &str) -> BigDecimal {
    match fraction.parse::<BigInt>() {
        Ok(digits) => BigDecimal::new(digits, fraction.len() as i64) + whole,
        Err(_) => whole.into(),
    }
}

pub(super) fn spell_decimal(value: &BigDecimal) -> String {
    value.normalized().to_plain_string()
}

/// The quotient, rounded to the nearest where it has more digits than are kept.
pub(super) fn divide(dividend: &BigDecimal, divisor: &BigDecimal) -> Option<BigDecimal> {
    if divisor.is_zero() {
        return None;
    }
    let magnitude = |value: &BigDecimal| value.digits() as i64 - value.fractional_digit_count();
    let leading_zeros = (magnitude(divisor) - magnitude(dividend)).max(0);
    let scale = (QUOTIENT_DIGITS + leading_zeros).max(dividend.fractional_digit_count());
    let (divisor, divisor_scale) = divisor.as_bigint_and_exponent();
    let (dividend, _) = dividend.with_scale(scale + 1 + divisor_scale).into_bigint_and_exponent();
    let quotient = BigDecimal::new(dividend / divisor, scale + 1);
    Some(quotient.with_scale_round(scale, RoundingMode::HalfUp).normalized())
}
