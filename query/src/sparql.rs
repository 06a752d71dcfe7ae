//! Parsing SPARQL, and what a query looks like.

use rdfhom_input::{InputError, Position};
use rdfhom_rdf::{Prefixes, query_limits};
use spargebra::algebra::GraphPattern;
use spargebra::term::{NamedNodePattern, TermPattern};
use spargebra::{Query, SparqlParser};

use crate::algebra::{path_iris, walk};

/// What kind of answer a query has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    /// Yes or no.
    Boolean,
    /// Rows of terms.
    Rows,
    /// An RDF graph.
    Graph,
}

/// A SPARQL query.
#[derive(Clone, Debug)]
pub struct Sparql {
    pub(crate) query: Query,
    /// The predicates and classes that it names.
    pub names: Vec<String>,
    /// Whether it has `FROM` or `GRAPH`, though all graphs are merged.
    pub names_graphs: bool,
}

pub(crate) fn pattern_mut(query: &mut Query) -> &mut GraphPattern {
    let (Query::Select { pattern, .. }
    | Query::Construct { pattern, .. }
    | Query::Describe { pattern, .. }
    | Query::Ask { pattern, .. }) = query;
    pattern
}

impl Sparql {
    /// Parses `text`, which comes from `input` and may use `prefixes` undeclared.
    pub fn parse(
        input: &str,
        text: &str,
        base: &str,
        prefixes: &Prefixes,
    ) -> Result<Self, InputError> {
        query_limits::check(input, text.as_bytes())?;
        let parser =
            prefixes.iter().fold(SparqlParser::new().with_base_iri(base), |parser, (name, iri)| {
                parser?.with_prefix(name, iri)
            });
        let parser = parser.map_err(|error| {
            InputError::new(input, None, format!("the base is no IRI: {error}"))
        })?;
        let mut query = parser
            .parse_query(text)
            .map_err(|error| syntax_error(input, text, &error.to_string()))?;

        let (Query::Select { dataset, .. }
        | Query::Construct { dataset, .. }
        | Query::Describe { dataset, .. }
        | Query::Ask { dataset, .. }) = &mut query;
        let (mut names, mut names_graphs, mut has_service) =
            (Vec::new(), dataset.take().is_some(), false);
        walk(pattern_mut(&mut query), true, &mut |pattern, _| match pattern {
            GraphPattern::Service { .. } => has_service = true,
            GraphPattern::Graph { .. } => names_graphs = true,
            GraphPattern::Path { path, .. } => {
                names.extend(path_iris(path).into_iter().map(str::to_owned))
            }
            GraphPattern::Bgp { patterns } => names.extend(patterns.iter().filter_map(|triple| {
                match (&triple.predicate, &triple.object) {
                    (NamedNodePattern::NamedNode(iri), TermPattern::NamedNode(class))
                        if *iri == oxrdf::vocab::rdf::TYPE =>
                    {
                        Some(class.as_str().to_owned())
                    }
                    (NamedNodePattern::NamedNode(iri), _) => Some(iri.as_str().to_owned()),
                    _ => None,
                }
            })),
            _ => {}
        });
        if has_service {
            let at = text.to_ascii_uppercase().find("SERVICE").unwrap_or(0);
            return Err(InputError::at(
                input,
                text,
                at,
                "SERVICE is refused, for rdfhom never uses the network",
            ));
        }
        order_columns(&mut query, text);
        Ok(Self { query, names, names_graphs })
    }

    /// The parsed query.
    pub fn algebra(&self) -> &Query {
        &self.query
    }

    /// What kind of answer it has.
    pub fn form(&self) -> Form {
        match self.query {
            Query::Ask { .. } => Form::Boolean,
            Query::Select { .. } => Form::Rows,
            Query::Construct { .. } | Query::Describe { .. } => Form::Graph,
        }
    }

    /// The names of the columns.
    pub fn variables(&self) -> Vec<String> {
        let mut variables = Vec::new();
        if let Query::Select { pattern, .. } = &self.query {
            pattern.on_in_scope_variable(|variable| variables.push(variable.as_str().to_owned()));
        }
        variables
    }
}

/// Puts the columns of `SELECT *` in the order in which the text names them, not by alphabet.
fn order_columns(query: &mut Query, text: &str) {
    let mut words = text
        .split(|c: char| c.is_whitespace() || c == '{')
        .flat_map(|word| word.split_inclusive('*'))
        .filter(|word| !word.is_empty());
    let first = words.find(|word| word.to_ascii_lowercase().starts_with("select"));
    let is_all = first
        .into_iter()
        .chain(words.take(2))
        .take_while(|word| !word.starts_with(['?', '$', '(']))
        .any(|word| word.ends_with('*'));
    let mut pattern = pattern_mut(query);
    while let GraphPattern::Slice { inner, .. }
    | GraphPattern::Distinct { inner }
    | GraphPattern::Reduced { inner } = pattern
    {
        pattern = inner;
    }
    if let (true, GraphPattern::Project { variables, .. }) = (is_all, pattern) {
        let names = || {
            text.split(['?', '$'])
                .skip(1)
                .flat_map(|rest| rest.split(|c: char| !c.is_alphanumeric() && c != '_').next())
        };
        variables.sort_by_cached_key(|variable| names().position(|name| name == variable.as_str()));
    }
}

/// spargebra tells the place of a fault only in its message, and lists every token that could follow.
fn syntax_error(input: &str, text: &str, message: &str) -> InputError {
    let placed = || {
        let (place, cause) = message.strip_prefix("error at ")?.split_once(": ")?;
        let (line, column) = place.split_once(':')?;
        Some((Position { line: line.parse().ok()?, column: column.parse().ok()? }, cause))
    };
    let Some((position, cause)) = placed() else { return InputError::new(input, None, message) };
    let line = text.lines().nth(position.line as usize - 1).unwrap_or_default();
    let before: String = line.chars().take(position.column as usize).collect();
    let near =
        before.split_whitespace().next_back().map_or("the end".into(), |word| format!("{word:?}"));
    // A failed check stands in the list of what was expected as a sentence. Classes of characters
    // and the keywords that were tried last stand there too, and would mislead.
    let expected = cause.trim_start_matches("expected ").trim_start_matches("one of ").split(", ");
    let sentence = expected
        .clone()
        .find(|item| item.split(' ').count() > 2 && item.starts_with(char::is_alphabetic));
    let has = |keywords: &[&str]| {
        text.split(|c: char| !c.is_alphabetic())
            .any(|word| keywords.iter().any(|keyword| keyword.eq_ignore_ascii_case(word)))
    };
    let cause = match sentence {
        _ if cause.contains("Prefix not found") => "a prefix is not declared",
        Some(sentence) => sentence,
        None if has(&["select", "ask", "construct", "describe"]) => {
            "this is not SPARQL; a term, a dot or a bracket may be missing"
        }
        None if has(&["insert", "delete", "load", "clear", "drop"]) => {
            "SPARQL Update is not supported"
        }
        None => "a query begins with SELECT, ASK, CONSTRUCT or DESCRIBE, or in DLGP with ?",
    };
    let fault = InputError::new(input, Some(position), format!("near {near}: {cause}"));
    let is_at_end = position >= Position::at(text, text.trim_end().len());
    if is_at_end && query_limits::is_unclosed(text.as_bytes()) { fault.cut_off() } else { fault }
}
