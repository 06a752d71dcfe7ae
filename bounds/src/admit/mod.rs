//! Boundz: what a graph refuses to be told, in terms of what it already knows.

mod formula;
mod guard;
mod judge;
mod policy;
mod report;
mod reservation;
mod spool;
mod vocabulary;

pub use self::formula::{Formula, MalformedFormula};
pub use self::guard::{Admission, AdmitError, Guard, Verdict};
pub use self::judge::Violation;
pub use self::policy::{ExchangeSchema, Policy, PolicyError};
pub use self::report::ExchangeReport;
pub use self::reservation::{Exception, Reservation, Restriction};
