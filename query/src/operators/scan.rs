//! A basic graph pattern, on the solver.

use rdfhom_engine::{Arg, Node, Pattern, Spent, UNBOUND, Var};

use super::operator::{Operator, Place, Plan, Shape, Slots};
use crate::Closure;
use crate::context::{Context, Slot};
use crate::expression::Condition;
use crate::matching::Matcher;

pub(crate) struct Scan<'a> {
    matcher: Matcher<'a>,
    /// The slot of each variable of the pattern.
    slots: Vec<Slot>,
    graph: Option<Slot>,
    /// The variables that are written to the row.
    wanted: Vec<Var>,
    /// Those of them that were unbound when it was opened.
    free: Vec<Var>,
    /// Conditions on one variable, which are tested as soon as the join binds that.
    tests: Vec<(Var, Condition<'a>)>,
    /// The row that the tests see.
    scratch: Vec<Node>,
    is_refuted: bool,
}

impl<'a> Scan<'a> {
    /// The plan for some atoms. Those in a named graph have the slot `graph` as their last place.
    /// Only the slots that `is_visible` accepts tell two solutions apart.
    pub(crate) fn plan(
        closure: &'a Closure,
        atoms: &[(u32, Vec<Place>)],
        graph: Option<Slot>,
        is_visible: impl Fn(Slot) -> bool,
    ) -> Plan<'a> {
        let mut slots: Vec<Slot> = Vec::new();
        let mut pattern = Pattern::new();
        for (relation, places) in atoms {
            let arg = |place: &Place| match *place {
                Place::Node(node) => Arg::Node(node),
                Place::Slot(slot) => {
                    let known = slots.iter().position(|&other| other == slot);
                    slots.extend(known.is_none().then_some(slot));
                    Arg::Var(known.unwrap_or(slots.len() - 1) as Var)
                }
            };
            pattern.push(*relation, places.iter().map(arg));
        }
        let vars = 0..slots.len() as Var;
        let wanted: Vec<Var> = vars.filter(|&var| is_visible(slots[var as usize])).collect();
        let bound =
            wanted.iter().map(|&var| slots[var as usize]).filter(|&slot| Some(slot) != graph);
        let bound = bound.collect();
        let matcher = Matcher::new(closure, pattern, wanted.clone());
        let shape = Shape::binding(bound, matcher.estimate());
        let (free, tests, scratch) = Default::default();
        Plan::new(
            shape,
            Self { matcher, slots, graph, wanted, free, tests, scratch, is_refuted: false },
        )
    }
}

impl<'a> Operator<'a> for Scan<'a> {
    fn open(&mut self, context: &mut Context<'a>, row: &[Node]) -> Result<(), Spent> {
        let node = |var: Var| row[self.slots[var as usize]];
        self.free.clear();
        self.free.extend(self.wanted.iter().filter(|&&var| node(var) == UNBOUND));
        self.is_refuted = false;
        for (var, test) in &mut self.tests {
            self.scratch.resize(row.len(), UNBOUND);
            self.is_refuted |= node(*var) != UNBOUND && !test.holds(context, row)?;
        }
        self.matcher.open(|var| context.terms.meaning(node(var)));
        Ok(())
    }

    fn next(&mut self, context: &mut Context<'a>, row: &mut [Node]) -> Result<bool, Spent> {
        let found = if self.is_refuted {
            None
        } else if self.tests.is_empty() {
            self.matcher.next(&mut context.meter, |_, _| true)?
        } else {
            // A test has no pattern in it, and so never needs the meter.
            let mut meter = std::mem::take(&mut context.meter);
            let found = self.matcher.next(&mut meter, |var, node| {
                let mut tests = self.tests.iter_mut().filter(|(tested, _)| *tested == var);
                tests.all(|(_, test)| {
                    self.scratch[self.slots[var as usize]] = node;
                    test.holds(context, &self.scratch) == Ok(true)
                })
            });
            context.meter = meter;
            found?
        };
        for &var in &self.free {
            row[self.slots[var as usize]] = found.map_or(UNBOUND, |images| images[var as usize]);
        }
        Ok(found.is_some())
    }

    fn keep_only(&mut self, needed: &Slots) {
        self.wanted.retain(|&var| {
            let slot = self.slots[var as usize];
            needed.contains(&slot)
                || Some(slot) == self.graph
                || self.tests.iter().any(|(tested, _)| *tested == var)
        });
        self.matcher.retain_answer(|var| self.wanted.contains(&var));
    }

    fn take_test(&mut self, slot: Slot, condition: Condition<'a>) -> Option<Condition<'a>> {
        let Some(var) = self.slots.iter().position(|&other| other == slot) else {
            return Some(condition);
        };
        self.tests.push((var as Var, condition));
        None
    }

    fn only_matches(&self) -> bool {
        self.tests.is_empty()
    }

    fn finds_graph(&self) -> bool {
        self.graph.is_some()
    }

    fn count(&self, row: &[Node]) -> Option<usize> {
        let is_plain = self.tests.is_empty() && self.slots.iter().all(|&slot| row[slot] == UNBOUND);
        self.matcher.count().filter(|_| is_plain)
    }
}
