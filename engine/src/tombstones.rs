//! The rows of an immutable table that count as removed.

use hashbrown::HashTable;

use crate::{Node, Table};

/// Positions in one table, hashed by their rows so that any index of it can ask.
#[derive(Clone, Debug, Default)]
pub(crate) struct Tombstones(HashTable<u32>);

impl Tombstones {
    pub(crate) fn len(&self) -> usize {
        self.0.len()
    }

    #[inline]
    pub(crate) fn contains(&self, table: &Table, row: &[Node]) -> bool {
        let is_row = |&position: &u32| table.row(position as usize) == row;
        self.0.find(hash(row.iter().copied()), is_row).is_some()
    }

    /// Adds a position that is not there yet.
    pub(crate) fn insert(&mut self, table: &Table, position: usize) {
        let hash_at = |&position: &u32| hash(table.row(position as usize).iter().copied());
        self.0.insert_unique(hash_at(&(position as u32)), position as u32, hash_at);
    }
}

/// A quick hash of some nodes.
#[inline]
pub(crate) fn hash(nodes: impl Iterator<Item = Node>) -> u64 {
    let mix = |hash: u64, node: Node| {
        (hash.rotate_left(26) ^ u64::from(node)).wrapping_mul(0x9E37_79B9_7F4A_7C15)
    };
    let hash = nodes.fold(0, mix);
    hash ^ hash >> 32
}
