//! Why a model is inconsistent.

use hashbrown::{HashMap, HashSet};
use rdfhom_engine::materialization::Fact;
use rdfhom_engine::{Node, Unknown};
use rdfhom_rdf::rules::TRIPLES;
use rdfhom_rdf::vocab::{RANGE, SAME_AS, SUB_CLASS_OF, TYPE};

use super::conflicts::Conflict;
use super::state::Model;
use crate::{Clash, ClashKind};

fn triples(facts: &[Fact]) -> Vec<[Node; 3]> {
    let triples = facts.iter().filter(|fact| fact.relation == TRIPLES);
    triples.map(|Fact { row, .. }| [row[0], row[1], row[2]]).collect()
}

impl Model {
    /// The conflicts, and the first matches of each negative constraint, unless they are ignored.
    pub(crate) fn conflicts(&self) -> Result<Vec<Conflict>, Unknown> {
        if self.reasoner.ignore_inconsistency {
            return Ok(Vec::new());
        }
        let mut conflicts = self.nodes.conflicts.all().to_vec();
        for violation in self.facts.violations(self.has_stopped(), self.budget())? {
            let origin = &self.origins[violation.rule as usize];
            // The triples must have the names that the axiom has.
            let facts = if origin.clash == ClashKind::ViolatedConstraint {
                violation.facts
            } else {
                violation.as_written
            };
            let mut conflict = Conflict::of_rule(origin, triples(&facts));
            if origin.clash == ClashKind::DifferentFrom {
                conflict.triples = self.stated_difference(conflict.triples[0]);
            }
            conflicts.push(conflict);
        }
        conflicts.extend(self.broken_groups());
        // An axiom whose terms were merged has been compiled twice.
        let mut seen = HashSet::new();
        let representatives = |triple: &[Node; 3]| triple.map(|node| self.representative(node));
        conflicts.retain(|conflict| {
            let triples = Vec::from_iter(conflict.triples.iter().map(representatives));
            conflict.kind == ClashKind::ViolatedConstraint || seen.insert((conflict.kind, triples))
        });
        Ok(conflicts)
    }

    /// For `x differentFrom x`, two names of `x` that were said to differ, and that they are the same.
    fn stated_difference(&self, [thing, different, _]: [Node; 3]) -> Vec<[Node; 3]> {
        let pairs = self.nodes.owl.iter().flat_map(|owl| owl.differences.iter());
        let mut pairs =
            pairs.filter(|pair| pair.map(|node| self.representative(node)) == [thing; 2]);
        let [a, b] = pairs.next().copied().unwrap_or([thing; 2]);
        vec![[a, SAME_AS, b], [a, different, b]]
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
                let conflict = Conflict::new(ClashKind::UnmetConstraint, triples(&facts));
                conflicts.push(Conflict { subject: Some(constraint.name.clone()), ..conflict });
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
        let described_in = self.inputs_about(conflicts);
        let describe = |conflict: &Conflict| {
            let typings = conflict.triples.iter().filter(|triple| triple[1] == TYPE);
            let context =
                typings.filter_map(|&[term, _, class]| self.through_range(class, &uses[&term]));
            let context: Vec<[Node; 3]> = context.flatten().collect();
            let mut sources: Vec<String> = Vec::new();
            for &triple in conflict.triples.iter().chain(&context) {
                let inputs = match self.sources.of(triple).filter(|_| self.is_stated(triple)) {
                    Some(input) => &[input][..],
                    None => described_in.get(&triple[0]).map_or(&[][..], Vec::as_slice),
                };
                for &input in inputs {
                    if !sources.iter().any(|known| known == input) {
                        sources.push(input.into());
                    }
                }
            }
            Ok(Clash {
                sources,
                kind: conflict.kind,
                subject: conflict.subject.clone(),
                triples: conflict.triples.iter().map(spell).collect(),
                context: context.iter().map(spell).collect(),
                proof: if self.reasoner.explains { self.prove_conflict(conflict)? } else { None },
            })
        };
        conflicts.iter().map(describe).collect()
    }

    /// For the subject of each derived triple of a conflict, the first few inputs that mention it.
    fn inputs_about(&self, conflicts: &[Conflict]) -> HashMap<Node, Vec<&str>> {
        const MOST_INPUTS: usize = 3;
        let derived = conflicts
            .iter()
            .flat_map(|conflict| &conflict.triples)
            .filter(|&&triple| !self.is_stated(triple));
        let mut inputs: HashMap<Node, Vec<&str>> =
            derived.map(|triple| (triple[0], Vec::new())).collect();
        if inputs.is_empty() {
            return inputs;
        }
        for triple in self.stated() {
            for node in [triple[0], triple[2]] {
                if let Some(known) = inputs.get_mut(&node).filter(|known| known.len() < MOST_INPUTS)
                {
                    known.extend(self.sources.of(triple).filter(|input| !known.contains(input)));
                }
            }
        }
        inputs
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
