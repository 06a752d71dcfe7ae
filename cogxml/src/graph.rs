//! The `graph` element.

use hashbrown::HashMap;
use rdfhom_engine::bg::{Concept, Graph, Relation};
use rdfhom_input::{InputError, Position};

use crate::draft::Sort;
use crate::element::Element;
use crate::read::Reader;

const NO_EDGE: u32 = u32::MAX;

#[derive(Default)]
struct Builder {
    graph: Graph,
    concepts: NodeIds<'c'>,
    relations: NodeIds<'r'>,
    relation_positions: Vec<Position>,
    /// The edges that came before their ends.
    early_edges: Vec<Element>,
    classes: HashMap<String, u32>,
    links: Vec<(u32, String, Position)>,
}

/// The ids of the concepts or the relations of a graph. Most are a letter and the number of the
/// node, and those need no hashing.
#[derive(Default)]
struct NodeIds<const LETTER: char> {
    is_usual: Vec<bool>,
    others: HashMap<String, u32>,
}

impl<const LETTER: char> NodeIds<LETTER> {
    /// The node whose usual id this is.
    fn usual(id: &str) -> Option<usize> {
        let digits = id.strip_prefix(LETTER).filter(|rest| !rest.starts_with(['0', '+']))?;
        digits.parse::<usize>().ok()?.checked_sub(1)
    }

    fn get(&self, id: &str) -> Option<u32> {
        match Self::usual(id) {
            Some(node) if self.is_usual.get(node) == Some(&true) => Some(node as u32),
            _ => self.others.get(id).copied(),
        }
    }

    /// Gives the next node this id, and says whether it is the usual one.
    fn push(&mut self, id: &str) -> bool {
        let node = self.is_usual.len();
        let is_usual = Self::usual(id) == Some(node);
        self.is_usual.push(is_usual);
        if !is_usual {
            self.others.insert(id.into(), node as u32);
        }
        is_usual
    }
}

impl Reader {
    pub(crate) fn graph(&mut self, element: &Element) -> Result<Graph, InputError> {
        let name = element.get("label").filter(|label| !label.is_empty()).or(element.get("id"));
        let graph = Graph { notes: element.notes(), ..Graph::new(name.unwrap_or_default()) };
        let mut builder = Builder { graph, ..Builder::default() };
        while let Some(child) = self.stream.next_child()? {
            match child.name() {
                "concept" => self.concept(&mut builder, child)?,
                "relation" => self.relation(&mut builder, child)?,
                "edge" => {
                    self.stream.close(&child)?;
                    if self.edge(&mut builder, &child).is_err() {
                        builder.early_edges.push(child);
                    }
                }
                _ => return Err(self.stream.unexpected(&child, "graph")),
            }
        }
        self.finish_graph(builder)
    }

    fn concept(&mut self, builder: &mut Builder, element: Element) -> Result<(), InputError> {
        let (id, node) =
            (self.stream.require(&element, "id")?, builder.graph.concepts.len() as u32);
        let marker =
            self.draft.take_reference(Sort::Individual, &element, ["idMarker", "labelMarker"]);
        let referent = element.take("referent");
        let position = element.take_coordinates();
        let (types, notes) = self.typed(&element)?;
        let fault = match (referent, marker) {
            _ if notes.values().iter().any(|(key, _)| key.starts_with("nest")) => {
                "holds a nested graph, which is not supported".into()
            }
            _ if types.is_empty() => "has no type".into(),
            _ if builder.concepts.get(id).is_some() => "stands twice in its graph".into(),
            (Some("individual"), None) => "is individual, but has no idMarker".into(),
            (Some("generic" | "variable"), Some(_)) => "is generic, but has a marker".into(),
            (None | Some("individual" | "generic" | "variable"), _) => String::new(),
            (Some(other), _) => format!("has the referent {other:?}, which is not supported"),
        };
        if !fault.is_empty() {
            return Err(self
                .stream
                .error(element.position, format_args!("<concept> {id:?} {fault}")));
        }
        if let Some(class) = notes.get("coreferenceClass").filter(|class| !class.is_empty()) {
            let first = *builder.classes.entry_ref(class).or_insert(node);
            builder.graph.coreferences.extend((first != node).then_some([first, node]));
        }
        let link = notes.get("coreferenceTo").filter(|other| !other.is_empty());
        builder.links.extend(link.map(|other| (node, other.into(), element.position)));
        builder.concepts.push(id);
        builder.graph.concepts.push(Concept { id: id.into(), types, marker, position, notes });
        Ok(())
    }

