//! One run of a query, whose rows the caller pulls.

use std::ops::ControlFlow;
use std::sync::Arc;

use rdfhom_engine::{Arg, Node, Pattern, Spent, Table, UNBOUND, Unknown};
use rdfhom_rdf::{Dictionary, Graph};
use spargebra::Query;

use crate::construct::Triples;
use crate::context::{Context, FailingFilter};
use crate::operators::{Place, Plan, Projection, Slice, Slots};
use crate::planner::{Planner, Unsupported};
use crate::{Closure, Sparql};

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

impl QueryError {
    #[doc(hidden)]
    pub fn no_graph() -> Self {
        Self::Evaluation("only CONSTRUCT and DESCRIBE make a graph".into())
    }
}

pub(crate) struct Run<'a> {
    pub context: Context<'a>,
    plan: Plan<'a>,
    output: Output<'a>,
    /// The row of the plan, or nothing before it is opened.
    solution: Option<Vec<Node>>,
    is_exhausted: bool,
    /// The answer that was pulled last.
    pub answer: Vec<Node>,
}

enum Output<'a> {
    Columns(Vec<Place>),
    Triples(Box<Triples<'a>>),
}

impl<'a> Run<'a> {
    /// `given` has the rows of the query's [`given_table`](crate::planner::given_table).
    pub(crate) fn new(
        query: &Query,
        closure: &'a Closure,
        given: Option<&Table>,
    ) -> Result<Self, Unsupported> {
        let mut planner = Planner::new(closure, query.base_iri().cloned());
        planner.given.extend(given.into_iter().flat_map(Table::rows).map(Vec::from));
        let (Query::Select { pattern, .. }
        | Query::Construct { pattern, .. }
        | Query::Describe { pattern, .. }
        | Query::Ask { pattern, .. }) = query;
        let mut plan = planner.plan(pattern)?;
        let mut columns = Vec::new();
        pattern.on_in_scope_variable(|variable| columns.push(planner.slot(variable)));
        let output = match query {
            Query::Select { .. } => Output::Columns(columns.into_iter().map(Place::Slot).collect()),
            Query::Ask { .. } => {
                plan.keep_only(&Slots::new());
                plan = Slice::plan(plan, 0, 1);
                Output::Columns(Vec::new())
            }
            Query::Construct { template, .. } => {
                Output::Triples(Triples::construct(&mut planner, template).into())
            }
            Query::Describe { .. } => Output::Triples(Triples::describe(closure, columns).into()),
        };
        Ok(Self::start(planner.context, plan, output))
    }

    fn of_pattern(
        closure: &'a Closure,
        terms: &Dictionary,
        pattern: &Pattern,
        answer: &[Arg],
    ) -> Self {
        let mut context = Planner::new(closure, None).context;
        context.substituted = vec![UNBOUND; pattern.variables()];
        let place = |&arg: &Arg| match arg {
            Arg::Var(var) => Place::Slot(var as usize),
            Arg::Node(node) => Place::Node(context.terms.intern(terms.text(node))),
        };
        let output = Output::Columns(answer.iter().map(place).collect());
        let vars = Table::from_cells(1, answer.iter().filter_map(|arg| arg.var()).collect());
        let plan = Projection::plan(closure, closure.adopt(terms, pattern), vars.into_cells());
        Self::start(context, plan, output)
    }

    fn start(context: Context<'a>, plan: Plan<'a>, output: Output<'a>) -> Self {
        Self { context, plan, output, solution: None, is_exhausted: false, answer: Vec::new() }
    }

    pub(crate) fn advance(&mut self) -> Result<bool, Spent> {
        let context = &mut self.context;
        let solution = match &mut self.solution {
            Some(solution) => solution,
            unopened => {
                context.terms.closure.budget.check()?;
                let solution = unopened.insert(vec![UNBOUND; context.substituted.len()]);
                self.plan.operator.open(context, solution)?;
                solution
            }
        };
        self.answer.clear();
        loop {
            context.meter.tick(1)?;
            if let Output::Triples(triples) = &mut self.output
                && let Some(triple) = triples.next(context)?
            {
                self.answer.extend(triple);
                return Ok(true);
            }
            if !self.plan.operator.next(context, solution)? {
                return Ok(false);
            }
            match &mut self.output {
                Output::Triples(triples) => triples.add(context, solution),
                Output::Columns(columns) => {
                    self.answer.extend(columns.iter().map(|place| place.read(solution)));
                    return Ok(true);
                }
            }
        }
    }
}

