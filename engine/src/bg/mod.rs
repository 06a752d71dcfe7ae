//! Basic conceptual graphs (BGs), after Chein and Mugnier: vocabularies, facts, rules and projection.
//!
//! A [`KnowledgeBase`] holds graphs as they were written. A [`Numbering`] reads them as patterns, and
//! a [`Base`] saturates their facts, after which projection is plain homomorphism.

mod base;
mod graph;
mod logic;
mod merge;
mod notes;
mod saturation;
mod validity;
mod vocabulary;

pub use self::base::Base;
pub use self::graph::{Concept, ConditionalRule, Graph, KnowledgeBase, Query, Relation, Rule};
pub use self::logic::{Numbering, SAME, facts};
pub use self::merge::Renumbering;
pub use self::notes::Notes;
pub use self::saturation::Saturation;
pub use self::validity::Misfit;
pub use self::vocabulary::{Conjunction, Individual, Type, Vocabulary, strata};
