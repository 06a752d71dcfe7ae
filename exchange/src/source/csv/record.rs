//! Splits CSV into fields. Unlike the usual readers, it tells which were quoted, and reports bad quotes.

use std::borrow::Cow;

#[derive(Clone, Debug)]
pub(super) struct Field<'a> {
    pub text: Cow<'a, str>,
    pub is_quoted: bool,
}

impl Field<'_> {
    pub(super) fn is_blank(&self) -> bool {
        self.text.trim_start().is_empty()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub(super) enum QuoteFault {
    #[error("a quote is never closed; the file may be cut off")]
    Unclosed,
    #[error(
        "text follows a closing quote; put the whole value in quotes, and double those within it"
    )]
    TextAfter,
}

/// The delimiter of a table with one column. No field ends there that would not end anyway.
pub(super) const NO_DELIMITER: u8 = b'\n';

/// Reads the record with which `text` begins into `fields`, and returns its length with its line break.
pub(super) fn split<'a>(
    text: &'a str,
    delimiter: u8,
    fields: &mut Vec<Field<'a>>,
) -> Result<usize, QuoteFault> {
    fields.clear();
    let mut at = 0;
    loop {
        let (field, length) = field(&text[at..], delimiter)?;
        fields.push(field);
        at += length;
        match text.as_bytes()[at..] {
            [] => return Ok(at),
            [b'\r', b'\n', ..] => return Ok(at + 2),
            [b'\r' | b'\n', ..] => return Ok(at + 1),
            _ => at += 1,
        }
    }
}

/// The field with which `text` begins, and its length.
fn field(text: &str, delimiter: u8) -> Result<(Field<'_>, usize), QuoteFault> {
    let length = |text: &str| {
        memchr::memchr3(delimiter, b'\n', b'\r', text.as_bytes()).unwrap_or(text.len())
    };
    let plain = &text[..length(text)];
    let as_plain = (Field { text: plain.into(), is_quoted: false }, plain.len());
    let indent = plain.len() - plain.trim_start_matches(' ').len();
    let Some(inner) = text[indent..].strip_prefix('"') else { return Ok(as_plain) };
    let close = closing_quote(inner).ok_or(QuoteFault::Unclosed)?;
    let (value, after) = (&inner[..close], &inner[close + 1..]);
    let gap = &after[..length(after)];
    if !gap.trim().is_empty() {
        // After a space, the quote may be part of the text.
        return if indent > 0 { Ok(as_plain) } else { Err(QuoteFault::TextAfter) };
    }
    let value = if value.contains('"') { value.replace("\"\"", "\"").into() } else { value.into() };
    Ok((Field { text: value, is_quoted: true }, text.len() - after.len() + gap.len()))
}

fn closing_quote(text: &str) -> Option<usize> {
    let mut from = 0;
    loop {
        let quote = from + text[from..].find('"')?;
        if !text[quote + 1..].starts_with('"') {
            return Some(quote);
        }
        from = quote + 2;
    }
}

/// The number of line breaks in `text`, of any convention.
pub(super) fn line_breaks(text: &str) -> u64 {
    let bytes = text.as_bytes();
    let ends = memchr::memchr2_iter(b'\n', b'\r', bytes);
    ends.filter(|&at| !bytes[at..].starts_with(b"\r\n")).count() as u64
}
