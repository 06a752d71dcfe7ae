//! `saturate`, beside a tuned DuckDB query.

use std::io;

use crate::harness::{Bench, Measure, agree, rdfhom, script};
use crate::university::{self, RDFS, TYPE};

/// Prints a row for `file`, and returns our run and the size of the closure.
fn race(bench: &Bench, work: &str, file: &str) -> io::Result<(Measure, usize)> {
    let size = bench.count_lines(rdfhom(&format!("saturate {file}")))?;
    let ours = bench.time(rdfhom(&format!("saturate {file}")))?;
    let duckdb = |output| script("duckdb_closure.py", &format!("{file} {output}"));
    duckdb("/dev/stdout").map_or(Ok(()), |command| agree(size, bench.count_lines(command)?))?;
    let theirs = duckdb("/dev/null").map(|command| bench.time(command)).transpose()?;
    let work = format!(
        "`saturate`, {work}: {size} triples out, {} bytes for each",
        ours.peak_bytes / size as u64
    );
    bench.row(&work, &ours, "DuckDB", theirs.map(|theirs| theirs.seconds))?;
    Ok((ours, size))
}

pub(crate) fn against_duckdb(bench: &Bench) -> io::Result<()> {
    let file = university::generate(bench, 10)?;
    let (small, size) = race(bench, "1.3 million triples", &file)?;

    let full = format!("saturate --regime rdfs {file}");
    let per_triple = bench.count_lines(rdfhom(&full))? as f64 / size as f64;
    bench.row(
        "the same under `rdfs`",
        &bench.time(rdfhom(&full))?,
        "`rhodf`, for as many triples",
        Some(small.seconds * per_triple),
    )?;

    let (large, _) = race(bench, "13 million triples", &university::generate(bench, 100)?)?;
    bench.row("the same", &large, "1.3 million triples", Some(small.seconds))
}

/// The shapes that university data lacks.
pub(crate) fn other_shapes(bench: &Bench) -> io::Result<()> {
    bench.generate("shuffled.nt", |output| {
        let ordered = std::fs::read_to_string(bench.path(&university::generate(bench, 10)?))?;
        let mut lines: Vec<&str> = ordered.lines().collect();
        fastrand::Rng::with_seed(1).shuffle(&mut lines);
        lines.iter().try_for_each(|line| writeln!(output, "{line}"))
    })?;
    race(bench, "random order", "shuffled.nt")?;

    type Parent = fn(u32) -> u32;
    let hierarchies: [(&str, u32, Parent); 3] =
        [
            ("a chain of 1,000 classes", 1000, |class| class - 1),
            ("a tree of 200,000 classes", 200_000, |class| (class - 1) / 8),
            ("cycles of 100 classes", 10_000, |class| {
                if class % 100 == 0 { class - 99 } else { class + 1 }
            }),
        ];
    for (work, classes, parent) in hierarchies {
        let file = format!("hierarchy-{classes}.nt");
        bench.generate(&file, |output| {
            (1..=classes).try_for_each(|c| {
                writeln!(output, "<urn:c{c}> <{RDFS}subClassOf> <urn:c{}> .", parent(c))
            })?;
            (0..2000).try_for_each(|i| {
                writeln!(output, "<urn:i{i}> {TYPE} <urn:c{}> .", i * 7919 % classes)
            })
        })?;
        race(bench, work, &file)?;
    }

    bench.generate("long.nt", |output| {
        writeln!(output, "<urn:text> <{RDFS}domain> <urn:Document> .")?;
        let text = "all work and no play ".repeat(200);
        (0..50_000).try_for_each(|i| writeln!(output, "<urn:d{i}> <urn:text> \"{i} {text}\" ."))
    })?;
    race(bench, "literals of 4 kB", "long.nt").map(drop)
}

pub(crate) fn streamed(bench: &Bench) -> io::Result<()> {
    let file = university::generate(bench, 100)?;
    bench.row(
        "`saturate --extract-schema`, 13 million triples",
        &bench.time(rdfhom(&format!("saturate --extract-schema {file} -o schema.nt")))?,
        "",
        None,
    )?;
    let in_memory = bench.time(rdfhom(&format!("saturate {file}")))?;
    bench.row(
        "`saturate --stream` on them",
        &bench.time(rdfhom(&format!("saturate --stream --schema schema.nt {file}")))?,
        "`saturate`",
        Some(in_memory.seconds),
    )
}
