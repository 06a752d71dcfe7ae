//! The ways to ask a [`Problem`], and the choice of search for each.

use std::ops::ControlFlow;

use hashbrown::HashSet;

use super::join::Join;
use super::mac::{self, Network};
use super::problem::{Problem, Strategy};
use crate::budget::Meter;
use crate::{Node, Outcome, Spent, Var};

impl Problem<'_> {
    /// Finds one homomorphism: the same one in every run, at any thread count.
    pub fn find(&self) -> Outcome<Vec<Node>> {
        let matching = self.match_components();
        if !matching.unmatched.is_empty() {
            Outcome::None
        } else if !matching.undecided.is_empty() {
            Outcome::Spent
        } else {
            Outcome::Found(matching.images)
        }
    }

    /// Counts the homomorphisms, up to `u128::MAX`.
    pub fn count(&self) -> Result<u128, Spent> {
        if self.find().decided()?.is_none() {
            return Ok(0);
        }
        self.components().iter().try_fold(1u128, |product, atoms| {
            let (pattern, originals) = self.pattern.part(atoms);
            let mut count = 0;
            self.narrowed(&pattern, &originals).for_each(|_| {
                count += 1;
                ControlFlow::Continue(())
            })?;
            Ok(product.saturating_mul(count))
        })
    }

    /// Shows each homomorphism to `visit`, until it breaks.
    pub fn for_each(&self, visit: impl FnMut(&[Node]) -> ControlFlow<()>) -> Result<(), Spent> {
        let all: Vec<Var> = (0..self.pattern.variables() as Var).collect();
        self.for_each_distinct(&all, visit)
    }

    /// Shows `visit` one homomorphism for each distinct image of `answer`, until it breaks.
    pub fn for_each_distinct(
        &self,
        answer: &[Var],
        visit: impl FnMut(&[Node]) -> ControlFlow<()>,
    ) -> Result<(), Spent> {
        self.enumerate(answer, true, visit)
    }

    /// As [`Self::for_each_distinct`], for a caller who drops repeats anyway.
    pub(crate) fn for_each_at_least_once(
        &self,
        answer: &[Var],
        visit: impl FnMut(&[Node]) -> ControlFlow<()>,
    ) -> Result<(), Spent> {
        self.enumerate(answer, false, visit)
    }

    fn enumerate(
        &self,
        answer: &[Var],
        distinct: bool,
        mut visit: impl FnMut(&[Node]) -> ControlFlow<()>,
    ) -> Result<(), Spent> {
        if self.contradictory {
            return Ok(());
        }
        let mut meter = Meter::new(self.budget);
        let mut join = Join::new(self, answer);
        let hard = match self.strategy {
            Strategy::Adaptive => join.is_wide() || self.has_side_constraints(),
            strategy => strategy != Strategy::Join,
        };
        if hard && let Some(network) = Network::new(self, &mut meter)? {
            return mac::for_each(&network, answer, &mut meter, &mut visit);
        }
        let may_repeat = distinct && join.may_repeat_answers();
        let mut seen: HashSet<smallvec::SmallVec<[Node; 4]>> = HashSet::new();
        join.run(&mut meter, |images| {
            if may_repeat && !seen.insert(answer.iter().map(|&v| images[v as usize]).collect()) {
                return ControlFlow::Continue(());
            }
            visit(images)
        })
    }

    /// Decides the problem if a join can do so quickly; fails with `Spent` if it cannot.
    pub(super) fn find_quickly(&self) -> (Result<Option<Vec<Node>>, Spent>, u64) {
        let mut join = Join::new(self, &[]);
        let polynomial = join.is_acyclic() && !self.has_side_constraints();
        let limit = match self.strategy {
            Strategy::Adaptive if !polynomial => 20_000 + 64 * self.pattern.len() as u64,
            Strategy::Propagate | Strategy::Learn => return (Err(Spent), 0),
            _ => u64::MAX,
        };
        let mut meter = Meter::limited(self.budget, limit);
        (join.first(&mut meter), meter.steps())
    }

    /// Decides a problem on which [`Self::find_quickly`] gave up.
    pub(super) fn find_patiently(&self) -> Result<Option<Vec<Node>>, Spent> {
        self.budget.check()?;
        let mut meter = Meter::new(self.budget);
        let found = match Network::new(self, &mut meter)? {
            Some(network) if self.strategy == Strategy::Learn => mac::learn(&network, self.budget)?,
            Some(network) => mac::find(&network, self.budget)?,
            None => Join::new(self, &[]).first(&mut meter)?,
        };
        let is_sound = found.as_ref().is_none_or(|images| self.verifies(images));
        debug_assert!(is_sound, "a search gave a mapping that is no solution");
        // "Unknown" is better than a wrong answer.
        if is_sound { Ok(found) } else { Err(Spent) }
    }

    /// Whether `images` is a homomorphism that keeps the pins and is injective where it must be.
    fn verifies(&self, images: &[Node]) -> bool {
        let mut taken = HashSet::new();
        self.target.verifies(self.pattern, images)
            && images.iter().zip(0..).all(|(&image, var)| {
                self.pin(var).is_none_or(|pin| pin == image)
                    && (!self.is_injective(var) || taken.insert(image))
            })
    }
}
