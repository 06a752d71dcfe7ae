//! Rules with tests, functions and negation, as people write them.

use std::collections::BTreeSet;

use crate::support::{Sandbox, data, files_in};

const SWAP: &str = "@prefix log: <http://www.w3.org/2000/10/swap/log#> . \
@prefix math: <http://www.w3.org/2000/10/swap/math#> . \
@prefix string: <http://www.w3.org/2000/10/swap/string#> . @prefix os: <http://www.w3.org/2000/10/swap/os#> . ";

const FAMILY: &str =
    ":ann :parent :pat ; :age 9 . :bob :parent :pat ; :age 19 . :cal :parent :sam ; :age 30 .";

fn family(name: &str, rules: &str) -> Sandbox {
    let sandbox = Sandbox::new().turtle("a.ttl", FAMILY);
    match name.rsplit('.').next() {
        Some("n3") => sandbox.turtle(name, &format!("{SWAP}{rules}")),
        Some("rq") => sandbox.file(name, format!("PREFIX : <http://e/>\n{rules}")),
        _ => sandbox.file(name, format!("@prefix : <http://e/>\n{rules}")),
    }
}

/// The new triples, briefly.
fn derived(name: &str, rules: &str) -> String {
    let command = format!("saturate a.ttl --rules {name} --regime simple --inferred-only --to nt");
    let run = family(name, rules).run(&command).expect(0, &[]);
    let text = run.lines().join(" ").replace("^^<http://www.w3.org/2001/XMLSchema#integer>", "");
    text.replace("http://e/", "").replace(['<', '>', '"'], "")
}

#[test]
fn the_algebra_of_sparql_makes_rules() {
    for (rule, expected) in [
        ("{ ?x :next ?n } { ?x :age ?a FILTER(?a < 10) BIND(?a + 1 AS ?n) }", "ann next 10 ."),
        (
            "{ ?p :children ?n } { SELECT ?p (COUNT(*) AS ?n) { ?x :parent ?p } GROUP BY ?p }",
            "pat children 2 . sam children 1 .",
        ),
        (
            "{ ?x :is :odd } { { ?x :age 9 } UNION { ?x :parent :sam } }",
            "ann is odd . cal is odd .",
        ),
        ("{ ?x :is ?k } { ?x :age ?a VALUES (?a ?k) { (9 :young) (99 :old) } }", "ann is young ."),
        (
            "{ ?x :is :only } { ?x :parent ?p OPTIONAL { ?y :parent ?p FILTER(?x != ?y) } FILTER(!BOUND(?y)) }",
            "cal is only .",
        ),
        (
            "{ :pat :count ?m } { { :ann :age ?n } UNION { :pat :count ?n } FILTER(?n < 12) BIND(?n + 1 AS ?m) }",
            "pat count 10 . pat count 11 . pat count 12 .",
        ),
    ] {
        assert_eq!(derived("r.rq", &format!("CONSTRUCT {rule}")), expected, "{rule}");
    }
    let invented = derived("r.rq", "CONSTRUCT { ?x :card [] } { ?x :age ?a FILTER(?a > 18) }");
    assert_eq!(invented.matches("card _:").count(), 2, "{invented}");
}

#[test]
fn not_before_a_bracket_stays_an_atom() {
    let sandbox = Sandbox::new().file("a.dlgp", "not(a). p(b). q(X) :- not(X). ?(X) :- q(X).");
    assert_eq!(
        sandbox.run("query a.dlgp").expect(0, &[]).stdout,
        "?X\n<http://rdfhom.invalid/a>\n"
    );
}

#[test]
fn a_faulty_rule_is_named_with_the_cause() {
    for (name, rules, parts) in [
        (
            "r.dlgp",
            "[lone] :q(X) :- :age(X, A), not :parent(Y, X), Y != X.",
            &["r.dlgp:2", "Y"][..],
        ),
        (
            "r.dlgp",
            "[one] :a(X) :- :age(X, Y), not :b(X). [two] :b(X) :- :a(X).",
            &["cycle through negation", "one", "two"],
        ),
        ("r.n3", "{ ?x :age ?a . ?b math:greaterThan ?a } => { ?x a :Young } .", &["r.n3:2", "?b"]),
        ("r.n3", "{ \"HOME\" os:environ ?x } => { :a :home ?x } .", &["r.n3:2", "environ"]),
        ("r.n3", "{ <a.ttl> log:semantics ?x } => { :a :has ?x } .", &["r.n3:2", "log:semantics"]),
        (
            "r.n3",
            "{ ?x :age ?a . (?x ?a) log:notEqualTo (?a ?x) } => { ?x a :A } .",
            &["r.n3:2", "lists"],
        ),
        (
            "r.n3",
            "{ ?x :age ?a . ?a string:notMatches \"(\" } => { ?x a :A } .",
            &["r.n3:2", "regular expression"],
        ),
        ("r.n3", "{ (\"%.2f\" 1.5) string:format ?x } => { :a :is ?x } .", &["r.n3:2", "template"]),
        ("r.rq", "CONSTRUCT { ?x :q ?y } { ?x :age ?a FILTER(?a > ?b) }", &["r.rq:2", "?"]),
        ("r.rq", "CONSTRUCT { ?x :q ?r } { ?x :age ?a BIND(RAND() AS ?r) }", &["r.rq:2", "RAND"]),
        ("r.rq", "CONSTRUCT { ?x :q ?a } { SERVICE <urn:x> { ?x :age ?a } }", &["r.rq", "SERVICE"]),
    ] {
        family(name, rules).run(&format!("saturate a.ttl --rules {name}")).expect(2, parts);
    }
}

