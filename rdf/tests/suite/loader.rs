//! The fast loader against oxttl, on valid and on damaged lines.

use std::io::Cursor;

use fastrand::Rng;
use oxrdf::Triple;
use oxttl::{NQuadsParser, NTriplesParser};
use rdfhom_input::{Input, InputError};
use rdfhom_rdf::{Graph, Loader, ReadOptions, ReadReport, Syntax};

use crate::{Triples, triples};

const RESOURCES: &[&str] = &[
    "<http://e/a>",
    "<https://e.org/b?c=d#e>",
    "<urn:x:%41>",
    "<http://e/é>",
    r"<http://e/\u0061>",
    "<http://u@e:80/>",
    "<http://e#f>",
    "_:a",
    "_:a.b",
    "_:1",
    "_:é-",
    "_:a_b",
];
const LITERALS: &[&str] = &[
    r#""""#,
    r#""a b""#,
    r#""q\"\\\n""#,
    r#""\u0041\'""#,
    "\"tab\there\"",
    "\"é\u{FFFE}\u{FEFF}\"",
    r#""x"@en"#,
    r#""x"@en-GB"#,
    r#""x"@de-ch"#,
    r#""x"@ar--rtl"#,
    r#""1"^^<http://e/t>"#,
    r#""> . <""#,
    r#""s"^^<http://www.w3.org/2001/XMLSchema#string>"#,
    r#"<<( _:a <http://e/p> "a b" )>>"#,
    r#""s"^^<http://www.w3.org/1999/02/22-rdf-syntax-ns#langString>"#,
];
const DAMAGE: &[u8] = b"<>\"\\ \t.#_:@^-%[]{|`a0\r\n\0\x0C\x7F\xC3\xFF";

fn random_line(rng: &mut Rng, syntax: Syntax) -> Vec<u8> {
    let mut terms = vec![RESOURCES[rng.usize(..12)], RESOURCES[rng.usize(..7)]];
    terms.extend(rng.choice([RESOURCES, LITERALS].concat()));
    terms.extend((syntax == Syntax::NQuads && rng.bool()).then(|| RESOURCES[rng.usize(..12)]));
    let space = [" ", " ", " ", "\t", "  "][rng.usize(..5)];
    let end = [" .\n", " .\n", " .\n", ".\n", " .\r\n", " . # c\n", " .\r"][rng.usize(..7)];
    (terms.join(space) + end).into_bytes()
}

fn load(
    bytes: &[u8],
    syntax: Syntax,
    skip_invalid: bool,
) -> Result<(Graph, ReadReport), InputError> {
    let (mut loader, mut options) = (Loader::default(), ReadOptions::default());
    options.skip_invalid = skip_invalid;
    // The comment keeps damage at the very start from looking like another encoding.
    let input = Input::from_reader("test", Cursor::new([b"####\n", bytes].concat()))?;
    let report = loader.read(input, syntax, &options)?;
    Ok((loader.finish(), report))
}

fn oxttl(bytes: &[u8], syntax: Syntax) -> Option<Triples> {
    let parsed: Result<Vec<Triple>, _> = match syntax {
        Syntax::NQuads => {
            NQuadsParser::new().for_slice(bytes).map(|quad| quad.map(Triple::from)).collect()
        }
        _ => NTriplesParser::new().for_slice(bytes).collect(),
    };
    let spell = |t: Triple| [t.subject.to_string(), t.predicate.to_string(), t.object.to_string()];
    Some(parsed.ok()?.into_iter().map(spell).collect())
}

#[test]
fn the_fast_loader_equals_oxttl() {
    let mut accepted = 0;
    for seed in 0..20_000 {
        let rng = &mut Rng::with_seed(seed);
        let syntax = if rng.bool() { Syntax::NTriples } else { Syntax::NQuads };
        let mut bytes = [random_line(rng, syntax), random_line(rng, syntax)].concat();
        for _ in 0..rng.u8(..3) {
            let at = rng.usize(..bytes.len());
            let damage = rng.bool().then(|| DAMAGE[rng.usize(..DAMAGE.len())]);
            bytes.splice(at..at + rng.usize(..2), damage);
        }
        let ours = load(&bytes, syntax, false).ok().map(|(graph, _)| graph);
        assert_eq!(ours.as_ref().map(triples), oxttl(&bytes, syntax), "{}", bytes.escape_ascii());
        if let Some(graph) = ours {
            assert_eq!(graph.len(), triples(&graph).len(), "one term has two spellings");
            accepted += 1;
        }
    }
    assert!((5000..15_000).contains(&accepted), "{accepted}");
}

#[test]
fn a_fault_in_a_late_block_has_its_line_and_column() {
    let good = "<http://e/s> <http://e/p> <http://e/o> .\r\n".repeat(50_000);
    let text = format!("{good}<http://e/s> <http://e/p> <a b> .\n{good}").repeat(7);
    let error = load(text.as_bytes(), Syntax::NTriples, false).unwrap_err();
    assert_eq!(error.position.map(|at| (at.line, at.column)), Some((50_002, 27)));
    let (graph, report) = load(text.as_bytes(), Syntax::NTriples, true).unwrap();
    assert_eq!((graph.len(), report.skipped, report.statements), (1, 7, 700_000));
}

#[test]
fn blank_nodes_of_different_documents_stay_apart() {
    let mut loader = Loader::default();
    let documents = [
        ("_:a <x:p> _:a_1 .\n", Syntax::NTriples),
        ("_:a <x:p> _:a_2 .\n_:a <x:q> <<( _:a <x:p> _:a_1 )>> .\n", Syntax::NTriples),
        ("[] <x:p> _:anon1 , _:anon5 , _:a .", Syntax::Turtle),
    ];
    for (text, syntax) in documents {
        loader.read(Input::from_text("test", text), syntax, &ReadOptions::default()).unwrap();
    }
    let graph = loader.finish();
    let used = graph.used_terms();
    let blanks = used.iter_ones().filter(|&node| graph.terms().text(node as u32).starts_with("_:"));
    assert_eq!((graph.len(), blanks.count()), (6, 9));
}
