//! Single facts, batches of them, and the relations in which they lie.

use std::collections::BTreeMap;

use crate::{Atom, Node, Row, Table};

/// A row of a relation.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Fact {
    /// The number of the relation.
    pub relation: u32,
    /// The nodes.
    pub row: Row,
}

impl Fact {
    /// The fact that `relation` holds `row`.
    pub fn new(relation: u32, row: &[Node]) -> Self {
        Self { relation, row: row.into() }
    }

    pub(super) fn image(atom: Atom, images: &[Node]) -> Self {
        Self { relation: atom.relation, row: atom.image(images) }
    }
}

/// What the columns of a relation hold.
#[derive(Clone, Copy, Debug)]
pub struct Layout {
    /// The number of columns.
    pub arity: usize,
    /// How many of the first columns hold labels, such as types, which equality leaves alone.
    pub labels: usize,
}

/// Rows of several relations, in any order and with repeats.
#[derive(Debug, Default)]
pub(super) struct Batch(BTreeMap<u32, (usize, Vec<Node>)>);

impl Batch {
    pub(super) fn extend(&mut self, relation: u32, arity: usize, mut cells: Vec<Node>) {
        if cells.is_empty() {
            return;
        }
        let (_, known) = self.0.entry(relation).or_insert((arity, Vec::new()));
        if known.len() < cells.len() {
            std::mem::swap(known, &mut cells);
        }
        known.extend(cells);
    }

    pub(super) fn append(&mut self, other: Self) {
        for (relation, (arity, cells)) in other.0 {
            self.extend(relation, arity, cells);
        }
    }

    /// Each relation that has rows, with them.
    pub(super) fn into_tables(self) -> impl Iterator<Item = (u32, Table)> {
        let table = |(relation, (arity, cells))| (relation, Table::from_cells(arity, cells));
        self.0.into_iter().map(table)
    }

    /// The rows of a batch that has one relation at the most.
    pub(super) fn into_table(self, arity: usize) -> Table {
        self.into_tables().next().map_or_else(|| Table::new(arity), |(_, table)| table)
    }
}
