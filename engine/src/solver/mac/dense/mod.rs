//! Forward checking for a few variables with large domains and binary constraints.
//!
//! On random graphs, stronger propagation prunes too little to pay. So a node here is one pass of
//! `and` and `popcount` over domains of a fixed width, which are copied instead of trailed.

mod set;
mod tables;

use std::sync::Arc;

use self::set::{Choice, Set, count, first, members, remove};
use self::tables::Tables;
use super::network::Network;
use super::team::{Member, Progress};

const NODES_PER_TURN: usize = 8192;
/// With fewer values, arc consistency and conflict weights win.
const FEWEST_VALUES: usize = 24;

/// The search, if the network suits it.
pub(super) fn search<'a>(network: &'a Network) -> Option<Box<dyn Member + 'a>> {
    let is_binary = network.scans.is_empty() && network.side.is_none_or(|side| !side.propagates());
    Some(match network.nodes.len() {
        values
            if !is_binary
                || network.vars.len() > 64
                || values < FEWEST_VALUES
                || network.matrices.len() > 64 =>
        {
            return None;
        }
        ..=64 => Box::new(Dense::<1>::new(network)),
        65..=128 => Box::new(Dense::<2>::new(network)),
        129..=192 => Box::new(Dense::<3>::new(network)),
        193..=256 => Box::new(Dense::<4>::new(network)),
        257..=512 => Box::new(Dense::<8>::new(network)),
        513..=1024 => Box::new(Dense::<16>::new(network)),
        _ => return None,
    })
}

#[derive(Clone)]
struct Dense<'a, const W: usize> {
    tables: Arc<Tables<'a, W>>,
    /// The domains before each choice.
    domains: Vec<[Set<W>; 64]>,
    choices: Vec<Choice<W>>,
}

impl<'a, const W: usize> Dense<'a, W> {
    fn new(network: &'a Network) -> Self {
        let (tables, domains) = Tables::new(network);
        let choices = Vec::from_iter(
            tables.choose(&domains, (0..network.vars.len()).fold(0, |mask, var| mask | 1 << var)),
        );
        Self { domains: vec![domains; network.vars.len() + 1], choices, tables: Arc::new(tables) }
    }

    /// Rules out `value` for the variable of the choice at `depth`, and its images under the swaps
    /// that fix every choice above.
    #[inline(always)]
    fn refute(
        tables: &Tables<W>,
        choices: &mut [Choice<W>],
        domains: &mut [Set<W>; 64],
        value: usize,
    ) {
        let Some((choice, above)) = choices.split_last_mut() else { return };
        let mut refuted = [0; W];
        if let Some(twins) = tables
            .twin_values
            .get(value)
            .filter(|_| above.iter().all(|choice| choice.value != value))
        {
            refuted = *twins;
            above.iter().for_each(|choice| remove(&mut refuted, choice.value));
        }
        refuted[value / 64] |= 1 << (value % 64);
        (0..W).for_each(|word| choice.untried[word] &= !refuted[word]);
        members(tables.twins[choice.var % 64] & choice.open)
            .for_each(|twin| (0..W).for_each(|word| domains[twin][word] &= !refuted[word]));
    }

    #[inline(always)]
    fn search(&mut self) -> Progress {
        let (tables, choices) = (&*self.tables, &mut self.choices);
        for _ in 0..NODES_PER_TURN {
            let depth = choices.len().wrapping_sub(1);
            let (Some(choice), Some([before, after])) = (
                choices.last_mut(),
                self.domains.get_mut(depth..).and_then(|domains| domains.first_chunk_mut()),
            ) else {
                return Progress::Exhausted;
            };
            let Some(value) = first(&choice.untried) else {
                choices.pop();
                if let Some(failed) = choices.last().map(|choice| choice.value) {
                    Self::refute(tables, choices, &mut self.domains[depth - 1], failed);
                }
                continue;
            };
            choice.value = value;
            let Choice { var, open, .. } = *choice;
            let (supports, kinds) =
                (&tables.supports[value * tables.kinds..][..tables.kinds], &tables.kind_of[var]);
            let mut narrow = |other: usize| {
                let allowed = &supports[kinds[other] as usize];
                after[other] = std::array::from_fn(|word| before[other][word] & allowed[word]);
                count(&after[other]) >= (tables.rivals[other] & open).count_ones()
            };
            // A neighbour is far likelier to be left with nothing.
            let neighbours = tables.neighbours[var % 64];
            if !(members(open & neighbours).all(&mut narrow)
                && members(open & !neighbours).all(&mut narrow))
            {
                Self::refute(tables, choices, before, value);
            } else if let Some(next) = tables.choose(after, open) {
                choices.push(next);
            } else {
                let mut images = tables.network.images.clone();
                choices.iter().for_each(|choice| {
                    images[tables.network.vars[choice.var] as usize] =
                        tables.network.nodes[tables.values[choice.value] as usize]
                });
                return Progress::Found(images);
            }
        }
        Progress::Paused
    }

    #[cfg(target_arch = "x86_64")]
    #[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
    fn search_with_avx2(&mut self) -> Progress {
        self.search()
    }
}

impl<const W: usize> Member for Dense<'_, W> {
    fn take_turn(&mut self) -> Progress {
        #[cfg(target_arch = "x86_64")]
        if is_x86_feature_detected!("avx2")
            && is_x86_feature_detected!("bmi1")
            && is_x86_feature_detected!("bmi2")
            && is_x86_feature_detected!("popcnt")
        {
            #[expect(unsafe_code, reason = "it makes the search about 1.7 times as fast")]
            // SAFETY: the processor has just been found to have each feature that the function uses.
            return unsafe { self.search_with_avx2() };
        }
        self.search()
    }

    fn open_depth(&self) -> Option<usize> {
        self.choices.iter().position(|choice| count(&choice.untried) > 1)
    }

    fn split<'s>(&mut self) -> Option<Box<dyn Member + 's>>
    where
        Self: 's,
    {
        let (depth, mut other) = (self.open_depth()?, self.clone());
        other.choices.truncate(depth + 1);
        // The value that is being tried is still the first of the untried ones, and stays here.
        for _ in 0..count(&self.choices[depth].untried) / 2 {
            if let Some(value) = first(&other.choices[depth].untried) {
                Self::refute(&self.tables, &mut other.choices, &mut other.domains[depth], value);
            }
        }
        (0..W).for_each(|word| {
            self.choices[depth].untried[word] &= !other.choices[depth].untried[word]
        });
        Some(Box::new(other))
    }
}
