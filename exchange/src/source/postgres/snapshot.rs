//! One snapshot that is true of every table.
//!
//! A table that is truncated or rewritten after a snapshot was taken looks empty in it. Locking first
//! prevents that, but which tables lie under a view or a query shows only once they are locked. So
//! a snapshot is checked, and taken again with the tables that moved locked before it.

use postgres::error::SqlState;
use postgres::{Client, Error};

/// Values are spelled the same, and come in the same order, whatever the server's settings are.
const BEGIN: &str = "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY;
    SET LOCAL DateStyle = ISO; SET LOCAL IntervalStyle = postgres; SET LOCAL TimeZone = UTC;
    SET LOCAL bytea_output = hex; SET LOCAL extra_float_digits = 3;
    SET LOCAL synchronize_seqscans = off; SET LOCAL max_parallel_workers_per_gather = 0";

/// The tables that we have locked whose files are not those of the snapshot, and whether `LOCK` may name each.
const MOVED: &str = "SELECT relation::regclass::text, coalesce(relkind = 'r' AND has_table_privilege(relation, 'SELECT'), false)
    FROM pg_locks LEFT JOIN pg_class c ON c.oid = relation
    WHERE pid = pg_backend_pid() AND locktype = 'relation' AND relation >= 16384
    AND (c.oid IS NULL OR relkind IN ('r', 'm') AND relfilenode <> pg_relation_filenode(relation))";

const ATTEMPTS: usize = 50;

fn lock(client: &mut Client, source: &str) -> Result<(), Error> {
    client.execute(&format!("SELECT FROM {source} LIMIT 0"), &[]).map(drop)
}

pub(super) fn is_true(client: &mut Client) -> Result<bool, Error> {
    Ok(client.query(MOVED, &[])?.is_empty())
}

/// Begins a transaction in which all of `sources` are locked. Returns whether its snapshot is true.
pub(super) fn take(client: &mut Client, sources: &[String]) -> Result<bool, Error> {
    let mut locks = String::new();
    for _ in 0..ATTEMPTS {
        client.batch_execute(&format!("{BEGIN}; {locks}"))?;
        sources.iter().try_for_each(|source| lock(client, source))?;
        let moved = client.query(MOVED, &[])?;
        if moved.is_empty() {
            return Ok(true);
        }
        for row in moved {
            if row.try_get(1)? {
                locks +=
                    &format!("LOCK TABLE {} IN ACCESS SHARE MODE;", row.try_get::<_, &str>(0)?);
            }
        }
        client.batch_execute("ROLLBACK")?;
    }
    Ok(false)
}

/// Whether a policy of row security applies to `source`, which the server tells by refusing to do without.
pub(super) fn has_row_security(client: &mut Client, source: &str) -> Result<bool, Error> {
    client.batch_execute("SAVEPOINT probe; SET LOCAL row_security = off")?;
    let probe = lock(client, source);
    client.batch_execute("ROLLBACK TO probe")?;
    match probe {
        Err(error) if error.code() == Some(&SqlState::INSUFFICIENT_PRIVILEGE) => Ok(true),
        other => other.map(|()| false),
    }
}
