//! Generalized arc consistency, and the all-different constraint.

use super::assignment::Narrowing;
use super::bits::{self, BitRows, Word};
use super::distinct::Distinct;
use super::domains::{Domains, Wipeout};
use super::network::{Network, Scan, Value};
use super::nogoods::{Literal, Nogoods};
use crate::{Node, Var};

/// With more injective variables, a matching is both cheaper and surer than a look for Hall sets.
const MOST_FOR_HALL_SETS: usize = 64;

/// The domains of a search, and all that narrows them.
#[derive(Clone, Debug)]
pub(super) struct Propagator<'a> {
    network: &'a Network<'a>,
    pub domains: Domains,
    pub nogoods: Nogoods,
    /// For each variable, its degree plus the number of conflicts in which it took part.
    pub weights: Vec<f32>,
    /// The work done, for the budget.
    pub steps: usize,
    pending_scans: std::collections::VecDeque<u32>,
    scan_is_pending: Vec<bool>,
    scratch: BitRows,
    by_size: Vec<(u32, Var)>,
    distinct: Distinct,
}

impl<'a> Propagator<'a> {
    pub(super) fn new(network: &'a Network<'a>) -> Result<Self, Wipeout> {
        let variables = network.images.len();
        let degree = |var| 1.0 + (network.arcs[var].len() + network.scans_of[var].len()) as f32;
        let widest = network.scans.iter().map(|scan| scan.scope.len()).max().unwrap_or(0);
        Ok(Self {
            network,
            domains: Domains::new(network.domains.clone(), variables, &network.vars)?,
            nogoods: Nogoods::default(),
            weights: (0..variables as Var).map(degree).collect(),
            steps: 0,
            pending_scans: Default::default(),
            scan_is_pending: vec![false; network.scans.len()],
            scratch: BitRows::new(widest.max(2), network.domains.words() * bits::WORD),
            by_size: Vec::new(),
            distinct: Distinct::new(variables, network.domains.words()),
        })
    }

    pub(super) fn assign(&mut self, var: Var, value: Value) -> Result<(), Wipeout> {
        let only = self.scratch.row_mut(0);
        only.fill(0);
        bits::insert(only, value);
        self.domains.restrict(var, only)
    }

    /// Makes the `choices`, and then gives each open variable its first value, with no way back. It
    /// fails with the number of choices that it has tried.
    pub(super) fn complete(&mut self, choices: impl Iterator<Item = Literal>) -> Result<(), usize> {
        let mut tried = 0usize;
        for (var, value) in choices {
            tried += 1;
            self.assign(var, value).and_then(|()| self.propagate()).map_err(|_| tried)?;
        }
        for &var in &self.network.vars {
            let value = bits::members(self.domains.of(var)).next().ok_or(tried)?;
            self.assign(var, value).and_then(|()| self.propagate()).map_err(|_| tried)?;
        }
        Ok(())
    }

    /// The solution, once every domain holds one value.
    pub(super) fn images(&self) -> Vec<Node> {
        let mut images = self.network.images.clone();
        for &var in &self.network.vars {
            if let Some(value) = self.domains.value(var) {
                images[var as usize] = self.network.nodes[value as usize];
            }
        }
        images
    }

    /// Narrows the domains until nothing changes, or one is empty.
    pub(super) fn propagate(&mut self) -> Result<(), Wipeout> {
        let result = self.reach_fixpoint();
        if let Err(Wipeout(var)) = result {
            self.weights[var as usize] += 1.0;
            self.pending_scans
                .drain(..)
                .for_each(|scan| self.scan_is_pending[scan as usize] = false);
        }
        result
    }

    fn reach_fixpoint(&mut self) -> Result<(), Wipeout> {
        let mut counted = self.network.injective.is_empty();
        loop {
            if let Some(var) = self.domains.next_changed() {
                self.revise_around(var).inspect_err(|_| self.weights[var as usize] += 1.0)?;
            } else if let Some(scan) = self.pending_scans.pop_front() {
                self.scan_is_pending[scan as usize] = false;
                self.revise_scan(&self.network.scans[scan as usize])?;
            } else if std::mem::replace(&mut counted, true) {
                return Ok(());
            } else if self.network.injective.len() > MOST_FOR_HALL_SETS {
                self.distinct.mend(&self.network.injective, &self.domains)?;
            } else {
                self.remove_hall_sets()?;
            }
        }
    }

