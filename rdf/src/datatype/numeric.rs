//! Numbers and booleans. Decimals are digit strings, so they have no limit of size or precision.

use std::str::FromStr;

use super::{Region, Value};

pub(crate) fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// The whole and the fractional digits of an unsigned decimal, without needless zeros.
pub(crate) fn decimal_digits(text: &str) -> Option<(&str, &str)> {
    let (whole, fraction) = text.split_once('.').unwrap_or((text, ""));
    let valid = [whole, fraction].iter().all(|part| part.is_empty() || is_digits(part));
    (valid && whole.len() + fraction.len() > 0)
        .then(|| (whole.trim_start_matches('0'), fraction.trim_end_matches('0')))
}

pub(crate) fn unsigned(text: &str) -> &str {
    text.strip_prefix(['+', '-']).unwrap_or(text)
}

pub(super) fn decimal(text: &str) -> Option<Value> {
    let (whole, fraction) = decimal_digits(unsigned(text))?;
    let negative = text.starts_with('-') && whole.len() + fraction.len() > 0;
    let region = if fraction.is_empty() {
        let size: i128 = if whole.is_empty() { 0 } else { whole.parse().unwrap_or(i128::MAX) };
        integer_region(if negative { -size } else { size })
    } else {
        Region::FRACTION
    };
    Some(Value::new(region, [if negative { "-" } else { "" }, whole, ".", fraction].concat()))
}

pub(super) fn integer(text: &str) -> Option<Value> {
    is_digits(unsigned(text)).then(|| decimal(text))?
}

fn integer_region(value: i128) -> Region {
    let largest = [
        (i128::from(i64::MIN) - 1, Region::BELOW_LONG),
        (i128::from(i32::MIN) - 1, Region::NEGATIVE_LONG),
        (i128::from(i16::MIN) - 1, Region::NEGATIVE_INT),
        (i128::from(i8::MIN) - 1, Region::NEGATIVE_SHORT),
        (-1, Region::NEGATIVE_BYTE),
        (0, Region::ZERO),
        (i8::MAX.into(), Region::BYTE),
        (u8::MAX.into(), Region::UNSIGNED_BYTE),
        (i16::MAX.into(), Region::SHORT),
        (u16::MAX.into(), Region::UNSIGNED_SHORT),
        (i32::MAX.into(), Region::INT),
        (u32::MAX.into(), Region::UNSIGNED_INT),
        (i64::MAX.into(), Region::LONG),
        (u64::MAX.into(), Region::UNSIGNED_LONG),
    ];
    largest
        .into_iter()
        .find(|&(largest, _)| value <= largest)
        .map_or(Region::ABOVE_LONG, |(_, region)| region)
}

pub(super) fn float(text: &str) -> Option<Value> {
    floating::<f32>(text).map(|value| Value::new(Region::FLOAT, value.to_bits().to_string()))
}

pub(super) fn double(text: &str) -> Option<Value> {
    floating::<f64>(text).map(|value| Value::new(Region::DOUBLE, value.to_bits().to_string()))
}

/// Rust rounds as XSD does, but also takes spellings such as `infinity`.
pub(crate) fn floating<T: FromStr>(text: &str) -> Option<T> {
    let (mantissa, exponent) =
        unsigned(text).split_once(['e', 'E']).unwrap_or((unsigned(text), "0"));
    let is_number = decimal_digits(mantissa).is_some() && is_digits(unsigned(exponent));
    (is_number || unsigned(text) == "INF" || text == "NaN").then(|| text.parse().ok())?
}

pub(super) fn boolean(text: &str) -> Option<Value> {
    match text {
        "true" | "1" => Some(Value::new(Region::TRUE, "")),
        "false" | "0" => Some(Value::new(Region::FALSE, "")),
        _ => None,
    }
}
