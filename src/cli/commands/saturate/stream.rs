//! `saturate` in one pass, and the passes that find its schema.

use std::collections::HashMap;
use std::io::Write;
use std::path::{Path, PathBuf};

use crate::{Format, Input, ReadReport, Reasoner, Regime, Remark, Stream, StreamError, Syntax};
use anyhow::{Result, bail};
use clap::Args;

use crate::cli::report::{Report, count};
use crate::cli::session::Session;
use crate::cli::status::Status;

#[derive(Args)]
#[command(next_help_heading = "Data larger than memory")]
pub(super) struct StreamOptions {
    /// Make one pass over N-Triples or N-Quads in constant memory; triples may repeat
    #[arg(long, requires = "schema", conflicts_with_all = ["sort", "inferred_only", "inferred_graph", "rules", "same_as"])]
    stream: bool,
    /// The schema for --stream, or the start of one for --extract-schema
    #[arg(long, value_name = "FILE")]
    schema: Option<PathBuf>,
    /// Leave out the closure of the schema itself, as all pieces of a job but one may
    #[arg(long, requires = "stream")]
    omit_schema: bool,
    /// Write the triples that the schema lacks, reading each file until it gives no more
    #[arg(long, conflicts_with_all = ["stream", "inferred_only", "inferred_graph", "rules", "same_as", "generalized"])]
    extract_schema: bool,
}

fn unwrapped(error: StreamError) -> anyhow::Error {
    match error {
        StreamError::Input(error) => error.into(),
        StreamError::Reasoning(error) => error.into(),
        StreamError::Io(error) => error.into(),
        other => other.into(),
    }
}

fn open(session: &Session, path: &Path) -> Result<(String, Input, Syntax)> {
    let input = session.open(path)?;
    match session.options.from.map_or_else(|| Format::detect(&input), Ok)? {
        Format::Rdf(syntax) if syntax.is_line_based() => Ok((input.name().into(), input, syntax)),
        _ if input.extension().is_none()
            && input
                .head()
                .split(|&byte| byte == b'\n')
                .all(|line| matches!(line.trim_ascii_start(), [] | [b'<' | b'_' | b'#', ..])) =>
        {
            Ok((input.name().into(), input, Syntax::NQuads))
        }
        _ => {
            bail!("{}: only N-Triples and N-Quads can be streamed; convert it first", input.name())
        }
    }
}

impl StreamOptions {
    pub(super) fn are_given(&self) -> bool {
        self.stream || self.extract_schema || self.schema.is_some()
    }

    pub(super) fn run(
        &self,
        session: &Session,
        files: &[PathBuf],
        reasoner: &Reasoner,
        syntax: Syntax,
        generalized: bool,
    ) -> Result<Status> {
        if !self.stream && !self.extract_schema {
            bail!("--schema goes with --stream; otherwise give the schema as one more file");
        }
        if session.options.json && session.options.output.is_none() {
            bail!("with --json, a stream needs -o FILE");
        }
        if session.options.imports || !session.options.catalog.is_empty() {
            session
                .console
                .warn("a stream follows the imports of its schema, and not those of its data");
        }
        let files = &session.files_of(files)?;
        let schema = self.schema.as_ref().map(|path| session.load_whole(path)).transpose()?;
        if let Some(schema) = schema.as_ref().filter(|_| reasoner.regime() != Regime::OwlRl) {
            session.pass_on(schema.knowledge.owl_remarks(reasoner));
        }
        let schema = schema
            .map(|loaded| loaded.knowledge.into_premise(reasoner.regime()))
            .unwrap_or_default();
        let keeps_names = syntax.has_graph_names();
        let (stream, options) = (
            Stream::new(reasoner, schema, generalized)
                .map_err(unwrapped)?
                .with_graph_names(keeps_names),
            session.read_options(),
        );
        if self.extract_schema {
            extract(session, files, stream)?;
        } else {
            session.write(|output| {
                if !self.omit_schema {
                    stream.write_schema(&mut *output)?;
                }
                let mut labels = SharedLabels::default();
                for path in files {
                    let (name, input, syntax) = open(session, path)?;
                    let report = stream
                        .saturate(input, syntax, &options, &mut *output)
                        .map_err(unwrapped)?;
                    session.tell_of(&name, &report, &options);
                    labels.add(session, &name, &report.blank_labels);
                    if !keeps_names && report.named_graphs > 0 && options.graph.is_none() {
                        session.pass_on(vec![Remark::GraphsMerged(report.named_graphs)]);
                    }
                }
                Ok(())
            })?;
        }
        if session.options.json {
            session.answer_aside(Report::new(true, "done", Status::Yes))
        } else {
            Ok(Status::Yes)
        }
    }
}

/// Looks for blank nodes that streamed files share, among the first labels of each.
#[derive(Default)]
struct SharedLabels {
    first_files: HashMap<String, String>,
    has_told: bool,
}

impl SharedLabels {
    fn add(&mut self, session: &Session, file: &str, labels: &[String]) {
        if self.has_told || labels.is_empty() {
            return;
        }
        let shared = labels.iter().find_map(|label| self.first_files.get_key_value(label));
        let is_partial = self.first_files.len().max(labels.len()) >= ReadReport::LABELS_KEPT / 2;
        if let Some((label, other)) = shared {
            session.console.note(format_args!(
                "{other} and {file} both use {label}, and a stream reads that as one node"
            ));
        } else if is_partial && !self.first_files.is_empty() {
            session.console.note(
                "several files have blank nodes, and a stream reads one label as one node in all",
            );
        } else {
            return self
                .first_files
                .extend(labels.iter().map(|label| (label.clone(), file.into())));
        }
        self.has_told = true;
    }
}

fn extract(session: &Session, files: &[PathBuf], mut stream: Stream) -> Result<()> {
    let (options, can_reread) = (session.read_options(), files.iter().all(|path| path.is_file()));
    for pass in 1.. {
        let before = stream.extracted().len();
        for path in files {
            let (name, input, syntax) = open(session, path)?;
            let report = session
                .console
                .phase("extract", || stream.extract(input, syntax, &options))
                .map_err(unwrapped)?;
            if pass == 1 {
                session.tell_of(&name, &report, &options);
            }
        }
        if stream.extracted().len() == before {
            break;
        }
        if !can_reread {
            session.console.note(format_args!(
                "found {} in one pass; with those in --schema, another may find more",
                count(stream.extracted().len(), "triple")
            ));
            break;
        }
    }
    session.write(|output| {
        Ok(stream.extracted().try_for_each(|triple| writeln!(output, "{} .", triple.join(" ")))?)
    })
}
