//! OWL 2 RL on seeded ontologies, against its rules written out.

use std::collections::BTreeSet;

use fastrand::Rng;
use rdfhom_rdf::{Graph, Regime, Syntax};
use rdfhom_reasoner::{
    Clash, ClashKind, Consistency, Entailment, Reason, Reasoner, Snapshot, Store,
};

use crate::owl_table::{self, Rule, Words, words};
use crate::{parse, triples};

const USER_RULE: &str = "{ ?x :p0 ?y . ?y a :c0 } => { ?y :p1 ?x } .\n";

/// A name of some kind, or now and then of another.
fn name(rng: &mut Rng, kind: char) -> String {
    match (rng.u8(..40), kind) {
        (0, _) => format!(":{}{}", ['c', 'p', 'i'][rng.usize(..3)], rng.u8(..3)),
        (1 | 2, 'c') => "owl:Thing".into(),
        (3, 'p') if rng.bool() => {
            ["rdf:type", "rdfs:subClassOf", "owl:inverseOf"][rng.usize(..3)].into()
        }
        _ => format!(":{kind}{}", rng.u8(..if kind == 'p' { 3 } else { 4 })),
    }
}

fn list(rng: &mut Rng, kind: char) -> String {
    let members: Vec<String> = (0..rng.u8(1..5)).map(|_| name(rng, kind)).collect();
    format!("( {} )", members.join(" "))
}

fn value(rng: &mut Rng) -> String {
    if rng.u8(..6) == 0 { ["0", "1", "01"][rng.usize(..3)].into() } else { name(rng, 'i') }
}

fn restriction(rng: &mut Rng, kind: u8) -> String {
    let most = u8::from(rng.u8(..5) > 0);
    let condition = match kind {
        0 => format!("someValuesFrom {}", name(rng, 'c')),
        1 => format!("allValuesFrom {}", name(rng, 'c')),
        2 => format!("hasValue {}", value(rng)),
        3 => format!("maxCardinality {most}"),
        _ => format!("maxQualifiedCardinality {most} ; owl:onClass {}", name(rng, 'c')),
    };
    format!("[ owl:{condition} ; owl:onProperty {} ]", name(rng, 'p'))
}

