//! The search for a hard pattern on a small target: backtracking that maintains arc consistency.
//!
//! Branching is binary: a variable takes a value or, once that has failed, loses it. A refuted
//! choice is thus a consequence of the choices above it, and with them makes a nogood.

mod assignment;
mod bits;
mod distinct;
mod domains;
mod network;
mod nogoods;
mod propagator;
mod twins;

use std::ops::ControlFlow;

use self::domains::Wipeout;
pub(super) use self::network::Network;
use self::nogoods::Literal;
use self::propagator::Propagator;
use crate::budget::Meter;
use crate::{Node, Spent, Var};

const CONFLICTS_BEFORE_FIRST_RESTART: u64 = 256;

/// Finds one solution, with restarts, and with no second try of what a symmetry rules out.
pub(super) fn find(network: &Network, meter: &mut Meter) -> Result<Option<Vec<Node>>, Spent> {
    let Some(mut search) = Search::new(network) else { return Ok(None) };
    let (mut conflicts, mut allowed) = (0, CONFLICTS_BEFORE_FIRST_RESTART);
    loop {
        meter.tick(std::mem::take(&mut search.propagator.steps) + network.vars.len())?;
        let Some(var) = search.most_constrained(&network.vars) else {
            return Ok(Some(search.images()));
        };
        let mut state = search.decide(var);
        while state.is_err() {
            conflicts += 1;
            let Some(failed) = search.retract() else { return Ok(None) };
            state = search.refute_with_twins(failed);
        }
        if conflicts >= allowed {
            (conflicts, allowed) = (0, allowed + allowed / 2);
            if search.restart().is_err() {
                return Ok(None);
            }
        }
    }
}

/// Shows `visit` one solution for each distinct image of `answer`, until it breaks.
pub(super) fn for_each(
    network: &Network,
    answer: &[Var],
    meter: &mut Meter,
    visit: &mut dyn FnMut(&[Node]) -> ControlFlow<()>,
) -> Result<(), Spent> {
    let Some(mut search) = Search::new(network) else { return Ok(()) };
    let mut answer = answer.to_vec();
    answer.retain(|var| network.vars.binary_search(var).is_ok());
    answer.sort_unstable();
    loop {
        meter.tick(std::mem::take(&mut search.propagator.steps) + network.vars.len())?;
        // Answer variables are decided first, so the decisions below them only pick a witness.
        let var =
            search.most_constrained(&answer).or_else(|| search.most_constrained(&network.vars));
        let mut consistent = match var {
            Some(var) => search.decide(var).is_ok(),
            None if visit(&search.images()).is_break() => return Ok(()),
            None => {
                let picks_witness = |d: &Decision| answer.binary_search(&d.literal.0).is_err();
                while search.decisions.last().is_some_and(picks_witness) {
                    search.retract();
                }
                false
            }
        };
        while !consistent {
            let Some((var, value)) = search.retract() else { return Ok(()) };
            let propagator = &mut search.propagator;
            consistent =
                propagator.domains.remove(var, value).is_ok() && propagator.propagate().is_ok();
        }
    }
}

struct Search<'a> {
    network: &'a Network<'a>,
    propagator: Propagator<'a>,
    decisions: Vec<Decision>,
    /// The literals refuted on the current branch, each with the number of decisions above it.
    refuted: Vec<(usize, Literal)>,
    is_decided: Vec<bool>,
    /// For each value, how many decisions name it.
    uses: Vec<u32>,
    restarts: u32,
}

struct Decision {
    literal: Literal,
    mark: usize,
}

impl<'a> Search<'a> {
    /// The search at its root, or `None` if propagation alone shows that there is no solution.
    fn new(network: &'a Network<'a>) -> Option<Self> {
        let mut propagator = Propagator::new(network).ok().filter(|_| network.ground_atoms_hold)?;
        propagator.propagate().ok()?;
        Some(Self {
            network,
            propagator,
            decisions: Vec::new(),
            refuted: Vec::new(),
            is_decided: vec![false; network.images.len()],
            uses: vec![0; network.nodes.len()],
            restarts: 0,
        })
    }

