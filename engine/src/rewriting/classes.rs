//! Classes of rules for which the chase, or rewriting, is sure to end.

use hashbrown::{HashMap, HashSet};
use petgraph::graph::DiGraph;

use super::query::Keys;
use crate::rules::{Flow, Key, Rule};
use crate::{Arg, Pattern, Var};

/// Joint acyclicity is not tried where the existential variables times the rules are more.
const MOST_PAIRS: usize = 10_000_000;

/// Why the chase ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum FiniteChase {
    /// Fagin, Kolaitis, Miller and Popa.
    WeaklyAcyclic,
    /// Krötzsch and Rudolph.
    JointlyAcyclic,
    /// No cycle of rule dependencies keeps inventing nodes.
    AcyclicDependencies,
}

/// Why rewriting ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FiniteRewriting {
    /// Each body has one atom at the most.
    Linear,
    /// A variable that is joined on is never dropped afterwards (Calì, Gottlob and Pieris).
    Sticky,
}

type Position = (Option<Key>, usize);

fn positions(pattern: &Pattern, var: Var, key: Keys) -> impl Iterator<Item = Position> {
    pattern.atoms().flat_map(move |atom| {
        let columns =
            (0..atom.args.len()).filter(move |&column| atom.args[column] == Arg::Var(var));
        columns.map(move |column| (key(atom), column))
    })
}

/// Tells by the positions that invented nodes can reach.
pub(super) fn acyclicity(rules: &[&Rule], key: Keys) -> Option<FiniteChase> {
    let owned = Vec::from_iter(rules.iter().map(|&rule| rule.clone()));
    if Flow::new(&owned, |atom| key(atom).unwrap_or_default()).recursive_invention().is_none() {
        return Some(FiniteChase::WeaklyAcyclic);
    }
    let has_equality = rules.iter().any(|rule| !rule.equalities.is_empty());
    (!has_equality && is_jointly_acyclic(rules, key)).then_some(FiniteChase::JointlyAcyclic)
}

/// An invented node reaches a variable only if it can stand in all of its positions.
fn is_jointly_acyclic(rules: &[&Rule], key: Keys) -> bool {
    let inventions = rules.iter().enumerate();
    let inventions = Vec::from_iter(
        inventions.flat_map(|(at, rule)| rule.existentials().map(move |var| (at, var))),
    );
    if inventions.len() * rules.len() > MOST_PAIRS {
        return false;
    }
    let mut readers: HashMap<Position, Vec<(usize, Var)>> = HashMap::new();
    for (number, rule) in rules.iter().enumerate() {
        for var in rule.frontier() {
            for position in positions(&rule.body, var, key) {
                readers.entry(position).or_default().push((number, var));
            }
        }
    }
    let mut graph: DiGraph<(), ()> = DiGraph::new();
    for (inventor, invented) in inventions {
        let mut reached = HashSet::new();
        let mut pending = Vec::from_iter(positions(&rules[inventor].head, invented, key));
        while let Some(position) = pending.pop() {
            for &(number, var) in
                readers.get(&position).filter(|_| reached.insert(position)).into_iter().flatten()
            {
                let rule = rules[number];
                if positions(&rule.body, var, key).all(|position| reached.contains(&position)) {
                    pending.extend(positions(&rule.head, var, key));
                    graph.extend_with_edges(
                        (!rule.existentials().is_empty())
                            .then_some((inventor as u32, number as u32)),
                    );
                }
            }
        }
    }
    petgraph::algo::toposort(&graph, None).is_ok()
}

pub(super) fn rewritability(rules: &[&Rule], key: Keys) -> Option<FiniteRewriting> {
    if rules.iter().all(|rule| rule.body.len() <= 1) {
        Some(FiniteRewriting::Linear)
    } else {
        is_sticky(rules, key).then_some(FiniteRewriting::Sticky)
    }
}

/// Marks each variable that some atom of the head drops, or hands to a marked one.
fn is_sticky(rules: &[&Rule], key: Keys) -> bool {
    let mut writers: HashMap<Position, Vec<(usize, Var)>> = HashMap::new();
    let mut pending = Vec::new();
    for (number, rule) in rules.iter().enumerate() {
        for var in 0..rule.body.variables() as Var {
            if rule.head.atoms().any(|atom| !atom.args.contains(&Arg::Var(var))) {
                pending.push((number, var));
            }
            for position in positions(&rule.head, var, key) {
                writers.entry(position).or_default().push((number, var));
            }
        }
    }
    while let Some((number, var)) = pending.pop() {
        let own = Vec::from_iter(positions(&rules[number].body, var, key));
        if own.len() > 1 {
            return false;
        }
        pending.extend(own.iter().filter_map(|position| writers.remove(position)).flatten());
    }
    true
}
