//! What a search does differently when some predicates of the target stand for chains.

use std::ops::ControlFlow;

use hashbrown::{HashMap, HashSet};
use rdfhom_engine::{Node, Unknown};
use rdfhom_rdf::Graph;

use super::factors::factors;
use super::mapper::{Demands, Mapper};

impl<'a> Mapper<'a> {
    /// The same search in a `target` that also has a predicate for each of `chains`.
    pub(super) fn retargeted(&self, target: &'a Graph, chains: HashMap<Node, Vec<Node>>) -> Self {
        let mut mapper = Self { target, chains, ..self.clone() };
        mapper.taken.resize(target.terms().len(), false);
        let (mut factors, _) = factors(self.source, target, &mapper.images, &mapper.taken);
        for factor in &mut factors {
            factor.candidates.sort_by_key(|candidate| mapper.steps(&candidate.0).len());
            if self.is_vertex[factor.predicate as usize] {
                factor.candidates.retain(|candidate| !mapper.chains.contains_key(&candidate.0));
            }
        }
        mapper.factors = factors;
        mapper
    }

    /// The predicates of the original target that `predicate` stands for.
    fn steps<'s>(&'s self, predicate: &'s Node) -> &'s [Node] {
        self.chains.get(predicate).map_or(std::slice::from_ref(predicate), Vec::as_slice)
    }

    /// A map in which no chain could be shorter without another being longer.
    pub(super) fn shortest(&self, demands: &Demands) -> Result<Option<Vec<Node>>, Unknown> {
        let Some(mut images) = self.first(demands)? else { return Ok(None) };
        // Where each predicate chooses on its own, it has taken its first and shortest candidate.
        if self.chains.is_empty() || self.is_restricted() && !demands.onto {
            return Ok(Some(images));
        }
        let mut narrowed = self.clone();
        for shortened in 0..self.factors.len() {
            while self.steps(&images[self.factors[shortened].predicate as usize]).len() > 1 {
                for (at, factor) in narrowed.factors.iter_mut().enumerate() {
                    let length = self.steps(&images[factor.predicate as usize]).len();
                    let most = length - usize::from(at == shortened);
                    factor.candidates.clone_from(&self.factors[at].candidates);
                    factor.candidates.retain(|candidate| self.steps(&candidate.0).len() <= most);
                }
                let Some(shorter) = narrowed.first(demands)? else { break };
                images = shorter;
            }
        }
        Ok(Some(images))
    }

    /// As [`Mapper::search`], for the maps whose images have each predicate of the target as a step.
    /// That is a set cover, so the predicates are tried in turn until their steps cover all.
    pub(super) fn search_covers(
        &self,
        demands: &Demands,
        just_one: bool,
        visit: &mut dyn FnMut(&[Node]) -> ControlFlow<()>,
    ) -> Result<(), Unknown> {
        let choices = self.choices(demands);
        let demands = Demands { onto: false, ..demands.clone() };
        let mut narrowed = self.clone();
        let mut pending = vec![Vec::new()];
        let mut has_ended = false;
        while let Some(picked) = pending.pop().filter(|_| !has_ended) {
            self.budget.check()?;
            let covered: HashSet<Node> =
                picked.iter().flat_map(|it| self.steps(it)).copied().collect();
            let missing = self.target_predicates.len() - covered.len();
            if self.most_new_steps(&choices[picked.len()..], &covered) < missing {
                continue;
            }
            for (at, factor) in narrowed.factors.iter_mut().enumerate() {
                factor.candidates.clone_from(&self.factors[at].candidates);
                factor
                    .candidates
                    .retain(|candidate| picked.get(at).is_none_or(|&it| it == candidate.0));
            }
            if missing == 0 {
                narrowed.search(&demands, just_one, &mut |images| {
                    let flow = visit(images);
                    has_ended = flow.is_break();
                    flow
                })?;
            } else if self.is_restricted() || narrowed.first(&demands)?.is_some() {
                let next = choices[picked.len()].iter().rev();
                pending.extend(next.map(|&choice| [&picked[..], &[choice]].concat()));
            }
        }
        Ok(())
    }

    /// An upper bound on the steps beyond `covered` that one pick from each of `choices` has.
    fn most_new_steps(&self, choices: &[Vec<Node>], covered: &HashSet<Node>) -> usize {
        let mut reachable: HashSet<Node> = HashSet::new();
        let mut sum = 0;
        for candidates in choices {
            let mut most = 0;
            for candidate in candidates {
                let new = self.steps(candidate).iter().filter(|step| !covered.contains(*step));
                most = most.max(new.clone().count());
                reachable.extend(new.copied());
            }
            sum += most;
        }
        sum.min(reachable.len())
    }
}
