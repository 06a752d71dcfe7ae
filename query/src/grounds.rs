//! The triples on which one answer of a query rests.

use std::collections::BTreeMap;
use std::ops::ControlFlow;
use std::sync::Arc;

use rdfhom_engine::{Meter, Node, Spent, Unknown};
use rdfhom_rdf::triple_term_parts;
use spargebra::Query;
use spargebra::algebra::PropertyPathExpression as Path;

use crate::{Closure, Form, QueryError, Row, Sparql};

/// One match behind an answer.
#[derive(Clone, Debug, Default)]
pub struct Grounds {
    /// The images of the triple patterns, and a route for each path, in N-Triples.
    pub triples: Vec<[String; 3]>,
    /// Whether the answer also rests on a subquery, an absence, or other matches that were grouped.
    pub is_partial: bool,
}

/// The terms that a match must give some variables, which are named with their `?`.
type Demands<'a> = Vec<(String, Option<&'a str>)>;

impl Sparql {
    /// A match that gives `row`, if there is one.
    pub fn grounds(&self, closure: &Arc<Closure>, row: Row) -> Result<Option<Grounds>, QueryError> {
        let witness = self.witness();
        let variables = witness.query.variables();
        let column =
            |name: &str| variables.iter().position(|it| it == name.trim_start_matches('?'));
        let alternatives = self.demands(row);
        let mut found: Option<Vec<Option<String>>> = None;
        witness.query.for_each_row(closure, &mut |images| {
            // A column that is computed after grouping, such as a count, says nothing of the match.
            let is_met = |(name, term): &(String, Option<&str>)| {
                column(name).is_none_or(|at| images[at] == *term)
            };
            if !alternatives.iter().any(|demands| demands.iter().all(is_met)) {
                return ControlFlow::Continue(());
            }
            found = Some(images.iter().map(|image| image.map(String::from)).collect());
            ControlFlow::Break(())
        })?;
        let Some(images) = found else { return Ok(None) };
        let image = |name: &str| images[column(name)?].clone();
        let mut grounds =
            Grounds { triples: Vec::new(), is_partial: witness.is_partial || witness.is_grouped };
        let mut tracer = Tracer { closure, meter: Meter::new(closure.budget), links: Vec::new() };
        for (at, (pattern, mark)) in witness.triples.iter().enumerate() {
            if mark.as_ref().is_some_and(|mark| image(mark).is_none()) {
                continue;
            }
            let [Some(subject), Some(predicate), Some(object)] =
                pattern.each_ref().map(|term| substituted(term, &image))
            else {
                continue;
            };
            match witness.paths.get(&at) {
                Some(path) => grounds
                    .triples
                    .extend(tracer.route(&subject, path, &object).map_err(Unknown::from)?),
                None => grounds.triples.push([subject, predicate, object]),
            }
        }
        Ok(Some(grounds))
    }

    /// The ways in which a match can give `row`. A triple may come from any pattern of a template.
    fn demands<'a>(&self, row: Row<'a>) -> Vec<Demands<'a>> {
        if self.form() != Form::Graph {
            let names = self.variables().into_iter().map(|name| format!("?{name}"));
            return vec![names.zip(row.iter().copied()).collect()];
        }
        let template = self.with_algebra(|query| match query {
            Query::Construct { template, .. } => template.clone(),
            _ => Vec::new(),
        });
        let fit = |triple: &spargebra::term::TriplePattern| {
            let terms = [
                triple.subject.to_string(),
                triple.predicate.to_string(),
                triple.object.to_string(),
            ];
            let mut demands = Vec::from_iter(terms.into_iter().zip(row.iter().copied()));
            let is_constant = |term: &str| term.starts_with(['<', '"']) && !term.starts_with("<<");
            let fits =
                demands.iter().all(|(term, own)| !is_constant(term) || Some(&**term) == *own);
            demands.retain(|(term, _)| term.starts_with('?'));
            fits.then_some(demands)
        };
        template.iter().filter_map(fit).collect()
    }
}

