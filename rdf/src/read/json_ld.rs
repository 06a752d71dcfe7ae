//! What a JSON-LD processor drops without a word, and a user should hear about.

use std::collections::BTreeSet;

use json_event_parser::{JsonEvent, SliceJsonParser};
use oxrdf::{Literal, NamedNode, Term};

use crate::GeneralizedTriple;

/// What is wrong with a triple that a lenient parser let through.
pub(super) fn fault(triple: &GeneralizedTriple) -> Option<String> {
    let bad_iri = |iri: &str| Some(format!("<{iri}> is no IRI: {}", NamedNode::new(iri).err()?));
    triple.iter().find_map(|term| match term {
        Term::NamedNode(iri) => bad_iri(iri.as_str()),
        Term::Literal(literal) => match literal.language() {
            Some(tag) => Literal::new_language_tagged_literal("", tag)
                .err()
                .map(|_| format!("{tag:?} is no language tag")),
            None => bad_iri(literal.datatype().as_str()),
        },
        _ => None,
    })
}

/// Shows `visit` each key and each string with the keys above it, outermost first.
fn walk(text: &str, mut visit: impl FnMut(&[String], Option<&str>)) {
    let (mut parser, mut path) = (SliceJsonParser::new(text.as_bytes()), Vec::new());
    loop {
        match parser.parse_next() {
            Ok(JsonEvent::StartObject) => path.push(String::new()),
            Ok(JsonEvent::EndObject) => _ = path.pop(),
            Ok(JsonEvent::ObjectKey(key)) => {
                path.pop();
                path.push(key.into_owned());
                visit(&path, None);
            }
            Ok(JsonEvent::String(string)) => visit(&path, Some(&string)),
            Ok(JsonEvent::Eof) | Err(_) => return,
            Ok(_) => {}
        }
    }
}

/// The keys that are no keyword and no IRI, and that no context of the document defines.
pub(super) fn undefined_keys(text: &str) -> Vec<String> {
    // Under an opaque term, keys are languages, indexes or plain JSON.
    let (mut defined, mut opaque) =
        (BTreeSet::new(), BTreeSet::from(["@context".to_owned(), "@value".to_owned()]));
    walk(text, |path, string| match (path, string) {
        ([.., context, term], None) if context == "@context" => _ = defined.insert(term.clone()),
        (
            [.., context, term, _] | [.., context, term],
            Some("@language" | "@index" | "@id" | "@type" | "@json" | "@value"),
        ) if context == "@context"
            && (path.last().is_some_and(|key| key == "@container")
                || matches!(string, Some("@json" | "@value"))) =>
        {
            _ = opaque.insert(term.clone())
        }
        _ => {}
    });
    let mut undefined = BTreeSet::new();
    if !defined.contains("@vocab") {
        walk(text, |path, string| {
            if let ([above @ .., key], None) = (path, string)
                && !(key.starts_with('@') || key.contains(':') || defined.contains(key))
                && !above.iter().any(|key| opaque.contains(key) || undefined.contains(key))
            {
                undefined.insert(key.clone());
            }
        });
    }
    undefined.into_iter().collect()
}
