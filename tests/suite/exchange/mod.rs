//! `exchange`, on the bug tracker of Boneva, Lozano and Staworko, and on files as people have them.

mod csv;
mod postgresql;
mod r2rml;
mod sqlite;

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
    with_sqlite(Sandbox::new().file("m.dlgp", mapping).file("s.shex", shapes), sql)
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

/// A sandbox with `body` as an R2RML mapping.
fn r2rml(body: &str) -> Sandbox {
    let prefixes = "@prefix rr: <http://www.w3.org/ns/r2rml#> . @prefix : <http://e/> .
        @prefix xsd: <http://www.w3.org/2001/XMLSchema#> .";
    Sandbox::new().file("m.ttl", format!("{prefixes}\n{body}"))
}

/// A mapping that gives each row of `t` the value of `v`, by an object map with `more` in it.
fn one_column(more: &str) -> Sandbox {
    r2rml(&format!(
        ":m rr:logicalTable [ rr:tableName 't' ] ; rr:subjectMap [ rr:template 'urn:{{id}}' ; rr:class :S ] ;
        rr:predicateObjectMap [ rr:predicate :v ; rr:objectMap [ rr:column 'v' ; {more} ] ] ."
    ))
}

fn with_sqlite(sandbox: Sandbox, sql: &str) -> Sandbox {
    rusqlite::Connection::open(sandbox.path("db")).unwrap().execute_batch(sql).unwrap();
    sandbox
}

fn mapped(sandbox: &Sandbox, source_and_options: &str) -> Run {
    sandbox.run(&format!("exchange --mapping m.ttl --source {source_and_options}"))
}

/// The objects of `:v` in the order of their subjects, with `xsd:` for its namespace.
#[track_caller]
fn values(run: Run) -> Vec<String> {
    let run = run.expect(0, &[]);
    let objects = run.lines().into_iter().filter_map(|line| line.split_once(" <http://e/v> "));
    let short = |(_, object): (_, &str)| {
        let object = object.replace("<http://www.w3.org/2001/XMLSchema#", "xsd:");
        object.trim_end_matches([' ', '.']).trim_end_matches('>').to_owned()
    };
    objects.map(short).collect()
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
fn without_shapes_the_triples_of_the_rules_are_written() {
    let mapping = MAPPING.replace(":TBug(", "<http://e/TBug>(");
    for mapping in
        [mapping.clone(), mapping.replace("@key bug(bid) @key user(uid) @key email(uid)", "")]
    {
        let sandbox = tracker().file("m.dlgp", format!("@prefix : <http://e/>\n{mapping}"));
        let run = sandbox.run("exchange --source db --mapping m.dlgp").expect(0, &["16 triples"]);
        let completed = exchange(&sandbox, "db");
        assert_eq!(
            run.lines(),
            Vec::from_iter(completed.lines().into_iter().filter(|it| !it.contains("null")))
        );
    }
}

#[test]
fn an_iri_of_a_shape_may_have_escapes() {
    let sandbox =
        tracker().file("s.shex", SHAPES.replace(":descr", r"<http://e/\u0064e\U00000073cr>"));
    assert_eq!(exchange(&sandbox, "db").expect(0, &[]).stdout, exchange(&tracker(), "db").stdout);
    exchange(&sandbox.file("s.shex", r"<http://e/\u00> {}"), "db")
        .expect(2, &["s.shex:1:1", r"\uXXXX"]);
}

#[test]
fn shapes_that_double_are_checked_at_once_and_solved_within_the_limit() {
    let shapes =
        String::from_iter((0..30).map(|n| format!(":S{n} {{ :a @:S{0} ; :b @:S{0} }}\n", n + 1)));
    let sandbox = database(
        "CREATE TABLE t (id); INSERT INTO t VALUES (1)",
        "@iri f(X) \"urn:{X}\" :S0(f(X)) :- t(X).",
        &format!("PREFIX : <http://e/> {shapes} :S30 {{}}"),
    );
    exchange(&sandbox, "db --check --timeout 60").expect(0, &["consistent"]);
    exchange(&sandbox, "db --max-memory 60M").expect(3, &["memory"]);
}
