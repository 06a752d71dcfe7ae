use std::fmt;
use std::str::FromStr;

use crate::Datatypes;

/// How much of the meaning of the RDF, RDFS and OWL vocabularies is used.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Regime {
    /// None of it: plain graph homomorphism.
    Simple,
    /// The RDF axioms, and the types of predicates and literals.
    Rdf,
    /// Subclasses, subproperties, domains and ranges, with no axioms.
    RhoDf,
    /// All axioms and entailment patterns of RDF and RDFS.
    Rdfs,
    /// The rules of OWL 2 RL. The axioms of RDF and RDFS are no part of it.
    OwlRl,
}

impl Regime {
    /// The datatypes that are recognized unless others are chosen.
    #[doc(hidden)]
    pub fn usual_datatypes(self) -> Datatypes {
        if self.types_literals() { Datatypes::ALL } else { Datatypes::NONE }
    }

    /// Whether a literal is a member of each recognized datatype that has its value.
    #[doc(hidden)]
    pub fn types_literals(self) -> bool {
        self.has_rdf_axioms() || self == Self::OwlRl
    }

    /// Whether the axioms of RDF hold.
    #[doc(hidden)]
    pub fn has_rdf_axioms(self) -> bool {
        matches!(self, Self::Rdf | Self::Rdfs)
    }

    /// Whether subclasses, subproperties, domains and ranges have their meaning.
    #[doc(hidden)]
    pub fn has_schema(self) -> bool {
        matches!(self, Self::RhoDf | Self::Rdfs | Self::OwlRl)
    }
}

impl fmt::Display for Regime {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Simple => "simple",
            Self::Rdf => "rdf",
            Self::RhoDf => "rhodf",
            Self::Rdfs => "rdfs",
            Self::OwlRl => "owl-rl",
        })
    }
}

impl FromStr for Regime {
    type Err = UnknownRegime;

    fn from_str(name: &str) -> Result<Self, UnknownRegime> {
        let mut regimes =
            [Self::Simple, Self::Rdf, Self::RhoDf, Self::Rdfs, Self::OwlRl].into_iter();
        regimes.find(|regime| regime.to_string().eq_ignore_ascii_case(name)).ok_or(UnknownRegime)
    }
}

/// A name that is no regime's.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the regimes are simple, rdf, rhodf, rdfs and owl-rl")]
#[non_exhaustive]
pub struct UnknownRegime;
