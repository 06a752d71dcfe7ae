//! The solutions of a pattern, stored for a hash join.

use std::hash::{BuildHasher, Hasher};

use foldhash::fast::FixedState;
use hashbrown::HashMap;
use rdfhom_engine::{Node, UNBOUND};

use crate::context::{Slot, Terms};

const END: usize = usize::MAX;

/// Rows are kept apart by which of their columns are bound, and each part gets an index for each
/// set of columns that a probe shares with it. So unbound variables never make a join quadratic.
#[derive(Debug, Default)]
pub(super) struct HashTable {
    parts: Vec<Part>,
}

#[derive(Debug)]
struct Part {
    /// The slots that its rows bind.
    slots: Vec<Slot>,
    cells: Vec<Node>,
    /// For each row, the hash of the values on which equality filters join it.
    values: Vec<u64>,
    indexes: Vec<Index>,
}

/// Chains of the rows that have one hash on some columns.
#[derive(Debug)]
struct Index {
    columns: Vec<usize>,
    first: HashMap<u64, usize>,
    next: Vec<usize>,
}

/// Where a probe has got to.
#[derive(Clone, Copy, Debug)]
pub(super) struct Probe {
    values: u64,
    /// How many parts have been entered.
    parts: usize,
    index: usize,
    next: usize,
}

impl Probe {
    pub(super) fn new(values: u64) -> Self {
        Self { values, parts: 0, index: 0, next: END }
    }
}

impl HashTable {
    pub(super) fn len(&self) -> usize {
        self.parts.iter().map(|part| part.values.len()).sum()
    }

    /// Stores what `row` has in `slots`.
    pub(super) fn push(&mut self, slots: &[Slot], row: &[Node], values: u64) {
        let bound = slots.iter().copied().filter(|&slot| row[slot] != UNBOUND);
        let known = self.parts.iter().position(|part| bound.clone().eq(part.slots.iter().copied()));
        let at = known.unwrap_or(self.parts.len());
        if known.is_none() {
            let (cells, values, indexes) = Default::default();
            self.parts.push(Part { slots: bound.clone().collect(), cells, values, indexes });
        }
        self.parts[at].cells.extend(bound.map(|slot| row[slot]));
        self.parts[at].values.push(values);
    }

    /// The next stored row that agrees with `row`, as its slots and their terms. With
    /// `must_overlap`, the two must bind a slot in common.
    pub(super) fn next(
        &mut self,
        probe: &mut Probe,
        terms: &Terms,
        row: &[Node],
        must_overlap: bool,
    ) -> Option<(&[Slot], &[Node])> {
        loop {
            while probe.next == END {
                let part = self.parts.get_mut(probe.parts)?;
                probe.parts += 1;
                if !must_overlap || part.slots.iter().any(|&slot| row[slot] != UNBOUND) {
                    probe.index = part.index_for(terms, row);
                    let Index { columns, first, .. } = &part.indexes[probe.index];
                    let key = columns.iter().map(|&column| terms.meaning(row[part.slots[column]]));
                    probe.next = *first.get(&hash(key, probe.values)).unwrap_or(&END);
                }
            }
            let part = &self.parts[probe.parts - 1];
            let found = probe.next;
            probe.next = part.indexes[probe.index].next[found];
            let mut cells = part.slots.iter().zip(part.row(found));
            if cells.all(|(&slot, &node)| terms.are_compatible(row[slot], node)) {
                let part = &self.parts[probe.parts - 1];
                return Some((&part.slots, part.row(found)));
            }
        }
    }
}

impl Part {
    fn row(&self, number: usize) -> &[Node] {
        &self.cells[number * self.slots.len()..][..self.slots.len()]
    }

    /// The number of the index on the columns that `row` binds too.
    fn index_for(&mut self, terms: &Terms, row: &[Node]) -> usize {
        let shared = (0..self.slots.len()).filter(|&column| row[self.slots[column]] != UNBOUND);
        let is_it = |index: &Index| shared.clone().eq(index.columns.iter().copied());
        if let Some(number) = self.indexes.iter().position(is_it) {
            return number;
        }
        let columns: Vec<usize> = shared.collect();
        let mut first = HashMap::new();
        let mut next = vec![END; self.values.len()];
        for (number, &values) in self.values.iter().enumerate().rev() {
            let key = columns.iter().map(|&column| terms.meaning(self.row(number)[column]));
            next[number] = first.insert(hash(key, values), number).unwrap_or(END);
        }
        self.indexes.push(Index { columns, first, next });
        self.indexes.len() - 1
    }
}

/// `values` is not fed to the hasher: the hash of no values is its seed, and would cancel the key.
fn hash(key: impl Iterator<Item = Node>, values: u64) -> u64 {
    let mut hasher = FixedState::default().build_hasher();
    key.for_each(|node| hasher.write_u32(node));
    hasher.finish() ^ values
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keys_hash_apart_when_no_values_are_joined() {
        let values = FixedState::default().build_hasher().finish();
        for width in 1..6 {
            let hashes = (0..1000).map(|node| hash(std::iter::repeat_n(node, width), values));
            assert_eq!(hashbrown::HashSet::<u64>::from_iter(hashes).len(), 1000);
        }
    }
}
