//! A relation that grows round by round.

use crate::{Node, Table};

/// Older rows lie in a few sorted runs of falling size, so a round costs about what it adds.
#[derive(Debug)]
pub(super) struct Relation {
    pub old: Vec<Table>,
    /// The rows that the last round added.
    pub delta: Table,
}

impl Relation {
    pub(super) fn new(rows: Table) -> Self {
        Self { old: Vec::new(), delta: rows }
    }

    pub(super) fn tables(&self) -> impl Iterator<Item = &Table> {
        self.old.iter().chain([&self.delta])
    }

    /// Starts the next round, whose delta is what is new among `rows`.
    pub(super) fn advance(&mut self, mut rows: Table) {
        self.tables().for_each(|known| rows.subtract(known));
        let mut run = std::mem::replace(&mut self.delta, rows);
        while let Some(mut earlier) = self.old.pop_if(|earlier| earlier.len() <= 4 * run.len()) {
            earlier.merge(&run);
            run = earlier;
        }
        self.old.extend((!run.is_empty()).then_some(run));
    }

    pub(super) fn into_table(self) -> Table {
        self.old.into_iter().rev().fold(self.delta, |later, mut earlier| {
            earlier.merge(&later);
            earlier
        })
    }
}

/// Collects rows, and drops the repeats whenever they might outgrow the rest.
#[derive(Debug)]
pub(super) struct Collector {
    arity: usize,
    pub cells: Vec<Node>,
    limit: usize,
}

impl Collector {
    pub(super) fn new(arity: usize) -> Self {
        Self { arity, cells: Vec::new(), limit: 1 << 22 }
    }

    #[inline]
    pub(super) fn push(&mut self, row: impl IntoIterator<Item = Node>) {
        self.cells.extend(row);
        if self.cells.len() >= self.limit {
            self.cells =
                Table::from_cells(self.arity, std::mem::take(&mut self.cells)).into_cells();
            self.limit = self.limit.max(self.cells.len() * 2);
        }
    }
}
