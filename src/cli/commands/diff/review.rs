//! A difference as a person reviews it: subject by subject, with an old value next to its new one.

use std::collections::HashMap;
use std::path::Path;

use crate::{Difference, Graph, Graphs, Knowledge, Prefixes};
use rdfhom_engine::Table;
use rdfhom_rdf::Property;

use crate::cli::report::Report;

const SIGNS: [char; 2] = ['-', '+'];

pub(super) struct Review {
    prefixes: Prefixes,
    /// For each side, the label of each IRI whose name does not say it already.
    labels: [HashMap<String, String>; 2],
}

/// A property that only one side has.
struct Change {
    side: usize,
    property: Property,
}

impl Change {
    /// What the changes of one paragraph have in common. A blank node belongs to one side.
    fn paragraph(&self) -> (&Option<String>, bool, &(String, u32), usize) {
        let Property { graph, subject, .. } = &self.property;
        let is_blank = subject.0.starts_with(['[', '_']);
        (graph, is_blank, subject, if is_blank { self.side } else { 0 })
    }
}

impl Review {
    pub(super) fn new(sides: [&Knowledge; 2], prefixes: &Prefixes) -> Self {
        let labels = sides.map(|side| side.rdf().map(opaque_names).unwrap_or_default());
        Self { prefixes: prefixes.with_standard(), labels }
    }

    pub(super) fn show(&self, difference: &Difference, paths: [&Path; 2], report: &mut Report) {
        let mut changes = Vec::new();
        for side in [0, 1] {
            report.line(0, format_args!("{} only in {}", SIGNS[side], paths[side].display()));
            let graph = side_of(difference, side).with_prefixes(self.prefixes.clone());
            changes.extend(
                graph
                    .sorted_by_text()
                    .outline()
                    .into_iter()
                    .map(|property| Change { side, property }),
            );
        }
        changes.sort_by(|a, b| {
            let rank = |change: &Change| {
                (change.property.predicate != "a", change.property.predicate.clone(), change.side)
            };
            a.paragraph().cmp(&b.paragraph()).then_with(|| rank(a).cmp(&rank(b)))
        });
        let mut paragraphs: Vec<&[Change]> =
            changes.chunk_by(|a, b| a.paragraph() == b.paragraph()).collect();
        // Anonymous subjects go by what is said of them, which brings an old one near its new one.
        paragraphs.sort_by_key(|&changes| {
            let (graph, is_blank, ..) = changes[0].paragraph();
            let said = changes.iter().filter(|_| is_blank).map(|change| &change.property.object);
            (graph, is_blank, Vec::from_iter(said))
        });
        for graph in paragraphs.chunk_by(|a, b| a[0].property.graph == b[0].property.graph) {
            let name = graph[0][0].property.graph.as_ref();
            if let Some(name) = name {
                report.line(0, "");
                self.line(report, None, 0, &format!("{name} {{"));
            }
            report.list(1, graph, |report, changes| {
                self.paragraph(report, changes, usize::from(name.is_some()))
            });
            if name.is_some() {
                self.line(report, None, 0, "}");
            }
        }
    }

    fn paragraph(&self, report: &mut Report, changes: &[Change], depth: usize) {
        let (_, is_blank, (subject, _), side) = changes[0].paragraph();
        report.line(0, "");
        self.line(report, is_blank.then_some(side), depth, subject);
        report.list(3, changes, |report, Change { side, property }| {
            for line in format!("{} {}", property.predicate, property.object).split('\n') {
                self.line(report, Some(*side), depth + 1, line);
            }
        });
    }

    /// Shows a line, and as a comment the labels of the names in it.
    fn line(&self, report: &mut Report, side: Option<usize>, depth: usize, text: &str) {
        let first = side.unwrap_or(1);
        let mut labels = Vec::new();
        let code = text.split('"').step_by(2);
        for word in code.flat_map(str::split_whitespace).filter(|word| word.contains(':')) {
            let Some(iri) = self.prefixes.expand(word).map(|term| term.to_string()) else {
                continue;
            };
            let label = self.labels[first].get(&iri).or_else(|| self.labels[1 - first].get(&iri));
            labels.extend(label.map(|label| (word, label)));
        }
        let comment = match labels[..] {
            [] => String::new(),
            [(_, label)] => format!("  # {label}"),
            _ => format!(
                "  # {}",
                Vec::from_iter(labels.iter().map(|(name, label)| format!("{name} = {label}")))
                    .join("; ")
            ),
        };
        let sign = side.map_or(' ', |side| SIGNS[side]);
        report.line(0, format_args!("{sign} {}{text}{comment}", "    ".repeat(depth)));
    }
}

fn opaque_names(graph: &Graph) -> HashMap<String, String> {
    let letters = |text: &str| text.to_lowercase().replace(|c: char| !c.is_alphanumeric(), "");
    let opaque = |(node, label): (u32, String)| {
        let local = graph.terms().iri(node)?.rsplit(['#', '/', ':']).next()?;
        (letters(local) != letters(&label)).then(|| (graph.terms().text(node).to_owned(), label))
    };
    graph.labels(None).into_iter().filter_map(opaque).collect()
}

/// What only one side has, as a dataset.
fn side_of(difference: &Difference, side: usize) -> Graph {
    let mut graph = Graph::default().with_graphs(Graphs::Apart);
    let (mut unnamed, mut quads) = (Vec::new(), Vec::new());
    let parts = match &difference.by_graph {
        Some(graphs) => graphs.iter().map(|(name, part)| (name.as_ref(), part)).collect(),
        None => vec![(None, difference)],
    };
    for (name, part) in parts {
        for triple in [&part.only_in_a, &part.only_in_b][side].iter().flatten() {
            let [s, p, o] = triple.each_ref().map(|term| graph.terms.intern(term.as_ref()));
            match name {
                Some(name) => quads.push([s, p, o, graph.terms.intern(name.as_ref())]),
                None => unnamed.push([s, p, o]),
            }
        }
    }
    graph.triples = graph.named.add(Table::from_rows(unnamed), Table::from_rows(quads), |_| false);
    graph
}
