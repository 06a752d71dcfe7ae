//! What a join has bound so far, as a side constraint sees it.

use hashbrown::HashMap;

use crate::{Assignment, Node, Var};

pub(super) struct Bound<'a> {
    pub images: &'a [Node],
    /// The depth at which each variable is bound.
    pub depths: &'a [u32],
    pub depth: u32,
    pub taken: &'a HashMap<Node, Var>,
}

impl Assignment for Bound<'_> {
    fn image(&self, var: Var) -> Option<Node> {
        (self.depths[var as usize] <= self.depth).then(|| self.images[var as usize])
    }

    fn is_possible(&self, var: Var, node: Node) -> bool {
        self.image(var).is_none_or(|image| image == node)
    }

    fn retain(&mut self, var: Var, keep: &dyn Fn(Node) -> bool) -> bool {
        self.image(var).is_none_or(keep)
    }

    fn reserve(&mut self, nodes: &[Node], except: &[Var]) -> bool {
        nodes
            .iter()
            .filter_map(|node| self.taken.get(node))
            .all(|var| except.binary_search(var).is_ok())
    }
}
