mod stream;

use std::path::PathBuf;

use anyhow::{Result, ensure};
use clap::Args;
use rdfhom::{Format, Regime, SaturateOptions};

use crate::options::{ReasoningOptions, TargetFormat};
use crate::report::Report;
use crate::session::Session;
use crate::status::Status;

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
            ensure!(
                matches!(self.format.resolve(session), Format::Rdf(syntax) if syntax.is_line_based()),
                "a stream is written as N-Triples"
            );
            return self.stream.run(session, &self.files, &reasoner, self.generalized);
        }
        let knowledge = session.load_with_rules(&self.files, &self.reasoning.rules)?.knowledge;
        let prefixes = knowledge.prefixes();
        let mut options = SaturateOptions::default();
        options.inferred_only = self.inferred_only;
        options.generalized = self.generalized;
        options.no_anonymous_types = self.no_anonymous_types;

        match session
            .remarking("reason", |remarks| knowledge.saturate(&reasoner, &options, remarks))
        {
            Ok(closure) => {
                session.deliver_with(closure, &self.format, &Default::default(), self.generalized)
            }
            Err(error) => {
                session.answer_aside(Report::failure(session.options.json, &error, &prefixes))
            }
        }
    }
}
