//! The theorems of "Translations between RDF(S) and Conceptual Graphs", and the round trips.

use fastrand::Rng;
use rdfhom::{
    Consistency, Datatypes, Knowledge, Reasoner, Regime, Signatures, TranslateOptions, Translation,
};

use crate::support::manifest::{self, MF};
use crate::support::{Sandbox, data, entails, files_in, n3, through, triples, written};
use crate::w3c;

fn via(translation: Translation, change: impl FnOnce(&mut TranslateOptions)) -> TranslateOptions {
    let mut options = TranslateOptions::default();
    options.via = translation;
    change(&mut options);
    options
}

fn natural_modes() -> [TranslateOptions; 3] {
    let natural = |change: fn(&mut TranslateOptions)| via(Translation::Natural, change);
    [
        natural(|_| {}),
        natural(|options| options.signatures = Signatures::Rules),
        natural(|options| options.owl = true),
    ]
}

fn cogxml(knowledge: &Knowledge, options: &TranslateOptions) -> Knowledge {
    through(knowledge, "cogxml", options)
}

fn rdfs() -> Reasoner {
    Reasoner::new(Regime::Rdfs)
}

/// Random triples, each of one of `forms`. Capitals there stand for a choice of terms.
pub(crate) fn random_triples(rng: &mut Rng, count: usize, forms: &[&str]) -> String {
    let term = |rng: &mut Rng, word: &str| {
        let choices = match word {
            "C" => ":A :B :C :D",
            "P" => ":p :q :r",
            "S" => ":a :b _:x _:y",
            "O" => ":a :b _:x _:y \"t\" 1 01 \"a;\\u0001b\"@en",
            "ANY" => {
                ":a :p :A :B _:x _:y rdf:type rdfs:subClassOf rdfs:Resource rdfs:Class rdfs:range rdf:_2 <http://e/;>"
            }
            "TEXT" => "\"\" \"one\" \"two\" \"un\"@fr \"<&\\u0002\\n\" 5",
            "OWL" => "owl:inverseOf owl:equivalentClass owl:equivalentProperty owl:disjointWith",
            other => other,
        };
        rng.choice(choices.split(' ').collect::<Vec<_>>()).unwrap().to_owned()
    };
    let triple = |_| {
        forms[rng.usize(..forms.len())]
            .split(' ')
            .map(|word| term(rng, word) + " ")
            .collect::<String>()
            + ".\n"
    };
    (0..count).map(triple).collect()
}

pub(crate) const FACTS: &[&str] = &["S a C", "S P O", "S P S"];
pub(crate) const RDFS_MINUS: &[&str] = &[
    "S a C",
    "S P O",
    "S P S",
    "C rdfs:subClassOf C",
    "P rdfs:subPropertyOf P",
    "P rdfs:domain C",
    "P rdfs:range C",
];
pub(crate) const WILD: &[&str] = &[
    "ANY P ANY",
    "ANY a ANY",
    "ANY rdfs:subClassOf ANY",
    "ANY rdfs:subPropertyOf ANY",
    "ANY rdfs:domain ANY",
    "P rdfs:range rdfs:Literal",
    "C rdfs:label TEXT",
    "ANY rdfs:comment TEXT",
    "C a rdfs:Class",
    "P OWL P",
    "C OWL C",
    "P a owl:TransitiveProperty",
];

/// Checks that translating a premise and a conclusion keeps the verdict, of which both kinds occur.
fn keeps_entailment(
    seeds: u64,
    forms: [&[&str]; 2],
    reasoner: &Reasoner,
    options: &TranslateOptions,
) {
    let mut entailed = 0;
    for seed in 0..seeds {
        let rng = &mut Rng::with_seed(seed);
        let texts = [
            random_triples(rng, 12, forms[0]),
            random_triples(rng, 1 + seed as usize % 2, forms[1]),
        ];
        let [premise, conclusion] = texts.each_ref().map(|text| n3(text));
        let expected = entails(&premise, &conclusion, reasoner);
        let projected = entails(
            &cogxml(&premise, options),
            &cogxml(&conclusion, options),
            &Reasoner::new(Regime::Simple),
        );
        assert_eq!(projected, expected, "{}=>\n{}{options:?}", texts[0], texts[1]);
        entailed += u64::from(expected);
    }
    assert!(entailed > seeds / 20 && entailed < seeds - seeds / 20, "{entailed} of {seeds}");
}

fn by_value() -> Reasoner {
    Reasoner::new(Regime::Simple).with_datatypes(Datatypes::ALL)
}

#[test]
fn theorem_4_basic_keeps_simple_entailment() {
    keeps_entailment(400, [RDFS_MINUS, RDFS_MINUS], &by_value(), &via(Translation::Basic, |_| {}));
}

