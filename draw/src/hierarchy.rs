//! The order on concept types, and the one on relation types.

use std::collections::{BTreeSet, HashMap, HashSet};

use crate::concepts::{Lexicon, Sheet};
use crate::scene::{Edge, Line, Node, Panel, Shape};

/// The types of one sort in all the vocabularies. With no order on them there is nothing to show.
pub(crate) fn hierarchy<'a>(lexicons: &'a [Lexicon], shape: Shape) -> Option<Sheet<'a>> {
    let of_concepts = shape == Shape::ConceptType;
    let title = if of_concepts { "Concept types" } else { "Relation types" };
    let mut panel = Panel { is_hierarchy: true, ..Panel::new(title) };
    let (mut mentions, mut places, mut order) = (Vec::new(), HashMap::new(), BTreeSet::new());
    let mut is_informative = false;
    for lexicon in lexicons {
        let vocabulary = &lexicon.base.vocabulary;
        let (types, names) = match of_concepts {
            true => (&vocabulary.concept_types, &lexicon.concept_types),
            false => (&vocabulary.relation_types, &lexicon.relation_types),
        };
        let mut own = Vec::new();
        for (kind, name) in types.iter().zip(names) {
            own.push(*places.entry((&name.term, kind.signature.len())).or_insert_with(|| {
                let mut node = Node::new(shape, name.label.clone(), name.term.clone());
                if kind.signature.iter().any(|types| !types.is_empty()) {
                    let label = |&kind: &u32| &*lexicon.concept_types[kind as usize].label;
                    let places = kind.signature.iter().map(|types| match &types[..] {
                        [] => "⊤".into(),
                        types => types.iter().map(label).collect::<Vec<_>>().join(" & "),
                    });
                    node.details.push(format!("({})", places.collect::<Vec<_>>().join(", ")));
                    is_informative = true;
                }
                mentions.push(vec![&*name.term]);
                panel.add(node)
            }));
        }
        for (kind, &child) in types.iter().zip(&own) {
            order.extend(kind.parents.iter().map(|&parent| [own[parent as usize], child]));
        }
    }
    panel.edges.extend(order.into_iter().map(|ends| Edge::new(ends, Line::Subtype, "")));
    (is_informative || !panel.edges.is_empty()).then_some(Sheet { panel, mentions })
}

/// The types among `terms`, each followed by those of its supertypes that have not yet come.
pub(crate) fn with_supertypes(sheet: &Sheet, terms: &HashSet<&str>) -> Vec<usize> {
    let mut parents = vec![Vec::new(); sheet.panel.nodes.len()];
    sheet.panel.edges.iter().for_each(|edge| parents[edge.ends[1]].push(edge.ends[0]));
    let mut stack: Vec<usize> =
        (0..parents.len()).rev().filter(|&kind| terms.contains(sheet.mentions[kind][0])).collect();
    let (mut seen, mut found) = (HashSet::new(), Vec::new());
    while let Some(kind) = stack.pop() {
        if seen.insert(kind) {
            found.push(kind);
            stack.extend(&parents[kind]);
        }
    }
    found
}

/// Adds to `terms` the subtypes of the types among them.
pub(crate) fn add_subtypes(sheet: &Sheet, terms: &mut BTreeSet<String>) {
    let mut children = vec![Vec::new(); sheet.panel.nodes.len()];
    sheet.panel.edges.iter().for_each(|edge| children[edge.ends[0]].push(edge.ends[1]));
    let mut stack: Vec<usize> =
        (0..children.len()).filter(|&kind| terms.contains(sheet.mentions[kind][0])).collect();
    while let Some(kind) = stack.pop() {
        terms.insert(sheet.mentions[kind][0].into());
        stack.append(&mut children[kind]);
    }
}
