//! The graphs, rules and queries of a knowledge base, in the notation of the field.

use rdfhom_engine::bg::{self, KnowledgeBase, Notes};
use rdfhom_rdf::Prefixes;
use rdfhom_rdf::labels::speaks;
use rdfhom_reasoner::Knowledge;
use rdfhom_translators::Names;
use rdfhom_translators::conventions::REMAINDER;

use crate::scene::{Edge, Line, Node, Panel, Shape, Tone};
use crate::text;

/// A type or an individual.
pub(crate) struct Name {
    /// In N-Triples.
    pub term: String,
    pub label: String,
}

/// The names of one knowledge base, by position in its vocabulary.
pub(crate) struct Lexicon<'a> {
    pub base: &'a KnowledgeBase,
    pub concept_types: Vec<Name>,
    pub relation_types: Vec<Name>,
    pub individuals: Vec<Name>,
}

/// A panel that is not yet cut, with the terms that each of its nodes mentions.
#[derive(Default)]
pub(crate) struct Sheet<'a> {
    pub panel: Panel,
    pub mentions: Vec<Vec<&'a str>>,
}

/// A term as it reads in a box or an oval, where a whole IRI would not fit.
pub(crate) fn brief(term: &str, prefixes: &Prefixes) -> String {
    let short = text::short(term, prefixes);
    if short.starts_with('<') && !short.starts_with("<<") {
        text::local_name(&short).into()
    } else {
        short
    }
}

/// "Type : marker". A node with no type has the universal one.
pub(crate) fn concept_label(types: &[&str], marker: &str) -> String {
    format!("{} : {marker}", if types.is_empty() { "⊤".into() } else { types.join(", ") })
}

impl<'a> Lexicon<'a> {
    pub(crate) fn new(
        base: &'a KnowledgeBase,
        knowledge: &Knowledge,
        prefixes: &Prefixes,
        language: Option<&str>,
    ) -> Self {
        let names: Names = knowledge.names().within(&base.notes);
        let name = |name: &str, notes: &Notes| {
            let term = names.term(name);
            let is_wanted = |part: &&Notes| {
                let tags = part.get("lang").zip(language);
                tags.is_some_and(|(tag, wanted)| speaks(tag, wanted))
            };
            let translated = notes.parts_of("translation").filter(is_wanted);
            let mut labels = translated.chain([notes]).filter_map(|notes| notes.get("label"));
            let written = labels.find(|label| !label.is_empty()).unwrap_or(name);
            let is_term = written.contains("://") || written.starts_with("urn:");
            let is_term = is_term || term.starts_with('"');
            Name { label: if is_term { brief(&term, prefixes) } else { written.into() }, term }
        };
        let types = |types: &[bg::Type]| types.iter().map(|t| name(&t.name, &t.notes)).collect();
        let individuals = base.vocabulary.individuals.iter();
        Self {
            base,
            concept_types: types(&base.vocabulary.concept_types),
            relation_types: types(&base.vocabulary.relation_types),
            individuals: individuals.map(|one| name(&one.name, &one.notes)).collect(),
        }
    }

    pub(crate) fn names(&self) -> impl Iterator<Item = &Name> {
        self.individuals.iter().chain(&self.concept_types).chain(&self.relation_types)
    }

