//! The tuned closure against a naive fixpoint of the entailment patterns.

use std::collections::BTreeSet;

use fastrand::Rng;
use rdfhom_rdf::vocab::*;
use rdfhom_rdf::{Datatypes, Graph, Regime, Syntax};
use rdfhom_reasoner::{Reasoner, SaturateOptions};

use crate::{on_threads, parse};

const SCHEMA: [&str; 5] =
    ["rdf:type", "rdfs:subClassOf", "rdfs:subPropertyOf", "rdfs:domain", "rdfs:range"];
const CLASSES: [&str; 6] = [
    "rdfs:Class",
    "rdf:Property",
    "rdfs:Resource",
    "rdfs:Datatype",
    "rdfs:ContainerMembershipProperty",
    "rdf:_7",
];

/// A small generalized graph, in which the RDFS vocabulary also stands as subject and object.
pub(crate) fn random_text(rng: &mut Rng) -> String {
    let wildness = rng.u8(1..8);
    let term = |rng: &mut Rng| match rng.u8(..20) {
        roll if roll < wildness => SCHEMA[rng.usize(..5)].to_owned(),
        8 | 9 => CLASSES[rng.usize(..6)].to_owned(),
        10 => "_:b".to_owned(),
        11 => "\"1\"^^:opaque".to_owned(),
        _ => format!(":t{}", rng.u8(..5)),
    };
    let triple = |_| {
        let predicate =
            if rng.u8(..3) == 0 { term(rng) } else { SCHEMA[rng.usize(..5)].to_owned() };
        format!("{} {predicate} {} .\n", term(rng), term(rng))
    };
    (0..wildness % 4 * 3 + 3).map(triple).collect()
}

fn naive_fixpoint(mut triples: BTreeSet<[u32; 3]>, full: bool) -> BTreeSet<[u32; 3]> {
    loop {
        let mut new = Vec::new();
        for &[s, p, o] in &triples {
            for &[a, q, b] in triples.iter().filter(|other| other[0] == p || other[0] == o) {
                new.extend((a == p && q == DOMAIN).then_some([s, TYPE, b]));
                new.extend((a == p && q == RANGE).then_some([o, TYPE, b]));
                new.extend((a == p && q == SUB_PROPERTY_OF).then_some([s, b, o]));
                new.extend(
                    (a == o && q == SUB_CLASS_OF && [TYPE, SUB_CLASS_OF].contains(&p))
                        .then_some([s, p, b]),
                );
                new.extend((a == o && q == SUB_PROPERTY_OF && p == q).then_some([s, p, b]));
            }
            if full {
                new.extend([[p, TYPE, PROPERTY], [s, TYPE, RESOURCE], [o, TYPE, RESOURCE]]);
                match (p, o) {
                    (TYPE, PROPERTY) => new.push([s, SUB_PROPERTY_OF, s]),
                    (TYPE, CLASS) => {
                        new.extend([[s, SUB_CLASS_OF, s], [s, SUB_CLASS_OF, RESOURCE]])
                    }
                    (TYPE, MEMBERSHIP_PROPERTY) => new.push([s, SUB_PROPERTY_OF, MEMBER]),
                    (TYPE, DATATYPE) => new.push([s, SUB_CLASS_OF, LITERAL]),
                    _ => {}
                }
            }
        }
        let size = triples.len();
        triples.extend(new);
        if triples.len() == size {
            return triples;
        }
    }
}

fn saturate(graph: &Graph, regime: Regime) -> Graph {
    let mut options = SaturateOptions::default();
    options.generalized = true;
    Reasoner::new(regime)
        .with_datatypes(Datatypes::NONE)
        .with_inconsistency_ignored(true)
        .saturate_with(graph, &options)
        .unwrap()
}

#[test]
fn rhodf_equals_a_naive_fixpoint() {
    for seed in 0..4000 {
        let text = random_text(&mut Rng::with_seed(seed));
        let graph = parse(&text, Syntax::N3);
        let expected = naive_fixpoint(graph.rows().iter().copied().collect(), false);
        assert_eq!(saturate(&graph, Regime::RhoDf).rows(), Vec::from_iter(expected), "{text}");
    }
}

#[test]
fn rdfs_equals_a_naive_fixpoint() {
    for seed in 0..150 {
        let text = random_text(&mut Rng::with_seed(seed));
        let graph = parse(&text, Syntax::N3);
        let closure = saturate(&graph, Regime::Rdfs);
        let iri = |namespace, local| closure.terms().get_iri(&format!("{namespace}{local}"));
        let mut start: BTreeSet<_> =
            graph.rows().iter().copied().chain(Regime::Rdfs.axioms(false)).collect();
        start.extend(iri(RDF, "_7").into_iter().flat_map(|p| Regime::Rdfs.membership_axioms(p)));
        start.extend(
            [iri(XSD, "string"), iri(RDF, "langString")].map(|d| [d.unwrap(), TYPE, DATATYPE]),
        );
        assert_eq!(closure.rows(), Vec::from_iter(naive_fixpoint(start, true)), "{text}");
    }
}

#[test]
fn one_thread_and_two_write_the_same_bytes() {
    let mut rng = Rng::with_seed(7);
    let mut text = String::new();
    for _ in 0..60_000 {
        let [s, o, p] = [rng.u32(..20_000), rng.u32(..20_000), rng.u32(..30)];
        text += &format!("<http://e/n{s}> <http://e/p{p}> _:b{o} .\n");
    }
    for (predicate, p) in
        ["domain", "range", "subPropertyOf", "subClassOf"].iter().cycle().zip(0..40)
    {
        text += &format!("<http://e/p{p}> <{RDFS}{predicate}> <http://e/p{}> .\n", rng.u32(..40));
    }
    for syntax in [Syntax::NTriples, Syntax::Turtle] {
        let [one, two] = [1, 2].map(|threads| {
            on_threads(threads, || {
                let mut bytes = Vec::new();
                let graph = Graph::parse(&text, Syntax::NTriples).unwrap();
                Reasoner::new(Regime::Rdfs)
                    .saturate(graph)
                    .unwrap()
                    .write(syntax, &mut bytes)
                    .unwrap();
                bytes
            })
        });
        assert!(one == two && one.len() > text.len());
    }
}
