//! The lists and class expressions in a graph.

use hashbrown::HashSet;
use rdfhom_engine::Node;
use rdfhom_rdf::Graph;
use rdfhom_rdf::vocab::{FIRST, NIL, OWL, REST, SUB_CLASS_OF, TYPE};

use super::axiom::Expression;

#[derive(Clone, Copy)]
pub(super) struct Triples<'a>(pub &'a Graph);

impl<'a> Triples<'a> {
    /// The local name of a term of OWL. For any other term it is empty.
    pub(super) fn word(self, node: Node) -> &'a str {
        self.0.terms().iri(node).and_then(|iri| iri.strip_prefix(OWL)).unwrap_or_default()
    }

    fn about(self, subject: Node) -> &'a [[Node; 3]] {
        let rows = self.0.rows();
        let start = rows.partition_point(|row| row[0] < subject);
        &rows[start..rows.partition_point(|row| row[0] <= subject)]
    }

    /// The values of the OWL property `word`.
    pub(super) fn objects(self, subject: Node, word: &str) -> impl Iterator<Item = Node> {
        self.about(subject).iter().filter(move |row| self.word(row[1]) == word).map(|row| row[2])
    }

    /// Whether the subject has the OWL class `word` as a type.
    pub(super) fn is_a(self, subject: Node, word: &str) -> bool {
        self.about(subject).iter().any(|row| row[1] == TYPE && self.word(row[2]) == word)
    }

    /// The members of a list that has some, and no fork and no cycle.
    pub(super) fn list(self, mut cell: Node) -> Option<Vec<Node>> {
        let mut members = Vec::new();
        let mut seen = HashSet::new();
        while cell != NIL {
            let only = |predicate| {
                let mut rows = self.about(cell).iter().filter(|row| row[1] == predicate);
                rows.next().filter(|_| rows.next().is_none()).map(|row| row[2])
            };
            members.push(only(FIRST)?);
            cell = only(REST).filter(|&next| seen.insert(next))?;
        }
        Some(members).filter(|members| !members.is_empty())
    }

    /// The expressions that this triple makes of its subject, with the subject's other triples.
    pub(super) fn expressions(self, [subject, predicate, object]: [Node; 3]) -> Vec<Expression> {
        let restrictions = |make: &dyn Fn(Node) -> Expression| {
            self.objects(subject, "onProperty").map(make).collect()
        };
        let unless_thing = |class| Some(class).filter(|&class| self.word(class) != "Thing");
        let at_most = |class| match self.zero_or_one(object) {
            Some(most) => restrictions(&|property| Expression::AtMost { most, property, class }),
            None => Vec::new(),
        };
        match self.word(predicate) {
            "someValuesFrom" => {
                restrictions(&|property| Expression::Some { property, class: unless_thing(object) })
            }
            "allValuesFrom" => {
                restrictions(&|property| Expression::All { property, class: object })
            }
            "hasValue" => restrictions(&|property| Expression::Value { property, value: object }),
            "maxCardinality" => at_most(None),
            "maxQualifiedCardinality" => {
                self.objects(subject, "onClass").map(unless_thing).flat_map(at_most).collect()
            }
            "complementOf" => vec![Expression::Complement(object)],
            "intersectionOf" => Vec::from_iter(self.list(object).map(Expression::Intersection)),
            "unionOf" => Vec::from_iter(self.list(object).map(Expression::Union)),
            "oneOf" => Vec::from_iter(self.list(object).map(Expression::OneOf)),
            _ => Vec::new(),
        }
    }

    /// All the expressions that a class is.
    pub(super) fn definitions(self, class: Node) -> Vec<Expression> {
        self.about(class).iter().flat_map(|&triple| self.expressions(triple)).collect()
    }

    fn zero_or_one(self, node: Node) -> Option<u8> {
        rdfhom_rdf::owl::cardinality(self.0.terms(), node).map(|most| most as u8)
    }

    /// The classes from whose members this triple concludes something, a definition aside.
    pub(super) fn premises(self, [subject, predicate, object]: [Node; 3]) -> Vec<Node> {
        match self.word(predicate) {
            "equivalentClass" | "disjointWith" | "complementOf" => vec![subject, object],
            "hasKey" => vec![subject],
            "onClass" if self.word(object) != "Thing" => vec![object],
            "members" => self.list(object).unwrap_or_default(),
            _ if predicate == SUB_CLASS_OF => vec![subject],
            _ => Vec::new(),
        }
    }

    /// Whether something follows from being an `owl:Thing`, as each member of a declared class is.
    pub(super) fn concludes_from_thing(self) -> bool {
        self.0.rows().iter().any(|&triple @ [subject, predicate, object]| {
            let classes = match self.word(predicate) {
                "intersectionOf" | "unionOf" => self.list(object).unwrap_or_default(),
                _ => self.premises(triple),
            };
            let is_defined = self.word(subject) == "Thing" && !self.expressions(triple).is_empty();
            is_defined || classes.into_iter().any(|class| self.word(class) == "Thing")
        })
    }
}
