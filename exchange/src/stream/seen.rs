//! The lines that have been written, by their fingerprints.
//!
//! A fingerprint has 103 bits under a random seed. That two of a billion lines share one is less
//! likely than 1 in 10^13. A general hash table doubles as it grows, and would need twice the room.

use std::hash::BuildHasher;

const SHARDS: usize = 256;

type Entry = [u32; 3];
const EMPTY: Entry = [0; 3];

#[derive(Clone, Copy, Debug)]
pub(super) struct Fingerprint(u8, Entry);

#[derive(Clone, Debug, Default)]
struct Shard {
    slots: Vec<Entry>,
    len: usize,
}

#[derive(Debug)]
pub(super) struct Seen {
    seed: u64,
    shards: Vec<Shard>,
}

impl Shard {
    fn home(&self, entry: Entry) -> usize {
        ((u64::from(entry[0]) * self.slots.len() as u64) >> 32) as usize
    }

    fn insert(&mut self, entry: Entry) -> bool {
        if self.len * 5 >= self.slots.len() * 4 {
            let old = std::mem::take(&mut self.slots);
            *self = Self { slots: vec![EMPTY; old.len() * 7 / 5 + 16], len: 0 };
            old.into_iter().filter(|&old| old != EMPTY).for_each(|old| _ = self.insert(old));
        }
        let mut at = self.home(entry);
        while self.slots[at] != EMPTY {
            if self.slots[at] == entry {
                return false;
            }
            at = if at + 1 == self.slots.len() { 0 } else { at + 1 };
        }
        self.slots[at] = entry;
        self.len += 1;
        true
    }
}

impl Seen {
    pub(super) fn new() -> Self {
        Self {
            seed: std::hash::RandomState::new().hash_one(0),
            shards: vec![Shard::default(); SHARDS],
        }
    }

    pub(super) fn fingerprint(&self, line: &str) -> Fingerprint {
        let hash = xxhash_rust::xxh3::xxh3_128_with_seed(line.as_bytes(), self.seed);
        Fingerprint((hash >> 96) as u8, [hash as u32, (hash >> 32) as u32, (hash >> 64) as u32 | 1])
    }

    /// Reads the slot of a fingerprint. The cache misses of many such reads overlap.
    pub(super) fn touch(&self, Fingerprint(shard, entry): Fingerprint) {
        let shard = &self.shards[usize::from(shard)];
        std::hint::black_box(shard.slots.get(shard.home(entry)).map(|slot| slot[0]));
    }

    /// Returns whether it is new.
    pub(super) fn insert(&mut self, Fingerprint(shard, entry): Fingerprint) -> bool {
        self.shards[usize::from(shard)].insert(entry)
    }
}
