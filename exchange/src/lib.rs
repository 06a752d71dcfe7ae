//! Relational to RDF data exchange in the presence of a ShEx schema, after Boneva, Lozano and Staworko.
//!
//! A [`Setting`] is a mapping, in DLGP or R2RML, and shapes, resolved against the tables of a [`Database`]. It solves
//! the exchange for that database, or says whether every database has a solution.

mod check;
mod mapping;
mod reading;
mod setting;
mod shapes;
mod solve;
mod source;
mod stream;
mod template;

pub use check::{Analysis, Counterexample};
pub use reading::{DateFormat, UnknownDateFormat};
pub use setting::{MappingOptions, Setting};
pub use solve::{Cause, CauseKind, ExchangeError, Failure, Origin, Outcome, Solution};
pub use source::{CsvOptions, Database, Record, without_passwords};
pub use stream::{Stream, Streamed};
