//! DLGP has no vocabulary. This finds one in its rules, so that the answers stay the same.

use hashbrown::HashSet;
use rdfhom_engine::bg::{Conjunction, Graph, KnowledgeBase, Rule, Vocabulary};

use crate::conventions::spells_regime;
use crate::{Remark, complete_for_cogxml, order, signatures};

/// Something that a vocabulary can say.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Claim {
    /// A concept type and one above it.
    SubType([u32; 2]),
    SubRelation([u32; 2]),
    /// A place, with a relation type and the type of its argument there.
    Signature(usize, [u32; 2]),
}

/// Turns the rules that say no more than orders and signatures into those, and the constraints that
/// forbid a combination of types into forbidden types. A rule that the vocabulary cannot hold stays.
pub fn find_vocabulary(knowledge: &mut KnowledgeBase, remarks: &mut Vec<Remark>) {
    let vocabulary = &mut knowledge.vocabulary;
    knowledge.negative_constraints.retain(|graph| match lone_node(graph) {
        Some(types) if types.len() > 1 && !spells_regime(graph) => {
            vocabulary.forbidden.push(types.into());
            false
        }
        _ => true,
    });
    let claims = Vec::from_iter(knowledge.rules.iter().map(|rule| claims(rule, vocabulary)));
    let mut seen = HashSet::new();
    let all = Vec::from_iter(
        claims.iter().flatten().flatten().copied().filter(|&claim| seen.insert(claim)),
    );
    let mut unsaid = set_orders(vocabulary, &all);
    complete_for_cogxml(knowledge, remarks);
    unsaid.extend(set_signatures(&mut knowledge.vocabulary, &all));

    let mut is_said = claims.iter().map(|claims| {
        claims.as_ref().is_some_and(|claims| claims.iter().all(|claim| !unsaid.contains(claim)))
    });
    knowledge.rules.retain(|_| is_said.next() == Some(false));
    let vocabulary = std::mem::take(&mut knowledge.vocabulary);
    for graph in knowledge.graphs_mut() {
        signatures::fit(graph, &vocabulary);
        for concept in graph.concepts.iter_mut().filter(|concept| concept.types.len() > 1) {
            if vocabulary.universal.contains(&concept.types[0]) {
                concept.types.remove(0);
            }
        }
    }
    knowledge.vocabulary = vocabulary;
}

/// Returns the claims that would close a cycle.
fn set_orders(vocabulary: &mut Vocabulary, claims: &[Claim]) -> HashSet<Claim> {
    for &claim in claims {
        match claim {
            Claim::SubType([below, above]) => {
                vocabulary.concept_types[below as usize].parents.push(above)
            }
            Claim::SubRelation([below, above]) => {
                vocabulary.relation_types[below as usize].parents.push(above)
            }
            Claim::Signature(..) => {}
        }
    }
    let types = order::break_cycles(&mut vocabulary.concept_types).into_iter().map(Claim::SubType);
    types
        .chain(
            order::break_cycles(&mut vocabulary.relation_types).into_iter().map(Claim::SubRelation),
        )
        .collect()
}

/// Returns the claims that the signatures do not imply.
fn set_signatures(vocabulary: &mut Vocabulary, claims: &[Claim]) -> Vec<Claim> {
    let mut stated: Vec<Vec<Conjunction>> = Vec::new();
    for &claim in claims {
        if let Claim::Signature(place, [kind, class]) = claim {
            stated.resize_with(stated.len().max(place + 1), Vec::new);
            stated[place].resize(vocabulary.relation_types.len(), Conjunction::new());
            stated[place][kind as usize].push(class);
        }
    }
    let mut unsaid = Vec::new();
    for (place, stated) in stated.iter().enumerate().filter(|(_, stated)| !stated.is_empty()) {
        for pair in signatures::choose(vocabulary, place, stated) {
            if !signatures::note_if_implied(vocabulary, place, pair) {
                unsaid.push(Claim::Signature(place, pair));
            }
        }
    }
    unsaid
}

fn is_open(graph: &Graph) -> bool {
    graph.coreferences.is_empty() && graph.concepts.iter().all(|concept| concept.marker.is_none())
}

/// The types of a graph that is one generic node.
fn lone_node(graph: &Graph) -> Option<&[u32]> {
    match &*graph.concepts {
        [only] if graph.relations.is_empty() && is_open(graph) => Some(&only.types),
        _ => None,
    }
}

/// All that the rule says, if its body is one atom over distinct variables and its head is as plain.
fn claims(rule: &Rule, vocabulary: &Vocabulary) -> Option<Vec<Claim>> {
    let Rule { hypothesis, conclusion, couples, .. } = rule;
    if spells_regime(hypothesis) || !is_open(hypothesis) || !is_open(conclusion) {
        return None;
    }
    let source =
        |node: u32| couples.iter().find(|couple| couple[1] == node).map(|couple| couple[0]);
    let sources: Vec<u32> =
        (0..conclusion.concepts.len() as u32).map(source).collect::<Option<_>>()?;
    let typings = conclusion.concepts.iter().zip(&sources);
    let typings = typings
        .flat_map(|(concept, &source)| concept.types.iter().map(move |&class| (source, class)));
    match (lone_node(hypothesis), &*hypothesis.relations) {
        (Some(&[below]), _)
            if conclusion.relations.is_empty() && !vocabulary.universal.contains(&below) =>
        {
            Some(typings.map(|(_, above)| Claim::SubType([below, above])).collect())
        }
        (None, [link])
            if link.args.iter().copied().eq(0..hypothesis.concepts.len() as u32)
                && hypothesis.concepts.iter().all(|concept| concept.types.is_empty()) =>
        {
            let signatures = typings
                .map(|(place, class)| Some(Claim::Signature(place as usize, [link.kind, class])));
            let orders = conclusion.relations.iter().map(|above| {
                let args = above.args.iter().map(|&node| sources[node as usize]);
                args.eq(link.args.iter().copied())
                    .then_some(Claim::SubRelation([link.kind, above.kind]))
            });
            signatures.chain(orders).collect()
        }
        _ => None,
    }
}
