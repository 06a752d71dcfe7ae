use std::path::PathBuf;

use crate::{Consistency, Regime};
use anyhow::Result;
use clap::Args;

use crate::cli::options::ReasoningOptions;
use crate::cli::report::Report;
use crate::cli::session::Session;
use crate::cli::status::Status;

/// Decide whether the files are consistent (default regime: rdfs)
#[derive(Args)]
#[command(after_help = "Example:\n  rdfhom check examples/museum.ttl examples/clash.ttl")]
pub(crate) struct Check {
    /// The files, which are merged
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Prove the triples of each clash
    #[arg(long)]
    explain: bool,
    #[command(flatten)]
    reasoning: ReasoningOptions,
}

impl Check {
    pub(super) fn run(self, session: &Session) -> Result<Status> {
        let knowledge = session.load_premise(&self.files, &self.reasoning.rules)?.knowledge;
        let (prefixes, json) = (knowledge.prefixes(), session.options.json);
        let reasoner =
            self.reasoning.reasoner(session, Regime::Rdfs).with_explanations(self.explain);
        session.answer(
            match session.remarking("reason", |remarks| knowledge.check(&reasoner, remarks)) {
                Consistency::Consistent => Report::new(json, "consistent", Status::Yes),
                Consistency::Inconsistent(clashes) => {
                    Report::inconsistent(json, Status::No, &clashes, &prefixes)
                }
                Consistency::Unknown(reason) => return Err(reason.into()),
            },
        )
    }
}
