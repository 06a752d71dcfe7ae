//! Forward checking for a few variables with large domains and binary constraints.
//!
//! On random graphs, stronger propagation prunes too little to pay. So a node here is one pass of
//! `and` and `popcount` over domains of a fixed width, which are copied instead of trailed.

use std::sync::Arc;

use super::bits;
use super::network::{Network, Value};
use super::team::{Member, Progress};
use crate::Var;

const NODES_PER_TURN: usize = 8192;
/// With fewer values, arc consistency and conflict weights win.
const FEWEST_VALUES: usize = 24;

type Set<const W: usize> = [u64; W];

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

#[inline(always)]
fn count<const W: usize>(set: &Set<W>) -> u32 {
    set.iter().map(|word| word.count_ones()).sum()
}

#[inline(always)]
fn first<const W: usize>(set: &Set<W>) -> Option<usize> {
    set.iter().position(|&word| word != 0).map(|at| at * 64 + set[at].trailing_zeros() as usize)
}

#[inline(always)]
fn remove<const W: usize>(set: &mut Set<W>, value: usize) {
    set[value / 64] &= !(1 << (value % 64));
}

#[inline(always)]
fn members(mut mask: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        (mask != 0).then(|| {
            let bit = mask.trailing_zeros();
            mask &= mask - 1;
            bit as usize
        })
    })
}

/// The network with its variables numbered from zero, and its values from the best connected down.
struct Tables<'a, const W: usize> {
    network: &'a Network<'a>,
    values: Vec<Value>,
    /// For each value, what each kind of constraint leaves to the other variable.
    supports: Vec<Set<W>>,
    kinds: usize,
    /// The kind of constraint between each two variables.
    kind_of: Vec<[u8; 64]>,
    neighbours: [u64; 64],
    twins: [u64; 64],
    /// The twins of each variable that cannot share a value with it, and it itself.
    rivals: [u64; 64],
    /// For each value its twins, or nothing if no value has one.
    twin_values: Vec<Set<W>>,
}

/// One variable's turn.
#[derive(Clone, Copy)]
struct Choice<const W: usize> {
    var: usize,
    /// The other variables that have no value yet.
    open: u64,
    value: usize,
    untried: Set<W>,
}

#[derive(Clone)]
struct Dense<'a, const W: usize> {
    tables: Arc<Tables<'a, W>>,
    /// The domains before each choice.
    domains: Vec<[Set<W>; 64]>,
    choices: Vec<Choice<W>>,
}

impl<'a, const W: usize> Tables<'a, W> {
    fn new(network: &'a Network) -> (Self, [Set<W>; 64]) {
        let mut values: Vec<Value> = (0..network.nodes.len() as Value).collect();
        values.sort_by_cached_key(|&value| {
            std::cmp::Reverse(
                network
                    .matrices
                    .iter()
                    .map(|matrix| bits::count(matrix.supports.row(value)))
                    .sum::<u32>(),
            )
        });
        let set = |contains: &dyn Fn(Value) -> bool| {
            let mut set = [0; W];
            values
                .iter()
                .enumerate()
                .filter(|&(_, &value)| contains(value))
                .for_each(|(at, _)| set[at / 64] |= 1 << (at % 64));
            set
        };
        // Kind 2m + 2 is matrix m, and 0 no matrix. One more says that the two must also differ.
        let (kinds, mut supports) = (2 * network.matrices.len() + 2, Vec::new());
        for (&value, at) in values.iter().zip(0..) {
            for mut allowed in [set(&|_| true)].into_iter().chain(
                network
                    .matrices
                    .iter()
                    .map(|matrix| set(&|other| bits::contains(matrix.supports.row(value), other))),
            ) {
                supports.push(allowed);
                remove(&mut allowed, at);
                supports.push(allowed);
            }
        }
        let position = |var: Var| network.vars.binary_search(&var).ok();
        let (mut kind_of, mut neighbours, mut twins, mut rivals, mut domains) =
            (vec![[0; 64]; network.vars.len()], [0; 64], [0; 64], [0; 64], [[0; W]; 64]);
        for (&var, at) in network.vars.iter().zip(0..) {
            domains[at] = set(&|value| bits::contains(network.domains.row(var), value));
            network.vars.iter().zip(&mut kind_of[at]).for_each(|(&other, kind)| {
                *kind = u8::from(
                    network.is_injective[var as usize] && network.is_injective[other as usize],
                )
            });
            for (matrix, other) in network.arcs[var]
                .iter()
                .filter_map(|&(matrix, other)| Some((matrix, position(other)?)))
            {
                kind_of[at][other] += 2 * matrix as u8 + 2;
                neighbours[at] |= 1 << other;
            }
            twins[at] = network
                .twin_vars
                .of(var)
                .iter()
                .filter_map(|&twin| position(twin))
                .fold(0, |mask, twin| mask | 1 << twin);
            let differs = |twin: usize| {
                (0..values.len()).all(|value| {
                    supports[value * kinds + kind_of[at][twin] as usize][value / 64] >> (value % 64)
                        & 1
                        == 0
                })
            };
            rivals[at] = members(twins[at])
                .filter(|&twin| twin == at || differs(twin))
                .fold(0, |mask, twin| mask | 1 << twin);
        }
        let has_twins = values.iter().any(|&value| network.twin_values.of(value).len() > 1);
        let twin_values = values
            .iter()
            .filter(|_| has_twins)
            .map(|&value| set(&|other| network.twin_values.of(value).binary_search(&other).is_ok()))
            .collect();
        (
            Self {
                network,
                values,
                supports,
                kinds,
                kind_of,
                neighbours,
                twins,
                rivals,
                twin_values,
            },
            domains,
        )
    }

    /// Among the `open` variables, the one with the fewest values for its open neighbours.
    #[inline(always)]
    fn choose(&self, domains: &[Set<W>; 64], open: u64) -> Option<Choice<W>> {
        let key = |var: usize| {
            (count(&domains[var])
                * WEIGHTS[(self.neighbours[var] & open).count_ones() as usize % 64])
                << 6
                | var as u32
        };
        let var = members(open).map(key).min()? as usize % 64;
        Some(Choice { var, open: open & !(1 << var), value: 0, untried: domains[var] })
    }
}

/// For each number of open neighbours, a factor that falls with it.
const WEIGHTS: [u32; 64] = {
    let (mut weights, mut degree) = ([0; 64], 0);
    while degree < 64 {
        weights[degree] = 16384 / (degree as u32 + 1);
        degree += 1;
    }
    weights
};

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
