//! Expressions, ready to be evaluated on rows.

mod condition;
mod exists;
mod function;
mod tree;

pub(crate) use self::condition::Condition;
pub(crate) use self::exists::Exists;
pub(crate) use self::function::Call;
pub(crate) use self::tree::{Comparison, Expression, Kind};
