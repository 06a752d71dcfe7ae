//! `--explain`, `diff` and `core`, from the command.

use serde_json::json;

use crate::support::{Sandbox, data, files_in};

#[test]
fn a_proof_names_files_and_rules() {
    let sandbox = Sandbox::new()
        .turtle("schema.ttl", ":Cat rdfs:subClassOf :Pet .")
        .turtle("data.ttl", ":tom a :Cat .")
        .file("rules.dlgp", "@base <http://e/> [fed] eats(X, Y) :- <Pet>(X).")
        .turtle("claim.ttl", ":tom :eats [] .");
    let command = "entails schema.ttl data.ttl claim.ttl --rules rules.dlgp --explain";
    sandbox.run(command).expect(0, &["[rule fed]\n    :tom rdf:type :Pet .  [rdfs9]\n      :tom rdf:type :Cat .  [in data.ttl]", "[in schema.ttl]"]);
    let proof = &sandbox.run(&format!("{command} --json")).json()["proof"];
    assert_eq!(proof["steps"][proof["goals"][0].as_u64().unwrap() as usize]["rule"], "fed");
}

#[test]
fn conceptual_graphs_are_explained_too() {
    let sandbox = Sandbox::new()
        .file("a.dlgp", "p(a, b). [turn] q(Y, X) :- p(X, Y).")
        .file("never.dlgp", "[never] ! :- q(X, a).")
        .file("yes.dlgp", "q(b, X).")
        .file("no.dlgp", "p(X, Y), q(Y, X), p(Y, Z).");
    sandbox.run("entails a.dlgp yes.dlgp --explain").expect(0, &["[rule turn]", "[in a.dlgp]"]);
    sandbox.run("check a.dlgp never.dlgp --explain").expect(1, &["never", "[rule turn]"]);
    let obstacle = &sandbox.run("entails a.dlgp no.dlgp --explain --json").json()["obstacles"][0];
    assert_eq!(
        (obstacle["triples"].as_array().unwrap().len(), &obstacle["minimal"]),
        (2, &json!(true))
    );
}

#[test]
fn a_conceptual_graph_becomes_irredundant_under_its_orders() {
    let schema = ":Cat rdfs:subClassOf :Pet . :adores rdfs:subPropertyOf :likes .";
    let sandbox = Sandbox::new()
        .turtle(
            "a.ttl",
            &format!("{schema} :ann :adores :tom ; :likes :tom, [ a :Pet ] . :tom a :Cat, :Pet ."),
        )
        .turtle("lean.ttl", &format!("{schema} :ann :adores :tom . :tom a :Cat ."));
    sandbox.run("convert a.ttl -o a.cogxml").expect(0, &[]);
    sandbox.run("core a.cogxml -o core.cogxml").expect(0, &[]);
    sandbox.run("diff core.cogxml a.cogxml").expect(0, &["equivalent"]);
    sandbox.run("diff --isomorphic core.cogxml lean.ttl").expect(0, &[]);
    sandbox.run("diff lean.ttl a.ttl").expect(1, &["only in a.ttl"]);
    sandbox.run("diff lean.ttl a.ttl --regime rhodf").expect(0, &[]);
    assert_eq!(
        sandbox.run("core a.ttl --regime rhodf").lines(),
        sandbox.run("convert lean.ttl").lines()
    );
}

#[test]
fn labels_cannot_steer_the_terminal() {
    let sandbox = Sandbox::new()
        .turtle("a\x1B[2J.ttl", ":a :p \"\\u001B[2J<b>\\\"\\u009B\\u202E\" .")
        .turtle("b.ttl", "[] :p [] .");
    for command in [
        "entails 'a\x1B[2J.ttl' b.ttl --explain",
        "diff 'a\x1B[2J.ttl' b.ttl",
        "entails b.ttl 'a\x1B[2J.ttl' --explain",
    ] {
        let run = sandbox.run(command);
        assert!(
            run.stdout.contains("[2J<b>")
                && !(run.stdout + &run.stderr).contains(['\x1B', '\u{9B}', '\u{202E}']),
            "{command}"
        );
    }
}

#[test]
#[cfg_attr(not(outside_data), ignore = "needs RDFHOM_DATA")]
fn each_ontology_is_isomorphic_to_itself_shuffled_and_relabelled() {
    for path in files_in(&data("ontologies")) {
        let mut lines: Vec<String> = Sandbox::new()
            .run(&format!("convert '{}'", path.display()))
            .stdout
            .lines()
            .map(|line| line.replace("_:anon", "_:other") + "\n")
            .collect();
        fastrand::Rng::with_seed(1).shuffle(&mut lines);
        let sandbox = Sandbox::new()
            .file("b.nt", lines.concat())
            .file("c.nt", lines.concat() + "<urn:a> <urn:b> <urn:c> .\n");
        for option in ["", "--isomorphic"] {
            sandbox
                .run(&format!("diff '{}' b.nt {option}", path.display()))
                .expect(0, &["equivalent"]);
            let diff = sandbox
                .run(&format!("diff '{}' c.nt {option} --json", path.display()))
                .expect(1, &[])
                .json();
            assert_eq!(
                (&diff["only_in_a"], &diff["only_in_b"]),
                (&json!([]), &json!([["<urn:a>", "<urn:b>", "<urn:c>"]]))
            );
        }
    }
}
