//! Limits that are checked before a parser can overflow the stack or the memory.

use hashbrown::HashSet;
use json_event_parser::{JsonEvent, SliceJsonParser};
use quick_xml::events::Event;
use rdfhom_input::InputError;

use super::scan::{brackets, code_offsets};

const DEEPEST_BRACKET: usize = 100_000;
/// How deep triple terms may nest.
pub const DEEPEST_TRIPLE_TERM: usize = 128;
const DEEPEST_JSON: usize = 256;
const MOST_DEFINING_TERMS: usize = 1024;
const MOST_TERM_COPIES: usize = 2_000_000;
const DEEPEST_XML: usize = 10_000;
const MOST_ATTRIBUTES: usize = 4096;
const MOST_NAMESPACES: usize = 4096;

pub(super) fn too_deep(
    input: &str,
    text: &[u8],
    at: usize,
    what: &str,
    limit: usize,
) -> InputError {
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

/// Checks the nesting of brackets of all kinds in the Turtle family. Each costs the parser memory.
pub(super) fn check_turtle(input: &str, text: &[u8]) -> Result<(), InputError> {
    check_triple_terms(input, text)?;
    let openers = memchr::memchr3_iter(b'(', b'[', b'{', text).count()
        + memchr::memmem::find_iter(text, "<<").count();
    if openers <= DEEPEST_BRACKET {
        return Ok(());
    }
    let too_far = brackets(text).find(|&(_, depth)| depth > DEEPEST_BRACKET);
    too_far.map_or(Ok(()), |(at, _)| Err(too_deep(input, text, at, "brackets", DEEPEST_BRACKET)))
}

/// Checks the nesting of JSON and the contexts in it. Faults of syntax are left to the JSON-LD parser.
pub(super) fn check_json(input: &str, text: &[u8]) -> Result<(), InputError> {
    let fail = |message: String| Err(InputError::new(input, None, message));
    let (mut parser, mut depth, mut deepest) = (SliceJsonParser::new(text), 0, 0);
    // The depth of the object whose context is being read.
    let mut context = None;
    let (mut defined, mut used) = (HashSet::<String>::new(), HashSet::<String>::new());
    loop {
        match parser.parse_next() {
            Ok(JsonEvent::StartArray | JsonEvent::StartObject) => depth += 1,
            Ok(JsonEvent::EndArray | JsonEvent::EndObject) => depth -= 1,
            Ok(JsonEvent::ObjectKey(key)) if context.is_some_and(|owner| depth > owner) => {
                used.extend(key.split_once(':').map(|(prefix, _)| prefix.to_owned()));
                defined.insert(key.into_owned());
            }
            Ok(JsonEvent::ObjectKey(key)) => context = (key == "@context").then_some(depth),
            Ok(JsonEvent::String(value)) if context.is_some_and(|owner| depth > owner) => {
                used.extend(value.split(':').next().map(str::to_owned));
            }
            Ok(JsonEvent::Eof) | Err(_) => break,
            Ok(_) => {}
        }
        context.take_if(|owner| depth < *owner);
        deepest = deepest.max(depth);
        if depth > DEEPEST_JSON {
            return fail(format!("JSON values nest more than {DEEPEST_JSON} deep"));
        }
    }
    // The parser recurses from a term to the term that defines it, and may copy a context at each level.
    if defined.intersection(&used).count() > MOST_DEFINING_TERMS {
        fail(format!("more than {MOST_DEFINING_TERMS} terms of its contexts define other terms"))
    } else if defined.len() * deepest > MOST_TERM_COPIES {
        fail(format!(
            "the terms of its contexts, times its depth, are more than {MOST_TERM_COPIES}"
        ))
    } else {
        Ok(())
    }
}

/// Checks that XML is whole and within limits. The RDF/XML parser takes a cut-off file for whole.
pub(super) fn check_xml(input: &str, text: &str) -> Result<(), InputError> {
    let mut reader = quick_xml::Reader::from_str(text);
    // For each open element, how many triple terms enclose its content, and how many namespaces.
    let mut open: Vec<(usize, usize)> = Vec::new();
    let mut has_root = false;
    loop {
        let at = reader.buffer_position() as usize;
        let fail = |message: &str| Err(InputError::at(input, text, at, message));
        match reader.read_event() {
            Ok(ref event @ (Event::Start(ref element) | Event::Empty(ref element))) => {
                has_root = true;
                let mut attributes = element.attributes();
                let (mut triple_terms, mut namespaces) = open.last().copied().unwrap_or_default();
                for (attribute, number) in attributes.with_checks(false).flatten().zip(1..) {
                    triple_terms += usize::from(
                        attribute.key.local_name().as_ref() == "parseType"
                            && attribute.value.starts_with(['T', '&']),
                    );
                    namespaces += usize::from(attribute.key.as_namespace_binding().is_some());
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
                } else if namespaces > MOST_NAMESPACES {
                    return fail(&format!("more than {MOST_NAMESPACES} namespaces are in scope"));
                } else if open.len() == DEEPEST_XML {
                    return Err(too_deep(input, text.as_bytes(), at, "elements", DEEPEST_XML));
                }
                open.extend(matches!(event, Event::Start(_)).then_some((triple_terms, namespaces)));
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
