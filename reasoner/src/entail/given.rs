//! What holds before any rule is applied: the axioms, and what terms are just by being used.

use bitvec::vec::BitVec;
use rdfhom_engine::{Node, Table};
use rdfhom_rdf::vocab::*;
use rdfhom_rdf::{Graph, Kind, Regime, Region, is_membership_property};

use super::Model;
use super::trace::Why;

impl Model<'_> {
    /// Adds the axioms, and what holds of a term just because it is `used`.
    pub(super) fn add_axioms(&mut self, mut used: BitVec, stated: &BitVec, rdf_12: bool) {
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
            // These follow, but stating them spares the tuned closure a second pass over the data.
            let implied: Vec<_> = axioms
                .iter()
                .filter(|_| self.trace.is_none())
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
            (full && terms.kind(node) == Kind::Triple).then(|| add(PROPOSITION));
            self.values
                .region(node)
                .inspect(|region| types[region.index()].iter().for_each(|&class| add(class)));
        }
        if let Some(trace) = &mut self.trace {
            axioms.iter().for_each(|&axiom| {
                trace.derive(
                    axiom,
                    if axiom[1..] == [TYPE, DATATYPE] { Why::Pattern("rdfs1") } else { Why::Axiom },
                    &[],
                )
            });
            self.graph.rows().iter().chain(&axioms).for_each(|&triple| {
                trace.derive([triple[1], TYPE, PROPERTY], Why::Pattern("rdfD2"), &[triple])
            });
            let name = |class| match class {
                PROPERTY => "triple-term",
                RESOURCE => "rdfs4",
                PROPOSITION => "rdfs14",
                _ => "rdfD1",
            };
            typings
                .iter()
                .for_each(|&typing| trace.derive(typing, Why::Pattern(name(typing[2])), &[]));
        }
        let mut added = Table::from_rows(typings);
        added.merge(&Table::from_rows(axioms));
        self.graph.triples.merge(&added);
    }
}

/// Whether the terms in use include anything that RDF 1.2 introduced.
pub(super) fn uses_rdf_12(graph: &Graph, used: &BitVec) -> bool {
    let terms = &graph.terms;
    let is_directional = |node: usize| {
        matches!(terms.bytes(node as Node), [b'"', .., b'-', b'-', b'l' | b'r', b't', b'r' | b'l'])
    };
    [REIFIES, PROPOSITION, DIR_LANG_STRING].iter().any(|&node| used[node as usize])
        || terms.triple_terms().any(|(node, _)| used[node as usize])
        || used.iter_ones().any(is_directional)
}
