//! RDF/XML: one `rdf:Description` for each subject.
//!
//! oxrdfxml's serializer writes broken XML for some predicates, labels and characters.

use std::collections::BTreeMap;
use std::io::{self, Write};

use rdfhom_engine::Node;
use rdfhom_input::xml::{self, Escaped};

use crate::vocab::RDF;
use crate::{Dictionary, Graph};

const ITS: &str = "http://www.w3.org/2005/11/its";

/// Names in the `rdf:` namespace that are syntax, and so cannot be predicates.
const RESERVED: [&str; 12] = [
    "RDF",
    "ID",
    "about",
    "parseType",
    "resource",
    "nodeID",
    "datatype",
    "Description",
    "li",
    "aboutEach",
    "aboutEachPrefix",
    "bagID",
];

/// Why RDF/XML cannot hold this legal triple, if it cannot.
pub(super) fn obstacle(
    terms: &Dictionary,
    [_, predicate, object]: [Node; 3],
) -> Option<&'static str> {
    match terms.iri(predicate).and_then(split) {
        None => Some("its predicate does not end in an XML name"),
        Some((RDF, local)) if RESERVED.contains(&local) => Some("its predicate is a keyword there"),
        _ if terms
            .literal(object)
            .is_some_and(|literal| !literal.lexical().chars().all(xml::is_char)) =>
        {
            Some("XML cannot carry one of its characters")
        }
        _ => obstacle(terms, terms.parts(object)?),
    }
}

/// A namespace and the longest XML name that ends `iri`.
fn split(iri: &str) -> Option<(&str, &str)> {
    let tail = &iri[iri.trim_end_matches(xml::is_name_char).len()..];
    let local = &tail[tail.find(xml::is_name_start)?..];
    Some((&iri[..iri.len() - local.len()], local))
}

pub(super) fn write(graph: &Graph, output: &mut impl Write) -> io::Result<()> {
    let terms = graph.terms();
    let writer = Writer { terms, names: name_namespaces(graph) };
    write!(output, "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<rdf:RDF")?;
    for (namespace, name) in &writer.names {
        write!(output, "\n    xmlns:{name}=\"{}\"", Escaped(namespace))?;
    }
    let is_directional =
        |&[_, _, o]: &[Node; 3]| terms.literal(o).is_some_and(|l| l.direction().is_some());
    if terms.triple_terms().next().is_some() || graph.rows().iter().any(is_directional) {
        write!(output, "\n    xmlns:its=\"{ITS}\" its:version=\"2.0\" rdf:version=\"1.2\"")?;
    }
    writeln!(output, ">")?;
    for triples in graph.rows().chunk_by(|a, b| a[0] == b[0]) {
        writer.description(triples, 2, output)?;
    }
    writeln!(output, "</rdf:RDF>")?;
    output.flush()
}

/// A prefix for the namespace of each predicate: the input's own where it has one.
fn name_namespaces(graph: &Graph) -> BTreeMap<&str, String> {
    let (terms, known) = (graph.terms(), graph.prefixes().with_standard());
    let triples = graph.rows().iter().copied().chain(terms.triple_terms().map(|(_, parts)| parts));
    let mut names = BTreeMap::from([(RDF, "rdf".to_owned())]);
    let mut numbered =
        (1..).map(|number| format!("ns{number}")).filter(|name| known.get(name).is_none());
    let usable =
        |name: &str| !["", "rdf", "its"].contains(&name) && !name.to_lowercase().starts_with("xml");
    for (namespace, _) in triples.filter_map(|triple| split(terms.iri(triple[1])?)) {
        names.entry(namespace).or_insert_with(|| {
            let declared = known.iter().find(|&(name, iri)| iri == namespace && usable(name));
            declared
                .map(|(name, _)| name.to_owned())
                .or_else(|| numbered.next())
                .unwrap_or_default()
        });
    }
    names
}

struct Writer<'a> {
    terms: &'a Dictionary,
    names: BTreeMap<&'a str, String>,
}

impl Writer<'_> {
    fn description(
        &self,
        triples: &[[Node; 3]],
        indent: usize,
        output: &mut impl Write,
    ) -> io::Result<()> {
        writeln!(
            output,
            "{:indent$}<rdf:Description {}>",
            "",
            self.reference("about", triples[0][0])
        )?;
        for &[_, predicate, object] in triples {
            let (namespace, local) = self.terms.iri(predicate).and_then(split).unwrap_or((RDF, ""));
            let name = format!("{}:{local}", self.names[namespace]);
            write!(output, "{:indent$}  <{name}", "")?;
            if let Some(literal) = self.terms.literal(object) {
                let attributes = [
                    ("rdf:datatype", literal.written_datatype()),
                    ("xml:lang", literal.language()),
                    ("its:dir", literal.direction()),
                ];
                for (attribute, value) in attributes {
                    value.map_or(Ok(()), |value| {
                        write!(output, " {attribute}=\"{}\"", Escaped(value))
                    })?;
                }
                writeln!(output, ">{}</{name}>", Escaped(&literal.lexical()))?;
            } else if let Some(parts) = self.terms.parts(object) {
                writeln!(output, " rdf:parseType=\"Triple\">")?;
                self.description(&[parts], indent + 4, output)?;
                writeln!(output, "{:indent$}  </{name}>", "")?;
            } else {
                writeln!(output, " {}/>", self.reference("resource", object))?;
            }
        }
        writeln!(output, "{:indent$}</rdf:Description>", "")
    }

    fn reference(&self, attribute: &str, node: Node) -> String {
        if let Some(iri) = self.terms.iri(node) {
            return format!("rdf:{attribute}=\"{}\"", Escaped(iri));
        }
        // An XML name cannot begin with a digit. The underscore keeps relabelled nodes apart.
        let label = &self.terms.text(node)[2..];
        match label.starts_with(|c| c != '_' && xml::is_name_start(c))
            && label.chars().all(xml::is_name_char)
        {
            true => format!("rdf:nodeID=\"{label}\""),
            false => format!("rdf:nodeID=\"_{node}\""),
        }
    }
}
