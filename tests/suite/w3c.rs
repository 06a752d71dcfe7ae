//! The W3C suites for syntax and semantics, run from their manifests.

use rdfhom::{Consistency, Datatypes, Entailment, Format, Graph, Input, Reader, Reasoner, Syntax};

use crate::support::manifest::{self, Entry, MF};

/// One of the az-tests names `.nt` files that are really `.ttl`.
pub(crate) fn read(file: Entry) -> Graph {
    let path = file.path();
    rdfhom::read_graph([if path.exists() { path } else { path.with_extension("ttl") }]).unwrap()
}

pub(crate) fn reasoner(test: Entry) -> Reasoner {
    let recognized = test.get(MF, "recognizedDatatypes").unwrap().list();
    let datatypes =
        recognized.iter().fold(Datatypes::NONE, |set, iri| set.with(iri.text()).unwrap());
    let (regime, same_as) = match test.get(MF, "entailmentRegime").unwrap().text() {
        "RDFS-Plus" => ("rdfs", true),
        regime => (regime, false),
    };
    Reasoner::new(regime.parse().unwrap()).with_datatypes(datatypes).with_same_as(same_as)
}

fn entailment(test: Entry) -> Option<Result<(), String>> {
    let (premise, result) =
        (read(test.get(MF, "action").unwrap()), test.get(MF, "result").unwrap());
    let entailed = if result.text() == "false" {
        match reasoner(test).check(premise) {
            Consistency::Unknown(reason) => return Some(Err(reason.to_string())),
            verdict => matches!(verdict, Consistency::Inconsistent(_)),
        }
    } else {
        match reasoner(test).entails(premise, read(result)) {
            Entailment::Unknown(reason) => return Some(Err(reason.to_string())),
            verdict => !matches!(verdict, Entailment::NotEntailed(_)),
        }
    };
    Some(match (test.kind(), entailed) {
        ("PositiveEntailmentTest", true) | ("NegativeEntailmentTest", false) => Ok(()),
        other => Err(format!("{other:?}")),
    })
}

fn syntax(syntax: Syntax) -> impl Fn(Entry) -> Option<Result<(), String>> {
    move |test| {
        let input = Input::open(test.get(MF, "action").unwrap().path()).unwrap();
        Some(match Reader::default().read(input, Some(Format::Rdf(syntax))) {
            Ok(_) if test.kind().ends_with("PositiveSyntax") => Ok(()),
            Err(error) if test.kind().ends_with("NegativeSyntax") && error.position.is_some() => {
                Ok(())
            }
            other => Err(format!("{} gave {other:?}", test.kind())),
        })
    }
}

#[test]
#[cfg_attr(not(outside_data), ignore = "needs RDFHOM_DATA")]
fn rdf_11_semantics() {
    manifest::run("w3c/rdf/rdf11/rdf-mt", 48, entailment);
}

#[test]
#[cfg_attr(not(outside_data), ignore = "needs RDFHOM_DATA")]
fn rdf_11_corner_cases() {
    manifest::run("w3c/rdf/rdf11/rdf-mt/az-tests", 14, entailment);
}

#[test]
#[cfg_attr(not(outside_data), ignore = "needs RDFHOM_DATA")]
fn rdf_12_semantics() {
    manifest::run("w3c/rdf/rdf12/rdf-semantics", 29, entailment);
}

#[test]
#[cfg_attr(not(outside_data), ignore = "needs RDFHOM_DATA")]
fn n_triples_syntax() {
    manifest::run("w3c/rdf/rdf11/rdf-n-triples", 70, syntax(Syntax::NTriples));
}

#[test]
#[cfg_attr(not(outside_data), ignore = "needs RDFHOM_DATA")]
fn n_quads_syntax() {
    manifest::run("w3c/rdf/rdf11/rdf-n-quads", 87, syntax(Syntax::NQuads));
}
