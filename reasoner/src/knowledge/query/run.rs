//! Running one query on a closure.

use std::ops::ControlFlow;

use rdfhom_engine::{Arg, Node, Problem, Unknown, Var};
use rdfhom_query::{Form, QueryError, Row};
use rdfhom_rdf::{Dictionary, Graph};

use super::{Backend, Body, Plan, Query};
use crate::knowledge::projection::finished;

/// One query, ready to run.
#[derive(Clone, Copy, Debug)]
pub struct Answer<'a> {
    pub(super) query: &'a Query,
    pub(super) plan: Option<&'a Plan>,
    pub(super) backend: &'a Backend,
}

impl<'a> Answer<'a> {
    /// The query.
    pub fn query(&self) -> &'a Query {
        self.query
    }

    /// Shows `visit` each row until it breaks. A yes is one row with no columns.
    ///
    /// A conceptual graph gives each distinct answer once, and never a node that a rule invented.
    pub fn for_each_row(
        &self,
        mut visit: impl FnMut(Row) -> ControlFlow<()>,
    ) -> Result<(), QueryError> {
        let mut stopped = false;
        let mut visit = |row: Row| {
            stopped = visit(row).is_break() || self.query.form() == Form::Boolean;
            if stopped { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        };
        match (&self.query.body, self.plan, self.backend) {
            (Body::Sparql(sparql), _, Backend::Rdf(closure)) => {
                sparql.for_each_row(closure, &mut visit)?
            }
            (_, Some(plan), backend) => plan.run(backend, &mut visit)?,
            _ => {}
        }
        Ok(match self.backend {
            _ if stopped => Ok(()),
            Backend::Rdf(closure) => closure.finished(),
            Backend::Projection { saturation, .. } => finished(saturation),
        }?)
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
        match (&self.query.body, self.backend) {
            (Body::Sparql(sparql), Backend::Rdf(closure)) if sparql.form() == Form::Graph => {
                sparql.graph(closure, limit)
            }
            _ => Err(QueryError::Evaluation("only CONSTRUCT and DESCRIBE make a graph".into())),
        }
    }
}

impl Plan {
    fn run(
        &self,
        backend: &Backend,
        visit: &mut dyn FnMut(Row) -> ControlFlow<()>,
    ) -> Result<(), Unknown> {
        let vars: Vec<Var> = self.answer.iter().filter_map(|arg| arg.var()).collect();
        let mut row = vec![None; self.answer.len()];
        let is_invented = |node: Node| match backend {
            Backend::Rdf(closure) => closure.is_invented(node),
            Backend::Projection { first_invented, .. } => node >= *first_invented,
        };
        let mut show = |images: &[Node], terms, constants| {
            if vars.iter().any(|&var| is_invented(images[var as usize])) {
                return ControlFlow::Continue(());
            }
            for (cell, arg) in row.iter_mut().zip(&self.answer) {
                *cell = Some(Dictionary::text(
                    if arg.var().is_some() { terms } else { constants },
                    arg.image(images),
                ));
            }
            visit(&row)
        };
        Ok(match backend {
            Backend::Rdf(closure) => {
                closure.for_each_generalized_match(&self.terms, &self.pattern, &vars, |images| {
                    show(images, closure.terms(), &self.terms)
                })
            }
            Backend::Projection { terms, saturation, budget, .. } => {
                // Each name of a thing that has several is an answer.
                let (mut pattern, mut target, names) = (
                    saturation.facts.rewrite(&self.pattern),
                    saturation.facts.target(),
                    saturation.names(),
                );
                let relation = target.push([&names]);
                let alias = |&var: &Var| {
                    if saturation.facts.equalities().is_empty() {
                        var
                    } else {
                        pattern.add_variable()
                    }
                };
                let distinct: Vec<Var> = vars
                    .iter()
                    .copied()
                    .collect::<std::collections::BTreeSet<_>>()
                    .into_iter()
                    .collect();
                let aliases: Vec<Var> = distinct.iter().map(alias).collect();
                let renamed: Vec<_> = distinct
                    .iter()
                    .copied()
                    .zip(aliases.iter().copied())
                    .filter(|(var, alias)| var != alias)
                    .collect();
                renamed
                    .iter()
                    .for_each(|&(var, alias)| pattern.push(relation, [var, alias].map(Arg::Var)));
                let mut named = Vec::new();
                Problem::new(&pattern, &target).with_budget(*budget).for_each_distinct(
                    &aliases,
                    |images| {
                        images.clone_into(&mut named);
                        renamed
                            .iter()
                            .for_each(|&(var, alias)| named[var as usize] = images[alias as usize]);
                        show(&named, terms, terms)
                    },
                )
            }
        }?)
    }
}
