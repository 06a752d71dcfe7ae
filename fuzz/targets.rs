//! What each fuzz target does with its bytes. The test suite replays `cases/` through this file.
//!
//! Any input may be refused. None may panic, and what is accepted must survive being written out.

use std::collections::BTreeSet;
use std::fs;
use std::io::Cursor;

use rdfhom::admit::{Exception, read_policy};
use rdfhom::exchange::{Database, Setting};
use rdfhom::map::TermMap;
use rdfhom::{
    Datatypes, Document, Format, Graph, Graphs, Input, Knowledge, Prefixes, ReadOptions, Reader,
    Reasoner, Regime, Syntax, read_queries,
};

const SHAPES: &str = include_str!("../examples/library.shex");
const MAPPING: &str = include_str!("../examples/library.dlgp");
const AUTHORS: &str = "id,name,email\n1,Ada,ada@example.org\n2,Ben,\n";
const BOOKS: &str = "id,title,year,author\n10,Tides,1999,1\n11,Dunes,,\n";

/// Runs one target, and returns whether its parser accepted the bytes.
pub(crate) fn run(target: &str, bytes: &[u8]) -> bool {
    let outcome = match target {
        "bounds" => input(bytes).and_then(|it| read_policy(it, Exception::Abort).ok()).map(drop),
        "cogxml" => round_trip(bytes, Format::CoGxml),
        "csv" => exchange(bytes, MAPPING.as_bytes(), SHAPES.as_bytes()),
        "datatypes" => lexical_form(bytes),
        "detect" => read(bytes, None).map(drop),
        "dlgp" => round_trip(bytes, Format::Dlgp),
        "lines" => lines(bytes, Syntax::NTriples).or(lines(bytes, Syntax::NQuads)),
        "map_file" => map_file(bytes),
        "mapping" => exchange(BOOKS.as_bytes(), bytes, SHAPES.as_bytes()),
        "n3" => round_trip(bytes, Format::Rdf(Syntax::N3)),
        "shex" => exchange(BOOKS.as_bytes(), MAPPING.as_bytes(), bytes),
        "sparql" => query(bytes),
        "turtle" => turtle(bytes),
        "xml" => round_trip(bytes, Format::Rdf(Syntax::RdfXml)),
        _ => panic!("there is no target {target}"),
    };
    outcome.is_some()
}

fn input(bytes: &[u8]) -> Option<Input> {
    Input::from_reader("case", Cursor::new(bytes.to_vec())).ok()
}

fn read(bytes: &[u8], format: Option<Format>) -> Option<Knowledge> {
    let mut reader = Reader::default();
    reader.read(input(bytes)?, format).ok()?;
    reader.finish().ok()
}

fn round_trip(bytes: &[u8], format: Format) -> Option<()> {
    let (knowledge, mut written) = (read(bytes, Some(format))?, Vec::new());
    let document = Document::new(knowledge, format, &Default::default(), &mut Vec::new());
    if document.is_ok_and(|document| document.write(&mut written).is_ok()) {
        let (text, mut reader) = (String::from_utf8(written).unwrap(), Reader::default());
        reader.read(Input::from_text("written", &*text), Some(format)).expect(&text);
        reader.finish().expect(&text);
    }
    Some(())
}

/// The fast loader must take whatever oxttl takes, and find the same triples.
fn lines(bytes: &[u8], syntax: Syntax) -> Option<()> {
    let Ok(text) = str::from_utf8(bytes) else {
        return read(bytes, Some(Format::Rdf(syntax))).map(drop);
    };
    let expected: Result<BTreeSet<_>, _> = match syntax {
        Syntax::NQuads => oxttl::NQuadsParser::new()
            .for_slice(text)
            .map(|quad| quad.map(|quad| rdfhom::oxrdf::Triple::from(quad).to_string()))
            .collect(),
        _ => oxttl::NTriplesParser::new()
            .for_slice(text)
            .map(|triple| triple.map(|triple| triple.to_string()))
            .collect(),
    };
    let graph = match Graph::parse(text, syntax) {
        Ok(graph) => graph,
        Err(error) => {
            assert!(expected.is_err() || error.message.contains("nest more than"), "{error}");
            return None;
        }
    };
    let found = graph.iter().map(|triple| triple.map(|term| term.to_string()).join(" ")).collect();
    match expected {
        Ok(expected) => assert_eq!(expected, found),
        // The loader alone skips byte-order marks.
        Err(error) => assert!(text.contains('\u{FEFF}'), "{error}"),
    }
    Some(())
}

