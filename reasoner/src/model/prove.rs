//! Proofs, rebuilt backwards from the triples in question.

use std::collections::VecDeque;

use hashbrown::HashMap;
use rdfhom_engine::materialization::{Derivation, Explainer, Fact, Ground, Layer};
use rdfhom_engine::{Node, Spent, Table, Unknown};
use rdfhom_rdf::rules::TRIPLES;
use rdfhom_rdf::vocab::*;

use super::conflicts::Conflict;
use super::state::Model;
use crate::{Proof, Reason, Step};

pub(super) type Triple = [Node; 3];

/// Why a fact holds, and the facts from which it follows.
type Inference = (Reason, Vec<Fact>);

pub(super) fn fact(triple: Triple) -> Fact {
    Fact::new(TRIPLES, &triple)
}

fn by_pattern(name: &str, premises: &[Triple]) -> Inference {
    (Reason::Pattern(name.into()), premises.iter().copied().map(fact).collect())
}

/// Why no proof was made.
pub(super) enum Failure {
    Spent,
    /// A fact has no derivation, as one that is no part of the model has not.
    Unfounded,
}

impl From<Spent> for Failure {
    fn from(_: Spent) -> Self {
        Self::Spent
    }
}

impl Model {
    /// The proof of `goals`, which may name any of some equal terms, if there is a history.
    pub(crate) fn prove(&self, goals: &[Triple]) -> Result<Option<Proof>, Unknown> {
        self.with_prover(|prover| goals.iter().map(|&goal| prover.goal(goal)).collect())
    }

    pub(super) fn prove_conflict(&self, conflict: &Conflict) -> Result<Option<Proof>, Unknown> {
        let Some([a, b]) = conflict.equated else { return self.prove(&conflict.triples) };
        let clash = conflict.triples[0];
        self.with_prover(|prover| {
            if self.owl().is_some() {
                return Ok(vec![prover.refused_by_w3c([a, b], clash)?]);
            }
            Ok(vec![prover.respelled(self.facts.equality([a, b]), [a, SAME_AS, b], clash)?])
        })
    }

    fn with_prover(
        &self,
        goals: impl FnOnce(&mut Prover) -> Result<Vec<usize>, Failure>,
    ) -> Result<Option<Proof>, Unknown> {
        let Some(explainer) = self.facts.explainer(self.budget()) else { return Ok(None) };
        let mut prover = Prover {
            model: self,
            explainer,
            steps: Vec::new(),
            positions: HashMap::new(),
            paths: HashMap::new(),
            conditions: HashMap::new(),
        };
        match goals(&mut prover) {
            Ok(goals) => Ok(Some(Proof { steps: prover.steps, goals })),
            Err(Failure::Unfounded) => Ok(None),
            Err(Failure::Spent) => Err(Unknown::Timeout),
        }
    }
}

pub(super) struct Prover<'a> {
    pub model: &'a Model,
    pub explainer: Explainer<'a>,
    pub steps: Vec<Step>,
    /// Where the step of each fact stands.
    pub positions: HashMap<Fact, usize>,
    /// For a subclass triple that a path of stated ones gives, the last class but one on that path.
    paths: HashMap<Triple, Node>,
    /// The tests and absences of the facts whose own steps are still to come.
    pub conditions: HashMap<Fact, Vec<Step>>,
}

