//! The subclasses that `scm-svf1`, `scm-svf2`, `scm-avf1`, `scm-avf2` and `scm-hv` find.
//!
//! They bear on individuals: a member of `p some Dog` is one of `p some Animal`, though it has no
//! known value. No rule about individuals gives that, so each such pair needs a rule of its own.

use std::collections::BTreeSet;

use hashbrown::{HashMap, HashSet};
use rdfhom_engine::Node;
use rdfhom_rdf::Kind;
use rdfhom_rdf::vocab::{SUB_CLASS_OF, SUB_PROPERTY_OF, TYPE};

use super::read::Triples;

/// What restrictions that say the same have in common: their kind, their property, and their filler.
type Group<'a> = (&'a str, Node, Node);

/// The order that the stated triples give, with edges from below to above.
#[derive(Default)]
struct Order(HashMap<Node, Vec<Node>>);

impl Order {
    fn add(&mut self, below: Node, above: Node) {
        self.0.entry(below).or_default().push(above);
    }

    /// What one edge or more lead to. A name is above itself only if the rules say so.
    fn above(&self, start: Node) -> BTreeSet<Node> {
        let mut found = BTreeSet::new();
        let mut pending = vec![start];
        while let Some(node) = pending.pop() {
            pending.extend(self.0.get(&node).into_iter().flatten().filter(|&&up| found.insert(up)));
        }
        found
    }
}

/// The restrictions of each group, and for each group those that are above it.
pub(super) struct Restrictions<'a> {
    pub groups: Vec<(Group<'a>, Vec<Node>)>,
    derived: Order,
}

impl<'a> Restrictions<'a> {
    pub(super) fn new(triples: Triples<'a>, thing: Node, nothing: Node) -> Self {
        let mut numbers: HashMap<Group, usize> = HashMap::new();
        let mut groups: Vec<(Group, Vec<Node>)> = Vec::new();
        for &[restriction, predicate, filler] in triples.0.rows() {
            let kind @ ("someValuesFrom" | "allValuesFrom" | "hasValue") = triples.word(predicate)
            else {
                continue;
            };
            for property in triples.objects(restriction, "onProperty") {
                let number =
                    *numbers.entry((kind, property, filler)).or_insert_with_key(|&group| {
                        groups.push((group, Vec::new()));
                        groups.len() - 1
                    });
                groups[number].1.push(restriction);
            }
        }

        // Two nodes stand for a group, one below its members and one above, so that groups are
        // joined by one edge and not pair by pair.
        let (mut classes, properties) = stated_orders(triples, thing, nothing);
        let first = triples.0.terms().len();
        let [bottom, top] = [0, 1].map(|end| move |group: usize| (first + 2 * group + end) as Node);
        for (number, (_, members)) in groups.iter().enumerate() {
            classes.add(bottom(number), top(number));
            for &member in members {
                // A blank one that is only a superclass leads nowhere else.
                if classes.0.contains_key(&member) || triples.0.terms().kind(member) != Kind::Blank
                {
                    classes.add(bottom(number), member);
                }
                classes.add(member, top(number));
            }
        }

        let mut derived = Order::default();
        let mut known = HashSet::new();
        loop {
            let before = known.len();
            for (number, &((kind, property, filler), _)) in groups.iter().enumerate() {
                let find = |property, filler| numbers.get(&(kind, property, filler)).copied();
                let mut pairs = Vec::new();
                if kind != "hasValue" {
                    let wider = classes.above(filler).into_iter();
                    pairs.extend(wider.filter_map(|class| Some([number, find(property, class)?])));
                }
                for other in
                    properties.above(property).into_iter().filter_map(|up| find(up, filler))
                {
                    pairs.push(if kind == "allValuesFrom" {
                        [other, number]
                    } else {
                        [number, other]
                    });
                }
                for [below, above] in pairs.into_iter().filter(|&pair| known.insert(pair)) {
                    classes.add(top(below), bottom(above));
                    derived.add(below as Node, above as Node);
                }
            }
            if known.len() == before {
                return Self { groups, derived };
            }
        }
    }

    /// The numbers of the groups above this one.
    pub(super) fn above(&self, group: usize) -> impl Iterator<Item = usize> {
        self.derived.above(group as Node).into_iter().map(|group| group as usize)
    }
}

/// The orders of classes and of properties.
fn stated_orders(triples: Triples, thing: Node, nothing: Node) -> (Order, Order) {
    let mut classes = Order::default();
    let mut properties = Order::default();
    let declare = |classes: &mut Order, class| {
        classes.add(class, class);
        classes.add(class, thing);
        classes.add(nothing, class);
    };
    declare(&mut classes, thing);
    declare(&mut classes, nothing);
    for &[subject, predicate, object] in triples.0.rows() {
        match (predicate, triples.word(if predicate == TYPE { object } else { predicate })) {
            (SUB_CLASS_OF, _) => classes.add(subject, object),
            (SUB_PROPERTY_OF, _) => properties.add(subject, object),
            (TYPE, "Class") => declare(&mut classes, subject),
            (TYPE, "ObjectProperty" | "DatatypeProperty") => properties.add(subject, subject),
            (_, word @ ("equivalentClass" | "equivalentProperty")) => {
                let order = if word == "equivalentClass" { &mut classes } else { &mut properties };
                order.add(subject, object);
                order.add(object, subject);
            }
            (_, word @ ("intersectionOf" | "unionOf")) => {
                for part in triples.list(object).unwrap_or_default() {
                    let [below, above] =
                        if word == "unionOf" { [part, subject] } else { [subject, part] };
                    classes.add(below, above);
                }
            }
            _ => {}
        }
    }
    (classes, properties)
}
