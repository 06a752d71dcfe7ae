//! Entailment, consistency, proofs, differences, cores and queries, on RDF and on conceptual graphs.

mod closure;
mod entail;
mod format;
mod knowledge;
mod read;
mod read_queries;
mod reasoner;
mod termination;
mod write;

pub use entail::{
    Clash, ClashKind, Consistency, Difference, Entailment, Match, Mismatch, Obstacle, Proof,
    Reason, Step, Stream, StreamError,
};
pub use format::{Format, UnknownFormat};
pub use knowledge::{Answer, Answers, Knowledge, Query};
pub use read::{Reader, read_graph, read_knowledge};
pub use read_queries::read_queries;
pub use reasoner::{Reasoner, ReasoningError, SaturateOptions};
pub use write::{ConvertError, Document};