fn substituted(term: &str, image: &impl Fn(&str) -> Option<String>) -> Option<String> {
    if term.starts_with('?') || term.starts_with("_:") {
        return image(term);
    }
    let Some(parts) = triple_term_parts(term) else { return Some(term.into()) };
    let [subject, predicate, object] = parts.map(|part| substituted(part, image));
    Some(format!("<<( {} {} {} )>>", subject?, predicate?, object?))
}

/// The nodes that have been reached, each with the last link of a route to it.
type Reached = BTreeMap<Node, Option<usize>>;

/// A breadth-first search along a path.
struct Tracer<'a> {
    closure: &'a Closure,
    meter: Meter,
    /// Each triple that was followed, with the link before it.
    links: Vec<([Node; 3], Option<usize>)>,
}

impl Tracer<'_> {
    fn route(&mut self, start: &str, path: &Path, end: &str) -> Result<Vec<[String; 3]>, Spent> {
        let Some((start, end)) = self.node(start).zip(self.node(end)) else {
            return Ok(Vec::new());
        };
        let reached =
            rdfhom_input::with_large_stack(|| self.follow(path, false, &[(start, None)].into()))?;
        let last = reached.get(&end).copied().flatten();
        let links = std::iter::successors(last, |&link| self.links[link].1);
        let spell =
            |link: usize| self.links[link].0.map(|node| self.closure.terms().text(node).into());
        let mut route = Vec::from_iter(links.map(spell));
        route.reverse();
        Ok(route)
    }

    fn node(&self, text: &str) -> Option<Node> {
        Some(self.closure.parts.equalities.representative(self.closure.find(text)?))
    }

    fn follow(&mut self, path: &Path, is_reversed: bool, from: &Reached) -> Result<Reached, Spent> {
        match path {
            Path::NamedNode(iri) => match self.node(&iri.to_string()) {
                Some(predicate) => self.step(Some(predicate), &[], is_reversed, from),
                None => Ok(Reached::new()),
            },
            Path::NegatedPropertySet(iris) => {
                let excluded =
                    Vec::from_iter(iris.iter().filter_map(|iri| self.node(&iri.to_string())));
                self.step(None, &excluded, is_reversed, from)
            }
            Path::Reverse(inner) => self.follow(inner, !is_reversed, from),
            Path::Sequence(first, second) => {
                let (first, second) = if is_reversed { (second, first) } else { (first, second) };
                let middle = self.follow(first, is_reversed, from)?;
                self.follow(second, is_reversed, &middle)
            }
            Path::Alternative(first, second) => {
                let mut reached = self.follow(second, is_reversed, from)?;
                reached.extend(self.follow(first, is_reversed, from)?);
                Ok(reached)
            }
            Path::ZeroOrOne(inner) => {
                let mut reached = self.follow(inner, is_reversed, from)?;
                reached.extend(from);
                Ok(reached)
            }
            Path::ZeroOrMore(inner) | Path::OneOrMore(inner) => {
                let may_stay = matches!(path, Path::ZeroOrMore(_));
                let mut reached = if may_stay { from.clone() } else { Reached::new() };
                let mut frontier = from.clone();
                while !frontier.is_empty() {
                    frontier = self.follow(inner, is_reversed, &frontier)?;
                    frontier.retain(|node, _| !reached.contains_key(node));
                    reached.extend(&frontier);
                }
                Ok(reached)
            }
        }
    }

    fn step(
        &mut self,
        predicate: Option<Node>,
        excluded: &[Node],
        is_reversed: bool,
        from: &Reached,
    ) -> Result<Reached, Spent> {
        let (near, far) = if is_reversed { (2, 0) } else { (0, 2) };
        let mut reached = Reached::new();
        for (&node, &before) in from {
            let mut filter = [None, predicate, None];
            filter[near] = Some(node);
            for row in self.closure.parts.triples.select(&filter) {
                self.meter.tick(1)?;
                if !excluded.contains(&row[1]) && !reached.contains_key(&row[far]) {
                    reached.insert(row[far], Some(self.links.len()));
                    self.links.push(([row[0], row[1], row[2]], before));
                }
            }
        }
        Ok(reached)
    }
}