#[test]
fn theorem_5_t3_keeps_simple_entailment_with_blank_predicates() {
    keeps_entailment(
        400,
        [&["S P O", "S ANY ANY"], &["S P O", "S S O", "S _:x _:x"]],
        &by_value(),
        &via(Translation::T3, |_| {}),
    );
}

#[test]
fn theorem_6_the_book_agrees_with_the_tuned_closure() {
    let forms = [RDFS_MINUS, &WILD[..6], &["S _:x O"]].concat();
    for regime in [Regime::Rdf, Regime::RhoDf, Regime::Rdfs] {
        let options = via(Translation::T3, |options| options.regime = Some(regime));
        keeps_entailment(
            120,
            [&forms, &forms],
            &Reasoner::new(regime).with_datatypes(Datatypes::ALL),
            &options,
        );
    }
}

#[test]
fn theorem_7_nat_keeps_the_entailment_of_facts() {
    for options in &natural_modes()[..2] {
        keeps_entailment(600, [RDFS_MINUS, FACTS], &rdfs(), options);
    }
}

#[test]
fn theorem_7_the_way_back_keeps_projection() {
    for (seed, options) in (0..600).zip(natural_modes().iter().cycle()) {
        let rng = &mut Rng::with_seed(seed);
        // Without our marks these are files from elsewhere, in which every type is declared.
        let foreign = |text: String| {
            let file = written(&n3(&text), "cogxml", options).replace("rdfhom-nat", "default_set");
            crate::support::parse("foreign.cogxml", &file.replace(" rdfhomImplicit=\"true\"", ""))
        };
        let (facts, query) =
            (foreign(random_triples(rng, 12, RDFS_MINUS)), foreign(random_triples(rng, 1, FACTS)));
        let as_rdf = Knowledge::from(facts.clone().into_graph(&mut Vec::new()));
        assert_eq!(entails(&facts, &query, &rdfs()), entails(&as_rdf, &query, &rdfs()), "{seed}");
    }
}

fn check_round_trips(original: &Knowledge, context: &str) {
    let stated = triples(original);
    let with_regime = via(Translation::T3, |options| options.regime = Some(Regime::Rdfs));
    for options in [via(Translation::Basic, |_| {}), via(Translation::T3, |_| {}), with_regime] {
        assert_eq!(triples(&cogxml(original, &options)), stated, "{context}{options:?}");
    }
    for options in natural_modes() {
        let there = cogxml(original, &options);
        assert!(there.bases().all(|base| base.misfits().is_empty()), "{context}{options:?}");
        let back = through(&there, "nt", &options);
        assert!(triples(&back).is_superset(&stated), "{context}{options:?}");
        assert!(
            entails(original, &back, &rdfs().with_inconsistency_ignored(true)),
            "{context}{options:?}"
        );
        assert_eq!(triples(&cogxml(&back, &options)), triples(&back), "{context}{options:?}");
    }
}

#[test]
fn round_trips_lose_nothing_and_add_only_what_follows() {
    for seed in 0..400 {
        let forms = if seed % 2 == 0 { RDFS_MINUS.to_vec() } else { [RDFS_MINUS, WILD].concat() };
        let text = random_triples(&mut Rng::with_seed(seed), 14, &forms);
        check_round_trips(&n3(&text), &text);
        let reversed: Vec<&str> = text.lines().rev().collect();
        let options = TranslateOptions::default();
        assert_eq!(
            written(&n3(&reversed.join("\n")), "cogxml", &options),
            written(&n3(&text), "cogxml", &options)
        );
    }
}

#[test]
fn figure_4_becomes_the_graph_of_figure_2() {
    let toys = n3(
        ":Red a :Color . :Thomas a :Name . _:b1 a :Toy , :Train ; :hasAttribute :Red , :Thomas .
        _:b2 a :Girl ; :playWith _:b1 ; :sisterOf _:b3 . _:b3 a :Child ; :playWith _:b1 .",
    );
    let translated = cogxml(&toys, &TranslateOptions::default());
    let [graph] = &*translated.bases().next().unwrap().facts else {
        panic!("there is a remainder")
    };
    assert_eq!(
        (graph.concepts.len(), graph.generic_nodes().len(), graph.relations.len()),
        (5, 3, 5)
    );
    assert_eq!(graph.concepts.iter().find(|concept| concept.id == "_:b1").unwrap().types.len(), 2);
    assert_eq!(triples(&translated), triples(&toys));
}

