//! What a knowledge base needs on its way from DLGP, and on its way there.

mod vocabulary;

use hashbrown::HashMap;
use rdfhom_engine::bg::{Graph, KnowledgeBase};
use rdfhom_rdf::Prefixes;

pub use self::vocabulary::find_vocabulary;
use crate::conventions::{
    IMPLICIT, OWN, REGIME_SET, RESOURCE, TOP_RELATION, mark_version, spells_regime,
};
use crate::{Names, Remark, Translation, set_prefixes};

/// Completes what was read from DLGP, which declares no class and no property.
pub fn adopt(knowledge: &mut KnowledgeBase, prefixes: &[(String, String)]) {
    let vocabulary = &mut knowledge.vocabulary;
    vocabulary
        .concept_types
        .iter_mut()
        .chain(&mut vocabulary.relation_types)
        .for_each(|kind| kind.notes.set(IMPLICIT, "true"));
    for graph in knowledge.graphs_mut().filter(|graph| graph.name.starts_with(REGIME_SET)) {
        graph.notes.set("set", REGIME_SET);
    }
    let mut declared = Prefixes::default();
    prefixes.iter().for_each(|(name, namespace)| declared.insert(name, namespace));
    set_prefixes(knowledge, &declared);
    mark_version(knowledge);
}

/// Leaves what DLGP can hold, and names the rest in `remarks`.
pub fn prepare(knowledge: &mut KnowledgeBase, remarks: &mut Vec<Remark>) {
    remarks.extend(
        knowledge.positive_constraints.drain(..).map(|rule| {
            Remark::LeftOut(format!("the positive constraint {}", rule.hypothesis.name))
        }),
    );
    let (is_translated, vocabulary) =
        (Translation::of(knowledge).is_some(), &mut knowledge.vocabulary);
    if vocabulary
        .concept_types
        .iter()
        .chain(&vocabulary.relation_types)
        .any(|kind| kind.notes.get(IMPLICIT).is_none())
    {
        remarks.push(Remark::LeftOut(
            "the declarations, labels, comments and layout of the types".into(),
        ));
    }
    let top_relation = vocabulary
        .relation_types
        .iter()
        .position(|kind| kind.name == TOP_RELATION)
        .filter(|_| is_translated);
    vocabulary
        .relation_types
        .iter_mut()
        .for_each(|kind| kind.parents.retain(|parent| Some(*parent as usize) != top_relation));

    // A translation's graphs share their blank nodes, and the types of its literals go without saying.
    let mut joined = Graph::new("facts");
    let mut blanks = HashMap::new();
    for graph in knowledge.facts.extract_if(.., |graph| Translation::of_graph(graph).is_some()) {
        let first = joined.concepts.len() as u32;
        for (mut concept, node) in graph.concepts.into_iter().zip(first..) {
            match concept.marker.map(|marker| &knowledge.vocabulary.individuals[marker as usize]) {
                None => joined
                    .coreferences
                    .push([*blanks.entry(concept.id.clone()).or_insert(node), node]),
                Some(individual) if individual.name.starts_with('"') => concept.types.clear(),
                Some(_) => concept.types.retain(|kind| {
                    !knowledge.vocabulary.concept_types[*kind as usize].name.starts_with(OWN)
                }),
            }
            joined.concepts.push(concept);
        }
        joined
            .coreferences
            .extend(graph.coreferences.iter().map(|pair| pair.map(|node| node + first)));
        graph.relations.iter().for_each(|relation| {
            joined.add_relation(
                relation.kind,
                &relation.args.iter().map(|node| node + first).collect::<Vec<_>>(),
            )
        });
    }
    knowledge.facts.insert(0, joined);
    for graph in knowledge
        .graphs_mut()
        .filter(|graph| spells_regime(graph) && !graph.name.starts_with(REGIME_SET))
    {
        graph.name = format!("{REGIME_SET} {}", graph.name);
    }
}

impl Names {
    /// The DLGP term for a name: plain where it can be, else prefixed, else in full.
    pub fn dlgp_term(&self, name: &str, prefixes: &Prefixes) -> String {
        let term = self.term(name);
        if term.starts_with('"') {
            return if term.ends_with('"') { term } else { prefixes.shorten(&term).into_owned() };
        }
        let plain = self.name(&term);
        let is_word = plain.starts_with(|c: char| c.is_ascii_alphabetic())
            && plain.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_');
        match is_word
            && plain.starts_with(char::is_lowercase)
            && !["true", "false"].contains(&&*plain)
        {
            true => plain,
            false if is_word && self.resolves_words() => format!("<{plain}>"),
            false if name == RESOURCE => term,
            false => prefixes.shorten(&term).into_owned(),
        }
    }
}
