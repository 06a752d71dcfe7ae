//! One run of a command: its limits, its inputs and its output.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use anyhow::{Result, bail};
use rdfhom::{Budget, Format, Graph, Input, Loader, ReadOptions, ReadReport, Unknown};

use crate::console::Console;
use crate::options::GlobalOptions;
use crate::output::{self, Output};
use crate::report::{self, Report};
use crate::status::Status;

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

/// The merge of some inputs.
pub(crate) struct Loaded {
    pub graph: Graph,
    /// The inputs in which a relative IRI was resolved against the file's own URL.
    leaning: Vec<PathBuf>,
}

impl Session {
    pub(crate) fn start(options: GlobalOptions) -> Result<Self> {
        let threads = options.threads.map_or(0, |threads| threads.get().min(1024));
        // This thread is one of the pool, so that `--threads 1` means one.
        rayon::ThreadPoolBuilder::new().num_threads(threads).use_current_thread().build_global()?;
        ctrlc::set_handler(|| output::abort(130))?;
        let console = Console::new(&options);
        if let Some(timeout) = options.timeout {
            let json = options.json;
            std::thread::spawn(move || watch(timeout, json, console));
        }
        let budget = options.timeout.map_or(Budget::UNLIMITED, Budget::with_timeout);
        Ok(Self { options, console, budget, read_standard_input: AtomicBool::new(false) })
    }

    pub(crate) fn open(&self, path: &Path) -> Result<Input> {
        if path == Path::new("-") && self.read_standard_input.swap(true, Ordering::Relaxed) {
            bail!("standard input can be read only once");
        }
        let size = path.metadata().map_or(0, |metadata| metadata.len());
        let bar = self.console.progress(&path.display().to_string(), size);
        Ok(Input::open_with(path, self.options.encoding, move |bytes| bar.inc(bytes as u64))?)
    }

    pub(crate) fn format_of(&self, input: &Input) -> Result<Format> {
        Ok(self.options.from.map_or_else(|| Format::detect(input), Ok)?)
    }

    pub(crate) fn read_options(&self) -> ReadOptions {
        let mut options = ReadOptions::default();
        options.base.clone_from(&self.options.base);
        options.graph.clone_from(&self.options.graph);
        options.skip_invalid = self.options.skip_invalid;
        options
    }

    /// Reads and merges data files.
    pub(crate) fn load(&self, paths: &[PathBuf]) -> Result<Loaded> {
        self.console.phase("load", || self.read(paths, &self.read_options()))
    }

    /// Reads a question. It is never thinned out by `--graph`, for an empty one is always entailed.
    pub(crate) fn load_question(&self, path: &PathBuf) -> Result<Loaded> {
        let mut options = self.read_options();
        options.graph = None;
        self.console.phase("load", || self.read(std::slice::from_ref(path), &options))
    }

    fn read(&self, paths: &[PathBuf], options: &ReadOptions) -> Result<Loaded> {
        let (mut loader, mut leaning) = (Loader::default(), Vec::new());
        for path in paths {
            let input = self.open(path)?;
            let (name, Format::Rdf(syntax)) = (input.name().to_owned(), self.format_of(&input)?)
            else {
                bail!("{} is not RDF", path.display());
            };
            let report = loader.read(input, syntax, options)?;
            self.tell_of(&name, &report, options);
            leaning.extend(report.used_own_url.then(|| path.clone()));
        }
        let graph = loader.finish();
        if let Some(name) = options.graph.as_ref().filter(|_| graph.is_empty()) {
            bail!("no input has triples in the named graph <{name}>");
        }
        for import in graph.missing_imports() {
            self.console.note(format_args!(
                "<{import}> is imported, but was not given; nothing is fetched"
            ));
        }
        Ok(Loaded { graph, leaning })
    }

