//! Every reader gives the clean file's result for a file as people really have it.

use std::io::Write;

use crate::support::{Run, Sandbox, repository};

/// A reader: the extension of its files, a command with `FILE` in it, and a clean file. Each file
/// has an `é` that shows in the result, and a `¦` where a download of it breaks off.
type Reader = (&'static str, &'static str, &'static str);

const READERS: &[Reader] = &[
    ("nt", "convert FILE", "<x:s> <x:p> <x:o> .\n<x:s> <x:p> \"café¦\" .\n"),
    ("nq", "convert FILE", "<x:s> <x:p> <x:o> <x:g> .\n<x:s> <x:p> \"café\" <x:¦g> .\n"),
    ("ttl", "convert FILE", "@prefix : <x:> .\n:s :p :o ;\n :q '''café\n¦noir''' .\n"),
    ("trig", "convert FILE", "@prefix : <x:> .\n:g {\n :s :p :o , 'café' ¦}\n"),
    ("n3", "saturate FILE", "@prefix : <x:> .\n:s :p :o .\n{ ?s :p :o } => { ?s :q 'café' ¦} .\n"),
    ("jsonld", "convert FILE", "{\n\"@id\": \"x:s\",\n\"x:p\": \"café¦\"\n}\n"),
    (
        "rdf",
        "convert FILE",
        "<r:RDF xmlns:r='http://www.w3.org/1999/02/22-rdf-syntax-ns#' xmlns='x:'>\n\
         <r:Description r:about='x:s'><p>café\nnoir</p></r:Description>\n¦</r:RDF>\n",
    ),
    (
        "cogxml",
        "convert FILE",
        "<cogxml>\n<support><conceptTypes><ctype id='t' label='café'/></conceptTypes></support>\n\
         <graph id='g'><concept id='c' idType='t'/></graph>\n¦</cogxml>\n",
    ),
    ("dlgp", "convert FILE", "% A comment.\np(a, b).\np(a, \"café\"¦).\n"),
    ("rq", "query data.nt -q FILE", "# A comment.\nSELECT ?s ?o {\n ?s ?p 'café' , ?o ¦}\n"),
    (
        "dlgp",
        "query data.nt -q FILE",
        "% A comment.\n?(S, O) :- <x:p>(S, \"café\"), <x:p>(S, O¦).\n",
    ),
    (
        "shex",
        "exchange --source t.csv --mapping rules.dlgp --shapes FILE",
        "# A comment.\n<x:S> {\n <x:p> LITERAL ; <x:café> LITERAL ¦}\n",
    ),
    (
        "dlgp",
        "exchange --source t.csv --mapping FILE --shapes shapes.shex",
        "@iri f(I) \"x:café{I}\"\n<x:S>(f(I)), triple(f(I), <x:p>, N), lit(N) :- t(I, N¦).\n",
    ),
    (
        "csv",
        "exchange --source FILE --mapping rules.dlgp --shapes shapes.shex",
        // A line break in quotes is data, and so would differ with the file's.
        "id,name\n1,tea\n2,\"café, ¦noir\"\n",
    ),
    (
        "ttl",
        "admit data.nt incoming.nt --bounds FILE",
        "@prefix bz: <http://sws.ifi.uio.no/vocab/boundz#> .\n<x:data> bz:hasBound\n\
         [ a bz:s ; bz:predicateValue <x:café> ; bz:hasException bz:ignoreViolations ¦] .\n",
    ),
    (
        "map",
        "map source.nt data.nt --verify FILE",
        "@prefix x: <x:> .\n_:a -> x:s\n_:b -> \"café¦\"\n",
    ),
    (
        "json",
        "map source.nt data.nt --verify FILE",
        "{\n\"_:a\": \"<x:s>\",\n\"_:b\": ¦\"\\\"café\\\"\"\n}\n",
    ),
];

/// Runs the reader's command on `bytes`, in a file called `name` or, for `-`, on standard input.
fn run(&(_, command, _): &Reader, name: &str, bytes: &[u8], options: &str) -> Run {
    let sandbox = Sandbox::new()
        .file("data.nt", "<x:s> <x:p> \"café\" .\n")
        .file("source.nt", "_:a <x:p> _:b .\n")
        .file("incoming.nt", "<x:s> <x:café> <x:o> .\n<x:s> <x:q> <x:o> .\n")
        .file("t.csv", "id,name\n1,tea\n")
        .file("shapes.shex", "<x:S> { <x:p> LITERAL }")
        .file(
            "rules.dlgp",
            "@iri f(I) \"x:{I}\" <x:S>(f(I)), triple(f(I), <x:p>, N), lit(N) :- t(I, N).",
        );
    let arguments = format!("{} {options}", command.replace("FILE", &format!("'{name}'")));
    if name == "-" {
        sandbox.pipe(bytes, &arguments)
    } else {
        sandbox.file(name, bytes).run(&arguments)
    }
}

fn latin1(text: &str) -> Vec<u8> {
    text.chars().map(|c| c as u8).collect()
}

const COMPRESSORS: [&str; 3] = ["gz", "bz2", "zst"];

fn compressed(extension: &str, bytes: &[u8]) -> Vec<u8> {
    let mut packed = Vec::new();
    let mut writer: Box<dyn Write> = match extension {
        "gz" => Box::new(flate2::write::GzEncoder::new(&mut packed, Default::default())),
        "bz2" => Box::new(bzip2::write::BzEncoder::new(&mut packed, Default::default())),
        _ => Box::new(zstd::Encoder::new(&mut packed, 0).unwrap().auto_finish()),
    };
    writer.write_all(bytes).unwrap();
    drop(writer);
    packed
}

/// A form of a file: what it is called here, its file name, its bytes, and the options that it needs.
type Form = (String, String, Vec<u8>, &'static str);

fn forms(extension: &str, text: &str) -> Vec<Form> {
    let own = format!("in/t.{extension}");
    let utf16 =
        |text: &str, order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect();
    let marked = format!("\u{FEFF}{text}");
    let mut contents: Vec<(&str, Vec<u8>)> = vec![
        ("byte-order mark", marked.clone().into()),
        ("UTF-16LE", utf16(&marked, u16::to_le_bytes)),
        ("UTF-16BE", utf16(&marked, u16::to_be_bytes)),
        ("unmarked UTF-16", utf16(text, u16::to_le_bytes)),
        ("CRLF", text.replace('\n', "\r\n").into()),
        ("no final newline", text.trim_end().into()),
        ("all at once", compressed("gz", &utf16(&marked.replace('\n', "\r\n"), u16::to_le_bytes))),
    ];
    if matches!(extension, "rdf" | "cogxml") {
        let declared = |label| format!("<?xml version='1.0' encoding='{label}'?>\n{text}");
        let root = text[1..].split([' ', '>']).next().unwrap();
        let entity = |value| {
            format!("<!DOCTYPE {root} [\n<!ENTITY c {value}>\n]>\n{}", text.replace("café", "&c;"))
        };
        contents.extend([
            ("declared ISO-8859-1", latin1(&declared("ISO-8859-1"))),
            ("declared Windows-1252", latin1(&declared("windows-1252"))),
            ("declared UTF-16", utf16(&declared("UTF-16"), u16::to_be_bytes)),
            ("entity in double quotes", entity("\"café\"").into()),
            ("entity in single quotes", entity("'café'").into()),
        ]);
    }
    let mut forms: Vec<Form> =
        contents.into_iter().map(|(form, bytes)| (form.into(), own.clone(), bytes, "")).collect();
    forms.push(("named encoding".into(), own.clone(), latin1(text), "--encoding windows-1252"));

    let names = ["in/t", "in/t.txt", "in/t.owl", "in/t.xml", "in/t.ttl", "in/t.nt", "in/t.jsonld"]
        .map(String::from);
    let others =
        [format!("in/t.{}", extension.to_uppercase()), format!("mes données/t.{extension}")];
    let piped = ["-".to_owned()];
    forms.extend(
        names
            .into_iter()
            .chain(others)
            .chain(piped)
            .map(|name| (name.clone(), name, text.into(), "")),
    );

    for packer in COMPRESSORS {
        let (first, second) = text.as_bytes().split_at(text.len() / 2);
        let members = [first, second].map(|part| compressed(packer, part)).concat();
        let name = format!("{own}.{packer}");
        forms.push((packer.into(), name.clone(), compressed(packer, text.as_bytes()), ""));
        forms.push((format!("two members of {packer}"), name, members.clone(), ""));
        forms.push((format!("{packer} under a plain name"), own.clone(), members, ""));
    }
    forms
}

#[test]
fn every_form_of_a_file_gives_the_clean_result() {
    let mut failures = Vec::new();
    for reader @ (extension, command, text) in READERS {
        let (name, text) = (format!("in/t.{extension}"), text.replace('¦', ""));
        let result = |run: &Run| (run.code, run.stdout.clone());
        let clean = run(reader, &name, text.as_bytes(), "");
        let altered = run(reader, &name, text.replace('é', "e").as_bytes(), "");
        if clean.code > 1 || result(&clean) == result(&altered) {
            failures.push(format!("{command} on {extension} does not show its text: {clean:?}"));
            continue;
        }
        for (form, name, bytes, options) in forms(extension, &text) {
            let run = run(reader, &name, &bytes, options);
            if result(&run) != result(&clean) {
                failures.push(format!("{command} on {extension}, {form}: {run:?}"));
            }
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

#[test]
fn every_reader_says_what_went_wrong_with_a_file() {
    let mut failures = Vec::new();
    for reader @ (extension, command, text) in READERS {
        let (start, whole) = (text.split_once('¦').unwrap().0, text.replace('¦', ""));
        let mut cases: Vec<(Vec<u8>, &str)> = vec![
            ("<!DOCTYPE html>\n<html><body>Not Found</body></html>\n".into(), "HTML page"),
            ("<html>\r\n<head><title>502 Bad Gateway</title></head>".into(), "HTML page"),
            ("<h1>Forbidden</h1>".into(), "HTML page"),
            ("404: Not Found".into(), "server's error"),
            ("<?xml version='1.0'?><Error><Code>NoSuchKey</Code></Error>".into(), "server's error"),
            ("version https://git-lfs.github.com/spec/v1\nsize 1\n".into(), "Git LFS"),
            (latin1(&whole), "--encoding"),
            (start.into(), "cut off"),
        ];
        for packer in COMPRESSORS {
            let packed = compressed(packer, whole.as_bytes());
            let lengths = [packed.len() / 2, packed.len() - 1];
            cases.extend(lengths.map(|length| (packed[..length].to_vec(), "cut off")));
        }
        for (number, (bytes, message)) in cases.iter().enumerate() {
            let run = run(reader, &format!("in/t.{extension}"), bytes, "");
            if run.code != 2 || !run.stderr.contains(message) || !run.stderr.contains("in/t.") {
                failures.push(format!("{command} on {extension}, case {number}: {run:?}"));
            }
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

#[test]
fn a_dump_with_bad_iris_points_to_skipping_them() {
    let lines: String =
        (0..8).map(|n| format!("<x:s> <x:p> <x:a {n}> .\n<x:s> <x:p> <x:{n}> .\n")).collect();
    for name in ["a.nt", "a.nq", "a.ttl", "a.trig", "a.n3"] {
        let sandbox = Sandbox::new().file(name, &lines);
        sandbox.run(&format!("convert {name}")).expect(2, &[":1:13: ", "--skip-invalid"]);
        let run = sandbox.run(&format!("convert {name} --skip-invalid"));
        let run = run.expect(0, &["skipped 8 bad triples", ":1:13: ", ":9:13: "]);
        assert_eq!((run.lines().len(), run.stderr.contains(":15:13: ")), (8, false));
    }
}

#[test]
fn a_fault_in_a_rule_has_a_column() {
    Sandbox::new()
        .turtle("a.n3", ":a :p 'x. y' . { ?x :p ?y } => { ?x :q ?y . ?z :q ?y } .")
        .run("saturate a.n3")
        .expect(2, &["a.n3:2:45: ?z is not in the rule's body"]);
}

#[test]
fn a_named_encoding_spares_the_files_that_are_in_utf8() {
    let padding = "# Only ASCII so far.\n".repeat(10_000);
    let text = format!("{padding}<x:s> <x:p> \"café\" .\n");
    let sandbox = Sandbox::new().file("old.nt", latin1(&text)).file("new.nt", text);
    let run = sandbox.run("convert old.nt new.nt --encoding windows-1252");
    assert_eq!(run.stdout, "<x:s> <x:p> \"café\" .\n");
}

#[test]
fn a_folder_holds_tables_as_plain_text_too() {
    let sandbox = Sandbox::new()
        .copy("examples", &repository().join("examples"))
        .file("db/README", "What these files are.\n")
        .file("db/author.txt", "id\tname\temail\n1\tAda\tada@example.org\n")
        .file("db/book.txt", "Notes on the books.\n")
        .file("db/book.csv", "id,title,year,author\n10,Tides,1999,1\n");
    let setting = "--mapping examples/library.dlgp --shapes examples/library.shex";
    sandbox.run(&format!("exchange --source db {setting}")).expect(0, &["Ada", "Tides"]);
    sandbox.run(&format!("exchange --source - {setting}")).expect(2, &["standard input"]);
}

#[test]
fn turtle_that_looks_like_html_is_turtle() {
    let run = Sandbox::new().pipe(b"<title> <p> '<title>x</title>' .\n", "convert -");
    assert_eq!(run.expect(0, &[]).lines().len(), 1);
}
