//! Rules, prepared for semi-naive evaluation.

use super::Rule;
use crate::{Arg, Node, Pattern, Var};

/// Each relation is shown to the solver three ways: whole, without its delta, and its delta alone.
#[derive(Clone, Copy)]
pub(super) enum View {
    All,
    Old,
    Delta,
}

impl View {
    pub(super) fn of(self, relation: u32) -> u32 {
        relation * 3 + self as u32
    }
}

#[derive(Debug)]
pub(super) struct Prepared {
    pub frontier: Vec<Var>,
    /// For each body atom, the body in which it is the first to match a new row.
    pub variants: Vec<Pattern>,
    /// The head, over whole relations.
    pub head: Pattern,
    pub steps: Option<Steps>,
}

/// The rows of a transitive relation that its transitivity rule did not derive.
///
/// Every other row is a path of these, so it suffices to extend paths by one step at a time. That
/// makes a chain quadratic, where joining paths with paths is cubic.
#[derive(Debug)]
pub(super) struct Steps {
    pub source: u32,
    pub filter: Vec<Option<Node>>,
    pub relation: u32,
}

impl Prepared {
    /// Prepares `rule`. If it needs a relation for its steps, that gets the number `spare`.
    pub(super) fn new(rule: &Rule, spare: u32) -> Self {
        let last_step = last_step(rule);
        let viewed = |pattern: &Pattern, view: &dyn Fn(usize) -> View, stepping: Option<usize>| {
            let mut viewed = Pattern::new();
            for (index, atom) in pattern.atoms().enumerate() {
                let relation = if stepping == Some(index) { spare } else { atom.relation };
                viewed.push(view(index).of(relation), atom.args.iter().copied());
            }
            viewed
        };
        let variant = |first: usize| {
            let view = |index: usize| {
                [View::Old, View::Delta, View::All][(index.cmp(&first) as i8 + 1) as usize]
            };
            viewed(&rule.body, &view, last_step)
        };
        Self {
            frontier: rule.frontier(),
            variants: (0..rule.body.len().max(1)).map(variant).collect(),
            head: viewed(&rule.head, &|_| View::All, None),
            steps: last_step.map(|_| {
                let head = rule.head.atom(0);
                Steps {
                    source: head.relation,
                    filter: head.args.iter().map(|arg| arg.node()).collect(),
                    relation: spare,
                }
            }),
        }
    }
}

/// If `rule` says `r(x, z) :- r(x, y), r(y, z)`, perhaps with more columns and with conditions on
/// those alone, the position of the atom `r(y, z)`.
fn last_step(rule: &Rule) -> Option<usize> {
    if rule.head.len() != 1 || !rule.existentials().is_empty() || !rule.equalities.is_empty() {
        return None;
    }
    let head = rule.head.atom(0);
    // The body atoms that differ from the head in one column: where, and with what variable.
    let near = rule
        .body
        .atoms()
        .enumerate()
        .filter(|(_, atom)| atom.relation == head.relation)
        .filter_map(|(index, atom)| {
            let mut differing =
                (0..head.args.len()).filter(|&column| atom.args[column] != head.args[column]);
            let column = differing.next().filter(|_| differing.next().is_none())?;
            Some((index, column, atom.args[column]))
        });
    let [(_, first_column, middle), (second, second_column, other)] = *near.collect::<Vec<_>>()
    else {
        return None;
    };
    let uses = |arg: Arg| {
        rule.body.atoms().flat_map(|atom| atom.args).filter(|&&other| other == arg).count()
    };
    let ends_are_free = [first_column, second_column]
        .iter()
        .all(|&c| head.args[c].var().is_some() && uses(head.args[c]) == 1);
    (first_column != second_column
        && middle == other
        && middle.var().is_some()
        && uses(middle) == 2
        && ends_are_free)
        .then_some(second)
}
