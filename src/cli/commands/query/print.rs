//! The answers of queries, in each style of output.

use std::io::Write;
use std::time::Instant;

use crate::{Answer, Form, Prefixes, QueryError, ResultsError, ResultsFormat, Syntax, each_row};
use anyhow::Result;
use serde_json::{Value, json};

use crate::cli::console::printable;
use crate::cli::json::triple_json;
use crate::cli::output::Output;
use crate::cli::report::Report;
use crate::cli::session::Session;
use crate::cli::status::Status;
use crate::cli::table::Table;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Style {
    Table,
    Results(ResultsFormat),
    Rdf(Syntax),
}

pub(super) struct Printer<'a> {
    /// Whether only the number of answers is printed.
    pub count: bool,
    pub sort: bool,
    pub limit: Option<usize>,
    pub session: &'a Session,
    pub style: Style,
    pub prefixes: Prefixes,
    /// For `--json`, one object for each query.
    pub results: Vec<Value>,
    pub status: Status,
}

impl Printer<'_> {
    /// Prints the answers, and says why some may be missing.
    pub(super) fn print_all<'a>(
        &mut self,
        answers: impl ExactSizeIterator<Item = Answer<'a>>,
        output: &mut Output,
    ) -> Result<Option<QueryError>> {
        let (several, mut unknown) = (answers.len() > 1 && !self.session.options.json, None);
        for (answer, number) in answers.zip(0..) {
            let (query, start) = (answer.query(), Instant::now());
            if several
                && number > 0
                && !self.count
                && self.style != Style::Results(ResultsFormat::Json)
            {
                writeln!(output)?;
            }
            if several && self.style == Style::Table {
                writeln!(output, "{}:", printable(query.name()))?;
            }
            match self.print(&answer, output) {
                Ok(rows) => {
                    self.session.pass_on(answer.remarks());
                    if rows == 0 && query.form() == Form::Boolean && self.status == Status::Yes {
                        self.status = Status::No;
                    }
                    self.session.console.stat(json!({"phase": "query", "name": query.name(), "rows": rows, "seconds": start.elapsed().as_secs_f64()}));
                }
                Err(ResultsError::Query(reason @ QueryError::Unknown(_))) => {
                    (self.status, unknown) = (Status::Unknown, Some(reason))
                }
                Err(ResultsError::Io(error)) => return Err(error.into()),
                Err(error) => return Err(crate::InputError::new(query.name(), None, error).into()),
            }
        }
        Ok(unknown)
    }

    fn print(&mut self, answer: &Answer, output: &mut Output) -> Result<usize, ResultsError> {
        let (query, limit) = (answer.query(), self.limit.unwrap_or(usize::MAX));
        if self.session.options.json {
            return self.collect(answer, limit);
        }
        match (self.style, query.form()) {
            (style, Form::Graph) => {
                let mut graph = answer.graph(limit)?;
                if self.sort {
                    graph = graph.sorted(self.session.budget).map_err(QueryError::from)?;
                }
                match style {
                    _ if self.count => writeln!(output, "{}", graph.len())?,
                    Style::Rdf(syntax) => graph.write(syntax, output).map_err(as_io)?,
                    Style::Table => graph.write(Syntax::Turtle, output).map_err(as_io)?,
                    Style::Results(_) => graph.write(Syntax::NTriples, output).map_err(as_io)?,
                }
                Ok(graph.len())
            }
            _ if self.count => each_row(answer, limit, |_| Ok(()))
                .and_then(|count| Ok(writeln!(output, "{count}").map(|()| count)?)),
            (Style::Results(format), _) => format.write(answer, limit, output),
            (_, Form::Boolean) => answer
                .holds()
                .map_err(Into::into)
                .and_then(|holds| Ok(writeln!(output, "{holds}").map(|()| holds.into())?)),
            _ => {
                let mut table = Table::new(output, query.variables());
                let count =
                    each_row(answer, limit, |row| {
                        table.push(row.iter().map(|text| {
                            self.prefixes.shorten(text.unwrap_or_default()).into_owned()
                        }))
                    });
                table.flush()?;
                count
            }
        }
    }

    fn collect(&mut self, answer: &Answer, limit: usize) -> Result<usize, ResultsError> {
        let (query, mut rows) = (answer.query(), Vec::new());
        let count = match query.form() {
            Form::Graph => answer
                .graph(limit)
                .map(|graph| rows.extend(graph.iter().map(|triple| triple_json(&triple))))
                .map(|()| rows.len())
                .map_err(Into::into),
            _ => each_row(answer, limit, |row| {
                rows.extend((!self.count).then(|| json!(row)));
                Ok(())
            }),
        };
        let mut result = json!({"name": query.name(), "count": count.as_ref().ok()});
        match query.form() {
            Form::Boolean => result["boolean"] = json!(count.as_ref().ok().map(|&count| count > 0)),
            _ if self.count => {}
            Form::Rows => {
                (result["variables"], result["rows"]) = (query.variables().into(), rows.into())
            }
            Form::Graph => result["triples"] = rows.into(),
        }
        self.results.push(result);
        count
    }

    pub(super) fn report(&mut self, unknown: Option<&QueryError>) -> Report {
        let mut report = match (unknown, self.status) {
            (Some(reason), _) => Report::unknown(true, reason),
            (_, Status::No) => Report::new(true, "false", Status::No),
            _ => Report::new(true, "answered", Status::Yes),
        };
        report.field("queries", || std::mem::take(&mut self.results).into());
        report
    }
}

fn as_io(error: crate::WriteError) -> std::io::Error {
    if let crate::WriteError::Io(error) = error { error } else { std::io::Error::other(error) }
}
