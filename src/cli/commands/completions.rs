use std::io::Write;

use anyhow::Result;
use clap::{Args, CommandFactory};

use crate::cli::session::Session;
use crate::cli::status::Status;

/// Print shell completions
#[derive(Args)]
#[command(after_help = "Example:\n  rdfhom completions bash -o rdfhom.bash")]
pub(crate) struct Completions {
    /// The shell
    shell: clap_complete::Shell,
}

impl Completions {
    pub(super) fn run(self, session: &Session) -> Result<Status> {
        // The generator panics if its writer fails.
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut crate::cli::Cli::command(), "rdfhom", &mut script);
        session.write(|output| Ok(output.write_all(&script)?))?;
        Ok(Status::Yes)
    }
}
