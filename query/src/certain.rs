//! Conjunctive queries, and their answers from a rewriting.

use std::ops::ControlFlow;
use std::sync::Arc;

use rdfhom_engine::rewriting::Query;
use rdfhom_engine::{Arg, Node, Pattern, Spent, Table, Var};
use rdfhom_rdf::rules::TRIPLES;
use rdfhom_rdf::{Dictionary, Kind};
use spargebra::algebra::{Expression, GraphPattern, OrderExpression};
use spargebra::term::{TermPattern, TriplePattern, Variable};

use crate::planner::given_table;
use crate::sparql::pattern_mut;
use crate::{Closure, Evaluation, QueryError, Sparql};

impl Closure {
    /// The answers of a union of queries over our terms, each after a zero. None has an invented node.
    pub fn certain_answers(&self, queries: &[Query], width: usize) -> Result<Table, Spent> {
        let closure = self.generalized();
        let mut cells = Vec::new();
        for Query { pattern, answer } in queries {
            let vars = Vec::from_iter(answer.iter().filter_map(|arg| arg.var()));
            closure.for_each_match(self.terms(), pattern, &vars, |images| {
                if !vars.iter().any(|&var| self.is_invented(images[var as usize])) {
                    cells.push(0);
                    cells.extend(
                        answer.iter().map(|arg| self.spellings().representative(arg.image(images))),
                    );
                }
                ControlFlow::Continue(())
            })?;
        }
        Ok(Table::from_cells(width + 1, cells))
    }
}

/// The basic graph pattern of a query that only selects from it, and the variables that it selects.
fn conjunction(query: &mut spargebra::Query) -> Option<(&mut GraphPattern, Vec<Variable>)> {
    let selected = match query {
        spargebra::Query::Ask { dataset: None, .. } => Some(Vec::new()),
        spargebra::Query::Select { dataset: None, .. } => None,
        _ => return None,
    };
    below_modifiers(pattern_mut(query), selected)
}

/// `selected` is known once the projection has been passed. A second projection is a subquery.
fn below_modifiers(
    pattern: &mut GraphPattern,
    selected: Option<Vec<Variable>>,
) -> Option<(&mut GraphPattern, Vec<Variable>)> {
    if matches!(pattern, GraphPattern::Bgp { .. }) {
        let mut bound = Vec::new();
        pattern.on_in_scope_variable(|variable| bound.push(variable.clone()));
        let mut selected = selected?;
        selected.retain(|variable| bound.contains(variable));
        return Some((pattern, selected));
    }
    match (pattern, selected) {
        (
            GraphPattern::Slice { inner, .. }
            | GraphPattern::Distinct { inner }
            | GraphPattern::Reduced { inner },
            None,
        ) => below_modifiers(inner, None),
        (GraphPattern::Project { inner, variables }, None) => {
            below_modifiers(inner, Some(variables.clone()))
        }
        (GraphPattern::Project { inner, .. }, Some(none)) if none.is_empty() => {
            below_modifiers(inner, Some(none))
        }
        (GraphPattern::OrderBy { inner, expression }, Some(selected)) => {
            let is_selected = |order: &OrderExpression| {
                let (OrderExpression::Asc(key) | OrderExpression::Desc(key)) = order;
                matches!(key, Expression::Variable(variable) if selected.contains(variable))
            };
            if !expression.iter().all(is_selected) {
                return None;
            }
            below_modifiers(inner, Some(selected))
        }
        _ => None,
    }
}

/// Numbers the terms of a triple pattern, unless it has a triple term. `names` has each variable so far.
pub(crate) fn atom(
    triple: &TriplePattern,
    names: &mut Vec<TermPattern>,
    terms: &mut Dictionary,
) -> Option<[Arg; 3]> {
    let mut arg = |term: &TermPattern| match term {
        TermPattern::Triple(_) => None,
        TermPattern::Variable(_) | TermPattern::BlankNode(_) => {
            if !names.contains(term) {
                names.push(term.clone());
            }
            names.iter().position(|other| other == term).map(|var| Arg::Var(var as Var))
        }
        constant => Some(Arg::Node(terms.intern_text(&constant.to_string()))),
    };
    Some([arg(&triple.subject)?, arg(&triple.predicate.clone().into())?, arg(&triple.object)?])
}

impl Sparql {
    /// The query over `terms`, if it only selects from one basic graph pattern, and perhaps sorts.
    pub fn as_conjunctive(&self, terms: &mut Dictionary) -> Option<Query> {
        self.with_copy(|mut query| {
            let (GraphPattern::Bgp { patterns }, selected) = conjunction(&mut query)? else {
                return None;
            };
            let answer = (0..selected.len() as Var).map(Arg::Var).collect();
            let mut names = Vec::from_iter(selected.into_iter().map(TermPattern::from));
            let mut pattern = Pattern::new();
            for triple in &*patterns {
                pattern.push(TRIPLES, atom(triple, &mut names, terms)?);
            }
            Some(Query { pattern, answer })
        })
    }

    /// Plans such a query on its [`Closure::certain_answers`].
    pub fn evaluate_answers(
        &self,
        closure: &Arc<Closure>,
        mut answers: Table,
    ) -> Result<Evaluation, QueryError> {
        let given = self.with_copy(|mut query| {
            if let Some((pattern, selected)) = conjunction(&mut query) {
                if let GraphPattern::Bgp { patterns } = pattern {
                    let is_subject = |variable: &Variable| {
                        patterns.iter().any(|it| it.subject == variable.clone().into())
                    };
                    let is_illegal = |(variable, &node): (&Variable, &Node)| {
                        closure.terms().kind(node) == Kind::Literal && is_subject(variable)
                    };
                    answers.retain(|row| !selected.iter().zip(&row[1..]).any(is_illegal));
                }
                *pattern = given_table(selected);
            }
            Self::new(query)
        });
        given.evaluate_given(closure, Some(&answers))
    }
}

impl Evaluation {
    /// The rows of [`Closure::certain_answers`].
    pub fn of_answers(closure: &Arc<Closure>, answers: &Table) -> Result<Self, QueryError> {
        let variables = Vec::from_iter(
            (1..answers.arity()).map(|at| Variable::new_unchecked(format!("x{at}"))),
        );
        let pattern =
            GraphPattern::Project { inner: given_table(variables.clone()).into(), variables };
        let query =
            Sparql::new(spargebra::Query::Select { dataset: None, pattern, base_iri: None });
        query.evaluate_given(closure, Some(answers))
    }
}
