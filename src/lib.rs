#![doc = include_str!("../README.md")]

mod format;
mod load;

pub use format::{Format, UnknownFormat};
pub use load::read_graph;
pub use oxrdf;
pub use rdfhom_engine::Budget;
pub use rdfhom_input::{Encoding, Input, InputError, Position};
pub use rdfhom_rdf::{
    Clash, ClashKind, Consistency, Datatypes, Entailment, GeneralizedTriple, Graph, Loader, Match,
    Mismatch, Prefixes, ReadOptions, ReadReport, Reasoner, ReasoningError, Regime, SaturateOptions,
    Syntax, Unknown, UnknownDatatype, UnknownRegime, WriteError,
};
