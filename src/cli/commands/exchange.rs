use std::path::PathBuf;

use crate::exchange::{
    Analysis, Cause, Database, ExchangeError, Failure, Outcome, Record, Setting, Solution,
};
use anyhow::{Result, bail};
use clap::Args;
use serde_json::{Value, json};

use crate::cli::options::TargetFormat;
use crate::cli::output::Output;
use crate::cli::report::{Report, count};
use crate::cli::session::Session;
use crate::cli::status::Status;

/// Turn relational data into RDF that meets a ShEx schema
#[derive(Args)]
#[command(
    after_help = "Example:\n  rdfhom exchange --source examples/library.sqlite --mapping examples/library.dlgp --shapes examples/library.shex"
)]
pub(crate) struct Exchange {
    /// A SQLite file, a folder of CSV or TSV files, or a postgresql:// URL
    #[arg(long, value_name = "DB")]
    source: PathBuf,
    /// The rules, in DLGP with @iri constructors and @key lines
    #[arg(long, value_name = "FILE")]
    mapping: PathBuf,
    /// The shapes, in ShExC
    #[arg(long, value_name = "FILE")]
    shapes: PathBuf,
    /// Say whether every database has a solution, and read no rows
    #[arg(long)]
    check: bool,
    /// Write the shape map, which a ShEx validator needs, to FILE
    #[arg(long, value_name = "FILE", conflicts_with = "check")]
    typing: Option<PathBuf>,
    #[command(flatten)]
    format: TargetFormat,
}

impl Exchange {
    pub(super) fn run(self, session: &Session) -> Result<Status> {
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
        let mut database = Database::open(&self.source, session.options.encoding)?;
        let setting =
            Setting::new(&mut database, session.open(&self.mapping)?, session.open(&self.shapes)?)?
                .with_budget(session.budget);
        setting.warnings().iter().for_each(|warning| session.console.warn(warning));
        if self.check {
            return session.answer(describe_analysis(
                session.options.json,
                &session.console.phase("check", || setting.check())?,
            ));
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
            Err(ExchangeError::Unknown(reason)) => Err(reason.into()),
            Err(error) => Err(error.into()),
        }
    }

    fn deliver(
        &self,
        session: &Session,
        Solution { graph, null_literals, blank_nodes, is_universal, .. }: Solution,
    ) -> Result<Status> {
        session.console.note(format_args!(
            "{}, with {} and {} for what was missing",
            count(graph.len(), "triple"),
            count(null_literals, "null literal"),
            count(blank_nodes, "blank node")
        ));
        if !is_universal {
            session.console.note("the shapes are strongly recursive, so blank nodes are shared: the solution is valid, but not universal");
        }
        let mut report = Report::new(true, "solved", Status::Yes);
        for (key, value) in [
            ("null_literals", json!(null_literals)),
            ("blank_nodes", json!(blank_nodes)),
            ("universal", json!(is_universal)),
        ] {
            report.field(key, || value);
        }
        session.deliver_under(report, graph.into(), &self.format, &Default::default(), false)
    }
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
