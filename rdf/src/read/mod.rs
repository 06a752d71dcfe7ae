//! Reading RDF. Each syntax is parsed into blocks, which the loader merges.

mod batch;
mod blanks;
mod block;
mod canonical;
mod chunks;
mod dirt;
mod json_ld;
pub(crate) mod limits;
mod lines;
mod loader;
pub(crate) mod n3;
mod options;
mod probe;
pub mod query_limits;
mod rdfxml;
mod report;
mod scan;
mod sink;
mod turtle;

pub use self::batch::{Batch, for_each_batch};
pub use self::blanks::BlankScope;
pub use self::loader::{Loader, Parsed};
pub use self::options::ReadOptions;
pub use self::report::ReadReport;
pub use self::scan::with_normal_bases;
