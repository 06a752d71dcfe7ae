//! What all operators of one evaluation share.

use std::fmt;

use hashbrown::HashMap;
use oxiri::Iri;
use rdfhom_engine::{Meter, Node, UNBOUND};
use rdfhom_rdf::Dictionary;
use rdfhom_rdf::functions::{Moment, Operand};
use rdfhom_rdf::vocab::{FIRST, NIL, REST};

use crate::{Closure, Parts};

/// The place of a variable in a row.
pub(crate) type Slot = usize;

pub(crate) struct Context<'a> {
    pub terms: Terms<'a>,
    pub meter: Meter,
    /// Within `EXISTS`, the outer variables that count as constants. It is as wide as a row.
    pub substituted: Vec<Node>,
    pub filters: Vec<FilterRecord>,
    /// Whether that, and not the budget, has stopped the evaluation.
    pub has_overlong_string: bool,
    pub base: Option<Iri<String>>,
    pub now: Option<Moment>,
    /// The blank nodes that `BNODE` has made for the current solution, by their argument.
    pub labelled: HashMap<String, Node>,
}

/// The terms of the closure, and after them those that the query names or computes.
pub(crate) struct Terms<'a> {
    pub closure: &'a Closure,
    all: Dictionary,
    /// The stored literal that has the value of a new one.
    stored_value: HashMap<Node, Node>,
    /// Whether any value has two spellings.
    has_respellings: bool,
    blanks_made: u64,
}

impl<'a> Terms<'a> {
    pub(crate) fn new(closure: &'a Closure) -> Self {
        Self {
            closure,
            all: closure.terms().clone(),
            stored_value: HashMap::new(),
            has_respellings: !closure.spellings().is_empty(),
            blanks_made: 0,
        }
    }

    pub(crate) fn dictionary(&self) -> &Dictionary {
        &self.all
    }

    /// Numbers a term in canonical N-Triples.
    pub(crate) fn intern(&mut self, text: &str) -> Node {
        let node = self.all.intern_text(text);
        let values = &self.closure.parts.values;
        if !values.datatypes().is_empty()
            && values.region(node).is_none()
            && let Some(stored) = values.spelling_of(self.closure.terms(), text)
        {
            self.stored_value.insert(node, stored);
            self.has_respellings = true;
        }
        node
    }

    /// The term that stands for all that mean the same. Joins, groups and `DISTINCT` compare these.
    #[inline]
    pub(crate) fn meaning(&self, node: Node) -> Node {
        if !self.has_respellings || node == UNBOUND {
            return node;
        }
        self.closure.spellings().representative(*self.stored_value.get(&node).unwrap_or(&node))
    }

    #[inline]
    pub(crate) fn has_other_spellings(&self, node: Node) -> bool {
        self.has_respellings
            && (self.stored_value.contains_key(&node) || !self.closure.spellings().is_alone(node))
    }

    /// Whether a rule is asking, and the two are names of one thing or spellings of one value.
    #[inline]
    pub(crate) fn are_one(&self, a: Node, b: Node) -> bool {
        let thing = |node| self.closure.parts.equalities.representative(self.meaning(node));
        self.closure.is_for_rules && thing(a) == thing(b)
    }

    /// The members of the list that begins at the term `head`, unless it is broken.
    pub(crate) fn list(&self, head: &str) -> Option<Vec<Operand<'a>>> {
        let Parts { triples, equalities, .. } = &self.closure.parts;
        let value = |cell, predicate| {
            let filter = [
                Some(equalities.representative(cell)),
                Some(equalities.representative(predicate)),
                None,
            ];
            triples.select(&filter).map(|row| row[2]).min()
        };
        let mut members = Vec::new();
        let mut seen = hashbrown::HashSet::new();
        let mut cell = self.all.get(head)?;
        while cell != NIL {
            members.push(self.operand(value(cell, FIRST)?));
            cell = value(cell, REST).filter(|&next| seen.insert(next))?;
        }
        Some(members)
    }

    /// Whether two bindings of one variable can be joined.
    #[inline]
    pub(crate) fn are_compatible(&self, a: Node, b: Node) -> bool {
        a == b || a == UNBOUND || b == UNBOUND || self.meaning(a) == self.meaning(b)
    }

    #[inline]
    pub(crate) fn operand(&self, node: Node) -> Operand<'a> {
        let stored = self.closure.terms();
        if (node as usize) < stored.len() {
            Operand::parse(stored.text(node))
        } else {
            Operand::parse(self.all.text(node)).detached()
        }
    }

    /// A new blank node, whose label is the same in every run.
    pub(crate) fn make_blank(&mut self) -> Node {
        self.blanks_made += 1;
        let mut label = format!("_:made{}", self.blanks_made);
        while self.all.get(&label).is_some() {
            label.push('_');
        }
        self.all.intern_text(&label)
    }
}

/// How a condition has fared so far.
#[derive(Debug)]
pub(crate) struct FilterRecord {
    pub text: String,
    pub variables: Vec<(String, Slot)>,
    /// Whether it was ever true or false.
    pub had_value: bool,
    /// The terms of its variables when it first was neither.
    pub example: Option<Vec<Node>>,
}

/// A filter that was a type error on every row that it saw.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FailingFilter {
    filter: String,
    example: Vec<String>,
}

impl Context<'_> {
    pub(crate) fn failing_filters(&self) -> Vec<FailingFilter> {
        let prefixes = self.terms.closure.parts.prefixes.with_standard();
        let describe = |((name, _), &node): (&(String, Slot), &Node)| match node {
            UNBOUND => format!("{name} is unbound"),
            _ => format!("{name} is {}", prefixes.shorten(self.terms.all.text(node))),
        };
        let failing = |record: &FilterRecord| {
            let example = record.variables.iter().zip(record.example.as_ref()?);
            let filter = record.text.clone();
            Some(FailingFilter { filter, example: example.map(describe).collect() })
        };
        self.filters.iter().filter(|record| !record.had_value).filter_map(failing).collect()
    }
}

impl fmt::Display for FailingFilter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the filter {} is a type error on every row", self.filter)?;
        if !self.example.is_empty() {
            write!(f, ", such as where {}", self.example.join(" and "))?;
        }
        Ok(())
    }
}
