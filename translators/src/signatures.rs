//! Domains and ranges as covariant signatures with one type in each place.

use hashbrown::HashMap;
use rdfhom_engine::bg::{Conjunction, Graph, Vocabulary, strata};

use crate::conventions::IMPLIED;

/// What a file puts between the ids in a signature.
const SEPARATORS: [char; 5] = [' ', '\t', '\n', '\r', ';'];

/// Sets one place of every signature from the classes `stated` for each relation type.
/// Returns the pairs of relation type and class that the signatures do not say.
///
/// A type takes the most specific candidate that lies below the signatures of all its parents. If
/// there is none, all parents but one are widened to the top, with their ancestors, and all is redone.
pub(crate) fn choose(
    vocabulary: &mut Vocabulary,
    place: usize,
    stated: &[Conjunction],
) -> Vec<[u32; 2]> {
    let top = vocabulary.universal[0];
    let parents_first: Vec<u32> = strata(&vocabulary.relation_types).concat();
    let (mut widened, mut chosen) = (vec![false; stated.len()], vec![top; stated.len()]);
    let parents = |kind: u32| &vocabulary.relation_types[kind as usize].parents;
    let is_below = |a: u32, b: u32| vocabulary.specializes(&[a], &[b]);
    let can_be_named =
        |class: &u32| !vocabulary.concept_types[*class as usize].name.contains(SEPARATORS);
    loop {
        let mut to_widen = Vec::new();
        for &kind in &parents_first {
            let inherited: Conjunction =
                parents(kind).iter().map(|&parent| chosen[parent as usize]).collect();
            let own = stated[kind as usize]
                .iter()
                .copied()
                .filter(can_be_named)
                .filter(|_| !widened[kind as usize]);
            let fitting = own
                .chain(inherited.iter().copied())
                .filter(|&class| inherited.iter().all(|&above| is_below(class, above)));
            let best =
                fitting.reduce(|best, class| if is_below(class, best) { class } else { best });
            let first = inherited.iter().copied().find(|&class| class != top).unwrap_or(top);
            chosen[kind as usize] = best.unwrap_or(first);
            if best.is_none() {
                to_widen.extend(
                    parents(kind)
                        .iter()
                        .filter(|&&parent| !is_below(first, chosen[parent as usize])),
                );
            }
        }
        if to_widen.is_empty() {
            break;
        }
        while let Some(kind) = to_widen.pop() {
            if !std::mem::replace(&mut widened[kind as usize], true) {
                to_widen.extend(parents(kind));
            }
        }
    }

    let is_said = |kind: u32, class: u32| {
        class == chosen[kind as usize]
            && class != top
            && parents(kind).iter().all(|&parent| chosen[parent as usize] != class)
    };
    let pairs = stated
        .iter()
        .zip(0..)
        .flat_map(|(classes, kind)| classes.iter().map(move |&class| [kind, class]));
    let unsaid = pairs.filter(|&[kind, class]| !is_said(kind, class)).collect();
    for (kind, class) in vocabulary.relation_types.iter_mut().zip(chosen) {
        if let Some(demanded) = kind.signature.get_mut(place) {
            *demanded = [class][..].into();
        }
    }
    unsaid
}

/// Whether the signature makes a rule for this domain or range idle. If so, a note keeps it.
pub(crate) fn note_if_implied(
    vocabulary: &mut Vocabulary,
    place: usize,
    [kind, class]: [u32; 2],
) -> bool {
    let signature = &vocabulary.relation_types[kind as usize].signature;
    let is_implied = vocabulary.specializes(&signature[place], &[class]);
    let name = &vocabulary.concept_types[class as usize].name;
    if is_implied && signature.len() == 2 && !name.contains(SEPARATORS) {
        let notes = &mut vocabulary.relation_types[kind as usize].notes;
        let names =
            notes.get(IMPLIED[place]).map_or(name.clone(), |noted| format!("{noted} {name}"));
        notes.set(IMPLIED[place], names);
    }
    is_implied
}

/// Gives each node the types that its relations demand, after its own, so that the graph is valid.
pub(crate) fn fit(graph: &mut Graph, vocabulary: &Vocabulary) {
    let mut implied: HashMap<[u32; 2], bool> = HashMap::new();
    for relation in &graph.relations {
        let signature = &vocabulary.relation_types[relation.kind as usize].signature;
        for (&node, place) in relation.args.iter().zip(signature) {
            for &demanded in place.iter().filter(|kind| !vocabulary.universal.contains(kind)) {
                let types = &mut graph.concepts[node as usize].types;
                let implies = |&own: &u32| {
                    *implied
                        .entry([own, demanded])
                        .or_insert_with(|| vocabulary.specializes(&[own], &[demanded]))
                };
                if !types.iter().any(implies) {
                    types.push(demanded);
                }
            }
        }
    }
}
