//! From RDF to conceptual graphs.

use rdfhom_engine::Node;
use rdfhom_engine::bg::KnowledgeBase;
use rdfhom_rdf::{Datatypes, Graph, Kind, Regime};

use crate::{Names, Remark, basic, nat, rules, set_prefixes, t3};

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
    /// For T_nat, turn the OWL axioms that BG rules can say into rules and forbidden types.
    pub owl: bool,
    /// For T_nat, leave declarations, labels and comments in the remainder, as DLGP needs.
    #[doc(hidden)]
    pub bare_types: bool,
    /// For T_3, the regime whose axioms and entailment patterns the result carries.
    pub regime: Option<Regime>,
    /// For T_3, the recognized datatypes, where they are not the regime's usual ones.
    pub datatypes: Option<Datatypes>,
}

/// Why a graph was not translated. Triples are in N-Triples.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum TranslateError {
    /// T_basic met a predicate that is not an IRI.
    #[error("T_basic cannot carry a predicate that is not an IRI, as in {0}; --via t3 can")]
    BlankPredicate(String),
    /// No translation carries triple terms.
    #[error("conceptual graphs cannot carry a triple term, as in {0}")]
    TripleTerm(String),
    /// A strict T_nat met these triples.
    #[error("these triples lie outside RDFS-:\n{}", .0.join("\n"))]
    NotRdfsMinus(Vec<String>),
}

pub(crate) fn spell(graph: &Graph, triple: [Node; 3]) -> String {
    triple.map(|node| graph.terms().text(node)).join(" ")
}

pub(crate) fn translate(
    mut graph: Graph,
    options: &TranslateOptions,
    names: &Names,
    remarks: &mut Vec<Remark>,
) -> Result<KnowledgeBase, TranslateError> {
    if let Some(&triple) =
        graph.rows().iter().find(|triple| graph.terms().kind(triple[2]) == Kind::Triple)
    {
        return Err(TranslateError::TripleTerm(spell(&graph, triple)));
    }
    let (user_rules, prefixes) = (graph.take_rules(), graph.prefixes().clone());
    let mut knowledge = match options.via {
        Translation::Basic => basic::translate(&graph, names)?,
        Translation::T3 => t3::translate(graph, options, names),
        Translation::Natural => nat::translate(graph, options, names, remarks)?,
    };
    if let Some(user_rules) = user_rules {
        knowledge.absorb(rules::from_rdf(&user_rules, options.via, names), str::to_owned);
    }
    set_prefixes(&mut knowledge, &prefixes);
    Ok(knowledge)
}
