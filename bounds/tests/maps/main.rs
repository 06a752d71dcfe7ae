//! p-maps against the definitions, by exhaustive search, and the examples of Skjæveland and Stolpe.

mod chains;

use std::collections::{BTreeMap, BTreeSet};
use std::ops::ControlFlow;
use std::sync::Arc;

use fastrand::Rng;
use rdfhom_bounds::map::{Bound, Fault, MapOptions, Mapper, Obstruction, TermMap, Vertices};
use rdfhom_input::{DEFAULT_BASE, Input};
use rdfhom_query::{Interest, Sparql};
use rdfhom_rdf::{Graph, Prefixes, Regime, Syntax};
use rdfhom_reasoner::Reasoner;

type Triples = BTreeSet<[String; 3]>;
type Function = BTreeMap<String, String>;

const BOUNDS: [&str; 8] = ["p", "p3", "p2", "p1", "p+", "p3+", "p2+", "p1+"];

fn graph(text: &str) -> Graph {
    let prefixes = "@prefix : <urn:x:> . @prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .";
    Graph::parse(&format!("{prefixes} {text}"), Syntax::Turtle).expect(text)
}

fn triples(graph: &Graph) -> Triples {
    graph.iter().map(|triple| triple.map(|term| term.to_string())).collect()
}

fn function(map: &TermMap) -> Function {
    map.texts().map(|[term, image]| (term.into(), image.into())).collect()
}

fn options(vertices: Vertices, bound: &str) -> MapOptions {
    let mut options = MapOptions::default();
    (options.vertices, options.bound) = (vertices, bound.parse().unwrap());
    options
}

fn maps(source: &Graph, target: &Graph, options: &MapOptions) -> Vec<TermMap> {
    let (mapper, mut maps) = (Mapper::new(source, target, options).unwrap(), Vec::new());
    mapper
        .for_each(|map| {
            maps.push(map);
            ControlFlow::Continue(())
        })
        .unwrap();
    assert_eq!(mapper.count().unwrap(), maps.len() as u128);
    assert!(mapper.find().unwrap().map_or(maps.is_empty(), |map| maps.contains(&map)));
    maps
}

fn sorted(maps: &[TermMap]) -> Vec<Function> {
    let mut functions: Vec<_> = maps.iter().map(function).collect();
    functions.sort();
    functions
}

fn vertices(triples: &Triples) -> BTreeSet<&String> {
    triples.iter().flat_map(|[s, _, o]| [s, o]).collect()
}

/// Every homomorphism that is injective on vertices, found by trying each image of each triple.
fn p_maps(source: &Triples, target: &Triples) -> Vec<Function> {
    let extend = |partial: Vec<Function>, triple: &[String; 3]| {
        let with = |h: &Function, image: &[String; 3]| {
            let mut h = h.clone();
            triple
                .iter()
                .zip(image)
                .all(|(term, image)| h.entry(term.clone()).or_insert(image.clone()) == image)
                .then_some(h)
        };
        partial.iter().flat_map(|h| target.iter().filter_map(|image| with(h, image))).collect()
    };
    let mut all: Vec<Function> = source.iter().fold(vec![Function::new()], extend);
    all.retain(|h| {
        vertices(source).iter().map(|vertex| &h[*vertex]).collect::<BTreeSet<_>>().len()
            == vertices(source).len()
    });
    all.sort();
    all
}

/// The table of extras, word for word.
fn is_within(
    h: &Function,
    source: &Triples,
    target: &Triples,
    bound_of: impl Fn(&str) -> String,
    onto: bool,
) -> bool {
    let old: BTreeSet<&String> = vertices(source).iter().map(|vertex| &h[*vertex]).collect();
    let predicates: BTreeSet<&String> = source.iter().map(|triple| &triple[1]).collect();
    let allows = |p: &String, triple: &[String; 3]| {
        let is_extra = triple[1] == h[p]
            && !source
                .iter()
                .any(|own| own[1] == *p && own.each_ref().map(|term| h[term].clone()) == *triple);
        let ends = [&triple[0], &triple[2]].iter().filter(|end| old.contains(*end)).count();
        !is_extra
            || match bound_of(p).trim_end_matches('+') {
                "p" => true,
                "p3" => ends <= 1,
                "p2" => ends == 0,
                _ => false,
            }
    };
    target.iter().all(|triple| {
        predicates.iter().all(|p| allows(p, triple))
            && (!onto || predicates.iter().any(|p| h[*p] == triple[1]))
    })
}

