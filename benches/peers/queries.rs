//! `query` beside Oxigraph and sparq.

use std::fs::{self, File};
use std::io;

use crate::harness::{Bench, Measure, agree, peer, rdfhom, script};
use crate::university::{self, NAMESPACE};

/// Fourteen queries of the kinds that LUBM has: look-ups, stars, triangles and long lists.
const QUERIES: [&str; 14] = [
    "?x a :Postgraduate ; :attends s:module60",
    "?x a :Postgraduate ; :belongsTo ?z ; :bachelorFrom ?y . ?y a :University . ?z a :School ; :partOf ?y",
    "?x a :Paper ; :author s:academic1",
    "?x a :Professor ; :employedBy s: ; :name ?n ; :email ?e ; :phone ?p",
    "?x a :Person ; :belongsTo s:",
    "?x a :Student",
    "?x a :Student ; :attends ?y . ?y a :Module . s:academic2 :teaches ?y",
    "?x a :Student ; :belongsTo ?y ; :email ?z . ?y a :School ; :partOf <http://www.university0.example.org>",
    "?x a :Student ; :supervisor ?y ; :attends ?z . ?y a :Academic ; :teaches ?z . ?z a :Module",
    "?x a :Student ; :attends s:module60",
    "?x a :Laboratory ; :partOf <http://www.university0.example.org>",
    "?x a :Chair ; :employedBy ?y . ?y a :School ; :partOf <http://www.university0.example.org>",
    "?x a :Person ; :graduateOf <http://www.university0.example.org>",
    "?x a :Undergraduate",
];

pub(crate) fn against_oxigraph(bench: &Bench) -> io::Result<()> {
    let mut files = Vec::new();
    for (pattern, number) in QUERIES.iter().zip(1..) {
        files.push(format!("q{number}.rq"));
        let prefixes = format!(
            "PREFIX : <{NAMESPACE}> PREFIX s: <http://www.school0.university0.example.org/>"
        );
        fs::write(bench.path(&files[number - 1]), format!("{prefixes} SELECT * {{ {pattern} }}"))?;
    }
    race(bench, "14 queries on 1.3 million triples", &university::generate(bench, 10)?, &files)?;

    // LUBM itself is not ours to generate, so its files come from the caller.
    let Some((data, folder)) = peer("RDFHOM_LUBM").zip(peer("RDFHOM_DATA")) else { return Ok(()) };
    let queries = fs::read_dir(folder.join("lubm/queries"))?
        .map(|entry| Ok(entry?.path().display().to_string()));
    race(
        bench,
        "the 14 LUBM queries",
        &data.display().to_string(),
        &queries.collect::<io::Result<Vec<_>>>()?,
    )
}

/// Queries on LUBM that go beyond plain patterns.
const BEYOND_PATTERNS: [(&str, &str); 14] = [
    (
        "a string filter",
        "SELECT * { ?x :emailAddress ?e FILTER(CONTAINS(?e, 'Student12') && STRENDS(?e, '3.edu')) }",
    ),
    (
        "a regular expression",
        "SELECT * { ?x a :Publication ; :name ?n FILTER(REGEX(?n, '^publication1[0-9]$', 'i')) }",
    ),
    (
        "a numeric filter",
        "SELECT * { ?x a :Course ; :name ?n FILTER(xsd:integer(STRAFTER(?n, 'Course')) * 2 > 90) }",
    ),
    ("`OPTIONAL`", "SELECT * { ?x a :Student OPTIONAL { ?x :advisor ?a . ?a :name ?n } }"),
    (
        "`UNION`",
        "SELECT * { { ?x :teacherOf ?c } UNION { ?x :teachingAssistantOf ?c } ?c :name ?n }",
    ),
    ("`MINUS`", "SELECT * { ?x a :Student MINUS { ?x :advisor ?a } }"),
    (
        "`NOT EXISTS`",
        "SELECT * { ?x a :GraduateStudent FILTER NOT EXISTS { ?p :publicationAuthor ?x } }",
    ),
    (
        "`NOT EXISTS` with a join",
        "SELECT * { ?x :advisor ?a FILTER NOT EXISTS { ?a :teacherOf ?c . ?x :takesCourse ?c } }",
    ),
    (
        "groups",
        "SELECT ?c (COUNT(?x) AS ?n) { ?x :takesCourse ?c } GROUP BY ?c HAVING(COUNT(?x) > 20)",
    ),
    ("a count of each predicate", "SELECT ?p (COUNT(*) AS ?n) { ?s ?p ?o } GROUP BY ?p"),
    ("`ORDER BY` with `LIMIT`", "SELECT * { ?x :emailAddress ?e } ORDER BY DESC(?e) LIMIT 20"),
    (
        "`DISTINCT`",
        "SELECT DISTINCT ?d ?t { ?x :memberOf ?d ; :takesCourse ?c . ?t :teacherOf ?c }",
    ),
    ("a path with `+`", "SELECT * { ?x :subOrganizationOf+ ?y }"),
    (
        "a path with sequences, alternatives and `*`",
        "SELECT * { ?x (:advisor|^:publicationAuthor)/:worksFor/:subOrganizationOf* ?u }",
    ),
];

