//! Moving knowledge from one vocabulary to another.

use hashbrown::HashMap;

use super::{Conjunction, KnowledgeBase, Type};

/// New positions for the three sorts of names, by old position.
#[derive(Clone, Debug, Default)]
pub struct Renumbering {
    /// For concept types.
    pub concept_types: Vec<u32>,
    /// For relation types.
    pub relation_types: Vec<u32>,
    /// For individuals.
    pub individuals: Vec<u32>,
}

fn renumber(positions: &mut [u32], new: &[u32]) {
    positions.iter_mut().for_each(|position| *position = new[*position as usize]);
}

fn unite(types: &mut Conjunction, more: &[u32]) {
    let new: Conjunction = more.iter().copied().filter(|kind| !types.contains(kind)).collect();
    types.extend(new);
}

impl KnowledgeBase {
    /// Changes every reference to a type or an individual. The declarations stay where they are.
    pub fn renumber(&mut self, new: &Renumbering) {
        for graph in self.graphs_mut() {
            for concept in &mut graph.concepts {
                renumber(&mut concept.types, &new.concept_types);
                renumber(concept.marker.as_mut_slice(), &new.individuals);
            }
            graph
                .relations
                .iter_mut()
                .for_each(|relation| relation.kind = new.relation_types[relation.kind as usize]);
        }
        let vocabulary = &mut self.vocabulary;
        vocabulary
            .relation_types
            .iter_mut()
            .for_each(|kind| renumber(&mut kind.parents, &new.relation_types));
        (vocabulary.concept_types.iter_mut().map(|kind| &mut kind.parents))
            .chain(vocabulary.relation_types.iter_mut().flat_map(|kind| &mut kind.signature))
            .chain(vocabulary.individuals.iter_mut().map(|individual| &mut individual.types))
            .chain(&mut vocabulary.forbidden)
            .chain([&mut vocabulary.universal])
            .for_each(|types| renumber(types, &new.concept_types));
    }

    /// Adds all of `other`. Types and individuals are the same where `key` says so of their names.
    pub fn absorb<K: Eq + std::hash::Hash>(&mut self, mut other: Self, key: impl Fn(&str) -> K) {
        let (ours, theirs) = (&self.vocabulary, &other.vocabulary);
        let types = |ours: &[Type], theirs: &[Type]| {
            positions(ours, theirs, |kind| (key(&kind.name), kind.signature.len()))
        };
        let new = Renumbering {
            concept_types: types(&ours.concept_types, &theirs.concept_types),
            relation_types: types(&ours.relation_types, &theirs.relation_types),
            individuals: positions(&ours.individuals, &theirs.individuals, |individual| {
                key(&individual.name)
            }),
        };
        other.renumber(&new);

        let (ours, theirs) = (&mut self.vocabulary, other.vocabulary);
        let unite_types = |known: &mut Type, kind: Type| {
            unite(&mut known.parents, &kind.parents);
            known
                .signature
                .iter_mut()
                .zip(&kind.signature)
                .for_each(|(place, more)| unite(place, more));
        };
        place(&mut ours.concept_types, theirs.concept_types, &new.concept_types, unite_types);
        place(&mut ours.relation_types, theirs.relation_types, &new.relation_types, unite_types);
        place(&mut ours.individuals, theirs.individuals, &new.individuals, |known, more| {
            unite(&mut known.types, &more.types)
        });
        unite(&mut ours.universal, &theirs.universal);
        let forbidden: Vec<_> =
            theirs.forbidden.into_iter().filter(|types| !ours.forbidden.contains(types)).collect();
        ours.forbidden.extend(forbidden);

        self.facts.extend(other.facts);
        self.rules.extend(other.rules);
        self.negative_constraints.extend(other.negative_constraints);
        self.positive_constraints.extend(other.positive_constraints);
        self.conditional_rules.extend(other.conditional_rules);
        self.queries.extend(other.queries);
        self.unique_names |= other.unique_names;
        for (key, value) in other.notes.values() {
            if self.notes.get(key).is_none() {
                self.notes.set(key, value);
            }
        }
        let news = other.notes.parts().iter().filter(|part| !self.notes.parts().contains(part));
        news.cloned()
            .collect::<Vec<_>>()
            .into_iter()
            .for_each(|(kind, part)| self.notes.push(&kind, part));
    }
}

/// Where each of `theirs` stands among `ours`, with the new ones at the end.
fn positions<T, K: Eq + std::hash::Hash>(
    ours: &[T],
    theirs: &[T],
    key: impl Fn(&T) -> K,
) -> Vec<u32> {
    let mut known: HashMap<K, u32> = ours.iter().map(&key).zip(0..).collect();
    let mut next = ours.len() as u32..;
    theirs
        .iter()
        .map(|item| *known.entry(key(item)).or_insert_with(|| next.next().unwrap_or(u32::MAX)))
        .collect()
}

fn place<T>(ours: &mut Vec<T>, theirs: Vec<T>, positions: &[u32], unite: impl Fn(&mut T, T)) {
    for (item, &position) in theirs.into_iter().zip(positions) {
        match ours.get_mut(position as usize) {
            Some(known) => unite(known, item),
            None => ours.push(item),
        }
    }
}
