//! Constraints, which must hold without being applied.

use std::ops::ControlFlow;

use super::conjunction::{Conjunction, Halt};
use super::fact::Fact;
use super::seminaive::tuple;
use super::state::Materialization;
use crate::rules::Rule;
use crate::{Budget, Node, Pattern, Problem, Spent};

/// Enough matches to show that a negative constraint fails.
const MATCHES_SHOWN: usize = 100;

/// One match of a negative constraint.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Violation {
    /// The constraint's number among the rules.
    pub rule: u32,
    /// The image of its body.
    pub facts: Vec<Fact>,
    /// The same, with its constants as they were written.
    pub as_written: Vec<Fact>,
}

impl Materialization {
    /// Whether a negative constraint matches.
    pub fn is_violated(&self) -> bool {
        !self.relation(self.program.violated()).is_empty()
    }

    /// The first matches of each negative constraint. With `everywhere`, which a chase that was
    /// stopped needs, also of those that it has not got to.
    pub fn violations(&self, everywhere: bool, budget: Budget) -> Result<Vec<Violation>, Spent> {
        let violated = self.program.violated();
        let mut violations = Vec::new();
        if !everywhere && !self.is_violated() {
            return Ok(violations);
        }
        let target = self.target();
        for (version, &is_retired) in self.program.versions.iter().zip(&self.program.is_retired) {
            let Rule { body, head, .. } = &version.rule;
            if is_retired
                || head.atom(0).relation != violated
                || !everywhere && !self.relation(violated).contains(&[version.source])
            {
                continue;
            }
            let end = violations.len() + MATCHES_SHOWN;
            Problem::new(body, &target).with_budget(budget).for_each(|images| {
                let written = version.original.as_ref().map_or(body, |rule| &rule.body);
                violations.push(Violation {
                    rule: version.source,
                    facts: image(body, images),
                    as_written: image(written, images),
                });
                if violations.len() < end {
                    ControlFlow::Continue(())
                } else {
                    ControlFlow::Break(())
                }
            })?;
        }
        violations.sort_by_key(|violation| violation.rule);
        Ok(violations)
    }

    /// The matches of the body of a positive constraint that do not extend to its head.
    pub fn unmet(&self, constraint: &Rule, budget: Budget) -> Result<Vec<Vec<Fact>>, Spent> {
        let body = self.rewrite(&constraint.body);
        let frontier = tuple(constraint.frontier());
        let args = frontier.atom(0).args;
        let mut both = Conjunction::default();
        for atom in body.atoms().chain(self.rewrite(&constraint.head).atoms()) {
            both.push(atom.args.iter().copied(), self.relation(atom.relation).views());
        }
        let met =
            both.derive(&frontier, budget.into()).map_err(|_: Halt| Spent)?.into_table(args.len());

        let mut unmet = Vec::new();
        let target = self.target();
        let problem = Problem::new(&body, &target).with_budget(budget);
        problem.for_each_distinct(&constraint.frontier(), |images| {
            let differs = |pair: &[crate::Arg; 2]| {
                let [a, b] = pair.map(|arg| self.equalities.representative(arg.image(images)));
                a != b
            };
            if constraint.equalities.iter().any(differs)
                || !met.contains(&frontier.atom(0).image(images))
            {
                unmet.push(image(&body, images));
            }
            ControlFlow::Continue(())
        })?;
        Ok(unmet)
    }
}

fn image(pattern: &Pattern, images: &[Node]) -> Vec<Fact> {
    pattern.atoms().map(|atom| Fact::image(atom, images)).collect()
}
