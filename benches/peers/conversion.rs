//! `convert` to CoGXML and back.

use std::io;

use crate::harness::{Bench, rdfhom};
use crate::university::{self, RDFS, TYPE};

pub(crate) fn there_and_back(bench: &Bench) -> io::Result<()> {
    for (universities, size, via) in [(5, "0.65", "nat"), (10, "1.3", "nat"), (10, "1.3", "t3")] {
        let file = university::generate(bench, universities)?;
        let there =
            bench.time(rdfhom(&format!("convert {file} --via {via} -o converted.cogxml")))?;
        bench.row(&format!("{size} million triples to CoGXML by `{via}`"), &there, "", None)?;
        bench.row("and back", &bench.time(rdfhom("convert converted.cogxml"))?, "", None)?;
    }
    bench.generate("types.nt", |output| {
        (1..500_000).try_for_each(|c| {
            writeln!(output, "<urn:c{c}> <{RDFS}subClassOf> <urn:c{}> .", (c - 1) / 3)
        })?;
        writeln!(output, "<urn:i> {TYPE} <urn:c499999> .")
    })?;
    bench.row(
        "500,000 concept types to CoGXML",
        &bench.time(rdfhom("convert types.nt -o types.cogxml"))?,
        "",
        None,
    )?;
    bench.row("`check` on them", &bench.time(rdfhom("check types.cogxml"))?, "", None)
}
