//! The readers from outside: each fast path against a plain one.

mod loader;
mod turtle;
mod writer;

use std::collections::BTreeSet;

use rdfhom_rdf::Graph;

type Triples = BTreeSet<[String; 3]>;

fn triples(graph: &Graph) -> Triples {
    graph.iter().map(|triple| triple.map(|term| term.to_string())).collect()
}