pub(crate) fn beyond_patterns(bench: &Bench) -> io::Result<()> {
    let Some(data) = peer("RDFHOM_LUBM") else { return Ok(()) };
    let mut files = Vec::new();
    for ((_, query), number) in BEYOND_PATTERNS.iter().zip(1..) {
        let prefixes = "PREFIX : <http://swat.cse.lehigh.edu/onto/univ-bench.owl#> \
            PREFIX xsd: <http://www.w3.org/2001/XMLSchema#>";
        files.push(format!("b{number}.rq"));
        fs::write(bench.path(&files[number - 1]), format!("{prefixes} {query}"))?;
    }
    close(bench, &data.display().to_string())?;
    let (mut our_times, mut their_times) = (Vec::new(), Vec::new());
    for (number, (name, _)) in BEYOND_PATTERNS.iter().enumerate() {
        let (run, rows) = ours(bench, &files[number..=number])?;
        let mut finished = Vec::new();
        for peer in ["Oxigraph", "sparq"] {
            for (seconds, their_rows) in theirs(bench, peer, &files[number..=number])? {
                agree(rows, their_rows)?;
                finished.push((seconds, peer));
            }
        }
        let work = format!("{name}: {rows} rows");
        // A query that no peer finishes does not count for the mean.
        match finished.into_iter().min_by(|a, b| a.0.total_cmp(&b.0)) {
            Some((seconds, peer)) => {
                bench.row(&work, &run, peer, Some(seconds))?;
                our_times.push(run.seconds);
                their_times.push(seconds);
            }
            None => bench.row(&work, &run, "no peer finished", None)?,
        }
    }
    let mean = |times: &[f64]| {
        (times.iter().map(|time| time.ln()).sum::<f64>() / times.len() as f64).exp()
    };
    let ours_in_all = Measure { seconds: mean(&our_times), ..Measure::default() };
    bench.row(
        "their geometric mean",
        &ours_in_all,
        "the faster of the two",
        Some(mean(&their_times)),
    )?;

    let Some(larger) = peer("RDFHOM_LUBM_100") else { return Ok(()) };
    let (small, _) = ours(bench, &files)?;
    close(bench, &larger.display().to_string())?;
    bench.row("all of them on LUBM-100", &ours(bench, &files)?.0, "LUBM-10", Some(small.seconds))
}

fn race(bench: &Bench, work: &str, data: &str, queries: &[String]) -> io::Result<()> {
    close(bench, data)?;
    let (run, rows) = ours(bench, queries)?;
    let mut seconds = None;
    let figures = theirs(bench, "Oxigraph", queries)?;
    if figures.len() == queries.len() {
        agree(rows, figures.iter().map(|(_, rows)| rows).sum())?;
        seconds = Some(figures.iter().map(|(seconds, _)| seconds).sum());
    }
    bench.row(&format!("{work}: {rows} rows"), &run, "Oxigraph", seconds)
}

/// All sides query the `rhodf` closure.
fn close(bench: &Bench, data: &str) -> io::Result<()> {
    let closure = File::create(bench.path("closure.nt"))?;
    bench.once(&mut rdfhom(&format!("saturate {data}")), closure.into()).map(drop)
}

/// The time of one process for `queries`, and their rows. Loading is not timed, but indexes are.
fn ours(bench: &Bench, queries: &[String]) -> io::Result<(Measure, f64)> {
    let queries = queries.join(" -q ");
    let run = bench.time(rdfhom(&format!(
        "query --threads 1 closure.nt --regime simple --stats -q {queries}"
    )))?;
    let stats: Vec<serde_json::Value> =
        run.stderr.lines().filter_map(|line| serde_json::from_str(line).ok()).collect();
    let total = |key: &str| {
        let counted =
            stats.iter().filter(|stat| stat["phase"] == "query" || stat["phase"] == "reason");
        counted.filter_map(|stat| stat[key].as_f64()).sum::<f64>()
    };
    Ok((Measure { seconds: total("seconds"), ..run }, total("rows")))
}

/// The seconds and the rows of each query that a peer finishes, once it has loaded and indexed the closure.
fn theirs(bench: &Bench, name: &str, queries: &[String]) -> io::Result<Vec<(f64, f64)>> {
    let words = format!("{name} closure.nt {}", queries.join(" "));
    let Some(mut command) = script("sparql_queries.py", &words) else { return Ok(Vec::new()) };
    let report = bench.once(&mut command, std::process::Stdio::null())?.stderr;
    let figures = |line: &str| {
        let (seconds, rows) = line.split_once(' ')?;
        seconds.parse().ok().zip(rows.parse().ok())
    };
    let figures = report.lines().map(figures).collect::<Option<Vec<_>>>();
    figures.ok_or_else(|| io::Error::other(format!("{name} failed: {report}")))
}
