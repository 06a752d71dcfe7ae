//! Entailment and consistency in RDF, by whichever strategy is sure to end.

use oxrdf::Term;
use rdfhom_engine::rewriting::Plan;
use rdfhom_engine::rules::Rule;
use rdfhom_engine::{Arg, Pattern, Table, Unknown};
use rdfhom_rdf::rules::TRIPLES;
use rdfhom_rdf::{Dictionary, Graph, Prefixes};
use rdfhom_translators::Remark;

use super::theory::RdfTheory;
use super::{announce, components, for_witness, is_complete, rewrites, suffices, unlimited};
use crate::entail::{self, Question};
use crate::{Consistency, Entailment, Match, Mismatch, Reasoner};

/// Followed by a number, what holds of itself if that component of a conclusion has a match.
const COMPONENT: &str = "urn:rdfhom:component:";

pub(crate) fn check(
    reasoner: &Reasoner,
    mut graph: Graph,
    remarks: &mut Vec<Remark>,
) -> Result<Consistency, Unknown> {
    if RdfTheory::is_needed(reasoner, &mut graph)
        && let Some((theory, plan)) = RdfTheory::plan(reasoner, &mut graph, &[], remarks)?
    {
        announce(&plan, remarks);
        theory.follow(&plan, &mut graph, Vec::new());
        return match entail::check(&unlimited(reasoner), graph)? {
            Consistency::Consistent if plan.constraints.iter().any(|it| !it.is_complete) => {
                Err(Unknown::EndlessRewriting)
            }
            verdict => Ok(verdict),
        };
    }
    entail::check(reasoner, graph)
}

pub(crate) fn entails(
    reasoner: &Reasoner,
    mut premise: Graph,
    conclusion: &Graph,
    remarks: &mut Vec<Remark>,
) -> Result<Entailment, Unknown> {
    if !RdfTheory::is_needed(reasoner, &mut premise) {
        return entail::entails(reasoner, premise, conclusion);
    }
    let question = Question::new(conclusion, &mut premise.terms);
    let (atoms, questions) = components(&question.pattern(|node| node));
    let planned = RdfTheory::plan(reasoner, &mut premise, &questions, remarks)?;
    let Some((theory, plan)) = planned.filter(|(_, plan)| suffices(plan, reasoner)) else {
        return entail::entails(reasoner, premise, conclusion);
    };
    announce(&plan, remarks);
    if !rewrites(&plan) {
        theory.follow(&plan, &mut premise, Vec::new());
        return entail::entails(&unlimited(reasoner), premise, conclusion);
    }

    let mut reduced = premise.clone();
    let (rules, markers) = markers(&plan, &mut reduced.terms);
    theory.follow(&plan, &mut reduced, rules);
    match entail::entails(&unlimited(reasoner), reduced, &markers)? {
        Entailment::Entailed(_) if question.variables.is_empty() && !reasoner.explains => {
            Ok(Entailment::Entailed(Match::new(Vec::new())))
        }
        // Only the chase has nodes and steps to show.
        Entailment::Entailed(_) => {
            Ok(match entail::entails(&for_witness(reasoner, &plan), premise, conclusion) {
                Ok(shown @ Entailment::Entailed(_)) => shown,
                _ => {
                    remarks.push(Remark::NoWitness);
                    Entailment::Entailed(Match::new(Vec::new()))
                }
            })
        }
        Entailment::NotEntailed(mismatch) => {
            let number = |term: &Term| match term {
                Term::NamedNode(iri) => iri.as_str().strip_prefix(COMPONENT)?.parse::<usize>().ok(),
                _ => None,
            };
            let unmatched = mismatch.components.iter().filter_map(|triples| number(&triples[0][0]));
            let refuted = unmatched.filter(|&number| is_complete(&plan, &plan.questions[number]));
            match Vec::from_iter(refuted.map(|number| question.triples(&atoms[number]))) {
                none if none.is_empty() => Err(Unknown::EndlessRewriting),
                components => Ok(Entailment::NotEntailed(Mismatch::new(components))),
            }
        }
        other => Ok(other),
    }
}

/// A triple for each question, and the rules that give it wherever the rewriting matches.
fn markers(plan: &Plan, terms: &mut Dictionary) -> (Vec<Rule>, Graph) {
    let mut rules = Vec::new();
    let mut own = Dictionary::default();
    let mut triples = Vec::new();
    for (number, rewriting) in plan.questions.iter().enumerate() {
        let iri = format!("{COMPONENT}{number}");
        triples.push([own.intern_iri(&iri); 3]);
        let mut head = Pattern::new();
        head.push(TRIPLES, [Arg::Node(terms.intern_iri(&iri)); 3]);
        for query in &rewriting.queries {
            rules.push(Rule { body: query.pattern.clone(), head: head.clone(), ..Rule::default() });
        }
    }
    (rules, Graph::from_parts(own, Table::from_rows(triples), Prefixes::default()))
}
