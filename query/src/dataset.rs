//! The closure as spareval sees it: a dataset, and a service that hands joins to the solver.

use std::hash::{Hash, Hasher};
use std::ops::ControlFlow;
use std::sync::{Arc, mpsc};

use oxiri::Iri;
use oxrdf::{Term, Variable};
use rdfhom_engine::{Node, Spent, UNBOUND};
use spareval::{
    InternalQuad, QueryEvaluationError, QuerySolutionIter, QueryableDataset, ServiceHandler,
};
use spargebra::algebra::GraphPattern;

use crate::Closure;
use crate::bgp::Bgp;

/// A term as a query holds it. Two are equal, and so join, when they mean one value.
#[derive(Clone, Debug)]
pub struct Value {
    /// The term of the closure that stands for this meaning, or `UNBOUND` if there is none.
    meaning: Node,
    spelling: Spelling,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Spelling {
    Stored(Node),
    Computed(Arc<Term>),
}

impl Value {
    fn key(&self) -> Result<Node, &Spelling> {
        if self.meaning == UNBOUND { Err(&self.spelling) } else { Ok(self.meaning) }
    }
}

impl PartialEq for Value {
    fn eq(&self, other: &Self) -> bool {
        self.key() == other.key()
    }
}

impl Eq for Value {}

impl Hash for Value {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.key().hash(state);
    }
}

impl<'a> QueryableDataset<'a> for &'a Closure {
    type InternalTerm = Value;
    type Error = Spent;

    fn internal_quads_for_pattern(
        &self,
        subject: Option<&Value>,
        predicate: Option<&Value>,
        object: Option<&Value>,
        graph_name: Option<Option<&Value>>,
    ) -> impl Iterator<Item = Result<InternalQuad<Value>, Spent>> + use<'a> {
        let closure: &'a Closure = self;
        let filter = [subject, predicate, object].map(|value| value.map(|value| value.meaning));
        let can_match = matches!(graph_name, Some(None)) && !filter.contains(&Some(UNBOUND));
        let rows = can_match.then(|| closure.select(filter)).into_iter().flatten();
        let value = |node| Value {
            meaning: closure.spellings().representative(node),
            spelling: Spelling::Stored(node),
        };
        let quads = rows.map(move |row| {
            Ok(InternalQuad {
                subject: value(row[0]),
                predicate: value(row[1]),
                object: value(row[2]),
                graph_name: None,
            })
        });
        self.budget.check().err().map(Err).into_iter().chain(quads)
    }

    fn internalize_term(&self, term: Term) -> Result<Value, Spent> {
        let matching = self.matching(&term.to_string());
        Ok(Value {
            meaning: matching
                .first()
                .map_or(UNBOUND, |&node| self.spellings().representative(node)),
            spelling: Spelling::Computed(Arc::new(term)),
        })
    }

    fn externalize_term(&self, value: Value) -> Result<Term, Spent> {
        Ok(match value.spelling {
            Spelling::Stored(node) => self.terms().term(node),
            Spelling::Computed(term) => Arc::unwrap_or_clone(term),
        })
    }
}

/// Answers a basic graph pattern. spareval has no other hook for a join.
pub(crate) struct Solver(pub Arc<Closure>);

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
        let (closure, (sender, receiver)) = (self.0.clone(), mpsc::sync_channel(4));
        std::thread::spawn(move || {
            let mut batch = Vec::new();
            let result = closure.for_each_match(&bgp.terms, &bgp.pattern, &bgp.all(), |images| {
                batch.push(Ok(vars
                    .iter()
                    .map(|&var| Some(closure.terms().term(images[var as usize])))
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
