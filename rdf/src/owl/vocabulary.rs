use rdfhom_engine::Node;

use super::notation::{ground, iri};
use crate::Dictionary;

/// The numbers that one dictionary has for the terms of OWL which code needs by name.
#[derive(Clone, Copy, Debug)]
#[expect(missing_docs, reason = "each is named after its term")]
pub struct Vocabulary {
    pub thing: Node,
    pub nothing: Node,
    pub class: Node,
    pub equivalent_class: Node,
    pub equivalent_property: Node,
    pub different_from: Node,
    pub complement_of: Node,
}

impl Vocabulary {
    /// Numbers the terms in `terms`.
    pub fn new(terms: &mut Dictionary) -> Self {
        let mut number = |word| terms.intern_iri(&iri(word));
        Self {
            thing: number("Thing"),
            nothing: number("Nothing"),
            class: number("Class"),
            equivalent_class: number("equivalentClass"),
            equivalent_property: number("equivalentProperty"),
            different_from: number("differentFrom"),
            complement_of: number("complementOf"),
        }
    }

    /// What `prp-ap`, `cls-thing` and `cls-nothing1` give, and `dt-type1` of `rdfs:Literal`.
    pub(crate) fn axioms(terms: &mut Dictionary) -> Vec<[Node; 3]> {
        let annotations = "label comment seeAlso isDefinedBy deprecated versionInfo priorVersion \
            backwardCompatibleWith incompatibleWith";
        let typings =
            annotations.split_whitespace().map(|name| format!(", {name} type AnnotationProperty"));
        let text = "Thing type Class, Nothing type Class, Literal type Datatype".to_owned()
            + &String::from_iter(typings);
        ground(&text, terms)
    }
}
