//! Axioms and anonymous classes in words, after the Manchester syntax.

use hashbrown::HashMap;
use rdfhom_engine::Node;
use rdfhom_rdf::Dictionary;

use super::axiom::{Axiom, Expression};
use super::skolem::is_skolem;
use crate::labels::local_name;

const DEEPEST: usize = 2;
const MOST_MEMBERS: usize = 6;

pub(crate) struct Wording<'a> {
    pub terms: &'a Dictionary,
    pub labels: &'a HashMap<Node, String>,
    pub definitions: &'a HashMap<Node, Expression>,
}

impl Wording<'_> {
    /// What to call a term.
    pub(crate) fn term(&self, node: Node) -> String {
        match self.definitions.get(&node) {
            Some(expression) => self.expression(expression, 0),
            None => self.operand(node, 0),
        }
    }

    fn operand(&self, node: Node, depth: usize) -> String {
        match (self.labels.get(&node), self.definitions.get(&node), self.terms.iri(node)) {
            (Some(label), ..) => label.clone(),
            (_, Some(_), _) if depth > DEEPEST => "(…)".into(),
            (_, Some(expression), _) => format!("({})", self.expression(expression, depth + 1)),
            _ if is_skolem(self.terms, node) => "anonymous".into(),
            (.., Some(iri)) => local_name(iri).into(),
            _ => self.terms.literal(node).map(|text| text.lexical().into()).unwrap_or_default(),
        }
    }

    fn list(&self, members: &[Node], separator: &str, depth: usize) -> String {
        let shown = members.iter().take(MOST_MEMBERS).map(|&member| self.operand(member, depth));
        let rest = (members.len() > MOST_MEMBERS).then(|| "…".into());
        Vec::from_iter(shown.chain(rest)).join(separator)
    }

    fn expression(&self, expression: &Expression, depth: usize) -> String {
        let name = |node| self.operand(node, depth);
        let class_name = |class: Option<Node>| class.map_or("Thing".into(), name);
        match *expression {
            Expression::Some { property, class } => {
                format!("{} some {}", name(property), class_name(class))
            }
            Expression::All { property, class } => {
                format!("{} only {}", name(property), name(class))
            }
            Expression::Value { property, value } => {
                format!("{} value {}", name(property), name(value))
            }
            Expression::AtMost { most, property, class } => {
                format!("{} max {most} {}", name(property), class_name(class))
            }
            Expression::Complement(class) => format!("not {}", name(class)),
            Expression::Intersection(ref parts) => self.list(parts, " and ", depth),
            Expression::Union(ref parts) => self.list(parts, " or ", depth),
            Expression::OneOf(ref members) => format!("{{{}}}", self.list(members, ", ", depth)),
        }
    }

    /// The name of an axiom's rule.
    pub(crate) fn axiom(&self, axiom: &Axiom) -> String {
        let name = |node| self.operand(node, 0);
        match *axiom {
            Axiom::SubClass(a, b) => format!("{} subClassOf {}", name(a), name(b)),
            Axiom::Necessary(class, ref expression) => {
                format!("{} subClassOf {}", name(class), self.expression(expression, 0))
            }
            Axiom::Sufficient(class, ref expression) => {
                format!("{} subClassOf {}", self.expression(expression, 0), name(class))
            }
            Axiom::Disjoint(a, b) | Axiom::DisjointProperties(a, b) => {
                format!("{} disjointWith {}", name(a), name(b))
            }
            Axiom::Empty(ref classes) => format!("never {}", self.list(classes, " and ", 0)),
            Axiom::Key(class, ref key) => {
                format!("{} hasKey {}", name(class), self.list(key, ", ", 0))
            }
            Axiom::SubProperty(p, q) => format!("{} subPropertyOf {}", name(p), name(q)),
            Axiom::Inverse(p, q) if p == q => format!("{} is symmetric", name(p)),
            Axiom::Inverse(p, q) => format!("{} inverseOf {}", name(p), name(q)),
            Axiom::Chain(p, ref path) if *path == [p, p] => format!("{} is transitive", name(p)),
            Axiom::Chain(p, ref path) => {
                format!("{} subPropertyOf {}", self.list(path, " then ", 0), name(p))
            }
            Axiom::Functional(p) => format!("{} is functional", name(p)),
            Axiom::InverseFunctional(p) => format!("{} is inverse functional", name(p)),
            Axiom::Irreflexive(p) => format!("{} is irreflexive", name(p)),
            Axiom::Asymmetric(p) => format!("{} is asymmetric", name(p)),
            Axiom::Member(thing, class) => format!("{} is a {}", name(thing), name(class)),
            Axiom::Negative(triple) => format!("never {}", triple.map(name).join(" ")),
            Axiom::Equality => "sameAs is equality".into(),
        }
    }
}
