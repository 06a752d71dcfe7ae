//! Reading what a call is given: files, texts and graphs in memory.

use std::path::PathBuf;

use pyo3::prelude::*;
use rdfhom::{Format, Input, Knowledge, ReadOptions, ReadReport, Reader};

use crate::call::Call;
use crate::error::Error;
use crate::graph::Graph;
use crate::options::{Options, parsed};

/// A file, or a text with a name for messages.
#[derive(FromPyObject)]
pub(crate) enum Document {
    Text(String, String),
    Path(PathBuf),
}

impl Document {
    pub(crate) fn open(self) -> Result<Input, Error> {
        Ok(match self {
            Self::Text(name, text) => Input::from_text(&name, text),
            Self::Path(path) => Input::open(path)?,
        })
    }
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub(crate) struct Sources {
    paths: Vec<PathBuf>,
    data: Option<pyo3::pybacked::PyBackedBytes>,
    format: Option<String>,
    rules: Vec<Document>,
    /// Graphs whose blank nodes go by their labels.
    graphs: Vec<Py<Graph>>,
    /// Groups of graphs, each with blank nodes of its own.
    apart: Vec<Vec<Py<Graph>>>,
}

impl Sources {
    /// Merges them.
    pub(crate) fn read(self, options: &Options, call: &mut Call) -> Result<Knowledge, Error> {
        let reading = options.reading()?;
        self.read_with(Reader::new(reading.clone()), &reading, options, call)
    }

    /// The same for a question about `premise`, of which no named graph is left out.
    pub(crate) fn read_question(
        self,
        premise: &Knowledge,
        options: &Options,
        call: &mut Call,
    ) -> Result<Knowledge, Error> {
        let mut reading = options.reading()?;
        reading.graph = None;
        reading.graphs = rdfhom::Graphs::Merged;
        let reader = Reader::new(reading.clone()).with_vocabulary_of(premise);
        Ok(self.read_with(reader, &reading, options, call)?.without_named_graphs())
    }

    fn read_with(
        self,
        mut reader: Reader,
        reading: &ReadOptions,
        options: &Options,
        call: &mut Call,
    ) -> Result<Knowledge, Error> {
        let format: Option<Format> = self.format.map(|name| parsed("format", &name)).transpose()?;
        let all = Vec::from_iter(self.graphs.iter().chain(self.apart.iter().flatten()));
        if let [only] = &all[..]
            && only.get().knowledge.is_conceptual()
            && self.paths.is_empty()
            && self.data.is_none()
            && self.rules.is_empty()
        {
            return Ok(Knowledge::clone(&only.get().knowledge));
        }
        let encoding = options.encoding()?;
        let open = |path: &std::path::Path| Input::open_with(path, encoding, |_| {});
        // A format that comes with a text speaks of that alone.
        let of_files = format.filter(|_| self.data.is_none());
        let mut reports = reader.read_paths_with(&self.paths, of_files, &open)?.reports;
        if let Some(bytes) = self.data {
            let input = Input::from_reader("data", std::io::Cursor::new(bytes.to_vec()))?;
            reports.push(("data".into(), reader.read(input, format)?));
        }
        for rules in self.rules {
            let input = rules.open()?;
            let name = input.name().to_owned();
            let before = reader.rule_count();
            reports.push((name.clone(), reader.read_rules(input)?));
            if reader.rule_count() == before {
                call.warnings.push(format!("{name} holds no rule and no constraint"));
            }
        }
        for (name, report) in &reports {
            call.warnings.extend(losses(report).map(|loss| format!("{name}: {loss}")));
        }
        let faults = Vec::from_iter(all.iter().flat_map(|graph| &graph.get().faults));
        match faults.first() {
            Some(first) if reading.skip_invalid || reading.lenient => {
                call.warnings
                    .push(format!("{} bad statements were skipped: {first}", faults.len()));
            }
            Some(first) => return Err(Error::invalid(first)),
            None => {}
        }
        let mut groups = [&self.graphs].into_iter().chain(&self.apart).filter_map(|group| {
            let graphs = group.iter().map(|it| picked(it.get().rdf(), reading.graph.as_deref()));
            graphs.reduce(absorbing)
        });
        let knowledge = reader.finish()?;
        let Some(first) = groups.next() else { return Ok(knowledge) };
        let merged = groups.fold(first, |merged, graph| {
            let graph = graph.apart_from(&merged.terms);
            absorbing(merged, graph)
        });
        Ok(knowledge.with_graph(merged.with_graphs(reading.graphs)))
    }
}

fn absorbing(mut merged: rdfhom::Graph, graph: rdfhom::Graph) -> rdfhom::Graph {
    merged.absorb(&graph.with_graphs(merged.named.mode));
    merged
}

/// The graph of this `name` in a dataset, or else all of it.
fn picked(graph: &rdfhom::Graph, name: Option<&str>) -> rdfhom::Graph {
    match name.filter(|_| graph.has_named_graphs()) {
        Some(name) => {
            let triples = graph.named.triples_in(graph.terms.get_iri(name).as_slice());
            rdfhom::Graph::from_parts(graph.terms.clone(), triples, graph.prefixes.clone())
        }
        None => graph.clone(),
    }
}

fn losses(report: &ReadReport) -> impl Iterator<Item = String> {
    let first = report.first_skipped.first().map(|error| format!(", such as {error}"));
    [
        (
            report.skipped,
            format!("bad triples or statements were skipped{}", first.unwrap_or_default()),
        ),
        (report.encoded_iris, "bad IRIs were percent-encoded".into()),
        (report.kept_language_tags, "bad language tags were kept".into()),
        (report.ignored_keys.len() as u64, "keys that no @context defines were ignored".into()),
    ]
    .into_iter()
    .filter(|&(count, _)| count > 0)
    .map(|(count, what)| format!("{count} {what}"))
}
