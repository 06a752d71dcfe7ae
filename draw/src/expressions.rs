//! Class expressions and lists, each as one line in the manner of the Manchester syntax.

use std::collections::HashMap;

use rdfhom_rdf::vocab::{FIRST, NIL, OWL, REST, TYPE};
use rdfhom_rdf::{Graph, Kind};

/// An expression that nests deeper, or has more parts, is drawn triple by triple.
const DEEPEST: usize = 8;
const MOST_PARTS: usize = 500;

/// Each property of OWL that restricts, and its word.
const RESTRICTIONS: [(&str, &str); 10] = [
    ("someValuesFrom", "some"),
    ("allValuesFrom", "only"),
    ("hasValue", "value"),
    ("hasSelf", "self"),
    ("minCardinality", "min"),
    ("maxCardinality", "max"),
    ("cardinality", "exactly"),
    ("minQualifiedCardinality", "min"),
    ("maxQualifiedCardinality", "max"),
    ("qualifiedCardinality", "exactly"),
];

/// What a blank node and those below it say.
#[derive(Default)]
pub(crate) struct Expression {
    pub text: String,
    /// The blank nodes that it is made of.
    pub cells: Vec<u32>,
    /// The named classes and individuals in it.
    pub mentions: Vec<u32>,
}

pub(crate) struct Reader<'a> {
    graph: &'a Graph,
    name: &'a dyn Fn(u32) -> String,
    /// How often each term is an object, up to two.
    uses: Vec<u8>,
}

impl<'a> Reader<'a> {
    pub(crate) fn new(graph: &'a Graph, name: &'a dyn Fn(u32) -> String) -> Self {
        let mut uses = vec![0u8; graph.terms().len()];
        for row in graph.rows() {
            uses[row[2] as usize] = 2.min(uses[row[2] as usize] + 1);
        }
        Self { graph, name, uses }
    }

    /// The outermost expressions and lists, by their first node.
    pub(crate) fn all(&self) -> HashMap<u32, Expression> {
        let mut found = HashMap::new();
        let is_blank = |node| self.graph.terms().kind(node) == Kind::Blank;
        let mut pending: Vec<u32> = self
            .graph
            .rows()
            .iter()
            .filter(|row| is_blank(row[2]) && !(is_blank(row[0]) && self.uses[row[0] as usize] > 0))
            .map(|row| row[2])
            .collect();
        let mut is_seen = vec![false; self.uses.len()];
        while let Some(node) = pending.pop() {
            if !is_blank(node) || std::mem::replace(&mut is_seen[node as usize], true) {
                continue;
            }
            let mut expression = Expression::default();
            match self.read(node, 0, &mut expression) {
                Some(text) => _ = found.insert(node, Expression { text, ..expression }),
                None => pending
                    .extend(self.about(node).iter().filter(|row| row[1] != REST).map(|row| row[2])),
            }
        }
        found
    }

    fn about(&self, node: u32) -> &'a [[u32; 3]] {
        let rows = self.graph.rows();
        &rows[rows.partition_point(|row| row[0] < node)..rows.partition_point(|row| row[0] <= node)]
    }

    /// A term inside an expression, in brackets if it has several words.
    fn part(&self, node: u32, depth: usize, whole: &mut Expression) -> Option<String> {
        match self.graph.terms().kind(node) {
            Kind::Blank => Some(format!("({})", self.read(node, depth + 1, whole)?)),
            Kind::Triple => None,
            Kind::Literal => Some((self.name)(node)),
            Kind::Iri => {
                whole.mentions.push(node);
                Some((self.name)(node))
            }
        }
    }

    fn members(&self, mut cell: u32, depth: usize, whole: &mut Expression) -> Option<Vec<String>> {
        let mut members = Vec::new();
        while cell != NIL {
            let is_own = self.graph.terms().kind(cell) == Kind::Blank
                && (self.uses[cell as usize] == 1 || whole.cells.is_empty());
            let &[[_, FIRST, member], [_, REST, rest]] = self.about(cell) else { return None };
            if !is_own || whole.cells.len() > MOST_PARTS {
                return None;
            }
            whole.cells.push(cell);
            members.push(self.part(member, depth, whole)?);
            cell = rest;
        }
        Some(members)
    }

    /// The text of a node all of whose triples belong to one expression or list.
    fn read(&self, node: u32, depth: usize, whole: &mut Expression) -> Option<String> {
        let rows = self.about(node);
        if depth > DEEPEST || whole.cells.len() > MOST_PARTS {
            return None;
        } else if rows.first()?[1] == FIRST {
            return Some(format!("( {} )", self.members(node, depth, whole)?.join(", ")));
        }
        whole.cells.push(node);
        let in_owl = |node| self.graph.terms().iri(node)?.strip_prefix(OWL);
        let said = rows.iter().filter(|row| {
            row[1] != TYPE || !matches!(in_owl(row[2]), Some("Class" | "Restriction"))
        });
        let mut said: Vec<(&str, u32)> =
            said.map(|row| Some((in_owl(row[1])?, row[2]))).collect::<Option<_>>()?;
        said.sort_unstable_by_key(|&(key, _)| (key != "onProperty", key.starts_with("on")));
        Some(match said[..] {
            [("unionOf", list)] => self.members(list, depth, whole)?.join(" or "),
            [("intersectionOf", list)] => self.members(list, depth, whole)?.join(" and "),
            [("oneOf", list)] => format!("{{ {} }}", self.members(list, depth, whole)?.join(", ")),
            [("complementOf", class)] => format!("not {}", self.part(class, depth, whole)?),
            [("inverseOf", property)] => format!("inverse {}", (self.name)(property)),
            [("onProperty", property), (key, value), ref rest @ ..] => {
                let (_, word) = RESTRICTIONS.iter().find(|(known, _)| *known == key)?;
                let property = match self.graph.terms().kind(property) {
                    Kind::Iri => (self.name)(property),
                    _ => self.part(property, depth, whole)?,
                };
                let value = match self.graph.terms().literal(value).filter(|_| key != "hasValue") {
                    Some(number) => number.lexical().into_owned(),
                    None => self.part(value, depth, whole)?,
                };
                match *rest {
                    [] => format!("{property} {word} {value}"),
                    [("onClass" | "onDataRange", class)] => {
                        format!("{property} {word} {value} {}", self.part(class, depth, whole)?)
                    }
                    _ => return None,
                }
            }
            _ => return None,
        })
    }
}
