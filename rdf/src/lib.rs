//! RDF for rdfhom: input and output, datatypes, and the entailment regimes as data.

mod axioms;
mod dataset;
mod datatype;
mod dictionary;
pub mod functions;
mod given;
mod graph;
mod interner;
pub mod labels;
mod named_graphs;
pub mod owl;
mod prefixes;
mod read;
mod regime;
pub mod rules;
mod segment;
mod sorted;
mod sources;
mod syntax;
mod term;
mod values;
pub mod vocab;
mod write;

pub use axioms::is_membership_property;
pub use datatype::{Datatypes, Region, Space, UnknownDatatype};
pub use dictionary::Dictionary;
pub use given::Given;
pub use graph::Graph;
pub use named_graphs::{Graphs, NamedGraphs, UnknownGraphs, triples_of};
pub use prefixes::Prefixes;
pub use read::limits::DEEPEST_TRIPLE_TERM;
pub use read::{
    Batch, BlankScope, Loader, Parsed, ReadOptions, ReadReport, for_each_batch, query_limits,
    with_normal_bases,
};
pub use regime::{Regime, UnknownRegime};
pub use sources::Sources;
pub use syntax::Syntax;
pub use term::{
    GeneralizedTriple, Kind, LiteralText, parse_canonical, triple_term_parts, with_blank_prefix,
};
pub use values::Values;
pub use write::{Property, WriteError, push_line, push_quad};
