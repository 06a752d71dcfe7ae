//! Limits that are checked before a parser can overflow the stack or the memory.

use hashbrown::HashSet;
use json_event_parser::{JsonEvent, SliceJsonParser};
use rdfhom_input::InputError;

use super::scan::{brackets, code_offsets};

pub(super) const DEEPEST_BRACKET: usize = 100_000;
/// How deep triple terms may nest.
pub const DEEPEST_TRIPLE_TERM: usize = 128;
const DEEPEST_JSON: usize = 256;
const MOST_DEFINING_TERMS: usize = 1024;
const MOST_TERM_COPIES: usize = 2_000_000;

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
/// Returns whether the contexts have both scoped contexts and index maps.
pub(super) fn check_json(input: &str, text: &[u8]) -> Result<bool, InputError> {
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
        Ok(defined.contains("@context") && used.contains("@index"))
    }
}