self_cell::self_cell!(
    struct OwnedRun {
        owner: Arc<Closure>,
        #[not_covariant]
        dependent: Run,
    }
);

/// A query that is being evaluated. It does its work as its rows are pulled, on the caller's thread.
pub struct Evaluation(OwnedRun);

impl std::fmt::Debug for Evaluation {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Evaluation").finish_non_exhaustive()
    }
}

impl Evaluation {
    /// The distinct images of `answer` under the projections of a conceptual graph, which is a
    /// `pattern` over `terms`. A node that a rule invented is never an answer.
    pub fn of_pattern(
        closure: &Closure,
        terms: &Dictionary,
        pattern: &Pattern,
        answer: &[Arg],
    ) -> Self {
        let closure = Arc::new(closure.generalized());
        Self(OwnedRun::new(closure, |closure| Run::of_pattern(closure, terms, pattern, answer)))
    }

    /// Shows `visit` the next row, if there is one. A yes is one row with no columns, and each
    /// triple of a graph is a row of three.
    pub fn next_with<T>(&mut self, visit: impl FnOnce(Row) -> T) -> Result<Option<T>, QueryError> {
        self.0.with_dependent_mut(|_, run| {
            if std::mem::replace(&mut run.is_exhausted, true) {
                return Ok(None);
            }
            match run.advance() {
                Ok(true) => {}
                Ok(false) => return Ok(None),
                Err(Spent) if run.context.has_overlong_string => {
                    return Err(Unknown::StringTooLong.into());
                }
                Err(Spent) => return Err(Unknown::Timeout.into()),
            }
            run.is_exhausted = false;
            let terms = run.context.terms.dictionary();
            let text = |&node: &Node| (node != UNBOUND).then(|| terms.text(node));
            let row: smallvec::SmallVec<[_; 8]> = run.answer.iter().map(text).collect();
            Ok(Some(visit(&row)))
        })
    }

    /// Shows `visit` each further row until it breaks.
    pub fn for_each_row(
        &mut self,
        visit: &mut dyn FnMut(Row) -> ControlFlow<()>,
    ) -> Result<(), QueryError> {
        while self.next_with(&mut *visit)?.is_some_and(|flow| flow.is_continue()) {}
        Ok(())
    }

    /// The next `limit` triples of a `CONSTRUCT` or `DESCRIBE` query.
    pub fn graph(&mut self, limit: usize) -> Result<Graph, QueryError> {
        if self.0.with_dependent(|_, run| matches!(run.output, Output::Columns(_))) {
            return Err(QueryError::no_graph());
        }
        let mut terms = Dictionary::default();
        let mut cells = Vec::new();
        while cells.len() / 3 < limit {
            let add =
                |row: Row| cells.extend(row.iter().flatten().map(|text| terms.intern_text(text)));
            if self.next_with(add)?.is_none() {
                break;
            }
        }
        let prefixes = self.0.borrow_owner().parts.prefixes.clone();
        Ok(Graph::from_parts(terms, Table::from_cells(3, cells), prefixes))
    }

    /// Fails if the rules were stopped before their fixpoint, so that rows may be missing.
    pub fn finished(&self) -> Result<(), Unknown> {
        self.0.borrow_owner().finished()
    }

    /// The filters that have been a type error on every row so far.
    pub fn failing_filters(&self) -> Vec<FailingFilter> {
        self.0.with_dependent(|_, run| run.context.failing_filters())
    }
}

impl Sparql {
    /// Plans the query on `closure`.
    pub fn evaluate(&self, closure: &Arc<Closure>) -> Result<Evaluation, QueryError> {
        if !self.is_conjunctive() {
            closure.finished()?;
        }
        self.evaluate_given(closure, None)
    }

    pub(crate) fn evaluate_given(
        &self,
        closure: &Arc<Closure>,
        given: Option<&Table>,
    ) -> Result<Evaluation, QueryError> {
        let run = self.with_algebra(|query| {
            OwnedRun::try_new(closure.clone(), |closure| Run::new(query, closure, given))
        });
        run.map(Evaluation).map_err(|Unsupported(message)| QueryError::Evaluation(message))
    }

    /// Shows `visit` each row until it breaks.
    pub fn for_each_row(
        &self,
        closure: &Arc<Closure>,
        visit: &mut dyn FnMut(Row) -> ControlFlow<()>,
    ) -> Result<(), QueryError> {
        self.evaluate(closure)?.for_each_row(visit)
    }
}
