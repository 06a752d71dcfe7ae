//! The homomorphism solver.
//!
//! It has two searches. [`join`] suits a small pattern on a huge target, [`mac`] a hard pattern on
//! a small one, and [`Problem`] picks between them. [`mac`] is itself a team of searches, of which one
//! learns from conflicts with [`sat`].

mod components;
mod join;
mod mac;
mod problem;
mod sat;
mod search;
mod side;
mod single;
mod solutions;

pub use self::components::Matching;
pub(crate) use self::join::{Join, Plan};
pub use self::problem::{Problem, Strategy};
pub use self::side::{Assignment, SideConstraint};
pub use self::solutions::Solutions;
