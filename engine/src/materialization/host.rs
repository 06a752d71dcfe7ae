//! What the user of a materialization supplies.

use std::fmt::Debug;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;

use super::relation::Relation;
use crate::{Budget, Equalities, Node, Spent, Table};

/// Knows what the nodes of a materialization stand for.
pub trait Host {
    /// A node that is in no fact.
    fn invent(&mut self) -> Node;

    /// Of two equal nodes, the one for which this is less stands for both.
    fn precedence(&self, _: Node) -> u8 {
        0
    }

    /// Whether two representatives may be merged, now that rules have made the nodes `found` equal.
    fn admits(&mut self, _representatives: [Node; 2], _found: [Node; 2]) -> bool {
        true
    }

    /// Whether further consequences are of no interest, as after a contradiction.
    fn has_seen_enough(&self) -> bool {
        false
    }

    /// Is shown each new fact, once.
    fn notice(&mut self, _relation: u32, _rows: &Table, _: &Equalities) {}
}

/// A special algorithm for some rules over one relation.
///
/// See Hu, Motik and Horrocks, *Modular materialisation of Datalog programs* (2019). Deletion and
/// proofs use the plain rules, and so does everything once a constant of theirs loses a merge.
pub trait Module: Debug + Send + Sync + UnwindSafe + RefUnwindSafe {
    /// Consequences of `facts`, of which it has seen all but `new`. It is not shown its own again,
    /// and must have given all by the time that it has no work left.
    ///
    /// Each must have a derivation in which every step has at most one premise outside `facts`.
    fn apply(
        &mut self,
        facts: &Relation,
        new: &[Arc<Table>],
        budget: Budget,
    ) -> Result<Table, Spent>;

    /// Whether it has anything left to give, though no fact has come from elsewhere.
    fn has_work(&self) -> bool;

    /// Is told of facts that are gone.
    fn forget(&mut self, rows: &Table);

    /// A copy, which should be cheap.
    fn duplicate(&self) -> Box<dyn Module>;
}

impl Clone for Box<dyn Module> {
    fn clone(&self) -> Self {
        self.duplicate()
    }
}
