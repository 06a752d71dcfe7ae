//! Where results go: standard output, or a file that appears whole or not at all.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use anyhow::Context;
use tempfile::TempPath;

use crate::cli::compress::{Compression, Sink};
use crate::cli::destination::{Destination, impersonate};

/// The files being written. Whoever ends the process early takes the lock and deletes them.
static UNFINISHED: Mutex<Vec<TempPath>> = Mutex::new(Vec::new());

fn unfinished() -> MutexGuard<'static, Vec<TempPath>> {
    UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Ends the process from any thread, and leaves no temporary file behind.
pub(crate) fn abort(code: i32) -> ! {
    let mut files = unfinished();
    files.clear();
    std::process::exit(code)
}

pub(crate) fn is_closed_pipe(error: &anyhow::Error) -> bool {
    let as_io = |cause: &(dyn std::error::Error + 'static)| match (
        cause.downcast_ref(),
        cause.downcast_ref(),
    ) {
        (Some(crate::WriteError::Io(error)), _) | (_, Some(crate::ConvertError::Io(error))) => {
            Some(error.kind())
        }
        _ => cause.downcast_ref::<io::Error>().map(io::Error::kind),
    };
    error.chain().any(|cause| as_io(cause) == Some(io::ErrorKind::BrokenPipe))
}

/// Takes a closed pipe for success, so that a reader that stops early cannot change a verdict.
pub(crate) fn unless_closed(written: anyhow::Result<()>) -> anyhow::Result<()> {
    written.or_else(|error| if is_closed_pipe(&error) { Ok(()) } else { Err(error) })
}

/// Lets `write` fill a file, which appears whole or not at all, and is compressed as its name says.
pub fn write_whole(
    path: &Path,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    Output::fill(Some(path), |output| Ok(write(output)?)).map_err(|error| {
        let kind = error.downcast_ref().map_or(io::ErrorKind::Other, io::Error::kind);
        io::Error::new(kind, format!("{error:#}"))
    })
}

pub(crate) struct Output {
    writer: BufWriter<Box<dyn Sink>>,
    staged: Option<Staged>,
}

/// A temporary file, and the file that it is to become.
struct Staged {
    temporary: PathBuf,
    path: PathBuf,
    /// If not, it is copied into that file once it is whole.
    can_replace: bool,
}

impl Output {
    /// Lets `write` fill the output. A file is put in place only if that succeeds.
    pub(crate) fn fill<T>(
        path: Option<&Path>,
        write: impl FnOnce(&mut Self) -> anyhow::Result<T>,
    ) -> anyhow::Result<T> {
        let path = path.filter(|path| *path != Path::new("-"));
        let failure = || {
            format!(
                "cannot write {}",
                path.map_or("the output".into(), |p| p.display().to_string())
            )
        };
        let mut output = Self::open(path).with_context(failure)?;
        let result = write(&mut output).map_err(|error| {
            match error.is::<io::Error>()
                || error.is::<crate::WriteError>()
                || error.is::<crate::ConvertError>()
            {
                true => error.context(failure()),
                false => error,
            }
        })?;
        output.commit().with_context(failure)?;
        Ok(result)
    }

    fn open(given: Option<&Path>) -> io::Result<Self> {
        let buffered = |sink| BufWriter::with_capacity(1 << 16, sink);
        let Some(given) = given else {
            return Ok(Self { writer: buffered(standard_output()?), staged: None });
        };
        let (path, existing) = match Destination::of(given)? {
            Destination::Stream(file) => {
                return Ok(Self {
                    writer: buffered(Compression::sink(given, file)?),
                    staged: None,
                });
            }
            Destination::File(path, existing) => (path, existing),
        };
        let mut files = unfinished();
        let create = |folder: &Path| {
            tempfile::Builder::new()
                .prefix(".rdfhom")
                .make_in(folder, |path| File::create_new(path))
        };
        let (temporary, is_beside) = match create(path.parent().unwrap_or(&path)) {
            Err(error) if existing.is_some() && error.kind() == io::ErrorKind::PermissionDenied => {
                (create(&std::env::temp_dir())?, false)
            }
            beside => (beside?, true),
        };
        let (file, temporary) = temporary.into_parts();
        let can_replace =
            existing.map_or(Ok(true), |existing| impersonate(&file, &existing))? && is_beside;
        let staged = Staged { temporary: temporary.to_path_buf(), path, can_replace };
        let writer = buffered(Compression::sink(given, file)?);
        files.push(temporary);
        Ok(Self { writer, staged: Some(staged) })
    }

    /// Leaves an existing file as it was, whatever has been written.
    pub(crate) fn discard(&mut self) {
        if let Some(Staged { temporary, .. }) = self.staged.take() {
            unfinished().retain(|file| **file != *temporary);
        }
    }

    fn commit(&mut self) -> io::Result<()> {
        self.flush()?;
        self.writer.get_mut().end()?;
        let mut files = unfinished();
        let Some(Staged { temporary, path, can_replace }) = self.staged.take() else {
            return Ok(());
        };
        for file in files.extract_if(.., |file| **file == *temporary) {
            if can_replace {
                file.persist(&path)?;
            } else {
                io::copy(&mut File::open(&file)?, &mut File::create(&path)?)?;
            }
        }
        Ok(())
    }
}

impl Drop for Output {
    fn drop(&mut self) {
        self.discard();
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.writer.write(bytes)
    }

    fn write_all(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.writer.write_all(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer.flush()
    }
}

/// Standard output without the standard library's line buffer, which scans all that passes.
#[cfg(unix)]
fn standard_output() -> io::Result<Box<dyn Sink>> {
    use std::os::fd::AsFd;
    Ok(Box::new(File::from(io::stdout().as_fd().try_clone_to_owned()?)))
}

#[cfg(not(unix))]
fn standard_output() -> io::Result<Box<dyn Sink>> {
    Ok(Box::new(io::stdout()))
}
