//! Making a model state what another graph does, by their difference.

use hashbrown::HashSet;
use oxrdf::Quad;
use rdfhom_engine::{Node, Table, UNBOUND, Unknown};
use rdfhom_rdf::Graph;
use rdfhom_rdf::rules::Rules;

use super::state::Model;

/// The model starts again once it has this many terms more than twice those in use.
const SPARE_TERMS: usize = 4096;

impl Model {
    /// States `graph` and nothing else, and returns how many statements went and how many came.
    pub(crate) fn replace(&mut self, graph: Graph) -> Result<[usize; 2], Unknown> {
        let graph = graph.with_graphs(self.named.mode);
        let is_dataset = !self.named.is_empty() || graph.has_named_graphs();
        let [gone, new] =
            if is_dataset { self.quads_apart(&graph) } else { self.triples_apart(&graph) };
        let count =
            |graph: &Graph| graph.named.unnamed(&graph.triples).len() + graph.named.quads().len();
        let counts = [count(&gone), count(&new)];
        if !self.has_rules(graph.rules())
            || self.terms().len() > 2 * graph.terms.len() + SPARE_TERMS
            || counts[0] + counts[1] > graph.len().max(SPARE_TERMS) / 2
            || self.graph_of(Table::new(3)).graph_names() != graph.graph_names()
        {
            self.reopen(graph)?;
            return Ok(counts);
        }
        self.remove(&gone)?;
        if is_dataset && counts[0] > 0 {
            // A triple that has left the unnamed graph has left all that are merged with it.
            let mut all = graph.clone();
            all.take_rules();
            self.add(all)?;
        } else if counts[1] > 0 {
            self.add(new)?;
        }
        let numbers = self.numbers_for(&graph);
        self.sources = graph.sources.renumbered(|node| numbers[node as usize]);
        self.prefixes = graph.prefixes;
        Ok(counts)
    }

    fn numbers_for(&self, graph: &Graph) -> Vec<Node> {
        let texts = graph.terms.nodes().map(|node| graph.terms.text(node));
        texts.map(|text| self.terms().get(text).unwrap_or(UNBOUND)).collect()
    }

    /// The triples that only the model states, and those that only `graph` does.
    fn triples_apart(&self, graph: &Graph) -> [Graph; 2] {
        let numbers = self.numbers_for(graph);
        let ours = |triple: &[Node; 3]| triple.map(|node| numbers[node as usize]);
        let theirs = Table::from_rows(graph.rows().iter().map(ours).collect());
        let mut gone = Table::from_rows(self.stated().collect());
        let mut missing = theirs.clone();
        missing.subtract(&gone);
        gone.subtract(&theirs);
        let new = graph.rows().iter().filter(|triple| missing.contains(&ours(triple)));
        [
            Graph::from_parts(self.terms().clone(), gone, Default::default()),
            graph.part(new.copied().collect()),
        ]
    }

    /// The same for datasets.
    fn quads_apart(&self, graph: &Graph) -> [Graph; 2] {
        let ours: HashSet<Quad> =
            self.graph_of(Table::from_rows(self.stated().collect())).quads().collect();
        let theirs: HashSet<Quad> = graph.quads().collect();
        [(&ours, &theirs), (&theirs, &ours)].map(|(these, those)| {
            let mut quads = Vec::from_iter(these.difference(those));
            quads.sort_by_cached_key(ToString::to_string);
            Graph::from_iter(quads.into_iter().map(Quad::as_ref))
        })
    }

    /// Whether these are surely the model's rules.
    fn has_rules(&self, rules: Option<&Rules>) -> bool {
        let Some(rules) = rules else { return self.rules.is_empty() && !self.rules.unique_names };
        let (theirs, _) = rules.import(&mut self.terms().clone());
        let ours = &self.rules;
        ours.conditional.is_empty()
            && theirs.conditional.is_empty()
            && ours.rules == theirs.rules
            && ours.negative_constraints == theirs.negative_constraints
            && ours.positive_constraints == theirs.positive_constraints
            && ours.unique_names == theirs.unique_names
    }
}
