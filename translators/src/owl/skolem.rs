//! Names for the blank nodes that a vocabulary or a rule must mention.
//!
//! A name holds a digest of all that the graph says of blank nodes. So two files that were converted
//! apart share a name only if they say the same of it.

use hashbrown::{HashMap, HashSet};
use rdfhom_engine::{Node, Table};
use rdfhom_rdf::vocab::{DOMAIN, RANGE, SUB_CLASS_OF, SUB_PROPERTY_OF, TYPE};
use rdfhom_rdf::{Dictionary, Graph, Kind};
use sha2::{Digest, Sha256};

use super::read::Triples;
use crate::conventions::SKOLEM;

/// Whether the term stands for a blank node.
pub(crate) fn is_skolem(terms: &Dictionary, node: Node) -> bool {
    terms.iri(node).is_some_and(|iri| iri.starts_with(SKOLEM))
}

/// The graph with those names, and how any further name must begin.
///
/// An expression that is one end of a single axiom stays blank, for the rule can hold it whole.
pub(crate) fn skolemize(graph: Graph) -> (Graph, String) {
    let stem = format!("{SKOLEM}{:016x}-", digest(&graph));
    let mut blanks = Vec::from_iter(in_need_of_names(Triples(&graph)));
    blanks.sort_unstable();
    let (mut terms, triples, prefixes) = graph.into_parts();
    let mut name = |blank| {
        let iri = [&stem, &terms.text(blank)["_:".len()..]].concat();
        (blank, terms.intern_iri(&iri))
    };
    let names: HashMap<Node, Node> = blanks.into_iter().map(&mut name).collect();
    let cells = triples.into_cells().into_iter().map(|node| *names.get(&node).unwrap_or(&node));
    (Graph::from_parts(terms, Table::from_cells(3, cells.collect()), prefixes), stem)
}

/// Makes blank nodes of those names again, except for the `kept` ones.
pub(crate) fn deskolemize(terms: &mut Dictionary, triples: &mut [[Node; 3]], kept: &HashSet<Node>) {
    let mut blanks = HashMap::new();
    for node in terms.nodes().filter(|node| !kept.contains(node)) {
        let Some(rest) = terms.iri(node).and_then(|iri| iri.strip_prefix(SKOLEM)) else {
            continue;
        };
        let label =
            crate::names::blank(&format!("_:{}", rest.split_once('-').unwrap_or_default().1));
        let blank = match terms.get(&label) {
            None => terms.intern_text(&label),
            Some(_) => terms.mint_blank("class"),
        };
        blanks.insert(node, blank);
    }
    if !blanks.is_empty() {
        for node in triples.as_flattened_mut() {
            *node = *blanks.get(node).unwrap_or(node);
        }
    }
}

/// A sum, so that the order of the triples does not matter.
fn digest(graph: &Graph) -> u64 {
    let terms = graph.terms();
    let has_blank = |row: &&[Node; 3]| row.iter().any(|&node| terms.kind(node) == Kind::Blank);
    let hashes = graph.rows().iter().filter(has_blank).map(|row| {
        let hash = Sha256::digest(row.map(|node| terms.text(node)).join(" "));
        hash[..8].iter().fold(0, |number, &byte| number << 8 | u64::from(byte))
    });
    hashes.fold(0, u64::wrapping_add)
}

fn in_need_of_names(triples: Triples) -> HashSet<Node> {
    let is_blank = |node: &Node| triples.0.terms().kind(*node) == Kind::Blank;
    let names_all = triples.concludes_from_thing();
    let mut named = HashSet::new();
    let mut links = Vec::new();
    let mut definitions: HashMap<Node, usize> = HashMap::new();
    for &triple @ [subject, predicate, object] in triples.0.rows() {
        if predicate == SUB_CLASS_OF || triples.word(predicate) == "equivalentClass" {
            links.push([subject, object]);
        }
        named.extend(operands(triples, triple).into_iter().filter(is_blank));
        if is_blank(&subject) {
            let count = definitions.entry(subject).or_default();
            *count += triples.expressions(triple).len();
            named.extend((*count > usize::from(!names_all)).then_some(subject));
        }
    }
    let mut linked = HashSet::new();
    for &end in links.as_flattened().iter().filter(|end| is_blank(end)) {
        named.extend((!linked.insert(end) || names_all).then_some(end));
    }
    for [subject, object] in links {
        if is_blank(&subject) && is_blank(&object) && !named.contains(&object) {
            named.insert(subject);
        }
    }
    named
}

/// The terms of a triple that a rule or a signature would have to name.
fn operands(triples: Triples, [subject, predicate, object]: [Node; 3]) -> Vec<Node> {
    let members = || triples.list(object).unwrap_or_default();
    match (predicate, triples.word(predicate)) {
        (TYPE, _) if triples.word(object).ends_with("Property") => vec![subject],
        (TYPE, _) => vec![object],
        (SUB_PROPERTY_OF | DOMAIN | RANGE, _)
        | (_, "equivalentProperty" | "inverseOf" | "propertyDisjointWith" | "disjointWith") => {
            vec![subject, object]
        }
        (_, "someValuesFrom" | "allValuesFrom" | "hasValue" | "onClass" | "onProperty")
        | (_, "sourceIndividual" | "assertionProperty" | "targetIndividual" | "targetValue")
        | (_, "complementOf") => vec![object],
        (_, "intersectionOf" | "unionOf" | "oneOf" | "members" | "distinctMembers") => members(),
        (_, "hasKey" | "propertyChainAxiom") => [vec![subject], members()].concat(),
        _ => Vec::new(),
    }
}
