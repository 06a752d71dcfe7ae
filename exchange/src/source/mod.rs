//! Relational sources. Each is only ever read.

mod folder;
mod layout;
mod natural;
#[cfg(feature = "postgres")]
mod postgres;
#[cfg(feature = "sqlite")]
mod sqlite;
#[cfg(feature = "postgres")]
mod tls;

use std::fmt;
use std::path::Path;

use rdfhom_input::{Encoding, InputError};

pub(crate) use self::natural::Natural;

#[derive(Clone, Debug)]
pub(crate) struct Column {
    pub name: String,
    pub natural: Natural,
    pub is_nullable: bool,
}

/// A table as its catalogue describes it.
#[derive(Clone, Debug)]
pub(crate) struct Relation {
    pub name: String,
    pub columns: Vec<Column>,
    /// The keys that the source itself enforces, as positions of columns.
    pub keys: Vec<Vec<usize>>,
}

/// A value as text, and what its source takes it for. NULL is `None`.
pub(crate) type Cell<'a> = Option<(&'a str, Natural)>;

/// Is shown the cells of one row after another: a row's line or number, a position, and the cell.
pub(crate) type Sink<'a> = &'a mut dyn FnMut(u64, usize, Cell);

pub(crate) trait Source: Send {
    fn tables(&self) -> Vec<String>;

    /// Reads no rows. What a user should hear about goes to `warnings`.
    fn describe(&mut self, table: &str, warnings: &mut Vec<String>)
    -> Result<Relation, InputError>;

    /// Reads the `columns` of every row.
    fn scan(
        &mut self,
        relation: &Relation,
        columns: &[usize],
        warnings: &mut Vec<String>,
        sink: Sink,
    ) -> Result<(), InputError>;
}

/// An open source of rows, all of which come from one snapshot.
pub struct Database {
    pub(crate) name: String,
    pub(crate) source: Box<dyn Source>,
}

impl Database {
    /// Opens a SQLite file, a CSV or TSV file or a folder of them, or a `postgresql://` URL. CSV that is
    /// not in UTF-8 and has no byte-order mark is read in `encoding`.
    pub fn open(
        location: impl AsRef<Path>,
        encoding: Option<Encoding>,
    ) -> Result<Self, InputError> {
        let (path, text) = (location.as_ref(), location.as_ref().to_string_lossy());
        let name = without_passwords(&text);
        let fail = |message: &str| InputError::new(&name, None, message);
        let source: Box<dyn Source> = match text.split_once("://").map(|(scheme, _)| scheme) {
            #[cfg(feature = "postgres")]
            Some("postgresql" | "postgres") => Box::new(postgres::Postgres::open(&name, &text)?),
            Some(_) => {
                return Err(fail(
                    "the only URLs of databases are postgresql://, in a build with the feature postgres",
                ));
            }
            None if text == "-" => {
                return Err(fail(
                    "a table takes its name from its file, so standard input cannot hold one",
                ));
            }
            None if path.is_dir() || folder::is_table(path) => {
                Box::new(folder::Folder::open(path, encoding)?)
            }
            #[cfg(feature = "sqlite")]
            None => Box::new(sqlite::Sqlite::open(&name, path)?),
            #[cfg(not(feature = "sqlite"))]
            None => return Err(fail("it is not CSV, and this build lacks the feature sqlite")),
        };
        Ok(Self { name, source })
    }
}

impl fmt::Debug for Database {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Database").field("name", &self.name).finish_non_exhaustive()
    }
}

/// A connection string with whatever might be a password in it hidden, even if it is malformed.
pub fn without_passwords(location: &str) -> String {
    let kept =
        location.to_ascii_lowercase().find("password").map_or(location, |at| &location[..at]);
    let rest = if kept.len() < location.len() && location.contains('=') {
        "password=***"
    } else {
        &location[kept.len()..]
    };
    let start = location.find(":/").map_or(0, |at| at + 2);
    match (location[start..].find(':').map(|at| start + at), location.rfind('@')) {
        (Some(colon), Some(at)) if colon < at.min(kept.len()) => {
            format!("{}:***@{}", &location[..colon], without_passwords(&location[at + 1..]))
        }
        _ => [kept, rest].concat(),
    }
}

/// A row, or the part of it that the mapping uses.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Record {
    /// The table.
    pub table: String,
    /// Its line in a CSV file, or else its number in the order of reading.
    pub row: u64,
    /// Columns with their values. NULL is `None`.
    pub cells: Vec<(String, Option<String>)>,
}

impl fmt::Display for Record {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let cell = |(column, value): &(String, Option<String>)| {
            value
                .as_ref()
                .map_or_else(|| format!("{column} = NULL"), |value| format!("{column} = {value:?}"))
        };
        write!(f, "{}({})", self.table, Vec::from_iter(self.cells.iter().map(cell)).join(", "))
    }
}

/// A name as SQL quotes it.
#[cfg(any(feature = "sqlite", feature = "postgres"))]
fn quoted(name: &str) -> String {
    format!("\"{}\"", name.replace('"', "\"\""))
}
