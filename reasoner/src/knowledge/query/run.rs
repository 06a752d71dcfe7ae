//! Running one query on a closure.

use std::collections::BTreeSet;
use std::ops::ControlFlow;
use std::sync::{Arc, PoisonError};

use hashbrown::HashSet;
use rdfhom_engine::bg::Saturation;
use rdfhom_engine::{Arg, Budget, Node, Problem, Unknown, Var, rewriting};
use rdfhom_query::{Closure, Evaluation, Form, QueryError, Row};
use rdfhom_rdf::Graph;
use rdfhom_translators::Remark;

use super::{Backend, Body, Entry, Plan, Query};
use crate::knowledge::projection::finished;

/// One query, ready to run.
#[derive(Clone, Copy, Debug)]
pub struct Answer<'a> {
    pub(super) entry: &'a Entry,
    pub(super) backend: &'a Backend,
}

impl<'a> Answer<'a> {
    /// The query.
    pub fn query(&self) -> &'a Query {
        &self.entry.query
    }

    /// Shows `visit` each row until it breaks. A yes is one row with no columns.
    ///
    /// A conceptual graph gives each distinct answer once, and never a node that a rule invented.
    pub fn for_each_row(
        &self,
        mut visit: impl FnMut(Row) -> ControlFlow<()>,
    ) -> Result<(), QueryError> {
        let is_boolean = self.query().form() == Form::Boolean;
        let mut stopped = false;
        let mut visit = |row: Row| {
            stopped = visit(row).is_break() || is_boolean;
            if stopped { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        };
        let finished = match self.backend {
            Backend::Rdf(closure) => {
                self.evaluate(closure, |evaluation| evaluation.for_each_row(&mut visit))?;
                closure.finished()
            }
            Backend::Projection { terms, saturation, first_invented, budget } => {
                let own = Vec::from_iter(self.entry.plan.as_ref().map(Plan::as_query));
                let queries =
                    self.entry.rewriting.as_ref().map_or(&own, |rewriting| &rewriting.queries);
                let mut row = Vec::new();
                project_union(queries, saturation, *first_invented, *budget, |nodes| {
                    row.clear();
                    row.extend(nodes.iter().map(|&node| Some(terms.text(node))));
                    visit(&row)
                })?;
                finished(saturation)
            }
        };
        match &self.entry.rewriting {
            _ if stopped => Ok(()),
            Some(rewriting) if !rewriting.is_complete => Err(Unknown::EndlessRewriting.into()),
            _ => Ok(finished?),
        }
    }

    /// Whether there is a row.
    pub fn holds(&self) -> Result<bool, QueryError> {
        let mut holds = false;
        self.for_each_row(|_| {
            holds = true;
            ControlFlow::Break(())
        })?;
        Ok(holds)
    }

    /// The first `limit` triples that a query of the form [`Form::Graph`] makes.
    pub fn graph(&self, limit: usize) -> Result<Graph, QueryError> {
        match self.backend {
            Backend::Rdf(closure) => self.evaluate(closure, |evaluation| evaluation.graph(limit)),
            Backend::Projection { .. } => Err(QueryError::no_graph()),
        }
    }

    /// What the last run noticed, such as a filter that was a type error on every row.
    pub fn remarks(&self) -> Vec<Remark> {
        self.entry.remarks.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    fn evaluate<T>(
        &self,
        closure: &Arc<Closure>,
        pull: impl FnOnce(&mut Evaluation) -> Result<T, QueryError>,
    ) -> Result<T, QueryError> {
        let mut evaluation = self.entry.evaluate(closure)?;
        let result = pull(&mut evaluation)?;
        *self.entry.remarks.lock().unwrap_or_else(PoisonError::into_inner) =
            filter_remarks(&evaluation);
        Ok(result)
    }
}

pub(crate) fn filter_remarks(evaluation: &Evaluation) -> Vec<Remark> {
    let filters = evaluation.failing_filters();
    filters.iter().map(|filter| Remark::FailingFilter(filter.to_string())).collect()
}

impl Entry {
    pub(crate) fn evaluate(&self, closure: &Arc<Closure>) -> Result<Evaluation, QueryError> {
        if let Some(rewriting) = &self.rewriting {
            let width = rewriting.queries.first().map_or(0, |query| query.answer.len());
            let answers =
                closure.certain_answers(&rewriting.queries, width).map_err(Unknown::from)?;
            return match &self.query.body {
                Body::Sparql(sparql) => sparql.evaluate_answers(closure, answers),
                Body::Graph(_) => Evaluation::of_answers(closure, &answers),
            };
        }
        match (&self.query.body, &self.plan) {
            (Body::Sparql(sparql), _) => sparql.evaluate(closure),
            (_, Some(plan)) => {
                Ok(Evaluation::of_pattern(closure, &plan.terms, &plan.pattern, &plan.answer))
            }
            (Body::Graph(_), None) => unreachable!("a conceptual graph has a plan"),
        }
    }
}

/// Shows `visit` each distinct answer of any of `queries`.
fn project_union(
    queries: &[rewriting::Query],
    saturation: &Saturation,
    first_invented: Node,
    budget: Budget,
    mut visit: impl FnMut(&[Node]) -> ControlFlow<()>,
) -> Result<(), Unknown> {
    let mut seen: HashSet<rdfhom_engine::Row> = HashSet::new();
    let mut flow = ControlFlow::Continue(());
    for query in queries {
        project(query, saturation, first_invented, budget, |row| {
            if queries.len() == 1 || seen.insert(row.into()) {
                flow = visit(row);
            }
            flow
        })?;
        if flow.is_break() {
            break;
        }
    }
    Ok(())
}

/// Shows `visit` each distinct answer that holds no invented node.
fn project(
    query: &rewriting::Query,
    saturation: &Saturation,
    first_invented: Node,
    budget: Budget,
    mut visit: impl FnMut(&[Node]) -> ControlFlow<()>,
) -> Result<(), Unknown> {
    let mut pattern = saturation.facts.rewrite(&query.pattern);
    let mut target = saturation.facts.target();
    let names = saturation.names();
    let relation = target.push([&names]);
    let mut answer = query.answer.clone();
    let mut distinct = Vec::new();
    for var in BTreeSet::<Var>::from_iter(query.answer.iter().filter_map(|arg| arg.var())) {
        if saturation.facts.equalities().is_empty() {
            distinct.push(var);
            continue;
        }
        // Each name of a thing that has several is an answer.
        let alias = pattern.add_variable();
        pattern.push(relation, [var, alias].map(Arg::Var));
        for arg in answer.iter_mut().filter(|arg| arg.var() == Some(var)) {
            *arg = Arg::Var(alias);
        }
        distinct.push(alias);
    }
    let mut row = Vec::new();
    let problem = Problem::new(&pattern, &target).with_budget(budget);
    Ok(problem.for_each_distinct(&distinct, |images| {
        if distinct.iter().any(|&var| images[var as usize] >= first_invented) {
            return ControlFlow::Continue(());
        }
        row.clear();
        row.extend(answer.iter().map(|arg| arg.image(images)));
        visit(&row)
    })?)
}
