//! `map` and `admit`, from the command.

use serde_json::json;

use crate::support::{Sandbox, data};

const BOUNDZ: &str = "@prefix bz: <http://sws.ifi.uio.no/vocab/boundz#> . @prefix bzs: <http://sws.ifi.uio.no/vocab/boundzLibrary/> .\n";

#[test]
fn a_printed_map_can_be_given_back() {
    let sandbox = Sandbox::new()
        .turtle("s.ttl", ":a :p \"x -> y\", [ :q 1 ] .")
        .turtle("t.ttl", ":b :r \"z\", [ :s 2 ] .")
        .turtle("u.ttl", ":b :t \"z\", [ :s 2 ] .")
        .file("next.map", ":r -> :t");
    for option in ["", "--json"] {
        sandbox.run(&format!("map s.ttl t.ttl --vertices free -o saved {option}")).expect(0, &[]);
        assert_eq!(
            sandbox.run("map s.ttl t.ttl --verify saved --json").expect(0, &[]).json()["bound"],
            "p1+"
        );
        sandbox.run("map s.ttl u.ttl --verify saved").expect(1, &["the target lacks"]);
        sandbox.run("map s.ttl u.ttl --verify saved --verify next.map").expect(0, &[":p -> :t"]);
    }
    sandbox
        .file("bad.map", "\n:r => :t")
        .run("map s.ttl t.ttl --verify bad.map")
        .expect(2, &["bad.map:2:1"]);
}

#[test]
fn maps_are_listed_counted_pinned_and_compared() {
    let sandbox = Sandbox::new()
        .turtle("s.ttl", ":a :p :b .")
        .turtle("t.ttl", ":a :q :b ; :r :b . :b :r :a .")
        .turtle("u.ttl", ":a :q :b .");
    let maps = |options: &str| {
        sandbox.run(&format!("map s.ttl t.ttl --json {options}")).json()["maps"]
            .as_array()
            .unwrap()
            .len()
    };
    assert_eq!(
        [
            "",
            "--all",
            "--all --vertices free",
            "--limit 2 --vertices free",
            "--all --pin :p=:r",
            "--all --bound-for :p=p3",
            "--all --bound p+"
        ]
        .map(maps),
        [1, 2, 3, 2, 1, 1, 0]
    );
    assert_eq!(sandbox.run("map s.ttl t.ttl --count").stdout, "2\n");
    assert_eq!(
        sandbox.run("map s.ttl u.ttl --json").json()["maps"],
        json!([{"<http://e/a>": "<http://e/a>", "<http://e/p>": "<http://e/q>", "<http://e/b>": "<http://e/b>"}])
    );
    sandbox.run("map s.ttl u.ttl --equivalent --bound p1+").expect(0, &[":q -> :p"]);
    sandbox.run("map s.ttl t.ttl --equivalent").expect(1, &["from the target to the source"]);
    sandbox.run("map s.ttl t.ttl --pin :typo=:q").expect(2, &["not in the source"]);
    sandbox.run("map s.ttl t.ttl --bound p4").expect(2, &["p3+"]);
}

#[test]
fn a_fixed_triple_term_changes_only_as_its_blank_nodes_do() {
    let sandbox = Sandbox::new().turtle("s.ttl", "_:x :p <<( _:x :q <<( _:y :q 1 )>> )>> .");
    [
        ("_:a :r <<( _:a :q <<( _:b :q 1 )>> )>> .", 0),
        ("_:a :p <<( _:c :q <<( _:b :q 1 )>> )>> .", 1),
        ("_:a :p <<( _:a :q <<( _:b :q 2 )>> )>> .", 1),
        ("_:a :p _:b .", 1),
    ]
    .into_iter()
    .fold(sandbox, |sandbox, (target, code)| {
        let sandbox = sandbox.turtle("t.ttl", target);
        sandbox.run("map s.ttl t.ttl").expect(code, &[]);
        sandbox
    });
}

#[test]
fn a_general_map_may_exist_only_after_saturation() {
    let sandbox = Sandbox::new()
        .turtle("s.ttl", ":x :p :y ; :q :y . :y :q :z .")
        .turtle("t.ttl", ":a :loves :b . :b :knows :c . :loves rdfs:subPropertyOf :knows .");
    sandbox.run("map s.ttl t.ttl --vertices free").expect(1, &[]);
    sandbox
        .run("map s.ttl t.ttl --vertices free --regime rhodf --bound p1")
        .expect(0, &[":p -> :loves", ":q -> :knows"]);
}

