//! The restricted chase, evaluated semi-naively.
//!
//! Rules that invent nothing run to their fixpoint first. Then one existential rule fires wherever
//! its head does not hold yet, and so on in turn, so that no match waits for ever.

use std::ops::ControlFlow;

use rayon::prelude::*;

use super::Rule;
use super::program::Prepared;
use super::relation::{Collector, Relation};
use crate::budget::Meter;
use crate::solver::Join;
use crate::{Budget, Node, Problem, Spent, Table, Target, Var};

/// Below this many new rows, a round is not worth sharing among threads.
const PARALLEL_ROWS: usize = 8192;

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
    /// These nodes are equal. The caller merges them, and chases again.
    Equalities(Vec<[Node; 2]>),
    /// The allowance is used up. The rule at this position fired last.
    Unfinished(usize),
}

/// Is told of each application: the rule's position, and the images of all its variables.
pub type Observer<'a> = &'a mut (dyn FnMut(usize, &[Node]) + Send);

/// One run of rules over tables.
pub struct Chase<'a> {
    rules: &'a [Rule],
    prepared: Vec<Prepared>,
    relations: Vec<Relation>,
    given: usize,
    /// For each existential rule, the matches of its body that still wait for its turn.
    triggers: Vec<Vec<Vec<Node>>>,
    equalities: Vec<[Node; 2]>,
    /// The rules from here on hold in the given tables already.
    satisfied_from: usize,
    budget: Budget,
    observer: Option<Observer<'a>>,
}

/// What one variant of a rule found in a round.
struct Found {
    rule: usize,
    /// The new rows of each head atom.
    rows: Vec<Collector>,
    /// The matches themselves, where they are needed.
    matches: Vec<Vec<Node>>,
}

impl<'a> Chase<'a> {
    /// Prepares to apply `rules` to `tables`, which must include every relation that they name.
    pub fn new(rules: &'a [Rule], tables: Vec<Table>) -> Self {
        let given = tables.len();
        let mut relations: Vec<Relation> = tables.into_iter().map(Relation::new).collect();
        let prepare = |rule| {
            let prepared = Prepared::new(rule, relations.len() as u32);
            if let Some(steps) = &prepared.steps {
                relations.push(Relation::new(select(
                    &relations[steps.source as usize].delta,
                    &steps.filter,
                )));
            }
            prepared
        };
        Self {
            rules,
            prepared: rules.iter().map(prepare).collect(),
            relations,
            given,
            triggers: vec![Vec::new(); rules.len()],
            equalities: Vec::new(),
            satisfied_from: rules.len(),
            budget: Budget::UNLIMITED,
            observer: None,
        }
    }

    /// Gives up once `budget` is spent.
    #[must_use]
    pub fn with_budget(self, budget: Budget) -> Self {
        Self { budget, ..self }
    }

    /// Promises that the rules from this position on hold in the given tables, to spare a round.
    #[must_use]
    pub fn with_satisfied_from(self, satisfied_from: usize) -> Self {
        Self { satisfied_from, ..self }
    }

    /// Reports each application, in an order in which premises come before conclusions.
    #[must_use]
    pub fn with_observer(self, observer: Option<Observer<'a>>) -> Self {
        Self { observer, ..self }
    }

    /// Applies the rules, and returns the tables. `invent` gives a node that is in none of them.
    pub fn run(
        mut self,
        allowance: &mut Allowance,
        invent: &mut dyn FnMut() -> Node,
    ) -> Result<(Vec<Table>, Stop), Spent> {
        let stop = self.chase(allowance, invent)?;
        Ok((self.relations.into_iter().take(self.given).map(Relation::into_table).collect(), stop))
    }

