//! Existential rules, and what can be told of them without any facts.

mod rule;
mod termination;

pub use self::rule::{Key, Rule};
pub use self::termination::Flow;
