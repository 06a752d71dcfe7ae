//! A store that has been changed, against reasoning once on what it states.

use std::collections::BTreeSet;
use std::mem::discriminant;
use std::ops::ControlFlow;
use std::time::Duration;

use fastrand::Rng;
use rdfhom_engine::materialization::Allowance;
use rdfhom_engine::{Budget, CancellationToken, Unknown};
use rdfhom_input::Input;
use rdfhom_query::QueryError;
use rdfhom_rdf::{Graph, Regime, Syntax};
use rdfhom_reasoner::{
    Consistency, Entailment, Knowledge, Limits, Reasoner, Snapshot, Store, StoreError, read_queries,
};

use crate::closure::random_text;
use crate::proofs::{USER_RULES, random_values, replay, words};
use crate::shortcuts::{random_hierarchy, random_question};
use crate::{on_threads, parse, triples};

fn n3(text: &str) -> Graph {
    parse(text, Syntax::N3)
}

fn rows(store: &Snapshot, query: &str) -> Vec<String> {
    let rows = store.query(query).unwrap().rows().map(Result::unwrap);
    let mut rows: Vec<_> = rows
        .map(|row| row.iter().map(|(_, term)| term.to_string()).collect::<Vec<_>>().join(" "))
        .collect();
    rows.sort();
    rows
}

fn rows_at_once(reasoner: &Reasoner, graph: &Graph, query: &str) -> Vec<String> {
    let knowledge = Knowledge::from(graph.clone());
    let queries = read_queries(
        Input::from_text("query", query),
        &knowledge,
        &Default::default(),
        &mut Vec::new(),
    );
    let answers = knowledge.answer(queries.unwrap(), reasoner, &mut Vec::new()).unwrap();
    let mut rows = Vec::new();
    let visit = |row: &[Option<&str>]| {
        rows.push(row.iter().flatten().copied().collect::<Vec<_>>().join(" "));
        ControlFlow::Continue(())
    };
    answers.iter().next().unwrap().for_each_row(visit).unwrap();
    rows.sort();
    rows
}

/// Demands that the store answers as `reasoner` does on `graph`.
fn compare(store: &Snapshot, reasoner: &Reasoner, graph: &Graph, rng: &mut Rng, context: &str) {
    assert_eq!(triples(&store.stated()), triples(graph), "{context}");
    let verdict = reasoner.check(graph);
    // Whether a chase that may not end does end depends on the order of its steps.
    if [&verdict, &store.check()].iter().any(|verdict| matches!(verdict, Consistency::Unknown(_))) {
        return;
    }
    assert_eq!(discriminant(&store.check()), discriminant(&verdict), "{context}");
    let (Ok(expected), Consistency::Consistent) = (reasoner.saturate(graph), verdict) else {
        return;
    };
    let closure = store.closure().unwrap();
    let is_named = |triple: &[String; 3]| !triple.iter().any(|term| term.starts_with("_:new"));
    let [ours, theirs] = [&closure, &expected]
        .map(|graph| BTreeSet::from_iter(triples(graph).into_iter().filter(is_named)));
    assert_eq!(
        Vec::from_iter(ours.symmetric_difference(&theirs)),
        Vec::<&[String; 3]>::new(),
        "{context}"
    );
    if ours.len() < closure.len() || theirs.len() < expected.len() {
        assert!(
            store.entails(&expected).is_entailed()
                && reasoner.entails(graph, &closure).is_entailed(),
            "{context}"
        );
    } else {
        for query in
            ["SELECT * { ?s ?p ?o }", "SELECT DISTINCT ?s { ?s ?p [] FILTER EXISTS { ?s a [] } }"]
        {
            assert_eq!(
                rows(store, query).len(),
                rows_at_once(reasoner, graph, query).len(),
                "{query} {context}"
            );
        }
    }
    let claim = n3(&random_question(rng).replace('?', "_:").replace(":c", ":t"));
    assert_eq!(
        discriminant(&store.entails(&claim)),
        discriminant(&reasoner.entails(graph, &claim)),
        "{context}"
    );
    let proof = store.explain(&closure).unwrap().expect(context);
    let goals = BTreeSet::from_iter(replay(&proof, graph, &mut BTreeSet::new()));
    assert_eq!(goals, closure.iter().map(|triple| words(&triple)).collect(), "{context}");
}

