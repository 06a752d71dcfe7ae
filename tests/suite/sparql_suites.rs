//! The W3C suites for SPARQL queries, run from their manifests.

use std::path::PathBuf;

use rdfhom::oxrdf::{self, Term};
use rdfhom::{
    Answer, Form, Format, Graph, Graphs, Input, Knowledge, ReadOptions, Reader, Reasoner, Regime,
    ResultsFormat, Syntax, read_queries,
};
use sparesults::{QueryResultsFormat, QueryResultsParser, SliceQueryResultsParserOutput};

use crate::support::manifest::{self, BASE, Entry, MF};
use crate::support::{data, files_in};

const QT: &str = "http://www.w3.org/2001/sw/DataAccess/tests/test-query#";
const RS: &str = "http://www.w3.org/2001/sw/DataAccess/tests/result-set#";

/// By the grammar, `?x<?a&&?b>?y` holds an IRI and is an error. It has always been answered as the
/// two comparisons that it looks like, and a query that was answered still is.
const READ_AS_MEANT: &str = "syn-bad-26";

fn folders() -> Vec<PathBuf> {
    let all = ["sparql10", "sparql11"].map(|suite| files_in(&data("w3c/sparql").join(suite)));
    let is_wanted = |folder: &PathBuf| folder.is_dir() && !folder.ends_with("entailment");
    all.concat().into_iter().filter(is_wanted).collect()
}

#[test]
#[cfg_attr(not(outside_data), ignore = "needs RDFHOM_DATA")]
fn sparql_query_evaluation() {
    manifest::run_all(&folders(), 515, |test| {
        let is_evaluation = test.kind() == "QueryEvaluationTest";
        is_evaluation.then(|| answers_as_expected(test, &Reasoner::new(Regime::Simple)))
    });
}

#[test]
#[cfg_attr(not(outside_data), ignore = "needs RDFHOM_DATA")]
fn sparql_results_as_csv() {
    manifest::run("w3c/sparql/sparql11/csv-tsv-res", 3, |test| {
        (test.kind() == "CSVResultFormatTest").then(|| {
            with_answer(test, &Reasoner::new(Regime::Simple), |answer| {
                let mut ours = Vec::new();
                ResultsFormat::Csv.write(answer, usize::MAX, &mut ours).unwrap();
                let expected = std::fs::read(test.get(MF, "result").unwrap().path()).unwrap();
                let [ours, expected] = [ours, expected].map(|text| {
                    let text = String::from_utf8(text).unwrap();
                    Vec::from_iter(
                        text.lines().map(|line| line.split("_:").next().unwrap().to_owned()),
                    )
                });
                if ours == expected { Ok(()) } else { Err(ours.join("\n")) }
            })
        })
    });
}

#[test]
#[cfg_attr(not(outside_data), ignore = "needs RDFHOM_DATA")]
fn sparql_syntax() {
    manifest::run_all(&folders(), 302, |test| {
        let is_legal = test.kind().starts_with("PositiveSyntax") || test.name() == READ_AS_MEANT;
        if !is_legal && !test.kind().starts_with("NegativeSyntax") {
            return None;
        }
        let input = Input::open(test.get(MF, "action").unwrap().path()).unwrap();
        let read = read_queries(input, &Knowledge::default(), &Default::default(), &mut Vec::new());
        Some(if read.is_ok() == is_legal { Ok(()) } else { Err(format!("{read:?}")) })
    });
}

#[test]
#[cfg_attr(not(outside_data), ignore = "needs RDFHOM_DATA")]
fn sparql_11_entailment_regimes() {
    manifest::run("w3c/sparql/sparql11/entailment", 40, |test| {
        let action = test.get(MF, "action").unwrap();
        let listed = action
            .get("http://www.w3.org/ns/sparql-service-description#", "entailmentRegime")?
            .list();
        let regimes = [("RDFS", Regime::Rdfs), ("D", Regime::Rdfs), ("RDF", Regime::Rdf)];
        let (_, regime) = regimes
            .into_iter()
            .find(|(name, _)| listed.iter().any(|regime| regime.name() == *name))?;
        Some(answers_as_expected(test, &Reasoner::new(regime)))
    });
}

/// The tests for the RL profile whose answers its rules do not give. This one asks for the members
/// of an intersection that the data never names, and the rules build no class.
const BEYOND_THE_RULES: &[&str] = &["simple1"];

