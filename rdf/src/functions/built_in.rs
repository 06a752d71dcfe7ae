//! The built-ins of N3 that compute on values. None reads anything but its arguments.

use std::cmp::Ordering;

use super::{Cast, Number, Operand, Operator, Regex, Rounding, Text, Value};
use crate::vocab::XSD;

/// The namespace of the families `math#`, `string#`, `list#` and `log#`.
pub const BUILT_INS: &str = "http://www.w3.org/2000/10/swap/";

/// An exact power may have about this many bits.
const LARGEST_POWER: f64 = 1e6;

/// How a built-in uses its subject and its object.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    /// It holds of the two, or does not.
    Test,
    /// The object follows from the subject. With an inverse, it works the other way round too.
    Function(Option<&'static str>),
    /// The object follows from the members of the subject, which is a list.
    OfList,
}

/// The mode of the built-in of this name, such as `math#sum`, if there is one.
pub fn mode(name: &str) -> Option<Mode> {
    Some(match name.split_once('#')? {
        ("math" | "string", "greaterThan" | "lessThan" | "notGreaterThan" | "notLessThan")
        | ("math" | "log", "equalTo" | "notEqualTo")
        | ("string", "contains" | "containsIgnoringCase" | "startsWith" | "endsWith")
        | ("string", "equalIgnoringCase" | "notEqualIgnoringCase" | "matches" | "notMatches") => {
            Mode::Test
        }
        ("math", "negation") => Mode::Function(Some("math#negation")),
        ("math", "sin") => Mode::Function(Some("math#asin")),
        ("math", "cos") => Mode::Function(Some("math#acos")),
        ("math", "tan") => Mode::Function(Some("math#atan")),
        ("math", "asin") => Mode::Function(Some("math#sin")),
        ("math", "acos") => Mode::Function(Some("math#cos")),
        ("math", "atan") => Mode::Function(Some("math#tan")),
        ("math", "sinh") => Mode::Function(Some("math#asinh")),
        ("math", "cosh") => Mode::Function(Some("math#acosh")),
        ("math", "tanh") => Mode::Function(Some("math#atanh")),
        (
            "math",
            "absoluteValue" | "ceiling" | "floor" | "rounded" | "asinh" | "acosh" | "atanh",
        )
        | ("string", "length") => Mode::Function(None),
        (
            "math",
            "sum" | "difference" | "product" | "quotient" | "integerQuotient" | "remainder",
        )
        | ("math", "exponentiation" | "max" | "min" | "memberCount")
        | ("string", "concatenation" | "replace" | "scrape" | "format")
        | ("list", "length") => Mode::OfList,
        _ => return None,
    })
}

/// Why a built-in can never work with the pattern or the template that it is given, all in N-Triples.
pub(crate) fn fault(name: &str, subjects: &[String], object: &str) -> Option<String> {
    let written = match name {
        "string#matches" | "string#notMatches" => object,
        "string#replace" | "string#scrape" => subjects.get(1)?,
        "string#format" => subjects.first()?,
        _ => return None,
    };
    let text = crate::LiteralText::parse(written)?.lexical();
    if name == "string#format" {
        let values = vec![""; subjects.len() - 1];
        let cause = "needs one value for each %s and %d, and can have nothing else but %%";
        return format(&text, &values).is_none().then(|| format!("the template {written} {cause}"));
    }
    let cause = "is not a regular expression, or has a look-around or a back-reference";
    Regex::new(&text, "").is_none().then(|| format!("{written} {cause}"))
}

/// The truth of a test, or the result of a function. `regex` compiles the second argument.
pub fn apply<'r>(
    name: &str,
    arguments: &[Operand],
    regex: impl FnOnce(&Operand) -> Option<&'r Regex>,
) -> Option<Operand<'static>> {
    match name.split_once('#')? {
        (_, "memberCount") | ("list", "length") => Some(arguments.len().into()),
        ("math", name) => math(name, arguments),
        ("string", name) => {
            let strings: Vec<Text> = arguments.iter().map(string).collect::<Option<_>>()?;
            on_strings(name, &Vec::from_iter(strings.iter().map(|text| &**text)), regex)
        }
        _ => None,
    }
}

fn comparison(name: &str) -> Option<fn(Ordering) -> bool> {
    Some(match name {
        "greaterThan" => Ordering::is_gt,
        "lessThan" => Ordering::is_lt,
        "notGreaterThan" => Ordering::is_le,
        "notLessThan" => Ordering::is_ge,
        _ => return None,
    })
}

/// A number, or the one that a string spells.
fn number(operand: &Operand) -> Option<Number> {
    match &operand.value {
        Value::Number(number) => Some(number.clone()),
        Value::String(text, None) => {
            let text = text.trim();
            Number::integer(text).or_else(|| Number::decimal(text)).or_else(|| Number::double(text))
        }
        _ => None,
    }
}

fn math(name: &str, arguments: &[Operand]) -> Option<Operand<'static>> {
    // Dates and durations compare too.
    let value = |operand: &Operand| match operand.value {
        Value::Moment(_) | Value::Duration(_) => Some(operand.detached()),
        _ => number(operand).map(Operand::from),
    };
    match (name, comparison(name), arguments) {
        (_, Some(accepts), [a, b]) => value(a)?.compares(&value(b)?, accepts).map(Operand::from),
        ("equalTo" | "notEqualTo", _, [a, b]) => {
            Some((value(a)?.equals(&value(b)?)? == (name == "equalTo")).into())
        }
        _ => arithmetic(name, &arguments.iter().map(number).collect::<Option<Vec<_>>>()?)
            .map(Operand::from),
    }
}

