use std::ops::Range;

use crate::{Arg, Node, Pattern, Var};

/// What an atom is an instance of, such as a relation, a property and a class. Two atoms with
/// different keys have no image in common.
pub type Key = [Node; 3];

/// An existential rule: wherever the body matches, so must the head.
///
/// Body and head share their variables. Those that the body lacks are numbered after its own, and
/// stand for nodes that may have to be invented.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Rule {
    /// The name for messages.
    pub name: String,
    /// The hypothesis. If it is empty, the rule applies once.
    pub body: Pattern,
    /// The conclusion.
    pub head: Pattern,
    /// Pairs of the body's variables, or nodes, that the rule makes equal.
    pub equalities: Vec<[Arg; 2]>,
}

impl Rule {
    /// The variables that stand only in the head.
    pub fn existentials(&self) -> Range<Var> {
        self.body.variables() as Var..self.head.variables() as Var
    }

    /// Whether it has no head and no equality, which makes it a negative constraint.
    pub fn is_constraint(&self) -> bool {
        self.head.is_empty() && self.equalities.is_empty()
    }

    /// The variables that the body hands to the head or to an equality, ascending.
    pub fn frontier(&self) -> Vec<Var> {
        let equated = self.equalities.iter().flatten().filter_map(|arg| arg.var());
        let mut frontier: Vec<Var> =
            self.head.atoms().flat_map(|atom| atom.vars()).chain(equated).collect();
        frontier.retain(|&var| (var as usize) < self.body.variables());
        frontier.sort_unstable();
        frontier.dedup();
        frontier
    }

    /// The rule with each node replaced. `replace` also gets the column; in an equality that is 1.
    #[must_use]
    pub fn map_nodes(&self, replace: impl Fn(usize, Node) -> Node) -> Self {
        let side = |arg: Arg| arg.node().map_or(arg, |node| Arg::Node(replace(1, node)));
        Self {
            name: self.name.clone(),
            body: self.body.map_nodes(&replace),
            head: self.head.map_nodes(&replace),
            equalities: self.equalities.iter().map(|pair| pair.map(side)).collect(),
        }
    }
}
