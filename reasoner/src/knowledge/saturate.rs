//! The closure of some knowledge, as knowledge again.

use hashbrown::{HashMap, HashSet};
use rdfhom_engine::bg::{self, KnowledgeBase, Numbering, Saturation};
use rdfhom_engine::materialization::Layer;
use rdfhom_engine::{Arg, Equalities, Node, NodeMap};
use rdfhom_translators::conventions::{graph_in, spells_regime};
use rdfhom_translators::{Remark, Translation};
use smallvec::SmallVec;

use super::projection::{Projector, finished};
use super::{Knowledge, by_projection, merge};
use crate::{Reasoner, ReasoningError, SaturateOptions};

/// A type and then its arguments.
type Fact = SmallVec<[Node; 6]>;

impl Knowledge {
    /// This, and all that follows from it. The rules have then done their work, and are gone.
    ///
    /// Conceptual graphs become one fact graph in normal form, in which each node has all its types.
    pub fn saturate(
        mut self,
        reasoner: &Reasoner,
        options: &SaturateOptions,
        remarks: &mut Vec<Remark>,
    ) -> Result<Self, ReasoningError> {
        let names = self.names.clone();
        let is_conceptual = by_projection(&[&self]);
        // Only RDF has named graphs.
        if !is_conceptual || options.inferred_graph.is_some() {
            let reasoner = &if is_conceptual {
                Self::in_rdf(&[&self], reasoner)
            } else {
                self.reasoner_in_rdf(reasoner)
            };
            let closure = reasoner.saturate_with(self.premise(reasoner, remarks), options)?;
            return Ok(Self::new(Some(closure), names));
        }
        let mut merged = Self::new(None, names.clone());
        merged.add(merge(self.documents.into_iter().map(|document| document.base), &names), false);
        let mut projector = Projector::new(&merged);
        let saturation = projector.saturate(reasoner, remarks)?;
        projector.require_consistent(&saturation, reasoner)?;
        finished(&saturation)?;

        let base = &mut merged.documents[0].base;
        let facts = closure(base, &projector, &saturation, options.inferred_only);
        let (vocabulary, notes) =
            (std::mem::take(&mut base.vocabulary), std::mem::take(&mut base.notes));
        *base = KnowledgeBase { vocabulary, facts: vec![facts], notes, ..KnowledgeBase::default() };
        Ok(merged)
    }
}

/// The stated facts as they are spelled, unless `inferred_only`, and then the others.
fn closure(
    base: &KnowledgeBase,
    projector: &Projector,
    saturation: &Saturation,
    inferred_only: bool,
) -> bg::Graph {
    let [spelled, by_value] = [0, 1].map(|way| {
        let mut nodes = projector.last_names.iter();
        Numbering::new(&base.vocabulary, |_| nodes.next().map_or(0, |ways| ways[way]))
    });
    let equalities = saturation.facts.equalities();
    let stated = |numbering: &Numbering, visit: &mut dyn FnMut(Fact)| {
        for (graph, generics) in base.facts.iter().zip(&projector.generics) {
            if !spells_regime(graph) {
                let (args, _) = numbering.args(graph, &[], |concept| Arg::Node(generics[&concept]));
                let node = |arg: &Arg| equalities.representative(arg.image(&[]));
                numbering.atoms(graph, &args, |kind, args| {
                    visit([kind].into_iter().chain(args.iter().map(node)).collect())
                });
            }
        }
    };
    let set = Translation::of(base).map_or("default_set", Translation::set);
    let mut closure = Assembly::new(graph_in(set, "closure"), &spelled, projector);
    let is_respelled = projector.last_names.iter().any(|[spelled, by_value]| spelled != by_value);
    let mut known: HashSet<Fact> = HashSet::new();
    // Usually each stated fact is listed once and as it is held, and the layers tell the rest.
    let is_plain = !is_respelled && equalities.is_empty() && is_listed_once(base, saturation);
    stated(&spelled, &mut |fact| {
        if (is_plain || known.insert(fact.clone())) && !inferred_only {
            closure.add(fact[0], &fact[1..]);
        }
    });
    if is_respelled {
        stated(&by_value, &mut |fact| _ = known.insert(fact));
    }
    let mut fact = Fact::new();
    for facts in saturation.atoms() {
        let table =
            if is_plain { facts.table_of(Layer::Derived) } else { facts.clone().into_table() };
        for row in table.rows() {
            if is_plain {
                closure.add(row[0], &row[1..]);
            } else {
                fact.clear();
                fact.push(row[0]);
                closure.add_under_all_names(&mut fact, &row[1..], equalities, &known);
            }
        }
    }
    closure.finish(equalities)
}

