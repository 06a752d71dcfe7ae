//! Questions on graphs that are mostly blank nodes or mostly hierarchy, beside the time to read them.

use std::io;

use crate::harness::{Bench, peer, rdfhom};
use crate::university::{RDFS, TYPE};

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

pub(crate) fn one_question(bench: &Bench) -> io::Result<()> {
    type Parent = fn(u32) -> u32;
    let shapes: [(&str, Parent, bool); 3] = [
        ("a tree", |class| (class - 1) / 3, false),
        ("a chain", |class| class - 1, false),
        ("a labelled tree", |class| (class - 1) / 3, true),
    ];
    let name = |class: u32| format!("<http://example.org/class/{class}>");
    std::fs::write(
        bench.path("claim.nt"),
        format!("_:x {TYPE} {} .\n{} <{RDFS}subClassOf> {} .\n", name(1), name(499_999), name(0)),
    )?;
    std::fs::write(bench.path("members.rq"), format!("SELECT ?x {{ ?x a {} }}", name(1)))?;
    for ((shape, parent, is_labelled), number) in shapes.into_iter().zip(0..) {
        let file = format!("classes-{number}.nt");
        bench.generate(&file, |output| {
            for class in 1..500_000 {
                writeln!(output, "{} <{RDFS}subClassOf> {} .", name(class), name(parent(class)))?;
                if is_labelled {
                    writeln!(
                        output,
                        "{0} {TYPE} <{RDFS}Class> .\n{0} <{RDFS}label> \"Class {class}\"@en .",
                        name(class)
                    )?;
                }
            }
            (0..100).try_for_each(|thing| {
                writeln!(output, "<urn:thing{thing}> {TYPE} {} .", name(499_999 - thing * 3001))
            })
        })?;
        let loading = bench.time(rdfhom(&format!("check --regime simple {file}")))?.seconds;
        bench.row(
            &format!("one `entails`, {shape} of 500,000 classes"),
            &bench.time(rdfhom(&format!("entails {file} claim.nt")))?,
            "reading it",
            Some(loading),
        )?;
        bench.row(
            "one `query`",
            &bench.time(rdfhom(&format!("query {file} -q members.rq")))?,
            "reading it",
            Some(loading),
        )?;
    }
    Ok(())
}

/// `core` under a regime, on ontologies that have a restriction for each class.
pub(crate) fn cores(bench: &Bench) -> io::Result<()> {
    let mut smaller = None;
    for classes in [2_000, 20_000] {
        let name = format!("restrictions-{classes}.ttl");
        bench.generate(&name, |out| {
            writeln!(out, "@prefix : <urn:x:> . @prefix owl: <http://www.w3.org/2002/07/owl#> .")?;
            writeln!(out, "@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .")?;
            (1..classes).try_for_each(|class| {
                writeln!(
                    out,
                    ":c{class} rdfs:subClassOf :c{} , [ a owl:Restriction ; owl:onProperty :p{} ; owl:someValuesFrom :c{} ] .",
                    class / 4,
                    class % 5,
                    class % 97
                )
            })
        })?;
        let run = bench.time(rdfhom(&format!("core {name} --regime rhodf")))?;
        let against = if smaller.is_some() { "a tenth as many" } else { "" };
        bench.row(
            &format!("`core --regime rhodf`, {classes} classes with restrictions"),
            &run,
            against,
            smaller,
        )?;
        smaller = Some(run.seconds);
    }
    let Some(data) = peer("RDFHOM_DATA") else { return Ok(()) };
    for regime in ["rhodf", "rdfs"] {
        let mut core = rdfhom(&format!("core --regime {regime}"));
        core.arg(data.join("brick/brick-1.1.ttl"));
        bench.row(&format!("`core --regime {regime}`, Brick 1.1"), &bench.time(core)?, "", None)?;
    }
    Ok(())
}
