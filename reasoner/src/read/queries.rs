//! Reading queries.

use rdfhom_engine::bg;
use rdfhom_input::{DEFAULT_BASE, Input, InputError, xml};
use rdfhom_query::{Sparql, borrowed_prefixes};
use rdfhom_rdf::{Prefixes, ReadOptions};
use rdfhom_translators::Remark;

use crate::{Format, Knowledge, Query, Reader};

/// Reads the queries of an input in SPARQL, DLGP or CoGXML, as its content shows.
///
/// They may use the prefixes and the vocabulary of `data` undeclared. In a CoGXML file that marks no
/// graph as a query, each fact graph is one. Rules and other facts in the input play no part.
pub fn read_queries(
    input: Input,
    data: &Knowledge,
    options: &ReadOptions,
    remarks: &mut Vec<Remark>,
) -> Result<Vec<Query>, InputError> {
    let (name, prefixes) = (input.name().to_owned(), data.prefixes().with_standard());
    if input.is_blank() {
        return Err(InputError::new(&name, None, "the query is empty"));
    }
    let Some(format) = graph_format(&input) else {
        let base = options.base.as_deref().or(input.url()).unwrap_or(DEFAULT_BASE).to_owned();
        let text = input.into_text()?.replace("\r\n", "\n");
        let sparql = Sparql::parse(&name, &text, &base, &prefixes)?;
        remarks.extend(ambiguous_prefixes(&sparql.borrowed_prefixes, &data.prefixes()));
        return Ok(vec![Query::from_sparql(&name, sparql)]);
    };
    if format == Format::Dlgp {
        let borrowed = borrowed_prefixes(&String::from_utf8_lossy(input.head()));
        remarks.extend(ambiguous_prefixes(&borrowed, &data.prefixes()));
    }
    let mut reader = Reader::new(options.clone()).with_vocabulary_of(data).for_queries(prefixes);
    reader.read(input, Some(format))?;
    let mut queries = Vec::new();
    for base in reader.finish()?.bases() {
        let mut base = base.clone();
        if base.queries.is_empty() && format == Format::CoGxml {
            base.queries.extend(
                base.facts
                    .drain(..)
                    .map(|graph| bg::Query { answer: graph.generic_nodes(), graph }),
            );
        }
        remarks.extend(
            (base.rule_count() + base.facts.len() > 0).then(|| Remark::QueriesAlone(name.clone())),
        );
        queries.extend(Query::all_of(&base));
    }
    if queries.is_empty() {
        Err(InputError::new(&name, None, "there is no query in it"))
    } else {
        Ok(queries)
    }
}

/// A remark on each of `names` that the data binds in several ways.
fn ambiguous_prefixes(names: &[String], prefixes: &Prefixes) -> Vec<Remark> {
    let remark = |name: &String| {
        let namespaces = prefixes.get(name).into_iter().chain(prefixes.shadowed(name));
        let namespaces: Vec<String> = namespaces.map(str::to_owned).collect();
        (namespaces.len() > 1).then(|| Remark::AmbiguousPrefix(name.clone(), namespaces))
    };
    names.iter().filter_map(remark).collect()
}

/// The format of a file of conceptual graphs, or `None` for SPARQL.
fn graph_format(input: &Input) -> Option<Format> {
    if xml::root_element(input.head()).is_some() {
        return Some(Format::CoGxml);
    }
    let head = input.head().trim_ascii_start().to_ascii_lowercase();
    let word = head.split(|byte| !byte.is_ascii_alphabetic()).next().unwrap_or_default();
    let is_keyword = ["prefix", "base", "version", "select", "ask", "construct", "describe"]
        .iter()
        .any(|keyword| keyword.as_bytes() == word);
    let looks_like_dlgp = matches!(head.first(), Some(b'@' | b'%' | b'[' | b'?'))
        || head.windows(2).any(|pair| pair == b":-");
    (looks_like_dlgp && !is_keyword && !head.starts_with(b"#")).then_some(Format::Dlgp)
}
