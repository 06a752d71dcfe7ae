//! A [`Graph`] as the default graph of a dataset.

use oxrdf::{GraphName, GraphNameRef, NamedOrBlankNode, Quad, QuadRef, Term};
use rdfhom_engine::{Node, Table};

use crate::{Dictionary, Graph, Graphs, NamedGraphs, Prefixes, triples_of};

impl Graph {
    /// The dataset whose default graph is the union of the triples `unnamed` and the quads `named`.
    #[doc(hidden)]
    pub fn from_quads(terms: Dictionary, unnamed: Table, named: Table) -> Self {
        let mut graph = Self::from_parts(terms, Table::new(3), Prefixes::default());
        graph.triples = graph.named.add(unnamed, named, |_| false);
        graph
    }

    /// Whether it carries named graphs.
    pub fn has_named_graphs(&self) -> bool {
        !self.named.is_empty()
    }

    /// The names of its named graphs.
    pub fn graph_names(&self) -> Vec<NamedOrBlankNode> {
        let names = self.named.names().into_iter();
        names.filter_map(|name| self.terms.term(name).try_into().ok()).collect()
    }

    /// The legal triples of the unnamed graph, and then those of each named graph.
    pub fn quads(&self) -> impl Iterator<Item = Quad> {
        self.by_graph().into_iter().flat_map(move |(name, triples)| {
            let name: GraphName = match name.map(|name| self.terms.term(name)) {
                Some(Term::NamedNode(iri)) => iri.into(),
                Some(Term::BlankNode(blank)) => blank.into(),
                _ => GraphName::DefaultGraph,
            };
            (0..triples.len()).filter_map(move |row| {
                Some(self.terms.triple(triples.as_rows()[row])?.in_graph(name.clone()))
            })
        })
    }

    /// The same dataset, with the default graph that `graphs` asks for.
    #[must_use]
    pub fn with_graphs(mut self, graphs: Graphs) -> Self {
        if graphs != self.named.mode {
            let old = std::mem::replace(&mut self.named, NamedGraphs::new(graphs));
            self.named.declare(old.declared().iter().copied());
            let quads = old.quads().clone().into_table();
            self.triples = self.named.add(old.unnamed(&self.triples), quads, |_| false);
        }
        self
    }

    /// The default graph alone.
    #[must_use]
    pub fn into_default_graph(self) -> Self {
        Self { named: NamedGraphs::new(self.named.mode), ..self }
    }

    /// The triples of all graphs, as one graph.
    #[must_use]
    pub fn into_union(mut self) -> Self {
        if self.named.mode == Graphs::Apart {
            self.triples.merge(&triples_of(self.named.quads().rows()));
        }
        self.into_default_graph()
    }

    /// The unnamed graph, and then each named graph with its name.
    #[doc(hidden)]
    pub fn by_graph(&self) -> Vec<(Option<Node>, Table)> {
        let name_first = self.named.quads().rows().map(|quad| [quad[3], quad[0], quad[1], quad[2]]);
        let quads = Table::from_rows(name_first.collect());
        let mut rest: &[[Node; 4]] = quads.as_rows();
        let mut graphs = vec![(None, self.named.unnamed(&self.triples))];
        for name in self.named.names() {
            let (own, later) = rest.split_at(rest.partition_point(|quad| quad[0] == name));
            graphs.push((Some(name), triples_of(own.iter().map(|quad| &quad[1..]))));
            rest = later;
        }
        graphs
    }
}

/// The default graph is the union of all graphs.
impl<'a> FromIterator<QuadRef<'a>> for Graph {
    fn from_iter<I: IntoIterator<Item = QuadRef<'a>>>(quads: I) -> Self {
        let mut terms = Dictionary::default();
        let (mut unnamed, mut named) = (Vec::new(), Vec::new());
        for QuadRef { subject, predicate, object, graph_name } in quads {
            let [s, p, o] =
                [subject.into(), predicate.into(), object].map(|term| terms.intern(term));
            match graph_name {
                GraphNameRef::DefaultGraph => unnamed.push([s, p, o]),
                name => named.push([s, p, o, terms.intern_text(&name.to_string())]),
            }
        }
        Self::from_quads(terms, Table::from_rows(unnamed), Table::from_rows(named))
    }
}

impl From<&oxrdf::Dataset> for Graph {
    fn from(dataset: &oxrdf::Dataset) -> Self {
        dataset.iter().collect()
    }
}
