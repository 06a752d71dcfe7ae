//! The terms of Boundz. Stored files rely on every name here.

use super::{Exception, Formula};

pub(super) const BZ: &str = "http://sws.ifi.uio.no/vocab/boundz#";
const STEM: &str = "://sws.ifi.uio.no/vocab/boundz";

pub(super) const RESTRICTIONS: [[&str; 3]; 3] = [
    ["subjectValue", "subjectClass", "subjectNamespace"],
    ["predicateValue", "predicateClass", "predicateNamespace"],
    ["objectValue", "objectClass", "objectNamespace"],
];
pub(super) const EXCEPTIONS: [(&str, Exception); 3] = [
    ("ignoreViolations", Exception::DropTriples),
    ("ignoreSource", Exception::DropSource),
    ("abort", Exception::Abort),
];
pub(super) const SETS: [&str; 2] = ["RDFS", "OWLLD"];
const CLASSES: [&str; 3] = ["BoundedGraph", "Bound", "ExchangeSchema"];
const PROPERTIES: [&str; 7] = [
    "hasBound",
    "hasException",
    "hasSource",
    "hasTarget",
    "saturate",
    "listPayload",
    "listViolations",
];

/// What a term of Boundz or of its library is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    Class,
    Property,
    Bound,
    Exception,
}

pub(super) fn names() -> impl Iterator<Item = &'static str> {
    CLASSES
        .into_iter()
        .chain(PROPERTIES)
        .chain(RESTRICTIONS.into_iter().flatten())
        .chain(EXCEPTIONS.map(|pair| pair.0))
        .chain(SETS)
}

/// `None` for an IRI that does not even look like one of Boundz. Otherwise its local name, and its
/// role unless it is unknown.
pub(super) fn look_up(iri: &str) -> Option<(&str, Option<Role>)> {
    let (scheme, rest) = iri
        .split_once(STEM)
        .filter(|(_, rest)| !["", "#", "/", "Library", "Library#", "Library/"].contains(rest))?;
    let (library, name) = rest.rsplit_once(['#', '/']).unwrap_or(("?", rest));
    let role = match (scheme, library) {
        ("http", "Library") => SETS.contains(&name).then_some(Role::Bound),
        ("http", "") if name.parse::<Formula>().is_ok() => Some(Role::Bound),
        ("http", "") if CLASSES.contains(&name) => Some(Role::Class),
        ("http", "")
            if PROPERTIES.contains(&name) || RESTRICTIONS.as_flattened().contains(&name) =>
        {
            Some(Role::Property)
        }
        ("http", "") => EXCEPTIONS.iter().any(|pair| pair.0 == name).then_some(Role::Exception),
        _ => None,
    };
    Some((name, role))
}
