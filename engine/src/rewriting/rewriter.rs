//! Breadth-first rewriting, which keeps only the most general queries.

use std::collections::BTreeSet;
use std::ops::ControlFlow;

use hashbrown::HashMap;

use super::cover::Frozen;
use super::preorder::Preorder;
use super::query::{Query, emptied};
use super::unifier::Unifiers;
use crate::rules::{Key, Rule};
use crate::{Arg, Budget, Node, Spent};

/// A union of queries, each of whose answers is an answer of the original under the rules.
#[derive(Clone, Debug)]
pub struct Rewriting {
    /// The queries.
    pub queries: Vec<Query>,
    /// Whether they give all its answers.
    pub is_complete: bool,
    /// How many rounds of the chase they stand for, at the most.
    pub depth: u64,
}

/// When to give up a rewriting.
#[derive(Clone, Copy)]
pub(super) struct Limit {
    /// Each step towards a unifier, and each comparison of two queries, is one.
    pub steps: usize,
    /// By how many atoms a query may grow.
    pub growth: usize,
}

pub(super) struct Rewriter<'a> {
    preorder: &'a Preorder<'a>,
    /// Their heads are closed under the preorder.
    rules: Vec<Rule>,
    by_head: HashMap<Key, Vec<usize>>,
    /// More than any node in a rule.
    first_free: Node,
}

/// The queries so far. One that a later one covers has left an empty place.
struct Union<'a> {
    members: Vec<Option<(Frozen, u64)>>,
    preorder: &'a Preorder<'a>,
    steps: usize,
    budget: Budget,
}

impl<'a> Rewriter<'a> {
    /// `first_free` must be more than any node in the rules of the preorder too.
    pub(super) fn new<'r>(
        rules: impl Iterator<Item = &'r Rule>,
        preorder: &'a Preorder,
        first_free: Node,
    ) -> Self {
        let close = |rule: &Rule| Rule {
            head: preorder.close(rule.head.atoms(), emptied(&rule.head)),
            ..rule.clone()
        };
        let rules = Vec::from_iter(rules.map(close));
        let mut by_head: HashMap<Key, Vec<usize>> = HashMap::new();
        for (number, rule) in rules.iter().enumerate() {
            for atom in rule.head.atoms() {
                by_head.entry(preorder.key_of(atom)).or_default().push(number);
            }
        }
        Self { preorder, rules, by_head, first_free }
    }

    pub(super) fn rewrite(
        &self,
        query: &Query,
        limit: Limit,
        budget: Budget,
    ) -> Result<Rewriting, Spent> {
        let args = query.pattern.atoms().flat_map(|atom| atom.args).chain(&query.answer);
        let first = args
            .copied()
            .filter_map(Arg::node)
            .fold(self.first_free, |first, node| first.max(node + 1));
        let mut union = Union { members: Vec::new(), preorder: self.preorder, steps: 0, budget };
        union.add(Frozen::new(query.part(|_| true), self.preorder, first), 0)?;
        let mut is_complete = true;
        let mut next = 0;
        while next < union.members.len() && is_complete {
            budget.check()?;
            next += 1;
            let Some((member, depth)) = &union.members[next - 1] else { continue };
            let (current, depth) = (member.query.clone(), depth + 1);
            let mut outcome = Ok(());
            let mut pieces_tried = 0;
            let flow = self.step(
                &current,
                &mut || {
                    pieces_tried += 1;
                    if pieces_tried > limit.steps {
                        ControlFlow::Break(())
                    } else {
                        ControlFlow::Continue(())
                    }
                },
                &mut |candidate| {
                    if union.steps > limit.steps
                        || candidate.pattern.len() > query.pattern.len() + limit.growth
                    {
                        return ControlFlow::Break(());
                    }
                    outcome = union.add(Frozen::new(candidate, self.preorder, first), depth);
                    if outcome.is_err() {
                        ControlFlow::Break(())
                    } else {
                        ControlFlow::Continue(())
                    }
                },
            );
            outcome?;
            is_complete = flow.is_continue();
        }
        let (members, depths): (Vec<_>, Vec<_>) = union.members.into_iter().flatten().unzip();
        let queries = members.into_iter().map(|member| member.query).collect();
        Ok(Rewriting { queries, is_complete, depth: depths.into_iter().max().unwrap_or(0) })
    }

    /// Shows `visit` each rewriting of `query` by one rule.
    fn step(
        &self,
        query: &Query,
        tick: &mut dyn FnMut() -> ControlFlow<()>,
        visit: &mut dyn FnMut(Query) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let keys = query.pattern.atoms().map(|atom| self.preorder.key_of(atom));
        for &number in BTreeSet::from_iter(keys.filter_map(|key| self.by_head.get(&key)).flatten())
        {
            let unifiers = Unifiers::new(query, &self.rules[number]);
            let mut pieces = Vec::new();
            unifiers.pieces(tick, &mut |piece| {
                pieces.push(piece);
                ControlFlow::Continue(())
            })?;
            unifiers.aggregate(&pieces, visit)?;
        }
        ControlFlow::Continue(())
    }
}

impl Union<'_> {
    /// Making a query costs about as much as this many comparisons, most of which end at its keys.
    const COST_OF_A_QUERY: usize = 200;

    fn add(&mut self, candidate: Frozen, depth: u64) -> Result<(), Spent> {
        self.budget.check()?;
        self.steps += Self::COST_OF_A_QUERY + self.members.len();
        for (member, _) in self.members.iter().flatten() {
            if member.covers(&candidate, self.budget)? {
                return Ok(());
            }
        }
        let candidate = candidate.into_core(self.preorder, self.budget)?;
        for place in &mut self.members {
            if let Some((member, _)) = place
                && candidate.covers(member, self.budget)?
            {
                *place = None;
            }
        }
        self.members.push(Some((candidate, depth)));
        Ok(())
    }
}
