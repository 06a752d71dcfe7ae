//! `exchange` beside Morph-KGC, on one SQLite file and for the same triples.

use std::{fs, io};

use crate::harness::{Bench, Measure, agree, command, peer, rdfhom};

const MAPPING: &str = r#"@iri item(I) "http://example.org/item/{I}"
    @iri maker(M) "http://example.org/maker/{M}"
    :Item(item(I)), triple(item(I), :title, T), triple(item(I), :year, Y), triple(item(I), :maker, maker(M)) :- item(I, T, Y, M).
    :Maker(maker(M)), triple(maker(M), :name, N) :- maker(M, N)."#;
const SHAPES: &str = "PREFIX : <http://example.org/> :Item { :title LITERAL ; :year LITERAL ; :maker @:Maker } :Maker { :name LITERAL }";
const R2RML: &str = r#"@prefix rr: <http://www.w3.org/ns/r2rml#> . @prefix : <http://example.org/> .
    :items rr:logicalTable [ rr:tableName "item" ] ; rr:subjectMap [ rr:template "http://example.org/item/{id}" ] ;
        rr:predicateObjectMap [ rr:predicate :title ; rr:objectMap [ rr:column "title" ] ],
            [ rr:predicate :year ; rr:objectMap [ rr:column "year" ; rr:datatype <http://www.w3.org/2001/XMLSchema#integer> ] ],
            [ rr:predicate :maker ; rr:objectMap [ rr:template "http://example.org/maker/{maker}" ] ] .
    :makers rr:logicalTable [ rr:tableName "maker" ] ; rr:subjectMap [ rr:template "http://example.org/maker/{id}" ] ;
        rr:predicateObjectMap [ rr:predicate :name ; rr:objectMap [ rr:column "name" ] ] ."#;

fn ours(bench: &Bench, rows: u32) -> io::Result<Measure> {
    let (items, makers) = (rows / 5 * 4, rows / 5);
    let sql = format!("CREATE TABLE item (id INTEGER PRIMARY KEY, title TEXT, year INTEGER, maker INTEGER); CREATE TABLE maker (id INTEGER PRIMARY KEY, name TEXT);
        WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n LIMIT {items}) INSERT INTO item SELECT i, 'The title of item ' || i, 1900 + i % 120, 1 + i * 7919 % {makers} FROM n;
        INSERT INTO maker SELECT id, 'Maker number ' || id FROM item LIMIT {makers};");
    rusqlite::Connection::open(bench.path(&format!("{rows}.sqlite")))
        .and_then(|database| database.execute_batch(&sql))
        .map_err(io::Error::other)?;
    bench.time(rdfhom(&format!(
        "exchange --source {rows}.sqlite --mapping mapping.dlgp --shapes shapes.shex -o ours.nt"
    )))
}

pub(crate) fn against_morph(bench: &Bench) -> io::Result<()> {
    let config = "[CONFIGURATION]\noutput_file=theirs.nt\n[source]\nmappings=mapping.ttl\ndb_url=sqlite:///1000000.sqlite\n";
    [
        ("mapping.dlgp", MAPPING),
        ("shapes.shex", SHAPES),
        ("mapping.ttl", R2RML),
        ("morph.ini", config),
    ]
    .iter()
    .try_for_each(|(name, text)| fs::write(bench.path(name), text))?;
    let small = ours(bench, 1_000_000)?;
    let theirs = peer("RDFHOM_MORPH_PYTHON")
        .map(|python| bench.time(command(python, "-m morph_kgc morph.ini")))
        .transpose()?;
    if theirs.is_some() {
        agree(
            0,
            bench.once(&mut rdfhom("diff ours.nt theirs.nt"), std::process::Stdio::null())?.code,
        )?;
    }
    bench.row(
        "`exchange`, 1 million rows to a file",
        &small,
        "Morph-KGC",
        theirs.map(|run| run.seconds),
    )?;
    bench.row(
        "the same, 10 million rows",
        &ours(bench, 10_000_000)?,
        "1 million",
        Some(small.seconds),
    )
}
