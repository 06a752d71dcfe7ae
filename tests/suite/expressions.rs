//! Values and functions in queries, and the messages that help with a puzzling answer.

use rdfhom::{Reasoner, Regime, Store};

use crate::queries::rows;
use crate::support::{Sandbox, n3};

/// Each line is an expression, and its value or `error`.
const VALUES: &str = r#"
"1999-05-01"^^xsd:date < "2020-01-01"^^xsd:date => true
"1999-05-01"^^xsd:date != "2020-01-01"^^xsd:date => true
"2020-01-01"^^xsd:date < "2020-01-01Z"^^xsd:date => error
"10:00:00"^^xsd:time < "11:00:00"^^xsd:time => true
"1999"^^xsd:gYear < "2000"^^xsd:gYear => true
YEAR("1999-05-01"^^xsd:date) => 1999
"2020-01-31"^^xsd:date + "P1M"^^xsd:yearMonthDuration => "2020-02-29"^^xsd:date
"2020-03-01"^^xsd:date - "2020-02-01"^^xsd:date => "P29D"^^xsd:dayTimeDuration
xsd:date("2020-01-02T03:04:05"^^xsd:dateTime) => "2020-01-02"^^xsd:date
STR(1.50) => "1.50"
STR(007) => "007"
DATATYPE("5"^^xsd:int) => xsd:int
9223372036854775808 + 1 => 9223372036854775809
0.33333333333333333333 > 0 => true
1 / 3 => 0.33333333333333333333
1 / 0 => error
REPLACE("  a", "^ *", "") => "a"
TRUE && !False => true
"#;

#[test]
fn expressions_have_their_values() {
    let value = |expression: &str| {
        let expression = if expression == "error" { "?unbound" } else { expression };
        rows(&n3(""), &format!("SELECT ({expression} AS ?v) {{}}"), &Reasoner::new(Regime::Simple))
    };
    for (expression, expected) in VALUES.lines().filter_map(|line| line.split_once(" => ")) {
        assert_eq!(value(expression), value(expected), "{expression}");
        assert_eq!(value(expression)[0][0].is_none(), expected == "error", "{expression}");
    }
}

#[test]
fn aggregates_and_new_blank_nodes_do_not_go_missing() {
    let sandbox = Sandbox::new().turtle("a.ttl", ":a :v 1 . :b :v 1 . :c :v 2 .");
    let query = |text: &str| sandbox.run(&format!("query a.ttl -e '{text}'"));
    query("SELECT (AVG(?v) * 1.19 AS ?x) (GROUP_CONCAT(?v) AS ?all) { ?s :v ?v }")
        .expect(0, &["1.5866", "\"1 1 2\""]);
    query("SELECT (BNODE(\"k\") AS ?b) { ?s :v 1 }").expect(0, &["_:made1\n_:made2\n"]);
    query("SELECT ?s (COUNT(?v) AS ?n) { ?s :v ?v }").expect(2, &["-e:1:8: ?s needs GROUP BY"]);
    query("SELECT (:f(1) AS ?x) {}").expect(2, &["<http://e/f>"]);
}

#[test]
fn a_puzzling_answer_is_explained() {
    let sandbox = Sandbox::new()
        .turtle("a.ttl", ":a :born \"1999\" ; a :Painter . :Painter rdfs:subClassOf :Artist .")
        .file("b.ttl", "@prefix : <http://f/> . :a :b :c .");
    let query = |arguments: &str| sandbox.run(&format!("query a.ttl {arguments}"));
    query("-e 'SELECT * { ?s :born ?y FILTER(?y < 2000) }'")
        .expect(0, &["type error on every row", "?y is \"1999\""]);
    query("-e 'ASK { ?x a :Artsit }'").expect(1, &["the nearest name is <http://e/Artist>"]);
    assert!(!query("-e 'ASK { ?x a :Zebra }'").stderr.contains("nearest"));
    for text in ["ASK { ?x a :Artist }", "? :- :Artist(X)."] {
        query(&format!("b.ttl -e '{text}'"))
            .expect(0, &["to <http://e/> and to <http://f/>; the query uses <http://e/>"]);
    }
    assert_eq!(query("b.ttl -e 'PREFIX : <http://e/> ASK { ?x a :Artist }'").stderr, "");
    query("-e 'SELECT * { ?s ?p ?o }'").expect(0, &["--regime rhodf", "--regime simple"]);
    assert_eq!(query("-e 'SELECT * { ?s ?p ?o }' --regime rdfs").stderr, "");
}

