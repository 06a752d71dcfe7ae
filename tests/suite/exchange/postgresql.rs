//! PostgreSQL, as its manual and libpq have it.

use std::time::Duration;

use postgres::{Client, Config, NoTls};

use super::{
    MAPPING, SHAPES, SQL, database, exchange, mapped, on_server, one_column, r2rml, tracker, values,
};
use crate::support::{Run, Sandbox};

const ONE_ROW: &str = "CREATE TABLE t (id INT, v TEXT); INSERT INTO t VALUES (1, 'old');";

fn client(url: &str) -> Client {
    Client::connect(url, NoTls).unwrap()
}

fn with_variables(sandbox: &Sandbox, url: &str, variables: &[(&str, &str)]) -> Run {
    let mut command = sandbox.command(&format!("exchange --mapping m.ttl --source '{url}'"));
    command.env("HOME", sandbox.path("")).envs(variables.iter().copied());
    Run::of(command.output().unwrap())
}

#[test]
#[cfg_attr(not(postgres_server), ignore = "needs RDFHOM_POSTGRES")]
fn postgresql_gives_what_sqlite_does() {
    let (sandbox, url) = (tracker(), on_server("tracker", SQL));
    for mode in ["disable", "prefer", "require"] {
        assert_eq!(
            exchange(&sandbox, &format!("'{url}&sslmode={mode}'")).expect(0, &[]).lines(),
            exchange(&sandbox, "db").lines()
        );
    }
    exchange(&sandbox, &format!("'{url}&sslmode=verify-full'")).expect(2, &["certificate"]);
    exchange(
        &sandbox.file("m.dlgp", MAPPING.replace("@key bug(bid) @key user(uid)", "")),
        &format!("'{url}' --check"),
    )
    .expect(0, &[]);

    let sql = "CREATE TABLE t (k INT PRIMARY KEY, a NUMERIC(5,2), b DOUBLE PRECISION, c BOOLEAN, d DATE, e TIMESTAMP, f VARCHAR(9), \"g\"\"h\" BYTEA);
        INSERT INTO t VALUES (-1, 10.50, 1500, true, '2001-02-03', '2001-02-03 04:05:06', 'NULL', NULL);";
    let mapping = format!(
        "@iri f(K) \"urn:k:{{K}}\" {} :- t(K, A, B, C, D, E, F, G).",
        Vec::from_iter("KABCDEFG".chars().map(|v| format!("triple(f(K), :p, {v})"))).join(", ")
    );
    let sandbox = database(sql, &mapping, SHAPES);
    let run = exchange(&sandbox, &format!("'{}'", on_server("types", sql)))
        .expect(0, &["\"10.5\"", "\"1.5E3\"", "\"true\"", "03T04:05:06\"", "\"NULL\" ."]);
    assert_eq!((run.lines().len(), run.lines()), (7, exchange(&sandbox, "db").lines()));
}

#[test]
fn a_password_is_in_no_message() {
    for source in [
        "postgresql://me:s3cret@%2Fno%2Fserver/db",
        "postgresql://me:s3c@ret@%2Fno%2Fserver/db",
        "postgresql:///db?host=/no/server&password=s3cret",
        "postgres://me:s3cret@%2Fno/db?bad=1",
        "mysql://me:s3cret@host/db",
        "postgres:/me:s3cret@host",
        "'host=h password=s3cret'",
        "db postgresql://me:s3cret@host/db",
    ] {
        let run = exchange(&tracker(), source).expect(2, &["***"]);
        assert!(!run.stderr.contains("s3c") && !run.stderr.contains("ret@"), "{run:?}");
    }
}

