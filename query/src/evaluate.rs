//! Evaluating SPARQL: conjunctive queries on the solver alone, and the rest through spareval.

use std::ops::ControlFlow;
use std::sync::Arc;

use hashbrown::HashMap;
use oxrdf::{BlankNode, NamedNode, Term};
use rdfhom_engine::{Table, Unknown, Var};
use rdfhom_rdf::{Dictionary, Graph};
use spareval::{QueryEvaluationError, QueryEvaluator, QueryResults};
use spargebra::Query;
use spargebra::algebra::GraphPattern;

use crate::algebra::{empty_path, walk};
use crate::bgp::Bgp;
use crate::dataset::Solver;
use crate::sparql::pattern_mut;
use crate::{Closure, Sparql};

const SOLVER: &str = "urn:rdfhom:solver";

/// One answer: for each column a term in N-Triples, unless it is unbound.
pub type Row<'a> = &'a [Option<&'a str>];

/// Why a query was not answered in full.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum QueryError {
    /// A budget ran out. The answers so far are right, but there may be more.
    #[error(transparent)]
    Unknown(#[from] Unknown),
    /// The query cannot be evaluated, as when it calls an unknown function.
    #[error("{0}")]
    Evaluation(String),
}

impl From<QueryEvaluationError> for QueryError {
    fn from(error: QueryEvaluationError) -> Self {
        match error {
            QueryEvaluationError::Cancelled | QueryEvaluationError::Dataset(_) => {
                Unknown::Timeout.into()
            }
            other => Self::Evaluation(other.to_string()),
        }
    }
}

/// A query that only selects from one basic graph pattern.
struct Conjunctive {
    bgp: Bgp,
    columns: Vec<Option<Var>>,
    distinct: bool,
    offset: usize,
    limit: usize,
}

impl Conjunctive {
    fn new(query: &Query) -> Option<Self> {
        let (Query::Select { pattern, .. } | Query::Ask { pattern, .. }) = query else {
            return None;
        };
        let (mut pattern, mut offset, mut limit, mut distinct) = (pattern, 0, usize::MAX, false);
        if let GraphPattern::Slice { inner, start, length } = pattern {
            (pattern, offset, limit) = (inner, *start, length.unwrap_or(usize::MAX));
        }
        if let GraphPattern::Distinct { inner } | GraphPattern::Reduced { inner } = pattern {
            (pattern, distinct) = (inner, true);
        }
        let (pattern, variables) = if let GraphPattern::Project { inner, variables } = pattern {
            (&**inner, &**variables)
        } else {
            (pattern, &[][..])
        };
        let GraphPattern::Bgp { patterns } = pattern else { return None };
        let bgp = Bgp::new(patterns);
        let columns = variables
            .iter()
            .filter(|_| matches!(query, Query::Select { .. }))
            .map(|variable| bgp.var(&variable.clone().into()))
            .collect();
        Some(Self {
            bgp,
            columns,
            distinct: distinct || (matches!(query, Query::Ask { .. }) && offset == 0),
            offset,
            limit,
        })
    }

    fn run(
        &self,
        closure: &Closure,
        visit: &mut dyn FnMut(Row) -> ControlFlow<()>,
    ) -> Result<(), Unknown> {
        let answer = if self.distinct {
            self.columns.iter().flatten().copied().collect()
        } else {
            self.bgp.all()
        };
        let (mut row, mut seen, end) =
            (vec![None; self.columns.len()], 0, self.offset.saturating_add(self.limit));
        if self.limit == 0 {
            return Ok(());
        }
        Ok(closure.for_each_match(&self.bgp.terms, &self.bgp.pattern, &answer, |images| {
            seen += 1;
            if seen > self.offset {
                for (cell, var) in row.iter_mut().zip(&self.columns) {
                    *cell = var.map(|var| closure.terms().text(images[var as usize]));
                }
                visit(&row)?;
            }
            if seen == end { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        })?)
    }
}

impl Sparql {
    /// Shows `visit` each row until it breaks. A yes is one row with no columns, and a graph has three.
    pub fn for_each_row(
        &self,
        closure: &Arc<Closure>,
        visit: &mut dyn FnMut(Row) -> ControlFlow<()>,
    ) -> Result<(), QueryError> {
        if let Some(conjunctive) = Conjunctive::new(&self.query) {
            return Ok(conjunctive.run(closure, visit)?);
        }
        // With OPTIONAL, MINUS or an aggregate, an answer from part of the closure could be wrong.
        closure.finished()?;
        let query = self.with_solver(closure);
        let evaluator = QueryEvaluator::new()
            .with_service_handler(NamedNode::new_unchecked(SOLVER), Solver(closure.clone()));
        let rows: Box<dyn Iterator<Item = Result<Vec<Option<Term>>, _>>> =
            match evaluator.prepare(&query).execute(&**closure)? {
                QueryResults::Boolean(holds) => Box::new(holds.then(|| Ok(Vec::new())).into_iter()),
                QueryResults::Solutions(solutions) => {
                    Box::new(solutions.map(|solution| Ok(solution?.values().to_vec())))
                }
                QueryResults::Graph(triples) => Box::new(triples.map(|t| {
                    t.map(|t| [t.subject.into(), t.predicate.into(), t.object].map(Some).into())
                })),
            };
        let mut labels = Labels { terms: closure.terms(), made: HashMap::new() };
        let columns = self.variables().len();
        for row in rows {
            closure.budget.check().map_err(Unknown::from)?;
            let mut texts: Vec<Option<String>> = row?
                .into_iter()
                .map(|term| term.map(|term| labels.relabel(term).to_string()))
                .collect();
            texts.resize(texts.len().max(columns), None);
            if visit(&texts.iter().map(Option::as_deref).collect::<Vec<_>>()).is_break() {
                break;
            }
        }
        Ok(())
    }

    /// The first `limit` triples of a `CONSTRUCT` or `DESCRIBE` query.
    pub fn graph(&self, closure: &Arc<Closure>, limit: usize) -> Result<Graph, QueryError> {
        let (mut terms, mut cells) = (Dictionary::default(), Vec::new());
        self.for_each_row(closure, &mut |row| {
            if cells.len() / 3 == limit {
                return ControlFlow::Break(());
            }
            cells.extend(
                row.iter().flatten().filter(|_| row.len() == 3).map(|text| terms.intern_text(text)),
            );
            ControlFlow::Continue(())
        })?;
        Ok(Graph::from_parts(terms, Table::from_cells(3, cells), closure.parts.prefixes.clone()))
    }

    /// The query, with the solver put on each join that is evaluated once.
    fn with_solver(&self, closure: &Closure) -> Query {
        let mut query = self.query.clone();
        // The parser ties the steps of a path to their neighbours through blank nodes.
        let mut tied = Vec::new();
        walk(pattern_mut(&mut query), true, &mut |pattern, _| {
            if let GraphPattern::Path { subject, object, .. } = pattern {
                tied.extend(
                    [subject.clone(), object.clone()]
                        .into_iter()
                        .filter(|term| matches!(term, spargebra::term::TermPattern::BlankNode(_))),
                );
            }
        });
        walk(pattern_mut(&mut query), true, &mut |pattern, once| {
            if let Some(solutions) = empty_path(pattern, |term| closure.has_vertex(term)) {
                *pattern = solutions;
            }
            let GraphPattern::Bgp { patterns } = pattern else { return };
            let bgp = Bgp::new(patterns);
            let pays = once && patterns.len() > 1;
            if pays && !self.names_graphs && tied.iter().all(|blank| bgp.var(blank).is_none()) {
                *pattern = GraphPattern::Service {
                    name: NamedNode::new_unchecked(SOLVER).into(),
                    inner: Box::new(std::mem::take(pattern)),
                    silent: false,
                };
            }
        });
        query
    }
}

/// Gives the blank nodes that a query makes labels that are the same in every run.
struct Labels<'a> {
    terms: &'a Dictionary,
    made: HashMap<BlankNode, usize>,
}

impl Labels<'_> {
    fn relabel(&mut self, term: Term) -> Term {
        match term {
            Term::BlankNode(blank) if self.terms.get(&blank.to_string()).is_none() => {
                let next = self.made.len() + 1;
                let mut label = format!("made{}", self.made.entry(blank).or_insert(next));
                while self.terms.get(&format!("_:{label}")).is_some() {
                    label.push('_');
                }
                BlankNode::new_unchecked(label).into()
            }
            Term::Triple(triple) => {
                let subject = self
                    .relabel(triple.subject.clone().into())
                    .try_into()
                    .unwrap_or(triple.subject);
                oxrdf::Triple::new(subject, triple.predicate, self.relabel(triple.object)).into()
            }
            other => other,
        }
    }
}
