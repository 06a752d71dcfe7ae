use std::path::PathBuf;

use crate::exchange::{
    Analysis, Cause, CsvOptions, Database, DateFormat, ExchangeError, Failure, MappingOptions,
    Outcome, Record, Setting, Solution, Stream,
};
use crate::{Format, Syntax};
use anyhow::{Result, bail};
use clap::Args;
use serde_json::{Value, json};

use crate::cli::options::TargetFormat;
use crate::cli::output::{Output, unless_closed};
use crate::cli::report::{Report, count};
use crate::cli::session::Session;
use crate::cli::status::Status;

/// Turn a database or CSV into RDF, by R2RML or rules, and make it meet a ShEx schema
#[derive(Args)]
#[command(
    after_help = "Example:\n  rdfhom exchange --source examples/library.sqlite --mapping examples/library.dlgp --shapes examples/library.shex"
)]
pub(crate) struct Exchange {
    /// A SQLite file, a postgresql:// URL, a CSV or TSV file or a folder of them, or - for CSV
    #[arg(long, value_name = "DB")]
    source: PathBuf,
    /// R2RML in Turtle, or rules in DLGP
    #[arg(long, value_name = "FILE")]
    mapping: PathBuf,
    /// The shapes that the RDF must have, in ShExC
    #[arg(long, value_name = "FILE")]
    shapes: Option<PathBuf>,
    /// A text that means no value in CSV, such as NA; may be repeated
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    null: Vec<String>,
    /// How to read ambiguous dates in CSV, such as %d/%m/%Y or %m/%d/%y
    #[arg(long, value_name = "FORMAT")]
    date_format: Option<DateFormat>,
    /// Say whether every database has a solution, and read no rows
    #[arg(long)]
    check: bool,
    /// Write the shape map, which a ShEx validator needs, to FILE
    #[arg(long, value_name = "FILE", conflicts_with = "check", requires = "shapes")]
    typing: Option<PathBuf>,
    #[command(flatten)]
    format: TargetFormat,
}

impl Exchange {
    pub(super) fn run(mut self, session: &Session) -> Result<Status> {
        let files = [Some(&self.source), self.typing.as_ref(), session.options.output.as_ref()];
        let mut files: Vec<PathBuf> = files
            .into_iter()
            .flatten()
            .flat_map(|path| path.canonicalize().or_else(|_| std::path::absolute(path)))
            .collect();
        files.sort();
        if files.windows(2).any(|pair| pair[0] == pair[1]) {
            bail!("--source, --typing and --output must all differ");
        }
        let (mut database, setting) = self.read(session)?;
        setting.warnings().iter().for_each(|warning| session.console.warn(warning));
        if self.check {
            return session.answer(describe_analysis(
                session.options.json,
                &session.console.phase("check", || setting.check())?,
            ));
        }
        if setting.has_named_graphs() {
            self.format.default_to(Format::Rdf(Syntax::NQuads), session);
        }
        if let Some(stream) = setting.stream().filter(|_| self.writes_lines(session, &setting)) {
            self.format.note_unknown_extension(session);
            return write_stream(session, &stream, &mut database);
        }
        let mut warnings = Vec::new();
        let outcome =
            session.console.phase("solve", || setting.solve(&mut database, &mut warnings));
        warnings.iter().for_each(|warning| session.console.warn(warning));
        match outcome {
            Ok(Outcome::Solved(solution)) => match &self.typing {
                None => self.deliver(session, *solution),
                Some(path) => Output::fill(Some(path), |output| {
                    solution.write_shape_map(output)?;
                    self.deliver(session, *solution)
                }),
            },
            Ok(Outcome::NoSolution(failure)) => {
                let mut report = Report::new(session.options.json, "no-solution", Status::No);
                describe_failure(&mut report, &failure);
                session.answer_aside(report)
            }
            Err(error) => Err(unwrapped(error)),
        }
    }

    fn read(&self, session: &Session) -> Result<(Database, Setting)> {
        let mapping = session.open(&self.mapping)?;
        let shapes = self.shapes.as_ref().map(|path| session.open(path)).transpose()?;
        let is_piped = |path: &PathBuf| path.as_os_str() == "-";
        if is_piped(&self.source) && self.shapes.iter().chain([&self.mapping]).any(is_piped) {
            bail!("standard input can be read only once");
        }
        let mut csv = CsvOptions::default();
        csv.encoding = session.options.encoding;
        csv.nulls = self.null.clone();
        csv.date_format = self.date_format;
        let mut options = MappingOptions::default();
        options.base = session.options.base.clone();
        options.skip_invalid = session.options.skip_invalid;
        let mut database = Database::open_with(&self.source, &csv)?;
        let setting = Setting::read(&mut database, mapping, shapes, &options)?;
        Ok((database, setting.with_budget(session.budget)))
    }

