mod print;

use std::io::{IsTerminal, Write};
use std::path::PathBuf;

use crate::{Form, Format, Input, Knowledge, Regime, ResultsFormat};
use anyhow::{Result, anyhow, bail};
use clap::Args;

use self::print::{Printer, Style};
use crate::cli::options::ReasoningOptions;
use crate::cli::output::{is_closed_pipe, unless_closed};
use crate::cli::report::Report;
use crate::cli::session::{Session, as_verdict};
use crate::cli::status::Status;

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
    /// Sort the graph of a CONSTRUCT and relabel its blank nodes, so that isomorphic ones give the same text
    #[arg(long)]
    sort: bool,
    /// Print only the number of answers
    #[arg(long)]
    count: bool,
    /// Print no answers, but in DLGP the queries that give them with no rule applied
    #[arg(long, conflicts_with_all = ["count", "limit", "to", "sort"])]
    rewriting: bool,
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

impl Query {
    pub(super) fn run(self, session: &Session) -> Result<Status> {
        let style = self.style(session)?;
        let data = session.load_dataset(&self.files, &self.reasoning.rules)?.knowledge;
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
        if self.rewriting {
            let text = session.console.phase("rewrite", || data.rewritings(queries, &reasoner))?;
            if session.options.json {
                let mut report = Report::new(true, "done", Status::Yes);
                report.field("rewriting", || text.into());
                return session.answer(report);
            }
            unless_closed(session.write(|output| Ok(output.write_all(text.as_bytes())?)))?;
            return Ok(Status::Yes);
        }
        let shows_axioms =
            !data.is_conceptual() && queries.iter().any(crate::Query::can_match_axioms);
        if shows_axioms && self.reasoning.regime.is_none() {
            session.console.note(
                "the default regime, rdfs, adds axioms such as rdf:type a rdf:Property, and they can \
                 be among the answers; --regime rhodf reasons without them, and --regime simple not at all",
            );
        }
        let kept = self.picture.keep(&data);
        let answers =
            session.remarking("reason", |remarks| data.answer(queries, &reasoner, remarks));
        self.picture.answers(session, kept, answers.as_ref(), self.limit)?;
        let answers = match answers {
            Ok(answers) => answers,

            Err(error) => {
                let remedy = "Every query is then true, so none is answered; --ignore-inconsistency or --lenient answers from the closure.";
                return session.answer_aside(Report::failure_with(
                    session.options.json,
                    &as_verdict(error)?,
                    &prefixes,
                    remedy,
                ));
            }
        };

        let mut printer = Printer {
            count: self.count,
            sort: self.sort,
            limit: self.limit,
            session,
            style,
            prefixes,
            results: Vec::new(),
            status: Status::Yes,
        };
        let mut unknown = None;
        let written = session.write(|output| {
            unknown = printer.print_all(answers.iter(), output)?;
            if session.options.json {
                printer.report(unknown.as_ref()).print(output)?;
            } else if unknown.is_some() {
                output.discard();
            }
            Ok(())
        });
        if written.as_ref().is_err_and(is_closed_pipe) {
            let mut questions =
                answers.iter().filter(|answer| answer.query().form() == Form::Boolean);
            if printer.status == Status::Yes
                && questions.any(|answer| matches!(answer.holds(), Ok(false)))
            {
                printer.status = Status::No;
            }
            return Ok(printer.status);
        }
        written?;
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

    fn read_queries(&self, session: &Session, data: &Knowledge) -> Result<Vec<crate::Query>> {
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
            queries.extend(crate::read_queries(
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
