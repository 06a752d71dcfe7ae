//! Reading bounded graphs and exchange schemas from RDF.
//!
//! Whatever is not understood is an error, for a slip must never switch a protection off.

use std::collections::BTreeMap;

use oxrdf::Term;
use rdfhom_engine::Node;
use rdfhom_query::nearest;
use rdfhom_rdf::vocab::TYPE;
use rdfhom_rdf::{Dictionary, Graph};

use super::vocabulary::{self, EXCEPTIONS, RESTRICTIONS, Role};
use super::{Exception, MalformedFormula, Reservation};

/// A fault in a description of bounds.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{message}")]
#[non_exhaustive]
pub struct PolicyError {
    /// What is wrong.
    pub message: String,
    /// A name that the faulty statement spells, by which to find it in its file.
    pub near: Option<String>,
}

fn fail<T>(near: &str, message: String) -> Result<T, PolicyError> {
    Err(PolicyError { message, near: Some(near.into()).filter(|near: &String| !near.is_empty()) })
}

/// An exchange to be run.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ExchangeSchema {
    /// Its node.
    pub node: Term,
    /// The IRIs of the sources.
    pub sources: Vec<String>,
    /// The IRI of the target.
    pub target: String,
    /// Its own bounds, and those of the target.
    pub reservations: Vec<Reservation>,
    /// Whether the target and each source are replaced by their closures.
    pub saturate: bool,
    /// Whether the report lists the admitted triples.
    pub list_payload: bool,
    /// Whether the report lists the violations.
    pub list_violations: bool,
}

/// What a file in the Boundz vocabulary says.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Policy {
    /// The bounded graphs, each with its bounds.
    pub graphs: Vec<(Term, Vec<Reservation>)>,
    /// The exchange schemas.
    pub schemas: Vec<ExchangeSchema>,
}

/// What is said of each node in the vocabulary. A type is filed under its own name.
struct Statements<'a> {
    terms: &'a Dictionary,
    nodes: BTreeMap<Node, Vec<(&'a str, Node)>>,
    exception: Exception,
}

impl Policy {
    /// Reads `graph`. A bound that names no exception gets `exception`.
    pub fn new(graph: &Graph, exception: Exception) -> Result<Self, PolicyError> {
        let statements = Statements::new(graph, exception)?;
        let mut policy = Self { graphs: Vec::new(), schemas: Vec::new() };
        let is_schema =
            |node: Node| statements.has_any(node, &["ExchangeSchema", "hasSource", "hasTarget"]);
        for &node in statements.nodes.keys() {
            let is_owner =
                is_schema(node) || statements.has_any(node, &["BoundedGraph", "hasBound"]);
            let is_attached =
                statements.nodes.values().flatten().any(|&said| said == ("hasBound", node));
            let is_misplaced = |name: &&str| match *name {
                "saturate" | "listPayload" | "listViolations" => !is_schema(node),
                _ => {
                    is_owner
                        && (*name == "hasException" || RESTRICTIONS.as_flattened().contains(name))
                }
            };
            if let Some(name) = statements.nodes[&node].iter().map(|said| said.0).find(is_misplaced)
            {
                return fail(
                    name,
                    format!("bz:{name} does not belong on {}", graph.terms().text(node)),
                );
            } else if is_schema(node) {
                policy.schemas.push(statements.schema(node)?);
            } else if is_owner {
                policy.graphs.push((graph.terms().term(node), statements.reservations(&[node])?));
            } else if !is_attached {
                return fail(
                    statements.nodes[&node][0].0,
                    "this bound belongs to no graph; attach it with bz:hasBound".into(),
                );
            }
        }
        if policy.graphs.is_empty() && policy.schemas.is_empty() {
            return fail("", "there is no bound in it: nothing has bz:hasBound".into());
        }
        Ok(policy)
    }

