//! What a user should know about the OWL in a graph.

use rdfhom_rdf::owl::{Survey, count_axioms};
use rdfhom_rdf::{Graph, Regime};
use rdfhom_translators::{Remark, spell};

use crate::Reasoner;

/// The axioms of `graph` that `reasoner` does not use, or not in full.
pub(crate) fn remarks(reasoner: &Reasoner, graph: &Graph) -> Vec<Remark> {
    if reasoner.regime != Regime::OwlRl {
        let count = count_axioms(graph, !reasoner.same_as);
        return Vec::from_iter((count > 0).then_some(Remark::OwlIgnored(count, reasoner.regime)));
    }
    let Survey { outside, broken_lists } = Survey::new(graph);
    let broken =
        |(fault, triple): (&str, _)| Remark::BrokenList(spell(graph, triple), fault.into());
    let mut remarks: Vec<Remark> = broken_lists.into_iter().map(broken).collect();
    if !outside.is_empty() {
        let spelled =
            outside.into_iter().map(|(kind, triple)| (kind, graph.terms().generalized(triple)));
        remarks.push(Remark::OutsideProfile(spelled.collect()));
    }
    remarks
}
