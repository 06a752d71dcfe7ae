use std::cmp::Reverse;
use std::collections::BTreeMap;

use crate::{Node, NodeMap};

/// Classes of nodes that have been found to be the same, each with one representative.
#[derive(Clone, Debug, Default)]
pub struct Equalities {
    members: NodeMap<Member>,
}

/// A node's place in its class. One that is alone has none, which a size of zero stands for.
#[derive(Clone, Copy, Debug, Default)]
struct Member {
    representative: Node,
    /// The members of a class form a ring.
    next: Node,
    /// For a representative, the size of its class.
    size: u32,
}

impl Equalities {
    /// Whether no node has been merged.
    pub fn is_empty(&self) -> bool {
        self.members.is_empty()
    }

    #[inline]
    fn member(&self, node: Node) -> Member {
        match self.members.get(node) {
            Member { size: 0, .. } => Member { representative: node, next: node, size: 1 },
            member => member,
        }
    }

    /// The node that stands for `node`.
    #[inline]
    pub fn representative(&self, node: Node) -> Node {
        self.member(node).representative
    }

    /// Whether no other node is equal to `node`.
    #[inline]
    pub fn is_alone(&self, node: Node) -> bool {
        self.members.get(node).size == 0
    }

    /// The nodes that are equal to `node`, itself first.
    pub fn class(&self, node: Node) -> impl Iterator<Item = Node> + Clone {
        std::iter::successors(Some(node), move |&member| {
            Some(self.member(member).next).filter(|&next| next != node)
        })
    }

    /// Makes two classes one, and returns the representative that lost, if they were two.
    ///
    /// The one of lesser `precedence` stays. Among equals it is that of the larger class, so that no
    /// node changes its representative more than a logarithmic number of times.
    pub fn merge<P: Ord>(
        &mut self,
        a: Node,
        b: Node,
        precedence: impl Fn(Node) -> P,
    ) -> Option<Node> {
        let mut pair = [a, b].map(|node| self.representative(node));
        pair.sort_by_key(|&node| (precedence(node), Reverse(self.member(node).size), node));
        let [kept, dropped] = pair;
        if kept == dropped {
            return None;
        }
        for node in Vec::from_iter(self.class(dropped)) {
            self.members.set(node, Member { representative: kept, ..self.member(node) });
        }
        let winner = self.member(kept);
        let loser = self.member(dropped);
        // Swapping two successors joins the two rings.
        self.members
            .set(kept, Member { next: loser.next, size: winner.size + loser.size, ..winner });
        self.members.set(dropped, Member { next: winner.next, ..loser });
        Some(dropped)
    }

    /// Each node that another stands for, with that one, ascending.
    pub fn merged(&self) -> impl Iterator<Item = (Node, Node)> {
        let members = self.members.iter();
        members
            .filter(|(node, member)| member.size > 0 && member.representative != *node)
            .map(|(node, member)| (node, member.representative))
    }

    /// Each representative of several nodes, with all of them, itself first.
    pub fn classes(&self) -> BTreeMap<Node, Vec<Node>> {
        let mut classes = BTreeMap::new();
        for (node, representative) in self.merged() {
            classes.entry(representative).or_insert_with(|| vec![representative]).push(node);
        }
        classes
    }
}
