//! The clashes that are no rule's doing.

use std::sync::Arc;

use hashbrown::HashSet;
use rdfhom_engine::Node;

use crate::origin::Origin;
use crate::{ClashKind, Reason};

/// A clash among numbered terms.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Conflict {
    pub kind: ClashKind,
    pub subject: Option<String>,
    pub triples: Vec<[Node; 3]>,
    /// For two things that cannot be one, the names of them that were found to be equal.
    pub equated: Option<[Node; 2]>,
}

impl Conflict {
    pub(crate) fn new(kind: ClashKind, triples: Vec<[Node; 3]>) -> Self {
        Self { kind, subject: None, triples, equated: None }
    }

    /// The conflict of a match of a constraint, which is shown after the axiom that it comes from.
    pub(super) fn of_rule(origin: &Origin, triples: Vec<[Node; 3]>) -> Self {
        let subject = match &origin.reason {
            Reason::Rule(name) | Reason::Pattern(name) => Some(name.clone()),
            _ => None,
        };
        let axiom = origin.support.iter().flat_map(|support| support.iter().copied());
        Self { subject, ..Self::new(origin.clash, axiom.chain(triples).collect()) }
    }
}

/// Conflicts in the order in which they were found. A copy is cheap.
#[derive(Clone, Debug, Default)]
pub(super) struct Conflicts {
    all: Arc<Vec<Conflict>>,
    triples: Arc<HashSet<[Node; 3]>>,
}

impl Conflicts {
    pub(super) fn all(&self) -> &[Conflict] {
        &self.all
    }

    /// Whether `triple` has a part in a conflict.
    pub(super) fn involve(&self, triple: &[Node; 3]) -> bool {
        self.triples.contains(triple)
    }

    /// Adds a conflict, unless others have all its triples.
    pub(super) fn report(&mut self, conflict: Conflict) {
        if !conflict.triples.iter().all(|triple| self.involve(triple)) {
            Arc::make_mut(&mut self.triples).extend(&conflict.triples);
            Arc::make_mut(&mut self.all).push(conflict);
        }
    }
}
