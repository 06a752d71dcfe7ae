//! One aggregate, over all groups at once.

use std::cmp::Ordering;

use rdfhom_engine::{Node, Spent, UNBOUND};
use rdfhom_rdf::functions::{Number, Operand, Operator};
use spargebra::algebra::AggregateFunction;

use crate::context::{Context, Slot};
use crate::expression::Expression;
use crate::row_set::RowSet;

pub(crate) enum Argument<'a> {
    /// `*`: the solution, which has these variables.
    Solution(Vec<Slot>),
    Expression(Expression<'a>),
}

pub(crate) struct Aggregate<'a> {
    pub slot: Slot,
    pub argument: Argument<'a>,
    function: AggregateFunction,
    /// For `DISTINCT`, each group with the values that it has had.
    seen: Option<RowSet>,
    groups: Vec<Accumulator<'a>>,
}

#[derive(Clone)]
enum Accumulator<'a> {
    Count(usize),
    /// The sum so far, and of how many.
    Sum(Option<Operand<'a>>, usize),
    /// The least, the greatest or any.
    Chosen(Option<Operand<'a>>),
    Text(Option<String>),
    /// A value was an error, and so is the result.
    Failed,
}

impl<'a> Aggregate<'a> {
    pub(crate) fn new(
        slot: Slot,
        function: AggregateFunction,
        argument: Argument<'a>,
        is_distinct: bool,
    ) -> Self {
        Self {
            slot,
            argument,
            function,
            seen: is_distinct.then(RowSet::default),
            groups: Vec::new(),
        }
    }

    /// Whether it counts every solution, given that these slots are always bound.
    pub(super) fn counts_all(&self, is_certain: impl Fn(Slot) -> bool) -> bool {
        self.function == AggregateFunction::Count
            && self.seen.is_none()
            && match &self.argument {
                Argument::Solution(_) => true,
                Argument::Expression(expression) => {
                    expression.as_variable().is_some_and(is_certain)
                }
            }
    }

    pub(super) fn clear(&mut self) {
        self.groups.clear();
        if let Some(seen) = &mut self.seen {
            *seen = RowSet::default();
        }
    }

    pub(super) fn add_group(&mut self) {
        self.groups.push(match self.function {
            AggregateFunction::Count => Accumulator::Count(0),
            AggregateFunction::Sum | AggregateFunction::Avg => Accumulator::Sum(None, 0),
            AggregateFunction::GroupConcat { .. } => Accumulator::Text(None),
            _ => Accumulator::Chosen(None),
        });
    }

    /// Adds a solution to an aggregate that [counts all](Self::counts_all).
    #[inline]
    pub(super) fn count(&mut self, group: usize) {
        if let Accumulator::Count(count) = &mut self.groups[group] {
            *count += 1;
        }
    }

    #[inline]
    pub(super) fn add(
        &mut self,
        group: usize,
        context: &mut Context<'a>,
        row: &[Node],
    ) -> Result<(), Spent> {
        let accumulator = &mut self.groups[group];
        let is_distinct = self.seen.is_some();
        let mut is_new = |context: &Context, nodes: &mut dyn Iterator<Item = Node>| {
            let values = nodes.map(|node| context.terms.meaning(node));
            self.seen
                .as_mut()
                .is_none_or(|seen| seen.insert([group as Node].into_iter().chain(values)).1)
        };
        let expression = match &mut self.argument {
            Argument::Expression(expression) => expression,
            Argument::Solution(slots) => {
                if let Accumulator::Count(count) = accumulator {
                    *count +=
                        usize::from(is_new(context, &mut slots.iter().map(|&slot| row[slot])));
                }
                return Ok(());
            }
        };
        let value = if is_distinct || expression.as_variable().is_some() {
            match expression.node(context, row)? {
                UNBOUND => None,
                node if !is_new(context, &mut [node].into_iter()) => return Ok(()),
                // A count needs no value.
                _ if self.function == AggregateFunction::Count => Some(true.into()),
                node => Some(context.terms.operand(node)),
            }
        } else {
            expression.value(context, row)?
        };
        if accumulator.add(&self.function, value).is_none() {
            *accumulator = Accumulator::Failed;
        }
        Ok(())
    }

    pub(super) fn result(&mut self, group: usize) -> Option<Operand<'a>> {
        match std::mem::replace(&mut self.groups[group], Accumulator::Failed) {
            Accumulator::Count(count) => Some(count.into()),
            Accumulator::Sum(None, _) => Some(Number::Small(0).into()),
            Accumulator::Sum(Some(sum), count) if self.function == AggregateFunction::Avg => {
                Operator::Divide.apply(&sum, &count.into())
            }
            Accumulator::Sum(result, _) | Accumulator::Chosen(result) => result,
            Accumulator::Text(text) => Some(Operand::string(text.unwrap_or_default())),
            Accumulator::Failed => None,
        }
    }
}

impl<'a> Accumulator<'a> {
    /// Takes in a value or an error. `None` if that makes the result an error.
    #[inline]
    fn add(&mut self, function: &AggregateFunction, value: Option<Operand<'a>>) -> Option<()> {
        match (self, function) {
            (Self::Count(count), _) => *count += usize::from(value.is_some()),
            (Self::Sum(sum, count), _) => {
                let value = value?;
                *sum = Some(match sum {
                    Some(sum) => Operator::Add.apply(sum, &value.affirmed()?)?,
                    None => value.affirmed()?,
                });
                *count += 1;
            }
            (Self::Chosen(sample), AggregateFunction::Sample) => *sample = sample.take().or(value),
            (Self::Chosen(best), _) => {
                let value = value?;
                let better = if *function == AggregateFunction::Min {
                    Ordering::Less
                } else {
                    Ordering::Greater
                };
                if best.as_ref().is_none_or(|best| value.order(best) == better) {
                    *best = Some(value);
                }
            }
            (Self::Text(text), AggregateFunction::GroupConcat { separator }) => {
                if let Some(text) = text {
                    text.push_str(separator.as_deref().unwrap_or(" "));
                }
                text.get_or_insert_default().push_str(&value?.lexical()?);
            }
            _ => {}
        }
        Some(())
    }
}
