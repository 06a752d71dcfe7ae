use rdfhom_engine::{Spent, Unknown};
use rdfhom_input::InputError;

/// Why it is not known whether there is a solution.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ExchangeError {
    /// The source cannot be read, breaks a declared key, or has a value that makes no IRI or no literal of its type.
    #[error(transparent)]
    Input(#[from] InputError),
    /// The time ran out.
    #[error(transparent)]
    Unknown(#[from] Unknown),
    /// The output of a [`Stream`](crate::Stream) cannot be written.
    #[error(transparent)]
    Output(#[from] std::io::Error),
}

impl From<Spent> for ExchangeError {
    fn from(spent: Spent) -> Self {
        Self::Unknown(spent.into())
    }
}
