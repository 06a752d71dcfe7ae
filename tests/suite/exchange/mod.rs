//! `exchange`, on the bug tracker of Boneva, Lozano and Staworko, and on files as people have them.

use std::process::Command;

use serde_json::json;

use crate::support::{Run, Sandbox, repository};

const SQL: &str = r#"
    CREATE TABLE bug (bid INTEGER PRIMARY KEY, descr TEXT, uid INTEGER);
    CREATE TABLE "user" (uid INTEGER PRIMARY KEY, name TEXT);
    CREATE TABLE email (uid INTEGER, email TEXT, PRIMARY KEY (uid, email));
    CREATE TABLE rel (bid INTEGER, rid INTEGER);
    INSERT INTO bug VALUES (1, 'Boom!', 1), (2, 'Kaboom!', 2), (3, 'Kabang!', 1), (4, 'Bang!', 3);
    INSERT INTO "user" VALUES (1, 'Jose'), (2, 'Edith'), (3, 'Steve89');
    INSERT INTO email VALUES (1, 'j@ex.com'), (2, 'e@o.fr');
    INSERT INTO rel VALUES (1, 3), (1, 4), (2, 4);"#;
const MAPPING: &str = r#"@iri b(B) "http://e/bug/{B}"
    @iri u(U) "http://e/user/{U}"
    @key bug(bid) @key user(uid) @key email(uid)
    :TBug(b(B)), triple(b(B), :descr, D), lit(D), triple(b(B), :rep, u(U)), :TUser(u(U)) :- Bug(B, D, U).
    :TBug(b(A)), triple(b(A), :related, b(B)), :TBug(b(B)) :- rel(A, B).
    :TUser(u(U)), triple(u(U), :name, N), lit(N) :- user(U, N).
    [mail] :TUser(u(U)), triple(u(U), :email, E), lit(E) :- user(UID = U), email(U, E)."#;
const SHAPES: &str = "PREFIX : <http://e/> PREFIX xsd: <http://www.w3.org/2001/XMLSchema#>
    :TBug { :descr LITERAL ; :rep @:TUser ; :related @:TBug * }
    :TUser { :name LITERAL ; :email LITERAL ; :phone LITERAL ? }";
const TESTS: &str = ":TEmp { :name LITERAL ; :prepare @:TTest + } :TTest { :covers @:TBug + }";

fn database(sql: &str, mapping: &str, shapes: &str) -> Sandbox {
    let sandbox = Sandbox::new().file("m.dlgp", mapping).file("s.shex", shapes);
    rusqlite::Connection::open(sandbox.path("db")).unwrap().execute_batch(sql).unwrap();
    sandbox
}

fn tracker() -> Sandbox {
    database(SQL, MAPPING, SHAPES)
        .file("csv/bug.csv", "bid,descr,uid\n1,Boom!,1\n2,Kaboom!,2\n3,Kabang!,1\n4,Bang!,3\n")
        .file("csv/user.tsv", "uid\tname\n3\tSteve89\n1\tJose\n2\tEdith\n")
        .file("csv/email.csv", "uid,email\n1,j@ex.com\n2,e@o.fr\n")
        .file("csv/rel.csv", "bid,rid\n1,3\n1,4\n2,4\n")
}

fn exchange(sandbox: &Sandbox, source_and_options: &str) -> Run {
    sandbox.run(&format!("exchange --mapping m.dlgp --shapes s.shex --source {source_and_options}"))
}

/// A schema of its own on the server, and a URL that sees it.
fn on_server(schema: &str, sql: &str) -> String {
    let url = std::env::var("RDFHOM_POSTGRES").unwrap();
    let mut client = postgres::Client::connect(&url, postgres::NoTls).unwrap();
    client.batch_execute(&format!("DROP SCHEMA IF EXISTS {schema} CASCADE; CREATE SCHEMA {schema}; SET search_path = {schema}; {sql}")).unwrap();
    format!("{url}?options=-csearch_path%3D{schema}")
}

