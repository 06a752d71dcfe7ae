//! Which rules can make which others fire.

use std::collections::BTreeSet;
use std::ops::ControlFlow;

use hashbrown::{HashMap, HashSet};
use petgraph::graph::{DiGraph, NodeIndex};

use super::query::{Keys, Query};
use super::unifier::Unifiers;
use crate::Pattern;
use crate::rules::{Key, Rule};

/// A search for a unifier that takes more steps is taken to succeed.
const MOST_STEPS: usize = 1000;

/// The rules that can give an atom with each key.
fn producers(rules: &[&Rule], key: Keys) -> HashMap<Option<Key>, Vec<usize>> {
    let mut producers: HashMap<_, Vec<usize>> = HashMap::new();
    for (number, rule) in rules.iter().enumerate() {
        for atom in rule.head.atoms() {
            producers.entry(key(atom)).or_default().push(number);
        }
    }
    producers
}

/// For each rule, whether it can lead to a match of a goal, or to an equality.
pub(super) fn relevant<'a>(
    rules: &[&'a Rule],
    goals: impl Iterator<Item = &'a Pattern>,
    key: Keys,
) -> Vec<bool> {
    let producers = producers(rules, key);
    let mut is_relevant = Vec::from_iter(rules.iter().map(|rule| !rule.equalities.is_empty()));
    let equating = rules.iter().filter(|rule| !rule.equalities.is_empty());
    let mut pending = Vec::from_iter(goals.chain(equating.map(|rule| &rule.body)));
    let mut seen = HashSet::new();
    while let Some(pattern) = pending.pop() {
        for wanted in pattern.atoms().map(key).filter(|&wanted| seen.insert(wanted)) {
            for &number in producers.get(&wanted).into_iter().flatten() {
                is_relevant[number] = true;
                pending.push(&rules[number].body);
            }
        }
    }
    is_relevant
}

/// The graph of rule dependencies (Baget, Leclère, Mugnier and Salvat): an edge leads from a rule to
/// each one whose body has a piece unifier with its head.
pub(super) fn graph(rules: &[&Rule], key: Keys) -> DiGraph<(), ()> {
    let producers = producers(rules, key);
    let mut graph = DiGraph::new();
    for _ in rules {
        graph.add_node(());
    }
    for (number, rule) in rules.iter().enumerate() {
        let body = Query::boolean(rule.body.clone());
        let sources = rule.body.atoms().filter_map(|atom| producers.get(&key(atom))).flatten();
        for &source in BTreeSet::from_iter(sources) {
            let mut steps = 0..MOST_STEPS;
            let mut tick =
                || steps.next().map_or(ControlFlow::Break(()), |_| ControlFlow::Continue(()));
            if Unifiers::new(&body, rules[source])
                .pieces(&mut tick, &mut |_| ControlFlow::Break(()))
                .is_break()
            {
                graph.add_edge(NodeIndex::new(source), NodeIndex::new(number), ());
            }
        }
    }
    graph
}
