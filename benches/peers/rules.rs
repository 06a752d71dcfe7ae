//! User rules beside Nemo.

use std::fs;
use std::io;

use crate::harness::{Bench, rdfhom, script};
use crate::university::{self, NAMESPACE, RDFS};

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

/// What a rule is about, the rule in SPARQL, and the same for Nemo.
const CONDITIONAL: [[&str; 3]; 2] = [
    [
        "a filter",
        "CONSTRUCT { ?x :peer ?y } WHERE { ?x :supervisor ?p . ?y :supervisor ?p FILTER(?x != ?y) }",
        "out(?x, ?y) :- t(?x, u:supervisor, ?p), t(?y, u:supervisor, ?p), ?x != ?y .",
    ],
    [
        "a negation",
        "CONSTRUCT { ?x :attendsAlone ?m } WHERE { ?x :attends ?m FILTER NOT EXISTS { ?x :supervisor ?p } }",
        "helped(?x) :- t(?x, u:supervisor, ?p) .\nout(?x, ?m) :- t(?x, u:attends, ?m), ~helped(?x) .",
    ],
];

pub(crate) fn with_conditions(bench: &Bench) -> io::Result<()> {
    let data = university::generate(bench, 10)?;
    for [kind, sparql, nemo] in CONDITIONAL {
        fs::write(bench.path("rules.rq"), format!("PREFIX : <{NAMESPACE}>\n{sparql}"))?;
        let import = format!("@import t :- ntriples {{ resource = \"{data}\" }} .");
        fs::write(
            bench.path("rules.rls"),
            format!("@prefix u: <{NAMESPACE}> .\n{import}\n@output out .\n{nemo}\n"),
        )?;
        let ours =
            format!("saturate {data} --regime simple --rules rules.rq --inferred-only --threads 1");
        let (size, ours) = (bench.count_lines(rdfhom(&ours))?, bench.time(rdfhom(&ours))?);
        let theirs =
            script("nemo_rules.py", "rules.rls").map(|nemo| bench.time(nemo)).transpose()?;
        let work = format!("a rule with {kind} on 1.3 million triples: {size} new triples");
        bench.row(&work, &ours, "Nemo, writing nothing", theirs.map(|run| run.seconds))?;
    }
    Ok(())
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
