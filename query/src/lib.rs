//! Answering SPARQL over a closure.
//!
//! A query is parsed by spargebra, planned as a tree of operators, and evaluated on node numbers as
//! the caller pulls its rows. Each basic graph pattern goes to the solver.

mod algebra;
mod certain;
mod closure;
mod construct;
mod context;
mod evaluate;
mod expression;
mod grounds;
mod interest;
mod matching;
mod nearest;
mod operators;
mod planner;
mod rename;
mod row_set;
mod rule;
mod sparql;
mod syntax;
mod witness;

pub use self::closure::{Closure, Parts};
pub use self::context::FailingFilter;
pub use self::evaluate::{Evaluation, QueryError, Row};
pub use self::grounds::Grounds;
pub use self::interest::Interest;
pub use self::nearest::nearest;
pub use self::rule::{Condition, QueryRule, Read};
pub use self::sparql::{Form, Sparql};
pub use self::syntax::borrowed_prefixes;
pub use self::witness::Witness;