#[test]
#[cfg_attr(not(postgres_server), ignore = "needs RDFHOM_POSTGRES")]
fn a_table_that_is_rewritten_meanwhile_gives_its_new_rows() {
    let replace = "TRUNCATE base; INSERT INTO base VALUES (1, 'new')";
    for (definition, change) in [
        ("CREATE VIEW t AS SELECT * FROM base", replace),
        ("ALTER TABLE base RENAME TO t", "TRUNCATE t; INSERT INTO t VALUES (1, 'new')"),
        ("ALTER TABLE base RENAME TO t", "ALTER TABLE t ALTER v TYPE VARCHAR(9) USING 'new'"),
        // Nothing waits for a partition before its rows are asked for.
        (
            "CREATE TABLE t (id INT, v TEXT) PARTITION BY LIST (id); ALTER TABLE t ATTACH PARTITION base DEFAULT",
            replace,
        ),
    ] {
        let url = on_server(
            "rewritten",
            &format!("{ONE_ROW} ALTER TABLE t RENAME TO base; {definition}"),
        );
        let (sandbox, mut writer, mut watcher) = (one_column(""), client(&url), client(&url));
        writer.batch_execute(&format!("BEGIN; {change}")).unwrap();
        let source = format!("'{url}&application_name=waiting'");
        let run = std::thread::scope(|scope| {
            let reader = scope.spawn(|| mapped(&sandbox, &source));
            let waiting = "SELECT FROM pg_stat_activity WHERE application_name = 'waiting' AND wait_event_type = 'Lock'";
            while watcher.query(waiting, &[]).unwrap().is_empty() && !reader.is_finished() {
                std::thread::sleep(Duration::from_millis(10));
            }
            writer.batch_execute("COMMIT").unwrap();
            reader.join().unwrap()
        });
        assert_eq!(values(run), ["\"new\""], "{definition}; {change}");
    }
}

#[test]
#[cfg_attr(not(postgres_server), ignore = "needs RDFHOM_POSTGRES")]
fn the_variables_and_files_of_libpq_are_honoured() {
    let config: Config = on_server("variables", ONE_ROW).parse().unwrap();
    let (port, user) = (config.get_ports()[0].to_string(), config.get_user().unwrap());
    let password = std::str::from_utf8(config.get_password().unwrap()).unwrap();
    let variables = [
        ("PGHOST", "127.0.0.1"),
        ("PGPORT", &port),
        ("PGUSER", user),
        ("PGDATABASE", config.get_dbname().unwrap()),
        ("PGOPTIONS", config.get_options().unwrap()),
    ];
    let sandbox = one_column("");
    with_variables(&sandbox, "postgresql://", &variables).expect(2, &["password"]);
    let with_password = [&variables[..], &[("PGPASSWORD", password)]].concat();
    assert_eq!(values(with_variables(&sandbox, "postgresql://", &with_password)), ["\"old\""]);
    with_variables(&sandbox, "postgresql:///nowhere", &with_password).expect(2, &["\"nowhere\""]);
    with_variables(&sandbox, "postgresql://?hostaddr=127.0.0.1", &with_password[1..])
        .expect(0, &["old"]);

    let sandbox = sandbox
        .file(".pg_service.conf", format!("[other]\nport=1\n[ours]\nhost=127.0.0.1\nport={port}\n"))
        .file(
            ".pgpass",
            format!("# a comment\n*:1:*:*:wrong\n127.0.0.1:{port}:*:{user}:{password}\n"),
        );
    #[cfg(unix)]
    for (mode, status) in [(0o644, 2), (0o600, 0)] {
        let permissions = std::os::unix::fs::PermissionsExt::from_mode(mode);
        std::fs::set_permissions(sandbox.path(".pgpass"), permissions).unwrap();
        with_variables(&sandbox, "postgresql://?service=ours", &variables[2..]).expect(status, &[]);
    }
}

#[test]
#[cfg_attr(not(postgres_server), ignore = "needs RDFHOM_POSTGRES")]
fn each_sslmode_checks_what_it_does_in_psql() {
    let url = on_server(
        "tls",
        "CREATE VIEW t AS SELECT 1 AS id, ssl::text AS v FROM pg_stat_ssl WHERE pid = pg_backend_pid()",
    );
    let file = |setting: &str| -> String {
        client(&url)
            .query_one("SELECT pg_read_file(current_setting($1))", &[&setting])
            .unwrap()
            .get(0)
    };
    let sandbox = one_column("").file("root", file("ssl_ca_file")).file("empty", "");
    let by_name = url.replace("127.0.0.1", "localhost") + "&hostaddr=127.0.0.1";
    for (url, mode, root, status, expected) in [
        (&url, "disable", "", 0, "\"false\""),
        (&url, "allow", "", 0, "\"false\""),
        (&url, "prefer", "", 0, "\"true\""),
        (&url, "require", "", 0, "\"true\""),
        (&url, "require", "empty", 2, "UnknownIssuer"),
        (&url, "verify-ca", "root", 0, "\"true\""),
        (&url, "verify-full", "root", 2, "NotValidForName"),
        (&by_name, "verify-full", "root", 0, "\"true\""),
        (&by_name, "verify-full", "", 2, "UnknownIssuer"),
        (&by_name, "verify-full", "missing", 2, "missing"),
        (&url, "always", "", 2, "sslmode"),
    ] {
        with_variables(&sandbox, url, &[("PGSSLMODE", mode), ("PGSSLROOTCERT", root)])
            .expect(status, &[expected]);
        with_variables(&sandbox, &format!("{url}&sslmode={mode}&sslrootcert={root}"), &[])
            .expect(status, &[expected]);
    }
    with_variables(&sandbox, &url, &[("PGSSLCRL", "list")]).expect(2, &["not supported"]);
}

