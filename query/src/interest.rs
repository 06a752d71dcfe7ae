//! What some queries can see of a closure, so that a closure need not hold the rest.

use rdfhom_engine::{Node, Pattern};
use rdfhom_rdf::Dictionary;
use rdfhom_rdf::rules::{TRIPLES, TriplePattern};
use rdfhom_rdf::vocab::{RDF, RDFS};
use spargebra::Query;
use spargebra::algebra::{GraphPattern, PropertyPathExpression};
use spargebra::term::TermPattern;

use crate::Sparql;
use crate::algebra::{path_iris, walk};
use crate::sparql::pattern_mut;

/// The triple patterns of some queries. The default is that of no query.
#[derive(Clone, Debug, Default)]
pub struct Interest {
    /// Each constant is in N-Triples.
    patterns: Vec<[Option<String>; 3]>,
}

impl Interest {
    /// The interest of any query at all.
    pub fn in_everything() -> Self {
        Self { patterns: vec![Default::default()] }
    }

    /// Adds a pattern over `terms`.
    pub fn add_pattern(&mut self, terms: &Dictionary, pattern: &Pattern) {
        let text = |atom: rdfhom_engine::Atom, place: usize| {
            atom.args
                .get(place)?
                .node()
                .filter(|_| atom.relation == TRIPLES)
                .map(|node| terms.text(node).to_owned())
        };
        self.patterns.extend(pattern.atoms().map(|atom| [0, 1, 2].map(|place| text(atom, place))));
    }

    /// Adds a query in SPARQL.
    pub fn add_sparql(&mut self, sparql: &Sparql) {
        sparql.with_copy(|mut query| self.add_query(&mut query));
    }

    fn add_query(&mut self, query: &mut Query) {
        let constant = |term: &TermPattern| {
            matches!(term, TermPattern::NamedNode(_) | TermPattern::Literal(_))
                .then(|| term.to_string())
        };
        self.patterns.extend(matches!(query, Query::Describe { .. }).then(Default::default));
        walk(pattern_mut(query), &mut |pattern| match pattern {
            GraphPattern::Bgp { patterns } => self.patterns.extend(patterns.iter().map(|triple| {
                [&triple.subject, &triple.predicate.clone().into(), &triple.object].map(constant)
            })),
            GraphPattern::Path { subject, path, object } => {
                match (&*path, [constant(subject), constant(object)]) {
                    // A path of length zero between two variables sees every vertex.
                    (_, [None, None]) => self.patterns.push(Default::default()),
                    // In a closure, several steps up the hierarchy are one.
                    (
                        PropertyPathExpression::ZeroOrMore(step)
                        | PropertyPathExpression::OneOrMore(step),
                        [subject, object],
                    ) if step.to_string() == format!("<{RDFS}subClassOf>") => {
                        self.patterns.push([subject, Some(step.to_string()), object])
                    }
                    _ if path.to_string().contains('!')
                        || path_iris(path)
                            .iter()
                            .any(|iri| iri.starts_with(RDF) || iri.starts_with(RDFS)) =>
                    {
                        self.patterns.push(Default::default())
                    }
                    _ => self.patterns.extend(
                        path_iris(path).iter().map(|iri| [None, Some(format!("<{iri}>")), None]),
                    ),
                }
            }
            _ => {}
        });
    }

    /// The constants of the patterns, in N-Triples.
    pub fn constants(&self) -> impl Iterator<Item = &str> {
        self.patterns.iter().flatten().flatten().map(String::as_str)
    }

    /// The patterns over `terms`. A literal counts as a variable, since others may spell its value.
    pub fn patterns(&self, terms: &Dictionary) -> Vec<TriplePattern> {
        // A term that the graph lacks may yet be brought in by the regime, so it counts as a variable too.
        let node = |text: &Option<String>| {
            text.as_ref().filter(|text| !text.starts_with('"')).and_then(|text| terms.get(text))
        };
        let is_absent = |text: &String| {
            text.starts_with('<')
                && !text.starts_with("<http://www.w3.org/")
                && terms.get(text).is_none()
        };
        let possible =
            self.patterns.iter().filter(|pattern| !pattern.iter().flatten().any(is_absent));
        possible.map(|pattern| -> [Option<Node>; 3] { pattern.each_ref().map(node) }).collect()
    }
}
