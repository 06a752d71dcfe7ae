//! The parallel Turtle and TriG reader against oxttl, on valid and on damaged text, at any block size.

use std::io::Cursor;

use fastrand::Rng;
use oxrdf::{GraphName, Quad};
use oxttl::{TriGParser, TurtleParser};
use rdfhom_engine::Budget;
use rdfhom_input::{Input, InputError};
use rdfhom_rdf::{Graph, Loader, ReadOptions, ReadReport, Syntax};

/// Replaces each `$` and the letter after it by a random phrase of that kind.
fn expand(rng: &mut Rng, template: &str, depth: u32) -> String {
    let mut parts = template.split('$');
    let mut text = parts.next().unwrap().to_owned();
    for part in parts {
        let (leaves, branches) = phrases(&part[..1]);
        let choices =
            if depth == 0 || branches.is_empty() || rng.u8(..3) > 0 { leaves } else { branches };
        let phrase = choices[rng.usize(..choices.len())];
        text += &expand(rng, phrase, depth.saturating_sub(1));
        text += &part[1..];
    }
    text
}

fn phrases(kind: &str) -> (&'static [&'static str], &'static [&'static str]) {
    match kind {
        "_" => (&[" ", " ", " ", "\n", "\t", " # not. \"one\n", "\r\n"], &[]),
        "i" => (
            &[
                ":a",
                ":b",
                "p:a.b",
                "p:",
                ":é",
                r":a\.",
                ":%41",
                "p:1:2",
                "<http://e/a>",
                "<r>",
                "<../s#t>",
                "<>",
                r"<\u0061>",
                "<http://e/a/../b>",
            ],
            &[],
        ),
        "l" => (
            &[
                "1",
                "-1.50",
                ".5",
                "1.e3",
                "+1E-2",
                "true",
                r#""""#,
                r#""a. b""#,
                r#"'it\'s'"#,
                r#""\u00e9\t""#,
                "\"\"\"a .\n:b :c \"d\" .\n\"\"\"",
                "\x27\x27\x27x\x27\x27\x27",
                r#""x"@en-GB"#,
                r#""x"@ar--rtl"#,
                r#""1"^^:t"#,
                r#""1"^^<t>"#,
                r#""s"^^xsd:string"#,
                r#""x" @en"#,
                r#""1"^^xsd:decimal"#,
                r#""q\"\n\\n\"\"\r\"""#,
            ],
            &[],
        ),
        "r" => (&["$i", "$i", "_:a", "_:b.c", "_:anon1", "[]"], &[]),
        "s" => (&["$r"], &["[$_$q$_]", "($_$o$_)", "()", "<< $r $i $r >>"]),
        "o" => (&["$r", "$l"], &["[$_$q$_]", "[$q ;]", "($o$_$o)", "( )", "<<( $r $i $l )>>"]),
        "q" => (
            &["$i$_$o", "a$_$o"],
            &["$q,$o", "$q$_;$_$q", "$q;;$q", "$i $o {| $i $o |}", "$i $o ~ $r"],
        ),
        "t" => (&["$s$_$q .\n", "$s$_$q$_.\n", "$s $q ; . ", "$s $q.\n"], &["[ $q ] .\n"]),
        "d" => (
            &["$t"],
            &[
                "@prefix p: <http://f/> .\n",
                "PREFIX p: <q/>\n",
                "prefix é.x: <urn:x:>\n",
                "@base <http://g/h/> .\n",
                "BASE <i/>\n",
                "VERSION \"1.2\"\n",
            ],
        ),
        "g" => (
            &["$d", "$r {\n$t$t}\n"],
            &["GRAPH $r { $t $s $q }\n", "{ $t }", "$i{}", "$i { [ $q ] }"],
        ),
        _ => unreachable!(),
    }
}

pub(crate) const HEADER: &str = "@prefix : <http://e/> . @prefix p: <urn:p:> . @prefix xsd: <http://www.w3.org/2001/XMLSchema#> .\n";
const BASE: &str = "http://base/x/y";
const DAMAGE: &[u8] = b"<>\"'\\ .;,#_:@^-%[](){}|a0e\n\xC3";

fn load(
    bytes: &[u8],
    syntax: Syntax,
    change: impl Fn(&mut ReadOptions),
) -> Result<(Graph, ReadReport), InputError> {
    let mut options = ReadOptions::default();
    options.base = Some(BASE.into());
    change(&mut options);
    let mut loader = Loader::default();
    let report =
        loader.read(Input::from_reader("test", Cursor::new(bytes.to_vec()))?, syntax, &options)?;
    Ok((loader.finish(), report))
}

