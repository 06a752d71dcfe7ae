//! User rules, in N3 and DLGP.

use fastrand::Rng;
use rdfhom::{Knowledge, Reasoner, Regime, SaturateOptions};
use rdfhom_engine::bg::{Individual, KnowledgeBase};

use crate::support::{
    Sandbox, data, entails, files_in, n3, parse, repository, through, triples, written,
};
use crate::translations::{RDFS_MINUS, random_triples};

const RHO_DF: &str = "
    { ?s ?p ?o . ?p rdfs:domain ?c } => { ?s a ?c } . { ?s ?p ?o . ?p rdfs:range ?c } => { ?o a ?c } .
    { ?s ?p ?o . ?p rdfs:subPropertyOf ?q } => { ?s ?q ?o } . { ?x a ?c . ?c rdfs:subClassOf ?d } => { ?x a ?d } .
    { ?a rdfs:subClassOf ?b . ?b rdfs:subClassOf ?c } => { ?a rdfs:subClassOf ?c } .
    { ?a rdfs:subPropertyOf ?b . ?b rdfs:subPropertyOf ?c } => { ?a rdfs:subPropertyOf ?c } .";

#[test]
fn user_rules_and_the_regime_reach_one_fixpoint() {
    let closure = |text: &str, regime| {
        triples(
            &n3(text)
                .saturate(&Reasoner::new(regime), &SaturateOptions::default(), &mut Vec::new())
                .unwrap(),
        )
    };
    let rules = [
        "{ ?x P ?y } => { ?y P ?x . ?x a C }",
        "{ ?x a C . ?x P ?y } => { ?y rdfs:subClassOf C }",
        "{ ?x a C } => { P rdfs:domain ?x }",
    ];
    for seed in 0..300 {
        let rng = &mut Rng::with_seed(seed);
        let text = random_triples(rng, 10, RDFS_MINUS) + &random_triples(rng, 2, &rules);
        assert_eq!(
            closure(&text, Regime::RhoDf),
            closure(&(text.clone() + RHO_DF), Regime::Simple),
            "{text}"
        );
    }
}

#[test]
fn a_chase_that_never_ends_can_still_say_yes() {
    let sandbox = Sandbox::new()
        .turtle("a.ttl", ":ann a :Child . :Child rdfs:subClassOf :Person . :parent rdfs:range :Person .")
        .turtle("r.n3", "{ ?x a :Person } => { ?x :parent [] } .")
        .file("a.dlgp", "@prefix : <http://e/> :Person(:ann). [forever] :parent(X, Y), :Person(Y) :- :Person(X).")
        .file("yes.dlgp", "@prefix : <http://e/> :parent(:ann, X), :parent(X, Y), :parent(Y, Z).")
        .file("no.dlgp", "@prefix : <http://e/> :parent(X, :ann).");
    for (premise, rule) in [("a.ttl --rules r.n3", "r.n3:2"), ("a.dlgp", "forever")] {
        let premise = format!("{premise} --strategy chase");
        let kept_firing = format!("the rule {rule} kept inventing");
        sandbox
            .run(&format!("entails {premise} yes.dlgp"))
            .expect(0, &["termination is not guaranteed"]);
        sandbox.run(&format!("entails {premise} no.dlgp")).expect(3, &[&kept_firing]);
        sandbox.run(&format!("check {premise}")).expect(0, &["consistent"]);
        assert_eq!(
            sandbox.run(&format!("saturate {premise}")).expect(3, &[&kept_firing]).stdout,
            ""
        );
        sandbox
            .run(&format!("query {premise} -e '? :- :parent(X, Y), :parent(Y, Z).'"))
            .expect(0, &["true"]);
        let partial = sandbox
            .run(&format!("query {premise} -e '?(X) :- :parent(X, Y).'"))
            .expect(3, &[&kept_firing]);
        assert_eq!(partial.stdout, "?X\n<http://e/ann>\n");
        sandbox
            .run(&format!(
                "query {premise} -e 'ASK {{ ?x :parent ?y FILTER NOT EXISTS {{ ?y :parent ?z }} }}'"
            ))
            .expect(3, &[]);
    }
}

#[test]
fn invented_nodes_are_no_answers_but_sparql_sees_them() {
    let sandbox = Sandbox::new().copy("a.dlgp", &repository().join("examples/family.dlgp"));
    let query = |text: &str| {
        sandbox
            .run(&format!("query a.dlgp --base http://example.org/family/ --count -e '{text}'"))
            .expect(0, &["termination is guaranteed"])
            .stdout
    };
    assert_eq!(
        [
            query("?(X, P) :- bornIn(X, P)."),
            query("?(X) :- bornIn(X, P)."),
            query("SELECT * { ?x <bornIn> ?p }")
        ],
        ["0\n", "3\n", "3\n"]
    );
}

