//! What follows from some facts and rules: computed once, kept, and kept true.
//!
//! A [`Materialization`] owns the facts and the rules. Its [`Host`] knows what the nodes stand for.
//! Facts and rules can be added at any time, and [`Materialization::run`] then draws just the new
//! consequences. A clone shares nearly all its memory, and so serves as a snapshot.

mod agenda;
mod chase;
mod conjunction;
mod constraints;
mod deletion;
mod equality;
mod existential;
mod explain;
mod fact;
mod history;
mod host;
mod program;
mod relation;
mod run;
mod selectors;
mod seminaive;
mod shape;
mod state;
mod strata;
mod transitive;

pub use self::chase::{Allowance, Stop};
pub use self::constraints::Violation;
pub use self::deletion::Retraction;
pub use self::explain::Explainer;
pub use self::fact::{Fact, Layout};
pub use self::history::{Derivation, Ground};
pub use self::host::{Host, Module};
pub use self::relation::Relation;
pub use self::run::Layer;
pub use self::state::Materialization;
