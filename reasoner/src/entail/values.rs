//! What the recognized datatypes say about the terms of one graph.

use bitvec::slice::BitSlice;
use hashbrown::HashMap;
use rayon::prelude::*;
use rdfhom_engine::Node;
use rdfhom_rdf::{Datatypes, Dictionary, Meaning, Region, Space};

#[derive(Clone, Debug, Default)]
pub(crate) struct Values {
    /// Each recognized datatype with its value space, by ascending term.
    pub datatypes: Vec<(Node, Space)>,
    /// The sets of values that the recognized datatypes cannot tell apart; single values stand alone.
    pub cells: Vec<Space>,
    /// For each term that is a well-typed literal, the region of its value.
    regions: Vec<Option<Region>>,
    pub ill_typed: Vec<Node>,
    /// Pairs of literals with one value.
    pub synonyms: Vec<(Node, Node)>,
    /// For each region that holds one value, a term that is known to denote it.
    pub constants: HashMap<Region, Node>,
}

impl Values {
    pub(super) fn new(recognized: Datatypes, terms: &mut Dictionary) -> Self {
        let mut datatypes: Vec<_> =
            recognized.iter().map(|d| (terms.intern_iri(&d.iri()), d.space)).collect();
        datatypes.sort_unstable_by_key(|&(node, _)| node);
        let mut values = Self { datatypes, ..Self::default() };

        let mut alike: Vec<(Vec<Node>, Space)> = Vec::new();
        for space in Region::all().map(Region::space) {
            let types: Vec<Node> = values.types_of(space).collect();
            match alike.iter_mut().find(|(other, _)| *other == types) {
                Some((_, cell)) => *cell = *cell | space,
                None if types.is_empty() => {}
                None => alike.push((types, space)),
            }
        }
        // The most general cells come first, since they are the likeliest to give a countermodel.
        alike.sort_by_key(|(types, _)| types.len());
        for (_, cell) in alike {
            match cell.regions().all(Region::has_one_value) {
                true => values.cells.extend(cell.regions().map(Region::space)),
                false => values.cells.push(cell),
            }
        }
        values
    }

    /// A literal for one value of each cell. They stand for the values that no graph names.
    pub(super) fn witnesses(&self, recognized: Datatypes, terms: &mut Dictionary) -> Vec<Node> {
        let sample = |cell: &Space| {
            let region = cell.regions().max_by_key(|region| !region.has_one_value())?;
            recognized.iter().find_map(|datatype| datatype.sample(region))
        };
        self.cells.iter().filter_map(sample).map(|text| terms.intern_text(&text)).collect()
    }

    /// Works out what each of the `used` literals denotes.
    pub(super) fn interpret(&mut self, recognized: Datatypes, terms: &Dictionary, used: &BitSlice) {
        if self.datatypes.is_empty() {
            return;
        }
        let meaning = |node: Node| match terms.literal(node).filter(|_| used[node as usize]) {
            Some(literal) => recognized.meaning(literal),
            None => Meaning::Opaque,
        };
        self.regions = vec![None; terms.len()];
        let classify = |(node, region): (usize, &mut Option<Region>)| match meaning(node as Node) {
            Meaning::Opaque => None,
            Meaning::Itself(found) => {
                *region = Some(found);
                None
            }
            other => Some((node as Node, other)),
        };
        let others: Vec<_> = self.regions.par_iter_mut().enumerate().filter_map(classify).collect();

        let mut first_spellings = HashMap::new();
        for (node, meaning) in others {
            let Meaning::Value(value) = meaning else {
                self.ill_typed.push(node);
                continue;
            };
            let region = value.region;
            self.regions[node as usize] = Some(region);
            if region.has_one_value() {
                self.constants.entry(region).or_insert(node);
            }
            let first = *first_spellings.entry(value).or_insert_with_key(|value| {
                let is_string =
                    Space::span(Region::STRING..=Region::LANGUAGE).includes(region.space());
                let plain = is_string
                    .then(|| terms.get(&oxrdf::Literal::from(&*value.canonical).to_string()));
                plain
                    .flatten()
                    .filter(|&plain| self.regions[plain as usize].is_some())
                    .unwrap_or(node)
            });
            self.synonyms.extend((first != node).then_some((first, node)));
        }
    }

    /// The region of the value, if the term is a well-typed literal.
    pub(crate) fn region(&self, node: Node) -> Option<Region> {
        self.regions.get(node as usize).copied().flatten()
    }

    /// The value space, if the term is a recognized datatype.
    pub(crate) fn space(&self, node: Node) -> Option<Space> {
        let at = self.datatypes.binary_search_by_key(&node, |&(node, _)| node).ok()?;
        Some(self.datatypes[at].1)
    }

    /// The recognized datatypes that hold all of `values`.
    pub(crate) fn types_of(&self, values: Space) -> impl Iterator<Item = Node> {
        self.datatypes
            .iter()
            .filter(move |(_, space)| space.includes(values))
            .map(|&(node, _)| node)
    }
}
