//! The other sort orders of a table, built on first use, and only as far as they are used.

use std::ops::Range;
use std::sync::OnceLock;

use smallvec::SmallVec;

use crate::search::{gallop, partition_point};
use crate::{Node, sort};

/// Column numbers, in the order in which an index sorts by them.
pub(crate) type Columns = SmallVec<[usize; 4]>;

/// A column with at most this many values, such as that of predicates, gets a directory.
const LARGEST_DIRECTORY: usize = 4096;

/// In a table of this many rows, the first few values that are asked for are found by scanning.
const LARGE_TABLE: usize = 1 << 15;

/// About this many scans of a sketch cost as much as sorting a table.
const MOST_SCANS: usize = 32;

/// About this many scans of a section cost as much as sorting it.
const MOST_PICKS: usize = 16;

/// The order of columns in which those that are `fixed` come first.
#[inline]
pub(crate) fn fixed_first(arity: usize, fixed: impl Fn(usize) -> bool) -> Columns {
    let mut order: Columns = (0..arity).filter(|&column| fixed(column)).collect();
    order.extend((0..arity).filter(|&column| !fixed(column)));
    order
}

/// An append-only map, which lets threads share its values without a lock.
#[derive(Debug)]
struct Cache<K, V>(OnceLock<Box<Link<K, V>>>);

#[derive(Debug)]
struct Link<K, V> {
    key: K,
    value: OnceLock<V>,
    next: Cache<K, V>,
}

impl<K, V> Default for Cache<K, V> {
    fn default() -> Self {
        Self(OnceLock::new())
    }
}

impl<K: PartialEq, V> Cache<K, V> {
    /// The place for the value of `key`, and how many keys came before it.
    #[inline]
    fn slot(&self, is_key: impl Fn(&K) -> bool, key: impl Fn() -> K) -> (&OnceLock<V>, usize) {
        let mut cache = self;
        let mut before = 0;
        loop {
            let link = cache.0.get_or_init(|| {
                Box::new(Link { key: key(), value: OnceLock::new(), next: Self::default() })
            });
            if is_key(&link.key) {
                return (&link.value, before);
            }
            cache = &link.next;
            before += 1;
        }
    }
}

/// The same rows in several orders.
#[derive(Debug, Default)]
struct Orders(Cache<Columns, Vec<Node>>);

impl Orders {
    #[inline]
    fn get(&self, order: &[usize], build: impl FnOnce() -> Vec<Node>) -> &[Node] {
        self.0.slot(|key| key.iter().eq(order), || order.into()).0.get_or_init(build)
    }

    #[inline]
    fn has(&self, order: &[usize]) -> bool {
        let mut links = std::iter::successors(self.0.0.get(), |link| link.next.0.get());
        links.any(|link| link.key.iter().eq(order))
    }

    /// The rows of `cells` in `order`. They share the node of its first column, which they have
    /// in front.
    #[inline]
    fn of_section<'a>(&'a self, cells: &'a [Node], order: &[usize]) -> &'a [Node] {
        if order[1..].is_sorted() {
            return cells;
        }
        self.get(order, || {
            let place = |&column: &usize| match column.cmp(&order[0]) {
                std::cmp::Ordering::Less => column + 1,
                std::cmp::Ordering::Equal => 0,
                std::cmp::Ordering::Greater => column,
            };
            sort::reorder(cells, &Columns::from_iter(order.iter().map(place)), 1)
        })
    }
}

/// The rows that share a node in one column. They have indexes of their own, so that a query sorts
/// only the predicates that it names.
#[derive(Debug)]
struct Section {
    node: Node,
    rows: Range<usize>,
    orders: Orders,
}

/// What is known about the values of one column.
#[derive(Debug, Default)]
struct Column {
    /// A section for each value, or none if there are too many.
    directory: OnceLock<Vec<Section>>,
    /// The low byte of each row's value, which is searched in a fraction of the time of the rows.
    sketch: OnceLock<Vec<u8>>,
    scanned: Cache<Node, Scanned>,
}

/// The rows that share a node in one column, which they have in front.
#[derive(Debug)]
struct Scanned {
    cells: Vec<Node>,
    orders: Orders,
    /// Of triples, those that also share their last node, such as the members of a class.
    picked: Cache<Node, Vec<Node>>,
}

