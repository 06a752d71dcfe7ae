//! Separability: each name is a class, else a property, else an individual.

use rdfhom_engine::Node;
use rdfhom_rdf::vocab::*;
use rdfhom_rdf::{Datatypes, Dictionary, Graph, Kind};

use crate::TranslateOptions;
use crate::owl::{Axiom, Ontology};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Role {
    Class,
    Property,
    Individual,
    /// A blank node that stands for a class or a property.
    Anonymous,
    Blank,
    Literal,
    /// A name to which RDF, RDFS or OWL gives a meaning of its own.
    Reserved,
}

/// What a triple of RDFS- says.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Form {
    Declaration,
    SubClass,
    SubProperty,
    /// A domain (0) or a range (1).
    Signature(usize),
    Typing,
    Link,
    Commentary,
}

pub(super) struct Roles<'a> {
    terms: &'a Dictionary,
    roles: Vec<Role>,
}

/// The names of OWL that ordinary data uses.
const PLAIN_OWL: [&str; 4] = ["Thing", "NamedIndividual", "sameAs", "differentFrom"];

impl<'a> Roles<'a> {
    pub(super) fn new(graph: &'a Graph, ontology: &Ontology, options: &TranslateOptions) -> Self {
        let terms = graph.terms();
        let is_plain =
            |word| PLAIN_OWL.contains(&word) || (word == "Nothing" && options.is_owl_rl());
        let initial = |node| match terms.iri(node) {
            Some(iri) if iri.starts_with(RDF) || iri.starts_with(RDFS) => Role::Reserved,
            Some(iri) if iri.strip_prefix(OWL).is_some_and(|local| !is_plain(local)) => {
                Role::Reserved
            }
            Some(iri)
                if iri.starts_with(crate::conventions::OWN)
                    && !iri.starts_with(crate::conventions::ARITY) =>
            {
                Role::Reserved
            }
            Some(_) => Role::Individual,
            None if terms.kind(node) == Kind::Blank => Role::Blank,
            None => Role::Literal,
        };
        let mut roles = Self { terms, roles: terms.nodes().map(initial).collect() };
        for &[subject, predicate, object] in graph.rows().iter().chain(&ontology.implied) {
            let (class, property) = (Some(Role::Class), Some(Role::Property));
            let owl_name = |node| terms.iri(node).and_then(|iri| iri.strip_prefix(OWL));
            let ends = match (predicate, object) {
                (TYPE, CLASS | DATATYPE) | (SUB_CLASS_OF, _) => [class, class],
                (TYPE, PROPERTY) => [property, None],
                (TYPE, _) => match owl_name(object) {
                    Some("Class" | "Restriction") => [class, None],
                    Some(name) if name.ends_with("Property") => [property, None],
                    _ => [None, class],
                },
                (SUB_PROPERTY_OF, _) => [property, property],
                (DOMAIN | RANGE, _) => [property, class],
                _ => match owl_name(predicate).filter(|_| options.wants_owl()) {
                    Some("equivalentClass" | "disjointWith") => [class, class],
                    Some("equivalentProperty" | "inverseOf") => [property, property],
                    _ => [None, None],
                },
            };
            let uses = [(subject, ends[0]), (predicate, property), (object, ends[1])];
            uses.into_iter()
                .for_each(|(node, role)| role.into_iter().for_each(|role| roles.claim(node, role)));
        }
        let axioms = ontology.statements.iter().flat_map(|statement| &statement.axioms);
        for rule in axioms.filter_map(Axiom::rule) {
            for atom in rule.body.atoms().chain(rule.head.atoms()) {
                match [atom.args[1].node(), atom.args[2].node()] {
                    [Some(TYPE), Some(class)] => roles.claim(class, Role::Class),
                    [Some(property), _] => roles.claim(property, Role::Property),
                    _ => {}
                }
            }
        }
        roles
    }

    fn claim(&mut self, node: Node, claim: Role) {
        let role = &mut self.roles[node as usize];
        *role = match *role {
            Role::Blank => Role::Anonymous,
            Role::Anonymous | Role::Literal | Role::Reserved => *role,
            named => named.min(claim),
        };
    }

    pub(super) fn of(&self, node: Node) -> Role {
        self.roles[node as usize]
    }

    pub(super) fn is_datatype(&self, node: Node) -> bool {
        self.terms.iri(node).is_some_and(|iri| Datatypes::NONE.with(iri).is_ok())
    }

    /// Whether the name is reserved, and yet may be a concept type.
    pub(super) fn is_welcome(&self, node: Node) -> bool {
        matches!(node, RESOURCE | LITERAL)
            || (self.of(node) == Role::Reserved && self.is_datatype(node))
    }

    /// Whether the triple belongs in the fact graph.
    pub(super) fn is_fact(&self, triple: [Node; 3]) -> bool {
        match self.form(triple) {
            // Only RDF reasoning knows what it means to have a datatype.
            Some(Form::Typing) => !self.is_datatype(triple[2]),
            form => form == Some(Form::Link),
        }
    }

    /// What the triple says, or `None` if it lies outside RDFS-.
    pub(super) fn form(&self, [subject, predicate, object]: [Node; 3]) -> Option<Form> {
        use Role::*;
        Some(match (self.of(subject), predicate, self.of(object)) {
            (Class, TYPE, _) if object == CLASS => Form::Declaration,
            (Property, TYPE, _) if object == PROPERTY => Form::Declaration,
            (Class, SUB_CLASS_OF, Class) => Form::SubClass,
            (Property, SUB_PROPERTY_OF, Property) => Form::SubProperty,
            (Property, DOMAIN | RANGE, role) if role == Class || self.is_welcome(object) => {
                Form::Signature(usize::from(predicate == RANGE))
            }
            (Individual | Blank, TYPE, Class) => Form::Typing,
            (Class | Property | Individual, LABEL | COMMENT, Literal) => Form::Commentary,
            (Individual | Blank, _, Individual | Blank | Literal)
                if self.of(predicate) == Property =>
            {
                Form::Link
            }
            _ => return None,
        })
    }
}
