//! What the person gets who opens our CoGXML in an editor.

use std::collections::HashSet;

use fastrand::Rng;
use rdfhom::{Knowledge, Reasoner, Regime, SaturateOptions, TranslateOptions};

use crate::support::{Sandbox, data, entails, files_in, n3, parse, through, triples, written};
use crate::translations::{RDFS_MINUS, WILD, random_triples};

/// Checks labels, ids and positions with a reader that is not ours.
fn check_usable(text: &str, context: &str) {
    let document = roxmltree::Document::parse(text).unwrap();
    assert_eq!(document.root_element().attribute("rdfhomVersion"), Some("2"));
    let mut ids = HashSet::new();
    let mut labels = HashSet::new();
    let mut positions = HashSet::new();
    for node in document.descendants() {
        let tag = node.tag_name().name();
        let get =
            |key| node.attribute(key).unwrap_or_else(|| panic!("no {key} on {node:?}: {context}"));
        if ["ctype", "rtype", "marker"].contains(&tag) {
            assert!(ids.insert(get("id")), "{node:?}: {context}");
        }
        if ["ctype", "rtype", "concept", "relation"].contains(&tag) {
            let position = [get("x"), get("y")].map(|number| number.parse::<f64>().unwrap() as i64);
            assert!(position.iter().all(|&number| number >= 0));
            assert!(
                positions.insert((node.parent().unwrap().id(), position)),
                "{node:?}: {context}"
            );
        }
        if ["ctype", "rtype"].contains(&tag) {
            assert!(labels.insert((tag, "", get("label"))), "{node:?}: {context}");
            let translations = Vec::from_iter(node.children().filter(|child| child.is_element()));
            assert!(translations.iter().any(|it| it.attribute("label") == Some(get("label"))));
            for translation in translations {
                let [language, label] =
                    ["lang", "label"].map(|key| translation.attribute(key).unwrap());
                assert!(!language.is_empty() && !label.is_empty(), "{node:?}: {context}");
                assert!(labels.insert((tag, language, label)), "{translation:?}: {context}");
            }
        }
    }
}

#[test]
fn every_type_has_a_label_an_id_and_a_place_of_its_own() {
    let forms = [
        RDFS_MINUS,
        WILD,
        &["C rdfs:label TEXT", "P rdfs:label TEXT", "<http://f/A> a rdfs:Class"],
    ]
    .concat();
    for seed in 0..400 {
        let text = random_triples(&mut Rng::with_seed(seed), 25, &forms);
        let mut options = TranslateOptions::default();
        options.via =
            [rdfhom::Translation::Natural, rdfhom::Translation::Basic][usize::from(seed % 5 == 0)];
        options.regime = (seed % 5 == 1).then_some(Regime::OwlRl);
        check_usable(&written(&n3(&text), "cogxml", &options), &text);
    }
    let large =
        String::from_iter((0..2000).map(|number| format!(":i{number} :p :i{} .", number / 3)));
    check_usable(&written(&n3(&large), "cogxml", &TranslateOptions::default()), "a grid");
}

#[test]
#[cfg_attr(not(outside_data), ignore = "needs RDFHOM_DATA")]
fn published_ontologies_are_usable_and_have_no_idle_rule() {
    for path in files_in(&data("ontologies")) {
        let text =
            written(&rdfhom::read_knowledge([&path]).unwrap(), "cogxml", &Default::default());
        check_usable(&text, &path.display().to_string());
        if path.ends_with("foaf.rdf") || path.ends_with("cidoc-crm-7.1.3.rdf") {
            assert!(!text.contains("<rule"));
        }
    }
}

