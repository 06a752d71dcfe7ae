//! Assignments that are known to lead nowhere, kept across restarts and watched as in SAT solvers.

use hashbrown::HashMap;

use super::domains::{Domains, Wipeout};
use super::network::Value;
use crate::Var;

/// The statement that a variable has a value.
pub(super) type Literal = (Var, Value);

#[derive(Clone, Debug, Default)]
pub(super) struct Nogoods {
    /// Literals that cannot all hold. The first two of each are watched.
    clauses: Vec<Box<[Literal]>>,
    watchers: HashMap<Literal, Vec<u32>>,
}

fn holds(domains: &Domains, (var, value): Literal) -> bool {
    domains.size(var) == 1 && domains.contains(var, value)
}

impl Nogoods {
    /// Records a nogood. The search must be at its floor.
    pub(super) fn add(
        &mut self,
        mut clause: Vec<Literal>,
        domains: &mut Domains,
    ) -> Result<(), Wipeout> {
        let some_var = clause[0].0;
        clause.retain(|&literal| !holds(domains, literal));
        match *clause {
            [] => Err(Wipeout(some_var)),
            [(var, value)] => domains.remove(var, value),
            [first, second, ..] => {
                for literal in [first, second] {
                    self.watchers.entry(literal).or_default().push(self.clauses.len() as u32);
                }
                self.clauses.push(clause.into());
                Ok(())
            }
        }
    }

    /// Draws the consequences of `literal`, which has just become true.
    pub(super) fn propagate(
        &mut self,
        literal: Literal,
        domains: &mut Domains,
    ) -> Result<(), Wipeout> {
        let Some(mut watching) = self.watchers.get_mut(&literal).map(std::mem::take) else {
            return Ok(());
        };
        let mut result = Ok(());
        watching.retain(|&number| {
            let clause = &mut self.clauses[number as usize];
            if clause[0] == literal {
                clause.swap(0, 1);
            }
            let (var, value) = clause[0];
            if result.is_err() || !domains.contains(var, value) {
                return true;
            }
            let Some(open) = (2..clause.len()).find(|&i| !holds(domains, clause[i])) else {
                result = domains.remove(var, value);
                return true;
            };
            clause.swap(1, open);
            self.watchers.entry(clause[1]).or_default().push(number);
            false
        });
        self.watchers.insert(literal, watching);
        result
    }
}
