//! The closure of a graph under a regime, with equal terms merged: its canonical model.

use std::collections::BTreeMap;

use bitvec::vec::BitVec;
use hashbrown::HashMap;
use rdfhom_engine::{Node, Table};

use super::clash::{ClashKind, Conflict};
use super::values::Values;
use crate::datatype::{Region, Space};
use crate::vocab::*;
use crate::{Graph, Reasoner, Regime, Unknown, closure, is_membership_property};

/// What a model is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Purpose {
    /// To be matched against: one term stands for each value, and unnamed values have witnesses.
    Entailment,
    /// To be written out: each literal keeps its spelling, and there are no witnesses.
    Closure,
}

#[derive(Clone, Debug)]
pub(crate) struct Model<'a> {
    pub reasoner: &'a Reasoner,
    pub graph: Graph,
    pub values: Values,
    /// For each term that was merged into another, that other one, which may be merged in turn.
    pub(super) merged: HashMap<Node, Node>,
    /// Whether the triples still mention a merged term.
    pub(super) stale: bool,
    /// What reasoning by cases has assumed about the values of terms.
    pub(super) assumed: BTreeMap<Node, Space>,
    /// The terms that are values of which it is still open in which cell they lie.
    pub(super) open: Vec<(Node, Space)>,
    pub conflicts: Vec<Conflict>,
}

impl<'a> Model<'a> {
    /// The graph with its axioms, taken towards a question that mentions the terms `towards`.
    pub(crate) fn new(
        reasoner: &'a Reasoner,
        mut graph: Graph,
        towards: &[Node],
        purpose: Purpose,
    ) -> Self {
        let (regime, mut recognized) = (reasoner.regime, reasoner.datatypes);
        let (merged, assumed, open, conflicts) = Default::default();
        if !regime.has_rdf_axioms() && recognized == crate::Datatypes::NONE {
            return Self {
                reasoner,
                graph,
                values: Values::default(),
                merged,
                stale: false,
                assumed,
                open,
                conflicts,
            };
        }
        let stated = graph.used_terms();
        let mut used = stated.clone();
        towards.iter().for_each(|&node| used.set(node as usize, true));
        let rdf_12 = uses_rdf_12(&graph, &used);
        if regime.has_rdf_axioms() {
            recognized = recognized.with_strings(rdf_12);
        }
        let mut values = Values::new(recognized, &mut graph.terms);
        let wants_witnesses = regime.has_rdf_axioms() && purpose == Purpose::Entailment;
        let witnesses = if wants_witnesses {
            values.witnesses(recognized, &mut graph.terms)
        } else {
            Vec::new()
        };
        used.resize(graph.terms.len(), false);
        witnesses.into_iter().for_each(|node| used.set(node as usize, true));
        values.interpret(recognized, &graph.terms, &used);

        // An ill-typed literal of the question denotes nothing, so nothing holds of it.
        values.ill_typed.retain(|&node| {
            used.set(node as usize, stated.get(node as usize).is_some_and(|bit| *bit));
            used[node as usize]
        });
        let mut model =
            Self { reasoner, graph, values, merged, stale: false, assumed, open, conflicts };
        model.report_ill_typed();
        if regime.has_rdf_axioms() {
            model.add_axioms(used, &stated, rdf_12);
        }
        if purpose == Purpose::Entailment {
            std::mem::take(&mut model.values.synonyms)
                .into_iter()
                .for_each(|(a, b)| model.merge(a, b));
        }
        model
    }

    /// Draws all consequences.
    pub(crate) fn settle(&mut self) -> Result<(), Unknown> {
        let Reasoner { regime, budget, .. } = *self.reasoner;
        loop {
            budget.check()?;
            self.rewrite_merged();
            if regime.has_schema() {
                closure::close(
                    &mut self.graph.triples,
                    self.graph.terms.len(),
                    regime == Regime::Rdfs,
                    budget,
                )?;
            }
            let size = self.graph.len();
            if regime.has_rdf_axioms() {
                self.reason_on_value_spaces();
            }
            if self.reasoner.same_as {
                self.merge_same_as();
            }
            self.share_with_vocabulary();
            if self.is_inconsistent() || (size == self.graph.len() && !self.stale) {
                return Ok(());
            }
        }
    }

