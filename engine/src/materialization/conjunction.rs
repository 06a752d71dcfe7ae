//! Joining atoms that each have facts of their own, on all threads.

use std::ops::ControlFlow;
use std::sync::PoisonError;

use rayon::prelude::*;

use super::fact::Batch;
use super::program::CachedPlan;
use crate::budget::Meter;
use crate::solver::{Join, Plan};
use crate::{Arg, Budget, Node, Pattern, Problem, Spent, Table, Target, UNBOUND, Var, View};

/// A task joins about this many rows of the first atom.
pub(super) const ROWS_PER_TASK: usize = 1 << 14;

/// How much work a step may do.
#[derive(Clone, Copy, Debug)]
pub(super) struct Effort {
    pub budget: Budget,
    /// About how many rows it may make.
    pub rows: u64,
}

impl From<Budget> for Effort {
    fn from(budget: Budget) -> Self {
        Self { budget, rows: u64::MAX }
    }
}

/// Why a step was given up.
#[derive(Clone, Copy, Debug)]
pub(super) enum Halt {
    Spent,
    /// It would make too many rows, or do something else that it may not.
    TooMuch,
}

impl From<Spent> for Halt {
    fn from(_: Spent) -> Self {
        Self::Spent
    }
}

#[derive(Debug, Default)]
pub(super) struct Conjunction<'a> {
    /// Each atom is over the relation that its position numbers.
    pattern: Pattern,
    target: Target<'a>,
    /// The atom from which the join starts.
    lead: Option<u32>,
    /// Where the plan is kept, and the magnitudes for which it must have been made.
    cache: Option<(&'a CachedPlan, (u32, u32))>,
}

impl<'a> Conjunction<'a> {
    pub(super) fn push(
        &mut self,
        args: impl IntoIterator<Item = Arg>,
        facts: impl IntoIterator<Item = View<'a>>,
    ) {
        self.pattern.push(self.target.push(facts), args);
    }

    /// Adds the atom from which the join starts.
    pub(super) fn push_lead(&mut self, args: &[Arg], facts: &'a Table) {
        self.lead = Some(self.pattern.len() as u32);
        self.push(args.iter().copied(), [facts.into()]);
    }

    /// Uses the plan in `cache` for as long as these two sizes keep their magnitude.
    pub(super) fn cache_plan(&mut self, cache: &'a CachedPlan, sizes: [usize; 2]) {
        let [first, second] = sizes.map(|size| (size + 1).ilog(4));
        self.cache = Some((cache, (first, second)));
    }

    fn plan(&self, problem: &Problem) -> Plan {
        let Some((cache, magnitudes)) = self.cache else { return Plan::new(problem, self.lead) };
        let mut cache = cache.lock().unwrap_or_else(PoisonError::into_inner);
        cache.take_if(|(made_for, _)| *made_for != magnitudes);
        cache.get_or_insert_with(|| (magnitudes, Plan::new(problem, self.lead))).1.clone()
    }

    /// Whether propagation beats a join. It reads all facts first, which a few new ones never repay.
    fn is_hard(&self, join: &Join) -> bool {
        self.lead.is_none() && join.is_wide()
    }

    /// Shows `visit` a match for each image of `answer`, until it breaks.
    pub(super) fn for_each(
        &self,
        answer: &[Var],
        budget: Budget,
        visit: impl FnMut(&[Node]) -> ControlFlow<()>,
    ) -> Result<(), Spent> {
        let problem = Problem::new(&self.pattern, &self.target).with_budget(budget);
        let mut join = Join::planned(&problem, self.plan(&problem), answer);
        if self.is_hard(&join) {
            problem.for_each_at_least_once(answer, visit)
        } else {
            join.run(&mut Meter::new(budget), visit)
        }
    }

    /// The first match.
    pub(super) fn first(&self, budget: Budget) -> Result<Option<Vec<Node>>, Spent> {
        let mut found = None;
        self.for_each(&[], budget, |images| {
            found = Some(images.to_vec());
            ControlFlow::Break(())
        })?;
        Ok(found)
    }

