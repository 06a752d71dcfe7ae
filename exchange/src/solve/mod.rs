//! The solution for one database: chase the rules, spread the shapes, and complete what they require.

mod cast;
mod chase;
mod complete;
mod demands;
mod error;
mod explain;
mod instance;
pub(crate) mod invalid;
mod values;

use std::borrow::Cow;
use std::io::{self, Write};

use oxrdf::Term;
use rdfhom_engine::{Node, Table};
use rdfhom_rdf::{Graph, triples_of};

use self::cast::Caster;
use self::chase::{Fact, Witnesses};
use self::complete::{Completed, Completion};
pub use self::error::ExchangeError;
pub use self::explain::{Cause, CauseKind, Failure, Origin};
use self::instance::Instance;
use crate::reading::Readings;
use crate::source::Natural;
use crate::{Database, Setting};

/// Whether a database has a solution.
#[derive(Debug)]
#[must_use]
pub enum Outcome {
    /// It has.
    Solved(Box<Solution>),
    /// No graph satisfies both the rules and the shapes.
    NoSolution(Failure),
}

/// A graph that satisfies the rules and the shapes.
#[derive(Debug)]
#[non_exhaustive]
pub struct Solution {
    /// The graph.
    pub graph: Graph,
    /// How many missing literals became null literals.
    pub null_literals: usize,
    /// How many missing nodes became blank nodes.
    pub blank_nodes: usize,
    /// Whether it maps into every other solution. It does unless blank nodes had to be shared.
    pub is_universal: bool,
    /// Which columns of CSV had dates or numbers that were spelled anew.
    pub notes: Vec<String>,
    /// For each node, its position in `sets`.
    set_of: Vec<u32>,
    /// Sets of shapes, by their IRIs.
    sets: Vec<Vec<String>>,
}

impl Solution {
    fn pairs(&self) -> impl Iterator<Item = (Node, &str)> {
        self.set_of.iter().zip(0..).flat_map(|(&set, node)| {
            self.sets[set as usize].iter().map(move |shape| (node, &**shape))
        })
    }

    /// Each node with the IRI of each of its shapes.
    pub fn typing(&self) -> impl Iterator<Item = (Term, &str)> {
        self.pairs().map(|(node, shape)| (self.graph.terms().term(node), shape))
    }

    /// Writes the typing as a ShEx shape map.
    pub fn write_shape_map(&self, mut output: impl Write) -> io::Result<()> {
        for ((node, shape), number) in self.pairs().zip(0u64..) {
            write!(
                output,
                "{}{}@<{shape}>",
                if number > 0 { ",\n" } else { "" },
                self.graph.terms().text(node)
            )?;
        }
        writeln!(output)
    }
}

/// What the rules assert.
#[derive(Default)]
struct Asserted {
    triples: Vec<[Node; 3]>,
    quads: Vec<[Node; 4]>,
    /// Triples whose object comes from a column of CSV that may get a datatype, with its reading.
    origins: Vec<([Node; 3], u32)>,
    typings: Vec<(Node, u32)>,
    not_literals: Vec<Node>,
    has_invalid_rows: bool,
}

impl Asserted {
    fn add(&mut self, fact: Fact) {
        match fact {
            Fact::Triple([s, p, o], graph, reading) => {
                self.origins.extend(reading.map(|reading| ([s, p, o], reading as u32)));
                match graph {
                    Some(graph) => self.quads.push([s, p, o, graph]),
                    None => self.triples.push([s, p, o]),
                }
            }
            // A rule says the same of a node once for each of its triples.
            Fact::Shape(node, shape) if self.typings.last() == Some(&(node, shape)) => {}
            Fact::Shape(node, shape) => self.typings.push((node, shape)),
            Fact::NotALiteral(node) => self.not_literals.push(node),
            Fact::Invalid(..) => self.has_invalid_rows = true,
        }
    }
}

impl Setting {
    /// Reads the rows of `database`, and solves the exchange. What a user should hear about goes to `warnings`.
    pub fn solve(
        &self,
        database: &mut Database,
        warnings: &mut Vec<String>,
    ) -> Result<Outcome, ExchangeError> {
        self.solve_sharing(database, !self.shapes.is_weakly_recursive(), warnings)
    }

    /// If it `shares` blank nodes, the solution may not be universal, but is never large.
    pub(crate) fn solve_sharing(
        &self,
        database: &mut Database,
        shares: bool,
        warnings: &mut Vec<String>,
    ) -> Result<Outcome, ExchangeError> {
        database.source.begin(&self.mapping.relations(), warnings)?;
        let readings = Readings::survey(self, database)?;
        let mut instance = Instance::load(self, database, warnings)?;
        if self.skips_invalid {
            instance.skip_invalid(self, &readings, warnings)?;
        }
        let mut asserted = Asserted::default();
        for rule in &self.mapping.rules {
            instance
                .chase(self, &readings, rule, Witnesses::None, &mut |fact, _| asserted.add(fact))?;
        }
        if asserted.has_invalid_rows {
            instance.refuse_invalid(self, &readings)?;
        }

        let Asserted { triples, quads, origins, typings, not_literals, .. } = asserted;
        let triples = Table::from_rows(triples);
        // The shapes speak of all graphs together.
        let mut union = Cow::Borrowed(&triples);
        if !quads.is_empty() {
            union.to_mut().merge(&triples_of(quads.iter().map(|quad| &quad[..])));
        }
        let mut columns = self.mapping.tables.iter().flat_map(|table| &table.relation.columns);
        let has_text = columns.any(|column| column.natural == Natural::Untyped);
        let caster = has_text.then(|| Caster::new(&readings, origins));
        let terms = &mut instance.values.terms;
        let mut completion = Completion::new(&self.shapes, terms, union.as_rows(), caster, shares);
        completion.run(&typings, &not_literals, self.budget)?;
        let Completed { faults, changes, set_of, sets, null_literals, blank_nodes, is_universal } =
            completion.finish();
        if !faults.is_empty() {
            return Ok(Outcome::NoSolution(explain::failure(
                self,
                &readings,
                &mut instance,
                faults,
            )?));
        }

        let iri = |&shape: &u32| self.shapes.shapes[shape as usize].iri.clone();
        let (triples, quads) = changes.applied_to(triples, quads);
        let graph = Graph::from_quads(instance.values.terms, triples, quads);
        Ok(Outcome::Solved(Box::new(Solution {
            graph: graph.with_prefixes(self.mapping.prefixes.clone()),
            null_literals,
            blank_nodes,
            is_universal,
            notes: readings.notes(),
            set_of,
            sets: sets.iter().map(|set| set.iter().map(iri).collect()).collect(),
        })))
    }
}