    /// Whether there is a conflict, and the user has not asked to ignore it.
    pub(crate) fn is_inconsistent(&self) -> bool {
        !self.conflicts.is_empty() && !self.reasoner.ignore_inconsistency
    }

    fn report_ill_typed(&mut self) {
        if self.values.ill_typed.is_empty() {
            return;
        }
        let mut unreported: hashbrown::HashSet<Node> =
            self.values.ill_typed.iter().copied().collect();
        for &triple in self.graph.rows() {
            let inner =
                std::iter::successors(Some(triple), |triple| self.graph.terms.parts(triple[2]));
            if inner.flatten().filter(|node| unreported.remove(node)).count() > 0 {
                self.conflicts
                    .push(Conflict { kind: ClashKind::IllTypedLiteral, triples: vec![triple] });
            }
        }
    }

    /// Adds the axioms, and what holds of a term just because it is `used`.
    fn add_axioms(&mut self, mut used: BitVec, stated: &BitVec, rdf_12: bool) {
        let (regime, terms) = (self.reasoner.regime, &self.graph.terms);
        let full = regime == Regime::Rdfs;
        let mut axioms = regime.axioms(rdf_12);
        for node in used.iter_ones().map(|node| node as Node) {
            if terms.iri(node).is_some_and(is_membership_property) {
                axioms.extend(regime.membership_axioms(node));
            }
        }
        if full {
            axioms.extend(
                self.values.datatypes.iter().map(|&(datatype, _)| [datatype, TYPE, DATATYPE]),
            );
            // These follow, but stating them spares the closure a second pass over the data.
            let implied: Vec<_> = axioms
                .iter()
                .filter_map(|&[subject, predicate, class]| match (predicate, class) {
                    (TYPE, DATATYPE) => Some([subject, SUB_CLASS_OF, LITERAL]),
                    (TYPE, MEMBERSHIP_PROPERTY) => Some([subject, SUB_PROPERTY_OF, MEMBER]),
                    _ => None,
                })
                .collect();
            axioms.extend(implied);
        }
        axioms.as_flattened().iter().for_each(|&node| used.set(node as usize, true));

        let mut is_predicate = vec![false; terms.len()];
        let quoted = terms
            .triple_terms()
            .filter(|&(node, _)| stated.get(node as usize).is_some_and(|bit| *bit));
        let triples =
            self.graph.rows().iter().chain(&axioms).copied().chain(quoted.map(|(_, parts)| parts));
        triples.for_each(|triple| is_predicate[triple[1] as usize] = true);
        let types: Vec<Vec<Node>> =
            Region::all().map(|region| self.values.types_of(region.space()).collect()).collect();

        let mut typings = Vec::new();
        for node in used.iter_ones().map(|node| node as Node) {
            let mut add = |class| typings.push([node, TYPE, class]);
            is_predicate[node as usize].then(|| add(PROPERTY));
            full.then(|| add(RESOURCE));
            (full && terms.kind(node) == crate::Kind::Triple).then(|| add(PROPOSITION));
            self.values
                .region(node)
                .inspect(|region| types[region.index()].iter().for_each(|&class| add(class)));
        }
        let mut added = Table::from_rows(typings);
        added.merge(&Table::from_rows(axioms));
        self.graph.triples.merge(&added);
    }
}

/// Whether the terms in use include anything that RDF 1.2 introduced.
fn uses_rdf_12(graph: &Graph, used: &BitVec) -> bool {
    let terms = &graph.terms;
    let is_directional = |node: usize| {
        matches!(terms.bytes(node as Node), [b'"', .., b'-', b'-', b'l' | b'r', b't', b'r' | b'l'])
    };
    [REIFIES, PROPOSITION, DIR_LANG_STRING].iter().any(|&node| used[node as usize])
        || terms.triple_terms().any(|(node, _)| used[node as usize])
        || used.iter_ones().any(is_directional)
}