/// Whether the fact graphs list each stated fact, and none twice.
fn is_listed_once(base: &KnowledgeBase, saturation: &Saturation) -> bool {
    let vocabulary = &base.vocabulary;
    let count = |graph: &bg::Graph| {
        let types = graph.concepts.iter().flat_map(|concept| &concept.types);
        graph.relations.len() + types.filter(|kind| !vocabulary.universal.contains(kind)).count()
    };
    let stated: usize = saturation.atoms().iter().map(|facts| facts.len_of(Layer::Stated)).sum();
    !base.facts.iter().any(spells_regime)
        && vocabulary.individuals.iter().all(|individual| individual.types.is_empty())
        && base.facts.iter().map(count).sum::<usize>() == stated
}

/// Builds a graph in normal form from distinct facts.
struct Assembly<'a> {
    graph: bg::Graph,
    numbering: &'a Numbering<'a>,
    projector: &'a Projector,
    /// Positions in the vocabulary, by node.
    classes: HashMap<Node, u32>,
    relations: HashMap<(Node, usize), u32>,
    individuals: NodeMap<Option<u32>>,
    /// Positions in the graph.
    concepts: NodeMap<Option<u32>>,
}

impl<'a> Assembly<'a> {
    fn new(graph: bg::Graph, numbering: &'a Numbering, projector: &'a Projector) -> Self {
        let arities = numbering.vocabulary.relation_types.iter().map(|kind| kind.signature.len());
        let mut individuals = NodeMap::default();
        for (&node, marker) in numbering.individuals.iter().zip(0..) {
            individuals.set(node, Some(marker));
        }
        Self {
            graph,
            numbering,
            projector,
            classes: numbering.concept_types.iter().copied().zip(0..).collect(),
            relations: numbering.relation_types.iter().copied().zip(arities).zip(0..).collect(),
            individuals,
            concepts: NodeMap::default(),
        }
    }

    fn concept(&mut self, node: Node) -> u32 {
        if let Some(concept) = self.concepts.get(node) {
            return concept;
        }
        let marker = self.individuals.get(node);
        let id = match marker {
            Some(_) => ["c", itoa::Buffer::new().format(self.graph.concepts.len() + 1)].concat(),
            None => self.projector.terms.text(node).into(),
        };
        let concept = self.graph.add_concept(id, &[], marker);
        self.concepts.set(node, Some(concept));
        concept
    }

    fn add(&mut self, kind: Node, args: &[Node]) {
        let args: Fact = args.iter().map(|&node| self.concept(node)).collect();
        if let Some(&relation) = self.relations.get(&(kind, args.len())) {
            self.graph.add_relation(relation, &args);
        } else if let Some(&class) = self.classes.get(&kind) {
            self.graph.concepts[args[0] as usize].types.push(class);
        }
    }

    /// Adds the facts that go on from `start` with `rest` and are not `known`. Each name of a thing
    /// that has several gets them all, for RDF has no coreference.
    fn add_under_all_names(
        &mut self,
        start: &mut Fact,
        rest: &[Node],
        equalities: &Equalities,
        known: &HashSet<Fact>,
    ) {
        let alone = rest.iter().take_while(|&&node| equalities.is_alone(node)).count();
        start.extend_from_slice(&rest[..alone]);
        let Some((&node, rest)) = rest[alone..].split_first() else {
            if !known.contains(start) {
                self.add(start[0], &start[1..]);
            }
            return;
        };
        let mut names: Vec<Node> = equalities
            .class(node)
            .skip(1)
            .filter(|&name| self.individuals.get(name).is_some())
            .collect();
        names.sort_unstable();
        let length = start.len();
        for name in [node].into_iter().chain(names) {
            start.truncate(length);
            start.push(name);
            self.add_under_all_names(start, rest, equalities, known);
        }
    }

    fn finish(mut self, equalities: &Equalities) -> bg::Graph {
        for (member, representative) in equalities.merged() {
            if self.individuals.get(member).is_some() {
                let pair = [representative, member].map(|node| self.concept(node));
                self.graph.coreferences.push(pair);
            }
        }
        let universal = &self.numbering.vocabulary.universal;
        for concept in self.graph.concepts.iter_mut().filter(|concept| concept.types.len() > 1) {
            concept.types.retain(|kind| !universal.contains(kind));
        }
        self.graph
    }
}
