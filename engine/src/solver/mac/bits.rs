//! Bit sets, worked a word at a time.

use bitvec::prelude::{BitSlice, BitVec, Lsb0};

/// Bit sets of one width, stored back to back and each padded to whole words.
#[derive(Clone, Debug)]
pub(super) struct BitRows {
    bits: BitVec<usize, Lsb0>,
    words: usize,
}

pub(super) type Word = usize;
pub(super) const WORD: usize = Word::BITS as usize;

impl BitRows {
    pub(super) fn new(rows: usize, width: usize) -> Self {
        let words = width.div_ceil(WORD).max(1);
        Self { bits: BitVec::repeat(false, rows * words * WORD), words }
    }

    pub(super) fn words(&self) -> usize {
        self.words
    }

    pub(super) fn insert(&mut self, row: u32, bit: u32) {
        insert(self.row_mut(row), bit);
    }

    pub(super) fn intersect(&mut self, other: &Self) {
        for (word, other) in self.bits.as_raw_mut_slice().iter_mut().zip(other.bits.as_raw_slice())
        {
            *word &= other;
        }
    }

    #[inline]
    pub(super) fn row(&self, row: u32) -> &[Word] {
        &self.bits.as_raw_slice()[row as usize * self.words..][..self.words]
    }

    #[inline]
    pub(super) fn row_mut(&mut self, row: u32) -> &mut [Word] {
        &mut self.bits.as_raw_mut_slice()[row as usize * self.words..][..self.words]
    }
}

#[inline]
pub(super) fn insert(set: &mut [Word], bit: u32) {
    set[bit as usize / WORD] |= 1 << (bit as usize % WORD);
}

#[inline]
pub(super) fn remove(set: &mut [Word], bit: u32) {
    set[bit as usize / WORD] &= !(1 << (bit as usize % WORD));
}

#[inline]
pub(super) fn contains(set: &[Word], bit: u32) -> bool {
    set[bit as usize / WORD] >> (bit as usize % WORD) & 1 == 1
}

#[inline]
pub(super) fn count(set: &[Word]) -> u32 {
    set.iter().map(|word| word.count_ones()).sum()
}

#[inline]
pub(super) fn unite(set: &mut [Word], other: &[Word]) {
    set.iter_mut().zip(other).for_each(|(word, other)| *word |= other);
}

/// The members of `set`, in ascending order.
#[inline]
pub(super) fn members(set: &[Word]) -> impl Iterator<Item = u32> {
    ones(set.iter().copied())
}

/// The members of both sets, in ascending order.
#[inline]
pub(super) fn common(set: &[Word], other: &[Word]) -> impl Iterator<Item = u32> {
    ones(set.iter().zip(other).map(|(a, b)| a & b))
}

#[inline]
fn ones(words: impl Iterator<Item = Word>) -> impl Iterator<Item = u32> {
    words.zip((0..).step_by(WORD)).flat_map(|(word, base)| {
        std::iter::successors(Some(word), |word| Some(word & word.wrapping_sub(1)))
            .take_while(|&word| word != 0)
            .map(move |word| base + word.trailing_zeros())
    })
}

/// The first member of `set` from `start` on, wrapping around.
pub(super) fn next_member(set: &[Word], start: u32) -> Option<u32> {
    let bits = BitSlice::<_, Lsb0>::from_slice(set);
    let start = start as usize;
    let found = bits[start..].first_one().map(|bit| start + bit).or_else(|| bits.first_one());
    found.map(|bit| bit as u32)
}
