//! Queries in SPARQL, DLGP and CoGXML.

use std::collections::BTreeSet;

use fastrand::Rng;
use rdfhom::{
    Datatypes, Input, Knowledge, Reasoner, Regime, ResultsFormat, each_row, read_queries,
};
use sparesults::{
    QueryResultsFormat, QueryResultsParser, QueryResultsSerializer, SliceQueryResultsParserOutput,
};

use crate::support::{Sandbox, data, files_in, n3, parse, through, written};
use crate::translations::{RDFS_MINUS, random_triples};

pub(crate) type Rows = Vec<Vec<Option<String>>>;

pub(crate) fn answers(data: &Knowledge, query: &str, reasoner: &Reasoner) -> rdfhom::Answers {
    let queries =
        read_queries(Input::from_text("query", query), data, &Default::default(), &mut Vec::new())
            .expect(query);
    data.clone().answer(queries, reasoner, &mut Vec::new()).expect(query)
}

/// The rows of all queries in `query`, sorted.
pub(crate) fn rows(data: &Knowledge, query: &str, reasoner: &Reasoner) -> Rows {
    let mut rows = Rows::new();
    for answer in answers(data, query, reasoner).iter() {
        each_row(&answer, usize::MAX, |row| {
            rows.push(row.iter().map(|text| text.map(str::to_owned)).collect());
            Ok(())
        })
        .expect(query);
    }
    rows.sort();
    rows
}

#[test]
fn one_question_has_the_same_answers_in_every_language() {
    let rdfs = Reasoner::new(Regime::Rdfs);
    let atoms = [
        ("?X a :A", ":A(X)"),
        ("?Y a :B", ":B(Y)"),
        ("?X :p ?Y", ":p(X, Y)"),
        ("?Y :q ?Z", ":q(Y, Z)"),
        ("?Z :r :a", ":r(Z, :a)"),
    ];
    let forms: Vec<_> = RDFS_MINUS.iter().copied().filter(|form| !form.ends_with('O')).collect();
    let mut total = 0;
    for seed in 0..200 {
        let rng = &mut Rng::with_seed(seed);
        let data = n3(&random_triples(rng, 26, &forms).replace("_:", ":"));
        let (sparql, dlgp): (Vec<_>, Vec<_>) =
            [atoms[2]].into_iter().chain(atoms.into_iter().filter(|_| rng.u8(..3) == 0)).unzip();
        let expected =
            rows(&data, &format!("SELECT DISTINCT ?Y {{ {} }}", sparql.join(" . ")), &rdfs);
        let dlgp = format!("@prefix : <http://e/> ?(Y) :- {}.", dlgp.join(", "));
        let cogxml = written(&parse("q.dlgp", &dlgp), "cogxml", &Default::default());
        for data in [
            through(&data, "cogxml", &Default::default()),
            through(&data, "dlgp", &Default::default()),
            data,
        ] {
            assert_eq!(rows(&data, &dlgp, &rdfs), expected, "{seed}");
            assert_eq!(rows(&data, &cogxml, &rdfs), expected, "{seed}");
        }
        total += expected.len();
    }
    assert!(total > 200, "{total}");
}

#[test]
fn literals_match_by_value_and_keep_their_spelling() {
    let (data, rdfs) = (n3(":a :p 010 . :b :q 10.0 . :c :q 11 ."), Reasoner::new(Regime::Rdfs));
    for query in [
        "SELECT ?v { :a :p ?v . :b :q ?v }",
        "SELECT ?v { :a :p ?v , 10 FILTER (?v > 1) }",
        "?(V) :- :p(:a, V), :q(X, V).",
    ] {
        assert_eq!(
            rows(&data, query, &rdfs),
            [[Some("\"010\"^^<http://www.w3.org/2001/XMLSchema#integer>".to_owned())]],
            "{query}"
        );
        assert_eq!(
            rows(&data, query, &rdfs.clone().with_datatypes(Datatypes::NONE)),
            Rows::new(),
            "{query}"
        );
    }
}

