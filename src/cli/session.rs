//! One run of a command: its limits, its inputs and its output.

use std::fmt::Display;
use std::io::{IsTerminal, Write};
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use crate::admit::AdmitError;
use crate::{Budget, GeneralizedTriple, Input, InputError, ReasoningError, Remark, Unknown};
use anyhow::Result;
use serde_json::json;

use crate::cli::compress::Compression;
use crate::cli::console::{Console, outside_profile};
use crate::cli::global::GlobalOptions;
use crate::cli::memory;
use crate::cli::output::{self, Output};
use crate::cli::report::Report;
use crate::cli::status::Status;

/// How long the libraries get to notice a time-out themselves, before the process is ended.
const GRACE: Duration = Duration::from_millis(200);

/// Set by whoever first begins to print a verdict: the command, or the watchdog.
static ANSWERED: AtomicBool = AtomicBool::new(false);

pub(crate) struct Session {
    pub options: GlobalOptions,
    pub console: Console,
    pub budget: Budget,
    read_standard_input: AtomicBool,
}

impl Session {
    /// For a server, `--timeout` is that of each request and not of the process.
    pub(crate) fn start(options: GlobalOptions, is_server: bool) -> Result<Self> {
        let threads = options.threads.map_or(0, |threads| threads.get().min(1024));
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads);
        // This thread is one of the pool, so that `--threads 1` means one. A server's is busy listening.
        if is_server { pool } else { pool.use_current_thread() }.build_global()?;
        let timeout = options.timeout.filter(|_| !is_server);
        crate::cli::signals::on_interrupt(|| output::abort(130))?;
        let console = Console::new(&options);
        if let Some(timeout) = timeout {
            let json = options.json;
            std::thread::spawn(move || watch(timeout, json, console));
        }
        if let Some(bytes) = options.max_memory {
            let json = options.json;
            memory::limit(bytes, move || {
                give_up(
                    &"the memory that --max-memory allows ran out",
                    json && !ANSWERED.swap(true, Ordering::SeqCst),
                    console,
                )
            });
        }
        let budget = timeout.map_or(Budget::UNLIMITED, Budget::with_timeout);
        Ok(Self { options, console, budget, read_standard_input: AtomicBool::new(false) })
    }

    pub(crate) fn open(&self, path: &Path) -> Result<Input> {
        Ok(self.open_input(path)?)
    }

    pub(crate) fn open_input(&self, path: &Path) -> Result<Input, InputError> {
        if path == Path::new("-") && self.read_standard_input.swap(true, Ordering::Relaxed) {
            return Err(InputError::new("-", None, "standard input can be read only once"));
        }
        let size = path.metadata().map_or(0, |metadata| metadata.len());
        let bar = self.console.progress(&path.display().to_string(), size);
        Input::open_with(path, self.options.encoding, move |bytes| bar.inc(bytes as u64))
    }

    pub(crate) fn output_extension(&self) -> Option<String> {
        let path = self.options.output.as_deref()?;
        let inner =
            if Compression::of(path).is_some() { Path::new(path.file_stem()?) } else { path };
        Some(inner.extension()?.to_str()?.to_ascii_lowercase())
    }

    /// Lets `write` fill the command's output.
    pub(crate) fn write<T>(&self, write: impl FnOnce(&mut Output) -> Result<T>) -> Result<T> {
        self.console.phase("write", || Output::fill(self.options.output.as_deref(), write))
    }

    /// Runs a phase, and then passes its remarks on.
    pub(crate) fn remarking<T>(&self, phase: &str, run: impl FnOnce(&mut Vec<Remark>) -> T) -> T {
        let mut remarks = Vec::new();
        let result = self.console.phase(phase, || run(&mut remarks));
        self.pass_on(remarks);
        result
    }

    pub(crate) fn pass_on(&self, remarks: Vec<Remark>) {
        // Two sides of a comparison get one note on the OWL that is ignored.
        let mut ignored = None;
        for remark in remarks {
            match &remark {
                Remark::OwlIgnored(count, regime) => {
                    ignored.get_or_insert((0, *regime)).0 += count;
                    continue;
                }
                Remark::OutsideProfile(constructs) => {
                    let entry = |(kind, triple): &(String, GeneralizedTriple)| json!({"kind": kind, "triple": triple.each_ref().map(ToString::to_string)});
                    outside_profile().extend(constructs.iter().map(entry));
                }
                _ => {}
            }
            if remark.is_warning() { self.console.warn(remark) } else { self.console.note(remark) }
        }
        if let Some((count, regime)) = ignored {
            self.console.note(Remark::OwlIgnored(count, regime));
        }
    }

    /// Turns an error that is really a verdict, a spent budget or an inconsistency, into that verdict.
    pub(crate) fn explain_failure(&self, error: anyhow::Error) -> Result<Status> {
        let unknown = match error.downcast_ref() {
            Some(AdmitError::Unknown(unknown)) => Some(unknown),
            _ => error.downcast_ref::<Unknown>(),
        };
        match (error.downcast_ref::<ReasoningError>(), unknown) {
            (Some(ReasoningError::Unknown(Unknown::InvalidRules(_))), _)
            | (_, Some(Unknown::InvalidRules(_))) => Err(error),
            (Some(failure), _) => {
                self.answer_aside(Report::failure(self.options.json, failure, &Default::default()))
            }
            (_, Some(unknown)) => self.answer_aside(Report::unknown(self.options.json, unknown)),
            _ => Err(error),
        }
    }

    /// Prints the verdict of a command whose output it is.
    pub(crate) fn answer(&self, report: Report) -> Result<Status> {
        claim_answer();
        let status = report.status;
        let is_terminal = self.options.output.is_none() && std::io::stdout().is_terminal();
        let report = if is_terminal { report.shortened() } else { report };
        output::unless_closed(self.write(|output| Ok(report.print(output)?)))?;
        Ok(status)
    }

    /// Prints the verdict of a command whose output is data, and so must not hold it.
    pub(crate) fn answer_aside(&self, report: Report) -> Result<Status> {
        claim_answer();
        let status = report.status;
        if self.options.json {
            output::unless_closed(Output::fill(None, |output| Ok(report.print(output)?)))?;
        } else {
            _ = report.shortened().print(&mut std::io::stderr().lock());
        }
        Ok(status)
    }
}

/// Makes sure that the watchdog prints no verdict from here on.
pub(crate) fn claim_answer() {
    while ANSWERED.swap(true, Ordering::SeqCst) {
        // The watchdog has answered, and is about to end the process.
        std::thread::park();
    }
}

/// Ends the process once the time is up, whatever phase it is in.
fn watch(timeout: Duration, json: bool, console: Console) {
    std::thread::sleep(timeout.saturating_add(GRACE));
    if !ANSWERED.swap(true, Ordering::SeqCst) {
        give_up(&Unknown::Timeout, json, console);
    }
}

fn give_up(reason: &impl Display, json: bool, console: Console) {
    if json {
        _ = Report::unknown(true, reason).print(&mut std::io::stdout());
    } else {
        console.warn(format_args!("unknown: {reason}"));
    }
    _ = std::io::stdout().flush();
    output::abort(Status::Unknown as i32);
}

/// Passes a failure that is a verdict. Rules that are at fault are an error instead.
pub(crate) fn as_verdict(failure: ReasoningError) -> Result<ReasoningError> {
    match failure {
        ReasoningError::Unknown(Unknown::InvalidRules(_)) => Err(failure.into()),
        _ => Ok(failure),
    }
}
