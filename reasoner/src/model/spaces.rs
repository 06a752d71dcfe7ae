//! Reasoning on value spaces: what follows from the recognized datatypes that a term has.

use std::sync::Arc;

use rdfhom_engine::Node;
use rdfhom_engine::materialization::{Derivation, Fact, Ground};
use rdfhom_rdf::rules::TRIPLES;
use rdfhom_rdf::vocab::{SUB_CLASS_OF, TYPE};
use rdfhom_rdf::{Regime, Space};

use super::conflicts::Conflict;
use super::state::Model;
use crate::ClashKind;

impl Model {
    /// The terms that are values of which it is still open in which cell they lie, ascending.
    pub(crate) fn open_values(&self) -> Vec<(Node, Space)> {
        let open = self.spaces.open.iter().map(|(&term, &values)| (term, values));
        open.filter(|&(term, _)| self.representative(term) == term).collect()
    }

    /// Assumes that the value of `term` lies in `cell`.
    pub(crate) fn assume(&mut self, term: Node, cell: Space) {
        self.guards.is_supposing = true;
        self.spaces.assumed.insert(term, cell);
        self.nodes.retyped.insert(term);
    }

    /// Adds the types that value spaces imply, merges a term with the only value that it can have,
    /// and reports the terms that can have none. Says whether that added anything.
    pub(super) fn reason_on_value_spaces(&mut self) -> bool {
        if !self.nodes.has_value_spaces {
            return false;
        }
        self.check_datatype_subclasses();
        if !self.nodes.conflicts.all().is_empty() && !self.reasoner.ignore_inconsistency {
            return false;
        }
        let mut terms = std::mem::take(&mut self.nodes.retyped);
        let typing = self.representative(TYPE);
        if self.spaces.typing.replace(typing).unwrap_or(TYPE) != typing {
            terms.extend(self.triples().select(&[None, Some(typing), None]).map(|row| row[0]));
        }
        let mut conclusions = Vec::new();
        for term in terms {
            let term = self.representative(term);
            let typings = self.typings(term);
            if !typings.is_empty() {
                match self.possible_values(&typings) {
                    Ok(values) => self.conclude_about(&typings, values, &mut conclusions),
                    Err(conflict) => self.nodes.conflicts.report(conflict),
                }
            }
        }
        let is_news = !conclusions.is_empty();
        self.facts.conclude(conclusions, &mut self.nodes);
        is_news
    }

    /// The triples that restrict the value of `term`, ascending.
    fn typings(&self, term: Node) -> Vec<[Node; 3]> {
        let typing = self.representative(TYPE);
        let classes = self.triples().select(&[Some(term), Some(typing), None]).map(|row| row[2]);
        let datatypes = classes.filter(|&class| self.nodes.restricts_value(term, class));
        let mut typings: Vec<_> = datatypes.map(|class| [term, typing, class]).collect();
        typings.sort_unstable();
        typings
    }

    fn conclude_about(
        &mut self,
        typings: &[[Node; 3]],
        values: Space,
        conclusions: &mut Vec<(Fact, Derivation)>,
    ) {
        let [term, typing, _] = typings[0];
        let is_assumed = self.spaces.assumed.contains_key(&term);
        let derivation = |name, premises: &[[Node; 3]]| Derivation {
            ground: Ground::Host(if is_assumed { "case" } else { name }),
            premises: premises.iter().map(|triple| Fact::new(TRIPLES, triple)).collect(),
            equal: vec![[TYPE, typing]],
            as_written: None,
        };
        for class in self.values().types_of(values) {
            if !self.triples().contains(&[term, typing, class]) {
                conclusions.push((
                    Fact::new(TRIPLES, &[term, typing, class]),
                    derivation("value-space", typings),
                ));
            }
        }
        let is_open = values.only_value().is_none()
            && !self.values().cells().iter().any(|cell| cell.includes(values));
        if is_open {
            Arc::make_mut(&mut self.spaces.open).insert(term, values);
        } else if self.spaces.open.contains_key(&term) {
            Arc::make_mut(&mut self.spaces.open).remove(&term);
        }
        if let Some(region) = values.only_value() {
            let first = *self.spaces.only.entry(region).or_insert(term);
            // The choice among spellings must not depend on which came first.
            let spellings = self
                .values()
                .constant(region)
                .into_iter()
                .flat_map(|literal| self.values().spellings().class(literal));
            let other = self.representative(
                spellings.min_by_key(|&literal| self.terms().text(literal)).unwrap_or(first),
            );
            if other != term {
                let premises = [&self.typings(other), typings].concat();
                conclusions.push((
                    self.facts.equality([other, term]),
                    derivation("only-value", &premises),
                ));
            }
        }
    }

    /// The values that all of one term's `typings` allow.
    fn possible_values(&self, typings: &[[Node; 3]]) -> Result<Space, Conflict> {
        let term = typings[0][0];
        let space = |typing: &[Node; 3]| self.values().space(typing[2]).unwrap_or(Space::ALL);
        let common = |typings: &[[Node; 3]], start| {
            typings.iter().fold(start, |all, typing| all & space(typing))
        };
        let assumed = self.spaces.assumed.get(&term).copied().unwrap_or(Space::ALL);
        let (kind, triples) = if self.values().region(term).is_some() {
            (ClashKind::OutsideValueSpace, typings[..1].to_vec())
        } else if self.values().space(term).is_some() {
            (ClashKind::DatatypeAsValue, typings[..1].to_vec())
        } else if common(typings, assumed).is_empty() {
            // Value spaces are intervals of regions, so two of them suffice for a clash.
            let mut pairs = typings.iter().flat_map(|&a| typings.iter().map(move |&b| [a, b]));
            let pair = pairs.find(|pair| common(pair, Space::ALL).is_empty());
            (ClashKind::DisjointDatatypes, pair.map_or(typings.to_vec(), Vec::from))
        } else {
            return Ok(common(typings, assumed));
        };
        Err(Conflict::new(kind, triples))
    }

    fn check_datatype_subclasses(&mut self) {
        if self.reasoner.regime != Regime::Rdfs {
            return;
        }
        let below = self.representative(SUB_CLASS_OF);
        for (datatype, space) in self.values().datatypes().to_vec() {
            let above =
                self.triples().select(&[Some(datatype), Some(below), None]).map(|row| row[2]);
            let is_narrower = |&class: &Node| {
                self.values().space(class).is_some_and(|other| !other.includes(space))
            };
            if let Some(class) = above.filter(is_narrower).min() {
                let triples = vec![[datatype, below, class]];
                self.nodes.conflicts.report(Conflict::new(ClashKind::DatatypeSubclass, triples));
            }
        }
    }
}
