//! A database of SQLite.

mod open;

use std::error::Error;
use std::fmt::Write;
use std::path::Path;

use rdfhom_input::InputError;
use rusqlite::Connection;
use rusqlite::config::DbConfig::SQLITE_DBCONFIG_DQS_DML;
use rusqlite::types::ValueRef;

use self::open::Unlocked;
use super::{Cell, Column, Natural, Relation, Sink, SoleColumn, Source, quoted};

const TABLES: &str = "SELECT name, type = 'view' FROM sqlite_schema
    WHERE type IN ('table', 'view') AND name NOT GLOB 'sqlite_*' ORDER BY name";

pub(super) struct Sqlite {
    name: String,
    connection: Connection,
    unlocked: Unlocked,
    /// Each with whether it is a view.
    tables: Vec<(String, bool)>,
}

impl Sqlite {
    pub(super) fn open(name: &str, path: &Path) -> Result<Self, InputError> {
        let header = open::header(path).map_err(|error| InputError::io(name, &error))?;
        if !header.starts_with(b"SQLite format 3") {
            let message = "it is no SQLite database, no .csv or .tsv file, and no folder of those";
            return Err(InputError::new(name, None, message));
        }
        let open = || -> Result<Self, Box<dyn Error>> {
            let (connection, unlocked) = open::open(path, &header)?;
            let tables = connection
                .prepare(TABLES)?
                .query_map([], |row| Ok((row.get(0)?, row.get(1)?)))?
                .collect::<Result<_, _>>()?;
            Ok(Self { name: name.into(), connection, unlocked, tables })
        };
        open().map_err(|error| InputError::new(name, None, error))
    }

    fn relation(&self, table: &str) -> rusqlite::Result<Relation> {
        // A view calls every column BLOB of whose type it knows nothing.
        let is_view = self.tables.iter().any(|(name, is_view)| name == table && *is_view);
        let natural = |declared: &str| match Natural::of(declared) {
            Natural::Binary if is_view => Natural::Dynamic,
            natural => natural,
        };
        let mut statement = self.connection.prepare(
            "SELECT name, type, \"notnull\", pk > 0 FROM pragma_table_xinfo(?) WHERE hidden != 1",
        )?;
        let column = |row: &rusqlite::Row| {
            Ok((
                Column {
                    name: row.get(0)?,
                    natural: natural(&row.get::<_, String>(1)?),
                    is_nullable: !row.get::<_, bool>(2)?,
                },
                row.get::<_, bool>(3)?,
            ))
        };
        let (columns, is_primary): (Vec<Column>, Vec<bool>) =
            statement.query_map([table], column)?.collect::<Result<_, _>>()?;
        let primary: Vec<usize> = (0..columns.len()).filter(|&at| is_primary[at]).collect();
        let mut keys = Vec::from_iter((!primary.is_empty()).then_some(primary));
        for index in self
            .connection
            .prepare("SELECT name FROM pragma_index_list(?) WHERE \"unique\" AND NOT partial")?
            .query_map([table], |row| row.get::<_, String>(0))?
        {
            let positions: Vec<i32> = self
                .connection
                .prepare("SELECT cid FROM pragma_index_info(?)")?
                .query_map([index?], |row| row.get(0))?
                .collect::<Result<_, _>>()?;
            // An expression has a negative position.
            keys.extend(
                positions
                    .into_iter()
                    .map(|at| usize::try_from(at).ok())
                    .collect::<Option<Vec<_>>>(),
            );
        }
        Ok(Relation { name: table.into(), columns, keys, ..Relation::default() })
    }
}

