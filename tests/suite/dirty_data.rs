//! Files with bad terms, and files that are something else.

use crate::support::Sandbox;

fn rdf_xml(body: &str) -> String {
    let namespaces = r#"xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns="http://e/""#;
    format!("<rdf:RDF {namespaces}>\n{body}</rdf:RDF>")
}

#[test]
fn a_bad_term_costs_only_its_triples_or_nothing() {
    let turtle = ":a :p \"one\"@zh-classical , \"two\"@en , <http://e/x y#z#> , :ok .";
    let lines = ["\"one\"@zh-classical", "\"two\"@en", "<http://e/x y#z#>", "<http://e/ok>"];
    let xml = r#"<rdf:Description rdf:about="http://e/a"><p xml:lang="zh-classical">one</p><p xml:lang="en">two</p>
        <p rdf:resource="http://e/x y#z#"/><p rdf:resource="http://e/ok"/></rdf:Description>"#;
    let json = r#"{"@id": "http://e/a", "http://e/p": [
        {"@value": "one", "@language": "zh-classical"}, {"@value": "two", "@language": "en"},
        {"@id": "http://e/x y#z#"}, {"@id": "http://e/ok"}]}"#;
    let sandbox = Sandbox::new()
        .turtle("a.ttl", turtle)
        .turtle("a.n3", turtle)
        .turtle("a.trig", &format!("{{ {turtle} }}"))
        .file(
            "a.nt",
            lines.map(|object| format!("<http://e/a> <http://e/p> {object} .\n")).concat(),
        )
        .file("a.rdf", rdf_xml(xml))
        .file("a.jsonld", json);
    for file in ["a.ttl", "a.n3", "a.trig", "a.nt", "a.rdf", "a.jsonld"] {
        sandbox.run(&format!("convert {file}")).expect(2, &[&format!("{file}:"), "--skip-invalid"]);
        let skipped = sandbox
            .run(&format!("convert {file} --skip-invalid"))
            .expect(0, &["skipped 2 bad triples"]);
        assert_eq!(skipped.lines().len(), 2, "{file}");
        let kept = sandbox.run(&format!("convert {file} --lenient")).expect(
            0,
            &[
                "percent-encoded 1 bad IRI and kept 1 bad language tag",
                "<http://e/x%20y#z%23>",
                "@zh-classical",
            ],
        );
        assert_eq!(kept.lines().len(), 4, "{file}");
    }
}

#[test]
fn a_broken_statement_costs_no_other() {
    let sandbox = Sandbox::new()
        .turtle("a.trig", ":g { :a :p no:such , 1 .\n:b :p \"open .\n:c :p 2 ; :q .\n:d :p 3 }");
    let run = sandbox
        .run("convert a.trig --skip-invalid --to nq")
        .expect(0, &["skipped 1 bad triple and 2 bad statements"]);
    assert_eq!(run.stdout.matches("<http://e/g> .").count(), 3);
    sandbox
        .run("convert a.trig --lenient")
        .expect(2, &["a.trig:3:7: the string that begins here is not closed"]);
    let sandbox = sandbox.file("a.nt", "<x:a> <x:p> \"open .\n<x:a> <x:p> <x:b> .\n");
    let run = sandbox.run("convert a.nt").expect(2, &["a.nt:1:13: the string that begins here"]);
    assert!(!run.stderr.contains("cut off"));
}

#[test]
fn skipping_never_makes_up_a_triple() {
    let good = "<http://e/z> <http://e/p> <http://e/ok> .";
    for (bad, message) in [
        ("@base <http://e/my data/> .\n<x> :p <y> .", "a.ttl:2:7: <http://e/my data/> is no IRI"),
        ("@prefix b: <http://e/a b/> .\nb:x :p 1 .", "a.ttl:2:12: <http://e/a b/> is no IRI"),
        (":a :p :O'Neil .", "1 bad triple"),
        (":z :p :AC/DC, :Foo_(bar), 2020-01-01, :ok.", "3 bad triples"),
        (":a :p true-ish .", "1 bad statement"),
        (":a :p <http://e/x .", "the IRI that begins here is not closed"),
        ("@prefix b: <http://e/>", "1 bad statement"),
        (":z :p :ok\r\n, :ok\r", "1 bad statement"),
    ] {
        let sandbox = Sandbox::new().turtle("a.ttl", &format!("{bad}\n:z :p :ok .\n"));
        assert_eq!(
            sandbox.run("convert a.ttl --skip-invalid").expect(0, &[message]).lines(),
            [good],
            "{bad}"
        );
    }
}

#[test]
fn a_tag_with_an_underscore_is_kept_in_every_syntax() {
    for file in ["a.ttl", "a.trig", "a.nt", "a.nq"] {
        let sandbox = Sandbox::new().file(file, "<urn:a> <urn:p> \"y_z\"@en_US .\n");
        sandbox
            .run(&format!("convert {file} --lenient"))
            .expect(0, &["\"y_z\"@en-us", "kept 1 bad language tag"]);
        sandbox.run(&format!("convert {file} --skip-invalid")).expect(0, &["skipped 1 bad triple"]);
    }
}

