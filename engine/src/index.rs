//! The other sort orders of a table, built on first use.

use std::ops::Range;
use std::sync::OnceLock;

use smallvec::SmallVec;

use crate::search::{gallop, partition_point};
use crate::{Node, sort};

/// Column numbers, in the order in which an index sorts by them.
pub(crate) type Columns = SmallVec<[usize; 4]>;

/// A first column with at most this many values, such as that of predicates, gets a directory.
const LARGEST_DIRECTORY: usize = 1024;

/// An append-only list, which lets threads share indexes without a lock.
#[derive(Debug, Default)]
pub(crate) struct Indexes(OnceLock<Box<Link>>);

#[derive(Debug)]
struct Link {
    order: Columns,
    index: OnceLock<Index>,
    next: Indexes,
}

#[derive(Debug)]
struct Index {
    cells: Vec<Node>,
    directory: Vec<(Node, Range<usize>)>,
}

/// The rows of a table in some order of columns.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Sorted<'a> {
    pub cells: &'a [Node],
    arity: usize,
    /// Each value of the first column with its rows, or nothing if there are too many.
    directory: &'a [(Node, Range<usize>)],
}

/// The order of columns in which those that are `fixed` come first.
#[inline]
pub(crate) fn fixed_first(arity: usize, fixed: impl Fn(usize) -> bool) -> Columns {
    let mut order = Columns::new();
    for wanted in [true, false] {
        (0..arity).filter(|&column| fixed(column) == wanted).for_each(|column| order.push(column));
    }
    order
}

impl Indexes {
    /// The sorted rows in `cells`, rearranged as `order` lists their columns.
    #[inline]
    pub(crate) fn get<'a>(&'a self, cells: &'a [Node], order: &[usize]) -> Sorted<'a> {
        let (arity, mut indexes) = (order.len(), self);
        if order.is_sorted() {
            return Sorted { cells, arity, directory: &[] };
        }
        loop {
            let new = || {
                Box::new(Link {
                    order: order.into(),
                    index: OnceLock::new(),
                    next: Self::default(),
                })
            };
            let link = indexes.0.get_or_init(new);
            if link.order.iter().eq(order) {
                let Index { cells, directory } =
                    link.index.get_or_init(|| Index::new(cells, order));
                return Sorted { cells, arity, directory };
            }
            indexes = &link.next;
        }
    }
}

impl Index {
    fn new(cells: &[Node], order: &[usize]) -> Self {
        let (cells, arity) = (sort::reorder(cells, order), order.len());
        let (mut directory, mut start) = (Vec::new(), 0);
        while let Some(&node) = cells.get(start * arity) {
            if directory.len() == LARGEST_DIRECTORY {
                return Self { cells, directory: Vec::new() };
            }
            let end = gallop(start..cells.len() / arity, |row| cells[row * arity] == node);
            directory.push((node, start..end));
            start = end;
        }
        Self { cells, directory }
    }
}

impl Sorted<'_> {
    /// The rows that begin with `prefix`.
    #[inline]
    pub(crate) fn starting_with(&self, prefix: impl Iterator<Item = Node>) -> Range<usize> {
        prefix.enumerate().fold(0..self.cells.len() / self.arity, |rows, (column, node)| {
            let cell = |row: usize| self.cells[row * self.arity + column];
            if column == 0 && !self.directory.is_empty() {
                let entry = self.directory.binary_search_by_key(&node, |entry| entry.0);
                entry.map_or(0..0, |entry| self.directory[entry].1.clone())
            } else if rows.is_empty() || (cell(rows.start), cell(rows.end - 1)) == (node, node) {
                rows
            } else {
                let start = partition_point(rows.clone(), |row| cell(row) < node);
                start..gallop(start..rows.end, |row| cell(row) == node)
            }
        })
    }
}
