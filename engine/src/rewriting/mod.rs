//! Answering conjunctive queries under rules whose chase never ends, by rewriting the query.
//!
//! See König, Leclère, Mugnier and Thomazo, *Sound, complete and minimal UCQ-rewriting for existential
//! rules* (2015), and König, Leclère and Mugnier, *Query rewriting for existential rules with compiled
//! preorder* (2015). A [`Plan`] says which rules to chase, and what to ask of the result.

mod classes;
mod cover;
mod dependencies;
mod plan;
mod preorder;
mod query;
mod rewriter;
mod unifier;

pub use self::classes::{FiniteChase, FiniteRewriting};
pub use self::plan::{Guarantee, Plan, Strategy, Theory};
pub use self::query::Query;
pub use self::rewriter::Rewriting;