    /// The bounds of the graph called `iri`, or of the only one.
    pub fn reservations(&self, iri: Option<&Term>) -> Result<&[Reservation], PolicyError> {
        let names =
            || self.graphs.iter().map(|(term, _)| term.to_string()).collect::<Vec<_>>().join(", ");
        match (iri, &*self.graphs) {
            (_, []) => fail(
                "",
                "there is no bz:BoundedGraph in it, only exchange schemas, which --schema runs"
                    .into(),
            ),
            (None, [(_, only)]) => Ok(only),
            (None, _) => {
                fail("", format!("it bounds several graphs, so pick one with --for: {}", names()))
            }
            (Some(iri), graphs) => graphs.iter().find(|(term, _)| term == iri).map_or_else(
                || fail("", format!("it does not bound {iri}, only {}", names())),
                |(_, own)| Ok(&own[..]),
            ),
        }
    }
}

impl<'a> Statements<'a> {
    fn new(graph: &'a Graph, exception: Exception) -> Result<Self, PolicyError> {
        let terms = graph.terms();
        let known = |node: Node| match terms.iri(node).and_then(vocabulary::look_up) {
            Some((name, None))
                if name.chars().all(|letter| "KAspoT".contains(letter))
                    && name.parse::<super::Formula>().is_err() =>
            {
                fail(name, format!("bz:{name} is malformed: {MalformedFormula}"))
            }
            Some((name, None)) => {
                let hint = nearest(name, vocabulary::names())
                    .filter(|&other| other != name)
                    .map(|other| format!("; the nearest is {other}"));
                fail(
                    name,
                    format!(
                        "{} is no term of Boundz{}",
                        terms.text(node),
                        hint.unwrap_or_else(|| "; check its namespace".into())
                    ),
                )
            }
            found => Ok(found.and_then(|(name, role)| Some((name, role?)))),
        };
        let mut nodes: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for &[subject, predicate, object] in graph.rows() {
            match (known(subject)?, known(predicate)?, known(object)?) {
                (Some((name, _)), Some(_), _) => {
                    return fail(
                        name,
                        format!("{name} cannot be changed; describe a node of that type instead"),
                    );
                }
                (_, Some((name, Role::Property)), _) => {
                    nodes.entry(subject).or_default().push((name, object))
                }
                (_, None, Some((name, Role::Class | Role::Bound))) if predicate == TYPE => {
                    nodes.entry(subject).or_default().push((name, object))
                }
                (_, Some((name, _)), _) | (_, None, Some((name, _))) => {
                    return fail(
                        name,
                        format!("{name} makes no sense with {}", terms.text(predicate)),
                    );
                }
                (_, None, None) => {}
            }
        }
        Ok(Self { terms, nodes, exception })
    }

    fn objects(&self, node: Node, property: &'a str) -> impl Iterator<Item = Node> {
        self.nodes
            .get(&node)
            .into_iter()
            .flatten()
            .filter(move |said| said.0 == property)
            .map(|said| said.1)
    }

    fn has_any(&self, node: Node, names: &[&'a str]) -> bool {
        names.iter().any(|name| self.objects(node, name).next().is_some())
    }

    /// The local name of `node`, if it has this role.
    fn name(&self, node: Node, role: Role) -> Option<&'a str> {
        vocabulary::look_up(self.terms.iri(node)?)
            .filter(|found| found.1 == Some(role))
            .map(|found| found.0)
    }

    fn reservations(&self, owners: &[Node]) -> Result<Vec<Reservation>, PolicyError> {
        let bounds: Vec<Node> =
            owners.iter().flat_map(|&owner| self.objects(owner, "hasBound")).collect();
        if bounds.is_empty() {
            return fail("", format!("{} has no bound", self.terms.text(owners[0])));
        }
        Ok(bounds.into_iter().map(|node| self.bound(node)).collect::<Result<Vec<_>, _>>()?.concat())
    }