#[test]
fn labels_tell_types_apart_and_come_back_as_they_were() {
    let ontology = "@prefix wn: <http://wn.example/> . :Person rdfs:label \"Person\" ; rdfs:subClassOf wn:Person .
        :Shore a rdfs:Class ; rdfs:label \"bank\"@en . :Lender a rdfs:Class ; rdfs:label \"bank\"@en ; rdfs:comment \"Lends.\" .";
    let sandbox = Sandbox::new().turtle("a.ttl", ontology);
    assert_eq!(sandbox.run("convert a.ttl -o a.cogxml").stderr, "");
    let text = sandbox.read("a.cogxml");
    for label in ["Person", "wn:Person", "bank (:Shore)", "bank (:Lender)"] {
        assert!(text.contains(&format!("label=\"{label}\" lang=\"en\"")), "{label}: {text}");
    }
    sandbox.run("diff a.ttl a.cogxml").expect(0, &[]);
    assert_eq!(sandbox.run("convert a.cogxml --to cogxml").stdout, text);

    let edited = text.replace("label=\"wn:Person\" lang", "label=\"Human\" lang");
    sandbox.file("b.cogxml", edited).run("convert b.cogxml").expect(0, &["\"Human\"@en"]);
}

#[test]
fn a_domain_that_the_signature_implies_needs_no_rule_and_is_not_lost() {
    let ontology =
        ":homepage rdfs:subPropertyOf :page ; rdfs:range :Doc, :Work ; rdfs:domain rdfs:Resource .
        :page rdfs:range :Doc, :Online . :Doc rdfs:subClassOf :Work ; rdfs:label \"Document\" .";
    let sandbox = Sandbox::new().turtle("a.ttl", ontology);
    assert_eq!(sandbox.run("convert a.ttl -o a.cogxml").stderr, "");
    let text = sandbox.read("a.cogxml");
    assert_eq!(text.matches("<rule").count(), 1);
    assert!(text.contains("label=\"page range Online\""), "{text}");
    sandbox.run("diff a.ttl a.cogxml").expect(0, &[]);
}

#[test]
fn the_remainder_can_be_left_out_and_a_later_version_is_refused() {
    let sandbox = Sandbox::new().turtle("a.ttl", ":a :p :b . :p rdfs:seeAlso :a .");
    let run = sandbox.run("convert a.ttl --to cogxml --no-remainder");
    let text = run.expect(0, &["warning: left out the remainder, which has 1 triple"]).stdout;
    assert!(!text.contains("urn:rdfhom:triple"));
    let later = text.replace("rdfhomVersion=\"2\"", "rdfhomVersion=\"3\"");
    sandbox
        .file("b.cogxml", later)
        .run("check b.cogxml")
        .expect(2, &["b.cogxml:2:1", "later release"]);
}

#[test]
fn a_conclusion_from_rdf_claims_all_that_the_rdf_did() {
    let reasoner = Reasoner::new(Regime::Rdfs);
    let forms = [RDFS_MINUS, &["C a rdfs:Class", "C rdfs:label TEXT"]].concat();
    let mut entailed = 0;
    for seed in 0..600 {
        let rng = &mut Rng::with_seed(seed);
        let texts = [14, 1].map(|count| random_triples(rng, count, &forms));
        let [premise, conclusion] = texts.each_ref().map(|text| n3(text));
        let expected = entails(&premise, &conclusion, &reasoner);
        let [premise, conclusion] =
            [premise, conclusion].map(|it| through(&it, "cogxml", &Default::default()));
        assert_eq!(entails(&premise, &conclusion, &reasoner), expected, "{texts:?}");
        entailed += usize::from(expected);
    }
    assert!((60..540).contains(&entailed), "{entailed}");
}

