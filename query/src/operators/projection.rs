//! The answers of a conceptual graph.

use rdfhom_engine::{Node, Pattern, Spent, UNBOUND, Var};

use super::operator::{Operator, Plan, Shape};
use crate::Closure;
use crate::context::Context;
use crate::matching::Matcher;

/// Each distinct image of some variables, but for those with a node that a rule invented. The slot
/// of a variable is its number.
pub(crate) struct Projection<'a> {
    matcher: Matcher<'a>,
    answer: Vec<Var>,
}

impl<'a> Projection<'a> {
    pub(crate) fn plan(closure: &'a Closure, pattern: Pattern, answer: Vec<Var>) -> Plan<'a> {
        let matcher = Matcher::new(closure, pattern, answer.clone());
        Plan::new(Shape::default(), Self { matcher, answer })
    }
}

impl<'a> Operator<'a> for Projection<'a> {
    fn open(&mut self, _: &mut Context<'a>, _: &[Node]) -> Result<(), Spent> {
        self.matcher.open(|_| UNBOUND);
        Ok(())
    }

    fn next(&mut self, context: &mut Context<'a>, row: &mut [Node]) -> Result<bool, Spent> {
        let closure = context.terms.closure;
        while let Some(images) = self.matcher.next(&mut context.meter, |_, _| true)? {
            if !self.answer.iter().any(|&var| closure.is_invented(images[var as usize])) {
                row.copy_from_slice(&images[..row.len()]);
                return Ok(true);
            }
        }
        row.fill(UNBOUND);
        Ok(false)
    }
}
