//! Variables that a constraint keeps from sharing a value.

use super::bits::{self, BitRows};
use super::domains::Domains;
use super::network::{Network, Value};
use crate::Var;

pub(super) struct Rivals<'a> {
    network: &'a Network<'a>,
    /// For each matrix, the values that it allows on both sides at once.
    loops: BitRows,
}

impl<'a> Rivals<'a> {
    pub(super) fn new(network: &'a Network<'a>) -> Self {
        let mut loops = BitRows::new(network.matrices.len(), network.nodes.len());
        for (matrix, number) in network.matrices.iter().zip(0..) {
            for value in 0..network.nodes.len() as Value {
                if bits::contains(matrix.supports.row(value), value) {
                    loops.insert(number, value);
                }
            }
        }
        Self { network, loops }
    }

    /// The neighbours of `var` that must differ from it, which ascend.
    pub(super) fn of(&self, var: Var, domains: &Domains) -> Vec<Var> {
        let is_injective = |var: Var| self.network.is_injective[var as usize];
        let differs = |&&(matrix, other): &&(u32, Var)| {
            let mut shared = bits::common(self.loops.row(matrix), domains.of(var));
            is_injective(var) && is_injective(other)
                || !shared.any(|value| domains.contains(other, value))
        };
        let mut rivals =
            Vec::from_iter(self.network.arcs[var].iter().filter(differs).map(|arc| arc.1));
        rivals.sort_unstable();
        rivals
    }

    /// Extends a `clique` of mutual rivals by as many `candidates` as it greedily can, in their order.
    pub(super) fn clique(
        &self,
        mut clique: Vec<Var>,
        mut candidates: Vec<Var>,
        domains: &Domains,
    ) -> Vec<Var> {
        let mut considered = 0;
        while let Some(&member) = clique.get(considered) {
            let rivals = self.of(member, domains);
            candidates.retain(|candidate| rivals.binary_search(candidate).is_ok());
            considered += 1;
            if considered == clique.len() {
                clique.extend(candidates.first());
            }
        }
        clique
    }
}
