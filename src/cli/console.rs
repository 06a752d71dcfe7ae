//! Standard error: notes, warnings, errors, timings and progress.

use std::borrow::Cow;
use std::fmt::Display;
use std::io::{self, Write};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use clap::builder::styling::AnsiColor;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use serde_json::json;

use crate::cli::global::GlobalOptions;
use crate::cli::status::Status;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Console {
    quiet: bool,
    stats: bool,
}

impl Console {
    pub(crate) fn new(options: &GlobalOptions) -> Self {
        Self { quiet: options.quiet, stats: options.stats }
    }

    pub(crate) fn note(self, message: impl Display) {
        if !self.quiet {
            say("note", AnsiColor::Cyan, message);
        }
    }

    /// Says what a script waits for. `--quiet` does not silence it.
    #[cfg(feature = "server")]
    pub(crate) fn announce(self, message: impl Display) {
        _ = writeln!(io::stderr(), "{message}");
    }

    /// Tells of something that was lost or may mislead. `--quiet` does not silence it.
    pub(crate) fn warn(self, message: impl Display) {
        warnings().push(message.to_string());
        say("warning", AnsiColor::Yellow, message);
    }

    /// Shows the error, if there is one. A reader that has closed the pipe is none.
    pub(crate) fn conclude(self, result: anyhow::Result<Status>) -> Status {
        result.unwrap_or_else(|error| {
            if crate::cli::output::is_closed_pipe(&error) {
                return Status::Yes;
            }
            say("error", AnsiColor::Red, format_args!("{error:#}"));
            Status::Failed
        })
    }

    /// Runs one phase of a command, and reports its time.
    pub(crate) fn phase<T>(self, name: &str, run: impl FnOnce() -> T) -> T {
        let start = Instant::now();
        let result = run();
        self.stat(json!({"phase": name, "seconds": start.elapsed().as_secs_f64()}));
        result
    }

    pub(crate) fn stat(self, line: serde_json::Value) {
        if self.stats {
            _ = writeln!(io::stderr(), "{line}");
        }
    }

    /// A bar for reading a file of `bytes`. It shows only on a terminal, and only for a large file.
    pub(crate) fn progress(self, name: &str, bytes: u64) -> ProgressBar {
        if self.quiet || bytes < 64 << 20 {
            return ProgressBar::hidden();
        }
        let style = ProgressStyle::with_template("{msg} {wide_bar} {bytes}/{total_bytes}");
        ProgressBar::new(bytes)
            .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
            .with_message(printable(name).into_owned())
            .with_finish(ProgressFinish::AndClear)
    }
}

/// The warnings so far, for a verdict in JSON to repeat.
pub(crate) fn warnings() -> MutexGuard<'static, Vec<String>> {
    static WARNINGS: Mutex<Vec<String>> = Mutex::new(Vec::new());
    WARNINGS.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Likewise, the constructs that lie outside OWL 2 RL.
pub(crate) fn outside_profile() -> MutexGuard<'static, Vec<serde_json::Value>> {
    static CONSTRUCTS: Mutex<Vec<serde_json::Value>> = Mutex::new(Vec::new());
    CONSTRUCTS.lock().unwrap_or_else(PoisonError::into_inner)
}

fn say(label: &str, colour: AnsiColor, message: impl Display) {
    let (style, message) = (colour.on_default().bold(), message.to_string());
    let lines: Vec<_> = message.split('\n').map(printable).collect();
    // With standard error gone, there is nobody left to tell.
    _ = writeln!(anstream::stderr(), "{style}{label}:{style:#} {}", lines.join("\n  "));
}

/// Spells out the characters with which a text could steer a terminal or reorder a line.
pub(crate) fn printable(text: &str) -> Cow<'_, str> {
    let steers =
        |c: char| c.is_control() || matches!(c, '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}');
    if !text.contains(steers) {
        return text.into();
    }
    text.chars()
        .map(|c| if steers(c) { format!("\\u{:04X}", c as u32) } else { c.into() })
        .collect()
}
