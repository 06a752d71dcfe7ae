//! A question or its image as plain statements, whatever language it came in.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use rdfhom_engine::bg;
use rdfhom_rdf::{Dictionary, Graph, Prefixes};
use rdfhom_reasoner::Knowledge;

use crate::concepts::{Lexicon, brief, concept_label};
use crate::scene::{Edge, Line, Node, Panel, Shape, Tone};
use crate::text;

pub(crate) const TYPE: &str = "<http://www.w3.org/1999/02/22-rdf-syntax-ns#type>";

/// A relation between terms in N-Triples. A concept type is the relation [`TYPE`].
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Atom {
    pub predicate: String,
    pub args: Vec<String>,
}

pub(crate) type Mapping = BTreeMap<String, String>;

pub(crate) fn is_variable(term: &str) -> bool {
    term.starts_with('?') || term.starts_with("_:")
}

pub(crate) fn image(term: &str, mapping: &Mapping) -> String {
    match text::parts(term) {
        Some(parts) => format!("<<( {} )>>", parts.map(|part| image(part, mapping)).join(" ")),
        None => mapping.get(term).map_or(term, String::as_str).into(),
    }
}

impl Atom {
    pub(crate) fn triple([subject, predicate, object]: [String; 3]) -> Self {
        Self { predicate, args: vec![subject, object] }
    }

    pub(crate) fn image(&self, mapping: &Mapping) -> Self {
        let args = self.args.iter().map(|arg| image(arg, mapping)).collect();
        Self { predicate: image(&self.predicate, mapping), args }
    }
}

/// Statements, and things of which nothing need be said.
#[derive(Default)]
pub(crate) struct Sketch {
    pub atoms: Vec<(Atom, Tone)>,
    pub things: Vec<String>,
}

/// How terms are drawn: as a conceptual graph or as RDF, and under which names.
pub(crate) struct Notation {
    pub is_conceptual: bool,
    pub prefixes: Prefixes,
    pub labels: HashMap<String, String>,
    pub language: Option<String>,
}

impl Sketch {
    pub(crate) fn add_triples(&mut self, graph: &Graph, wanted: impl Fn([&str; 3]) -> bool) {
        let rows = graph.rows().iter().map(|row| row.map(|node| graph.terms().text(node)));
        let atoms = rows.filter(|&row| wanted(row)).map(|row| Atom::triple(row.map(Into::into)));
        self.atoms.extend(atoms.map(|atom| (atom, Tone::Plain)));
    }

    /// Adds a conceptual graph, and returns the term for each of its concept nodes.
    pub(crate) fn add_graph(
        &mut self,
        knowledge: &Knowledge,
        lexicon: &Lexicon,
        graph: &bg::Graph,
        blanks: &mut Dictionary,
    ) -> Vec<String> {
        let terms = knowledge.terms_of(lexicon.base, graph, blanks);
        for (concept, term) in graph.concepts.iter().zip(&terms) {
            for kind in concept.types.iter().map(|&kind| &lexicon.concept_types[kind as usize]) {
                let atom = Atom::triple([term.clone(), TYPE.into(), kind.term.clone()]);
                self.atoms.push((atom, Tone::Plain));
            }
        }
        for relation in &graph.relations {
            let predicate = lexicon.relation_types[relation.kind as usize].term.clone();
            let args = relation.args.iter().map(|&arg| terms[arg as usize].clone()).collect();
            self.atoms.push((Atom { predicate, args }, Tone::Plain));
        }
        self.things.extend_from_slice(&terms);
        terms
    }
}

impl Notation {
    pub(crate) fn label(&self, term: &str) -> String {
        match self.labels.get(term) {
            Some(label) => label.clone(),
            None if self.is_conceptual => brief(term, &self.prefixes),
            // A path is IRIs with operators between them.
            None if term.starts_with(['(', '^', '!']) => (term.split_inclusive('>'))
                .map(|step| step.split_at(step.find('<').unwrap_or(0)))
                .map(|(operators, iri)| [operators, &text::short(iri, &self.prefixes)].concat())
                .collect(),
            None => text::short(term, &self.prefixes),
        }
    }

    /// The terms of `atom` that are drawn as nodes. A conceptual graph has its types in the boxes.
    pub(crate) fn ends<'a>(&self, atom: &'a Atom) -> &'a [String] {
        if self.is_conceptual && atom.predicate == TYPE { &atom.args[..1] } else { &atom.args }
    }

    /// Draws as many statements as fit in `most` nodes. Returns the node of each term, and the
    /// number of statements that did not fit.
    pub(crate) fn draw(
        &self,
        sketch: &Sketch,
        most: usize,
        panel: &mut Panel,
    ) -> (BTreeMap<String, usize>, usize) {
        let (mut places, mut lost) = (BTreeMap::<String, usize>::new(), 0);
        let mut types = BTreeMap::<usize, Vec<(String, Tone)>>::new();
        let mut place = |terms: &[String], extra: usize, panel: &mut Panel| {
            let new: BTreeSet<_> = terms.iter().filter(|&t| !places.contains_key(t)).collect();
            let fits = panel.nodes.len() + new.len() + extra <= most
                && panel.edges.len() < super::cut::most_edges(most);
            let node = |term: &String| {
                let add = || {
                    let node = text::term_node(term, &self.prefixes);
                    panel.add(Node {
                        label: self.labels.get(term).cloned().unwrap_or(node.label),
                        ..node
                    })
                };
                *places.entry(term.clone()).or_insert_with(add)
            };
            fits.then(|| terms.iter().map(node).collect::<Vec<usize>>())
        };
        let mut seen = BTreeSet::new();
        for &(ref atom, tone) in sketch.atoms.iter().filter(|(atom, _)| seen.insert(atom)) {
            let (ends, label) = (self.ends(atom), self.label(&atom.predicate));
            let is_type = ends.len() < atom.args.len();
            let is_oval = !is_type && (self.is_conceptual || ends.len() != 2);
            match place(ends, is_oval.into(), panel) {
                None => lost += 1,
                Some(at) if is_type => {
                    types.entry(at[0]).or_default().push((self.label(&atom.args[1]), tone))
                }
                Some(at) if is_oval => {
                    let node = Node::new(Shape::Relation, label, atom.predicate.clone());
                    panel.add_relation(Node { tone, ..node }, at);
                }
                Some(at) => {
                    panel.edges.push(Edge { tone, ..Edge::new([at[0], at[1]], Line::Arrow, label) })
                }
            }
        }
        sketch.things.chunks(1).for_each(|thing| _ = place(thing, 0, panel));
        for (term, &at) in places.iter().filter(|_| self.is_conceptual) {
            let (node, types) = (&mut panel.nodes[at], types.remove(&at).unwrap_or_default());
            let labels = |inferred: bool| {
                let types = types.iter().filter(|(_, tone)| (*tone == Tone::Inferred) == inferred);
                types.map(|(label, _)| &**label).collect::<Vec<_>>()
            };
            let marker = match term.strip_prefix("_:") {
                Some(name) => format!("*{name}"),
                None => self.label(term),
            };
            *node = Node::new(Shape::Concept, concept_label(&labels(false), &marker), term.clone());
            let concluded = labels(true).join(", ");
            node.details.extend((!concluded.is_empty()).then(|| format!("concluded: {concluded}")));
            if types.iter().any(|&(_, tone)| tone == Tone::Unmatched) {
                node.tone = Tone::Unmatched;
            }
        }
        (places, lost)
    }
}
