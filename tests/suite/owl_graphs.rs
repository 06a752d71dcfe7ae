//! OWL 2 RL as BG rules, against the regime itself.

use std::collections::BTreeSet;

use fastrand::Rng;
use rdfhom::{Knowledge, Reasoner, ReasoningError, Regime, SaturateOptions, TranslateOptions};

use crate::support::{Sandbox, data, entails, n3, parse, through, triples, written};

fn owl_rl(no_remainder: bool) -> TranslateOptions {
    let mut options = TranslateOptions::default();
    options.regime = Some(Regime::OwlRl);
    options.no_remainder = no_remainder;
    options
}

/// Ontologies in which each name has one role.
struct Generator {
    rng: Rng,
    /// Restrictions only meet if they are of one kind.
    usual_kind: u8,
}

impl Generator {
    fn name(&mut self, kind: char) -> String {
        match (kind, self.rng.u8(..60)) {
            ('c', 0 | 1) => "owl:Thing".into(),
            ('p', 0) => format!("[ owl:inverseOf :p{} ]", self.rng.u8(..2)),
            _ => format!(":{kind}{}", self.rng.u8(..if kind == 'p' { 2 } else { 4 })),
        }
    }

    fn list(&mut self, member: impl Fn(&mut Self) -> String) -> String {
        let members: Vec<String> = (0..self.rng.u8(1..4)).map(|_| member(self)).collect();
        format!("( {} )", members.join(" "))
    }

    fn class(&mut self, depth: u8) -> String {
        if self.rng.u8(..5) < 2 * depth + 1 {
            return self.name('c');
        }
        let declaration = ["", "a owl:Restriction ;", "a owl:Class ;"][self.rng.usize(..3)];
        format!("[ {declaration} {} ]", self.expression(depth + 1))
    }

    fn expression(&mut self, depth: u8) -> String {
        let on = format!("owl:onProperty {} ;", self.name('p'));
        let most = format!("\"{}\"^^xsd:nonNegativeInteger", u8::from(self.rng.u8(..6) > 0));
        match if self.rng.bool() { self.usual_kind } else { self.rng.u8(..10) } {
            0 | 1 => format!("{on} owl:someValuesFrom {}", self.class(depth)),
            2 => format!("{on} owl:allValuesFrom {}", self.class(depth)),
            3 => format!("{on} owl:hasValue {}", self.name('i')),
            4 => format!("{on} owl:maxCardinality {most}"),
            5 => format!(
                "{on} owl:maxQualifiedCardinality {most} ; owl:onClass {}",
                self.class(depth)
            ),
            6 => format!("owl:intersectionOf {}", self.list(|it| it.class(depth))),
            7 => format!("owl:unionOf {}", self.list(|it| it.class(depth))),
            8 => format!("owl:oneOf {}", self.list(|it| it.name('i'))),
            _ => format!("owl:complementOf {}", self.class(depth)),
        }
    }