#[test]
fn equality_merges_nodes_and_unique_names_forbid_it() {
    let facts =
        "mother(cal, bea). mother(cal, beatrice). tall(bea). Y = Z :- mother(X, Y), mother(X, Z).";
    let sandbox = Sandbox::new()
        .file("a.dlgp", facts)
        .file("una.dlgp", format!("@una {facts}"))
        .turtle("b.ttl", ":a :p :b .");
    for more in ["", "b.ttl"] {
        let tall =
            sandbox.run(&format!("query a.dlgp {more} -e '?(X) :- tall(X).'")).expect(0, &[]);
        assert_eq!(
            tall.lines(),
            ["<http://rdfhom.invalid/bea>", "<http://rdfhom.invalid/beatrice>", "?X"]
        );
        sandbox.run(&format!("query a.dlgp {more} -e '? :- bea = beatrice.'")).expect(0, &[]);
        sandbox.run(&format!("query a.dlgp {more} -e '? :- bea = cal.'")).expect(1, &[]);
        sandbox.run(&format!("check una.dlgp {more} --json")).expect(1, &["distinct-but-equal"]);
        sandbox.run(&format!("query una.dlgp {more} -e '?(X) :- tall(X).'")).expect(4, &[]);
    }
}

#[test]
fn n3_refuses_what_it_does_not_support() {
    let cases = [
        (
            "{ ?x :age ?a .\n ?a <http://www.w3.org/2000/10/swap/math#greatest> 17 } => { ?x a :Adult } .",
            "r.n3:3:2: in the rule r.n3:2, the built-in math:greatest",
        ),
        ("{ ?x a :A } => { ?x :p ?y } .", "?y is not in the rule's body"),
        (":a :says { :b :p :c } .", "r.n3:2:12: a formula is supported only"),
        ("{ ?x a :A } => { ?x :p } .", "r.n3:2:24: "),
    ];
    for (rules, message) in cases {
        Sandbox::new()
            .turtle("a.ttl", ":a a :A .")
            .turtle("r.n3", rules)
            .run("saturate a.ttl --rules r.n3")
            .expect(2, &[message]);
    }
    let sandbox =
        Sandbox::new().turtle("a.ttl", ":a a :A .").turtle("r.n3", "{ ?x a :A } => false .");
    sandbox
        .run("check a.ttl --rules r.n3")
        .expect(1, &["negative constraint is violated: r.n3:2", ":a rdf:type :A"]);
}

#[test]
fn rules_keep_their_meaning_in_every_format_that_holds_them() {
    let text = "p(a, b). t(a, b, \"c d\"@en). q(Y), r(X, Y, Z) :- p(X, Y). s(X, Z) :- t(X, Y, Z), q(Y). u(X) :- r(X, Y, Z), Y = b.";
    let (original, simple) = (parse("a.dlgp", text), Reasoner::new(Regime::Simple));
    let [yes, no] = ["s(a, \"c d\"@en), u(a).", "u(b)."].map(|text| parse("q.dlgp", text));
    for format in ["dlgp", "cogxml", "n3"] {
        let converted =
            through(&through(&original, format, &Default::default()), "dlgp", &Default::default());
        let converted = through(&converted, format, &Default::default());
        assert!(
            entails(&converted, &yes, &simple) && !entails(&converted, &no, &simple),
            "{format}"
        );
    }
}

/// Whether each rule of `other` follows from those of `knowledge`: its frozen body entails its head.
fn implies_rules(knowledge: &Knowledge, other: &Knowledge, reasoner: &Reasoner) -> bool {
    other.bases().all(|base| {
        base.rules.iter().all(|rule| {
            let (mut vocabulary, mut rule) = (base.vocabulary.clone(), rule.clone());
            for node in rule.hypothesis.generic_nodes() {
                rule.hypothesis.concepts[node as usize].marker =
                    Some(vocabulary.individuals.len() as u32);
                vocabulary
                    .individuals
                    .push(Individual { name: format!("frozen{node}"), ..Individual::default() });
            }
            let normal = |node: u32| {
                rule.hypothesis.entities().iter().zip(&rule.hypothesis.concepts).find_map(
                    |(&entity, concept)| {
                        concept
                            .marker
                            .filter(|_| entity == rule.hypothesis.entities()[node as usize])
                    },
                )
            };
            for &[from, to] in &rule.couples {
                rule.conclusion.concepts[to as usize].marker = normal(from);
            }
            let [mut premise, mut conclusion] = [knowledge.clone(), Knowledge::default()];
            let only = |graph| KnowledgeBase {
                vocabulary: vocabulary.clone(),
                facts: vec![graph],
                ..KnowledgeBase::default()
            };
            premise.add(only(rule.hypothesis), false);
            conclusion.add(only(rule.conclusion), false);
            entails(&premise, &conclusion, reasoner)
        })
    })
}

