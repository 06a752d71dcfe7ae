//! SQL on CSV: the tables that a query names are copied into a temporary database of SQLite.
//!
//! Every value stays the text that it was. A column of numbers gets a collation, so that it compares as one.

use std::cmp::Ordering;
use std::error::Error;
use std::ops::ControlFlow;

use rdfhom_input::InputError;
use rusqlite::Connection;

use super::Folder;
use crate::source::{Column, Natural, Relation, Sink, Source, quoted, sqlite};

#[derive(Default)]
pub(super) struct Copy {
    connection: Option<Connection>,
    /// The tables that have been created, and whether each has its rows yet.
    tables: Vec<(Relation, bool)>,
    warnings: Vec<String>,
}

impl Folder {
    pub(super) fn with_copy<T>(&mut self, run: impl FnOnce(&mut Copy, &mut Self) -> T) -> T {
        let mut copy = std::mem::take(&mut self.copy);
        let result = run(&mut copy, self);
        self.copy = copy;
        result
    }
}

/// The value of a number. One with a leading zero is a code.
fn number(text: &str) -> Option<f64> {
    let is_plain = matches!(
        text.trim_start_matches('-').as_bytes(),
        [b'0'] | [b'0', b'.', ..] | [b'1'..=b'9', ..]
    );
    text.parse().ok().filter(|_| is_plain)
}

fn compare_numbers(a: &str, b: &str) -> Ordering {
    match (number(a), number(b)) {
        // Long keys that round to one double are still not one key.
        (Some(x), Some(y)) if x == y && x.abs() >= 1e15 => a.cmp(b),
        (Some(x), Some(y)) => x.total_cmp(&y),
        (x, y) => x.is_none().cmp(&y.is_none()).then_with(|| a.cmp(b)),
    }
}

fn create(connection: &Connection, table: &Relation, is_numeric: &[bool]) -> rusqlite::Result<()> {
    let definition = |(column, &is_numeric): (&Column, &bool)| {
        format!("{} TEXT{}", quoted(&column.name), if is_numeric { " COLLATE numbers" } else { "" })
    };
    let columns: Vec<String> = table.columns.iter().zip(is_numeric).map(definition).collect();
    let name = quoted(&table.name);
    connection.execute_batch(&format!(
        "DROP TABLE IF EXISTS {name}; CREATE TABLE {name} ({})",
        columns.join(", ")
    ))
}

impl Copy {
    /// Creates the tables that SQLite misses in `sql`, with no rows.
    fn create_tables(
        &mut self,
        folder: &mut Folder,
        sql: &str,
    ) -> Result<&Connection, Box<dyn Error>> {
        let connection = match &mut self.connection {
            Some(connection) => connection,
            none => {
                let connection = none.insert(Connection::open("")?);
                connection.create_collation("numbers", compare_numbers)?;
                connection
            }
        };
        while let Err(message) = sqlite::describe_query(connection, sql) {
            let Some((_, missing)) = message.split_once("no such table: ") else { break };
            folder.adopt(missing);
            let Some(table) =
                folder.tables().into_iter().find(|own| own.eq_ignore_ascii_case(missing))
            else {
                return Err(format!("{message}; there are {}", folder.tables().join(", ")).into());
            };
            let relation = folder.describe(&table, &|_| false, &mut self.warnings)?;
            create(connection, &relation, &vec![false; relation.columns.len()])?;
            self.tables.push((relation, false));
        }
        Ok(connection)
    }

    pub(super) fn describe(
        &mut self,
        folder: &mut Folder,
        sql: &str,
    ) -> Result<Vec<Column>, String> {
        let connection = self.create_tables(folder, sql).map_err(|error| error.to_string())?;
        let mut columns = sqlite::describe_query(connection, sql)?;
        for column in columns.iter_mut().filter(|column| column.natural == Natural::String) {
            column.natural = Natural::Untyped;
        }
        Ok(columns)
    }

    pub(super) fn scan(
        &mut self,
        folder: &mut Folder,
        relation: &Relation,
        columns: &[usize],
        warnings: &mut Vec<String>,
        sink: Sink,
    ) -> Result<(), InputError> {
        let mut run = || -> Result<(), Box<dyn Error>> {
            self.create_tables(folder, relation.query.as_deref().unwrap_or_default())?;
            warnings.append(&mut self.warnings);
            let connection = self.connection.as_ref().ok_or("there is no copy of the tables")?;
            for (table, is_filled) in self.tables.iter_mut().filter(|table| !table.1) {
                fill(connection, folder, table, warnings)?;
                *is_filled = true;
            }
            sqlite::scan(connection, relation, columns, sink)
        };
        run().map_err(|error| match error.downcast() {
            Ok(error) => *error,
            Err(error) => InputError::new(&relation.name, None, error),
        })
    }
}

fn fill(
    connection: &Connection,
    folder: &mut Folder,
    table: &Relation,
    warnings: &mut Vec<String>,
) -> Result<(), Box<dyn Error>> {
    let all: Vec<usize> = (0..table.columns.len()).collect();
    let mut is_numeric = vec![true; all.len()];
    folder.scan(table, &all, warnings, &mut |_, column, cell| {
        is_numeric[column] &= cell.is_none_or(|(text, _)| number(text).is_some());
        ControlFlow::Continue(())
    })?;
    let transaction = connection.unchecked_transaction()?;
    create(connection, table, &is_numeric)?;
    let slots = vec!["?"; all.len()].join(", ");
    let mut insert =
        connection.prepare(&format!("INSERT INTO {} VALUES ({slots})", quoted(&table.name)))?;
    let mut inserted = Ok(());
    folder.scan(table, &all, &mut Vec::new(), &mut |_, column, cell| {
        inserted = insert.raw_bind_parameter(column + 1, cell.map(|(text, _)| text));
        if inserted.is_ok() && column + 1 == all.len() {
            inserted = insert.raw_execute().map(drop);
        }
        if inserted.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    })?;
    inserted?;
    Ok(transaction.commit()?)
}
