//! `query` beside Oxigraph, and user rules beside Nemo.

use std::fs::{self, File};
use std::io;

use crate::harness::{Bench, Measure, agree, peer, rdfhom, script};
use crate::university::{self, NAMESPACE, RDFS};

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

/// Both sides query the `rhodf` closure. Loading is not timed, but our building of indexes is.
fn race(bench: &Bench, work: &str, data: &str, queries: &[String]) -> io::Result<()> {
    bench.once(
        &mut rdfhom(&format!("saturate {data}")),
        File::create(bench.path("closure.nt"))?.into(),
    )?;
    let run = bench.time(rdfhom(&format!(
        "query --threads 1 closure.nt --regime simple --stats -q {}",
        queries.join(" -q ")
    )))?;
    let stats: Vec<serde_json::Value> =
        run.stderr.lines().filter_map(|line| serde_json::from_str(line).ok()).collect();
    let total = |key: &str| {
        stats
            .iter()
            .filter(|stat| stat["phase"] == "query" || stat["phase"] == "reason")
            .filter_map(|stat| stat[key].as_f64())
            .sum::<f64>()
    };
    let mut theirs = None;
    if let Some(mut oxigraph) =
        script("oxigraph_queries.py", &format!("closure.nt {}", queries.join(" ")))
    {
        let report = bench.once(&mut oxigraph, std::process::Stdio::null())?.stderr;
        let figures: Vec<f64> =
            report.split_whitespace().filter_map(|word| word.parse().ok()).collect();
        agree(Some(&total("rows")), figures.get(1))?;
        theirs = Some(figures[0]);
    }
    bench.row(
        &format!("{work}: {} rows", total("rows")),
        &Measure { seconds: total("seconds"), ..run.clone() },
        "Oxigraph",
        theirs,
    )
}

/// Rules whose bodies and heads are triples. Words without a question mark are names in RDFS.
type Rules<'a> = &'a [(&'a [&'a str], &'a str)];

const RHO_DF: Rules = &[
    (&["?s ?p ?o", "?p domain ?c"], "?s a ?c"),
    (&["?s ?p ?o", "?p range ?c"], "?o a ?c"),
    (&["?s ?p ?o", "?p subPropertyOf ?q"], "?s ?q ?o"),
    (&["?x a ?c", "?c subClassOf ?d"], "?x a ?d"),
    (&["?a subClassOf ?b", "?b subClassOf ?c"], "?a subClassOf ?c"),
    (&["?a subPropertyOf ?b", "?b subPropertyOf ?c"], "?a subPropertyOf ?c"),
];

pub(crate) fn against_nemo(bench: &Bench) -> io::Result<()> {
    bench.generate("chain.nt", |output| {
        (1..3000)
            .try_for_each(|n| writeln!(output, "<urn:n{n}> <{RDFS}seeAlso> <urn:n{}> .", n + 1))
    })?;
    let linear: Rules = &[
        (&["?x seeAlso ?y"], "?x member ?y"),
        (&["?x member ?y", "?y seeAlso ?z"], "?x member ?z"),
    ];
    let doubling: Rules = &[(&["?x seeAlso ?y", "?y seeAlso ?z"], "?x seeAlso ?z")];
    rules_race(
        bench,
        "the six `rhodf` rules as user rules, 1.3 million triples",
        &university::generate(bench, 10)?,
        RHO_DF,
    )?;
    rules_race(bench, "paths in a chain of 3,000, step by step", "chain.nt", linear)?;
    rules_race(bench, "the same by `p(x,z) :- p(x,y), p(y,z)`", "chain.nt", doubling)
}

fn rules_race(bench: &Bench, work: &str, data: &str, rules: Rules) -> io::Result<()> {
    let terms = |triple: &str| -> Vec<String> {
        let term = |word: &str| match word {
            "a" => university::TYPE.into(),
            _ if word.starts_with('?') => word.into(),
            _ => format!("<{RDFS}{word}>"),
        };
        triple.split(' ').map(term).collect()
    };
    let (mut n3, mut nemo) = (
        String::new(),
        format!("@import t :- ntriples {{ resource = \"{data}\" }} .\n@output t .\n"),
    );
    for (body, head) in rules {
        let formula: Vec<String> = body.iter().map(|triple| terms(triple).join(" ")).collect();
        n3 += &format!("{{ {} }} => {{ {} }} .\n", formula.join(" . "), terms(head).join(" "));
        let atom = |triple: &&str| format!("t({})", terms(triple).join(", "));
        nemo += &format!(
            "{} :- {} .\n",
            atom(head),
            body.iter().map(atom).collect::<Vec<_>>().join(", ")
        );
    }
    fs::write(bench.path("rules.n3"), n3)?;
    fs::write(bench.path("rules.rls"), nemo)?;
    let ours =
        format!("saturate {data} --regime simple --generalized --rules rules.n3 --threads 1");
    let (size, ours) = (bench.count_lines(rdfhom(&ours))?, bench.time(rdfhom(&ours))?);
    let theirs = script("nemo_rules.py", "rules.rls")
        .map(|nemo| bench.time_within(PATIENCE, nemo))
        .transpose()?;
    let against = if theirs.as_ref().is_some_and(Option::is_none) {
        "Nemo, stopped unfinished"
    } else {
        "Nemo, writing nothing"
    };
    bench.row(
        &format!("{work}: {size} triples"),
        &ours,
        against,
        theirs.map(|run| run.map_or(PATIENCE as f64, |run| run.seconds)),
    )
}

/// Seconds after which a peer is stopped.
const PATIENCE: u32 = 60;
