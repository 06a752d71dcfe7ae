//! Limits that are checked before a parser can overflow the stack or the memory.

use json_event_parser::{JsonEvent, SliceJsonParser};
use quick_xml::events::Event;
use rdfhom_input::InputError;

pub(super) const LONGEST_LINE: usize = 128 << 20;
pub(crate) const DEEPEST_TRIPLE_TERM: usize = 128;
const DEEPEST_QUERY: usize = 64;
const MOST_OPERATORS: usize = 10_000;
const DEEPEST_JSON: usize = 256;
const DEEPEST_XML: usize = 10_000;
const MOST_ATTRIBUTES: usize = 4096;

fn too_deep(input: &str, text: &[u8], at: usize, what: &str, limit: usize) -> InputError {
    InputError::at(input, text, at, format!("{what} nest more than {limit} deep"))
}

/// Checks the nesting of triple terms in the Turtle family.
pub(crate) fn check_triple_terms(input: &str, text: &[u8]) -> Result<(), InputError> {
    if memchr::memmem::find_iter(text, "<<(").nth(DEEPEST_TRIPLE_TERM).is_none() {
        return Ok(());
    }
    let mut depth = 0usize;
    for at in code_offsets(text) {
        depth = (depth + usize::from(text[at..].starts_with(b"<<(")))
            .saturating_sub(text[at..].starts_with(b")>>").into());
        if depth > DEEPEST_TRIPLE_TERM {
            return Err(too_deep(input, text, at, "triple terms", DEEPEST_TRIPLE_TERM));
        }
    }
    Ok(())
}

/// Checks the nesting and the size of a query. Its parser and its evaluator recurse on both.
pub(crate) fn check_sparql(input: &str, text: &[u8]) -> Result<(), InputError> {
    let (mut depth, mut operators) = (0usize, 0);
    for at in code_offsets(text) {
        let opens = b"({[".contains(&text[at]) || text[at..].starts_with(b"<<");
        let closes = b")}]".contains(&text[at]) || text[at..].starts_with(b">>");
        depth = (depth + usize::from(opens)).saturating_sub(closes.into());
        operators +=
            usize::from(b"{|&!+*/^;.".contains(&text[at]) || text[at..].starts_with(b"- "));
        if depth > DEEPEST_QUERY {
            return Err(too_deep(input, text, at, "brackets", DEEPEST_QUERY));
        } else if operators > MOST_OPERATORS {
            return Err(InputError::at(
                input,
                text,
                at,
                format!("the query has more than {MOST_OPERATORS} patterns and operators"),
            ));
        }
    }
    Ok(())
}

/// The offsets of what Turtle or SPARQL has outside IRIs, strings and comments. `<<` and `>>` count once.
fn code_offsets(text: &[u8]) -> impl Iterator<Item = usize> {
    let next = |&at: &usize| {
        let rest = &text[at..];
        let until = |ends: &[u8]| {
            rest[1..].iter().position(|byte| ends.contains(byte)).map_or(rest.len(), |end| end + 1)
        };
        let length = match rest {
            [b'<', b'<', ..] | [b'>', b'>', ..] | [b'\\', ..] => 2,
            [b'<', ..] => Some(until(b"<> \n"))
                .filter(|&end| rest.get(end) == Some(&b'>'))
                .map_or(1, |end| end + 1),
            [b'#', ..] => until(b"\r\n"),
            [b'"' | b'\'', ..] => string_length(rest),
            _ => 1,
        };
        Some(at + length).filter(|&next| next < text.len())
    };
    std::iter::successors((!text.is_empty()).then_some(0), next)
}

fn string_length(text: &[u8]) -> usize {
    let quotes = &text[..if text.starts_with(&[text[0]; 3]) { 3 } else { 1 }];
    let mut at = quotes.len();
    while at < text.len() && !text[at..].starts_with(quotes) {
        at += if text[at] == b'\\' { 2 } else { 1 };
    }
    at + quotes.len()
}

/// Checks the nesting of JSON. Faults of syntax are left to the JSON-LD parser.
pub(super) fn check_json(input: &str, text: &[u8]) -> Result<(), InputError> {
    let (mut parser, mut depth) = (SliceJsonParser::new(text), 0);
    while depth <= DEEPEST_JSON {
        match parser.parse_next() {
            Ok(JsonEvent::StartArray | JsonEvent::StartObject) => depth += 1,
            Ok(JsonEvent::EndArray | JsonEvent::EndObject) => depth -= 1,
            Ok(JsonEvent::Eof) | Err(_) => return Ok(()),
            Ok(_) => {}
        }
    }
    Err(InputError::new(input, None, format!("JSON values nest more than {DEEPEST_JSON} deep")))
}

/// Checks that XML is whole and within limits. The RDF/XML parser takes a cut-off file for whole.
pub(super) fn check_xml(input: &str, text: &str) -> Result<(), InputError> {
    let mut reader = quick_xml::Reader::from_str(text);
    // For each open element, how many triple terms enclose its content.
    let mut open: Vec<usize> = Vec::new();
    let mut has_root = false;
    loop {
        let at = reader.buffer_position() as usize;
        let fail = |message: &str| Err(InputError::at(input, text, at, message));
        match reader.read_event() {
            Ok(ref event @ (Event::Start(ref element) | Event::Empty(ref element))) => {
                has_root = true;
                let mut attributes = element.attributes();
                let mut triple_terms = open.last().copied().unwrap_or(0);
                for (attribute, number) in attributes.with_checks(false).flatten().zip(1..) {
                    triple_terms += usize::from(
                        attribute.key.local_name().as_ref() == "parseType"
                            && attribute.value.starts_with(['T', '&']),
                    );
                    if number > MOST_ATTRIBUTES {
                        return fail(&format!(
                            "an element has more than {MOST_ATTRIBUTES} attributes"
                        ));
                    }
                }
                if triple_terms > DEEPEST_TRIPLE_TERM {
                    return Err(too_deep(
                        input,
                        text.as_bytes(),
                        at,
                        "triple terms",
                        DEEPEST_TRIPLE_TERM,
                    ));
                } else if open.len() == DEEPEST_XML {
                    return Err(too_deep(input, text.as_bytes(), at, "elements", DEEPEST_XML));
                }
                open.extend(matches!(event, Event::Start(_)).then_some(triple_terms));
            }
            Ok(Event::End(_)) => _ = open.pop(),
            Ok(Event::DocType(_)) => return fail("a DOCTYPE must come before the root element"),
            Ok(Event::Eof) if open.is_empty() && has_root => return Ok(()),
            Ok(Event::Eof) => return fail("the file is cut off: its root element never ends"),
            Ok(_) => {}
            Err(error @ quick_xml::Error::Syntax(_))
                if reader.buffer_position() as usize >= text.len() =>
            {
                return fail(&format!("the file is cut off: {error}"));
            }
            Err(error) => {
                return Err(InputError::at(input, text, reader.error_position() as usize, error));
            }
        }
    }
}