#[test]
fn the_schema_takes_part_in_the_strata() {
    let rule = "CONSTRUCT { ?x a :Minor } { ?x :age ?a FILTER NOT EXISTS { ?x a :Adult } }";
    let sandbox = family("r.rq", rule)
        .turtle("feeds.ttl", ":cal a :Voter . :Voter rdfs:subClassOf :Adult .")
        .turtle("cycle.ttl", ":Minor rdfs:subClassOf :Adult .");
    let minors = |more| {
        sandbox.run(&format!(
            "query a.ttl {more} --rules r.rq --count -e 'SELECT * {{ ?x a :Minor }}'"
        ))
    };
    for regime in ["rhodf", "rdfs", "owl-rl"] {
        assert_eq!(minors(format!("feeds.ttl --regime {regime}")).expect(0, &[]).stdout, "2\n");
        minors(format!("cycle.ttl --regime {regime}"))
            .expect(2, &["cycle through negation", ":Adult"]);
    }
}

#[test]
fn nothing_rests_on_the_negation_of_an_unfinished_stratum() {
    let rules = "{ ?x :age ?a . (?a 1) math:sum ?b } => { ?x :age ?b } .
        { ?x :parent ?p . [] log:notIncludes { ?x :age 1000000 } } => { ?x a :Mortal } .";
    let sandbox = family("r.n3", rules);
    let ask =
        |query| sandbox.run(&format!("query a.ttl --rules r.n3 --max-facts 300 -e '{query}'"));
    sandbox.run("saturate a.ttl --rules r.n3 --max-depth 2").expect(3, &["r.n3:2"]);
    ask("ASK { :ann :age 20 }").expect(0, &["true"]);
    assert!(!ask("ASK { :ann a :Mortal }").expect(3, &["r.n3:2"]).stdout.contains("true"));
}

#[test]
fn a_proof_shows_tests_and_absences() {
    let rule = "{ ?x :age ?a . ?a math:greaterThan 20 . [] log:notIncludes { ?x :parent :pat } } => { ?x a :Guest } .";
    let sandbox = family("r.n3", rule).turtle("goal.ttl", ":cal a :Guest .");
    let command = "entails a.ttl goal.ttl --rules r.n3 --explain";
    sandbox.run(command).expect(0, &[":cal :age \"30\"", "greaterThan", ":cal :parent :pat"]);
    sandbox.run(&format!("{command} --json")).expect(0, &["\"test\"", "\"absence\""]);
}

#[test]
fn a_format_holds_a_rule_or_names_it() {
    let rule = "[siblings] :sibling(X, Y) :- :parent(X, P), :parent(Y, P), X != Y, not :age(X, 9).";
    let sandbox = family("r.dlgp", rule);
    for file in ["b.dlgp", "b.n3"] {
        sandbox.run(&format!("convert r.dlgp -o {file}")).expect(0, &[]);
        let run =
            sandbox.run(&format!("query a.ttl --rules {file} -e 'SELECT ?x {{ ?x :sibling ?y }}'"));
        assert_eq!(run.expect(0, &[]).stdout, "?x\n<http://e/bob>\n");
    }
    for file in ["b.cogxml", "b.ttl"] {
        sandbox.run(&format!("convert r.dlgp -o {file}")).expect(0, &["warning", "siblings"]);
    }
}

/// The triples of an N3 text, with each number as its value and without the file in its IRIs.
fn by_value(triples: &str) -> BTreeSet<String> {
    let term = |term: &str| match term.split_once("\"^^<http://www.w3.org/2001/XMLSchema#") {
        Some((form, _)) => {
            form[1..].parse::<f64>().map_or(term.into(), |it| format!("{:.9e}", it + 0.0))
        }
        None if term.starts_with("_:") => "[]".into(),
        None => term.rsplit('#').next().unwrap().to_owned(),
    };
    triples.lines().map(|line| Vec::from_iter(line.split(' ').map(term)).join(" ")).collect()
}

#[test]
#[cfg_attr(not(outside_data), ignore = "needs RDFHOM_DATA")]
fn the_built_ins_pass_the_tests_of_the_n3_community_group() {
    let mut failures = Vec::new();
    let mut count = 0;
    for (folder, ending) in [("math", "-ref.n3"), ("string", "-out.n3")] {
        for result in files_in(&data("n3").join(folder)) {
            let Some(name) = result.to_str().unwrap().strip_suffix(ending) else { continue };
            let sandbox = Sandbox::new()
                .copy("test.n3", format!("{name}.n3").as_ref())
                .copy("result.n3", &result);
            let options = "--regime simple --generalized --to nt";
            let ours = sandbox.run(&format!("saturate test.n3 {options}"));
            let stated = by_value(&sandbox.run("convert test.n3 --to nt").stdout);
            let theirs = sandbox.run(&format!("saturate result.n3 {options}")).expect(0, &[]);
            let (found, expected) =
                (&by_value(&ours.stdout) - &stated, &by_value(&theirs.stdout) - &stated);
            if ours.code != 0 || found != expected {
                let (extra, missing) = (&found - &expected, &expected - &found);
                failures
                    .push(format!("{name}: {} extra {extra:?}, missing {missing:?}", ours.stderr));
            }
            count += expected.len();
        }
    }
    assert!(failures.is_empty() && count > 200, "{count} triples\n{}", failures.join("\n"));
}
