//! `entails` on graphs that are mostly blank nodes, beside the time to read them.

use std::io;

use crate::harness::{Bench, rdfhom};

const RDF: &str = "http://www.w3.org/1999/02/22-rdf-syntax-ns#";
const SIZE: usize = 300_000;

fn list_cell(i: usize) -> [String; 2] {
    let rest = if i + 1 < SIZE { format!("_:c{}", i + 1) } else { format!("<{RDF}nil>") };
    [
        format!("_:c{i} <{RDF}first> <http://example.org/a> .\n"),
        format!("_:c{i} <{RDF}rest> {rest} .\n"),
    ]
}

fn component(i: usize) -> [String; 2] {
    [
        format!("_:a{i} <http://example.org/p> _:b{i} .\n"),
        format!("_:b{i} <http://example.org/q> \"{i}\" .\n"),
    ]
}

pub(crate) fn many_blank_nodes(bench: &Bench) -> io::Result<()> {
    type Family = fn(usize) -> [String; 2];
    let families: [(&str, Family); 2] = [("list cells", list_cell), ("components", component)];
    for (name, family) in families {
        let mut lines: Vec<String> = (0..SIZE).flat_map(family).collect();
        std::fs::write(bench.path("whole.nt"), lines.concat())?;
        lines.remove(SIZE);
        std::fs::write(bench.path("less.nt"), lines.concat())?;
        let reading = 2.0 * bench.time(rdfhom("check --regime simple whole.nt"))?.seconds;
        for (premise, verdict, code) in [("whole.nt", "yes", 0), ("less.nt", "no", 1)] {
            let ours = bench.time_expecting(
                &[code],
                rdfhom(&format!("entails --regime simple {premise} whole.nt")),
            )?;
            bench.row(
                &format!("`entails`, 300,000 blank {name}, {verdict}"),
                &ours,
                "reading both files",
                Some(reading),
            )?;
        }
    }
    Ok(())
}
