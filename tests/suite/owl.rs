//! OWL 2 RL from outside: the test suites, known values, and what users are told.

use rdfhom::{Consistency, Entailment, Reasoner, Regime, Store, read_graph};

use crate::support::{Sandbox, data, files_in};

/// The optional tests that fail.
const BEYOND_US: &[&str] = &[
    // Neither the rules nor refutation give these conclusions.
    "New-Feature-ReflexiveProperty-001",
    "WebOnt-I5.5-005",
    "WebOnt-I5.8-006",
    "WebOnt-I5.8-008",
    "WebOnt-I5.8-009",
    "chain2trans1",
    // XSD 1.1 allows these literals.
    "rdfbased-dat-dtype-anyuri-illtyped",
    "rdfbased-dat-dtype-double-illtyped-hi",
    "rdfbased-dat-dtype-double-illtyped-lo",
    "rdfbased-dat-dtype-float-illtyped-hi",
    "rdfbased-dat-dtype-float-illtyped-lo",
];

#[test]
#[cfg_attr(not(outside_data), ignore = "needs RDFHOM_DATA")]
fn the_conformance_tests_pass() {
    let manifest = std::fs::read_to_string(data("owl/manifest.tsv")).unwrap();
    let reasoner = Reasoner::new(Regime::OwlRl);
    let graph = |name: &str| read_graph([data("owl").join(name)]).unwrap();
    let mut required = 0;
    let mut failed = Vec::new();
    for line in manifest.lines().skip(1) {
        let [name, kind, premise, conclusion, _, optional] = *Vec::from_iter(line.split('\t'))
        else {
            panic!("{line}")
        };
        let entails = || reasoner.entails(graph(premise), graph(conclusion));
        let passes = match kind {
            "positive" => {
                matches!(entails(), Entailment::Entailed(_) | Entailment::Inconsistent(_))
            }
            "negative" => matches!(entails(), Entailment::NotEntailed(_)),
            "consistent" => matches!(reasoner.check(graph(premise)), Consistency::Consistent),
            "inconsistent" => {
                matches!(reasoner.check(graph(premise)), Consistency::Inconsistent(_))
            }
            _ => panic!("{line}"),
        };
        required += usize::from(optional.is_empty());
        if !passes {
            failed.push(format!("{name}{}", if optional.is_empty() { " (required)" } else { "" }));
        }
    }
    failed.sort();
    let mut expected = BEYOND_US.to_vec();
    expected.sort_unstable();
    assert_eq!(failed, expected);
    assert_eq!(required, 645);
}

#[test]
#[cfg_attr(not(outside_data), ignore = "needs RDFHOM_DATA")]
fn brick_with_a_building_has_the_closure_that_peers_agree_on() {
    let mut store = Store::new(Reasoner::new(Regime::OwlRl));
    for file in files_in(&data("brick")) {
        store.load(file).unwrap();
    }
    let count = |pattern: &str| {
        let query =
            format!("SELECT * {{ {pattern} FILTER (CONTAINS(STR(?s), 'building_example#')) }}");
        store.query(&query).unwrap().rows().count()
    };
    assert_eq!(count("?s ?p ?o FILTER (!isBlank(?o) && ?p != owl:sameAs)"), 15_209);
    assert_eq!(count("?s a <https://brickschema.org/schema/1.1/Brick#Point>"), 928);
}

const CATS: &str = ":Cat owl:disjointWith :Dog . :x a :Cat, :Dog .";

#[test]
fn other_regimes_say_once_that_they_ignore_owl() {
    let sandbox = Sandbox::new()
        .turtle("a.ttl", CATS)
        .turtle("plain.ttl", ":Cat a owl:Class . :x owl:sameAs :y .");
    for (command, count) in [
        ("check a.ttl", "1 OWL axiom"),
        ("diff a.ttl a.ttl", "2 OWL axioms"),
        ("core a.ttl --regime rhodf", "1 OWL"),
        ("saturate plain.ttl", "1 OWL"),
    ] {
        let run = sandbox.run(command).expect(0, &[count, "--regime owl-rl"]);
        assert_eq!(run.stderr.lines().count(), 1, "{run:?}");
    }
    assert_eq!(sandbox.run("saturate plain.ttl --same-as").stderr, "");
    let clash =
        &sandbox.run("check a.ttl --regime owl-rl --json").expect(1, &[]).json()["clashes"][0];
    assert_eq!([&clash["kind"], &clash["subject"]], ["disjoint-classes", "cax-dw"]);
    sandbox
        .run("saturate --stream --schema a.ttl a.ttl --regime owl-rl")
        .expect(2, &["owl-rl", "--stream"]);
    sandbox.run("convert a.ttl --via t3 --regime owl-rl --to cogxml").expect(2, &["owl-rl"]);
}

#[test]
fn output_is_quiet_unless_asked_for() {
    let text =
        ":A a owl:Class ; owl:equivalentClass [ owl:someValuesFrom :B ; owl:onProperty :p ] .
        :x :p :y . :y a :B, owl:Thing ; owl:sameAs :z .";
    let sandbox = Sandbox::new()
        .turtle("a.ttl", text)
        .turtle("trivial.ttl", ":x a owl:Thing . :p owl:sameAs :p .");
    let inferred = |flags: &str| {
        sandbox
            .run(&format!("saturate a.ttl --regime owl-rl --inferred-only --to ttl {flags}"))
            .stdout
    };
    assert!(!inferred("").contains("Thing") && inferred("--trivial").contains("Thing"));
    assert!(
        inferred("").contains("subClassOf")
            && !inferred("--no-anonymous-types").contains("subClassOf")
    );
    let query =
        |text: &str| sandbox.run(&format!("query a.ttl --regime owl-rl --count {text}")).stdout;
    assert_eq!(query("-e 'SELECT * { ?a a owl:Thing }'"), "1\n");
    assert_eq!(query("-e 'SELECT * { ?a a owl:Thing }' --trivial"), "3\n");
    assert_eq!(query("-e 'SELECT * { :y owl:sameAs ?a }'"), "1\n");
    assert_eq!(query("-e 'SELECT * { :x owl:sameAs ?a }' --trivial"), "1\n");
    sandbox
        .run("entails a.ttl trivial.ttl --regime owl-rl --explain --draw match.svg")
        .expect(0, &["[eq-ref]", "[cax-sco]"]);
}

#[test]
fn axioms_outside_the_profile_and_broken_lists_are_named() {
    let text = ":A rdfs:subClassOf [ owl:someValuesFrom :B ; owl:onProperty :p ], [ owl:minCardinality 2 ; owl:onProperty :p ] .
        [ owl:someValuesFrom :B ; owl:onProperty :q ] rdfs:subClassOf :A .
        :Loop owl:unionOf _:loop . _:loop rdf:first :A ; rdf:rest _:loop .
        :Open owl:intersectionOf [ rdf:first :A ] .
        :Fork owl:oneOf [ rdf:first :a, :b ; rdf:rest () ] .";
    let sandbox = Sandbox::new().turtle("a.ttl", text);
    let run = sandbox.run("check a.ttl --regime owl-rl --json");
    let run = run.expect(
        0,
        &[
            "1 minCardinality as a superclass",
            "1 someValuesFrom as a superclass",
            "a cycle",
            "no end",
            "a fork",
            "<http://e/Loop>",
        ],
    );
    assert_eq!(run.json()["outside_profile"][0]["kind"], "minCardinality as a superclass");
    sandbox
        .run("query a.ttl --regime owl-rl -e 'ASK { :a a :Fork . :b a :Fork }'")
        .expect(0, &["true"]);
}
