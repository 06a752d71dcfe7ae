//! The member of the team that learns from conflicts, on the network as a SAT formula.
//!
//! The formula leaves out the caller's side constraint. Each model is replayed in the network, and
//! if that fails, the part that failed becomes a clause.

mod cubes;
mod encoding;
mod links;

use self::encoding::{Encoder, Literals};
use super::network::Network;
use super::propagator::Propagator;
use super::team::{Member, Progress};
use crate::solver::sat::{Solver, Unsatisfiable};

/// Past this size of formula, which takes about 300 MiB to solve, the search stands aside.
const MOST_LITERALS: usize = 1 << 22;
const TICKS_PER_TURN: usize = 16_000;

/// Its turns for every eight of the other searches, where learning is likely to win, and where not.
const LARGE_SHARE: usize = 128;
const SMALL_SHARE: usize = 1;
/// Clauses that span so few decisions are a sign of structure that the shape did not show.
const LOW_GLUE: f64 = 5.0;

pub(super) struct Learner<'a> {
    network: &'a Network<'a>,
    root: Propagator<'a>,
    stage: Stage<'a>,
    /// How many variables are neither fixed nor names of rows.
    encoded: usize,
    is_structured: bool,
    /// Work that was done ahead of its turn.
    debt: usize,
}

enum Stage<'a> {
    Waiting { is_row_name: Vec<bool> },
    Encoding(Box<Encoder<'a>>),
    Solving(Solver, Literals),
}

impl<'a> Learner<'a> {
    /// A search from `root`, which has been propagated.
    pub(super) fn new(network: &'a Network<'a>, root: Propagator<'a>) -> Self {
        let is_row_name = links::row_names(network, &root.domains);
        let row_names = is_row_name.iter().filter(|&&is_name| is_name).count();
        let open = network.vars.iter().filter(|&&var| root.domains.size(var) > 1).count();
        Self {
            network,
            root,
            stage: Stage::Waiting { is_row_name },
            encoded: open - row_names,
            is_structured: 3 * row_names > open,
            debt: 0,
        }
    }

    /// Whether the problem has the shape of one on which learning wins, as far as is known yet.
    pub(super) fn is_structured(&self) -> bool {
        self.is_structured
    }

    fn work(&mut self) -> Result<Progress, Unsatisfiable> {
        let network = self.network;
        match &mut self.stage {
            Stage::Waiting { is_row_name } => {
                let domains = self.root.domains.clone();
                let Some(encoder) =
                    Encoder::new(network, domains, std::mem::take(is_row_name), MOST_LITERALS)
                else {
                    return Ok(Progress::Withdrawn);
                };
                self.stage = Stage::Encoding(Box::new(encoder));
                self.work()
            }
            Stage::Encoding(encoder) => {
                let mut is_done = false;
                while encoder.ticks < TICKS_PER_TURN && !is_done {
                    is_done = !encoder.step();
                }
                self.debt = std::mem::take(&mut encoder.ticks);
                self.is_structured |= 2 * encoder.structured_count > self.encoded;
                if encoder.formula.size() > MOST_LITERALS {
                    return Ok(Progress::Withdrawn);
                }
                if is_done {
                    let formula = std::mem::take(&mut encoder.formula);
                    self.debt += 4 * formula.size();
                    let solver = match network.side {
                        Some(side) if side.propagates() => Solver::incremental(formula)?,
                        _ => Solver::simplifying(formula)?,
                    };
                    self.stage = Stage::Solving(solver, std::mem::take(&mut encoder.literals));
                }
                Ok(Progress::Paused)
            }
            Stage::Solving(solver, literals) => {
                let Some(model) = solver.run(TICKS_PER_TURN as u64)? else {
                    return Ok(Progress::Paused);
                };
                let chosen = Vec::from_iter(network.vars.iter().filter_map(|&var| {
                    let choice =
                        literals.of(var).iter().find(|choice| choice.1.holds_in(&model))?;
                    Some(((var, choice.0), choice.1))
                }));
                let mut replay = self.root.clone();
                replay.steps = 0;
                let failed = match replay.complete(chosen.iter().map(|choice| choice.0)) {
                    Ok(()) => return Ok(Progress::Found(replay.images())),
                    Err(failed) => failed,
                };
                if !network.side.is_some_and(|side| side.propagates()) {
                    debug_assert!(false, "a model of the whole network must be a solution");
                    return Ok(Progress::Withdrawn);
                }
                self.debt = replay.steps;
                solver.add(&Vec::from_iter(chosen.iter().take(failed).map(|choice| !choice.1)))?;
                Ok(Progress::Paused)
            }
        }
    }
}

impl Member for Learner<'_> {
    fn take_turn(&mut self) -> Progress {
        self.debt = self.debt.saturating_sub(TICKS_PER_TURN);
        if self.debt > 0 {
            return Progress::Paused;
        }
        self.work().unwrap_or(Progress::Exhausted)
    }

    fn share(&self) -> usize {
        let glue = match &self.stage {
            Stage::Solving(solver, _) => solver.usual_glue(),
            _ => None,
        };
        match glue {
            _ if self.is_structured => LARGE_SHARE,
            Some(glue) if glue < LOW_GLUE => 3 * SMALL_SHARE,
            _ => SMALL_SHARE,
        }
    }
}
