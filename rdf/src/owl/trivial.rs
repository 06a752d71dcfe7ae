use std::sync::Arc;

use rdfhom_engine::{Node, Table};

use super::vocabulary::Vocabulary;
use crate::vocab::{DOMAIN, RANGE, SAME_AS, SUB_CLASS_OF, SUB_PROPERTY_OF, TYPE};

/// Tells the triples that OWL 2 RL gives and that say nothing.
#[derive(Clone, Debug)]
pub struct Trivial {
    owl: Vocabulary,
    /// What follows from the empty graph.
    axioms: Arc<Table>,
    /// The few classes that those name.
    axiom_classes: Vec<Node>,
    /// The trivial triples that are stated, and so are shown.
    stated: Arc<Table>,
}

impl Trivial {
    /// None is stated yet.
    pub fn new(owl: Vocabulary, axioms: Arc<Table>) -> Self {
        let axiom_classes =
            Table::from_cells(1, axioms.rows().map(|row| row[2]).collect()).into_cells();
        Self { owl, axioms, axiom_classes, stated: Arc::new(Table::new(3)) }
    }

    #[inline]
    fn is_trivial(&self, [subject, predicate, object]: [Node; 3]) -> bool {
        let owl = &self.owl;
        match predicate {
            TYPE => {
                object == owl.thing
                    || self.axiom_classes.contains(&object)
                        && self.axioms.contains(&[subject, TYPE, object])
            }
            SUB_CLASS_OF => subject == object || object == owl.thing || subject == owl.nothing,
            DOMAIN | RANGE => object == owl.thing,
            SAME_AS | SUB_PROPERTY_OF => subject == object,
            _ => {
                subject == object
                    && [owl.equivalent_class, owl.equivalent_property].contains(&predicate)
            }
        }
    }

    /// Whether `triple` is trivial and not stated.
    #[inline]
    pub fn hides(&self, triple: [Node; 3]) -> bool {
        self.is_trivial(triple) && !self.stated.contains(&triple)
    }

    /// Notes that `triples` are stated.
    pub fn state(&mut self, triples: &Table) {
        let trivial = triples.as_rows().iter().copied().filter(|&triple| self.hides(triple));
        let trivial = Table::from_rows(trivial.collect());
        if !trivial.is_empty() {
            Arc::make_mut(&mut self.stated).merge(&trivial);
        }
    }

    /// Notes that `triples` are no longer stated.
    pub fn retract(&mut self, triples: &Table) {
        if triples.rows().any(|row| self.stated.contains(row)) {
            Arc::make_mut(&mut self.stated).subtract(triples);
        }
    }
}
