//! Prefixes for the namespaces that a file uses much and gives no name.

use std::cmp::Reverse;
use std::collections::HashMap;

use rdfhom_input::DEFAULT_BASE;
use rdfhom_rdf::{Graph, Prefixes};

use crate::{Picture, text};

/// `declared`, and a prefix for each of the commonest other namespaces, named after its last step.
pub(crate) fn completed(declared: &Prefixes, graph: &Graph) -> Prefixes {
    let mut counts = HashMap::<&str, usize>::new();
    for iri in graph.terms().nodes().filter_map(|node| graph.terms().iri(node)) {
        if let Some(end) = iri.rfind(['#', '/']).filter(|&end| end + 1 < iri.len()) {
            *counts.entry(&iri[..=end]).or_default() += 1;
        }
    }
    counts.retain(|&namespace, count| {
        *count >= 3 && namespace != DEFAULT_BASE && declared.iter().all(|(_, n)| n != namespace)
    });
    let mut counts = Vec::from_iter(counts);
    counts.sort_unstable_by_key(|&(namespace, count)| (Reverse(count), namespace));
    let mut all = declared.clone();
    for ((namespace, _), number) in counts.into_iter().zip(1..=8) {
        let step = text::local_name(namespace).trim_start_matches("www.");
        let word = step.split('.').next().unwrap_or_default().to_lowercase();
        let is_good = word.len() <= 12 && word.starts_with(|c: char| c.is_ascii_alphabetic());
        let name = if is_good && all.get(&word).is_none() { word } else { format!("ns{number}") };
        all.insert(&name, namespace);
    }
    all
}

impl Picture {
    /// Says at the foot what each made-up prefix in the picture stands for.
    pub(crate) fn explain_prefixes(&mut self, declared: &Prefixes, all: &Prefixes) {
        for (name, namespace) in all.iter().filter(|(name, _)| declared.get(name).is_none()) {
            let prefix = format!("{name}:");
            let is_used = self.panels.iter().any(|panel| {
                let nodes = panel.nodes.iter().flat_map(|n| n.details.iter().chain([&n.label]));
                nodes.chain(panel.edges.iter().map(|e| &e.label)).any(|text| text.contains(&prefix))
            });
            self.captions.extend(is_used.then(|| format!("{prefix} stands for <{namespace}>.")));
        }
    }
}
