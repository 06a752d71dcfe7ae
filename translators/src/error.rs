use rdfhom_engine::Node;
use rdfhom_rdf::Graph;

/// Why a graph was not translated. Triples are in N-Triples.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum TranslateError {
    /// T_basic met a predicate that is not an IRI.
    #[error("T_basic cannot carry a predicate that is not an IRI, as in {0}; --via t3 can")]
    BlankPredicate(String),
    /// No translation carries triple terms.
    #[error("conceptual graphs cannot carry a triple term, as in {0}")]
    TripleTerm(String),
    /// A strict T_nat met these triples.
    #[error("these triples lie outside RDFS-:\n{}", .0.join("\n"))]
    NotRdfsMinus(Vec<String>),
    /// T_3 was asked to carry OWL 2 RL.
    #[error("T_3 carries the regimes simple, rdf, rhodf and rdfs, but not owl-rl; --via nat does")]
    UnsupportedRegime,
}

/// The triple in N-Triples, without its dot.
pub fn spell(graph: &Graph, triple: [Node; 3]) -> String {
    triple.map(|node| graph.terms().text(node)).join(" ")
}
