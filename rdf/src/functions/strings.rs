//! The functions on strings and language tags.

use super::{Operand, Rounding, Text, Value};

fn parts<'o, 'a>(operand: &'o Operand<'a>) -> Option<(&'o Text<'a>, &'o Option<Text<'a>>)> {
    match &operand.value {
        Value::String(text, tag) => Some((text, tag)),
        _ => None,
    }
}

/// The text of a string, with or without a language.
pub fn text<'o>(operand: &'o Operand) -> Option<&'o str> {
    parts(operand).map(|(text, _)| &**text)
}

/// A string with another text and the same language.
pub fn map<'a>(
    operand: &Operand<'a>,
    change: impl FnOnce(&Text<'a>) -> Option<Text<'a>>,
) -> Option<Operand<'a>> {
    let (text, tag) = parts(operand)?;
    Some(Value::String(change(text)?, tag.clone()).into())
}

/// The texts of two strings, if the second has no language or that of the first.
#[inline]
pub fn compatible<'o>(a: &'o Operand, b: &'o Operand) -> Option<(&'o str, &'o str)> {
    let ((a, ours), (b, theirs)) = (parts(a)?, parts(b)?);
    (theirs.is_none() || ours.as_deref() == theirs.as_deref()).then_some((a, b))
}

/// `STRBEFORE`.
pub fn before<'a>(string: &Operand<'a>, mark: &Operand) -> Option<Operand<'a>> {
    let (text, mark) = compatible(string, mark)?;
    match text.find(mark) {
        Some(at) => map(string, |text| Some(text.slice(0..at))),
        None => Some(Operand::string("")),
    }
}

/// `STRAFTER`.
pub fn after<'a>(string: &Operand<'a>, mark: &Operand) -> Option<Operand<'a>> {
    let (text, mark) = compatible(string, mark)?;
    match text.find(mark) {
        Some(at) => map(string, |text| Some(text.slice(at + mark.len()..text.len()))),
        None => Some(Operand::string("")),
    }
}

/// `SUBSTR`: the characters from position `start`, counted from 1, to before `start + length`.
pub fn substring<'a>(
    string: &Operand<'a>,
    start: &Operand,
    length: Option<&Operand>,
) -> Option<Operand<'a>> {
    let whole = |operand: &Operand| match operand.as_number()? {
        super::Number::Small(number) => Some(*number as f64),
        number => Some(number.rounded(Rounding::Nearest).to_f64()),
    };
    let start = whole(start)?;
    let end = match length {
        Some(length) => start + whole(length)?,
        None => f64::INFINITY,
    };
    map(string, |text| {
        let offset = |position: f64| {
            let skipped = (position - 1.0) as usize;
            text.char_indices().nth(skipped).map_or(text.len(), |(offset, _)| offset)
        };
        Some(text.slice(if start < end { offset(start)..offset(end) } else { 0..0 }))
    })
}

/// `CONCAT`. The result has a language if all parts have that one.
pub fn concat<'a>(strings: &[Operand<'a>]) -> Option<Operand<'a>> {
    let mut all = String::new();
    let mut shared = strings.first().and_then(parts).and_then(|(_, tag)| tag.clone());
    for string in strings {
        let (text, tag) = parts(string)?;
        all.push_str(text);
        shared.take_if(|shared| tag.as_deref() != Some(&**shared));
    }
    Some(Value::String(all.into(), shared).into())
}

/// The language of a literal and its direction, each empty if it has none.
pub fn language<'a>(literal: &Operand<'a>) -> Option<[Text<'a>; 2]> {
    let Value::String(_, Some(tag)) = &literal.value else {
        return literal.is_literal().then(|| ["".into(), "".into()]);
    };
    Some(match tag.find("--") {
        Some(at) => [tag.slice(0..at), tag.slice(at + 2..tag.len())],
        None => [tag.clone(), "".into()],
    })
}

/// `STRLANG`, or with a direction `STRLANGDIR`.
pub fn tagged<'a>(
    string: &Operand<'a>,
    language: &Operand,
    direction: Option<&Operand>,
) -> Option<Operand<'a>> {
    let mut tag = language.as_plain()?.to_ascii_lowercase();
    oxrdf::Literal::new_language_tagged_literal("", &tag).ok()?;
    if let Some(direction) = direction {
        let direction = direction.as_plain().filter(|text| matches!(&***text, "ltr" | "rtl"))?;
        tag.extend(["--", direction]);
    }
    Some(Value::String(string.as_plain()?.clone(), Some(tag.into())).into())
}

/// `LANGMATCHES`: the basic filtering of RFC 4647.
pub fn language_matches(tag: &str, range: &str) -> bool {
    if range == "*" {
        return !tag.is_empty();
    }
    tag.split_at_checked(range.len()).is_some_and(|(start, rest)| {
        start.eq_ignore_ascii_case(range) && (rest.is_empty() || rest.starts_with('-'))
    })
}
