//! One file for each command.

mod admit;
mod check;
mod completions;
mod convert;
mod core;
mod diff;
mod draw;
mod entails;
mod exchange;
mod man;
mod map;
mod query;
mod saturate;
#[cfg(feature = "server")]
mod serve;

use anyhow::Result;
use clap::Subcommand;

use crate::cli::session::Session;
use crate::cli::status::Status;

#[derive(Subcommand)]
pub(crate) enum Command {
    Entails(entails::Entails),
    Check(check::Check),
    Saturate(saturate::Saturate),
    Convert(convert::Convert),
    Query(query::Query),
    Diff(diff::Diff),
    Core(core::Core),
    Map(map::Map),
    Admit(admit::Admit),
    Exchange(exchange::Exchange),
    Draw(draw::Draw),
    #[cfg(feature = "server")]
    Serve(serve::Serve),
    Completions(completions::Completions),
    Man(man::Man),
}

impl Command {
    pub(crate) fn is_server(&self) -> bool {
        match self {
            #[cfg(feature = "server")]
            Self::Serve(_) => true,
            _ => false,
        }
    }

    pub(crate) fn run(self, session: &Session) -> Result<Status> {
        match self {
            Self::Entails(command) => command.run(session),
            Self::Check(command) => command.run(session),
            Self::Saturate(command) => command.run(session),
            Self::Convert(command) => command.run(session),
            Self::Query(command) => command.run(session),
            Self::Diff(command) => command.run(session),
            Self::Core(command) => command.run(session),
            Self::Map(command) => command.run(session),
            Self::Admit(command) => command.run(session),
            Self::Exchange(command) => command.run(session),
            Self::Draw(command) => command.run(session),
            #[cfg(feature = "server")]
            Self::Serve(command) => command.run(session),
            Self::Completions(command) => command.run(session),
            Self::Man(command) => command.run(session),
        }
    }
}
