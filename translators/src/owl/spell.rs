//! From an axiom to its triples.

use rdfhom_engine::Node;
use rdfhom_rdf::vocab::{FIRST, NIL, OWL, REST, SAME_AS, SUB_CLASS_OF, SUB_PROPERTY_OF, TYPE, XSD};
use rdfhom_rdf::{Dictionary, Kind};

use super::axiom::{Axiom, Expression, Spelling};

/// The triples of an axiom. With `declares`, each blank node in them says what it is.
pub(crate) fn spell(
    axiom: &Axiom,
    spelling: Spelling,
    declares: bool,
    terms: &mut Dictionary,
) -> Vec<[Node; 3]> {
    let mut speller = Speller { terms, spelling, declares, triples: Vec::new() };
    speller.axiom(axiom);
    speller.triples
}

struct Speller<'a> {
    terms: &'a mut Dictionary,
    spelling: Spelling<'a>,
    declares: bool,
    triples: Vec<[Node; 3]>,
}

impl Speller<'_> {
    fn owl(&mut self, word: &str) -> Node {
        self.terms.intern_iri(&[OWL, word].concat())
    }

    fn say(&mut self, subject: Node, word: &str, object: Node) {
        let predicate = self.owl(word);
        self.triples.push([subject, predicate, object]);
    }

    fn declare(&mut self, subject: Node, word: &str) {
        let class = self.owl(word);
        self.triples.push([subject, TYPE, class]);
    }

    fn say_list(&mut self, subject: Node, word: &str, members: &[Node]) {
        let mut rest = NIL;
        for &member in members.iter().rev() {
            let cell = self.terms.mint_blank("cell");
            self.triples.extend([[cell, FIRST, member], [cell, REST, rest]]);
            rest = cell;
        }
        self.say(subject, word, rest);
    }

    fn axiom(&mut self, axiom: &Axiom) {
        let is_both_ways = self.spelling.is_both_ways();
        match *axiom {
            Axiom::SubClass(a, b) if is_both_ways => self.say(a, "equivalentClass", b),
            Axiom::SubClass(a, b) => self.triples.push([a, SUB_CLASS_OF, b]),
            Axiom::Necessary(class, ref expression) | Axiom::Sufficient(class, ref expression) => {
                if self.spelling == Spelling::DEFINITION {
                    return self.define(class, expression);
                }
                let blank = self.anonymous(expression);
                match axiom {
                    _ if is_both_ways => self.say(class, "equivalentClass", blank),
                    Axiom::Necessary(..) => self.triples.push([class, SUB_CLASS_OF, blank]),
                    _ => self.triples.push([blank, SUB_CLASS_OF, class]),
                }
            }
            Axiom::Disjoint(a, b) => self.say(a, "disjointWith", b),
            Axiom::Empty(ref classes) => {
                let class = match **classes {
                    [only] => only,
                    _ => self.anonymous(&Expression::Intersection(classes.clone())),
                };
                let nothing = self.owl("Nothing");
                self.triples.extend((class != nothing).then_some([class, SUB_CLASS_OF, nothing]));
            }
            Axiom::Key(class, ref key) => self.say_list(class, "hasKey", key),
            Axiom::SubProperty(p, q) if is_both_ways => self.say(p, "equivalentProperty", q),
            Axiom::SubProperty(p, q) => self.triples.push([p, SUB_PROPERTY_OF, q]),
            Axiom::Inverse(p, q) if is_both_ways => self.say(p, "inverseOf", q),
            Axiom::Inverse(p, q) if p == q => self.declare(p, "SymmetricProperty"),
            Axiom::Inverse(p, q) => {
                let inverse = self.terms.mint_blank("inverse");
                self.triples.push([p, SUB_PROPERTY_OF, inverse]);
                self.say(inverse, "inverseOf", q);
            }
            Axiom::Chain(p, ref path)
                if *path == [p, p] && self.spelling.0 != "propertyChainAxiom" =>
            {
                self.declare(p, "TransitiveProperty");
            }
            Axiom::Chain(p, ref path) => self.say_list(p, "propertyChainAxiom", path),
            Axiom::Functional(p) => self.declare(p, "FunctionalProperty"),
            Axiom::InverseFunctional(p) => self.declare(p, "InverseFunctionalProperty"),
            Axiom::Irreflexive(p) if p == self.owl("differentFrom") => {}
            Axiom::Irreflexive(p) => self.declare(p, "IrreflexiveProperty"),
            Axiom::Asymmetric(p) => self.declare(p, "AsymmetricProperty"),
            Axiom::DisjointProperties(p, q) => self.say(p, "propertyDisjointWith", q),
            Axiom::Member(thing, class) => self.triples.push([thing, TYPE, class]),
            Axiom::Negative([a, SAME_AS, b]) => self.say(a, "differentFrom", b),
            Axiom::Negative([source, property, target]) => {
                let assertion = self.terms.mint_blank("assertion");
                let is_value = self.terms.kind(target) == Kind::Literal;
                self.declare(assertion, "NegativePropertyAssertion");
                self.say(assertion, "sourceIndividual", source);
                self.say(assertion, "assertionProperty", property);
                self.say(
                    assertion,
                    if is_value { "targetValue" } else { "targetIndividual" },
                    target,
                );
            }
            Axiom::Equality => {}
        }
    }

    fn anonymous(&mut self, expression: &Expression) -> Node {
        let blank = self.terms.mint_blank("class");
        if self.declares {
            let is_boolean =
                matches!(expression, Expression::Complement(_) | Expression::Intersection(_));
            self.declare(blank, if is_boolean { "Class" } else { "Restriction" });
        }
        self.define(blank, expression);
        blank
    }

    fn define(&mut self, subject: Node, expression: &Expression) {
        let (property, word, object) = match *expression {
            Expression::Some { property, class } => {
                (property, "someValuesFrom", class.unwrap_or_else(|| self.owl("Thing")))
            }
            Expression::All { property, class } => (property, "allValuesFrom", class),
            Expression::Value { property, value } => (property, "hasValue", value),
            Expression::AtMost { most, property, class } => {
                let most =
                    self.terms.intern_text(&format!("\"{most}\"^^<{XSD}nonNegativeInteger>"));
                match class {
                    Some(class) => {
                        self.say(subject, "onClass", class);
                        (property, "maxQualifiedCardinality", most)
                    }
                    None => (property, "maxCardinality", most),
                }
            }
            Expression::Complement(class) => return self.say(subject, "complementOf", class),
            Expression::Intersection(ref parts) => {
                return self.say_list(subject, "intersectionOf", parts);
            }
            Expression::Union(ref parts) => return self.say_list(subject, "unionOf", parts),
            Expression::OneOf(ref members) => return self.say_list(subject, "oneOf", members),
        };
        self.say(subject, "onProperty", property);
        self.say(subject, word, object);
    }
}