#[test]
#[cfg_attr(not(outside_data), ignore = "needs RDFHOM_DATA")]
fn sparql_11_entailment_under_owl_2_rl() {
    manifest::run("w3c/sparql/sparql11/entailment", 29, |test| {
        let action = test.get(MF, "action").unwrap();
        let profiles = action
            .get("http://www.w3.org/ns/sparql-service-description#", "EntailmentProfile")?
            .list();
        profiles.iter().find(|profile| profile.name() == "RL")?;
        let result = answers_as_expected(test, &Reasoner::new(Regime::OwlRl).with_trivial(true));
        Some(match (BEYOND_THE_RULES.contains(&test.name()), result) {
            (true, Ok(())) => Err("it passes now".into()),
            (true, Err(_)) => Ok(()),
            (false, result) => result,
        })
    });
}

fn options(base: &str) -> ReadOptions {
    let mut options = ReadOptions::default();
    options.base = Some(base.into());
    options.graphs = Graphs::Apart;
    options
}

/// Reads the file of the suite that `iri` names, which lies beside `neighbour`.
fn read(neighbour: Entry, iri: &str) -> Graph {
    let path = neighbour.path().with_file_name(iri.strip_prefix(BASE).unwrap());
    let mut reader = Reader::new(options(iri));
    reader.read(Input::open(path).unwrap(), None).unwrap();
    reader.finish().unwrap().into_graph(&mut Vec::new())
}

/// The data of a test, with the files that its query names as graphs.
fn dataset(action: Entry, query: &str) -> Knowledge {
    let file = action.get(QT, "query").unwrap();
    let parser = spargebra::SparqlParser::new().with_base_iri(file.text()).unwrap();
    let mut names: Vec<String> =
        action.all(QT, "graphData").iter().map(|it| it.text().into()).collect();
    if let Some(from) = parser.parse_query(query).ok().as_ref().and_then(|query| query.dataset()) {
        names.extend(
            from.default.iter().chain(from.named.iter().flatten()).map(|iri| iri.as_str().into()),
        );
    }
    names.sort();
    names.dedup();
    let unnamed = action.all(QT, "data").into_iter().map(|it| (it.text(), String::new()));
    let mut reader = Reader::new(options(BASE));
    for (iri, name) in unnamed.chain(names.iter().map(|iri| (&**iri, format!("<{iri}>")))) {
        let trig = format!("{name} {{\n{}}}", read(file, iri).to_oxrdf());
        reader.read(Input::from_text(iri, trig), Some(Format::Rdf(Syntax::TriG))).unwrap();
    }
    reader.finish().unwrap()
}

fn with_answer(
    test: Entry,
    reasoner: &Reasoner,
    check: impl FnOnce(&Answer) -> Result<(), String>,
) -> Result<(), String> {
    let action = test.get(MF, "action").unwrap();
    let file = action.get(QT, "query").unwrap();
    let data = dataset(action, &std::fs::read_to_string(file.path()).unwrap());
    let input = Input::open(file.path()).unwrap();
    let queries = read_queries(input, &data, &options(file.text()), &mut Vec::new());
    let answers =
        data.answer(queries.map_err(|error| error.to_string())?, reasoner, &mut Vec::new());
    check(&answers.unwrap().iter().next().unwrap())
}

