use std::io::{IsTerminal, Write};
use std::path::PathBuf;
use std::time::Instant;

use anyhow::{Result, anyhow, bail};
use clap::Args;
use rdfhom::{
    Answer, Form, Format, Input, Knowledge, Prefixes, QueryError, Regime, ResultsError,
    ResultsFormat, Syntax, each_row,
};
use serde_json::{Value, json};

use crate::console::printable;
use crate::options::ReasoningOptions;
use crate::output::Output;
use crate::report::{Report, triple_json};
use crate::session::Session;
use crate::status::Status;
use crate::table::Table;

/// Answer queries in SPARQL, DLGP or CoGXML (default regime: rdfs)
#[derive(Args)]
#[command(
    after_help = "Example:\n  rdfhom query examples/museum.ttl -e 'SELECT ?who { ?who a :Artist }'"
)]
pub(crate) struct Query {
    /// The data, which is merged. With no -q and no -e, its own queries are answered
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// A file of queries; may be repeated
    #[arg(short, long = "query", value_name = "FILE")]
    queries: Vec<PathBuf>,
    /// The text of a query; may be repeated
    #[arg(short, long = "expression", value_name = "TEXT")]
    expressions: Vec<String>,
    /// table, tsv, csv, json or xml; for CONSTRUCT an RDF format
    /// [default: by the extension of --output, else table on a terminal, else tsv]
    #[arg(long, value_name = "FORMAT")]
    to: Option<String>,
    /// Print only the number of answers
    #[arg(long)]
    count: bool,
    /// Stop each query after N answers
    #[arg(long, value_name = "N")]
    limit: Option<usize>,
    /// In CSV, put no apostrophe before a string that a spreadsheet would run as a formula
    #[arg(long)]
    no_csv_guard: bool,
    #[command(flatten)]
    reasoning: ReasoningOptions,
    #[command(flatten)]
    picture: super::draw::DrawMatch,
}

#[derive(Clone, Copy, PartialEq)]
enum Style {
    Table,
    Results(ResultsFormat),
    Rdf(Syntax),
}

impl Query {
    pub(super) fn run(self, session: &Session) -> Result<Status> {
        let style = self.style(session)?;
        let data = session.load_with_rules(&self.files, &self.reasoning.rules)?.knowledge;
        let (queries, prefixes) =
            (self.read_queries(session, &data)?, data.prefixes().with_standard());
        if matches!(style, Style::Rdf(_)) && queries.iter().any(|query| query.form() != Form::Graph)
        {
            bail!("only CONSTRUCT and DESCRIBE give RDF; rows go to table, tsv, csv, json or xml");
        } else if self.to.is_some()
            && matches!(style, Style::Results(_))
            && queries.iter().any(|query| query.form() == Form::Graph)
        {
            bail!("CONSTRUCT and DESCRIBE give a graph, so --to takes an RDF format such as ttl");
        } else if style == Style::Results(ResultsFormat::Xml) && queries.len() > 1 {
            bail!(
                "an XML document holds the results of one query, and there are {}",
                queries.len()
            );
        }
        let reasoner = self.reasoning.reasoner(session, Regime::Rdfs);
        let kept = self.picture.keep(&data);
        let answers =
            session.remarking("reason", |remarks| data.answer(queries, &reasoner, remarks));
        self.picture.answers(session, kept, answers.as_ref(), self.limit)?;
        let answers = match answers {
            Ok(answers) => answers,
            Err(error) => {
                return session.answer_aside(Report::failure(
                    session.options.json,
                    &error,
                    &prefixes,
                ));
            }
        };

        let mut printer = Printer {
            command: &self,
            session,
            style,
            prefixes,
            results: Vec::new(),
            status: Status::Yes,
        };
        let unknown = session.write(|output| {
            let unknown = printer.print_all(answers.iter(), output)?;
            if session.options.json {
                printer.report(unknown.as_ref()).print(output)?;
            } else if unknown.is_some() {
                output.discard();
            }
            Ok(unknown)
        })?;
        match unknown {
            Some(reason) if !session.options.json => {
                session.answer_aside(Report::unknown(false, &reason))
            }
            _ => Ok(printer.status),
        }
    }

    fn style(&self, session: &Session) -> Result<Style> {
        let parse = |name: &str| match &*name.to_ascii_lowercase() {
            "table" => Some(Style::Table),
            "tsv" => Some(Style::Results(ResultsFormat::Tsv)),
            "csv" => Some(Style::Results(if self.no_csv_guard {
                ResultsFormat::RawCsv
            } else {
                ResultsFormat::Csv
            })),
            "json" | "srj" => Some(Style::Results(ResultsFormat::Json)),
            "xml" | "srx" => Some(Style::Results(ResultsFormat::Xml)),
            other => {
                if let Ok(Format::Rdf(syntax)) = other.parse() {
                    Some(Style::Rdf(syntax))
                } else {
                    None
                }
            }
        };
        if let Some(name) = &self.to {
            return parse(name).ok_or_else(|| {
                anyhow!("--to takes table, tsv, csv, json, xml or an RDF format, not {name}")
            });
        }
        let on_terminal = session.options.output.is_none() && std::io::stdout().is_terminal();
        let usual = if on_terminal { Style::Table } else { Style::Results(ResultsFormat::Tsv) };
        Ok(session.output_extension().and_then(|extension| parse(&extension)).unwrap_or(usual))
    }