#[test]
fn a_bad_description_costs_no_other() {
    let good =
        |name| format!("<rdf:Description rdf:about=\"urn:{name}\"><p>1</p></rdf:Description>\n");
    for bad in [
        r#"<T rdf:ID="1a"/>"#,
        r#"<T rdf:nodeID="123"><p>2</p></T>"#,
        r#"<T about="urn:x"/>"#,
        r#"<rdf:Description><p>a <b>x</b> c</p></rdf:Description>"#,
        r#"<rdf:Description><u:p>1</u:p></rdf:Description>"#,
    ] {
        let text =
            rdf_xml(&format!("{}{bad}\n{}{}", good("a"), good("b"), bad.replace("1a", "2a")));
        let sandbox = Sandbox::new().file("a.rdf", text);
        sandbox.run("convert a.rdf").expect(2, &["a.rdf:3:", "--skip-invalid"]);
        let kept = ["2 bad statements", "a.rdf:5:", "<urn:a> <http://e/p>", "<urn:b> <http://e/p>"];
        sandbox.run("convert a.rdf --skip-invalid").expect(0, &kept);
    }
    let sandbox = Sandbox::new().file("a.rdf", rdf_xml("<T></U>"));
    sandbox.run("convert a.rdf --skip-invalid").expect(2, &["a.rdf:2:"]);
}

#[test]
fn an_ill_typed_literal_is_located_or_kept() {
    let sandbox = Sandbox::new().turtle("d/a.ttl", ":a :title \"T\" .").turtle(
        "d/b.ttl",
        ":y :on \"2018-06-27\"^^xsd:date .\n:z :on \"2018-06-27\"^^xsd:dateTime .",
    );
    let query = "query d -e 'SELECT ?t { ?s :title ?t }'";
    sandbox.run(query).expect(4, &["in d/b.ttl:3", "query", "--lenient"]);
    sandbox.run(&format!("{query} --lenient")).expect(0, &["\"T\"", "kept 1 ill-typed literal"]);
    assert_eq!(sandbox.run("check d --json").json()["clashes"][0]["sources"][0], "d/b.ttl");
}

#[test]
fn unusual_but_valid_files_are_read() {
    let base = r#"<rdf:Description xml:base="http://e/a/../b/" rdf:about="x" xml:lang="en"><p xml:lang="">X</p></rdf:Description>"#;
    let turtle = "@base <http://e/a/../b/> . <x> <../p> \"X\" .";
    let json = r#"{"@context": {"@base": "http://e/a/../b/"}, "@id": "x", "http://e/p": "X"}"#;
    let sandbox = Sandbox::new()
        .file("a.rdf", rdf_xml(base))
        .file("a.ttl", turtle)
        .file("a.n3", turtle)
        .file("a.jsonld", json);
    for file in ["a.rdf", "a.ttl", "a.n3", "a.jsonld"] {
        assert_eq!(
            sandbox.run(&format!("convert {file}")).stdout,
            "<http://e/b/x> <http://e/p> \"X\" .\n",
            "{file}"
        );
    }
    let sandbox = sandbox.file(
        "b.jsonld",
        r#"[{"@id": "_:", "urn:p": {"@id": "_:a b"}}, {"@id": "_:a b", "urn:p": {"@id": "_:a:"}}]"#,
    );
    for format in ["nt", "ttl", "rdf", "jsonld"] {
        sandbox.run(&format!("convert b.jsonld -o c.{format}")).expect(0, &[]);
        sandbox.run(&format!("diff b.jsonld c.{format} --isomorphic")).expect(0, &[]);
    }
}

#[test]
fn what_stands_under_an_ignored_key_is_no_data() {
    let json =
        r#"{"@id": "urn:a", "urn:name": "kept", "draft": {"@id": "urn:b", "urn:name": "dropped"}}"#;
    let run = Sandbox::new()
        .file("a.jsonld", json)
        .run("convert a.jsonld")
        .expect(0, &["defines: draft"]);
    assert_eq!(run.stdout, "<urn:a> <urn:name> \"kept\" .\n");
}

#[test]
fn a_file_of_another_kind_is_named() {
    for (name, content, kind) in [
        (
            "a.owl",
            "Prefix(:=<http://e/>)\nOntology(<http://e/o> Declaration(Class(:A)))",
            "functional syntax",
        ),
        ("a.owl", "Prefix: : <http://e/>\nOntology: <http://e/o>\nClass: A", "Manchester syntax"),
        ("a.owl", "format-version: 1.2\n\n[Term]\nid: X:1", "OBO"),
        ("a.txt", "[Dog: *x] (Chases ?x [Ball])", "CGIF"),
        ("a.db", "SQLite format 3\0\x10", "SQLite"),
        ("a.xml", "<catalog xmlns=\"urn:oasis:names:tc:entity:xmlns:xml:catalog\"/>", "--catalog"),
        ("a.json", r#"{"graphs": [{"id": "x"}]}"#, "no @context"),
    ] {
        Sandbox::new().file(name, content).run(&format!("convert {name}")).expect(2, &[kind]);
    }
}

#[test]
fn padding_and_long_windows_are_read() {
    use std::io::Write;
    let text = b"<x:a> <x:p> <x:b> .\n";
    let mut gzip = flate2::write::GzEncoder::new(Vec::new(), Default::default());
    let mut bzip2 = bzip2::write::BzEncoder::new(Vec::new(), Default::default());
    let mut zstd = zstd::Encoder::new(Vec::new(), 0).unwrap();
    zstd.window_log(30).unwrap();
    for writer in [&mut gzip as &mut dyn Write, &mut bzip2, &mut zstd] {
        writer.write_all(text).unwrap();
    }
    let padded = |bytes: Vec<u8>| [bytes, vec![0; 70_000]].concat();
    for bytes in
        [padded(gzip.finish().unwrap()), padded(bzip2.finish().unwrap()), zstd.finish().unwrap()]
    {
        assert_eq!(Sandbox::new().pipe(&bytes, "convert -").stdout.as_bytes(), text);
    }
}
