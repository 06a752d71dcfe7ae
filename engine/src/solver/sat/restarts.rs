//! When to restart. Two modes alternate, as in Oh, *Between SAT and UNSAT* (2015): frequent restarts
//! suit refutations, and a stable search suits finding models.

const FIRST_MODE_TICKS: u64 = 500_000;
const STABLE_CONFLICTS: u64 = 512;

/// An exponential moving average, which begins as a plain mean.
#[derive(Debug, Default)]
struct Average {
    value: f64,
    samples: u32,
}

impl Average {
    fn add(&mut self, sample: f64, window: u32) {
        self.samples = window.min(self.samples + 1);
        self.value += (sample - self.value) / f64::from(self.samples);
    }
}

#[derive(Debug)]
pub(super) struct Restarts {
    pub is_stable: bool,
    switches: u64,
    next_switch: u64,
    /// The conflicts since the last restart.
    conflicts: u64,
    stable_restarts: u64,
    recent_glue: Average,
    usual_glue: Average,
}

impl Restarts {
    pub(super) fn new() -> Self {
        Self {
            is_stable: false,
            switches: 0,
            next_switch: FIRST_MODE_TICKS,
            conflicts: 0,
            stable_restarts: 0,
            recent_glue: Average::default(),
            usual_glue: Average::default(),
        }
    }

    pub(super) fn note_conflict(&mut self, glue: u32) {
        self.conflicts += 1;
        self.recent_glue.add(glue.into(), 32);
        self.usual_glue.add(glue.into(), 8192);
    }

    /// The mean number of decision levels in a learned clause.
    pub(super) fn usual_glue(&self) -> f64 {
        self.usual_glue.value
    }

    /// Whether to restart now, after `ticks` of work in all.
    pub(super) fn is_due(&mut self, ticks: u64) -> bool {
        if ticks >= self.next_switch {
            self.is_stable = !self.is_stable;
            self.switches += 1;
            self.next_switch = ticks + FIRST_MODE_TICKS * (1 + self.switches / 2).pow(2);
            self.stable_restarts = 0;
        } else if self.is_stable {
            if self.conflicts < STABLE_CONFLICTS * luby(self.stable_restarts + 1) {
                return false;
            }
            self.stable_restarts += 1;
        } else if self.conflicts < 8 || self.recent_glue.value < 1.1 * self.usual_glue.value {
            return false;
        }
        self.conflicts = 0;
        true
    }
}

/// The sequence 1, 1, 2, 1, 1, 2, 4, …, from position one.
fn luby(mut position: u64) -> u64 {
    while !(position + 1).is_power_of_two() {
        position -= (1 << position.ilog2()) - 1;
    }
    position.div_ceil(2)
}
