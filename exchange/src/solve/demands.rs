//! What a set of shapes demands of a node, predicate by predicate. Sets are numbered; 0 is the empty one.

use std::rc::Rc;

use hashbrown::HashMap;
use rdfhom_engine::Node;
use rdfhom_rdf::Dictionary;

use crate::shapes::{Shapes, Value};

/// The triple constraints of several shapes on one predicate. Each object must satisfy all.
#[derive(Debug, Default)]
pub(super) struct Demand<'a> {
    pub predicate: Node,
    /// A shape that requires an object.
    pub required_by: Option<u32>,
    /// A shape that allows only one.
    pub single_in: Option<u32>,
    /// Each shape with what it wants the objects to be.
    pub values: Vec<(u32, &'a Value)>,
    /// The set of shapes that the objects get.
    pub set: u32,
}

#[derive(Debug)]
pub(super) struct Demands<'a> {
    shapes: &'a Shapes,
    predicates: HashMap<&'a str, Node>,
    sets: Vec<Vec<u32>>,
    numbers: HashMap<Vec<u32>, u32>,
    unions: HashMap<[u32; 2], u32>,
    demands: Vec<Option<Rc<[Demand<'a>]>>>,
}

impl<'a> Demands<'a> {
    pub(super) fn new(shapes: &'a Shapes, terms: &mut Dictionary) -> Self {
        let predicates = shapes
            .constraints()
            .map(|(_, constraint)| {
                (&*constraint.predicate, terms.intern_iri(&constraint.predicate))
            })
            .collect();
        let mut demands = Self {
            shapes,
            predicates,
            sets: Vec::new(),
            numbers: HashMap::new(),
            unions: HashMap::new(),
            demands: Vec::new(),
        };
        demands.number(Vec::new());
        (0..shapes.shapes.len() as u32).for_each(|shape| _ = demands.number(vec![shape]));
        demands
    }

    /// The set of one shape.
    pub(super) fn only(shape: u32) -> u32 {
        shape + 1
    }

    pub(super) fn sets(&self) -> impl Iterator<Item = &Vec<u32>> {
        self.sets.iter()
    }

    fn number(&mut self, mut set: Vec<u32>) -> u32 {
        set.sort_unstable();
        set.dedup();
        *self.numbers.entry(set).or_insert_with_key(|set| {
            self.sets.push(set.clone());
            self.sets.len() as u32 - 1
        })
    }

    #[inline]
    pub(super) fn union(&mut self, a: u32, b: u32) -> u32 {
        if a == b || a.min(b) == 0 {
            return a.max(b);
        }
        if let Some(&known) = self.unions.get(&[a, b]) {
            return known;
        }
        let union = self.number([&*self.sets[a as usize], &self.sets[b as usize]].concat());
        self.unions.insert([a, b], union);
        union
    }

    /// The demands of `set`, in the order of the schema.
    pub(super) fn of(&mut self, set: u32) -> Rc<[Demand<'a>]> {
        if let Some(Some(known)) = self.demands.get(set as usize) {
            return known.clone();
        }
        let mut demands: Vec<Demand> = Vec::new();
        for shape in self.sets[set as usize].clone() {
            for constraint in &self.shapes.shapes[shape as usize].constraints {
                let predicate = self.predicates[&*constraint.predicate];
                let position = demands
                    .iter()
                    .position(|demand| demand.predicate == predicate)
                    .unwrap_or_else(|| {
                        demands.push(Demand { predicate, ..Demand::default() });
                        demands.len() - 1
                    });
                let demand = &mut demands[position];
                demand.required_by = demand.required_by.or(constraint.is_required.then_some(shape));
                demand.single_in = demand.single_in.or(constraint.is_single.then_some(shape));
                demand.values.push((shape, &constraint.value));
                if let Value::Shape(other) = constraint.value {
                    demand.set = self.union(demand.set, Self::only(other));
                }
            }
        }
        self.demands.resize(self.sets.len(), None);
        self.demands[set as usize].insert(demands.into()).clone()
    }

    /// Whether completing a node of `set` could come to need another of the same set, and so never end.
    pub(super) fn needs_itself(&mut self, set: u32) -> bool {
        let (mut seen, mut pending) = (hashbrown::HashSet::new(), vec![set]);
        while let Some(next) = pending.pop() {
            pending.extend(
                self.of(next)
                    .iter()
                    .filter(|demand| demand.required_by.is_some() && seen.insert(demand.set))
                    .map(|demand| demand.set),
            );
        }
        seen.contains(&set)
    }
}
