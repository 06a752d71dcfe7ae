//! Checking the terms that a lenient parser lets through, and mending those that can be.

use std::fmt::Write;

use oxiri::Iri;
use oxrdf::{BlankNode, Literal, Term};

use super::blanks;
use crate::vocab::RDF;

/// How much dirt a block has.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Counts {
    pub bad_triples: u64,
    pub broken: u64,
    pub encoded_iris: u64,
    pub kept_tags: u64,
}

/// What is wrong with a term.
#[derive(Debug)]
pub(super) struct Flaw {
    pub message: String,
    /// The part that is to blame, by which the place may be found.
    pub culprit: String,
}

impl Flaw {
    /// Where `text` first spells the culprit, or as much of its end as it does spell.
    pub(super) fn offset_in(&self, text: &str) -> Option<usize> {
        let ends =
            self.culprit.match_indices(['/', '#', ':']).map(|(at, _)| &self.culprit[at + 1..]);
        [&*self.culprit]
            .into_iter()
            .chain(ends)
            .filter(|end| !end.is_empty())
            .find_map(|end| text.find(end))
    }
}

/// The term in canonical N-Triples. If it `mends` a flaw, that is counted.
pub(super) fn clean(
    term: &Term,
    mends: bool,
    is_written: &dyn Fn(&str) -> bool,
    counts: &mut Counts,
) -> Result<String, Flaw> {
    match term {
        Term::NamedNode(iri) => clean_iri(iri.as_str(), mends, counts),
        Term::BlankNode(blank) => {
            let label = blank.as_str();
            let is_legal = BlankNode::new(label).is_ok() && !label.contains(':');
            let is_kept = is_legal && (!blanks::looks_random(label) || is_written(label));
            Ok(if is_kept { blank.to_string() } else { blanks::unlabelled(label) })
        }
        Term::Literal(literal) => clean_literal(literal, mends, counts),
        Term::Triple(triple) => {
            let mut clean = |term: Term| clean(&term, mends, is_written, counts);
            let subject = clean(triple.subject.clone().into())?;
            let predicate = clean(triple.predicate.clone().into())?;
            Ok(format!("<<( {subject} {predicate} {} )>>", clean(triple.object.clone())?))
        }
    }
}

fn clean_iri(iri: &str, mends: bool, counts: &mut Counts) -> Result<String, Flaw> {
    let Err(error) = Iri::parse(iri) else { return Ok(format!("<{iri}>")) };
    if mends && let Some(encoded) = encode(iri) {
        counts.encoded_iris += 1;
        return Ok(format!("<{encoded}>"));
    }
    Err(Flaw { message: format!("<{iri}> is no IRI: {error}"), culprit: iri.into() })
}

/// The IRI with each character percent-encoded that may not stand where it does.
fn encode(iri: &str) -> Option<String> {
    let (scheme, rest) = iri.split_once(':')?;
    let mut encoded = format!("{scheme}:");
    let mut rest = rest;
    if let Some(after) = rest.strip_prefix("//") {
        let (authority, path) = after.split_at(after.find(['/', '?', '#']).unwrap_or(after.len()));
        encoded.push_str("//");
        if Iri::parse(format!("x://{authority}")).is_ok() {
            encoded.push_str(authority);
        } else {
            push_encoded(&mut encoded, authority, ":@");
        }
        rest = path;
    }
    match rest.split_once('#') {
        Some((path, fragment)) => {
            push_encoded(&mut encoded, path, "");
            encoded.push('#');
            push_encoded(&mut encoded, fragment, "#");
        }
        None => push_encoded(&mut encoded, rest, ""),
    }
    Iri::parse(encoded).ok().map(Iri::into_inner)
}

fn push_encoded(encoded: &mut String, part: &str, also: &str) {
    for (at, character) in part.char_indices() {
        let is_allowed = match character {
            '%' => part
                .as_bytes()
                .get(at + 1..at + 3)
                .is_some_and(|digits| digits.iter().all(u8::is_ascii_hexdigit)),
            _ if character.is_ascii() => {
                character.is_ascii_graphic()
                    && !"<>\"{}|\\^`[]".contains(character)
                    && !also.contains(character)
            }
            _ => Iri::parse(format!("x:{character}")).is_ok(),
        };
        if is_allowed {
            encoded.push(character);
            continue;
        }
        for byte in character.encode_utf8(&mut [0; 4]).bytes() {
            _ = write!(encoded, "%{byte:02X}");
        }
    }
}

fn clean_literal(literal: &Literal, mends: bool, counts: &mut Counts) -> Result<String, Flaw> {
    let string = Literal::new_simple_literal(literal.value()).to_string();
    let Some(written) = literal.language() else {
        let datatype = literal.datatype().as_str();
        if matches!(datatype.strip_prefix(RDF), Some("langString" | "dirLangString")) {
            let message = format!("a literal of the datatype <{datatype}> needs a language tag");
            return Err(Flaw { message, culprit: datatype.into() });
        }
        if literal.datatype() == oxrdf::vocab::xsd::STRING {
            return Ok(string);
        }
        return Ok(format!("{string}^^{}", clean_iri(datatype, mends, counts)?));
    };
    // An empty `xml:lang` says that there is no language.
    if written.is_empty() {
        return Ok(string);
    }
    let mut tag = written.to_ascii_lowercase();
    if let Err(error) = Literal::new_language_tagged_literal("", &tag) {
        tag = tag.trim().replace('_', "-");
        if !(mends && can_be_spelled(&tag)) {
            return Err(Flaw {
                message: format!("{written:?} is no language tag: {error}"),
                culprit: written.into(),
            });
        }
        counts.kept_tags += 1;
    }
    Ok(match literal.direction() {
        Some(direction) => format!("{string}@{tag}--{direction}"),
        None => format!("{string}@{tag}"),
    })
}

/// The text with `-` for `_` in the language tag of its last literal, which no parser takes otherwise.
pub(super) fn with_hyphens(text: &[u8]) -> Option<Vec<u8>> {
    let start = text.iter().rposition(|byte| matches!(byte, b'"' | b'\''))? + 1;
    let is_in_tag = |byte: &&u8| byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'-');
    let length = text[start..].strip_prefix(b"@")?.iter().take_while(is_in_tag).count();
    let mut mended = text.to_vec();
    for byte in mended[start..=start + length].iter_mut().filter(|byte| **byte == b'_') {
        *byte = b'-';
    }
    (mended != text).then_some(mended)
}

/// Whether the grammar of N-Triples has room for the tag.
fn can_be_spelled(tag: &str) -> bool {
    tag.split('-').enumerate().all(|(number, part)| {
        !part.is_empty()
            && part
                .bytes()
                .all(|byte| byte.is_ascii_alphabetic() || number > 0 && byte.is_ascii_digit())
    })
}
