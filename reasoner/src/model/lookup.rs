//! Some triples of a model's closure, without making all of it.

use oxrdf::Term;
use rdfhom_engine::{Node, Table};
use rdfhom_rdf::Graph;

use super::state::Model;

impl Model {
    /// The legal triples of [`Model::into_graph`] that match any of `patterns`.
    pub(crate) fn matching<'a>(
        &self,
        patterns: impl IntoIterator<Item = [Option<&'a Term>; 3]>,
    ) -> Graph {
        let mut rows = Vec::new();
        for pattern in patterns {
            let nodes = pattern.map(|term| term.map(|term| self.terms().get(&term.to_string())));
            if !nodes.contains(&Some(None)) {
                self.add_matches(nodes.map(Option::flatten), &mut rows);
            }
        }
        let trivial = self.nodes.owl.as_ref().and_then(|owl| owl.trivial.as_ref());
        rows.retain(|&row| self.terms().is_legal(row) && trivial.is_none_or(|it| !it.hides(row)));
        Graph::from_parts(self.terms().clone(), Table::from_rows(rows), self.prefixes.clone())
    }

    fn add_matches(&self, pattern: [Option<Node>; 3], rows: &mut Vec<[Node; 3]>) {
        let filter = pattern.map(|node| node.map(|node| self.representative(node)));
        for row in self.triples().select(&filter) {
            let names = |column: usize| {
                let node = row[column];
                self.facts.equalities().class(node).filter(move |&name| {
                    pattern[column].is_none_or(|wanted| wanted == name)
                        && (name == node || !self.nodes.invented.get(name))
                })
            };
            for subject in names(0) {
                for predicate in names(1) {
                    rows.extend(names(2).map(|object| [subject, predicate, object]));
                }
            }
        }
    }
}
