//! Narrowing to a question, and streaming, against the whole closure.

use std::collections::BTreeSet;
use std::ops::ControlFlow;
use std::sync::Arc;

use fastrand::Rng;
use rdfhom_input::{DEFAULT_BASE, Input};
use rdfhom_query::{Closure, Interest, Sparql};
use rdfhom_rdf::{Datatypes, Graph, Regime, Syntax};
use rdfhom_reasoner::{Entailment, Reasoner, Stream, StreamError};

use crate::closure::random_text;
use crate::proofs::replay;
use crate::{parse, triples};

fn class(rng: &mut Rng, wildness: u8) -> String {
    let special = [
        "rdfs:Class",
        "rdfs:Resource",
        "rdfs:Literal",
        "rdf:Property",
        "rdfs:Datatype",
        "xsd:integer",
        "xsd:boolean",
        "xsd:string",
        "rdf:List",
    ];
    if rng.u8(..40) < wildness {
        special[rng.usize(..special.len())].into()
    } else {
        format!(":c{}", rng.u8(..9))
    }
}

/// A graph that is mostly a hierarchy.
pub(crate) fn random_hierarchy(rng: &mut Rng) -> String {
    let wildness = rng.u8(..6);
    let statement =
        |_| match (rng.u8(..16), class(rng, wildness), class(rng, wildness), rng.u8(..3)) {
            (0 | 1, a, _, n) => format!(":i{n} a {a} ."),
            (2, a, b, _) => format!("{a} a {b} ."),
            (3, a, _, n) => format!(":p{n} rdfs:{} {a} .", ["domain", "range"][rng.usize(..2)]),
            (4, a, _, n) => {
                format!(":i{} :p{n} {} .", rng.u8(..3), [&*a, ":i0", "1", "\"x\""][rng.usize(..4)])
            }
            (5, a, _, n) => format!("{a} rdfs:label \"{n}\" ; a rdfs:Class ."),
            (6, ..) => format!(":p{} rdfs:subPropertyOf :p{} .", rng.u8(..3), rng.u8(..3)),
            (_, a, b, _) => format!("{a} rdfs:subClassOf {b} ."),
        };
    (0..14).map(statement).collect::<Vec<_>>().join("\n")
}

pub(crate) fn random_question(rng: &mut Rng) -> String {
    let term = |rng: &mut Rng| match rng.u8(..7) {
        0 | 1 => "?x".into(),
        2 => "?y".into(),
        3 => format!(":i{}", rng.u8(..3)),
        _ => class(rng, 6),
    };
    let predicates = [
        "a",
        "a",
        "a",
        "rdfs:subClassOf",
        "rdfs:subClassOf",
        "rdfs:subClassOf",
        ":p0",
        "rdfs:label",
        "rdfs:subPropertyOf",
        "rdfs:domain",
    ];
    (0..rng.u8(1..3))
        .map(|_| {
            format!("{} {} {} . ", term(rng), predicates[rng.usize(..predicates.len())], term(rng))
        })
        .collect()
}

fn random_rule(rng: &mut Rng) -> String {
    let property = rng.u8(..3);
    let (body, head) = match rng.u8(..7) {
        6 => (format!("?x a {} ; ?p :i0", class(rng, 2)), ":i1 ?p ?x".into()),
        0 => (format!("?x :p{property} ?y"), format!("?y :p{} ?x", rng.u8(..3))),
        1 => (format!("?x :p{property} ?y"), format!("?y a {}", class(rng, 2))),
        2 => (format!("?x a {}", class(rng, 2)), format!("?x :p{property} :i0")),
        3 => (format!("?x rdfs:subClassOf {}", class(rng, 2)), format!("?x a {}", class(rng, 2))),
        4 => (
            format!("?x a {}, {}", class(rng, 2), class(rng, 2)),
            format!("?x a {}", class(rng, 2)),
        ),
        _ => (":i1 a ?c".into(), format!(":i2 {} ?c", ["a", ":p0"][rng.usize(..2)])),
    };
    format!("\n{{ {body} }} => {{ {head} }} .")
}

fn rows(query: &Sparql, closure: Closure) -> Vec<String> {
    let mut rows = Vec::new();
    query
        .for_each_row(&Arc::new(closure), &mut |row| {
            rows.push(format!("{row:?}"));
            ControlFlow::Continue(())
        })
        .unwrap();
    rows.sort();
    rows
}

