//! The plan for a group: the order of its joins, and the place of its filters.

use spargebra::algebra::{Expression, GraphPattern};
use spargebra::term::{TriplePattern, Variable};

use super::expressions::conjuncts;
use super::scope::{Planner, Unsupported};
use crate::context::Slot;
use crate::expression::Condition;
use crate::operators::{Combine, Extend, Filter, Lookup, Plan, Sequence, Slots, Values};

/// One element of a group, which works on the result of those before it.
enum Element<'q> {
    Join(&'q GraphPattern),
    Optional(&'q GraphPattern, Option<&'q Expression>),
    Minus(&'q GraphPattern),
    Bind(&'q Variable, &'q Expression),
    Filter(&'q Expression),
}

/// The elements down the left side of `pattern`, in their order.
fn elements(mut pattern: &GraphPattern) -> Vec<Element<'_>> {
    let mut elements = Vec::new();
    loop {
        let (element, rest) = match pattern {
            GraphPattern::Join { left, right } => (Element::Join(right), left),
            GraphPattern::LeftJoin { left, right, expression } => {
                (Element::Optional(right, expression.as_ref()), left)
            }
            GraphPattern::Minus { left, right } => (Element::Minus(right), left),
            GraphPattern::Extend { inner, variable, expression } => {
                (Element::Bind(variable, expression), inner)
            }
            GraphPattern::Filter { expr, inner } => (Element::Filter(expr), inner),
            _ => break,
        };
        elements.push(element);
        pattern = rest;
    }
    elements.push(Element::Join(pattern));
    elements.reverse();
    elements
}

struct Step<'a> {
    plan: Plan<'a>,
    /// How it combines with the rows so far. `None` if it just works on each of them.
    combine: Option<Combine>,
    /// The conditions of its join.
    conditions: Vec<Condition<'a>>,
    /// The conditions on its result.
    filters: Vec<Condition<'a>>,
}

/// The steps of a group so far.
#[derive(Default)]
struct Steps<'a> {
    steps: Vec<Step<'a>>,
    possible: Slots,
}

impl<'a> Planner<'a> {
    pub(crate) fn plan(&mut self, pattern: &GraphPattern) -> Result<Plan<'a>, Unsupported> {
        let elements = elements(pattern);
        let mut steps = Steps::default();
        let mut run = Vec::new();
        for (number, element) in elements.iter().enumerate() {
            match *element {
                Element::Join(pattern) => {
                    run.push(pattern);
                    if !matches!(elements.get(number + 1), Some(Element::Join(_))) {
                        self.join(&std::mem::take(&mut run), &elements[number..], &mut steps)?;
                    }
                }
                Element::Optional(pattern, filter) => {
                    let plan = self.plan(pattern)?;
                    let bound = steps.possible.union(&plan.shape.possible).copied().collect();
                    let conditions =
                        filter.map(|filter| self.conditions(filter, &bound)).transpose()?;
                    steps.push(plan, Some(Combine::Optional), conditions.unwrap_or_default());
                }
                Element::Minus(pattern) => {
                    steps.push(self.plan(pattern)?, Some(Combine::Minus), Vec::new())
                }
                Element::Bind(variable, expression) => {
                    let expression = self.expression(expression, &steps.possible)?;
                    steps.push(Extend::plan(self.slot(variable), expression), None, Vec::new());
                }
                Element::Filter(filter) => {
                    for condition in self.conditions(filter, &steps.possible)? {
                        steps.place(condition);
                    }
                }
            }
        }
        Ok(steps.finish(self.graph))
    }

    /// Adds patterns that may be joined in any order. The filters among `later` guide that.
    fn join(
        &mut self,
        run: &[&GraphPattern],
        later: &[Element],
        steps: &mut Steps<'a>,
    ) -> Result<(), Unsupported> {
        let mut triples: Vec<&TriplePattern> = Vec::new();
        let mut others = Vec::new();
        let mut pending: Vec<&GraphPattern> = run.iter().rev().copied().collect();
        while let Some(pattern) = pending.pop() {
            match pattern {
                GraphPattern::Join { left, right } => pending.extend([&**right, left]),
                GraphPattern::Bgp { patterns } => triples.extend(patterns),
                GraphPattern::Path { subject, path, object } => {
                    others.extend(self.path([subject, object], path))
                }
                _ => others.push(self.operand(pattern)?),
            }
        }
        let mut plans = self.scans(&triples);
        let filters = later.iter().filter_map(|element| match element {
            Element::Filter(filter) => Some(conjuncts(filter)),
            _ => None,
        });
        let mut links = Vec::new();
        for conjunct in filters.flatten() {
            links.extend(self.link(conjunct));
            others.extend(self.choices(conjunct, &plans));
        }
        plans.append(&mut others);
        if plans.is_empty() && steps.steps.is_empty() {
            plans.push(Values::unit());
        }
        // The smallest first, and no cross product while a join is to be had.
        while let Some(next) = (0..plans.len()).min_by_key(|&at| {
            let ours = &plans[at].shape.possible;
            let is_linked =
                |link: &Slots| !link.is_disjoint(ours) && !link.is_disjoint(&steps.possible);
            let is_apart = ours.is_disjoint(&steps.possible) && !links.iter().any(is_linked);
            (is_apart && !ours.is_empty(), plans[at].shape.estimate)
        }) {
            steps.push(plans.remove(next), Some(Combine::Join), Vec::new());
        }
        Ok(())
    }

    fn operand(&mut self, pattern: &GraphPattern) -> Result<Plan<'a>, Unsupported> {
        use GraphPattern::*;
        match pattern {
            Union { .. } => self.union(pattern),
            Graph { name, inner } => self.in_graph(name, inner),
            GraphPattern::Values { variables, bindings } => Ok(self.values(variables, bindings)),
            Group { inner, variables, aggregates } => self.group_by(inner, variables, aggregates),
            Slice { .. } | Distinct { .. } | Reduced { .. } | Project { .. } | OrderBy { .. } => {
                self.select(pattern)
            }
            Service { .. } => Err(Unsupported("SERVICE is not supported".into())),
            _ => self.plan(pattern),
        }
    }

    /// The variables that a conjunct equates, directly or through functions of one argument.
    fn link(&mut self, conjunct: &Expression) -> Option<Slots> {
        let (Expression::Equal(a, b) | Expression::SameTerm(a, b)) = conjunct else { return None };
        let slot = |mut side: &Expression| loop {
            match side {
                Expression::Variable(variable) => return Some(self.slot(variable)),
                Expression::FunctionCall(_, arguments) => side = arguments.first()?,
                _ => return None,
            }
        };
        [&**a, b].into_iter().map(slot).collect()
    }

    /// If a conjunct allows a variable of `scans` only some IRIs, the table of those.
    fn choices(&mut self, conjunct: &Expression, scans: &[Plan]) -> Option<Plan<'a>> {
        let (variable, list) = match conjunct {
            Expression::Equal(a, b) | Expression::SameTerm(a, b) => (a, std::slice::from_ref(&**b)),
            Expression::In(a, list) => (a, &list[..]),
            _ => return None,
        };
        let Expression::Variable(variable) = &**variable else { return None };
        let slot = self.slot(variable);
        scans.iter().find(|scan| scan.shape.certain.contains(&slot))?;
        let row = |member: &Expression| match member {
            Expression::NamedNode(iri) => Some(vec![self.constant(iri)]),
            _ => None,
        };
        let mut rows = list.iter().map(row).collect::<Option<Vec<_>>>()?;
        rows.sort_unstable();
        rows.dedup();
        Some(Values::plan(vec![slot], rows))
    }
}

