//! Which triples of a batch break which bounds.

use std::borrow::Cow;

use bitvec::vec::BitVec;
use hashbrown::HashSet;
use oxrdf::Term;
use rdfhom_engine::Node;
use rdfhom_rdf::vocab::TYPE;
use rdfhom_rdf::{Batch, GeneralizedTriple, Graph, Kind, parse_canonical, with_blank_prefix};

use super::spool::{Hasher, Lines};
use super::{Reservation, Restriction};

/// A new triple that breaks a bound.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Violation {
    /// The triple, as its source has it.
    pub triple: GeneralizedTriple,
    /// The position of its source in [`Admission::sources`](super::Admission::sources).
    pub source: usize,
    /// The position of the bound among the reservations.
    pub reservation: usize,
    culprits: [bool; 3],
}

impl Violation {
    /// The terms of the triple that break the bound by being known to the target.
    #[doc(hidden)]
    pub fn known_terms(&self) -> impl Iterator<Item = &Term> {
        self.triple.iter().zip(self.culprits).filter(|pair| pair.1).map(|pair| pair.0)
    }
}

/// A [`Restriction`], ready to be asked.
#[derive(Debug)]
struct Scope<'a> {
    values: HashSet<String>,
    members: Option<HashSet<Node>>,
    namespaces: &'a [String],
}

impl<'a> Scope<'a> {
    fn new(restriction: &'a Restriction, target: &Graph) -> Self {
        let classes: Vec<Node> = restriction
            .classes
            .iter()
            .filter_map(|class| target.terms().get(&class.to_string()))
            .collect();
        let members = || {
            target
                .rows()
                .iter()
                .filter(|triple| triple[1] == TYPE && classes.contains(&triple[2]))
                .map(|triple| triple[0])
                .collect()
        };
        Self {
            values: restriction.values.iter().map(Term::to_string).collect(),
            members: (!restriction.classes.is_empty()).then(members),
            namespaces: &restriction.namespaces,
        }
    }

    fn holds(&self, text: &str, known: Option<Node>) -> bool {
        (self.values.is_empty() || self.values.contains(text))
            && self
                .members
                .as_ref()
                .is_none_or(|members| known.is_some_and(|node| members.contains(&node)))
            && (self.namespaces.is_empty()
                || Kind::of(text) == Kind::Iri
                    && self.namespaces.iter().any(|namespace| text[1..].starts_with(namespace)))
    }
}

/// The part of a guard that threads share.
#[derive(Debug)]
pub(super) struct Judge<'a> {
    target: &'a Graph,
    known: BitVec,
    pub reservations: &'a [Reservation],
    scopes: Vec<[Scope<'a>; 3]>,
    pub hasher: Hasher,
}

impl<'a> Judge<'a> {
    pub(super) fn new(target: &'a Graph, reservations: &'a [Reservation]) -> Self {
        let scopes = reservations
            .iter()
            .map(|reservation| {
                reservation
                    .restrictions
                    .each_ref()
                    .map(|restriction| Scope::new(restriction, target))
            })
            .collect();
        Self { target, known: target.used_terms(), reservations, scopes, hasher: Hasher::default() }
    }

    /// The new triples of `batch` that break no bound, with `prefix` on their blank nodes, and the violations.
    pub(super) fn judge(
        &self,
        batch: &Batch,
        source: usize,
        prefix: &str,
    ) -> (Lines, Vec<Violation>) {
        let renamed: Vec<Cow<str>> =
            batch.terms.iter().map(|text| with_blank_prefix(text, prefix)).collect();
        let in_target = |text: &Cow<str>| {
            self.target.terms().get(text).filter(|&node| self.known[node as usize])
        };
        let nodes: Vec<Option<Node>> = renamed.iter().map(in_target).collect();
        // For each predicate, the bounds that apply to it.
        let mut applying: Vec<Option<Vec<usize>>> = vec![None; nodes.len()];
        let (mut lines, mut violations) = (Lines::with_capacity(batch.triples.len()), Vec::new());
        for &triple in batch.triples {
            let (texts, nodes) = (batch.spell(triple), triple.map(|term| nodes[term as usize]));
            if matches!(nodes, [Some(s), Some(p), Some(o)] if self.target.table().contains(&[s, p, o]))
            {
                continue;
            }
            let (known, before) = (nodes.map(|node| node.is_some()), violations.len());
            let is_within = |bound: usize, place: usize| {
                self.scopes[bound][place].holds(texts[place], nodes[place])
            };
            for &bound in applying[triple[1] as usize]
                .get_or_insert_with(|| {
                    (0..self.scopes.len()).filter(|&bound| is_within(bound, 1)).collect()
                })
                .iter()
            {
                let formula = self.reservations[bound].formula;
                if formula.is_broken_by(known) && is_within(bound, 0) && is_within(bound, 2) {
                    violations.push(Violation {
                        triple: texts.map(parse_canonical),
                        source,
                        reservation: bound,
                        culprits: formula.culprits(known),
                    });
                }
            }
            if violations.len() == before {
                lines.push(triple.map(|term| &*renamed[term as usize]), &self.hasher);
            }
        }
        (lines, violations)
    }
}
