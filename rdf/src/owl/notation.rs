//! The short notation in which the rules are written.
//!
//! Commas part atoms, and spaces their terms. A single letter is a variable.

use rdfhom_engine::{Arg, Node, Var};

use crate::Dictionary;
use crate::vocab::{OWL, RDF, RDFS};

/// The IRI that a word stands for. Most are local names of OWL.
pub fn iri(word: &str) -> String {
    match word {
        "type" | "first" | "rest" | "nil" => [RDF, word].concat(),
        "subClassOf" | "subPropertyOf" | "domain" | "range" | "label" | "comment" | "seeAlso"
        | "isDefinedBy" | "Literal" | "Datatype" => [RDFS, word].concat(),
        _ => [OWL, word].concat(),
    }
}

/// The variables of one rule, numbered in order of appearance.
#[derive(Clone, Debug, Default)]
pub struct Scope<'a> {
    variables: Vec<&'a str>,
}

impl<'a> Scope<'a> {
    /// How many variables there are.
    pub fn variables(&self) -> usize {
        self.variables.len()
    }

    /// The terms of each atom of `text`.
    pub fn atoms(&mut self, text: &'a str, terms: &mut Dictionary) -> Vec<Vec<Arg>> {
        let atoms = text.split(',').filter(|atom| !atom.is_empty());
        atoms
            .map(|atom| atom.split_whitespace().map(|word| self.arg(word, terms)).collect())
            .collect()
    }

    fn arg(&mut self, word: &'a str, terms: &mut Dictionary) -> Arg {
        if word.len() > 1 {
            return Arg::Node(terms.intern_iri(&iri(word)));
        }
        if !self.variables.contains(&word) {
            self.variables.push(word);
        }
        Arg::Var(self.variables.iter().take_while(|&&other| other != word).count() as Var)
    }
}

/// The triples of a `text` that has no variables.
pub(super) fn ground(text: &str, terms: &mut Dictionary) -> Vec<[Node; 3]> {
    let atoms = Scope::default().atoms(text, terms);
    atoms.iter().map(|args| [0, 1, 2].map(|at| args[at].image(&[]))).collect()
}
