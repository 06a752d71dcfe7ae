//! What an ontology says that the rules of OWL 2 RL do not use in full.

use hashbrown::{HashMap, HashSet};
use rdfhom_engine::{Node, NodeMap};

use super::notation::iri;
use crate::vocab::{DOMAIN, FIRST, NIL, RANGE, REST, SAME_AS, SUB_CLASS_OF, TYPE};
use crate::{Graph, Kind};

/// The predicates and the classes that make an axiom, or a class that has conditions.
const AXIOM_PREDICATES: &str = "equivalentClass disjointWith disjointUnionOf intersectionOf unionOf \
    complementOf oneOf onProperty equivalentProperty inverseOf propertyDisjointWith propertyChainAxiom \
    hasKey differentFrom assertionProperty";
const AXIOM_CLASSES: &str = "FunctionalProperty InverseFunctionalProperty ReflexiveProperty \
    IrreflexiveProperty SymmetricProperty AsymmetricProperty TransitiveProperty AllDifferent \
    AllDisjointClasses AllDisjointProperties Nothing";
const OTHER_PREDICATES: &str = "someValuesFrom allValuesFrom hasSelf minCardinality cardinality \
    maxCardinality minQualifiedCardinality qualifiedCardinality maxQualifiedCardinality onClass \
    onDataRange onProperties withRestrictions datatypeComplementOf members distinctMembers";

/// The local name of each of `words` that the graph has a number for.
fn names(graph: &Graph, words: &'static str) -> HashMap<Node, &'static str> {
    let words = words.split_whitespace();
    words.filter_map(|word| Some((graph.terms.get_iri(&iri(word))?, word))).collect()
}

/// How many OWL axioms the graph has. Those with `owl:sameAs` count only with `same_as`.
pub fn count_axioms(graph: &Graph, same_as: bool) -> usize {
    let predicates = names(graph, AXIOM_PREDICATES);
    let classes = names(graph, AXIOM_CLASSES);
    let marked = |names: HashMap<Node, &str>| {
        let mut marks = NodeMap::default();
        for node in names.into_keys() {
            marks.set(node, true);
        }
        marks
    };
    let (mut predicates, classes) = (marked(predicates), marked(classes));
    predicates.set(SAME_AS, same_as);
    let is_axiom = |&&[_, predicate, object]: &&[Node; 3]| {
        predicates.get(predicate) | (predicate == TYPE) & classes.get(object)
    };
    graph.rows().iter().filter(is_axiom).count()
}

/// On which side of a subclass axiom a class stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Side {
    Sub,
    Super,
}

/// What of a graph lies outside OWL 2 RL, as it is stated.
#[derive(Debug, Default)]
pub struct Survey {
    /// The kind of each construct, and the triple that makes it one.
    pub outside: Vec<(String, [Node; 3])>,
    /// The triples that give an axiom a broken list, each with what is wrong.
    pub broken_lists: Vec<(&'static str, [Node; 3])>,
}

impl Survey {
    /// Looks at each axiom of `graph`.
    pub fn new(graph: &Graph) -> Self {
        let mut words = names(graph, AXIOM_PREDICATES);
        words.extend(names(graph, AXIOM_CLASSES));
        words.extend(names(graph, OTHER_PREDICATES));
        let mut walk = Walk { graph, words, survey: Self::default(), pending: Vec::new() };
        if walk.words.is_empty() {
            return walk.survey;
        }
        for &triple in graph.rows() {
            walk.axiom(triple);
        }
        let mut seen = HashSet::new();
        while let Some((class, side)) = walk.pending.pop() {
            if seen.insert((class, side)) {
                for row in graph.triples.select(&[Some(class), None, None]) {
                    walk.construct([row[0], row[1], row[2]], side);
                }
            }
        }
        walk.survey.outside.sort_unstable();
        walk.survey.outside.dedup();
        walk.survey
    }
}

struct Walk<'a> {
    graph: &'a Graph,
    words: HashMap<Node, &'static str>,
    survey: Survey,
    /// The class expressions that are still to be looked into.
    pending: Vec<(Node, Side)>,
}

