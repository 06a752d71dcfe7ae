//! Domains and ranges as covariant signatures with one type in each place.

use rdfhom_engine::bg::{Conjunction, Vocabulary, strata};

use crate::builder::TOP;

/// Sets one place of every binary signature from the classes `stated` for each relation type.
/// Returns the pairs of relation type and class that the signatures do not say.
///
/// A type takes the most specific candidate that lies below the signatures of all its parents. If
/// there is none, all parents but one are widened to the top, with their ancestors, and all is redone.
pub(super) fn choose(
    vocabulary: &mut Vocabulary,
    place: usize,
    stated: &[Conjunction],
) -> Vec<[u32; 2]> {
    let parents_first: Vec<u32> = strata(&vocabulary.relation_types).concat();
    let (mut widened, mut chosen) = (vec![false; stated.len()], vec![TOP; stated.len()]);
    let parents = |kind: u32| &vocabulary.relation_types[kind as usize].parents;
    let is_below = |a: u32, b: u32| vocabulary.specializes(&[a], &[b]);
    // A signature is a list of ids with spaces between them.
    let can_be_named = |class: &u32| {
        !vocabulary.concept_types[*class as usize].name.contains([' ', '\t', '\n', '\r', ';'])
    };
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
            let first = inherited.iter().copied().find(|&class| class != TOP).unwrap_or(TOP);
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
            && class != TOP
            && parents(kind).iter().all(|&parent| chosen[parent as usize] != class)
    };
    let pairs = stated
        .iter()
        .zip(0..)
        .flat_map(|(classes, kind)| classes.iter().map(move |&class| [kind, class]));
    let unsaid = pairs.filter(|&[kind, class]| !is_said(kind, class)).collect();
    vocabulary
        .relation_types
        .iter_mut()
        .zip(chosen)
        .for_each(|(kind, class)| kind.signature[place][0] = class);
    unsaid
}
