//! The relations over which rules on RDF range.

use rdfhom_engine::materialization::Layout;
use rdfhom_engine::rules::Key;
use rdfhom_engine::{Arg, Atom, Node};

use crate::vocab::TYPE;

/// The relation that holds the triples, as patterns over RDF number it.
pub const TRIPLES: u32 = 0;
/// The relation that holds each triple term, followed by its three parts.
pub const TRIPLE_TERMS: u32 = 1;
/// The relation that pairs each term with itself.
pub const SAME: u32 = 2;

/// The relation that holds each OWL axiom: the number of its form, and four terms.
pub const AXIOMS: u32 = 3;
/// The relation that holds the matches of the first part of a long rule: a number, and two terms.
pub const STAGES: u32 = 4;

/// The columns of these relations.
pub const LAYOUTS: [Layout; 5] = [
    Layout { arity: 3, labels: 0 },
    Layout { arity: 4, labels: 0 },
    Layout { arity: 2, labels: 0 },
    Layout { arity: 5, labels: 1 },
    Layout { arity: 3, labels: 1 },
];

/// The relation, property and class of which the atom is an instance, unless a variable hides them.
/// A part that does not apply is `rdf:type`.
pub fn key(atom: Atom) -> Option<Key> {
    match (atom.relation, atom.args) {
        (TRIPLES, [_, Arg::Node(TYPE), class]) => Some([TRIPLES, TYPE, class.node()?]),
        (TRIPLES, [_, property, _]) => Some([TRIPLES, property.node()?, TYPE]),
        (AXIOMS | STAGES, [label, ..]) => Some([atom.relation, label.node()?, TYPE]),
        (other, _) => Some([other, TYPE, TYPE]),
    }
}

/// The same for a triple.
pub fn key_of_triple([_, predicate, object]: [Node; 3]) -> Key {
    [TRIPLES, predicate, if predicate == TYPE { object } else { TYPE }]
}
