//! The `rdfhom` command. It parses arguments and prints; every algorithm lives in a library.
//!
//! It is part of the library so that the Python package can run it too.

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
mod report;
#[cfg(feature = "server")]
mod server;
mod session;
mod signals;
mod status;
mod table;

use std::ffi::OsString;

use clap::Parser;
use clap::error::{ContextKind, ContextValue};

use self::commands::Command;
use self::global::GlobalOptions;
pub use self::memory::Allocator;
pub use self::output::write_whole;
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
            error.insert(kind, ContextValue::String(crate::exchange::without_passwords(text)));
        }
    }
    error
}

/// The parser and the evaluator of SPARQL recurse, as deep as the limits on a query allow.
const STACK_SIZE: usize = 256 << 20;

/// Runs the command with these arguments, of which the first is its name, and returns its exit status.
/// It takes over the process, and so can run only once.
pub fn main(arguments: Vec<OsString>) -> u8 {
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(STACK_SIZE);
        match thread.spawn_scoped(scope, || run(&arguments)) {
            Ok(thread) => thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
            // Where the system grants no such stack, the usual one does for all but the longest queries.
            Err(_) => run(&arguments),
        }
    })
}

fn run(arguments: &[OsString]) -> u8 {
    let Cli { command, options } =
        Cli::try_parse_from(arguments).unwrap_or_else(|error| hiding_passwords(error).exit());
    let console = console::Console::new(&options);
    let status = Session::start(options, command.is_server())
        .and_then(|session| command.run(&session).or_else(|error| session.explain_failure(error)));
    console.conclude(status) as u8
}
