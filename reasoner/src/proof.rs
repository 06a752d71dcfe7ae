//! Proofs, as users get them.

use rdfhom_rdf::GeneralizedTriple;

/// Why some triples hold. Each step comes after its premises, and is needed for some goal.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Proof {
    /// The steps.
    pub steps: Vec<Step>,
    /// The positions of the steps that were to be proved.
    pub goals: Vec<usize>,
}

/// One triple of a [`Proof`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Step {
    /// What holds. That two terms are equal is written with `owl:sameAs`.
    pub triple: GeneralizedTriple,
    /// Why.
    pub reason: Reason,
    /// The positions of the steps from which it follows.
    pub premises: Vec<usize>,
}

/// What a [`Step`] rests on.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reason {
    /// The premise states it, in the input of this name if that was kept.
    Stated(Option<String>),
    /// It is an axiom of the regime.
    Axiom,
    /// The regime's pattern of this name gives it, or reasoning on values or on equality does.
    Pattern(String),
    /// The user's rule of this name gives it.
    Rule(String),
    /// This test or computation of a rule holds. The step's triple says that its text is true.
    Test(String),
    /// This pattern has no match. The step's triple is its first, with blank nodes for its variables.
    Absence(String),
}