impl Scanned {
    /// The rows in `order`, or at least those that have `second` in its second column.
    #[inline]
    fn in_order(&self, order: &[usize], second: Option<Node>) -> &[Node] {
        if let (Some(second), &[_, last, middle]) = (second, order)
            && middle < last
            && self.cells.len() >= 3 * LARGE_TABLE
            && !self.orders.has(order)
        {
            let (slot, picks) = self.picked.slot(|&key| key == second, || second);
            if picks < MOST_PICKS {
                return slot.get_or_init(|| {
                    let rows = self.cells.as_chunks::<3>().0.iter().filter(|row| row[2] == second);
                    rows.flat_map(|row| [row[0], second, row[1]]).collect()
                });
            }
        }
        self.orders.of_section(&self.cells, order)
    }
}

#[derive(Debug, Default)]
pub(crate) struct Indexes {
    whole: Orders,
    columns: Cache<usize, Column>,
}

impl Indexes {
    /// Sorted rows of `cells` with their columns in `order`, and all that begin with `prefix`.
    #[inline]
    pub(crate) fn find<'a>(
        &'a self,
        cells: &'a [Node],
        order: &[usize],
        prefix: impl Iterator<Item = Node> + Clone,
    ) -> (&'a [Node], Range<usize>) {
        let mut nodes = prefix.clone();
        let section = match nodes.next() {
            Some(node) if !order.is_sorted() => self.section(cells, order, node, nodes.next()),
            _ => None,
        };
        let cells = section.unwrap_or_else(|| self.sorted(cells, order));
        (cells, starting_with(cells, order.len(), prefix))
    }

    #[inline]
    fn sorted<'a>(&'a self, cells: &'a [Node], order: &[usize]) -> &'a [Node] {
        if order.is_sorted() {
            cells
        } else {
            self.whole.get(order, || sort::reorder(cells, order, 0))
        }
    }

    /// The rows that have `node` in the first column of `order`, if they are kept apart. Those that
    /// lack `second` in the next may be left out.
    fn section<'a>(
        &'a self,
        cells: &'a [Node],
        order: &[usize],
        node: Node,
        second: Option<Node>,
    ) -> Option<&'a [Node]> {
        let arity = order.len();
        let first = order[0];
        let column = self.columns.slot(|&key| key == first, || first).0;
        let column = column.get_or_init(Column::default);
        let grouping = fixed_first(arity, |other| other == first);

        if cells.len() / arity >= LARGE_TABLE && column.directory.get().is_none() {
            let (slot, scans) = column.scanned.slot(|&key| key == node, || node);
            if scans < MOST_SCANS {
                let scanned = slot.get_or_init(|| Scanned {
                    cells: column.scan(cells, &grouping, node),
                    orders: Orders::default(),
                    picked: Cache::default(),
                });
                return Some(scanned.in_order(order, second));
            }
        }

        let grouped = self.sorted(cells, &grouping);
        let directory = column.directory.get_or_init(|| directory(grouped, arity));
        if directory.is_empty() {
            return None;
        }
        let Ok(at) = directory.binary_search_by_key(&node, |section| section.node) else {
            return Some(&[]);
        };
        let Section { rows, orders, .. } = &directory[at];
        Some(orders.of_section(&grouped[rows.start * arity..rows.end * arity], order))
    }
}

impl Column {
    /// The rows that have `node` in this column, the first of `grouping`, in that order.
    fn scan(&self, cells: &[Node], grouping: &[usize], node: Node) -> Vec<Node> {
        let (arity, first) = (grouping.len(), grouping[0]);
        if first == 0 {
            let rows = starting_with(cells, arity, [node].into_iter());
            return cells[rows.start * arity..rows.end * arity].to_vec();
        }
        let sketch = self
            .sketch
            .get_or_init(|| cells.chunks_exact(arity).map(|row| row[first] as u8).collect());
        let candidates = memchr::memchr_iter(node as u8, sketch);
        let mut found = Vec::with_capacity(candidates.clone().count() * arity);
        for row in
            candidates.map(|at| &cells[at * arity..][..arity]).filter(|row| row[first] == node)
        {
            match *grouping {
                [_, second, third] => found.extend([node, row[second], row[third]]),
                _ => found.extend(grouping.iter().map(|&column| row[column])),
            }
        }
        found.shrink_to_fit();
        found
    }
}

fn directory(cells: &[Node], arity: usize) -> Vec<Section> {
    let mut sections = Vec::new();
    let mut start = 0;
    while let Some(&node) = cells.get(start * arity) {
        if sections.len() == LARGEST_DIRECTORY {
            return Vec::new();
        }
        let end = gallop(start..cells.len() / arity, |row| cells[row * arity] == node);
        sections.push(Section { node, rows: start..end, orders: Orders::default() });
        start = end;
    }
    sections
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
