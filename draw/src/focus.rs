//! What the user's name for a term stands for.

use std::collections::BTreeSet;

use rdfhom_query::nearest;
use rdfhom_rdf::{Graph, Prefixes};
use rdfhom_reasoner::Knowledge;

use crate::{DrawError, text};

/// The terms, in N-Triples, that `names` stand for.
pub(crate) fn resolve(
    names: &[String],
    knowledge: &Knowledge,
    others: &[(&str, &str)],
    prefixes: &Prefixes,
) -> Result<BTreeSet<String>, DrawError> {
    let rdf = knowledge.rdf().filter(|_| !names.is_empty());
    let used: Vec<&str> = rdf.map_or(Vec::new(), |graph| {
        graph.used_terms().iter_ones().map(|node| graph.terms().text(node as u32)).collect()
    });
    // Each term, with the bare name that it answers to.
    let known = || used.iter().map(|&term| (term, bare(term))).chain(others.iter().copied());
    let resolve = |name: &String| {
        let expanded = name
            .split_once(':')
            .and_then(|(prefix, local)| Some(format!("<{}{local}>", prefixes.get(prefix)?)));
        let spellings = [expanded, Some(name.clone()), Some(format!("<{name}>"))];
        let mut spellings = spellings.into_iter().flatten();
        if let Some(term) = spellings.find(|wanted| known().any(|(term, _)| term == wanted)) {
            return Ok(term);
        }
        let mut alike: BTreeSet<&str> =
            known().filter(|(_, bare)| bare == name).map(|(term, _)| term).collect();
        if alike.iter().all(|term| term.starts_with('"')) {
            let labelled = rdf.map_or(Vec::new(), |graph| bearers(graph, name));
            alike.extend(labelled.first().filter(|_| labelled.len() == 1));
        }
        if alike.iter().any(|term| !term.starts_with('"')) {
            alike.retain(|term| !term.starts_with('"'));
        }
        let shown = |term: &str| text::short(term, prefixes);
        match (alike.first(), alike.len()) {
            (Some(&term), 1) => Ok(term.to_owned()),
            (Some(_), _) => Err(DrawError::AmbiguousFocus {
                name: name.clone(),
                candidates: alike.into_iter().take(5).map(shown).collect(),
            }),
            _ => {
                let iris =
                    known().filter_map(|(term, _)| term.strip_prefix('<')?.strip_suffix('>'));
                let iris = iris.filter(|iri| !iri.starts_with('<'));
                let nearest = nearest(name.trim_matches(['<', '>']), iris);
                let nearest = nearest.map(|iri| shown(&format!("<{iri}>")));
                Err(DrawError::UnknownFocus { name: name.clone(), nearest })
            }
        }
    };
    names.iter().map(resolve).collect()
}

/// The terms that are shown with this label.
fn bearers<'a>(graph: &'a Graph, label: &str) -> Vec<&'a str> {
    let labels = graph.labels(None).into_iter().filter(|(_, text)| text == label);
    labels.map(|(node, _)| graph.terms().text(node)).collect()
}

fn bare(term: &str) -> &str {
    match rdfhom_rdf::LiteralText::parse(term) {
        Some(literal) => literal.escaped(),
        None if term.starts_with("<<") => term,
        None => term.strip_prefix("_:").unwrap_or_else(|| text::local_name(term)),
    }
}