    /// The fact graphs that are, or are not, the remainder of a translation from RDF.
    pub(crate) fn facts(&self, of_remainder: bool) -> impl Iterator<Item = Sheet<'_>> {
        let graphs = self.base.facts.iter().filter(move |graph| {
            !graph.concepts.is_empty() && (graph.name == REMAINDER) == of_remainder
        });
        graphs.map(|graph| self.sheet("Facts", graph, &[]))
    }

    /// The rules, constraints and queries.
    pub(crate) fn others(&self) -> impl Iterator<Item = Sheet<'_>> {
        let base = self.base;
        let negative = base.negative_constraints.iter();
        (base.rules.iter().map(|rule| self.rule("Rule", rule)))
            .chain(negative.map(|graph| self.sheet("Negative constraint", graph, &[])))
            .chain(base.positive_constraints.iter().map(|r| self.rule("Positive constraint", r)))
            .chain(base.queries.iter().map(|q| self.sheet("Query", &q.graph, &q.answer)))
    }

    fn sheet(&'a self, kind: &str, graph: &'a bg::Graph, asked: &[u32]) -> Sheet<'a> {
        // A statement with no label is named by its file and line, and the folders would fill the title.
        let is_place =
            graph.name.rsplit_once(':').is_some_and(|(_, line)| line.parse::<u64>().is_ok());
        let name =
            graph.name.rsplit(['/', '\\']).next().filter(|_| is_place).unwrap_or(&graph.name);
        let title = if name.is_empty() || name == "facts" {
            kind.into()
        } else {
            format!("{kind}: {name}")
        };
        let mut sheet = Sheet { panel: Panel::new(title), mentions: Vec::new() };
        self.add(&mut sheet, graph, Tone::Plain, asked, |_| None);
        sheet
    }

    /// One graph, in which what the rule adds has a colour of its own.
    fn rule(&'a self, kind: &str, rule: &'a bg::Rule) -> Sheet<'a> {
        let mut sheet = self.sheet(kind, &rule.hypothesis, &[]);
        // A node of the conclusion that says nothing new is its partner in the hypothesis.
        let partner = |node: u32| {
            let new = &rule.conclusion.concepts[node as usize];
            let [old, _] = *rule.couples.iter().find(|couple| couple[1] == node)?;
            let known = &rule.hypothesis.concepts[old as usize];
            (new.types.iter().all(|kind| known.types.contains(kind))
                && new.marker.is_none_or(|marker| known.marker == Some(marker)))
            .then_some(old as usize)
        };
        let places = self.add(&mut sheet, &rule.conclusion, Tone::Inferred, &[], partner);
        let ties = rule.couples.iter().map(|&[old, new]| [old as usize, places[new as usize]]);
        let ties = ties.filter(|[old, new]| old != new);
        sheet.panel.edges.extend(ties.map(|ends| Edge::new(ends, Line::Tie, "")));
        sheet
    }

    /// Adds a graph, less the concepts that are `drawn` already. Returns the place of each concept.
    fn add(
        &'a self,
        Sheet { panel, mentions }: &mut Sheet<'a>,
        graph: &'a bg::Graph,
        tone: Tone,
        asked: &[u32],
        drawn: impl Fn(u32) -> Option<usize>,
    ) -> Vec<usize> {
        let mut places = Vec::new();
        for (concept, number) in graph.concepts.iter().zip(0..) {
            places.push(drawn(number).unwrap_or_else(|| {
                let types = concept.types.iter().map(|&kind| &self.concept_types[kind as usize]);
                let marker = concept.marker.map(|marker| &self.individuals[marker as usize]);
                let referent = match marker {
                    Some(marker) => marker.label.clone(),
                    None if asked.contains(&number) => format!("?{}", concept.id),
                    None => "*".into(),
                };
                let labels: Vec<&str> = types.clone().map(|kind| &*kind.label).collect();
                let mut terms: Vec<&str> = types.map(|kind| &*kind.term).collect();
                let own = marker.map_or(&concept.id, |marker| &marker.term);
                let (label, full) = (concept_label(&labels, &referent), concept_label(&terms, own));
                terms.push(own);
                mentions.push(terms);
                panel.add(Node { tone, ..Node::new(Shape::Concept, label, full) })
            }));
        }
        for relation in &graph.relations {
            let Name { term, label } = &self.relation_types[relation.kind as usize];
            let node = Node { tone, ..Node::new(Shape::Relation, label.clone(), term.clone()) };
            panel.add_relation(node, relation.args.iter().map(|&arg| places[arg as usize]));
            mentions.push(vec![term]);
        }
        let ties = graph.coreferences.iter().map(|pair| pair.map(|node| places[node as usize]));
        panel.edges.extend(ties.map(|ends| Edge { tone, ..Edge::new(ends, Line::Tie, "") }));
        places
    }
}
