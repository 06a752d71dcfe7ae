//! Comparing two datasets graph by graph.
//!
//! A blank node may stand in several graphs, so each dataset is encoded as one graph. A quad of a
//! graph that an IRI names gets a predicate that holds both IRIs. Any other named quad gets a blank
//! node of its own, with an edge to each of its four terms. Two datasets then map to each other
//! just when their encodings do.

use std::collections::BTreeMap;

use hashbrown::HashMap;
use oxrdf::{NamedNode, Term};
use rdfhom_engine::{Budget, Node, Table, Unknown};
use rdfhom_rdf::{GeneralizedTriple, Graph, Graphs, Kind, Regime, parse_canonical};

use super::compare::{Difference, spell, unentailed, unpaired};
use crate::{Reasoner, ReasoningError, SaturateOptions};

/// Joins the IRIs of a graph and a predicate. No IRI of a user has it.
const JOINT: char = '|';
const PLACES: [&str; 4] = ["|subject", "|predicate", "|object", "|graph"];

/// Triples that blank nodes connect, each with the name of its graph.
type Component = Vec<(Option<Term>, GeneralizedTriple)>;

/// Whether two sides are to be compared graph by graph.
pub(super) fn are_datasets([a, b]: [&Graph; 2]) -> bool {
    match (a.has_named_graphs(), b.has_named_graphs()) {
        (true, true) => true,
        (true, false) => a.named.mode == Graphs::Apart,
        (false, true) => b.named.mode == Graphs::Apart,
        (false, false) => false,
    }
}

pub(super) fn isomorphism_difference(
    sides: [&Graph; 2],
    budget: Budget,
) -> Result<Difference, Unknown> {
    let [a, b] = sides.map(|side| encode(graphs_of(side)));
    let [left_a, left_b] = unpaired([&a, &b], budget)?;
    Ok(assemble(
        [spell(&a, left_a), spell(&b, left_b)].map(|side| side.into_iter().map(decode).collect()),
    ))
}

pub(super) fn difference(
    reasoner: &Reasoner,
    sides: [&Graph; 2],
    [of_a, of_b]: [Graph; 2],
) -> Result<Difference, ReasoningError> {
    let [a, b] = sides.map(|side| encode(graphs_of(side)));
    let [left_a, left_b] = unpaired([&a, &b], reasoner.budget)?;
    Ok(assemble([
        unentailed_in(reasoner, &of_b, spell(&a, left_a))?,
        unentailed_in(reasoner, &of_a, spell(&b, left_b))?,
    ]))
}

/// Those `encoded` components that the dataset `premise` does not entail.
fn unentailed_in(
    reasoner: &Reasoner,
    premise: &Graph,
    encoded: Vec<Vec<GeneralizedTriple>>,
) -> Result<Vec<Component>, ReasoningError> {
    let mut local: BTreeMap<Option<String>, Vec<GeneralizedTriple>> = BTreeMap::new();
    let mut spanning = Vec::new();
    for triples in encoded {
        let component = decode(triples.clone());
        let name = component[0].0.clone();
        if component.iter().all(|(other, _)| *other == name)
            && !matches!(name, Some(Term::BlankNode(_)))
        {
            let triples = component.into_iter().map(|(_, triple)| triple);
            local.entry(name.map(|name| name.to_string())).or_default().extend(triples);
        } else {
            spanning.extend(triples);
        }
    }

    let graphs: BTreeMap<Option<String>, Graph> = graphs_of(premise).collect();
    let mut empty = Graph::default();
    premise.rules().inspect(|rules| empty.add_rules(rules));
    let mut left = Vec::new();
    for (name, triples) in local {
        let graph = graphs.get(&name).unwrap_or(&empty).clone();
        let name = name.as_deref().map(parse_canonical);
        for component in unentailed(reasoner, graph, &Graph::from_iter(triples))? {
            left.push(component.into_iter().map(|triple| (name.clone(), triple)).collect());
        }
    }
    if !spanning.is_empty() {
        let options = SaturateOptions { generalized: true, ..SaturateOptions::default() };
        let thorough = reasoner.clone().with_trivial(true);
        let mut closures = Vec::new();
        for (name, graph) in graphs {
            closures.push((name, thorough.saturate_with(graph, &options)?));
        }
        let simple = reasoner.clone().with_regime(Regime::Simple).with_same_as(false);
        let components = unentailed(&simple, encode(closures), &Graph::from_iter(spanning))?;
        left.extend(components.into_iter().map(decode));
    }
    Ok(left)
}

