//! The 19 bounds, and the guard against their definition.

use std::collections::BTreeSet;

use fastrand::Rng;
use rdfhom_bounds::admit::{Exception, Formula, Guard, Reservation, Verdict};
use rdfhom_input::Input;
use rdfhom_rdf::{Graph, Syntax};

fn all_cases() -> impl Iterator<Item = [bool; 3]> {
    (0..8).map(|row| [1, 2, 4].map(|bit| row & bit != 0))
}

/// Evaluates the formula at the front of `letters`.
fn evaluate(letters: &mut std::str::Chars, known: [bool; 3]) -> bool {
    match letters.next().unwrap() {
        'K' => evaluate(letters, known) & evaluate(letters, known),
        'A' => evaluate(letters, known) | evaluate(letters, known),
        letter => "spo".find(letter).is_none_or(|place| known[place]),
    }
}

#[test]
fn the_19_bounds_are_distinct_and_ordered_by_implication() {
    let bounds: Vec<Formula> = Formula::all().collect();
    let refused = |bound: &Formula| {
        BTreeSet::from_iter(
            all_cases().filter(|&known| evaluate(&mut bound.to_string().chars(), known)),
        )
    };
    assert_eq!(bounds.iter().map(refused).collect::<BTreeSet<_>>().len(), 19);
    for (a, at) in bounds.iter().zip(0..) {
        assert!(all_cases().all(|known| a.is_broken_by(known) == refused(a).contains(&known)));
        assert!(a.is_as_strong_as(bounds[0]) && bounds[18].is_as_strong_as(*a));
        for (b, other) in bounds.iter().zip(0..) {
            assert_eq!(a.is_as_strong_as(*b), refused(a).is_superset(&refused(b)));
            assert!(!a.is_as_strong_as(*b) || at >= other);
            assert!(
                ["K", "A"]
                    .iter()
                    .all(|operator| bounds.contains(&format!("{operator}{a}{b}").parse().unwrap()))
            );
        }
    }
    assert_eq!("KoKps".parse::<Formula>().unwrap().to_string(), "KKspo");
    assert!(
        ["", "K", "Ks", "so", "Kspo", "Axo", "aso"]
            .iter()
            .all(|name| name.parse::<Formula>().is_err())
    );
}

#[test]
fn the_guard_equals_the_definition_streamed_or_not() {
    for seed in 0..300 {
        let rng = &mut Rng::with_seed(seed);
        let mut lines = |count: usize, terms: u32| {
            Vec::from_iter(
                (0..count).map(|_| [0; 3].map(|_| format!("<urn:t{}>", rng.u32(..terms)))),
            )
        };
        // A few sources are long enough to span batches and to spill to disk.
        let (target, sources) = (
            lines(6, 4),
            [lines(if seed < 3 { 30_000 } else { 4 }, if seed < 3 { 40 } else { 9 }), lines(3, 9)],
        );
        let text = |triples: &[[String; 3]]| {
            String::from_iter(triples.iter().map(|triple| triple.join(" ") + " .\n"))
        };
        let exceptions = [Exception::DropTriples, Exception::DropSource, Exception::Abort];
        let bounds: Vec<Reservation> = (0..2)
            .map(|n| {
                Reservation::new(
                    Formula::all().nth(rng.usize(..=18 >> n)).unwrap(),
                    exceptions[rng.usize(..=seed as usize % 3)],
                )
            })
            .collect();

        let (mut violations, mut payload, mut sternest) = (BTreeSet::new(), BTreeSet::new(), None);
        for (source, number) in sources.iter().zip(0..) {
            let new = || source.iter().filter(|triple| !target.contains(triple));
            let broken = |triple: &[String; 3]| {
                Vec::from_iter((0..2).filter(|&n| {
                    bounds[n].formula.is_broken_by(
                        triple.each_ref().map(|term| target.as_flattened().contains(term)),
                    )
                }))
            };
            violations.extend(new().flat_map(|triple| {
                broken(triple).into_iter().map(|bound| (triple.clone(), number, bound))
            }));
            let own = new().flat_map(broken).map(|bound| bounds[bound].exception).max();
            payload.extend(
                new()
                    .filter(|triple| broken(triple).is_empty() && own < Some(Exception::DropSource))
                    .map(|triple| triple.join(" ") + " ."),
            );
            sternest = sternest.max(own);
        }
        payload.retain(|_| sternest != Some(Exception::Abort));

        let target = Graph::parse(&text(&target), Syntax::NTriples).unwrap();
        for syntax in [Syntax::NTriples, Syntax::Turtle] {
            let (mut guard, mut written) = (Guard::new(&target, &bounds), Vec::new());
            sources.iter().for_each(|source| {
                _ = guard
                    .read(Input::from_text("source", text(source)), syntax, &Default::default())
                    .unwrap()
            });
            let mut admission = guard.finish().unwrap();
            admission.write_payload(&mut written).unwrap();
            let mut written: Vec<&str> = std::str::from_utf8(&written).unwrap().lines().collect();
            written.sort_unstable();
            assert!(written.iter().eq(&payload) && admission.admitted == payload.len(), "{seed}");
            let mut found: Vec<_> = admission
                .violations
                .iter()
                .map(|v| (v.triple.each_ref().map(ToString::to_string), v.source, v.reservation))
                .collect();
            found.sort();
            assert!(found.iter().eq(&violations), "{seed}");
            assert_eq!(
                admission.verdict,
                match sternest {
                    None => Verdict::Admitted,
                    Some(Exception::Abort) => Verdict::Rejected,
                    _ => Verdict::Partial,
                }
            );
        }
    }
}
