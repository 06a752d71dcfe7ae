//! Builds a knowledge base from numbered RDF terms.

use hashbrown::HashMap;
use rdfhom_engine::Node;
use rdfhom_engine::bg::{Conjunction, Graph, Individual, KnowledgeBase, Type, Vocabulary};
use rdfhom_rdf::{Dictionary, Kind};

use crate::Names;
use crate::conventions::{RESOURCE, TRIPLE, implicit};

/// The position of `rdfs:Resource`, the top of every vocabulary that is built here.
pub(crate) const TOP: u32 = 0;

pub(crate) struct Builder<'a> {
    pub terms: &'a Dictionary,
    names: &'a Names,
    pub knowledge: KnowledgeBase,
    concept_types: HashMap<Node, u32>,
    relation_types: HashMap<(Node, usize), u32>,
    individuals: HashMap<Node, u32>,
    triple: Option<u32>,
}

/// A graph in which each term has one concept node.
pub(crate) struct Sketch {
    pub graph: Graph,
    nodes: HashMap<Node, u32>,
}

impl Sketch {
    pub(crate) fn new(graph: Graph) -> Self {
        Self { graph, nodes: HashMap::new() }
    }
}

impl<'a> Builder<'a> {
    pub(crate) fn new(terms: &'a Dictionary, names: &'a Names) -> Self {
        let vocabulary = Vocabulary {
            concept_types: vec![implicit(RESOURCE)],
            universal: [TOP][..].into(),
            ..Vocabulary::default()
        };
        Self {
            terms,
            names,
            knowledge: KnowledgeBase { vocabulary, ..KnowledgeBase::default() },
            concept_types: HashMap::from([(rdfhom_rdf::vocab::RESOURCE, TOP)]),
            relation_types: HashMap::new(),
            individuals: HashMap::new(),
            triple: None,
        }
    }

    pub(crate) fn vocabulary(&mut self) -> &mut Vocabulary {
        &mut self.knowledge.vocabulary
    }

    pub(crate) fn concept_type(&mut self, term: Node) -> u32 {
        let types = &mut self.knowledge.vocabulary.concept_types;
        *self
            .concept_types
            .entry(term)
            .or_insert_with(|| push(types, implicit(self.names.name(self.terms.text(term)))))
    }

    pub(crate) fn relation_type(&mut self, term: Node, arity: usize) -> u32 {
        let types = &mut self.knowledge.vocabulary.relation_types;
        *self
            .relation_types
            .entry((term, arity))
            .or_insert_with(|| push(types, relation(self.names.name(self.terms.text(term)), arity)))
    }

    /// The ternary relation type of T_3.
    pub(crate) fn triple_type(&mut self) -> u32 {
        *self.triple.get_or_insert_with(|| {
            push(&mut self.knowledge.vocabulary.relation_types, relation(TRIPLE.into(), 3))
        })
    }

    pub(crate) fn individual(&mut self, term: Node) -> u32 {
        *self.individuals.entry(term).or_insert_with(|| {
            let mut individual = Individual {
                name: self.names.name(self.terms.text(term)),
                types: [TOP][..].into(),
                ..Individual::default()
            };
            if let Some(literal) = self.terms.literal(term) {
                individual.notes.set("label", literal.lexical());
            }
            push(&mut self.knowledge.vocabulary.individuals, individual)
        })
    }

    /// The concept node of `term`, which starts with no type.
    pub(crate) fn node(&mut self, sketch: &mut Sketch, term: Node) -> u32 {
        *sketch.nodes.entry(term).or_insert_with(|| match self.terms.kind(term) {
            Kind::Blank => sketch.graph.add_concept(self.terms.text(term), &[], None),
            _ => sketch.graph.add_concept(
                format!("c{}", sketch.graph.concepts.len() + 1),
                &[],
                Some(self.individual(term)),
            ),
        })
    }

    /// Adds the relation node of T_3 for each of `triples`.
    pub(crate) fn add_triples(&mut self, sketch: &mut Sketch, triples: &[[Node; 3]]) {
        for triple in triples {
            let args = triple.map(|term| self.node(sketch, term));
            sketch.graph.add_relation(self.triple_type(), &args);
        }
    }

    /// Each individual with its term.
    pub(crate) fn individuals(&self) -> Vec<(u32, Node)> {
        self.individuals.iter().map(|(&term, &individual)| (individual, term)).collect()
    }

    /// The knowledge base, in which whatever had no type or no parent has the top type.
    pub(crate) fn finish(mut self) -> KnowledgeBase {
        let fill = |types: &mut Conjunction| types.extend(types.is_empty().then_some(TOP));
        self.knowledge
            .graphs_mut()
            .flat_map(|graph| &mut graph.concepts)
            .for_each(|concept| fill(&mut concept.types));
        self.vocabulary().concept_types[1..].iter_mut().for_each(|kind| fill(&mut kind.parents));
        self.knowledge
    }
}

pub(crate) fn relation(name: String, arity: usize) -> Type {
    Type { signature: vec![[TOP][..].into(); arity], ..implicit(name) }
}

pub(crate) fn push<T>(items: &mut Vec<T>, item: T) -> u32 {
    items.push(item);
    items.len() as u32 - 1
}