fn axiom(rng: &mut Rng, usual_restriction: u8) -> String {
    let [c, d, p, q, i, j] = ['c', 'c', 'p', 'p', 'i', 'i'].map(|kind| name(rng, kind));
    let pick = |rng: &mut Rng, words: &[&'static str]| words[rng.usize(..words.len())];
    match rng.u8(..20) {
        0 | 1 => format!("{c} {} {d}", pick(rng, &["rdfs:subClassOf", "owl:equivalentClass"])),
        2 | 3 => format!(
            "{p} {} {q}",
            pick(
                rng,
                &[
                    "rdfs:subPropertyOf",
                    "rdfs:subPropertyOf",
                    "owl:equivalentProperty",
                    "owl:inverseOf"
                ]
            )
        ),
        4 => format!("{p} rdfs:{} {c}", pick(rng, &["domain", "range"])),
        5 | 6 => format!(
            "{p} a owl:{}Property",
            pick(
                rng,
                &[
                    "Functional",
                    "InverseFunctional",
                    "Symmetric",
                    "Transitive",
                    "Object",
                    "Datatype"
                ]
            )
        ),
        7..=11 => format!(
            "{c} {} {}",
            pick(rng, &["rdfs:subClassOf", "owl:equivalentClass"]),
            restriction(rng, usual_restriction)
        ),
        12 => format!("{c} owl:{} {}", pick(rng, &["intersectionOf", "unionOf"]), list(rng, 'c')),
        13 => format!("{c} a owl:Class ; owl:oneOf {}", list(rng, 'i')),
        14 => format!("{p} owl:propertyChainAxiom {}", list(rng, 'p')),
        15 => format!("{c} owl:hasKey {}", list(rng, 'p')),
        16 => [
            format!("{i} owl:sameAs {j}"),
            format!("{c} owl:sameAs {d}"),
            format!("{p} owl:sameAs {q}"),
        ][rng.usize(..3)]
        .clone(),
        _ => match rng.u8(..10) {
            0 => format!("{c} owl:{} {d}", pick(rng, &["disjointWith", "complementOf"])),
            1 => format!("{p} a owl:{}Property", pick(rng, &["Irreflexive", "Asymmetric"])),
            2 => format!("{p} owl:propertyDisjointWith {q}"),
            3 => format!("{i} owl:differentFrom {j}"),
            4 => format!(
                "[] a owl:AllDifferent ; owl:{} {}",
                pick(rng, &["members", "distinctMembers"]),
                list(rng, 'i')
            ),
            5 => format!("[] a owl:AllDisjointClasses ; owl:members {}", list(rng, 'c')),
            6 => format!("[] a owl:AllDisjointProperties ; owl:members {}", list(rng, 'p')),
            7 => format!("{c} rdfs:subClassOf owl:Nothing"),
            _ => format!(
                "[] owl:sourceIndividual {i} ; owl:assertionProperty {p} ; owl:target{} {j}",
                pick(rng, &["Individual", "Value"])
            ),
        },
    }
}

fn random_ontology(rng: &mut Rng) -> String {
    let kind = rng.u8(..5);
    let mut statements: Vec<String> = (0..rng.u8(2..7)).map(|_| axiom(rng, kind)).collect();
    statements.extend((0..4).map(|_| format!("{} a {}", name(rng, 'i'), name(rng, 'c'))));
    statements
        .extend((0..6).map(|_| format!("{} {} {}", name(rng, 'i'), name(rng, 'p'), value(rng))));
    statements.join(" .\n") + " .\n"
}

fn all_words(graph: &Graph) -> BTreeSet<Words> {
    graph.iter().map(|triple| words(&triple)).collect()
}

/// The legal triples that do not depend on which datatypes there are, nor on literals without a name.
fn comparable(triples: BTreeSet<Words>) -> BTreeSet<Words> {
    let is_datatype = |word: &String| {
        word.starts_with("xsd:")
            || word.ends_with("Literal")
            || ["Datatype", "langString", "HTML", "JSON"].contains(&&**word)
    };
    let is_left_out = |triple @ [s, p, o]: &Words| {
        s.starts_with('"')
            || p.starts_with(['"', '_'])
            || triple.iter().any(is_datatype)
            || p == "differentFrom" && o.starts_with('"')
            || s == o && s == "differentFrom"
    };
    triples.into_iter().filter(|triple| !is_left_out(triple)).collect()
}

/// Names the case in which a helper's assertion fails.
struct Context(String);

impl Drop for Context {
    #[expect(clippy::print_stderr, reason = "the test has failed")]
    fn drop(&mut self) {
        if std::thread::panicking() {
            eprintln!("{}", self.0);
        }
    }
}

fn check_clash(
    rules: &[Rule],
    clash: &Clash,
    stated: &BTreeSet<Words>,
    used: &mut BTreeSet<String>,
) {
    let triples = owl_table::replay(rules, clash.proof.as_ref().unwrap(), stated, used);
    assert_eq!(triples, Vec::from_iter(clash.triples.iter().map(words)));
    match &clash.subject {
        Some(name) => {
            assert!(owl_table::clashes(rules, name, &triples), "{name} {triples:?}");
            used.insert(name.clone());
        }
        None => assert_eq!(clash.kind, ClashKind::DistinctButEqual),
    }
}

#[test]
fn the_closure_is_that_of_the_rules_and_every_proof_replays() {
    let rules = owl_table::rules(4);
    let reasoner = Reasoner::new(Regime::OwlRl).with_trivial(true).with_explanations(true);
    let mut used = BTreeSet::new();
    for seed in 0..SEEDS {
        let rng = &mut Rng::with_seed(seed);
        let user = if seed % 5 == 0 { USER_RULE } else { "" };
        let rare = RARE.get(seed as usize).map(|&text| text.to_owned());
        let text = user.to_owned() + &rare.unwrap_or_else(|| random_ontology(rng));
        let graph = parse(&text, Syntax::N3);
        let stated = all_words(&graph);
        let applied: Vec<&Rule> =
            rules.iter().filter(|rule| rule.name != "text:6" || !user.is_empty()).collect();
        let _context = Context(format!("seed {seed}:\n{text}"));
        match (owl_table::closure(&applied, stated.clone()), reasoner.check(&graph)) {
            (None, Consistency::Inconsistent(clashes)) => {
                clashes.iter().for_each(|clash| check_clash(&rules, clash, &stated, &mut used));
            }
            (Some(expected), Consistency::Consistent) => {
                let closure = reasoner.saturate(&graph).unwrap();
                let [ours, expected] = [all_words(&closure), expected].map(comparable);
                assert_eq!(
                    Vec::from_iter(ours.difference(&expected)),
                    Vec::from_iter(expected.difference(&ours))
                );
                let mut store = Store::new(reasoner.clone());
                store.add(&graph).unwrap();
                let proof = store.explain(&closure).unwrap().unwrap();
                assert_eq!(
                    BTreeSet::from_iter(owl_table::replay(&rules, &proof, &stated, &mut used)),
                    all_words(&closure)
                );
            }
            (expected, verdict) => {
                unreachable!("consistent: {}, but {verdict:?}", expected.is_some())
            }
        }
    }
    // These follow from others, which proofs name instead.
    let subsumed = ["cax-eqc1", "cax-eqc2", "prp-eqp1", "prp-eqp2", "cls-int2", "cls-uni"];
    let unused = rules
        .iter()
        .map(|rule| &*rule.name)
        .filter(|name| !used.contains(*name) && !subsumed.contains(name));
    assert_eq!(BTreeSet::from_iter(unused), BTreeSet::new());
}

const SEEDS: u64 = 1000;

/// Ontologies for the rules that chance seldom needs.
const RARE: [&str; 2] = [
    ":i0 owl:sameAs 0 . :i1 owl:sameAs 1 .",
    ":i0 a [ owl:maxQualifiedCardinality 1 ; owl:onClass owl:Thing ; owl:onProperty :p0 ] ; :p0 :i1, :i2 .",
];

fn rows(store: &Snapshot, query: &str) -> usize {
    store.query(query).unwrap().rows().map(Result::unwrap).count()
}

#[test]
fn a_changed_store_equals_starting_again_and_its_queries_see_its_closure() {
    for seed in 0..150 {
        let rng = &mut Rng::with_seed(seed);
        let reasoner = Reasoner::new(Regime::OwlRl).with_trivial(seed % 4 == 0);
        let all = triples(&parse(&random_ontology(rng).replace(" 01", " 1"), Syntax::Turtle));
        let mut stated = BTreeSet::new();
        let mut store = Store::new(reasoner.clone());
        let graph = |triples: &BTreeSet<Words>| {
            parse(
                &String::from_iter(triples.iter().map(|triple| triple.join(" ") + " .\n")),
                Syntax::Turtle,
            )
        };
        for step in 0..8 {
            if step < 2 || rng.bool() {
                let more: BTreeSet<Words> = all.iter().filter(|_| rng.bool()).cloned().collect();
                store.add(graph(&more)).unwrap();
                stated.extend(more);
            } else {
                store
                    .remove(graph(&stated.extract_if(.., |_| rng.u8(..10) == 0).collect()))
                    .unwrap();
            }
            match (store.closure(), reasoner.saturate(graph(&stated))) {
                (Ok(ours), Ok(expected)) => {
                    let [ours, expected] = [ours, expected].map(|graph| triples(&graph));
                    assert_eq!(
                        Vec::from_iter(ours.difference(&expected)),
                        Vec::from_iter(expected.difference(&ours)),
                        "{seed} {step}"
                    );
                    for query in
                        ["SELECT * { ?s ?p ?o }", "SELECT * { ?s ?p ?o FILTER (BOUND(?s)) }"]
                    {
                        assert_eq!(rows(&store, query), ours.len(), "{seed} {step} {query}");
                    }
                }
                (ours, expected) => assert!(ours.is_err() && expected.is_err(), "{seed} {step}"),
            }
        }
    }
}

#[test]
fn a_long_list_is_one_step_of_a_proof() {
    let names = |kind: &str| String::from_iter((0..40).map(|n| format!(" :{kind}{n}")));
    let facts = String::from_iter(
        (0..40)
            .map(|n| format!(":i0 a :c{n} . :i{n} :p{n} :j{n} . :j{n} owl:sameAs :i{} .", n + 1)),
    );
    let text = format!(
        ":c owl:intersectionOf ({}) . :p owl:propertyChainAxiom ({}) . {facts}",
        names("c"),
        names("p")
    );
    let graph = parse(&text, Syntax::Turtle);
    let reasoner = Reasoner::new(Regime::OwlRl).with_explanations(true);
    let Entailment::Entailed(found) =
        reasoner.entails(&graph, parse(":i0 a :c ; :p :i40 .", Syntax::Turtle))
    else {
        unreachable!()
    };
    let mut used = BTreeSet::new();
    owl_table::replay(&owl_table::rules(40), &found.proof.unwrap(), &all_words(&graph), &mut used);
    assert!(used.contains("cls-int1") && used.contains("prp-spo2"));
    let short = parse(&text.replace(":i0 a :c33 .", ""), Syntax::Turtle);
    assert!(!reasoner.entails(short, parse(":i0 a :c .", Syntax::Turtle)).is_entailed());
}

#[test]
fn refutation_shows_differences_and_complements_and_nothing_else() {
    let premise = parse(
        ":Cat owl:disjointWith :Dog . :tom a :Cat . :rex a :Dog . :Other owl:complementOf :Dog .",
        Syntax::Turtle,
    );
    let reasoner = Reasoner::new(Regime::OwlRl).with_explanations(true);
    for (claim, follows) in [
        (":tom owl:differentFrom :rex . :tom a :Cat .", true),
        (":tom a :Other .", true),
        (":rex a [ a owl:Class ; owl:complementOf :Cat ] .", true),
        ("[] a owl:AllDifferent ; owl:members ( :tom :rex ) .", true),
        ("[] a owl:AllDifferent ; owl:members ( :tom :rex :kit ) .", false),
        (":tom owl:differentFrom :kit .", false),
        (":rex a [ a :Cat ; owl:complementOf :Cat ] .", false),
        (":tom owl:differentFrom :rex . :tom a :Dog .", false),
    ] {
        match reasoner.entails(&premise, parse(claim, Syntax::Turtle)) {
            Entailment::Entailed(found) if follows => {
                let steps = found.proof.unwrap().steps;
                assert!(
                    steps.iter().any(|step| step.reason == Reason::Pattern("assumption".into()))
                );
            }
            verdict => {
                assert!(!follows && matches!(verdict, Entailment::NotEntailed(_)), "{claim}")
            }
        }
    }
    assert!(
        !triples(&reasoner.saturate(&premise).unwrap())
            .iter()
            .any(|triple| triple[1].contains("differentFrom"))
    );
}

#[test]
fn no_triple_of_a_core_follows_from_the_others() {
    let reasoner = Reasoner::new(Regime::OwlRl);
    let mut dropped = 0;
    for seed in 0..120 {
        let stated = parse(&random_ontology(&mut Rng::with_seed(seed)), Syntax::Turtle);
        let Ok(closure) = reasoner.saturate(&stated) else { continue };
        let graph = Graph::from_iter(stated.iter().chain(closure.iter().step_by(7).take(12)));
        let core = reasoner.core(&graph).unwrap();
        assert!(reasoner.diff(&core, &graph).unwrap().is_empty(), "{seed}");
        for triple in core.iter() {
            let rest = Graph::from_iter(core.iter().filter(|other| *other != triple));
            assert!(!reasoner.diff(&rest, &core).unwrap().is_empty(), "{seed}: {triple:?}");
        }
        dropped += graph.len() - core.len();
    }
    assert!(dropped > 100, "{dropped}");
}
