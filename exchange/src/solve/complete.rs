//! The chase with the dependencies that the shapes stand for.
//!
//! The rules make no nulls, so the shapes of all constants are settled before any null is made. A
//! null is made once, to satisfy every shape of its subject, so no two are ever equated.

use hashbrown::HashMap;
use rdfhom_engine::{Budget, Node, Spent, Table};
use rdfhom_rdf::vocab::XSD;
use rdfhom_rdf::{Datatypes, Dictionary, Kind};

use super::cast::Caster;
use super::demands::{Demand, Demands};
use super::values::intern;
use crate::shapes::{Shapes, Value};

const NULL_DATATYPE: &str = "urn:rdfhom:null";

/// What no solution can mend.
#[derive(Clone, Debug)]
pub(super) enum Fault {
    /// The shape allows one object, and there are these two.
    TwoValues([[Node; 3]; 2], u32),
    /// The object is not what the shape wants. There may be advice on how to read it.
    WrongKind([Node; 3], u32, Value, Option<&'static str>),
    /// A literal has a shape, or an IRI is said to be a literal.
    LiteralAndNode(Node, Option<u32>),
    /// Completing this node leads to a predicate for which no null is what the shape wants.
    NoNull(Node, Node, u32, Value),
}

#[derive(Debug, Default)]
pub(super) struct Changes {
    /// Triples, each with the object that takes the place of its own.
    cast: Vec<([Node; 3], Node)>,
    added: Vec<[Node; 3]>,
}

impl Changes {
    /// The default graph, which gets what was invented, and the quads of the named ones.
    pub(super) fn applied_to(
        mut self,
        mut triples: Table,
        mut quads: Vec<[Node; 4]>,
    ) -> (Table, Table) {
        self.cast.sort_unstable();
        let object = |triple: [Node; 3]| {
            self.cast
                .binary_search_by_key(&triple, |it| it.0)
                .map_or(triple[2], |at| self.cast[at].1)
        };
        if !self.cast.is_empty() {
            let rows = triples.as_rows().iter().map(|&[s, p, o]| [s, p, object([s, p, o])]);
            triples = Table::from_rows(rows.collect());
            quads.iter_mut().for_each(|[s, p, o, _]| *o = object([*s, *p, *o]));
        }
        triples.merge(&Table::from_rows(self.added));
        (triples, Table::from_rows(quads))
    }
}

pub(super) struct Completion<'a> {
    terms: &'a mut Dictionary,
    triples: &'a [[Node; 3]],
    /// Where the triples of each subject begin.
    starts: Vec<u32>,
    /// There is one if strings come from CSV.
    caster: Option<Caster<'a>>,
    shares_always: bool,
    /// For each set of shapes that has been asked for, whether it has one blank node for all, and which.
    shared: HashMap<u32, (bool, Option<Node>)>,
    text: String,
    demands: Demands<'a>,
    done: Completed,
}

#[derive(Debug, Default)]
pub(super) struct Completed {
    /// For each node, its position in `sets`.
    pub set_of: Vec<u32>,
    pub sets: Vec<Vec<u32>>,
    pub faults: Vec<Fault>,
    pub changes: Changes,
    pub null_literals: usize,
    pub blank_nodes: usize,
    pub is_universal: bool,
}

impl<'a> Completion<'a> {
    pub(super) fn new(
        shapes: &'a Shapes,
        terms: &'a mut Dictionary,
        triples: &'a [[Node; 3]],
        caster: Option<Caster<'a>>,
        shares_always: bool,
    ) -> Self {
        let demands = Demands::new(shapes, terms);
        let mut starts = vec![0; terms.len() + 1];
        triples.iter().for_each(|triple| starts[triple[0] as usize + 1] += 1);
        (1..starts.len()).for_each(|node| starts[node] += starts[node - 1]);
        let done =
            Completed { set_of: vec![0; terms.len()], is_universal: true, ..Completed::default() };
        Self {
            terms,
            triples,
            starts,
            caster,
            shares_always,
            shared: HashMap::new(),
            text: String::new(),
            demands,
            done,
        }
    }

    pub(super) fn finish(self) -> Completed {
        Completed { sets: self.demands.sets().cloned().collect(), ..self.done }
    }

    pub(super) fn run(
        &mut self,
        typings: &[(Node, u32)],
        not_literals: &[Node],
        budget: Budget,
    ) -> Result<(), Spent> {
        self.done.faults.extend(
            Table::from_cells(1, not_literals.to_vec())
                .into_cells()
                .into_iter()
                .map(|node| Fault::LiteralAndNode(node, None)),
        );
        self.spread(typings);
        let mut missing = Vec::new();
        for node in 0..self.done.set_of.len() as Node {
            if self.done.set_of[node as usize] != 0 {
                self.check(node, &mut missing);
            }
        }
        // Nulls are numbered by the text of their subjects, which no order of rows can change.
        missing.sort_by_key(|&(node, _)| self.terms.text(node));
        for (node, position) in missing {
            let mut pending = vec![(node, position)];
            while let Some((subject, position)) = pending.pop() {
                budget.check()?;
                let demands = self.demands.of(self.done.set_of[subject as usize]);
                if let Some(object) = self.invent(node, &demands[position], &mut pending) {
                    self.done.changes.added.push([subject, demands[position].predicate, object]);
                }
            }
        }
        Ok(())
    }

