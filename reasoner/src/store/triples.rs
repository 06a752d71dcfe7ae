use oxrdf::{Quad, QuadRef, Triple, TripleRef};
use rdfhom_rdf::{GeneralizedTriple, Graph};

/// Some triples, in any of the forms that a [`Store`](crate::Store) takes: a [`Graph`], an oxrdf
/// graph, one triple, or a slice, an array or a vector of triples. The same goes for quads
/// and an oxrdf dataset.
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

impl From<&oxrdf::Dataset> for Triples {
    fn from(dataset: &oxrdf::Dataset) -> Self {
        Self(dataset.into())
    }
}

impl From<oxrdf::Dataset> for Triples {
    fn from(dataset: oxrdf::Dataset) -> Self {
        (&dataset).into()
    }
}

impl From<QuadRef<'_>> for Triples {
    fn from(quad: QuadRef) -> Self {
        Self(Graph::from_iter([quad]))
    }
}

impl From<&Quad> for Triples {
    fn from(quad: &Quad) -> Self {
        quad.as_ref().into()
    }
}

impl From<Quad> for Triples {
    fn from(quad: Quad) -> Self {
        quad.as_ref().into()
    }
}

impl From<&[Quad]> for Triples {
    fn from(quads: &[Quad]) -> Self {
        Self(quads.iter().map(Quad::as_ref).collect())
    }
}

impl<const N: usize> From<&[Quad; N]> for Triples {
    fn from(quads: &[Quad; N]) -> Self {
        quads[..].into()
    }
}

impl<const N: usize> From<[Quad; N]> for Triples {
    fn from(quads: [Quad; N]) -> Self {
        quads[..].into()
    }
}

impl From<&Vec<Quad>> for Triples {
    fn from(quads: &Vec<Quad>) -> Self {
        quads[..].into()
    }
}

impl From<Vec<Quad>> for Triples {
    fn from(quads: Vec<Quad>) -> Self {
        quads[..].into()
    }
}