#[test]
fn the_bug_tracker_is_the_same_from_sqlite_and_csv() {
    let sandbox = tracker();
    let run = exchange(&sandbox, "db").expect(
        0,
        &[
            "<http://e/user/3> <http://e/email> \"1\"^^<urn:rdfhom:null>",
            "1 null literal and 0 blank nodes",
        ],
    );
    assert_eq!((run.lines().len(), run.lines()), (17, exchange(&sandbox, "csv").lines()));
    let check = exchange(&sandbox, "db --check --json").expect(0, &["\"consistent\""]).json();
    assert!(
        ["fully_typed", "key_covered", "weakly_recursive"].iter().all(|key| check[key] == true)
    );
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
fn two_emails_break_the_key_or_else_have_no_solution() {
    let sql = format!("{SQL} INSERT INTO email VALUES (1, 'jose@ex.com');");
    exchange(&database(&sql, MAPPING, SHAPES), "db")
        .expect(2, &["break the declared key email(uid)", "jose@ex.com"]);
    let sandbox =
        database(&sql, &MAPPING.replace("@key email(uid)", ""), SHAPES).file("out.nt", "old");
    let cause =
        &exchange(&sandbox, "db -o out.nt --json").expect(1, &["no-solution"]).json()["causes"][0];
    assert_eq!(
        (&cause["values"], &cause["origins"][1]["rule"], sandbox.read("out.nt")),
        (&json!(["\"j@ex.com\"", "\"jose@ex.com\""]), &json!("mail"), "old".into())
    );
    assert_eq!(
        cause["origins"][1]["rows"][1]["values"],
        json!({"uid": "1", "email": "jose@ex.com"})
    );
    let check = exchange(&sandbox, "db --check --json").expect(1, &["inconsistent"]).json();
    assert_eq!(
        (&check["key_covered"], check["counterexample"].as_array().unwrap().len()),
        (&json!(false), 3)
    );
}

/// The paper's recursive schema, and one that is strongly recursive.
fn recursive_settings() -> [Sandbox; 2] {
    let mapping = format!(
        "{MAPPING} @iri e(U) \"http://e/employee/{{U}}\" :TBug(b(B)), triple(b(B), :repro, e(U)), :TEmp(e(U)) :- bug(B, _, U)."
    );
    ["?", ""].map(|times| {
        database(
            SQL,
            &mapping,
            &(SHAPES.replace("* }", &format!("* ; :repro @:TEmp {times} }}")) + TESTS),
        )
    })
}

#[test]
fn recursive_schemas_terminate() {
    for (sandbox, (is_weak, blank_nodes)) in
        recursive_settings().iter().zip([(true, 9), (false, 4)])
    {
        let solved = exchange(sandbox, "db --json").expect(0, &[]).json();
        assert_eq!(
            (&solved["universal"], &solved["blank_nodes"]),
            (&json!(is_weak), &json!(blank_nodes))
        );
        assert_eq!(
            exchange(sandbox, "db --check --json").expect(0, &[]).json()["weakly_recursive"],
            is_weak
        );
    }
    // No cycle is strong here, but a node with both shapes needs another with both.
    let sandbox =
        database(SQL, ":A(:x), :B(:x).", "PREFIX : <http://e/> :A { :p @:B } :B { :p @:A ? }");
    assert_eq!(exchange(&sandbox, "db --json").json()["universal"], false);
}

#[test]
fn a_long_chain_of_references_needs_no_stack() {
    let rows: String = (0..300_000).map(|n| format!("{n},{}\n", n + 1)).collect();
    let mapping = "@iri f(X) \"urn:{X}\" :S(f(0)). triple(f(A), :next, f(B)) :- t(A, B).";
    let sandbox = database("", mapping, "PREFIX : <http://e/> :S { :next @:S ? }")
        .file("csv/t.csv", format!("a,b\n{rows}"));
    exchange(&sandbox, "csv -o out.nt --typing out.sm").expect(0, &[]);
    assert_eq!(sandbox.read("out.sm").lines().count(), 300_001);
}

#[test]
#[cfg_attr(not(python_tools), ignore = "needs RDFHOM_PYTHON")]
fn an_outside_validator_accepts_the_solutions() {
    let library = Sandbox::new()
        .copy("db", &repository().join("examples/library.sqlite"))
        .copy("m.dlgp", &repository().join("examples/library.dlgp"))
        .copy("s.shex", &repository().join("examples/library.shex"));
    for sandbox in recursive_settings().into_iter().chain([tracker(), library]) {
        exchange(&sandbox, "db -o out.nt --typing out.sm").expect(0, &[]);
        let without_names = String::from_iter(
            sandbox
                .read("out.nt")
                .lines()
                .filter(|line| !line.contains("name>"))
                .map(|line| format!("{line}\n")),
        );
        let sandbox = sandbox.file("broken.nt", without_names);
        for (graph, verdict) in [("out.nt", "valid"), ("broken.nt", "does not conform")] {
            let mut python = Command::new(std::env::var_os("RDFHOM_PYTHON").unwrap());
            let output = python
                .arg(repository().join("examples/validate.py"))
                .args([graph, "s.shex", "out.sm"].map(|name| sandbox.path(name)))
                .output()
                .unwrap();
            assert!(
                String::from_utf8_lossy(&output.stdout).contains(verdict)
                    && output.status.success() == (verdict == "valid"),
                "{output:?}"
            );
        }
    }
}

#[test]
fn the_example_database_is_what_its_script_makes() {
    let read =
        |name: &str| std::fs::read_to_string(repository().join("examples").join(name)).unwrap();
    let sandbox = database(&read("library.sql"), &read("library.dlgp"), &read("library.shex"))
        .copy("kept", &repository().join("examples/library.sqlite"));
    assert_eq!(exchange(&sandbox, "db").expect(0, &[]).stdout, exchange(&sandbox, "kept").stdout);
}

#[test]
fn an_unknown_name_is_refused_with_those_that_exist() {
    for (old, new, message) in [
        ("rel(A", "rels(A", "m.dlgp:5:63: there is no table rels; there are bug, email, rel, user"),
        ("UID =", "id =", "there are uid, name"),
        ("rel(A, B)", "rel(A)", "has 2 columns, not 1: bid, rid"),
        (":TBug(b(A))", ":Bug(b(A))", "the shapes :TBug, :TUser"),
        ("b(A))", "c(A))", "there are b, u"),
        ("b(A))", "b(A, B))", "has 1 parameters"),
        (":name, N", ":name, M", "M is not in"),
        ("{B}", "{X}", "none of the parameters"),
    ] {
        exchange(&tracker().file("m.dlgp", MAPPING.replacen(old, new, 1)), "db")
            .expect(2, &[message]);
    }
    for (old, new, message) in [
        ("@:TUser", "@:User", "the shapes are"),
        (":TUser {", ":TUser CLOSED {", "s.shex:3:12: CLOSED"),
        ("LITERAL ?", "LITERAL {2,3}", "{2,3}"),
        ("LITERAL ?", "[1 2]", "value set"),
        ("LITERAL ;", "LITERAL |", "choice"),
        (":phone", ":name", "repeated"),
        ("LITERAL ?", "xsd:int MININCLUSIVE 1", "MININCLUSIVE"),
    ] {
        exchange(&tracker().file("s.shex", SHAPES.replacen(old, new, 1)), "db")
            .expect(2, &[message]);
    }
}

#[test]
fn what_the_theory_does_not_cover_is_not_called_consistent() {
    let check = |sql: &str, mapping: &str, value: &str| {
        exchange(
            &database(
                &format!("CREATE TABLE t ({sql})"),
                mapping,
                &format!("PREFIX : <http://e/> :S {{ :p {value} }}"),
            ),
            "db --check",
        )
    };
    let (rule, integer) = (
        ":S(f(A, B)), triple(f(A, B), :p, C), lit(C) :- t(A, B, C).",
        "<http://www.w3.org/2001/XMLSchema#integer>",
    );
    let (good, bad) = (
        format!("@iri f(A, B) \"urn:{{A}}/{{B}}\" {rule}"),
        format!("@iri f(A, B) \"urn:{{A}}-{{B}}\" {rule}"),
    );
    check("a, b, c INT NOT NULL, UNIQUE (a, b)", &good, integer).expect(0, &[]);
    check("a, b, c INT, UNIQUE (a, b)", &good, integer).expect(1, &["c = NULL", "no null"]);
    check("a, b, c TEXT NOT NULL, UNIQUE (a, b)", &good, integer).expect(1, &["wants a value of"]);
    check("a, b, c, UNIQUE (a, b)", &bad, "LITERAL").expect(3, &["not injective"]);
    check(
        "a, b, c, UNIQUE (a, b)",
        &format!("{good} @iri g(A) \"urn:x/{{A}}\" :S(g(A)) :- t(a = A)."),
        "LITERAL",
    )
    .expect(3, &["may give one IRI"]);
    check("a, b, c, UNIQUE (a, b)", &good.replace(", lit(C)", ""), "LITERAL")
        .expect(3, &["fully typed: no"]);
}

#[test]
fn values_of_different_types_join_and_the_source_is_never_written() {
    let sandbox = database(
        "CREATE TABLE t (a INT, b REAL, c TEXT); INSERT INTO t VALUES (1, 1.0, '1'), (12345678901, 12345678901, '12345678901'), (2, 2.5, '2')",
        "@iri f(X) \"urn:{X}\" triple(f(X), :p, X) :- t(X, X, X).",
        SHAPES,
    );
    assert_eq!(
        exchange(&sandbox, "db").expect(0, &["<urn:1> <http://e/p> \"1\"^^"]).lines().len(),
        2
    );
    exchange(&sandbox, "db -o ./db").expect(2, &["must all differ"]);
}

#[test]
fn csv_as_spreadsheets_save_it_gives_the_same_graph() {
    let clean = "id,name,size\n1,\"Zoë, \"\"Z\"\"\nsecond line\",10\na b/é,None,\n";
    let sandbox = |csv: &[u8]| {
        database("", "@iri f(X) \"urn:{X}\" :S(f(I)), triple(f(I), :n, N), triple(f(I), :s, S) :- t(id = I, name = N, size = S).", "PREFIX : <http://e/> :S { :s <http://www.w3.org/2001/XMLSchema#int> ? }").file("csv/T.CSV", csv)
    };
    let expected = exchange(&sandbox(clean.as_bytes()), "csv")
        .expect(0, &["<urn:a%20b%2Fé> <http://e/n> \"None\"", "\"10\"^^"])
        .stdout;
    let semicolons = clean.replace(',', ";").replace("ë;", "ë,");
    let texts = [
        format!("\u{FEFF}{clean}"),
        clean.replace('\n', "\r\n"),
        clean.trim_end().into(),
        format!("sep=;\n{semicolons}"),
        semicolons,
        format!("\n,,\n{clean},,\n\n"),
        format!("Staff list,,\n\n{clean}"),
        format!("Staff list\n{clean}"),
        clean.replace("id,name", "ID, Name "),
        clean.replace("size\n", "size,,\n").replace("10\n", "10,,\n"),
    ];
    let utf16: Vec<u8> =
        format!("\u{FEFF}{clean}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let legacy: Vec<u8> = clean.chars().map(|c| c as u8).collect();
    for bytes in texts.map(String::into_bytes).into_iter().chain([utf16, legacy.clone()]) {
        assert_eq!(
            exchange(&sandbox(&bytes), "csv --encoding windows-1252").expect(0, &[]).stdout,
            expected,
            "{}",
            String::from_utf8_lossy(&bytes)
        );
    }
    exchange(&sandbox(&legacy), "csv").expect(2, &["T.CSV:2:6", "--encoding windows-1252"]);
    for (csv, message) in [
        ("id,name,size\n1,\"open,2\n3,b,4\n", "never closed"),
        ("id,name,size\n1,a,b,2\n", "has no column"),
        ("id,id,size\n", "two columns"),
        ("id,name,size\n1,\"a\"b,2\n", "closing quote"),
        ("Report,for,2020\nid,name,size\n1,a,2\n", "looks like a header"),
        ("", "no header"),
    ] {
        exchange(&sandbox(csv.as_bytes()), "csv").expect(2, &[message]);
    }
    exchange(&sandbox(b"id,name,size\n1,a,big\n"), "csv").expect(1, &["\"big\"", "row 2 of T("]);
}
