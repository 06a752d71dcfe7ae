//! Terms that denote the same thing are merged into one.

use hashbrown::HashMap;
use rdfhom_engine::{Node, Table};
use rdfhom_rdf::vocab::{SAME_AS, TERMS};
use rdfhom_rdf::{Graph, Kind};

use super::Model;
use super::clash::{ClashKind, Conflict};
use super::trace::Why;

impl Model<'_> {
    /// The term that stands for `node`.
    pub(crate) fn representative(&self, node: Node) -> Node {
        self.equalities.representative(node)
    }

    /// Whether the term denotes something fixed: a value or a recognized datatype.
    fn is_rigid(&self, node: Node) -> bool {
        self.values.region(node).is_some() || self.values.space(node).is_some()
    }

    /// Makes two terms one, unless they are known to differ. A trace must already know why.
    pub(crate) fn equate(&mut self, first: Node, second: Node) {
        let (a, b) = (self.representative(first), self.representative(second));
        let synonym = |node| {
            self.values.synonyms.iter().find(|pair| pair.1 == node).map_or(node, |pair| pair.0)
        };
        let is_named = |node| self.rules.unique_names && self.graph.terms.kind(node) != Kind::Blank;
        if [a, b].into_iter().all(|node| self.is_rigid(node) || is_named(node))
            && synonym(a) != synonym(b)
        {
            let (triple, mirrored) = ([a, SAME_AS, b], [b, SAME_AS, a]);
            self.record(|trace| trace.refuse([first, second], triple));
            if !self
                .conflicts
                .iter()
                .rev()
                .take(64)
                .any(|other| other.triples == [triple] || other.triples == [mirrored])
            {
                self.report(Conflict::new(ClashKind::DistinctButEqual, vec![triple]));
            }
        } else {
            self.merge(first, second);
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
        if equalities
            .merge(a, b, |node| (!self.is_rigid(node), self.graph.terms.kind(node) == Kind::Blank))
            .is_some()
        {
            self.stale = true;
            self.record(|trace| trace.merge([a, b]));
        }
        self.equalities = equalities;
    }

    pub(super) fn merge_same_as(&mut self) {
        let same_as = self.representative(SAME_AS);
        let links = self.graph.rows().iter().filter(|triple| triple[1] == same_as).copied();
        for link @ [a, _, b] in links.collect::<Vec<_>>() {
            self.record(|trace| {
                trace.equate([a, b], Why::Pattern("same-as"), &[link], &[[same_as, SAME_AS]])
            });
            self.equate(a, b);
        }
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
                let others = self.graph.terms.parts(first).unwrap_or(parts);
                self.record(|trace| {
                    trace.equate(
                        [first, node],
                        Why::Pattern("same-parts"),
                        &[],
                        &[0, 1, 2].map(|at| [others[at], parts[at]]),
                    )
                });
                self.merge(first, node);
            }
        }
        let images: Vec<Node> =
            self.graph.terms.nodes().map(|node| self.representative(node)).collect();
        self.record_rewriting();
        let mut cells = std::mem::replace(&mut self.graph.triples, Table::new(3)).into_cells();
        cells.iter_mut().for_each(|node| *node = images[*node as usize]);
        self.graph.triples = Table::from_cells(3, cells);
    }

    fn record_rewriting(&mut self) {
        if let Some(trace) = &mut self.trace {
            for &triple in self.graph.rows() {
                trace.rewrite(triple, triple.map(|node| self.equalities.representative(node)));
            }
        }
    }

    /// The rules know the RDFS vocabulary by number, so a vocabulary term that was merged into another
    /// term lives on, and the two share all their triples.
    pub(super) fn share_with_vocabulary(&mut self) {
        if (0..TERMS.len() as Node).any(|node| self.representative(node) != node) {
            self.record_rewriting();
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
                if let Some(trace) = &mut self.trace {
                    objects.iter().for_each(|&o| trace.rewrite(*triple, [s, p, o]));
                }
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