    fn bound(&self, node: Node) -> Result<Vec<Reservation>, PolicyError> {
        let mut exception = None;
        for value in self.objects(node, "hasException") {
            let Some(&(_, named)) =
                EXCEPTIONS.iter().find(|pair| Some(pair.0) == self.name(value, Role::Exception))
            else {
                return fail(
                    "hasException",
                    format!(
                        "{} is none of bz:abort, bz:ignoreSource and bz:ignoreViolations",
                        self.terms.text(value)
                    ),
                );
            };
            exception = exception.max(Some(named));
        }
        let types = self
            .nodes
            .get(&node)
            .into_iter()
            .flatten()
            .filter(|said| self.name(said.1, Role::Bound) == Some(said.0))
            .map(|said| said.0);
        let names = self.name(node, Role::Bound).into_iter().chain(types);
        let mut reservations: Vec<Reservation> = names
            .flat_map(|name| Reservation::named(name, exception.unwrap_or(self.exception)))
            .flatten()
            .collect();
        if reservations.is_empty() {
            return fail(
                "hasBound",
                format!("the bound {} has no type such as bz:Aso", self.terms.text(node)),
            );
        }
        for reservation in &mut reservations {
            let own_name = self.terms.iri(node).filter(|_| self.name(node, Role::Bound).is_none());
            reservation.origin =
                own_name.map(|iri| format!("<{iri}>")).or(reservation.origin.take());
            for (restriction, [value, class, namespace]) in
                reservation.restrictions.iter_mut().zip(RESTRICTIONS)
            {
                let terms =
                    |property| self.objects(node, property).map(|term| self.terms.term(term));
                let values: Vec<Term> = terms(value).collect();
                // A built-in set has values of its own, which these narrow.
                if restriction.values.is_empty() {
                    restriction.values = values;
                } else if !values.is_empty() {
                    restriction.values.retain(|own| values.contains(own));
                    if restriction.values.is_empty() {
                        return fail(
                            value,
                            format!("bz:{value} leaves nothing of a bound of the built-in set"),
                        );
                    }
                }
                restriction.classes = terms(class).collect();
                for term in terms(namespace) {
                    restriction.namespaces.push(match term {
                        Term::NamedNode(iri) => iri.into_string(),
                        Term::Literal(text) => text.value().into(),
                        _ => {
                            return fail(
                                namespace,
                                format!("bz:{namespace} takes an IRI or a string"),
                            );
                        }
                    });
                }
                if restriction.classes.iter().any(|class| !class.is_named_node()) {
                    return fail(class, format!("bz:{class} takes an IRI"));
                }
                if restriction
                    .values
                    .iter()
                    .any(|term| term.is_blank_node() || term.is_literal() && value != "objectValue")
                {
                    return fail(value, format!("no triple can have that as its bz:{value}"));
                }
            }
        }
        Ok(reservations)
    }

    fn schema(&self, node: Node) -> Result<ExchangeSchema, PolicyError> {
        let iris = |property| {
            self.objects(node, property)
                .map(|value| {
                    self.terms.iri(value).map_or_else(
                        || fail(property, format!("bz:{property} takes an IRI")),
                        |iri| Ok(iri.to_owned()),
                    )
                })
                .collect::<Result<Vec<_>, _>>()
        };
        let flag = |property, default| match *Vec::from_iter(
            self.objects(node, property)
                .map(|value| self.terms.literal(value).map(|literal| literal.escaped())),
        ) {
            [] => Ok(default),
            [Some(text @ ("true" | "false"))] => Ok(text == "true"),
            _ => fail(property, format!("bz:{property} takes true or false")),
        };
        let (sources, Ok([target])) =
            (iris("hasSource")?, <[String; 1]>::try_from(iris("hasTarget")?))
        else {
            return fail(
                "ExchangeSchema",
                "an exchange schema has exactly one bz:hasTarget".into(),
            );
        };
        if sources.is_empty() {
            return fail(
                "ExchangeSchema",
                "an exchange schema has at least one bz:hasSource".into(),
            );
        }
        Ok(ExchangeSchema {
            node: self.terms.term(node),
            sources,
            target,
            reservations: self.reservations(&Vec::from_iter(
                [node].into_iter().chain(self.objects(node, "hasTarget")),
            ))?,
            saturate: flag("saturate", false)?,
            list_payload: flag("listPayload", true)?,
            list_violations: flag("listViolations", true)?,
        })
    }
}
