//! Entailment: a consistent graph entails another when that maps into its closure.

mod cases;
mod clash;
mod compare;
mod equality;
mod explain;
mod focus;
mod given;
mod lean;
mod model;
mod proof;
mod question;
mod spaces;
mod stream;
mod trace;
mod user;
mod values;
mod verdict;

use rayon::prelude::*;
use rdfhom_engine::{Matching, Node, Problem, Target, UNBOUND, Unknown};
use rdfhom_rdf::Graph;

use self::cases::Cases;
pub use self::clash::{Clash, ClashKind};
pub use self::compare::Difference;
pub(crate) use self::compare::{isomorphism_difference, unentailed};
pub(crate) use self::lean::core;
pub(crate) use self::model::{Model, Purpose};
pub use self::proof::{Proof, Reason, Step};
use self::question::Question;
pub use self::stream::{Stream, StreamError};
pub use self::verdict::{Consistency, Entailment, Match, Mismatch, Obstacle};
use crate::Reasoner;

/// A trace is costly, so it is made in a second run, once it is known that there is something to prove.
pub(crate) fn check(reasoner: &Reasoner, graph: Graph) -> Result<Consistency, Unknown> {
    let copy = reasoner.explains.then(|| graph.clone());
    match (check_for(Purpose::Entailment, reasoner, graph)?, copy) {
        (Consistency::Inconsistent(_), Some(graph)) => check_for(Purpose::Proof, reasoner, graph),
        (verdict, _) => Ok(verdict),
    }
}

pub(crate) fn entails(
    reasoner: &Reasoner,
    premise: Graph,
    conclusion: &Graph,
) -> Result<Entailment, Unknown> {
    let copy = reasoner.explains.then(|| premise.clone());
    match (entails_for(Purpose::Entailment, reasoner, premise, conclusion)?, copy) {
        (Entailment::Entailed(_) | Entailment::Inconsistent(_), Some(premise)) => {
            entails_for(Purpose::Proof, reasoner, premise, conclusion)
        }
        (verdict, _) => Ok(verdict),
    }
}

fn check_for(purpose: Purpose, reasoner: &Reasoner, graph: Graph) -> Result<Consistency, Unknown> {
    let reasoner = reasoner.clone().with_inconsistency_ignored(false);
    let model = &mut Model::settled_for(&reasoner, graph, &[], purpose, Some(&[]))?;
    if model.finished().is_ok() {
        model.check_constraints(true)?;
    }
    match clashes(model)? {
        Some(clashes) => Ok(Consistency::Inconsistent(clashes)),
        None => model.finished().map(|()| Consistency::Consistent),
    }
}

fn entails_for(
    purpose: Purpose,
    reasoner: &Reasoner,
    mut premise: Graph,
    conclusion: &Graph,
) -> Result<Entailment, Unknown> {
    let question = Question::new(conclusion, &mut premise.terms);
    let model = Model::settled_for(
        reasoner,
        premise,
        &question.terms(),
        purpose,
        question.patterns().as_deref(),
    )?;
    if let Some(clashes) = clashes(&model)? {
        return Ok(Entailment::Inconsistent(clashes));
    }
    let matching = ask(&model, &question)?;
    if matching.unmatched.is_empty() {
        return Ok(Entailment::Entailed(describe(&model, &question, &matching.images)));
    }

    model.finished()?;

    let mut example = None;
    let mut holds = |case: &Model| {
        if case.is_inconsistent() {
            return Ok(true);
        }
        let matching = ask(case, &question)?;
        if matching.unmatched.is_empty() {
            example.get_or_insert_with(|| describe(case, &question, &matching.images));
        }
        Ok(matching.unmatched.is_empty())
    };
    Ok(match (Cases::always(&model, &mut holds)?, example) {
        (true, Some(example)) => Entailment::Entailed(Match { by_cases: true, ..example }),
        _ => {
            let components =
                matching.unmatched.iter().map(|atoms| question.triples(atoms)).collect();
            let obstacles = if reasoner.explains {
                explain::obstacles(&model, &question, &matching.unmatched)
            } else {
                Vec::new()
            };
            Entailment::NotEntailed(Mismatch { components, obstacles })
        }
    })
}

/// Why a settled model is inconsistent, outright or in every case.
fn clashes(model: &Model) -> Result<Option<Vec<Clash>>, Unknown> {
    if model.is_inconsistent() || model.reasoner.ignore_inconsistency || model.finished().is_err() {
        return Ok(model.is_inconsistent().then(|| model.describe_clashes()));
    }
    let mut example = None;
    let mut clashes = |case: &Model| {
        if case.is_inconsistent() && example.is_none() {
            example = case.describe_clashes().into_iter().next();
        }
        Ok(case.is_inconsistent())
    };
    let always = Cases::always(model, &mut clashes)?;
    Ok(example.filter(|_| always).map(|clash| vec![Clash { kind: ClashKind::EveryCase, ..clash }]))
}

/// Matches the question. Either some component is unmatched, or all are matched.
fn ask(model: &Model, question: &Question) -> Result<Matching, Unknown> {
    let (pattern, [triple_terms, _]) =
        (question.pattern(|node| model.representative(node)), model.side_tables(false));
    let target = Target::new([&model.graph.triples, &triple_terms]);
    // A conclusion is often an edited copy of the premise, with the same labels.
    let namesake =
        |&node: &Node| model.graph.terms.get(question.graph.terms.text(node)).unwrap_or(UNBOUND);
    let hint: Vec<Node> = question.variables.par_iter().map(namesake).collect();
    let matching = Problem::new(&pattern, &target)
        .with_hint(&hint)
        .with_budget(model.reasoner.budget)
        .match_components();
    match matching.unmatched.is_empty() && !matching.undecided.is_empty() {
        true => Err(Unknown::Timeout),
        false => Ok(matching),
    }
}

fn describe(model: &Model, question: &Question, images: &[Node]) -> Match {
    let pair = |(&node, &image): (&Node, &Node)| {
        Some((question.graph.terms.term(node).try_into().ok()?, model.graph.terms.term(image)))
    };
    Match {
        mapping: question.variables.par_iter().zip(images).filter_map(pair).collect(),
        by_cases: false,
        proof: explain::proof(model, question, images),
    }
}
