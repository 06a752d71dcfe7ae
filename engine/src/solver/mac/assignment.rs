//! The domains of a search, as a side constraint sees them.

use super::bits::{self, Word};
use super::domains::Domains;
use super::network::{Network, Value};
use crate::{Assignment, Node, Var};

pub(super) struct Narrowing<'a> {
    pub network: &'a Network<'a>,
    pub domains: &'a mut Domains,
    pub scratch: &'a mut [Word],
}

impl Assignment for Narrowing<'_> {
    fn image(&self, var: Var) -> Option<Node> {
        self.domains.value(var).map(|value| self.network.nodes[value as usize])
    }

    fn is_possible(&self, var: Var, node: Node) -> bool {
        self.network
            .nodes
            .binary_search(&node)
            .is_ok_and(|value| self.domains.contains(var, value as Value))
    }

    fn retain(&mut self, var: Var, keep: &dyn Fn(Node) -> bool) -> bool {
        self.scratch.fill(0);
        let kept = bits::members(self.domains.of(var))
            .filter(|&value| keep(self.network.nodes[value as usize]));
        kept.for_each(|value| bits::insert(self.scratch, value));
        self.domains.restrict(var, self.scratch).is_ok()
    }

    fn reserve(&mut self, nodes: &[Node], except: &[Var]) -> bool {
        self.scratch.fill(0);
        nodes
            .iter()
            .flat_map(|node| self.network.nodes.binary_search(node))
            .for_each(|value| bits::insert(self.scratch, value as Value));
        self.scratch.iter_mut().for_each(|word| *word = !*word);
        let mut others =
            self.network.injective.iter().filter(|var| except.binary_search(var).is_err());
        others.all(|&var| self.domains.restrict(var, self.scratch).is_ok())
    }
}
