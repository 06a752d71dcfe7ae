//! One text for all graphs that are isomorphic.

use rdfhom_engine::{Budget, Hyperedge, Node, Table, Unknown, canonical_labels, stable_hash};
use rdfhom_input::with_large_stack;

use crate::{Dictionary, Graph, Kind, Sources};

/// A label has this many hexadecimal digits of its hash, and a number if another has the same.
const SHORT_LABEL: usize = 8;

impl Graph {
    /// The same graph, in an order and with labels of blank nodes that depend only on what it says.
    /// Isomorphic graphs with the same prefixes are then written as the same text.
    pub fn sorted(self, budget: Budget) -> Result<Self, Unknown> {
        let used = self.used_terms();
        let used = || used.iter_ones().map(|node| node as Node);
        let blanks: Vec<Node> =
            used().filter(|&node| self.terms.kind(node) == Kind::Blank).collect();
        let mut graph = self;
        if !blanks.is_empty() {
            let edges = graph.hyperedges(&blanks);
            let labels =
                spell(&with_large_stack(|| canonical_labels(edges, blanks.len(), budget))?);
            let mut terms = Dictionary::default();
            let mut numbers = vec![0; graph.terms.len()];
            for node in used() {
                numbers[node as usize] =
                    match (blanks.binary_search(&node), graph.terms.parts(node)) {
                        (Ok(blank), _) => terms.intern_text(&labels[blank]),
                        (_, Some(parts)) => {
                            terms.intern_triple_term(parts.map(|part| numbers[part as usize]))
                        }
                        _ => terms.import(&graph.terms, node),
                    };
            }
            let number = |node: Node| numbers[node as usize];
            let triples =
                Table::from_rows(graph.rows().iter().map(|triple| triple.map(number)).collect());
            graph = Self {
                terms,
                triples,
                named: graph.named.renumbered(number),
                sources: Sources::default(),
                ..graph
            };
        }
        Ok(Self { sorts_lines: true, ..graph.sorted_by_text() })
    }

    /// Each statement that has one of `blanks`, over their positions.
    fn hyperedges(&self, blanks: &[Node]) -> Vec<Hyperedge> {
        let unnamed = self.named.unnamed(&self.triples);
        let is_open = |&node: &Node| matches!(self.terms.kind(node), Kind::Blank | Kind::Triple);
        let rows =
            unnamed.rows().chain(self.named.quads().rows()).chain(self.named.declared().chunks(1));
        let edge = |row: &[Node]| {
            let mut edge = Hyperedge { shape: row.len() as u64, vertices: Default::default() };
            let mut pending = row.to_vec();
            while let Some(node) = pending.pop() {
                let text = match (blanks.binary_search(&node), self.terms.parts(node)) {
                    (Ok(blank), _) => {
                        edge.vertices.push(blank as u32);
                        "_:"
                    }
                    (_, Some(parts)) => {
                        pending.extend(parts);
                        "<<("
                    }
                    _ => self.terms.text(node),
                };
                edge.shape = stable_hash((edge.shape, text.as_bytes()));
            }
            edge
        };
        rows.filter(|row| row.iter().any(is_open)).map(edge).collect()
    }
}

fn spell(hashes: &[u64]) -> Vec<String> {
    let mut labels: Vec<(String, usize)> =
        hashes.iter().map(|hash| format!("{hash:016x}")).zip(0..).collect();
    labels.sort_unstable();
    let mut spelled = vec![String::new(); hashes.len()];
    for alike in labels.chunk_by(|a, b| a.0[..SHORT_LABEL] == b.0[..SHORT_LABEL]) {
        for ((digits, blank), number) in alike.iter().zip(1..) {
            let suffix = if alike.len() > 1 { format!("-{number}") } else { String::new() };
            spelled[*blank] = format!("_:b{}{suffix}", &digits[..SHORT_LABEL]);
        }
    }
    spelled
}