    /// The open variable with the fewest values for its weight (dom/wdeg).
    fn most_constrained(&self, vars: &[Var]) -> Option<Var> {
        let (mut best, mut best_size, mut best_weight) = (None, 1.0, 0.0);
        for &var in vars {
            let size = self.propagator.domains.size(var) as f32;
            let weight = self.propagator.weights[var as usize];
            if size > 1.0 && size * best_weight < best_size * weight {
                (best, best_size, best_weight) = (Some(var), size, weight);
            }
        }
        best
    }

    fn decide(&mut self, var: Var) -> Result<(), Wipeout> {
        let domains = &self.propagator.domains;
        // Each restart looks at the values from another starting point.
        let start = match self.restarts {
            0 => 0,
            restarts => (twins::scramble(restarts) >> 32) as u32 % self.network.nodes.len() as u32,
        };
        let value = match self.network.side.filter(|_| self.restarts.is_multiple_of(2)) {
            Some(side) => bits::members(domains.of(var)).min_by_key(|&value| {
                (side.cost(var, self.network.nodes[value as usize]), value.wrapping_sub(start))
            }),
            None => bits::next_member(domains.of(var), start),
        };
        let value = value.ok_or(Wipeout(var))?;
        self.decisions.push(Decision { literal: (var, value), mark: domains.mark() });
        self.is_decided[var as usize] = true;
        self.uses[value as usize] += 1;
        self.propagator.assign(var, value)?;
        self.propagator.propagate()
    }

    /// Undoes the last decision, and returns it.
    fn retract(&mut self) -> Option<Literal> {
        let Decision { literal: (var, value), mark } = self.decisions.pop()?;
        self.propagator.domains.undo(mark);
        self.is_decided[var as usize] = false;
        self.uses[value as usize] -= 1;
        while self.refuted.last().is_some_and(|&(depth, _)| depth > self.decisions.len()) {
            self.refuted.pop();
        }
        Some((var, value))
    }

    /// Rules out a failed literal, and its images under the swaps that fix every decision.
    fn refute_with_twins(&mut self, (var, value): Literal) -> Result<(), Wipeout> {
        let values = match self.uses[value as usize] {
            0 => self.network.twin_values.of(value),
            _ => std::slice::from_ref(&value),
        };
        for &twin in
            self.network.twin_vars.of(var).iter().filter(|&&v| !self.is_decided[v as usize])
        {
            for &other in values.iter().filter(|&&v| v == value || self.uses[v as usize] == 0) {
                if self.propagator.domains.contains(twin, other) {
                    self.refuted.push((self.decisions.len(), (twin, other)));
                    self.propagator.domains.remove(twin, other)?;
                }
            }
        }
        self.propagator.propagate()
    }

    /// Returns to the root, and keeps what the branch has refuted as nogoods.
    fn restart(&mut self) -> Result<(), Wipeout> {
        let branch: Vec<Literal> = self.decisions.iter().map(|decision| decision.literal).collect();
        let refuted = std::mem::take(&mut self.refuted);
        while self.retract().is_some() {}
        self.restarts += 1;
        for (depth, literal) in refuted {
            let clause = [literal].into_iter().chain(branch[..depth].iter().rev().copied());
            self.propagator.nogoods.add(clause.collect(), &mut self.propagator.domains)?;
        }
        self.propagator.propagate()
    }

    /// The solution, once every domain holds one value.
    fn images(&self) -> Vec<Node> {
        let mut images = self.network.images.clone();
        for &var in &self.network.vars {
            if let Some(value) = self.propagator.domains.value(var) {
                images[var as usize] = self.network.nodes[value as usize];
            }
        }
        images
    }
}
