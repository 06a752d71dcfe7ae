//! The reasoner from outside: each fast path against a plain one, and semantics by example.

mod closure;
mod compare;
mod owl;
mod owl_table;
mod proofs;
mod semantics;
mod shortcuts;
mod store;
mod writers;

use std::collections::BTreeSet;

use rdfhom_rdf::{Graph, Syntax, vocab};

type Triples = BTreeSet<[String; 3]>;

fn triples(graph: &Graph) -> Triples {
    graph.iter().map(|triple| triple.map(|term| term.to_string())).collect()
}

/// Parses `body` with the usual prefixes declared.
fn parse(body: &str, syntax: Syntax) -> Graph {
    let prefixes = [
        ("", "http://e/"),
        ("rdf", vocab::RDF),
        ("rdfs", vocab::RDFS),
        ("xsd", vocab::XSD),
        ("owl", vocab::OWL),
    ];
    let header = prefixes.map(|(name, iri)| format!("@prefix {name}: <{iri}> .\n")).concat();
    Graph::parse(&(header + body), syntax).expect(body)
}

fn on_threads<T: Send>(threads: usize, run: impl FnOnce() -> T + Send) -> T {
    rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(run)
}
