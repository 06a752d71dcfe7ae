#![doc = include_str!("../README.md")]

#[cfg(doctest)]
#[doc = include_str!("../docs/store.md")]
struct StorePage;

pub mod admit;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
mod results;

pub use oxrdf;
pub use rdfhom_bounds::map;
pub use rdfhom_draw::{DrawError, DrawOptions, Picture, PictureFormat};
pub use rdfhom_engine::materialization::Allowance;
pub use rdfhom_engine::rewriting::Strategy;
pub use rdfhom_engine::{Budget, CancellationToken, Unknown};
pub use rdfhom_exchange as exchange;
pub use rdfhom_input::{Encoding, Input, InputError, Position};
pub use rdfhom_query::{Form, QueryError, Row};
pub use rdfhom_rdf::{
    Datatypes, GeneralizedTriple, Graph, Graphs, Prefixes, ReadOptions, ReadReport, Regime, Syntax,
    UnknownDatatype, UnknownGraphs, UnknownRegime, WriteError,
};
pub use rdfhom_reasoner::{
    Answer, Answers, Clash, ClashKind, Consistency, ConvertError, Difference, Document, Entailment,
    FilesRead, Format, Grounds, Knowledge, Limits, Match, Mismatch, Obstacle, PreparedQuery, Proof,
    Query, Reader, Reason, Reasoner, ReasoningError, Rows, SaturateOptions, Snapshot, Solution,
    Step, Store, StoreError, Stream, StreamError, Triples, UnknownFormat, read_graph,
    read_knowledge, read_queries,
};
pub use rdfhom_translators::{Remark, Signatures, TranslateError, TranslateOptions, Translation};
pub use results::{ResultsError, ResultsFormat, each_row};