/// Each graph by its name in N-Triples, with the rules and with only the terms that it uses.
fn graphs_of(dataset: &Graph) -> impl Iterator<Item = (Option<String>, Graph)> {
    dataset.by_graph().into_iter().map(|(name, triples)| {
        let mut graph = Graph::default();
        let cells = triples.cells().iter().map(|&node| graph.terms.import(&dataset.terms, node));
        graph.triples = Table::from_cells(3, cells.collect());
        dataset.rules().inspect(|rules| graph.add_rules(rules));
        (name.map(|name| dataset.terms.text(name).to_owned()), graph)
    })
}

fn encode(graphs: impl IntoIterator<Item = (Option<String>, Graph)>) -> Graph {
    let mut encoded = Graph::default();
    let terms = &mut encoded.terms;
    let places = PLACES.map(|place| terms.intern_iri(place));
    let mut rows: Vec<[Node; 3]> = Vec::new();
    let mut quads = Vec::new();
    for (name, graph) in graphs {
        for triple in graph.rows() {
            let [s, p, o] = triple.map(|node| terms.import(&graph.terms, node));
            match (&name, graph.terms.iri(triple[1])) {
                (None, _) => rows.push([s, p, o]),
                (Some(name), Some(predicate)) if Kind::of(name) == Kind::Iri => {
                    let joint = format!("{}{JOINT}{predicate}", &name[1..name.len() - 1]);
                    rows.push([s, terms.intern_iri(&joint), o]);
                }
                (Some(name), _) => quads.push([s, p, o, terms.intern_text(name)]),
            }
        }
    }
    // All labels are known by now, so these differ from them.
    for quad in quads {
        let own = terms.mint_blank("quad");
        rows.extend(places.into_iter().zip(quad).map(|(place, term)| [own, place, term]));
    }
    encoded.triples = Table::from_rows(rows);
    encoded
}

fn decode(triples: Vec<GeneralizedTriple>) -> Component {
    let iri = |text: &str| Term::from(NamedNode::new_unchecked(text));
    let mut component = Vec::new();
    let mut partial: HashMap<Term, [Option<Term>; 4]> = HashMap::new();
    for [subject, predicate, object] in triples {
        let text =
            if let Term::NamedNode(predicate) = &predicate { predicate.as_str() } else { "" };
        if let Some(place) = PLACES.iter().position(|&place| place == text) {
            let quad = partial.entry(subject).or_default();
            quad[place] = Some(object);
            if let [Some(s), Some(p), Some(o), name @ Some(_)] = quad.clone() {
                component.push((name, [s, p, o]));
            }
        } else if let Some((name, predicate)) = text.split_once(JOINT) {
            component.push((Some(iri(name)), [subject, iri(predicate), object]));
        } else {
            component.push((None, [subject, predicate, object]));
        }
    }
    component
}

fn assemble(sides: [Vec<Component>; 2]) -> Difference {
    fn side(difference: &mut Difference, number: usize) -> &mut Vec<Vec<GeneralizedTriple>> {
        if number == 0 { &mut difference.only_in_a } else { &mut difference.only_in_b }
    }
    let mut whole = Difference::default();
    let mut by_graph: BTreeMap<Option<String>, Difference> = BTreeMap::new();
    for (number, components) in sides.into_iter().enumerate() {
        for component in components {
            let mut parts: BTreeMap<Option<String>, Vec<GeneralizedTriple>> = BTreeMap::new();
            for (name, triple) in component {
                parts.entry(name.map(|name| name.to_string())).or_default().push(triple);
            }
            side(&mut whole, number).push(parts.values().flatten().cloned().collect());
            for (name, triples) in parts {
                side(by_graph.entry(name).or_default(), number).push(triples);
            }
        }
    }
    let named = |(name, difference): (Option<String>, _)| {
        (name.as_deref().map(parse_canonical), difference)
    };
    Difference { by_graph: Some(by_graph.into_iter().map(named).collect()), ..whole }
}
