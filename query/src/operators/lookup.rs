//! Joins of all kinds: inner, outer and anti. `EXISTS` asks an inner one for its first row.
//!
//! A lookup starts by pinning the variables of its pattern to those of each row, which costs about
//! what it finds. When that proves to cost much more, it tries to evaluate the pattern once into a
//! hash table, with as much work as it has wasted so far. It also tries once the pins are many for
//! the size of the pattern. So it is never far behind the better of the two, and since work is
//! counted and not timed, the order of rows is the same in every run.

use std::hash::{BuildHasher, Hasher};

use foldhash::fast::FixedState;
use hashbrown::HashMap;
use rdfhom_engine::{Node, Row, Spent, UNBOUND};

use super::hash_table::{HashTable, Probe};
use super::operator::{Operator, Plan, Shape, Slots};
use crate::context::{Context, Slot};
use crate::expression::Condition;

/// This many steps of the solver for each row that goes in or comes out are no waste.
const FAIR_STEPS: u64 = 48;

/// A table is first tried when this many steps have been wasted.
const FIRST_TRY: u64 = 256;

/// A pin costs as much as this many rows of a table, however little it finds.
const ROWS_PER_PIN: u64 = 8;

/// A table that is to replace many cheap pins gets this many steps for each row that is expected.
const STEPS_PER_ROW: u64 = 16;

/// The tables for other active graphs and substitutions are dropped when they have this many rows.
const MOST_ROWS_ASIDE: usize = 1 << 24;

/// What becomes of a row and the solutions that agree with it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Combine {
    Join,
    Optional,
    Minus,
}

pub(crate) struct Lookup<'a> {
    combine: Combine,
    inner: Plan<'a>,
    /// What a joined row must meet.
    conditions: Vec<Condition<'a>>,
    /// The conditions that equate a value of the row with one of the pattern, and the side of the latter.
    equalities: Vec<(usize, usize)>,
    graph: Option<Slot>,
    /// The slots that the pattern may bind, and those of them that can be pinned.
    slots: Vec<Slot>,
    pinnable: Vec<Slot>,
    /// All that it reads or writes.
    mentioned: Vec<Slot>,
    /// The slots of the pattern that a row may have bound already.
    keys: Slots,
    /// The row on which the pattern runs.
    own: Vec<Node>,
    /// The slots that were unbound in the current row.
    free: Vec<Slot>,
    source: Source,
    has_matched: bool,
    /// The solutions depend on the active graph and on what `EXISTS` has substituted.
    environment: Row,
    state: State,
    aside: HashMap<Row, State>,
    rows_aside: usize,
}

#[derive(Clone, Copy, Debug)]
enum Source {
    Pinned,
    Table(Probe),
    Exhausted,
    /// The row has been passed on unmatched.
    Done,
}

#[derive(Debug, Default)]
struct State {
    wasted: u64,
    pins: u64,
    /// The waste at which a table was last tried.
    tried_at: u64,
    table: Option<HashTable>,
}

