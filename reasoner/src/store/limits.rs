use rdfhom_engine::{Budget, CancellationToken, Unknown};

/// What may stop one call on a [`Store`](crate::Store).
///
/// Without a budget of its own, a call gets as much time as the store's reasoner was given.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Limits {
    budget: Option<Budget>,
    token: Option<CancellationToken>,
}

impl Limits {
    /// Stops the call once `budget` is spent.
    pub fn with_budget(self, budget: Budget) -> Self {
        Self { budget: Some(budget), ..self }
    }

    /// Stops the call once `token` is cancelled.
    pub fn with_cancellation_token(self, token: CancellationToken) -> Self {
        Self { token: Some(token), ..self }
    }

    fn time(&self, usual: Budget) -> Budget {
        self.budget.unwrap_or_else(|| usual.renewed())
    }

    /// The same limits for a call whose time starts now.
    pub(super) fn started(&self, usual: Budget) -> Self {
        self.clone().with_budget(self.time(usual))
    }

    /// The budget of a call that starts now. It must not outlive these limits.
    pub(super) fn budget(&self, usual: Budget) -> Budget {
        let budget = self.time(usual);
        self.token.as_ref().map_or(budget, |token| budget.watching(token))
    }

    /// Tells a cancellation from a time-out, which look the same to an algorithm.
    pub(super) fn blame(&self, unknown: Unknown) -> Unknown {
        let is_cancelled = self.token.as_ref().is_some_and(CancellationToken::is_cancelled);
        if unknown == Unknown::Timeout && is_cancelled { Unknown::Cancelled } else { unknown }
    }
}
