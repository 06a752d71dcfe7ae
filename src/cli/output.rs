//! Where results go: standard output, or a file that appears whole or not at all.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use anyhow::Context;
use tempfile::TempPath;

use crate::compress::{Compression, Sink};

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
        (Some(rdfhom::WriteError::Io(error)), _) | (_, Some(rdfhom::ConvertError::Io(error))) => {
            Some(error.kind())
        }
        _ => cause.downcast_ref::<io::Error>().map(io::Error::kind),
    };
    error.chain().any(|cause| as_io(cause) == Some(io::ErrorKind::BrokenPipe))
}

pub(crate) struct Output {
    writer: BufWriter<Box<dyn Sink>>,
    /// The temporary file, and the file that it is to become.
    staged: Option<(PathBuf, PathBuf)>,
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
                || error.is::<rdfhom::WriteError>()
                || error.is::<rdfhom::ConvertError>()
            {
                true => error.context(failure()),
                false => error,
            }
        })?;
        output.commit().with_context(failure)?;
        Ok(result)
    }

    fn open(path: Option<&Path>) -> io::Result<Self> {
        let (writer, staged): (Box<dyn Sink>, _) = match path.map(|path| (path, fs::metadata(path)))
        {
            None => (standard_output()?, None),
            // A device or a pipe cannot be replaced.
            Some((path, Ok(existing))) if !existing.is_file() => {
                (Box::new(File::create(path)?), None)
            }
            Some((path, existing)) => {
                let path = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
                let mut files = unfinished();
                let create = |path: &Path| File::create_new(path);
                let folder = path.parent().unwrap_or(&path);
                let (file, temporary) = tempfile::Builder::new()
                    .prefix(".rdfhom")
                    .make_in(folder, create)?
                    .into_parts();
                existing.map_or(Ok(()), |existing| file.set_permissions(existing.permissions()))?;
                let (sink, staged) =
                    (Compression::sink(&path, file)?, (temporary.to_path_buf(), path));
                files.push(temporary);
                (sink, Some(staged))
            }
        };
        Ok(Self { writer: BufWriter::with_capacity(1 << 16, writer), staged })
    }

    /// Leaves an existing file as it was, whatever has been written.
    pub(crate) fn discard(&mut self) {
        if let Some((temporary, _)) = self.staged.take() {
            unfinished().retain(|file| **file != *temporary);
        }
    }

    fn commit(&mut self) -> io::Result<()> {
        self.flush()?;
        self.writer.get_mut().end()?;
        let mut files = unfinished();
        let Some((temporary, path)) = self.staged.take() else { return Ok(()) };
        files
            .extract_if(.., |file| **file == *temporary)
            .try_for_each(|file| Ok(file.persist(&path)?))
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