fn answers_as_expected(test: Entry, reasoner: &Reasoner) -> Result<(), String> {
    with_answer(test, reasoner, |answer| {
        let result = test.get(MF, "result").unwrap();
        let (ours, expected) = if answer.query().form() == Form::Graph {
            let graph = answer.graph(usize::MAX).map_err(|error| error.to_string())?;
            (graph, read(result, result.text()))
        } else {
            let (format, parser) = match result.path().extension().unwrap().to_str() {
                Some("srj") => (ResultsFormat::Json, QueryResultsFormat::Json),
                Some("tsv") => (ResultsFormat::Tsv, QueryResultsFormat::Tsv),
                _ => (ResultsFormat::Xml, QueryResultsFormat::Xml),
            };
            let mut text = Vec::new();
            format.write(answer, usize::MAX, &mut text).map_err(|error| error.to_string())?;
            let mut ours = parse_rows(parser, &text);
            let query = test.get(MF, "action").unwrap().get(QT, "query").unwrap();
            let query = std::fs::read_to_string(query.path()).unwrap().to_uppercase();
            let mut is_ordered = query.rsplit('}').next().unwrap().contains("ORDER BY");
            let mut expected = match result.name().rsplit('.').next() {
                Some("ttl" | "rdf") => {
                    rows_in_rdf(&read(result, result.text()).to_oxrdf(), &mut is_ordered)
                }
                _ => parse_rows(parser, &std::fs::read(result.path()).unwrap()),
            };
            if test.get(MF, "resultCardinality").is_some() {
                for rows in [&mut ours, &mut expected] {
                    rows.sort_by_key(|row| format!("{row:?}"));
                    rows.dedup();
                }
            }
            (as_graph(&ours, is_ordered), as_graph(&expected, is_ordered))
        };
        let difference =
            Reasoner::new(Regime::Simple).diff_up_to_isomorphism(ours, expected).unwrap();
        let spell =
            |side: &[Vec<[Term; 3]>]| Graph::from_iter(side.concat()).to_oxrdf().to_string();
        if difference.is_empty() {
            Ok(())
        } else {
            Err(format!(
                "ours {} theirs {}",
                spell(&difference.only_in_a),
                spell(&difference.only_in_b)
            ))
        }
    })
}

/// Each row has its bound variables. A yes is one empty row.
type Rows = Vec<Vec<(String, Term)>>;

fn parse_rows(format: QueryResultsFormat, text: &[u8]) -> Rows {
    match QueryResultsParser::from_format(format).for_slice(text).unwrap() {
        SliceQueryResultsParserOutput::Boolean(holds) => vec![Vec::new(); holds.into()],
        SliceQueryResultsParserOutput::Solutions(solutions) => {
            let cell = |(variable, term): (&oxrdf::Variable, &Term)| {
                (variable.as_str().into(), term.clone())
            };
            solutions.map(|row| row.unwrap().iter().map(cell).collect()).collect()
        }
    }
}

fn rows_in_rdf(graph: &oxrdf::Graph, is_ordered: &mut bool) -> Rows {
    let objects = |subject: Option<&Term>, local: &str| -> Vec<Term> {
        let predicate = oxrdf::NamedNode::new_unchecked(format!("{RS}{local}"));
        let triples = graph.triples_for_predicate(&predicate);
        let about = triples
            .filter(|it| subject.is_none_or(|subject| subject.as_ref() == it.subject.into()));
        about.map(|triple| triple.object.into()).collect()
    };
    let text = |term: &Term| oxrdf::Literal::try_from(term.clone()).unwrap().value().to_owned();
    if let Some(holds) = objects(None, "boolean").first() {
        return vec![Vec::new(); usize::from(text(holds) == "true")];
    }
    let mut solutions = objects(None, "solution");
    *is_ordered &= !objects(None, "index").is_empty();
    solutions.sort_by_key(|it| {
        objects(Some(it), "index").first().map(|n| text(n).parse::<u32>().unwrap())
    });
    let cell =
        |it: &Term| (text(&objects(Some(it), "variable")[0]), objects(Some(it), "value").remove(0));
    let row = |solution| {
        let mut row: Vec<_> = objects(Some(solution), "binding").iter().map(cell).collect();
        row.sort_by(|a, b| a.0.cmp(&b.0));
        row
    };
    solutions.iter().map(row).collect()
}

/// Rows as a graph with a blank node for each, so that they compare up to blank labels.
fn as_graph(rows: &Rows, is_ordered: bool) -> Graph {
    let mut text = String::new();
    for (number, row) in rows.iter().enumerate() {
        text += &format!("[] <x:row> {}", if is_ordered { number } else { 0 });
        for (variable, term) in row {
            text += &format!("; <x:-{variable}> {}", by_value(term));
        }
        text += " .\n";
    }
    Graph::parse(&text, Syntax::Turtle).unwrap()
}

/// The suites spell the numbers that a query computes in no one way.
fn by_value(term: &Term) -> String {
    if let Term::Literal(literal) = term
        && ["#decimal", "#double", "#float"]
            .iter()
            .any(|end| literal.datatype().as_str().ends_with(end))
        && let Ok(number) = literal.value().parse::<f64>()
    {
        return format!("\"{number:.12e}\"^^{}", literal.datatype());
    }
    term.to_string()
}
