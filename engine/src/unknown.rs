use crate::Spent;

/// Which budget ran out before the answer was known.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Unknown {
    /// Time.
    #[error("the time ran out")]
    Timeout,
    /// The number of cases that reasoning on value spaces may go through.
    #[error("reasoning by cases on the values of datatypes needs too many cases")]
    TooManyCases,
    /// A target has too many chains of predicates, or too many paths along them.
    #[error("the target has too many chains of that length; allow shorter ones, or pin some terms")]
    TooManyChains,
    /// The length of a string that a query computes.
    #[error("the query computes a string of more than 256 MiB")]
    StringTooLong,
    /// The allowance for rules that invent nodes. The rule of this name kept firing.
    #[error("the rule {0} kept inventing nodes, and was stopped")]
    EndlessRule(String),
    /// The limit on rewriting a question.
    #[error("rewriting the question did not come to an end, and was stopped")]
    EndlessRewriting,
    /// The allowance, by the rule of this name, which kept computing new values.
    #[error("the rule {0} kept computing new values, and was stopped")]
    EndlessFunction(String),
    /// No budget would do, for the rules have no meaning, as with a cycle through negation.
    #[error("{0}")]
    InvalidRules(String),
    /// The call's [`CancellationToken`](crate::CancellationToken) was cancelled.
    #[error("the call was cancelled")]
    Cancelled,
}

impl From<Spent> for Unknown {
    fn from(_: Spent) -> Self {
        Self::Timeout
    }
}
