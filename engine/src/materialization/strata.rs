//! The order in which rules get their turn.

use hashbrown::HashMap;
use petgraph::graph::{DiGraph, NodeIndex};

use crate::Atom;
use crate::rules::{Key, Rule};

/// The stratum of each rule. A rule lies above all that can feed it, unless it can feed them too.
///
/// An atom without a key may stand for any.
pub(super) fn strata<'a>(
    rules: impl ExactSizeIterator<Item = &'a Rule>,
    key: impl Fn(Atom) -> Option<Key>,
) -> Vec<u32> {
    // The first vertices are the rules.
    let count = rules.len();
    let mut graph: DiGraph<(), ()> = DiGraph::new();
    for _ in 0..count {
        graph.add_node(());
    }
    let any_head = graph.add_node(());
    let any_body = graph.add_node(());
    graph.add_edge(any_head, any_body, ());
    let mut keys: HashMap<Key, NodeIndex> = HashMap::new();
    let mut vertex = |graph: &mut DiGraph<(), ()>, key: Key| {
        *keys.entry(key).or_insert_with(|| {
            let vertex = graph.add_node(());
            graph.add_edge(any_head, vertex, ());
            graph.add_edge(vertex, any_body, ());
            vertex
        })
    };
    for (number, rule) in rules.enumerate() {
        for atom in rule.body.atoms() {
            let source = key(atom).map_or(any_body, |key| vertex(&mut graph, key));
            graph.add_edge(source, NodeIndex::new(number), ());
        }
        for atom in rule.head.atoms() {
            let sink = key(atom).map_or(any_head, |key| vertex(&mut graph, key));
            graph.add_edge(NodeIndex::new(number), sink, ());
        }
    }

    // Components come sinks first. Kosaraju's algorithm, unlike petgraph's Tarjan, does not recurse.
    let mut depths = vec![0; graph.node_count()];
    for component in petgraph::algo::kosaraju_scc(&graph).iter().rev() {
        let depth = component.iter().map(|member| depths[member.index()]).max().unwrap_or(0);
        for next in component.iter().flat_map(|&member| graph.neighbors(member)) {
            depths[next.index()] = depths[next.index()].max(depth + 1);
        }
        for member in component {
            depths[member.index()] = depth;
        }
    }
    depths.truncate(count);
    depths
}