#[test]
fn any_sequence_of_changes_equals_starting_again() {
    for seed in 0..150 {
        let rng = &mut Rng::with_seed(seed);
        let regime =
            [Regime::Simple, Regime::Rdf, Regime::RhoDf, Regime::RhoDf, Regime::Rdfs, Regime::Rdfs]
                [rng.usize(..6)];
        let mut allowance = Allowance::default();
        allowance.depth = 6;
        let mut reasoner = Reasoner::new(regime).with_same_as(rng.bool()).with_allowance(allowance);
        if matches!(regime, Regime::Rdf | Regime::Rdfs) {
            reasoner = reasoner.with_datatypes(
                "xsd:integer,xsd:nonNegativeInteger,xsd:nonPositiveInteger".parse().unwrap(),
            );
        }
        let rules = if rng.bool() { USER_RULES } else { "" };
        let mut store = Store::new(reasoner.clone());
        store.add(n3(rules)).unwrap();
        let mut stated: BTreeSet<[String; 3]> = BTreeSet::new();
        for step in 0..8 {
            let before = (store.snapshot(), triples(&store.stated()));
            let spell = |triples: &BTreeSet<[String; 3]>| {
                String::from_iter(triples.iter().map(|triple| triple.join(" ") + " .\n"))
            };
            if step < 2 || rng.bool() {
                let more = n3(&match rng.u8(..6) {
                    0 => random_values(rng),
                    1 | 2 => random_text(rng).replace(":opaque", "<urn:opaque>"),
                    _ => random_hierarchy(rng)
                        .replace(":c", ":t")
                        .replace(":p", ":t")
                        .replace("xsd:", ":"),
                });
                let more: BTreeSet<_> =
                    triples(&more).into_iter().filter(|_| step == 0 || rng.bool()).collect();
                assert_eq!(store.add(n3(&spell(&more))).unwrap(), more.difference(&stated).count());
                stated.extend(more);
            } else {
                let gone: BTreeSet<_> = stated.extract_if(.., |_| rng.u8(..8) == 0).collect();
                assert_eq!(
                    store.remove(n3(&(spell(&gone) + ":never :stated :this ."))).unwrap(),
                    gone.len()
                );
            }
            let text = format!("{rules}{}", spell(&stated));
            compare(
                &store,
                &reasoner,
                &n3(&text),
                rng,
                &format!("seed {seed}, step {step}, {regime}:\n{text}"),
            );
            assert_eq!(triples(&before.0.stated()), before.1);
        }
    }
}

/// A tree of 60,000 nodes, under a schema, a transitive property and a functional one.
fn large_graph() -> Graph {
    let edges: String = (1..60_000)
        .map(|n| format!(":n{n} :child :n{} ; :id {} .\n", n / 40, n % 59_990))
        .collect();
    n3(&format!(
        "{edges} :child rdfs:subPropertyOf :below ; rdfs:range :Parent .
        {{ ?a :below ?b . ?b :below ?c }} => {{ ?a :below ?c }} .
        {{ ?a :id ?n . ?b :id ?n }} => {{ ?a owl:sameAs ?b }} .
        {{ ?a a :Parent }} => {{ ?a :spouse [] }} ."
    ))
}

#[test]
fn a_store_is_the_same_at_one_thread_and_at_four() {
    let graph = large_graph();
    let [one, four] = [1, 4].map(|threads| {
        on_threads(threads, || {
            let mut store = Store::new(Reasoner::new(Regime::RhoDf).with_same_as(true));
            store.add(&graph).unwrap();
            store.remove(n3(":n50000 :id 50000 .")).unwrap();
            store.add(n3(":n70000 :child :n59999 .")).unwrap();
            let mut text = Vec::new();
            store.closure().unwrap().write(Syntax::NTriples, &mut text).unwrap();
            text
        })
    });
    assert!(one == four && one.len() > 1 << 20);
}

#[test]
fn a_call_that_is_cut_short_leaves_the_old_state() {
    let mut store = Store::new(Reasoner::new(Regime::Simple));
    let nodes: String = (0..3000).map(|n| format!(":n{n} a :Node .")).collect();
    store
        .add(
            n3(&(nodes + "{ :go a :Go . ?a a :Node . ?b a :Node . ?c a :Node } => { ?a ?b ?c } .")),
        )
        .unwrap();
    let token = CancellationToken::new();
    let limits = Limits::default().with_cancellation_token(token.clone());
    let result = std::thread::scope(|scope| {
        scope.spawn(|| {
            std::thread::sleep(Duration::from_millis(50));
            token.cancel();
        });
        store.add_within(n3(":go a :Go ."), &limits)
    });
    assert!(matches!(result, Err(StoreError::Unknown(Unknown::Cancelled))), "{result:?}");
    let brief = Limits::default().with_budget(Budget::with_timeout(Duration::from_millis(20)));
    assert!(matches!(
        store.add_within(n3(":go a :Go ."), &brief),
        Err(StoreError::Unknown(Unknown::Timeout))
    ));
    assert!(store.remove_within(n3(":n1 a :Node ."), &limits).is_err());
    assert!(matches!(
        store.entails_within(n3(":n1 a :Node ."), &limits),
        Entailment::Unknown(Unknown::Cancelled)
    ));

    assert_eq!((store.len(), rows(&store, "SELECT * { ?s ?p ?o }").len()), (3000, 3000));
    assert_eq!(store.add(n3(":more a :Node .")).unwrap(), 1);
}

#[test]
fn rows_are_pulled_lazily_from_the_state_that_was_asked() {
    let mut store = Store::new(Reasoner::new(Regime::Simple));
    store.add(n3(&(0..3000).map(|n| format!(":n{n} a :Node .")).collect::<String>())).unwrap();
    let token = CancellationToken::new();
    let limits = Limits::default().with_cancellation_token(token.clone());
    let mut billions = store
        .query_within("SELECT * { ?a a :Node . ?b a :Node . ?c a :Node }", &limits)
        .unwrap()
        .rows();
    store.remove(store.stated()).unwrap();
    assert_eq!(billions.next().unwrap().unwrap()["a"].to_string(), "<http://e/n0>");
    token.cancel();
    assert!(matches!(billions.last(), Some(Err(QueryError::Unknown(Unknown::Cancelled)))));
    assert!(store.is_empty());
}

