//! Cores, differences and obstacles against exhaustive search.

use std::collections::BTreeSet;

use fastrand::Rng;
use rdfhom_rdf::{GeneralizedTriple, Graph, Regime, Syntax};
use rdfhom_reasoner::{Entailment, Reasoner};

use crate::closure::random_text;
use crate::{Triples, parse, triples};

fn random_graph(rng: &mut Rng) -> Graph {
    let (blanks, predicates) = (rng.u8(1..6), rng.u8(1..3));
    let term = |rng: &mut Rng| {
        if rng.u8(..8) == 0 {
            format!(":c{}", rng.u8(..2))
        } else {
            format!("_:b{}", rng.u8(..blanks))
        }
    };
    let text: String = (0..rng.u8(..8))
        .map(|_| format!("{} :p{} {} .\n", term(rng), rng.u8(..predicates), term(rng)))
        .collect();
    parse(&text, Syntax::Turtle)
}

/// The image of `from` under each map of its blank nodes that sends it into `to`, and whether that
/// map is a bijection of blank nodes.
fn images(from: &Triples, to: &Triples) -> Vec<(Triples, bool)> {
    let blanks = Vec::from_iter(
        from.iter().flatten().filter(|term| term.starts_with("_:")).collect::<BTreeSet<_>>(),
    );
    let targets = Vec::from_iter(to.iter().flat_map(|[s, _, o]| [s, o]).collect::<BTreeSet<_>>());
    let apply = |code: usize| {
        let image = |term: &String| {
            blanks
                .binary_search(&term)
                .map_or(term, |at| targets[code / targets.len().pow(at as u32) % targets.len()])
                .clone()
        };
        let renamed: BTreeSet<String> =
            blanks.iter().map(|blank| image(blank)).filter(|term| term.starts_with("_:")).collect();
        (
            from.iter().map(|triple| triple.each_ref().map(image)).collect::<Triples>(),
            renamed.len() == blanks.len(),
        )
    };
    (0..targets.len().pow(blanks.len() as u32))
        .map(apply)
        .filter(|(image, _)| image.is_subset(to))
        .collect()
}

fn flat(triples: &[GeneralizedTriple]) -> Triples {
    triples.iter().map(|triple| triple.each_ref().map(ToString::to_string)).collect()
}

/// The triples of the blank-node components of `from` that do not map into `to`.
fn unmatched(from: &Triples, to: &Triples) -> Triples {
    let component = |triple: &[String; 3]| {
        (0..from.len()).fold(Triples::from([triple.clone()]), |part, _| {
            let touches = |other: &&[String; 3]| {
                part.contains(*other)
                    || other.iter().any(|term| {
                        term.starts_with("_:") && part.iter().flatten().any(|own| own == term)
                    })
            };
            from.iter().filter(touches).cloned().collect()
        })
    };
    from.iter().filter(|triple| images(&component(triple), to).is_empty()).cloned().collect()
}

#[test]
fn a_core_is_as_small_as_the_smallest_image() {
    for seed in 0..500 {
        let graph = random_graph(&mut Rng::with_seed(seed));
        let (whole, core) =
            (triples(&graph), triples(&Reasoner::new(Regime::Simple).core(&graph).unwrap()));
        assert!(core.is_subset(&whole) && !images(&whole, &core).is_empty(), "{seed}");
        assert_eq!(
            Some(core.len()),
            images(&whole, &whole).iter().map(|image| image.0.len()).min(),
            "{seed}"
        );
    }
}

#[test]
fn under_a_regime_no_triple_of_a_core_follows_from_the_others() {
    for seed in 0..400 {
        let graph = parse(&random_text(&mut Rng::with_seed(seed)), Syntax::N3);
        let reasoner = Reasoner::new([Regime::RhoDf, Regime::Rdfs][seed as usize % 2]);
        let reasoner = if seed % 4 == 3 {
            reasoner
        } else {
            reasoner.with_datatypes(rdfhom_rdf::Datatypes::NONE)
        };
        let Ok(core) = reasoner.core(&graph) else { continue };
        assert!(reasoner.entails(&core, &graph).is_entailed(), "{seed}");
        for triple in core.iter() {
            assert!(
                !reasoner
                    .entails(Graph::from_iter(core.iter().filter(|other| *other != triple)), &core)
                    .is_entailed(),
                "{seed}: {triple:?}"
            );
        }
    }
}

