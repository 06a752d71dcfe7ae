//! The closure of some knowledge, as knowledge again.

use hashbrown::{HashMap, HashSet};
use rdfhom_engine::Node;
use rdfhom_engine::bg::{self, KnowledgeBase, Numbering, Saturation};
use rdfhom_translators::conventions::{graph_in, spells_regime};
use rdfhom_translators::{Remark, Translation};

use super::projection::{Projector, finished};
use super::{Knowledge, by_projection, merge};
use crate::{Reasoner, ReasoningError, SaturateOptions};

/// A type and its arguments.
type Fact = (Node, Vec<Node>);

impl Knowledge {
    /// This, and all that follows from it. The rules have then done their work, and are gone.
    ///
    /// Conceptual graphs become one fact graph in normal form, in which each node has all its types.
    pub fn saturate(
        self,
        reasoner: &Reasoner,
        options: &SaturateOptions,
        remarks: &mut Vec<Remark>,
    ) -> Result<Self, ReasoningError> {
        let names = self.names.clone();
        if !by_projection(&[&self]) {
            return Ok(Self::new(
                Some(reasoner.saturate_with(self.premise(reasoner, remarks), options)?),
                names,
            ));
        }
        let mut merged = Self::new(None, names.clone());
        merged.add(merge(self.documents.into_iter().map(|document| document.base), &names), false);
        let mut projector = Projector::new(&merged);
        let saturation = projector.saturate(reasoner, remarks)?;
        projector.require_consistent(&saturation, reasoner)?;
        finished(&saturation)?;

        let base = &mut merged.documents[0].base;
        let facts = closure(base, &mut projector, &saturation, &names, options.inferred_only);
        let (vocabulary, notes) =
            (std::mem::take(&mut base.vocabulary), std::mem::take(&mut base.notes));
        *base = KnowledgeBase { vocabulary, facts: vec![facts], notes, ..KnowledgeBase::default() };
        Ok(merged)
    }
}

/// The stated facts as they are spelled, unless `inferred_only`, and then the others.
fn closure(
    base: &KnowledgeBase,
    projector: &mut Projector,
    saturation: &Saturation,
    names: &rdfhom_translators::Names,
    inferred_only: bool,
) -> bg::Graph {
    let by_value = projector.numbering(base);
    let names = names.within(&base.notes);
    let spelled = Numbering::new(&base.vocabulary, |name| names.intern(&mut projector.terms, name));
    let stated = |numbering: &Numbering| {
        let mut facts: Vec<Fact> = Vec::new();
        for (graph, generics) in
            base.facts.iter().zip(&projector.generics).filter(|(graph, _)| !spells_regime(graph))
        {
            let (args, _) =
                numbering.args(graph, &[], |concept| rdfhom_engine::Arg::Node(generics[&concept]));
            let node = |arg: &rdfhom_engine::Arg| {
                saturation.facts.equalities().representative(arg.image(&[]))
            };
            numbering.atoms(graph, &args, |kind, args| {
                facts.push((kind, args.iter().map(node).collect()))
            });
        }
        facts
    };
    let known: HashSet<Fact> = stated(&by_value).into_iter().collect();
    // Each name of a thing that has several gets all its facts, for RDF has no coreference.
    let (mut classes, named) =
        (saturation.facts.equalities().classes(), HashSet::<_>::from_iter(&by_value.individuals));
    classes
        .iter_mut()
        .for_each(|(first, members)| members.retain(|node| node == first || named.contains(node)));
    let variants = |(kind, args): (Node, &[Node])| {
        args.iter().fold(vec![(kind, Vec::new())], |starts: Vec<Fact>, node| {
            let names = classes.get(node).map_or(std::slice::from_ref(node), |names| names);
            starts
                .iter()
                .flat_map(|(_, start)| {
                    names.iter().map(|name| (kind, [start, &[*name][..]].concat()))
                })
                .collect()
        })
    };
    let inferred = saturation.atoms().flat_map(variants).filter(|fact| !known.contains(fact));
    let facts = stated(&spelled).into_iter().filter(|_| !inferred_only).chain(inferred);

    let set = Translation::of(base).map_or("default_set", Translation::set);
    let mut graph =
        assemble(graph_in(set, "closure"), facts, &spelled, projector, saturation).normal_form();
    for concept in graph.concepts.iter_mut().filter(|concept| concept.types.len() > 1) {
        concept.types.retain(|kind| !base.vocabulary.universal.contains(kind));
    }
    graph
}

fn assemble(
    mut graph: bg::Graph,
    facts: impl Iterator<Item = Fact>,
    numbering: &Numbering,
    projector: &Projector,
    saturation: &Saturation,
) -> bg::Graph {
    let positions = |nodes: &[Node]| nodes.iter().copied().zip(0..).collect::<HashMap<Node, u32>>();
    let (classes, individuals) =
        (positions(&numbering.concept_types), positions(&numbering.individuals));
    let arities = numbering.vocabulary.relation_types.iter().map(|kind| kind.signature.len());
    let relations: HashMap<(Node, usize), u32> =
        numbering.relation_types.iter().copied().zip(arities).zip(0..).collect();
    let mut concepts: HashMap<Node, u32> = HashMap::new();
    let mut concept = |graph: &mut bg::Graph, node: Node| {
        *concepts.entry(node).or_insert_with(|| {
            let marker = individuals.get(&node).copied();
            let id = marker.map_or_else(
                || projector.terms.text(node).into(),
                |_| format!("c{}", graph.concepts.len() + 1),
            );
            graph.add_concept(id, &[], marker)
        })
    };
    for (kind, args) in facts {
        let args: Vec<u32> = args.into_iter().map(|node| concept(&mut graph, node)).collect();
        match (relations.get(&(kind, args.len())), classes.get(&kind)) {
            (Some(&kind), _) => graph.add_relation(kind, &args),
            (None, Some(class)) if !graph.concepts[args[0] as usize].types.contains(class) => {
                graph.concepts[args[0] as usize].types.push(*class)
            }
            _ => {}
        }
    }
    for (representative, members) in saturation.facts.equalities().classes() {
        for &member in members[1..].iter().filter(|member| individuals.contains_key(*member)) {
            let pair = [representative, member].map(|node| concept(&mut graph, node));
            graph.coreferences.push(pair);
        }
    }
    graph
}
