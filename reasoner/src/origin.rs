use std::sync::Arc;

use rdfhom_engine::Node;

use crate::{ClashKind, Reason};

/// Where a rule of a materialization comes from.
#[derive(Clone, Debug)]
pub(crate) struct Origin {
    /// What a proof calls it.
    pub reason: Reason,
    /// The triples of the axiom from which it was compiled.
    pub support: Option<Arc<[[Node; 3]]>>,
    /// What a match means, if it is a constraint.
    pub clash: ClashKind,
}

impl From<Reason> for Origin {
    fn from(reason: Reason) -> Self {
        Self { reason, support: None, clash: ClashKind::ViolatedConstraint }
    }
}
