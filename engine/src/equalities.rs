use std::collections::BTreeMap;

use hashbrown::HashMap;

use crate::Node;

/// Nodes that have been found to be the same. The caller says which of two stands for both.
#[derive(Clone, Debug, Default)]
pub struct Equalities {
    merged: HashMap<Node, Node>,
}

impl Equalities {
    /// Whether no node has been merged.
    pub fn is_empty(&self) -> bool {
        self.merged.is_empty()
    }

    /// The node that stands for `node`.
    #[inline]
    pub fn representative(&self, mut node: Node) -> Node {
        while let Some(&next) = self.merged.get(&node) {
            node = next;
        }
        node
    }

    /// Makes two nodes one, and says whether they were two. The one with the lesser `rank` stays.
    pub fn merge<R: Ord>(&mut self, a: Node, b: Node, rank: impl Fn(Node) -> R) -> bool {
        let mut pair = [a, b].map(|node| self.representative(node));
        pair.sort_by_key(|&node| (rank(node), node));
        let [kept, dropped] = pair;
        for mut node in [a, b] {
            while node != kept {
                node = self.merged.insert(node, kept).unwrap_or(kept);
            }
        }
        kept != dropped
    }

    /// Each representative with all the nodes that it stands for, itself first.
    pub fn classes(&self) -> BTreeMap<Node, Vec<Node>> {
        let mut merged: Vec<Node> = self.merged.keys().copied().collect();
        merged.sort_unstable();
        let mut classes = BTreeMap::new();
        for node in merged {
            let representative = self.representative(node);
            classes.entry(representative).or_insert_with(|| vec![representative]).push(node);
        }
        classes
    }
}
