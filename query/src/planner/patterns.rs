//! Plans for basic graph patterns, paths, tables, unions and `GRAPH`.

use hashbrown::HashMap;
use petgraph::unionfind::UnionFind;
use rdfhom_engine::UNBOUND;
use rdfhom_rdf::rules::{TRIPLE_TERMS, TRIPLES};
use spargebra::algebra::{GraphPattern, PropertyPathExpression};
use spargebra::term::{GroundTerm, NamedNodePattern, Term, TermPattern, TriplePattern, Variable};

use super::scope::{GIVEN, Planner, Unsupported};
use crate::Closure;
use crate::context::Slot;
use crate::operators::{InGraph, Link, Path, Place, Plan, Route, Scan, Union, Values};

type Atom = (u32, Vec<Place>);

impl<'a> Planner<'a> {
    /// One plan for each part of `triples` that variables connect.
    pub(super) fn scans(&mut self, triples: &[&TriplePattern]) -> Vec<Plan<'a>> {
        let Some(closure) = self.active_closure() else {
            return Vec::from_iter(
                (!triples.is_empty()).then(|| Values::plan(Vec::new(), Vec::new())),
            );
        };
        let mut atoms = Vec::new();
        for triple in triples {
            let mut places = self.places(triple, &mut atoms);
            places.extend(self.graph.map(Place::Slot));
            atoms.push((TRIPLES, places));
        }
        let quoted = atoms.iter().filter(|(relation, _)| *relation == TRIPLE_TERMS);
        let hidden: Vec<Slot> = quoted.filter_map(|(_, places)| places[0].slot()).collect();

