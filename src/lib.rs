#![doc = include_str!("../README.md")]

pub mod admit;
mod draw;
mod format;
mod query;
mod read;
mod results;
mod write;

pub use draw::{DrawError, DrawOptions, Picture, PictureFormat};
pub use format::{Format, UnknownFormat};
pub use oxrdf;
pub use query::read_queries;
pub use rdfhom_bounds::map;
pub use rdfhom_engine::Budget;
pub use rdfhom_engine::rules::Allowance;
pub use rdfhom_exchange as exchange;
pub use rdfhom_input::{Encoding, Input, InputError, Position};
pub use rdfhom_rdf::query::{Form, QueryError, Row};
pub use rdfhom_rdf::{
    Clash, ClashKind, Consistency, Datatypes, Difference, Entailment, GeneralizedTriple, Graph,
    Match, Mismatch, Obstacle, Prefixes, Proof, ReadOptions, ReadReport, Reason, Reasoner,
    ReasoningError, Regime, SaturateOptions, Step, Stream, StreamError, Syntax, Unknown,
    UnknownDatatype, UnknownRegime, WriteError,
};
pub use rdfhom_translators::{
    Answer, Answers, Knowledge, Query, Remark, Signatures, TranslateError, TranslateOptions,
    Translation,
};
pub use read::{Reader, read_graph, read_knowledge};
pub use results::{ResultsError, ResultsFormat, each_row};
pub use write::{ConvertError, Document};