#[test]
fn each_file_has_its_own_blank_nodes_and_is_named_in_proofs() {
    let examples = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("../examples");
    let mut store = Store::new(Reasoner::new(Regime::Rdfs));
    for name in ["museum.ttl", "museum-rules.n3", "family.dlgp", "claim.ttl"] {
        store.load(examples.join(name)).unwrap();
    }
    assert_eq!(store.load(examples.join("museum.ttl")).unwrap(), 0);
    assert_eq!(store.load(examples.join("claim.ttl")).unwrap(), 3);
    assert!(matches!(store.load(examples.join("none.ttl")), Err(StoreError::Input(_))));
    assert_eq!(rows(&store, "SELECT ?who { ?work :createdBy ?who }").len(), 3);
    let claim = "<http://example.org/museum/milkmaid> <http://example.org/museum/createdBy> <http://example.org/museum/vermeer> .";
    let proof = format!("{:?}", store.explain(n3(claim)).unwrap().unwrap());
    assert!(proof.contains("museum.ttl") && proof.contains("museum-rules.n3:4"), "{proof}");
    assert_eq!(store.explain(n3(":a :b :c .")), Ok(None));

    store.load(examples.join("clash.ttl")).unwrap();
    assert!(matches!(store.query("ASK {}"), Err(StoreError::Inconsistent(_))));
    store.remove(rdfhom_reasoner::read_graph([examples.join("clash.ttl")]).unwrap()).unwrap();
    assert!(matches!(store.check(), Consistency::Consistent));
}

#[test]
fn a_type_that_is_true_of_everything_is_so_in_queries() {
    let mut reader = rdfhom_reasoner::Reader::default();
    reader.read(Input::from_text("a.dlgp", "@top t\np(a, b)."), None).unwrap();
    let mut store = Store::new(Reasoner::new(Regime::Simple));
    store.load_knowledge(reader.finish().unwrap(), &Limits::default()).unwrap();
    assert_eq!(rows(&store, "?(X) :- t(X), p(a, X)."), ["<http://rdfhom.invalid/b>"]);
}

#[test]
fn no_input_overflows_a_small_stack() {
    let ask = || {
        let mut store = Store::new(Reasoner::new(Regime::RhoDf));
        let steps: String = (0..5000).map(|n| format!(":n{n} :next :n{} .", n + 1)).collect();
        store
            .add(n3(&(steps + ":n0 a :Seen . { ?a a :Seen ; :next ?b } => { ?b a :Seen } .")))
            .unwrap();
        assert_eq!(store.explain(n3(":n5000 a :Seen .")).unwrap().unwrap().steps.len(), 10_001);
        let query = format!("SELECT ?x {{ :n0 :next ?x FILTER ({} 1 > 0) }}", "1 + ".repeat(4000));
        assert_eq!(rows(&store, &query), ["<http://e/n1>"]);
    };
    std::thread::Builder::new().stack_size(256 << 10).spawn(ask).unwrap().join().unwrap();
}

#[test]
fn a_store_whose_content_is_replaced_equals_a_new_one() {
    let quads = |graph: Graph| BTreeSet::from_iter(graph.quads().map(|quad| quad.to_string()));
    for seed in 0..120 {
        let rng = &mut Rng::with_seed(seed);
        let reasoner =
            Reasoner::new([Regime::RhoDf, Regime::Rdfs, Regime::OwlRl][seed as usize % 3])
                .with_inconsistency_ignored(true);
        let graphs = if seed % 4 == 1 { rdfhom_rdf::Graphs::Apart } else { Default::default() };
        let mut store = Store::with_graphs(reasoner.clone(), graphs);
        let mut lines = Vec::new();
        for _ in 0..5 {
            lines.retain(|_| rng.u8(..5) > 0);
            for _ in 0..4 {
                let [subject, object] = [0; 2].map(|_| [":a", ":b", ":p", "_:x"][rng.usize(..4)]);
                let predicate = [":p", "a", "rdfs:subClassOf", "rdfs:range"][rng.usize(..4)];
                let name = if seed % 2 == 1 && rng.bool() { ":g" } else { "" };
                lines.push(format!("{name} {{ {subject} {predicate} {object} }}"));
            }
            let graph = parse(&lines.join("\n"), Syntax::TriG);
            store.replace(graph.clone().into(), &Default::default()).unwrap();
            let mut fresh = Store::with_graphs(reasoner.clone(), graphs);
            fresh.add(graph).unwrap();
            assert_eq!(quads(store.closure().unwrap()), quads(fresh.closure().unwrap()), "{seed}");
            assert_eq!(
                triples(&store.matching([None; 3]).unwrap()),
                triples(&fresh.closure().unwrap()),
                "{seed}"
            );
        }
    }
}
