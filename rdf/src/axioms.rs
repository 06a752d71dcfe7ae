//! The axiomatic triples of RDF and RDFS.

use rdfhom_engine::Node;

use crate::Regime;
use crate::vocab::*;

/// Each property of RDFS with its domain and its range.
const SIGNATURES: [[Node; 3]; 16] = [
    [TYPE, RESOURCE, CLASS],
    [DOMAIN, PROPERTY, CLASS],
    [RANGE, PROPERTY, CLASS],
    [SUB_PROPERTY_OF, PROPERTY, PROPERTY],
    [SUB_CLASS_OF, CLASS, CLASS],
    [SUBJECT, STATEMENT, RESOURCE],
    [PREDICATE, STATEMENT, RESOURCE],
    [OBJECT, STATEMENT, RESOURCE],
    [FIRST, LIST, RESOURCE],
    [REST, LIST, LIST],
    [LABEL, RESOURCE, LITERAL],
    [COMMENT, RESOURCE, LITERAL],
    [MEMBER, RESOURCE, RESOURCE],
    [SEE_ALSO, RESOURCE, RESOURCE],
    [IS_DEFINED_BY, RESOURCE, RESOURCE],
    [VALUE, RESOURCE, RESOURCE],
];

fn signature([property, domain, range]: [Node; 3]) -> [[Node; 3]; 2] {
    [[property, DOMAIN, domain], [property, RANGE, range]]
}

impl Regime {
    /// The axioms that do not depend on the graph, with those of RDF 1.2 if asked for.
    #[doc(hidden)]
    pub fn axioms(self, rdf_12: bool) -> Vec<[Node; 3]> {
        let mut axioms = self.membership_axioms(FIRST_MEMBER);
        if self.has_rdf_axioms() {
            axioms.extend(
                [TYPE, SUBJECT, PREDICATE, OBJECT, FIRST, REST, VALUE].map(|p| [p, TYPE, PROPERTY]),
            );
            axioms.push([NIL, TYPE, LIST]);
            axioms.extend(rdf_12.then_some([REIFIES, TYPE, PROPERTY]));
        }
        if self == Self::Rdfs {
            axioms.extend(SIGNATURES.into_iter().flat_map(signature));
            axioms.extend([ALT, BAG, SEQ].map(|class| [class, SUB_CLASS_OF, CONTAINER]));
            axioms.push([MEMBERSHIP_PROPERTY, SUB_CLASS_OF, PROPERTY]);
            axioms.push([DATATYPE, SUB_CLASS_OF, CLASS]);
            axioms.push([IS_DEFINED_BY, SUB_PROPERTY_OF, SEE_ALSO]);
            if rdf_12 {
                axioms.extend(signature([REIFIES, RESOURCE, PROPOSITION]));
                axioms.push([PROPOSITION, SUB_CLASS_OF, RESOURCE]);
            }
        }
        axioms
    }

    /// The axioms about one of `rdf:_1`, `rdf:_2` and so on.
    #[doc(hidden)]
    pub fn membership_axioms(self, property: Node) -> Vec<[Node; 3]> {
        let mut axioms =
            Vec::from_iter(self.has_rdf_axioms().then_some([property, TYPE, PROPERTY]));
        if self == Self::Rdfs {
            axioms.push([property, TYPE, MEMBERSHIP_PROPERTY]);
            axioms.extend(signature([property, RESOURCE, RESOURCE]));
        }
        axioms
    }
}

/// Whether `iri` is one of `rdf:_1`, `rdf:_2` and so on.
pub fn is_membership_property(iri: &str) -> bool {
    let number = iri.strip_prefix(RDF).and_then(|local| local.strip_prefix('_'));
    number
        .is_some_and(|n| n.starts_with(|c| c != '0') && n.bytes().all(|byte| byte.is_ascii_digit()))
}
