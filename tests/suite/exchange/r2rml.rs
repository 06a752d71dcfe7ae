//! R2RML: its test cases, its errors, and its meeting with shapes.

use std::fs;

use rdfhom::oxrdf::dataset::CanonicalizationAlgorithm;
use rdfhom::oxrdf::{Dataset, Graph, NamedNodeRef, NamedOrBlankNodeRef, TermRef};

use super::{mapped, on_server, one_column, r2rml, values, with_sqlite};
use crate::support::{Sandbox, data};

/// The first needs SQL's rule on the case of names, and the second the padding of `CHAR(15)`.
const BEYOND_SQLITE: [&str; 2] = ["R2RMLTC0002f", "R2RMLTC0018a"];

fn canonical(text: &str) -> Dataset {
    let mut dataset: Dataset =
        oxttl::NQuadsParser::new().for_slice(text).map(Result::unwrap).collect();
    dataset.canonicalize(CanonicalizationAlgorithm::Unstable);
    dataset
}

/// Runs every case, and returns those that fail. `load` makes a source of a script with this name.
fn failing_cases(load: impl Fn(&Sandbox, &str) -> String) -> Vec<String> {
    let text = fs::read(data("r2rml/manifest.ttl")).unwrap();
    let manifest: Graph = oxttl::TurtleParser::new().for_slice(&text).map(Result::unwrap).collect();
    let property = |name: &str| format!("http://purl.org/NET/rdb2rdf-test#{name}");
    let get = |subject: NamedOrBlankNodeRef, name: &str| {
        manifest.object_for_subject_predicate(subject, NamedNodeRef::new_unchecked(&property(name)))
    };
    let text = |subject: NamedOrBlankNodeRef, name: &str| match get(subject, name) {
        Some(TermRef::Literal(literal)) => literal.value(),
        other => panic!("{subject} has {other:?} as its {name}"),
    };
    let mapping = property("mappingDocument");
    let cases = manifest.triples_for_predicate(NamedNodeRef::new_unchecked(&mapping));
    let cases = Vec::from_iter(cases.map(|triple| triple.subject));
    assert_eq!(cases.len(), 62);
    let mut failures = Vec::new();
    for case in cases {
        let name = case.to_string().rsplit('#').next().unwrap().trim_end_matches('>').to_owned();
        let file = |property| data(&format!("r2rml/{name}/{}", text(case, property)));
        let Some(TermRef::NamedNode(database)) = get(case, "database") else {
            panic!("{name} has no database")
        };
        let sandbox = Sandbox::new().copy("m.ttl", &file("mappingDocument"));
        let source = load(&sandbox, text(database.into(), "sqlScriptFile"));
        let expected = (text(case, "hasExpectedOutput") == "true")
            .then(|| canonical(&fs::read_to_string(file("output")).unwrap()));
        // Sorting takes the path that holds all rows.
        let passes = ["", "--sort"].iter().all(|options| {
            let run = mapped(&sandbox, &format!("'{source}' {options}"));
            match &expected {
                Some(expected) => {
                    run.code == 0
                        && canonical(&run.stdout) == *expected
                        && run.lines().len() == expected.len()
                }
                None => run.code == 2 && run.stdout.is_empty(),
            }
        });
        failures.extend((!passes).then_some(name));
    }
    failures.sort();
    failures
}

fn script(name: &str) -> String {
    fs::read_to_string(data(&format!("r2rml/databases/{name}"))).unwrap()
}

#[test]
#[cfg_attr(
    not(all(outside_data, postgres_server)),
    ignore = "needs RDFHOM_DATA and RDFHOM_POSTGRES"
)]
fn the_w3c_cases_pass_on_postgresql() {
    let load = |_: &Sandbox, name: &str| {
        on_server("w3c", &script(&name.replace("d016", "d016-postgresql")))
    };
    assert_eq!(failing_cases(load), [""; 0]);
}

#[test]
#[cfg_attr(not(outside_data), ignore = "needs RDFHOM_DATA")]
fn the_w3c_cases_pass_on_sqlite() {
    let load = |sandbox: &Sandbox, name: &str| {
        let sql = script(name).replace(" cascade", "").replace(" CASCADE", "");
        rusqlite::Connection::open(sandbox.path("db")).unwrap().execute_batch(&sql).unwrap();
        "db".into()
    };
    assert_eq!(failing_cases(load), BEYOND_SQLITE);
}

const SHOP: &str = "CREATE TABLE maker (id INTEGER PRIMARY KEY, name TEXT);
    CREATE TABLE item (id INTEGER PRIMARY KEY, title TEXT, maker INTEGER);
    INSERT INTO maker VALUES (1, 'Ada'), (2, NULL); INSERT INTO item VALUES (10, 'Lamp', 1), (11, 'Lamp', 2), (12, 'Mat', 9);";
