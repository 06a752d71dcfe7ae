//! Work that must cost about as much as a simpler twin does.

use std::io::{self, Write};

use crate::harness::{Bench, rdfhom};
use crate::university::{self, NAMESPACE, RDFS, TYPE};

const SAME_AS: &str = "<http://www.w3.org/2002/07/owl#sameAs>";
const EQUAL_TO: &str = "<http://www.w3.org/2000/10/swap/log#equalTo>";

fn compare(bench: &Bench, work: &str, ours: &str, against: &str, twin: &str) -> io::Result<()> {
    let twin = bench.time(rdfhom(twin))?;
    let against = format!("{against}, {} MiB", twin.peak_bytes >> 20);
    bench.row(work, &bench.time(rdfhom(ours))?, &against, Some(twin.seconds))
}

pub(crate) fn lines(
    bench: &Bench,
    file: &str,
    lines: impl IntoIterator<Item = String>,
) -> io::Result<()> {
    bench.generate(file, |output: &mut dyn Write| {
        lines.into_iter().try_for_each(|line| writeln!(output, "{line}"))
    })
}

pub(crate) fn against_twins(bench: &Bench) -> io::Result<()> {
    chained_rules(bench)?;
    idle_rules(bench)?;
    deep_taxonomy(bench)?;
    let data = university::generate(bench, 8)?;
    cascading_equalities(bench, &data)?;

    lines(
        bench,
        "meta.n3",
        ["{ ?p a <urn:Transitive> . ?x ?p ?y . ?y ?p ?z } => { ?x ?p ?z } .".into()],
    )?;
    let plain = format!("saturate {data}");
    compare(
        bench,
        "a million triples, and a rule for transitive properties, of which there is none",
        &format!("{plain} --rules meta.n3"),
        "no rule",
        &plain,
    )?;

    lines(bench, "claim.nt", [format!("_:someone {TYPE} <{NAMESPACE}Person> .")])?;
    let verdict = format!("entails {data} claim.nt");
    compare(
        bench,
        "`--explain`, one triple among a million",
        &format!("{verdict} --explain"),
        "the verdict alone",
        &verdict,
    )
}

fn chained_rules(bench: &Bench) -> io::Result<()> {
    for count in [4000, 40_000] {
        let rules = (0..count).map(|n| format!("p{}(X) :- p{n}(X).", n + 1));
        lines(bench, &format!("chain-{count}.dlgp"), rules.chain(["p0(a). p0(b).".into()]))?;
    }
    compare(
        bench,
        "a chain of 40,000 rules",
        "saturate chain-40000.dlgp --to dlgp",
        "4,000",
        "saturate chain-4000.dlgp --to dlgp",
    )
}

fn idle_rules(bench: &Bench) -> io::Result<()> {
    let steps = (0..2000).map(|n| format!("<urn:n{n}> <urn:next> <urn:n{}> .", n + 1));
    let walk =
        "<urn:n0> a <urn:Seen> . { ?x a <urn:Seen> . ?x <urn:next> ?y } => { ?y a <urn:Seen> } .";
    lines(bench, "walk.n3", steps.chain([walk.into()]))?;
    lines(
        bench,
        "idle.n3",
        (0..1000).map(|n| {
            format!("{{ ?x a <urn:Seen> . ?x <urn:p{n}> ?y }} => {{ ?y a <urn:Seen> }} .")
        }),
    )?;
    compare(
        bench,
        "a walk of 2,000 steps beside 1,000 idle rules",
        "saturate walk.n3 --rules idle.n3",
        "the walk alone",
        "saturate walk.n3",
    )
}

fn deep_taxonomy(bench: &Bench) -> io::Result<()> {
    let edges = (0..10_000).map(|n| format!("<urn:c{n}> <{RDFS}subClassOf> <urn:c{}> .", n + 1));
    lines(
        bench,
        "taxonomy.nt",
        edges.chain([format!("<urn:i> {TYPE} <urn:c0> .\n<urn:i> <urn:p> <urn:j> .")]),
    )?;
    lines(bench, "unrelated.n3", ["{ ?x <urn:p> ?y } => { ?y <urn:q> ?x } .".into()])?;
    lines(bench, "top.rq", ["ASK { <urn:i> a <urn:c10000> }".into()])?;
    let alone = "query taxonomy.nt -q top.rq";
    compare(
        bench,
        "one `ASK` on a taxonomy 10,000 deep, beside an unrelated rule",
        &format!("{alone} --rules unrelated.n3"),
        "no rule",
        alone,
    )
}

fn cascading_equalities(bench: &Bench, data: &str) -> io::Result<()> {
    let functional = format!("{{ ?x <urn:f> ?y . ?x <urn:f> ?z }} => {{ ?y {EQUAL_TO} ?z }} .");
    let chains = (0..200).flat_map(|n| {
        ["a", "b"].map(|side| format!("<urn:{side}{n}> <urn:f> <urn:{side}{}> .", n + 1))
    });
    lines(
        bench,
        "cascade.n3",
        chains.chain([functional, format!("<urn:a0> {SAME_AS} <urn:b0> .")]),
    )?;
    let plain = format!("saturate {data} --same-as");
    compare(
        bench,
        "200 equalities that each cause the next, beside a million triples",
        &format!("{plain} cascade.n3"),
        "no equality",
        &plain,
    )
}
