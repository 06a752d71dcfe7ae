//! Writes CoGXML in the shape of CoGUI's own files.

use std::io::{self, Write};

use hashbrown::HashSet;
use rdfhom_engine::bg::{Graph, KnowledgeBase, Notes, Relation, Rule, Type, Vocabulary};

use crate::ids::Ids;
use crate::tags::{Attribute, Attributes, Tags};

/// Which parts of a knowledge base go into a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Parts {
    /// All of it.
    All,
    /// The vocabulary alone.
    Vocabulary,
    /// All but the vocabulary.
    Graphs,
}

/// Writes `knowledge`, in which every conjunction of types must have a member.
pub fn write(knowledge: &KnowledgeBase, parts: Parts, output: impl Write) -> io::Result<()> {
    let mut writer = Writer {
        tags: Tags(io::BufWriter::with_capacity(1 << 18, output)),
        vocabulary: &knowledge.vocabulary,
        ids: &Ids::new(knowledge),
        graph_ids: HashSet::new(),
    };
    writer.tags.text([r#"<?xml version="1.0" encoding="UTF-8" standalone="no"?>"#, "\n"])?;
    let unique_names = knowledge.unique_names.then_some((crate::UNIQUE_NAMES, "true"));
    writer.tags.start("cogxml", unique_names.as_slice(), &knowledge.notes, ">")?;
    knowledge
        .notes
        .parts_of("namespace")
        .try_for_each(|notes| writer.element("namespace", &[], notes, &[]))?;
    if parts != Parts::Graphs {
        writer.support(knowledge.notes.parts_of("support").next().unwrap_or(&Notes::default()))?;
    }
    if parts != Parts::Vocabulary {
        writer.contents(knowledge)?;
    }
    writer.tags.end("cogxml")?;
    writer.tags.0.flush()
}

struct Writer<'a, W: Write> {
    tags: Tags<W>,
    vocabulary: &'a Vocabulary,
    ids: &'a Ids<'a>,
    /// The ids of the graphs and rules so far.
    graph_ids: HashSet<String>,
}

/// Children that stand in notes only to keep their unknown attributes.
const STRUCTURAL: [&str; 3] = ["order", "type", "edge"];

impl<W: Write> Writer<'_, W> {
    /// A whole element: its attributes, its conjunctive type, and the children in its notes.
    fn element(
        &mut self,
        name: &str,
        given: &[Attribute],
        notes: &Notes,
        types: &[u32],
    ) -> io::Result<()> {
        let concept_types = &self.vocabulary.concept_types;
        let (mut given, mut types) = (Attributes::from_slice(given), types);
        if let [only] = types
            && name != "bannedType"
        {
            given.push(("idType", &concept_types[*only as usize].name));
            types = &[];
        }
        let is_owner = ["ctype", "rtype", "concept", "marker", "relation"].contains(&name);
        let mut children = notes
            .parts()
            .iter()
            .filter(|(kind, _)| !(is_owner && STRUCTURAL.contains(&&**kind)))
            .peekable();
        if types.is_empty() && children.peek().is_none() {
            return self.tags.start(name, &given, notes, "/>");
        }
        self.tags.start(name, &given, notes, ">")?;
        types.iter().try_for_each(|&kind| {
            self.link("type", &[("id", &concept_types[kind as usize].name)], notes)
        })?;
        children.try_for_each(|(kind, child)| self.element(kind, &[], child, &[]))?;
        self.tags.end(name)
    }

    /// An empty element, with the further attributes that its `owner` has kept for it.
    fn link(&mut self, name: &str, given: &[Attribute], owner: &Notes) -> io::Result<()> {
        let kept = owner
            .parts_of(name)
            .find(|notes| given.iter().all(|&(key, value)| notes.get(key) == Some(value)));
        self.tags.start(name, given, kept.unwrap_or(&Notes::default()), "/>")
    }

    fn section(
        &mut self,
        name: &str,
        owner: &Notes,
        fill: impl FnOnce(&mut Self) -> io::Result<()>,
    ) -> io::Result<()> {
        self.tags.start(
            name,
            &[],
            owner.parts_of(name).next().unwrap_or(&Notes::default()),
            ">",
        )?;
        fill(self)?;
        self.tags.end(name)
    }

    fn support(&mut self, notes: &Notes) -> io::Result<()> {
        let (vocabulary, ids) = (self.vocabulary, self.ids);
        self.tags.start(
            "support",
            &[("name", notes.get("name").unwrap_or("vocabulary"))],
            notes,
            ">",
        )?;
        self.section("conceptTypes", notes, |writer| {
            writer
                .types("ctype", &vocabulary.concept_types, |at| &vocabulary.concept_types[at].name)
        })?;
        self.section("relationTypes", notes, |writer| {
            writer.types("rtype", &vocabulary.relation_types, |at| &ids.relation_types[at])
        })?;
        let mut nesting = Notes::default().with("id", "_nt0").with("label", "Nesting");
        nesting.push(
            "translation",
            Notes::default().with("descr", "").with("label", "Nesting").with("lang", "en"),
        );
        let mut usual = Notes::default();
        usual.push("ntype", nesting);
        self.element(
            "nestingTypes",
            &[],
            notes.parts_of("nestingTypes").next().unwrap_or(&usual),
            &[],
        )?;
        self.section("conformity", notes, |writer| {
            vocabulary.individuals.iter().zip(&ids.markers).try_for_each(|(individual, id)| {
                let label = individual.notes.get("label").unwrap_or(local_name(&individual.name));
                writer.element(
                    "marker",
                    &[("id", id), ("label", label)],
                    &individual.notes,
                    &individual.types,
                )
            })
        })?;
        if !vocabulary.forbidden.is_empty() {
            self.section("bannedTypes", notes, |writer| {
                vocabulary.forbidden.iter().try_for_each(|types| {
                    writer.element("bannedType", &[], &Notes::default(), types)
                })
            })?;
        }
        self.element(
            "modules",
            &[],
            notes.parts_of("modules").next().unwrap_or(&Notes::default()),
            &[],
        )?;
        self.tags.end("support")
    }

    fn types<'a>(
        &mut self,
        name: &str,
        types: &[Type],
        id: impl Fn(usize) -> &'a str,
    ) -> io::Result<()> {
        let vocabulary = self.vocabulary;
        let has_one_root = types.iter().filter(|kind| kind.parents.is_empty()).count() == 1;
        for (kind, position) in types.iter().zip(0..) {
            let names = |place: &[u32]| {
                place
                    .iter()
                    .map(|&kind| &*vocabulary.concept_types[kind as usize].name)
                    .collect::<Vec<_>>()
            };
            let signature = kind
                .signature
                .iter()
                .map(|place| names(place).join(";"))
                .collect::<Vec<_>>()
                .join(" ");
            let mut given = vec![
                ("id", id(position as usize)),
                ("label", kind.notes.get("label").unwrap_or(local_name(&kind.name))),
            ];
            if !signature.is_empty() {
                given.push(("idSignature", &signature));
            } else if vocabulary.universal.contains(&position)
                && !(has_one_root && kind.parents.is_empty() && crate::is_called_top(kind))
            {
                given.push((crate::UNIVERSAL, "true"));
            }
            self.element(name, &given, &kind.notes, &[])?;
        }
        for (at, kind) in types.iter().enumerate() {
            for &parent in &kind.parents {
                self.link("order", &[("id1", id(at)), ("id2", id(parent as usize))], &kind.notes)?;
            }
        }
        Ok(())
    }

    fn contents(&mut self, knowledge: &KnowledgeBase) -> io::Result<()> {
        knowledge
            .facts
            .iter()
            .try_for_each(|graph| self.top_graph(graph, &[("nature", "fact")]))?;
        knowledge
            .negative_constraints
            .iter()
            .try_for_each(|graph| self.top_graph(graph, &[("nature", "nconstraint")]))?;
        for query in &knowledge.queries {
            let answer: Vec<&str> =
                query.answer.iter().map(|&node| &*query.graph.concepts[node as usize].id).collect();
            let given = [("nature", "query"), (crate::ANSWER, &answer.join(" "))];
            self.top_graph(
                &query.graph,
                &given[..if query.answer == query.graph.generic_nodes() { 1 } else { 2 }],
            )?;
        }
        knowledge.rules.iter().try_for_each(|rule| self.rule(rule, "rule"))?;
        knowledge.positive_constraints.iter().try_for_each(|rule| self.rule(rule, "pconstraint"))
    }

    /// The id in `notes`, or else `stem` and a number. Merged files may have used either already.
    fn unique_id(&mut self, notes: &Notes, stem: &str) -> String {
        let numbered = (self.graph_ids.len() + 1..).map(|number| format!("{stem}{number}"));
        let mut candidates = notes.get("id").map(str::to_owned).into_iter().chain(numbered);
        candidates.find(|id| self.graph_ids.insert(id.clone())).unwrap_or_default()
    }

    fn top_graph(&mut self, graph: &Graph, given: &[Attribute]) -> io::Result<()> {
        let id = self.unique_id(&graph.notes, "_g");
        self.graph(graph, &[given, &naming(graph, &id)].concat())
    }

    fn rule(&mut self, rule: &Rule, nature: &str) -> io::Result<()> {
        let id = self.unique_id(&rule.notes, "_rule");
        let [hypothesis_id, conclusion_id] =
            [(&rule.hypothesis, "hypt"), (&rule.conclusion, "conc")].map(|(graph, part)| {
                let usual = format!("{id}_{part}");
                self.unique_id(
                    &Notes::default().with("id", graph.notes.get("id").unwrap_or(&usual)),
                    &usual,
                )
            });
        self.tags.start("rule", &[("id", &id)], &rule.notes, ">")?;
        let given = [&[("nature", nature)][..], &naming(&rule.hypothesis, &hypothesis_id)].concat();
        self.section("hypt", &rule.notes, |writer| writer.graph(&rule.hypothesis, &given))?;
        self.section("conc", &rule.notes, |writer| {
            writer.graph(&rule.conclusion, &[("id", &conclusion_id)])
        })?;
        self.section("conPts", &rule.notes, |writer| {
            rule.couples.iter().try_for_each(|&[from, to]| {
                let (from, to) = (
                    &rule.hypothesis.concepts[from as usize],
                    &rule.conclusion.concepts[to as usize],
                );
                writer.link("couple", &[("idC1", &from.id), ("idC2", &to.id)], &rule.notes)
            })
        })?;
        self.tags.end("rule")
    }

    fn graph(&mut self, graph: &Graph, given: &[Attribute]) -> io::Result<()> {
        let ids = self.ids;
        self.tags.start("graph", given, &graph.notes, ">")?;
        let classes = coreference_classes(graph);
        let mut digits = [itoa::Buffer::new(); 2];
        for (node, concept) in graph.concepts.iter().enumerate() {
            let mut given = Attributes::from_slice(&[("id", &*concept.id)]);
            if let Some(marker) = concept.marker {
                given.push(("idMarker", &ids.markers[marker as usize]));
                given.push(("referent", "individual"));
            }
            if let Some(Some(class)) = classes.get(node) {
                given.push(("coreferenceClass", class));
            }
            given.extend(coordinates(concept.position, &mut digits));
            self.element("concept", &given, &concept.notes, &concept.types)?;
        }
        let mut room = String::new();
        for (at, relation) in graph.relations.iter().enumerate() {
            let mut given = Attributes::from_slice(&[
                ("id", relation_id(relation, at, &mut room)),
                ("idType", &ids.relation_types[relation.kind as usize]),
            ]);
            given.extend(coordinates(relation.position, &mut digits));
            self.element("relation", &given, &relation.notes, &[])?;
        }
        for (at, relation) in graph.relations.iter().enumerate() {
            self.edges(graph, relation, relation_id(relation, at, &mut room))?;
        }
        self.tags.end("graph")
    }

    fn edges(&mut self, graph: &Graph, relation: &Relation, id: &str) -> io::Result<()> {
        let mut digits = itoa::Buffer::new();
        for (&node, place) in relation.args.iter().zip(1..) {
            let concept = &*graph.concepts[node as usize].id;
            let label = digits.format(place);
            // Most tags of a large file are these.
            if relation.notes.is_empty() {
                self.tags.text(["<edge cid=\""])?;
                self.tags.value(concept)?;
                self.tags.text(["\" label=\"", label, "\" rid=\"", id, "\"/>\n"])?;
            } else {
                let given = [("cid", concept), ("label", label), ("rid", id)];
                self.link("edge", &given, &relation.notes)?;
            }
        }
        Ok(())
    }
}

