//! A map with chains by itself.

use std::collections::BTreeMap;

use oxrdf::Term;

use super::super::TermMap;

/// The most predicates that a search puts in one chain.
pub const LONGEST_CHAIN: usize = 16;

/// A predicate that goes to two or more in a row.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Chain {
    /// The predicate of the source.
    pub predicate: Term,
    /// The predicates of the target, from the subject to the object.
    pub steps: Vec<Term>,
    /// For each inner node, the position of the first chain that shares it.
    pub(super) owners: Vec<usize>,
}

impl Chain {
    pub(in crate::map) fn new(predicate: Term, steps: Vec<Term>) -> Self {
        Self { predicate, steps, owners: Vec::new() }
    }
}

/// Predicates whose paths from one subject meet in one node, if each has one value there.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Sharing {
    /// The steps to that node, with which each of their chains begins.
    pub steps: Vec<Term>,
    /// The predicates of the source.
    pub predicates: Vec<Term>,
}

/// A function on RDF terms that may also send a predicate to a chain of predicates.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct ChainMap {
    terms: TermMap,
    pub(super) chains: Vec<Chain>,
}

impl From<TermMap> for ChainMap {
    fn from(terms: TermMap) -> Self {
        Self { terms, chains: Vec::new() }
    }
}

impl ChainMap {
    /// A map in which nothing is shared.
    pub(in crate::map) fn new(terms: TermMap, mut chains: Vec<Chain>) -> Self {
        chains.sort_by_cached_key(|chain| chain.predicate.to_string());
        for (position, chain) in chains.iter_mut().enumerate() {
            chain.owners = vec![position; chain.steps.len() - 1];
        }
        Self { terms, chains }
    }

    /// The terms that go to one term.
    pub fn terms(&self) -> &TermMap {
        &self.terms
    }

    /// The predicates that go to chains.
    pub fn chains(&self) -> &[Chain] {
        &self.chains
    }

    /// The inner nodes that chains share.
    pub fn sharing(&self) -> Vec<Sharing> {
        let mut groups: BTreeMap<[usize; 2], Vec<Term>> = BTreeMap::new();
        for chain in &self.chains {
            for (depth, &owner) in chain.owners.iter().enumerate() {
                groups.entry([owner, depth]).or_default().push(chain.predicate.clone());
            }
        }
        let shared = groups.into_iter().filter(|(_, predicates)| predicates.len() > 1);
        shared
            .map(|([owner, depth], predicates)| Sharing {
                steps: self.chains[owner].steps[..=depth].to_vec(),
                predicates,
            })
            .collect()
    }

    pub(in crate::map) fn position(&self, predicate: &Term) -> Option<usize> {
        self.chains.iter().position(|chain| chain.predicate == *predicate)
    }

    /// Makes two chains share their first `depth` inner nodes.
    pub(in crate::map) fn share(&mut self, pair: [usize; 2], depth: usize) {
        for at in 0..depth {
            let [first, second] = pair.map(|chain| self.chains[chain].owners[at]);
            for owner in self.chains.iter_mut().filter_map(|chain| chain.owners.get_mut(at)) {
                if *owner == first.max(second) {
                    *owner = first.min(second);
                }
            }
        }
    }

    /// How many inner nodes the images of two different predicates share.
    fn shared_depth(&self, pair: [&Term; 2]) -> usize {
        let [Some(first), Some(second)] = pair.map(|predicate| self.position(predicate)) else {
            return 0;
        };
        let owners = self.chains[first].owners.iter().zip(&self.chains[second].owners);
        owners.take_while(|(a, b)| a == b && first != second).count()
    }

    /// What `predicate` goes to: one term, or several.
    fn image(&self, predicate: &Term) -> Vec<Term> {
        match self.position(predicate) {
            Some(position) => self.chains[position].steps.clone(),
            None => vec![self.terms.image(predicate)],
        }
    }

    /// This map and then `next`.
    #[must_use]
    pub fn then(&self, next: &Self) -> Self {
        let terms = self.terms.then(&next.terms);
        if self.chains.is_empty() && next.chains.is_empty() {
            return terms.into();
        }
        let renamed = self.terms.iter().filter(|(_, image)| next.position(image).is_some());
        let chained = self.chains.iter().chain(&next.chains).map(|chain| chain.predicate.clone());
        let mut chains: Vec<Chain> = Vec::new();
        for predicate in chained.chain(renamed.map(|(term, _)| term)) {
            let steps = Vec::from_iter(self.image(&predicate).iter().flat_map(|it| next.image(it)));
            if steps.len() > 1 && chains.iter().all(|chain| chain.predicate != predicate) {
                chains.push(Chain::new(predicate, steps));
            }
        }
        let is_plain = |term: &Term| chains.iter().all(|chain| chain.predicate != *term);
        let mut map = Self::new(terms.iter().filter(|pair| is_plain(&pair.0)).collect(), chains);
        for second in 0..map.chains.len() {
            for first in 0..second {
                let pair = [first, second].map(|chain| &map.chains[chain].predicate);
                let depth = self.shared_depth(pair);
                let [ours, theirs] = pair.map(|predicate| self.image(predicate));
                let before: usize = ours[..depth].iter().map(|step| next.image(step).len()).sum();
                map.share(
                    [first, second],
                    before + next.shared_depth([&ours[depth], &theirs[depth]]),
                );
            }
        }
        map
    }

    /// The map without what it says of blank nodes, whose labels mean nothing in another file.
    #[must_use]
    pub fn without_blank_nodes(&self) -> Self {
        self.with_terms(self.terms.without_blank_nodes())
    }

    /// The same chains beside other `terms`, of which those that have a chain are left out.
    pub(super) fn with_terms(&self, terms: TermMap) -> Self {
        let chained = Vec::from_iter(self.chains.iter().map(|chain| chain.predicate.to_string()));
        let plain = terms.texts().filter(|[term, _]| !chained.iter().any(|it| it == term));
        Self { terms: TermMap::from_texts(plain), chains: self.chains.clone() }
    }
}
