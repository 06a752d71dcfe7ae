use std::slice::ChunksExact;

use crate::index::{Columns, Indexes, fixed_first};
use crate::search::partition_point;
use crate::{Node, Row, sort};

/// The relation nodes of one type: a sorted set of rows, stored flat.
///
/// Other sort orders are built on first use and kept until the table changes.
#[derive(Debug)]
pub struct Table {
    arity: usize,
    cells: Vec<Node>,
    indexes: Indexes,
}

impl Table {
    /// A table with no rows.
    pub fn new(arity: usize) -> Self {
        Self::from_cells(arity, Vec::new())
    }

    /// The table whose rows stand one after another in `cells`, in any order and with repeats.
    ///
    /// # Panics
    ///
    /// If `arity` is zero or does not divide the number of cells.
    pub fn from_cells(arity: usize, cells: Vec<Node>) -> Self {
        assert!(arity > 0 && cells.len().is_multiple_of(arity), "cells must form whole rows");
        Self { arity, cells: sort::sort_distinct(arity, cells), indexes: Indexes::default() }
    }

    /// The table of `rows`, which may come in any order and with repeats.
    pub fn from_rows<const N: usize>(rows: Vec<[Node; N]>) -> Self {
        Self::from_cells(N, rows.into_flattened())
    }

    /// The table of rows that are distinct and ascend.
    pub(crate) fn from_sorted(arity: usize, cells: Vec<Node>) -> Self {
        debug_assert!(cells.chunks_exact(arity).is_sorted_by(|a, b| a < b));
        Self { arity, cells, indexes: Indexes::default() }
    }

    /// The number of columns.
    pub fn arity(&self) -> usize {
        self.arity
    }

    /// The number of rows.
    pub fn len(&self) -> usize {
        self.cells.len() / self.arity
    }

    /// Whether there are no rows.
    pub fn is_empty(&self) -> bool {
        self.cells.is_empty()
    }

    /// The rows in ascending order.
    pub fn rows(&self) -> ChunksExact<'_, Node> {
        self.cells.chunks_exact(self.arity)
    }

    /// The row at `position` in ascending order.
    pub fn row(&self, position: usize) -> &[Node] {
        &self.cells[position * self.arity..][..self.arity]
    }

    /// The rows in ascending order, as arrays.
    ///
    /// # Panics
    ///
    /// If `N` is not the arity.
    pub fn as_rows<const N: usize>(&self) -> &[[Node; N]] {
        assert_eq!(N, self.arity, "the arity must match");
        self.cells.as_chunks().0
    }

    /// The cells of the rows, in ascending order.
    pub fn cells(&self) -> &[Node] {
        &self.cells
    }

    /// The cells of the rows, in ascending order.
    pub fn into_cells(self) -> Vec<Node> {
        self.cells
    }

    pub(crate) fn without_indexes(self) -> Self {
        Self { indexes: Indexes::default(), ..self }
    }

    /// Where `row` stands in ascending order.
    pub fn position(&self, row: &[Node]) -> Option<usize> {
        let position = partition_point(0..self.len(), |position| self.row(position) < row);
        (position < self.len() && self.row(position) == row).then_some(position)
    }

    /// Whether `row` is a row of the table.
    pub fn contains(&self, row: &[Node]) -> bool {
        self.position(row).is_some()
    }

    /// Adds the rows of `other`, without a second copy of this table in memory.
    ///
    /// # Panics
    ///
    /// If the arities differ.
    pub fn merge(&mut self, other: &Table) {
        assert_eq!(self.arity, other.arity, "the arity must match");
        if !other.is_empty() {
            self.indexes = Indexes::default();
            sort::merge(self.arity, &mut self.cells, &other.cells);
        }
    }

    /// Removes the rows that `other` has.
    pub fn subtract(&mut self, other: &Table) {
        self.subtract_where(other, |_| true);
    }

    /// Removes the rows that `other` has and `counts` accepts.
    pub(crate) fn subtract_where(&mut self, other: &Table, counts: impl Fn(&[Node]) -> bool) {
        assert_eq!(self.arity, other.arity, "the arity must match");
        let before = self.cells.len();
        sort::subtract(self.arity, &mut self.cells, &other.cells, &counts);
        if self.cells.len() < before {
            self.indexes = Indexes::default();
        }
    }

    /// Keeps the rows that `keep` accepts, asking in ascending order.
    pub fn retain(&mut self, mut keep: impl FnMut(&[Node]) -> bool) {
        let (arity, mut kept) = (self.arity, 0);
        for start in (0..self.cells.len()).step_by(arity) {
            if keep(&self.cells[start..start + arity]) {
                if kept < start {
                    self.cells.copy_within(start..start + arity, kept);
                }
                kept += arity;
            }
        }
        if kept < self.cells.len() {
            self.cells.truncate(kept);
            self.indexes = Indexes::default();
        }
    }

    /// The rows that agree with `filter` wherever it holds a node, found through an index.
    pub fn select(&self, filter: &[Option<Node>]) -> Selection<'_> {
        let order = fixed_first(self.arity, |column| filter[column].is_some());
        let (cells, rows) = self.index(&order, filter.iter().flatten().copied());
        let rows = cells[rows.start * self.arity..rows.end * self.arity].chunks_exact(self.arity);
        Selection { order, rows }
    }

    /// The rows with their columns rearranged as `order` lists them, sorted. They include
    /// those that begin with `prefix`, whose positions follow.
    #[inline]
    pub(crate) fn index(
        &self,
        order: &[usize],
        prefix: impl Iterator<Item = Node> + Clone,
    ) -> (&[Node], std::ops::Range<usize>) {
        self.indexes.find(&self.cells, order, prefix)
    }
}

impl Clone for Table {
    fn clone(&self) -> Self {
        Self { arity: self.arity, cells: self.cells.clone(), indexes: Indexes::default() }
    }
}

impl PartialEq for Table {
    fn eq(&self, other: &Self) -> bool {
        self.arity == other.arity && self.cells == other.cells
    }
}

impl Eq for Table {}

/// The rows that [`Table::select`] found, with their columns in the table's order.
#[derive(Clone, Debug)]
pub struct Selection<'a> {
    order: Columns,
    rows: ChunksExact<'a, Node>,
}

impl Iterator for Selection<'_> {
    type Item = Row;

    fn next(&mut self) -> Option<Self::Item> {
        let indexed = self.rows.next()?;
        let mut row = Row::from_slice(indexed);
        for (&column, &node) in self.order.iter().zip(indexed) {
            row[column] = node;
        }
        Some(row)
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.rows.size_hint()
    }
}

impl ExactSizeIterator for Selection<'_> {}
