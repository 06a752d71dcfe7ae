//! Which inner nodes the paths of different predicates have in common.

use std::collections::BTreeMap;

use hashbrown::HashMap;
use rdfhom_engine::{Node, UNBOUND};
use rdfhom_rdf::Graph;

use super::chain_map::ChainMap;
use super::paths::Paths;

/// A triple of the source whose predicate has a chain.
#[derive(Clone, Copy)]
pub(super) struct Chained {
    pub subject: Node,
    /// A position among the chains of the map.
    pub chain: usize,
    pub object: Node,
    /// Whether the predicate has no other value for this subject.
    pub is_only: bool,
}

/// A map's chains and a source's triples, over the terms of a target.
pub(super) struct Placed<'a> {
    paths: &'a Paths,
    pub steps: Vec<Vec<Node>>,
    pub triples: Vec<Chained>,
}

impl ChainMap {
    /// The triples of `source` that go to chains, in order of their subjects.
    pub(super) fn chained(&self, source: &Graph) -> Vec<Chained> {
        let number = |(position, chain): (usize, &super::Chain)| {
            Some((source.terms().get(&chain.predicate.to_string())?, position))
        };
        let chains: HashMap<Node, usize> =
            self.chains.iter().enumerate().filter_map(number).collect();
        let mut triples = Vec::new();
        for values in source.rows().chunk_by(|a, b| a[..2] == b[..2]) {
            if let Some(&chain) = chains.get(&values[0][1]) {
                let is_only = values.len() == 1;
                triples.extend(values.iter().map(|&[subject, _, object]| Chained {
                    subject,
                    chain,
                    object,
                    is_only,
                }));
            }
        }
        triples
    }

    /// A term that `target` lacks becomes `UNBOUND`.
    pub(super) fn place<'a>(&self, source: &Graph, target: &Graph, paths: &'a Paths) -> Placed<'a> {
        let images = self.terms().images(source, target);
        let number = |step: &oxrdf::Term| target.terms().get(&step.to_string()).unwrap_or(UNBOUND);
        let mut triples = self.chained(source);
        for triple in &mut triples {
            triple.subject = images[triple.subject as usize];
            triple.object = images[triple.object as usize];
        }
        let steps = self.chains.iter().map(|chain| chain.steps.iter().map(number).collect());
        Placed { paths, steps: steps.collect(), triples }
    }

    /// Whether two predicates with one chain share a node though no subject has both. Each may stand
    /// for another kind of such node, as a home's street and an office's do.
    fn joins_strangers(&self, subjects: &[Vec<Chained>]) -> bool {
        let mut pairs = (0..self.chains.len()).flat_map(|b| (0..b).map(move |a| [a, b]));
        pairs.any(|pair| {
            let [a, b] = pair.map(|chain| &self.chains[chain]);
            let has_both = |own: &Vec<Chained>| {
                pair.iter().all(|&chain| own.iter().any(|it| it.chain == chain))
            };
            a.steps == b.steps && a.owners[0] == b.owners[0] && !subjects.iter().any(has_both)
        })
    }

    /// Lets each chain share as many inner nodes with an earlier one as `target` bears out: some
    /// subject has one value of each, and the paths of all such subjects meet.
    pub(super) fn learn_sharing(&mut self, source: &Graph, target: &Graph, paths: &Paths) {
        let placed = self.place(source, target, paths);
        let subjects = placed.single_values();
        for second in 0..self.chains.len() {
            let has = |triples: &[Chained], chain| triples.iter().any(|it| it.chain == chain);
            let own = Vec::from_iter(subjects.iter().filter(|triples| has(triples, second)));
            for depth in 1..placed.steps[second].len() {
                for first in 0..second {
                    let [ours, theirs] = [first, second].map(|chain| &self.chains[chain]);
                    if ours.owners.len() < depth
                        || ours.steps[..depth] != theirs.steps[..depth]
                        || ours.owners[depth - 1] == theirs.owners[depth - 1]
                        || !own.iter().any(|triples| has(triples, first))
                    {
                        continue;
                    }
                    let before = self.chains.clone();
                    self.share([first, second], depth);
                    if !subjects.iter().all(|triples| placed.meet(self, triples))
                        || self.joins_strangers(&subjects)
                    {
                        self.chains = before;
                    }
                }
            }
        }
    }
}

impl Placed<'_> {
    /// For each subject that has several, the triples that are the only ones of their predicates.
    pub(super) fn single_values(&self) -> Vec<Vec<Chained>> {
        let by_subject = self.triples.chunk_by(|a, b| a.subject == b.subject);
        let single =
            by_subject.map(|all| Vec::from_iter(all.iter().copied().filter(|it| it.is_only)));
        single.filter(|triples| triples.len() > 1).collect()
    }

    pub(super) fn has_path(&self, triple: &Chained) -> bool {
        self.paths.links(triple.subject, &self.steps[triple.chain], triple.object)
    }

    /// Whether some `triples` of one subject have paths that share what `map` says they do.
    pub(super) fn meet(&self, map: &ChainMap, triples: &[Chained]) -> bool {
        self.meet_from(map, triples, triples[0].subject, 0, &mut HashMap::new())
    }

    /// The same for the rest of their paths, which have come to `node` in `depth` steps.
    fn meet_from(
        &self,
        map: &ChainMap,
        triples: &[Chained],
        node: Node,
        depth: usize,
        known: &mut HashMap<(usize, Node, usize), bool>,
    ) -> bool {
        let key = (triples[0].chain, node, depth);
        if let Some(&holds) = known.get(&key) {
            return holds;
        }
        let mut groups: BTreeMap<usize, Vec<Chained>> = BTreeMap::new();
        for &triple in triples {
            let owner = map.chains[triple.chain].owners.get(depth);
            groups.entry(owner.copied().unwrap_or(triple.chain)).or_default().push(triple);
        }
        let holds = groups.values().all(|group| {
            let rest = &self.steps[group[0].chain][depth..];
            if let [alone] = **group {
                return self.paths.links(node, rest, alone.object);
            }
            let mut next = self.paths.objects(node, rest[0]);
            next.any(|next| self.meet_from(map, group, next, depth + 1, known))
        });
        known.insert(key, holds);
        holds
    }
}
