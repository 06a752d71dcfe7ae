//! What a path given for output leads to.

use std::fs::{self, File, Metadata};
use std::io;
use std::path::{Path, PathBuf};

/// As many links as Linux follows.
const MOST_LINKS: usize = 40;

pub(crate) enum Destination {
    /// A descriptor, a device or a pipe, which is written to and never replaced.
    Stream(File),
    /// The path of a file past all links, and the file if it exists.
    File(PathBuf, Option<Metadata>),
}

impl Destination {
    pub(crate) fn of(given: &Path) -> io::Result<Self> {
        let mut path = std::path::absolute(given)?;
        for _ in 0..MOST_LINKS {
            let folder = path.parent().unwrap_or(&path).canonicalize()?;
            if folder.ends_with("fd") && (folder.starts_with("/proc") || folder.starts_with("/dev"))
            {
                return descriptor(&path).map(Self::Stream);
            }
            match fs::read_link(&path) {
                Ok(target) => path = folder.join(target),
                Err(_) => break,
            }
        }
        match fs::metadata(&path) {
            Ok(existing) if !existing.is_file() => File::create(&path).map(Self::Stream),
            // A file that may not be written may not be replaced either.
            Ok(existing) => {
                File::options().write(true).open(&path).map(|_| Self::File(path, Some(existing)))
            }
            Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(Self::File(path, None)),
            Err(error) => Err(error),
        }
    }
}

#[cfg(unix)]
fn descriptor(path: &Path) -> io::Result<File> {
    use std::os::fd::AsFd;
    // A copy shares the offset, so that what the shell writes next comes after it.
    match path.file_name().and_then(|name| name.to_str()) {
        Some("1") => io::stdout().as_fd().try_clone_to_owned().map(File::from),
        Some("2") => io::stderr().as_fd().try_clone_to_owned().map(File::from),
        _ => File::options().append(true).open(path),
    }
}

#[cfg(not(unix))]
fn descriptor(path: &Path) -> io::Result<File> {
    File::options().append(true).open(path)
}

/// Gives `file` the owner and the permissions of `existing`, and says whether it can then take its
/// place. It cannot if that has other names, or an owner that it cannot get.
pub(crate) fn impersonate(file: &File, existing: &Metadata) -> io::Result<bool> {
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        if existing.nlink() > 1 || fchown(file, Some(existing.uid()), Some(existing.gid())).is_err()
        {
            file.set_permissions(std::os::unix::fs::PermissionsExt::from_mode(0o600))?;
            return Ok(false);
        }
    }
    file.set_permissions(existing.permissions()).map(|()| true)
}
