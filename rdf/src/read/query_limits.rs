//! Limits on SPARQL, whose parser recurses on both the nesting and the length of a query.

use rdfhom_input::InputError;

use super::limits::too_deep;
use super::scan::{brackets, code_offsets, step};

const DEEPEST: usize = 64;
const MOST_OPERATORS: usize = 10_000;

/// The parser may read the operands of these, and of `!`, twice. Each level thus doubles its time.
const READ_TWICE: [&str; 4] = ["REGEX", "REPLACE", "SUBSTR", "GROUP_CONCAT"];
const DEEPEST_READ_TWICE: usize = 16;

/// Fails if the query is past a limit.
pub fn check(input: &str, text: &[u8]) -> Result<(), InputError> {
    // For each open bracket, how many constructs that are read twice enclose its content.
    let mut open: Vec<usize> = Vec::new();
    let (mut pending, mut operators, mut hidden, mut in_values) = (0, 0, 0usize, false);
    for at in code_offsets(text) {
        let (rest, enclosing) = (&text[at..], open.last().copied().unwrap_or(0));
        match rest {
            [b'(' | b'[' | b'{', ..] | [b'<', b'<', ..] => {
                open.push(enclosing + std::mem::take(&mut pending));
            }
            [b')' | b']' | b'}', ..] | [b'>', b'>', ..] => {
                pending = 0;
                in_values &= rest[0] != b'}';
                open.pop();
            }
            // What looks like an IRI may be two comparisons, as in `1<(2>3)`.
            [b'<', ..] => {
                for &byte in &rest[..step(rest)] {
                    let closes = byte == b')' && open.len() + hidden <= DEEPEST;
                    hidden = (hidden + usize::from(byte == b'(')).saturating_sub(closes.into());
                }
            }
            [b'&' | b'|' | b',' | b'=', ..] => pending = 0,
            [b'!', ..] => pending += 1,
            _ if READ_TWICE.iter().any(|name| is_keyword(text, at, name)) => pending += 1,
            _ => in_values |= is_keyword(text, at, "VALUES"),
        }
        operators += usize::from(match rest {
            // The rows of a table are flat, however many they are.
            _ if in_values => false,
            [b'-', next, ..] => !next.is_ascii_alphabetic(),
            _ => b"{([|&!+*/^;.".contains(&rest[0]),
        });
        if open.len() + hidden > DEEPEST {
            return Err(too_deep(input, text, at, "brackets", DEEPEST));
        } else if enclosing + pending > DEEPEST_READ_TWICE {
            let what = format!("{} and !", READ_TWICE.join(", "));
            return Err(too_deep(input, text, at, &what, DEEPEST_READ_TWICE)
                .with_remedy("BIND an inner part to a variable"));
        } else if operators > MOST_OPERATORS {
            let message =
                format!("the query has more than {MOST_OPERATORS} patterns and operators");
            return Err(InputError::at(input, text, at, message));
        }
    }
    Ok(())
}

/// Whether a bracket is still open at the end of the query.
pub fn is_unclosed(text: &[u8]) -> bool {
    brackets(text).last().is_some_and(|(_, depth)| depth > 0)
}

/// Whether `keyword` stands at `at`, and is not part of a name.
fn is_keyword(text: &[u8], at: usize, keyword: &str) -> bool {
    let joins = |byte: &u8| byte.is_ascii_alphanumeric() || b"?$:_@".contains(byte);
    let end = at + keyword.len();
    text.get(at..end).is_some_and(|word| word.eq_ignore_ascii_case(keyword.as_bytes()))
        && !text[..at].last().is_some_and(joins)
        && !text.get(end).is_some_and(|byte| joins(byte) && !b"?$".contains(byte))
}

/// The keywords, variables, names and numbers of a query, each with its offset.
pub fn words(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let bytes = text.as_bytes();
    let is_part =
        |byte: &u8| byte.is_ascii_alphanumeric() || *byte >= 0x80 || b"_:.-".contains(byte);
    let mut end = 0;
    code_offsets(bytes).filter_map(move |at| {
        let starts_word = b"?$@".contains(&bytes[at]) || is_part(&bytes[at]) && bytes[at] != b'.';
        if at < end || !starts_word || !text.is_char_boundary(at) {
            return None;
        }
        end = at + 1 + bytes[at + 1..].iter().take_while(|byte| is_part(byte)).count();
        Some((at, &text[at..end]))
    })
}

/// The length of `text` up to the bracket that closes its first one.
pub fn through_brackets(text: &[u8]) -> usize {
    brackets(text).find(|&(_, depth)| depth == 0).map_or(text.len(), |(at, _)| at)
}
