use std::path::PathBuf;

use anyhow::Result;
use clap::Args;

use crate::options::TargetFormat;
use crate::session::Session;
use crate::status::Status;

/// Convert between any two formats
#[derive(Args)]
#[command(after_help = "Example:\n  rdfhom convert examples/museum.ttl -o museum.rdf")]
pub(crate) struct Convert {
    /// The files, which are merged
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    #[command(flatten)]
    format: TargetFormat,
}

impl Convert {
    pub(super) fn run(self, session: &Session) -> Result<Status> {
        let graph = session.load(&self.files)?.graph;
        session.deliver(&graph, self.format.resolve(session), false)
    }
}
