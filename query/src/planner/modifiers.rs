//! Plans for a query or a subquery: its groups, order, projection and slice.

use spargebra::algebra::{AggregateExpression, AggregateFunction, GraphPattern, OrderExpression};
use spargebra::term::Variable;

use super::scope::{Planner, Unsupported};
use crate::operators::{Aggregate, Argument, Distinct, Group, Order, Plan, Slice, Slots};

impl<'a> Planner<'a> {
    /// The plan for a pattern whose outermost operator is one of the solution modifiers.
    pub(super) fn select(&mut self, mut pattern: &GraphPattern) -> Result<Plan<'a>, Unsupported> {
        let mut slice = None;
        if let GraphPattern::Slice { inner, start, length } = pattern {
            slice =
                Some((*start, length.map_or(usize::MAX, |length| start.saturating_add(length))));
            pattern = inner;
        }
        let mut is_distinct = false;
        if let GraphPattern::Distinct { inner } | GraphPattern::Reduced { inner } = pattern {
            is_distinct = true;
            pattern = inner;
        }
        let mut outer = None;
        if let GraphPattern::Project { inner, variables } = pattern {
            let shared =
                variables.iter().map(|variable| (variable.clone(), self.slot(variable))).collect();
            outer = Some(std::mem::replace(&mut self.variables, shared));
            pattern = inner;
        }
        let selected: Slots = self.variables.values().copied().collect();
        let mut order = &[][..];
        if let GraphPattern::OrderBy { inner, expression } = pattern {
            order = expression;
            pattern = inner;
        }

        let mut plan = self.plan(pattern)?;
        let selected = if outer.is_some() { selected } else { plan.shape.possible.clone() };
        let mut keys = Vec::new();
        for key in order {
            let (OrderExpression::Asc(expression) | OrderExpression::Desc(expression)) = key;
            let expression = self.expression(expression, &plan.shape.possible)?;
            keys.push((expression, matches!(key, OrderExpression::Desc(_))));
        }
        // If the order depends only on what is selected, there is less to sort once repeats are gone.
        if is_distinct && keys.iter().all(|(key, _)| key.slots.is_subset(&selected)) {
            plan = Distinct::plan(plan, selected.clone());
            is_distinct = false;
        }
        if !keys.is_empty() {
            let limit = slice.filter(|_| !is_distinct).map_or(usize::MAX, |(_, end)| end);
            plan = Order::plan(plan, keys, limit);
        }
        if is_distinct {
            plan = Distinct::plan(plan, selected.clone());
        }
        plan.shape.certain.retain(|slot| selected.contains(slot));
        plan.shape.possible.retain(|slot| selected.contains(slot));
        if let Some(outer) = outer {
            self.variables = outer;
        }
        Ok(match slice {
            Some((start, end)) => Slice::plan(plan, start, end),
            None => plan,
        })
    }

    pub(super) fn group_by(
        &mut self,
        inner: &GraphPattern,
        keys: &[Variable],
        aggregates: &[(Variable, AggregateExpression)],
    ) -> Result<Plan<'a>, Unsupported> {
        let plan = self.plan(inner)?;
        let keys = keys.iter().map(|key| self.slot(key)).collect();
        let mut planned = Vec::new();
        for (variable, aggregate) in aggregates {
            let (function, argument, distinct) = match aggregate {
                AggregateExpression::CountSolutions { distinct } => {
                    let mut slots: Vec<_> = self.variables.values().copied().collect();
                    slots.retain(|slot| plan.shape.possible.contains(slot));
                    (AggregateFunction::Count, Argument::Solution(slots), distinct)
                }
                AggregateExpression::FunctionCall {
                    name: AggregateFunction::Custom(iri), ..
                } => {
                    return Err(Unsupported(format!("the aggregate {iri} is not supported")));
                }
                AggregateExpression::FunctionCall { name, expr, distinct } => (
                    name.clone(),
                    Argument::Expression(self.expression(expr, &plan.shape.possible)?),
                    distinct,
                ),
            };
            planned.push(Aggregate::new(self.slot(variable), function, argument, *distinct));
        }
        Ok(Group::plan(plan, keys, planned))
    }
}
