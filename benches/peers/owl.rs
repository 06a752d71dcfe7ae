//! `--regime owl-rl`, beside sparq, and on the shapes that LUBM lacks.

use std::io;

use crate::harness::{Bench, Measure, peer, rdfhom, script};
use crate::scaling::lines;

const PREFIXES: &str = "@prefix : <urn:x:> . @prefix owl: <http://www.w3.org/2002/07/owl#> . \
    @prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .";

/// Times the closure of `files`, and describes its size.
fn saturate(bench: &Bench, files: &str) -> io::Result<(Measure, String)> {
    let command = || rdfhom(&format!("saturate --regime owl-rl {files}"));
    let size = bench.count_lines(command())?;
    let run = bench.time(command())?;
    let size = format!("{size} triples out, {} bytes for each", run.peak_bytes / size as u64);
    Ok((run, size))
}

pub(crate) fn against_sparq(bench: &Bench) -> io::Result<()> {
    let race = |work: &str, files: &str| {
        let (ours, size) = saturate(bench, files)?;
        let theirs = script("sparq_owl.py", files).map(|sparq| bench.time(sparq)).transpose()?;
        let seconds = theirs.map(|run| run.seconds);
        bench.row(&format!("{work}: {size}"), &ours, "sparq, writing nothing", seconds)?;
        io::Result::Ok(ours)
    };
    if let Some(data) = peer("RDFHOM_DATA") {
        let files = ["brick-1.1.ttl", "soda-hall.ttl"]
            .map(|name| data.join("brick").join(name).display().to_string());
        race("Brick with Soda Hall", &files.join(" "))?;
    }
    let Some(small) = peer("RDFHOM_LUBM") else { return Ok(()) };
    let small = race("LUBM-10", &small.display().to_string())?;
    let Some(large) = peer("RDFHOM_LUBM_100") else { return Ok(()) };
    let (large, size) = saturate(bench, &large.display().to_string())?;
    bench.row(&format!("LUBM-100: {size}"), &large, "LUBM-10", Some(small.seconds))
}

pub(crate) fn other_shapes(bench: &Bench) -> io::Result<()> {
    let turtle = |file: &str, schema: &str, count: usize, line: &dyn Fn(usize) -> String| {
        lines(bench, file, [PREFIXES.into(), schema.into()].into_iter().chain((0..count).map(line)))
    };
    turtle("names.ttl", ":n0 :age 7 .", 10_000, &|n| format!(":n{n} owl:sameAs :n{} .", n + 1))?;
    lines(bench, "age.rq", ["SELECT * { ?name <urn:x:age> ?age }".into()])?;
    let query = bench.time(rdfhom("query names.ttl --regime owl-rl -q age.rq"))?;
    bench.row("a query on 10,000 names for one thing", &query, "", None)?;

    turtle("clique.ttl", ":near a owl:SymmetricProperty, owl:TransitiveProperty .", 4999, &|n| {
        format!(":n{n} :near :n{} .", n + 1)
    })?;
    turtle("keys.ttl", ":Person owl:hasKey ( :id ) .", 1_000_000, &|n| {
        format!(":n{n} a :Person ; :id {} .", n % 999_000)
    })?;
    let chain = format!(":far owl:propertyChainAxiom ({}) .", " :next".repeat(100));
    turtle("chains.ttl", &chain, 10_000, &|n| {
        format!(":n{n} :next :n{}, :n{} .", n + 1, n + 1 + usize::from(n % 50 == 0))
    })?;
    turtle("classes.ttl", "", 300_000, &|n| {
        let restriction = format!("[ owl:onProperty :p{} ; owl:someValuesFrom :d{n} ]", n % 20);
        format!(":c{n} a owl:Class ; rdfs:subClassOf :top{}, {restriction} .", n % 100)
    })?;
    for (work, file) in [
        ("a symmetric transitive property over 5,000 nodes", "clique.ttl"),
        ("a key over a million individuals", "keys.ttl"),
        ("a chain of 100 properties over 10,000 nodes", "chains.ttl"),
        ("300,000 classes with a restriction each", "classes.ttl"),
    ] {
        let (run, size) = saturate(bench, file)?;
        let reading = bench.time(rdfhom(&format!("convert {file}")))?;
        bench.row(&format!("{work}: {size}"), &run, "copying the input", Some(reading.seconds))?;
    }
    Ok(())
}
