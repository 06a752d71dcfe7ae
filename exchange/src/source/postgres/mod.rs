//! A database on a PostgreSQL server.

mod connect;
mod parameters;
mod snapshot;
mod tls;

use postgres::fallible_iterator::FallibleIterator;
use postgres::types::Type;
use postgres::{Client, Error};
use rdfhom_input::InputError;

use super::{Column, Identifier, Natural, Relation, Sink, SoleColumn, Source, quoted};

const TABLES: &str = "SELECT nspname::text, relname::text, pg_table_is_visible(c.oid)
    FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace
    WHERE relkind IN ('r', 'p', 'v', 'm', 'f') AND nspname NOT IN ('pg_catalog', 'information_schema') ORDER BY 2, 1";
const COLUMNS: &str = "SELECT attnotnull, attnum FROM pg_attribute
    WHERE attrelid = $1::text::regclass AND attnum > 0 AND NOT attisdropped ORDER BY attnum";
/// A table's keys do not hold across the tables that inherit from it.
const KEYS: &str = "SELECT (indkey::int2[])[0:indnkeyatts - 1] FROM pg_index JOIN pg_class c ON c.oid = indrelid
    WHERE indrelid = $1::text::regclass AND indisunique AND indisvalid AND indpred IS NULL AND indexprs IS NULL AND NOT (relhassubclass AND relkind = 'r')";

struct Table {
    schema: String,
    name: String,
    /// Whether its name alone finds it.
    is_visible: bool,
}

impl Table {
    fn name_in_mappings(&self) -> String {
        if self.is_visible { self.name.clone() } else { format!("{}.{}", self.schema, self.name) }
    }
}

pub(super) struct Postgres {
    name: String,
    client: Client,
    tables: Vec<Table>,
    has_snapshot: bool,
}

fn describe_error(error: &Error) -> String {
    match (error.as_db_error(), std::error::Error::source(error)) {
        (Some(error), _) => error.message().into(),
        (None, Some(cause)) => format!("{error}: {cause}"),
        (None, None) => error.to_string(),
    }
}

/// The server names the base type of a domain, however deep.
fn natural(of: &Type) -> Natural {
    match *of {
        Type::INT2 | Type::INT4 | Type::INT8 => Natural::Integer,
        Type::BOOL => Natural::Boolean,
        Type::NUMERIC => Natural::Decimal,
        Type::FLOAT4 | Type::FLOAT8 => Natural::Double,
        Type::TIMESTAMP | Type::TIMESTAMPTZ => Natural::DateTime,
        Type::DATE => Natural::Date,
        Type::TIME | Type::TIMETZ => Natural::Time,
        Type::BYTEA => Natural::Binary,
        Type::BPCHAR => Natural::Padded,
        _ => Natural::String,
    }
}

/// The SQL for a column's text as psql prints it. A cast would trim `char(5)` and add `/32` to an `inet`.
fn as_text(column: &postgres::Column) -> String {
    let name = quoted(column.name());
    let is_text = [Type::TEXT, Type::VARCHAR].contains(column.type_());
    if is_text || natural(column.type_()).datatype().is_some() {
        format!("{name}::text")
    } else {
        format!("CASE num_nulls({name}) WHEN 0 THEN format('%s', {name}) END")
    }
}

impl Postgres {
    pub(super) fn open(name: &str, url: &str) -> Result<Self, InputError> {
        let mut client =
            connect::connect(url).map_err(|error| InputError::new(name, None, error))?;
        let table = |row: &postgres::Row| {
            Ok(Table {
                schema: row.try_get(0)?,
                name: row.try_get(1)?,
                is_visible: row.try_get(2)?,
            })
        };
        let tables = client
            .query(TABLES, &[])
            .and_then(|rows| rows.iter().map(table).collect())
            .map_err(|error| InputError::new(name, None, describe_error(&error)))?;
        Ok(Self { name: name.into(), client, tables, has_snapshot: false })
    }

    fn failure(&self, error: &Error) -> InputError {
        InputError::new(&self.name, None, describe_error(error))
    }

    fn rewritten(&self) -> InputError {
        InputError::new(&self.name, None, "a table was truncated or rewritten while it was read")
            .with_remedy("try again")
    }

    fn sql_name(&self, table: &str) -> String {
        match self.tables.iter().find(|own| own.name_in_mappings() == table) {
            Some(own) => format!("{}.{}", quoted(&own.schema), quoted(&own.name)),
            None => quoted(table),
        }
    }

    /// What follows `FROM`.
    fn source_of(&self, relation: &Relation) -> String {
        match &relation.query {
            Some(sql) => format!("({sql}\n) AS query"),
            None => self.sql_name(&relation.name),
        }
    }

