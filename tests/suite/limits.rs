//! Input at a limit is read, and input past it is refused in words, in 2 GiB of memory.

use std::io::Write;
use std::process::{Child, Command, Stdio};

use crate::support::{Run, Sandbox, files_in};

const RDF: &str = "xmlns:r='http://www.w3.org/1999/02/22-rdf-syntax-ns#' xmlns='x:'";

/// Starts the command in a shell that has first run `setup`.
fn start(sandbox: &Sandbox, setup: &str, arguments: &str) -> Child {
    Command::new("sh")
        .args(["-c", &format!("{setup} && exec \"$0\" {arguments} --threads 2")])
        .arg(env!("CARGO_BIN_EXE_rdfhom"))
        .current_dir(sandbox.path(""))
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap()
}

/// A process that a signal ends has the code -1.
fn finish(child: Child) -> Run {
    let output = child.wait_with_output().unwrap();
    let [stdout, stderr] =
        [output.stdout, output.stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
    Run { code: output.status.code().unwrap_or(-1), stdout, stderr }
}

/// Reads a file, as a query if its name says so, under the cap on memory.
fn read(name: &str, content: impl AsRef<[u8]>) -> Run {
    let sandbox = Sandbox::new().file(name, content).file("data.nt", "<x:s> <x:p> <x:s> .\n");
    let command = if name.contains(".rq") { "query data.nt -q" } else { "convert" };
    finish(start(&sandbox, "ulimit -v 2097152", &format!("{command} {name} -o /dev/null")))
}

fn nest(open: &str, core: &str, close: &str, depth: usize) -> String {
    [&open.repeat(depth), core, &close.repeat(depth)].concat()
}

fn each(count: usize, item: impl Fn(usize) -> String) -> String {
    (0..count).map(item).collect()
}

fn object(open: &str, close: &str, depth: usize) -> String {
    format!("<x:s> <x:p> {} .\n", nest(open, "<x:o>", close, depth))
}

fn entities(root: &str, count: usize, copies: usize) -> String {
    let declarations =
        each(count - 1, |n| format!("<!ENTITY e{} '{}'>", n + 1, format!("&e{n};").repeat(copies)));
    let attributes = if root == "a" { RDF } else { "" };
    format!(
        "<!DOCTYPE {root} [<!ENTITY e0 'x'>{declarations}]><{root} {attributes} xmlns:x='x:' x:p='&e{};'/>",
        count - 1
    )
}

/// A file name, the largest size that is read, the file of a size, and the words of the refusal.
type Limit = (&'static str, usize, fn(usize) -> String, &'static str);

fn check(limits: &[Limit]) {
    let mut failures = Vec::new();
    for (number, &(name, most, file, refusal)) in limits.iter().enumerate() {
        for size in [most, most + 1, (most * 2).max(200_000)] {
            let run = read(name, file(size));
            let is_refused = run.code == 2 && run.stderr.contains(refusal);
            if if size == most { !matches!(run.code, 0 | 1) } else { !is_refused } {
                failures.push(format!(
                    "row {number}, {name} at {size}: {} {:.300}",
                    run.code, run.stderr
                ));
            }
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

#[test]
fn nesting_in_the_turtle_family_is_limited() {
    let (brackets, terms) = ("brackets nest more than 100000", "triple terms nest more than 128");
    check(&[
        ("a.ttl", 100_000, |n| object("[ <x:p> ", "]", n), brackets),
        ("a.trig", 100_000, |n| object("(", ")", n), brackets),
        ("a.ttl", 100_000, |n| object("<< <x:s> <x:p> ", " >>", n), brackets),
        ("a.ttl", 100_000, |n| object("<x:o> {| <x:p> ", " |}", n), brackets),
        ("a.n3", 100_000, |n| object("[ <x:p> ", "]", n), brackets),
        ("a.nt", 128, |n| object("<<( <x:s> <x:p> ", " )>>", n), terms),
        ("a.nq", 128, |n| object("<<( <x:s> <x:p> ", " )>>", n), terms),
        ("a.ttl", 128, |n| object("<<( <x:s> <x:p> ", " )>>", n), terms),
    ]);
    read("a.n3", object("{ <x:s> <x:p> ", "}", 100_000))
        .expect(2, &["a formula is supported only"]);
    read("a.n3", object("{ <x:s> <x:p> ", "}", 100_001)).expect(2, &[brackets]);
}

#[test]
fn json_is_limited() {
    fn chain(length: usize) -> String {
        let terms = each(length, |n| format!(r#""t{n}": "t{}:a","#, n + 1));
        format!(r#"{{"@context": {{{terms} "t{length}": "x:/"}}, "@id": "x:s"}}"#)
    }
    fn copied(terms: usize) -> String {
        let terms = each(terms - 1, |n| format!(r#""t{n}": "x:{n}","#));
        let inner = nest(r#"{"@context": {}, "t": "#, "1", "}", 198);
        format!(r#"{{"@context": {{{terms} "t": "x:t"}}, "t": {inner}}}"#)
    }
    check(&[
        ("a.jsonld", 256, |n| nest(r#"{"x:p":"#, "1", "}", n), "nest more than 256"),
        ("a.jsonld", 256, |n| nest("[", r#"{"x:p":1}"#, "]", n - 1), "nest more than 256"),
        ("a.jsonld", 1024, chain, "define other terms"),
        ("a.jsonld", 10_000, copied, "times its depth"),
    ]);
}

#[test]
fn xml_is_limited() {
    fn deep(depth: usize) -> String {
        format!("<a {RDF}>{}</a>", nest("<p r:parseType='Resource'>", "", "</p>", depth - 1))
    }
    fn attributes(count: usize) -> String {
        format!("<a {RDF} xmlns:x='x:'{}/>", each(count - 3, |n| format!(" x:p{n}='1'")))
    }
    fn namespaces(count: usize) -> String {
        let open = each(count - 2, |n| format!("<p r:parseType='Resource' xmlns:n{n}='x:'>"));
        format!("<a {RDF}>{open}{}</a>", "</p>".repeat(count - 2))
    }
    fn cogxml(attributes: &str) -> String {
        let types = "<support><conceptTypes><ctype id='t' label='T'/></conceptTypes></support>";
        format!(
            "<cogxml>{types}<graph id='g'><concept id='c' idType='t'{attributes}/></graph></cogxml>"
        )
    }
    check(&[
        ("a.rdf", 10_000, deep, "elements nest more than 10000"),
        ("a.rdf", 4096, attributes, "more than 4096 attributes"),
        ("a.rdf", 4096, namespaces, "more than 4096 namespaces"),
        ("a.rdf", 32, |n| entities("a", n, 1), "entities nest more than 32"),
        (
            "a.cogxml",
            64,
            |n| format!("<cogxml>{}</cogxml>", nest("<namespace>", "", "</namespace>", n - 1)),
            "nest more than 64",
        ),
        (
            "a.cogxml",
            1024,
            |n| cogxml(&each(n - 2, |n| format!(" a{n}='1'"))),
            "more than 1024 attributes",
        ),
    ]);
    read("a.rdf", entities("a", 7, 10)).expect(0, &[]);
    read("a.rdf", entities("a", 12, 10)).expect(2, &["entities expand past 64 MiB"]);
    read("a.cogxml", entities("cogxml", 12, 10)).expect(2, &["entities expand past 64 MiB"]);
}

#[test]
fn no_external_entity_or_dtd_is_loaded() {
    let sandbox = Sandbox::new().file("text", "hidden").file("a.dtd", "<!ENTITY e 'hidden'>");
    let [text, dtd] =
        ["text", "a.dtd"].map(|name| format!("'file://{}'", sandbox.path(name).display()));
    let doctypes = [
        format!("[<!ENTITY e SYSTEM {text}>]"),
        format!("[<!ENTITY e PUBLIC 'id' {text}>]"),
        format!("[<!ENTITY % p SYSTEM {dtd}> %p;]"),
        format!("SYSTEM {dtd}"),
    ];
    let documents = [
        ("a", format!("<a {RDF}><p>&e;</p></a>")),
        ("cogxml", "<cogxml><graph id='g' label='&e;'/></cogxml>".into()),
    ];
    for (root, body) in documents {
        for doctype in &doctypes {
            let convert = |body: &str| {
                sandbox.pipe(format!("<!DOCTYPE {root} {doctype}>{body}").as_bytes(), "convert -")
            };
            let run = convert(&body).expect(2, &["entity"]);
            assert!(!format!("{run:?}").contains("hidden"), "{run:?}");
            convert(&body.replace("&e;", "plain")).expect(0, &[]);
        }
    }
}

#[test]
fn queries_and_atoms_are_limited() {
    fn filter(expression: String) -> String {
        format!("ASK {{ FILTER({expression}) }}")
    }
    let (deep, long) = ("brackets nest more than 64", "more than 10000 patterns");
    check(&[
        ("a.rq", 64, |n| format!("ASK {}", nest("{", "?s ?p ?o", "}", n)), deep),
        ("a.rq", 64, |n| format!("ASK {{ ?s ?p {} }}", nest("[ ?p ", "1", "]", n - 1)), deep),
        (
            "a.rq",
            64,
            |n| format!("ASK {{ {} ?p ?o }}", nest("<< ", "?s", " ?p ?o >>", n - 1)),
            deep,
        ),
        ("a.rq", 64, |n| filter(nest("(", "1", ")", n - 2)), deep),
        ("a.rq", 64, |n| filter(format!("1<{}", nest("(", "2>1", ")", n - 2))), deep),
        ("a.rq", 16, |n| filter(nest("SUBSTR(", "'a'", ", 1)", n)), "nest more than 16"),
        ("a.rq", 16, |n| filter(nest("!(", "true", ")", n)), "nest more than 16"),
        (
            "a.rq",
            10_000,
            |n| format!("ASK {{ {} }}", each(n - 1, |n| format!("?s ?p ?o{n} ."))),
            long,
        ),
        ("a.rq", 10_000, |n| format!("ASK {{ ?s <x:p>{} ?o }}", "/<x:p>".repeat(n - 1)), long),
        ("a.rq", 10_000, |n| filter(format!("?a{}", "-?a".repeat(n - 2))), long),
        ("a.dlgp", 1024, |n| format!("p(a{}).", ", a".repeat(n - 1)), "more than 1024 terms"),
    ]);
    read("a.rq", format!("ASK {{ {} }}", "FILTER(?a)".repeat(200_000))).expect(2, &[long]);
    read("a.rq", format!("ASK {{ VALUES (?a) {{ {} }} }}", "(-1.5)".repeat(50_000))).expect(0, &[]);
}

/// `start`, then `mebibytes` of `filler`, then `end`. Its members pack `noise` random letters each.
fn packed(start: &str, filler: u8, mebibytes: usize, noise: usize, end: &str) -> Vec<u8> {
    let (mut block, mut rng) = (vec![filler; 1 << 20], fastrand::Rng::with_seed(1));
    block[..noise].fill_with(|| rng.lowercase() as u8);
    let member = |bytes: &[u8]| zstd::encode_all(bytes, 1).unwrap();
    [member(start.as_bytes()), member(&block).repeat(mebibytes), member(end.as_bytes())].concat()
}

#[test]
fn a_token_is_limited() {
    let rdf = format!("<a {RDF}><p>");
    let files = [
        ("a.nt", "<x:s> <x:p> \"", "\" .\n"),
        ("a.ttl", "<x:s> <x:p> \"", "\" .\n"),
        ("a.n3", "<x:s> <x:p> \"", "\" .\n"),
        ("a.rdf", &rdf, "</p></a>"),
        ("a.jsonld", "{\"x:p\": \"", "\"}"),
        ("a.cogxml", "<cogxml><graph id='g' label=\"", "\"/></cogxml>"),
        ("a.dlgp", "p(a, \"", "\")."),
        ("a.rq", "ASK { } # ", "\n"),
    ];
    for (name, start, end) in files {
        read(name, packed(start, b'a', 127, 0, end)).expect(0, &[]);
        // The noise keeps the file from being refused as a bomb.
        read(name, packed(start, b'a', 3000, 8000, end)).expect(2, &["longer than 128 MiB"]);
    }
}

#[test]
fn a_compression_bomb_is_refused() {
    let bomb = packed("", b'\n', 100_000, 0, "");
    read("a.ttl", &bomb).expect(2, &["500 times its size"]);
    read("a.nt", packed("#", b'\r', 100_000, 0, "")).expect(2, &["500 times its size"]);
    let layers = |count| {
        (0..count)
            .fold(b"<x:s> <x:p> 1 .".to_vec(), |inner, _| zstd::encode_all(&*inner, 1).unwrap())
    };
    read("a.ttl", layers(3)).expect(0, &[]);
    read("a.ttl", layers(4)).expect(2, &["compressed too many times"]);
}

#[track_caller]
fn assert_untouched(sandbox: &Sandbox, output: &str) {
    assert_eq!((sandbox.read(output).as_str(), files_in(&sandbox.path("out")).len()), ("old", 1));
}

#[test]
fn a_full_disk_leaves_the_old_output() {
    let lines = each(20_000, |n| format!("<x:s> <x:p> <x:{}> .\n", n * n));
    for output in ["out/a.nt", "out/a.ttl.gz", "out/a.nt.zst", "out/a.rdf", "out/a.cogxml"] {
        let sandbox = Sandbox::new().file("a.nt", &lines).file(output, "old");
        let child =
            start(&sandbox, "trap '' XFSZ; ulimit -f 8", &format!("convert a.nt -o {output}"));
        finish(child).expect(2, &[&format!("cannot write {output}")]);
        assert_untouched(&sandbox, output);
    }
}

/// Starts a command that has begun its output, and waits for input that never ends.
fn start_writing(sandbox: &Sandbox, options: &str) -> (Child, std::process::ChildStdin) {
    let arguments =
        format!("saturate - --from nt --stream --schema schema.nt -o out/a.nt {options}");
    let mut child = start(sandbox, "true", &arguments);
    let mut stdin = child.stdin.take().unwrap();
    _ = stdin.write_all("<x:s> <x:p> <x:o> .\n".repeat(20_000).as_bytes());
    while files_in(&sandbox.path("out")).len() == 1 && child.try_wait().unwrap().is_none() {
        std::thread::sleep(std::time::Duration::from_millis(5));
    }
    (child, stdin)
}

#[test]
fn an_interrupt_or_a_time_out_leaves_the_old_output() {
    let sandbox = Sandbox::new().file("schema.nt", "<x:a> <x:b> <x:c> .\n").file("out/a.nt", "old");
    // Run in the background, the tests ignore Ctrl-C, and a child inherits that unless it is handled.
    let always = std::sync::Arc::new(true.into());
    signal_hook::flag::register_conditional_default(signal_hook::consts::SIGINT, always).unwrap();
    for signal in ["INT", "TERM"] {
        let (child, _open) = start_writing(&sandbox, "");
        let kill = format!("kill -{signal} {}", child.id());
        assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
        finish(child).expect(130, &[]);
        assert_untouched(&sandbox, "out/a.nt");
    }
    let (child, _open) = start_writing(&sandbox, "--timeout 0.3");
    finish(child).expect(3, &["unknown"]);
    assert_untouched(&sandbox, "out/a.nt");
}
