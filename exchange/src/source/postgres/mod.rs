use std::time::Duration;

use postgres::fallible_iterator::FallibleIterator;
use postgres::{Client, Config};
use rdfhom_input::InputError;

use super::{Column, Natural, Relation, Sink, Source, quoted, tls};

/// One snapshot for all tables, and values spelled the same whatever the server's settings are.
const BEGIN: &str = "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY; SET LOCAL DateStyle = ISO; SET LOCAL TimeZone = UTC;
    SET LOCAL bytea_output = hex; SET LOCAL extra_float_digits = 3; SET LOCAL synchronize_seqscans = off; SET LOCAL max_parallel_workers_per_gather = 0";
const TABLES: &str = "SELECT CASE WHEN pg_table_is_visible(c.oid) THEN relname::text ELSE nspname || '.' || relname END, c.oid, c.oid::regclass::text
    FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace
    WHERE relkind IN ('r', 'p', 'v', 'm', 'f') AND nspname NOT IN ('pg_catalog', 'information_schema') ORDER BY 1";
const COLUMNS: &str = "SELECT attname::text, CASE WHEN b.typnamespace = 'pg_catalog'::regnamespace THEN format_type(b.oid, NULL) ELSE 'text' END, attnotnull, attnum
    FROM pg_attribute JOIN pg_type t ON t.oid = atttypid JOIN pg_type b ON b.oid = CASE t.typtype WHEN 'd' THEN t.typbasetype ELSE t.oid END
    WHERE attrelid = $1 AND attnum > 0 AND NOT attisdropped ORDER BY attnum";
/// A table's keys do not hold across the tables that inherit from it.
const KEYS: &str = "SELECT (indkey::int2[])[0:indnkeyatts - 1] FROM pg_index JOIN pg_class c ON c.oid = indrelid
    WHERE indrelid = $1 AND indisunique AND indisvalid AND indpred IS NULL AND indexprs IS NULL AND NOT (relhassubclass AND relkind = 'r')";

pub(super) struct Postgres {
    name: String,
    client: Client,
    /// Each table's name in a mapping, its number, and its name in SQL.
    tables: Vec<(String, u32, String)>,
}

fn failure(name: &str, error: &postgres::Error) -> InputError {
    let cause =
        std::error::Error::source(error).map(|cause| format!(": {cause}")).unwrap_or_default();
    InputError::new(name, None, format!("{error}{cause}"))
}

impl Postgres {
    pub(super) fn open(name: &str, url: &str) -> Result<Self, InputError> {
        let verifies = url.contains("sslmode=verify-");
        let url = url
            .replace("sslmode=verify-full", "sslmode=require")
            .replace("sslmode=verify-ca", "sslmode=require");
        // The parser's message may quote a part of the password.
        let mut config: Config = url.parse().map_err(|_| {
            InputError::new(name, None, "the URL is malformed, or has an unknown parameter")
                .with_remedy("percent-encode any @, / or ? in a password")
        })?;
        if url.matches('@').count() > 1 {
            return Err(InputError::new(name, None, "the URL has two @")
                .with_remedy("write %40 for one in a password"));
        }
        if let (None, Ok(password)) = (config.get_password(), std::env::var("PGPASSWORD")) {
            config.password(password);
        }
        if config.get_connect_timeout().is_none() {
            config.connect_timeout(Duration::from_secs(30));
        }
        let connector =
            tls::connector(verifies).map_err(|error| InputError::new(name, None, error))?;
        let open = || {
            let mut client = config.connect(connector)?;
            client.batch_execute(BEGIN)?;
            let tables = client
                .query(TABLES, &[])?
                .iter()
                .map(|row| Ok((row.try_get(0)?, row.try_get(1)?, row.try_get(2)?)))
                .collect::<Result<_, postgres::Error>>()?;
            Ok(Self { name: name.into(), client, tables })
        };
        open().map_err(|error| failure(name, &error))
    }

    fn entry(&self, table: &str) -> (u32, String) {
        self.tables
            .iter()
            .find(|entry| entry.0 == table)
            .map_or_else(|| (0, quoted(table)), |entry| (entry.1, entry.2.clone()))
    }

    fn relation(&mut self, table: &str) -> Result<Relation, postgres::Error> {
        let (oid, mut columns, mut numbers, mut keys) =
            (self.entry(table).0, Vec::new(), Vec::<i16>::new(), Vec::new());
        for row in self.client.query(COLUMNS, &[&oid])? {
            columns.push(Column {
                name: row.try_get(0)?,
                natural: Natural::of(row.try_get(1)?),
                is_nullable: !row.try_get::<_, bool>(2)?,
            });
            numbers.push(row.try_get(3)?);
        }
        for row in self.client.query(KEYS, &[&oid])? {
            keys.extend(
                row.try_get::<_, Vec<i16>>(0)?
                    .iter()
                    .map(|number| numbers.binary_search(number).ok())
                    .collect::<Option<Vec<_>>>(),
            );
        }
        Ok(Relation { name: table.into(), columns, keys })
    }

    fn rows(
        &mut self,
        relation: &Relation,
        columns: &[usize],
        sink: Sink,
    ) -> Result<(), postgres::Error> {
        let names: Vec<String> =
            columns.iter().map(|&at| quoted(&relation.columns[at].name) + "::text").collect();
        let sql = format!("SELECT {} FROM {}", names.join(", "), self.entry(&relation.name).1);
        let (mut rows, mut number) = (self.client.query_raw(&sql, [0i32; 0])?, 0);
        while let Some(row) = rows.next()? {
            number += 1;
            for (position, &at) in columns.iter().enumerate() {
                sink(
                    number,
                    position,
                    row.try_get::<_, Option<&str>>(position)?
                        .map(|text| (text, relation.columns[at].natural)),
                );
            }
        }
        Ok(())
    }
}

impl Source for Postgres {
    fn tables(&self) -> Vec<String> {
        self.tables.iter().map(|entry| entry.0.clone()).collect()
    }

    fn describe(&mut self, table: &str, _: &mut Vec<String>) -> Result<Relation, InputError> {
        self.relation(table).map_err(|error| failure(&self.name, &error))
    }

    fn scan(
        &mut self,
        relation: &Relation,
        columns: &[usize],
        _: &mut Vec<String>,
        sink: Sink,
    ) -> Result<(), InputError> {
        self.rows(relation, columns, sink).map_err(|error| failure(&self.name, &error))
    }
}