    /// The statement is only prepared, and not run.
    fn columns(&mut self, sql: &str) -> Result<Vec<Column>, Error> {
        let column = |column: &postgres::Column| Column {
            name: column.name().into(),
            natural: natural(column.type_()),
            is_nullable: true,
        };
        Ok(self.client.prepare(sql)?.columns().iter().map(column).collect())
    }

    fn relation(&mut self, table: &str) -> Result<Relation, Error> {
        let name = self.sql_name(table);
        let mut columns = self.columns(&format!("SELECT * FROM {name}"))?;
        let mut numbers = Vec::<i16>::new();
        for (column, row) in columns.iter_mut().zip(self.client.query(COLUMNS, &[&name])?) {
            column.is_nullable = !row.try_get::<_, bool>(0)?;
            numbers.push(row.try_get(1)?);
        }
        let mut keys = Vec::new();
        for row in self.client.query(KEYS, &[&name])? {
            let key: Vec<i16> = row.try_get(0)?;
            let positions = key.iter().map(|number| numbers.binary_search(number).ok());
            keys.extend(positions.collect::<Option<Vec<_>>>());
        }
        Ok(Relation {
            name: table.into(),
            columns,
            keys,
            has_sql_names: true,
            ..Relation::default()
        })
    }

    /// Returns whether the rows are true of the snapshot.
    fn rows(&mut self, relation: &Relation, columns: &[usize], sink: Sink) -> Result<bool, Error> {
        let source = self.source_of(relation);
        // The types are asked for again, for the table was not locked when it was described.
        let names = Vec::from_iter(columns.iter().map(|&at| quoted(&relation.columns[at].name)));
        let typed = self.client.prepare(&format!("SELECT {} FROM {source}", names.join(", ")))?;
        let naturals = Vec::from_iter(typed.columns().iter().map(|it| natural(it.type_())));
        let texts = Vec::from_iter(typed.columns().iter().map(as_text));
        let sql = format!("SELECT {} FROM {source}", texts.join(", "));
        let (mut rows, mut number) = (self.client.query_raw(&sql, [0i32; 0])?, 0);
        while let Some(row) = rows.next()? {
            number += 1;
            for (position, &natural) in naturals.iter().enumerate() {
                let text: Option<&str> = row.try_get(position)?;
                if sink(number, position, text.map(|text| (text, natural))).is_break() {
                    return Ok(true);
                }
            }
        }
        drop(rows);
        // A function may have read a table that nothing had locked.
        snapshot::is_true(&mut self.client)
    }
}

impl Source for Postgres {
    fn tables(&self) -> Vec<String> {
        self.tables.iter().map(Table::name_in_mappings).collect()
    }

    fn table_named(&self, name: &[Identifier]) -> Option<String> {
        let (last, qualifiers) = name.split_last()?;
        let is_in_schema = |table: &&Table| {
            qualifiers.last().map_or(table.is_visible, |schema| schema.means(&table.schema))
        };
        let candidates: Vec<&Table> = self.tables.iter().filter(is_in_schema).collect();
        let position = last.position(candidates.iter().map(|table| &*table.name))?;
        Some(candidates[position].name_in_mappings())
    }

    fn describe(
        &mut self,
        table: &str,
        _: SoleColumn,
        _: &mut Vec<String>,
    ) -> Result<Relation, InputError> {
        self.relation(table).map_err(|error| self.failure(&error))
    }

    fn describe_query(&mut self, sql: &str) -> Result<Vec<Column>, String> {
        // Nothing but a SELECT can stand in the place of a table.
        self.columns(&format!("SELECT FROM ({sql}\n) AS query"))
            .and_then(|_| self.columns(sql))
            .map_err(|error| describe_error(&error))
    }

    fn begin(
        &mut self,
        relations: &[&Relation],
        warnings: &mut Vec<String>,
    ) -> Result<(), InputError> {
        let sources: Vec<String> = relations.iter().map(|it| self.source_of(it)).collect();
        if !self.has_snapshot {
            let taken = snapshot::take(&mut self.client, &sources);
            self.has_snapshot = taken.map_err(|error| self.failure(&error))?;
        }
        if !self.has_snapshot {
            return Err(self.rewritten());
        }
        for (relation, source) in relations.iter().zip(&sources) {
            let is_secured = snapshot::has_row_security(&mut self.client, source);
            if is_secured.map_err(|error| self.failure(&error))? {
                warnings.push(format!(
                    "row security applies to {}, so rows may be hidden from this user",
                    relation.name
                ));
            }
        }
        Ok(())
    }

    fn scan(
        &mut self,
        relation: &Relation,
        columns: &[usize],
        _: &mut Vec<String>,
        sink: Sink,
    ) -> Result<(), InputError> {
        let is_true = self.rows(relation, columns, sink).map_err(|error| self.failure(&error))?;
        if is_true { Ok(()) } else { Err(self.rewritten()) }
    }
}
