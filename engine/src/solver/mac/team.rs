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
    /// Its team cannot decide the problem, and leaves it to the others.
    Withdrawn,
}

/// A search for one solution that can be paused, and perhaps divided.
pub(super) trait Member: Send {
    /// Works for about a fifth of a millisecond.
    fn take_turn(&mut self) -> Progress;

    /// How many turns it gets for each turn of an ordinary member.
    fn share(&self) -> usize {
        1
    }

    /// How deep the first choice lies that [`Self::split`] would divide. The shallowest has the most left.
    fn open_depth(&self) -> Option<usize> {
        None
    }

    /// Gives up the later alternatives of that choice, to the search that is returned.
    fn split<'s>(&mut self) -> Option<Box<dyn Member + 's>>
    where
        Self: 's,
    {
        None
    }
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

/// Runs the teams until one has found a solution, or has shown that there is none. It fails if the
/// budget is spent first, or all have withdrawn.
pub(super) fn race(mut teams: Vec<Team>, budget: Budget) -> Result<Option<Vec<Node>>, Spent> {
    let mut round = 0;
    while !teams.is_empty() {
        // Longer rounds wait less for their slowest member.
        let turns = (1 + round / 8).min(16);
        round += 1;
        let play = |member: &mut Box<dyn Member + '_>| {
            for _ in 0..turns * member.share() {
                budget.check()?;
                match member.take_turn() {
                    Progress::Paused => {}
                    end => return Ok(end),
                }
            }
            Ok(Progress::Paused)
        };
        teams.iter_mut().for_each(Team::recruit);
        let members: Vec<_> = teams.iter_mut().flat_map(|team| &mut team.members).collect();
        let results: Result<Vec<Progress>, Spent> =
            members.into_par_iter().with_max_len(1).map(play).collect();
        let mut results = results?.into_iter();
        let mut remaining = Vec::new();
        for mut team in teams {
            let mut has_withdrawn = false;
            for (member, result) in std::mem::take(&mut team.members).into_iter().zip(&mut results)
            {
                match result {
                    Progress::Found(images) => return Ok(Some(images)),
                    Progress::Exhausted => {}
                    Progress::Paused => team.members.push(member),
                    Progress::Withdrawn => has_withdrawn = true,
                }
            }
            if has_withdrawn {
                continue;
            }
            if team.members.is_empty() {
                return Ok(None);
            }
            remaining.push(team);
        }
        teams = remaining;
    }
    Err(Spent)
}
