use std::path::PathBuf;

use crate::Regime;
use anyhow::{Result, bail};
use clap::Args;

use crate::cli::options::{ReasoningOptions, TargetFormat};
use crate::cli::report::Report;
use crate::cli::session::{Session, as_verdict};
use crate::cli::status::Status;

/// Write the smallest equivalent subgraph (default regime: simple)
#[derive(Args)]
#[command(after_help = "Example:\n  rdfhom core examples/shelf.ttl --to ttl")]
pub(crate) struct Core {
    /// The files, which are merged
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    #[command(flatten)]
    format: TargetFormat,
    #[command(flatten)]
    reasoning: ReasoningOptions,
}

impl Core {
    pub(super) fn run(self, session: &Session) -> Result<Status> {
        if !self.reasoning.rules.is_empty() {
            bail!("core applies no rules; saturate with them first");
        }
        let knowledge = session.load(&self.files)?.knowledge;
        let (prefixes, reasoner) =
            (knowledge.prefixes(), self.reasoning.reasoner(session, Regime::Simple));
        session.pass_on(knowledge.owl_remarks(&reasoner));
        match session.console.phase("reason", || knowledge.core(&reasoner)) {
            Ok(core) => session.deliver_with(core, &self.format, &Default::default(), false),
            Err(error) => session.answer_aside(Report::failure(
                session.options.json,
                &as_verdict(error)?,
                &prefixes,
            )),
        }
    }
}
