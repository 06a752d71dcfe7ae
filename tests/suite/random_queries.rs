//! Seeded queries over the whole algebra, held equal to spareval.

use fastrand::Rng;
use rdfhom::oxrdf::Dataset;
use rdfhom::{Graph, Graphs, Knowledge, Reasoner, Regime};

use crate::queries::{Rows, rows};
use crate::support::{PREFIXES, parse};

/// Fills each `%` and the letter after it with a random phrase of that kind.
fn expand(rng: &mut Rng, template: &str, depth: u32) -> String {
    let mut parts = template.split('%');
    let mut text = parts.next().unwrap().to_owned();
    for part in parts {
        let (leaves, branches) = phrases(&part[..1]);
        let choices =
            if depth == 0 || branches.is_empty() || rng.u8(..4) == 0 { leaves } else { branches };
        let phrase = choices[rng.usize(..choices.len())];
        text += &expand(rng, phrase, depth.saturating_sub(1));
        text += &part[1..];
    }
    text
}

/// The phrases that end the nesting, and those that go on.
fn phrases(kind: &str) -> (&'static [&'static str], &'static [&'static str]) {
    match kind {
        "v" => (&["?a", "?b", "?c"], &[]),
        "n" => (&[":a", ":b", ":c", ":d"], &[]),
        "p" => (&[":p", ":q"], &[]),
        "o" => (&["%n", "%n", "%n", "1", "2", "'x'", "'y'@en"], &[]),
        "t" => (
            &["%v %p %v .", "%v %p %v .", "%v %p %o .", "%n %p %v .", "%v ?d %v .", "%v %p [] ."],
            &[],
        ),
        "r" => (&["%p"], &["(%r)*", "(%r)+", "(%r)?", "(%r/%r)", "(^%r)", "!%p"]),
        "e" => (
            &[
                "BOUND(%v)",
                "%v = %v",
                "%v != %o",
                "isIRI(%v)",
                "%v + 1 > 2",
                "sameTerm(%v, %v)",
                "LANG(%v) = ''",
                "REGEX(STR(%v), '[ax]$')",
            ],
            &[
                "(%e && %e)",
                "(%e || %e)",
                "!(%e)",
                "IF(%e, %e, %e)",
                "EXISTS { %t }",
                "NOT EXISTS { %t %t }",
                "EXISTS { %t FILTER(%e) }",
            ],
        ),
        "g" => (
            &[
                "%t",
                "%t %t",
                "%t",
                "VALUES (?a ?b) { (%n UNDEF) (%n %o) (UNDEF %o) }",
                "{ SELECT DISTINCT ?a ?b { ?a %r ?b } }",
            ],
            &[
                "%g %g",
                "{ %g } { %g }",
                "%g OPTIONAL { %g }",
                "%g OPTIONAL { %g FILTER(%e) }",
                "{ %g } UNION { %g }",
                "%g MINUS { %g }",
                "{ %g FILTER(%e) }",
                "%g FILTER(%e)",
                "{ SELECT ?a ?c { %g } }",
                "{ SELECT DISTINCT ?b { %g } }",
                "{ SELECT ?a (COUNT(?c) AS ?b) { %g } GROUP BY ?a }",
                "{ SELECT ?a (COALESCE(%v, %o) AS ?e) { %t } }",
                "GRAPH :g { %t OPTIONAL { %t } }",
                "GRAPH ?g { %t %t }",
                "GRAPH %v { %t }",
            ],
        ),
        _ => panic!("%{kind}"),
    }
}

fn spareval_rows(dataset: &Dataset, query: &str) -> Rows {
    let parser = spargebra::SparqlParser::new().with_prefix("", "http://e/").unwrap();
    let query = parser.parse_query(query).expect(query);
    // Its optimizer moves some filters out of their scope.
    let evaluator = spareval::QueryEvaluator::new().without_optimizations();
    let spell = |row: spareval::QuerySolution| {
        row.values().iter().map(|term| term.as_ref().map(ToString::to_string)).collect()
    };
    let mut rows: Rows = match evaluator.prepare(&query).execute(dataset).unwrap() {
        spareval::QueryResults::Solutions(rows) => rows.map(|row| spell(row.unwrap())).collect(),
        spareval::QueryResults::Boolean(holds) => vec![Vec::new(); holds.into()],
        spareval::QueryResults::Graph(_) => panic!("{query}"),
    };
    rows.sort();
    rows
}

#[test]
fn random_queries_equal_spareval() {
    let forms = [
        "SELECT ?a ?b ?c ?d ?e ?g { %g }",
        "SELECT ?a ?b ?c ?d ?e ?g { %g }",
        "SELECT DISTINCT ?a { %g }",
        "ASK { %g }",
        "SELECT (COUNT(*) AS ?n) (COUNT(DISTINCT ?b) AS ?m) { %g }",
        "SELECT ?a { %g FILTER(isIRI(?a)) } ORDER BY DESC(?a) OFFSET 1 LIMIT 3",
    ];
    let seeds = std::env::var("RDFHOM_SEEDS").map_or(4000, |seeds| seeds.parse().unwrap());
    let mut total = 0;
    for seed in 0..seeds {
        let rng = &mut Rng::with_seed(seed);
        let triples = "%n %p %o . ".repeat(rng.usize(2..12));
        let trig =
            expand(rng, &format!("{triples} {triples} :g {{ {triples} }} :a {{ {triples} }}"), 0);
        let graph = parse("data.trig", &format!("{PREFIXES}{trig}")).into_graph(&mut Vec::new());
        let dataset: Dataset = graph.quads().collect();
        let data = Knowledge::from(Graph::with_graphs(graph, Graphs::Apart));
        let query = expand(rng, forms[seed as usize % forms.len()], 3);
        let ours = rows(&data, &query, &Reasoner::new(Regime::Simple));
        assert_eq!(ours, spareval_rows(&dataset, &query), "{seed}: {query} on {trig}");
        total += ours.len();
    }
    assert!(total > 5000, "{total}");
}
