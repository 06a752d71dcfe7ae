//! Remarks on the names in a query that the data never mentions.

use hashbrown::HashSet;
use rdfhom_engine::Node;
use rdfhom_query::nearest;
use rdfhom_rdf::{Graph, vocab};
use rdfhom_translators::{Remark, arity};

/// The classes and predicates of `graph` and of the conclusions of its rules, and those of RDFS.
pub(super) fn vocabulary_of(graph: &Graph) -> Vec<String> {
    let mut nodes: HashSet<Node> = (0..vocab::TERMS.len() as Node).collect();
    for &[subject, predicate, object] in graph.rows() {
        nodes.insert(predicate);
        match predicate {
            vocab::TYPE if matches!(object, vocab::CLASS | vocab::PROPERTY) => {
                nodes.extend([subject])
            }
            vocab::TYPE => nodes.extend([object]),
            vocab::SUB_CLASS_OF | vocab::SUB_PROPERTY_OF | vocab::DOMAIN | vocab::RANGE => {
                nodes.extend([subject, object]);
            }
            _ => {}
        }
    }
    nodes.extend(
        graph.named.quads().rows().map(|quad| quad[if quad[1] == vocab::TYPE { 2 } else { 1 }]),
    );
    let concluded = graph.rules().into_iter().flat_map(|rules| rules.concluded());
    let stated = nodes.into_iter().filter_map(|node| graph.terms.iri(node));
    stated.chain(concluded).map(str::to_owned).collect()
}

/// A remark on each of `names`, with the nearest of the `candidates`.
pub(super) fn unknown_names(mut names: Vec<&String>, candidates: &[String]) -> Vec<Remark> {
    let mut seen = HashSet::new();
    names.retain(|name| {
        !name.starts_with(rdfhom_translators::conventions::OWN) && seen.insert(*name)
    });
    let remark = |name: &String| match arity::of_argument(name) {
        Some((relation, arity)) => Remark::UnknownArity(relation.into(), arity),
        None => Remark::UnknownName(
            name.clone(),
            nearest(name, candidates.iter().map(String::as_str)).map(str::to_owned),
        ),
    };
    let mut remarks: Vec<Remark> = names.into_iter().map(remark).collect();
    remarks.dedup();
    remarks
}
