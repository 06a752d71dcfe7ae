//! Source-to-target dependencies, with every name resolved.

mod dlgp;
mod r2rml;

use rdfhom_engine::Var;
use rdfhom_input::{DEFAULT_BASE, Input, InputError};
use rdfhom_rdf::Prefixes;

use crate::shapes::Shapes;
use crate::source::Relation;
use crate::template::Template;
use crate::{Database, MappingOptions};

/// A variable of the body, or a constant.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Value {
    Var(Var),
    Constant(oxrdf::Literal),
}

/// A term of the target.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Term {
    /// A constant, or a value with its natural datatype.
    Literal(Value),
    /// A constructor of IRIs or blank nodes, and its arguments. A constant IRI is a constructor with none.
    Node(usize, Vec<Value>),
    /// A constructor of literals with a language or a datatype of their own, and its arguments.
    Tagged(usize, Vec<Value>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Assertion {
    Triple(Term, String, Term),
    /// A triple whose predicate is made from the row.
    Statement([Term; 3]),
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
    /// The graph of its triples, unless that is the default graph.
    pub graph: Option<Term>,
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
    /// Whether it is R2RML, which cannot give an object a type, and leaves that to the shapes.
    pub is_r2rml: bool,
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
            Self::Node(_, values) | Self::Tagged(_, values) => values,
        }
    }

    pub(crate) fn vars(&self) -> impl Iterator<Item = Var> {
        self.values().iter().filter_map(Value::var)
    }

    /// Its constructor, of whatever kind.
    pub(crate) fn maker(&self) -> Option<usize> {
        match self {
            Self::Literal(_) => None,
            Self::Node(maker, _) | Self::Tagged(maker, _) => Some(*maker),
        }
    }

    /// Its constructor, if it is a node.
    pub(crate) fn constructor(&self) -> Option<usize> {
        if let Self::Node(constructor, _) = self { Some(*constructor) } else { None }
    }
}

impl Assertion {
    pub(crate) fn terms(&self) -> impl Iterator<Item = &Term> {
        let (first, rest) = match self {
            Self::Triple(subject, _, object) => (subject, std::slice::from_ref(object)),
            Self::Statement([subject, rest @ ..]) => (subject, &rest[..]),
            Self::Shape(term, _) | Self::Literal(term) => (term, &[][..]),
        };
        [first].into_iter().chain(rest)
    }

    pub(crate) fn vars(&self) -> impl Iterator<Item = Var> {
        self.terms().flat_map(Term::vars)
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

    pub(crate) fn terms(&self) -> impl Iterator<Item = &Term> {
        self.head.iter().flat_map(Assertion::terms).chain(&self.graph)
    }

    /// The variables that must not be NULL if `assertion` is to hold.
    pub(crate) fn needs(&self, assertion: &Assertion) -> Vec<Var> {
        let is_triple = matches!(assertion, Assertion::Triple(..) | Assertion::Statement(_));
        let graph = self.graph.iter().filter(|_| is_triple);
        assertion.vars().chain(graph.flat_map(Term::vars)).collect()
    }

    pub(crate) fn joins_on(&self, var: Var) -> bool {
        self.places(var).nth(1).is_some()
    }

    /// Whether it matters what `var` is.
    pub(crate) fn uses(&self, var: Var) -> bool {
        self.joins_on(var) || self.terms().flat_map(Term::vars).any(|other| other == var)
    }
}

/// A mapping that is still text.
struct Document {
    name: String,
    text: String,
    /// The IRI against which its relative IRIs are resolved.
    base: String,
}

impl Mapping {
    /// Reads DLGP or R2RML, whichever it is.
    pub(crate) fn read(
        input: Input,
        database: &mut Database,
        shapes: Option<&Shapes>,
        options: &MappingOptions,
        warnings: &mut Vec<String>,
    ) -> Result<Self, InputError> {
        let (name, base) = (input.name().into(), input.url().unwrap_or(DEFAULT_BASE).into());
        let document = Document { name, base, text: input.into_text()?.replace("\r\n", "\n") };
        match r2rml::Description::recognize(&document, options.base.as_deref())? {
            Some(description) => r2rml::read(&description, database, shapes, warnings),
            None => dlgp::read(&document, database, shapes, warnings),
        }
    }

    /// The number of the constructor with this template.
    fn intern(&mut self, name: &str, template: Template) -> usize {
        self.constructors.iter().position(|known| known.1 == template).unwrap_or_else(|| {
            self.constructors.push((name.into(), template));
            self.constructors.len() - 1
        })
    }

    fn constant(&mut self, iri: &str) -> Term {
        Term::Node(self.intern(&format!("<{iri}>"), Template::constant(iri)), Vec::new())
    }

    pub(crate) fn template(&self, constructor: usize) -> &Template {
        &self.constructors[constructor].1
    }

    pub(crate) fn assertions(&self) -> impl Iterator<Item = (&Rule, &Assertion)> {
        self.rules.iter().flat_map(|rule| rule.head.iter().map(move |assertion| (rule, assertion)))
    }

    pub(crate) fn relations(&self) -> Vec<&Relation> {
        self.tables.iter().map(|table| &table.relation).collect()
    }

    pub(crate) fn column(&self, (table, column): (usize, usize)) -> &crate::source::Column {
        &self.tables[table].relation.columns[column]
    }
}
