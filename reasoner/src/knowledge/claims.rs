//! Whether orders, signatures and rules follow from a premise.
//!
//! A rule follows if its conclusion does, once its hypothesis is stated of individuals that are new.

use rdfhom_engine::bg::{Graph, Individual, KnowledgeBase, Rule, Type, Vocabulary};
use rdfhom_translators::conventions::spells_regime;
use rdfhom_translators::{Remark, Translation};

use super::Knowledge;
use crate::{Entailment, Mismatch, Reasoner};

/// What the new individuals are called, before their number.
const ANYTHING: &str = "urn:x-rdfhom:anything:";

/// A rule, or with no conclusion a negative constraint. The name says what it was.
struct Claim {
    name: String,
    rule: Rule,
    is_constraint: bool,
}

impl Knowledge {
    /// Whether it is conceptual graphs from elsewhere that make claims, though they have no facts.
    pub(super) fn has_only_ontology(&self) -> bool {
        let is_empty = |graph: &Graph| graph.concepts.is_empty();
        self.is_conceptual()
            && self
                .bases()
                .all(|base| Translation::of(base).is_none() && base.facts.iter().all(is_empty))
            && self.bases().any(|base| !claims(base).is_empty())
    }

    pub(super) fn entails_ontology(
        self,
        conclusion: &Self,
        reasoner: &Reasoner,
        remarks: &mut Vec<Remark>,
    ) -> Entailment {
        let with = |mut knowledge: Self, base| {
            knowledge.add(base, false);
            knowledge
        };
        let question = |base| with(Self::new(None, self.names.clone()), base);
        let verdict = self.clone().entails(question(KnowledgeBase::default()), reasoner, remarks);
        if !verdict.is_entailed() {
            return verdict;
        }
        let reasoner = reasoner.clone().with_inconsistency_ignored(false).with_explanations(false);
        let mut unknown = None;
        for base in conclusion.bases() {
            for Claim { name, rule, is_constraint } in claims(base) {
                let [hypothesis, conclusion] = freeze(rule, base);
                match with(self.clone(), hypothesis).entails(
                    question(conclusion),
                    &reasoner,
                    &mut Vec::new(),
                ) {
                    Entailment::Inconsistent(_) => {}
                    Entailment::Entailed(_) if !is_constraint => {}
                    Entailment::Unknown(reason) => unknown = Some(reason),
                    failure => {
                        remarks.push(Remark::Unentailed(name));
                        return match failure {
                            Entailment::NotEntailed(_) => failure,
                            _ => Entailment::NotEntailed(Mismatch::new(Vec::new())),
                        };
                    }
                }
            }
        }
        unknown.map_or(verdict, Entailment::Unknown)
    }
}

/// The hypothesis and the conclusion as facts, each over the names of `base` that it uses.
fn freeze(rule: Rule, base: &KnowledgeBase) -> [KnowledgeBase; 2] {
    let Rule { mut hypothesis, mut conclusion, couples, .. } = rule;
    let bare = |kind: &Type| Type {
        signature: vec![Default::default(); kind.signature.len()],
        ..Type::new(&kind.name)
    };
    let named = |name| Individual { name, ..Individual::default() };
    let own = &base.vocabulary;
    let mut vocabulary = Vocabulary {
        concept_types: own.concept_types.iter().map(bare).collect(),
        relation_types: own.relation_types.iter().map(bare).collect(),
        individuals: own.individuals.iter().map(|one| named(one.name.clone())).collect(),
        universal: own.universal.clone(),
        ..Vocabulary::default()
    };
    for (concept, number) in hypothesis.concepts.iter_mut().zip(1..) {
        concept.marker.get_or_insert_with(|| {
            vocabulary.individuals.push(named(format!("{ANYTHING}{number}")));
            vocabulary.individuals.len() as u32 - 1
        });
    }
    for [from, to] in couples {
        let marker = hypothesis.concepts[from as usize].marker;
        let twin =
            conclusion.add_concept(format!("_:twin{}", conclusion.concepts.len()), &[], marker);
        conclusion.coreferences.push([to, twin]);
    }
    [hypothesis, conclusion].map(|graph| KnowledgeBase {
        vocabulary: vocabulary.clone(),
        facts: vec![Graph { notes: Default::default(), ..graph }],
        notes: base.notes.clone(),
        ..KnowledgeBase::default()
    })
}