/// Some triples, in which `:p` may also be a vertex.
fn random_text(rng: &mut Rng, count: usize) -> String {
    let vertex = |rng: &mut Rng| [":a", ":b", ":c", "_:x", "_:y", ":p", ":a", ":b"][rng.usize(..8)];
    (0..count)
        .map(|_| {
            format!("{} {} {} .\n", vertex(rng), [":p", ":q", ":r"][rng.usize(..3)], vertex(rng))
        })
        .collect()
}

/// A graph that often has a map from `text`.
fn grown(rng: &mut Rng, text: &str) -> String {
    let (kept, count) =
        (text.replace(" :q ", [" :q ", " :r ", " :s "][rng.usize(..3)]), rng.usize(..4));
    kept + &random_text(rng, count)
        .replace(":c", ":new")
        .replace(":b", [":b", ":other"][rng.usize(..2)])
}

#[test]
fn the_maps_equal_exhaustive_search_under_every_bound() {
    let mut seen = BTreeSet::new();
    for seed in 0..250 {
        let rng = &mut Rng::with_seed(seed);
        let text = random_text(rng, seed as usize % 5);
        let text = if seed % 2 == 0 { text.replace("_:", ":") } else { text };
        let (source, mut target) = (graph(&text), graph(&grown(rng, &text)));
        if seed % 5 == 4 {
            target = Reasoner::new(Regime::RhoDf)
                .saturate(graph(&(grown(rng, &text) + ":q rdfs:subPropertyOf :r .")))
                .unwrap();
        }
        let (ours, theirs) = (triples(&source), triples(&target));
        let own = ours
            .first()
            .filter(|_| seed % 3 == 0)
            .map(|triple| (triple[1].clone(), BOUNDS[rng.usize(..4)]));
        let all = p_maps(&ours, &theirs);
        for (bound, moving) in
            BOUNDS.into_iter().flat_map(|bound| [(bound, Vertices::Fixed), (bound, Vertices::Free)])
        {
            let mut options = options(moving, bound);
            options
                .bounds_for
                .extend(own.iter().map(|(p, bound)| {
                    (p.parse().unwrap(), bound.parse::<Bound>().unwrap().extras)
                }));
            let bound_of = |p: &str| {
                own.as_ref().filter(|own| own.0 == p).map_or(bound, |own| own.1).to_owned()
            };
            let stays = |h: &Function| {
                vertices(&ours).iter().all(|v| {
                    if v.starts_with("_:") { h[*v].starts_with("_:") } else { h[*v] == **v }
                })
            };
            let expected: Vec<Function> = all
                .iter()
                .filter(|h| {
                    (moving == Vertices::Free || stays(h))
                        && is_within(h, &ours, &theirs, bound_of, bound.ends_with('+'))
                })
                .cloned()
                .collect();
            let found = maps(&source, &target, &options);
            assert_eq!(sorted(&found), expected, "{seed} {bound} {moving:?}");
            assert!(
                found.iter().all(|map| map
                    .verify(&source, &target)
                    .unwrap()
                    .meets(&options)
                    .unwrap())
            );
            seen.insert((bound, moving == Vertices::Free, found.is_empty()));

            let mapper = Mapper::new(&source, &target, &options).unwrap();
            if let Ok(weakening) = mapper.suggest().unwrap() {
                assert_eq!(
                    weakening.bounds_for.is_empty() && !weakening.drops_onto,
                    !found.is_empty(),
                    "{seed} {bound}"
                );
                let mut weaker = options.clone();
                weaker.bounds_for.extend(weakening.bounds_for);
                weaker.bound.onto &= !weakening.drops_onto;
                assert!(
                    weakening.map.verify(&source, &target).unwrap().meets(&weaker).unwrap(),
                    "{seed} {bound}"
                );
            }
            options.by_solver_alone = true;
            if seed % 2 == 0 {
                assert_eq!(
                    sorted(&maps(&source, &target, &options)),
                    expected,
                    "{seed} {bound} by the solver"
                );
            }
        }
    }
    assert_eq!(seen.len(), 32, "each bound has cases with and without a map");
}

