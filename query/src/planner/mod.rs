//! From the algebra of spargebra to operators.

mod expressions;
mod group;
mod modifiers;
mod patterns;
mod scope;

pub(crate) use self::expressions::conjuncts;
pub(crate) use self::scope::{Planner, Unsupported, given_table};