impl<'a> Lookup<'a> {
    /// The step that combines `inner` with rows that may bind the slots `before`.
    pub(crate) fn plan(
        combine: Combine,
        mut inner: Plan<'a>,
        conditions: Vec<Condition<'a>>,
        before: &Slots,
        graph: Option<Slot>,
    ) -> Plan<'a> {
        if combine == Combine::Minus {
            inner.keep_only(before);
        }
        let theirs = &inner.shape;
        let mut shape = Shape { estimate: theirs.estimate, ..Shape::default() };
        shape.include(theirs);
        match combine {
            Combine::Join => shape.certain.clone_from(&theirs.certain),
            Combine::Optional | Combine::Minus => shape.make_rigid(theirs.possible.iter().copied()),
        }
        if combine != Combine::Minus {
            shape.possible.clone_from(&theirs.possible);
        }
        let mut keys: Slots = theirs.possible.intersection(before).copied().collect();
        let own: Slots = theirs.certain.difference(before).copied().collect();
        let mut equalities = Vec::new();
        for (number, condition) in conditions.iter().enumerate() {
            let read = condition.expression.shape();
            shape.include(&read);
            let unsettled: Vec<Slot> = read.rigid.difference(&shape.certain).copied().collect();
            shape.make_rigid(unsettled);
            keys.extend(&read.mentioned);
            equalities.extend(condition.joins(&own, &theirs.possible).map(|side| (number, side)));
        }
        let pinnable = theirs.possible.difference(&theirs.rigid).filter(|_| !theirs.is_volatile);
        let lookup = Self {
            combine,
            conditions,
            equalities,
            graph,
            slots: theirs.possible.iter().copied().collect(),
            // For MINUS, a pin must not hide that a solution leaves the slot unbound.
            pinnable: pinnable
                .filter(|slot| combine != Combine::Minus || theirs.certain.contains(slot))
                .copied()
                .collect(),
            mentioned: theirs.mentioned.iter().copied().collect(),
            keys,
            inner,
            own: Vec::new(),
            free: Vec::new(),
            source: Source::Done,
            has_matched: false,
            environment: Row::new(),
            state: State::default(),
            aside: HashMap::new(),
            rows_aside: 0,
        };
        Plan::new(shape, lookup)
    }

    /// Gives the pattern its environment and nothing else, and takes up what is known there.
    fn reset(&mut self, context: &Context, row: &[Node]) {
        self.own.resize(row.len(), UNBOUND);
        let mut environment = Row::new();
        for &slot in &self.mentioned {
            self.own[slot] = context.substituted[slot];
            if self.own[slot] != UNBOUND {
                environment.extend([slot as Node, self.own[slot]]);
            }
        }
        if let Some(graph) = self.graph {
            self.own[graph] = row[graph];
            environment.push(row[graph]);
        }
        if environment.iter().ne(&self.environment) {
            let state = self.aside.remove(&environment).unwrap_or_default();
            let earlier = std::mem::replace(&mut self.state, state);
            let key = std::mem::replace(&mut self.environment, environment);
            let size = |state: &State| 1 + state.table.as_ref().map_or(0, HashTable::len);
            self.rows_aside = self.rows_aside.saturating_sub(size(&self.state));
            if self.rows_aside > MOST_ROWS_ASIDE {
                self.aside.clear();
                self.rows_aside = 0;
            }
            if earlier.table.is_some() || earlier.wasted > 0 {
                self.rows_aside += size(&earlier);
                self.aside.insert(key, earlier);
            }
        }
    }

    /// Evaluates the pattern into a table, unless that takes more than `steps`.
    fn build(&mut self, context: &mut Context<'a>, steps: u64) -> Result<(), Spent> {
        let limit = context.meter.tighten(steps);
        let mut own = self.own.clone();
        let mut fill = || {
            let mut table = HashTable::default();
            self.inner.operator.open(context, &own)?;
            while self.inner.operator.next(context, &mut own)? {
                context.meter.tick(1)?;
                if let Some(values) = self.hash_values(context, &own, true)? {
                    table.push(&self.slots, &own, values);
                }
            }
            Ok::<_, Spent>(table)
        };
        self.state.table = fill().ok();
        self.state.tried_at = self.state.wasted;
        context.meter.relax(limit)
    }

    /// The hash of one side of the equalities, unless a value is an error and so equals nothing.
    fn hash_values(
        &mut self,
        context: &mut Context<'a>,
        row: &[Node],
        of_pattern: bool,
    ) -> Result<Option<u64>, Spent> {
        let mut hasher = FixedState::default().build_hasher();
        for &(number, side) in &self.equalities {
            let side = if of_pattern { side } else { 1 - side };
            let Some(value) = self.conditions[number].side(side, context, row)? else {
                return Ok(None);
            };
            value.hash_value(&mut hasher);
        }
        Ok(Some(hasher.finish()))
    }

    /// Extends `row` by the next solution that agrees with it.
    fn next_compatible(
        &mut self,
        context: &mut Context<'a>,
        row: &mut [Node],
    ) -> Result<bool, Spent> {
        for &slot in &self.free {
            row[slot] = UNBOUND;
        }
        let must_overlap = self.combine == Combine::Minus;
        match (&mut self.source, &mut self.state.table) {
            (Source::Table(probe), Some(table)) => {
                context.meter.tick(1)?;
                let Some((slots, nodes)) = table.next(probe, &context.terms, row, must_overlap)
                else {
                    return Ok(false);
                };
                for (&slot, &node) in slots.iter().zip(nodes) {
                    if row[slot] == UNBOUND {
                        row[slot] = node;
                    }
                }
                Ok(true)
            }
            (Source::Pinned, _) => {
                while self.inner.operator.next(context, &mut self.own)? {
                    let mut pairs = self.slots.iter().map(|&slot| (row[slot], self.own[slot]));
                    let overlaps = || pairs.clone().any(|(a, b)| a != UNBOUND && b != UNBOUND);
                    if (!must_overlap || overlaps())
                        && pairs.all(|(a, b)| context.terms.are_compatible(a, b))
                    {
                        for &slot in &self.free {
                            row[slot] = self.own[slot];
                        }
                        return Ok(true);
                    }
                    context.meter.tick(1)?;
                }
                Ok(false)
            }
            _ => Ok(false),
        }
    }

    fn next_match(&mut self, context: &mut Context<'a>, row: &mut [Node]) -> Result<bool, Spent> {
        let start = context.meter.steps();
        let mut is_found = false;
        while !is_found && self.next_compatible(context, row)? {
            is_found = true;
            for condition in &mut self.conditions {
                is_found = is_found && condition.holds(context, row)?;
            }
        }
        self.state.wasted =
            (self.state.wasted + context.meter.steps() - start).saturating_sub(FAIR_STEPS);
        Ok(is_found)
    }
}