impl<'a> Steps<'a> {
    fn push(&mut self, plan: Plan<'a>, combine: Option<Combine>, conditions: Vec<Condition<'a>>) {
        if combine != Some(Combine::Minus) {
            self.possible.extend(&plan.shape.possible);
        }
        self.steps.push(Step { plan, combine, conditions, filters: Vec::new() });
    }

    /// The first step after which `slot` holds what it will hold at the end.
    fn settles(&self, slot: Slot) -> usize {
        let is_certain = |step: &Step| {
            step.combine == Some(Combine::Join) && step.plan.shape.certain.contains(&slot)
        };
        let may_bind = |step: &Step| {
            step.combine != Some(Combine::Minus) && step.plan.shape.possible.contains(&slot)
        };
        self.steps
            .iter()
            .position(is_certain)
            .or_else(|| self.steps.iter().rposition(may_bind))
            .unwrap_or(0)
    }

    /// Puts a condition as early as its variables allow: into a scan, into a join, or after a step.
    fn place(&mut self, mut condition: Condition<'a>) {
        let expression = &condition.expression;
        let earliest = expression.slots.iter().map(|&slot| self.settles(slot)).max().unwrap_or(0);
        let at = if expression.is_volatile { self.steps.len() - 1 } else { earliest };
        let is_plain = !expression.is_volatile && !expression.has_pattern;
        let (before, rest) = self.steps.split_at_mut(at);
        let step = &mut rest[0];
        if !is_plain || step.combine != Some(Combine::Join) {
            return step.filters.push(condition);
        }
        let shape = &step.plan.shape;
        if condition.joins(&shape.certain, &shape.possible).is_some() {
            return step.conditions.push(condition);
        }
        if let Some(&slot) = expression.slots.first().filter(|_| expression.slots.len() == 1)
            && before.iter().all(|earlier| !earlier.plan.shape.possible.contains(&slot))
        {
            let Some(refused) = step.plan.operator.take_test(slot, condition) else { return };
            condition = refused;
        }
        // What is quick to test goes first.
        let quick = step.filters.partition_point(|filter| {
            !filter.expression.has_pattern && !filter.expression.is_volatile
        });
        step.filters.insert(quick, condition);
    }

    fn finish(self, graph: Option<Slot>) -> Plan<'a> {
        let mut plans = Vec::new();
        let mut before = Slots::new();
        for Step { plan, combine, conditions, filters } in self.steps {
            let plan = match combine {
                Some(combine) if !plans.is_empty() || !conditions.is_empty() => {
                    Lookup::plan(combine, plan, conditions, &before, graph)
                }
                _ => plan,
            };
            before.extend(&plan.shape.possible);
            plans.push(plan);
            plans.extend(filters.into_iter().map(Filter::plan));
        }
        Sequence::plan(plans)
    }
}