    fn relation(&mut self, builder: &mut Builder, element: Element) -> Result<(), InputError> {
        let id = self.stream.require(&element, "id")?;
        let kind = self.draft.take_reference(Sort::RelationType, &element, ["idType", "labelType"]);
        let fail =
            |fault| self.stream.error(element.position, format_args!("<relation> {id:?} {fault}"));
        let mut relation = Relation {
            kind: kind.ok_or_else(|| fail("has no type"))?,
            position: element.take_coordinates(),
            notes: element.notes(),
            ..Relation::default()
        };
        if builder.relations.get(id).is_some() {
            return Err(fail("stands twice in its graph"));
        } else if !builder.relations.push(id) {
            relation.notes.set("id", id);
        }
        builder.relation_positions.push(element.position);
        builder.graph.relations.push(relation);
        self.stream.close(&element)
    }

    fn edge(&self, builder: &mut Builder, element: &Element) -> Result<(), InputError> {
        let fail =
            |fault: String| self.stream.error(element.position, format_args!("<edge> {fault}"));
        let end = |key, node: &dyn Fn(&str) -> Option<u32>, noun| {
            let id = element.get(key).ok_or_else(|| fail(format!("has no {key}")))?;
            node(id).ok_or_else(|| fail(format!("names {id:?}, which is no {noun} of its graph")))
        };
        let (concept, relation) = (
            end("cid", &|id| builder.concepts.get(id), "concept")?,
            end("rid", &|id| builder.relations.get(id), "relation")?,
        );
        let label = element
            .get("label")
            .and_then(|label| label.trim().parse().ok())
            .filter(|label| (1..=1024).contains(label));
        let label: usize = label
            .ok_or_else(|| fail("needs the number of an argument as its label, from 1".into()))?;
        let relation = &mut builder.graph.relations[relation as usize];
        relation.args.resize(relation.args.len().max(label), NO_EDGE);
        if relation.args[label - 1] != NO_EDGE {
            return Err(fail(format!(
                "is a second edge {label} of the relation {:?}",
                element.get("rid").unwrap_or_default()
            )));
        }
        relation.args[label - 1] = concept;
        if element.has_more_than(3) {
            relation.notes.push("edge", element.notes());
        }
        Ok(())
    }

    fn finish_graph(&mut self, mut builder: Builder) -> Result<Graph, InputError> {
        std::mem::take(&mut builder.early_edges)
            .iter()
            .try_for_each(|edge| self.edge(&mut builder, edge))?;
        for (node, id, position) in builder.links {
            let unknown = || {
                self.stream.error(
                    position,
                    format_args!(
                        "<concept> is coreferent to {id:?}, which is no concept of its graph"
                    ),
                )
            };
            builder.graph.coreferences.push([builder.concepts.get(&id).ok_or_else(unknown)?, node]);
        }
        for (at, (relation, position)) in
            builder.graph.relations.iter().zip(builder.relation_positions).enumerate()
        {
            let id =
                || relation.notes.get("id").map_or_else(|| format!("r{}", at + 1), str::to_owned);
            if let Some(place) = relation.args.iter().position(|&arg| arg == NO_EDGE) {
                return Err(self.stream.error(
                    position,
                    format_args!("<relation> {:?} has no edge {}", id(), place + 1),
                ));
            }
            self.draft
                .arities
                .entry((relation.kind, relation.args.len()))
                .or_insert_with(|| (position, id()));
        }
        Ok(builder.graph)
    }
}
