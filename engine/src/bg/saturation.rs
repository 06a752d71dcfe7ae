//! The facts of some knowledge bases in normal form, saturated.

use bitvec::prelude::{BitSlice, BitVec};

use super::logic::{SAME, facts};
use crate::materialization::{Materialization, Relation};
use crate::{Budget, Node, Spent, Table};

/// All that follows from a [`Base`](super::Base).
#[derive(Clone, Debug)]
pub struct Saturation {
    /// The facts, the equalities and the violated constraints.
    pub facts: Materialization,
    /// The pairs of individuals that were made equal, though they are values or names are unique.
    pub confusions: Vec<[Node; 2]>,
    /// The name of the rule that kept firing, if the allowance ran out. All facts still follow.
    pub unfinished: Option<String>,
}

impl Saturation {
    /// The `generic` nodes without whose facts the rest is irredundant.
    pub fn redundant_nodes(&self, generic: &BitSlice, budget: Budget) -> Result<BitVec, Spent> {
        let tables: Vec<_> =
            self.facts.relations().iter().map(|facts| facts.clone().into_table()).collect();
        crate::redundant_nodes(&Vec::from_iter(&tables), generic, budget)
    }

    /// The facts of each arity, each after its type.
    pub fn atoms(&self) -> &[Relation] {
        &self.facts.relations()[facts(1) as usize..]
    }

    /// Each node, paired with itself and with all that were merged into it. Empty if none were.
    pub fn names(&self) -> Table {
        let equalities = self.facts.equalities();
        if equalities.is_empty() {
            return Table::new(2);
        }
        let merged = equalities.merged().map(|(name, node)| [node, name]);
        let alone = self.facts.relation(SAME).rows().map(|row| [row[0], row[1]]);
        Table::from_rows(merged.chain(alone).collect())
    }
}
