//! Opens a file of SQLite without leaving anything beside it that is in its owner's way.
//!
//! Even a reader of a database in WAL mode creates two files, which the owner cannot write if they are
//! another user's. Where that would happen, or cannot, the database is read without locks, and watched.

use std::error::Error;
use std::fs::Metadata;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use percent_encoding::{NON_ALPHANUMERIC, percent_encode};
use rusqlite::{Connection, OpenFlags};

/// Files that are read without a lock, each with its state at the start.
#[derive(Default)]
pub(super) struct Unlocked(Vec<(PathBuf, Option<(u64, SystemTime)>)>);

fn state(path: &Path) -> Option<(u64, SystemTime)> {
    let metadata = path.metadata().ok()?;
    Some((metadata.len(), metadata.modified().ok()?))
}

impl Unlocked {
    pub(super) fn has_changed(&self) -> bool {
        self.0.iter().any(|(path, before)| state(path) != *before)
    }
}

#[cfg(unix)]
fn is_ours(metadata: &Metadata) -> bool {
    std::os::unix::fs::MetadataExt::uid(metadata) == rustix::process::geteuid().as_raw()
}

#[cfg(not(unix))]
fn is_ours(_: &Metadata) -> bool {
    true
}

fn beside(path: &Path, suffix: &str) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(suffix);
    name.into()
}

/// Connects with the `parameters` of a URI, and takes the snapshot.
fn connect(path: &Path, parameters: &str, pragmas: &str) -> rusqlite::Result<Connection> {
    let flags = OpenFlags::SQLITE_OPEN_READ_ONLY
        | OpenFlags::SQLITE_OPEN_NO_MUTEX
        | OpenFlags::SQLITE_OPEN_URI;
    let encoded = percent_encode(path.as_os_str().as_encoded_bytes(), NON_ALPHANUMERIC);
    let connection = Connection::open_with_flags(format!("file:{encoded}?{parameters}"), flags)?;
    connection.execute_batch(&format!("{pragmas} PRAGMA trusted_schema = OFF; BEGIN"))?;
    connection.query_row("SELECT count(*) FROM sqlite_schema", [], |_| Ok(()))?;
    Ok(connection)
}

pub(super) fn open(path: &Path, header: &[u8]) -> Result<(Connection, Unlocked), Box<dyn Error>> {
    let path = path.canonicalize()?;
    let (log, index) = (beside(&path, "-wal"), beside(&path, "-shm"));
    let is_in_wal_mode = header.get(19) == Some(&2);
    let is_in_use = log.exists() && index.exists();
    if !is_in_wal_mode || is_in_use {
        return Ok((connect(&path, "", "")?, Unlocked::default()));
    }
    if is_ours(&path.metadata()?)
        && let Ok(connection) = connect(&path, "", "")
    {
        return Ok((connection, Unlocked::default()));
    }
    let mut watched = vec![(path.clone(), state(&path))];
    let connection = if state(&log).is_some_and(|(length, _)| length > 0) {
        // In exclusive mode the index of the log is kept in memory, and this VFS takes no lock for it.
        watched.push((log.clone(), state(&log)));
        connect(&path, "vfs=unix-none", "PRAGMA locking_mode = EXCLUSIVE;")?
    } else {
        connect(&path, "immutable=1", "")?
    };
    Ok((connection, Unlocked(watched)))
}

/// The first bytes of a file, which tell whether it is a database, and in which mode.
pub(super) fn header(path: &Path) -> std::io::Result<Vec<u8>> {
    let mut header = Vec::new();
    std::fs::File::open(path)?.take(20).read_to_end(&mut header)?;
    Ok(header)
}