#[test]
fn each_membership_property_has_its_axioms() {
    let query = "ASK { rdf:_5 a rdf:Property ; rdfs:subPropertyOf rdfs:member }";
    assert_eq!(rows(&n3(""), query, &Reasoner::new(Regime::Rdfs)).len(), 1);
    assert_eq!(rows(&n3(""), query, &Reasoner::new(Regime::RhoDf)).len(), 0);
    assert!(Store::new(Reasoner::new(Regime::Rdfs)).query(query).unwrap().holds().unwrap());
}

#[test]
fn results_keep_their_text() {
    let sandbox = Sandbox::new()
        .turtle("a.ttl", r#":a :p "x\ry" , "-0044-03-15"^^xsd:date , "-1+A1"^^xsd:date ."#);
    let query = |to: &str| {
        sandbox.run(&format!("query a.ttl --regime simple -e 'SELECT ?o {{ :a :p ?o }}' --to {to}"))
    };
    query("xml").expect(0, &["x&#13;y"]);
    query("csv").expect(0, &["\n-0044-03-15\r", "\n'-1+A1\r"]);
}

#[test]
fn a_long_query_needs_no_large_stack() {
    let long = |part: &str, joint: &str| vec![part; 1500].join(joint);
    let queries = [
        format!("ASK {{ FILTER({} > 0) }}", vec!["1"; 4900].join("+")),
        format!("ASK {{ FILTER({}) }}", long("true", "&&")),
        format!("ASK {{ {} }}", long("{}", "UNION")),
        format!("ASK {{ {} }}", long("OPTIONAL { ?s :p ?o }", " ")),
        format!("ASK {{ {} }}", long("MINUS { ?s :p ?o }", " ")),
        format!("ASK {{ :a {} :a }}", long(":p?", "/")),
        format!("ASK {{ :a ({})* :a }}", long(":p", "/")),
        format!("ASK {{ {}{} }}", "FILTER EXISTS { ".repeat(60), "}".repeat(60)),
        format!("ASK {{ {}{} }}", "OPTIONAL { ?s :p ?o ".repeat(60), "}".repeat(60)),
    ];
    let ask = move || {
        let mut store = Store::new(Reasoner::new(Regime::Simple));
        store.add(n3(":a :p :a .").into_graph(&mut Vec::new())).unwrap();
        for query in queries {
            assert!(store.query(&query).expect(&query[..30]).holds().unwrap(), "{}", &query[..30]);
        }
    };
    std::thread::Builder::new().stack_size(2 << 20).spawn(ask).unwrap().join().unwrap();
}

#[test]
fn an_inner_expression_sees_the_spelling_that_its_own_pattern_matched() {
    let data = n3(":a :count 5 . :b :price 5.00 .");
    let inner = "?s :count ?v FILTER(DATATYPE(?v) = xsd:integer)";
    for (pattern, expected) in [
        (format!(":b :price ?v MINUS {{ {inner} }}"), 0),
        (format!(":b :price ?v {{ {inner} }}"), 1),
        (format!("VALUES ?v {{ 5.0 }} {{ {inner} }}"), 1),
        (format!(":b :price ?v OPTIONAL {{ {{ {inner} }} }} FILTER(BOUND(?s))"), 1),
        (":b :price ?v { SELECT ?v (STR(?v) AS ?t) { ?s :count ?v } } FILTER(?t = '5')".into(), 1),
    ] {
        let query = format!("SELECT * {{ {pattern} }}");
        assert_eq!(rows(&data, &query, &Reasoner::new(Regime::Rdfs)).len(), expected, "{query}");
    }
}
