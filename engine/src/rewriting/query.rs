use hashbrown::{HashMap, HashSet};

use crate::rules::Key;
use crate::{Arg, Atom, Pattern, Var};

/// Gives the key of an atom, unless a variable hides it. Every atom here must have one.
pub(super) type Keys = fn(Atom) -> Option<Key>;

/// A conjunctive query.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Query {
    /// What must hold.
    pub pattern: Pattern,
    /// What is wanted of each match. No node that a rule invents counts as an answer.
    pub answer: Vec<Arg>,
}

impl Query {
    /// The question whether `pattern` has a match.
    pub fn boolean(pattern: Pattern) -> Self {
        Self { pattern, answer: Vec::new() }
    }

    /// The query of these atoms and answer terms after a substitution, with no atom twice and its
    /// variables numbered afresh.
    pub(super) fn substituted<'a>(
        atoms: impl Iterator<Item = (Atom<'a>, Var)>,
        answer: &[Arg],
        image: impl Fn(Arg) -> Arg,
    ) -> Self {
        let mut numbers: HashMap<Var, Var> = HashMap::new();
        let mut rename = |arg: Arg, offset: Var| match image(shifted(arg, offset)) {
            Arg::Var(var) => {
                let next = numbers.len() as Var;
                Arg::Var(*numbers.entry(var).or_insert(next))
            }
            node => node,
        };
        let mut pattern = Pattern::new();
        let mut seen = HashSet::new();
        for (atom, offset) in atoms {
            let args = Vec::from_iter(atom.args.iter().map(|&arg| rename(arg, offset)));
            if seen.insert((atom.relation, args.clone())) {
                pattern.push(atom.relation, args);
            }
        }
        Self { answer: answer.iter().map(|&arg| rename(arg, 0)).collect(), pattern }
    }

    /// The query of the atoms whose positions `keep` accepts.
    pub(super) fn part(&self, keep: impl Fn(usize) -> bool) -> Self {
        let atoms = self.pattern.atoms().enumerate().filter(|&(position, _)| keep(position));
        Self::substituted(atoms.map(|(_, atom)| (atom, 0)), &self.answer, |arg| arg)
    }
}

/// The argument in a copy of a rule whose variables start at `offset`.
pub(super) fn shifted(arg: Arg, offset: Var) -> Arg {
    arg.var().map_or(arg, |var| Arg::Var(var + offset))
}

/// A pattern with no atoms, and the variables of `other`.
pub(super) fn emptied(other: &Pattern) -> Pattern {
    let mut pattern = Pattern::new();
    for _ in 0..other.variables() {
        pattern.add_variable();
    }
    pattern
}
