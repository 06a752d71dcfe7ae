//! Why a model is inconsistent.

use hashbrown::HashMap;
use rdfhom_engine::materialization::Fact;
use rdfhom_engine::{Node, Unknown};
use rdfhom_rdf::rules::TRIPLES;
use rdfhom_rdf::vocab::{RANGE, SUB_CLASS_OF, TYPE};

use super::conflicts::Conflict;
use super::state::Model;
use crate::{Clash, ClashKind, Reason};

fn conflict(kind: ClashKind, constraint: &str, facts: &[Fact]) -> Conflict {
    let triples = facts.iter().filter(|fact| fact.relation == TRIPLES);
    let triples = triples.map(|Fact { row, .. }| [row[0], row[1], row[2]]).collect();
    Conflict { subject: Some(constraint.into()), ..Conflict::new(kind, triples) }
}

impl Model {
    /// The conflicts, and the first matches of each negative constraint, unless they are ignored.
    pub(crate) fn conflicts(&self) -> Result<Vec<Conflict>, Unknown> {
        if self.reasoner.ignore_inconsistency {
            return Ok(Vec::new());
        }
        let mut conflicts = self.nodes.conflicts.all().to_vec();
        for violation in self.facts.violations(self.unfinished.is_some(), self.budget())? {
            if let Reason::Rule(name) = &self.reasons[violation.rule as usize] {
                conflicts.push(conflict(ClashKind::ViolatedConstraint, name, &violation.facts));
            }
        }
        Ok(conflicts)
    }

    /// Whether there is a conflict, and the user has not asked to ignore it.
    pub(crate) fn is_inconsistent(&self) -> Result<bool, Unknown> {
        Ok(!self.conflicts()?.is_empty())
    }

    /// Each match of a positive constraint's condition whose obligation does not hold.
    pub(crate) fn unmet_constraints(&self) -> Result<Vec<Conflict>, Unknown> {
        let mut conflicts = Vec::new();
        for constraint in &self.rules.positive_constraints {
            for facts in self.facts.unmet(constraint, self.budget())? {
                conflicts.push(conflict(ClashKind::UnmetConstraint, &constraint.name, &facts));
            }
        }
        Ok(conflicts)
    }

    /// The conflicts as users see them.
    pub(crate) fn describe(&self, conflicts: &[Conflict]) -> Result<Vec<Clash>, Unknown> {
        let typings = conflicts
            .iter()
            .flat_map(|conflict| &conflict.triples)
            .filter(|triple| triple[1] == TYPE);
        let mut uses: HashMap<Node, Vec<[Node; 3]>> =
            typings.map(|triple| (triple[0], Vec::new())).collect();
        if !uses.is_empty() {
            for row in self.triples().rows() {
                if let Some(uses) = uses.get_mut(&row[2]) {
                    uses.push([row[0], row[1], row[2]]);
                }
            }
        }
        for uses in uses.values_mut() {
            uses.sort_unstable();
        }
        let spell = |&triple: &[Node; 3]| self.terms().generalized(triple);
        let describe = |conflict: &Conflict| {
            let typings = conflict.triples.iter().filter(|triple| triple[1] == TYPE);
            let context =
                typings.filter_map(|&[term, _, class]| self.through_range(class, &uses[&term]));
            Ok(Clash {
                kind: conflict.kind,
                subject: conflict.subject.clone(),
                triples: conflict.triples.iter().map(spell).collect(),
                context: context.flatten().map(|triple| spell(&triple)).collect(),
                proof: if self.reasoner.explains { self.prove_conflict(conflict)? } else { None },
            })
        };
        conflicts.iter().map(describe).collect()
    }

    /// One of `uses` whose predicate has a range that gives its object `class`, and that range.
    fn through_range(&self, class: Node, uses: &[[Node; 3]]) -> Option<[[Node; 3]; 2]> {
        let gives = |&range: &Node| {
            range == class || self.triples().contains(&[range, SUB_CLASS_OF, class])
        };
        uses.iter().find_map(|&triple| {
            let ranges =
                self.triples().select(&[Some(triple[1]), Some(RANGE), None]).map(|row| row[2]);
            Some([triple, [triple[1], RANGE, ranges.filter(gives).min()?]])
        })
    }
}