    fn chase(
        &mut self,
        allowance: &mut Allowance,
        invent: &mut dyn FnMut() -> Node,
    ) -> Result<Stop, Spent> {
        let (mut last_fired, mut first) = (None, true);
        loop {
            loop {
                self.budget.check()?;
                let cap = if last_fired.is_some() { allowance.rows } else { u64::MAX };
                let (added, complete) = self.round(std::mem::take(&mut first), cap)?;
                if let Some(rule) = last_fired {
                    allowance.rows = allowance.rows.saturating_sub(added as u64);
                    if allowance.rows == 0 || !complete {
                        return Ok(Stop::Unfinished(rule));
                    }
                }
                if added == 0 {
                    break;
                }
            }
            if !self.equalities.is_empty() {
                return Ok(Stop::Equalities(std::mem::take(&mut self.equalities)));
            }
            let (start, count) = (last_fired.map_or(0, |rule| rule + 1), self.rules.len());
            let Some(rule) = self.next_to_fire((start..count).chain(0..start))? else {
                return Ok(Stop::Fixpoint);
            };
            if last_fired.is_none_or(|last| rule <= last) {
                let Some(left) = allowance.depth.checked_sub(1) else {
                    return Ok(Stop::Unfinished(rule));
                };
                allowance.depth = left;
            }
            allowance.rows = allowance.rows.saturating_sub(self.fire(rule, invent) as u64);
            last_fired = Some(rule);
        }
    }

    fn target(&self) -> Target<'_> {
        let mut target = Target::default();
        for relation in &self.relations {
            target.push(relation.tables());
            target.push(&relation.old);
            target.push([&relation.delta]);
        }
        target
    }

    /// Matches all rules against what is new. Returns how many rows that added, and whether no rule
    /// had to be cut off at `cap` rows.
    fn round(&mut self, first: bool, cap: u64) -> Result<(usize, bool), Spent> {
        let target = self.target();
        let rules = 0..if first { self.satisfied_from } else { self.rules.len() };
        let variants = rules
            .flat_map(|rule| self.prepared[rule].variants.iter().map(move |body| (rule, body)));
        let can_match = |&(_, body): &(usize, &crate::Pattern)| match body.is_empty() {
            true => first,
            false => body.atoms().all(|atom| !target.tables(atom.relation).is_empty()),
        };
        let work: Vec<_> = variants.filter(can_match).collect();
        let (rules, prepared, budget, observed) =
            (self.rules, &self.prepared, self.budget, self.observer.is_some());
        let evaluate = |&(number, body): &(usize, &crate::Pattern)| {
            let problem = Problem::new(body, &target).with_budget(budget);
            Found::new(number, &rules[number], &prepared[number].frontier, &problem, observed, cap)
        };
        let found: Vec<(Found, bool)> =
            match self.relations.iter().map(|relation| relation.delta.len()).sum() {
                ..PARALLEL_ROWS => work.iter().map(evaluate).collect::<Result<_, _>>()?,
                _ => work.par_iter().map(evaluate).collect::<Result<_, _>>()?,
            };
        let complete = found.iter().all(|&(_, complete)| complete);
        Ok((self.absorb(found.into_iter().map(|(found, _)| found).collect()), complete))
    }

    /// Takes in what a round has found, and returns how many rows are new.
    fn absorb(&mut self, found: Vec<Found>) -> usize {
        let mut cells = vec![Vec::new(); self.relations.len()];
        let mut paths = vec![Vec::new(); self.relations.len()];
        for Found { rule: number, rows, matches } in found {
            let rule = &self.rules[number];
            for (atom, rows) in rule.head.atoms().zip(rows) {
                self.prepared[number]
                    .steps
                    .iter()
                    .for_each(|steps| paths[steps.relation as usize].extend(&rows.cells));
                cells[atom.relation as usize].extend(rows.cells);
            }
            for images in &matches {
                let pairs = rule.equalities.iter().map(|pair| pair.map(|arg| arg.image(images)));
                self.equalities.extend(pairs.filter(|[a, b]| a != b));
                if let Some(observer) =
                    self.observer.as_mut().filter(|_| images.len() >= rule.head.variables())
                {
                    observer(number, images);
                }
            }
            if rule.head.variables() > rule.body.variables() {
                self.triggers[number].extend(
                    matches.into_iter().filter(|images| images.len() < rule.head.variables()),
                );
            }
        }
        for (relation, cells) in self.relations.iter_mut().zip(cells).take(self.given) {
            relation.advance(Table::from_cells(relation.delta.arity(), cells));
        }
        for steps in self.prepared.iter().filter_map(|prepared| prepared.steps.as_ref()) {
            let mut rows = select(&self.relations[steps.source as usize].delta, &steps.filter);
            rows.subtract(&Table::from_cells(
                rows.arity(),
                std::mem::take(&mut paths[steps.relation as usize]),
            ));
            self.relations[steps.relation as usize].advance(rows);
        }
        self.relations[..self.given].iter().map(|relation| relation.delta.len()).sum()
    }

    /// The first of `rules` that has a trigger whose head does not hold. Other triggers are dropped.
    fn next_to_fire(&mut self, rules: impl Iterator<Item = usize>) -> Result<Option<usize>, Spent> {
        for rule in rules {
            let mut triggers = std::mem::take(&mut self.triggers[rule]);
            if triggers.is_empty() {
                continue;
            }
            let (target, Prepared { head, frontier, .. }) = (self.target(), &self.prepared[rule]);
            let key = |images: &Vec<Node>| {
                frontier.iter().map(|&var| images[var as usize]).collect::<Vec<_>>()
            };
            triggers.sort_by_cached_key(key);
            triggers.dedup_by_key(|images| key(images));
            let pinned = frontier.iter().filter(|&&var| (var as usize) < head.variables());
            let problem = pinned
                .clone()
                .fold(Problem::new(head, &target), |problem, &var| problem.with_pin(var, 0));
            let (mut join, mut meter) = (Join::new(&problem, &[]), Meter::new(self.budget));
            let mut active = Vec::new();
            for images in triggers {
                pinned.clone().for_each(|&var| join.repin(var, images[var as usize]));
                if join.first(&mut meter)?.is_none() {
                    active.push(images);
                }
            }
            if !active.is_empty() {
                self.triggers[rule] = active;
                return Ok(Some(rule));
            }
        }
        Ok(None)
    }

    /// Adds the head of `rule` for each of its triggers, and returns how many rows are new.
    fn fire(&mut self, rule: usize, invent: &mut dyn FnMut() -> Node) -> usize {
        let (head, existentials) = (&self.rules[rule].head, self.rules[rule].existentials());
        let mut rows: Vec<_> = head.atoms().map(|atom| Collector::new(atom.args.len())).collect();
        let mut matches = std::mem::take(&mut self.triggers[rule]);
        for images in &mut matches {
            images.extend(existentials.clone().map(|_| invent()));
            head.atoms().zip(&mut rows).for_each(|(atom, rows)| rows.push(atom.image(images)));
        }
        self.absorb(vec![Found { rule, rows, matches }])
    }
}

