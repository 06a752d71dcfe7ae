//! A parsed SPARQL query, and what it looks like.

use std::sync::Arc;

use rdfhom_input::{InputError, with_large_stack, without_dot_segments};
use rdfhom_rdf::{Prefixes, query_limits, with_normal_bases};
use spargebra::algebra::{GraphPattern, QueryDataset};
use spargebra::term::{NamedNodePattern, TermPattern};
use spargebra::{Query, SparqlParser};

use crate::algebra::{path_iris, walk};
use crate::syntax::{borrowed_prefixes, lower_booleans, syntax_error};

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

/// A SPARQL query. A copy is cheap.
#[derive(Clone, Debug)]
pub struct Sparql {
    algebra: Arc<Algebra>,
    variables: Vec<String>,
    /// The predicates and classes that it names.
    pub names: Vec<String>,
    /// The prefixes that it uses and does not declare.
    pub borrowed_prefixes: Vec<String>,
    /// Whether it has `GRAPH`.
    pub names_graphs: bool,
    /// The IRIs that stand after `GRAPH`.
    pub graphs: Vec<String>,
    /// Whether it has a pattern that matches triples of any predicate, or typings of any class.
    pub matches_anything: bool,
    has_service: bool,
}

/// A long query is a deep tree, so whatever walks it or drops it needs a large stack.
struct Algebra(Query);

impl Drop for Algebra {
    fn drop(&mut self) {
        with_large_stack(|| drop(std::mem::take(pattern_mut(&mut self.0))));
    }
}

impl std::fmt::Debug for Algebra {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        with_large_stack(|| write!(f, "{}", self.0))
    }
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
        let parser = prefixes.iter().fold(
            SparqlParser::new().with_base_iri(without_dot_segments(base)),
            |parser, (name, iri)| parser?.with_prefix(name, iri),
        );
        let parser = parser.map_err(|error| {
            InputError::new(input, None, format!("the base is no IRI: {error}"))
        })?;
        let parsed = with_large_stack(|| {
            parser.parse_query(&lower_booleans(&with_normal_bases(text))).map(|mut query| {
                order_columns(&mut query, text);
                Self::new(query)
            })
        });
        let sparql = parsed.map_err(|error| syntax_error(input, text, &error.to_string()))?;
        if sparql.has_service {
            let mut words = query_limits::words(text);
            let at = words.find(|(_, word)| word.eq_ignore_ascii_case("service"));
            let message = "SERVICE is refused, for rdfhom never uses the network";
            return Err(InputError::at(input, text, at.map_or(0, |(at, _)| at), message));
        }
        Ok(Self { borrowed_prefixes: borrowed_prefixes(text), ..sparql })
    }

    pub(crate) fn new(mut query: Query) -> Self {
        let mut variables = Vec::new();
        if let Query::Select { pattern, .. } = &query {
            pattern.on_in_scope_variable(|variable| variables.push(variable.as_str().to_owned()));
        }
        let (mut names, mut graphs) = (Vec::new(), Vec::new());
        let (mut names_graphs, mut matches_anything, mut has_service) = (false, false, false);
        walk(pattern_mut(&mut query), &mut |pattern| match pattern {
            GraphPattern::Service { .. } => has_service = true,
            GraphPattern::Graph { name, .. } => {
                names_graphs = true;
                if let NamedNodePattern::NamedNode(iri) = name {
                    graphs.push(iri.as_str().to_owned());
                }
            }
            GraphPattern::Path { path, .. } => {
                names.extend(path_iris(path).into_iter().map(str::to_owned));
            }
            GraphPattern::Bgp { patterns } => {
                let is_open = |term: &TermPattern| {
                    matches!(term, TermPattern::Variable(_) | TermPattern::BlankNode(_))
                };
                let mut all_are_open = !patterns.is_empty();
                for triple in patterns {
                    let name = match (&triple.predicate, &triple.object) {
                        (NamedNodePattern::NamedNode(iri), TermPattern::NamedNode(class))
                            if *iri == oxrdf::vocab::rdf::TYPE =>
                        {
                            Some(class.as_str())
                        }
                        (NamedNodePattern::NamedNode(iri), _) => Some(iri.as_str()),
                        _ => None,
                    };
                    names.extend(name.map(str::to_owned));
                    all_are_open &= is_open(&triple.subject)
                        && name.is_none_or(|name| name.starts_with("http://www.w3.org/"));
                }
                matches_anything |= all_are_open;
            }
            _ => {}
        });
        Self {
            algebra: Arc::new(Algebra(query)),
            variables,
            names,
            borrowed_prefixes: Vec::new(),
            names_graphs,
            graphs,
            matches_anything,
            has_service,
        }
    }

    /// Shows `read` the algebra, on a stack that is large enough for any walk over it.
    pub(crate) fn with_algebra<T>(&self, read: impl FnOnce(&Query) -> T) -> T {
        with_large_stack(|| read(&self.algebra.0))
    }

    /// The same with a copy of the algebra.
    pub(crate) fn with_copy<T>(&self, change: impl FnOnce(Query) -> T) -> T {
        self.with_algebra(|query| change(query.clone()))
    }

    /// The graphs of its `FROM` and `FROM NAMED`, if it has either.
    pub fn dataset(&self) -> Option<[Vec<&str>; 2]> {
        let QueryDataset { default, named } = self.algebra.0.dataset()?;
        let lists = [&default[..], named.as_deref().unwrap_or_default()];
        Some(lists.map(|iris| iris.iter().map(|iri| iri.as_str()).collect()))
    }

    /// The same query with these graphs in place of those of its `FROM` and `FROM NAMED`.
    #[must_use]
    pub fn with_dataset(
        &self,
        default: Vec<oxrdf::NamedNode>,
        named: Vec<oxrdf::NamedNode>,
    ) -> Self {
        self.with_copy(|mut query| {
            let (Query::Select { dataset, .. }
            | Query::Construct { dataset, .. }
            | Query::Describe { dataset, .. }
            | Query::Ask { dataset, .. }) = &mut query;
            *dataset = Some(QueryDataset { default, named: Some(named) });
            Self { algebra: Arc::new(Algebra(query)), ..self.clone() }
        })
    }

    /// What kind of answer it has.
    pub fn form(&self) -> Form {
        match self.algebra.0 {
            Query::Ask { .. } => Form::Boolean,
            Query::Select { .. } => Form::Rows,
            Query::Construct { .. } | Query::Describe { .. } => Form::Graph,
        }
    }

    /// The names of the columns.
    pub fn variables(&self) -> Vec<String> {
        self.variables.clone()
    }

    /// Whether it only selects from one basic graph pattern. Its answers on part of a closure are
    /// then answers on the whole, as need not be so with `OPTIONAL`, `MINUS` or an aggregate.
    pub(crate) fn is_conjunctive(&self) -> bool {
        let (Query::Select { pattern, .. } | Query::Ask { pattern, .. }) = &self.algebra.0 else {
            return false;
        };
        matches!(below_projection(pattern), GraphPattern::Bgp { .. })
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

/// What a query selects from.
pub(crate) fn below_projection(mut pattern: &GraphPattern) -> &GraphPattern {
    while let GraphPattern::Slice { inner, .. }
    | GraphPattern::Distinct { inner }
    | GraphPattern::Reduced { inner } = pattern
    {
        pattern = inner;
    }
    if let GraphPattern::Project { inner, .. } = pattern {
        pattern = inner;
    }
    pattern
}
