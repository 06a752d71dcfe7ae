use rdfhom_engine::{Node, Spent};
use rdfhom_rdf::functions::Operand;

use super::tree::{Comparison, Expression, Kind};
use crate::context::Context;
use crate::operators::Slots;

/// One conjunct of a filter.
pub(crate) struct Condition<'a> {
    pub expression: Expression<'a>,
    /// Its place among the [`Context::filters`].
    pub record: usize,
}

impl<'a> Condition<'a> {
    #[inline]
    pub(crate) fn holds(&mut self, context: &mut Context<'a>, row: &[Node]) -> Result<bool, Spent> {
        let truth = self.expression.truth(context, row)?;
        let record = &mut context.filters[self.record];
        record.had_value |= truth.is_some();
        if !record.had_value && record.example.is_none() {
            record.example = Some(record.variables.iter().map(|&(_, slot)| row[slot]).collect());
        }
        Ok(truth == Some(true))
    }

    /// If it equates a value of the slots `own` with one that needs none of `all`, the side of the former.
    pub(crate) fn joins(&self, own: &Slots, all: &Slots) -> Option<usize> {
        let Expression { kind, arguments, is_volatile, has_pattern, .. } = &self.expression;
        let is_equality = matches!(kind, Kind::Compare(Comparison::Equal) | Kind::SameTerm);
        if !is_equality
            || *is_volatile
            || *has_pattern
            || arguments.iter().any(|side| side.slots.is_empty())
        {
            return None;
        }
        (0..2).find(|&side| {
            arguments[side].slots.is_subset(own) && arguments[1 - side].slots.is_disjoint(all)
        })
    }

    /// The value of one side of an equality.
    pub(crate) fn side(
        &mut self,
        side: usize,
        context: &mut Context<'a>,
        row: &[Node],
    ) -> Result<Option<Operand<'a>>, Spent> {
        self.expression.arguments[side].value(context, row)
    }
}