/// The parallel reader must take just what oxttl takes, and find the same quads, wherever its blocks end.
fn turtle(bytes: &[u8]) -> Option<()> {
    const BASE: &str = "http://base/x/y";
    let text = str::from_utf8(bytes).ok()?;
    let ours = |syntax, block_size, skip_invalid| {
        let mut options = ReadOptions::default();
        options.base = Some(BASE.into());
        options.block_size = block_size;
        options.skip_invalid = skip_invalid;
        let mut reader = Reader::new(options);
        reader.read(Input::from_text("case", text), Some(Format::Rdf(syntax)))?;
        reader.finish().map(|knowledge| knowledge.into_graph(&mut Vec::new()))
    };
    let unix = text.replace("\r\n", "\n");
    let turtle = oxttl::TurtleParser::new().with_base_iri(BASE).unwrap().for_slice(&unix);
    let turtle = turtle.map(|triple| Ok(triple?.in_graph(rdfhom::oxrdf::GraphName::DefaultGraph)));
    let trig = oxttl::TriGParser::new().with_base_iri(BASE).unwrap().for_slice(&unix);
    let mut accepted = None;
    for (syntax, expected) in
        [(Syntax::Turtle, turtle.collect::<Result<Vec<_>, _>>()), (Syntax::TriG, trig.collect())]
    {
        let cut = Some(bytes.len() % 61 + 4);
        ours(syntax, cut, true).expect("all faults can be skipped");
        for block_size in [None, cut] {
            match (ours(syntax, block_size, false), &expected) {
                (Ok(graph), Ok(quads)) => {
                    let theirs = Graph::from_iter(quads.iter().map(|quad| quad.as_ref()));
                    let [a, b] = [graph, theirs].map(|graph| graph.with_graphs(Graphs::Apart));
                    let difference =
                        Reasoner::new(Regime::Simple).diff_up_to_isomorphism(a, b).unwrap();
                    // oxttl keeps the dot segments of a base.
                    assert!(difference.is_empty() || text.contains("/."), "{difference:?}");
                    accepted = Some(());
                }
                (Ok(_), Err(error)) => assert!(text.contains("/."), "{error}"),
                (Err(error), Ok(_)) => assert!(
                    error.message.contains("nest more than") || text.contains("/."),
                    "{error}"
                ),
                (Err(_), Err(_)) => {}
            }
        }
    }
    accepted
}

fn query(bytes: &[u8]) -> Option<()> {
    let data = read(include_bytes!("../examples/staff.ttl"), Some(Format::Rdf(Syntax::Turtle)));
    read_queries(input(bytes)?, &data?, &ReadOptions::default(), &mut Vec::new()).ok().map(drop)
}

fn map_file(bytes: &[u8]) -> Option<()> {
    let prefixes = Prefixes::default().with_standard();
    let text = TermMap::read(input(bytes)?, &prefixes).ok()?.to_text(&prefixes);
    let again = TermMap::read(Input::from_text("written", &*text), &prefixes).expect(&text);
    assert_eq!(again.to_text(&prefixes), text);
    Some(())
}

fn exchange(books: &[u8], mapping: &[u8], shapes: &[u8]) -> Option<()> {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("author.csv"), AUTHORS).unwrap();
    fs::write(folder.path().join("book.csv"), books).unwrap();
    let mut database = Database::open(folder.path(), None).ok()?;
    let setting = Setting::new(&mut database, input(mapping)?, input(shapes)?).ok()?;
    setting.solve(&mut database, &mut Vec::new()).ok().map(drop)
}

/// Tries the text as a literal of every datatype. A narrower type must not take more than a wider.
fn lexical_form(bytes: &[u8]) -> Option<()> {
    const CHAINS: &[&str] = &[
        "byte short int long integer decimal double",
        "unsignedByte unsignedShort unsignedInt unsignedLong nonNegativeInteger integer float",
        "positiveInteger nonNegativeInteger",
        "negativeInteger nonPositiveInteger integer",
        "language NCName Name NMTOKEN token normalizedString string",
        "dateTimeStamp dateTime",
        "dayTimeDuration duration",
        "yearMonthDuration duration",
    ];
    const OTHERS: &str =
        "boolean date time gYear gYearMonth gMonth gMonthDay gDay hexBinary base64Binary anyURI";
    let (text, all) = (str::from_utf8(bytes).ok()?, "all".parse::<Datatypes>().unwrap());
    let accepts = |name| all.accepts(&format!("http://www.w3.org/2001/XMLSchema#{name}"), text);
    let mut is_valid = all
        .accepts("http://www.w3.org/1999/02/22-rdf-syntax-ns#XMLLiteral", text)
        .unwrap_or_default();
    for chain in CHAINS.iter().copied().chain(OTHERS.split(' ')) {
        let verdicts: Vec<bool> = chain.split(' ').filter_map(accepts).collect();
        assert!(verdicts.is_sorted(), "{text:?} as {chain}: {verdicts:?}");
        is_valid |= verdicts.contains(&true);
    }
    is_valid.then_some(())
}
