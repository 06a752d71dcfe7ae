//! Runs a W3C test manifest.

use std::path::{Path, PathBuf};

use rdfhom::oxrdf::vocab::rdf;
use rdfhom::oxrdf::{Graph, NamedNodeRef, NamedOrBlankNodeRef, TermRef};

pub(crate) const MF: &str = "http://www.w3.org/2001/sw/DataAccess/tests/test-manifest#";

/// A node of a manifest.
#[derive(Clone, Copy)]
pub(crate) struct Entry<'a> {
    graph: &'a Graph,
    folder: &'a Path,
    term: TermRef<'a>,
}

impl<'a> Entry<'a> {
    pub(crate) fn all(self, namespace: &str, local: &str) -> Vec<Self> {
        let subject: NamedOrBlankNodeRef = match self.term {
            TermRef::NamedNode(iri) => iri.into(),
            TermRef::BlankNode(blank) => blank.into(),
            _ => return Vec::new(),
        };
        let predicate = format!("{namespace}{local}");
        let objects = self
            .graph
            .objects_for_subject_predicate(subject, NamedNodeRef::new(&predicate).unwrap());
        objects.map(|term| Self { term, ..self }).collect()
    }

    pub(crate) fn get(self, namespace: &str, local: &str) -> Option<Self> {
        self.all(namespace, local).pop()
    }

    /// The members of a list. Anything else is a list of itself.
    pub(crate) fn list(self) -> Vec<Self> {
        let cells = std::iter::successors(Some(self), |cell| cell.get(rdf::REST.as_str(), ""));
        let members = cells.filter(|cell| cell.term != rdf::NIL.into());
        members.map(|cell| cell.get(rdf::FIRST.as_str(), "").unwrap_or(cell)).collect()
    }

    /// The IRI or the lexical form.
    pub(crate) fn text(self) -> &'a str {
        match self.term {
            TermRef::NamedNode(iri) => iri.as_str(),
            TermRef::Literal(literal) => literal.value(),
            other => panic!("{other} has no text"),
        }
    }

    /// The last part of the IRI.
    pub(crate) fn name(self) -> &'a str {
        self.text().rsplit(['#', '/']).next().unwrap()
    }

    pub(crate) fn kind(self) -> &'a str {
        self.get(rdf::TYPE.as_str(), "").unwrap().name()
    }

    /// The file that this IRI names.
    pub(crate) fn path(self) -> PathBuf {
        self.folder.join(self.text().strip_prefix(BASE).unwrap())
    }
}

pub(crate) const BASE: &str = "http://suite.invalid/";

/// Runs `test` on each entry of the manifest in `folder`, and fails with all that failed.
///
/// A test returns `None` if the entry does not concern it. Exactly `expected` entries must pass.
pub(crate) fn run(
    folder: &str,
    expected: usize,
    test: impl Fn(Entry) -> Option<Result<(), String>>,
) {
    run_all(&[super::data(folder)], expected, test);
}

/// The same for the manifests of several folders.
pub(crate) fn run_all(
    folders: &[PathBuf],
    expected: usize,
    test: impl Fn(Entry) -> Option<Result<(), String>>,
) {
    let results: Vec<_> = folders.iter().flat_map(|folder| results(folder, &test)).collect();
    let failures: Vec<_> = results.iter().filter(|(_, result)| result.is_err()).collect();
    assert!(failures.is_empty(), "{failures:#?}");
    assert_eq!(results.len(), expected);
}

fn results(
    folder: &Path,
    test: impl Fn(Entry) -> Option<Result<(), String>>,
) -> Vec<(String, Result<(), String>)> {
    let text = std::fs::read(folder.join("manifest.ttl")).unwrap();
    let parser = oxttl::TurtleParser::new().with_base_iri(BASE).unwrap().for_slice(&text);
    let graph: Graph = parser.map(Result::unwrap).collect();
    let entries = format!("{MF}entries");
    let term =
        graph.triples_for_predicate(NamedNodeRef::new(&entries).unwrap()).next().unwrap().object;
    let entries = Entry { graph: &graph, folder, term }.list();
    entries.into_iter().filter_map(|entry| Some((entry.name().into(), test(entry)?))).collect()
}