#[test]
fn differences_and_obstacles_equal_exhaustive_search() {
    let (reasoner, mut isomorphic_pairs) =
        (Reasoner::new(Regime::Simple).with_explanations(true), 0);
    for seed in 0..600 {
        let rng = &mut Rng::with_seed(seed);
        let a = random_graph(rng);
        let mut lines = Vec::from_iter(
            triples(&a).into_iter().map(|triple| triple.join(" ").replace("_:b", "_:x") + " .\n"),
        );
        rng.shuffle(&mut lines);
        let b = if rng.bool() {
            random_graph(rng)
        } else {
            parse(&lines.concat().replacen("_:x0", "_:x1", rng.usize(..2)), Syntax::Turtle)
        };
        let (ours, theirs) = (triples(&a), triples(&b));

        let difference = reasoner.diff(&a, &b).unwrap();
        assert_eq!(flat(&difference.only_in_a.concat()), unmatched(&ours, &theirs), "{seed}");
        assert_eq!(flat(&difference.only_in_b.concat()), unmatched(&theirs, &ours), "{seed}");
        let isomorphic = images(&ours, &theirs).contains(&(theirs.clone(), true));
        assert_eq!(
            reasoner.diff_up_to_isomorphism(&a, &b).unwrap().is_empty(),
            isomorphic,
            "{seed}"
        );
        isomorphic_pairs += usize::from(isomorphic);

        let Entailment::NotEntailed(mismatch) = reasoner.entails(&a, &b) else { continue };
        assert_eq!(mismatch.obstacles.len(), mismatch.components.len());
        for obstacle in mismatch.obstacles {
            let set = flat(&obstacle.triples);
            let without = |triple| set.iter().filter(|other| *other != triple).cloned().collect();
            assert!(
                obstacle.is_minimal && set.is_subset(&theirs) && images(&set, &ours).is_empty(),
                "{seed}"
            );
            assert!(set.iter().all(|triple| !images(&without(triple), &ours).is_empty()), "{seed}");
        }
    }
    assert!(isomorphic_pairs > 100);
}

/// Blank nodes with an edge to those that are one of `steps` further round their cycle.
fn circulants(name: &str, copies: usize, size: usize, steps: &[usize]) -> String {
    let edges = |node: usize| {
        steps.iter().map(move |step| {
            format!("_:{name}{node} :p _:{name}{} .\n", node / size * size + (node + step) % size)
        })
    };
    (0..copies * size).flat_map(edges).collect()
}

fn isomorphic(a: &str, b: &str) -> bool {
    Reasoner::new(Regime::Simple)
        .diff_up_to_isomorphism(parse(a, Syntax::Turtle), parse(b, Syntax::Turtle))
        .unwrap()
        .is_empty()
}

#[test]
fn graphs_that_colours_cannot_tell_apart_are_compared_by_search() {
    assert!(!isomorphic(&circulants("a", 1, 6, &[1]), &circulants("b", 2, 3, &[1])));
    assert!(!isomorphic(&circulants("a", 1, 13, &[1, 2]), &circulants("b", 1, 13, &[1, 3])));
    assert!(isomorphic(&circulants("a", 1, 13, &[1, 2]), &circulants("b", 1, 13, &[5, 10])));
    let [a, b] =
        [[1, 2], [1, 3]].map(|steps| circulants(&format!("n{}_", steps[1]), 3, 13, &steps));
    assert!(isomorphic(&(a.clone() + &b), &(b + &a)));
    assert!(isomorphic(&circulants("a", 1000, 5, &[1]), &circulants("b", 1000, 5, &[2])));
}

#[test]
fn large_and_symmetric_graphs_have_their_cores() {
    let size =
        |text: &str| Reasoner::new(Regime::Simple).core(parse(text, Syntax::Turtle)).unwrap().len();
    assert_eq!(size(&circulants("a", 1000, 5, &[1])), 5);
    assert_eq!(size(&circulants("a", 1, 300, &[1])), 300);
    assert_eq!(size(&circulants("a", 1, 300, &[1, 299])), 2);
    assert_eq!(size(&circulants("a", 1, 8, &[1, 2, 3, 4, 5, 6, 7])), 56);
    assert_eq!(size(&format!("[] :p ({}) .", "1 ".repeat(20_000))), 40_001);
    assert_eq!(size(":a :p <<( _:x :q 1 )>>, <<( :b :q 1 )>>, <<( _:y :q 2 )>> ."), 2);
}
