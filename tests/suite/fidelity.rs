//! An answer does not depend on how the question is put, and nothing is dropped without a word.

use crate::support::Sandbox;

#[test]
fn rdf_comes_back_whole_from_dlgp() {
    let cases = [
        ":p rdfs:domain :C . :q rdfs:subPropertyOf :p .",
        ":p rdfs:domain :C ; rdfs:subPropertyOf :q . :q rdfs:domain :D .",
        ":p rdfs:domain rdfs:Resource . :C rdfs:subClassOf :C . :a :p 1 .",
        ":A rdfs:subClassOf :B . :B rdfs:subClassOf :A . :p rdfs:subPropertyOf :p .",
    ];
    for (case, via) in
        cases.into_iter().flat_map(|case| ["nat", "t3", "basic"].map(|via| (case, via)))
    {
        let sandbox = Sandbox::new().turtle("a.ttl", case);
        sandbox.run(&format!("convert a.ttl --via {via} -o a.dlgp")).expect(0, &[]);
        assert_eq!(
            sandbox.run("convert a.dlgp").lines(),
            sandbox.run("convert a.ttl").lines(),
            "{via}: {case}"
        );
    }
}

#[test]
fn values_join_in_every_shape_of_query() {
    let sandbox = Sandbox::new().turtle("a.ttl", ":a :p 1, 01 . :b :q 1.0 .");
    let count = |pattern: &str| {
        sandbox
            .run(&format!("query a.ttl --count -e 'SELECT * {{ {pattern} }}'"))
            .expect(0, &[])
            .stdout
    };
    for pattern in [
        ":a :p ?o . :b :q ?o",
        ":b :q ?o . :a :p ?o",
        ":a :p ?o BIND(2 AS ?k) :b :q ?o",
        ":a :p ?o FILTER EXISTS { :b :q ?o }",
        "VALUES ?o { 1 } :b :q ?o",
        ":a :p/^:q :b",
        "?s :q+ 001",
        ":none :q* ?o",
        ":none :q? :none",
    ] {
        assert_eq!(count(pattern), "1\n", "{pattern}");
    }
    assert_eq!(count(":a :p ?o MINUS { :b :q ?o }"), "0\n");
    sandbox.run("query a.ttl -e 'SELECT * { ?z :q ?a }'").expect(0, &["?z\t?a", "1.0"]);
}

#[test]
fn unrelated_rdf_changes_no_answer() {
    let sandbox = Sandbox::new()
        .turtle("a.ttl", ":a :p :b .")
        .file("f.dlgp", "name(\"x\", a). v(a, 1). v(a, 01).")
        .file("one.dlgp", "1 = 2.");
    for query in ["?(X) :- name(X, Y).", "?(X) :- v(a, X)."] {
        let [alone, mixed] = ["", "a.ttl"]
            .map(|more| sandbox.run(&format!("query f.dlgp {more} -e '{query}'")).stdout);
        assert_eq!((alone.lines().count(), &alone), (2, &mixed));
    }
    for more in ["", "a.ttl"] {
        assert_eq!(
            sandbox.run(&format!("check one.dlgp {more} --json")).json()["clashes"]
                .as_array()
                .unwrap()
                .len(),
            1
        );
    }
}

#[test]
fn a_closure_keeps_the_facts_of_each_merged_name() {
    let sandbox = Sandbox::new()
        .file("a.dlgp", "p(a, b). p(a, c). q(b). X = Y :- p(Z, X), p(Z, Y).")
        .file("q.dlgp", "q(c), p(a, c).");
    sandbox.run("saturate a.dlgp -o a.nt").expect(0, &[]);
    sandbox.run("entails a.nt q.dlgp").expect(0, &[]);
}

#[test]
fn what_is_ignored_is_named() {
    let sandbox = Sandbox::new()
        .file("key.jsonld", r#"{"@context": {"l": {"@id": "urn:l", "@container": "@language"}}, "@id": "urn:a", "age": 3, "l": {"en": "x"}}"#)
        .file("id.jsonld", r#"{"@id": "http://e/a b", "urn:p": 1}"#)
        .file("a.dlgp", "p(a).").file("q.dlgp", "z(X) :- p(X). ?(X) :- z(X).").file("two.dlgp", "p(a). ? :- z(X).");
    sandbox.run("convert key.jsonld").expect(0, &["defines: age\n", "\"x\"@en"]);
    sandbox.run("convert id.jsonld").expect(2, &["id.jsonld:1:10", "is no IRI"]);
    sandbox.run("query a.dlgp -q q.dlgp").expect(0, &["play no part"]);
    assert!(
        sandbox.run("entails a.dlgp two.dlgp --json").json()["warnings"][0]
            .as_str()
            .unwrap()
            .contains("facts alone")
    );
}

#[test]
fn a_cogxml_query_needs_no_vocabulary() {
    let query = r#"<cogxml><graph id="q" nature="query"><concept id="x" idType="http://e/Cat"/></graph></cogxml>"#;
    let sandbox = Sandbox::new()
        .turtle("a.ttl", ":tom a :Cat .")
        .file("q.cogxml", query)
        .file("typo.cogxml", query.replace("Cat", "Cta"));
    sandbox.run("query a.ttl -q q.cogxml").expect(0, &["http://e/tom"]);
    sandbox.run("query a.ttl -q typo.cogxml").expect(0, &["nearest name is <http://e/Cat>"]);
}

#[test]
fn an_output_is_compressed_if_its_name_says_so() {
    let sandbox = Sandbox::new().turtle("a.ttl", ":a :p :b .");
    for (extension, magic) in [("gz", 0x1F), ("bz2", b'B'), ("zst", 0x28)] {
        sandbox.run(&format!("convert a.ttl -o b.rdf.{extension}")).expect(0, &[]);
        assert_eq!(std::fs::read(sandbox.path(&format!("b.rdf.{extension}"))).unwrap()[0], magic);
        sandbox
            .run(&format!("convert --from rdfxml b.rdf.{extension}"))
            .expect(0, &["<http://e/b>"]);
    }
}
