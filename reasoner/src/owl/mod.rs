//! OWL 2 RL, compiled: each axiom becomes a small rule with constants.

mod compile;
mod lists;
mod remarks;
mod state;

pub(crate) use self::compile::Group;
pub(crate) use self::remarks::remarks;
pub(crate) use self::state::Owl;
