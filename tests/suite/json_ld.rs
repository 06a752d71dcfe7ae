//! The toRdf tests of JSON-LD 1.1.

use rdfhom::{
    Format, Graph, Graphs, Input, InputError, ReadOptions, Reader, Reasoner, Regime, Syntax,
};
use serde_json::Value;

use crate::support::data;

const SUITE: &str = "https://w3c.github.io/json-ld-api/tests/";

/// The tests that fail, by their reason.
const EXEMPT: &[(&str, &str)] = &[
    (
        "a base direction is kept, as RDF 1.2 has it, where JSON-LD 1.1 drops it",
        "di02 di04 di05 di06",
    ),
    ("they need the option rdfDirection or expandContext of the API", "di09 di10 di11 di12 e077"),
    ("oxjsonld does not take the context of a type into an index map; a warning says so", "c013"),
    ("a term whose datatype is no IRI is an error only once it is used", "er23"),
];

fn read(path: &str, base: &str, syntax: Syntax, skip_invalid: bool) -> Result<Graph, InputError> {
    let mut options = ReadOptions::default();
    options.base = Some(base.into());
    options.graphs = Graphs::Apart;
    options.skip_invalid = skip_invalid;
    options.contexts.push((SUITE.into(), data("json-ld")));
    let mut reader = Reader::new(options);
    reader.read(Input::open(data("json-ld").join(path))?, Some(Format::Rdf(syntax)))?;
    Ok(reader.finish()?.into_graph(&mut Vec::new()))
}

fn run(test: &Value) -> Result<(), String> {
    let input = test["input"].as_str().unwrap();
    let base = test["option"]["base"].as_str().map_or(format!("{SUITE}{input}"), Into::into);
    // JSON-LD drops the triples that have a bad term.
    let ours = read(input, &base, Syntax::JsonLd, test["expectErrorCode"].is_null());
    if let Some(code) = test["expectErrorCode"].as_str() {
        return ours.map_or(Ok(()), |_| Err(format!("no error: {code}")));
    }
    let ours = ours.map_err(|error| error.to_string())?;
    let Some(expected) = test["expect"].as_str() else { return Ok(()) };
    let expected = read(expected, &base, Syntax::NQuads, true).unwrap();
    let difference = Reasoner::new(Regime::Simple).diff_up_to_isomorphism(ours, expected).unwrap();
    let first = |side: &[Vec<[rdfhom::oxrdf::Term; 3]>]| {
        side.first().map(|triples| triples[0].each_ref().map(ToString::to_string).join(" "))
    };
    if difference.is_empty() {
        Ok(())
    } else {
        Err(format!(
            "ours {:?}, theirs {:?}",
            first(&difference.only_in_a),
            first(&difference.only_in_b)
        ))
    }
}

#[test]
#[cfg_attr(not(outside_data), ignore = "needs RDFHOM_DATA")]
fn json_ld_to_rdf() {
    let manifest: Value =
        serde_json::from_slice(&std::fs::read(data("json-ld/toRdf-manifest.jsonld")).unwrap())
            .unwrap();
    let applies = |test: &&Value| {
        ["specVersion", "processingMode"].iter().all(|key| test["option"][key] != "json-ld-1.0")
    };
    let tests: Vec<&Value> =
        manifest["sequence"].as_array().unwrap().iter().filter(applies).collect();
    let mut failures = Vec::new();
    for test in &tests {
        let name = test["@id"].as_str().unwrap().trim_start_matches("#t");
        let is_exempt = EXEMPT.iter().any(|(_, names)| names.split(' ').any(|other| other == name));
        match run(test) {
            Ok(()) if is_exempt => failures.push(format!("{name} passes now")),
            Err(failure) if !is_exempt => {
                failures.push(format!("{name} {}: {failure}", test["option"]))
            }
            _ => {}
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
    assert_eq!(tests.len(), 448);
}
