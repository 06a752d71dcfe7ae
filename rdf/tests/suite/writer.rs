//! Nested Turtle, and one text for isomorphic graphs.

use fastrand::Rng;
use rdfhom_engine::Budget;
use rdfhom_rdf::{Graph, Syntax};

use crate::turtle::{HEADER, canonical, oxttl};

fn written(graph: &Graph, syntax: Syntax) -> String {
    let mut bytes = Vec::new();
    graph.write(syntax, &mut bytes).unwrap();
    String::from_utf8(bytes).unwrap()
}

fn parse(text: &str) -> Graph {
    Graph::parse(
        &format!("{HEADER}@prefix rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#> . {text}"),
        Syntax::TriG,
    )
    .expect(text)
}

#[test]
fn turtle_has_the_shape_in_which_a_person_writes_it() {
    let text = r#":a a :B ;
    :p [ :q 1 ; :r ( 1.0 1e0 true ) ] ;
    :s """two "long"
lines""" ;
    :t [
        :u "a text that is too long for the brackets to stay on one line" ;
        :v ()
    ] .
"#;
    assert_eq!(written(&parse(text), Syntax::Turtle), format!("@prefix : <http://e/> .\n\n{text}"));
}

/// Triples between few blank nodes, with many cycles, broken lists and symmetries.
fn random_edges(rng: &mut Rng) -> Vec<(usize, &'static str, usize, &'static str)> {
    let count = rng.usize(2..9);
    let predicates: &[&str] =
        if rng.bool() { &[":p"] } else { &[":p", "rdf:first", "rdf:rest", "rdf:rest"] };
    let graphs: &[&str] = if rng.u8(..4) == 0 { &["", ":g"] } else { &[""] };
    let mut edges = Vec::new();
    for _ in 0..rng.usize(1..4) {
        let (predicate, graph) =
            (predicates[rng.usize(..predicates.len())], graphs[rng.usize(..graphs.len())]);
        let mut images: Vec<usize> = (0..count).collect();
        rng.shuffle(&mut images);
        let is_regular = rng.bool();
        edges.extend(
            images
                .into_iter()
                .enumerate()
                .filter(|_| is_regular || rng.bool())
                .map(|(s, o)| (s, predicate, o, graph)),
        );
    }
    edges
}

fn spelled(rng: &mut Rng, edges: &[(usize, &str, usize, &str)]) -> Graph {
    let mut labels: Vec<usize> =
        (0..=edges.iter().map(|edge| edge.0.max(edge.2)).max().unwrap_or(0)).collect();
    rng.shuffle(&mut labels);
    let line = |&(s, predicate, o, graph): &(usize, &str, usize, &str)| {
        let object = if o == 0 && predicate == "rdf:rest" {
            "()".into()
        } else {
            format!("_:n{}", labels[o])
        };
        format!("{graph} {{ _:n{} {predicate} {object} }}\n", labels[s])
    };
    let mut lines: Vec<String> = edges.iter().map(line).collect();
    rng.shuffle(&mut lines);
    parse(&lines.concat())
}

#[track_caller]
fn assert_one_text(rng: &mut Rng, edges: &[(usize, &str, usize, &str)]) {
    let [a, b] = [(); 2].map(|()| spelled(rng, edges).sorted(Budget::UNLIMITED).unwrap());
    for syntax in [Syntax::TriG, Syntax::NQuads, Syntax::JsonLd] {
        assert!(written(&a, syntax) == written(&b, syntax), "{:?}", &edges[..edges.len().min(30)]);
    }
    assert_eq!(a.quads().count(), spelled(rng, edges).quads().count());
}

#[test]
fn nesting_loses_nothing_and_sorting_gives_one_text() {
    for seed in 0..3000 {
        let rng = &mut Rng::with_seed(seed);
        let edges = random_edges(rng);
        assert_one_text(rng, &edges);
        let graph = spelled(rng, &edges);
        let text = written(&graph, Syntax::TriG);
        assert_eq!(
            oxttl(text.as_bytes(), Syntax::TriG),
            Some(canonical(graph.quads())),
            "{seed}: {text}"
        );
    }
}

#[test]
fn symmetric_graphs_are_sorted_quickly() {
    let rng = &mut Rng::with_seed(0);
    let graph = |count: usize, is_edge: &dyn Fn(usize, usize) -> bool| {
        let pairs = (0..count).flat_map(|s| (0..count).map(move |o| (s, o)));
        Vec::from_iter(pairs.filter(|&(s, o)| is_edge(s, o)).map(|(s, o)| (s, ":p", o, "")))
    };
    assert_one_text(rng, &graph(60, &|s, o| s != o));
    assert_one_text(rng, &graph(24, &|s, o| s / 2 != o / 2));
    assert_one_text(rng, &graph(128, &|s, o| (s ^ o).is_power_of_two()));
    assert_one_text(rng, &graph(49, &|s, o| s != o && (s / 7 == o / 7 || s % 7 == o % 7)));
    assert_one_text(rng, &graph(2000, &|s, o| (s + 1) % 2000 == o));
    assert_one_text(rng, &graph(2047, &|s, o| o > 0 && (o - 1) / 2 == s));
}

#[test]
fn depth_costs_no_stack_and_no_indentation() {
    for predicate in [":p", "rdf:first", "rdf:rest"] {
        let cell = |n| match predicate {
            ":p" => format!("_:n{n} :p _:n{} .", n + 1),
            "rdf:first" => format!("_:n{n} rdf:first _:n{} ; rdf:rest () .", n + 1),
            _ => format!("_:n{n} rdf:first 1 ; rdf:rest _:n{} .", n + 1),
        };
        let graph = parse(&format!(
            ":a :p _:n0 . _:n50000 rdf:first 1 ; rdf:rest () . {}",
            String::from_iter((0..50_000).map(cell))
        ));
        let text = written(&graph.clone().sorted(Budget::UNLIMITED).unwrap(), Syntax::Turtle);
        assert!(text.len() < 250 * graph.len());
        assert_eq!(Graph::parse(&text, Syntax::Turtle).unwrap().len(), graph.len());
    }
}
