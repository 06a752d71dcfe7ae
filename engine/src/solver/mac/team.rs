//! Searches that share one problem, and take turns in rounds of a fixed amount of work.
//!
//! A search hands part of its tree to a copy of itself, so no branch is searched twice. Nothing passes
//! between searches within a round, and the first in order wins. So the answer depends on neither
//! the number of threads nor their timing.

use rayon::prelude::*;

use crate::{Budget, Node, Spent};

/// How one turn of a search ended.
pub(super) enum Progress {
    Found(Vec<Node>),
    Exhausted,
    Paused,
}

/// A search for one solution that can be paused and divided.
pub(super) trait Member: Send {
    /// Works for about a fifth of a millisecond.
    fn take_turn(&mut self) -> Progress;

    /// How deep the first choice lies that [`Self::split`] would divide. The shallowest has the most left.
    fn open_depth(&self) -> Option<usize>;

    /// Gives up the later alternatives of that choice, to the search that is returned.
    fn split<'s>(&mut self) -> Option<Box<dyn Member + 's>>
    where
        Self: 's;
}

/// Searches that cover the whole problem between them.
pub(super) struct Team<'a> {
    members: Vec<Box<dyn Member + 'a>>,
    size: usize,
}

impl<'a> Team<'a> {
    /// A team that divides the work of `first` among up to `size` searches.
    pub(super) fn new(first: Box<dyn Member + 'a>, size: usize) -> Self {
        Self { members: vec![first], size }
    }

    fn recruit(&mut self) {
        for _ in self.members.len()..self.size {
            let open =
                self.members.iter_mut().filter_map(|member| Some((member.open_depth()?, member)));
            let recruit =
                open.min_by_key(|&(depth, _)| depth).and_then(|(_, member)| member.split());
            self.members.extend(recruit);
        }
    }
}

/// Runs the teams until one has found a solution, or has shown that there is none.
pub(super) fn race(mut teams: Vec<Team>, budget: Budget) -> Result<Option<Vec<Node>>, Spent> {
    for round in 0usize.. {
        budget.check()?;
        // Longer rounds wait less for their slowest member.
        let turns = (1 + round / 8).min(16);
        let play = |member: &mut Box<dyn Member + '_>| {
            (0..turns)
                .map(|_| member.take_turn())
                .find(|progress| !matches!(progress, Progress::Paused))
        };
        teams.iter_mut().for_each(Team::recruit);
        let members: Vec<_> = teams.iter_mut().flat_map(|team| &mut team.members).collect();
        let mut results: Vec<Option<Progress>> =
            members.into_par_iter().with_max_len(1).map(play).collect();
        if let Some(Some(Progress::Found(images))) =
            results.iter_mut().find(|result| matches!(result, Some(Progress::Found(_))))
        {
            return Ok(Some(std::mem::take(images)));
        }
        let mut results = results.into_iter();
        teams
            .iter_mut()
            .for_each(|team| team.members.retain(|_| results.next().flatten().is_none()));
        if teams.iter().any(|team| team.members.is_empty()) {
            break;
        }
    }
    Ok(None)
}
