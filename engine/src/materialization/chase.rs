//! The restricted chase.
//!
//! Modules and the rules that invent nothing run to their fixpoint first, stratum by stratum. Then
//! one existential rule fires wherever its head does not hold yet, and so on in turn, so that no
//! match waits for ever.

use std::sync::Arc;

use rayon::prelude::*;

use super::agenda::Work;
use super::conjunction::{Effort, Halt, ROWS_PER_TASK, concat};
use super::host::Host;
use super::shape::Shape;
use super::state::Materialization;
use crate::{Budget, Spent};

/// About how many new facts it takes to match the cost of planning a join.
const COST_OF_A_PLAN: usize = 64;

/// What a chase that may never end is still allowed. It is used up as the chase goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Allowance {
    /// How many times each existential rule gets its turn.
    pub depth: u64,
    /// How many rows may be added from the first invented node on.
    pub rows: u64,
}

impl Allowance {
    /// For a chase that is known to end.
    pub const UNLIMITED: Self = Self { depth: u64::MAX, rows: u64::MAX };
}

impl Default for Allowance {
    fn default() -> Self {
        Self { depth: 1000, rows: 10_000_000 }
    }
}

/// Why a chase stopped.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Stop {
    /// Every rule is satisfied.
    Fixpoint,
    /// The allowance is used up. The rule of this name fired last.
    Unfinished(String),
    /// The host has seen enough.
    Enough,
}

impl Materialization {
    /// Draws all consequences, or as many as the allowance permits.
    pub fn run(
        &mut self,
        host: &mut dyn Host,
        allowance: &mut Allowance,
        budget: Budget,
    ) -> Result<Stop, Spent> {
        let mut last_fired = None;
        match self.chase(host, allowance, budget, &mut last_fired) {
            Ok(()) => {
                self.agenda.rest();
                Ok(Stop::Fixpoint)
            }
            Err(Halt::Spent) => Err(Spent),
            Err(Halt::TooMuch) if host.has_seen_enough() => Ok(Stop::Enough),
            Err(Halt::TooMuch) => {
                let name = last_fired.map(|rule| &self.program.versions[rule as usize].rule.name);
                Ok(Stop::Unfinished(name.cloned().unwrap_or_default()))
            }
        }
    }

    fn chase(
        &mut self,
        host: &mut dyn Host,
        allowance: &mut Allowance,
        budget: Budget,
        last_fired: &mut Option<u32>,
    ) -> Result<(), Halt> {
        let mut unlimited = u64::MAX;
        loop {
            let rows_left = if last_fired.is_some() { &mut allowance.rows } else { &mut unlimited };
            self.saturate(host, rows_left, budget)?;
            let effort = Effort { budget, rows: *rows_left };
            let start = last_fired.map_or(0, |rule| rule + 1);
            let (rule, triggers) = loop {
                budget.check()?;
                let Some(rule) = self.agenda.next_existential(start) else { return Ok(()) };
                let triggers = self.active_triggers(rule, effort)?;
                if !triggers.is_empty() {
                    break (rule, triggers);
                }
            };
            if last_fired.replace(rule).is_none_or(|last| rule <= last) {
                allowance.depth = allowance.depth.checked_sub(1).ok_or(Halt::TooMuch)?;
            }
            spend(&mut allowance.rows, self.fire(rule, &triggers, host))?;
        }
    }

    /// Runs all that invents nothing to its fixpoint. A module works best on large batches, so it
    /// goes first, and then waits until the rules are done.
    fn saturate(
        &mut self,
        host: &mut dyn Host,
        rows_left: &mut u64,
        budget: Budget,
    ) -> Result<(), Halt> {
        loop {
            for number in 0..self.modules.len() {
                while let Some(added) = self.apply_module(number, host, budget)? {
                    spend(rows_left, added)?;
                }
            }
            let mut stratum = self.agenda.next_stratum();
            if stratum.is_empty() && self.modules.iter().flatten().all(|other| other.new.is_empty())
            {
                return Ok(());
            }
            while !stratum.is_empty() {
                budget.check()?;
                let is_transitive = |rule: &mut u32| {
                    matches!(self.program.versions[*rule as usize].shape, Shape::Transitive { .. })
                };
                let transitive: Vec<u32> = stratum.extract_if(.., is_transitive).collect();
                let effort = Effort { budget, rows: *rows_left };
                spend(rows_left, self.apply_joins(&stratum, effort, host)?)?;
                if host.has_seen_enough() {
                    return Err(Halt::TooMuch);
                }
                for rule in transitive {
                    spend(rows_left, self.apply_transitive(rule, effort, host)?)?;
                }
                stratum = self.agenda.next_stratum();
            }
        }
    }

    /// Returns how many facts the module added, or `None` if it had nothing to do.
    fn apply_module(
        &mut self,
        number: usize,
        host: &mut dyn Host,
        budget: Budget,
    ) -> Result<Option<usize>, Spent> {
        let slot = &mut self.modules[number];
        let Some(mut installed) = slot.take_if(|own| !own.new.is_empty() || own.module.has_work())
        else {
            return Ok(None);
        };
        let relation = installed.relation;
        let mut new = std::mem::take(&mut installed.new);
        if !self.equalities.is_empty() {
            for table in &mut new {
                if !table.rows().all(|row| self.is_current(relation, row)) {
                    Arc::make_mut(table).retain(|row| self.is_current(relation, row));
                }
            }
        }
        let derived = installed.module.apply(self.relation(relation), &new, budget)?;
        drop(new);
        let added = self.commit([(relation, derived)], host);
        self.modules[number] = Some(installed);
        Ok(Some(added))
    }

    /// Applies those of `rules` that are due side by side, and returns how many facts that added.
    pub(super) fn apply_joins(
        &mut self,
        rules: &[u32],
        effort: Effort,
        host: &mut dyn Host,
    ) -> Result<usize, Halt> {
        let work = self.take_work(rules);
        let size: usize = self.relations.iter().map(|relation| relation.len()).sum();
        let cost = |(_, work): &(u32, Work)| match work {
            Work::Everything => COST_OF_A_PLAN + size / 4,
            Work::Deltas(deltas) => {
                deltas.iter().map(|(_, delta)| COST_OF_A_PLAN + delta.len()).sum()
            }
        };
        let apply = |(rule, work): &(u32, Work)| {
            effort.budget.check()?;
            self.apply(*rule, work, effort)
        };
        let batches = if work.len() > 1 && work.iter().map(cost).sum::<usize>() > ROWS_PER_TASK {
            work.par_iter().map(apply).collect::<Result<_, _>>()?
        } else {
            work.iter().map(apply).collect::<Result<_, _>>()?
        };
        drop(work);
        Ok(self.commit(concat(batches).into_tables(), host))
    }
}

fn spend(rows_left: &mut u64, added: usize) -> Result<(), Halt> {
    *rows_left = rows_left.saturating_sub(added as u64);
    if *rows_left == 0 { Err(Halt::TooMuch) } else { Ok(()) }
}
