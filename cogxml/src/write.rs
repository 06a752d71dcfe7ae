//! Writes CoGXML in the shape of CoGUI's own files: one element a line, attributes in order of name.

use std::io::{self, Write};

use hashbrown::HashSet;
use rdfhom_engine::bg::{Graph, KnowledgeBase, Notes, Rule, Type, Vocabulary};
use rdfhom_input::xml::{self, Escaped};

use crate::graph::usual_relation_id;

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
        output: io::BufWriter::new(output),
        vocabulary: &knowledge.vocabulary,
        ids: HashSet::new(),
    };
    writeln!(writer.output, r#"<?xml version="1.0" encoding="UTF-8" standalone="no"?>"#)?;
    let unique_names = knowledge.unique_names.then_some((crate::UNIQUE_NAMES, "true"));
    writer.tag("cogxml", unique_names.as_slice(), &knowledge.notes, ">")?;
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
    writer.end("cogxml")?;
    writer.output.flush()
}

type Attribute<'a> = (&'a str, &'a str);

struct Writer<'a, W> {
    output: W,
    vocabulary: &'a Vocabulary,
    /// The ids of the graphs and rules so far.
    ids: HashSet<String>,
}

/// Children that stand in notes only to keep their unknown attributes.
const STRUCTURAL: [&str; 3] = ["order", "type", "edge"];

impl<W: Write> Writer<'_, W> {
    /// A start tag with the given attributes, and with those of `notes` that are not given.
    fn tag(
        &mut self,
        name: &str,
        given: &[Attribute],
        notes: &Notes,
        ending: &str,
    ) -> io::Result<()> {
        let noted = notes.values().iter().map(|(key, value)| (&**key, &**value));
        let mut attributes: Vec<Attribute> = given.iter().copied().chain(noted).collect();
        attributes.sort_by_key(|&(key, _)| key);
        attributes.dedup_by_key(|&mut (key, _)| key);
        write!(self.output, "<{name}")?;
        for (key, value) in attributes {
            if value.chars().all(xml::is_char) {
                write!(self.output, " {key}=\"{}\"", Escaped(value))?;
            } else {
                let spell =
                    |c| if xml::is_char(c) { c.into() } else { format!("\\u{:04X}", c as u32) };
                write!(
                    self.output,
                    " {key}=\"{}\"",
                    Escaped(&value.chars().map(spell).collect::<String>())
                )?;
            }
        }
        writeln!(self.output, "{ending}")
    }

    fn end(&mut self, name: &str) -> io::Result<()> {
        writeln!(self.output, "</{name}>")
    }

    /// A whole element: its attributes, its conjunctive type, and the children in its notes.
    fn element(
        &mut self,
        name: &str,
        given: &[Attribute],
        notes: &Notes,
        types: &[u32],
    ) -> io::Result<()> {
        let concept_types = &self.vocabulary.concept_types;
        let (mut given, mut types) = (given.to_vec(), types);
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
            return self.tag(name, &given, notes, "/>");
        }
        self.tag(name, &given, notes, ">")?;
        types.iter().try_for_each(|&kind| {
            self.link("type", &[("id", &concept_types[kind as usize].name)], notes)
        })?;
        children.try_for_each(|(kind, child)| self.element(kind, &[], child, &[]))?;
        self.end(name)
    }

    /// An empty element, with the further attributes that its `owner` has kept for it.
    fn link(&mut self, name: &str, given: &[Attribute], owner: &Notes) -> io::Result<()> {
        let kept = owner
            .parts_of(name)
            .find(|notes| given.iter().all(|&(key, value)| notes.get(key) == Some(value)));
        self.tag(name, given, kept.unwrap_or(&Notes::default()), "/>")
    }

    fn section(
        &mut self,
        name: &str,
        owner: &Notes,
        fill: impl FnOnce(&mut Self) -> io::Result<()>,
    ) -> io::Result<()> {
        self.tag(name, &[], owner.parts_of(name).next().unwrap_or(&Notes::default()), ">")?;
        fill(self)?;
        self.end(name)
    }

    fn support(&mut self, notes: &Notes) -> io::Result<()> {
        let vocabulary = self.vocabulary;
        self.tag("support", &[("name", notes.get("name").unwrap_or("vocabulary"))], notes, ">")?;
        self.section("conceptTypes", notes, |writer| {
            writer.types("ctype", &vocabulary.concept_types)
        })?;
        self.section("relationTypes", notes, |writer| {
            writer.types("rtype", &vocabulary.relation_types)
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
            vocabulary.individuals.iter().try_for_each(|individual| {
                let label = individual.notes.get("label").unwrap_or(local_name(&individual.name));
                writer.element(
                    "marker",
                    &[("id", &individual.name), ("label", label)],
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
        self.end("support")
    }

    fn types(&mut self, name: &str, types: &[Type]) -> io::Result<()> {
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
                ("id", &*kind.name),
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
        let mut orders = types.iter().flat_map(|kind| {
            kind.parents.iter().map(move |&parent| (kind, &types[parent as usize]))
        });
        orders.try_for_each(|(child, parent)| {
            self.link("order", &[("id1", &child.name), ("id2", &parent.name)], &child.notes)
        })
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
        let numbered = (self.ids.len() + 1..).map(|number| format!("{stem}{number}"));
        let mut candidates = notes.get("id").map(str::to_owned).into_iter().chain(numbered);
        candidates.find(|id| self.ids.insert(id.clone())).unwrap_or_default()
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
        self.tag("rule", &[("id", &id)], &rule.notes, ">")?;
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
        self.end("rule")
    }

    fn graph(&mut self, graph: &Graph, given: &[Attribute]) -> io::Result<()> {
        let vocabulary = self.vocabulary;
        self.tag("graph", given, &graph.notes, ">")?;
        let classes = coreference_classes(graph);
        for (node, concept) in graph.concepts.iter().enumerate() {
            let mut given = vec![("id", &*concept.id)];
            if let Some(marker) = concept.marker {
                given.extend([
                    ("idMarker", &*vocabulary.individuals[marker as usize].name),
                    ("referent", "individual"),
                ]);
            }
            given.extend(
                classes.get(node).copied().flatten().map(|class| ("coreferenceClass", class)),
            );
            self.element("concept", &given, &concept.notes, &concept.types)?;
        }
        let id = |at: usize| {
            graph.relations[at].notes.get("id").map_or_else(|| usual_relation_id(at), str::to_owned)
        };
        for (at, relation) in graph.relations.iter().enumerate() {
            let given = [
                ("id", &*id(at)),
                ("idType", &vocabulary.relation_types[relation.kind as usize].name),
            ];
            self.element("relation", &given, &relation.notes, &[])?;
        }
        for (at, relation) in graph.relations.iter().enumerate() {
            let id = id(at);
            for (&node, place) in relation.args.iter().zip(1..) {
                let given = [
                    ("cid", &*graph.concepts[node as usize].id),
                    ("label", &format!("{place}")),
                    ("rid", &id),
                ];
                self.link("edge", &given, &relation.notes)?;
            }
        }
        self.end("graph")
    }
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
fn local_name(name: &str) -> &str {
    let local = name.rsplit(['#', '/', ':']).next().filter(|local| !local.is_empty());
    local.filter(|_| name.contains(':') && !name.starts_with('"')).unwrap_or(name)
}
