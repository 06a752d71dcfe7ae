//! The record of how each triple of a model first came about, from which proofs are cut.
//!
//! A model has a trace only if proofs were asked for, and is then closed by the book. Rules are
//! applied in rounds, so the first derivation of a triple is one of the shallowest.

use std::collections::VecDeque;

use hashbrown::HashMap;
use rdfhom_engine::rules::Rule;
use rdfhom_engine::{Node, Pattern};
use rdfhom_rdf::Graph;
use rdfhom_rdf::rules::TRIPLES;
use rdfhom_rdf::vocab::SAME_AS;
use smallvec::SmallVec;

use super::{Proof, Reason, Step};

type Triple = [Node; 3];

#[derive(Clone, Copy, Debug)]
pub(super) enum Why {
    Stated,
    Axiom,
    Pattern(&'static str),
    /// By position among the user's rules and then the regime's patterns.
    Rule(u32),
}

#[derive(Clone, Debug)]
struct Entry {
    triple: Triple,
    why: Why,
    premises: SmallVec<[u32; 2]>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Trace {
    entries: Vec<Entry>,
    first: HashMap<Triple, u32>,
    /// The merges, as a forest: each term's neighbours, and the entry that equates the two.
    merges: HashMap<Node, Vec<(Node, u32)>>,
    /// The equalities that an entry needs, between a term as it was and as the entry uses it.
    replaced: HashMap<u32, Vec<[Node; 2]>>,
    /// The equalities that were derived, but not yet acted on.
    equalities: HashMap<[Node; 2], u32>,
    /// What each [`Why::Rule`] stands for.
    pub rules: Vec<Reason>,
}

impl Trace {
    pub(super) fn new(stated: &[Triple]) -> Self {
        let mut trace = Self::default();
        stated.iter().for_each(|&triple| trace.derive(triple, Why::Stated, &[]));
        trace
    }

    fn push(
        &mut self,
        triple: Triple,
        why: Why,
        premises: &[Triple],
        replaced: &[[Node; 2]],
    ) -> u32 {
        let (number, premises) = (
            self.entries.len() as u32,
            premises.iter().map(|premise| self.first[premise]).collect(),
        );
        self.entries.push(Entry { triple, why, premises });
        self.replaced.extend((!replaced.is_empty()).then(|| (number, replaced.to_vec())));
        number
    }

    fn derive_with(
        &mut self,
        triple: Triple,
        why: Why,
        premises: &[Triple],
        replaced: &[[Node; 2]],
    ) {
        if !self.first.contains_key(&triple) {
            let number = self.push(triple, why, premises, replaced);
            self.first.insert(triple, number);
        }
    }

    /// Records a derivation, unless the triple has one. Each premise must have one.
    pub(super) fn derive(&mut self, triple: Triple, why: Why, premises: &[Triple]) {
        self.derive_with(triple, why, premises, &[]);
    }

    /// Records that `new` is `old` with terms replaced by their equals.
    pub(super) fn rewrite(&mut self, old: Triple, new: Triple) {
        self.derive_with(
            new,
            Why::Pattern("equality"),
            &[old],
            &[0, 1, 2].map(|at| [old[at], new[at]]),
        );
    }

    /// Records why two terms are equal, given that each of the pairs `replaced` is.
    pub(super) fn equate(
        &mut self,
        pair: [Node; 2],
        why: Why,
        premises: &[Triple],
        replaced: &[[Node; 2]],
    ) {
        if pair[0] != pair[1] && !self.equalities.contains_key(&pair) {
            let number = self.push([pair[0], SAME_AS, pair[1]], why, premises, replaced);
            self.equalities.insert(pair, number);
        }
    }

    /// Records that two terms, which [`Self::equate`] was given, have joined their classes.
    pub(super) fn merge(&mut self, [a, b]: [Node; 2]) {
        let entry = self.equalities[&[a, b]];
        [(a, b), (b, a)]
            .into_iter()
            .for_each(|(from, to)| self.merges.entry(from).or_default().push((to, entry)));
    }

    /// Records the equality of `pair` as that of two terms of their classes, which cannot be merged.
    pub(super) fn refuse(&mut self, pair: [Node; 2], clash: Triple) {
        let entry = self.equalities[&pair];
        let number = self.push(
            clash,
            Why::Pattern("equality"),
            &[],
            &[[pair[0], clash[0]], [pair[1], clash[2]]],
        );
        self.entries[number as usize].premises.push(entry);
        self.first.entry(clash).or_insert(if self.entries[entry as usize].triple == clash {
            entry
        } else {
            number
        });
    }

