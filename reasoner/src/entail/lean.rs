//! The core of a graph: a lean subgraph, from which a regime may then spare more triples.

use std::ops::ControlFlow;

use bitvec::vec::BitVec;
use hashbrown::HashSet;
use rdfhom_engine::{Node, Problem, Table, redundant_nodes, rigid_nodes};
use rdfhom_rdf::rules::{TRIPLE_TERMS, TRIPLES};
use rdfhom_rdf::vocab::*;
use rdfhom_rdf::{Datatypes, Dictionary, Graph, Kind, Regime};

use super::compare::unentailed;
use super::decide::clashes;
use crate::model::{Goal, Model};
use crate::{Reasoner, ReasoningError};

pub(crate) fn core(reasoner: &Reasoner, graph: Graph) -> Result<Graph, ReasoningError> {
    let mut graph = graph.into_default_graph();
    let (open, used) = (open_terms(graph.terms()), graph.used_terms());
    let quoted = graph.terms.triple_terms().filter(|&(node, _)| used[node as usize]);
    let quoted = Table::from_rows(quoted.map(|(node, [s, p, o])| [node, s, p, o]).collect());
    let removed = redundant_nodes(&[&graph.triples, &quoted], &open, reasoner.budget)
        .map_err(rdfhom_engine::Unknown::from)?;
    let holds_removed = |node: Node| {
        let inner =
            std::iter::successors(graph.terms.parts(node), |parts| graph.terms.parts(parts[2]));
        inner.flatten().chain([node]).any(|node| removed[node as usize])
    };
    graph.triples.retain(|row| !row.iter().any(|&node| holds_removed(node)));
    let is_simple = reasoner.regime == Regime::Simple && reasoner.datatypes == Datatypes::NONE;
    if is_simple && !reasoner.same_as && graph.rules().is_none() {
        Ok(graph)
    } else {
        irredundant(reasoner, graph)
    }
}

/// The blank nodes, and the triple terms that hold one.
fn open_terms(terms: &Dictionary) -> BitVec {
    let mut open: BitVec = terms.nodes().map(|node| terms.kind(node) == Kind::Blank).collect();
    for (node, parts) in terms.triple_terms() {
        let holds_blank = parts.iter().any(|&part| open[part as usize]);
        open.set(node as usize, holds_blank);
    }
    open
}

/// Drops triples for as long as the rest entails them. Whole runs are tried, and halved if needed.
fn irredundant(reasoner: &Reasoner, mut graph: Graph) -> Result<Graph, ReasoningError> {
    let (suspects, open) = (suspects(reasoner, &graph)?, open_terms(graph.terms()));
    let has_blank = |triple: &[Node; 3]| triple.iter().any(|&node| open[node as usize]);
    let mut runs = Vec::from_iter((!suspects.is_empty()).then_some(suspects));
    while let Some(run) = runs.pop() {
        let mut rest = graph.clone();
        rest.triples.subtract(&Table::from_rows(run.clone()));
        let connected = graph
            .rows()
            .iter()
            .filter(|triple| has_blank(triple))
            .take(if run.iter().any(has_blank) { usize::MAX } else { 0 });
        let missing: HashSet<_> = unentailed(
            reasoner,
            rest,
            &graph.part(run.iter().chain(connected).copied().collect()),
        )?
        .into_iter()
        .flatten()
        .collect();
        // A ground triple that follows without the whole run can go, whatever becomes of the others.
        let is_spare = |triple: &[Node; 3]| {
            missing.is_empty()
                || !has_blank(triple) && !missing.contains(&graph.terms.generalized(*triple))
        };
        let (spare, mut doubtful): (Vec<_>, Vec<_>) = run.iter().copied().partition(is_spare);
        graph.triples.subtract(&Table::from_rows(spare));
        if run.len() > 1 {
            let second = doubtful.split_off(doubtful.len() / 2);
            runs.extend([doubtful, second].into_iter().filter(|run| !run.is_empty()));
        }
    }
    Ok(graph)
}

/// The triples that might follow from the others. Each of the rest is needed, for nothing gives it
/// in one step and its blank nodes can go nowhere else.
fn suspects(reasoner: &Reasoner, graph: &Graph) -> Result<Vec<[Node; 3]>, ReasoningError> {
    let goal = Goal { conclusion: Some(&[]), ..Goal::default() };
    let model = Model::open(reasoner, graph.clone(), goal)?;
    if let Some(clashes) = clashes(&model)? {
        return Err(ReasoningError::Inconsistent(clashes));
    }
    model.finished()?;
    if model.owl().is_some() || !model.open_values().is_empty() || model.rules.has_existentials() {
        return Ok(graph.rows().to_vec());
    }

    let target = model.target();
    // That a class is its own subclass follows from its being a class, and so is no ground for that.
    let is_echo = |premise: &[Node], row: &[Node]| match (premise, row) {
        (&[subject, SUB_CLASS_OF, object], &[_, TYPE, CLASS]) => {
            (object == subject || object == RESOURCE)
                && !graph.triples.contains(premise)
                && graph.triples.select(&[None, Some(SUB_PROPERTY_OF), Some(SUB_CLASS_OF)]).len()
                    == 0
        }
        (&[subject, SUB_PROPERTY_OF, object], &[_, TYPE, PROPERTY]) => {
            object == subject
                && !graph.triples.contains(premise)
                && graph.triples.select(&[None, Some(SUB_PROPERTY_OF), Some(SUB_PROPERTY_OF)]).len()
                    == 0
        }
        _ => false,
    };
    let mut derivable: HashSet<[Node; 3]> = reasoner.regime.axioms(true).into_iter().collect();
    for rule in model
        .rules
        .map_nodes(|node| model.representative(node))
        .rules
        .into_iter()
        .chain(reasoner.regime.patterns())
    {
        let searched =
            Problem::new(&rule.body, &target).with_budget(reasoner.budget).for_each(|images| {
                for row in rule
                    .head
                    .atoms()
                    .filter(|atom| atom.relation == TRIPLES)
                    .map(|atom| atom.image(images))
                {
                    if graph.triples.contains(&row)
                        && rule
                            .body
                            .atoms()
                            .map(|atom| atom.image(images))
                            .all(|premise| premise != row && !is_echo(&premise, &row))
                    {
                        derivable.insert([row[0], row[1], row[2]]);
                    }
                }
                ControlFlow::Continue(())
            });
        searched.map_err(rdfhom_engine::Unknown::from)?;
    }
    let [triples, quoted] = [TRIPLES, TRIPLE_TERMS]
        .map(|relation| model.facts().relation(relation).clone().into_table());
    let mut loose = open_terms(model.terms());
    loose &= !rigid_nodes(&[&triples, &quoted], &loose);
    for (node, representative) in model.facts().equalities().merged() {
        loose.set(node as usize, true);
        loose.set(representative as usize, true);
    }
    let is_given = |&[subject, predicate, object]: &[Node; 3]| {
        let is_axiomatic = model.values().space(subject).is_some()
            || graph.terms.iri(subject).is_some_and(rdfhom_rdf::is_membership_property);
        is_axiomatic
            || predicate == TYPE
                && (matches!(object, RESOURCE | PROPOSITION)
                    || object == PROPERTY && !quoted.is_empty()
                    || model.values().space(object).is_some())
    };
    let is_suspect = |triple: &&[Node; 3]| {
        derivable.contains(*triple)
            || is_given(triple)
            || triple.iter().any(|&node| loose[node as usize])
    };
    Ok(graph.rows().iter().filter(is_suspect).copied().collect())
}
