//! RDF for rdfhom: input and output, datatypes, and the entailment regimes.

mod axioms;
mod closure;
mod datatype;
mod dictionary;
mod entail;
mod given;
mod graph;
mod interner;
mod prefixes;
pub mod query;
mod read;
mod reasoner;
mod regime;
pub mod rules;
mod syntax;
mod term;
mod values;
pub mod vocab;
mod write;

pub use axioms::is_membership_property;
pub use datatype::{Datatypes, Region, Space, UnknownDatatype};
pub use dictionary::Dictionary;
pub use entail::{
    Clash, ClashKind, Consistency, Difference, Entailment, Match, Mismatch, Obstacle, Proof,
    Reason, Step, Stream, StreamError,
};
pub use given::Given;
pub use graph::Graph;
pub use prefixes::Prefixes;
pub use read::{Batch, BlankScope, Loader, ReadOptions, ReadReport, for_each_batch};
pub use reasoner::{Reasoner, ReasoningError, SaturateOptions, Unknown};
pub use regime::{Regime, UnknownRegime};
pub use syntax::Syntax;
pub use term::{GeneralizedTriple, Kind, LiteralText, parse_canonical, with_blank_prefix};
pub use values::Values;
pub use write::{WriteError, push_line};
