use hashbrown::HashMap;
use rdfhom_engine::{Node, Row, Spent};

use crate::context::{Context, Slot};
use crate::operators::{Combine, Lookup, Plan, Shape, Slots};

/// A verdict that took more steps than this is remembered.
const CHEAP: u64 = 64;

/// `EXISTS`: whether a pattern has a solution once the terms of a row stand in for its variables.
///
/// For most variables that is a join, and may become a hash join. The others are substituted.
pub(crate) struct Exists<'a> {
    lookup: Plan<'a>,
    substituted: Vec<Slot>,
    /// The slots on which the verdict depends.
    inputs: Vec<Slot>,
    verdicts: HashMap<Row, bool>,
    own: Vec<Node>,
}

impl<'a> Exists<'a> {
    /// The test for rows that may bind the slots `before`.
    pub(crate) fn new(mut pattern: Plan<'a>, before: &Slots, graph: Option<Slot>) -> Self {
        pattern.keep_only(before);
        let shape = &pattern.shape;
        let substituted = shape.scoped.union(&shape.rigid).copied().collect();
        let inputs = shape.mentioned.iter().copied().chain(graph).collect();
        let lookup = Lookup::plan(Combine::Join, pattern, Vec::new(), before, graph);
        Self { lookup, substituted, inputs, verdicts: HashMap::new(), own: Vec::new() }
    }

    pub(super) fn shape(&self) -> &Shape {
        &self.lookup.shape
    }

    pub(super) fn holds(&mut self, context: &mut Context<'a>, row: &[Node]) -> Result<bool, Spent> {
        let key = || self.inputs.iter().map(|&slot| row[slot]).collect::<Row>();
        if !self.verdicts.is_empty()
            && let Some(&verdict) = self.verdicts.get(&key())
        {
            return Ok(verdict);
        }
        let outer: Row = self.substituted.iter().map(|&slot| context.substituted[slot]).collect();
        for &slot in &self.substituted {
            context.substituted[slot] = row[slot];
        }
        let start = context.meter.steps();
        row.clone_into(&mut self.own);
        let operator = &mut self.lookup.operator;
        let verdict =
            operator.open(context, row).and_then(|()| operator.next(context, &mut self.own));
        for (&slot, node) in self.substituted.iter().zip(outer) {
            context.substituted[slot] = node;
        }
        if context.meter.steps() - start > CHEAP && !self.lookup.shape.is_volatile {
            self.verdicts.insert(key(), verdict?);
        }
        verdict
    }
}
