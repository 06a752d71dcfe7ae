//! What the recognized datatypes say about the terms of one graph.

use std::sync::Arc;

use hashbrown::HashMap;
use rayon::prelude::*;
use rdfhom_engine::{Equalities, LayeredMap, Node, NodeMap};

use crate::datatype::{Datatype, Meaning, Region, Space, Value};
use crate::{Datatypes, Dictionary, Kind, LiteralText};

/// The values of the literals that have been interpreted so far. A copy is cheap.
#[derive(Clone, Debug)]
pub struct Values {
    recognized: Datatypes,
    /// Each recognized datatype with its value space, by ascending term.
    datatypes: Arc<[(Node, Space)]>,
    cells: Arc<[Space]>,
    /// For each well-typed literal, the region of its value.
    regions: NodeMap<Option<Region>>,
    ill_typed: Vec<Node>,
    /// One spelling of each value that a literal with a written datatype has.
    spelled: LayeredMap<Value, Node>,
    /// Whether one of those is a string, which a plain literal may spell too.
    spells_strings: bool,
    spellings: Equalities,
    /// For each region that holds one value, a literal that denotes it.
    constants: HashMap<Region, Node>,
}

impl Values {
    /// Numbers the `recognized` datatypes in `terms`. No literal is interpreted yet.
    pub fn new(recognized: Datatypes, terms: &mut Dictionary) -> Self {
        let number = |datatype: &Datatype| (terms.intern_iri(&datatype.iri()), datatype.space);
        let mut datatypes: Vec<_> = recognized.iter().map(number).collect();
        datatypes.sort_unstable_by_key(|&(node, _)| node);
        Self {
            recognized,
            cells: cells(&datatypes).into(),
            datatypes: datatypes.into(),
            regions: NodeMap::default(),
            ill_typed: Vec::new(),
            spelled: LayeredMap::default(),
            spells_strings: false,
            spellings: Equalities::default(),
            constants: HashMap::new(),
        }
    }

    /// Each recognized datatype with its value space.
    pub fn datatypes(&self) -> &[(Node, Space)] {
        &self.datatypes
    }

    /// The sets of values that the recognized datatypes cannot tell apart, the most general first.
    /// A single value is a cell of its own.
    pub fn cells(&self) -> &[Space] {
        &self.cells
    }

    /// The literals of a recognized datatype that spell no value of it, ascending.
    pub fn ill_typed(&self) -> &[Node] {
        &self.ill_typed
    }

    /// The classes of literals that have one value.
    pub fn spellings(&self) -> &Equalities {
        &self.spellings
    }

    /// A literal for the only value of `region`.
    pub fn constant(&self, region: Region) -> Option<Node> {
        self.constants.get(&region).copied()
    }

    /// A literal for one value of each cell. They stand for the values that no graph names.
    pub fn witnesses(&self, terms: &mut Dictionary) -> Vec<Node> {
        let sample = |cell: &Space| {
            let region = cell.regions().max_by_key(|region| !region.has_one_value())?;
            self.recognized.iter().find_map(|datatype| datatype.sample(region))
        };
        self.cells.iter().filter_map(sample).map(|text| terms.intern_text(&text)).collect()
    }

    /// Works out what each literal among `nodes` denotes.
    pub fn interpret(&mut self, terms: &Dictionary, nodes: &[Node]) {
        if self.datatypes.is_empty() {
            return;
        }
        // In chunks, for a value takes far more memory than a node.
        for chunk in nodes.chunks(1 << 14) {
            let meaning = |&node: &Node| {
                let is_new = terms.kind(node) == Kind::Literal && self.region(node).is_none();
                let literal = if is_new { terms.literal(node)? } else { return None };
                Some((node, self.recognized.meaning(literal)))
            };
            let meanings: Vec<_> =
                chunk.par_iter().with_min_len(1024).filter_map(meaning).collect();
            for (node, meaning) in meanings {
                self.record(terms, node, meaning);
            }
        }
        self.ill_typed.sort_unstable();
        self.ill_typed.dedup();
    }