impl<'a> Operator<'a> for Lookup<'a> {
    fn open(&mut self, context: &mut Context<'a>, row: &[Node]) -> Result<(), Spent> {
        self.reset(context, row);
        self.has_matched = false;
        self.free.clear();
        for &slot in self.slots.iter().filter(|&&slot| row[slot] == UNBOUND) {
            self.free.push(slot);
        }
        let shares = self.free.len() < self.slots.len();
        if self.combine == Combine::Minus && !shares {
            self.source = Source::Exhausted;
            return Ok(());
        }
        // An expression in the pattern must see the spelling that the pattern matches, not that of a pin.
        let can_pin = |lookup: &Self, context: &Context, slot: Slot| {
            row[slot] != UNBOUND
                && lookup.own[slot] == UNBOUND
                && (!context.terms.has_other_spellings(row[slot])
                    || lookup.inner.operator.only_matches())
        };
        if self.state.table.is_none() {
            let is_joined = self.slots.iter().any(|&slot| row[slot] != self.own[slot]);
            let has_pin = self.pinnable.iter().any(|&slot| can_pin(self, context, slot));
            if !has_pin && (is_joined || self.inner.shape.is_volatile) {
                self.build(context, u64::MAX)?;
            } else if self.state.wasted >= FIRST_TRY.max(self.state.tried_at * 4) {
                self.build(context, self.state.wasted)?;
            } else if self.inner.operator.only_matches() {
                let expected = (self.inner.shape.estimate as u64).max(FIRST_TRY);
                self.state.pins += 1;
                if self.state.pins == expected / ROWS_PER_PIN {
                    self.build(context, expected.saturating_mul(STEPS_PER_ROW))?;
                }
            }
        }
        if self.state.table.is_some() {
            let values = self.hash_values(context, row, false)?;
            self.source =
                values.map_or(Source::Exhausted, |values| Source::Table(Probe::new(values)));
            return Ok(());
        }
        for &slot in &self.pinnable {
            if can_pin(self, context, slot) {
                self.own[slot] = row[slot];
            }
        }
        self.source = Source::Pinned;
        let start = context.meter.steps();
        self.inner.operator.open(context, &self.own)?;
        self.state.wasted += context.meter.steps() - start;
        Ok(())
    }

    fn next(&mut self, context: &mut Context<'a>, row: &mut [Node]) -> Result<bool, Spent> {
        if matches!(self.source, Source::Done) {
            return Ok(false);
        }
        let is_found = self.next_match(context, row)?;
        self.has_matched |= is_found;
        if is_found && self.combine != Combine::Minus {
            return Ok(true);
        }
        for &slot in &self.free {
            row[slot] = UNBOUND;
        }
        self.source = Source::Done;
        Ok(self.combine != Combine::Join && !self.has_matched)
    }

    fn keep_only(&mut self, needed: &Slots) {
        self.inner.keep_only(&needed.union(&self.keys).copied().collect());
    }
}
