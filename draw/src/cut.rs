//! Choosing the part of a graph that fits in a picture.

use std::cmp::Reverse;
use std::collections::{HashSet, VecDeque};

use crate::scene::{Line, Panel, Shape};

/// When nobody chose a focus, a node brings in this many neighbours a turn, so that one hub cannot
/// fill the picture.
const TURN: usize = 5;

/// The neighbours of each node, whichever way the edges point. Successors come first.
pub(crate) struct Neighbours {
    starts: Vec<usize>,
    others: Vec<u32>,
}

impl Neighbours {
    pub(crate) fn new(nodes: usize, edges: impl Iterator<Item = [usize; 2]> + Clone) -> Self {
        let both = edges.clone().chain(edges.map(|[from, to]| [to, from]));
        let mut starts = vec![0; nodes + 1];
        both.clone().for_each(|[from, _]| starts[from + 1] += 1);
        (0..nodes).for_each(|node| starts[node + 1] += starts[node]);
        let (mut next, mut others) = (starts.clone(), vec![0; starts[nodes]]);
        for [from, to] in both {
            others[next[from]] = to as u32;
            next[from] += 1;
        }
        Self { starts, others }
    }

    pub(crate) fn of(&self, node: usize) -> &[u32] {
        &self.others[self.starts[node]..self.starts[node + 1]]
    }

    /// Up to `most` nodes within `depth` steps of `seeds`, nearest first. Each step but the
    /// first must be one that `leads_on`.
    pub(crate) fn around(
        &self,
        seeds: &[usize],
        depth: usize,
        most: usize,
        leads_on: impl Fn([usize; 2]) -> bool,
    ) -> Vec<usize> {
        let mut seen = vec![false; self.starts.len()];
        let mut is_new = |node: &usize| !std::mem::replace(&mut seen[*node], true);
        let mut found: Vec<usize> = seeds.iter().copied().filter(&mut is_new).collect();
        let mut done = 0;
        for step in 0..depth {
            let layer = done..found.len();
            if layer.is_empty() || layer.end >= most {
                break;
            }
            done = layer.end;
            for at in layer {
                let from = found[at];
                let others = self.of(from).iter().map(|&other| other as usize);
                found.extend(
                    others.filter(|&to| step == 0 || leads_on([from, to])).filter(&mut is_new),
                );
            }
        }
        found.truncate(most);
        found
    }

    /// How many of the first `nodes` have no more than `most` edges among them. The best connected
    /// part of a graph is also its most tangled.
    pub(crate) fn sparse_start(&self, nodes: &[usize], most: usize) -> usize {
        let (mut earlier, mut edges) = (HashSet::new(), 0);
        let fits = |&&node: &&usize| {
            edges += self.of(node).iter().filter(|&other| earlier.contains(other)).count();
            earlier.insert(node as u32);
            edges <= most || earlier.len() <= 2
        };
        nodes.iter().take_while(fits).count()
    }

    /// Up to `most` nodes, grown from the best connected of `seeds`.
    pub(crate) fn sample(&self, mut seeds: Vec<usize>, most: usize) -> Vec<usize> {
        seeds.sort_by_key(|&node| Reverse(self.of(node).len()));
        let (mut seen, mut found) = (vec![false; self.starts.len()], Vec::new());
        for seed in seeds {
            let seed = [seed as u32];
            let mut queue = VecDeque::from([&seed[..]]);
            while let Some(waiting) = queue.pop_front().filter(|_| found.len() < most) {
                let (now, later) = waiting.split_at(TURN.min(waiting.len()));
                for node in now.iter().map(|&node| node as usize) {
                    if !std::mem::replace(&mut seen[node], true) {
                        found.push(node);
                        queue.push_back(self.of(node));
                    }
                }
                queue.extend((!later.is_empty()).then_some(later));
            }
        }
        found.truncate(most);
        found
    }
}

impl Panel {
    pub(crate) fn neighbours(&self) -> Neighbours {
        Neighbours::new(self.nodes.len(), self.edges.iter().map(|edge| edge.ends))
    }

    /// Keeps at most `most` nodes, from the start of `wanted`, and says on each how many of its
    /// edges went. A relation stays only with all its arguments. Returns each node's new position.
    pub(crate) fn keep(&mut self, wanted: &[usize], most: usize) -> Vec<Option<usize>> {
        let (neighbours, mut kept, mut room) =
            (self.neighbours(), vec![false; self.nodes.len()], most);
        for &node in wanted {
            let mut needed = vec![node];
            if self.nodes[node].shape == Shape::Relation {
                needed.extend(neighbours.of(node).iter().map(|&other| other as usize));
            }
            needed.sort_unstable();
            needed.dedup();
            needed.retain(|&node| !kept[node]);
            let Some(left) = room.checked_sub(needed.len()) else { break };
            needed.into_iter().for_each(|node| kept[node] = true);
            room = left;
        }
        let mut numbers = 0..;
        let places: Vec<_> =
            kept.iter().map(|&kept| if kept { numbers.next() } else { None }).collect();
        let mut lost = vec![0; kept.len()];
        self.edges.retain_mut(|edge| match edge.ends.map(|end| places[end]) {
            [Some(from), Some(to)] => {
                edge.ends = [from, to];
                true
            }
            _ => {
                edge.ends.iter().for_each(|&end| lost[end] += usize::from(edge.line != Line::Tie));
                false
            }
        });
        let nodes = std::mem::take(&mut self.nodes).into_iter().zip(lost).zip(kept);
        for ((mut node, lost), _) in nodes.filter(|&(_, kept)| kept) {
            node.details.extend((lost > 0).then(|| format!("+{lost} more")));
            self.nodes.push(node);
        }
        places
    }
}

/// How many edges a picture of `nodes` may have. Beyond that it is a blot.
pub(crate) fn most_edges(nodes: usize) -> usize {
    nodes.saturating_mul(3)
}

/// Thins `edges` to `most`, sparing the first edge that ties each node to an earlier one.
pub(crate) fn thin<T>(edges: &mut Vec<T>, most: usize, ends: impl Fn(&T) -> [usize; 2]) {
    if edges.len() > most {
        let mut reached = HashSet::new();
        edges.sort_by_key(|edge| ends(edge).into_iter().min());
        let (mut first, others): (Vec<T>, Vec<T>) =
            edges.drain(..).partition(|edge| reached.insert(ends(edge).into_iter().max()));
        first.extend(others);
        first.truncate(most);
        *edges = first;
    }
}
