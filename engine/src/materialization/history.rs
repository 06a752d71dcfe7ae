//! What deletion and proofs need to know of the past, beyond the rank of each fact.

use std::sync::Arc;

use hashbrown::HashMap;

use super::fact::{Fact, Layout};
use super::relation::Relation;
use super::run::Rank;
use crate::{Node, Table};

/// The last step to a fact.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Derivation {
    /// What kind of step it is.
    pub ground: Ground,
    /// The facts from which it follows.
    pub premises: Vec<Fact>,
    /// The nodes that must be equal for it to follow.
    pub equal: Vec<[Node; 2]>,
    /// If constants of the rule were replaced by their equals, its premises and its conclusion as
    /// it was written.
    pub as_written: Option<(Vec<Fact>, Fact)>,
}

impl From<Ground> for Derivation {
    fn from(ground: Ground) -> Self {
        Self { ground, premises: Vec::new(), equal: Vec::new(), as_written: None }
    }
}

/// The kinds of [`Derivation`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ground {
    /// The fact is stated.
    Stated,
    /// The fact is given.
    Given,
    /// The rule of this number gives it.
    Rule(u32),
    /// It is its premise, with nodes replaced by their equals.
    Rewriting,
    /// The host concluded it, for the reason of this name.
    Host(&'static str),
}

/// How the facts of one rank came about, where rules alone would not tell.
#[derive(Debug)]
pub(super) enum Event {
    /// A version of a rule invented nodes. Each row has a zero, the frontier and the new nodes.
    Firing {
        rule: u32,
        table: Table,
    },
    /// For each relation, rows of a new fact followed by the one from which it was rewritten.
    Rewriting(Vec<(u32, Table)>),
    Conclusions(HashMap<Fact, Derivation>),
}

#[derive(Clone, Debug)]
pub(super) struct History {
    /// The rank of the latest facts.
    pub rank: Rank,
    /// For each relation, the facts that name a node which has lost a merge.
    pub retired: Vec<Relation>,
    /// The equalities that caused merges, which form a forest. Each row has one end, the other,
    /// and a one if the equality has them the other way round.
    pub links: Relation,
    events: Arc<Vec<(Rank, Arc<Event>)>>,
}

impl History {
    pub(super) fn new(layouts: &[Layout]) -> Self {
        Self {
            rank: 0,
            retired: layouts.iter().map(|layout| Relation::new(layout.arity)).collect(),
            links: Relation::new(3),
            events: Arc::default(),
        }
    }

    /// Says how the facts of the next rank come about.
    pub(super) fn record(&mut self, event: Event) {
        Arc::make_mut(&mut self.events).push((self.rank + 1, Arc::new(event)));
    }

    pub(super) fn event(&self, rank: Rank) -> Option<&Event> {
        let at = self.events.binary_search_by_key(&rank, |&(rank, _)| rank).ok()?;
        Some(&self.events[at].1)
    }
}
