//! The ids of types and markers.
//!
//! One name can be a concept type, a relation type and a marker, but those sets must be disjoint. So
//! the later ones get a prefix, which a reader drops. It is part of the id, so that it survives a tool
//! that drops our attributes.

use std::borrow::Cow;

use hashbrown::HashSet;
use rdfhom_engine::bg::KnowledgeBase;

pub(crate) const RELATION_PREFIX: &str = "urn:rdfhom:relation:";
pub(crate) const MARKER_PREFIX: &str = "urn:rdfhom:marker:";

/// The id of each name that is not a concept type's, by position in the vocabulary.
pub(crate) struct Ids<'a> {
    pub relation_types: Vec<Cow<'a, str>>,
    pub markers: Vec<Cow<'a, str>>,
}

impl<'a> Ids<'a> {
    /// A file from elsewhere keeps its ids as they are.
    pub(crate) fn new(knowledge: &'a KnowledgeBase) -> Self {
        let vocabulary = &knowledge.vocabulary;
        let is_ours = knowledge.notes.get(KnowledgeBase::VERSION).is_some();
        let id = |name: &'a str, prefix: &str, taken: &HashSet<&str>| {
            if (is_ours && taken.contains(name)) || name.starts_with(prefix) {
                Cow::Owned([prefix, name].concat())
            } else {
                Cow::Borrowed(name)
            }
        };
        let mut taken = HashSet::from_iter(vocabulary.concept_types.iter().map(|kind| &*kind.name));
        let relations = vocabulary.relation_types.iter().map(|kind| &*kind.name);
        let relation_types =
            relations.clone().map(|name| id(name, RELATION_PREFIX, &taken)).collect();
        taken.extend(relations);
        let individuals = vocabulary.individuals.iter();
        let markers = individuals.map(|one| id(&one.name, MARKER_PREFIX, &taken)).collect();
        Self { relation_types, markers }
    }
}
