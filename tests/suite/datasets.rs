//! Named graphs: in queries, conversions, closures, differences and the store.

use std::collections::HashSet;

use fastrand::Rng;
use rdfhom::oxrdf::{GraphName, NamedNode, Quad};
use rdfhom::{Graph, Graphs, Reasoner, Regime, Store};

use crate::support::Sandbox;

fn sandbox() -> Sandbox {
    Sandbox::new().turtle(
        "a.trig",
        ":x :p 0 . :schema { :A rdfs:subClassOf :B } :one { :x a :A ; :p 1 } _:g { _:b :p 2 } :none {}",
    )
}

#[test]
fn a_query_sees_the_graphs_that_it_asks_for() {
    let sandbox = sandbox();
    for (query, merged, apart) in [
        ("{ ?s :p ?o }", 3, 1),
        ("{ ?s a :B }", 1, 0),
        ("{ GRAPH ?g { ?s :p ?o } }", 2, 2),
        ("{ GRAPH ?g { ?s a :B } }", 0, 0),
        ("{ GRAPH ?g {} }", 4, 4),
        ("FROM :one { ?s a :B }", 0, 0),
        ("FROM :one FROM :schema { ?s a :B }", 1, 1),
        ("FROM :one { GRAPH ?g { ?s ?p ?o } }", 0, 0),
        ("FROM NAMED :one { GRAPH ?g { ?s ?p ?o } }", 2, 2),
        ("FROM NAMED :one { ?s :p ?o }", 0, 0),
        ("FROM :unknown { ?s :p ?o }", 3, 0),
    ] {
        for (mode, expected) in [(Graphs::Merged, merged), (Graphs::Apart, apart)] {
            let query = format!("SELECT * {query}");
            let run = sandbox.run(&format!("query a.trig --graphs {mode} --count -e '{query}'"));
            assert_eq!(run.stdout, format!("{expected}\n"), "{mode}: {query}");
            assert_eq!(
                run.stderr.contains("no graph <http://e/unknown>"),
                query.contains("unknown")
            );
            let mut store = Store::with_graphs(Reasoner::new(Regime::Rdfs), mode);
            store.load(sandbox.path("a.trig")).unwrap();
            assert_eq!(store.query(&query).unwrap().rows().count(), expected, "{mode}: {query}");
        }
    }
}

#[test]
fn a_conversion_keeps_graph_names_or_says_that_it_cannot() {
    let sandbox = sandbox();
    for format in ["nq", "trig", "jsonld"] {
        assert_eq!(sandbox.run(&format!("convert a.trig -o b.{format}")).stderr, "");
        sandbox.run(&format!("diff a.trig b.{format} --isomorphic")).expect(0, &[]);
    }
    for format in ["nt", "ttl", "rdfxml", "cogxml", "dlgp"] {
        sandbox
            .run(&format!("convert a.trig --graphs apart -o b.{format}"))
            .expect(0, &["warning: merged 4 named graphs"]);
        sandbox.run(&format!("entails b.{format} a.trig")).expect(0, &[]);
    }
}

#[test]
fn derived_triples_go_to_the_graph_that_is_asked_for() {
    let sandbox = sandbox();
    let lines = |arguments: &str| {
        let run = sandbox.run(&format!("saturate {arguments} --to nq")).expect(0, &[]);
        HashSet::<String>::from_iter(run.stdout.lines().map(Into::into))
    };
    let stated = lines("a.trig --regime simple");
    let derived = "<http://e/x> <http://www.w3.org/1999/02/22-rdf-syntax-ns#type> <http://e/B>";
    assert_eq!(stated.len(), 5);
    assert_eq!(lines("a.trig --graphs apart"), stated);
    assert_eq!(&lines("a.trig") - &stated, [format!("{derived} .")].into());
    let quad = HashSet::from([format!("{derived} <urn:i> .")]);
    assert_eq!(lines("a.trig --inferred-graph urn:i"), &stated | &quad);
    assert_eq!(lines("a.trig --inferred-graph urn:i --inferred-only"), quad);

    sandbox.run("convert a.trig -o a.nq").expect(0, &[]);
    sandbox.run("convert a.trig --graph http://e/schema -o schema.nt").expect(0, &[]);
    assert_eq!(lines("a.nq --stream --schema schema.nt --omit-schema"), lines("a.trig"));
}

