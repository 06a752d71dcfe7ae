//! `GRAPH`.

use rdfhom_engine::{Node, Spent, UNBOUND};

use super::operator::{Operator, Place, Plan, Slots};
use crate::context::{Context, Slot};

/// Evaluates a pattern in named graphs. The pattern reads the active graph from a slot of its own,
/// for the variable that names the graph is not in its scope.
pub(crate) struct InGraph<'a> {
    name: Place,
    active: Slot,
    inner: Plan<'a>,
    /// The graphs still to try. `UNBOUND` leaves it to the pattern to find them.
    graphs: &'a [Node],
    is_open: bool,
    /// Whether this operator has bound the name in the current solution.
    has_named: bool,
}

impl<'a> InGraph<'a> {
    pub(crate) fn plan(name: Place, active: Slot, inner: Plan<'a>) -> Plan<'a> {
        let mut shape = inner.shape.clone();
        shape.mentioned.insert(active);
        for slots in [&mut shape.certain, &mut shape.possible, &mut shape.mentioned] {
            slots.extend(name.slot());
        }
        Plan::new(
            shape,
            Self { name, active, inner, graphs: &[], is_open: false, has_named: false },
        )
    }
}

impl<'a> Operator<'a> for InGraph<'a> {
    fn open(&mut self, context: &mut Context<'a>, row: &[Node]) -> Result<(), Spent> {
        let all = context.terms.closure.graph_names();
        self.graphs = match self.name.read(row) {
            UNBOUND if self.inner.operator.finds_graph() && !all.is_empty() => &[UNBOUND],
            UNBOUND => all,
            name => all.binary_search(&name).map_or(&[], |at| &all[at..=at]),
        };
        self.is_open = false;
        self.has_named = false;
        Ok(())
    }

    fn next(&mut self, context: &mut Context<'a>, row: &mut [Node]) -> Result<bool, Spent> {
        if let (true, Some(slot)) = (std::mem::take(&mut self.has_named), self.name.slot()) {
            row[slot] = UNBOUND;
        }
        loop {
            if !self.is_open {
                let Some(&graph) = self.graphs.split_off_first() else {
                    row[self.active] = UNBOUND;
                    return Ok(false);
                };
                context.meter.tick(1)?;
                row[self.active] = graph;
                self.inner.operator.open(context, row)?;
            }
            self.is_open = self.inner.operator.next(context, row)?;
            match (self.is_open, self.name) {
                (false, _) => {}
                (true, Place::Slot(slot)) if row[slot] == UNBOUND => {
                    row[slot] = row[self.active];
                    self.has_named = true;
                    return Ok(true);
                }
                (true, name) if name.read(row) == row[self.active] => return Ok(true),
                (true, _) => {}
            }
        }
    }

    fn keep_only(&mut self, needed: &Slots) {
        self.inner.keep_only(&needed.iter().copied().chain(self.name.slot()).collect());
    }
}
