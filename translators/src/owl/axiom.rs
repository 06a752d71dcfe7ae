//! What one rule or one constraint can say of OWL.

use rdfhom_engine::rules::Rule;
use rdfhom_engine::{Arg, Node, Pattern};
use rdfhom_rdf::rules::TRIPLES;
use rdfhom_rdf::vocab::{RESOURCE, SAME_AS, TYPE};

/// A class expression over names. A class that is `None` is `owl:Thing`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Expression {
    Some {
        property: Node,
        class: Option<Node>,
    },
    All {
        property: Node,
        class: Node,
    },
    Value {
        property: Node,
        value: Node,
    },
    /// `most` is 0 or 1.
    AtMost {
        most: u8,
        property: Node,
        class: Option<Node>,
    },
    Complement(Node),
    Intersection(Vec<Node>),
    Union(Vec<Node>),
    OneOf(Vec<Node>),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Axiom {
    SubClass(Node, Node),
    /// Each member of the class meets the expression.
    Necessary(Node, Expression),
    /// Whatever meets the expression is a member of the class.
    Sufficient(Node, Expression),
    Disjoint(Node, Node),
    /// The classes have no member in common.
    Empty(Vec<Node>),
    Key(Node, Vec<Node>),
    SubProperty(Node, Node),
    /// The first property implies the second, the other way round.
    Inverse(Node, Node),
    /// The path implies the property.
    Chain(Node, Vec<Node>),
    Functional(Node),
    InverseFunctional(Node),
    Irreflexive(Node),
    Asymmetric(Node),
    DisjointProperties(Node, Node),
    Member(Node, Node),
    /// This triple does not hold.
    Negative([Node; 3]),
    /// `owl:sameAs` is equality. Other rules conclude that relation, so only this one needs coreference.
    Equality,
}

/// How the RDF said an axiom, where its rule leaves that open. It is the rule's `rdfhomAxiom`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Spelling<'a>(pub &'a str);

impl Spelling<'_> {
    /// Another rule or the remainder says it, or it follows from those.
    pub(crate) const ELSEWHERE: Spelling<'static> = Spelling("");
    /// The class is itself the expression.
    pub(crate) const DEFINITION: Spelling<'static> = Spelling("definition");

    /// Whether the converse holds too.
    pub(crate) fn is_both_ways(self) -> bool {
        matches!(self.0, "equivalentClass" | "equivalentProperty" | "inverseOf")
    }

    /// Whether the axiom names a class, even one that a signature implies.
    pub(crate) fn has_class(self) -> bool {
        matches!(self.0, "definition" | "subClassOf" | "equivalentClass" | "hasKey")
    }
}

type Atom = [Arg; 3];

const X: Arg = Arg::Var(0);
const Y: Arg = Arg::Var(1);
const Z: Arg = Arg::Var(2);

fn link(from: Arg, property: Node, to: Arg) -> Atom {
    [from, Arg::Node(property), to]
}

fn typing(thing: Arg, class: Node) -> Atom {
    link(thing, TYPE, Arg::Node(class))
}

/// The top type is spelled out, so that the way back can tell it from a class in a signature.
fn qualified(thing: Arg, class: Option<Node>) -> Atom {
    typing(thing, class.unwrap_or(RESOURCE))
}

impl Axiom {
    /// The axiom that says the same the other way round.
    pub(crate) fn converse(&self) -> Option<Self> {
        Some(match self.clone() {
            Self::SubClass(a, b) => Self::SubClass(b, a),
            Self::SubProperty(p, q) => Self::SubProperty(q, p),
            Self::Inverse(p, q) => Self::Inverse(q, p),
            Self::Necessary(class, expression) => Self::Sufficient(class, expression),
            Self::Sufficient(class, expression) => Self::Necessary(class, expression),
            _ => return None,
        })
    }

