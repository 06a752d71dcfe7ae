//! Verdicts as tuples of texts, which `rdfhom._verdicts` turns into objects.

use std::sync::Arc;

use pyo3::prelude::*;
use rdfhom::{Clash, DrawOptions, Entailment, GeneralizedTriple, Reason};

use crate::error::Error;
use crate::graph::Picture;

pub(crate) type Triple = (String, String, String);
/// Its kind, its message, its subject and its triples.
pub(crate) type RawClash = (&'static str, String, Option<String>, Vec<Triple>);
/// Whether it holds, the mapping, and the triples that have no match.
pub(crate) type RawEntailment = (bool, Vec<(String, String)>, Vec<Triple>);

pub(crate) fn triple([subject, predicate, object]: &GeneralizedTriple) -> Triple {
    (subject.to_string(), predicate.to_string(), object.to_string())
}

pub(crate) fn triples(components: &[Vec<GeneralizedTriple>]) -> Vec<Triple> {
    components.iter().flatten().map(triple).collect()
}

pub(crate) fn clashes(clashes: &[Clash]) -> Vec<RawClash> {
    let raw = |clash: &Clash| {
        let triples = clash.triples.iter().map(triple).collect();
        (clash.kind.code(), clash.kind.to_string(), clash.subject.clone(), triples)
    };
    clashes.iter().map(raw).collect()
}

pub(crate) fn entailment(verdict: Entailment) -> Result<RawEntailment, Error> {
    match verdict {
        Entailment::Entailed(found) => {
            let pairs = found
                .mapping
                .iter()
                .map(|(blank, image)| (blank.as_str().into(), image.to_string()));
            Ok((true, pairs.collect(), Vec::new()))
        }
        Entailment::NotEntailed(mismatch) => Ok((false, Vec::new(), triples(&mismatch.components))),
        Entailment::Inconsistent(clashes) => Err(Error::Inconsistent(clashes)),
        Entailment::Unknown(reason) => Err(reason.into()),
    }
}

#[pyclass(frozen, module = "rdfhom._native")]
pub(crate) struct Proof {
    proof: rdfhom::Proof,
    /// The labels of its terms, and the prefixes.
    names: rdfhom::Graph,
}

impl Proof {
    pub(crate) fn new(proof: rdfhom::Proof, snapshot: &rdfhom::Snapshot) -> Self {
        Self { names: snapshot.labels(proof.steps.iter().flat_map(|step| &step.triple)), proof }
    }
}

#[pymethods]
impl Proof {
    /// Each step's triple, the kind and the name of what it rests on, and its premises.
    fn steps(&self) -> Vec<(Triple, &'static str, Option<String>, Vec<usize>)> {
        let step = |step: &rdfhom::Step| {
            let (by, name) = match &step.reason {
                Reason::Stated(source) => ("stated", source.as_ref()),
                Reason::Axiom => ("axiom", None),
                Reason::Pattern(name) => ("regime", Some(name)),
                Reason::Rule(name) => ("rule", Some(name)),
                Reason::Test(text) => ("test", Some(text)),
                Reason::Absence(text) => ("absence", Some(text)),
                _ => ("other", None),
            };
            (triple(&step.triple), by, name.cloned(), step.premises.clone())
        };
        self.proof.steps.iter().map(step).collect()
    }

    fn goals(&self) -> Vec<usize> {
        self.proof.goals.clone()
    }

    fn text(&self) -> String {
        self.proof.to_text(&self.names.prefixes().with_standard())
    }

    fn picture(&self) -> Picture {
        let data = self.names.clone().into();
        Picture(Arc::new(rdfhom::Picture::of_proof(&data, &self.proof, &DrawOptions::default())))
    }
}