        let mut connected = UnionFind::new(atoms.len());
        let mut first_atom: HashMap<Slot, usize> = HashMap::new();
        for (number, (_, places)) in atoms.iter().enumerate() {
            for slot in places
                .iter()
                .filter_map(|place| place.slot())
                .filter(|&slot| Some(slot) != self.graph)
            {
                connected.union(number, *first_atom.entry(slot).or_insert(number));
            }
        }
        let mut parts: Vec<Vec<Atom>> = vec![Vec::new(); atoms.len()];
        for (number, atom) in atoms.into_iter().enumerate() {
            parts[connected.find_mut(number)].push(atom);
        }
        parts.retain(|atoms| !atoms.is_empty());
        parts
            .iter()
            .map(|atoms| Scan::plan(closure, atoms, self.graph, |slot| !hidden.contains(&slot)))
            .collect()
    }

    fn places(&mut self, triple: &TriplePattern, atoms: &mut Vec<Atom>) -> Vec<Place> {
        let terms = [&triple.subject, &triple.predicate.clone().into(), &triple.object];
        terms.map(|term| self.place(term, atoms)).into()
    }

    /// A triple term is a hidden variable, with an atom that ties it to its parts.
    fn place(&mut self, term: &TermPattern, atoms: &mut Vec<Atom>) -> Place {
        let node = match term {
            TermPattern::Variable(variable) => return Place::Slot(self.slot(variable)),
            TermPattern::BlankNode(blank) => return Place::Slot(self.blank(blank)),
            TermPattern::Triple(triple) => {
                let whole = Place::Slot(self.new_slot());
                let parts = self.places(triple, atoms);
                atoms.push((TRIPLE_TERMS, [vec![whole], parts].concat()));
                return whole;
            }
            constant => self.constant(constant),
        };
        Place::Node(self.context.terms.meaning(node))
    }

    /// The plan for a path, and one for the triple terms at its ends if there are any.
    pub(super) fn path(
        &mut self,
        ends: [&TermPattern; 2],
        path: &PropertyPathExpression,
    ) -> Vec<Plan<'a>> {
        let Some(closure) = self.active_closure() else {
            return vec![Values::plan(Vec::new(), Vec::new())];
        };
        let mut atoms = Vec::new();
        let places = ends.map(|end| match end {
            TermPattern::Literal(literal) => Place::Node(self.constant(literal)),
            _ => self.place(end, &mut atoms),
        });
        let route = self.route(closure, path, false);
        let mut plans = vec![Path::plan(closure, route, places, self.graph)];
        plans.extend((!atoms.is_empty()).then(|| Scan::plan(closure, &atoms, None, |_| true)));
        plans
    }

    fn route(
        &mut self,
        closure: &'a Closure,
        path: &PropertyPathExpression,
        is_inverse: bool,
    ) -> Route<'a> {
        use PropertyPathExpression::*;
        let step = |predicate, excluded| {
            Route::Step(Link::new(closure, predicate, excluded, is_inverse).into())
        };
        match path {
            NamedNode(iri) => step(Some(self.constant(iri)), Vec::new()),
            NegatedPropertySet(iris) => {
                step(None, iris.iter().map(|iri| self.constant(iri)).collect())
            }
            Reverse(inner) => self.route(closure, inner, !is_inverse),
            ZeroOrMore(inner) | OneOrMore(inner) | ZeroOrOne(inner) => Route::Repeat {
                inner: self.route(closure, inner, is_inverse).into(),
                may_be_empty: !matches!(path, OneOrMore(_)),
                may_go_on: !matches!(path, ZeroOrOne(_)),
            },
            Alternative(..) => {
                let parts = flatten(path, |part| match part {
                    Alternative(a, b) => Some([&**a, b]),
                    _ => None,
                });
                Route::Alternative(
                    parts.into_iter().map(|part| self.route(closure, part, is_inverse)).collect(),
                )
            }
            Sequence(..) => {
                let mut parts = flatten(path, |part| match part {
                    Sequence(a, b) => Some([&**a, b]),
                    _ => None,
                });
                if is_inverse {
                    parts.reverse();
                }
                Route::Sequence(
                    parts.into_iter().map(|part| self.route(closure, part, is_inverse)).collect(),
                )
            }
        }
    }

    pub(super) fn values(
        &mut self,
        variables: &[Variable],
        rows: &[Vec<Option<GroundTerm>>],
    ) -> Plan<'a> {
        let slots = variables.iter().map(|variable| self.slot(variable)).collect();
        if variables.first().is_some_and(|first| first.as_str() == GIVEN) {
            return Values::plan(slots, std::mem::take(&mut self.given));
        }
        let mut cell = |term: &Option<GroundTerm>| {
            term.clone().map_or(UNBOUND, |term| self.constant(&Term::from(term)))
        };
        Values::plan(slots, rows.iter().map(|row| row.iter().map(&mut cell).collect()).collect())
    }

    pub(super) fn union(&mut self, pattern: &GraphPattern) -> Result<Plan<'a>, Unsupported> {
        let branches = flatten(pattern, |part| match part {
            GraphPattern::Union { left, right } => Some([&**left, right]),
            _ => None,
        });
        Ok(Union::plan(
            branches.into_iter().map(|branch| self.plan(branch)).collect::<Result<_, _>>()?,
        ))
    }

    pub(super) fn in_graph(
        &mut self,
        name: &NamedNodePattern,
        inner: &GraphPattern,
    ) -> Result<Plan<'a>, Unsupported> {
        let name = self.place(&name.clone().into(), &mut Vec::new());
        let active = self.new_slot();
        let outer = self.graph.replace(active);
        let inner = self.plan(inner);
        self.graph = outer;
        Ok(InGraph::plan(name, active, inner?))
    }
}

/// The operands of a tree of one binary operator, from left to right.
pub(super) fn flatten<'t, T>(
    tree: &'t T,
    split: impl Fn(&'t T) -> Option<[&'t T; 2]>,
) -> Vec<&'t T> {
    let mut pending = vec![tree];
    let mut operands = Vec::new();
    while let Some(part) = pending.pop() {
        match split(part) {
            Some([left, right]) => pending.extend([right, left]),
            None => operands.push(part),
        }
    }
    operands
}
