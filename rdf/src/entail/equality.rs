//! Terms that denote the same thing are merged into one.

use std::collections::BTreeMap;

use hashbrown::HashMap;
use rdfhom_engine::{Node, Table};

use super::Model;
use super::clash::{ClashKind, Conflict};
use crate::vocab::{SAME_AS, TERMS};
use crate::{Graph, Kind};

impl Model<'_> {
    /// The term that stands for `node`.
    pub(crate) fn representative(&self, mut node: Node) -> Node {
        while let Some(&next) = self.merged.get(&node) {
            node = next;
        }
        node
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
        if a != b && self.is_rigid(a) && self.is_rigid(b) && synonym(a) != synonym(b) {
            self.report(Conflict {
                kind: ClashKind::DistinctButEqual,
                triples: vec![[a, SAME_AS, b]],
            });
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
        let mut pair = [a, b].map(|node| self.representative(node));
        let is_blank = |node| self.graph.terms.kind(node) == Kind::Blank;
        pair.sort_by_key(|&node| (!self.is_rigid(node), is_blank(node), node));
        if pair[0] != pair[1] {
            self.merged.insert(pair[1], pair[0]);
            self.stale = true;
        }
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
        let mut images: Vec<Node> = self.graph.terms.nodes().collect();
        let mut merged: Vec<Node> = self.merged.keys().copied().collect();
        merged.sort_unstable();
        for node in merged {
            images[node as usize] = self.representative(node);
            self.merged.insert(node, images[node as usize]);
        }
        let mut cells = std::mem::replace(&mut self.graph.triples, Table::new(3)).into_cells();
        cells.iter_mut().for_each(|node| *node = images[*node as usize]);
        self.graph.triples = Table::from_cells(3, cells);
    }

    /// The rules know the RDFS vocabulary by number, so a vocabulary term that was merged into another
    /// term lives on, and the two share all their triples.
    pub(super) fn share_with_vocabulary(&mut self) {
        if (0..TERMS.len() as Node).any(|node| self.merged.contains_key(&node)) {
            let cells =
                self.graph.rows().as_flattened().iter().map(|&node| self.representative(node));
            let rewritten = Table::from_cells(3, cells.collect());
            self.graph.triples.merge(&rewritten);
            self.copy_to_members(|node| (node as usize) < TERMS.len());
        }
    }

    /// Says of each merged term that `wanted` accepts whatever is said of its representative.
    fn copy_to_members(&mut self, wanted: impl Fn(Node) -> bool) {
        let mut classes: BTreeMap<Node, Vec<Node>> = BTreeMap::new();
        for &node in self.merged.keys().filter(|&&node| wanted(node)) {
            let representative = self.representative(node);
            classes.entry(representative).or_insert_with(|| vec![representative]).push(node);
        }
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

    /// The closure, in which terms that were merged each have all the triples again.
    pub(crate) fn into_graph(mut self) -> Graph {
        self.copy_to_members(|_| true);
        self.graph
    }
}