    fn pick(&mut self, words: &'static str) -> &'static str {
        self.rng.choice(Vec::from_iter(words.split(' '))).unwrap()
    }

    fn axiom(&mut self) -> String {
        let [c, d, p, q, i, j] = ['c', 'c', 'p', 'p', 'i', 'i'].map(|kind| self.name(kind));
        let below = self.pick("rdfs:subClassOf rdfs:subClassOf owl:equivalentClass");
        match self.rng.u8(..36) {
            0..=11 => format!("{} {below} {}", self.class(0), self.class(0)),
            12 | 13 => format!("{c} {below} {d}"),
            14 | 15 => format!("{c} {}", self.expression(1)),
            16 | 17 => format!("{c} a owl:Class . {d} a owl:Class . {p} a owl:ObjectProperty"),
            18..=20 => format!(
                "{p} {} {q}",
                self.pick("rdfs:subPropertyOf owl:equivalentProperty owl:inverseOf")
            ),
            21..=23 => format!("{p} rdfs:{} {}", self.pick("domain range"), self.class(1)),
            24 | 25 => format!(
                "{p} a owl:{}Property",
                self.pick("Functional InverseFunctional Symmetric Transitive")
            ),
            26 => format!("{p} owl:propertyChainAxiom {}", self.list(|it| it.name('p'))),
            27 => format!("{} owl:hasKey {}", self.class(1), self.list(|it| it.name('p'))),
            28 => format!("{i} owl:{} {j}", self.pick("sameAs differentFrom")),
            29 => format!("{} owl:disjointWith {}", self.class(1), self.class(1)),
            30 => format!("{p} a owl:{}Property", self.pick("Irreflexive Asymmetric")),
            31 => format!("{p} owl:propertyDisjointWith {q}"),
            32 => format!("{} rdfs:subClassOf owl:Nothing", self.class(0)),
            33 => format!(
                "[] a owl:NegativePropertyAssertion ; owl:sourceIndividual {i} ; owl:assertionProperty {p} ; owl:targetIndividual {j}"
            ),
            _ => {
                let (word, kind) =
                    [("Different", 'i'), ("DisjointClasses", 'c'), ("DisjointProperties", 'p')]
                        [self.rng.usize(..3)];
                format!("[] a owl:All{word} ; owl:members {}", self.list(|it| it.name(kind)))
            }
        }
    }

    fn ontology(seed: u64) -> String {
        let mut it = Self { rng: Rng::with_seed(seed), usual_kind: (seed % 4) as u8 };
        let mut statements: Vec<String> = (0..it.rng.u8(2..8)).map(|_| it.axiom()).collect();
        for _ in 0..3 {
            statements.push(format!("{} a {}", it.name('i'), it.class(2)));
            statements.push(format!("{} :p{} {}", it.name('i'), it.rng.u8(..2), it.name('i')));
        }
        statements.push(format!("{} a {}", it.name('i'), it.class(1)));
        statements.join(" .\n") + " .\n"
    }
}

/// What follows about the named individuals, or `None` if there is a clash.
fn facts(knowledge: Knowledge, regime: Regime) -> Option<BTreeSet<String>> {
    let reasoner = Reasoner::new(regime);
    let closure = match knowledge.saturate(&reasoner, &SaturateOptions::default(), &mut Vec::new())
    {
        Err(ReasoningError::Inconsistent(_)) => return None,
        closure => closure.unwrap(),
    };
    let is_fact = |triple: &String| {
        let terms = Vec::from_iter(triple.split(' '));
        let is_trivial = terms[0] == terms[2] && terms[1].ends_with("#sameAs>");
        let is_trivial =
            is_trivial || terms[1].starts_with("_:") || terms[1].ends_with("#differentFrom>");
        terms[0].starts_with("<http://e/i") && terms[2].starts_with("<http://e/") && !is_trivial
    };
    Some(triples(&closure).into_iter().filter(is_fact).collect())
}

/// The file as a tool would save it that knows none of our marks.
fn without_marks(text: &str) -> String {
    let mut pieces = text.split(" rdfhom");
    let first = pieces.next().unwrap();
    let rest = pieces.map(|piece| piece.splitn(3, '"').nth(2).unwrap());
    String::from_iter([first].into_iter().chain(rest)).replace("rdfhom-nat", "default_set")
}

#[test]
fn projection_gives_the_facts_and_the_clashes_of_the_regime() {
    let mut clashes = 0;
    for seed in 0..2500 {
        let text = Generator::ontology(seed);
        let expected = facts(n3(&text), Regime::OwlRl);
        let graphs = through(&n3(&text), "cogxml", &owl_rl(true));
        assert!(graphs.bases().all(|base| base.misfits().is_empty()), "{seed}\n{text}");
        assert_eq!(facts(graphs, Regime::Simple), expected, "{seed}\n{text}");
        clashes += usize::from(expected.is_none());
    }
    assert!((250..1250).contains(&clashes), "{clashes}");
}

#[test]
fn the_round_trip_loses_nothing_and_adds_only_what_follows() {
    let regime = Reasoner::new(Regime::OwlRl).with_inconsistency_ignored(true);
    for seed in 0..600 {
        let text = Generator::ontology(seed);
        let mut options = owl_rl(false);
        options.existentials = seed % 2 == 1;
        let back = through(&through(&n3(&text), "cogxml", &options), "n3", &options);
        assert!(back.rdf().unwrap().rules().is_none(), "{seed}\n{text}");
        assert!(entails(&back, &n3(&text), &Reasoner::new(Regime::Simple)), "{seed}\n{text}");
        assert!(entails(&n3(&text), &back, &regime), "{seed}\n{text}");
    }
}

#[test]
fn rules_come_back_as_owl_by_their_shape_alone() {
    for seed in 0..1000 {
        let text = Generator::ontology(seed);
        let file = without_marks(&written(&n3(&text), "cogxml", &owl_rl(true)));
        let back = parse("a.cogxml", &file).into_graph(&mut Vec::new());
        assert!(back.rules().is_none(), "{seed}\n{text}");
        let expected = facts(n3(&text), Regime::OwlRl);
        assert_eq!(facts(back.into(), Regime::OwlRl), expected, "{seed}\n{text}");
    }
}

#[test]
fn the_usual_axioms_need_no_remainder_and_no_marks() {
    let axioms = ":p a owl:FunctionalProperty, owl:AsymmetricProperty ; owl:inverseOf :q ; rdfs:domain :A .
        :r a owl:TransitiveProperty ; owl:propertyChainAxiom ( :p :q ) . :A owl:hasKey ( :p :r ) ; owl:disjointWith :B .
        :C rdfs:subClassOf [ a owl:Restriction ; owl:onProperty :p ; owl:allValuesFrom :B ] .
        :D owl:equivalentClass [ a owl:Restriction ; owl:onProperty :r ; owl:someValuesFrom :B ] .";
    let sandbox = Sandbox::new().turtle("a.ttl", axioms);
    assert_eq!(sandbox.run("convert a.ttl --existentials -o a.cogxml").expect(0, &[]).stderr, "");
    assert!(sandbox.read("a.cogxml").contains(r#"label="C subClassOf p only B""#));
    sandbox.run("diff --isomorphic a.ttl a.cogxml").expect(0, &[]);
    let bare = without_marks(&sandbox.read("a.cogxml"));
    let sandbox = sandbox.file("b.cogxml", bare);
    assert_eq!(sandbox.run("convert b.cogxml -o b.ttl").stderr, "");
    sandbox.run("entails --regime simple b.ttl a.ttl").expect(0, &[]);
}

#[test]
fn existentials_invent_nodes_only_on_request() {
    let sandbox = Sandbox::new()
        .turtle("a.ttl", ":Pot rdfs:subClassOf [ owl:onProperty :has ; owl:someValuesFrom [ owl:intersectionOf ( :Lid :Part ) ] ] . :a a :Pot .")
        .file("q.dlgp", "@prefix : <http://e/>\n? :- :has(:a, X), :Lid(X).");
    for (flag, status) in [("--regime owl-rl", 1), ("--regime owl-rl --existentials", 0)] {
        for file in ["a.cogxml", "a.dlgp"] {
            sandbox.run(&format!("convert a.ttl {flag} -o {file}")).expect(0, &[]);
            sandbox.run(&format!("query {file} -q q.dlgp")).expect(status, &[]);
        }
    }
    sandbox
        .run("convert a.ttl --existentials --regime rdfs --to dlgp")
        .expect(2, &["--regime owl-rl"]);
}

#[test]
fn a_long_list_of_different_things_does_not_become_all_its_pairs() {
    let members = String::from_iter((0..500).map(|number| format!(":m{number} ")));
    for (word, clash) in [
        ("Different", ":m7 owl:sameAs :m499"),
        ("DisjointClasses", ":i a :m7, :m499"),
        ("DisjointProperties", ":i :m7 :j ; :m499 :j"),
    ] {
        let axiom = format!("[] a owl:All{word} ; owl:members ( {members} ) .");
        let graphs = through(&n3(&axiom), "cogxml", &owl_rl(true));
        assert!(
            graphs.bases().all(|base| base.rules.len() + base.negative_constraints.len() < 5000)
        );
        assert!(facts(graphs, Regime::Simple).is_some());
        let graphs = through(&n3(&format!("{axiom} {clash} .")), "cogxml", &owl_rl(true));
        assert_eq!(facts(graphs, Regime::Simple), None, "{word}");
    }
}

#[test]
fn anonymous_classes_of_two_files_stay_apart() {
    let ontology =
        |class| format!(":p rdfs:domain _:c . _:c rdfs:subClassOf :{class} . :x{class} a _:c .");
    let sandbox = Sandbox::new()
        .turtle("a.ttl", &ontology("A"))
        .turtle("b.ttl", &ontology("B").replace(":p ", ":q "));
    for name in ["a", "b"] {
        sandbox.run(&format!("convert {name}.ttl --regime owl-rl -o {name}.cogxml")).expect(0, &[]);
    }
    sandbox.run("query a.cogxml b.cogxml -e 'ASK { :xA a :A }'").expect(0, &[]);
    sandbox.run("query a.cogxml b.cogxml -e 'ASK { :xA a :B }'").expect(1, &[]);
}

#[test]
#[cfg_attr(not(outside_data), ignore = "needs RDFHOM_DATA")]
fn brick_finds_its_points_by_projection() {
    let sandbox = Sandbox::new().copy("brick", &data("brick"));
    sandbox.run("convert brick --regime owl-rl --no-remainder -o a.cogxml").expect(0, &[]);
    let run = sandbox.run("query a.cogxml -e 'SELECT ?x { ?x a <https://brickschema.org/schema/1.1/Brick#Point> }'").expect(0, &[]);
    assert_eq!(run.stdout.matches("building_example#").count(), 928);
}
