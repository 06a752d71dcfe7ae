//! Existential rules, whose matching is the solver's.

mod chase;
mod program;
mod relation;
mod rule;
mod termination;

pub use self::chase::{Allowance, Chase, Observer, Stop};
pub use self::rule::Rule;
pub use self::termination::recursive_invention;