    /// Records one application of a rule, whose constants were `replaced` by their representatives.
    pub(super) fn apply(
        &mut self,
        number: usize,
        rule: &Rule,
        images: &[Node],
        replaced: &[[Node; 2]],
    ) {
        let triples = |pattern: &Pattern| -> SmallVec<[Triple; 4]> {
            pattern
                .atoms()
                .filter(|atom| atom.relation == TRIPLES)
                .map(|atom| [0, 1, 2].map(|at| atom.args[at].image(images)))
                .collect()
        };
        let (why, body) = (Why::Rule(number as u32), triples(&rule.body));
        triples(&rule.head)
            .into_iter()
            .for_each(|triple| self.derive_with(triple, why, &body, replaced));
        rule.equalities
            .iter()
            .for_each(|pair| self.equate(pair.map(|arg| arg.image(images)), why, &body, replaced));
    }

    /// The entries on the one path between two merged terms.
    fn path(&self, [from, to]: [Node; 2]) -> Vec<u32> {
        let (mut reached, mut queue): (HashMap<_, _>, _) =
            (HashMap::from([(to, None)]), VecDeque::from([to]));
        while let Some(node) = queue.pop_front().filter(|_| !reached.contains_key(&from)) {
            for &(next, entry) in self.merges.get(&node).into_iter().flatten() {
                reached.entry(next).or_insert_with(|| {
                    queue.push_back(next);
                    Some((node, entry))
                });
            }
        }
        let step = |node: Node| reached.get(&node).copied().flatten();
        std::iter::successors(step(from), |&(node, _)| step(node)).map(|(_, entry)| entry).collect()
    }

    fn premises(&self, number: u32) -> Vec<u32> {
        let mut premises = self.entries[number as usize].premises.to_vec();
        for equality in
            self.replaced.get(&number).into_iter().flatten().flat_map(|&pair| self.path(pair))
        {
            premises.extend((!premises.contains(&equality)).then_some(equality));
        }
        premises
    }

    /// The proof of `goals`. Each is a triple of the model, and the same as the user wrote it.
    pub(super) fn prove(&self, graph: &Graph, goals: &[[Triple; 2]]) -> Proof {
        let respelled = |&[held, written]: &[Triple; 2]| {
            Vec::from_iter((0..3).flat_map(|at| self.path([held[at], written[at]])))
        };
        let entry = |&[held, written]: &[Triple; 2]| {
            self.first.get(&written).copied().ok_or_else(|| self.first[&held])
        };
        let mut pending: Vec<u32> = goals
            .iter()
            .flat_map(|goal| {
                entry(goal)
                    .map_or_else(|held| [vec![held], respelled(goal)].concat(), |own| vec![own])
            })
            .collect();
        let mut needed = std::collections::BTreeMap::new();
        while let Some(number) = pending.pop() {
            needed.entry(number).or_insert_with(|| {
                let premises = self.premises(number);
                pending.extend(&premises);
                premises
            });
        }
        let positions: HashMap<u32, usize> = needed.keys().copied().zip(0..).collect();
        let step = |triple: Triple, why, premises: &[u32]| Step {
            triple: graph.terms.generalized(triple),
            reason: match why {
                Why::Stated => Reason::Stated(graph.source_of(triple).map(str::to_owned)),
                Why::Axiom => Reason::Axiom,
                Why::Pattern(name) => Reason::Pattern(name.into()),
                Why::Rule(number) => self.rules[number as usize].clone(),
            },
            premises: premises.iter().map(|premise| positions[premise]).collect(),
        };
        let mut proof = Proof::default();
        for (&number, premises) in &needed {
            let Entry { triple, why, .. } = self.entries[number as usize];
            proof.steps.push(step(triple, why, premises));
        }
        for goal in goals {
            proof.goals.push(entry(goal).map(|own| positions[&own]).unwrap_or_else(|held| {
                proof.steps.push(step(
                    goal[1],
                    Why::Pattern("equality"),
                    &[vec![held], respelled(goal)].concat(),
                ));
                proof.steps.len() - 1
            }));
        }
        proof
    }
}
