//! Checking a given map. There is no search in it.

use std::fmt;

use hashbrown::{HashMap, HashSet};
use oxrdf::Term;
use rdfhom_engine::Node;
use rdfhom_rdf::{GeneralizedTriple, Graph, Kind, parse_canonical};

use super::factors::{Census, vertices};
use super::{Bound, Extras, MapError, MapOptions, TermMap};

/// What holds of a p-map.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Verification {
    /// The strongest bound that it is within.
    pub bound: Bound,
    /// The strongest bound of each predicate of the source.
    pub bounds_for: Vec<(Term, Extras)>,
    /// Whether IRIs and literals stay, as vertices, and blank nodes go to blank nodes.
    pub is_restricted: bool,
}

/// Why a function on terms is no p-map.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Fault {
    /// These two vertices have one image.
    Merges(Box<[Term; 2]>),
    /// This triple, which is the image of one of the source, is not in the target.
    Misses(Box<GeneralizedTriple>),
    /// The target has no path for a triple that goes to a chain.
    NoPath {
        /// The images of the subject and the object.
        ends: Box<[Term; 2]>,
        /// The chain.
        steps: Vec<Term>,
    },
    /// The paths from this subject do not meet where the map says that they do.
    NotShared(Box<Term>),
    /// This term goes to a chain, but is a subject or an object of the source.
    ChainedVertex(Box<Term>),
}

impl Verification {
    /// Whether the map is within the bounds of `options`.
    pub fn meets(&self, options: &MapOptions) -> Result<bool, MapError> {
        if let Some((term, _)) = options
            .bounds_for
            .iter()
            .find(|(term, _)| self.bounds_for.iter().all(|own| own.0 != *term))
        {
            return Err(MapError::NotAPredicate(term.clone()));
        }
        let wanted = |term: &Term| {
            options
                .bounds_for
                .iter()
                .rfind(|own| own.0 == *term)
                .map_or(options.bound.extras, |own| own.1)
        };
        Ok(self.bound.onto >= options.bound.onto
            && self.bounds_for.iter().all(|(term, extras)| *extras >= wanted(term)))
    }
}

impl TermMap {
    /// Checks that this is a p-map from `source` to `target`, and finds its strongest bound.
    pub fn verify(&self, source: &Graph, target: &Graph) -> Result<Verification, Fault> {
        self.verify_predicates(source, target, |_| true)
    }

    /// The same for all vertices, but only the triples of the predicates that are `wanted`.
    pub(super) fn verify_predicates(
        &self,
        source: &Graph,
        target: &Graph,
        wanted: impl Fn(Node) -> bool,
    ) -> Result<Verification, Fault> {
        let (listed, terms) = (self.lookup(), source.terms());
        let text = |node: Node| listed.get(terms.text(node)).copied().unwrap_or(terms.text(node));
        let (mut owners, mut is_restricted) = (HashMap::new(), true);
        for (node, _) in (0..).zip(vertices(source)).filter(|&(_, is_vertex)| is_vertex) {
            if let Some(other) = owners.insert(text(node), node) {
                return Err(Fault::Merges([other, node].map(|node| terms.term(node)).into()));
            }
            is_restricted &= if terms.kind(node) == Kind::Blank {
                Kind::of(text(node)) == Kind::Blank
            } else {
                text(node) == terms.text(node)
            };
        }
        let images = self.images(source, target);
        if let Some(triple) = source.rows().iter().find(|triple| {
            wanted(triple[1]) && !target.table().contains(&triple.map(|node| images[node as usize]))
        }) {
            return Err(Fault::Misses(triple.map(|node| parse_canonical(text(node))).into()));
        }
        let taken: HashSet<Node> = owners.values().map(|&node| images[node as usize]).collect();
        let mut ours = Census::of(source, |_| true);
        ours.retain(|&(predicate, _)| wanted(predicate));
        let theirs = HashMap::<_, _>::from_iter(Census::of(target, |node| taken.contains(&node)));
        let bounds_for: Vec<_> = ours
            .iter()
            .map(|&(predicate, own)| {
                (terms.term(predicate), own.strongest(theirs[&images[predicate as usize]]))
            })
            .collect();
        let reached: HashSet<Node> =
            ours.iter().map(|&(predicate, _)| images[predicate as usize]).collect();
        let bound = Bound {
            extras: bounds_for.iter().map(|own| own.1).min().unwrap_or(Extras::None),
            onto: reached.len() == theirs.len(),
        };
        Ok(Verification { bound, bounds_for, is_restricted })
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Merges(pair) => {
                write!(f, "the vertices {} and {} have one image", pair[0], pair[1])
            }
            Self::Misses(triple) => {
                write!(f, "the target lacks {} {} {}", triple[0], triple[1], triple[2])
            }
            Self::NoPath { ends, steps } => {
                let steps = Vec::from_iter(steps.iter().map(Term::to_string)).join(" / ");
                write!(f, "the target has no path {steps} from {} to {}", ends[0], ends[1])
            }
            Self::ChainedVertex(term) => {
                write!(f, "{term} is a vertex, and so cannot go to a chain")
            }
            Self::NotShared(subject) => {
                write!(f, "the paths from {subject} do not share the nodes that the map shares")
            }
        }
    }
}

impl std::error::Error for Fault {}
