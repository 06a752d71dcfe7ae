//! OWL 2 RL as data: its rules, its vocabulary, and what lies outside it.

mod cardinality;
mod notation;
mod profile;
mod table;
mod trivial;
mod vocabulary;

pub use self::cardinality::cardinality;
pub use self::notation::{Scope, iri};
pub use self::profile::{Survey, count_axioms};
pub use self::table::{
    AXIOM_FORMS, AxiomForm, Clash, Consequence, ListForm, Meaning, SCHEMA_RULES,
};
pub use self::trivial::Trivial;
pub use self::vocabulary::Vocabulary;
