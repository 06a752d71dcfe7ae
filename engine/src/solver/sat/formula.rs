//! Literals, and formulas in conjunctive normal form.

use std::ops::Not;

/// A Boolean variable or its negation.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(in crate::solver) struct Lit(pub(super) u32);

impl Lit {
    pub(super) fn new(var: usize, is_positive: bool) -> Self {
        Self(2 * var as u32 + u32::from(!is_positive))
    }

    pub(super) fn var(self) -> usize {
        self.index() / 2
    }

    /// The position in a table that has an entry for each literal.
    pub(super) fn index(self) -> usize {
        self.0 as usize
    }

    pub(super) fn is_positive(self) -> bool {
        self.0.is_multiple_of(2)
    }

    /// Whether the literal is true where each variable has its entry in `model`.
    pub(in crate::solver) fn holds_in(self, model: &[bool]) -> bool {
        model[self.var()] == self.is_positive()
    }
}

impl Not for Lit {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

/// Lists of literals, back to back.
#[derive(Clone, Debug, Default)]
pub(super) struct Lists {
    literals: Vec<Lit>,
    ends: Vec<u32>,
}

impl Lists {
    pub(super) fn push(&mut self, list: impl IntoIterator<Item = Lit>) {
        self.literals.extend(list);
        self.ends.push(self.literals.len() as u32);
    }

    pub(super) fn len(&self) -> usize {
        self.ends.len()
    }

    pub(super) fn get(&self, number: usize) -> &[Lit] {
        let start = number.checked_sub(1).map_or(0, |previous| self.ends[previous]);
        &self.literals[start as usize..self.ends[number] as usize]
    }

    pub(super) fn iter(&self) -> impl DoubleEndedIterator<Item = &[Lit]> + Clone {
        (0..self.len()).map(|number| self.get(number))
    }

    /// Each literal's index with the number of its list.
    pub(super) fn occurrences(&self) -> impl Iterator<Item = (u32, u32)> + Clone {
        let numbered = self.iter().zip(0..);
        numbered.flat_map(|(list, number)| list.iter().map(move |lit| (lit.0, number)))
    }
}

/// A longer at-most-one constraint is kept whole, and not spelled out pair by pair.
const MOST_FOR_PAIRS: usize = 6;

/// Clauses, and at-most-one constraints. No variable stands twice in one of either.
#[derive(Clone, Debug, Default)]
pub(in crate::solver) struct Formula {
    pub(super) variables: usize,
    pub(super) clauses: Lists,
    pub(super) exclusions: Lists,
}

impl Formula {
    /// A new variable.
    pub(in crate::solver) fn fresh(&mut self) -> Lit {
        self.variables += 1;
        Lit::new(self.variables - 1, true)
    }

    pub(in crate::solver) fn at_least_one(&mut self, literals: impl IntoIterator<Item = Lit>) {
        self.clauses.push(literals);
    }

    pub(in crate::solver) fn at_most_one(&mut self, literals: &[Lit]) {
        if literals.len() > MOST_FOR_PAIRS {
            return self.exclusions.push(literals.iter().copied());
        }
        for (at, &first) in literals.iter().enumerate() {
            for &second in &literals[..at] {
                self.clauses.push([!first, !second]);
            }
        }
    }

    /// How many literals it has, with repeats.
    pub(in crate::solver) fn size(&self) -> usize {
        self.clauses.literals.len() + self.exclusions.literals.len()
    }
}
