//! Generated files, timed processes, and rows of the table.

use std::ffi::OsStr;
use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

use wait4::Wait4;

/// A command is run up to this many times, until it has used `PATIENCE` seconds.
const RUNS: usize = 5;
const PATIENCE: f64 = 15.0;

pub(crate) struct Bench {
    folder: tempfile::TempDir,
}

/// The median run of a command.
#[derive(Clone, Debug, Default)]
pub(crate) struct Measure {
    pub seconds: f64,
    pub peak_bytes: u64,
    pub code: i32,
    pub stderr: String,
}

pub(crate) fn command(program: impl AsRef<OsStr>, words: &str) -> Command {
    let mut command = Command::new(program);
    command.args(words.split_whitespace());
    command
}

pub(crate) fn rdfhom(words: &str) -> Command {
    command(env!("CARGO_BIN_EXE_rdfhom"), words)
}

/// The path of a peer, from the environment.
pub(crate) fn peer(variable: &str) -> Option<PathBuf> {
    std::path::absolute(std::env::var_os(variable)?).ok()
}

/// Runs a script with the Python in which the peers are installed.
pub(crate) fn python(script: &Path, words: &str) -> Option<Command> {
    let mut command = Command::new(peer("RDFHOM_PYTHON")?);
    command.arg(script).args(words.split_whitespace());
    Some(command)
}

/// Runs one of the scripts that drive a peer.
pub(crate) fn script(name: &str, words: &str) -> Option<Command> {
    python(&Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/scripts").join(name), words)
}

impl Bench {
    pub(crate) fn start() -> io::Result<Self> {
        writeln!(
            io::stdout(),
            "| work | rdfhom | peak memory | against | its time | ratio |\n|---|---|---|---|---|---|"
        )?;
        Ok(Self { folder: tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR"))? })
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    /// Writes a file, unless an earlier benchmark has.
    pub(crate) fn generate(
        &self,
        name: &str,
        write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> io::Result<()> {
        if !self.path(name).exists() {
            let mut file = BufWriter::new(File::create(self.path(name))?);
            write(&mut file)?;
            file.into_inner()?.sync_all()?;
        }
        Ok(())
    }

    /// Times a command that must succeed, with its output discarded.
    pub(crate) fn time(&self, command: Command) -> io::Result<Measure> {
        self.time_expecting(&[0], command)
    }

    pub(crate) fn time_expecting(
        &self,
        codes: &[i32],
        mut command: Command,
    ) -> io::Result<Measure> {
        let mut runs: Vec<Measure> = Vec::new();
        while runs.len() < RUNS && runs.iter().map(|run| run.seconds).sum::<f64>() < PATIENCE {
            let run = self.once(&mut command, Stdio::null())?;
            if !codes.contains(&run.code) {
                return Err(io::Error::other(format!(
                    "{command:?} ended with {}: {}",
                    run.code, run.stderr
                )));
            }
            runs.push(run);
        }
        runs.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
        Ok(runs.swap_remove(runs.len() / 2))
    }

    /// Times one run of a command that must not fail, or gives `None` if it had to be stopped.
    pub(crate) fn time_within(&self, seconds: u32, inner: Command) -> io::Result<Option<Measure>> {
        let mut limited = command("timeout", &seconds.to_string());
        match self.once(limited.arg(inner.get_program()).args(inner.get_args()), Stdio::null())? {
            Measure { code: 124, .. } => Ok(None),
            run @ Measure { code: 0, .. } => Ok(Some(run)),
            run => Err(io::Error::other(format!("{inner:?} failed: {}", run.stderr))),
        }
    }

    pub(crate) fn once(&self, command: &mut Command, stdout: Stdio) -> io::Result<Measure> {
        command
            .current_dir(self.folder.path())
            .stdout(stdout)
            .stderr(File::create(self.path("stderr"))?);
        // On Linux a child starts with the peak memory of its parent, unless that is reset.
        _ = fs::write("/proc/self/clear_refs", "5");
        let start = Instant::now();
        let ended = command.spawn()?.wait4()?;
        Ok(Measure {
            seconds: start.elapsed().as_secs_f64(),
            peak_bytes: ended.rusage.maxrss,
            code: ended.status.code().unwrap_or(-1),
            stderr: fs::read_to_string(self.path("stderr"))?,
        })
    }

    /// How many lines a command prints.
    pub(crate) fn count_lines(&self, mut command: Command) -> io::Result<usize> {
        let mut child = command
            .current_dir(self.folder.path())
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()?;
        let lines = child
            .stdout
            .take()
            .map_or(0, |output| io::BufRead::split(io::BufReader::new(output), b'\n').count());
        child.wait()?;
        Ok(lines)
    }

    /// Prints a row. A peer that was not given has no time.
    pub(crate) fn row(
        &self,
        work: &str,
        ours: &Measure,
        against: &str,
        theirs: Option<f64>,
    ) -> io::Result<()> {
        let seconds = ours.seconds;
        let digits = if seconds < 0.01 { 4 } else { 3 };
        let memory = if ours.peak_bytes == 0 {
            String::new()
        } else {
            format!("{} MiB", ours.peak_bytes >> 20)
        };
        let comparison = match theirs {
            Some(theirs) => format!("{theirs:.3} s | {:.3}", seconds / theirs),
            None if against.is_empty() => " | ".into(),
            None => "not given | ".into(),
        };
        writeln!(
            io::stdout(),
            "| {work} | {seconds:.digits$} s | {memory} | {against} | {comparison} |"
        )
    }
}

/// Fails unless two tools agree, for a ratio between different answers means nothing.
pub(crate) fn agree<T: PartialEq + std::fmt::Debug>(ours: T, theirs: T) -> io::Result<()> {
    if ours == theirs {
        Ok(())
    } else {
        Err(io::Error::other(format!("{ours:?} differs from {theirs:?}")))
    }
}

/// The seed of random instances: a fresh one, unless `RDFHOM_SEED` gives one.
pub(crate) fn seed() -> u64 {
    let given = std::env::var("RDFHOM_SEED").ok().and_then(|seed| seed.parse().ok());
    given.unwrap_or_else(|| fastrand::u64(..1_000_000))
}

pub(crate) fn geometric_mean(values: impl Iterator<Item = f64>) -> f64 {
    let (sum, count) =
        values.fold((0.0, 0.0), |(sum, count), value| (sum + value.ln(), count + 1.0));
    (sum / count).exp()
}
