//! Running the command, and finding data.

pub(crate) mod manifest;

use std::collections::BTreeSet;
use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use rdfhom::{Document, Entailment, Input, Knowledge, Reader, Reasoner, TranslateOptions};
use serde_json::Value;
use tempfile::TempDir;

pub(crate) const PREFIXES: &str = "\
@prefix : <http://e/> . @prefix rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#> . \
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> . @prefix xsd: <http://www.w3.org/2001/XMLSchema#> . \
@prefix owl: <http://www.w3.org/2002/07/owl#> .\n";

/// A path under the outside data.
pub(crate) fn data(path: &str) -> PathBuf {
    Path::new(&std::env::var_os("RDFHOM_DATA").expect("RDFHOM_DATA is set")).join(path)
}

pub(crate) fn repository() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// The files of a folder, by name.
pub(crate) fn files_in(folder: &Path) -> Vec<PathBuf> {
    let mut files: Vec<_> =
        fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    files.sort();
    assert!(!files.is_empty(), "{} is empty", folder.display());
    files
}

/// A scratch folder in which the command runs.
pub(crate) struct Sandbox(TempDir);

#[derive(Debug)]
pub(crate) struct Run {
    pub code: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Sandbox {
    pub(crate) fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub(crate) fn file(self, name: &str, content: impl AsRef<[u8]>) -> Self {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
        self
    }

    /// Adds a file of Turtle or N3, whose second line is the first of `body`.
    pub(crate) fn turtle(self, name: &str, body: &str) -> Self {
        self.file(name, format!("{PREFIXES}{body}"))
    }

    /// Adds a copy of a file or a folder.
    pub(crate) fn copy(self, name: &str, source: &Path) -> Self {
        if source.is_file() {
            return self.file(name, fs::read(source).unwrap());
        }
        files_in(source).iter().fold(self, |sandbox, path| {
            sandbox.copy(&format!("{name}/{}", path.file_name().unwrap().display()), path)
        })
    }

    pub(crate) fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub(crate) fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_rdfhom"));
        command.args(shlex::split(arguments).unwrap()).current_dir(self.0.path());
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    pub(crate) fn run(&self, arguments: &str) -> Run {
        self.pipe(b"", arguments)
    }

    pub(crate) fn pipe(&self, input: &[u8], arguments: &str) -> Run {
        let mut child = self.command(arguments).spawn().unwrap();
        let mut stdin = child.stdin.take().unwrap();
        let output = std::thread::scope(|scope| {
            scope.spawn(move || stdin.write_all(input));
            child.wait_with_output().unwrap()
        });
        Run::of(output)
    }
}

impl Run {
    pub(crate) fn of(output: std::process::Output) -> Self {
        let [stdout, stderr] =
            [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Self { code: output.status.code().expect(&stderr), stdout, stderr }
    }

    /// Checks the exit status, and that the output or the messages hold each of `parts`.
    #[track_caller]
    pub(crate) fn expect(self, code: i32, parts: &[&str]) -> Self {
        assert_eq!(self.code, code, "{self:#?}");
        for part in parts {
            assert!(
                self.stdout.contains(part) || self.stderr.contains(part),
                "no {part:?} in {self:#?}"
            );
        }
        self
    }

    pub(crate) fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).expect(&self.stderr)
    }

    /// The lines of the output, sorted.
    pub(crate) fn lines(&self) -> Vec<&str> {
        let mut lines: Vec<_> = self.stdout.lines().collect();
        lines.sort_unstable();
        lines
    }
}

/// Reads a text through the library. The extension of `name` gives its format.
pub(crate) fn parse(name: &str, text: &str) -> Knowledge {
    let mut reader = Reader::default();
    reader.read(Input::from_text(name, text), None).expect(text);
    reader.finish().expect(text)
}

/// Reads Turtle or N3 with the usual prefixes.
pub(crate) fn n3(body: &str) -> Knowledge {
    parse("test.n3", &format!("{PREFIXES}{body}"))
}

pub(crate) fn written(knowledge: &Knowledge, format: &str, options: &TranslateOptions) -> String {
    let mut bytes = Vec::new();
    let document =
        Document::new(knowledge.clone(), format.parse().unwrap(), options, &mut Vec::new());
    document.unwrap().write(&mut bytes).unwrap();
    String::from_utf8(bytes).unwrap()
}

/// The knowledge after it has been written in `format` and read again.
pub(crate) fn through(
    knowledge: &Knowledge,
    format: &str,
    options: &TranslateOptions,
) -> Knowledge {
    parse(&format!("test.{format}"), &written(knowledge, format, options))
}

/// Whether the premise entails the conclusion, if only by being inconsistent.
pub(crate) fn entails(premise: &Knowledge, conclusion: &Knowledge, reasoner: &Reasoner) -> bool {
    match premise.clone().entails(conclusion.clone(), reasoner, &mut Vec::new()) {
        Entailment::Unknown(reason) => panic!("{reason}"),
        verdict => !matches!(verdict, Entailment::NotEntailed(_)),
    }
}

/// The triples in N-Triples.
pub(crate) fn triples(knowledge: &Knowledge) -> BTreeSet<String> {
    let graph = knowledge.clone().into_graph(&mut Vec::new());
    graph.iter().map(|triple| triple.map(|term| term.to_string()).join(" ")).collect()
}