impl Found {
    /// Evaluates one variant, and says whether it was finished within `cap` rows.
    fn new(
        number: usize,
        rule: &Rule,
        frontier: &[Var],
        problem: &Problem,
        observed: bool,
        cap: u64,
    ) -> Result<(Self, bool), Spent> {
        let invents = !rule.existentials().is_empty();
        let keeps_matches = invents || observed || !rule.equalities.is_empty();
        let head: Vec<_> = rule.head.atoms().filter(|_| !invents).collect();
        let mut rows: Vec<_> = head.iter().map(|atom| Collector::new(atom.args.len())).collect();
        let (mut matches, mut complete) = (Vec::new(), true);
        problem.for_each_at_least_once(frontier, |images| {
            for (atom, rows) in head.iter().zip(&mut rows) {
                rows.push(atom.args.iter().map(|arg| arg.image(images)));
                complete &= (rows.cells.len() / atom.args.len() / 2) as u64 <= cap;
            }
            if keeps_matches {
                matches.push(images.to_vec());
                complete &= matches.len() as u64 / 2 <= cap;
            }
            if complete { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        })?;
        Ok((Self { rule: number, rows, matches }, complete))
    }
}

/// The rows that agree with `filter`. A scan is cheaper than an index that is used once.
fn select(table: &Table, filter: &[Option<Node>]) -> Table {
    let agrees = |row: &&[Node]| {
        row.iter().zip(filter).all(|(&node, wanted)| wanted.is_none_or(|wanted| wanted == node))
    };
    Table::from_cells(table.arity(), table.rows().filter(agrees).flatten().copied().collect())
}