#[test]
fn the_plain_path_writes_the_tsv_of_sparesults() {
    let data = n3(r#":a :p "x y" , "t\tab" , "é"@fr , 1 , 1.50 , "1"^^:t , _:b ."#);
    let answers = answers(&data, "SELECT ?s ?none ?o { ?s :p ?o }", &Reasoner::new(Regime::Simple));
    let [tsv, json] = [ResultsFormat::Tsv, ResultsFormat::Json].map(|format| {
        let mut bytes = Vec::new();
        assert_eq!(
            format.write(&answers.iter().next().unwrap(), usize::MAX, &mut bytes).unwrap(),
            7
        );
        bytes
    });
    let Ok(SliceQueryResultsParserOutput::Solutions(solutions)) =
        QueryResultsParser::from_format(QueryResultsFormat::Json).for_slice(&json)
    else {
        panic!()
    };
    let serializer = QueryResultsSerializer::from_format(QueryResultsFormat::Tsv);
    let mut serializer = serializer
        .serialize_solutions_to_writer(Vec::new(), solutions.variables().to_vec())
        .unwrap();
    solutions.for_each(|solution| serializer.serialize(&solution.unwrap()).unwrap());
    assert_eq!(String::from_utf8(tsv), String::from_utf8(serializer.finish().unwrap()));
}

#[test]
fn the_command_reports_as_the_contract_says() {
    let sandbox = Sandbox::new()
        .turtle("a.ttl", r#":a :knows :b ; :note "=1+1" , -5 , "\u001B[2J" . :b :knows :c ."#);
    let query = |arguments: &str| sandbox.run(&format!("query a.ttl {arguments}"));
    query("-e 'ASK { :a :knows :c }'").expect(1, &["false"]);
    query("-e 'ASK { :a :knows+ :c }'").expect(0, &["true"]);
    query("-e 'SELECT * { ?x :knwos ?y }'")
        .expect(0, &["never mentions <http://e/knwos>; the nearest name is <http://e/knows>"]);
    assert_eq!(query("-e '?(X) :- :knows(X, Y).' --count").stdout, "2\n");
    assert_eq!(query("-e '?(X) :- :knows(X, Y).' --limit 1").lines().len(), 2);
    query("-e 'SELECT * {\n ?x :knows }'").expect(2, &["-e:2:"]);
    query("-e '?(X) :-\n :knows(X Y).'").expect(2, &["-e:2:11: expected"]);
    query("-e 'SELECT * { SERVICE <http://e/> { ?s ?p ?o } }'").expect(2, &["SERVICE is refused"]);
    query("-e 'CONSTRUCT { ?y :of [] } { :a :knows ?y }' --to ttl").expect(0, &[":b :of []"]);
    query("-e 'SELECT * { :a :knows ?y }' --stats")
        .expect(0, &[r#""phase":"query","name":"-e","rows":1"#]);
    let notes = "-e 'SELECT ?n { :a :note ?n }'";
    query(&format!("{notes} --to csv")).expect(0, &["\n'=1+1\r", "\n-5\r"]);
    query(&format!("{notes} --to csv --no-csv-guard")).expect(0, &["\n=1+1\r"]);
    assert!(!query(&format!("{notes} --to table")).stdout.contains('\x1B'));
    assert_eq!(query(&format!("{notes} --json")).json()["queries"][0]["count"], 3);
}

#[test]
#[cfg_attr(not(outside_data), ignore = "needs RDFHOM_DATA")]
fn the_lubm_queries_give_the_known_rows() {
    let [ontology, department] = ["univ-bench.nt", "department.nt"]
        .map(|name| std::fs::read_to_string(data("lubm").join(name)).unwrap());
    let university = |u| {
        department
            .replace("University0.", &format!("University{u}."))
            .replace("\"University0\"", &format!("\"University{u}\""))
    };
    let departments = (0..10).map(university).flat_map(|text| {
        (0..15).map(move |d| text.replace("Department0", &format!("Department{d}")))
    });
    let sandbox = Sandbox::new()
        .file("lubm.nt", [ontology].into_iter().chain(departments).collect::<String>())
        .copy("q", &data("lubm/queries"));
    let queries: BTreeSet<_> = files_in(&sandbox.path("q"))
        .iter()
        .map(|path| format!("-q q/{} ", path.file_name().unwrap().display()))
        .collect();
    let queries = String::from_iter(queries);
    for (regime, expected) in [
        ("rdfs", "4 75 6 34 719 79800 59 7980 750 0 0 0 0 79800"),
        ("owl-rl", "4 75 6 34 719 101700 67 10170 1950 4 150 15 15 79800"),
    ] {
        let counts = sandbox
            .run(&format!("query lubm.nt --regime {regime} --count {queries}"))
            .expect(0, &[])
            .stdout;
        assert_eq!(counts.split_whitespace().collect::<Vec<_>>().join(" "), expected);
    }
}
