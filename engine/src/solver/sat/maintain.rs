//! The upkeep of learned clauses, between two restarts: dropping the idle and shortening the good.

use std::cmp::Reverse;

use super::clauses::{ClauseRef, Flag};
use super::formula::Lit;
use super::search::{Search, Unsatisfiable};
use super::trail::Reason;

/// A clause with this much glue at most is kept while memory allows.
const CORE_GLUE: u32 = 2;
/// One with this much is kept while it is used now and then.
const GOOD_GLUE: u32 = 6;
/// Once the learned clauses have this many literals, none is safe.
const MOST_LEARNED: usize = 1 << 24;

impl Search {
    /// Deletes the worse half or more of the learned clauses that have been idle.
    pub(super) fn reduce(&mut self) {
        let clauses = &mut self.propagator.clauses;
        let learned = Vec::from_iter(clauses.iter().filter(|&clause| clauses.glue(clause) > 0));
        let size: usize = learned.iter().map(|&clause| clauses.literals(clause).len()).sum();
        let mut idle = Vec::new();
        for clause in learned {
            let glue = clauses.glue(clause);
            let is_used = clauses.has(clause, Flag::Used);
            let is_good = glue <= GOOD_GLUE && (is_used || clauses.has(clause, Flag::UsedBefore));
            if size > MOST_LEARNED || !(glue <= CORE_GLUE || is_good || is_used) {
                idle.push(clause);
            }
            clauses.set(clause, Flag::UsedBefore, is_used);
            clauses.set(clause, Flag::Used, false);
        }
        idle.sort_by_key(|&clause| Reverse((clauses.glue(clause), clauses.literals(clause).len())));
        for &clause in &idle[..idle.len() * 3 / 4] {
            clauses.set(clause, Flag::Deleted, true);
        }
    }

    /// Frees the deleted clauses and the satisfied ones. All must be propagated, at level zero.
    pub(super) fn collect_garbage(&mut self) {
        let propagator = &mut self.propagator;
        let old = propagator.detach_all();
        propagator.ticks += old.size() as u64 / 4;
        let mut open = Vec::new();
        for clause in old.iter() {
            let literals = old.literals(clause);
            if literals.iter().any(|&lit| propagator.trail.is_true(lit)) {
                continue;
            }
            open.clear();
            open.extend(literals.iter().filter(|&&lit| !propagator.trail.is_false(lit)));
            if let Reason::Clause(moved) = propagator.attach(&open, old.glue(clause)) {
                for flag in [Flag::Used, Flag::UsedBefore, Flag::Vivified] {
                    propagator.clauses.set(moved, flag, old.has(clause, flag));
                }
            }
        }
    }

    /// Shortens good clauses by propagation, for about `ticks`. See Li and others, *Clause
    /// vivification by unit propagation in CDCL SAT solvers* (2020).
    pub(super) fn vivify(&mut self, ticks: u64) -> Result<(), Unsatisfiable> {
        let end = self.propagator.ticks + ticks;
        let clauses = &self.propagator.clauses;
        let mut candidates = Vec::from_iter(clauses.iter().filter(|&clause| {
            (1..=GOOD_GLUE).contains(&clauses.glue(clause)) && !clauses.has(clause, Flag::Vivified)
        }));
        candidates.sort_by_key(|&clause| (clauses.glue(clause), Reverse(clause)));
        for clause in candidates {
            if self.propagator.ticks > end {
                break;
            }
            self.propagator.clauses.set(clause, Flag::Vivified, true);
            let implied = self.implied_part(clause);
            self.propagator.trail.backtrack(0, |_| {});
            let clauses = &mut self.propagator.clauses;
            if implied.len() < clauses.literals(clause).len() {
                clauses.set(clause, Flag::Deleted, true);
                let glue = clauses.glue(clause).min(implied.len() as u32);
                if let Some(shorter) = self.add(&implied, glue)? {
                    self.propagator.clauses.set(shorter, Flag::Vivified, true);
                    self.propagator.clauses.set(shorter, Flag::Used, true);
                }
            }
        }
        Ok(())
    }

    /// Some literals of `clause` that cannot all be false. It leaves decisions on the trail.
    fn implied_part(&mut self, clause: ClauseRef) -> Vec<Lit> {
        let propagator = &mut self.propagator;
        let mut literals = propagator.clauses.literals(clause).to_vec();
        let activity = |lit: &Lit| self.order.activity(lit.var());
        literals.sort_by(|a, b| activity(b).total_cmp(&activity(a)));
        for &lit in &literals {
            if propagator.trail.is_true(lit) {
                let mut implied = self.analysis.blame(propagator, &[!lit]);
                implied.push(lit);
                return implied;
            }
            if !propagator.trail.is_false(lit) {
                propagator.trail.decide(!lit);
                if let Err(conflict) = propagator.propagate() {
                    return self.analysis.blame(propagator, propagator.literals_of(&conflict));
                }
            }
        }
        literals
    }
}
