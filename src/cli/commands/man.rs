use std::io::Write;

use anyhow::Result;
use clap::{Args, CommandFactory};

use crate::cli::session::Session;
use crate::cli::status::Status;

/// Print the man page, which covers all commands
#[derive(Args)]
#[command(after_help = "Example:\n  rdfhom man -o rdfhom.1")]
pub(crate) struct Man {}

impl Man {
    pub(super) fn run(self, session: &Session) -> Result<Status> {
        let (whole, mut page) = (crate::cli::Cli::command(), Vec::new());
        let man = clap_mangen::Man::new(whole.clone());
        man.render_title(&mut page)?;
        man.render_name_section(&mut page)?;
        man.render_synopsis_section(&mut page)?;
        man.render_options_section(&mut page)?;
        man.render_extra_section(&mut page)?;
        for command in whole.get_subcommands() {
            let (man, mut part) = (
                clap_mangen::Man::new(
                    command.clone().bin_name(format!("rdfhom {}", command.get_name())),
                ),
                Vec::new(),
            );
            man.render_synopsis_section(&mut part)?;
            man.render_description_section(&mut part)?;
            man.render_options_section(&mut part)?;
            man.render_extra_section(&mut part)?;
            let part =
                String::from_utf8_lossy(&part).replace(".SH EXTRA", ".PP").replace(".SH ", ".SS ");
            write!(page, ".SH \"RDFHOM {}\"\n{part}", command.get_name().to_uppercase())?;
        }
        let page = String::from_utf8_lossy(&page).replace(".SH EXTRA", ".SH \"EXIT STATUS\"");
        session.write(|output| Ok(output.write_all(page.as_bytes())?)).map(|()| Status::Yes)
    }
}
