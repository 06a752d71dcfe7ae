//! Weak acyclicity (Fagin, Kolaitis, Miller and Popa), which guarantees that a chase ends.

use hashbrown::{HashMap, HashSet};
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::{Dfs, Reversed, Walker};

use super::rule::{Key, Rule};
use crate::{Arg, Atom, Node};

/// How rules carry nodes from one position to another. A position is a key and a column.
#[derive(Debug)]
pub struct Flow {
    /// The vertices are positions, the variables of each rule, and the constants of its head.
    graph: DiGraph<Vertex, ()>,
    /// Where all that is equated flows.
    equated: NodeIndex,
    /// A rule, a variable of its frontier, and one for which it invents a node.
    inventions: Vec<(usize, NodeIndex, NodeIndex)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Vertex {
    Position(Key, usize),
    Constant(Node),
    Variable,
}

impl Flow {
    /// The flow of `rules`. It holds only as long as equality merges no nodes that keys tell apart.
    pub fn new(rules: &[Rule], key: impl Fn(Atom) -> Key) -> Self {
        let mut graph = DiGraph::new();
        let equated = graph.add_node(Vertex::Variable);
        let mut shared: HashMap<Vertex, NodeIndex> = HashMap::new();
        let mut share = |graph: &mut DiGraph<Vertex, ()>, vertex| {
            *shared.entry(vertex).or_insert_with(|| graph.add_node(vertex))
        };
        let mut inventions = Vec::new();
        for (number, rule) in rules.iter().enumerate() {
            let count = rule.body.variables().max(rule.head.variables());
            let variables: Vec<_> = (0..count).map(|_| graph.add_node(Vertex::Variable)).collect();
            for atom in rule.body.atoms() {
                for (column, arg) in atom.args.iter().enumerate() {
                    if let Arg::Var(var) = *arg {
                        let position = share(&mut graph, Vertex::Position(key(atom), column));
                        graph.add_edge(position, variables[var as usize], ());
                    }
                }
            }
            let mut sinks: Vec<(Arg, NodeIndex)> = Vec::new();
            for atom in rule.head.atoms() {
                for (column, &arg) in atom.args.iter().enumerate() {
                    sinks.push((arg, share(&mut graph, Vertex::Position(key(atom), column))));
                }
            }
            sinks.extend(rule.equalities.iter().flatten().map(|&arg| (arg, equated)));
            for (arg, sink) in sinks {
                let source = match arg {
                    Arg::Var(var) => variables[var as usize],
                    Arg::Node(node) => share(&mut graph, Vertex::Constant(node)),
                };
                graph.add_edge(source, sink, ());
            }
            for var in rule.frontier() {
                for invented in rule.existentials() {
                    let [from, to] = [var, invented].map(|var| variables[var as usize]);
                    graph.add_edge(from, to, ());
                    inventions.push((number, from, to));
                }
            }
        }
        Self { graph, equated, inventions }
    }

    /// The position of an existential rule whose invented nodes can make it fire again.
    pub fn recursive_invention(&self) -> Option<usize> {
        let mut components = vec![0; self.graph.node_count()];
        for (number, members) in petgraph::algo::kosaraju_scc(&self.graph).iter().enumerate() {
            for member in members {
                components[member.index()] = number;
            }
        }
        let is_on_cycle = |&&(_, from, to): &&(usize, NodeIndex, NodeIndex)| {
            components[from.index()] == components[to.index()]
        };
        self.inventions.iter().find(is_on_cycle).map(|&(rule, ..)| rule)
    }

    /// The positions whose nodes may be made equal to others, and the constants of rules that may.
    pub fn equated(&self) -> (HashSet<(Key, usize)>, Vec<Node>) {
        let mut positions = HashSet::new();
        let mut constants = Vec::new();
        let reversed = Reversed(&self.graph);
        for vertex in Dfs::new(reversed, self.equated).iter(reversed) {
            match self.graph[vertex] {
                Vertex::Position(key, column) => _ = positions.insert((key, column)),
                Vertex::Constant(node) => constants.push(node),
                Vertex::Variable => {}
            }
        }
        (positions, constants)
    }
}