fn claims(base: &KnowledgeBase) -> Vec<Claim> {
    let mut claims = Vec::new();
    if !base.vocabulary.is_borrowed {
        claims = vocabulary_claims(&base.vocabulary);
    }
    for rule in base.rules.iter().chain(&base.positive_constraints) {
        let name = format!("rule {}", rule.hypothesis.name);
        claims.push(Claim { name, rule: rule.clone(), is_constraint: false });
    }
    for graph in &base.negative_constraints {
        let rule = Rule { hypothesis: graph.clone(), ..Rule::default() };
        claims.push(Claim {
            name: format!("constraint {}", graph.name),
            rule,
            is_constraint: true,
        });
    }
    claims.retain(|claim| !spells_regime(&claim.rule.hypothesis));
    claims
}

fn vocabulary_claims(vocabulary: &Vocabulary) -> Vec<Claim> {
    let node = |types: &[u32], marker| {
        let mut graph = Graph::default();
        graph.add_concept("x", types, marker);
        graph
    };
    let atom = |kind: u32| {
        let arity = vocabulary.relation_types[kind as usize].signature.len();
        let mut graph = Graph::default();
        let args =
            Vec::from_iter((0..arity).map(|at| graph.add_concept(format!("x{at}"), &[], None)));
        graph.add_relation(kind, &args);
        graph
    };
    let mut claims = Vec::new();
    let mut claim = |name, hypothesis, conclusion: Graph, couples| {
        let is_constraint = conclusion.concepts.is_empty();
        claims.push(Claim {
            name,
            rule: Rule { hypothesis, conclusion, couples, ..Rule::default() },
            is_constraint,
        });
    };
    let name = |class: u32| &*vocabulary.concept_types[class as usize].name;
    let is_informative = |class: &u32| !vocabulary.universal.contains(class);
    for (kind, below) in vocabulary.concept_types.iter().zip(0..) {
        for above in kind.parents.iter().copied().filter(is_informative) {
            let what = format!("order of {} below {}", kind.name, name(above));
            claim(what, node(&[below], None), node(&[above], None), vec![[0, 0]]);
        }
    }
    for (kind, below) in vocabulary.relation_types.iter().zip(0..) {
        for &above in &kind.parents {
            let parent = &vocabulary.relation_types[above as usize].name;
            let couples = (0..kind.signature.len() as u32).map(|place| [place; 2]).collect();
            if parent != rdfhom_translators::conventions::TOP_RELATION {
                claim(
                    format!("order of {} below {parent}", kind.name),
                    atom(below),
                    atom(above),
                    couples,
                );
            }
        }
        for (demanded, place) in kind.signature.iter().zip(0..) {
            if demanded.iter().any(is_informative) {
                claim(
                    format!("signature of {}", kind.name),
                    atom(below),
                    node(demanded, None),
                    vec![[place, 0]],
                );
            }
        }
    }
    for (individual, marker) in vocabulary.individuals.iter().zip(0..) {
        if individual.types.iter().any(is_informative) {
            let typed = node(&individual.types, Some(marker));
            claim(format!("type of {}", individual.name), Graph::default(), typed, Vec::new());
        }
    }
    for types in &vocabulary.forbidden {
        let names = Vec::from_iter(types.iter().map(|&class| name(class)));
        claim(
            format!("ban on {}", names.join(" and ")),
            node(types, None),
            Graph::default(),
            Vec::new(),
        );
    }
    claims
}
