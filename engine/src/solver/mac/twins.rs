//! Interchangeable elements of a relational structure.

use hashbrown::HashMap;

use crate::{Groups, Table};

/// Each element is tried against this many classes at most, which keeps the cost linear.
const MOST_TRIALS: usize = 16;

/// Classes of twins: two elements are twins when swapping them maps every table onto itself.
#[derive(Debug)]
pub(super) struct Twins {
    classes: Vec<u32>,
    members: Groups<u32>,
}

impl Twins {
    /// Each element alone.
    pub(super) fn none(count: usize) -> Self {
        Self::from_classes((0..count as u32).collect())
    }

    /// Finds twins among the elements below `count` that are also `alike`. It may miss some, but
    /// reports no false one.
    pub(super) fn new(count: usize, tables: &[&Table], alike: impl Fn(u32, u32) -> bool) -> Self {
        let cells = tables.iter().zip(0u32..).flat_map(|(table, number)| {
            let rows = table.rows().zip(0u32..);
            rows.flat_map(move |(row, at)| row.iter().map(move |&element| (element, (number, at))))
        });
        let occurrences = Groups::new(count, cells);
        let row = |(table, at): (u32, u32)| tables[table as usize].row(at as usize);
        let survives_swap = |a: u32, b: u32| {
            let swap = |&x: &u32| {
                if x == a {
                    b
                } else if x == b {
                    a
                } else {
                    x
                }
            };
            occurrences[a].iter().chain(&occurrences[b]).all(|&(table, at)| {
                let swapped: smallvec::SmallVec<[u32; 4]> =
                    row((table, at)).iter().map(swap).collect();
                tables[table as usize].contains(&swapped)
            })
        };

        // Twins have the same degree, and the same neighbours once both are left out or put in.
        let mut candidates: HashMap<(usize, u64), Vec<u32>> = HashMap::new();
        let mut classes: Vec<u32> = (0..count as u32).collect();
        let mut neighbours = Vec::new();
        for element in 0..count as u32 {
            neighbours.clear();
            neighbours.extend(occurrences[element].iter().flat_map(|&at| row(at)));
            neighbours.sort_unstable();
            neighbours.dedup();
            let closed = neighbours.iter().fold(0u64, |sum, &x| sum.wrapping_add(scramble(x)));
            let keys = [closed, closed.wrapping_sub(scramble(element))]
                .map(|sum| (occurrences[element].len(), sum));
            let mut earlier = keys.iter().filter_map(|key| candidates.get(key)).flatten();
            match earlier.find(|&&other| survives_swap(element, other) && alike(element, other)) {
                Some(&twin) => classes[element as usize] = twin,
                None => keys.into_iter().for_each(|key| {
                    let known = candidates.entry(key).or_default();
                    known.extend((known.len() < MOST_TRIALS).then_some(element));
                }),
            }
        }
        Self::from_classes(classes)
    }

    fn from_classes(classes: Vec<u32>) -> Self {
        let members = Groups::new(classes.len(), classes.iter().copied().zip(0..));
        Self { classes, members }
    }

    /// The twins of `element`, itself included.
    pub(super) fn of(&self, element: u32) -> &[u32] {
        &self.members[self.classes[element as usize]]
    }
}

/// Spreads consecutive numbers over all 64 bits.
pub(super) fn scramble(number: u32) -> u64 {
    let mixed = (u64::from(number) + 1).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    (mixed ^ mixed >> 31).wrapping_mul(0xBF58_476D_1CE4_E5B9)
}
