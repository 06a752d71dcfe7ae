//! Deciding entailment and consistency in a model.

use hashbrown::HashSet;
use rayon::prelude::*;
use rdfhom_engine::{Matching, Node, Problem, Table, UNBOUND, Unknown, narrow};
use rdfhom_rdf::{Graph, Regime};

use super::cases::Cases;
use super::question::Question;
use super::refute::{Refutation, refute};
use crate::model::{Goal, Model};
use crate::{Clash, ClashKind, Consistency, Entailment, Match, Mismatch, Obstacle, Reasoner};

pub(crate) fn check(reasoner: &Reasoner, graph: Graph) -> Result<Consistency, Unknown> {
    let reasoner = reasoner.clone().with_inconsistency_ignored(false);
    let goal = Goal {
        conclusion: Some(&[]),
        patterns: Some(&|_| Some(Vec::new())),
        keeps_history: reasoner.explains,
    };
    check_model(&Model::open(&reasoner, graph, goal)?)
}

/// Whether a settled model that faces a question is consistent.
pub(crate) fn check_model(model: &Model) -> Result<Consistency, Unknown> {
    let mut conflicts = model.conflicts()?;
    if model.finished().is_ok() {
        conflicts.extend(model.unmet_constraints()?);
    }
    if !conflicts.is_empty() {
        return Ok(Consistency::Inconsistent(model.describe(&conflicts)?));
    }
    match clashes(model)? {
        Some(clashes) => Ok(Consistency::Inconsistent(clashes)),
        None => model.finished().map(|()| Consistency::Consistent),
    }
}

pub(crate) fn entails(
    reasoner: &Reasoner,
    mut premise: Graph,
    conclusion: &Graph,
) -> Result<Entailment, Unknown> {
    let question = Question::new(conclusion, &mut premise.terms);
    let goal = Goal {
        conclusion: Some(&question.terms()),
        patterns: Some(&|_| {
            if reasoner.regime == Regime::OwlRl {
                Some(question.all_patterns())
            } else {
                question.patterns()
            }
        }),
        keeps_history: reasoner.explains,
    };
    entails_in(&Model::open(reasoner, premise, goal)?, &question)
}

/// The model made again, with the axioms that `claim` calls for.
pub(crate) fn reopened_for(model: &Model, claim: &Graph) -> Result<Model, Unknown> {
    let mut premise = model.stated_graph(&Table::new(3));
    let names = Question::new(claim, &mut premise.terms).terms();
    let goal = Goal { conclusion: Some(&names), keeps_history: true, ..Goal::default() };
    Model::open(&model.reasoner, premise, goal)
}

/// Answers a question that the settled model faces.
pub(crate) fn entails_in(model: &Model, question: &Question) -> Result<Entailment, Unknown> {
    if let Some(clashes) = clashes(model)? {
        return Ok(Entailment::Inconsistent(clashes));
    }
    let mut matching = ask(model, question)?;
    let pattern = question.pattern(|node| node);
    let mut refutations = Vec::new();
    for atoms in std::mem::take(&mut matching.unmatched) {
        match refute(model, &pattern, &atoms)? {
            Some(refutation) => refutations.push(refutation),
            None => matching.unmatched.push(atoms),
        }
    }
    if matching.unmatched.is_empty() {
        if !matching.undecided.is_empty() {
            return Err(Unknown::Timeout);
        }
        return Ok(Entailment::Entailed(describe(model, question, &matching.images, refutations)?));
    }
    model.finished()?;

    let mut example = None;
    let mut holds = |case: &Model| {
        if case.is_inconsistent()? {
            return Ok(true);
        }
        let matching = ask(case, question)?;
        if matching.unmatched.is_empty() && example.is_none() {
            example = Some(describe(case, question, &matching.images, Vec::new())?);
        }
        Ok(matching.unmatched.is_empty())
    };
    if let (true, Some(example)) = (Cases::always(model, &mut holds)?, example) {
        return Ok(Entailment::Entailed(Match { by_cases: true, ..example }));
    }
    let mut mismatch =
        Mismatch::new(matching.unmatched.iter().map(|atoms| question.triples(atoms)).collect());
    if model.reasoner.explains {
        mismatch.obstacles = obstacles(model, question, &matching.unmatched);
    }
    Ok(Entailment::NotEntailed(mismatch))
}

