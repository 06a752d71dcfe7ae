//! Weak acyclicity (Fagin, Kolaitis, Miller and Popa), which guarantees that a chase ends.

use hashbrown::HashMap;
use petgraph::graph::{DiGraph, NodeIndex};

use super::Rule;
use crate::{Atom, Var};

/// The position of an existential rule whose invented nodes can make it fire again, if there is one.
///
/// `predicate` says what an atom is an instance of. Two atoms with different predicates must have no
/// image in common, so a caller that keeps many predicates in one relation can tell them apart here.
pub fn recursive_invention<P: Eq + std::hash::Hash>(
    rules: &[Rule],
    predicate: impl Fn(Atom) -> P,
) -> Option<usize> {
    // The vertices are positions, and the variables of each rule through which values flow.
    let mut graph: DiGraph<(), ()> = DiGraph::new();
    let mut positions: HashMap<(P, usize), NodeIndex> = HashMap::new();
    let mut inventions = Vec::new();
    for (number, rule) in rules.iter().enumerate() {
        let variables = rule.body.variables().max(rule.head.variables());
        let vertices: Vec<_> = (0..variables).map(|_| graph.add_node(())).collect();
        let vertex = |var: Var| vertices[var as usize];
        for (pattern, is_head) in [(&rule.body, false), (&rule.head, true)] {
            for atom in pattern.atoms() {
                for (column, var) in
                    atom.args.iter().enumerate().filter_map(|(c, arg)| Some((c, arg.var()?)))
                {
                    let position = *positions
                        .entry((predicate(atom), column))
                        .or_insert_with(|| graph.add_node(()));
                    let (from, to) =
                        if is_head { (vertex(var), position) } else { (position, vertex(var)) };
                    graph.add_edge(from, to, ());
                }
            }
        }
        for var in rule.frontier() {
            for invented in rule.existentials() {
                graph.add_edge(vertex(var), vertex(invented), ());
                inventions.push((number, vertex(var), vertex(invented)));
            }
        }
    }
    let mut components = vec![0; graph.node_count()];
    for (component, members) in petgraph::algo::kosaraju_scc(&graph).into_iter().enumerate() {
        members.into_iter().for_each(|member| components[member.index()] = component);
    }
    let on_cycle = |&(_, from, to): &(usize, NodeIndex, NodeIndex)| {
        components[from.index()] == components[to.index()]
    };
    inventions.into_iter().find(on_cycle).map(|(rule, ..)| rule)
}
