//! `DISTINCT`, `ORDER BY`, `OFFSET` and `LIMIT`.

use std::cmp::Ordering;

use rdfhom_engine::{Node, Spent};
use rdfhom_rdf::functions::Operand;
use smallvec::SmallVec;

use super::operator::{Operator, Plan, Slots};
use crate::context::{Context, Slot};
use crate::expression::Expression;
use crate::row_set::RowSet;

pub(crate) struct Distinct<'a> {
    inner: Plan<'a>,
    slots: Vec<Slot>,
    seen: RowSet,
}

impl<'a> Distinct<'a> {
    pub(crate) fn plan(mut inner: Plan<'a>, slots: Slots) -> Plan<'a> {
        inner.keep_only(&slots);
        let mut shape = inner.shape.clone();
        // Solutions that differ in whether they bind a slot would be alike once that is pinned.
        shape.make_rigid(slots.difference(&inner.shape.certain).copied());
        Plan::new(
            shape,
            Self { inner, slots: slots.into_iter().collect(), seen: RowSet::default() },
        )
    }
}

impl<'a> Operator<'a> for Distinct<'a> {
    fn open(&mut self, context: &mut Context<'a>, row: &[Node]) -> Result<(), Spent> {
        self.seen = RowSet::default();
        self.inner.operator.open(context, row)
    }

    fn next(&mut self, context: &mut Context<'a>, row: &mut [Node]) -> Result<bool, Spent> {
        while self.inner.operator.next(context, row)? {
            if self.seen.insert(self.slots.iter().map(|&slot| context.terms.meaning(row[slot]))).1 {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

pub(crate) struct Slice<'a> {
    inner: Plan<'a>,
    start: usize,
    end: usize,
    position: usize,
    given: Vec<Node>,
}

impl<'a> Slice<'a> {
    pub(crate) fn plan(inner: Plan<'a>, start: usize, end: usize) -> Plan<'a> {
        let mut shape = inner.shape.clone();
        shape.make_rigid(inner.shape.possible.iter().copied());
        shape.estimate = 0;
        Plan::new(shape, Self { inner, start, end, position: 0, given: Vec::new() })
    }
}

impl<'a> Operator<'a> for Slice<'a> {
    fn open(&mut self, context: &mut Context<'a>, row: &[Node]) -> Result<(), Spent> {
        self.position = 0;
        row.clone_into(&mut self.given);
        if self.start < self.end { self.inner.operator.open(context, row) } else { Ok(()) }
    }

    fn next(&mut self, context: &mut Context<'a>, row: &mut [Node]) -> Result<bool, Spent> {
        while self.position.max(self.start) < self.end && self.inner.operator.next(context, row)? {
            self.position += 1;
            if self.position > self.start {
                return Ok(true);
            }
        }
        row.copy_from_slice(&self.given);
        Ok(false)
    }
}

pub(crate) struct Order<'a> {
    inner: Plan<'a>,
    /// Each key, and whether it descends.
    keys: Vec<(Expression<'a>, bool)>,
    /// Only this many of the first rows are wanted.
    limit: usize,
    slots: Vec<Slot>,
    given: Vec<Node>,
    sorted: std::vec::IntoIter<Entry<'a>>,
}

struct Entry<'a> {
    keys: SmallVec<[Option<Operand<'a>>; 1]>,
    /// Ties keep their order of arrival.
    arrival: usize,
    cells: rdfhom_engine::Row,
}

impl<'a> Order<'a> {
    pub(crate) fn plan(
        inner: Plan<'a>,
        keys: Vec<(Expression<'a>, bool)>,
        limit: usize,
    ) -> Plan<'a> {
        let mut shape = inner.shape.clone();
        for (key, _) in &keys {
            let read = key.shape();
            shape.include(&read);
            shape.make_rigid(read.rigid.difference(&inner.shape.certain).copied());
        }
        let slots = inner.shape.possible.iter().copied().collect();
        let sorted = Vec::new().into_iter();
        Plan::new(shape, Self { inner, keys, limit, slots, given: Vec::new(), sorted })
    }

    fn compare(&self, a: &Entry, b: &Entry) -> Ordering {
        for ((ours, theirs), (_, descends)) in a.keys.iter().zip(&b.keys).zip(&self.keys) {
            let order = match (ours, theirs) {
                (Some(ours), Some(theirs)) => ours.order(theirs),
                _ => ours.is_some().cmp(&theirs.is_some()),
            };
            if order.is_ne() {
                return if *descends { order.reverse() } else { order };
            }
        }
        a.arrival.cmp(&b.arrival)
    }
}

impl<'a> Operator<'a> for Order<'a> {
    /// Whenever twice the limit has come together, the worse half goes. That is as good as a heap.
    fn open(&mut self, context: &mut Context<'a>, row: &[Node]) -> Result<(), Spent> {
        row.clone_into(&mut self.given);
        let mut row = row.to_vec();
        let mut entries: Vec<Entry> = Vec::new();
        let mut has_bound = false;
        let last = self.limit.max(1) - 1;
        self.inner.operator.open(context, &row)?;
        for arrival in 0.. {
            if !self.inner.operator.next(context, &mut row)? {
                break;
            }
            let mut entry = Entry { keys: SmallVec::new(), arrival, cells: Default::default() };
            for (key, _) in &mut self.keys {
                entry.keys.push(key.value(context, &row)?);
            }
            if has_bound && self.compare(&entry, &entries[last]).is_gt() {
                continue;
            }
            entry.cells.extend(self.slots.iter().map(|&slot| row[slot]));
            entries.push(entry);
            if entries.len() / 2 > last {
                entries.select_nth_unstable_by(last, |a, b| self.compare(a, b));
                entries.truncate(last + 1);
                has_bound = true;
            }
        }
        entries.sort_unstable_by(|a, b| self.compare(a, b));
        self.sorted = entries.into_iter();
        Ok(())
    }

    fn next(&mut self, context: &mut Context<'a>, row: &mut [Node]) -> Result<bool, Spent> {
        context.meter.tick(1)?;
        let Some(entry) = self.sorted.next() else {
            row.copy_from_slice(&self.given);
            return Ok(false);
        };
        for (&slot, node) in self.slots.iter().zip(entry.cells) {
            row[slot] = node;
        }
        Ok(true)
    }

    fn keep_only(&mut self, needed: &Slots) {
        let mut needed = needed.clone();
        needed.extend(self.keys.iter().flat_map(|(key, _)| key.shape().mentioned));
        self.inner.keep_only(&needed);
    }
}
