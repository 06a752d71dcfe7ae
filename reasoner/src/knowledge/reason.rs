//! Entailment and consistency, by projection or in RDF.

use std::collections::BTreeSet;
use std::mem::discriminant;

use rdfhom_engine::bg::{self, KnowledgeBase, Misfit};
use rdfhom_rdf::{Datatypes, Graph, Regime};
use rdfhom_translators::back::{self, Purpose};
use rdfhom_translators::conventions::AXIOM;
use rdfhom_translators::conventions::{OWN, TOP_RELATION, spells_regime};
use rdfhom_translators::{Remark, Translation};

use super::{Knowledge, by_projection};
use crate::model::endless_rule;
use crate::{Clash, ClashKind, Consistency, Entailment, Reasoner, rewrite};

impl Knowledge {
    /// Whether this entails `conclusion`, whose own vocabulary and rules are never assumed.
    ///
    /// One that was made from RDF claims all that the RDF did. Any other claims its facts, or if it
    /// has none, its vocabulary and its rules.
    pub fn entails(
        mut self,
        mut conclusion: Knowledge,
        reasoner: &Reasoner,
        remarks: &mut Vec<Remark>,
    ) -> Entailment {
        for base in conclusion.documents.iter_mut().map(|document| &mut document.base) {
            base.facts.retain(|graph| !spells_regime(graph));
            if base.facts.is_empty() {
                base.facts.extend(base.queries.drain(..).map(|query| query.graph));
            }
            self.lend_universal_types(base);
        }
        let is_projected = by_projection(&[&self, &conclusion]);
        if conclusion.is_conceptual()
            && conclusion
                .bases()
                .all(|base| base.facts.is_empty() && !base.conditional_rules.is_empty())
        {
            let reason = "a conclusion cannot be a rule with negation or inequality";
            return Entailment::Unknown(rdfhom_engine::Unknown::InvalidRules(reason.into()));
        }
        if conclusion.has_only_ontology() {
            return self.entails_ontology(&conclusion, reasoner, remarks);
        }
        let has_schema = conclusion.bases().any(back::has_schema);
        if is_projected && !has_schema {
            remarks
                .extend(conclusion.bases().any(says_more_than_facts).then_some(Remark::FactsAlone));
            let verdict =
                self.project(&conclusion, reasoner, remarks).unwrap_or_else(Entailment::Unknown);
            if !reasoner.explains()
                || matches!(verdict, Entailment::NotEntailed(_) | Entailment::Unknown(_))
            {
                return verdict;
            }
            // Proofs speak of triples, so they are made in RDF. The verdict stays that of projection.
            let reasoner = Self::for_proofs(&[&self, &conclusion], reasoner);
            let conclusion = conclusion.merge_in_rdf(|_| Purpose::Question, &mut Vec::new());
            let explained = reasoner.entails(self.into_premise(reasoner.regime()), conclusion);
            return if discriminant(&explained) == discriminant(&verdict) {
                explained
            } else {
                remarks.push(Remark::NoProof);
                verdict
            };
        }
        // Projection gives the vocabulary its meaning under any regime, and so must this.
        let mut reasoner = if conclusion.is_conceptual() {
            self.reasoner_in_rdf(reasoner)
        } else {
            reasoner.clone()
        };
        if is_projected && !matches!(reasoner.regime(), Regime::Rdfs | Regime::OwlRl) {
            let regime =
                if reasoner.regime() == Regime::RhoDf { Regime::RhoDf } else { Regime::Rdfs };
            reasoner = reasoner.with_regime(regime).with_datatypes(Datatypes::ALL);
        }
        let reasoner = &reasoner;
        // What came from RDF goes back whole, so its schema is compared too.
        let purpose = |base: &KnowledgeBase| {
            if Translation::of(base).is_some() {
                Purpose::Conversion { owl: false }
            } else {
                Purpose::Question
            }
        };
        let skips = conclusion
            .bases()
            .any(|base| purpose(base) == Purpose::Question && says_more_than_facts(base));
        let conclusion =
            conclusion.merge_in_rdf(|document| purpose(&document.base), &mut Vec::new());
        remarks.extend((skips || conclusion.rules().is_some()).then_some(Remark::FactsAlone));
        let premise = self.premise(reasoner, remarks);
        rewrite::entails(reasoner, premise, &conclusion, remarks)
            .unwrap_or_else(Entailment::Unknown)
    }

    /// Whether this has a model, meets its constraints, and respects its signatures.
    pub fn check(mut self, reasoner: &Reasoner, remarks: &mut Vec<Remark>) -> Consistency {
        let mut clashes: Vec<Clash> = self
            .bases()
            .flat_map(|base| base.misfits().into_iter().map(|misfit| describe(base, &misfit)))
            .collect();
        let verdict = if by_projection(&[&self]) {
            let mut verdict =
                self.check_by_projection(reasoner, remarks).unwrap_or_else(Consistency::Unknown);
            if let (Consistency::Inconsistent(clashes), true) = (&mut verdict, reasoner.explains())
            {
                self.prove(clashes, reasoner, remarks);
            }
            verdict
        } else {
            let reasoner = self.reasoner_in_rdf(reasoner);
            let premise = self.premise(&reasoner, remarks);
            rewrite::check(&reasoner, premise, remarks).unwrap_or_else(Consistency::Unknown)
        };
        match verdict {
            Consistency::Inconsistent(more) => clashes.extend(more),
            _ if clashes.is_empty() => return verdict,
            _ => {}
        }
        Consistency::Inconsistent(clashes)
    }

