//! The partial assignment, and why each literal in it is true.

use super::clauses::ClauseRef;
use super::formula::Lit;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Reason {
    /// A decision, or a fact of level zero.
    None,
    /// A clause of two literals, of which this is the other.
    Binary(Lit),
    /// A clause in which the literal comes first.
    Clause(ClauseRef),
}

#[derive(Debug)]
pub(super) struct Trail {
    /// For each literal: 1 if it is true, -1 if it is false.
    values: Vec<i8>,
    levels: Vec<u32>,
    reasons: Vec<Reason>,
    /// The true literals, in order.
    pub literals: Vec<Lit>,
    /// Where each decision stands among them.
    pub decisions: Vec<usize>,
    /// How many of them have been propagated.
    pub propagated: usize,
}

impl Trail {
    pub(super) fn new(variables: usize) -> Self {
        Self {
            values: vec![0; 2 * variables],
            levels: vec![0; variables],
            reasons: vec![Reason::None; variables],
            literals: Vec::new(),
            decisions: Vec::new(),
            propagated: 0,
        }
    }

    #[inline]
    pub(super) fn is_true(&self, lit: Lit) -> bool {
        self.values[lit.index()] > 0
    }

    #[inline]
    pub(super) fn is_false(&self, lit: Lit) -> bool {
        self.values[lit.index()] < 0
    }

    #[inline]
    pub(super) fn is_open(&self, var: usize) -> bool {
        self.values[2 * var] == 0
    }

    pub(super) fn level(&self) -> u32 {
        self.decisions.len() as u32
    }

    #[inline]
    pub(super) fn level_of(&self, lit: Lit) -> u32 {
        self.levels[lit.var()]
    }

    #[inline]
    pub(super) fn reason(&self, lit: Lit) -> Reason {
        self.reasons[lit.var()]
    }

    #[inline]
    pub(super) fn assign(&mut self, lit: Lit, reason: Reason) {
        self.values[lit.index()] = 1;
        self.values[(!lit).index()] = -1;
        self.levels[lit.var()] = self.level();
        self.reasons[lit.var()] = reason;
        self.literals.push(lit);
    }

    pub(super) fn decide(&mut self, lit: Lit) {
        self.decisions.push(self.literals.len());
        self.assign(lit, Reason::None);
    }

    /// Undoes the levels above `level`, and shows `undone` each literal.
    pub(super) fn backtrack(&mut self, level: u32, mut undone: impl FnMut(Lit)) {
        let Some(&start) = self.decisions.get(level as usize) else { return };
        for lit in self.literals.drain(start..) {
            self.values[lit.index()] = 0;
            self.values[(!lit).index()] = 0;
            undone(lit);
        }
        self.decisions.truncate(level as usize);
        self.propagated = start;
    }
}