impl Prover<'_> {
    fn goal(&mut self, written: Triple) -> Result<usize, Failure> {
        if self.model.owl().is_some() {
            return self.goal_by_w3c(written);
        }
        if self.explainer.holds(&fact(written)) {
            return self.prove(fact(written));
        }
        let held = written.map(|node| self.model.representative(node));
        self.respelled(fact(held), held, written)
    }

    /// Proves `written`, which differs by equal terms from `held`, the triple for `fact`.
    fn respelled(&mut self, fact: Fact, held: Triple, written: Triple) -> Result<usize, Failure> {
        if held == written {
            return self.prove(fact);
        }
        let pairs: Vec<[Node; 2]> = held.into_iter().zip(written).map(Into::into).collect();
        let mut facts = vec![fact];
        self.add_equalities(&pairs, &mut facts);
        let premises = facts.into_iter().map(|fact| self.prove(fact)).collect::<Result<_, _>>()?;
        Ok(self.push(written, Reason::Pattern("equality".into()), premises))
    }

    pub(super) fn push(&mut self, triple: Triple, reason: Reason, premises: Vec<usize>) -> usize {
        self.steps.push(Step { triple: self.model.terms().generalized(triple), reason, premises });
        self.steps.len() - 1
    }

    /// Adds the tests and absences on which `fact` rests, and returns their positions.
    pub(super) fn push_conditions(&mut self, fact: &Fact) -> std::ops::Range<usize> {
        let first = self.steps.len();
        self.steps.extend(self.conditions.remove(fact).unwrap_or_default());
        first..self.steps.len()
    }

    /// Adds the steps for `goal`, premises first, and returns the position of its own.
    fn prove(&mut self, goal: Fact) -> Result<usize, Failure> {
        let mut stack = vec![(goal.clone(), None)];
        while let Some((fact, inference)) = stack.pop() {
            if self.positions.contains_key(&fact) {
                continue;
            }
            let Some((reason, premises)): Option<Inference> = inference else {
                let inference = self.infer(&fact)?;
                let premises = inference.1.clone();
                stack.push((fact, Some(inference)));
                stack.extend(premises.into_iter().rev().map(|premise| (premise, None)));
                continue;
            };
            let triple = match *fact.row {
                [a, b] => [a, SAME_AS, b],
                _ => [fact.row[0], fact.row[1], fact.row[2]],
            };
            let mut premises =
                Vec::from_iter(premises.iter().map(|premise| self.positions[premise]));
            premises.extend(self.push_conditions(&fact));
            let position = self.push(triple, reason, premises);
            self.positions.insert(fact, position);
        }
        Ok(self.positions[&goal])
    }

    fn infer(&mut self, fact: &Fact) -> Result<Inference, Failure> {
        let triple = <Triple>::try_from(&*fact.row).unwrap_or_default();
        if let Some(whole) = self.model.whole.as_deref().filter(|_| fact.relation == TRIPLES) {
            if whole.contains(&triple) {
                return Ok(self.stated(triple));
            }
            if self.paths.contains_key(&triple)
                || self.model.triples().layer_of(&triple) == Some(Layer::Stated)
            {
                return self.unflatten(triple, whole).ok_or(Failure::Unfounded);
            }
        }
        let Derivation { ground, premises, mut equal, .. } =
            self.explainer.derivation(fact)?.ok_or(Failure::Unfounded)?;
        let reason = match ground {
            Ground::Stated => return Ok(self.stated(triple)),
            Ground::Given => return Ok(self.given(triple)),
            Ground::Rule(number) => self.model.origins[number as usize].reason.clone(),
            Ground::Rewriting => Reason::Pattern("equality".into()),
            Ground::Host(name) => Reason::Pattern(name.into()),
        };
        self.conditions.insert(fact.clone(), self.model.conditions(&premises));
        // Of the other relations, a proof shows just the equalities by which their rows were rewritten.
        let (mut premises, mut others): (Vec<_>, Vec<_>) =
            premises.into_iter().partition(|premise| premise.relation == TRIPLES);
        while let Some(other) = others.pop() {
            let derivation = self.explainer.derivation(&other)?.ok_or(Failure::Unfounded)?;
            if derivation.ground == Ground::Rewriting {
                equal.extend(derivation.equal);
                others.extend(derivation.premises);
            }
        }
        self.add_equalities(&equal, &mut premises);
        Ok((reason, premises))
    }

    fn add_equalities(&self, pairs: &[[Node; 2]], premises: &mut Vec<Fact>) {
        let mut seen = hashbrown::HashSet::new();
        let links = pairs.iter().flat_map(|&pair| self.explainer.path(pair));
        premises.extend(links.filter(|link| seen.insert(link.clone())));
    }

    pub(super) fn stated(&self, triple: Triple) -> Inference {
        (Reason::Stated(self.model.sources.of(triple).map(str::to_owned)), Vec::new())
    }

    fn given(&self, triple @ [subject, predicate, object]: Triple) -> Inference {
        let Model { reasoner, nodes, facts, .. } = self.model;
        let mut axioms = reasoner.regime.axioms(nodes.given.has_rdf_12());
        if nodes.terms.iri(subject).is_some_and(rdfhom_rdf::is_membership_property) {
            axioms.extend(reasoner.regime.membership_axioms(subject));
        }
        match (predicate, object) {
            _ if axioms.contains(&triple) => (Reason::Axiom, Vec::new()),
            (SUB_CLASS_OF, _) => by_pattern("rdfs13", &[[subject, TYPE, DATATYPE]]),
            (SUB_PROPERTY_OF, _) => by_pattern("rdfs12", &[[subject, TYPE, MEMBERSHIP_PROPERTY]]),
            (_, DATATYPE) => by_pattern("rdfs1", &[]),
            (_, RESOURCE) => by_pattern("rdfs4", &[]),
            (_, PROPOSITION) => by_pattern("rdfs14", &[]),
            (_, PROPERTY) => {
                let stated = facts
                    .stated(TRIPLES)
                    .flat_map(|view| view.select(&[None, Some(subject), None]).next());
                let stated = stated.map(|row| [row[0], row[1], row[2]]).min();
                match stated.or_else(|| axioms.into_iter().find(|axiom| axiom[1] == subject)) {
                    Some(usage) => by_pattern("rdfD2", &[usage]),
                    None => by_pattern("triple-term", &[]),
                }
            }
            _ => by_pattern("rdfD1", &[]),
        }
    }

    /// Derives a triple of the flat hierarchy from the `whole` one.
    fn unflatten(
        &mut self,
        triple @ [subject, predicate, object]: Triple,
        whole: &Table,
    ) -> Option<Inference> {
        if predicate == TYPE {
            let edge = |filter: [Option<Node>; 3]| {
                whole.select(&filter).next().map(|row| [row[0], row[1], row[2]])
            };
            return Some(match edge([Some(subject), Some(SUB_CLASS_OF), None]) {
                Some(edge) => by_pattern("rdfs2", &[edge, [SUB_CLASS_OF, DOMAIN, CLASS]]),
                None => by_pattern(
                    "rdfs3",
                    &[
                        edge([None, Some(SUB_CLASS_OF), Some(subject)])?,
                        [SUB_CLASS_OF, RANGE, CLASS],
                    ],
                ),
            });
        }
        if !self.paths.contains_key(&triple) {
            let mut before: HashMap<Node, Node> = HashMap::new();
            let mut queue = VecDeque::from([subject]);
            while !before.contains_key(&object) {
                let class = queue.pop_front()?;
                for edge in whole.select(&[Some(class), Some(SUB_CLASS_OF), None]) {
                    if before.try_insert(edge[2], class).is_ok() && edge[2] != subject {
                        queue.push_back(edge[2]);
                    }
                }
            }
            let mut class = object;
            while before[&class] != subject {
                self.paths.insert([subject, SUB_CLASS_OF, class], before[&class]);
                class = before[&class];
            }
        }
        let middle = *self.paths.get(&triple)?;
        Some(by_pattern(
            "rdfs11",
            &[[subject, SUB_CLASS_OF, middle], [middle, SUB_CLASS_OF, object]],
        ))
    }
}