    /// What `reasoner` does not use of the OWL axioms in the RDF, and which of their lists are broken.
    pub fn owl_remarks(&self, reasoner: &Reasoner) -> Vec<Remark> {
        self.rdf.iter().flat_map(|graph| crate::owl::remarks(reasoner, graph)).collect()
    }

    /// As [`Knowledge::into_premise`], with a remark on whether its rules are sure to stop.
    pub(crate) fn premise(self, reasoner: &Reasoner, remarks: &mut Vec<Remark>) -> Graph {
        remarks.extend(self.bases().flat_map(rdfhom_translators::arity::overloaded));
        // Axioms that came with their rules are not ignored.
        let has_owl_rules = self.rdf.is_none()
            && self
                .bases()
                .flat_map(|base| &base.rules)
                .any(|rule| rule.notes.get(AXIOM).is_some());
        let mut graph = self.into_premise(reasoner.regime());
        let owl = crate::owl::remarks(reasoner, &graph).into_iter();
        remarks.extend(owl.filter(|it| !(has_owl_rules && matches!(it, Remark::OwlIgnored(..)))));
        if let Some(endless) = endless_rule(reasoner, &mut graph) {
            remarks.push(endless.map_or(Remark::Terminates, Remark::MayNotTerminate));
        }
        graph
    }

    /// Gives the `clashes` that projection found the proofs that RDF has for their triples.
    fn prove(self, clashes: &mut [Clash], reasoner: &Reasoner, remarks: &mut Vec<Remark>) {
        let reasoner = Self::for_proofs(&[&self], reasoner);
        let Consistency::Inconsistent(mut proved) =
            reasoner.check(self.into_premise(reasoner.regime()))
        else {
            return remarks.push(Remark::NoProof);
        };
        let sorted = |clash: &Clash| {
            BTreeSet::from_iter(
                clash.triples.iter().map(|triple| triple.each_ref().map(ToString::to_string)),
            )
        };
        for clash in clashes.iter_mut() {
            let same = proved.iter().position(|other| sorted(other) == sorted(clash));
            let alike =
                same.or_else(|| proved.iter().position(|other| other.subject == clash.subject));
            if let Some(other) = alike.map(|at| proved.remove(at)) {
                (clash.triples, clash.proof) = (other.triples, other.proof);
            }
        }
        remarks
            .extend(clashes.iter().any(|clash| clash.proof.is_none()).then_some(Remark::NoProof));
    }
}

fn says_more_than_facts(base: &KnowledgeBase) -> bool {
    let vocabulary = &base.vocabulary;
    let informative = |kind: &u32| {
        !vocabulary.universal.contains(kind)
            && !vocabulary.concept_types[*kind as usize].name.starts_with(OWN)
    };
    let mut conjunctions = (vocabulary.concept_types.iter().map(|kind| &kind.parents))
        .chain(vocabulary.relation_types.iter().flat_map(|kind| &kind.signature))
        .chain(vocabulary.individuals.iter().map(|individual| &individual.types))
        .chain(&vocabulary.forbidden);
    let mut parents = vocabulary.relation_types.iter().flat_map(|kind| &kind.parents);
    let rules = base.rules.iter().chain(&base.positive_constraints).map(|rule| &rule.hypothesis);
    let has_own_vocabulary = !base.vocabulary.is_borrowed;
    !base.queries.is_empty()
        || !base.conditional_rules.is_empty()
        || has_own_vocabulary
            && (conjunctions.any(|types| types.iter().any(informative))
                || parents
                    .any(|&parent| vocabulary.relation_types[parent as usize].name != TOP_RELATION))
        || rules.chain(&base.negative_constraints).any(|graph| !spells_regime(graph))
}

fn describe(base: &KnowledgeBase, Misfit { owner, graph, relation, place }: &Misfit) -> Clash {
    let names = |types: &[u32]| {
        types
            .iter()
            .map(|&kind| &*base.vocabulary.concept_types[kind as usize].name)
            .collect::<Vec<_>>()
            .join(" and ")
    };
    let bg::Type { name, signature, .. } = &base.vocabulary.relation_types[relation.kind as usize];
    let concept = &graph.concepts[relation.args[*place] as usize];
    let (own, demanded) = (names(&concept.types), names(&signature[*place]));
    let subject = format!(
        "in {owner}, argument {} of {name} must be {demanded}, but {} is {own}",
        place + 1,
        concept.id
    );
    Clash::new(ClashKind::BrokenSignature, Some(subject), Vec::new())
}
