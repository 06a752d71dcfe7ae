//! Checking a given map with chains.

use hashbrown::HashSet;
use rdfhom_engine::{Budget, Node};
use rdfhom_rdf::Graph;

use super::super::factors::{Census, vertices};
use super::super::{Extras, Fault, Verification};
use super::chain_map::ChainMap;
use super::expansion::{Expansion, Role, Wanted};
use super::paths::Paths;
use super::sharing::Placed;

impl ChainMap {
    /// Checks that this is a map from `source` to `target`, with the sharing that it records, and finds
    /// its strongest bound.
    pub fn verify(&self, source: &Graph, target: &Graph) -> Result<Verification, Fault> {
        if self.chains.is_empty() {
            return self.terms().verify(source, target);
        }
        let chained: HashSet<Node> = self
            .chains
            .iter()
            .filter_map(|it| source.terms().get(&it.predicate.to_string()))
            .collect();
        let is_vertex = vertices(source);
        if let Some(&vertex) = chained.iter().filter(|&&node| is_vertex[node as usize]).min() {
            return Err(Fault::ChainedVertex(Box::new(source.terms().term(vertex))));
        }
        let is_plain = |predicate: Node| !chained.contains(&predicate);
        let mut verification = self.terms().verify_predicates(source, target, is_plain)?;

        let paths = Paths::new(target);
        let placed = self.place(source, target, &paths);
        let originals = self.chained(source);
        if let Some(at) = placed.triples.iter().position(|triple| !placed.has_path(triple)) {
            let triple = originals[at];
            let ends = [triple.subject, triple.object];
            return Err(Fault::NoPath {
                ends: ends.map(|end| self.terms().image(&source.terms().term(end))).into(),
                steps: self.chains[triple.chain].steps.clone(),
            });
        }
        if let Some(apart) = placed.single_values().iter().find(|it| !placed.meet(self, it)) {
            return Err(Fault::NotShared(Box::new(target.terms().term(apart[0].subject))));
        }

        let images = self.terms().images(source, target);
        let mut roles = vec![Role::New; target.terms().len()];
        for (&image, _) in images.iter().zip(is_vertex).filter(|(_, is_vertex)| *is_vertex) {
            roles[image as usize] = Role::Old;
        }
        let mut reached = HashSet::new();
        reached.extend(
            source.rows().iter().filter(|it| is_plain(it[1])).map(|it| images[it[1] as usize]),
        );
        for (chain, extras) in strongest_bounds(&placed, target, &paths, &roles) {
            verification.bounds_for.push((self.chains[chain].predicate.clone(), extras));
            verification.bound.extras = verification.bound.extras.min(extras);
            reached.extend(&placed.steps[chain]);
        }
        verification.bound.onto = target.rows().iter().all(|triple| reached.contains(&triple[1]));
        Ok(verification)
    }
}

/// The strongest bound of each chain that has a triple.
fn strongest_bounds(
    placed: &Placed,
    target: &Graph,
    paths: &Paths,
    roles: &[Role],
) -> Vec<(usize, Extras)> {
    let mut wanted = Wanted::new();
    let mut counts = vec![0; placed.steps.len()];
    for triple in &placed.triples {
        let pairs = wanted.entry(placed.steps[triple.chain].clone()).or_default();
        pairs.push([triple.subject, triple.object]);
        counts[triple.chain] += 1;
    }
    let expansion = Expansion::new(target, paths, roles, wanted, Budget::UNLIMITED)
        .expect("with no budget and no open term, there is no limit to reach");
    let mut bounds = Vec::new();
    for (predicate, theirs) in
        Census::of(&expansion.graph, |node| roles[node as usize] == Role::Old)
    {
        for (chain, steps) in placed.steps.iter().enumerate() {
            if counts[chain] > 0 && expansion.chains.get(&predicate) == Some(steps) {
                bounds.push((chain, Census::of_known(counts[chain]).strongest(theirs)));
            }
        }
    }
    bounds.sort_unstable();
    bounds
}
