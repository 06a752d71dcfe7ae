//! The literals of a store that spell one value.

use hashbrown::HashMap;
use rdfhom_engine::{Node, Table};
use rdfhom_rdf::{Datatypes, Dictionary, Kind, LiteralText};

#[derive(Debug)]
pub(crate) struct Spellings {
    recognized: Datatypes,
    /// The literals that have each value of a literal with a written datatype.
    by_value: HashMap<String, usize>,
    classes: Vec<Vec<Node>>,
    /// The class of each literal that shares its value with another.
    shared: HashMap<Node, usize>,
}

impl Spellings {
    pub(crate) fn new(terms: &Dictionary, recognized: Datatypes) -> Self {
        let (mut by_value, mut classes) = (HashMap::new(), Vec::<Vec<Node>>::new());
        let value_of = |node| recognized.value_key(terms.literal(node)?);
        let is_typed =
            |&node: &Node| terms.kind(node) == Kind::Literal && terms.bytes(node).ends_with(b">");
        for node in terms.nodes().take_while(|_| recognized != Datatypes::NONE).filter(is_typed) {
            let Some(value) = value_of(node) else { continue };
            let class = *by_value.entry(value).or_insert_with_key(|value| {
                let plain = terms
                    .literal(node)
                    .and_then(|literal| terms.get(&format!("\"{}\"", literal.escaped())));
                classes.push(Vec::from_iter(
                    plain.filter(|&plain| value_of(plain).as_ref() == Some(value)),
                ));
                classes.len() - 1
            });
            classes[class].push(node);
        }
        let several = classes.iter().zip(0..).filter(|(class, _)| class.len() > 1);
        let shared = several
            .flat_map(|(class, number)| class.iter().map(move |&node| (node, number)))
            .collect();
        Self { recognized, by_value, classes, shared }
    }

    /// Whether each value has one spelling.
    pub(crate) fn are_unique(&self) -> bool {
        self.shared.is_empty()
    }

    /// The groups of literals with one value.
    pub(crate) fn classes(&self) -> &[Vec<Node>] {
        &self.classes
    }

    /// The terms that mean what `node` does.
    pub(crate) fn of<'a>(&'a self, node: &'a Node) -> &'a [Node] {
        self.shared.get(node).map_or(std::slice::from_ref(node), |&class| &self.classes[class])
    }

    /// The first spelling of what `node` means.
    #[inline]
    pub(crate) fn first(&self, node: Node) -> Node {
        self.of(&node)[0]
    }

    /// The terms that a constant of a query matches.
    pub(crate) fn matching(&self, terms: &Dictionary, text: &str) -> Vec<Node> {
        let literal = LiteralText::parse(text);
        let value = literal.and_then(|literal| self.recognized.value_key(literal));
        if let Some(&class) = value.as_ref().and_then(|value| self.by_value.get(value)) {
            return self.classes[class].clone();
        }
        // A plain string is in no class unless a typed literal of the store has its value.
        let plain = literal
            .filter(|_| value.is_some())
            .and_then(|literal| terms.get(&format!("\"{}\"", literal.escaped())));
        let plain = plain.filter(|&plain| {
            terms.literal(plain).and_then(|l| self.recognized.value_key(l)) == value
        });
        Vec::from_iter(plain.or_else(|| terms.get(text)))
    }

    /// Of the triples that differ only in how their object is spelled, keeps the first.
    pub(crate) fn drop_repeats(&self, triples: &mut Table) {
        if !self.are_unique() {
            let mut seen = hashbrown::HashSet::new();
            triples.retain(|row| {
                !self.shared.contains_key(&row[2])
                    || seen.insert([row[0], row[1], self.first(row[2])])
            });
        }
    }
}
