//! A query on a store, and its rows.

use std::ops::Index;
use std::sync::Arc;

use oxrdf::Term;
use rdfhom_engine::Budget;
use rdfhom_query::{Closure, Evaluation, Form, QueryError, Row};
use rdfhom_rdf::{GeneralizedTriple, Graph, parse_canonical};
use rdfhom_translators::Remark;

use super::limits::Limits;
use crate::knowledge::{Entry, filter_remarks};

/// A query that has been read, with the state of the store on which it runs.
#[derive(Clone, Debug)]
pub struct PreparedQuery {
    entry: Arc<Entry>,
    variables: Arc<[String]>,
    closure: Arc<Closure>,
    remarks: Vec<Remark>,
    limits: Limits,
    usual_budget: Budget,
}

impl PreparedQuery {
    pub(super) fn new(
        entry: Entry,
        closure: Arc<Closure>,
        remarks: Vec<Remark>,
        limits: Limits,
        usual_budget: Budget,
    ) -> Self {
        let variables = entry.query.variables().into();
        Self { entry: Arc::new(entry), variables, closure, remarks, limits, usual_budget }
    }

    /// What kind of answer it has.
    pub fn form(&self) -> Form {
        self.entry.query.form()
    }

    /// The names of the columns.
    pub fn variables(&self) -> &[String] {
        &self.variables
    }

    /// What was noticed when it was read, such as a `FROM` that names no loaded graph.
    pub fn remarks(&self) -> &[Remark] {
        &self.remarks
    }

    /// Whether there is a row. That is the answer to an `ASK`.
    pub fn holds(&self) -> Result<bool, QueryError> {
        Ok(self.rows().next().transpose()?.is_some())
    }

    /// The triples that a `CONSTRUCT` or a `DESCRIBE` makes.
    pub fn graph(&self) -> Result<Graph, QueryError> {
        let graph = self.evaluate().and_then(|mut evaluation| evaluation.graph(usize::MAX));
        graph.map_err(|error| blame(&self.limits, error))
    }

    /// The rows, which are computed as they are pulled. A yes is one row with no columns, and each
    /// triple of a graph is a row of `subject`, `predicate` and `object`.
    pub fn rows(&self) -> Rows {
        let variables = match self.form() {
            Form::Graph => ["subject", "predicate", "object"].map(String::from).into(),
            _ => self.variables.clone(),
        };
        Rows {
            evaluation: self.evaluate(),
            variables,
            has_ended: false,
            limits: self.limits.clone(),
        }
    }

    /// The triples of one match that gives the `row` of terms, which [`Snapshot::explain`] can then
    /// prove. `None` if no match gives it.
    ///
    /// [`Snapshot::explain`]: crate::Snapshot::explain
    pub fn grounds(&self, row: &[Option<Term>]) -> Result<Option<Grounds>, QueryError> {
        let texts = Vec::from_iter(row.iter().map(|cell| cell.as_ref().map(Term::to_string)));
        let texts = Vec::from_iter(texts.iter().map(Option::as_deref));
        let found = self.entry.grounds(&self.limited(), &texts);
        let found = found.map_err(|error| blame(&self.limits, error))?;
        Ok(found.map(|found| Grounds {
            triples: found
                .triples
                .iter()
                .map(|it| it.each_ref().map(|text| parse_canonical(text)))
                .collect(),
            is_partial: found.is_partial,
        }))
    }

    fn limited(&self) -> Arc<Closure> {
        Arc::new(Closure::clone(&self.closure).with_budget(self.limits.budget(self.usual_budget)))
    }

    fn evaluate(&self) -> Result<Evaluation, QueryError> {
        self.entry.evaluate(&self.limited())
    }
}

/// The triples on which one answer of a query rests.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Grounds {
    /// The images of the query's triple patterns, and a route for each of its paths.
    pub triples: Vec<GeneralizedTriple>,
    /// Whether the answer also rests on a subquery, on `MINUS`, or on other matches in its group.
    pub is_partial: bool,
}

fn blame(limits: &Limits, error: QueryError) -> QueryError {
    match error {
        QueryError::Unknown(unknown) => limits.blame(unknown).into(),
        other => other,
    }
}

/// The rows of a query. An error ends them: those before it are right, but there may be more.
#[derive(Debug)]
pub struct Rows {
    evaluation: Result<Evaluation, QueryError>,
    variables: Arc<[String]>,
    has_ended: bool,
    /// They keep alive the token that the evaluation watches.
    limits: Limits,
}

impl Rows {
    /// What the evaluation has noticed so far, such as a filter that was a type error on every row.
    pub fn remarks(&self) -> Vec<Remark> {
        self.evaluation.as_ref().map(filter_remarks).unwrap_or_default()
    }

    /// Shows `visit` the next row as N-Triples text, which is quicker than making terms of it.
    pub fn next_with<T>(&mut self, visit: impl FnOnce(Row) -> T) -> Option<Result<T, QueryError>> {
        if self.has_ended {
            return None;
        }
        let next = self.pull(visit);
        self.has_ended = !matches!(next, Ok(Some(_)));
        next.map_err(|error| blame(&self.limits, error)).transpose()
    }

    fn pull<T>(&mut self, visit: impl FnOnce(Row) -> T) -> Result<Option<T>, QueryError> {
        let evaluation = self.evaluation.as_mut().map_err(|error| error.clone())?;
        let next = evaluation.next_with(visit)?;
        if next.is_none() {
            evaluation.finished()?;
        }
        Ok(next)
    }
}

impl Iterator for Rows {
    type Item = Result<Solution, QueryError>;

    fn next(&mut self) -> Option<Self::Item> {
        let variables = self.variables.clone();
        self.next_with(|row| Solution {
            variables,
            terms: row.iter().map(|cell| cell.map(parse_canonical)).collect(),
        })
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
