//! Graphs, maps and pictures, as values that never change.

use std::io::Write;
use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

use pyo3::prelude::*;
use rdfhom::map::ChainMap;
use rdfhom::oxrdf::Term;
use rdfhom::{Document, Format, Input, Knowledge, Prefixes};
use rdfhom_engine::{Node, Table};

use crate::call::Call;
use crate::error::Error;
use crate::options::{Options, Translating, parsed};
use crate::sources::Sources;

/// The fourth cell of a statement in the default graph.
const UNNAMED: i64 = -1;

/// Reads a term as in Turtle.
pub(crate) fn term(text: &str, prefixes: &Prefixes) -> Result<Term, Error> {
    prefixes.expand(text).ok_or_else(|| {
        let cause = text.parse::<Term>().err().filter(|_| text.starts_with(['<', '"']));
        let cause =
            cause.map_or("write it as in Turtle, with a known prefix".into(), |it| it.to_string());
        Error::invalid(format_args!("{text:?} is no RDF term: {cause}"))
    })
}

pub(crate) fn prefixes_of(pairs: &[(String, String)]) -> Prefixes {
    let mut prefixes = Prefixes::default();
    for (name, namespace) in pairs {
        prefixes.insert(name, namespace);
    }
    prefixes
}

pub(crate) fn pairs_of(prefixes: &Prefixes) -> Vec<(String, String)> {
    prefixes.iter().map(|(name, namespace)| (name.into(), namespace.into())).collect()
}

/// The term in canonical N-Triples.
#[pyfunction]
pub(crate) fn parse_term(text: &str) -> PyResult<String> {
    Ok(term(text, &Prefixes::default())?.to_string())
}

#[pyclass(frozen, module = "rdfhom._native")]
pub(crate) struct Graph {
    pub knowledge: Arc<Knowledge>,
    /// Conceptual graphs as RDF.
    translated: OnceLock<rdfhom::Graph>,
    /// What was wrong with each statement that was left out. Whoever reads the graph must act on these.
    pub faults: Vec<String>,
}

impl<T: Into<Knowledge>> From<T> for Graph {
    fn from(knowledge: T) -> Self {
        Self {
            knowledge: Arc::new(knowledge.into()),
            translated: OnceLock::new(),
            faults: Vec::new(),
        }
    }
}

impl Graph {
    pub(crate) fn rdf(&self) -> &rdfhom::Graph {
        match self.knowledge.rdf().filter(|_| self.knowledge.bases().next().is_none()) {
            Some(graph) => graph,
            None => self
                .translated
                .get_or_init(|| Knowledge::clone(&self.knowledge).into_graph(&mut Vec::new())),
        }
    }
}

/// The triple that `cells` pick among `nodes`, and the name of its graph.
fn statement(
    graph: &rdfhom::Graph,
    nodes: &[Result<Node, String>],
    [subject, predicate, object, name]: [i64; 4],
) -> Result<([Node; 3], Option<Node>), String> {
    let node = |cell: i64| nodes.get(cell as usize).ok_or("a cell is no term")?.clone();
    let triple = [node(subject)?, node(predicate)?, node(object)?];
    if !graph.terms.is_legal(triple) {
        let triple = triple.map(|node| graph.terms.text(node)).join(" ");
        return Err(format!("{triple} is not legal RDF"));
    }
    let name = (name != UNNAMED).then(|| node(name)).transpose()?;
    if name.is_some_and(|name| !graph.terms.is_legal([name, triple[1], triple[2]])) {
        return Err("the name of a graph is an IRI or a blank node".into());
    }
    Ok((triple, name))
}

#[pymethods]
impl Graph {
    /// `cells` has four positions in `terms` for each statement.
    #[new]
    fn new(
        py: Python,
        terms: Vec<String>,
        cells: Vec<i64>,
        prefixes: Vec<(String, String)>,
    ) -> PyResult<Self> {
        Call::new(None)?.run(py, move |_| {
            let mut graph = rdfhom::Graph::default().with_prefixes(prefixes_of(&prefixes));
            let known = graph.prefixes.with_standard();
            let number = |text: &String| match term(text, &known) {
                Ok(term) => Ok(graph.terms.intern(term.as_ref())),
                Err(Error::Invalid(cause)) => Err(cause),
                Err(_) => Err(format!("{text} is no RDF term")),
            };
            let nodes: Vec<Result<Node, String>> = terms.iter().map(number).collect();
            let (mut unnamed, mut named, mut faults) = (Vec::new(), Vec::new(), Vec::new());
            for &cells in cells.as_chunks().0 {
                match statement(&graph, &nodes, cells) {
                    Ok((triple, None)) => unnamed.push(triple),
                    Ok(([s, p, o], Some(name))) => named.push([s, p, o, name]),
                    Err(fault) => faults.push(fault),
                }
            }
            graph.triples =
                graph.named.add(Table::from_rows(unnamed), Table::from_rows(named), |_| false);
            Ok(Self { faults, ..graph.into() })
        })
    }

    fn __len__(&self) -> usize {
        self.rdf().len()
    }

    fn contains(&self, triple: [String; 3]) -> PyResult<bool> {
        let graph = self.rdf();
        let prefixes = graph.prefixes.with_standard();
        let mut row = Vec::new();
        for text in &triple {
            row.extend(graph.terms.get(&term(text, &prefixes)?.to_string()));
        }
        Ok(row.len() == 3 && graph.triples.contains(&row))
    }

