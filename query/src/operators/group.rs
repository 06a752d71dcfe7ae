//! `GROUP BY`, by hashing.

use rdfhom_engine::{Node, Spent, UNBOUND};
use rdfhom_rdf::functions::Operand;

use super::aggregate::{Aggregate, Argument};
use super::operator::{Operator, Plan, Shape};
use crate::context::{Context, Slot};
use crate::row_set::RowSet;

pub(crate) struct Group<'a> {
    inner: Plan<'a>,
    keys: Vec<Slot>,
    aggregates: Vec<Aggregate<'a>>,
    /// The keys of each group, as its first solution spells them.
    cells: Vec<Node>,
    /// The groups still to hand out.
    remaining: std::ops::Range<usize>,
    /// The number of solutions, if that is all there is to know and an index has told it.
    count: Option<usize>,
    given: Vec<Node>,
}

impl<'a> Group<'a> {
    pub(crate) fn plan(
        inner: Plan<'a>,
        keys: Vec<Slot>,
        aggregates: Vec<Aggregate<'a>>,
    ) -> Plan<'a> {
        let theirs = &inner.shape;
        let mut shape = Shape::default();
        shape.include(theirs);
        shape.certain.extend(keys.iter().filter(|key| theirs.certain.contains(key)));
        shape.possible.extend(&keys);
        for aggregate in &aggregates {
            shape.possible.insert(aggregate.slot);
            if let Argument::Expression(expression) = &aggregate.argument {
                shape.include(&expression.shape());
            }
        }
        shape.mentioned.extend(&shape.possible);
        // Pinning a key that every solution binds just picks one group.
        let mut rigid = shape.mentioned.clone();
        rigid.retain(|slot| !shape.certain.contains(slot) || theirs.rigid.contains(slot));
        shape.make_rigid(rigid);
        let (cells, given) = Default::default();
        Plan::new(
            shape,
            Self { inner, keys, aggregates, cells, remaining: 0..0, count: None, given },
        )
    }

    fn add_group(&mut self, row: &[Node]) {
        self.cells.extend(self.keys.iter().map(|&key| row[key]));
        self.remaining.end += 1;
        for aggregate in &mut self.aggregates {
            aggregate.add_group();
        }
    }
}

impl<'a> Operator<'a> for Group<'a> {
    fn open(&mut self, context: &mut Context<'a>, row: &[Node]) -> Result<(), Spent> {
        row.clone_into(&mut self.given);
        self.cells.clear();
        self.remaining = 0..0;
        for aggregate in &mut self.aggregates {
            aggregate.clear();
        }
        let is_certain = |slot| self.inner.shape.certain.contains(&slot);
        let only_counts = self.aggregates.iter().all(|aggregate| aggregate.counts_all(is_certain));
        if self.keys.is_empty() {
            self.add_group(row);
            self.count = if only_counts { self.inner.operator.count(row) } else { None };
            if self.count.is_some() {
                return Ok(());
            }
        }
        let mut row = row.to_vec();
        let mut groups = RowSet::default();
        let mut group = 0;
        self.inner.operator.open(context, &row)?;
        while self.inner.operator.next(context, &mut row)? {
            // The solver often yields the solutions of one group together.
            let key = self.keys.iter().map(|&key| row[key]);
            let current = self.cells.get(group * self.keys.len()..(group + 1) * self.keys.len());
            if !current.is_some_and(|current| key.clone().zip(current).all(|(a, &b)| a == b)) {
                let is_new;
                (group, is_new) = groups.insert(key.map(|node| context.terms.meaning(node)));
                if is_new {
                    self.add_group(&row);
                }
            }
            for aggregate in &mut self.aggregates {
                if only_counts {
                    aggregate.count(group);
                } else {
                    aggregate.add(group, context, &row)?;
                }
            }
        }
        Ok(())
    }

    fn next(&mut self, context: &mut Context<'a>, row: &mut [Node]) -> Result<bool, Spent> {
        context.meter.tick(1)?;
        let Some(group) = self.remaining.next() else {
            row.copy_from_slice(&self.given);
            return Ok(false);
        };
        for (&key, &node) in self.keys.iter().zip(&self.cells[group * self.keys.len()..]) {
            row[key] = node;
        }
        for aggregate in &mut self.aggregates {
            let result = self.count.map(Operand::from).or_else(|| aggregate.result(group));
            row[aggregate.slot] =
                result.map_or(UNBOUND, |value| context.terms.intern(&value.term()));
        }
        Ok(true)
    }
}
