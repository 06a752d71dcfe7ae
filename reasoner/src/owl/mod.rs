//! OWL 2 RL, compiled: each axiom becomes a small rule with constants.

mod compile;
mod lists;
mod remarks;

pub(crate) use self::compile::{Compiler, Group};
pub(crate) use self::remarks::remarks;
