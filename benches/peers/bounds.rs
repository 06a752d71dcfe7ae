//! `admit` and `map`, beside the time to read their inputs.

use std::fs::{self, File};
use std::io::{self, BufRead, BufReader};

use crate::harness::{Bench, peer, rdfhom};
use crate::university::{self, NAMESPACE};

/// Writes the lines of `from` as `change` returns them.
fn derive(
    bench: &Bench,
    from: &str,
    to: &str,
    change: impl Fn(String) -> String,
) -> io::Result<()> {
    bench.generate(to, |output| {
        BufReader::new(File::open(bench.path(from))?)
            .lines()
            .try_for_each(|line| writeln!(output, "{}", change(line?)))
    })
}

pub(crate) fn against_reading(bench: &Bench) -> io::Result<()> {
    let (small, target) = (university::generate(bench, 10)?, university::generate(bench, 46)?);
    for (universities, size) in [(10, "1.3"), (100, "13")] {
        derive(
            bench,
            &university::generate(bench, universities)?,
            &format!("incoming-{size}.nt"),
            |line| {
                line.replace(".example.org/", ".example.net/")
                    .replace("benchmark.example.net", "benchmark.example.org")
            },
        )?;
        let run = bench.time_expecting(&[0, 1], rdfhom(&format!("admit {target} incoming-{size}.nt --bound OWLLD --bound KKspo --on-violation drop-triples")))?;
        bench.row(&format!("`admit`, {size} million new triples to 6 million"), &run, "", None)?;
    }

    derive(bench, &small, "renamed.nt", |line| {
        line.replace(&format!("> <{NAMESPACE}"), "> <urn:other:")
            .replace("#type> <urn:other:", &format!("#type> <{NAMESPACE}"))
    })?;
    let data_only = |line: String| if line.contains("rdf-schema#") { String::new() } else { line };
    derive(bench, &small, "source.nt", data_only)?;
    let loading = [&*small, "renamed.nt"].map(|file| {
        bench.time(rdfhom(&format!("check --regime simple {file}"))).map(|run| run.seconds)
    });
    let loading = loading.into_iter().sum::<io::Result<f64>>()?;
    bench.row(
        "restricted `map`, 1.3 million triples",
        &bench.time(rdfhom("map source.nt renamed.nt --bound p1"))?,
        "reading both files",
        Some(loading),
    )?;

    let Some(ontology) =
        peer("RDFHOM_DATA").map(|folder| folder.join("ontologies/music-ontology.rdfs"))
    else {
        return Ok(());
    };
    fs::copy(ontology, bench.path("music.rdfs"))?;
    bench.time(rdfhom("convert music.rdfs -o music.nt"))?;
    let mut lines: Vec<String> = fs::read_to_string(bench.path("music.nt"))?
        .lines()
        .map(|line| line.replace("<http", "<copy-http") + "\n")
        .collect();
    fastrand::shuffle(&mut lines);
    fs::write(bench.path("copy.nt"), lines.concat())?;
    bench.row(
        "general `map`, the Music Ontology to a renamed copy",
        &bench.time(rdfhom("map music.rdfs copy.nt --vertices free"))?,
        "",
        None,
    )
}
