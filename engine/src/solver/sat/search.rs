//! Conflict-driven clause learning.

use super::analyze::Analysis;
use super::clauses::{ClauseRef, Flag};
use super::formula::{Formula, Lit};
use super::order::Order;
use super::phases::Phases;
use super::propagate::{Conflict, Propagator};
use super::restarts::Restarts;
use super::trail::Reason;
use super::walk::Walk;

const CONFLICTS_PER_REDUCTION: u64 = 300;
const CONFLICTS_PER_REPHASING: u64 = 500;
/// No walk or vivification takes longer, so that a budget is checked often enough.
const LONGEST_DETOUR: u64 = 5_000_000;

/// The formula has no model.
#[derive(Clone, Copy, Debug)]
pub(in crate::solver) struct Unsatisfiable;

/// Something that is done again after more and more conflicts.
#[derive(Debug, Default)]
struct Chore {
    times: u64,
    conflicts: u64,
    ticks: u64,
}

impl Chore {
    /// Notes that it is done now, and returns the work since the last time.
    fn note(&mut self, conflicts: u64, ticks: u64) -> u64 {
        self.times += 1;
        self.conflicts = conflicts;
        ticks - std::mem::replace(&mut self.ticks, ticks)
    }
}

#[derive(Debug)]
pub(super) struct Search {
    pub propagator: Propagator,
    pub analysis: Analysis,
    pub order: Order,
    pub restarts: Restarts,
    phases: Phases,
    /// Absent if there are at-most-one constraints, which a walk does not see.
    walk: Option<Walk>,
    pub conflicts: u64,
    reduction: Chore,
    rephasing: Chore,
}

impl Search {
    /// A search that decides the variables that are `wanted`.
    pub(super) fn new(
        formula: Formula,
        wanted: impl Iterator<Item = usize>,
    ) -> Result<Self, Unsatisfiable> {
        let Formula { variables, clauses, exclusions } = formula;
        let can_walk = exclusions.len() == 0;
        let mut search = Self {
            propagator: Propagator::new(variables, exclusions),
            analysis: Analysis::new(variables),
            order: Order::new(variables),
            restarts: Restarts::new(),
            phases: Phases::new(variables),
            walk: None,
            conflicts: 0,
            reduction: Chore::default(),
            rephasing: Chore::default(),
        };
        for var in wanted {
            search.order.insert(var);
        }
        for clause in clauses.iter() {
            search.add(clause, 0)?;
        }
        search.walk = can_walk.then(|| Walk::new(variables, clauses));
        Ok(search)
    }

    /// Adds a clause at level zero, and returns where it is kept, if among the long ones.
    pub(super) fn add(
        &mut self,
        literals: &[Lit],
        glue: u32,
    ) -> Result<Option<ClauseRef>, Unsatisfiable> {
        let trail = &mut self.propagator.trail;
        if literals.iter().any(|&lit| trail.is_true(lit)) {
            return Ok(None);
        }
        let open = Vec::from_iter(literals.iter().copied().filter(|&lit| !trail.is_false(lit)));
        match *open {
            [] => Err(Unsatisfiable),
            [unit] => {
                trail.assign(unit, Reason::None);
                self.propagator.propagate().map(|()| None).map_err(|_| Unsatisfiable)
            }
            _ => match self.propagator.attach(&open, glue) {
                Reason::Clause(clause) => Ok(Some(clause)),
                _ => Ok(None),
            },
        }
    }

    /// Searches until it has a model, or has done `ticks` of work in all.
    pub(super) fn run(&mut self, ticks: u64) -> Result<Option<Vec<bool>>, Unsatisfiable> {
        loop {
            while let Err(conflict) = self.propagator.propagate() {
                self.learn(conflict)?;
            }
            if self.propagator.ticks >= ticks {
                return Ok(None);
            }
            if self.restarts.is_due(self.propagator.ticks) {
                self.backtrack(0);
            }
            self.do_chores()?;
            let trail = &mut self.propagator.trail;
            let Some(var) = std::iter::from_fn(|| self.order.pop()).find(|&var| trail.is_open(var))
            else {
                self.backtrack(0);
                for lit in &self.propagator.trail.literals {
                    self.phases.saved[lit.var()] = lit.is_positive();
                }
                return Ok(Some(self.phases.saved.clone()));
            };
            trail.decide(self.phases.choose(var, self.restarts.is_stable));
            self.propagator.ticks += 4;
        }
    }

    fn learn(&mut self, conflict: Conflict) -> Result<(), Unsatisfiable> {
        let trail = &self.propagator.trail;
        let &last_decision = trail.decisions.last().ok_or(Unsatisfiable)?;
        if self.restarts.is_stable {
            self.phases.offer(&trail.literals[..last_decision]);
        }
        let level = self.analysis.run(&mut self.propagator, conflict);
        self.conflicts += 1;
        self.restarts.note_conflict(self.analysis.glue);
        self.order.bump(&self.analysis.involved, if self.restarts.is_stable { 0.95 } else { 0.92 });
        self.backtrack(level);
        let reason = self.propagator.attach(&self.analysis.learned, self.analysis.glue);
        if let Reason::Clause(clause) = reason {
            self.propagator.clauses.set(clause, Flag::UsedBefore, true);
        }
        self.propagator.trail.assign(self.analysis.learned[0], reason);
        Ok(())
    }

    fn backtrack(&mut self, level: u32) {
        self.propagator.trail.backtrack(level, |lit| {
            self.phases.saved[lit.var()] = lit.is_positive();
            self.order.insert(lit.var());
        });
    }

    fn do_chores(&mut self) -> Result<(), Unsatisfiable> {
        let Chore { times, conflicts, .. } = self.reduction;
        if self.conflicts - conflicts > CONFLICTS_PER_REDUCTION * (16 + 4 * times).isqrt() {
            self.backtrack(0);
            let work = self.reduction.note(self.conflicts, self.propagator.ticks);
            self.reduce();
            self.vivify(LONGEST_DETOUR.min(work / 6))?;
            self.collect_garbage();
        }
        let Chore { times, conflicts, .. } = self.rephasing;
        if self.conflicts - conflicts > CONFLICTS_PER_REPHASING * (times + 1) {
            self.backtrack(0);
            let work = self.rephasing.note(self.conflicts, self.propagator.ticks);
            self.rephase(LONGEST_DETOUR.min(work / 8));
        }
        Ok(())
    }

    /// Starts afresh from the best assignment so far or, now and then, from a uniform one.
    fn rephase(&mut self, ticks: u64) {
        let mut values = self.phases.take_best();
        match self.rephasing.times % 6 {
            2 => values.fill(false),
            5 => values.fill(true),
            _ => {}
        }
        if let Some(walk) = &mut self.walk {
            values = walk.run(values, ticks);
            self.propagator.ticks += ticks;
        }
        self.phases.reset(values);
    }
}