#[test]
fn a_search_that_runs_out_of_time_is_unknown() {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut graph = |size: u32| {
        String::from_iter(
            (0..size * size)
                .filter(|_| rng.u8(..10) < 7)
                .map(|n| format!(":n{} :e :n{} .\n", n / size, n % size)),
        )
    };
    let sandbox = Sandbox::new().turtle("s.ttl", &graph(40)).turtle("t.ttl", &graph(150));
    assert_eq!(
        sandbox.run("map s.ttl t.ttl --vertices free --timeout 0.5 --json").expect(3, &[]).json()["verdict"],
        "unknown"
    );
}

#[test]
#[cfg_attr(not(outside_data), ignore = "needs RDFHOM_DATA")]
fn an_ontology_maps_to_a_renamed_and_shuffled_copy() {
    let sandbox = Sandbox::new().copy("s.rdfs", &data("ontologies/music-ontology.rdfs"));
    let mut lines: Vec<String> = sandbox
        .run("convert s.rdfs")
        .stdout
        .lines()
        .map(|line| line.replace("<http", "<copy-http").replace("^^<copy-", "^^<") + "\n")
        .collect();
    fastrand::Rng::with_seed(1).shuffle(&mut lines);
    let sandbox = sandbox.file("t.nt", lines.concat());
    for bound in ["p", "p3", "p2", "p1+"] {
        sandbox
            .run(&format!("map s.rdfs t.nt --vertices free --bound {bound} -o found"))
            .expect(0, &[]);
        sandbox.run(&format!("map s.rdfs t.nt --verify found --bound {bound}")).expect(0, &[]);
    }
}

fn broadcaster() -> Sandbox {
    let bounds =
        ":music a bz:BoundedGraph ; bz:hasBound bzs:RDFS, [ a bz:Aso ; bz:predicateValue :made ],
            [ a bz:o ; bz:predicateValue :fanpage ; bz:hasException bz:ignoreViolations ],
            [ a bz:T ; bz:subjectClass :Genre ], [ a bz:T ; bz:objectClass :Genre ] .
        :beatles a bz:BoundedGraph ; bz:hasBound [ a bz:KKspo ] .";
    Sandbox::new().turtle("bounds.ttl", &format!("{BOUNDZ}{bounds}"))
        .turtle("music.ttl", ":abba a :Artist ; :made :arrival ; :fanpage :site . :arrival :genre :pop . :pop a :Genre .")
        .turtle("beatles.ttl", ":john :memberOf :band . :pete :knew :john .")
}

#[test]
fn each_requirement_of_the_bbc_example_accepts_and_refuses() {
    for (graph, accepted, refused, bound, verdict) in [
        (
            "music",
            ":Duo rdfs:subClassOf :Artist .",
            ":Artist rdfs:subClassOf :Product .",
            "s",
            "rejected",
        ),
        ("music", ":blur :made :parklife .", ":abba :made :voyage .", "Aso", "rejected"),
        ("music", ":abba :fanpage :forum .", ":blur :fanpage :site .", "o", "partial"),
        ("music", ":jazz a :Genre .", ":pop :origin 1950 .", "T", "rejected"),
        ("beatles", ":ringo :memberOf :band .", ":pete :memberOf :band .", "KKspo", "rejected"),
    ] {
        let sandbox = broadcaster()
            .turtle("good.ttl", accepted)
            .turtle("bad.ttl", refused)
            .file("out.nt", "old");
        let admit = |sources| {
            sandbox.run(&format!(
                "admit {graph}.ttl {sources} --bounds bounds.ttl --for :{graph} --json -o out.nt"
            ))
        };
        let report = admit("good.ttl bad.ttl").expect(1, &[]).json();
        assert_eq!(
            [
                &report["verdict"],
                &report["violations"][0]["bound"],
                &report["violations"][0]["source"]
            ],
            [verdict, bound, "bad.ttl"]
        );
        let payload = sandbox.run("convert good.ttl").stdout;
        assert_eq!(sandbox.read("out.nt"), if verdict == "rejected" { "old" } else { &payload });
        assert_eq!(
            (admit("good.ttl").expect(0, &[]).json()["verdict"].as_str(), sandbox.read("out.nt")),
            (Some("admitted"), payload)
        );
    }
}

#[test]
fn a_slip_in_a_file_of_bounds_is_an_error() {
    for (bounds, message) in [
        (":g bz:hasBound [ a bz:Aso ; bz:predicateVaule :p ] .", "b.ttl:3:32"),
        (":g bz:hasBound [ a bz:Ksop ] .", "malformed"),
        (":g bz:hasBound bzs:RDF .", "nearest is RDFS"),
        (":g bz:hasBound <https://sws.ifi.uio.no/vocab/boundz#Aso> .", "no term of Boundz"),
        (":g bz:hasBound :undefined .", "has no type"),
        (":g bz:hasBound [ a bz:s ; bz:hasException :ignore ] .", "is none of"),
        (":g bz:hasBound bz:s ; bz:subjectValue :a .", "does not belong"),
        (":g bz:hasBound bz:s . :x a bz:o .", "belongs to no graph"),
        (":g a bz:BoundedGraph .", "has no bound"),
        (":g :p :o .", "no bound in it"),
        (":g bz:hasBound bz:s . :h bz:hasBound bz:o .", "--for"),
    ] {
        broadcaster()
            .turtle("b.ttl", &format!("{BOUNDZ}{bounds}"))
            .run("admit music.ttl beatles.ttl --bounds b.ttl")
            .expect(2, &[message]);
    }
    broadcaster()
        .run("admit music.ttl beatles.ttl --bound Aos --bound Ks")
        .expect(2, &["--bound Ks"]);
}

