//! Entailment, consistency, proofs, differences, cores and queries, on RDF and on conceptual graphs.

mod clash;
mod closure;
mod entail;
mod format;
mod knowledge;
mod model;
mod origin;
mod owl;
mod proof;
mod read;
mod reasoner;
mod rewrite;
mod store;
mod stream;
mod verdict;
mod write;

pub use clash::{Clash, ClashKind};
pub use entail::Difference;
pub use format::{Format, UnknownFormat};
pub use knowledge::{Answer, Answers, Knowledge, Query};
pub use proof::{Proof, ProofLine, Reason, Step};
pub use read::{FilesRead, Reader, files_of, read_graph, read_knowledge, read_queries};
pub use reasoner::{Reasoner, ReasoningError, SaturateOptions};
pub use store::{
    Grounds, Limits, PreparedQuery, Rows, Snapshot, Solution, Store, StoreError, Triples,
};
pub use stream::{Stream, StreamError};
pub use verdict::{Consistency, Entailment, Match, Mismatch, Obstacle};
pub use write::{ConvertError, Document};
