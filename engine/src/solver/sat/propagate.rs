//! Unit propagation, with two watched literals in each clause.

use super::clauses::{ClauseRef, Clauses};
use super::formula::{Lists, Lit};
use super::trail::{Reason, Trail};
use crate::Groups;

/// A clause of which all literals are false.
#[derive(Clone, Copy, Debug)]
pub(super) enum Conflict {
    Binary([Lit; 2]),
    Clause(ClauseRef),
}

#[derive(Clone, Copy, Debug)]
struct Watch {
    /// Another literal of the clause. While it is true, the clause needs no visit.
    blocker: Lit,
    clause: ClauseRef,
}

/// The constraints, and the assignment that they extend.
#[derive(Debug)]
pub(super) struct Propagator {
    pub trail: Trail,
    pub clauses: Clauses,
    /// For each literal, those that it implies by a clause of two.
    implications: Vec<Vec<Lit>>,
    watches: Vec<Vec<Watch>>,
    exclusions: Lists,
    exclusions_of: Groups<u32>,
    /// The work done, in units of about one cache line.
    pub ticks: u64,
}

impl Propagator {
    pub(super) fn new(variables: usize, exclusions: Lists) -> Self {
        Self {
            trail: Trail::new(variables),
            clauses: Clauses::default(),
            implications: vec![Vec::new(); 2 * variables],
            watches: vec![Vec::new(); 2 * variables],
            exclusions_of: Groups::new(2 * variables, exclusions.occurrences()),
            exclusions,
            ticks: 0,
        }
    }

    /// Adds a clause that has a literal, and returns the reason that it would be for the first.
    pub(super) fn attach(&mut self, literals: &[Lit], glue: u32) -> Reason {
        match *literals {
            [] | [_] => Reason::None,
            [first, second] => {
                self.implications[(!first).index()].push(second);
                self.implications[(!second).index()].push(first);
                Reason::Binary(second)
            }
            [first, second, ..] => {
                let clause = self.clauses.push(literals, glue);
                self.watches[first.index()].push(Watch { blocker: second, clause });
                self.watches[second.index()].push(Watch { blocker: first, clause });
                Reason::Clause(clause)
            }
        }
    }

    /// Takes out the clauses of three or more literals. No decision may stand.
    pub(super) fn detach_all(&mut self) -> Clauses {
        self.watches.iter_mut().for_each(Vec::clear);
        std::mem::take(&mut self.clauses)
    }

    pub(super) fn propagate(&mut self) -> Result<(), Conflict> {
        while let Some(&lit) = self.trail.literals.get(self.trail.propagated) {
            self.trail.propagated += 1;
            self.follow_implications(lit)?;
            self.visit_watches(!lit)?;
        }
        Ok(())
    }

    #[inline]
    fn follow_implications(&mut self, lit: Lit) -> Result<(), Conflict> {
        let trail = &mut self.trail;
        let mut imply = |implied: Lit| {
            if trail.is_false(implied) {
                return Err(Conflict::Binary([!lit, implied]));
            }
            if !trail.is_true(implied) {
                trail.assign(implied, Reason::Binary(!lit));
            }
            Ok(())
        };
        let implications = &self.implications[lit.index()];
        self.ticks += 1 + implications.len() as u64 / 4;
        implications.iter().try_for_each(|&implied| imply(implied))?;
        for &exclusion in &self.exclusions_of[lit.0] {
            let rivals = self.exclusions.get(exclusion as usize);
            self.ticks += 1 + rivals.len() as u64 / 4;
            rivals.iter().filter(|&&rival| rival != lit).try_for_each(|&rival| imply(!rival))?;
        }
        Ok(())
    }

    /// Finds another literal to watch in each clause that watched `falsified`.
    #[inline]
    fn visit_watches(&mut self, falsified: Lit) -> Result<(), Conflict> {
        let mut watches = std::mem::take(&mut self.watches[falsified.index()]);
        let mut result = Ok(());
        let mut ticks = 1 + watches.len() as u64 / 4;
        let mut kept = 0;
        let mut next = 0;
        while let Some(&Watch { blocker, clause }) = watches.get(next) {
            next += 1;
            if self.trail.is_true(blocker) {
                watches[kept] = Watch { blocker, clause };
                kept += 1;
                continue;
            }
            ticks += 1;
            let [first, second, rest @ ..] = self.clauses.literals_mut(clause) else { continue };
            let other = Lit(first.0 ^ second.0 ^ falsified.0);
            if !self.trail.is_true(other) {
                *first = other;
                *second = falsified;
                if let Some(open) = rest.iter_mut().find(|lit| !self.trail.is_false(**lit)) {
                    std::mem::swap(second, open);
                    self.watches[second.index()].push(Watch { blocker: other, clause });
                    continue;
                }
                if self.trail.is_false(other) {
                    result = Err(Conflict::Clause(clause));
                    next -= 1;
                    break;
                }
                self.trail.assign(other, Reason::Clause(clause));
            }
            watches[kept] = Watch { blocker: other, clause };
            kept += 1;
        }
        watches.drain(kept..next);
        self.watches[falsified.index()] = watches;
        self.ticks += ticks;
        result
    }

    /// The false literals that made a literal true for this `reason`.
    #[inline]
    pub(super) fn antecedents<'a>(&'a self, reason: &'a Reason) -> &'a [Lit] {
        match reason {
            Reason::None => &[],
            Reason::Binary(other) => std::slice::from_ref(other),
            Reason::Clause(clause) => &self.clauses.literals(*clause)[1..],
        }
    }

    pub(super) fn literals_of<'a>(&'a self, conflict: &'a Conflict) -> &'a [Lit] {
        match conflict {
            Conflict::Binary(pair) => pair,
            Conflict::Clause(clause) => self.clauses.literals(*clause),
        }
    }
}
