//! Relational sources. Each is only ever read.

mod csv;
mod names;
mod natural;
#[cfg(feature = "postgres")]
mod postgres;
#[cfg(feature = "sqlite")]
mod sqlite;

use std::fmt;
use std::ops::ControlFlow;
use std::path::Path;

use rdfhom_input::{Encoding, InputError};

pub(crate) use self::names::{Identifier, position_ignoring_case};
pub(crate) use self::natural::{Misfits, Natural, with_seconds};
use crate::DateFormat;

#[derive(Clone, Debug)]
pub(crate) struct Column {
    pub name: String,
    pub natural: Natural,
    pub is_nullable: bool,
}

/// A table as its catalogue describes it, or the result of a query.
#[derive(Clone, Debug, Default)]
pub(crate) struct Relation {
    pub name: String,
    pub columns: Vec<Column>,
    /// The keys that the source itself enforces, as positions of columns.
    pub keys: Vec<Vec<usize>>,
    /// The SQL, if it is the result of a query.
    pub query: Option<String>,
    /// Whether the names of its columns follow SQL's rules, rather than ignoring case.
    pub has_sql_names: bool,
    /// Whether it is CSV with semicolons, as is saved where the comma is the decimal mark.
    pub has_semicolons: bool,
}

/// A value as text, and what its source takes it for. NULL is `None`.
pub(crate) type Cell<'a> = Option<(&'a str, Natural)>;

/// Is shown the cells of one row after another: a row's line or number, a position, and the cell.
pub(crate) type Sink<'a> = &'a mut dyn FnMut(u64, usize, Cell) -> ControlFlow<()>;

/// Tells whether the mapping would be content with a table that has only the column of this name.
pub(crate) type SoleColumn<'a> = &'a dyn Fn(&str) -> bool;

pub(crate) trait Source: Send {
    fn tables(&self) -> Vec<String>;

    /// Gives `name` to a table that has none.
    fn adopt(&mut self, _name: &str) {}

    /// The one of [`Source::tables`] that a qualified name of SQL means.
    fn table_named(&self, name: &[Identifier]) -> Option<String> {
        names::table_ignoring_case(self.tables(), name)
    }

    /// Reads no rows. What a user should hear about goes to `warnings`.
    fn describe(
        &mut self,
        table: &str,
        is_sole_column: SoleColumn,
        warnings: &mut Vec<String>,
    ) -> Result<Relation, InputError>;

    /// The columns of the result of `sql`, or what is wrong with it.
    fn describe_query(&mut self, sql: &str) -> Result<Vec<Column>, String>;

    /// Makes sure that the scans of `relations` will see one state of the source.
    fn begin(&mut self, _relations: &[&Relation], _: &mut Vec<String>) -> Result<(), InputError> {
        Ok(())
    }

    /// Reads the `columns` of every row, until `sink` has had enough.
    fn scan(
        &mut self,
        relation: &Relation,
        columns: &[usize],
        warnings: &mut Vec<String>,
        sink: Sink,
    ) -> Result<(), InputError>;
}

/// How CSV is read. A database needs none of this.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct CsvOptions {
    /// The encoding of a file that is not in UTF-8 and has no byte-order mark.
    pub encoding: Option<Encoding>,
    /// The texts that mean NULL, as an empty cell does.
    pub nulls: Vec<String>,
    /// How to read a date that could be read in two ways.
    pub date_format: Option<DateFormat>,
}

/// An open source of rows, all of which come from one snapshot.
pub struct Database {
    pub(crate) name: String,
    pub(crate) source: Box<dyn Source>,
    pub(crate) date_format: Option<DateFormat>,
}

impl Database {
    /// Opens a SQLite file, a CSV or TSV file or a folder of them, or a `postgresql://` URL. CSV that is
    /// not in UTF-8 and has no byte-order mark is read in `encoding`.
    pub fn open(
        location: impl AsRef<Path>,
        encoding: Option<Encoding>,
    ) -> Result<Self, InputError> {
        Self::open_with(location, &CsvOptions { encoding, ..CsvOptions::default() })
    }

    /// As [`Database::open`], with all options. `-` is one table of CSV on standard input.
    pub fn open_with(location: impl AsRef<Path>, options: &CsvOptions) -> Result<Self, InputError> {
        let (path, text) = (location.as_ref(), location.as_ref().to_string_lossy());
        let name = if text == "-" { "standard input".into() } else { without_passwords(&text) };
        let fail = |message: &str| InputError::new(&name, None, message);
        let scheme = text.split_once("://").map(|(scheme, _)| scheme);
        let is_csv = scheme.is_none() && (text == "-" || path.is_dir() || csv::is_table(path));
        if !is_csv && (!options.nulls.is_empty() || options.date_format.is_some()) {
            return Err(fail("it is not CSV, and only CSV takes a text for NULL or a date format"));
        }
        let source: Box<dyn Source> = match scheme {
            #[cfg(feature = "postgres")]
            Some("postgresql" | "postgres") => Box::new(postgres::Postgres::open(&name, &text)?),
            Some(_) => {
                return Err(fail(
                    "the only URLs of databases are postgresql://, in a build with the feature postgres",
                ));
            }
            None if is_csv => Box::new(csv::Folder::open(path, options)?),
            #[cfg(feature = "sqlite")]
            None => Box::new(sqlite::Sqlite::open(&name, path)?),
            #[cfg(not(feature = "sqlite"))]
            None => return Err(fail("it is not CSV, and this build lacks the feature sqlite")),
        };
        Ok(Self { name, source, date_format: options.date_format })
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