#[test]
fn classes_namespaces_saturation_and_blank_nodes() {
    let sandbox = Sandbox::new().turtle("t.ttl", ":Cat rdfs:subClassOf :Pet . :tom a :Cat ; :likes _:in1_b, _:b .").turtle("in.ttl", ":tom :age 3 . _:b :age 4 . :likes a owl:SymmetricProperty .")
        .turtle("class.ttl", &format!("{BOUNDZ}:g bz:hasBound [ a bz:T ; bz:subjectClass :Pet, :Other ; bz:predicateNamespace : ] ."));
    sandbox
        .run("admit t.ttl in.ttl --bounds class.ttl")
        .expect(0, &["protects nothing", "_:in_1_b <http://e/age>"]);
    sandbox.run("admit t.ttl in.ttl --bounds class.ttl --regime rhodf").expect(1, &[":tom :age"]);
    sandbox.run("admit t.ttl in.ttl --bound RDFS").expect(0, &[]);
    sandbox
        .run("admit t.ttl in.ttl --bound OWLLD")
        .expect(1, &["breaks s of bzs:OWLLD (abort); known: :likes"]);
    assert_eq!(
        sandbox
            .run("admit t.ttl in.ttl --bound s --on-violation drop-triples")
            .expect(1, &["partial"])
            .lines()
            .len(),
        1
    );
}

#[test]
fn an_exchange_schema_gives_a_report_in_rdf() {
    let schema = ":run a bz:ExchangeSchema ; bz:hasTarget <../music.ttl> ; bz:hasSource <a%20b.ttl>, <c.ttl> ; bz:hasBound [ a bz:s ; bz:hasException bz:ignoreSource ] .";
    let sandbox = broadcaster().turtle("in/schema.ttl", &format!("{BOUNDZ}{schema}")).turtle("in/a b.ttl", ":abba :made :voyage . :x :y :z .").turtle("in/c.ttl", ":blur :made :parklife .")
        .turtle("expected.ttl", &format!("{BOUNDZ}[] a bz:Exchange ; bz:hasSchema :run ; bz:hasOutcome bz:partial ; bz:payloadSize 1 ; bz:hasPayload [ rdf:subject :blur ] ;
            bz:hasViolation [ rdf:object :voyage ; bz:brokenBound bz:s ; bz:knownTerm :abba ; bz:hasSource <in/a%20b.ttl> ] ."));
    sandbox.run("admit --schema in/schema.ttl -o report.ttl").expect(1, &[]);
    sandbox.run("entails report.ttl expected.ttl").expect(0, &[]);
}

#[test]
fn a_map_with_chains_is_not_used_or_read_beyond_what_it_can_say() {
    let sandbox = Sandbox::new()
        .turtle("s.ttl", ":a :home 1 ; :land 2 . :d :work 3 ; :land 4 .")
        .turtle("t.ttl", ":a :at [ :street 1 ; :in 2 ] . :d :at [ :street 3 ; :in 4 ] .");
    sandbox.run("map s.ttl t.ttl --chains 2").expect(0, &["@share :at for :home :land\n"]);
    let chains =
        ":home -> :at/:street # as in SPARQL\n:work -> :at / :street\n:land -> :at / :in\n";
    let mut sandbox =
        sandbox.file("m", format!("{chains}@share :at for :home, :land # one place\n"));
    sandbox.run("map s.ttl t.ttl --verify m").expect(0, &["@share :at for :home :land\n"]);
    for pattern in [":a ?p 1", ":a !:other 1"] {
        sandbox = sandbox.file("q.rq", format!("ASK {{ {pattern} }}"));
        sandbox.run("map s.ttl t.ttl --verify m --rewrite q.rq").expect(2, &["would miss"]);
    }
    let sandbox = sandbox.file("m", format!("{chains}:a -> :at / :in\n"));
    sandbox.run("map s.ttl t.ttl --verify m").expect(1, &["is a vertex"]);
    let sandbox = sandbox.file("m", r#"{"maps": [{}], "sharing": [{"steps": [":at"]}]}"#);
    sandbox.run("map s.ttl t.ttl --verify m").expect(2, &["an array for each map"]);
}
