use oxrdf::{BlankNode, Term};
use rdfhom_engine::Unknown;
use rdfhom_rdf::GeneralizedTriple;

use crate::{Clash, Proof};

/// Whether a premise entails a conclusion.
#[derive(Clone, Debug)]
#[must_use]
pub enum Entailment {
    /// It does.
    Entailed(Match),
    /// It does not.
    NotEntailed(Mismatch),
    /// The premise is inconsistent, so it entails everything.
    Inconsistent(Vec<Clash>),
    /// A budget ran out.
    Unknown(Unknown),
}

impl Entailment {
    /// Whether the conclusion is known to follow from a consistent premise.
    pub fn is_entailed(&self) -> bool {
        matches!(self, Self::Entailed(_))
    }
}

/// How a conclusion maps into the closure of its premise.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Match {
    /// The image of each blank node of the conclusion.
    pub mapping: Vec<(BlankNode, Term)>,
    /// Whether the images depend on which value some term has. The mapping is then that of one case.
    pub by_cases: bool,
    /// Why the image of each triple holds, if the reasoner was asked to explain.
    pub proof: Option<Proof>,
}

impl Match {
    #[doc(hidden)]
    pub fn new(mapping: Vec<(BlankNode, Term)>) -> Self {
        Self { mapping, by_cases: false, proof: None }
    }
}

/// The part of a conclusion that has no match in the closure of its premise.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Mismatch {
    /// Each is a ground triple, or triples that blank nodes connect and that cannot match together.
    pub components: Vec<Vec<GeneralizedTriple>>,
    /// If the reasoner was asked to explain, for each component the part of it that is to blame.
    pub obstacles: Vec<Obstacle>,
}

/// Some triples of a conclusion that cannot match together.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Obstacle {
    /// The triples.
    pub triples: Vec<GeneralizedTriple>,
    /// Whether they would match without any one of them. If not, narrowing took too long.
    pub is_minimal: bool,
}

impl Obstacle {
    #[doc(hidden)]
    pub fn new(triples: Vec<GeneralizedTriple>, is_minimal: bool) -> Self {
        Self { triples, is_minimal }
    }
}

impl Mismatch {
    #[doc(hidden)]
    pub fn new(components: Vec<Vec<GeneralizedTriple>>) -> Self {
        Self { components, obstacles: Vec::new() }
    }
}

/// Whether a graph has a model.
#[derive(Clone, Debug)]
#[must_use]
pub enum Consistency {
    /// It has.
    Consistent,
    /// It has none, for these reasons.
    Inconsistent(Vec<Clash>),
    /// A budget ran out.
    Unknown(Unknown),
}
