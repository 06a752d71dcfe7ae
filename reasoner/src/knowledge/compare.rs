//! Differences between two sides, and redundancy within one.

use bitvec::vec::BitVec;
use hashbrown::{HashMap, HashSet};
use rdfhom_engine::bg::{self, KnowledgeBase, Vocabulary};
use rdfhom_engine::{Node, Unknown};
use rdfhom_rdf::{Graph, Loader};
use rdfhom_translators::Remark;
use rdfhom_translators::conventions::spells_regime;

use super::projection::Projector;
use super::{Knowledge, by_projection, merge};
use crate::{Difference, Reasoner, ReasoningError};

impl Knowledge {
    /// What each side says that the other does not entail, as triples. Vocabularies count as RDFS.
    pub fn diff(
        self,
        other: Self,
        reasoner: &Reasoner,
        remarks: &mut Vec<Remark>,
    ) -> Result<Difference, ReasoningError> {
        let reasoner = if by_projection(&[&self, &other]) {
            Self::in_rdf(&[&self, &other], reasoner)
        } else {
            reasoner.clone()
        };
        let [a, b] = Self::statements([self.clone(), other.clone()], remarks);
        let premises = [(self, &a), (other, &b)].map(|(side, statements)| {
            if side.documents.is_empty() {
                return side.premise(&reasoner, remarks);
            }
            let mut loader = Loader::default();
            loader.add(side.premise(&reasoner, remarks));
            loader.add(statements.clone());
            loader.finish()
        });
        Difference::unentailed(&reasoner, [&a, &b], premises)
    }

    /// The parts of each side that have no isomorphic copy in the other, as triples.
    pub fn diff_up_to_isomorphism(
        self,
        other: Self,
        reasoner: &Reasoner,
        remarks: &mut Vec<Remark>,
    ) -> Result<Difference, Unknown> {
        let [a, b] = Self::statements([self, other], remarks);
        reasoner.diff_up_to_isomorphism(a, b)
    }

    fn statements(sides: [Self; 2], remarks: &mut Vec<Remark>) -> [Graph; 2] {
        let mut left_out = Vec::new();
        let mut graphs = sides.map(|mut side| {
            side.documents.retain(|document| !document.only_rules);
            side.into_graph(&mut left_out)
        });
        let has_rules = graphs.each_mut().map(|graph| graph.take_rules().is_some()).contains(&true);
        remarks.extend((has_rules || !left_out.is_empty()).then_some(Remark::RulesNotCompared));
        graphs
    }

    /// The same knowledge with no redundant fact: a lean RDF graph, or irredundant conceptual graphs
    /// in normal form. Its own rules are kept, and not applied.
    pub fn core(self, reasoner: &Reasoner) -> Result<Self, ReasoningError> {
        let (names, is_conceptual) = (self.names.clone(), by_projection(&[&self]));
        if !is_conceptual {
            let mut graph = self.into_graph(&mut Vec::new());
            let rules = graph.take_rules();
            let mut core = reasoner.core(graph)?;
            rules.inspect(|rules| core.add_rules(rules));
            return Ok(Self::new(Some(core), names));
        }
        let mut base = merge(self.documents.into_iter().map(|document| document.base), &names);
        base.facts.iter_mut().for_each(|graph| *graph = graph.normal_form());
        let mut facts = Self::new(None, names.clone());
        facts.add(
            KnowledgeBase {
                vocabulary: base.vocabulary.clone(),
                facts: base.facts.clone(),
                notes: base.notes.clone(),
                ..KnowledgeBase::default()
            },
            false,
        );
        let mut projector = Projector::new(&facts);
        let saturation = projector.saturate(reasoner, &mut Vec::new())?;
        let mut generic = BitVec::repeat(false, projector.terms.len());
        projector
            .generics
            .iter()
            .flat_map(HashMap::values)
            .for_each(|&node| generic.set(node as usize, true));
        let removed =
            saturation.redundant_nodes(&generic, reasoner.budget()).map_err(Unknown::from)?;

        let individuals = projector.numbering(&facts.documents[0].base).individuals;
        let mut nodes: Vec<Vec<Node>> = Vec::new();
        for (graph, generics) in base.facts.iter_mut().zip(&projector.generics) {
            let node = |(concept, at): (&bg::Concept, u32)| {
                concept.marker.map_or_else(|| generics[&at], |marker| individuals[marker as usize])
            };
            let all: Vec<Node> = graph.concepts.iter().zip(0..).map(node).collect();
            graph.retain_concepts(|at| !removed[all[at] as usize]);
            graph
                .concepts
                .iter_mut()
                .for_each(|concept| concept.types = base.vocabulary.most_specific(&concept.types));
            nodes.push(all.into_iter().filter(|&node| !removed[node as usize]).collect());
        }
        drop_implied_relations(&mut base.facts, &nodes, &base.vocabulary);
        base.facts.retain(|graph| !graph.concepts.is_empty() || spells_regime(graph));
        let mut core = Self::new(None, names);
        core.add(base, false);
        Ok(core)
    }
}

/// Drops each relation node that has a twin, or one of a more specific type on the same `nodes`.
fn drop_implied_relations(graphs: &mut [bg::Graph], nodes: &[Vec<Node>], vocabulary: &Vocabulary) {
    let args = |relation: &bg::Relation, nodes: &[Node]| {
        Vec::from_iter(relation.args.iter().map(|&at| nodes[at as usize]))
    };
    let mut implied: HashSet<(u32, Vec<Node>)> = HashSet::new();
    for (graph, nodes) in graphs.iter().zip(nodes) {
        for relation in &graph.relations {
            let mut above = vocabulary.relation_types[relation.kind as usize].parents.to_vec();
            while let Some(kind) = above.pop() {
                if implied.insert((kind, args(relation, nodes))) {
                    above.extend(&vocabulary.relation_types[kind as usize].parents);
                }
            }
        }
    }
    for (graph, nodes) in graphs.iter_mut().zip(nodes) {
        graph.relations.retain(|relation| implied.insert((relation.kind, args(relation, nodes))));
    }
}
