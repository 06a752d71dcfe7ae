//! Following chains of predicates through a graph.

use std::ops::ControlFlow;

use hashbrown::HashSet;
use rdfhom_engine::{Groups, Meter, Node, Spent};
use rdfhom_rdf::Graph;

/// The triples of a graph, by subject and by predicate.
#[derive(Debug)]
pub(super) struct Paths {
    /// For each subject its predicates and objects, which ascend.
    edges: Groups<[Node; 2]>,
    /// For each predicate its subjects and objects, which ascend.
    pairs: Groups<[Node; 2]>,
}

impl Paths {
    pub(super) fn new(graph: &Graph) -> Self {
        let rows = graph.rows().iter();
        let terms = graph.terms().len();
        Self {
            edges: Groups::new(terms, rows.clone().map(|&[s, p, o]| (s, [p, o]))),
            pairs: Groups::new(terms, rows.map(|&[s, p, o]| (p, [s, o]))),
        }
    }

    /// The predicates and objects of `subject`. A node that the graph lacks has none.
    pub(super) fn edges(&self, subject: Node) -> &[[Node; 2]] {
        if (subject as usize) < self.edges.keys() { &self.edges[subject] } else { &[] }
    }

    fn pairs(&self, predicate: Node) -> &[[Node; 2]] {
        if (predicate as usize) < self.pairs.keys() { &self.pairs[predicate] } else { &[] }
    }

    pub(super) fn objects(&self, subject: Node, predicate: Node) -> impl Iterator<Item = Node> {
        let edges = self.edges(subject);
        let edges = &edges[edges.partition_point(|edge| edge[0] < predicate)..];
        edges.iter().take_while(move |edge| edge[0] == predicate).map(|edge| edge[1])
    }

    fn step(&self, from: &[Node], predicate: Node, keep: impl Fn(Node) -> bool) -> Vec<Node> {
        let objects = from.iter().flat_map(|&node| self.objects(node, predicate));
        let mut reached = Vec::from_iter(objects.filter(|&node| keep(node)));
        reached.sort_unstable();
        reached.dedup();
        reached
    }

    /// Whether a path along `chain` leads from `start` to `end`.
    pub(super) fn links(&self, start: Node, chain: &[Node], end: Node) -> bool {
        let Some((&last, before)) = chain.split_last() else { return start == end };
        let mut reached = vec![start];
        for &predicate in before {
            reached = self.step(&reached, predicate, |_| true);
        }
        reached.iter().any(|&node| self.edges(node).binary_search(&[last, end]).is_ok())
    }

    /// Shows `visit` each pair that `chain` relates and whose ends are accepted, until it breaks.
    pub(super) fn for_each_pair(
        &self,
        chain: &[Node],
        is_start: impl Fn(Node) -> bool,
        is_end: impl Fn(Node) -> bool,
        meter: &mut Meter,
        mut visit: impl FnMut([Node; 2]) -> ControlFlow<()>,
    ) -> Result<(), Spent> {
        // For each step from the last, the nodes from which the rest of the chain reaches an end.
        let mut alive: Vec<HashSet<Node>> = Vec::new();
        let leads_on = |after: Option<&HashSet<Node>>, node: Node| match after {
            Some(nodes) => nodes.contains(&node),
            None => is_end(node),
        };
        for &predicate in chain.iter().rev() {
            let pairs = self.pairs(predicate);
            meter.tick(pairs.len())?;
            let useful = pairs.iter().filter(|pair| leads_on(alive.last(), pair[1]));
            alive.push(useful.map(|pair| pair[0]).collect());
        }
        alive.reverse();
        let mut starts = Vec::from_iter(alive[0].iter().copied().filter(|&node| is_start(node)));
        starts.sort_unstable();
        for start in starts {
            let mut reached = vec![start];
            for (at, &predicate) in chain.iter().enumerate() {
                reached = self.step(&reached, predicate, |node| leads_on(alive.get(at + 1), node));
                meter.tick(1 + reached.len())?;
            }
            if reached.into_iter().try_for_each(|end| visit([start, end])).is_break() {
                break;
            }
        }
        Ok(())
    }
}