    fn prefixes(&self) -> Vec<(String, String)> {
        pairs_of(&self.knowledge.prefixes())
    }

    /// Whether the default graph is the union of all graphs.
    fn is_merged(&self) -> bool {
        self.rdf().named.mode == rdfhom::Graphs::Merged
    }

    fn has_named_graphs(&self) -> bool {
        self.rdf().has_named_graphs()
    }

    /// What [`Graph::new`] takes: the statements of each graph, or those of the default graph.
    fn export(&self, py: Python, by_graph: bool) -> (Vec<&str>, Vec<i64>) {
        py.detach(|| {
            let graph = self.rdf();
            let tables =
                if by_graph { graph.by_graph() } else { vec![(None, graph.triples.clone())] };
            let mut positions = std::collections::HashMap::new();
            let mut terms = Vec::new();
            let mut position = |node: Node| {
                *positions.entry(node).or_insert_with(|| {
                    terms.push(graph.terms.text(node));
                    terms.len() as i64 - 1
                })
            };
            let mut cells = Vec::new();
            for (name, triples) in tables {
                let name = name.map_or(UNNAMED, &mut position);
                for triple in triples.as_rows::<3>() {
                    cells.extend(triple.map(&mut position));
                    cells.push(name);
                }
            }
            (terms, cells)
        })
    }

    /// The text, unless it goes to `path`.
    fn serialize(
        &self,
        py: Python,
        format: &str,
        path: Option<PathBuf>,
        sort: bool,
        translating: Translating,
    ) -> PyResult<Option<String>> {
        let format: Format = parsed("format", format)?;
        let knowledge = self.knowledge.clone();
        Call::new(None)?.run(py, move |call| {
            let options = translating.options()?;
            let mut document =
                Document::new(Knowledge::clone(&knowledge), format, &options, &mut call.remarks)?;
            if sort {
                document = document.sorted(call.budget())?;
            }
            deliver(path, call, |output| Ok(document.write(output)?))
        })
    }
}

/// What `write` writes, unless it goes to `path`. An interrupted call leaves that file as it was.
fn deliver(
    path: Option<PathBuf>,
    call: &Call,
    write: impl FnOnce(&mut dyn Write) -> Result<(), Error>,
) -> Result<Option<String>, Error> {
    let Some(path) = path else {
        let mut bytes = Vec::new();
        write(&mut bytes)?;
        return String::from_utf8(bytes).map(Some).map_err(Error::invalid);
    };
    let mut failure = None;
    let written = rdfhom::cli::write_whole(&path, |output| {
        failure = write(output).err();
        let is_whole = failure.is_none() && !call.token().is_cancelled();
        if is_whole { Ok(()) } else { Err(std::io::Error::other("it was not finished")) }
    });
    match failure {
        Some(failure) => Err(failure),
        None => Ok(written.map(|()| None)?),
    }
}

#[pyclass(frozen, module = "rdfhom._native")]
pub(crate) struct Picture(pub Arc<rdfhom::Picture>);

#[pymethods]
impl Picture {
    fn left_out(&self) -> Vec<String> {
        self.0.left_out().to_vec()
    }

    fn serialize(
        &self,
        py: Python,
        format: &str,
        path: Option<PathBuf>,
    ) -> PyResult<Option<String>> {
        let format = parsed("format", format)?;
        let picture = self.0.clone();
        Call::new(None)?
            .run(py, move |call| deliver(path, call, |output| Ok(picture.write(format, output)?)))
    }
}

#[pyclass(frozen, module = "rdfhom._native")]
pub(crate) struct Map {
    pub map: Arc<ChainMap>,
    pub prefixes: Prefixes,
}

#[pymethods]
impl Map {
    /// Each term with its image, or with the steps of its chain.
    fn images(&self) -> Vec<(String, Vec<String>)> {
        let terms = self.map.terms().texts().map(|[term, image]| (term.into(), vec![image.into()]));
        let chains = self.map.chains().iter().map(|chain| {
            (chain.predicate.to_string(), chain.steps.iter().map(Term::to_string).collect())
        });
        terms.chain(chains).collect()
    }

    fn text(&self) -> String {
        self.map.to_text(&self.prefixes)
    }

    fn apply(&self, py: Python, source: Sources, options: Options) -> PyResult<Graph> {
        let map = self.map.without_blank_nodes();
        let prefixes = self.prefixes.clone();
        Call::new(None)?.run(py, move |call| {
            let source = source.read(&options, call)?.into_graph(&mut call.remarks);
            let (image, _) = map.apply(&source, &rdfhom::Graph::default().with_prefixes(prefixes));
            if let Some([subject, predicate, object]) = image.illegal_triples().next() {
                return Err(Error::invalid(format_args!(
                    "the map would make {subject} {predicate} {object}, which is not legal RDF"
                )));
            }
            Ok(image.into())
        })
    }

    fn rewrite(&self, py: Python, query: String) -> PyResult<String> {
        let map = self.map.clone();
        let prefixes = self.prefixes.with_standard();
        Call::new(None)?
            .run(py, move |_| Ok(map.rewrite(Input::from_text("the query", query), &prefixes)?))
    }
}