#[test]
fn a_large_target_gives_the_same_maps() {
    // Past a size the solver joins instead of keeping domains.
    let padding: String = (0..100_001).map(|n| format!(":m{} :pad {n} .\n", n % 2)).collect();
    let text =
        ":a :p :b . :b :p :c . :c :p :a . :a :q :c . :c :q :d . :d :r :e . :e :r :d . :b :p :e .";
    let (source, small, large) =
        (graph(":x :s :y . :y :s :z . :z :t :w ."), graph(text), graph(&(padding + text)));
    for bound in &BOUNDS[..4] {
        let options = options(Vertices::Free, bound);
        assert_eq!(
            sorted(&maps(&source, &large, &options)),
            sorted(&maps(&source, &small, &options)),
            "{bound}"
        );
    }
}

fn rows(query: &str, data: &Graph) -> BTreeSet<Vec<String>> {
    let store = Arc::new(
        Reasoner::new(Regime::Simple).closure(data.clone(), &Interest::in_everything()).unwrap(),
    );
    let mut rows = BTreeSet::new();
    let mut visit = |row: &[Option<&str>]| {
        rows.insert(row.iter().map(|cell| cell.unwrap().to_owned()).collect());
        ControlFlow::Continue(())
    };
    Sparql::parse("query", query, DEFAULT_BASE, &Prefixes::default())
        .expect(query)
        .for_each_row(&store, &mut visit)
        .unwrap();
    rows
}

#[test]
fn maps_compose_and_keep_their_promises_as_queries() {
    let mut composed = 0;
    for seed in 0..150 {
        let rng = &mut Rng::with_seed(seed);
        let first = random_text(rng, 3).replace("_:", ":");
        let second = grown(rng, &first).replace("_:", ":");
        let [source, middle, target] =
            [&first, &second, &grown(rng, &second).replace("_:", ":")].map(|text| graph(text));
        let free = options(Vertices::Free, "p");
        for map in maps(&source, &middle, &free).iter().take(4) {
            let (h, bound) = (function(map), map.verify(&source, &middle).unwrap().bound);
            let image = |row: &Vec<String>| Vec::from_iter(row.iter().map(|term| h[term].clone()));
            assert_eq!(
                rows(&map.to_construct().unwrap(), &source),
                triples(&source).into_iter().map(|triple| image(&triple.into())).collect(),
                "{seed}"
            );

            let [s, p, _] = triples(&source).pop_first().unwrap();
            let query = format!("SELECT ?x ?y {{ ?x {p}+ ?y . {s} {p} [] FILTER (?y != {s}) }}");
            let promised: BTreeSet<_> = rows(&query, &source).iter().map(image).collect();
            let given = rows(
                &map.rewrite(Input::from_text("query", query), &Prefixes::default()).unwrap(),
                &middle,
            );
            assert!(
                promised.is_subset(&given)
                    && (promised == given || !bound.implies("p1".parse().unwrap())),
                "{seed}"
            );

            let text = Input::from_text("map", map.to_text(source.prefixes()));
            assert_eq!(TermMap::read(text, &Prefixes::default()).unwrap().on(&source), *map);
            for next in maps(&middle, &target, &free).iter().take(4) {
                let other = next.verify(&middle, &target).unwrap().bound;
                let weaker = Bound {
                    extras: bound.extras.min(other.extras),
                    onto: bound.onto && other.onto,
                };
                assert!(
                    map.then(next).verify(&source, &target).unwrap().bound.implies(weaker),
                    "{seed}"
                );
                composed += 1;
            }
        }
    }
    assert!(composed > 100);
}

fn map(pairs: &str) -> TermMap {
    TermMap::read(Input::from_text("map", pairs.replace(", ", "\n")), graph("").prefixes()).unwrap()
}

fn strongest(pairs: &str, source: &str, target: &str) -> String {
    map(pairs).verify(&graph(source), &graph(target)).unwrap().bound.to_string()
}

fn exists(source: &str, target: &str, options: &MapOptions) -> bool {
    !maps(&graph(source), &graph(target), options).is_empty()
}