/// Why a settled model is inconsistent, outright or in every case.
pub(super) fn clashes(model: &Model) -> Result<Option<Vec<Clash>>, Unknown> {
    let conflicts = model.conflicts()?;
    if !conflicts.is_empty() {
        return model.describe(&conflicts).map(Some);
    }
    if model.reasoner.ignore_inconsistency || model.finished().is_err() {
        return Ok(None);
    }
    let mut example = None;
    let mut clashes = |case: &Model| {
        let conflicts = case.conflicts()?;
        if !conflicts.is_empty() && example.is_none() {
            example = case.describe(&conflicts[..1])?.pop();
        }
        Ok(!conflicts.is_empty())
    };
    let always = Cases::always(model, &mut clashes)?;
    Ok(example.filter(|_| always).map(|clash| vec![Clash { kind: ClashKind::EveryCase, ..clash }]))
}

/// Matches the question. Either some component is unmatched, or all are matched.
fn ask(model: &Model, question: &Question) -> Result<Matching, Unknown> {
    let pattern = question.pattern(|node| model.representative(node));
    let target = model.target();
    // A conclusion is often an edited copy of the premise, with the same labels.
    let namesake =
        |&node: &Node| model.terms().get(question.graph.terms.text(node)).unwrap_or(UNBOUND);
    let hint: Vec<Node> = question.variables.par_iter().map(namesake).collect();
    let problem = Problem::new(&pattern, &target).with_hint(&hint).with_budget(model.budget());
    // Under OWL 2 RL, a component without a match may still be shown by refutation.
    let matching = if model.owl().is_some() {
        problem.match_every_component()
    } else {
        problem.match_components()
    };
    if matching.unmatched.is_empty() && !matching.undecided.is_empty() {
        Err(Unknown::Timeout)
    } else {
        Ok(matching)
    }
}

fn describe(
    model: &Model,
    question: &Question,
    images: &[Node],
    refutations: Vec<Refutation>,
) -> Result<Match, Unknown> {
    // A blank node of a component that was shown by refutation has no image.
    let pair = |(&node, &image): (&Node, &Node)| {
        let blank = question.graph.terms.term(node).try_into().ok()?;
        (image != UNBOUND).then(|| (blank, model.terms().term(image)))
    };
    let mut found =
        Match::new(question.variables.par_iter().zip(images).filter_map(pair).collect());
    if model.reasoner.explains {
        let pattern = question.pattern(|node| node);
        let refuted: HashSet<u32> =
            refutations.iter().flat_map(|found| found.atoms.iter().copied()).collect();
        let matched = (0..question.graph.len() as u32).filter(|atom| !refuted.contains(atom));
        let goals: Vec<_> = matched
            .map(|atom| [0, 1, 2].map(|at| pattern.atom(atom).args[at].image(images)))
            .collect();
        found.proof = model.prove(&goals)?;
        if let Some(proof) = &mut found.proof {
            for refutation in refutations {
                refutation.add_to(proof, question);
            }
        }
    }
    Ok(found)
}

/// For each of the unmatched `components`, a minimal part that has no match.
fn obstacles(model: &Model, question: &Question, components: &[Vec<u32>]) -> Vec<Obstacle> {
    let pattern = question.pattern(|node| model.representative(node));
    let target = model.target();
    let is_triple = |atom: &u32| (*atom as usize) < question.graph.len();
    let failing = |triples: &[u32]| {
        let atoms = question.atoms_for(&pattern, triples);
        let part = pattern.part(&atoms).0;
        let matching = Problem::new(&part, &target).with_budget(model.budget()).match_components();
        Ok(matching.failing_part(&atoms)?.map(|part| part.into_iter().filter(is_triple).collect()))
    };
    let obstacle = |atoms: &Vec<u32>| {
        let narrowed = narrow(atoms.iter().copied().filter(is_triple).collect(), failing);
        Obstacle::new(question.triples(&narrowed.members), narrowed.is_minimal)
    };
    components.iter().map(obstacle).collect()
}
