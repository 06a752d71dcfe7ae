use rdfhom_engine::Unknown;
use rdfhom_input::InputError;

use crate::Clash;

/// Why a call on a [`Store`](crate::Store) failed. The store is then as it was.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum StoreError {
    /// A file or a query could not be read.
    #[error(transparent)]
    Input(#[from] InputError),
    /// A budget ran out, or the call was cancelled.
    #[error(transparent)]
    Unknown(#[from] Unknown),
    /// A query was put to an inconsistent store, of which everything is true.
    #[error("the store is inconsistent")]
    Inconsistent(Vec<Clash>),
    /// The graph to be removed has rules.
    #[error("only triples can be removed from a store, and this graph has rules")]
    RulesCannotGo,
}