fn coordinates(
    position: Option<[i32; 2]>,
    [across, down]: &mut [itoa::Buffer; 2],
) -> impl Iterator<Item = Attribute<'_>> {
    position.map(|[x, y]| [("x", across.format(x)), ("y", down.format(y))]).into_iter().flatten()
}

/// The id in the notes, or else `r` and the number of the node, which is spelled in `room`.
fn relation_id<'a>(relation: &'a Relation, position: usize, room: &'a mut String) -> &'a str {
    relation.notes.get("id").unwrap_or_else(|| {
        room.clear();
        room.extend(["r", itoa::Buffer::new().format(position + 1)]);
        room
    })
}

/// A graph's id, label and set. One that came from a file with an id keeps what it had.
fn naming<'a>(graph: &'a Graph, id: &'a str) -> Vec<Attribute<'a>> {
    let mut attributes = vec![("id", id)];
    if graph.notes.get("id").is_none() {
        attributes.extend([
            ("label", &*graph.name),
            ("set", graph.notes.get("set").unwrap_or("default_set")),
        ]);
    }
    attributes
}

/// For each coreferent node the name of its class, unless the notes spell coreference out already.
fn coreference_classes(graph: &Graph) -> Vec<Option<&str>> {
    let is_spelled =
        |notes: &Notes| notes.get("coreferenceClass").or(notes.get("coreferenceTo")).is_some();
    if graph.coreferences.is_empty()
        || graph.concepts.iter().any(|concept| is_spelled(&concept.notes))
    {
        return Vec::new();
    }
    let (entities, mut classes) = (graph.entities(), vec![None; graph.concepts.len()]);
    for &node in graph.coreferences.as_flattened() {
        classes[node as usize] = Some(&*graph.concepts[entities[node as usize] as usize].id);
    }
    classes
}

/// The end of an IRI. Any other name is its own label.
pub(crate) fn local_name(name: &str) -> &str {
    let local = name.rsplit(['#', '/', ':']).next().filter(|local| !local.is_empty());
    local.filter(|_| name.contains(':') && !name.starts_with('"')).unwrap_or(name)
}
