use oxrdf::{Triple, TripleRef};
use rdfhom_rdf::{GeneralizedTriple, Graph};

/// Some triples, in any of the forms that a [`Store`](crate::Store) takes: a [`Graph`], an oxrdf
/// graph, one triple, or a slice, an array or a vector of triples.
#[derive(Clone, Debug)]
pub struct Triples(pub(super) Graph);

impl From<Graph> for Triples {
    fn from(graph: Graph) -> Self {
        Self(graph)
    }
}

impl From<&Graph> for Triples {
    fn from(graph: &Graph) -> Self {
        Self(graph.clone())
    }
}

impl From<&oxrdf::Graph> for Triples {
    fn from(graph: &oxrdf::Graph) -> Self {
        Self(graph.into())
    }
}

impl From<oxrdf::Graph> for Triples {
    fn from(graph: oxrdf::Graph) -> Self {
        (&graph).into()
    }
}

impl From<TripleRef<'_>> for Triples {
    fn from(triple: TripleRef) -> Self {
        Self(Graph::from_iter([triple]))
    }
}

impl From<&Triple> for Triples {
    fn from(triple: &Triple) -> Self {
        triple.as_ref().into()
    }
}

impl From<Triple> for Triples {
    fn from(triple: Triple) -> Self {
        triple.as_ref().into()
    }
}

impl From<GeneralizedTriple> for Triples {
    fn from(triple: GeneralizedTriple) -> Self {
        Self(Graph::from_iter([triple]))
    }
}

impl From<&[Triple]> for Triples {
    fn from(triples: &[Triple]) -> Self {
        Self(triples.iter().map(Triple::as_ref).collect())
    }
}

impl<const N: usize> From<&[Triple; N]> for Triples {
    fn from(triples: &[Triple; N]) -> Self {
        triples[..].into()
    }
}

impl<const N: usize> From<[Triple; N]> for Triples {
    fn from(triples: [Triple; N]) -> Self {
        triples[..].into()
    }
}

impl From<&Vec<Triple>> for Triples {
    fn from(triples: &Vec<Triple>) -> Self {
        triples[..].into()
    }
}

impl From<Vec<Triple>> for Triples {
    fn from(triples: Vec<Triple>) -> Self {
        triples[..].into()
    }
}
