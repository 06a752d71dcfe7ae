//! Walks Turtle, N3 or SPARQL without parsing it, past its IRIs, strings and comments.

use std::borrow::Cow;

use rdfhom_input::{Position, without_dot_segments};

/// The offsets of what stands outside IRIs, strings and comments. `<<` and `>>` count once.
pub(super) fn code_offsets(text: &[u8]) -> impl Iterator<Item = usize> {
    let next = |&at: &usize| Some(at + step(&text[at..])).filter(|&next| next < text.len());
    std::iter::successors((!text.is_empty()).then_some(0), next)
}

/// The offset of each bracket, and how many are open after it.
pub(super) fn brackets(text: &[u8]) -> impl Iterator<Item = (usize, usize)> {
    let mut depth = 0usize;
    code_offsets(text).filter_map(move |at| {
        depth = match text[at..] {
            [b'(' | b'[' | b'{', ..] | [b'<', b'<', ..] => depth + 1,
            [b')' | b']' | b'}', ..] | [b'>', b'>', ..] => depth.saturating_sub(1),
            _ => return None,
        };
        Some((at, depth))
    })
}

/// The text in pieces that end with a line, or with a space after punctuation. Each comes with the
/// place of its first token, if it has one. No string is cut, which a parser would then read anew.
pub(super) fn clauses(text: &str) -> impl Iterator<Item = (&str, Option<Position>)> {
    let bytes = text.as_bytes();
    let ends = code_offsets(bytes).filter(|&at| {
        matches!(bytes[..=at], [.., b'\n'] | [.., b'.' | b';' | b',' | b'{' | b'}', b' '])
    });
    let (mut start, mut place) = (0, Position::START);
    ends.map(|at| at + 1).chain([text.len()]).map(move |end| {
        let (clause, before) = (&text[start..end], place);
        let after = |length| Position::at(clause, length).counted_from(before);
        (start, place) = (end, after(clause.len()));
        (clause, clause.find(|c: char| !c.is_whitespace()).map(after))
    })
}

/// N3 or SPARQL in which no declared base has `.` or `..` as a segment. The parsers would keep
/// those, against RFC 3986. All else keeps its place.
pub fn with_normal_bases(text: &str) -> Cow<'_, str> {
    let mut normal = Cow::Borrowed(text);
    if !text.contains("/.") {
        return normal;
    }
    let bytes = text.as_bytes();
    for at in code_offsets(bytes).filter(|&at| bytes[at] == b'<') {
        let before = bytes[..at].trim_ascii_end();
        let keyword = before
            .rsplit(|&byte| byte.is_ascii_whitespace() || byte == b'@')
            .next()
            .unwrap_or_default();
        let length = step(&bytes[at..]);
        if keyword.eq_ignore_ascii_case(b"base") && length > 2 {
            let base = format!("<{}>", without_dot_segments(&text[at + 1..at + length - 1]));
            normal
                .to_mut()
                .replace_range(at..at + length, &(base.clone() + &" ".repeat(length - base.len())));
        }
    }
    normal
}

/// The length of the IRI, string, comment or sign with which `rest` begins.
#[inline]
pub(super) fn step(rest: &[u8]) -> usize {
    match rest {
        [b'<', b'<', ..] | [b'>', b'>', ..] | [b'\\', ..] => 2,
        [b'<', inner @ ..] => inner
            .iter()
            .position(|byte| matches!(byte, b'<' | b'>' | b' ' | b'\n'))
            .filter(|&end| inner[end] == b'>')
            .map_or(1, |end| end + 2),
        [b'#', ..] => memchr::memchr2(b'\r', b'\n', rest).unwrap_or(rest.len()),
        [b'"' | b'\'', ..] => string_length(rest),
        _ => 1,
    }
}

fn string_length(text: &[u8]) -> usize {
    let quotes = &text[..if text.starts_with(&[text[0]; 3]) { 3 } else { 1 }];
    let mut at = quotes.len();
    while let Some(next) = text.get(at..).and_then(|rest| memchr::memchr2(text[0], b'\\', rest)) {
        at += next;
        if text[at..].starts_with(quotes) {
            return at + quotes.len();
        }
        at += if text[at] == b'\\' { 2 } else { 1 };
    }
    text.len()
}
