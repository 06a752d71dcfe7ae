//! Finding the atoms that a fact can match, among any number of rules.

use hashbrown::HashTable;
use smallvec::SmallVec;

use crate::index::Columns;
use crate::tombstones::hash;
use crate::{Atom, Node};

/// A rule, and the position of one of its atoms.
pub(super) type Place = (u32, u32);

/// A relation and the constants of an atom: for triples a predicate, or `rdf:type` and a class.
#[derive(Clone, Debug)]
pub(super) struct Selector {
    pub relation: u32,
    pub filter: SmallVec<[Option<Node>; 4]>,
    /// The atoms that have these constants.
    pub places: SmallVec<[Place; 2]>,
}

/// The selectors of one relation that have their constants in the same columns.
#[derive(Clone, Debug)]
struct Family {
    columns: Columns,
    members: HashTable<u32>,
}

/// Distinct selectors, numbered in order of arrival.
#[derive(Clone, Debug, Default)]
pub(super) struct Selectors {
    all: Vec<Selector>,
    /// For each relation.
    families: Vec<Vec<Family>>,
}

impl Selectors {
    pub(super) fn len(&self) -> usize {
        self.all.len()
    }

    pub(super) fn get(&self, number: u32) -> &Selector {
        &self.all[number as usize]
    }

    /// Adds the atom that stands at `place`, and returns the number of its selector.
    pub(super) fn add(&mut self, atom: Atom, place: Place) -> u32 {
        let filter: SmallVec<[_; 4]> = atom.args.iter().map(|arg| arg.node()).collect();
        let columns: Columns = (0..filter.len()).filter(|&at| filter[at].is_some()).collect();
        if self.families.len() <= atom.relation as usize {
            self.families.resize(atom.relation as usize + 1, Vec::new());
        }
        let families = &mut self.families[atom.relation as usize];
        let at =
            families.iter().position(|family| family.columns == columns).unwrap_or_else(|| {
                families.push(Family { columns, members: HashTable::new() });
                families.len() - 1
            });

        let hash_of = |filter: &[Option<Node>]| hash(filter.iter().flatten().copied());
        let entry = families[at].members.entry(
            hash_of(&filter),
            |&number| self.all[number as usize].filter == filter,
            |&number| hash_of(&self.all[number as usize].filter),
        );
        let number = *entry.or_insert(self.all.len() as u32).get();
        if number as usize == self.all.len() {
            self.all.push(Selector { relation: atom.relation, filter, places: SmallVec::new() });
        }
        self.all[number as usize].places.push(place);
        number
    }

    /// Whether any atom is over `relation`.
    pub(super) fn has_relation(&self, relation: u32) -> bool {
        self.families.get(relation as usize).is_some_and(|families| !families.is_empty())
    }

    /// The selectors with which `row` agrees.
    #[inline]
    pub(super) fn matching(&self, relation: u32, row: &[Node]) -> impl Iterator<Item = u32> {
        let families = self.families.get(relation as usize).map_or(&[][..], Vec::as_slice);
        families.iter().filter_map(move |Family { columns, members }| {
            let agrees = |&number: &u32| {
                let filter = &self.get(number).filter;
                columns.iter().all(|&column| filter[column] == Some(row[column]))
            };
            members.find(hash(columns.iter().map(|&column| row[column])), agrees).copied()
        })
    }
}