    pub(crate) fn tell_of(&self, name: &str, report: &ReadReport, options: &ReadOptions) {
        if report.skipped > 0 {
            let examples: String =
                report.first_skipped.iter().map(|error| format!("\n{error}")).collect();
            self.console.warn(format_args!(
                "{name}: skipped {}{examples}",
                report::count(report.skipped, "bad statement")
            ));
        }
        match &options.graph {
            None if report.named_graphs > 0 => {
                let graphs = report::count(report.named_graphs, "named graph");
                self.console.note(format_args!(
                    "{name}: merged {graphs} into the default graph; --graph picks one"
                ));
            }
            Some(graph) if report.statements == 0 => {
                self.console.warn(format_args!("{name} has no triples in <{graph}>"))
            }
            _ => {}
        }
    }

    /// Warns if the same relative IRI could mean different things on two sides of a comparison.
    pub(crate) fn compare_bases(&self, a: &Loaded, b: &Loaded) {
        if let Some((a, b)) = a.leaning.first().zip(b.leaning.first()).filter(|(a, b)| a != b) {
            let (a, b) = (a.display(), b.display());
            self.console.warn(format_args!("{a} and {b} each resolve relative IRIs against their own URL; --base gives them one base"));
        }
    }

    pub(crate) fn output_extension(&self) -> Option<String> {
        Some(self.options.output.as_ref()?.extension()?.to_str()?.to_ascii_lowercase())
    }

    /// Lets `write` fill the command's output.
    pub(crate) fn write<T>(&self, write: impl FnOnce(&mut Output) -> Result<T>) -> Result<T> {
        self.console.phase("write", || Output::fill(self.options.output.as_deref(), write))
    }

    /// Writes the graph that a command has made. JSON holds its triples, unless they go to a file.
    pub(crate) fn deliver(
        &self,
        graph: &Graph,
        format: Format,
        generalized: bool,
    ) -> Result<Status> {
        let Format::Rdf(syntax) = format else { bail!("{format:?} is not RDF") };
        let mut report = Report::new(true, "done", Status::Yes);
        report.field("count", || graph.len().into());
        if self.options.json && self.options.output.is_none() {
            report.field("triples", || {
                graph.iter().map(|triple| report::triple_json(&triple)).collect()
            });
        } else if generalized {
            self.write(|output| Ok(graph.write_generalized(syntax, output)?))?;
        } else {
            self.write(|output| Ok(graph.write(syntax, output)?))?;
        }
        if self.options.json { self.answer_aside(report) } else { Ok(Status::Yes) }
    }

    /// Prints the verdict of a command whose output it is.
    pub(crate) fn answer(&self, report: Report) -> Result<Status> {
        claim_answer();
        let printed = self.write(|output| Ok(report.print(output)?));
        // A reader that stops early must not turn a "no" into a "yes".
        printed
            .or_else(|error| if output::is_closed_pipe(&error) { Ok(()) } else { Err(error) })?;
        Ok(report.status)
    }

    /// Prints the verdict of a command whose output is data, and so must not hold it.
    pub(crate) fn answer_aside(&self, report: Report) -> Result<Status> {
        claim_answer();
        if self.options.json {
            Output::fill(None, |output| Ok(report.print(output)?))?;
        } else {
            _ = report.print(&mut std::io::stderr().lock());
        }
        Ok(report.status)
    }
}

fn claim_answer() {
    while ANSWERED.swap(true, Ordering::SeqCst) {
        // The watchdog has answered, and is about to end the process.
        std::thread::park();
    }
}

/// Ends the process once the time is up, whatever phase it is in.
fn watch(timeout: Duration, json: bool, console: Console) {
    std::thread::sleep(timeout.saturating_add(GRACE));
    if !ANSWERED.swap(true, Ordering::SeqCst) {
        match json {
            true => _ = Report::unknown(true, &Unknown::Timeout).print(&mut std::io::stdout()),
            false => console.warn(format_args!("unknown: {}", Unknown::Timeout)),
        }
        _ = std::io::stdout().flush();
        output::abort(Status::Unknown as i32);
    }
}
