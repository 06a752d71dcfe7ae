//! Conditions on a homomorphism that no atom can state, and that prune the search as it goes.

use crate::{Node, Var};

/// A condition that a caller adds to a [`Problem`](crate::Problem).
pub trait SideConstraint: Sync + std::fmt::Debug {
    /// Whether `var` may go to `node`, wherever the others go.
    fn allows(&self, var: Var, node: Node) -> bool;

    /// How late a search should try `node` for `var`, if it has the choice.
    fn cost(&self, var: Var, node: Node) -> u64;

    /// Whether [`Self::propagate`] does anything. If it does, no symmetry is assumed.
    fn propagates(&self) -> bool;

    /// Draws the consequences of `var` having gone to `node`, and says whether all is still well.
    fn propagate(&self, var: Var, node: Node, assignment: &mut dyn Assignment) -> bool;
}

/// A search in progress. One that keeps no domains only checks the variables that it has bound.
pub trait Assignment {
    /// The image of `var`, if that is settled.
    fn image(&self, var: Var) -> Option<Node>;

    /// Whether `var` might still go to `node`.
    fn is_possible(&self, var: Var, node: Node) -> bool;

    /// Leaves `var` the nodes that `keep` accepts, and says whether there may be any.
    fn retain(&mut self, var: Var, keep: &dyn Fn(Node) -> bool) -> bool;

    /// Takes `nodes` from every injective variable but those in `except`, which ascend. Says whether
    /// each may still have an image.
    fn reserve(&mut self, nodes: &[Node], except: &[Var]) -> bool;
}