pub(super) fn describe_query(connection: &Connection, sql: &str) -> Result<Vec<Column>, String> {
    let describe = || {
        // Or else a misspelled name in quotes would be taken for a string.
        connection.set_db_config(SQLITE_DBCONFIG_DQS_DML, false)?;
        let statement = connection.prepare(sql);
        connection.set_db_config(SQLITE_DBCONFIG_DQS_DML, true)?;
        let column = |column: rusqlite::Column| Column {
            name: column.name().into(),
            natural: match Natural::of(column.decl_type().unwrap_or_default()) {
                Natural::Binary => Natural::Dynamic,
                natural => natural,
            },
            is_nullable: true,
        };
        Ok(statement?.columns().map(column).collect())
    };
    // Nothing but a SELECT can stand in the place of a table.
    let as_table = connection.prepare(&format!("SELECT 1 FROM ({sql}\n)"));
    as_table.and_then(|_| describe()).map_err(|error| match error {
        rusqlite::Error::SqlInputError { msg, .. } => msg,
        other => other.to_string(),
    })
}

pub(super) fn scan(
    connection: &Connection,
    relation: &Relation,
    columns: &[usize],
    sink: Sink,
) -> Result<(), Box<dyn Error>> {
    let (sql, indexes) = match &relation.query {
        Some(sql) => (sql.clone(), columns.to_vec()),
        None => {
            let names =
                Vec::from_iter(columns.iter().map(|&at| quoted(&relation.columns[at].name)));
            let sql = format!("SELECT {} FROM {}", names.join(", "), quoted(&relation.name));
            (sql, (0..columns.len()).collect())
        }
    };
    let mut statement = connection.prepare(&sql)?;
    let (mut rows, mut text, mut number) = (statement.query([])?, String::new(), 0);
    while let Some(row) = rows.next()? {
        number += 1;
        for (position, (&at, &index)) in columns.iter().zip(&indexes).enumerate() {
            let column = &relation.columns[at];
            let cell = cell(row.get_ref(index)?, column.natural, &mut text)
                .map_err(|_| format!("in row {number}, {} is not UTF-8", column.name))?;
            if sink(number, position, cell).is_break() {
                return Ok(());
            }
        }
    }
    Ok(())
}

/// `text` is scratch space.
fn cell<'a>(
    value: ValueRef<'a>,
    declared: Natural,
    text: &'a mut String,
) -> Result<Cell<'a>, std::str::Utf8Error> {
    text.clear();
    let (text, stored): (&str, _) = match value {
        ValueRef::Null => return Ok(None),
        ValueRef::Text(bytes) => (std::str::from_utf8(bytes)?, Natural::String),
        ValueRef::Integer(value) => {
            text.push_str(itoa::Buffer::new().format(value));
            (text, Natural::Integer)
        }
        ValueRef::Real(value) => {
            _ = write!(text, "{value}");
            (text, Natural::Double)
        }
        ValueRef::Blob(bytes) => {
            bytes.iter().for_each(|byte| _ = write!(text, "{byte:02X}"));
            return Ok(Some((text, Natural::Binary)));
        }
    };
    // Only a stored blob is binary, whatever its column is called.
    let is_untyped = matches!(declared, Natural::Dynamic | Natural::Binary);
    Ok(Some((text, if is_untyped { stored } else { declared })))
}

impl Source for Sqlite {
    fn tables(&self) -> Vec<String> {
        self.tables.iter().map(|(name, _)| name.clone()).collect()
    }

    fn describe(
        &mut self,
        table: &str,
        _: SoleColumn,
        _: &mut Vec<String>,
    ) -> Result<Relation, InputError> {
        self.relation(table)
            .map_err(|error| InputError::new(&self.name, None, format!("table {table}: {error}")))
    }

    fn describe_query(&mut self, sql: &str) -> Result<Vec<Column>, String> {
        describe_query(&self.connection, sql)
    }

    fn scan(
        &mut self,
        relation: &Relation,
        columns: &[usize],
        _: &mut Vec<String>,
        sink: Sink,
    ) -> Result<(), InputError> {
        let scanned = scan(&self.connection, relation, columns, sink);
        if self.unlocked.has_changed() {
            return Err(InputError::new(&self.name, None, "it was written while it was read")
                .with_remedy("try again, or read it as its owner"));
        }
        scanned.map_err(|error| {
            InputError::new(&self.name, None, format!("table {}: {error}", relation.name))
        })
    }
}
