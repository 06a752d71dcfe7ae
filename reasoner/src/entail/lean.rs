//! The core of a graph: a lean subgraph, from which a regime may then spare more triples.

use rdfhom_engine::{Node, Table, redundant_nodes};
use rdfhom_rdf::{Datatypes, Graph, Regime};

use super::irredundant::irredundant;
use super::suspects::open_terms;
use crate::{Reasoner, ReasoningError};

pub(crate) fn core(reasoner: &Reasoner, graph: Graph) -> Result<Graph, ReasoningError> {
    let mut graph = graph.into_default_graph();
    let (open, used) = (open_terms(graph.terms()), graph.used_terms());
    let quoted = graph.terms.triple_terms().filter(|&(node, _)| used[node as usize]);
    let quoted = Table::from_rows(quoted.map(|(node, [s, p, o])| [node, s, p, o]).collect());
    let removed = redundant_nodes(&[&graph.triples, &quoted], &open, reasoner.budget)
        .map_err(rdfhom_engine::Unknown::from)?;
    let holds_removed = |node: Node| {
        let inner =
            std::iter::successors(graph.terms.parts(node), |parts| graph.terms.parts(parts[2]));
        inner.flatten().chain([node]).any(|node| removed[node as usize])
    };
    graph.triples.retain(|row| !row.iter().any(|&node| holds_removed(node)));
    let is_simple = reasoner.regime == Regime::Simple && reasoner.datatypes == Datatypes::NONE;
    if is_simple && !reasoner.same_as && graph.rules().is_none() {
        Ok(graph)
    } else {
        irredundant(reasoner, graph)
    }
}