    /// The images of the atoms of `head` under all matches.
    pub(super) fn derive(&self, head: &Pattern, effort: Effort) -> Result<Batch, Halt> {
        if self.pattern.len() == 1 {
            return self.derive_by_scan(head, effort);
        }
        let answer: Vec<Var> = head.atoms().flat_map(|atom| atom.vars()).collect();
        let problem = Problem::new(&self.pattern, &self.target).with_budget(effort.budget);
        let plan = self.plan(&problem);
        let mut whole = Join::planned(&problem, plan.clone(), &answer);
        if self.is_hard(&whole) {
            let mut output = Output::new(head, effort);
            problem.for_each_at_least_once(&answer, |images| output.push(images))?;
            return output.finish();
        }
        let run = |join: &mut Join| {
            let mut output = Output::new(head, effort);
            join.run(&mut Meter::new(effort.budget), |images| output.push(images))?;
            output.finish()
        };
        let slices = whole.slices(ROWS_PER_TASK);
        if slices.len() == 1 {
            return run(&mut whole);
        }
        let task = |slice| {
            let mut join = Join::planned(&problem, plan.clone(), &answer);
            join.restrict(slice);
            run(&mut join)
        };
        Ok(concat(slices.into_par_iter().map(task).collect::<Result<_, _>>()?))
    }

    /// One atom needs no join, and the facts that lead need no index.
    fn derive_by_scan(&self, head: &Pattern, effort: Effort) -> Result<Batch, Halt> {
        let atom = self.pattern.atom(0);
        let mut output = Output::new(head, effort);
        let mut meter = Meter::new(effort.budget);
        let mut images = vec![UNBOUND; self.pattern.variables()];
        let mut visit = |row: &[Node]| {
            for (arg, &node) in atom.args.iter().zip(row) {
                if let Arg::Var(var) = *arg {
                    images[var as usize] = node;
                }
            }
            let fits = atom.args.iter().zip(row).all(|(arg, &node)| arg.image(&images) == node);
            if fits && output.push(&images).is_break() {
                return Err(Halt::TooMuch);
            }
            Ok(meter.tick(1)?)
        };
        if self.lead.is_some() {
            self.target.views(0).iter().flat_map(|view| view.rows()).try_for_each(visit)?;
        } else {
            self.target.candidates(atom).try_for_each(|row| visit(&row))?;
        }
        output.finish()
    }
}

pub(super) fn concat(batches: Vec<Batch>) -> Batch {
    let mut all = Batch::default();
    for batch in batches {
        all.append(batch);
    }
    all
}

/// Collects the images of a head, and drops the repeats whenever they might outgrow the rest.
struct Output<'a> {
    head: &'a Pattern,
    /// For each atom.
    cells: Vec<Vec<Node>>,
    /// The most rows that an atom has.
    rows: usize,
    /// At this many, repeats are dropped.
    limit: usize,
    allowed: u64,
    is_overfull: bool,
}

impl<'a> Output<'a> {
    fn new(head: &'a Pattern, effort: Effort) -> Self {
        let limit = effort.rows.clamp(1 << 10, 1 << 21) as usize;
        let cells = vec![Vec::new(); head.len()];
        Self { head, cells, rows: 0, limit, allowed: effort.rows, is_overfull: false }
    }

    #[inline]
    fn push(&mut self, images: &[Node]) -> ControlFlow<()> {
        for (atom, cells) in self.head.atoms().zip(&mut self.cells) {
            cells.extend(atom.args.iter().map(|arg| arg.image(images)));
        }
        self.rows += 1;
        if self.rows < self.limit { ControlFlow::Continue(()) } else { self.drop_repeats() }
    }

    #[cold]
    fn drop_repeats(&mut self) -> ControlFlow<()> {
        self.rows = 0;
        for (atom, cells) in self.head.atoms().zip(&mut self.cells) {
            let table = Table::from_cells(atom.args.len(), std::mem::take(cells));
            self.rows = self.rows.max(table.len());
            *cells = table.into_cells();
        }
        self.limit = self.limit.max(self.rows * 2);
        self.is_overfull = self.rows as u64 / 2 > self.allowed;
        if self.is_overfull { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }

    fn finish(self) -> Result<Batch, Halt> {
        if self.is_overfull {
            return Err(Halt::TooMuch);
        }
        let mut batch = Batch::default();
        for (atom, cells) in self.head.atoms().zip(self.cells) {
            batch.extend(atom.relation, atom.args.len(), cells);
        }
        Ok(batch)
    }
}