    fn read_queries(&self, session: &Session, data: &Knowledge) -> Result<Vec<rdfhom::Query>> {
        let files = self.queries.iter().map(|path| session.open(path));
        let mut queries = Vec::new();
        let inline = self.expressions.iter().zip(1..).map(|(text, number)| {
            Ok(Input::from_text(
                &if number == 1 { "-e".into() } else { format!("-e {number}") },
                text,
            ))
        });
        for input in files.chain(inline) {
            let mut remarks = Vec::new();
            queries.extend(rdfhom::read_queries(
                input?,
                data,
                &session.read_options(),
                &mut remarks,
            )?);
            session.pass_on(remarks);
        }
        if queries.is_empty() {
            queries = data.queries();
        }
        if queries.is_empty() {
            Err(anyhow!("there is no query; give one with -q FILE or -e TEXT"))
        } else {
            Ok(queries)
        }
    }
}

struct Printer<'a> {
    command: &'a Query,
    session: &'a Session,
    style: Style,
    prefixes: Prefixes,
    /// For `--json`, one object for each query.
    results: Vec<Value>,
    status: Status,
}

impl Printer<'_> {
    /// Prints the answers, and says why some may be missing.
    fn print_all<'a>(
        &mut self,
        answers: impl ExactSizeIterator<Item = Answer<'a>>,
        output: &mut Output,
    ) -> Result<Option<QueryError>> {
        let (several, mut unknown) = (answers.len() > 1 && !self.session.options.json, None);
        for (answer, number) in answers.zip(0..) {
            let (query, start) = (answer.query(), Instant::now());
            if several
                && number > 0
                && !self.command.count
                && self.style != Style::Results(ResultsFormat::Json)
            {
                writeln!(output)?;
            }
            if several && self.style == Style::Table {
                writeln!(output, "{}:", printable(query.name()))?;
            }
            match self.print(&answer, output) {
                Ok(rows) => {
                    if rows == 0 && query.form() == Form::Boolean && self.status == Status::Yes {
                        self.status = Status::No;
                    }
                    self.session.console.stat(json!({"phase": "query", "name": query.name(), "rows": rows, "seconds": start.elapsed().as_secs_f64()}));
                }
                Err(ResultsError::Query(reason @ QueryError::Unknown(_))) => {
                    (self.status, unknown) = (Status::Unknown, Some(reason))
                }
                Err(ResultsError::Io(error)) => return Err(error.into()),
                Err(error) => return Err(rdfhom::InputError::new(query.name(), None, error).into()),
            }
        }
        Ok(unknown)
    }

    fn print(&mut self, answer: &Answer, output: &mut Output) -> Result<usize, ResultsError> {
        let (query, limit) = (answer.query(), self.command.limit.unwrap_or(usize::MAX));
        if self.session.options.json {
            return self.collect(answer, limit);
        }
        match (self.style, query.form()) {
            (style, Form::Graph) => {
                let graph = answer.graph(limit)?;
                match style {
                    _ if self.command.count => writeln!(output, "{}", graph.len())?,
                    Style::Rdf(syntax) => graph.write(syntax, output).map_err(as_io)?,
                    Style::Table => graph.write(Syntax::Turtle, output).map_err(as_io)?,
                    Style::Results(_) => graph.write(Syntax::NTriples, output).map_err(as_io)?,
                }
                Ok(graph.len())
            }
            _ if self.command.count => each_row(answer, limit, |_| Ok(()))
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
                rows.extend((!self.command.count).then(|| json!(row)));
                Ok(())
            }),
        };
        let mut result = json!({"name": query.name(), "count": count.as_ref().ok()});
        match query.form() {
            Form::Boolean => result["boolean"] = json!(count.as_ref().ok().map(|&count| count > 0)),
            _ if self.command.count => {}
            Form::Rows => {
                (result["variables"], result["rows"]) = (query.variables().into(), rows.into())
            }
            Form::Graph => result["triples"] = rows.into(),
        }
        self.results.push(result);
        count
    }

    fn report(&mut self, unknown: Option<&QueryError>) -> Report {
        let mut report = match (unknown, self.status) {
            (Some(reason), _) => Report::unknown(true, reason),
            (_, Status::No) => Report::new(true, "false", Status::No),
            _ => Report::new(true, "answered", Status::Yes),
        };
        report.field("queries", || std::mem::take(&mut self.results).into());
        report
    }
}

fn as_io(error: rdfhom::WriteError) -> std::io::Error {
    if let rdfhom::WriteError::Io(error) = error { error } else { std::io::Error::other(error) }
}
