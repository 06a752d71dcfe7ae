//! The fragment of ShEx in which each triple constraint of a shape has a predicate of its own.

mod parser;

use petgraph::graph::DiGraph;
use rdfhom_rdf::Prefixes;

/// What the objects of a triple constraint must be.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Value {
    Shape(u32),
    Literal,
    Iri,
    Datatype(String),
    Any,
}

#[derive(Clone, Debug)]
pub(crate) struct Constraint {
    pub predicate: String,
    pub value: Value,
    /// The multiplicity is `1` or `+`.
    pub is_required: bool,
    /// The multiplicity is `1` or `?`.
    pub is_single: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Shape {
    pub iri: String,
    pub constraints: Vec<Constraint>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Shapes {
    pub shapes: Vec<Shape>,
    pub prefixes: Prefixes,
}

impl Shapes {
    pub(crate) fn constraint(&self, shape: u32, predicate: &str) -> Option<&Constraint> {
        self.shapes[shape as usize]
            .constraints
            .iter()
            .find(|constraint| constraint.predicate == predicate)
    }

    pub(crate) fn constraints(&self) -> impl Iterator<Item = (u32, &Constraint)> {
        self.shapes.iter().zip(0..).flat_map(|(shape, number)| {
            shape.constraints.iter().map(move |constraint| (number, constraint))
        })
    }

    /// Whether no cycle of shapes is made of required references alone.
    pub(crate) fn is_weakly_recursive(&self) -> bool {
        let strong = self.constraints().filter_map(|(shape, constraint)| match constraint.value {
            Value::Shape(other) if constraint.is_required => Some((shape, other)),
            _ => None,
        });
        petgraph::algo::toposort(&DiGraph::<(), ()>::from_edges(strong), None).is_ok()
    }
}
