//! Proofs under OWL 2 RL, in which each step is an instance of one rule as the W3C writes it.
//!
//! So the axiom of a compiled rule comes back among its premises, the stages of a long rule become one
//! step, and each replacement of a term by an equal one is a step of its own.

use rdfhom_engine::Node;
use rdfhom_engine::materialization::{Derivation, Fact, Ground};
use rdfhom_engine::rules::Rule;
use rdfhom_rdf::rules::{AXIOMS, STAGES, TRIPLES};
use rdfhom_rdf::vocab::{DATATYPE, SAME_AS, TYPE};

use super::prove::{Failure, Prover, Triple, fact};
use crate::Reason;

/// A fact, and the triple of equal terms as which a step needs it.
type Premise = (Fact, Triple);

/// A step whose premises may still lack theirs.
struct Plan {
    reason: Reason,
    premises: Vec<Premise>,
    /// The conclusion, as the rule gives it.
    conclusion: Triple,
}

fn triple(fact: &Fact) -> Triple {
    match *fact.row {
        [a, b] => [a, SAME_AS, b],
        _ => [fact.row[0], fact.row[1], fact.row[2]],
    }
}

fn named(name: &str) -> Reason {
    Reason::Pattern(name.into())
}

impl Prover<'_> {
    pub(super) fn goal_by_w3c(
        &mut self,
        written @ [subject, predicate, object]: Triple,
    ) -> Result<usize, Failure> {
        let is_stated = self.model.is_stated(written);
        let are_same = self.model.representative(subject) == self.model.representative(object);
        if predicate == SAME_AS && are_same && !is_stated {
            self.prove_all(self.explainer.path([subject, object]))?;
            return Ok(self.same([subject, object]));
        }
        let (held, _) = self.premise(written);
        self.prove_all(
            [held.clone()].into_iter().chain(self.links(triple(&held), written)).collect(),
        )?;
        Ok(self.replace(self.positions[&held], triple(&held), written))
    }

    /// Proves `clash`, which says that two values are the same, from the equality of `found`.
    pub(super) fn refused_by_w3c(
        &mut self,
        found: [Node; 2],
        clash: Triple,
    ) -> Result<usize, Failure> {
        let held = self.model.facts.equality(found);
        self.prove_all(
            [held.clone()].into_iter().chain(self.links(triple(&held), clash)).collect(),
        )?;
        Ok(self.replace(self.positions[&held], triple(&held), clash))
    }

    fn premise(&self, wanted: Triple) -> Premise {
        let holds = self.explainer.holds(&fact(wanted));
        (
            fact(if holds { wanted } else { wanted.map(|node| self.model.representative(node)) }),
            wanted,
        )
    }

    /// The equalities by which one triple becomes another.
    fn links(&self, from: Triple, to: Triple) -> Vec<Fact> {
        from.into_iter()
            .zip(to)
            .filter(|(a, b)| a != b)
            .flat_map(|(a, b)| self.explainer.path([a, b]))
            .collect()
    }

    fn prove_all(&mut self, goals: Vec<Fact>) -> Result<(), Failure> {
        let mut stack: Vec<(Fact, Option<Plan>)> =
            goals.into_iter().rev().map(|goal| (goal, None)).collect();
        while let Some((fact, plan)) = stack.pop() {
            if self.positions.contains_key(&fact) {
                continue;
            }
            let Some(Plan { reason, premises, conclusion }) = plan else {
                let plan = self.plan(&fact)?;
                let mut needed = Vec::new();
                for (held, wanted) in &plan.premises {
                    needed.push(held.clone());
                    needed.extend(self.links(triple(held), *wanted));
                }
                needed.extend(self.links(plan.conclusion, triple(&fact)));
                stack.push((fact, Some(plan)));
                stack.extend(needed.into_iter().rev().map(|premise| (premise, None)));
                continue;
            };
            let mut premises: Vec<usize> = premises
                .iter()
                .map(|(held, wanted)| self.replace(self.positions[held], triple(held), *wanted))
                .collect();
            premises.extend(self.push_conditions(&fact));
            // Rewriting, and reading `owl:sameAs` as equality, add nothing to their premise.
            let position = if reason == named("same-as") {
                premises[0]
            } else {
                self.push(conclusion, reason, premises)
            };
            let position = self.replace(position, conclusion, triple(&fact));
            self.positions.insert(fact, position);
        }
        Ok(())
    }

    fn derivation(&mut self, fact: &Fact) -> Result<Derivation, Failure> {
        self.explainer.derivation(fact)?.ok_or(Failure::Unfounded)
    }

    fn plan(&mut self, goal: &Fact) -> Result<Plan, Failure> {
        let derivation = self.derivation(goal)?;
        let own = triple(goal);
        let leaf = |reason| Ok(Plan { reason, premises: Vec::new(), conclusion: own });
        let origin = match derivation.ground {
            Ground::Stated => return leaf(self.stated(own).0),
            Ground::Given => return leaf(named(self.given_by(own))),
            Ground::Host(name) => return leaf(named(name)),
            Ground::Rewriting => {
                let old = derivation.premises[0].clone();
                return Ok(Plan {
                    reason: named("same-as"),
                    conclusion: triple(&old),
                    premises: vec![(old.clone(), triple(&old))],
                });
            }
            Ground::Rule(number) => &self.model.origins[number as usize],
        };
        let support = origin.support.iter().flat_map(|support| support.iter());
        let mut premises: Vec<Premise> = support.map(|&wanted| self.premise(wanted)).collect();
        let conclusion =
            derivation.as_written.as_ref().map_or(own, |(_, conclusion)| triple(conclusion));
        self.conditions.insert(goal.clone(), self.model.conditions(&derivation.premises));
        self.unfold(derivation, &mut premises)?;
        Ok(Plan { reason: origin.reason.clone(), premises, conclusion })
    }

    /// Adds the premises of a derivation. One that is no triple gives way to its own.
    fn unfold(
        &mut self,
        derivation: Derivation,
        premises: &mut Vec<Premise>,
    ) -> Result<(), Failure> {
        // Each fact comes with the row as which it is needed.
        let pairs = |Derivation { premises, as_written, .. }| {
            let written = as_written.map_or_else(|| premises.clone(), |(written, _)| written);
            premises.into_iter().zip(written)
        };
        let mut stack: Vec<(Fact, Fact)> = pairs(derivation).rev().collect();
        while let Some((held, wanted)) = stack.pop() {
            if held.relation == TRIPLES {
                premises.push((held, triple(&wanted)));
                continue;
            }
            let derivation = self.derivation(&held)?;
            if derivation.ground == Ground::Rewriting {
                stack.push((derivation.premises[0].clone(), wanted));
                continue;
            }
            let Ground::Rule(number) = derivation.ground else { continue };
            if matches!(held.relation, AXIOMS | STAGES) {
                let rule = self.explainer.rule(number);
                let renamed = |at: usize, written: Fact| rename(rule, at, written, &wanted);
                let own: Vec<_> = pairs(derivation)
                    .enumerate()
                    .map(|(at, (held, written))| (held, renamed(at, written)))
                    .collect();
                stack.extend(own.into_iter().rev());
            }
        }
        Ok(())
    }

    /// The rule by which a triple is given.
    fn given_by(&self, [subject, predicate, object]: Triple) -> &'static str {
        let Some(owl) = self.model.owl() else { return "" };
        match predicate {
            SAME_AS => "eq-ref",
            TYPE if self.model.values().region(subject).is_some() => "dt-type2",
            TYPE if object == DATATYPE => "dt-type1",
            TYPE if subject == owl.thing => "cls-thing",
            TYPE if subject == owl.nothing => "cls-nothing1",
            TYPE => "prp-ap",
            _ => "dt-diff",
        }
    }

    /// The step that says that two terms are the same. The equalities between them have theirs.
    fn same(&mut self, [from, to]: [Node; 2]) -> usize {
        let mut so_far = None;
        let mut at = from;
        for link in self.explainer.path([from, to]) {
            let mut position = self.positions[&link];
            let next = if link.row[0] == at { link.row[1] } else { link.row[0] };
            if link.row[0] != at {
                position = self.push([at, SAME_AS, next], named("eq-sym"), vec![position]);
            }
            if let Some(before) = so_far {
                position =
                    self.push([from, SAME_AS, next], named("eq-trans"), vec![before, position]);
            }
            so_far = Some(position);
            at = next;
        }
        so_far.unwrap_or_else(|| self.push([from, SAME_AS, from], named("eq-ref"), Vec::new()))
    }

    /// Goes on from the step at `position`, which gives `from`, to one that gives `to`.
    fn replace(&mut self, mut position: usize, mut from: Triple, to: Triple) -> usize {
        for (column, name) in ["eq-rep-s", "eq-rep-p", "eq-rep-o"].into_iter().enumerate() {
            if from[column] != to[column] {
                let equality = self.same([from[column], to[column]]);
                from[column] = to[column];
                position = self.push(from, named(name), vec![equality, position]);
            }
        }
        position
    }
}

/// The premise at `position` of a rule, with the terms that its conclusion has in `wanted`.
fn rename(rule: &Rule, position: usize, mut premise: Fact, wanted: &Fact) -> Fact {
    let head = rule.head.atom(0).args;
    for (arg, node) in rule.body.atom(position as u32).args.iter().zip(&mut premise.row) {
        if let Some(column) = head.iter().position(|other| other == arg && arg.var().is_some()) {
            *node = wanted.row[column];
        }
    }
    premise
}