    /// The rule over triples, if one can say the axiom. A constraint has no head.
    pub(crate) fn rule(&self) -> Option<Rule> {
        let pattern = |atoms: Vec<Atom>| {
            let mut pattern = Pattern::new();
            for atom in atoms {
                pattern.push(TRIPLES, atom);
            }
            pattern
        };
        let (body, head) = self.atoms()?;
        let equalities = if *self == Self::Equality { vec![[X, Y]] } else { Vec::new() };
        Some(Rule { name: String::new(), body: pattern(body), head: pattern(head), equalities })
    }

    fn atoms(&self) -> Option<(Vec<Atom>, Vec<Atom>)> {
        let same = |a, b| vec![link(a, SAME_AS, b)];
        Some(match *self {
            Self::SubClass(a, b) => (vec![typing(X, a)], vec![typing(X, b)]),
            Self::Necessary(class, ref expression) => {
                let (mut body, head) = expression.consequences()?;
                body.insert(0, typing(X, class));
                (body, head)
            }
            Self::Sufficient(class, ref expression) => {
                (expression.conditions()?, vec![typing(X, class)])
            }
            Self::Disjoint(a, b) => (vec![typing(X, a), typing(X, b)], Vec::new()),
            Self::Empty(ref classes) => {
                (classes.iter().map(|&class| typing(X, class)).collect(), Vec::new())
            }
            Self::Key(class, ref properties) => {
                let mut body = vec![typing(X, class), typing(Y, class)];
                for (&property, value) in properties.iter().zip(2..) {
                    body.extend([X, Y].map(|thing| link(thing, property, Arg::Var(value))));
                }
                (body, same(X, Y))
            }
            Self::SubProperty(p, q) => (vec![link(X, p, Y)], vec![link(X, q, Y)]),
            Self::Inverse(p, q) => (vec![link(X, p, Y)], vec![link(Y, q, X)]),
            Self::Chain(property, ref path) => {
                let step = |(&step, at)| link(Arg::Var(at), step, Arg::Var(at + 1));
                let end = Arg::Var(path.len() as u32);
                (path.iter().zip(0..).map(step).collect(), vec![link(X, property, end)])
            }
            Self::Functional(p) => (vec![link(X, p, Y), link(X, p, Z)], same(Y, Z)),
            Self::InverseFunctional(p) => (vec![link(X, p, Z), link(Y, p, Z)], same(X, Y)),
            Self::Irreflexive(p) => (vec![link(X, p, X)], Vec::new()),
            Self::Asymmetric(p) => (vec![link(X, p, Y), link(Y, p, X)], Vec::new()),
            Self::DisjointProperties(p, q) => (vec![link(X, p, Y), link(X, q, Y)], Vec::new()),
            Self::Member(thing, class) => (Vec::new(), vec![typing(Arg::Node(thing), class)]),
            Self::Negative(triple) => (vec![triple.map(Arg::Node)], Vec::new()),
            Self::Equality => (same(X, Y), Vec::new()),
        })
    }
}

impl Expression {
    /// What makes `X` meet the expression.
    fn conditions(&self) -> Option<Vec<Atom>> {
        Some(match *self {
            Self::Some { property, class } => vec![link(X, property, Y), qualified(Y, class)],
            Self::Value { property, value } => vec![link(X, property, Arg::Node(value))],
            Self::Intersection(ref classes) => {
                classes.iter().map(|&class| typing(X, class)).collect()
            }
            _ => return None,
        })
    }

    /// Further premises, and what follows from them if `X` meets the expression.
    fn consequences(&self) -> Option<(Vec<Atom>, Vec<Atom>)> {
        Some(match *self {
            Self::Some { .. } | Self::Value { .. } => (Vec::new(), self.conditions()?),
            Self::All { property, class } => (vec![link(X, property, Y)], vec![typing(Y, class)]),
            Self::AtMost { most: 0, property, class } => {
                (vec![link(X, property, Y), qualified(Y, class)], Vec::new())
            }
            Self::AtMost { property, class, .. } => {
                let values =
                    [Y, Z].map(|value| [link(X, property, value), qualified(value, class)]);
                (values.concat(), vec![link(Y, SAME_AS, Z)])
            }
            Self::Complement(class) => (vec![typing(X, class)], Vec::new()),
            _ => return None,
        })
    }
}