#[test]
fn the_counterexample_to_basic_is_refused_and_t3_decides_it() {
    let sandbox = Sandbox::new()
        .turtle("q.n3", ":a _:x _:x .")
        .turtle("f1.ttl", ":a :b :c .")
        .turtle("f2.ttl", ":a :b :b .");
    sandbox.run("convert q.n3 --to cogxml --via basic").expect(2, &["--via t3"]);
    for file in ["q.n3", "f1.ttl", "f2.ttl"] {
        sandbox.run(&format!("convert {file} --via t3 -o {file}.cogxml")).expect(0, &[]);
    }
    sandbox.run("entails f1.ttl.cogxml q.n3.cogxml").expect(1, &[]);
    sandbox.run("entails f2.ttl.cogxml q.n3.cogxml").expect(0, &["_:x -> :b"]);
}

#[test]
fn the_remainder_is_knowledge_and_strict_refuses_it() {
    let sandbox = Sandbox::new()
        .turtle("a.ttl", ":A rdfs:subClassOf [ rdfs:subClassOf :B ] . :x a :A .")
        .turtle("b.ttl", ":x a :B .")
        .turtle("c.ttl", ":x :p <<( :a :b :c )>> .");
    sandbox.run("convert a.ttl --to cogxml --strict").expect(
        2,
        &["outside RDFS-", "<http://e/A> <http://www.w3.org/2000/01/rdf-schema#subClassOf> _:"],
    );
    sandbox.run("convert a.ttl -o a.cogxml").expect(0, &["2 triples are kept in the remainder"]);
    sandbox.run("convert b.ttl -o b.cogxml --strict").expect(0, &[]);
    sandbox.run("entails a.cogxml b.cogxml").expect(0, &[]);
    sandbox.run("convert c.ttl --to cogxml --via t3").expect(2, &["cannot carry a triple term"]);
}

#[test]
fn owl_axioms_become_rules_and_forbidden_types() {
    let sandbox = Sandbox::new()
        .turtle("a.ttl", ":in a owl:TransitiveProperty ; owl:inverseOf :has . :A owl:disjointWith :B . :a :in :b . :b :in :c . :a a :A .")
        .turtle("b.ttl", ":c :has :a .")
        .turtle("c.ttl", ":a a :B .");
    assert_eq!(sandbox.run("convert a.ttl --owl -o a.cogxml").expect(0, &[]).stderr, "");
    sandbox.run("entails a.cogxml b.ttl").expect(0, &[]);
    sandbox.run("convert c.ttl -o c.cogxml").expect(0, &[]);
    sandbox.run("check a.cogxml c.cogxml --json").expect(1, &["forbidden-type"]);
    sandbox.run("check a.cogxml c.ttl").expect(1, &[]);
}

#[test]
#[cfg_attr(not(outside_data), ignore = "needs RDFHOM_DATA")]
fn the_book_passes_the_w3c_tests_that_recognize_only_strings() {
    manifest::run("w3c/rdf/rdf11/rdf-mt", 27, |test| {
        let recognized = test.get(MF, "recognizedDatatypes").unwrap().list();
        recognized.iter().all(|iri| ["string", "langString"].contains(&iri.name())).then_some(())?;
        let reasoner = w3c::reasoner(test);
        let options = via(Translation::T3, |options| {
            (options.regime, options.datatypes) =
                (Some(reasoner.regime()), Some(reasoner.datatypes()))
        });
        let translate = |key| cogxml(&w3c::read(test.get(MF, key).unwrap()).into(), &options);
        let entailed = match test.get(MF, "result").unwrap().text() {
            "false" => matches!(
                translate("action").check(&reasoner, &mut Vec::new()),
                Consistency::Inconsistent(_)
            ),
            _ => entails(&translate("action"), &translate("result"), &reasoner),
        };
        Some(if entailed == (test.kind() == "PositiveEntailmentTest") {
            Ok(())
        } else {
            Err(test.kind().into())
        })
    });
}

#[test]
#[cfg_attr(not(outside_data), ignore = "needs RDFHOM_DATA")]
fn published_ontologies_make_every_round_trip() {
    for path in files_in(&data("ontologies")) {
        let ontology = rdfhom::read_knowledge([&path]).unwrap();
        check_round_trips(&ontology, &path.display().to_string());

        let translated = cogxml(&ontology, &TranslateOptions::default());
        let vocabulary = &translated.bases().next().unwrap().vocabulary;
        for (sorts, types) in [
            (["#Class>"; 2], &vocabulary.concept_types),
            (["#Property>", "#ObjectProperty>"], &vocabulary.relation_types),
        ] {
            for triple in triples(&ontology).iter().filter(|t| {
                t.starts_with('<')
                    && t.contains("#type> ")
                    && sorts.iter().any(|sort| t.ends_with(sort))
            }) {
                let iri = &triple[1..triple.find('>').unwrap()];
                assert!(
                    iri.starts_with("http://www.w3.org/")
                        || types.iter().any(|kind| kind.name == iri),
                    "{triple}"
                );
            }
        }
    }
}