#[test]
fn examples_1_to_4() {
    let collapse =
        map(":a -> :u, :p -> :u, :b -> :u").verify(&graph(":a :p :b ."), &graph(":u :u :u ."));
    assert!(
        matches!(collapse, Err(Fault::Merges(_)))
            && !exists(":a :p :b .", ":u :u :u .", &options(Vertices::Free, "p"))
    );

    let (source, target) = (
        ":bernstein a :Researcher ; :supervisor :ullman .",
        ":bernstein a :Person ; :knows :ullman .",
    );
    assert_eq!(strongest(":Researcher -> :Person, :supervisor -> :knows", source, target), "p1+");
    assert!(
        exists(source, target, &options(Vertices::Free, "p1+"))
            && !exists(source, target, &options(Vertices::Fixed, "p"))
    );

    for (target, size, bound) in [(":a :q :b .", 1, "p1+"), (":b :q :a .", 2, "p+")] {
        let (merged, placed) = map(":p -> :q").apply(&graph(":a :p :b ."), &graph(target));
        assert_eq!(
            (
                merged.len(),
                &*placed.verify(&graph(":a :p :b ."), &merged).unwrap().bound.to_string()
            ),
            (size, bound)
        );
    }
    assert_eq!(
        strongest(":p -> :r, :q -> :r", ":a :p :b ; :q :b .", ":a :r :b . :c :s :d ."),
        "p1"
    );
}

#[test]
fn examples_5_to_8() {
    let source = ":bernstein a :Researcher ; :supervisor :ullman . :ullman :supervisor :karplus .";
    let mut target = String::new();
    for (line, bound) in [
        (":bernstein a :Person ; :knows :ullman . :ullman :knows :karplus .", "p1+"),
        (":fagin :knows :moses .", "p2+"),
        (":bernstein :knows :siegel .", "p3+"),
        (":karplus :knows :bernstein .", "p+"),
        (":ullman :name \"J. U.\" .", "p"),
    ] {
        target += &format!("{line}\n");
        assert_eq!(
            strongest(":Researcher -> :Person, :supervisor -> :knows", source, &target),
            bound
        );
    }

    let (source, target) = (
        ":fagin :first \"R\" ; :last \"F\" ; :worksWith :moses .",
        ":fagin :given \"R\" ; :family \"F\" ; :knows :moses, :vardi .",
    );
    let mut mixed = options(Vertices::Fixed, "p1");
    assert!(!exists(source, target, &mixed));
    mixed
        .bounds_for
        .push(("<urn:x:worksWith>".parse().unwrap(), "p3".parse::<Bound>().unwrap().extras));
    assert!(
        exists(source, target, &mixed)
            && !exists(source, &format!("{target} :fagin :given \"Ron\" ."), &mixed)
    );

    let (source, middle) = (
        ":ullman :supervisor :karplus .",
        ":ullman :worksWith :karplus . :fagin :worksWith :moses . :moses :worksWith :fagin .",
    );
    let without_line_5 =
        middle.replace(":worksWith", ":knows") + " :fagin :knows :vardi . :vardi :knows :moses .";
    let (first, second, target) = (
        ":supervisor -> :worksWith",
        ":worksWith -> :knows",
        format!("{without_line_5} :ullman :knows :vardi ."),
    );
    assert_eq!(
        [strongest(first, source, middle), strongest(second, middle, &target)],
        ["p2+", "p3+"]
    );
    let both = |target: &str| {
        map(first)
            .then(&map(second))
            .verify(&graph(source), &graph(target))
            .unwrap()
            .bound
            .to_string()
    };
    assert_eq!([both(&target), both(&without_line_5)], ["p3+", "p2+"]);
}

#[test]
fn examples_9_to_11_and_the_corrections() {
    for (target, bound) in [(":a :q :b . :c :q :d .", "p2+"), (":a :q :b . :c :r :d .", "p1")] {
        assert_eq!(strongest(":p -> :q", ":a :p :b .", target), bound);
        assert!(!exists(target, ":a :p :b .", &options(Vertices::Free, "p")));
    }
    let fixed = |bound| options(Vertices::Fixed, bound);
    assert_eq!(
        sorted(&maps(&graph(":a :p :b ."), &graph(":a :q :b ."), &fixed("p"))),
        [function(&map(":p -> :q").on(&graph(":a :p :b .")))]
    );
    let (source, target) = (graph(":a :a :b ."), graph(":a :q :b ."));
    assert!(matches!(
        Mapper::new(&source, &target, &fixed("p")).unwrap().suggest().unwrap(),
        Err(Obstruction::FitsNowhere(_))
    ));

    let merging = |bound| exists(":a :p :b . :c :q :d .", ":a :r :b . :c :r :d .", &fixed(bound));
    assert!(merging("p") && !merging("p3"));
    assert!(exists(":a :p :b .", ":a :q :b . :b :q :a . :a :r :b .", &fixed("p1")));
}
