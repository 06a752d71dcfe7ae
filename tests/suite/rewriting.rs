//! Query rewriting, against the chase.

use std::collections::BTreeSet;
use std::ops::ControlFlow;
use std::time::Duration;

use fastrand::Rng;
use rdfhom::{Allowance, Budget, Reasoner, Regime, Strategy};

use crate::queries::answers;
use crate::support::{Sandbox, data, parse};

const PREDICATES: [(&str, usize); 6] = [("a", 1), ("b", 1), ("p", 2), ("q", 2), ("r", 2), ("t", 3)];

fn atoms(rng: &mut Rng, most: usize, predicates: usize, terms: &[&str]) -> String {
    let atoms = (0..rng.usize(1..=most)).map(|_| {
        let (name, arity) = PREDICATES[rng.usize(..predicates)];
        let terms = Vec::from_iter((0..arity).map(|_| terms[rng.usize(..terms.len())]));
        format!(":{name}({})", terms.join(", "))
    });
    Vec::from_iter(atoms).join(", ")
}

/// Facts with rules of up to `body` atoms, and a query.
fn problem(rng: &mut Rng, body: usize, predicates: usize) -> (String, String) {
    let facts = Vec::from_iter((0..3).map(|_| atoms(rng, 3, predicates, &[":c", ":d", ":e"])));
    let mut text = format!("@prefix : <http://e/>\n{}.\n", facts.join(", "));
    for _ in 0..rng.usize(1..6) {
        let head = atoms(rng, 3, predicates, &["X", "X", "X", "Y", "Y", "U", "U", "U", "V", ":c"]);
        let body = atoms(rng, body, predicates, &["X", "X", "X", "Y", "Y", "Y", "Z", ":d"]);
        text += &format!("{head} :- {body}.\n");
    }
    let body = atoms(rng, 3, predicates, &["A", "A", "B", "B", "C", "C", "D", ":c"]);
    let asked = ["A", "B"].into_iter().filter(|name| body.contains(name) && rng.u8(..3) > 0);
    (text, format!("@prefix : <http://e/> ?({}) :- {body}.", Vec::from_iter(asked).join(", ")))
}

/// The answers, and whether they are all.
fn answered(text: &str, query: &str, reasoner: &Reasoner) -> (BTreeSet<String>, bool) {
    let answers = answers(&parse("a.dlgp", text), query, reasoner);
    let mut rows = BTreeSet::new();
    let ended = answers.iter().next().unwrap().for_each_row(|row| {
        rows.insert(format!("{row:?}"));
        ControlFlow::Continue(())
    });
    (rows, ended.is_ok())
}

fn with(strategy: Strategy, regime: Regime) -> Reasoner {
    let mut allowance = Allowance::default();
    (allowance.depth, allowance.rows) = (12, 20_000);
    Reasoner::new(regime).with_strategy(strategy).with_allowance(allowance)
}

#[test]
fn rewriting_linear_rules_finds_what_a_deep_chase_finds() {
    let mut endless = 0;
    for seed in 0..1000 {
        let (text, query) = problem(&mut Rng::with_seed(seed), 1, PREDICATES.len());
        let (chased, has_ended) = answered(&text, &query, &with(Strategy::Chase, Regime::Simple));
        endless += usize::from(!has_ended);
        for strategy in [Strategy::Auto, Strategy::Rewrite] {
            let rewritten = answered(&text, &query, &with(strategy, Regime::Simple));
            assert_eq!(rewritten, (chased.clone(), true), "{seed} {strategy:?}\n{text}{query}");
        }
    }
    assert!(endless > 20, "{endless}");
}

#[test]
fn on_any_rules_a_complete_answer_holds_all_that_another_strategy_finds() {
    let mut complete = 0;
    for seed in 0..400 {
        let (text, query) = problem(&mut Rng::with_seed(seed), 2, PREDICATES.len());
        let (chased, has_ended) = answered(&text, &query, &with(Strategy::Chase, Regime::Simple));
        for strategy in [Strategy::Auto, Strategy::Rewrite] {
            let budget = Budget::with_timeout(Duration::from_secs(60));
            let reasoner = with(strategy, Regime::Simple).with_budget(budget);
            let (found, is_complete) = answered(&text, &query, &reasoner);
            let case = format!("{seed} {strategy:?}\n{text}{query}");
            assert!(!is_complete || found == chased, "{case}\n{found:?}\n{chased:?}");
            assert!(!has_ended || found.is_subset(&chased), "{case}");
            complete += usize::from(is_complete);
        }
    }
    assert!(complete > 600, "{complete}");
}

#[test]
fn a_sparql_query_has_the_same_complete_answers_under_a_schema() {
    let sandbox = Sandbox::new().turtle(
        "a.n3",
        ":ann a :Child . :Child rdfs:subClassOf :Person . :mother rdfs:subPropertyOf :parent .
         :parent rdfs:range :Person . { ?x a :Person } => { ?x :mother [] } .",
    );
    for regime in ["rhodf", "rdfs"] {
        let ask = |query: &str| sandbox.run(&format!("query a.n3 --regime {regime} -e '{query}'"));
        let rows = ask("SELECT ?x { ?x :parent ?y . ?y :parent ?z . ?z a :Person }");
        assert_eq!(rows.expect(0, &["complete"]).stdout, "?x\n<http://e/ann>\n");
        ask("ASK { ?x :parent :ann }").expect(1, &["false", "complete"]);
        ask("ASK { ?x :parent ?y FILTER NOT EXISTS { ?y :parent ?z } }").expect(3, &[]);
    }
}

