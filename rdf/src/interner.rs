use std::hash::BuildHasher;
use std::hash::Hasher;
use std::sync::LazyLock;

use hashbrown::HashTable;

/// One seed for all interners, so that a hash made in one serves in another.
static HASHER: LazyLock<foldhash::fast::RandomState> = LazyLock::new(Default::default);

/// Distinct strings, numbered in order of arrival and stored back to back.
#[derive(Clone, Debug)]
pub(crate) struct Interner {
    text: String,
    bounds: Vec<usize>,
    /// Hashes and numbers. Keeping the hash spares reading the text when the table grows.
    table: HashTable<(u32, u32)>,
}

impl Interner {
    pub(crate) fn with_capacity(strings: usize, bytes: usize) -> Self {
        let mut bounds = Vec::with_capacity(strings + 1);
        bounds.push(0);
        Self {
            text: String::with_capacity(bytes),
            bounds,
            table: HashTable::with_capacity(strings),
        }
    }

    #[inline]
    pub(crate) fn hash(text: &[u8]) -> u32 {
        let mut hasher = HASHER.build_hasher();
        hasher.write(text);
        hasher.finish() as u32
    }

    pub(crate) fn len(&self) -> usize {
        self.bounds.len() - 1
    }

    #[inline]
    pub(crate) fn text(&self, number: u32) -> &str {
        &self.text[self.bounds[number as usize]..self.bounds[number as usize + 1]]
    }

    #[inline]
    pub(crate) fn bytes(&self, number: u32) -> &[u8] {
        &self.text.as_bytes()[self.bounds[number as usize]..self.bounds[number as usize + 1]]
    }

    #[inline]
    pub(crate) fn find(&self, hash: u32, text: &[u8]) -> Option<u32> {
        let same = |&(other, number): &(u32, u32)| other == hash && self.bytes(number) == text;
        self.table.find(widen(hash), same).map(|&(_, number)| number)
    }

    /// Adds a string that [`Self::find`] did not find.
    #[inline]
    pub(crate) fn push(&mut self, hash: u32, text: &str) -> u32 {
        let number = u32::try_from(self.len()).expect("fewer than 2^32 distinct terms");
        self.text.push_str(text);
        self.bounds.push(self.text.len());
        self.table.insert_unique(widen(hash), (hash, number), |&(hash, _)| widen(hash));
        number
    }
}

/// The table takes a bucket from the low bits of a hash, and a tag from the high ones.
#[inline]
fn widen(hash: u32) -> u64 {
    u64::from(hash).wrapping_mul(0x9E37_79B9_7F4A_7C15)
}