#[test]
fn datasets_are_compared_graph_by_graph() {
    let compare = |a: &str, b: &str, flags: &str| {
        Sandbox::new()
            .turtle("a.trig", a)
            .turtle("b.trig", b)
            .run(&format!("diff a.trig b.trig {flags}"))
    };
    let (a, b) = (":g { :x :p 1 } :h { :x :p 2 }", ":g { :x :p 2 } :h { :x :p 1 }");
    for flags in ["", "--isomorphic", "--regime rdfs"] {
        compare(a, b, flags).expect(1, &[":g {", ":h {"]);
        compare(a, b, &format!("{flags} --graphs merged")).expect(0, &[]);
        compare(a, ":x :p 1, 2 .", flags).expect(0, &["merged 2 named graphs"]);
        compare(a, ":x :p 1, 2 .", &format!("{flags} --graphs apart")).expect(1, &[]);
        let shared = "_:n { _:a :p 1 } :h { _:a :p _:n }";
        compare(shared, "_:m { _:b :p 1 } :h { _:b :p _:m }", flags).expect(0, &[]);
        compare(shared, "_:m { _:b :p 1 } :h { _:c :p _:m }", flags).expect(1, &[]);
    }
    let json = compare(a, b, "--json").json();
    assert_eq!(json["only_in_a"].as_array().unwrap().len(), 2);
    assert_eq!(json["graphs"]["<http://e/g>"]["only_in_b"][0][0], "<http://e/x>");

    let graph =
        |more: &str| format!(":g {{ :A rdfs:subClassOf :B . _:x a :A {more} }} :h {{ _:x :p 1 }}");
    compare(&graph(""), &graph(", :B"), "").expect(1, &[]);
    compare(&graph(""), &graph(", :B"), "--regime rhodf").expect(0, &[]);
}

#[test]
fn a_store_of_quads_equals_one_made_afresh() {
    let name = |local: u8| NamedNode::new_unchecked(format!("urn:{local}"));
    for seed in 0..200 {
        let rng = &mut Rng::with_seed(seed);
        let mode = if seed % 2 == 0 { Graphs::Merged } else { Graphs::Apart };
        let mut store = Store::with_graphs(Reasoner::new(Regime::RhoDf), mode);
        let mut expected = HashSet::new();
        for _ in 0..30 {
            let graph = if rng.bool() { name(rng.u8(..2)).into() } else { GraphName::DefaultGraph };
            let quad = Quad::new(name(rng.u8(..2)), name(9), name(rng.u8(..3)), graph);
            if rng.u8(..3) > 0 {
                assert_eq!(store.add(&quad).unwrap(), usize::from(expected.insert(quad)), "{seed}");
            } else {
                let leaves_all = mode == Graphs::Merged && quad.graph_name.is_default_graph();
                let before = expected.len();
                expected.retain(|other| {
                    *other != quad
                        && !(leaves_all
                            && (&other.subject, &other.object) == (&quad.subject, &quad.object))
                });
                assert_eq!(
                    store.remove(&quad).unwrap(),
                    usize::from(expected.len() < before),
                    "{seed}"
                );
            }
            assert_eq!(HashSet::from_iter(store.stated().quads()), expected, "{seed}");
            let afresh = Graph::from_iter(expected.iter().map(Quad::as_ref)).with_graphs(mode);
            let count = |query| store.query(query).unwrap().rows().count();
            assert_eq!(count("SELECT * { ?s ?p ?o }"), afresh.len(), "{seed}");
            let named = expected.iter().filter(|quad| !quad.graph_name.is_default_graph());
            assert_eq!(count("SELECT * { GRAPH ?g { ?s ?p ?o } }"), named.count(), "{seed}");
        }
    }
}