#[test]
fn sparql_keeps_its_meaning_where_the_chase_happens_to_end() {
    let sandbox = Sandbox::new().turtle(
        "a.n3",
        ":a :name 'x' ; :p :b, :c . :name rdfs:range :Name . { ?x a :K } => { ?x :name [ a :K ] ; :p [] } .",
    );
    let run = |query: &str, more| sandbox.run(&format!("query a.n3 {more} -e '{query}'"));
    for strategy in ["--strategy auto", "--strategy chase", "--strategy rewrite"] {
        run("ASK { :a :name [ a :Name ] }", strategy).expect(1, &["false"]);
    }
    let repeats = "SELECT ?x { ?x :p ?y }";
    assert_eq!(run(repeats, "--count").expect(0, &[]).stdout, "2\n");
    let once = run(repeats, "--count --strategy rewrite").expect(0, &["each answer comes once"]);
    assert_eq!(once.stdout, "1\n");
}

#[test]
fn entailment_and_constraints_are_decided_by_rewriting() {
    let rules = "person(ann). parent(X, Y), person(Y) :- person(X).";
    let sandbox = Sandbox::new()
        .file("a.dlgp", format!("{rules} ! :- parent(X, X)."))
        .file("short.dlgp", format!("{rules} [short] ! :- parent(X, Y), parent(Y, Z)."))
        .file("yes.dlgp", "parent(ann, X), parent(X, Y).")
        .file("no.dlgp", "parent(X, ann).");
    sandbox.run("check a.dlgp").expect(0, &["consistent", "complete"]);
    sandbox.run("check short.dlgp").expect(1, &["short"]);
    sandbox.run("check short.dlgp --strategy rewrite").expect(1, &["short"]);
    sandbox.run("entails a.dlgp yes.dlgp --strategy rewrite").expect(0, &[]);
    sandbox.run("entails a.dlgp no.dlgp").expect(1, &["complete"]);
    sandbox.run("entails short.dlgp no.dlgp").expect(4, &["inconsistent"]);
}

#[test]
fn an_ontology_with_existentials_gets_complete_answers() {
    let sandbox = Sandbox::new().turtle(
        "a.ttl",
        ":ann a :Person . :Person rdfs:subClassOf
           [ a owl:Restriction ; owl:onProperty :parent ; owl:someValuesFrom :Person ] .",
    );
    for file in ["a.dlgp", "a.cogxml"] {
        sandbox.run(&format!("convert a.ttl --existentials -o {file}")).expect(0, &[]);
        let query = "@prefix : <http://e/> ?(X) :- :parent(X, Y), :parent(Y, Z).";
        let run = sandbox.run(&format!("query {file} -e '{query}'")).expect(0, &["complete"]);
        assert_eq!(run.stdout, "?X\n<http://e/ann>\n");
    }
}

#[test]
fn a_printed_rewriting_needs_no_rules() {
    let mut printed = 0;
    for seed in 0..150 {
        let (text, query) = problem(&mut Rng::with_seed(seed), 1, PREDICATES.len());
        let facts = Vec::from_iter(text.lines().take(2)).join("\n");
        let sandbox =
            Sandbox::new().file("a.dlgp", &text).file("q.dlgp", &query).file("facts.dlgp", facts);
        let rewriting = sandbox.run("query a.dlgp -q q.dlgp --rewriting").expect(0, &[]).stdout;
        let sandbox = sandbox.file("union.dlgp", &rewriting);
        let rows = |arguments| {
            let run = sandbox.run(arguments);
            assert!(run.code < 2, "{run:?}\n{rewriting}");
            let rows = run.stdout.lines().filter(|line| line.starts_with('<') || *line == "true");
            BTreeSet::from_iter(rows.map(str::to_owned))
        };
        let expected = rows("query a.dlgp -q q.dlgp");
        assert_eq!(rows("query facts.dlgp -q union.dlgp"), expected, "{text}{query}\n{rewriting}");
        printed += expected.len();
    }
    assert!(printed > 20);
}

#[test]
#[cfg_attr(not(outside_data), ignore = "needs RDFHOM_DATA")]
fn the_queries_of_lubm_with_existentials_are_complete() {
    let facts = "@prefix : <http://swat.cse.lehigh.edu/onto/univ-bench.owl#>
        :GraduateStudent(ann). :Subj3Department(physics). :headOf(bob, physics). :Chair(bob).
        :takesCourse(cal, optics). :UndergraduateStudent(cal). :Subj1Course(optics). :advisor(ann, bob).";
    let sandbox = Sandbox::new()
        .file("facts.dlgp", facts)
        .copy("rules.dlgp", &data("dlgp/lubm-ex-20.dlp"))
        .copy("queries.dlgp", &data("dlgp/lubm-ex-queries.dlp"));
    let run = |more| sandbox.run(&format!("query facts.dlgp rules.dlgp -q queries.dlgp {more}"));
    let rewritten = run("--strategy rewrite").expect(0, &["complete", "/cal>"]);
    assert_eq!(rewritten.lines(), run("").expect(0, &[]).lines());
    assert_eq!(rewritten.lines(), run("--strategy chase --max-depth 8").lines());
}
