//! Terms that denote the same thing are merged into one.

use hashbrown::HashMap;
use rdfhom_engine::{Node, Table};

use super::Model;
use super::clash::{ClashKind, Conflict};
use crate::vocab::{SAME_AS, TERMS};
use crate::{Graph, Kind};

impl Model<'_> {
    /// The term that stands for `node`.
    pub(crate) fn representative(&self, node: Node) -> Node {
        self.equalities.representative(node)
    }

    /// Whether the term denotes something fixed: a value or a recognized datatype.
    fn is_rigid(&self, node: Node) -> bool {
        self.values.region(node).is_some() || self.values.space(node).is_some()
    }

    /// Makes two terms one, unless they are known to differ.
    pub(crate) fn equate(&mut self, a: Node, b: Node) {
        let (a, b) = (self.representative(a), self.representative(b));
        let synonym = |node| {
            self.values.synonyms.iter().find(|pair| pair.1 == node).map_or(node, |pair| pair.0)
        };
        let is_named = |node| self.rules.unique_names && self.graph.terms.kind(node) != Kind::Blank;
        if [a, b].into_iter().all(|node| self.is_rigid(node) || is_named(node))
            && synonym(a) != synonym(b)
        {
            let conflict =
                Conflict::new(ClashKind::DistinctButEqual, vec![[a.min(b), SAME_AS, a.max(b)]]);
            if !self.conflicts.iter().rev().take(64).any(|other| *other == conflict) {
                self.report(conflict);
            }
        } else {
            self.merge(a, b);
        }
    }

    pub(crate) fn report(&mut self, conflict: Conflict) {
        // Conflicts that are ignored would pile up, round after round.
        if !self.reasoner.ignore_inconsistency {
            self.conflicts.push(conflict);
        }
    }

    /// Makes two terms one. The one that the rules or the datatypes know by name stays.
    pub(super) fn merge(&mut self, a: Node, b: Node) {
        let mut equalities = std::mem::take(&mut self.equalities);
        self.stale |= equalities
            .merge(a, b, |node| (!self.is_rigid(node), self.graph.terms.kind(node) == Kind::Blank));
        self.equalities = equalities;
    }

    pub(super) fn merge_same_as(&mut self) {
        let same_as = self.representative(SAME_AS);
        let links = self.graph.rows().iter().filter(|triple| triple[1] == same_as).copied();
        links.collect::<Vec<_>>().into_iter().for_each(|[a, _, b]| self.equate(a, b));
    }

    /// Replaces each merged term by its representative.
    pub(super) fn rewrite_merged(&mut self) {
        if !self.stale {
            return;
        }
        while std::mem::take(&mut self.stale) {
            let mut by_parts = HashMap::new();
            for (node, parts) in self.graph.terms.triple_terms().collect::<Vec<_>>() {
                let first =
                    *by_parts.entry(parts.map(|part| self.representative(part))).or_insert(node);
                self.merge(first, node);
            }
        }
        let images: Vec<Node> =
            self.graph.terms.nodes().map(|node| self.representative(node)).collect();
        let mut cells = std::mem::replace(&mut self.graph.triples, Table::new(3)).into_cells();
        cells.iter_mut().for_each(|node| *node = images[*node as usize]);
        self.graph.triples = Table::from_cells(3, cells);
    }

    /// The rules know the RDFS vocabulary by number, so a vocabulary term that was merged into another
    /// term lives on, and the two share all their triples.
    pub(super) fn share_with_vocabulary(&mut self) {
        if (0..TERMS.len() as Node).any(|node| self.representative(node) != node) {
            let cells =
                self.graph.rows().as_flattened().iter().map(|&node| self.representative(node));
            let rewritten = Table::from_cells(3, cells.collect());
            self.graph.triples.merge(&rewritten);
            self.copy_to_members(|node| (node as usize) < TERMS.len());
        }
    }

    /// Says of each merged term that `wanted` accepts whatever is said of its representative.
    fn copy_to_members(&mut self, wanted: impl Fn(Node) -> bool) {
        let mut classes = self.equalities.classes();
        classes.retain(|&representative, members| {
            members.retain(|&node| node == representative || wanted(node));
            members.len() > 1
        });
        if classes.is_empty() {
            return;
        }
        let mut copies = Vec::new();
        for triple in self
            .graph
            .rows()
            .iter()
            .filter(|triple| triple.iter().any(|node| classes.contains_key(node)))
        {
            let [subjects, predicates, objects] =
                [0, 1, 2].map(|i| classes.get(&triple[i]).map_or(&triple[i..=i], |c| c));
            for (&s, &p) in subjects.iter().flat_map(|s| predicates.iter().map(move |p| (s, p))) {
                copies.extend(objects.iter().map(|&o| [s, p, o]));
            }
        }
        self.graph.triples.merge(&Table::from_rows(copies));
    }

    /// The groups of terms that were merged.
    pub(crate) fn classes(&self) -> Vec<Vec<Node>> {
        self.equalities.classes().into_values().collect()
    }

    /// The closure, in which terms that were merged each have all the triples again.
    pub(crate) fn into_graph(mut self) -> Graph {
        let first_invented = self.first_invented;
        self.copy_to_members(|node| node < first_invented);
        self.graph
    }
}
