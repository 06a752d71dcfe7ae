//! Moving data and queries along a map with chains.

use hashbrown::HashMap;
use rdfhom_engine::{Node, Table};
use rdfhom_input::{Input, InputError};
use rdfhom_rdf::{Graph, Prefixes};

use super::chain_map::ChainMap;

impl ChainMap {
    /// The chains, and the image of each other term of `source`.
    #[must_use]
    pub fn on(&self, source: &Graph) -> Self {
        self.with_terms(self.terms().on(source))
    }

    /// `target` together with the image of `source`, and this map into that.
    ///
    /// Each triple that goes to a chain gets new blank nodes between its ends. It has them to itself
    /// unless it is its subject's only value of the predicate, and the map shares them.
    pub fn apply(&self, source: &Graph, target: &Graph) -> (Graph, Self) {
        let chained = self.chained(source);
        let predicates = Vec::from_iter(
            self.chains.iter().map(|it| source.terms().get(&it.predicate.to_string())),
        );
        let is_plain = |predicate: Node| !predicates.contains(&Some(predicate));
        let (graph, map) = self.terms().apply_predicates(source, target, is_plain);
        let images = map.images(source, &graph);
        let (mut terms, mut triples, prefixes) = graph.into_parts();
        let steps = Vec::from_iter(self.chains.iter().map(|chain| {
            Vec::from_iter(chain.steps.iter().map(|step| terms.intern(step.as_ref())))
        }));
        let mut rows = Vec::new();
        for triples in chained.chunk_by(|a, b| a.subject == b.subject) {
            let mut shared = HashMap::new();
            for triple in triples {
                let mut node = images[triple.subject as usize];
                for (depth, &step) in steps[triple.chain].iter().enumerate() {
                    let next = match self.chains[triple.chain].owners.get(depth) {
                        None => images[triple.object as usize],
                        Some(&owner) if triple.is_only => {
                            *shared.entry([owner, depth]).or_insert_with(|| terms.mint_blank("via"))
                        }
                        Some(_) => terms.mint_blank("via"),
                    };
                    rows.push([node, step, next]);
                    node = next;
                }
            }
        }
        triples.merge(&Table::from_rows(rows));
        (Graph::from_parts(terms, triples, prefixes), self.with_terms(map))
    }

    /// Turns a SPARQL query over the source, which may use `prefixes` undeclared, into one over the
    /// target. A predicate with a chain becomes a property path.
    pub fn rewrite(&self, query: Input, prefixes: &Prefixes) -> Result<String, InputError> {
        self.terms().rewrite_with_chains(query, prefixes, &self.chains)
    }
}
