//! The rules that are compiled out of a rewriting: hierarchies, inverses and signatures.
//!
//! Each has one atom with distinct variables as its body, and invents nothing. So what they make of
//! an atom does not depend on its terms, and closing an atom commutes with substitution. The facts
//! and the heads of the other rules are closed under them, and a rewriting never unfolds them.

use hashbrown::{HashMap, HashSet};

use super::query::{Keys, emptied};
use crate::rules::{Key, Rule};
use crate::{Arg, Atom, Pattern};

pub(super) struct Preorder<'a> {
    pub key: Keys,
    by_body: HashMap<Key, Vec<&'a Rule>>,
}

/// Whether the rule can be compiled.
pub(super) fn compiles(rule: &Rule, key: Keys) -> bool {
    if rule.body.len() != 1 || !rule.existentials().is_empty() || !rule.equalities.is_empty() {
        return false;
    }
    let body = rule.body.atom(0);
    let is_part_of_key = |column: usize| {
        let mut args = body.args.to_vec();
        args[column] = Arg::Var(0);
        key(Atom { args: &args, ..body }).is_none()
    };
    body.scope().len() == body.vars().count()
        && (0..body.args.len())
            .all(|column| body.args[column].var().is_some() || is_part_of_key(column))
}

impl<'a> Preorder<'a> {
    /// The preorder of those of `rules` that can be compiled.
    pub(super) fn new(rules: impl IntoIterator<Item = &'a Rule>, key: Keys) -> Self {
        let mut by_body: HashMap<Key, Vec<&Rule>> = HashMap::new();
        for rule in rules.into_iter().filter(|rule| compiles(rule, key)) {
            by_body.entry(key(rule.body.atom(0)).unwrap_or_default()).or_default().push(rule);
        }
        Self { key, by_body }
    }

    pub(super) fn key_of(&self, atom: Atom) -> Key {
        (self.key)(atom).unwrap_or_default()
    }

    /// The atoms, and then all that they imply.
    pub(super) fn close<'p>(
        &self,
        atoms: impl IntoIterator<Item = Atom<'p>>,
        mut closure: Pattern,
    ) -> Pattern {
        let mut seen = HashSet::new();
        let mut add = |closure: &mut Pattern, relation: u32, args: Vec<Arg>| {
            if seen.insert((relation, args.clone())) {
                closure.push(relation, args);
            }
        };
        for atom in atoms {
            add(&mut closure, atom.relation, atom.args.to_vec());
        }
        let mut next = 0;
        while next < closure.len() as u32 {
            let known = closure.atom(next).args.to_vec();
            for rule in self.by_body.get(&self.key_of(closure.atom(next))).into_iter().flatten() {
                let body = rule.body.atom(0).args;
                let image = |arg: &Arg| match arg {
                    Arg::Var(_) => {
                        body.iter().position(|other| other == arg).map_or(*arg, |at| known[at])
                    }
                    Arg::Node(_) => *arg,
                };
                for atom in rule.head.atoms() {
                    add(&mut closure, atom.relation, atom.args.iter().map(image).collect());
                }
            }
            next += 1;
        }
        closure
    }

    /// The pattern without the atoms that another one implies.
    pub(super) fn reduce(&self, pattern: &Pattern) -> Pattern {
        if pattern.len() < 2 {
            return pattern.clone();
        }
        let mut is_kept = vec![true; pattern.len()];
        for (position, atom) in pattern.atoms().enumerate() {
            if is_kept[position] {
                let implied = self.close([atom], Pattern::new());
                for (other, candidate) in pattern.atoms().enumerate() {
                    is_kept[other] &=
                        other == position || !implied.atoms().any(|it| it == candidate);
                }
            }
        }
        let mut reduced = emptied(pattern);
        for (atom, _) in pattern.atoms().zip(is_kept).filter(|(_, is_kept)| *is_kept) {
            reduced.push(atom.relation, atom.args.iter().copied());
        }
        reduced
    }
}
