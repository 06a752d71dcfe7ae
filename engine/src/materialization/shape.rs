//! Recognizing the rules for which there is something better than a join.

use smallvec::SmallVec;

use crate::rules::Rule;
use crate::{Arg, Atom, Pattern, Var};

/// Positions of atoms in a body.
pub(super) type Atoms = SmallVec<[u32; 4]>;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Shape {
    Plain,
    /// It invents nodes.
    Existential,
    /// `r(y, x) :- r(x, y)`, with constants in any other columns.
    Symmetric {
        ends: [usize; 2],
    },
    /// `r(x, z) :- r(x, y), r(y, z)`, perhaps with more columns and with conditions on those alone.
    Transitive {
        /// The positions of the two atoms.
        steps: [u32; 2],
        /// The columns of `x` and of `z`, ascending.
        ends: [usize; 2],
    },
    /// `y = z :- B(key, y), B(key, z)`, perhaps with conditions on the key.
    Functional {
        key: Vec<Var>,
        value: Var,
        twins: Atoms,
    },
}

impl Shape {
    /// The shape of a rule whose equalities have become atoms of the relation `equal`.
    pub(super) fn of(rule: &Rule, equal: u32) -> Self {
        if !rule.existentials().is_empty() {
            return Self::Existential;
        }
        if rule.head.len() != 1 {
            return Self::Plain;
        }
        let head = rule.head.atom(0);
        let special = if head.relation == equal {
            functional(&rule.body, head)
        } else {
            transitive(&rule.body, head).or_else(|| symmetric(&rule.body, head))
        };
        special.unwrap_or(Self::Plain)
    }

    /// Whether applying the rule needs the atom at `position`. It needs only one of two twins.
    pub(super) fn reads(&self, position: u32) -> bool {
        match self {
            Self::Transitive { steps, .. } => position != steps[1],
            Self::Functional { twins, .. } => !twins.contains(&position),
            _ => true,
        }
    }
}

fn uses(body: &Pattern, arg: Arg) -> usize {
    body.atoms().flat_map(|atom| atom.args).filter(|&&other| other == arg).count()
}

/// The columns in which two atoms of one relation differ.
fn differences(a: Atom, b: Atom) -> Option<SmallVec<[usize; 4]>> {
    let differ = |&column: &usize| a.args[column] != b.args[column];
    (a.relation == b.relation).then(|| (0..a.args.len()).filter(differ).collect())
}

fn symmetric(body: &Pattern, head: Atom) -> Option<Shape> {
    if body.len() != 1 {
        return None;
    }
    let premise = body.atom(0);
    let [from, to] = *differences(premise, head)? else { return None };
    let is_swapped = premise.args[from] == head.args[to] && premise.args[to] == head.args[from];
    let are_variables = head.args[from].var().is_some() && head.args[to].var().is_some();
    (is_swapped && are_variables && head.vars().count() == 2)
        .then_some(Shape::Symmetric { ends: [from, to] })
}

fn transitive(body: &Pattern, head: Atom) -> Option<Shape> {
    // The atoms that differ from the head in one column: that column, what stands there, and where.
    let mut near = Vec::new();
    for (atom, position) in body.atoms().zip(0..) {
        if let Some(&[column]) = differences(atom, head).as_deref() {
            near.push((column, atom.args[column], position));
        }
    }
    near.sort_unstable();
    let [(from, middle, second), (to, other, first)] = *near else { return None };
    let is_variable_used = |arg: Arg, times| arg.var().is_some() && uses(body, arg) == times;
    let is_path = from != to
        && middle == other
        && is_variable_used(middle, 2)
        && !head.args.contains(&middle)
        && is_variable_used(head.args[from], 1)
        && is_variable_used(head.args[to], 1);
    is_path.then_some(Shape::Transitive { steps: [first, second], ends: [from, to] })
}

fn functional(body: &Pattern, head: Atom) -> Option<Shape> {
    let [value, other] = *head.args else { return None };
    let with =
        |arg: Arg| body.atoms().zip(0u32..).filter(move |(atom, _)| atom.args.contains(&arg));
    let is_loose =
        |arg: Arg| arg.var().is_some() && arg != value && arg != other && uses(body, arg) == 1;
    let are_twins = |ours: Atom, theirs: Atom| {
        let correspond = |(&a, &b): (&Arg, &Arg)| {
            if a == value { b == other } else { a == b && a != other || is_loose(a) && is_loose(b) }
        };
        ours.relation == theirs.relation && ours.args.iter().zip(theirs.args).all(correspond)
    };
    let is_mirrored = value != other
        && with(value).all(|(ours, _)| with(other).any(|(theirs, _)| are_twins(ours, theirs)))
        && with(other).all(|(theirs, _)| with(value).any(|(ours, _)| are_twins(ours, theirs)));
    if !is_mirrored || other.var().is_none() {
        return None;
    }
    let mut key: Vec<Var> = with(value).flat_map(|(atom, _)| atom.vars()).collect();
    key.retain(|&var| Arg::Var(var) != value && !is_loose(Arg::Var(var)));
    key.sort_unstable();
    key.dedup();
    let twins = with(other).map(|(_, position)| position).collect();
    Some(Shape::Functional { key, value: value.var()?, twins })
}
