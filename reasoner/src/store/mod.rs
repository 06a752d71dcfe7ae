//! A knowledge base that stays open: its closure is kept true while triples come and go.

mod change;
mod error;
mod limits;
mod rows;
mod snapshot;
mod triples;

pub use self::change::Store;
pub use self::error::StoreError;
pub use self::limits::Limits;
pub use self::rows::{Grounds, PreparedQuery, Rows, Solution};
pub use self::snapshot::Snapshot;
pub use self::triples::Triples;