    fn revise_around(&mut self, var: Var) -> Result<(), Wipeout> {
        let network = self.network;
        self.steps += 1 + network.arcs[var].len();
        if let Some(value) = self.domains.value(var) {
            for &(matrix, neighbour) in &network.arcs[var] {
                self.domains
                    .restrict(neighbour, network.matrices[matrix as usize].supports.row(value))?;
            }
            if network.is_injective[var as usize] {
                self.steps += network.injective.len();
                let mut others = network.injective.iter().filter(|&&other| other != var);
                others.try_for_each(|&other| self.domains.take(other, value))?;
            }
            self.nogoods.propagate((var, value), &mut self.domains)?;
            if let Some(side) = network.side {
                let mut narrowing = Narrowing {
                    network,
                    domains: &mut self.domains,
                    scratch: self.scratch.row_mut(0),
                };
                side.propagate(var, network.nodes[value as usize], &mut narrowing)
                    .then_some(())
                    .ok_or(Wipeout(var))?;
            }
        } else {
            for arcs in network.arcs[var].chunk_by(|a, b| a.0 == b.0) {
                let matrix = &network.matrices[arcs[0].0 as usize];
                if self.domains.size(var) <= matrix.largest_useful_domain {
                    let supported = self.scratch.row_mut(0);
                    supported.fill(0);
                    bits::members(self.domains.of(var))
                        .for_each(|value| bits::unite(supported, matrix.supports.row(value)));
                    self.steps += self.domains.size(var) as usize;
                    arcs.iter()
                        .try_for_each(|&(_, other)| self.domains.restrict(other, supported))?;
                }
            }
        }
        for &scan in &network.scans_of[var] {
            if !std::mem::replace(&mut self.scan_is_pending[scan as usize], true) {
                self.pending_scans.push_back(scan);
            }
        }
        Ok(())
    }

    /// Keeps the values that stand in some row whose other values are all still possible.
    fn revise_scan(&mut self, scan: &Scan) -> Result<(), Wipeout> {
        let shape = &self.network.shapes[scan.shape as usize];
        let columns = || scan.scope.iter().copied().zip(0u32..);
        let Some((driver, column)) = columns().min_by_key(|&(var, _)| self.domains.size(var))
        else {
            return Ok(());
        };
        columns().for_each(|(_, column)| self.scratch.row_mut(column).fill(0));
        for value in bits::members(self.domains.of(driver)) {
            let rows = &shape.by_value[column as usize][value];
            self.steps += rows.len();
            for row in rows.iter().map(|&row| shape.rows.row(row as usize)) {
                if scan
                    .scope
                    .iter()
                    .zip(row)
                    .all(|(&var, &value)| self.domains.contains(var, value))
                {
                    row.iter()
                        .zip(0..)
                        .for_each(|(&value, column)| self.scratch.insert(column, value));
                }
            }
        }
        columns().try_for_each(|(var, column)| self.domains.restrict(var, self.scratch.row(column)))
    }

    /// Goes through the open injective variables from the smallest domain up. When k of them have
    /// only k values among them, no later one can have any of those.
    fn remove_hall_sets(&mut self) -> Result<(), Wipeout> {
        let sizes = self.network.injective.iter().map(|&var| (self.domains.size(var), var));
        self.by_size.clear();
        self.by_size.extend(sizes.filter(|&(size, _)| size > 1));
        // A domain with more values than there are variables belongs to no Hall set.
        let open = self.by_size.len() as u32;
        if self.by_size.iter().all(|&(size, _)| size > open) {
            return Ok(());
        }
        self.by_size.sort_unstable();
        self.steps += self.by_size.len();
        let mut free: smallvec::SmallVec<[Word; 8]> = smallvec::smallvec![!0; self.scratch.words()];
        let used = self.scratch.row_mut(0);
        used.fill(0);
        let mut members = 0;
        for &(_, var) in &self.by_size {
            self.domains.restrict(var, &free)?;
            bits::unite(used, self.domains.of(var));
            members += 1;
            if bits::count(used) == members {
                free.iter_mut().zip(used.iter_mut()).for_each(|(f, u)| *f &= !std::mem::take(u));
                members = 0;
            }
        }
        Ok(())
    }
}