/// A text that only isomorphic datasets share.
pub(crate) fn canonical(quads: impl IntoIterator<Item = Quad>) -> String {
    let quads = Vec::from_iter(quads);
    let graph = Graph::from_iter(quads.iter().map(Quad::as_ref)).sorted(Budget::UNLIMITED).unwrap();
    let mut text = Vec::new();
    graph.write(Syntax::NQuads, &mut text).unwrap();
    String::from_utf8(text).unwrap()
}

pub(crate) fn oxttl(bytes: &[u8], syntax: Syntax) -> Option<String> {
    let kept = bytes.iter().enumerate().filter(|&(at, _)| !bytes[at..].starts_with(b"\r\n"));
    let text: Vec<u8> = kept.map(|(_, &byte)| byte).collect();
    let quads: Result<Vec<Quad>, _> = match syntax {
        Syntax::TriG => TriGParser::new().with_base_iri(BASE).unwrap().for_slice(&text).collect(),
        _ => {
            let triples = TurtleParser::new().with_base_iri(BASE).unwrap().for_slice(&text);
            triples.map(|triple| Ok(triple?.in_graph(GraphName::DefaultGraph))).collect()
        }
    };
    quads.ok().map(canonical)
}

#[test]
fn the_parallel_reader_equals_oxttl_at_every_block_size() {
    let seeds = std::env::var("RDFHOM_SEEDS").map_or(6000, |seeds| seeds.parse().unwrap());
    let mut accepted = 0;
    for seed in 0..seeds {
        let rng = &mut Rng::with_seed(seed);
        let (syntax, template) =
            if rng.bool() { (Syntax::Turtle, "$d$d$d") } else { (Syntax::TriG, "$g$g$g") };
        let mut bytes = expand(rng, template, 4).into_bytes();
        for _ in 0..rng.u8(..4).saturating_sub(1) {
            let at = rng.usize(..bytes.len());
            bytes.splice(
                at..at + rng.usize(..2),
                rng.bool().then(|| DAMAGE[rng.usize(..DAMAGE.len())]),
            );
        }
        let bytes = [HEADER.as_bytes(), &bytes].concat();
        let text = format!("{seed}: {}", String::from_utf8_lossy(&bytes));
        let size = rng.usize(1..60);
        let [whole, cut] =
            [None, Some(size)].map(|size| load(&bytes, syntax, |it| it.block_size = size));
        let expected = oxttl(&bytes, syntax);
        for ours in [&whole, &cut] {
            assert_eq!(
                ours.as_ref().ok().map(|(graph, _)| canonical(graph.quads())),
                expected,
                "{size} {text} {:?}",
                ours.as_ref().err()
            );
        }
        assert_eq!(
            whole.as_ref().err().map(ToString::to_string),
            cut.err().map(|error| error.to_string()),
            "{size} {text}"
        );
        accepted += u64::from(whole.is_ok());

        // Whatever is tolerated, the result can be written and read again.
        let is_lenient = rng.bool();
        let [whole, cut] = [None, Some(size)].map(|size| {
            let (graph, report) = load(&bytes, syntax, |it| {
                (it.block_size, it.skip_invalid, it.lenient) = (size, true, is_lenient)
            })
            .expect(&text);
            let dirt = report.skipped + report.kept_language_tags + report.encoded_iris;
            assert!(dirt == 0 || expected.is_none(), "{text}");
            if report.kept_language_tags == 0 {
                let mut written = Vec::new();
                graph.write(Syntax::TriG, &mut written).unwrap();
                assert_eq!(oxttl(&written, Syntax::TriG), Some(canonical(graph.quads())), "{text}");
            }
            (canonical(graph.quads()), report.skipped)
        });
        assert_eq!(whole, cut, "{size} {text}");
    }
    assert!((seeds / 2..seeds * 9 / 10).contains(&accepted), "{accepted}");
}

#[test]
fn a_fault_in_a_late_block_has_its_line_and_column() {
    let good = ":s :p \"\"\"a .\n\"\"\" ;\r\n  :q :o .\n".repeat(20_000);
    let text = format!("{HEADER}{good}:s :p :x , <a b> , :y .\n{good}");
    let error = load(text.as_bytes(), Syntax::Turtle, |_| {}).unwrap_err();
    assert_eq!(error.position.map(|at| (at.line, at.column)), Some((60_002, 12)));
    let (graph, report) =
        load(text.as_bytes(), Syntax::Turtle, |it| it.skip_invalid = true).unwrap();
    assert_eq!((graph.len(), report.skipped, report.statements), (4, 1, 80_002));
}