const SHOP_MAPPING: &str = "
    :items rr:logicalTable [ rr:tableName 'item' ] ; rr:subjectMap [ rr:template 'http://e/item/{id}' ; rr:class :Item ] ;
        rr:predicateObjectMap [ rr:predicate :title ; rr:objectMap [ rr:column 'title' ; rr:language 'en' ] ] ,
        [ rr:predicate :by ; rr:objectMap [ rr:parentTriplesMap :makers ; rr:joinCondition [ rr:child 'maker' ; rr:parent 'id' ] ] ] .
    :makers rr:logicalTable [ rr:tableName 'maker' ] ; rr:subjectMap [ rr:template 'http://e/maker/{id}' ; rr:class :Maker ] ;
        rr:predicateObjectMap [ rr:predicate :name ; rr:objectMap [ rr:column 'name' ] ] .";

fn shop(old: &str, new: &str) -> Sandbox {
    let shapes =
        "PREFIX : <http://e/> :Item { :title LITERAL ; :by @:Maker } :Maker { :name LITERAL }";
    with_sqlite(r2rml(&SHOP_MAPPING.replacen(old, new, 1)), SHOP).file("s.shex", shapes)
}

#[test]
fn a_class_that_names_a_shape_gives_it() {
    let blank = ("'http://e/maker/{id}'", "'{id}' ; rr:termType rr:BlankNode");
    for (old, new) in [("", ""), blank, ("rr:class :Item", "rr:class :Item ; rr:graph :g")] {
        let sandbox = shop(old, new);
        mapped(&sandbox, "db --shapes s.shex --typing map")
            .expect(0, &["2 null literals and 1 blank node"]);
        assert_eq!(sandbox.read("map").lines().count(), 6);
        mapped(&sandbox, "db --shapes s.shex --check").expect(0, &["consistent"]);
    }
    let by_title = shop("item/{id}", "item/{title}");
    mapped(&by_title, "db --shapes s.shex")
        .expect(1, &["two values of :by", "items at m.ttl:4", "row 2 of item"]);
    mapped(&by_title, "db --shapes s.shex --check").expect(1, &["inconsistent"]);
    mapped(&by_title, "db --check").expect(0, &["consistent"]);
    let query = shop("rr:tableName 'item'", "rr:sqlQuery 'SELECT * FROM item'");
    mapped(&query, "db --shapes s.shex --check").expect(3, &["unknown", "m.ttl:4 is SQL"]);
    let open = shop("rr:predicate :title", "rr:predicateMap [ rr:template 'http://e/{title}' ]");
    mapped(&open, "db --shapes s.shex --check").expect(3, &["predicate from the rows"]);
}

#[test]
fn a_faulty_mapping_is_refused_with_its_line() {
    for (old, new, message) in [
        ("'item'", "'items'", "m.ttl:4:1: there is no table items; there are \"item\", \"maker\""),
        ("rr:column 'title'", "rr:colum 'title'", "m.ttl:5:1: R2RML has no property rr:colum"),
        ("'name'", "'nme'", "m.ttl:8:1: maker has no column nme"),
        ("{id}", "{id", "never closed"),
        ("'en'", "'en' ; rr:datatype xsd:string", "exclude each other"),
        ("'en'", "'e n'", "no language tag"),
        ("rr:parentTriplesMap :makers", "rr:parentTriplesMap :others", "is no triples map"),
        ("rr:joinCondition [ rr:child 'maker' ; rr:parent 'id' ]", "", "needs an rr:joinCondition"),
        ("rr:class :Item", "rr:class 'Item'", "expected an IRI"),
        ("rr:predicate :name ;", "", "needs a predicate"),
        (":Maker ] ;", ":Maker ;", "m.ttl:8:"),
        ("rr:logicalTable", "<http://w3id.org/rml/logicalSource>", "this is RML"),
    ] {
        mapped(&shop(old, new), "db").expect(2, &[message]);
    }
}

#[test]
fn a_value_that_is_no_absolute_iri_follows_the_base() {
    let sandbox = one_column("rr:termType rr:IRI").file("t.csv", "id,v\n1,a/../b\n");
    mapped(&sandbox, "t.csv").expect(2, &["no absolute IRI"]);
    assert_eq!(values(mapped(&sandbox, "t.csv --base http://b/x")), ["<http://b/xa/../b"]);
}

#[test]
fn graphs_share_no_blank_node_and_are_written_as_quads() {
    let sandbox = r2rml(
        ":m rr:logicalTable [ rr:tableName 't' ] ; rr:subjectMap [ rr:column 'id' ; rr:termType rr:BlankNode ;
        rr:class :S ; rr:graph rr:defaultGraph ; rr:graphMap [ rr:template 'urn:{v}' ] ] .",
    )
    .file("t.csv", "id,v\na b,1\na b,2\na b,\n");
    let dataset = canonical(&mapped(&sandbox, "t.csv").expect(0, &["<urn:2> ."]).stdout);
    assert_eq!(
        std::collections::HashSet::<_>::from_iter(dataset.iter().map(|quad| quad.subject)).len(),
        3
    );
    assert!(!mapped(&sandbox, "t.csv --to nt").expect(0, &["merged"]).stdout.contains("urn:"));
}