#[test]
fn a_hierarchy_narrowed_to_a_question_gives_the_same_answers() {
    let mut narrowed = 0;
    for seed in 0..4000 {
        let rng = &mut Rng::with_seed(seed);
        let mut text = random_hierarchy(rng);
        let question = random_question(rng);
        let has_rules = seed % 3 == 0;
        if has_rules {
            text.extend((0..3).map(|_| random_rule(rng)));
        }
        let (graph, reasoner) = (
            parse(&text, Syntax::N3),
            Reasoner::new([Regime::RhoDf, Regime::Rdfs][seed as usize % 2]),
        );
        let pattern = if seed % 5 == 0 {
            question.replace("subClassOf", "subClassOf*")
        } else {
            question.clone()
        };
        let query = Sparql::parse(
            "query",
            &format!("SELECT * {{ {pattern} }}"),
            DEFAULT_BASE,
            graph.prefixes(),
        )
        .unwrap();
        let mut interest = Interest::default();
        interest.add_sparql(&query);
        match (
            reasoner.closure(graph.clone(), &Interest::in_everything()),
            reasoner.closure(graph.clone(), &interest),
        ) {
            (Ok(whole), Ok(part)) => {
                narrowed += usize::from(part.rows().count() < whole.rows().count());
                assert_eq!(rows(&query, part), rows(&query, whole), "{seed}: {text}\n{pattern}");
            }
            (whole, part) => assert_eq!(whole.is_ok(), part.is_ok(), "{seed}: {text}"),
        }
        // Equality turns narrowing off, and there is none in these graphs.
        let conclusion = parse(&question.replace('?', "_:"), Syntax::Turtle);
        let [part, whole] = [false, true].map(|off| {
            std::mem::discriminant(&reasoner.clone().with_same_as(off).entails(&graph, &conclusion))
        });
        assert_eq!(part, whole, "{seed}: {text}\n{question}");
        let explained = reasoner.with_explanations(true).entails(&graph, &conclusion);
        if let Entailment::Entailed(found) = explained
            && !has_rules
            && !text.contains("xsd:")
        {
            replay(&found.proof.unwrap(), &graph, &mut BTreeSet::new());
        }
    }
    assert!(narrowed > 1000, "{narrowed}");
}

#[test]
fn a_chain_whose_closure_would_not_fit_in_memory_is_no_obstacle() {
    let chain: String =
        (0..100_000).map(|n| format!(":c{n} rdfs:subClassOf :c{} .\n", n + 1)).collect();
    let graph = parse(
        &(chain
            + ":i a :c5 . { ?x :p ?y } => { ?y a :c7 } . { ?p a :T . ?x ?p ?y . ?y ?p ?z } => { ?x ?p ?z } ."),
        Syntax::N3,
    );
    for (claim, follows) in [
        ("[] a :c99999 . :c0 rdfs:subClassOf :c70000 .", true),
        (":i a :c4 .", false),
        ("[] rdfs:subClassOf :c9 .", true),
    ] {
        assert_eq!(
            Reasoner::new(Regime::Rdfs).entails(&graph, parse(claim, Syntax::Turtle)).is_entailed(),
            follows
        );
    }
}

/// The closure by extracting a schema from the pieces, and then streaming each.
fn streamed(reasoner: &Reasoner, pieces: &[String]) -> Result<String, StreamError> {
    let (mut stream, mut output, options) =
        (Stream::new(reasoner, Graph::default(), false)?, Vec::new(), Default::default());
    let inputs = || pieces.iter().map(|piece| Input::from_text("piece", piece));
    let mut size = None;
    while size.replace(stream.extracted().len()) != Some(stream.extracted().len()) {
        inputs()
            .try_for_each(|input| stream.extract(input, Syntax::NTriples, &options).map(drop))?;
    }
    stream.write_schema(&mut output)?;
    inputs().try_for_each(|input| {
        stream.saturate(input, Syntax::NTriples, &options, &mut output).map(drop)
    })?;
    Ok(String::from_utf8(output).unwrap())
}

#[test]
fn a_stream_equals_the_ordinary_closure() {
    let mut compared = 0;
    for seed in 0..400 {
        let rng = &mut Rng::with_seed(seed);
        let mut graph = parse(
            &if seed % 2 == 0 { random_text(rng) } else { random_hierarchy(rng) },
            Syntax::N3,
        );
        graph.retain_legal();
        let mut lines =
            Vec::from_iter(triples(&graph).into_iter().map(|triple| triple.join(" ") + " .\n"));
        lines.extend(
            (seed % 7 == 0)
                .then(|| "<urn:a> <http://e/p0> <<( _:b <urn:q> \"x\"@en--rtl )>> .\n".into()),
        );
        rng.shuffle(&mut lines);
        let reasoner = Reasoner::new(
            [Regime::Simple, Regime::Rdf, Regime::RhoDf, Regime::RhoDf, Regime::Rdfs, Regime::Rdfs]
                [rng.usize(..6)],
        );
        let reasoner = if rng.bool() { reasoner.with_datatypes(Datatypes::NONE) } else { reasoner };
        match (
            reasoner.saturate(Graph::parse(&lines.concat(), Syntax::NTriples).unwrap()),
            streamed(&reasoner, &Vec::from_iter(lines.chunks(3).map(<[_]>::concat))),
        ) {
            (Ok(closure), Ok(text)) => {
                assert_eq!(
                    triples(&Graph::parse(&text, Syntax::NTriples).unwrap()),
                    triples(&closure),
                    "{seed}"
                );
                compared += 1;
            }
            (_, Err(StreamError::Input(error))) => {
                assert!(error.message.contains("unknown value"), "{seed}: {error}")
            }
            (whole, part) => assert!(whole.is_err() && part.is_err(), "{seed}: {}", lines.concat()),
        }
    }
    assert!(compared > 350, "{compared}");
}

#[test]
fn a_stream_with_a_deep_schema_is_written_in_bounded_pieces() {
    let schema: String = (0..300)
        .map(|n| format!("<urn:c{n}> <{}subClassOf> <urn:c{}> .\n", rdfhom_rdf::vocab::RDFS, n + 1))
        .collect();
    let data: String = (0..400)
        .map(|n| format!("<urn:i{n}> <{}type> <urn:c0> .\n", rdfhom_rdf::vocab::RDF))
        .collect();
    let text = streamed(&Reasoner::new(Regime::RhoDf), &[schema, data]).unwrap();
    assert_eq!(text.lines().collect::<BTreeSet<_>>().len(), 300 * 301 / 2 + 400 * 301);
}
