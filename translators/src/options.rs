//! The choices that a translation to conceptual graphs leaves open.

use rdfhom_rdf::{Datatypes, Regime};

/// A way to turn RDF into conceptual graphs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Translation {
    /// T_nat: classes become concept types and properties relation types.
    #[default]
    Natural,
    /// T_3: each triple becomes a ternary relation node.
    T3,
    /// T_basic: each triple becomes a binary relation node, and no name has a meaning.
    Basic,
}

/// What T_nat makes of domains and ranges.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Signatures {
    /// Signatures in the vocabulary, as far as those can say them.
    #[default]
    Vocabulary,
    /// One rule for each.
    Rules,
}

/// How to turn RDF into conceptual graphs.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct TranslateOptions {
    /// The translation.
    pub via: Translation,
    /// For T_nat, what becomes of domains and ranges.
    pub signatures: Signatures,
    /// For T_nat, refuse a graph outside the fragment RDFS-.
    pub strict: bool,
    /// For T_nat, turn the OWL axioms that BG rules can say into rules and forbidden types. On
    /// the way to RDF, write each rule that has the shape of an OWL axiom as that axiom.
    pub owl: bool,
    /// For T_nat under OWL 2 RL, turn `owl:someValuesFrom` as a superclass into a rule that invents
    /// a node.
    pub existentials: bool,
    /// For T_nat, leave out what would go to the remainder.
    pub no_remainder: bool,
    /// For T_nat, leave declarations, labels and comments in the remainder, as DLGP needs.
    #[doc(hidden)]
    pub bare_types: bool,
    /// For T_3, the regime whose axioms and entailment patterns the result carries. For T_nat,
    /// [`Regime::OwlRl`] turns each axiom of that profile into rules or constraints.
    pub regime: Option<Regime>,
    /// For T_3, the recognized datatypes, where they are not the regime's usual ones.
    pub datatypes: Option<Datatypes>,
}

impl TranslateOptions {
    pub(crate) fn is_owl_rl(&self) -> bool {
        self.regime == Some(Regime::OwlRl)
    }

    /// Whether rules become OWL axioms wherever they can.
    #[doc(hidden)]
    pub fn wants_owl(&self) -> bool {
        self.owl || self.is_owl_rl()
    }
}