impl Walk<'_> {
    fn word(&self, node: Node) -> &'static str {
        self.words.get(&node).copied().unwrap_or_default()
    }

    fn visit(&mut self, class: Node, side: Side) {
        if self.graph.terms.kind(class) == Kind::Blank {
            self.pending.push((class, side));
        }
    }

    fn axiom(&mut self, triple @ [subject, predicate, object]: [Node; 3]) {
        let word = self.word(if predicate == TYPE { object } else { predicate });
        let takes_list = matches!(
            word,
            "intersectionOf"
                | "unionOf"
                | "oneOf"
                | "propertyChainAxiom"
                | "hasKey"
                | "members"
                | "distinctMembers"
        );
        if takes_list
            && predicate != TYPE
            && let Err(fault) = self.list(object)
        {
            self.survey.broken_lists.push((fault, triple));
        }
        match (predicate, word) {
            (TYPE, "ReflexiveProperty")
            | (
                _,
                "disjointUnionOf" | "withRestrictions" | "datatypeComplementOf" | "onProperties",
            ) => {
                self.survey.outside.push((word.into(), triple));
            }
            (TYPE | DOMAIN | RANGE, _) => self.visit(object, Side::Super),
            (SUB_CLASS_OF, _) => {
                self.visit(subject, Side::Sub);
                self.visit(object, Side::Super);
            }
            (_, "equivalentClass") => {
                for side in [Side::Sub, Side::Super] {
                    self.visit(subject, side);
                    self.visit(object, side);
                }
            }
            (_, "disjointWith") => {
                self.visit(subject, Side::Sub);
                self.visit(object, Side::Sub);
            }
            (_, "hasKey") => self.visit(subject, Side::Sub),
            (_, "members") => self.visit_all(object, Side::Sub),
            // A named class that has conditions of its own is equivalent to them.
            (_, "intersectionOf" | "unionOf" | "oneOf" | "complementOf" | "onProperty")
                if self.graph.terms.kind(subject) == Kind::Iri =>
            {
                self.pending.extend([(subject, Side::Sub), (subject, Side::Super)]);
            }
            _ => {}
        }
    }

    fn visit_all(&mut self, list: Node, side: Side) {
        for member in self.list(list).unwrap_or_default() {
            self.visit(member, side);
        }
    }

    /// Looks at one triple of a class expression.
    fn construct(&mut self, triple @ [_, predicate, object]: [Node; 3], side: Side) {
        let word = self.word(predicate);
        let other = if side == Side::Sub { Side::Super } else { Side::Sub };
        match word {
            "intersectionOf" | "unionOf" => self.visit_all(object, side),
            "someValuesFrom" | "allValuesFrom" => self.visit(object, side),
            "complementOf" | "onClass" => self.visit(object, other),
            _ => {}
        }
        let number = || {
            self.graph
                .terms
                .literal(object)
                .and_then(|literal| literal.lexical().parse::<u64>().ok())
        };
        let is_inside = match word {
            "unionOf" | "oneOf" | "someValuesFrom" => side == Side::Sub,
            "complementOf" | "allValuesFrom" => side == Side::Super,
            "maxCardinality" | "maxQualifiedCardinality" => {
                side == Side::Super && number().is_some_and(|number| number <= 1)
            }
            "minCardinality" | "minQualifiedCardinality" => {
                side == Side::Super && number() == Some(0)
            }
            "cardinality" | "qualifiedCardinality" | "hasSelf" | "onDataRange" => false,
            _ => true,
        };
        if !is_inside {
            let role = if side == Side::Sub { "subclass" } else { "superclass" };
            self.survey.outside.push((format!("{word} as a {role}"), triple));
        }
    }

    /// The members of a list, or what is wrong with it.
    fn list(&self, mut cell: Node) -> Result<Vec<Node>, &'static str> {
        let mut members = Vec::new();
        let mut seen = HashSet::new();
        while cell != NIL {
            if !seen.insert(cell) {
                return Err("a cycle");
            }
            let only = |predicate| {
                let mut rows = self.graph.triples.select(&[Some(cell), Some(predicate), None]);
                let first = rows.next().ok_or(if predicate == FIRST {
                    "a cell with no member"
                } else {
                    "no end"
                })?;
                if rows.next().is_some() { Err("a fork") } else { Ok(first[2]) }
            };
            let rest = only(REST)?;
            members.push(only(FIRST)?);
            cell = rest;
        }
        Ok(members)
    }
}
