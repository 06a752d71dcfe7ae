//! `VALUES`, `UNION`, `FILTER` and `BIND`.

use rdfhom_engine::{Node, Spent, UNBOUND};

use super::operator::{Operator, Plan, Shape, Slots};
use crate::context::{Context, Slot};
use crate::expression::{Condition, Expression};

pub(crate) struct Values {
    slots: Vec<Slot>,
    rows: Vec<Vec<Node>>,
    /// What the slots held when it was opened.
    given: Vec<Node>,
    position: usize,
}

impl Values {
    pub(crate) fn plan<'a>(slots: Vec<Slot>, rows: Vec<Vec<Node>>) -> Plan<'a> {
        let mut shape = Shape::binding(slots.iter().copied().collect(), rows.len());
        for (column, slot) in slots.iter().enumerate() {
            if rows.iter().any(|row| row[column] == UNBOUND) {
                shape.certain.remove(slot);
            }
        }
        Plan::new(shape, Self { slots, rows, given: Vec::new(), position: 0 })
    }

    /// The one solution that binds nothing.
    pub(crate) fn unit<'a>() -> Plan<'a> {
        Self::plan(Vec::new(), vec![Vec::new()])
    }
}

impl<'a> Operator<'a> for Values {
    fn open(&mut self, _: &mut Context<'a>, row: &[Node]) -> Result<(), Spent> {
        self.given.clear();
        self.given.extend(self.slots.iter().map(|&slot| row[slot]));
        self.position = 0;
        Ok(())
    }

    fn next(&mut self, context: &mut Context<'a>, row: &mut [Node]) -> Result<bool, Spent> {
        while let Some(ours) = self.rows.get(self.position) {
            self.position += 1;
            context.meter.tick(1)?;
            if ours.iter().zip(&self.given).all(|(&a, &b)| context.terms.are_compatible(a, b)) {
                for ((&slot, &ours), &given) in self.slots.iter().zip(ours).zip(&self.given) {
                    row[slot] = if given == UNBOUND { ours } else { given };
                }
                return Ok(true);
            }
        }
        for (&slot, &given) in self.slots.iter().zip(&self.given) {
            row[slot] = given;
        }
        Ok(false)
    }
}

pub(crate) struct Union<'a> {
    branches: Vec<Plan<'a>>,
    current: usize,
}

impl<'a> Union<'a> {
    /// There must be a branch.
    pub(crate) fn plan(branches: Vec<Plan<'a>>) -> Plan<'a> {
        let mut shape = Shape { certain: branches[0].shape.certain.clone(), ..Shape::default() };
        for branch in branches.iter().map(|branch| &branch.shape) {
            shape.certain.retain(|slot| branch.certain.contains(slot));
            shape.possible.extend(&branch.possible);
            shape.rigid.extend(&branch.rigid);
            shape.include(branch);
            shape.estimate = shape.estimate.saturating_add(branch.estimate);
        }
        Plan::new(shape, Self { branches, current: 0 })
    }
}

impl<'a> Operator<'a> for Union<'a> {
    fn open(&mut self, context: &mut Context<'a>, row: &[Node]) -> Result<(), Spent> {
        self.current = 0;
        self.branches[0].operator.open(context, row)
    }

    fn next(&mut self, context: &mut Context<'a>, row: &mut [Node]) -> Result<bool, Spent> {
        while !self.branches[self.current].operator.next(context, row)? {
            self.current += 1;
            let Some(branch) = self.branches.get_mut(self.current) else { return Ok(false) };
            branch.operator.open(context, row)?;
        }
        Ok(true)
    }

    fn keep_only(&mut self, needed: &Slots) {
        for branch in &mut self.branches {
            branch.keep_only(needed);
        }
    }

    fn finds_graph(&self) -> bool {
        self.branches.iter().all(|branch| branch.operator.finds_graph())
    }
}

pub(crate) struct Filter<'a> {
    condition: Condition<'a>,
    is_fresh: bool,
}

impl<'a> Filter<'a> {
    pub(crate) fn plan(condition: Condition<'a>) -> Plan<'a> {
        let shape = condition.expression.shape();
        Plan::new(shape, Self { condition, is_fresh: false })
    }
}

impl<'a> Operator<'a> for Filter<'a> {
    fn open(&mut self, _: &mut Context<'a>, _: &[Node]) -> Result<(), Spent> {
        self.is_fresh = true;
        Ok(())
    }

    fn next(&mut self, context: &mut Context<'a>, row: &mut [Node]) -> Result<bool, Spent> {
        Ok(std::mem::take(&mut self.is_fresh) && self.condition.holds(context, row)?)
    }
}

pub(crate) struct Extend<'a> {
    slot: Slot,
    expression: Expression<'a>,
    /// What the slot held when it was opened. Only `EXISTS` can have put a term there.
    given: Node,
    is_fresh: bool,
}

impl<'a> Extend<'a> {
    pub(crate) fn plan(slot: Slot, expression: Expression<'a>) -> Plan<'a> {
        let mut shape = expression.shape();
        shape.make_rigid([slot]);
        shape.possible.insert(slot);
        Plan::new(shape, Self { slot, expression, given: UNBOUND, is_fresh: false })
    }
}

impl<'a> Operator<'a> for Extend<'a> {
    fn open(&mut self, _: &mut Context<'a>, row: &[Node]) -> Result<(), Spent> {
        self.given = row[self.slot];
        self.is_fresh = true;
        Ok(())
    }

    fn next(&mut self, context: &mut Context<'a>, row: &mut [Node]) -> Result<bool, Spent> {
        if !std::mem::take(&mut self.is_fresh) {
            row[self.slot] = self.given;
            return Ok(false);
        }
        let node = self.expression.node(context, row)?;
        if self.given == UNBOUND {
            row[self.slot] = node;
        }
        Ok(context.terms.are_compatible(node, self.given))
    }
}
