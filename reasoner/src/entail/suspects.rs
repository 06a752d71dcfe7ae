//! Which triples of a graph might follow from the others, as far as its closure shows.

use std::ops::ControlFlow;

use bitvec::vec::BitVec;
use hashbrown::HashSet;
use rdfhom_engine::rules::Rule;
use rdfhom_engine::{Node, Problem, Spent, rigid_nodes};
use rdfhom_rdf::rules::{TRIPLE_TERMS, TRIPLES};
use rdfhom_rdf::vocab::*;
use rdfhom_rdf::{Dictionary, Graph, Kind};

use crate::model::Model;

/// The blank nodes, and the triple terms that hold one.
pub(super) fn open_terms(terms: &Dictionary) -> BitVec {
    let mut open: BitVec = terms.nodes().map(|node| terms.kind(node) == Kind::Blank).collect();
    for (node, parts) in terms.triple_terms() {
        let holds_blank = parts.iter().any(|&part| open[part as usize]);
        open.set(node as usize, holds_blank);
    }
    open
}

/// The terms that might give way to another: the blank nodes that can be mapped elsewhere in the
/// closure, and the terms that have an equal.
pub(super) fn loose_terms(model: &Model) -> BitVec {
    let mut loose = open_terms(model.terms());
    if model.open_values().is_empty() && model.rules.is_empty() {
        let [triples, quoted] = [TRIPLES, TRIPLE_TERMS]
            .map(|relation| model.facts().relation(relation).clone().into_table());
        loose &= !rigid_nodes(&[&triples, &quoted], &loose);
    }
    for (node, representative) in model.facts().equalities().merged() {
        loose.set(node as usize, true);
        loose.set(representative as usize, true);
    }
    loose
}

/// The triples of `graph` that might follow from the others. Each of the rest is needed, for nothing
/// gives it in one step and none of its terms is `loose`. The `model` is that of `graph`.
pub(super) fn suspects(
    model: &Model,
    graph: &Graph,
    loose: &BitVec,
) -> Result<Vec<[Node; 3]>, Spent> {
    if !model.open_values().is_empty() || model.rules.has_existentials() {
        return Ok(graph.rows().to_vec());
    }
    let regime = model.reasoner.regime;
    let mut derivable: HashSet<[Node; 3]> = regime.axioms(true).into_iter().collect();
    let patterns =
        if model.owl().is_some() { regime.hierarchy_patterns() } else { regime.patterns() };
    for rule in model.facts().rules().chain(&patterns) {
        note_conclusions(model, graph, rule, &mut derivable)?;
    }
    let has_triple_terms = !model.facts().relation(TRIPLE_TERMS).is_empty();
    let is_given = |triple @ [subject, predicate, object]: [Node; 3]| {
        let is_axiomatic = model.values().space(subject).is_some()
            || graph.terms.iri(subject).is_some_and(rdfhom_rdf::is_membership_property)
            || model.is_axiom(triple);
        let is_trivial =
            model.owl().is_some_and(|owl| [SAME_AS, owl.different_from].contains(&predicate));
        is_axiomatic
            || is_trivial
            || predicate == TYPE
                && (matches!(object, RESOURCE | PROPOSITION)
                    || object == PROPERTY && has_triple_terms
                    || model.values().space(object).is_some())
    };
    let is_suspect = |triple: &[Node; 3]| {
        derivable.contains(triple)
            || is_given(*triple)
            || triple.iter().any(|&node| loose[node as usize])
    };
    Ok(graph.rows().iter().copied().filter(is_suspect).collect())
}

/// Adds the triples of `graph` that `rule` concludes from other facts.
fn note_conclusions(
    model: &Model,
    graph: &Graph,
    rule: &Rule,
    derivable: &mut HashSet<[Node; 3]>,
) -> Result<(), Spent> {
    let mut target = model.target();
    let stated = target.push([graph.table()]);
    for head in rule.head.atoms().filter(|atom| atom.relation == TRIPLES) {
        let mut pattern = rule.body.clone();
        pattern.push(stated, head.args.iter().copied());
        let pattern = model.facts().rewrite(&pattern);
        let problem = Problem::new(&pattern, &target).with_budget(model.budget());
        problem.for_each(|images| {
            let row = head.image(images);
            let mut premises = rule.body.atoms().filter(|atom| atom.relation == TRIPLES);
            if premises.all(|premise| !is_echo(graph, &premise.image(images), &row)) {
                derivable.insert([row[0], row[1], row[2]]);
            }
            ControlFlow::Continue(())
        })?;
    }
    Ok(())
}

/// Whether `premise` is no ground for `row`, since it is that row or can only follow from it. That a
/// class is its own subclass follows from its being a class.
fn is_echo(graph: &Graph, premise: &[Node], row: &[Node]) -> bool {
    let is_only_derived = |predicate| {
        !graph.triples.contains(premise)
            && graph.triples.select(&[None, Some(SUB_PROPERTY_OF), Some(predicate)]).len() == 0
    };
    match (premise, row) {
        (&[subject, SUB_CLASS_OF, object], &[_, TYPE, CLASS]) => {
            (object == subject || object == RESOURCE) && is_only_derived(SUB_CLASS_OF)
        }
        (&[subject, SUB_PROPERTY_OF, object], &[_, TYPE, PROPERTY]) => {
            object == subject && is_only_derived(SUB_PROPERTY_OF)
        }
        _ => premise == row,
    }
}