    fn record(&mut self, terms: &Dictionary, node: Node, meaning: Meaning) {
        if let Some(region) = meaning.region() {
            self.regions.set(node, Some(region));
            if region.has_one_value() {
                self.constants.entry(region).or_insert(node);
            }
        }
        let other = match meaning {
            Meaning::Opaque => None,
            Meaning::IllTyped => {
                self.ill_typed.push(node);
                None
            }
            Meaning::Itself(_) if !self.spells_strings => None,
            Meaning::Itself(_) => self.spelling_of(terms, terms.text(node)),
            Meaning::Value(value) => {
                self.spells_strings |= value.is_string() || value.region == Region::LANG_STRING;
                let other = self.spelling_of_value(terms, &value);
                self.spelled.insert(value, node);
                other
            }
        };
        if let Some(other) = other {
            self.spellings.merge(other, node, |_| ());
        }
    }

    /// An interpreted literal that has the value which `text` spells in N-Triples.
    pub fn spelling_of(&self, terms: &Dictionary, text: &str) -> Option<Node> {
        let literal = LiteralText::parse(text)?;
        let value = match self.recognized.meaning(literal) {
            Meaning::Value(value) => value,
            Meaning::Itself(region) if literal.language().is_none() => {
                Value { region, canonical: literal.lexical().into_owned() }
            }
            Meaning::Itself(Region::LANG_STRING) => {
                Value { region: Region::LANG_STRING, canonical: text.into() }
            }
            _ => return None,
        };
        self.spelling_of_value(terms, &value)
    }

    fn spelling_of_value(&self, terms: &Dictionary, value: &Value) -> Option<Node> {
        if let Some(&node) = self.spelled.get(value) {
            return Some(node);
        }
        let plain = match value.region {
            Region::LANG_STRING => terms.get(&value.canonical)?,
            _ if value.is_string() => {
                terms.get(&oxrdf::Literal::from(&*value.canonical).to_string())?
            }
            _ => return None,
        };
        self.region(plain).map(|_| plain)
    }

    /// The region of the value, if the term is a well-typed literal.
    #[inline]
    pub fn region(&self, node: Node) -> Option<Region> {
        self.regions.get(node)
    }

    /// The value space, if the term is a recognized datatype.
    #[inline]
    pub fn space(&self, node: Node) -> Option<Space> {
        let at = self.datatypes.binary_search_by_key(&node, |&(node, _)| node).ok()?;
        Some(self.datatypes[at].1)
    }

    /// The recognized datatypes that hold all of `values`.
    pub fn types_of(&self, values: Space) -> impl Iterator<Item = Node> {
        types_of(&self.datatypes, values)
    }
}

fn types_of(datatypes: &[(Node, Space)], values: Space) -> impl Iterator<Item = Node> {
    datatypes.iter().filter(move |(_, space)| space.includes(values)).map(|&(node, _)| node)
}

fn cells(datatypes: &[(Node, Space)]) -> Vec<Space> {
    let mut alike: Vec<(Vec<Node>, Space)> = Vec::new();
    for space in Region::all().map(Region::space) {
        let types: Vec<Node> = types_of(datatypes, space).collect();
        match alike.iter_mut().find(|(other, _)| *other == types) {
            Some((_, cell)) => *cell = *cell | space,
            None if types.is_empty() => {}
            None => alike.push((types, space)),
        }
    }
    // The most general cells are the likeliest to give a countermodel.
    alike.sort_by_key(|(types, _)| types.len());
    let mut cells = Vec::new();
    for (_, cell) in alike {
        if cell.regions().all(Region::has_one_value) {
            cells.extend(cell.regions().map(Region::space));
        } else {
            cells.push(cell);
        }
    }
    cells
}
