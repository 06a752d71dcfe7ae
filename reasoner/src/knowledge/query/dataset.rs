//! The graphs on which one query runs.

use std::sync::Arc;

use rdfhom_engine::{Node, Table};
use rdfhom_query::{Closure, Interest};
use rdfhom_rdf::{Dictionary, Graph, Graphs, NamedGraphs, Regime, is_membership_property};
use rdfhom_translators::Remark;

use super::language::{Body, Query};

/// What a query asks of the data. The default is the data as it was loaded.
#[derive(Clone, Debug, Default)]
pub(crate) struct Dataset {
    pub default: DefaultGraph,
    /// The graphs of `FROM NAMED`. Without them, `GRAPH` sees all.
    named: Option<Vec<String>>,
    has_graph_pattern: bool,
}

/// The graph on which reasoning runs. Queries that agree on it share a closure.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct DefaultGraph {
    /// The graphs of `FROM`, if they take the place of the data's default graph.
    pub from: Option<Vec<Node>>,
    /// The properties such as `rdf:_5` that the query names and the data lacks. Their axioms are
    /// endless, so a closure has only those that are called for.
    members: Vec<String>,
}

impl Dataset {
    /// The dataset of `query` among `graphs`, which are over `terms`.
    pub(crate) fn of(
        query: &Query,
        terms: &Dictionary,
        graphs: &NamedGraphs,
        remarks: &mut Vec<Remark>,
    ) -> Self {
        let Body::Sparql(sparql) = &query.body else { return Self::default() };
        let mut dataset = Self { has_graph_pattern: sparql.names_graphs, ..Self::default() };
        let mut interest = Interest::default();
        interest.add_sparql(sparql);
        let iris =
            interest.constants().filter_map(|text| text.strip_prefix('<')?.strip_suffix('>'));
        let members =
            iris.filter(|iri| is_membership_property(iri) && terms.get_iri(iri).is_none());
        dataset.default.members = members.map(str::to_owned).collect();

        if sparql.names_graphs && graphs.is_empty() {
            remarks.push(Remark::NoNamedGraphs(query.name.clone()));
        }
        let loaded = |iri: &str| terms.get_iri(iri).filter(|&name| graphs.has(name));
        let unknown =
            sparql.graphs.iter().filter(|iri| !graphs.is_empty() && loaded(iri).is_none());
        remarks.extend(unknown.map(|iri| Remark::EmptyGraph(query.name.clone(), iri.clone())));
        let Some([from, from_named]) = sparql.dataset() else { return dataset };
        let is_apart = graphs.mode == Graphs::Apart;
        for iri in from.iter().chain(&from_named).filter(|iri| loaded(iri).is_none()) {
            let (query, graph) = (query.name.clone(), iri.to_string());
            remarks.push(if is_apart {
                Remark::EmptyGraph(query, graph)
            } else {
                Remark::IgnoredGraph(query, graph)
            });
        }
        let counts = |iri: &&str| is_apart || loaded(iri).is_some();
        let chosen: Vec<String> =
            from_named.iter().copied().filter(counts).map(str::to_owned).collect();
        let has_from = from.iter().any(counts);
        if has_from || from.is_empty() && !chosen.is_empty() {
            dataset.default.from = Some(from.into_iter().filter_map(loaded).collect());
        }
        if has_from || !chosen.is_empty() {
            dataset.named = Some(chosen);
        }
        dataset
    }

    /// The `closure` of the default graph, with those of `graphs` that the query can see.
    pub(crate) fn around(&self, closure: &Arc<Closure>, graphs: &NamedGraphs) -> Arc<Closure> {
        if !self.has_graph_pattern {
            return closure.clone();
        }
        Arc::new(Closure::clone(closure).with_named_graphs(graphs, self.named.as_deref()))
    }
}

impl DefaultGraph {
    /// The axioms that the query calls for.
    pub(crate) fn axioms(&self, regime: Regime, terms: &mut Dictionary) -> Table {
        if !regime.has_rdf_axioms() {
            return Table::new(3);
        }
        let axioms =
            self.members.iter().flat_map(|iri| regime.membership_axioms(terms.intern_iri(iri)));
        Table::from_rows(axioms.collect())
    }

    /// This graph of `data`, with its rules and over its terms.
    pub(crate) fn select(&self, mut data: Graph, regime: Regime) -> Graph {
        if let Some(names) = &self.from {
            data.triples = data.named.triples_in(names);
        }
        let axioms = self.axioms(regime, &mut data.terms);
        data.triples.merge(&axioms);
        data.into_default_graph()
    }
}