    /// Whether the output is the lines of a stream as they come.
    fn writes_lines(&self, session: &Session, setting: &Setting) -> bool {
        let fits = match self.format.resolve(session) {
            Format::Rdf(Syntax::NTriples) => !setting.has_named_graphs(),
            format => format == Format::Rdf(Syntax::NQuads),
        };
        let is_in_verdict = session.options.json && session.options.output.is_none();
        fits && !is_in_verdict && !self.format.sort && self.format.vocabulary_file.is_none()
    }

    fn deliver(
        &self,
        session: &Session,
        Solution { graph, null_literals, blank_nodes, is_universal, notes, .. }: Solution,
    ) -> Result<Status> {
        notes.iter().for_each(|note| session.console.note(note));
        if self.shapes.is_none() {
            session.console.note(count(graph.len(), "triple"));
        } else {
            session.console.note(format_args!(
                "{}, with {} and {} for what was missing",
                count(graph.len(), "triple"),
                count(null_literals, "null literal"),
                count(blank_nodes, "blank node")
            ));
        }
        if !is_universal {
            session.console.note("the shapes are strongly recursive, so blank nodes are shared: the solution is valid, but not universal");
        }
        let report = solved(null_literals, blank_nodes, is_universal);
        session.deliver_under(report, graph.into(), &self.format, &Default::default(), false)
    }
}

fn unwrapped(error: ExchangeError) -> anyhow::Error {
    match error {
        ExchangeError::Unknown(reason) => reason.into(),
        ExchangeError::Output(error) => error.into(),
        other => other.into(),
    }
}

fn solved(null_literals: usize, blank_nodes: usize, is_universal: bool) -> Report {
    let mut report = Report::new(true, "solved", Status::Yes);
    report.field("null_literals", || null_literals.into());
    report.field("blank_nodes", || blank_nodes.into());
    report.field("universal", || is_universal.into());
    report
}

fn write_stream(session: &Session, stream: &Stream, database: &mut Database) -> Result<Status> {
    let (mut warnings, mut report) = (Vec::new(), solved(0, 0, true));
    let written =
        session.write(|output| stream.write(database, output, &mut warnings).map_err(unwrapped));
    warnings.iter().for_each(|warning| session.console.warn(warning));
    unless_closed(written.map(|streamed| {
        streamed.notes.iter().for_each(|note| session.console.note(note));
        session.console.note(count(streamed.count as usize, "triple"));
        report.field("count", || streamed.count.into());
    }))?;
    if session.options.json { session.answer_aside(report) } else { Ok(Status::Yes) }
}

fn record_json(record: &Record) -> Value {
    json!({"table": record.table, "row": record.row, "values": record.cells.iter().cloned().collect::<Value>()})
}

fn describe_failure(report: &mut Report, failure: &Failure) {
    let as_json = |cause: &Cause| {
        json!({
            "kind": cause.kind.code(),
            "message": cause.message,
            "subject": cause.subject.to_string(),
            "predicate": cause.predicate.as_ref().map(ToString::to_string),
            "values": cause.values.iter().map(ToString::to_string).collect::<Value>(),
            "origins": cause.origins.iter().map(|origin| json!({"rule": origin.rule, "rows": origin.rows.iter().map(record_json).collect::<Value>()})).collect::<Value>(),
        })
    };
    report.field("causes", || failure.causes.iter().map(as_json).collect());
    report.field("cause_count", || failure.count.into());
    for cause in &failure.causes {
        report.line(1, &cause.message);
        for origin in &cause.origins {
            report.line(2, format_args!("by the rule {}", origin.rule));
            origin
                .rows
                .iter()
                .for_each(|row| report.line(3, format_args!("row {} of {row}", row.row)));
        }
    }
    if failure.count > failure.causes.len() {
        report.line(1, format_args!("... and {} more", failure.count - failure.causes.len()));
    }
}

fn describe_analysis(json: bool, analysis: &Analysis) -> Report {
    let mut report = match &analysis.counterexample {
        Some(_) => Report::new(json, "inconsistent", Status::No),
        None if analysis.is_consistent => Report::new(json, "consistent", Status::Yes),
        None => Report::new(json, "unknown", Status::Unknown),
    };
    for (key, holds) in [
        ("fully_typed", analysis.is_fully_typed),
        ("key_covered", analysis.is_key_covered),
        ("weakly_recursive", analysis.is_weakly_recursive),
    ] {
        report.field(key, || holds.into());
        report.line(
            1,
            format_args!("{}: {}", key.replace('_', " "), if holds { "yes" } else { "no" }),
        );
    }
    report.field("doubts", || analysis.doubts.clone().into());
    report.list(1, &analysis.doubts, |report, doubt| report.line(1, doubt));
    if let Some(counterexample) = &analysis.counterexample {
        report.field("counterexample", || counterexample.rows.iter().map(record_json).collect());
        report.line(0, "This database has no solution:");
        counterexample.rows.iter().for_each(|row| report.line(1, row));
        report.line(0, "because");
        describe_failure(&mut report, &counterexample.failure);
    }
    report
}
