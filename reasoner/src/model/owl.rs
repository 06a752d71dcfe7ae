//! What a model does under OWL 2 RL between two runs of its rules.

use std::sync::Arc;

use hashbrown::HashMap;
use rdfhom_engine::{Equalities, Node, Table};
use rdfhom_rdf::owl::ListForm;
use rdfhom_rdf::rules::{TRIPLES, TriplePattern, reflexivity};
use rdfhom_rdf::vocab::{SAME_AS, TYPE};

use super::conflicts::Conflict;
use super::state::Model;
use crate::Reason;
use crate::owl::Group;

/// Enough pairs to show that a group is broken.
const PAIRS_SHOWN: usize = 100;

impl Model {
    /// Makes ready for questions with these triple patterns.
    ///
    /// That each term is the same as itself, and that two values differ, holds of so many terms that
    /// it is spelled out only where it could be noticed.
    pub(crate) fn expect(&mut self, patterns: &[TriplePattern], sees_trivial: bool) {
        let Some(owl) = &mut self.nodes.owl else { return };
        let representative = |node| self.facts.equalities().representative(node);
        let mut identities = Vec::new();
        for &[subject, predicate, object] in patterns {
            let may_be = |wanted| {
                predicate.is_none_or(|node| representative(node) == representative(wanted))
            };
            if sees_trivial && may_be(SAME_AS) {
                owl.needs_reflexivity |= subject.or(object).is_none();
                identities
                    .extend(subject.into_iter().chain(object).map(|node| [node, SAME_AS, node]));
            }
            if may_be(owl.vocabulary.different_from) {
                owl.needs_differences = true;
                owl.merged.extend(
                    subject
                        .into_iter()
                        .chain(object)
                        .filter(|&node| self.nodes.given.values().region(node).is_some()),
                );
            }
        }
        self.give(TRIPLES, Table::from_rows(identities));
    }

    /// What the user's rules read, as patterns.
    pub(super) fn read_by_rules(&self) -> Vec<TriplePattern> {
        let heads = self.rules.positive_constraints.iter().map(|rule| &rule.head);
        let atoms = self
            .rules
            .all()
            .map(|rule| &rule.body)
            .chain(heads)
            .flat_map(|pattern| pattern.atoms());
        atoms
            .filter(|atom| atom.relation == TRIPLES)
            .map(|atom| [None, atom.args[1].node(), None])
            .collect()
    }

    /// Compiles the new axioms, and spells out what new equalities call for. Says whether there were any.
    pub(super) fn follow_owl(&mut self) -> bool {
        if self.nodes.owl.is_none() {
            return false;
        }
        let mut has_news = self.merge_synonyms();
        let Some(owl) = &mut self.nodes.owl else { return false };
        let mut rules = owl.compiler.compile(&self.facts, &self.nodes.terms);
        if owl.needs_reflexivity && !std::mem::replace(&mut owl.has_reflexivity, true) {
            let rule = reflexivity();
            let origin = Reason::Pattern(rule.name.clone()).into();
            rules.push((rule, origin));
        }

        // One triple stands for all the `owl:sameAs` triples among the names of a thing.
        let equalities = self.facts.equalities();
        let merged = owl.merged.drain(..).map(|node| equalities.representative(node));
        let mut given = Vec::new();
        for node in Table::from_cells(1, merged.collect()).into_cells() {
            if !equalities.is_alone(node) {
                given.push([node, SAME_AS, node]);
            }
            if self.nodes.given.values().region(node).is_some() && !owl.is_named_value.get(node) {
                owl.is_named_value.set(node, true);
                Arc::make_mut(&mut owl.named_values).push(node);
            }
        }
        if owl.needs_differences {
            let different = owl.vocabulary.different_from;
            for (at, &new) in owl.named_values.iter().enumerate().skip(owl.compared) {
                let others = owl.named_values[..at].iter().filter(|&&old| {
                    equalities.representative(old) != equalities.representative(new)
                });
                given
                    .extend(others.flat_map(|&old| [[old, different, new], [new, different, old]]));
                if self.reasoner.budget.check().is_err() {
                    return true;
                }
            }
            owl.compared = owl.named_values.len();
        }
        has_news |= !rules.is_empty() || !given.is_empty();
        self.add_compiled(rules);
        self.give(TRIPLES, Table::from_rows(given));
        has_news
    }

    /// The pairs in an `owl:AllDifferent` that are the same, and likewise for disjoint ones.
    pub(super) fn broken_groups(&self) -> Vec<Conflict> {
        let groups = self.nodes.owl.iter().flat_map(|owl| owl.compiler.groups.iter());
        let conflicts = |group: &Group| {
            let pairs = self.overlaps(group, self.facts.equalities());
            Vec::from_iter(
                pairs.into_iter().map(|triples| Conflict::of_rule(&group.origin, triples)),
            )
        };
        groups.flat_map(conflicts).collect()
    }

    /// For pairs of members that share something, the triples that show it.
    fn overlaps(&self, group: &Group, equalities: &Equalities) -> Vec<Vec<[Node; 3]>> {
        let typing = equalities.representative(TYPE);
        // Each thing or pair, with the first member that has it.
        let mut owners: HashMap<[Node; 2], Node> = HashMap::new();
        let mut overlaps = Vec::new();
        for &member in &group.members {
            let node = equalities.representative(member);
            let mut shared: Vec<[Node; 2]> = match group.form {
                ListForm::AllDisjointClasses => self
                    .triples()
                    .select(&[None, Some(typing), Some(node)])
                    .map(|row| [row[0]; 2])
                    .collect(),
                ListForm::AllDisjointProperties => self
                    .triples()
                    .select(&[None, Some(node), None])
                    .map(|row| [row[0], row[2]])
                    .collect(),
                _ => vec![[node; 2]],
            };
            shared.retain(|&pair| owners.try_insert(pair, member).is_err());
            shared.sort_unstable();
            overlaps.extend(shared.into_iter().map(|pair @ [x, y]| match group.form {
                ListForm::AllDisjointClasses => vec![[x, TYPE, owners[&pair]], [x, TYPE, member]],
                ListForm::AllDisjointProperties => vec![[x, owners[&pair], y], [x, member, y]],
                _ => vec![[owners[&pair], SAME_AS, member]],
            }));
            if overlaps.len() >= PAIRS_SHOWN {
                break;
            }
        }
        overlaps.truncate(PAIRS_SHOWN);
        overlaps
    }
}
