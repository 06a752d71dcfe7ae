//! The conventions that all commands share.

use std::io::Read;

use serde_json::json;

use crate::support::{Sandbox, files_in};

#[test]
fn entails_gives_a_verdict_an_exit_status_and_evidence() {
    let sandbox = Sandbox::new()
        .turtle("data.ttl", ":p rdfs:range xsd:int . :a :p 1 .")
        .turtle("yes.ttl", "_:who :p 01 .")
        .turtle("no.ttl", ":a :p 1 , 2 .")
        .turtle("clash.ttl", ":a :p 1.5 .");
    let yes = sandbox.run("entails data.ttl yes.ttl --json").expect(0, &[]);
    assert_eq!(yes.json(), json!({"verdict": "entailed", "mapping": {"_:who": "<http://e/a>"}}));
    let two = "\"2\"^^<http://www.w3.org/2001/XMLSchema#integer>";
    let no = sandbox.run("entails data.ttl no.ttl --json").expect(1, &["not-entailed"]);
    assert_eq!(no.json()["unmatched"], json!([["<http://e/a>", "<http://e/p>", two]]));
    sandbox.run("entails data.ttl yes.ttl --datatypes none").expect(1, &[]);
    sandbox.run("entails data.ttl yes.ttl --regime simple --datatypes xsd:integer").expect(0, &[]);
    sandbox
        .run("entails data.ttl clash.ttl no.ttl")
        .expect(4, &["inconsistent", ":p rdfs:range xsd:int"]);
    sandbox.run("entails data.ttl clash.ttl no.ttl --ignore-inconsistency").expect(1, &[]);
    sandbox.run("check data.ttl clash.ttl --json").expect(1, &["outside-value-space"]);
    sandbox.run("saturate data.ttl clash.ttl --regime rdfs").expect(4, &[]);
}

#[test]
fn bad_input_is_named_and_leaves_the_output_alone() {
    let rdf = "<rdf:RDF xmlns:rdf='http://www.w3.org/1999/02/22-rdf-syntax-ns#'>\n";
    let cases = [
        ("a.nt", "<x:s> <x:p> <x:o> .\n<x:s> <x:p> <a b> .\n".to_owned(), "a.nt:2:13: "),
        ("b.ttl", "<x:s> <x:p> <x:o> .\n  ex:s <x:p> 1 .".to_owned(), "b.ttl:2:3: The prefix ex:"),
        ("c.rdf", format!("{rdf} <rdf:Description rdf:ID='1'/></rdf:RDF>"), "c.rdf:2:2: "),
        ("d.rdf", format!("{rdf}<rdf:Description rdf:about='x:s'/>"), "cut off"),
        ("e.jsonld", "{\"@id\":\n ]".to_owned(), "e.jsonld:2:2: "),
        (
            "f.jsonld",
            r#"{"@context": "https://example.org/c", "@id": "x:s"}"#.to_owned(),
            "remote JSON-LD context",
        ),
        ("g.ttl", "<!DOCTYPE html>\n<html><body>404</body></html>".to_owned(), "HTML page"),
    ];
    for (name, content, message) in cases {
        let sandbox = Sandbox::new().file(name, content).file("out.nt", "old");
        sandbox.run(&format!("convert {name} -o out.nt")).expect(2, &[message]);
        assert_eq!(
            (sandbox.read("out.nt").as_str(), files_in(&sandbox.path("")).len()),
            ("old", 2)
        );
    }
    Sandbox::new().run("convert missing.ttl").expect(2, &["missing.ttl: "]);
}

#[test]
fn bad_statements_can_be_skipped_and_are_counted() {
    let sandbox =
        Sandbox::new().file("a.nt", "<x:s> <x:p> <a b> .\n<x:s> <x:p> <x:o> .\n<x:s> <x:p>\n");
    sandbox.run("convert a.nt").expect(2, &["--skip-invalid"]);
    let run =
        sandbox.run("convert a.nt --skip-invalid").expect(0, &["skipped 2 bad triples", "a.nt:3:"]);
    assert_eq!(run.stdout, "<x:s> <x:p> <x:o> .\n");
}

#[test]
fn named_graphs_are_merged_unless_one_is_picked() {
    let sandbox = Sandbox::new()
        .file("a.nq", "<x:s> <x:p> <x:a> <x:g> .\n<x:s> <x:p> <x:b> <x:h> .\n<x:s> <x:p> <x:c> .\n")
        .file(
            "a.trig",
            "<x:g> { <x:s> <x:p> <x:a> } <x:h> { <x:s> <x:p> <x:b> } <x:s> <x:p> <x:c> .",
        );
    for file in ["a.nq", "a.trig"] {
        assert_eq!(
            sandbox
                .run(&format!("convert {file}"))
                .expect(0, &["merged 2 named graphs"])
                .lines()
                .len(),
            3
        );
        assert_eq!(sandbox.run(&format!("check {file} --quiet")).stderr, "");
        assert_eq!(
            sandbox.run(&format!("convert {file} --graph x:h")).stdout,
            "<x:s> <x:p> <x:b> .\n"
        );
        sandbox.run(&format!("convert {file} --graph x:typo")).expect(2, &["<x:typo>"]);
    }
}

#[test]
fn relative_iris_and_imports_are_pointed_out() {
    let sandbox = Sandbox::new()
        .turtle("a.ttl", "<#s> owl:imports :other .")
        .turtle("b.ttl", "<#s> owl:imports [] .");
    sandbox
        .run("entails a.ttl b.ttl")
        .expect(1, &["their own URL", "<http://e/other> is imported"]);
    sandbox.run("entails a.ttl b.ttl --base http://e/").expect(0, &[]);
}

#[test]
fn a_time_out_is_unknown() {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut graph = |size, name, density| {
        let pairs =
            (0..size).flat_map(|a| (0..a).map(move |b| (a, b))).filter(|_| rng.f64() < density);
        pairs
            .map(|(a, b)| format!("{name}{a} :e {name}{b} . {name}{b} :e {name}{a} .\n"))
            .collect::<String>()
    };
    let sandbox = Sandbox::new()
        .turtle("colours.ttl", &graph(22, ":c", 1.0))
        .turtle("hard.ttl", &graph(250, "_:v", 0.5));
    let run = sandbox.run("entails colours.ttl hard.ttl --timeout 0.5 --json").expect(3, &[]);
    assert_eq!(run.json()["verdict"], "unknown");

    // Standard input stays open, so the time runs out while the command waits to read.
    let mut child = sandbox.command("saturate - --timeout 0.1").spawn().unwrap();
    let _open = child.stdin.take();
    assert_eq!(child.wait().unwrap().code(), Some(3));
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let lines: String = (0..100_000).map(|i| format!("<x:s> <x:p> <x:{i}> .\n")).collect();
    let sandbox = Sandbox::new().file("a.nt", lines);
    let mut child = sandbox.command("convert a.nt").spawn().unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0; 10]).unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(0), Vec::new()));
}

#[test]
fn stats_are_lines_of_json() {
    let run =
        Sandbox::new().pipe(b"<x:s> <x:p> <x:o> .", "saturate - --stats").expect(0, &["<x:o>"]);
    let phase = |line| serde_json::from_str::<serde_json::Value>(line).unwrap()["phase"].clone();
    assert_eq!(
        run.stderr.lines().map(phase).collect::<Vec<_>>(),
        ["load", "reason", "translate", "write"]
    );
}