/// A random triples map over the tables of [`random_tables`].
fn random_map(rng: &mut fastrand::Rng, number: usize) -> String {
    let mut pick =
        |choices: &str| rng.choice(Vec::from_iter(choices.split('|'))).unwrap().to_owned();
    let templates = "rr:template 'urn:{k}'|rr:template 'urn:{a}'|rr:template 'urn:x/{k}/{b}'|rr:template 'urn:{a}{b}'";
    let nodes = format!("{templates}|rr:constant <urn:1>|rr:column 'k' ; rr:termType rr:BlankNode");
    let objects = format!(
        "{nodes}|rr:column 'b'|rr:column 'c'|rr:column 'a' ; rr:language 'en'|rr:constant 1|JOIN|JOIN|JOIN"
    );
    let graphs = "||||rr:graph :g, rr:defaultGraph|rr:graphMap [ rr:template 'urn:{a}' ]";
    let mut map = format!(
        ":m{number} rr:logicalTable [ rr:tableName '{}' ] ; rr:subjectMap [ {} ; {} ]",
        pick("t|u"),
        pick(&nodes),
        pick("|rr:class :C")
    );
    for _ in 0..2 {
        let mut condition =
            || format!("[ rr:child '{}' ; rr:parent '{}' ]", pick("k|a|b|c"), pick("k|a|b|c"));
        let conditions = format!("{0}|{0}|{0}, {1}", condition(), condition());
        let join = format!(
            "rr:parentTriplesMap :m{} ; rr:joinCondition {}",
            pick("0|1"),
            pick(&conditions)
        );
        map += &format!(
            "; rr:predicateObjectMap [ rr:predicateMap [ {} ] ; rr:objectMap [ {} ] ; {} ]",
            pick(
                "rr:constant <urn:p1>|rr:constant <urn:p2>|rr:constant :q|rr:constant :r|rr:template 'urn:p{a}'"
            ),
            pick(&objects).replace("JOIN", &join),
            pick(graphs)
        );
    }
    map + " .\n"
}

fn random_tables(rng: &mut fastrand::Rng) -> String {
    let mut sql = "CREATE TABLE t (k INTEGER PRIMARY KEY, a TEXT, b REAL, c NUM); CREATE TABLE u (k INT, a INT, b TEXT, c UNIQUE);".to_owned();
    for table in ["t", "u"] {
        for _ in 0..rng.usize(..9) {
            let mut value = || {
                rng.choice(["NULL", "1", "2", "1.0", "2.5", "'1'", "'12'", "'a \"b\"'"]).unwrap()
            };
            let row = [value(), value(), value()].join(", ");
            sql += &format!("INSERT OR IGNORE INTO {table} VALUES ({}, {row});", rng.u8(..6));
        }
    }
    sql
}

#[test]
fn the_stream_has_each_triple_of_the_solution_once() {
    use rdfhom::exchange::{Database, MappingOptions, Outcome, Setting};

    let mut total = 0;
    for seed in 0..400 {
        let rng = &mut fastrand::Rng::with_seed(seed);
        let sandbox = with_sqlite(
            r2rml(&(random_map(rng, 0) + &random_map(rng, 1))),
            &format!("BEGIN; {} COMMIT", random_tables(rng)),
        );
        let mut database = Database::open(sandbox.path("db"), None).unwrap();
        let mapping = rdfhom::Input::open(sandbox.path("m.ttl")).unwrap();
        let setting =
            Setting::read(&mut database, mapping, None, &MappingOptions::default()).unwrap();
        let Outcome::Solved(solution) = setting.solve(&mut database, &mut Vec::new()).unwrap()
        else {
            panic!("seed {seed}")
        };
        let mut expected = Vec::from_iter(solution.graph.quads().map(|quad| format!("{quad} .")));
        let (mut text, pool) =
            (Vec::new(), rayon::ThreadPoolBuilder::new().num_threads(1 + seed as usize % 2));
        let write =
            || setting.stream().unwrap().write(&mut database, &mut text, &mut Vec::new()).unwrap();
        let streamed = pool.build().unwrap().install(write);
        let mut lines = Vec::from_iter(std::str::from_utf8(&text).unwrap().lines());
        lines.sort_unstable();
        expected.sort_unstable();
        assert_eq!(lines, expected, "seed {seed}");
        assert_eq!(streamed.count, lines.len() as u64);
        total += lines.len();
    }
    assert!(total > 3000, "{total}");
}

#[test]
fn a_large_stream_drops_its_repeats_and_a_late_error_leaves_the_output() {
    let rows = String::from_iter((0..120_000).map(|n| format!("{0},urn:v{0}\n", n % 50_000)));
    let sandbox = one_column("rr:termType rr:IRI").file("t.csv", format!("id,v\n{rows}"));
    assert_eq!(mapped(&sandbox, "t.csv -o out.nt --json").expect(0, &[]).json()["count"], 100_000);
    let written = sandbox.read("out.nt");
    assert_eq!(
        (written.lines().count(), &written),
        (100_000, &mapped(&sandbox, "t.csv --threads 1").stdout)
    );
    let sandbox = sandbox.file("t.csv", format!("id,v\n{rows}1,<\n"));
    mapped(&sandbox, "t.csv -o out.nt").expect(2, &["row 120002 of t"]);
    assert_eq!(sandbox.read("out.nt"), written);
}
