//! The search for a hard pattern on a small target: backtracking that maintains arc consistency.
//!
//! Branching is binary: a variable takes a value or, once that has failed, loses it. A refuted
//! choice is thus a consequence of the choices above it, and with them makes a nogood.

mod assignment;
mod bits;
mod clique;
mod dense;
mod distinct;
mod domains;
mod learning;
mod network;
mod nogoods;
mod propagator;
mod rivals;
mod team;
mod twins;

use std::ops::ControlFlow;

use self::clique::CliqueSearch;
use self::domains::Wipeout;
use self::learning::Learner;
pub(super) use self::network::Network;
use self::nogoods::Literal;
use self::propagator::Propagator;
use self::team::{Member, Progress, Team};
use crate::budget::Meter;
use crate::{Budget, Node, Spent, Var};

const CONFLICTS_BEFORE_FIRST_RESTART: u64 = 256;

/// Easy problems end within this many turns of one search, which meanwhile learns where the conflicts lie.
const TURNS_ALONE: usize = 8;
const STEPS_PER_TURN: usize = 1 << 15;
const TEAM_SIZE: usize = 8;

/// An enumeration that has found nothing after this much work asks whether there is anything to find.
const STEPS_BEFORE_DOUBT: u64 = 1 << 20;

/// Finds one solution, with restarts, and with no second try of what a symmetry rules out.
pub(super) fn find(network: &Network, budget: Budget) -> Result<Option<Vec<Node>>, Spent> {
    let Some(mut search) = Search::new(network) else { return Ok(None) };
    let root = search.propagator.clone();
    let mut clique = CliqueSearch::new(network, &root);
    if let Some(clique) = clique.take_if(|clique| clique.is_everything(network)) {
        return team::race(vec![Team::new(Box::new(clique), TEAM_SIZE)], budget);
    }
    if let ControlFlow::Break(found) = search.go_alone(budget)? {
        return Ok(found);
    }
    let learner = Learner::new(network, root);
    // A search that has not failed yet has nothing to share.
    while search.conflicts == 0 && search.restarts == 0 && !learner.is_structured() {
        if let ControlFlow::Break(found) = search.go_alone(budget)? {
            return Ok(found);
        }
    }
    let mut teams = match dense::search(network) {
        // Forward checking can be exponentially worse, so this search stays in the race.
        Some(dense) => vec![Team::new(Box::new(search), 1), Team::new(dense, TEAM_SIZE - 1)],
        None if learner.is_structured() => vec![Team::new(Box::new(search), 2)],
        None => vec![Team::new(Box::new(search), TEAM_SIZE)],
    };
    teams.extend(clique.map(|clique| Team::new(Box::new(clique), 1)));
    teams.push(Team::new(Box::new(learner), 1));
    team::race(teams, budget)
}

/// Finds one solution by learning alone. It fails as if spent where the formula would be too large.
pub(super) fn learn(network: &Network, budget: Budget) -> Result<Option<Vec<Node>>, Spent> {
    let Some(search) = Search::new(network) else { return Ok(None) };
    team::race(vec![Team::new(Box::new(Learner::new(network, search.propagator)), 1)], budget)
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
    let mut doubt = Some(meter.steps() + STEPS_BEFORE_DOUBT);
    loop {
        meter.tick(std::mem::take(&mut search.propagator.steps) + network.vars.len())?;
        if doubt.take_if(|steps| meter.steps() > *steps).is_some() {
            let Some(images) = find(network, meter.budget())? else { return Ok(()) };
            if answer.is_empty() {
                _ = visit(&images);
                return Ok(());
            }
        }
        // Answer variables are decided first, so the decisions below them only pick a witness.
        let var =
            search.most_constrained(&answer).or_else(|| search.most_constrained(&network.vars));
        let mut consistent = match var {
            Some(var) => search.decide(var).is_ok(),
            None if visit(&search.propagator.images()).is_break() => return Ok(()),
            None => {
                doubt = None;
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

#[derive(Clone)]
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
    conflicts: u64,
    conflicts_allowed: u64,
    /// This many decisions are never undone, for other searches have their alternatives.
    floor: usize,
}

#[derive(Clone)]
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
            conflicts: 0,
            conflicts_allowed: CONFLICTS_BEFORE_FIRST_RESTART,
            floor: 0,
        })
    }

    /// Takes some turns before any team is formed, and breaks with the answer if there is one.
    fn go_alone(&mut self, budget: Budget) -> Result<ControlFlow<Option<Vec<Node>>>, Spent> {
        for _ in 0..TURNS_ALONE {
            budget.check()?;
            match self.take_turn() {
                Progress::Found(images) => return Ok(ControlFlow::Break(Some(images))),
                Progress::Exhausted => return Ok(ControlFlow::Break(None)),
                Progress::Paused | Progress::Withdrawn => {}
            }
        }
        Ok(ControlFlow::Continue(()))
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
        let is_open = self.decisions.len() > self.floor;
        let Decision { literal: (var, value), mark } = self.decisions.pop_if(|_| is_open)?;
        self.propagator.domains.undo(mark);
        self.is_decided[var as usize] = false;
        self.uses[value as usize] -= 1;
        while self.refuted.last().is_some_and(|&(depth, _)| depth > self.decisions.len()) {
            self.refuted.pop();
        }
        Some((var, value))
    }

    /// Backtracks until `state` is consistent, and says whether it could be made so.
    fn recover(&mut self, mut state: Result<(), Wipeout>) -> bool {
        while state.is_err() {
            self.conflicts += 1;
            let Some(failed) = self.retract() else { return false };
            state = self.refute_with_twins(failed);
        }
        true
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

    /// Returns to the floor, and keeps what the branch has refuted as nogoods.
    fn restart(&mut self) -> Result<(), Wipeout> {
        let branch: Vec<Literal> = self.decisions.iter().map(|decision| decision.literal).collect();
        let mut refuted = std::mem::take(&mut self.refuted);
        refuted.retain(|&(depth, _)| depth > self.floor);
        while self.retract().is_some() {}
        self.restarts += 1;
        for (depth, literal) in refuted {
            let clause = [literal].into_iter().chain(branch[..depth].iter().rev().copied());
            self.propagator.nogoods.add(clause.collect(), &mut self.propagator.domains)?;
        }
        self.propagator.propagate()
    }
}

impl Member for Search<'_> {
    fn take_turn(&mut self) -> Progress {
        self.propagator.steps = 0;
        while self.propagator.steps < STEPS_PER_TURN {
            self.propagator.steps += self.network.vars.len() / 4;
            let Some(var) = self.most_constrained(&self.network.vars) else {
                return Progress::Found(self.propagator.images());
            };
            let state = self.decide(var);
            if !self.recover(state) {
                return Progress::Exhausted;
            }
            if self.conflicts >= self.conflicts_allowed {
                (self.conflicts, self.conflicts_allowed) =
                    (0, self.conflicts_allowed + self.conflicts_allowed / 2);
                if self.restart().is_err() {
                    return Progress::Exhausted;
                }
            }
        }
        Progress::Paused
    }

    fn open_depth(&self) -> Option<usize> {
        (self.decisions.len() > self.floor).then_some(self.floor)
    }

    /// This search keeps its first open decision for good, and the other goes on as if that had failed.
    fn split<'s>(&mut self) -> Option<Box<dyn Member + 's>>
    where
        Self: 's,
    {
        let (depth, mut other) = (self.open_depth()?, self.clone());
        self.floor += 1;
        while other.decisions.len() > depth + 1 {
            other.retract();
        }
        other.recover(Err(Wipeout(0))).then(|| Box::new(other) as _)
    }
}
