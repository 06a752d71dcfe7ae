//! The `rdfhom` command. It parses arguments and prints; every algorithm lives in a library.

mod closure;
mod commands;
mod compress;
mod console;
mod deliver;
mod destination;
mod global;
mod json;
mod load;
mod locate;
mod memory;
mod options;
mod output;
mod proof;
mod report;
mod session;
mod signals;
mod status;
mod table;

use std::process::ExitCode;

use clap::Parser;
use clap::error::{ContextKind, ContextValue};

use self::commands::Command;
use self::global::GlobalOptions;
use self::session::Session;

/// Reason about RDF and conceptual graphs by graph homomorphism.
#[derive(Parser)]
#[command(name = "rdfhom", version, max_term_width = 100, after_help = status::HELP)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    options: GlobalOptions,
}

/// A usage error quotes the argument, which may be the URL of a database.
fn hiding_passwords(mut error: clap::Error) -> clap::Error {
    for kind in [ContextKind::InvalidArg, ContextKind::InvalidValue, ContextKind::InvalidSubcommand]
    {
        if let Some(ContextValue::String(text)) = error.get(kind) {
            error.insert(kind, ContextValue::String(rdfhom::exchange::without_passwords(text)));
        }
    }
    error
}

/// The parser and the evaluator of SPARQL recurse, as deep as the limits on a query allow.
const STACK_SIZE: usize = 256 << 20;

fn main() -> ExitCode {
    // Where the system grants no such stack, the usual one does for all but the longest queries.
    let Ok(thread) = std::thread::Builder::new().stack_size(STACK_SIZE).spawn(run) else {
        return run();
    };
    thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
}

fn run() -> ExitCode {
    let Cli { command, options } =
        Cli::try_parse().unwrap_or_else(|error| hiding_passwords(error).exit());
    let console = console::Console::new(&options);
    let status = Session::start(options)
        .and_then(|session| command.run(&session).or_else(|error| session.explain_failure(error)));
    console.conclude(status).into()
}
