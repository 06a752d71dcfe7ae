//! What a model keeps under OWL 2 RL.

use std::sync::Arc;

use rdfhom_engine::{Equalities, Node, NodeMap, Table};
use rdfhom_rdf::Dictionary;
use rdfhom_rdf::owl::{Trivial, Vocabulary};
use rdfhom_rdf::vocab::{FIRST, REST, SAME_AS};

use super::compile::Compiler;

#[derive(Clone, Debug)]
pub(crate) struct Owl {
    pub vocabulary: Vocabulary,
    pub compiler: Compiler,
    /// What closures and queries leave out, unless they show all.
    pub trivial: Option<Trivial>,
    /// A member of each class of equals that has grown since the rules last ran.
    pub merged: Vec<Node>,
    /// Whether something could notice that each term is the same as itself, and whether a rule says so.
    pub needs_reflexivity: bool,
    pub has_reflexivity: bool,
    /// Whether something could notice that the names of different values are different.
    pub needs_differences: bool,
    /// The values that have a name. The first `compared` are known to differ.
    pub named_values: Arc<Vec<Node>>,
    pub compared: usize,
    pub is_named_value: NodeMap<bool>,
    /// Pairs that were stated to differ, and may have become one term since.
    pub differences: Arc<Vec<[Node; 2]>>,
}

impl Owl {
    pub(crate) fn new(terms: &mut Dictionary) -> Self {
        Self {
            vocabulary: Vocabulary::new(terms),
            compiler: Compiler::new(terms),
            trivial: None,
            merged: Vec::new(),
            needs_reflexivity: false,
            has_reflexivity: false,
            needs_differences: false,
            named_values: Arc::default(),
            compared: 0,
            is_named_value: NodeMap::default(),
            differences: Arc::default(),
        }
    }

    /// Notes that `triples` are stated.
    pub(crate) fn state(&mut self, triples: &Table) {
        if let Some(trivial) = &mut self.trivial {
            trivial.state(triples);
        }
        for row in triples.rows().filter(|row| row[1] == self.vocabulary.different_from) {
            Arc::make_mut(&mut self.differences).push([row[0], row[2]]);
        }
    }

    /// Notes that `triples` are no longer stated.
    pub(crate) fn retract(&mut self, triples: &Table) {
        if let Some(trivial) = &mut self.trivial {
            trivial.retract(triples);
        }
        let different = self.vocabulary.different_from;
        if triples.rows().any(|row| row[1] == different) {
            Arc::make_mut(&mut self.differences)
                .retain(|&[a, b]| !triples.contains(&[a, different, b]));
        }
    }

    /// Is shown each new triple.
    pub(crate) fn notice(&mut self, triples: &[[Node; 3]], equalities: &Equalities) {
        let [first, rest, same, different] = [FIRST, REST, SAME_AS, self.vocabulary.different_from]
            .map(|node| equalities.representative(node));
        for &[subject, predicate, object] in triples {
            if predicate == first || predicate == rest {
                self.compiler.lists_have_changed |= self.compiler.is_cell.get(subject);
            }
            // An axiom about one of the two properties can read its triples.
            self.needs_reflexivity |= subject == same || object == same;
            self.needs_differences |= subject == different || object == different;
        }
    }
}