#[test]
#[cfg_attr(not(outside_data), ignore = "needs RDFHOM_DATA")]
fn files_from_graal_are_rewritten_with_the_same_meaning() {
    let mut allowance = rdfhom::Allowance::default();
    allowance.depth = 3;
    let reasoner =
        Reasoner::new(Regime::Simple).with_inconsistency_ignored(true).with_allowance(allowance);
    for path in files_in(&data("dlgp")) {
        let original = rdfhom::read_knowledge([&path]).unwrap();
        let rewritten = through(&original, "dlgp", &Default::default());
        for (a, b) in [(&original, &rewritten), (&rewritten, &original)] {
            assert!(implies_rules(a, b, &reasoner), "{}", path.display());
            assert!(
                b.bases().all(|base| base.facts.is_empty()) || entails(a, b, &reasoner),
                "{}",
                path.display()
            );
        }
        let rest = |knowledge: &Knowledge| {
            let text = written(knowledge, "dlgp", &Default::default());
            text.lines()
                .filter(|line| line.contains("! :-") || line.contains("?("))
                .map(str::to_owned)
                .collect::<Vec<_>>()
        };
        assert_eq!(rest(&original), rest(&rewritten));
        assert_eq!(
            rest(&original).len(),
            std::fs::read_to_string(&path)
                .unwrap()
                .lines()
                .flat_map(|line| line.split('%').next())
                .flat_map(|line| line.matches(['!', '?']))
                .count()
        );
    }
}

#[test]
fn termination_is_promised_only_where_equality_cannot_merge_names() {
    let inventing = "{ ?x :p ?y } => { ?y :q [] } . :a :p :b .";
    let functional = "{ ?x :f ?y, ?z } => { ?y <http://www.w3.org/2000/10/swap/log#equalTo> ?z } .";
    let zero = "a xsd:nonNegativeInteger, xsd:nonPositiveInteger .";
    for (more, flags, status) in [
        (":q owl:sameAs :p .".to_owned(), "--same-as", 3),
        (":q :is :p . :is rdfs:subPropertyOf owl:sameAs .".into(), "--same-as", 3),
        (format!("{functional} :a :f :p, :q ."), "", 3),
        (format!(":p {zero} :q {zero}"), "", 3),
        (":q owl:sameAs :p .".into(), "", 0),
        (":a owl:sameAs :b .".into(), "--same-as", 0),
        (":q owl:sameAs :r .".into(), "--same-as", 0),
        (":q :is :r . :r :also :p . :is owl:sameAs owl:sameAs, :also .".into(), "--same-as", 3),
        (format!("{functional} :a :f :b, :c . :p a rdf:Property ."), "", 0),
    ] {
        let sandbox = Sandbox::new().turtle("a.n3", &format!("{inventing} {more}"));
        let run = sandbox.run(&format!("check a.n3 --max-depth 20 {flags}")).expect(status, &[]);
        assert_eq!(run.stderr.contains("termination is guaranteed"), status == 0, "{more}");
    }
}

#[test]
fn a_memory_limit_ends_a_huge_chase_as_unknown_and_leaves_the_output() {
    let nodes: String = (0..2000).map(|n| format!("n(c{n}). ")).collect();
    let sandbox = Sandbox::new()
        .file("huge.dlgp", nodes.clone() + "t(X, Y, Z) :- n(X), n(Y), n(Z).")
        .file("small.dlgp", nodes)
        .file("out.nt", "old");
    sandbox.run("saturate huge.dlgp --max-memory 40M -o out.nt").expect(3, &["--max-memory"]);
    assert_eq!(crate::support::files_in(&sandbox.path("")).len(), 3);
    assert_eq!(sandbox.read("out.nt"), "old");
    assert_eq!(
        sandbox.run("check huge.dlgp --max-memory 0.04GiB --json").json()["verdict"],
        "unknown"
    );
    sandbox.run("check small.dlgp --max-memory 40M").expect(0, &["consistent"]);
    sandbox.run("check small.dlgp --max-memory lots").expect(2, &["such as 500M"]);
}

#[test]
fn reasoning_stops_at_the_first_things_that_cannot_be_equal() {
    let rule =
        "{ ?z rdfs:subClassOf ?y } => { ?z <http://www.w3.org/2000/10/swap/log#equalTo> ?y } .";
    let run = Sandbox::new().turtle("a.n3", rule).run("check a.n3 --json").expect(1, &[]);
    assert!(!run.stdout.contains("^^"), "{run:?}");
}

#[test]
fn a_word_in_brackets_follows_a_base_that_ends_in_a_hash() {
    let text = "@base <http://e/onto#>\np(a).\n? :- <p>(<a>).";
    Sandbox::new().file("a.dlgp", text).run("query a.dlgp").expect(0, &["true"]);
}