#[test]
fn a_conclusion_with_no_facts_claims_its_rules_and_its_vocabulary() {
    let sandbox =
        Sandbox::new().file("a.dlgp", "b(X) :- a(X). p(X, Y), c(Y) :- b(X). ! :- b(X), c(X).");
    for (conclusion, status, message) in [
        ("p(X, Y) :- a(X). ! :- a(X), c(X).", 0, "entailed"),
        ("[converse] a(X) :- b(X).", 1, "does not follow"),
        ("p(X, X) :- a(X).", 1, "does not follow"),
        ("! :- a(X), b(X).", 1, "does not follow"),
    ] {
        let sandbox =
            Sandbox::new().copy("a.dlgp", &sandbox.path("a.dlgp")).file("b.dlgp", conclusion);
        sandbox.run("convert b.dlgp -o b.cogxml").expect(0, &[]);
        for file in ["b.dlgp", "b.cogxml"] {
            sandbox.run(&format!("entails a.dlgp {file}")).expect(status, &[message]);
        }
    }
}

#[test]
fn dlgp_gets_the_vocabulary_that_its_rules_say() {
    let rules = "animal(X) :- dog(X). knows(X, Y) :- feeds(X, Y). ! :- dog(X), cat(X). knows(Y, X) :- knows(X, Y).
        dog(Y) :- walks(X, Y, Z). dog(rex). walks(ann, bo, \"a b\").";
    let sandbox = Sandbox::new().file("a.dlgp", rules);
    let parts = [
        r#"<order id1="dog" id2="animal"/>"#,
        r#"<order id1="feeds" id2="knows"/>"#,
        "#Resource dog http",
        "<bannedType>",
        r#"label="a b""#,
    ];
    let text = sandbox.run("convert a.dlgp --to cogxml").expect(0, &parts).stdout;
    assert_eq!((text.matches("<rule").count(), text.matches("nconstraint").count()), (1, 0));
    let sandbox = sandbox.file("a.dlgp", rules.lines().next().unwrap());
    let run = sandbox
        .run("convert a.dlgp --to ttl --owl")
        .expect(0, &["disjointWith", "SymmetricProperty"]);
    assert_eq!(run.stderr, "");
    sandbox.run("convert a.dlgp --to ttl").expect(0, &["left out"]);
}

#[test]
fn finding_the_vocabulary_changes_no_answer() {
    let closure = |knowledge: Knowledge| {
        let closure = knowledge.saturate(
            &Reasoner::new(Regime::Simple),
            &SaturateOptions::default(),
            &mut Vec::new(),
        );
        let is_fact = |triple: &String| triple.starts_with("<http://rdfhom.invalid/i");
        closure.ok().map(|closure| Vec::from_iter(triples(&closure).into_iter().filter(is_fact)))
    };
    for seed in 0..800 {
        let rng = &mut Rng::with_seed(seed);
        let atom = |rng: &mut Rng, terms: &[&str]| {
            let arity = rng.usize(1..=terms.len().min(3));
            let mut args = terms[..arity].to_vec();
            if rng.u8(..3) == 0 {
                args.iter_mut().for_each(|arg| *arg = terms[rng.usize(..terms.len())]);
            }
            (
                format!("{}{}({})", ["c", "p", "t"][arity - 1], rng.u8(..3), args.join(", ")),
                args.join(" "),
            )
        };
        let mut text = String::new();
        for _ in 0..10 {
            let (body, variables) = atom(rng, &["X", "Y", "Z"]);
            let variables = Vec::from_iter(variables.split(' '));
            let head = Vec::from_iter((0..rng.u8(1..3)).map(|_| atom(rng, &variables).0));
            text += &format!("{} :- {body}.\n", head.join(", "));
        }
        text += &format!(
            "{}. {}.\n",
            atom(rng, &["i0", "i1", "i2"]).0,
            atom(rng, &["i1", "i2", "i3"]).0
        );
        text += if seed % 4 == 0 { "! :- c0(X), c1(X)." } else { "" };
        let file = written(&parse("a.dlgp", &text), "cogxml", &TranslateOptions::default());
        check_usable(&file, &text);
        let converted = parse("a.cogxml", &file);
        assert!(converted.bases().all(|base| base.misfits().is_empty()), "{text}");
        assert_eq!(closure(converted), closure(parse("a.dlgp", &text)), "{text}");
    }
}
