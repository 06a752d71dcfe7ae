//! Which triples of a graph might follow from the others, as far as its closure shows.

use std::collections::VecDeque;
use std::ops::ControlFlow;

use bitvec::vec::BitVec;
use hashbrown::HashSet;
use rdfhom_engine::rules::Rule;
use rdfhom_engine::{Arg, Groups, Node, Pattern, Problem, Spent, Var, rigid_nodes};
use rdfhom_rdf::rules::{TRIPLE_TERMS, TRIPLES};
use rdfhom_rdf::vocab::*;
use rdfhom_rdf::{Dictionary, Graph, Kind};

use crate::model::Model;

/// How much of the graph around a blank node is matched, to see whether it can move.
const SURROUNDING_TRIPLES: usize = 16;

/// The blank nodes, and the triple terms that hold one.
pub(super) fn open_terms(terms: &Dictionary) -> BitVec {
    let mut open: BitVec = terms.nodes().map(|node| terms.kind(node) == Kind::Blank).collect();
    for (node, parts) in terms.triple_terms() {
        let holds_blank = parts.iter().any(|&part| open[part as usize]);
        open.set(node as usize, holds_blank);
    }
    open
}

/// The terms that might give way to another: the blank nodes of `graph` that can be mapped elsewhere
/// in its `model`, and the terms that have an equal.
pub(super) fn loose_terms(model: &Model, graph: &Graph) -> Result<BitVec, Spent> {
    let mut loose = open_terms(model.terms());
    let has_one_model = model.open_values().is_empty() && model.rules.is_empty();
    if has_one_model {
        let [triples, quoted] = [TRIPLES, TRIPLE_TERMS]
            .map(|relation| model.facts().relation(relation).clone().into_table());
        loose &= !rigid_nodes(&[&triples, &quoted], &loose);
    }
    for (node, representative) in model.facts().equalities().merged() {
        loose.set(node as usize, true);
        loose.set(representative as usize, true);
    }
    if has_one_model {
        fasten(model, graph, &mut loose)?;
    }
    Ok(loose)
}

/// Takes from `loose` each blank node whose surroundings fit nowhere else in the model.
fn fasten(model: &Model, graph: &Graph, loose: &mut BitVec) -> Result<(), Spent> {
    let open = open_terms(&graph.terms);
    let ends = graph.rows().iter().flat_map(|&triple| [(triple[0], triple), (triple[2], triple)]);
    let around = Groups::new(open.len(), ends.filter(|&(node, _)| open[node as usize]));
    let target = model.target();
    let mut pending = VecDeque::from_iter(open.iter_ones().map(|node| node as Node));
    let mut is_pending = open.clone();
    while let Some(centre) = pending.pop_front() {
        is_pending.set(centre as usize, false);
        if !loose[centre as usize] || !model.facts().equalities().is_alone(centre) {
            continue;
        }
        let is_variable = |node: Node| open[node as usize] && loose[node as usize];
        let (pattern, variables) = surroundings(centre, &around, is_variable);
        let pattern = model.facts().rewrite(&pattern);
        let mut can_move = pattern.is_empty() || graph.terms.kind(centre) != Kind::Blank;
        if !can_move {
            let problem = Problem::new(&pattern, &target).with_budget(model.budget());
            problem.for_each_distinct(&[0], |images| {
                can_move = images[0] != centre;
                if can_move { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
            })?;
        }
        if !can_move {
            loose.set(centre as usize, false);
            pending.extend(
                variables.into_iter().filter(|&node| !is_pending.replace(node as usize, true)),
            );
        }
    }
    Ok(())
}

/// The triples nearest to `centre` as a pattern, and the node of each variable. `centre` is the first.
fn surroundings(
    centre: Node,
    around: &Groups<[Node; 3]>,
    is_variable: impl Fn(Node) -> bool,
) -> (Pattern, Vec<Node>) {
    let mut pattern = Pattern::new();
    let mut variables = vec![centre];
    let mut seen = HashSet::new();
    let mut next = 0;
    while let Some(&node) = variables.get(next) {
        next += 1;
        let room = SURROUNDING_TRIPLES - pattern.len();
        for triple in around[node].iter().filter(|&triple| seen.insert(triple)).take(room) {
            let arg = |&node: &Node| {
                if !is_variable(node) {
                    return Arg::Node(node);
                }
                let position = variables.iter().position(|&other| other == node);
                variables.extend(position.is_none().then_some(node));
                Arg::Var(position.unwrap_or(variables.len() - 1) as Var)
            };
            pattern.push(TRIPLES, triple.iter().map(arg));
        }
    }
    (pattern, variables)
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
