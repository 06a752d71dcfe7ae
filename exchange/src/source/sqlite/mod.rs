use std::fmt::Write;
use std::io::Read;
use std::path::Path;

use rdfhom_input::InputError;
use rusqlite::types::ValueRef;
use rusqlite::{Connection, OpenFlags};

use super::{Column, Natural, Relation, Sink, Source, quoted};

pub(super) struct Sqlite {
    name: String,
    connection: Connection,
    tables: Vec<String>,
}

impl Sqlite {
    pub(super) fn open(name: &str, path: &Path) -> Result<Self, InputError> {
        let mut magic = Vec::new();
        std::fs::File::open(path)
            .and_then(|file| file.take(15).read_to_end(&mut magic))
            .map_err(|error| InputError::io(name, &error))?;
        if magic != b"SQLite format 3" {
            return Err(InputError::new(
                name,
                None,
                "it is no SQLite database, no .csv or .tsv file, and no folder of those",
            ));
        }
        let open = || {
            // An absolute path is never taken for a URI.
            let connection = Connection::open_with_flags(
                std::path::absolute(path).as_deref().unwrap_or(path),
                OpenFlags::SQLITE_OPEN_READ_ONLY | OpenFlags::SQLITE_OPEN_NO_MUTEX,
            )?;
            connection.execute_batch("PRAGMA trusted_schema = OFF; BEGIN")?;
            let sql = "SELECT name FROM sqlite_schema WHERE type IN ('table', 'view') AND name NOT GLOB 'sqlite_*' ORDER BY name";
            let tables = connection
                .prepare(sql)?
                .query_map([], |row| row.get(0))?
                .collect::<Result<_, _>>()?;
            Ok(Self { name: name.into(), connection, tables })
        };
        open().map_err(|error: rusqlite::Error| InputError::new(name, None, error))
    }

    fn relation(&self, table: &str) -> rusqlite::Result<Relation> {
        let mut statement = self.connection.prepare(
            "SELECT name, type, \"notnull\", pk > 0 FROM pragma_table_xinfo(?) WHERE hidden != 1",
        )?;
        let column = |row: &rusqlite::Row| {
            Ok((
                Column {
                    name: row.get(0)?,
                    natural: Natural::of(&row.get::<_, String>(1)?),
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
        Ok(Relation { name: table.into(), columns, keys })
    }

    fn rows(
        &self,
        relation: &Relation,
        columns: &[usize],
        sink: Sink,
    ) -> Result<(), Box<dyn std::error::Error>> {
        let names: Vec<String> =
            columns.iter().map(|&at| quoted(&relation.columns[at].name)).collect();
        let mut statement = self.connection.prepare(&format!(
            "SELECT {} FROM {}",
            names.join(", "),
            quoted(&relation.name)
        ))?;
        let (mut rows, mut text, mut number) = (statement.query([])?, String::new(), 0);
        let mut digits = itoa::Buffer::new();
        while let Some(row) = rows.next()? {
            number += 1;
            for (position, column) in columns.iter().map(|&at| &relation.columns[at]).enumerate() {
                text.clear();
                let cell = match row.get_ref(position)? {
                    ValueRef::Null => None,
                    ValueRef::Text(bytes) => Some((
                        std::str::from_utf8(bytes).map_err(|_| {
                            format!("in row {number}, {} is not UTF-8", column.name)
                        })?,
                        Natural::String,
                    )),
                    ValueRef::Integer(value) => Some((digits.format(value), Natural::Integer)),
                    ValueRef::Real(value) => {
                        write!(text, "{value}").map(|()| Some((&*text, Natural::Double)))?
                    }
                    ValueRef::Blob(bytes) => bytes
                        .iter()
                        .try_for_each(|byte| write!(text, "{byte:02X}"))
                        .map(|()| Some((&*text, Natural::Binary)))?,
                };
                sink(
                    number,
                    position,
                    cell.map(|(text, stored)| {
                        (
                            text,
                            if column.natural == Natural::Dynamic || stored == Natural::Binary {
                                stored
                            } else {
                                column.natural
                            },
                        )
                    }),
                );
            }
        }
        Ok(())
    }
}

impl Source for Sqlite {
    fn tables(&self) -> Vec<String> {
        self.tables.clone()
    }

    fn describe(&mut self, table: &str, _: &mut Vec<String>) -> Result<Relation, InputError> {
        self.relation(table)
            .map_err(|error| InputError::new(&self.name, None, format!("table {table}: {error}")))
    }

    fn scan(
        &mut self,
        relation: &Relation,
        columns: &[usize],
        _: &mut Vec<String>,
        sink: Sink,
    ) -> Result<(), InputError> {
        self.rows(relation, columns, sink).map_err(|error| {
            InputError::new(&self.name, None, format!("table {}: {error}", relation.name))
        })
    }
}
