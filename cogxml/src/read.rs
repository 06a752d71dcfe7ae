//! The document, and the graphs and rules at its top.

use rdfhom_engine::bg::{Graph, KnowledgeBase, Query, Rule};
use rdfhom_input::{Input, InputError};

use crate::Draft;
use crate::element::Element;
use crate::xml::Stream;

pub(crate) struct Reader {
    pub stream: Stream,
    pub draft: Draft,
}

impl Draft {
    /// Reads a document in one pass.
    pub fn read(input: Input) -> Result<Self, InputError> {
        let stream = Stream::new(input)?;
        let mut reader = Reader { draft: Self::new(&stream.name), stream };
        match reader.stream.next_child()? {
            Some(root) if root.name().eq_ignore_ascii_case("cogxml") => reader.document(root)?,
            other => {
                return Err(InputError::new(
                    &reader.stream.name,
                    other.map(|root| root.position),
                    "the root element is not <cogxml>",
                ));
            }
        }
        match reader.stream.next_child()? {
            Some(more) => Err(reader.stream.error(more.position, "there is a second root element")),
            None => Ok(reader.draft),
        }
    }
}

impl Reader {
    fn document(&mut self, root: Element) -> Result<(), InputError> {
        if let Some(version) = root.get(KnowledgeBase::VERSION)
            && !version.parse().is_ok_and(|number: u32| number <= crate::LATEST_VERSION)
        {
            let cause = format!("the file follows version {version:?} of rdfhom's conventions");
            let error = self.stream.error(root.position, cause);
            return Err(error.with_remedy("use a later release of rdfhom"));
        }
        self.draft.knowledge.unique_names =
            root.take(crate::UNIQUE_NAMES).is_some_and(|value| value == "true");
        self.draft.knowledge.notes = root.notes();
        while let Some(element) = self.stream.next_child()? {
            match element.name() {
                "support" => self.support(&element)?,
                "graph" => self.top_graph(element)?,
                "rule" => self.rule(&element)?,
                "namespace" => {
                    self.draft.knowledge.notes.push("namespace", self.stream.notes(&element)?)
                }
                _ => return Err(self.stream.unexpected(&element, "cogxml")),
            }
        }
        Ok(())
    }

    fn top_graph(&mut self, element: Element) -> Result<(), InputError> {
        let (nature, answer) = (element.take("nature"), element.take(crate::ANSWER));
        let graph = self.graph(&element)?;
        let knowledge = &mut self.draft.knowledge;
        match nature.map(str::to_ascii_lowercase).as_deref() {
            None | Some("fact" | "") => knowledge.facts.push(graph),
            Some("nconstraint" | "negative_constraint") => {
                knowledge.negative_constraints.push(graph)
            }
            Some("query") => {
                let nodes = answer.map(|ids| {
                    ids.split_whitespace().map(|id| self.node(&graph, id, &element)).collect()
                });
                let answer = nodes.unwrap_or_else(|| Ok(graph.generic_nodes()))?;
                self.draft.knowledge.queries.push(Query { graph, answer });
            }
            Some(other) => return Err(self.unknown_nature(&element, other)),
        }
        Ok(())
    }

    fn unknown_nature(&self, element: &Element, nature: &str) -> InputError {
        self.stream.error(
            element.position,
            format_args!("<{}> has the nature {nature:?}, which is not supported", element.name()),
        )
    }

    fn node(&self, graph: &Graph, id: &str, element: &Element) -> Result<u32, InputError> {
        let node =
            graph.concepts.iter().position(|concept| concept.id == id).map(|node| node as u32);
        node.ok_or_else(|| {
            self.stream.error(
                element.position,
                format_args!(
                    "<{}> names {id:?}, which is no concept of {:?}",
                    element.name(),
                    graph.name
                ),
            )
        })
    }

    fn rule(&mut self, element: &Element) -> Result<(), InputError> {
        let mut rule = Rule { notes: element.notes(), ..Rule::default() };
        let (mut graphs, mut couples) = ([None, None], Vec::new());
        while let Some(part) = self.stream.next_child()? {
            if part.has_more_than(0) {
                rule.notes.push(part.name(), part.notes());
            }
            while let Some(child) = self.stream.next_child()? {
                match (part.name(), child.name(), &mut graphs) {
                    ("hypt", "graph", [slot @ None, _]) | ("conc", "graph", [_, slot @ None]) => {
                        *slot = Some(self.graph(&child)?)
                    }
                    ("conPts", "couple", _) => {
                        self.stream.close(&child)?;
                        couples.push(child);
                    }
                    _ => return Err(self.stream.unexpected(&child, part.name())),
                }
            }
        }
        let [Some(hypothesis), Some(conclusion)] = graphs else {
            return Err(self
                .stream
                .error(element.position, "<rule> needs a graph in <hypt> and one in <conc>"));
        };
        for couple in couples {
            if couple.has_more_than(2) {
                rule.notes.push("couple", couple.notes());
            }
            let (from, to) =
                (self.stream.require(&couple, "idC1")?, self.stream.require(&couple, "idC2")?);
            rule.couples.push([
                self.node(&hypothesis, from, &couple)?,
                self.node(&conclusion, to, &couple)?,
            ]);
        }
        let natures = [element.get("nature"), hypothesis.notes.get("nature")];
        let rules = match natures.into_iter().flatten().find(|&nature| nature != "rule") {
            None => &mut self.draft.knowledge.rules,
            Some("pconstraint" | "positive_constraint") => {
                &mut self.draft.knowledge.positive_constraints
            }
            Some(other) => return Err(self.unknown_nature(element, other)),
        };
        rules.push(Rule { hypothesis, conclusion, ..rule });
        Ok(())
    }
}
