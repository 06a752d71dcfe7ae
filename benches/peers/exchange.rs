//! `exchange` beside Morph-KGC, on one SQLite file and one R2RML mapping.

use std::{fs, io};

use crate::harness::{Bench, Measure, agree, command, peer, rdfhom};

const SHAPES: &str = "PREFIX : <http://example.org/> :Item { :title LITERAL ; :year LITERAL ; :maker @:Maker } :Maker { :name LITERAL }";
const R2RML: &str = r#"@prefix rr: <http://www.w3.org/ns/r2rml#> . @prefix : <http://example.org/> .
    :items rr:logicalTable [ rr:tableName "item" ] ; rr:subjectMap [ rr:template "http://example.org/item/{id}" ; rr:class :Item ] ;
        rr:predicateObjectMap [ rr:predicate :title ; rr:objectMap [ rr:column "title" ] ],
            [ rr:predicate :year ; rr:objectMap [ rr:column "year" ; rr:datatype <http://www.w3.org/2001/XMLSchema#integer> ] ],
            [ rr:predicate :maker ; rr:objectMap [ rr:parentTriplesMap :makers ; rr:joinCondition [ rr:child "maker" ; rr:parent "id" ] ] ] .
    :makers rr:logicalTable [ rr:tableName "maker" ] ; rr:subjectMap [ rr:template "http://example.org/maker/{id}" ; rr:class :Maker ] ;
        rr:predicateObjectMap [ rr:predicate :name ; rr:objectMap [ rr:column "name" ] ] ."#;

/// Without a `key`, nothing shows that a triple comes once.
fn create(bench: &Bench, name: &str, rows: u32, key: &str) -> io::Result<()> {
    let (items, makers) = (rows / 5 * 4, rows / 5);
    let sql = format!("CREATE TABLE item (id INTEGER {key}, title TEXT, year INTEGER, maker INTEGER); CREATE TABLE maker (id INTEGER {key}, name TEXT);
        WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n LIMIT {items}) INSERT INTO item SELECT i, 'The title of item ' || i, 1900 + i % 120, 1 + i * 7919 % {makers} FROM n;
        INSERT INTO maker SELECT id, 'Maker number ' || id FROM item LIMIT {makers};");
    rusqlite::Connection::open(bench.path(name))
        .and_then(|database| database.execute_batch(&sql))
        .map_err(io::Error::other)
}

fn ours(bench: &Bench, source_and_options: &str) -> io::Result<Measure> {
    bench.time(rdfhom(&format!(
        "exchange --mapping mapping.ttl -o ours.nt --source {source_and_options}"
    )))
}

pub(crate) fn against_morph(bench: &Bench) -> io::Result<()> {
    let config = "[CONFIGURATION]\noutput_file=theirs.nt\n[source]\nmappings=mapping.ttl\ndb_url=sqlite:///small.sqlite\n";
    for (name, text) in [("shapes.shex", SHAPES), ("mapping.ttl", R2RML), ("morph.ini", config)] {
        fs::write(bench.path(name), text)?;
    }
    create(bench, "small.sqlite", 1_000_000, "PRIMARY KEY")?;
    let small = ours(bench, "small.sqlite")?;
    let theirs = peer("RDFHOM_MORPH_PYTHON")
        .map(|python| bench.time(command(python, "-m morph_kgc morph.ini")))
        .transpose()?
        .map(|run| run.seconds);
    if theirs.is_some() {
        agree(
            0,
            bench.once(&mut rdfhom("diff ours.nt theirs.nt"), std::process::Stdio::null())?.code,
        )?;
    }
    bench.row("`exchange`, 1 million rows to a file", &small, "Morph-KGC", theirs)?;
    let shaped = ours(bench, "small.sqlite --shapes shapes.shex")?;
    bench.row("the same with `--shapes`", &shaped, "Morph-KGC, without", theirs)?;
    for (name, key, work) in [
        ("large.sqlite", "PRIMARY KEY", "10 million rows, without shapes"),
        ("loose.sqlite", "", "the same in tables with no key"),
    ] {
        create(bench, name, 10_000_000, key)?;
        bench.row(work, &ours(bench, name)?, "1 million", Some(small.seconds))?;
        fs::remove_file(bench.path(name))?;
    }
    Ok(())
}
