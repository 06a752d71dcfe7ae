//! The transitive closure of `rdfs:subClassOf` or `rdfs:subPropertyOf`, computed on demand.

use std::cmp::Reverse;
use std::sync::OnceLock;

use hashbrown::{HashMap, HashSet};
use petgraph::graph::DiGraph;
use rdfhom_engine::{Groups, Node};

/// A directed graph, cycles allowed. Its vertices are ranked so that ancestors come first.
#[derive(Debug)]
pub(super) struct Hierarchy {
    ranks: HashMap<Node, u32>,
    nodes: Vec<Node>,
    /// The ranks of each vertex's parents, ascending.
    parents: Groups<u32>,
    ancestors: Vec<OnceLock<Box<[Node]>>>,
}

impl Hierarchy {
    /// The hierarchy of the given pairs of child and parent.
    pub(super) fn new(edges: &[(Node, Node)]) -> Self {
        let mut graph: DiGraph<Node, ()> = DiGraph::with_capacity(edges.len(), edges.len());
        let mut ranks = HashMap::with_capacity(edges.len());
        for &(child, parent) in edges {
            let [child, parent] = [child, parent].map(|node| {
                *ranks.entry(node).or_insert_with(|| graph.add_node(node).index() as u32)
            });
            graph.add_edge(child.into(), parent.into(), ());
        }
        // Kosaraju's algorithm, unlike petgraph's Tarjan, does not recurse.
        let order: Vec<_> = petgraph::algo::kosaraju_scc(&graph).into_iter().flatten().collect();
        let mut rank_of = vec![0; order.len()];
        order.iter().zip(0..).for_each(|(vertex, rank)| rank_of[vertex.index()] = rank);
        ranks.values_mut().for_each(|vertex| *vertex = rank_of[*vertex as usize]);
        let links = order.iter().zip(0..).flat_map(|(&parent, rank)| {
            let (children, rank_of) =
                (graph.neighbors_directed(parent, petgraph::Incoming), &rank_of);
            children.map(move |child| (rank_of[child.index()], rank))
        });
        Self {
            ranks,
            parents: Groups::new(order.len(), links),
            nodes: order.iter().map(|&vertex| graph[vertex]).collect(),
            ancestors: vec![OnceLock::new(); order.len()],
        }
    }

    /// Computes every vertex's ancestors, each from those of its parents.
    pub(super) fn close(&self) {
        (0..self.nodes.len() as u32).for_each(|rank| _ = self.ancestors_by_rank(rank));
    }

    /// The most ancestors that any vertex has.
    pub(super) fn most_ancestors(&self) -> usize {
        (0..self.nodes.len() as u32)
            .map(|rank| self.ancestors_by_rank(rank).len())
            .max()
            .unwrap_or(0)
    }

    /// What `node` reaches in one step or more, ascending.
    #[inline]
    pub(super) fn ancestors(&self, node: Node) -> &[Node] {
        self.ranks.get(&node).map_or(&[], |&rank| self.ancestors_by_rank(rank))
    }

    /// A key under which a vertex sorts before its ancestors.
    pub(super) fn specificity(&self, node: Node) -> impl Ord + use<> {
        Reverse(self.ranks.get(&node).copied())
    }

    #[inline]
    fn ancestors_by_rank(&self, rank: u32) -> &[Node] {
        self.ancestors[rank as usize].get_or_init(|| self.search(rank))
    }

    fn search(&self, rank: u32) -> Box<[Node]> {
        if let [parent] = self.parents[rank]
            && let Some(above) = self.ancestors[parent as usize].get()
            && let Err(at) = above.binary_search(&self.nodes[parent as usize])
        {
            return [&above[..at], &[self.nodes[parent as usize]], &above[at..]].concat().into();
        }
        // The nearest parent goes first: in a closed hierarchy it brings all the others.
        let (mut found, mut stack) = (HashSet::new(), self.parents[rank].to_vec());
        while let Some(next) = stack.pop() {
            if found.insert(self.nodes[next as usize]) {
                match self.ancestors[next as usize].get() {
                    Some(above) => found.extend(above),
                    None => stack.extend(&self.parents[next]),
                }
            }
        }
        let mut ancestors: Box<[Node]> = found.into_iter().collect();
        ancestors.sort_unstable();
        ancestors
    }
}