    fn objects(&self, subject: Node, predicate: Node) -> &'a [[Node; 3]] {
        let own = &self.triples
            [self.starts[subject as usize] as usize..self.starts[subject as usize + 1] as usize];
        &own[own.partition_point(|triple| triple[1] < predicate)
            ..own.partition_point(|triple| triple[1] <= predicate)]
    }

    /// Gives each node the shapes that the rules assert, and those that its subjects demand of it.
    fn spread(&mut self, typings: &[(Node, u32)]) {
        let mut pending = Vec::new();
        for &(node, shape) in typings {
            if self.terms.kind(node) == Kind::Literal {
                self.done.faults.push(Fault::LiteralAndNode(node, Some(shape)));
            } else {
                self.widen(node, Demands::only(shape), &mut pending);
            }
        }
        while let Some(node) = pending.pop() {
            for demand in self
                .demands
                .of(self.done.set_of[node as usize])
                .iter()
                .filter(|demand| demand.set != 0)
            {
                for &[.., object] in self.objects(node, demand.predicate) {
                    if self.terms.kind(object) != Kind::Literal {
                        self.widen(object, demand.set, &mut pending);
                    }
                }
            }
        }
    }

    fn widen(&mut self, node: Node, set: u32, pending: &mut Vec<Node>) {
        let wider = self.demands.union(self.done.set_of[node as usize], set);
        pending.extend(
            (std::mem::replace(&mut self.done.set_of[node as usize], wider) != wider)
                .then_some(node),
        );
    }

    /// Holds the triples of `node` against its shapes, and notes the positions of the demands that lack one.
    fn check(&mut self, node: Node, missing: &mut Vec<(Node, usize)>) {
        for (demand, position) in self.demands.of(self.done.set_of[node as usize]).iter().zip(0..) {
            let triples = self.objects(node, demand.predicate);
            missing.extend(
                (triples.is_empty() && demand.required_by.is_some()).then_some((node, position)),
            );
            let mut first = None;
            for &triple in triples {
                let cast = self.cast(triple, demand);
                let object = cast.unwrap_or(triple[2]);
                if let Some(&(shape, value)) =
                    demand.values.iter().find(|(_, value)| !self.conforms(object, value))
                {
                    self.done.faults.push(Fault::WrongKind(
                        triple,
                        shape,
                        value.clone(),
                        cast.err().flatten(),
                    ));
                } else if let (Some(shape), (other, other_object)) =
                    (demand.single_in, *first.get_or_insert((triple, object)))
                    && other_object != object
                {
                    self.done.faults.push(Fault::TwoValues([other, triple], shape));
                    break;
                }
            }
        }
    }

    /// The object of `triple`, with the datatype that `demand` names if it is text from CSV.
    fn cast(&mut self, triple: [Node; 3], demand: &Demand) -> Result<Node, Option<&'static str>> {
        let datatype = demand.values.iter().find_map(|(_, value)| match value {
            Value::Datatype(iri) if iri.strip_prefix(XSD) != Some("string") => Some(iri),
            _ => None,
        });
        let Some((caster, datatype)) = self.caster.as_mut().zip(datatype) else {
            return Ok(triple[2]);
        };
        let object = caster.cast(self.terms, triple, datatype)?;
        self.done.changes.cast.extend((object != triple[2]).then_some((triple, object)));
        Ok(object)
    }

    fn conforms(&self, object: Node, value: &Value) -> bool {
        match value {
            Value::Any => true,
            Value::Literal => self.terms.kind(object) == Kind::Literal,
            Value::Iri => self.terms.kind(object) == Kind::Iri,
            Value::Shape(_) => self.terms.kind(object) != Kind::Literal,
            Value::Datatype(iri) => self.terms.literal(object).is_some_and(|literal| {
                literal.datatype() == **iri
                    && Datatypes::ALL.accepts(iri, &literal.lexical()) != Some(false)
            }),
        }
    }

    /// A null for `demand`, which the completion of `root` has come to. Its own demands go to `pending`.
    fn invent(
        &mut self,
        root: Node,
        demand: &Demand,
        pending: &mut Vec<(Node, usize)>,
    ) -> Option<Node> {
        let is_beyond_nulls = |value: &Value| {
            matches!(value, Value::Iri | Value::Datatype(_))
                || *value == Value::Literal && demand.set != 0
        };
        if let Some(&(shape, value)) =
            demand.values.iter().find(|(_, value)| is_beyond_nulls(value))
        {
            self.done.faults.push(Fault::NoNull(root, demand.predicate, shape, value.clone()));
            return None;
        } else if demand.values.iter().any(|(_, value)| **value == Value::Literal) {
            self.done.null_literals += 1;
            return Some(intern(
                self.terms,
                &mut self.text,
                &self.done.null_literals.to_string(),
                Some(NULL_DATATYPE),
            ));
        }
        let (is_shared, known) = self.shared.entry(demand.set).or_insert_with(|| {
            (demand.set != 0 && (self.shares_always || self.demands.needs_itself(demand.set)), None)
        });
        if known.is_some() {
            self.done.is_universal = false;
            return *known;
        }
        let blank = self.terms.mint_blank("null");
        (*known, self.done.blank_nodes) = (is_shared.then_some(blank), self.done.blank_nodes + 1);
        self.done.set_of.resize(self.terms.len(), 0);
        self.done.set_of[blank as usize] = demand.set;
        let own = self.demands.of(demand.set);
        pending.extend(
            (0..own.len())
                .rev()
                .filter(|&position| own[position].required_by.is_some())
                .map(|position| (blank, position)),
        );
        Some(blank)
    }
}
