//! The store as spareval sees it: a dataset, and a service that hands joins to the solver.

use std::ops::ControlFlow;
use std::sync::{Arc, mpsc};

use oxiri::Iri;
use oxrdf::{Term, Variable};
use rdfhom_engine::{Node, Spent};
use spareval::{
    InternalQuad, QueryEvaluationError, QuerySolutionIter, QueryableDataset, ServiceHandler,
};
use spargebra::algebra::GraphPattern;

use super::Store;
use super::bgp::Bgp;

/// A term of the store, or one that only the query knows.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Value {
    Stored(Node),
    Computed(Arc<Term>),
}

impl<'a> QueryableDataset<'a> for &'a Store {
    type InternalTerm = Value;
    type Error = Spent;

    fn internal_quads_for_pattern(
        &self,
        subject: Option<&Value>,
        predicate: Option<&Value>,
        object: Option<&Value>,
        graph_name: Option<Option<&Value>>,
    ) -> impl Iterator<Item = Result<InternalQuad<Value>, Spent>> + use<'a> {
        let node = |value: &Value| if let Value::Stored(node) = value { *node } else { Node::MAX };
        let filter = [subject, predicate, object].map(|value| value.map(node));
        let rows = (graph_name == Some(None))
            .then(|| self.graph.triples.select(&filter))
            .into_iter()
            .flatten();
        let quads = rows.map(|row| {
            let [subject, predicate, object] = [0, 1, 2].map(|column| Value::Stored(row[column]));
            Ok(InternalQuad { subject, predicate, object, graph_name: None })
        });
        self.budget.check().err().map(Err).into_iter().chain(quads)
    }

    fn internalize_term(&self, term: Term) -> Result<Value, Spent> {
        Ok(self
            .graph
            .terms
            .get(&term.to_string())
            .map_or_else(|| Value::Computed(Arc::new(term)), Value::Stored))
    }

    fn externalize_term(&self, value: Value) -> Result<Term, Spent> {
        Ok(match value {
            Value::Stored(node) => self.graph.terms.term(node),
            Value::Computed(term) => Arc::unwrap_or_clone(term),
        })
    }
}

/// Answers a basic graph pattern. spareval has no other hook for a join.
pub(super) struct Solver(pub Arc<Store>);

const ROWS_PER_BATCH: usize = 256;

impl ServiceHandler for Solver {
    type Error = Spent;

    fn handle(
        &self,
        pattern: &GraphPattern,
        _: Option<&Iri<String>>,
    ) -> Result<QuerySolutionIter<'static>, Spent> {
        let bgp = if let GraphPattern::Bgp { patterns } = pattern {
            Bgp::new(patterns)
        } else {
            Bgp::default()
        };
        let (variables, vars): (Vec<Variable>, Vec<_>) = bgp.variables().unzip();
        // The solver pushes rows and spareval pulls them, so a thread stands between the two.
        let (store, (sender, receiver)) = (self.0.clone(), mpsc::sync_channel(4));
        std::thread::spawn(move || {
            let mut batch = Vec::new();
            let result = store.for_each_match(&bgp.terms, &bgp.pattern, &bgp.all(), |images| {
                batch.push(Ok(vars
                    .iter()
                    .map(|&var| Some(store.graph.terms.term(images[var as usize])))
                    .collect()));
                let is_abandoned = batch.len() == ROWS_PER_BATCH
                    && sender.send(std::mem::take(&mut batch)).is_err();
                if is_abandoned { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
            });
            batch.extend(result.err().map(|_| Err(QueryEvaluationError::Cancelled)));
            _ = sender.send(batch);
        });
        Ok(QuerySolutionIter::from_tuples(variables.into(), receiver.into_iter().flatten()))
    }
}
