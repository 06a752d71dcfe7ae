//! Folders, imports, catalogs and contexts.

use rdfhom::{Limits, ReadOptions, Reasoner, Regime, Store};

use crate::support::Sandbox;

const QUERY: &str = "ASK { :A rdfs:subClassOf :E }";

fn project() -> Sandbox {
    let catalog = r#"<catalog xmlns="urn:oasis:names:tc:entity:xmlns:xml:catalog">
        <group xml:base="lib/"><uri name="http://e/b" uri="the b.ttl"/></group>
        <rewriteURI uriStartString="http://e/" rewritePrefix="nowhere/"/>
        <rewriteURI uriStartString="http://e/more/" rewritePrefix="lib/more/"/>
        <nextCatalog catalog="other.xml"/></catalog>"#;
    Sandbox::new()
        .file("p/catalog-v001.xml", catalog)
        .file("p/other.xml", r#"<catalog><uri name="urn:d" uri="lib/d.ttl"/><nextCatalog catalog="catalog-v001.xml"/></catalog>"#)
        .turtle("p/src/main.ttl", ":main owl:imports :b , :gone , :lost . :A rdfs:subClassOf :B .")
        .turtle("p/lib/the b.ttl", ":b owl:imports <http://e/more/c.ttl> . :B rdfs:subClassOf :C . [] :in :b .")
        .turtle("p/lib/more/c.ttl", ":c owl:imports :b , <urn:d> . :C rdfs:subClassOf :D .")
        .turtle("p/lib/d.ttl", ":D rdfs:subClassOf :E .")
        .file("p/.hidden/broken.ttl", "?")
        .file("p/package.json", "{\"name\": \"x\"}")
        .file("p/notes.txt", "?")
}

#[test]
fn imports_are_followed_only_when_asked_for_and_each_file_once() {
    let sandbox = project();
    let query = |flags: &str| sandbox.run(&format!("query p/src/main.ttl -e '{QUERY}' {flags}"));
    let run = query("").expect(1, &["--imports"]);
    assert_eq!(run.stderr.matches("imported").count(), 1);
    for flags in ["--imports", "--catalog p/catalog-v001.xml"] {
        query(flags).expect(0, &["note: <http://e/gone>, <http://e/lost> are imported"]);
        let run = sandbox.run(&format!("convert p/src/main.ttl 'p/lib/the b.ttl' {flags}"));
        assert_eq!(run.stdout.matches("<http://e/in>").count(), 1);
    }
    query("--catalog p/lib/d.ttl").expect(2, &["not an XML catalog"]);

    let mut options = ReadOptions::default();
    options.imports = true;
    let mut store = Store::new(Reasoner::new(Regime::RhoDf));
    let (_, read) =
        store.load_with(sandbox.path("p/src/main.ttl"), options, &Limits::default()).unwrap();
    assert_eq!(read.reports.len(), 4);
    assert!(store.query(QUERY).unwrap().holds().unwrap());
}

#[test]
fn a_version_iri_counts_as_given() {
    let sandbox = Sandbox::new().turtle("a.ttl", ":a owl:imports :b1 . :b owl:versionIRI :b1 .");
    assert_eq!(sandbox.run("convert a.ttl").stderr, "");
}

#[test]
fn a_folder_stands_for_its_files_in_order_of_name() {
    let sandbox = project().file("empty/notes.txt", "");
    let folder = sandbox.run("convert p").expect(0, &["p/other.xml, p/package.json"]);
    let files = "p/lib/d.ttl p/lib/more/c.ttl 'p/lib/the b.ttl' p/src/main.ttl";
    assert_eq!(folder.stdout, sandbox.run(&format!("convert {files} --threads 1")).stdout);
    assert_eq!(rdfhom::read_graph([sandbox.path("p")]).unwrap().len(), folder.lines().len());
    sandbox.run("convert empty").expect(2, &["no file in a known format"]);
}

#[test]
fn a_context_comes_from_the_file_that_is_given_for_it() {
    let sandbox = Sandbox::new()
        .file("a.jsonld", r#"{"@context": "https://c.example", "@id": "urn:a", "name": "A"}"#)
        .file(
            "b.jsonld",
            r#"{"@context": "https://c.example/v/one.jsonld", "@id": "urn:a", "name": "A"}"#,
        )
        .file("c.jsonld", r#"{"@context": "https://c.example/v/%2E%2E/c/two.jsonld"}"#)
        .file("c/one.jsonld", r#"{"@context": "two.jsonld"}"#)
        .file("c/two.jsonld", r#"{"@context": {"name": "urn:name"}}"#);
    sandbox.run("convert a.jsonld").expect(2, &["https://c.example", "--context"]);
    let triple = "<urn:a> <urn:name> \"A\" .";
    sandbox.run("convert a.jsonld --context https://c.example/=c/two.jsonld").expect(0, &[triple]);
    sandbox.run("convert b.jsonld --context https://c.example/v/=c").expect(0, &[triple]);
    sandbox.run("convert c.jsonld --context https://c.example/v/=c").expect(2, &["--context"]);
}
