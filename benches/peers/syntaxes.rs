//! Reading and writing each syntax, beside N-Triples.

use std::io;

use crate::harness::{Bench, rdfhom};
use crate::university::{self, NAMESPACE};

pub(crate) fn against_n_triples(bench: &Bench) -> io::Result<()> {
    let data = university::generate(bench, 10)?;
    bench.generate("prefixes.ttl", |output| writeln!(output, "@prefix : <{NAMESPACE}> ."))?;
    let lines = bench.time(rdfhom(&format!("saturate {data}")))?;
    for (syntax, file) in [("Turtle", "same.ttl"), ("RDF/XML", "same.rdf")] {
        bench.once(
            &mut rdfhom(&format!("convert prefixes.ttl {data} -o {file}")),
            std::process::Stdio::null(),
        )?;
        let run = bench.time(rdfhom(&format!("saturate {file}")))?;
        bench.row(
            &format!("`saturate`, 1.3 million triples from {syntax}"),
            &run,
            "N-Triples",
            Some(lines.seconds),
        )?;
    }
    let write = |flags: &str| {
        let run = bench.time(rdfhom(&format!("convert prefixes.ttl {data} --stats {flags}")))?;
        let stats = run
            .stderr
            .lines()
            .filter_map(|line| serde_json::from_str::<serde_json::Value>(line).ok());
        let seconds = stats
            .filter(|stat| stat["phase"] != "load")
            .filter_map(|stat| stat["seconds"].as_f64())
            .sum();
        io::Result::Ok(crate::harness::Measure { seconds, ..run })
    };
    let lines = write("--to nt")?.seconds;
    bench.row(
        "writing them as Turtle, without the reading",
        &write("--to ttl")?,
        "N-Triples",
        Some(lines),
    )?;
    bench.row("the same with `--sort`", &write("--to ttl --sort")?, "N-Triples", Some(lines))
}
