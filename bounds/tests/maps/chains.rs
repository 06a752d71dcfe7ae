//! Maps with chains, against exhaustive search in a target that lists every composed relation.

use rdfhom_bounds::map::{ChainMap, ChainMapper};

use super::*;

/// The target with a predicate `<a> <b>` for each chain of up to `longest` steps.
fn composed(target: &Triples, longest: usize) -> Triples {
    let mut all = target.clone();
    for _ in 1..longest {
        for [start, chain, middle] in all.clone() {
            for [_, step, end] in target.iter().filter(|triple| triple[0] == middle) {
                all.insert([start.clone(), format!("{chain} {step}"), end.clone()]);
            }
        }
    }
    all
}

fn spelled(map: &ChainMap) -> Function {
    let mut function = function(map.terms());
    for chain in map.chains() {
        let steps = Vec::from_iter(chain.steps.iter().map(ToString::to_string));
        function.insert(chain.predicate.to_string(), steps.join(" "));
    }
    function
}

/// The text with some of its predicates replaced by two steps.
fn subdivided(rng: &mut Rng, text: &str) -> String {
    let (first, second) = ([":s", ":r"][rng.usize(..2)], [":s", ":t"][rng.usize(..2)]);
    let line = |line: &str| match Vec::from_iter(line.split(' '))[..] {
        [subject, ":q" | ":r", object, _] => {
            let middle = ["_:m", "_:n", ":c", ":d"][rng.usize(..4)];
            format!("{subject} {first} {middle} . {middle} {second} {object} .\n")
        }
        _ => format!("{line}\n"),
    };
    text.lines().map(line).collect()
}

#[test]
fn the_maps_equal_exhaustive_search_under_every_bound() {
    let mut seen = BTreeSet::new();
    for seed in 0..240 {
        let rng = &mut Rng::with_seed(seed);
        let text = random_text(rng, 1 + seed as usize % 3);
        let text = if seed % 2 == 0 { text.replace("_:", ":") } else { text };
        let extras = rng.usize(..3);
        let source = graph(&text);
        let target = graph(&(subdivided(rng, &text) + &random_text(rng, extras)));
        let longest = if seed % 5 == 0 { 3 } else { 2 };
        let ours = triples(&source);
        let theirs = composed(&triples(&target), longest);
        let all = p_maps(&ours, &theirs);
        let steps = |h: &Function| -> BTreeSet<String> {
            ours.iter().flat_map(|triple| h[&triple[1]].split(' ')).map(String::from).collect()
        };
        let lengths =
            |h: &Function| Vec::from_iter(ours.iter().map(|it| h[&it[1]].split(' ').count()));
        for (bound, moving) in
            BOUNDS.into_iter().flat_map(|bound| [(bound, Vertices::Fixed), (bound, Vertices::Free)])
        {
            let stays = |h: &Function, vertex: &String| match vertex.starts_with("_:") {
                true => h[vertex].starts_with("_:"),
                false => h[vertex] == *vertex,
            };
            let is_onto =
                |h: &Function| triples(&target).iter().all(|it| steps(h).contains(&it[1]));
            let mut expected = all.clone();
            expected.retain(|h| {
                (moving == Vertices::Free || vertices(&ours).iter().all(|vertex| stays(h, vertex)))
                    && is_within(h, &ours, &theirs, |_| bound.into(), false)
                    && (!bound.ends_with('+') || is_onto(h))
            });
            let case = format!("{seed} {bound} {moving:?}");
            let options = options(moving, bound);
            let mapper = ChainMapper::new(&source, &target, &options, longest).unwrap();
            let mut found = Vec::new();
            let visit = |map: ChainMap| {
                found.push(spelled(&map));
                if found.len() < 4 {
                    assert!(
                        map.verify(&source, &target).unwrap().meets(&options).unwrap(),
                        "{case}"
                    );
                }
                ControlFlow::Continue(())
            };
            mapper.for_each(visit).unwrap();
            found.sort();
            assert_eq!(found, expected, "{case}");
            assert_eq!(mapper.count().unwrap(), expected.len() as u128, "{case}");

            let Some(map) = mapper.find().unwrap() else {
                assert!(expected.is_empty(), "{case}");
                continue;
            };
            let own = lengths(&spelled(&map));
            assert!(expected.contains(&spelled(&map)), "{case}");
            for other in expected.iter().map(lengths) {
                assert!(other.iter().max() >= own.iter().max(), "{case}");
                assert!(other == own || other.iter().zip(&own).any(|(a, b)| a > b), "{case}");
            }
            let strongest = map.verify(&source, &target).unwrap().bound;
            for other in BOUNDS {
                let holds = is_within(&spelled(&map), &ours, &theirs, |_| other.into(), false)
                    && (!other.ends_with('+') || is_onto(&spelled(&map)));
                assert_eq!(strongest.implies(other.parse().unwrap()), holds, "{case} {other}");
            }
            let image = map.apply(&source, &Graph::default()).0;
            let is_ground = !text.contains("_:") && moving == Vertices::Fixed;
            let follows = || Reasoner::new(Regime::Simple).entails(&target, &image).is_entailed();
            assert!(!is_ground || follows(), "{case}");
            if !map.chains().is_empty() {
                seen.insert((bound, moving == Vertices::Free));
            }
        }
    }
    assert_eq!(seen.len(), 16, "each kind of map has cases with chains: {seen:?}");
}

