//! SQL on CSV: the tables that a query names are copied into a temporary database of SQLite.

use std::error::Error;
use std::ops::ControlFlow;

use rdfhom_input::InputError;
use rusqlite::Connection;

use super::Folder;
use super::numeric::{self, Numeric};
use crate::source::{Column, Natural, Relation, Sink, Source, quoted, sqlite};

#[derive(Default)]
pub(super) struct Copy {
    connection: Option<Connection>,
    /// The tables that have been created, and whether each has its rows yet.
    tables: Vec<(Relation, bool)>,
    /// The columns of the tables that have their rows. One of numbers has its position here in its type.
    columns: Vec<Numeric>,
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

fn create(
    connection: &Connection,
    table: &Relation,
    declared: impl Fn(usize) -> String,
) -> rusqlite::Result<()> {
    let definition =
        |(at, column): (usize, &Column)| format!("{} {}", quoted(&column.name), declared(at));
    let columns = Vec::from_iter(table.columns.iter().enumerate().map(definition)).join(", ");
    let name = quoted(&table.name);
    connection
        .execute_batch(&format!("DROP TABLE IF EXISTS {name}; CREATE TABLE {name} ({columns})"))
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
            none => none.insert(Connection::open("")?),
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
            create(connection, &relation, |_| "TEXT".into())?;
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
        for column in columns
            .iter_mut()
            .filter(|column| matches!(column.natural, Natural::String | Natural::Decimal))
        {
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
            let sql = relation.query.as_deref().unwrap_or_default();
            self.create_tables(folder, sql)?;
            warnings.append(&mut self.warnings);
            let connection = self.connection.as_ref().ok_or("there is no copy of the tables")?;
            for (table, is_filled) in self.tables.iter_mut().filter(|table| !table.1) {
                let own = numeric::survey(folder, table, warnings)?;
                fill(connection, folder, table, &own, self.columns.len())?;
                self.columns.extend(own);
                *is_filled = true;
            }
            warnings.extend(self.columns.iter().filter_map(|column| column.warning(sql)));
            let origin = |column: rusqlite::Column| {
                let position = column.decl_type()?.strip_prefix("NUMERIC(")?.strip_suffix(')')?;
                self.columns.get(position.parse::<usize>().ok()?)
            };
            let origins = Vec::from_iter(connection.prepare(sql)?.columns().map(origin));
            sqlite::scan(connection, relation, columns, &mut |row, position, cell| {
                let origin = origins[columns[position]];
                let spelled = |text| origin.map_or(text, |origin| origin.spelling(text));
                sink(row, position, cell.map(|(text, natural)| (spelled(text), natural)))
            })
        };
        run().map_err(|error| match error.downcast() {
            Ok(error) => *error,
            Err(error) => InputError::new(&relation.name, None, error),
        })
    }
}

/// Copies `table`, whose `columns` will have the positions from `first` on.
fn fill(
    connection: &Connection,
    folder: &mut Folder,
    table: &Relation,
    columns: &[Numeric],
    first: usize,
) -> Result<(), Box<dyn Error>> {
    let transaction = connection.unchecked_transaction()?;
    let declared = |at: usize| match columns[at].has_only_numbers() {
        true => format!("NUMERIC({})", first + at),
        false => "TEXT".into(),
    };
    create(connection, table, declared)?;
    let slots = vec!["?"; columns.len()].join(", ");
    let mut insert =
        connection.prepare(&format!("INSERT INTO {} VALUES ({slots})", quoted(&table.name)))?;
    let (all, mut inserted) = (Vec::from_iter(0..columns.len()), Ok(()));
    folder.scan(table, &all, &mut Vec::new(), &mut |_, at, cell| {
        inserted =
            insert.raw_bind_parameter(at + 1, cell.map(|(text, _)| columns[at].stored(text)));
        if inserted.is_ok() && at + 1 == all.len() {
            inserted = insert.raw_execute().map(drop);
        }
        if inserted.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    })?;
    inserted?;
    Ok(transaction.commit()?)
}
