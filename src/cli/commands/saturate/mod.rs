mod stream;

use std::path::PathBuf;

use crate::oxrdf::NamedNode;
use crate::{Format, Regime, SaturateOptions};
use anyhow::{Result, bail};
use clap::Args;

use crate::cli::options::{ReasoningOptions, TargetFormat};
use crate::cli::report::Report;
use crate::cli::session::{Session, as_verdict};
use crate::cli::status::Status;

/// Write the input and all that follows from it (default regime: rhodf)
#[derive(Args)]
#[command(after_help = "Example:\n  rdfhom saturate examples/museum.ttl --inferred-only --to ttl")]
pub(crate) struct Saturate {
    /// The files, which are merged
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Leave out the triples of the input
    #[arg(long)]
    inferred_only: bool,
    /// Put the derived triples in this named graph [default: the unnamed graph]
    #[arg(long, value_name = "IRI", value_parser = crate::cli::global::iri)]
    inferred_graph: Option<String>,
    /// Keep triples that are not legal RDF, such as those with a literal as subject
    #[arg(long)]
    generalized: bool,
    /// Leave out derived typings and subclass triples that have a blank node as a class
    #[arg(long, conflicts_with = "stream")]
    no_anonymous_types: bool,
    #[command(flatten)]
    format: TargetFormat,
    #[command(flatten)]
    reasoning: ReasoningOptions,
    #[command(flatten)]
    stream: stream::StreamOptions,
}

impl Saturate {
    pub(super) fn run(self, session: &Session) -> Result<Status> {
        let reasoner = self.reasoning.reasoner(session, Regime::RhoDf);
        if self.stream.are_given() {
            return match self.format.resolve(session) {
                Format::Rdf(syntax) if syntax.is_line_based() => {
                    self.stream.run(session, &self.files, &reasoner, syntax, self.generalized)
                }
                _ => bail!("a stream is written as N-Triples or N-Quads"),
            };
        }
        let knowledge = session.load_dataset(&self.files, &self.reasoning.rules)?.knowledge;
        let prefixes = knowledge.prefixes();
        let mut options = SaturateOptions::default();
        options.inferred_only = self.inferred_only;
        options.inferred_graph = self.inferred_graph.map(NamedNode::new_unchecked);
        options.generalized = self.generalized;
        options.no_anonymous_types = self.no_anonymous_types;

        match session
            .remarking("reason", |remarks| knowledge.saturate(&reasoner, &options, remarks))
        {
            Ok(closure) => {
                session.deliver_with(closure, &self.format, &Default::default(), self.generalized)
            }
            Err(error) => session.answer_aside(Report::failure(
                session.options.json,
                &as_verdict(error)?,
                &prefixes,
            )),
        }
    }
}
