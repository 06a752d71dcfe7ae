//! Source-to-target dependencies, with every name resolved.

mod read;

use rdfhom_engine::Var;
use rdfhom_rdf::Prefixes;

use crate::source::Relation;
use crate::template::Template;

/// A variable of the body, or a constant.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Value {
    Var(Var),
    Constant(oxrdf::Literal),
}

/// A term of the target.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Term {
    Literal(Value),
    /// A constructor and its arguments. A constant IRI is a constructor with none.
    Iri(usize, Vec<Value>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Assertion {
    Triple(Term, String, Term),
    Shape(Term, u32),
    Literal(Term),
}

/// A table, and what stands in some of its columns.
#[derive(Clone, Debug)]
pub(crate) struct Atom {
    pub table: usize,
    pub columns: Vec<(usize, Value)>,
}

#[derive(Clone, Debug)]
pub(crate) struct Rule {
    pub name: String,
    pub variables: usize,
    pub body: Vec<Atom>,
    pub head: Vec<Assertion>,
}

#[derive(Clone, Debug)]
pub(crate) struct Table {
    pub relation: Relation,
    /// The keys of `@key` lines, which the source does not enforce.
    pub declared_keys: Vec<Vec<usize>>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Mapping {
    pub tables: Vec<Table>,
    /// Each with a name for messages. No two have one template.
    pub constructors: Vec<(String, Template)>,
    pub rules: Vec<Rule>,
    pub prefixes: Prefixes,
}

impl Value {
    pub(crate) fn var(&self) -> Option<Var> {
        if let Self::Var(var) = self { Some(*var) } else { None }
    }
}

impl Term {
    pub(crate) fn values(&self) -> &[Value] {
        match self {
            Self::Literal(value) => std::slice::from_ref(value),
            Self::Iri(_, values) => values,
        }
    }

    pub(crate) fn constructor(&self) -> Option<usize> {
        if let Self::Iri(constructor, _) = self { Some(*constructor) } else { None }
    }
}

impl Assertion {
    pub(crate) fn terms(&self) -> impl Iterator<Item = &Term> {
        let (first, second) = match self {
            Self::Triple(subject, _, object) => (subject, Some(object)),
            Self::Shape(term, _) | Self::Literal(term) => (term, None),
        };
        [first].into_iter().chain(second)
    }

    pub(crate) fn vars(&self) -> impl Iterator<Item = Var> {
        self.terms().flat_map(Term::values).filter_map(Value::var)
    }
}

impl Rule {
    /// Where `var` stands in the body: each place is a table and a column. The first gives its datatype.
    pub(crate) fn places(&self, var: Var) -> impl Iterator<Item = (usize, usize)> {
        self.body.iter().flat_map(move |atom| {
            atom.columns
                .iter()
                .filter(move |(_, value)| value.var() == Some(var))
                .map(|&(column, _)| (atom.table, column))
        })
    }

    pub(crate) fn joins_on(&self, var: Var) -> bool {
        self.places(var).nth(1).is_some()
    }

    /// Whether it matters what `var` is.
    pub(crate) fn uses(&self, var: Var) -> bool {
        self.joins_on(var) || self.head.iter().flat_map(Assertion::vars).any(|other| other == var)
    }
}

impl Mapping {
    pub(crate) fn column(&self, (table, column): (usize, usize)) -> &crate::source::Column {
        &self.tables[table].relation.columns[column]
    }
}
