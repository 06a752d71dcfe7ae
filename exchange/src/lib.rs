//! Relational to RDF data exchange in the presence of a ShEx schema, after Boneva, Lozano and Staworko.
//!
//! A [`Setting`] is a mapping and shapes, resolved against the tables of a [`Database`]. It solves
//! the exchange for that database, or says whether every database has a solution.

mod check;
mod mapping;
mod setting;
mod shapes;
mod solve;
mod source;
mod template;

pub use check::{Analysis, Counterexample};
pub use setting::Setting;
pub use solve::{Cause, CauseKind, ExchangeError, Failure, Origin, Outcome, Solution};
pub use source::{Database, Record, without_passwords};
