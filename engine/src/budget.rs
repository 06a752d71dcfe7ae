use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use crate::CancellationToken;

/// How long a computation may run. The default has no limit.
#[derive(Clone, Copy, Debug, Default)]
pub struct Budget {
    /// The time that was granted, and when it ends.
    time: Option<(Duration, Instant)>,
    /// The flags of the caller's token and of one of our own.
    cancelled: [Option<&'static AtomicBool>; 2],
}

impl Budget {
    /// A budget that is never spent.
    pub const UNLIMITED: Self = Self { time: None, cancelled: [None; 2] };

    /// A budget that is spent once `time` has passed from now.
    pub fn with_timeout(time: Duration) -> Self {
        Self { time: Instant::now().checked_add(time).map(|end| (time, end)), ..Self::UNLIMITED }
    }

    /// A budget of the same length that starts now.
    #[doc(hidden)]
    #[must_use]
    pub fn renewed(self) -> Self {
        self.time.map_or(Self::UNLIMITED, |(time, _)| Self::with_timeout(time))
    }

    /// A budget that is also spent once `token` is cancelled. It can watch two tokens, and must
    /// not be used after they are dropped.
    #[doc(hidden)]
    #[must_use]
    pub fn watching(self, token: &CancellationToken) -> Self {
        Self { cancelled: [Some(token.flag()), self.cancelled[0]], ..self }
    }

    /// Fails once the budget is spent.
    #[doc(hidden)]
    pub fn check(&self) -> Result<(), Spent> {
        let is_late = self.time.is_some_and(|(_, end)| Instant::now() >= end);
        let is_cancelled = self.cancelled.iter().flatten().any(|flag| flag.load(Ordering::Relaxed));
        if is_late || is_cancelled { Err(Spent) } else { Ok(()) }
    }
}

/// The budget ran out before the answer was known.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the budget ran out before the answer was known")]
pub struct Spent;

/// How a search ended. A spent budget says nothing about whether a solution exists.
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use]
pub enum Outcome<T> {
    /// There is a solution, and this is one.
    Found(T),
    /// There is provably no solution.
    None,
    /// The budget ran out first.
    Spent,
}

impl<T> Outcome<T> {
    /// Transforms the solution, if there is one.
    pub fn map<U>(self, f: impl FnOnce(T) -> U) -> Outcome<U> {
        self.decided().map(|found| found.map(f)).into()
    }

    /// The same information in a shape that suits the `?` operator.
    pub fn decided(self) -> Result<Option<T>, Spent> {
        match self {
            Self::Found(solution) => Ok(Some(solution)),
            Self::None => Ok(None),
            Self::Spent => Err(Spent),
        }
    }
}

impl<T> From<Result<Option<T>, Spent>> for Outcome<T> {
    fn from(result: Result<Option<T>, Spent>) -> Self {
        match result {
            Ok(Some(solution)) => Self::Found(solution),
            Ok(None) => Self::None,
            Err(Spent) => Self::Spent,
        }
    }
}

/// Counts the steps of an inner loop, and reads the clock only now and then.
#[derive(Debug)]
pub struct Meter {
    budget: Budget,
    steps: u64,
    limit: u64,
    next_check: u64,
}

impl Default for Meter {
    fn default() -> Self {
        Self::new(Budget::UNLIMITED)
    }
}

impl Meter {
    const STEPS_BETWEEN_CHECKS: u64 = 1 << 14;

    /// A meter that is spent when `budget` is.
    pub fn new(budget: Budget) -> Self {
        Self::limited(budget, u64::MAX)
    }

    /// A meter that is also spent after `limit` steps, however fast the machine is.
    pub(crate) fn limited(budget: Budget, limit: u64) -> Self {
        Self { budget, steps: 0, limit, next_check: limit.min(Self::STEPS_BETWEEN_CHECKS) }
    }

    pub(crate) fn budget(&self) -> Budget {
        self.budget
    }

    /// How many steps have been counted.
    pub fn steps(&self) -> u64 {
        self.steps
    }

    /// Makes the meter spent after `steps` more at the latest, and returns the limit it had.
    pub fn tighten(&mut self, steps: u64) -> u64 {
        let earlier = self.limit;
        self.limit = earlier.min(self.steps.saturating_add(steps));
        self.next_check = self.next_check.min(self.limit);
        earlier
    }

    /// Undoes [`Meter::tighten`], and fails if the meter is spent all the same.
    pub fn relax(&mut self, limit: u64) -> Result<(), Spent> {
        self.limit = limit;
        self.check()
    }

    /// Counts `steps`, and fails once the meter is spent.
    #[inline]
    pub fn tick(&mut self, steps: usize) -> Result<(), Spent> {
        self.steps += steps as u64;
        if self.steps < self.next_check { Ok(()) } else { self.check() }
    }

    #[cold]
    fn check(&mut self) -> Result<(), Spent> {
        self.next_check = self.limit.min(self.steps + Self::STEPS_BETWEEN_CHECKS);
        if self.steps >= self.limit { Err(Spent) } else { self.budget.check() }
    }
}
