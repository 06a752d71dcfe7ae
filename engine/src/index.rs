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
    /// The values of the first column, or nothing if there are too many.
    directory: Vec<Section>,
}

/// The rows that share their first node. They have indexes of their own, so that a query sorts only
/// the predicates that it names.
#[derive(Debug)]
struct Section {
    node: Node,
    rows: Range<usize>,
    indexes: Indexes,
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
    /// The sorted rows in `cells`, with their columns in `order`, and those that begin with `prefix`.
    #[inline]
    pub(crate) fn find<'a>(
        &'a self,
        cells: &'a [Node],
        order: &[usize],
        prefix: impl Iterator<Item = Node> + Clone,
    ) -> (&'a [Node], Range<usize>) {
        let arity = order.len();
        if order.is_sorted() {
            return (cells, starting_with(cells, arity, prefix));
        }
        if let Some(first) = prefix.clone().next().filter(|_| order[0] > 0) {
            let grouping = fixed_first(arity, |column| column == order[0]);
            let grouped =
                self.get(&grouping, || Index::new(sort::reorder(cells, &grouping, 0), arity));
            if !grouped.directory.is_empty() {
                let Ok(at) = grouped.directory.binary_search_by_key(&first, |section| section.node)
                else {
                    return (cells, 0..0);
                };
                let Section { rows, indexes, .. } = &grouped.directory[at];
                let mut cells = &grouped.cells[rows.start * arity..rows.end * arity];
                if !order[1..].is_sorted() {
                    let within =
                        || {
                            Columns::from_iter(order.iter().filter_map(|column| {
                                grouping.iter().position(|other| other == column)
                            }))
                        };
                    cells = &indexes
                        .get(order, || Index {
                            cells: sort::reorder(cells, &within(), 1),
                            directory: Vec::new(),
                        })
                        .cells;
                }
                return (cells, starting_with(cells, arity, prefix));
            }
        }
        let cells = &self.get(order, || Index::new(sort::reorder(cells, order, 0), arity)).cells;
        (cells, starting_with(cells, arity, prefix))
    }

    #[inline]
    fn get(&self, order: &[usize], build: impl FnOnce() -> Index) -> &Index {
        let mut indexes = self;
        loop {
            let link = indexes.0.get_or_init(|| {
                Box::new(Link {
                    order: order.into(),
                    index: OnceLock::new(),
                    next: Self::default(),
                })
            });
            if link.order.iter().eq(order) {
                return link.index.get_or_init(build);
            }
            indexes = &link.next;
        }
    }
}

impl Index {
    fn new(cells: Vec<Node>, arity: usize) -> Self {
        let (mut directory, mut start) = (Vec::new(), 0);
        while let Some(&node) = cells.get(start * arity) {
            if directory.len() == LARGEST_DIRECTORY {
                return Self { cells, directory: Vec::new() };
            }
            let end = gallop(start..cells.len() / arity, |row| cells[row * arity] == node);
            directory.push(Section { node, rows: start..end, indexes: Indexes::default() });
            start = end;
        }
        Self { cells, directory }
    }
}

#[inline]
fn starting_with(cells: &[Node], arity: usize, prefix: impl Iterator<Item = Node>) -> Range<usize> {
    prefix.enumerate().fold(0..cells.len() / arity, |rows, (column, node)| {
        let cell = |row: usize| cells[row * arity + column];
        if rows.is_empty() || (cell(rows.start), cell(rows.end - 1)) == (node, node) {
            return rows;
        }
        let start = partition_point(rows.clone(), |row| cell(row) < node);
        start..gallop(start..rows.end, |row| cell(row) == node)
    })
}