fn arithmetic(name: &str, numbers: &[Number]) -> Option<Number> {
    let fold = |start, operator| {
        numbers.iter().try_fold(Number::Small(start), |result, next| result.apply(operator, next))
    };
    let whole = |number: Number| Some(Number::whole(number.to_decimal()?));
    let is_integer = |number: &Number| matches!(number, Number::Small(_) | Number::Large(_));
    match (name, numbers) {
        ("sum", _) => fold(0, Operator::Add),
        ("product", _) => fold(1, Operator::Multiply),
        ("max", _) => numbers.iter().max_by(|a, b| a.order(b)).cloned(),
        ("min", _) => numbers.iter().min_by(|a, b| a.order(b)).cloned(),
        ("difference", [a, b]) => a.apply(Operator::Subtract, b),
        ("quotient", [a, b]) => a.apply(Operator::Divide, b),
        ("integerQuotient", [a, b]) => whole(a.apply(Operator::Divide, b)?),
        ("remainder", [a, b]) if is_integer(a) && is_integer(b) => remainder(a, b),
        ("exponentiation", [base, exponent]) => power(base, exponent),
        ("negation", [a]) => Some(a.negated()),
        ("absoluteValue", [a]) => Some(a.abs()),
        ("ceiling", [a]) => whole(a.rounded(Rounding::Ceiling)),
        ("floor", [a]) => whole(a.rounded(Rounding::Floor)),
        ("rounded", [a]) => Some(a.rounded(Rounding::Nearest)),
        (_, [a]) => {
            let function = match name {
                "sin" => f64::sin,
                "cos" => f64::cos,
                "tan" => f64::tan,
                "asin" => f64::asin,
                "acos" => f64::acos,
                "atan" => f64::atan,
                "sinh" => f64::sinh,
                "cosh" => f64::cosh,
                "tanh" => f64::tanh,
                "asinh" => f64::asinh,
                "acosh" => f64::acosh,
                "atanh" => f64::atanh,
                _ => return None,
            };
            Some(Number::Double(function(a.to_f64())))
        }
        _ => None,
    }
}

/// It has the sign of the divisor.
fn remainder(dividend: &Number, divisor: &Number) -> Option<Number> {
    let divisor = divisor.is_true().then(|| divisor.to_decimal())??;
    Some(Number::whole((dividend.to_decimal()? % &divisor + &divisor) % divisor))
}

/// Exact for an exact base and a natural exponent.
fn power(base: &Number, exponent: &Number) -> Option<Number> {
    let approximate = Number::Double(base.to_f64().powf(exponent.to_f64()));
    match (base, exponent) {
        (Number::Float(_) | Number::Double(_), _) => Some(approximate),
        (_, &Number::Small(exponent @ 0..)) => {
            let (digits, scale) = base.to_decimal()?.normalized().into_bigint_and_exponent();
            let size = digits.bits().saturating_sub(1) + 4 * scale.unsigned_abs();
            let exponent = u32::try_from(exponent)
                .ok()
                .filter(|&it| size as f64 * f64::from(it) <= LARGEST_POWER)?;
            let power =
                bigdecimal::BigDecimal::new(digits.pow(exponent), scale * i64::from(exponent));
            Some(if let Number::Decimal(_) = base {
                Number::Decimal(power.into())
            } else {
                Number::whole(power)
            })
        }
        (_, Number::Decimal(_)) => {
            approximate.to_decimal().map(|value| Number::Decimal(value.into()))
        }
        _ => Some(approximate),
    }
}

fn string(operand: &Operand) -> Option<Text<'static>> {
    let cast = Cast::new(&[XSD, "string"].concat())?.apply(operand)?;
    Some(cast.as_plain()?.detached())
}

fn on_strings<'r>(
    name: &str,
    strings: &[&str],
    regex: impl FnOnce(&Operand) -> Option<&'r Regex>,
) -> Option<Operand<'static>> {
    let compile = |pattern: &str| regex(&Operand::string(pattern));
    let text = |text: String| Operand::string(text);
    Some(match (name, strings) {
        ("concatenation", _) => text(strings.concat()),
        ("length", [a]) => a.chars().count().into(),
        ("replace", [a, pattern, new]) => text(compile(pattern)?.replace(a, new)?.into_owned()),
        ("scrape", [a, pattern]) => text(compile(pattern)?.first_group(a)?.to_owned()),
        ("format", [template, values @ ..]) => text(format(template, values)?),
        ("matches" | "notMatches", [a, pattern]) => {
            (compile(pattern)?.is_match(a) == (name == "matches")).into()
        }
        ("contains", [a, b]) => a.contains(b).into(),
        ("containsIgnoringCase", [a, b]) => a.to_lowercase().contains(&b.to_lowercase()).into(),
        ("startsWith", [a, b]) => a.starts_with(b).into(),
        ("endsWith", [a, b]) => a.ends_with(b).into(),
        ("equalIgnoringCase", [a, b]) => (a.to_lowercase() == b.to_lowercase()).into(),
        ("notEqualIgnoringCase", [a, b]) => (a.to_lowercase() != b.to_lowercase()).into(),
        (_, [a, b]) => comparison(name)?(a.cmp(b)).into(),
        _ => return None,
    })
}

/// Fills in each `%s` and `%d`.
fn format(template: &str, values: &[&str]) -> Option<String> {
    let mut values = values.iter();
    let mut text = String::new();
    let mut characters = template.chars();
    while let Some(character) = characters.next() {
        match (character == '%').then(|| characters.next()) {
            None | Some(Some('%')) => text.push(character),
            Some(Some('s' | 'd')) => text.push_str(values.next()?),
            Some(_) => return None,
        }
    }
    values.next().is_none().then_some(text)
}
