//! Rows on their way from the source to the terms, and the index of a join's parent.

use std::borrow::Cow;
use std::hash::BuildHasher;

use hashbrown::HashTable;

use crate::source::{Cell, Natural};

/// Rows of one width, with each value as XSD spells it.
#[derive(Debug)]
pub(super) struct Batch {
    width: usize,
    text: String,
    /// Where each cell ends in `text`, and its type unless it is NULL.
    cells: Vec<(usize, Option<Natural>)>,
    /// The line or number of each row.
    pub numbers: Vec<u64>,
}

#[derive(Clone, Copy)]
pub(super) struct Row<'a> {
    batch: &'a Batch,
    position: usize,
}

impl Batch {
    pub(super) fn new(width: usize) -> Self {
        Self { width, text: String::new(), cells: Vec::new(), numbers: Vec::new() }
    }

    /// Takes its rows, and leaves it room for as many.
    pub(super) fn take(&mut self) -> Self {
        let empty = Self {
            width: self.width,
            text: String::with_capacity(self.text.len() * 9 / 8),
            cells: Vec::with_capacity(self.cells.len()),
            numbers: Vec::with_capacity(self.numbers.len()),
        };
        std::mem::replace(self, empty)
    }

    /// Adds a cell, and returns whether its value is of its type. If not, it is a string.
    pub(super) fn push(&mut self, cell: Cell) -> bool {
        let Some((text, natural)) = cell else {
            self.cells.push((self.text.len(), None));
            return true;
        };
        let lexical = natural.lexical(text);
        self.text.push_str(lexical.as_deref().unwrap_or(text));
        self.cells.push((
            self.text.len(),
            Some(if lexical.is_some() { natural } else { Natural::String }),
        ));
        lexical.is_some()
    }

    pub(super) fn is_full(&self) -> bool {
        self.numbers.len() >= 4096 || self.text.len() >= 1 << 20
    }

    pub(super) fn rows(&self) -> impl DoubleEndedIterator<Item = Row<'_>> {
        (0..self.numbers.len()).map(|position| Row { batch: self, position })
    }
}

impl<'a> Row<'a> {
    pub(super) fn number(self) -> u64 {
        self.batch.numbers[self.position]
    }

    #[inline]
    pub(super) fn cell(self, column: usize) -> Cell<'a> {
        let (cells, at) = (&self.batch.cells, self.position * self.batch.width + column);
        let (start, (end, natural)) =
            (at.checked_sub(1).map_or(0, |before| cells[before].0), cells[at]);
        Some((&self.batch.text[start..end], natural?))
    }

    fn join_text(self, column: usize) -> Option<Cow<'a, str>> {
        self.cell(column).map(|(text, natural)| natural.join_text(text))
    }
}

/// A whole table, by the values of some of its columns.
pub(super) struct Index {
    rows: Batch,
    key: Vec<usize>,
    hasher: foldhash::fast::RandomState,
    /// For each key, its first row.
    firsts: HashTable<usize>,
    /// For each row, the next with its key. It is empty if no key repeats.
    nexts: Vec<Option<std::num::NonZeroUsize>>,
}

fn hash(hasher: &impl BuildHasher, row: Row, key: &[usize]) -> Option<u64> {
    key.iter()
        .try_fold(0, |hash: u64, &column| Some(hasher.hash_one((hash, row.join_text(column)?))))
}

fn agree(a: Row, a_key: &[usize], b: Row, b_key: &[usize]) -> bool {
    a_key.iter().zip(b_key).all(|(&x, &y)| a.join_text(x) == b.join_text(y))
}

impl Index {
    pub(super) fn new(rows: Batch, key: &[usize]) -> Self {
        let (hasher, count) = (foldhash::fast::RandomState::default(), rows.numbers.len());
        let (mut firsts, mut nexts) = (HashTable::with_capacity(count), Vec::new());
        let row_at = |position| Row { batch: &rows, position };
        for row in rows.rows().rev() {
            let Some(own) = hash(&hasher, row, key) else { continue };
            match firsts.find_mut(own, |&other| agree(row, key, row_at(other), key)) {
                Some(first) => {
                    nexts.resize(count, None);
                    nexts[row.position] =
                        std::num::NonZeroUsize::new(std::mem::replace(first, row.position));
                }
                None => {
                    let rehash = |&other: &usize| hash(&hasher, row_at(other), key).unwrap_or(0);
                    firsts.insert_unique(own, row.position, rehash);
                }
            }
        }
        Self { rows, key: key.into(), hasher, firsts, nexts }
    }

    pub(super) fn has_repeated_keys(&self) -> bool {
        !self.nexts.is_empty()
    }

    /// For each of `children`, whose side of the key is `child_key`, the first row that joins it.
    pub(super) fn firsts(&self, children: &Batch, child_key: &[usize]) -> Vec<Option<Row<'_>>> {
        let hashes = Vec::from_iter(children.rows().map(|row| hash(&self.hasher, row, child_key)));
        self.warm(&hashes);
        let row_at = |position| Row { batch: &self.rows, position };
        let first = |(child, hash): (Row, Option<u64>)| {
            let joins = |&position: &usize| agree(child, child_key, row_at(position), &self.key);
            self.firsts.find(hash?, joins).copied().map(row_at)
        };
        children.rows().zip(hashes).map(first).collect()
    }

    /// Brings the likely rows into the cache. A lookup misses it three times in a row, but the
    /// misses of one step overlap if that step is taken for all lookups together.
    fn warm(&self, hashes: &[Option<u64>]) {
        let Batch { width, text, cells, .. } = &self.rows;
        let likely = |hash: &u64| self.firsts.find(*hash, |_| true).copied();
        let positions = Vec::from_iter(hashes.iter().flatten().filter_map(likely));
        let ends = Vec::from_iter(positions.iter().map(|position| cells[position * width].0));
        let bytes = ends.iter().filter_map(|&end| text.as_bytes().get(end));
        std::hint::black_box(bytes.fold(0, |all, byte| all | byte));
    }

    /// The next row with the key of `row`.
    pub(super) fn next<'a>(&self, row: Row<'a>) -> Option<Row<'a>> {
        Some(Row { position: (*self.nexts.get(row.position)?)?.get(), ..row })
    }
}
