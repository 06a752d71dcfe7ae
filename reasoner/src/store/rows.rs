//! A query on a store, and its rows.

use std::ops::{ControlFlow, Index};
use std::sync::{Arc, mpsc};

use oxrdf::Term;
use rdfhom_engine::{Budget, CancellationToken};
use rdfhom_input::{Input, InputError};
use rdfhom_query::{Closure, Form, QueryError};
use rdfhom_rdf::{Graph, ReadOptions, parse_canonical};

use super::limits::{Limits, STACK_SIZE, with_large_stack};
use crate::{Answer, Knowledge, Query, read_queries};

/// Evaluation runs this many rows ahead of the caller at the most.
const ROWS_AHEAD: usize = 256;

/// A query that has been read, with the state of the store on which it runs.
#[derive(Clone, Debug)]
pub struct PreparedQuery {
    /// It is parsed again on a large stack, for even dropping a deep query needs one.
    text: Arc<str>,
    /// Empty but for the prefixes and the universal types.
    context: Arc<Knowledge>,
    form: Form,
    variables: Arc<[String]>,
    closure: Closure,
    limits: Limits,
    usual_budget: Budget,
}

fn parse(text: &str, context: &Knowledge) -> Result<Query, InputError> {
    let input = Input::from_text("the query", text);
    let mut remarks = Vec::new();
    let mut queries = read_queries(input, context, &ReadOptions::default(), &mut remarks)?;
    match queries.pop() {
        Some(query) if queries.is_empty() && remarks.is_empty() => Ok(query),
        _ => Err(InputError::new("the query", None, "it must be one query, and nothing else")),
    }
}

impl PreparedQuery {
    pub(super) fn new(
        text: &str,
        context: Knowledge,
        closure: Closure,
        limits: Limits,
        usual_budget: Budget,
    ) -> Result<Self, InputError> {
        let context = Arc::new(context);
        let describe = |query: Query| (query.form(), query.variables().into());
        let (form, variables) = with_large_stack(|| parse(text, &context).map(describe))?;
        Ok(Self { text: text.into(), context, form, variables, closure, limits, usual_budget })
    }

    /// What kind of answer it has.
    pub fn form(&self) -> Form {
        self.form
    }

    /// The names of the columns.
    pub fn variables(&self) -> &[String] {
        &self.variables
    }

    /// Whether there is a row. That is the answer to an `ASK`.
    pub fn holds(&self) -> Result<bool, QueryError> {
        self.evaluate(self.limits.budget(self.usual_budget), |answer| answer.holds())
    }

    /// The triples that a `CONSTRUCT` or a `DESCRIBE` makes.
    pub fn graph(&self) -> Result<Graph, QueryError> {
        self.evaluate(self.limits.budget(self.usual_budget), |answer| answer.graph(usize::MAX))
    }

    /// The rows, which are computed as they are pulled. A yes is one row with no columns, and each
    /// triple of a graph is a row of `subject`, `predicate` and `object`.
    pub fn rows(&self) -> Rows {
        let (sender, receiver) = mpsc::sync_channel(ROWS_AHEAD);
        let abandoned = CancellationToken::new();
        let query = self.clone();
        let token = abandoned.clone();
        let failures = sender.clone();
        // The solver pushes rows and the caller pulls them, so a thread stands between the two.
        let thread = std::thread::Builder::new().stack_size(STACK_SIZE).spawn(move || {
            let budget = query.limits.budget(query.usual_budget).watching(&token);
            let variables = match query.form {
                Form::Graph => ["subject", "predicate", "object"].map(String::from).into(),
                _ => query.variables.clone(),
            };
            let send = |row: rdfhom_query::Row| {
                let terms = row.iter().map(|cell| cell.map(parse_canonical)).collect();
                let sent = sender.send(Ok(Solution { variables: variables.clone(), terms }));
                if sent.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
            };
            if let Err(error) = query.evaluate(budget, |answer| answer.for_each_row(send)) {
                _ = sender.send(Err(error));
            }
        });
        let thread = thread.inspect_err(|error| {
            _ = failures
                .send(Err(QueryError::Evaluation(format!("no thread could be started: {error}"))));
        });
        Rows { receiver, thread: thread.ok(), abandoned }
    }

    fn evaluate<T>(
        &self,
        budget: Budget,
        call: impl FnOnce(Answer) -> Result<T, QueryError>,
    ) -> Result<T, QueryError> {
        let result = with_large_stack(|| {
            budget.check().map_err(rdfhom_engine::Unknown::from)?;
            let query = parse(&self.text, &self.context)
                .map_err(|error| QueryError::Evaluation(error.to_string()))?;
            let answers = self.context.answer_in(query, self.closure.clone().with_budget(budget));
            call(answers.first())
        });
        result.map_err(|error| match error {
            QueryError::Unknown(unknown) => self.limits.blame(unknown).into(),
            other => other,
        })
    }
}

/// The rows of a query. An error ends them: those before it are right, but there may be more.
/// Dropping them stops the evaluation.
#[derive(Debug)]
pub struct Rows {
    receiver: mpsc::Receiver<Result<Solution, QueryError>>,
    thread: Option<std::thread::JoinHandle<()>>,
    abandoned: CancellationToken,
}

impl Iterator for Rows {
    type Item = Result<Solution, QueryError>;

    fn next(&mut self) -> Option<Self::Item> {
        self.receiver.recv().ok().or_else(|| {
            let has_failed = self.thread.take()?.join().is_err();
            has_failed.then(|| Err(QueryError::Evaluation("the evaluation broke off".into())))
        })
    }
}

impl Drop for Rows {
    fn drop(&mut self) {
        self.abandoned.cancel();
    }
}

/// One row of a query. `row["x"]` is the term of `?x`, and panics if that is unbound.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Solution {
    variables: Arc<[String]>,
    terms: Vec<Option<Term>>,
}

impl Solution {
    /// The term of the variable, which is named without its `?`, if it is bound.
    pub fn get(&self, variable: &str) -> Option<&Term> {
        self.terms[self.variables.iter().position(|name| name == variable)?].as_ref()
    }

    /// The names of the columns.
    pub fn variables(&self) -> &[String] {
        &self.variables
    }

    /// The term in each column, unless it is unbound.
    pub fn values(&self) -> &[Option<Term>] {
        &self.terms
    }

    /// The bound variables with their terms.
    pub fn iter(&self) -> impl Iterator<Item = (&str, &Term)> {
        let cells = self.variables.iter().zip(&self.terms);
        cells.filter_map(|(name, term)| Some((&**name, term.as_ref()?)))
    }
}

impl Index<&str> for Solution {
    type Output = Term;

    #[expect(clippy::panic, reason = "indexing has no other way to fail")]
    fn index(&self, variable: &str) -> &Term {
        self.get(variable).unwrap_or_else(|| panic!("?{variable} is not bound in this row"))
    }
}
