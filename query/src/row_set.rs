use std::hash::{BuildHasher, Hasher};

use foldhash::fast::RandomState;
use hashbrown::HashTable;
use hashbrown::hash_table::Entry;
use rdfhom_engine::Node;

/// Distinct rows of one width, numbered in order of arrival.
#[derive(Debug, Default)]
pub(crate) struct RowSet {
    cells: Vec<Node>,
    numbers: HashTable<usize>,
    hasher: RandomState,
}

impl RowSet {
    /// The number of the row, and whether it is new.
    #[inline]
    pub(crate) fn insert(&mut self, row: impl Iterator<Item = Node>) -> (usize, bool) {
        let start = self.cells.len();
        for node in row {
            self.cells.push(node);
        }
        let (earlier, row) = self.cells.split_at(start);
        let known = |&number: &usize| &earlier[number * row.len()..][..row.len()];
        let hash = |row: &[Node]| {
            let mut hasher = self.hasher.build_hasher();
            for &node in row {
                hasher.write_u32(node);
            }
            hasher.finish()
        };
        let next = self.numbers.len();
        let is_same = |number: &usize| known(number).iter().zip(row).all(|(a, b)| a == b);
        match self.numbers.entry(hash(row), is_same, |number| hash(known(number))) {
            Entry::Occupied(entry) => {
                let number = *entry.get();
                self.cells.truncate(start);
                (number, false)
            }
            Entry::Vacant(entry) => {
                entry.insert(next);
                (next, true)
            }
        }
    }
}