#[test]
#[cfg_attr(not(postgres_server), ignore = "needs RDFHOM_POSTGRES")]
fn row_security_is_warned_of() {
    let url = on_server(
        "secured",
        &format!(
            "{ONE_ROW} INSERT INTO t VALUES (2, 'hidden'); ALTER TABLE t ENABLE ROW LEVEL SECURITY;
            CREATE POLICY first ON t USING (id = 1); DROP ROLE IF EXISTS clerk; CREATE ROLE clerk;
            GRANT USAGE ON SCHEMA secured TO clerk; GRANT SELECT (id, v) ON t TO clerk"
        ),
    );
    let sandbox = one_column("");
    let run = mapped(&sandbox, &format!("'{url}%20-crole%3Dclerk'"))
        .expect(0, &["warning: row security"]);
    assert_eq!(values(run), ["\"old\""]);
    assert!(
        !mapped(&sandbox, &format!("'{url}'")).expect(0, &["hidden"]).stderr.contains("warning")
    );
}

#[test]
#[cfg_attr(not(postgres_server), ignore = "needs RDFHOM_POSTGRES")]
fn values_are_as_psql_prints_them() {
    for (declared, value, expected) in [
        ("deep", "7", "\"7\"^^xsd:integer"),
        ("CHAR(5)", "'ab'", "\"ab   \""),
        ("INET", "'10.0.0.1'", "\"10.0.0.1\""),
        ("INTERVAL", "'1 day 2 hours'", "\"1 day 02:00:00\""),
        ("INT[]", "'{1,2}'", "\"{1,2}\""),
        ("pair", "ROW(NULL, NULL)", "\"(,)\""),
    ] {
        let sql = format!(
            "CREATE DOMAIN shallow AS INT; CREATE DOMAIN deep AS shallow; CREATE TYPE pair AS (a INT, b INT);
            CREATE TABLE t (id INT, v {declared}); INSERT INTO t VALUES (1, {value}), (2, NULL)"
        );
        let source = format!("'{}%20-cIntervalStyle%3Diso_8601'", on_server("printed", &sql));
        assert_eq!(values(mapped(&one_column(""), &source)), [expected]);
    }
}

#[test]
#[cfg_attr(not(postgres_server), ignore = "needs RDFHOM_POSTGRES")]
fn padding_does_not_count_in_a_join_and_a_query_cannot_write() {
    let url = on_server(
        "joined",
        "CREATE TABLE t (v CHAR(5)); CREATE TABLE \"U\" (k TEXT); INSERT INTO t VALUES ('ab'); INSERT INTO \"U\" VALUES ('ab');
        CREATE SEQUENCE counter",
    );
    let sandbox = r2rml(
        ":c rr:logicalTable [ rr:tableName 'Joined.T' ] ; rr:subject :s ; rr:predicateObjectMap [ rr:predicate :v ;
            rr:objectMap [ rr:parentTriplesMap :p ; rr:joinCondition [ rr:child 'V' ; rr:parent 'k' ] ] ] .
        :p rr:logicalTable [ rr:tableName '\"U\"' ] ; rr:subjectMap [ rr:template 'urn:{k}' ] .",
    );
    for options in ["", "--sort"] {
        assert_eq!(values(mapped(&sandbox, &format!("'{url}' {options}"))), ["<urn:ab"]);
    }
    for sql in [
        "DELETE FROM t RETURNING v",
        "WITH d AS (DELETE FROM t RETURNING v) SELECT v FROM d",
        "SELECT 1 AS v; COMMIT; DELETE FROM t",
        "SELECT nextval('counter') AS v",
    ] {
        let sandbox = r2rml(&format!(
            ":m rr:logicalTable [ rr:sqlQuery \"{sql}\" ] ; rr:subjectMap [ rr:template 'urn:{{v}}' ; rr:class :S ] ."
        ));
        mapped(&sandbox, &format!("'{url}'")).expect(2, &[]);
    }
    assert_eq!(client(&url).query("SELECT FROM t", &[]).unwrap().len(), 1);
}
