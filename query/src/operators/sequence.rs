//! Steps that each extend or refuse the row of the one before.

use rdfhom_engine::{Node, Spent};

use super::operator::{Operator, Plan, Shape, Slots};
use crate::context::Context;

/// It loops where a chain of binary operators would recurse, so its length costs no stack.
pub(crate) struct Sequence<'a> {
    steps: Vec<Plan<'a>>,
    /// How many of the first steps are open.
    depth: usize,
    /// Whether a step calls `BNODE` or its kin.
    is_volatile: bool,
}

impl<'a> Sequence<'a> {
    /// There must be a step.
    pub(crate) fn plan(mut steps: Vec<Plan<'a>>) -> Plan<'a> {
        if steps.len() == 1 {
            return steps.remove(0);
        }
        let mut shape = Shape { estimate: steps[0].shape.estimate, ..Shape::default() };
        for step in steps.iter().map(|step| &step.shape) {
            // A slot that is bound by now is bound whether or not it was at the start.
            let unsettled: Vec<_> = step.rigid.difference(&shape.certain).copied().collect();
            shape.make_rigid(unsettled);
            shape.include(step);
            shape.certain.extend(&step.certain);
            shape.possible.extend(&step.possible);
        }
        let is_volatile = shape.is_volatile;
        Plan::new(shape, Self { steps, depth: 0, is_volatile })
    }
}

impl<'a> Operator<'a> for Sequence<'a> {
    fn open(&mut self, context: &mut Context<'a>, row: &[Node]) -> Result<(), Spent> {
        self.depth = 1;
        self.steps[0].operator.open(context, row)
    }

    fn next(&mut self, context: &mut Context<'a>, row: &mut [Node]) -> Result<bool, Spent> {
        while self.depth > 0 {
            let step = &mut self.steps[self.depth - 1];
            if !step.operator.next(context, row)? {
                self.depth -= 1;
                continue;
            }
            if self.is_volatile && (self.depth == 1 || !step.shape.certain.is_empty()) {
                context.labelled.clear();
            }
            let Some(next) = self.steps.get_mut(self.depth) else { return Ok(true) };
            next.operator.open(context, row)?;
            self.depth += 1;
        }
        Ok(false)
    }

    fn keep_only(&mut self, needed: &Slots) {
        let mut needed = needed.clone();
        for step in self.steps.iter_mut().rev() {
            step.keep_only(&needed);
            needed.extend(&step.shape.mentioned);
        }
    }

    fn finds_graph(&self) -> bool {
        self.steps[0].operator.finds_graph()
    }
}
