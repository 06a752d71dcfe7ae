//! What the nodes of a model stand for.

use std::collections::BTreeSet;

use rdfhom_engine::materialization::Host;
use rdfhom_engine::{Equalities, Node, NodeMap, Table};
use rdfhom_rdf::rules::{AXIOMS, LAYOUTS, TRIPLES, key_of_triple};
use rdfhom_rdf::vocab::{SAME_AS, TERMS, TYPE};
use rdfhom_rdf::{Dictionary, Given, Kind, Values};

use super::conflicts::{Conflict, Conflicts};
use super::guard::News;
use crate::ClashKind;
use crate::owl::Owl;

#[derive(Clone, Debug)]
pub(super) struct Interpretation {
    pub terms: Dictionary,
    pub given: Given,
    pub invented: NodeMap<bool>,
    pub unique_names: bool,
    /// Whether the recognized datatypes are classes with just their values as members.
    pub has_value_spaces: bool,
    pub conflicts: Conflicts,
    /// The terms that have got a recognized datatype since their values were last worked out.
    pub retyped: BTreeSet<Node>,
    /// The ill-typed literals that have been reported.
    pub reported: NodeMap<bool>,
    /// Whether to stop once two things that differ are equated, and whether that has happened.
    /// The other merges could make all terms one, and every join huge.
    pub stops_at_refusal: bool,
    pub has_refused: bool,
    pub owl: Option<Owl>,
    pub news: News,
}

impl Interpretation {
    pub(super) fn values(&self) -> &Values {
        self.given.values()
    }

    /// Whether the term denotes something fixed: a value or a recognized datatype.
    fn is_rigid(&self, node: Node) -> bool {
        self.values().region(node).is_some() || self.values().space(node).is_some()
    }

    /// Whether it says anything that `term` is in `class`, a recognized datatype. A literal has all
    /// its true types from the start, so only a false one does.
    #[inline]
    pub(super) fn restricts_value(&self, term: Node, class: Node) -> bool {
        self.values().space(class).is_some_and(|space| {
            // OWL 2 RL draws no conclusion from the datatypes of anything else.
            self.values()
                .region(term)
                .map_or(self.owl.is_none(), |region| !space.includes(region.space()))
        })
    }

    /// Reports each ill-typed literal in the first triple that has it.
    fn report_ill_typed(&mut self, triples: &[[Node; 3]]) {
        for &triple in triples {
            let nested = std::iter::successors(Some(triple), |triple| self.terms.parts(triple[2]));
            for node in nested.flatten() {
                let is_ill_typed = self.given.values().ill_typed().binary_search(&node).is_ok();
                if is_ill_typed && !self.reported.get(node) {
                    self.reported.set(node, true);
                    self.conflicts.report(Conflict::new(ClashKind::IllTypedLiteral, vec![triple]));
                }
            }
        }
    }
}

impl Host for Interpretation {
    fn invent(&mut self) -> Node {
        let node = self.terms.mint_blank("new");
        self.invented.set(node, true);
        node
    }

    /// The datatypes and the tuned closure know their terms by number, and users know names.
    fn precedence(&self, node: Node) -> u8 {
        match self.terms.kind(node) {
            _ if self.is_rigid(node) => 0,
            _ if (node as usize) < TERMS.len() => 1,
            Kind::Blank if self.invented.get(node) => 4,
            Kind::Blank => 3,
            _ => 2,
        }
    }

    fn admits(&mut self, [a, b]: [Node; 2], found: [Node; 2]) -> bool {
        let is_fixed = |node| {
            self.is_rigid(node)
                || self.unique_names && matches!(self.terms.kind(node), Kind::Iri | Kind::Literal)
        };
        let spellings = self.values().spellings();
        if !is_fixed(a)
            || !is_fixed(b)
            || spellings.representative(a) == spellings.representative(b)
        {
            if let Some(owl) = &mut self.owl {
                owl.merged.push(a);
            }
            return true;
        }
        self.has_refused = true;
        if !self.conflicts.involve(&[b, SAME_AS, a]) {
            let conflict = Conflict::new(ClashKind::DistinctButEqual, vec![[a, SAME_AS, b]]);
            self.conflicts.report(Conflict { equated: Some(found), ..conflict });
        }
        false
    }

    fn has_seen_enough(&self) -> bool {
        self.stops_at_refusal && self.has_refused
    }

    fn notice(&mut self, relation: u32, rows: &Table, equalities: &Equalities) {
        match (&mut self.owl, relation) {
            (Some(owl), AXIOMS) => owl.compiler.pending.extend_from_slice(rows.as_rows()),
            (Some(owl), TRIPLES) => owl.notice(rows.as_rows(), equalities),
            _ => {}
        }
        // Of the two relations of a conditional rule, the second holds the matches of its core.
        if (relation as usize).checked_sub(LAYOUTS.len()).is_some_and(|number| number % 2 == 1) {
            self.news.matches.entry(relation).or_default().extend_from_slice(rows.cells());
        }
        if relation != TRIPLES {
            return;
        }
        if let Some(keys) = &mut self.news.keys {
            keys.extend(rows.as_rows().iter().copied().map(key_of_triple));
        }
        if !self.values().ill_typed().is_empty() {
            self.report_ill_typed(rows.as_rows());
        }
        if self.has_value_spaces {
            let typing = equalities.representative(TYPE);
            for &[term, predicate, class] in rows.as_rows() {
                if predicate == typing && self.restricts_value(term, class) {
                    self.retyped.insert(term);
                }
            }
        }
    }
}
