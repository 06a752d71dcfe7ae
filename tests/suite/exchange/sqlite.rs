//! SQLite's loose types, and its write-ahead log.

use super::{mapped, one_column, r2rml, values, with_sqlite};

#[test]
fn a_value_has_the_type_that_is_declared_or_else_stored() {
    let view = "CREATE TABLE b (id, v); INSERT INTO b VALUES (1, 'cafe'), (2, 42), (3, x'CAFE'); CREATE VIEW t AS SELECT * FROM b";
    assert_eq!(
        values(mapped(&with_sqlite(one_column(""), view), "db")),
        ["\"cafe\"", "\"42\"^^xsd:integer", "\"CAFE\"^^xsd:hexBinary"]
    );
    for (declared, value, expected) in [
        ("BLOB", "'cafe'", "\"cafe\""),
        ("NUM", "1.5", "\"1.5\"^^xsd:decimal"),
        ("INT64", "5", "\"5\"^^xsd:integer"),
        ("FLOAT64", "5", "\"5.0E0\"^^xsd:double"),
        ("DATETIME", "'2024-01-01 10:00'", "\"2024-01-01T10:00:00\"^^xsd:dateTime"),
        ("DATETIME", "'2024-01-01T10:00+02:00'", "\"2024-01-01T10:00:00+02:00\"^^xsd:dateTime"),
        ("TIME", "'10:00'", "\"10:00:00\"^^xsd:time"),
    ] {
        let sql = format!("CREATE TABLE t (id, v {declared}); INSERT INTO t VALUES (1, {value})");
        assert_eq!(values(mapped(&with_sqlite(one_column(""), &sql), "db")), [expected]);
    }
    let real = "CREATE TABLE t (id, v REAL); INSERT INTO t VALUES (1, 19.5)";
    let sandbox = with_sqlite(one_column("rr:datatype xsd:decimal"), real);
    assert_eq!(values(mapped(&sandbox, "db")), ["\"19.5\"^^xsd:decimal"]);
}

#[test]
fn a_query_can_only_read() {
    for sql in [
        "DELETE FROM t RETURNING v",
        "SELECT 1 AS v; DELETE FROM t",
        "ATTACH 'new' AS v",
        "VACUUM INTO 'new'",
    ] {
        let sandbox =
            r2rml(&format!(":m rr:logicalTable [ rr:sqlQuery \"{sql}\" ] ; rr:subject :s ."));
        let sandbox = with_sqlite(sandbox, "CREATE TABLE t (v); INSERT INTO t VALUES (1)");
        mapped(&sandbox, "db").expect(2, &["m.ttl:3", "no valid SELECT"]);
        assert!(!sandbox.path("new").exists());
    }
}

/// The superuser may write anywhere, so it runs the command as nobody.
#[test]
#[cfg(unix)]
fn a_reader_of_a_write_ahead_log_leaves_nothing_and_needs_no_right_to_write() {
    use std::fs::{self, Permissions};
    use std::os::unix::fs::{MetadataExt, PermissionsExt};
    use std::os::unix::process::CommandExt;

    use crate::support::{Run, files_in};

    let sandbox = one_column("").copy("rdfhom", env!("CARGO_BIN_EXE_rdfhom").as_ref());
    let writer = rusqlite::Connection::open(sandbox.path("live")).unwrap();
    writer
        .execute_batch(
            "PRAGMA journal_mode = WAL; CREATE TABLE t (id, v); INSERT INTO t VALUES (1, 'a')",
        )
        .unwrap();
    // A copy of an open database has its rows in the log alone.
    let (live, log) = (sandbox.path("live"), sandbox.path("live-wal"));
    let sandbox = sandbox.copy("copied/db", &live).copy("copied/db-wal", &log);
    drop(writer);
    let sandbox = sandbox.copy("closed/db", &live);
    let permit = |name: &str, mode| {
        fs::set_permissions(sandbox.path(name), Permissions::from_mode(mode)).unwrap()
    };
    let is_superuser = live.metadata().unwrap().uid() == 0;
    permit("", 0o755);
    permit("rdfhom", 0o755);
    for folder in ["closed", "copied"] {
        for mode in [0o555].into_iter().chain(is_superuser.then_some(0o777)) {
            permit(folder, mode);
            let before = files_in(&sandbox.path(folder));
            let mut command = std::process::Command::new(sandbox.path("rdfhom"));
            command.args(["exchange", "--mapping", "m.ttl", "--source", &format!("{folder}/db")]);
            if is_superuser {
                command.uid(65534).gid(65534);
            }
            let run = Run::of(command.current_dir(sandbox.path("")).output().unwrap());
            permit(folder, 0o755);
            assert_eq!(
                (values(run), files_in(&sandbox.path(folder))),
                (vec!["\"a\"".into()], before)
            );
        }
    }
}
