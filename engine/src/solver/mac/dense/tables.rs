use super::set::{Choice, Set, count, members, remove};
use crate::Var;
use crate::solver::mac::bits;
use crate::solver::mac::network::{Network, Value};

/// The network with its variables numbered from zero, and its values from the best connected down.
pub(super) struct Tables<'a, const W: usize> {
    pub network: &'a Network<'a>,
    pub values: Vec<Value>,
    /// For each value, what each kind of constraint leaves to the other variable.
    pub supports: Vec<Set<W>>,
    pub kinds: usize,
    /// The kind of constraint between each two variables.
    pub kind_of: Vec<[u8; 64]>,
    pub neighbours: [u64; 64],
    pub twins: [u64; 64],
    /// The twins of each variable that cannot share a value with it, and it itself.
    pub rivals: [u64; 64],
    /// For each value its twins, or nothing if no value has one.
    pub twin_values: Vec<Set<W>>,
}

impl<'a, const W: usize> Tables<'a, W> {
    pub(super) fn new(network: &'a Network) -> (Self, [Set<W>; 64]) {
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
    pub(super) fn choose(&self, domains: &[Set<W>; 64], open: u64) -> Option<Choice<W>> {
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
