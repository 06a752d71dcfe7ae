//! The BG rules that say no more than an RDFS axiom.

use rdfhom_engine::Node;
use rdfhom_engine::bg::{Graph, Numbering, Rule};
use rdfhom_rdf::vocab::{DOMAIN, RANGE, SUB_CLASS_OF, SUB_PROPERTY_OF};

use crate::Translation;

/// The RDFS triples that say just what the rule says, if some do.
pub(super) fn as_rdfs(rule: &Rule, numbering: &Numbering) -> Option<Vec<[Node; 3]>> {
    let (Rule { hypothesis, conclusion, .. }, vocabulary) = (rule, numbering.vocabulary);
    let is_open = |graph: &Graph| {
        graph.coreferences.is_empty()
            && graph.concepts.iter().all(|concept| concept.marker.is_none())
    };
    (is_open(hypothesis) && is_open(conclusion) && rule.couples.len() == conclusion.concepts.len())
        .then_some(())?;
    let source =
        |node: u32| rule.couples.iter().find(|couple| couple[1] == node).map(|couple| couple[0]);
    let informative = |types: &[u32]| {
        types
            .iter()
            .copied()
            .filter(|kind| !vocabulary.universal.contains(kind))
            .collect::<Vec<_>>()
    };
    let signature = |kind: u32| &vocabulary.relation_types[kind as usize].signature;

    // What the hypothesis is about, and for each of its nodes the property that gives it a type.
    let (subject, properties) = match (&*hypothesis.concepts, &*hypothesis.relations) {
        ([only], []) => match *informative(&only.types) {
            [class] => (numbering.concept_types[class as usize], vec![(0, SUB_CLASS_OF)]),
            _ => return None,
        },
        ([_, _], [link]) if link.args.len() == 2 && link.args[0] != link.args[1] => {
            let mut places = link.args.iter().zip(signature(link.kind));
            places
                .all(|(&node, demanded)| {
                    vocabulary.specializes(demanded, &hypothesis.concepts[node as usize].types)
                })
                .then_some(())?;
            (
                numbering.relation_types[link.kind as usize],
                vec![(link.args[0], DOMAIN), (link.args[1], RANGE)],
            )
        }
        _ => return None,
    };

    let mut triples = Vec::new();
    let mut implied: Vec<Vec<u32>> =
        hypothesis.concepts.iter().map(|concept| concept.types.to_vec()).collect();
    for relation in &conclusion.relations {
        let args: Vec<u32> =
            relation.args.iter().map(|&node| source(node)).collect::<Option<_>>()?;
        (*hypothesis.relations.first()?.args == *args).then_some(())?;
        args.iter()
            .zip(signature(relation.kind))
            .for_each(|(&node, demanded)| implied[node as usize].extend(demanded));
        triples.push([subject, SUB_PROPERTY_OF, numbering.relation_types[relation.kind as usize]]);
    }
    // T_nat also makes a rule for an axiom that adds nothing, and wants that back.
    let is_literal = Translation::of_graph(hypothesis).is_some() && conclusion.relations.is_empty();
    for (concept, node) in conclusion.concepts.iter().zip(0..) {
        let source = source(node)?;
        let &(_, property) = properties.iter().find(|&&(node, _)| node == source)?;
        let news = concept.types.iter().filter(|&&class| {
            is_literal || !vocabulary.specializes(&implied[source as usize], &[class])
        });
        triples.extend(
            news.map(|&class| [subject, property, numbering.concept_types[class as usize]]),
        );
    }
    (!triples.is_empty()).then_some(triples)
}
