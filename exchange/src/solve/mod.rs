//! The solution for one database: chase the rules, spread the shapes, and complete what they require.

mod chase;
mod complete;
mod demands;
mod error;
mod explain;
mod instance;
mod values;

use std::io::{self, Write};

use oxrdf::Term;
use rdfhom_engine::{Node, Table};
use rdfhom_rdf::Graph;

use self::chase::Fact;
use self::complete::{Completed, Completion};
pub use self::error::ExchangeError;
pub use self::explain::{Cause, CauseKind, Failure, Origin};
use self::instance::Instance;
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

impl Setting {
    /// Reads the rows of `database`, and solves the exchange. What a user should hear about goes to `warnings`.
    pub fn solve(
        &self,
        database: &mut Database,
        warnings: &mut Vec<String>,
    ) -> Result<Outcome, ExchangeError> {
        let mut instance = Instance::load(&self.mapping, database, warnings)?;
        let (mut triples, mut typings, mut literals) = (Vec::new(), Vec::new(), Vec::new());
        for rule in &self.mapping.rules {
            instance.chase(&self.mapping, rule, false, self.budget, &mut |fact, _| match fact {
                Fact::Triple(triple) => triples.push(triple),
                // A rule says the same of a node once for each of its triples.
                Fact::Shape(node, shape) => typings
                    .extend((typings.last() != Some(&(node, shape))).then_some((node, shape))),
                Fact::NotALiteral(node) => literals.push(node),
            })?;
        }
        let casts = self
            .mapping
            .tables
            .iter()
            .flat_map(|table| &table.relation.columns)
            .any(|column| column.natural == crate::source::Natural::Untyped);
        let triples = Table::from_rows(triples);
        let mut completion =
            Completion::new(&self.shapes, &mut instance.values.terms, triples.as_rows(), casts);
        completion.run(&typings, &literals, self.budget)?;
        let Completed { faults, changes, set_of, sets, null_literals, blank_nodes, is_universal } =
            completion.finish();
        let sets = sets
            .iter()
            .map(|set| {
                set.iter().map(|&shape| self.shapes.shapes[shape as usize].iri.clone()).collect()
            })
            .collect();
        if !faults.is_empty() {
            return Ok(Outcome::NoSolution(explain::failure(self, &mut instance, faults)?));
        }
        let graph = Graph::from_parts(
            instance.values.terms,
            changes.applied_to(triples),
            self.mapping.prefixes.clone(),
        );
        Ok(Outcome::Solved(Box::new(Solution {
            graph,
            null_literals,
            blank_nodes,
            is_universal,
            set_of,
            sets,
        })))
    }
}
