use oxrdf::Term;
use rdfhom_engine::Budget;
use rdfhom_rdf::Graph;

use super::{Bound, Extras};

/// Which vertices a map may move.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Vertices {
    /// IRIs and literals stay, and blank nodes go to blank nodes: the restricted maps.
    #[default]
    Fixed,
    /// Any vertex may go to any other.
    Free,
}

/// Which maps are wanted.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct MapOptions {
    /// Which vertices may move.
    pub vertices: Vertices,
    /// The bound.
    pub bound: Bound,
    /// The predicates of the source that have a bound of their own instead.
    pub bounds_for: Vec<(Term, Extras)>,
    /// Terms of the source with the images that they must have, even if they are fixed vertices.
    pub pins: Vec<(Term, Term)>,
    /// When to give up.
    pub budget: Budget,
    /// Leaves even the vertices that have a known image to the solver, for tests to compare the two.
    #[doc(hidden)]
    pub by_solver_alone: bool,
}

impl MapOptions {
    /// The options for the way back from `target`: pins turned round, and the bounds of its own predicates.
    #[must_use]
    pub fn reversed(&self, target: &Graph) -> Self {
        let is_predicate = |term: &Term| {
            target
                .terms()
                .get(&term.to_string())
                .is_some_and(|node| target.rows().iter().any(|triple| triple[1] == node))
        };
        Self {
            pins: self.pins.iter().map(|(term, image)| (image.clone(), term.clone())).collect(),
            bounds_for: self
                .bounds_for
                .iter()
                .filter(|own| is_predicate(&own.0))
                .cloned()
                .collect(),
            ..self.clone()
        }
    }
}

/// An option that does not suit the graphs.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum MapError {
    /// A pinned term is not in the source.
    #[error("{0} is not in the source")]
    NotInSource(Term),
    /// A term with a bound of its own is not a predicate of the source.
    #[error("{0} is not a predicate of the source")]
    NotAPredicate(Term),
    /// A term is pinned to two images.
    #[error("{0} is pinned to two terms")]
    PinnedTwice(Term),
    /// Chains are to have no step, or more than [`LONGEST_CHAIN`](super::LONGEST_CHAIN).
    #[error("a chain has from 1 to {} predicates", super::LONGEST_CHAIN)]
    ChainLength,
    /// A predicate is pinned to a chain of a length that is not allowed.
    #[error("{0} is pinned to a chain of a length that is not allowed")]
    PinnedTooFar(Term),
}