fn learned(source: &str, target: &str) -> ChainMap {
    let (source, target) = (graph(source), graph(target));
    ChainMapper::new(&source, &target, &MapOptions::default(), 3).unwrap().find().unwrap().unwrap()
}

fn assert_image(map: &ChainMap, source: &str, expected: &str) {
    let image = map.apply(&graph(source), &Graph::default()).0;
    let difference = Reasoner::new(Regime::Simple).diff_up_to_isomorphism(&image, graph(expected));
    assert!(difference.unwrap().is_empty(), "{:?}", triples(&image));
}

fn read(text: &str) -> Result<ChainMap, rdfhom_input::InputError> {
    ChainMap::read(
        Input::from_text("m", format!("@prefix : <urn:x:> .\n{text}")),
        &Prefixes::default(),
    )
}

#[test]
fn single_values_share_the_nodes_that_the_target_shares() {
    let map = learned(
        ":a :street 1 ; :lat 2 ; :long 3 ; :net 4 ; :gross 5 .",
        ":a :at [ :line 1 ; :geo [ :y 2 ; :x 3 ] ] ; :weight [ :kg 4 ] , [ :kg 5 ] .",
    );
    assert_eq!(map.sharing().len(), 2);
    assert_eq!(read(&map.to_text(&Prefixes::default())).unwrap().sharing(), map.sharing());
    assert_image(
        &map,
        ":b :street 6 ; :lat 7 ; :long 8 ; :net 9 ; :gross 10 . :c :street 1 , 2 ; :lat 3 .",
        ":b :at [ :line 6 ; :geo [ :y 7 ; :x 8 ] ] ; :weight [ :kg 9 ] , [ :kg 10 ] .
         :c :at [ :line 1 ] , [ :line 2 ] , [ :geo [ :y 3 ] ] .",
    );
}

#[test]
fn one_subject_whose_paths_part_prevents_sharing() {
    let source = ":a :street 1 ; :town 2 . :b :street 3 ; :town 4 .";
    let target = ":a :at [ :line 1 ; :city 2 ] . :b :at [ :line 3 ] , [ :city 4 ] .";
    assert!(learned(source, target).sharing().is_empty());
    let claimed =
        read(":street -> :at / :line\n:town -> :at / :city\n@share :at for :street :town");
    let fault = claimed.unwrap().verify(&graph(source), &graph(target)).unwrap_err();
    assert_eq!(fault, Fault::NotShared(Box::new("<urn:x:b>".parse().unwrap())));
}

#[test]
fn composed_maps_keep_both_sharings() {
    let first = read(":a -> :p / :q\n:b -> :p / :r\n:c -> :s\n@share :p for :a :b").unwrap();
    let second = read(":p -> :u / :v\n:s -> :u / :w\n:r -> :z\n@share :u for :p :s").unwrap();
    assert_image(
        &first.then(&second),
        ":x :a 1 ; :b 2 ; :c 3 .",
        ":x :u [ :v [ :q 1 ; :z 2 ] ; :w 3 ] .",
    );
}

#[test]
fn a_query_gets_property_paths() {
    let map = read(":street -> :at / :line\n:knows -> :met").unwrap();
    let rewrite = |query: &str| {
        map.rewrite(
            Input::from_text("q", format!("PREFIX : <urn:x:> {query}")),
            &Prefixes::default(),
        )
    };
    let query = rewrite("SELECT ?s { [] :knows [ :street ?s ; ^(:street|:knows)* ?t ] }").unwrap();
    assert_eq!(query.matches("<urn:x:at> / <urn:x:line>").count(), 2, "{query}");
    Sparql::parse("q", &query, DEFAULT_BASE, &Prefixes::default()).expect(&query);
    for query in ["ASK { ?s !:street ?o }", "ASK { ?s ?p ?o FILTER(?p = :street) }"] {
        assert!(rewrite(query).unwrap_err().to_string().contains("goes to a chain"));
    }
}

#[test]
fn a_faulty_file_names_its_line() {
    for (text, cause) in [
        (":a -> :p / \"x\"", "m:2:1: only an IRI"),
        (":a -> :p / :q\n:a -> :p", "m:3:1: <urn:x:a> has two images"),
        (":a -> :p / :q\n@share :q for :a", "m:3:1: <urn:x:a> has no chain"),
        ("@share :p", "m:2:1: expected @share"),
    ] {
        let error = read(text).unwrap_err().to_string();
        assert!(error.starts_with(cause), "{error}");
    }
}
