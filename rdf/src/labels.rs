//! The names that a graph gives its terms for people.

use hashbrown::HashMap;
use rdfhom_engine::Node;

use crate::{Graph, vocab};

/// The IRI of `skos:prefLabel`.
pub const PREFERRED_LABEL: &str = "http://www.w3.org/2004/02/skos/core#prefLabel";

/// Whether `tag` is the `wanted` language, or a narrower form of it.
pub fn speaks(tag: &str, wanted: &str) -> bool {
    tag.get(..wanted.len()).is_some_and(|start| start.eq_ignore_ascii_case(wanted))
        && matches!(tag.as_bytes().get(wanted.len()), None | Some(b'-'))
}

impl Graph {
    /// The best `skos:prefLabel` or `rdfs:label` of each term that has one: in `language`, else with
    /// no language, else in English, else the first by alphabet.
    #[doc(hidden)]
    pub fn labels(&self, language: Option<&str>) -> HashMap<Node, String> {
        let preferred = self.terms.get_iri(PREFERRED_LABEL);
        let mut best = HashMap::new();
        for row in self.triples.rows().chain(self.named.quads().rows()) {
            let is_preferred = Some(row[1]) == preferred;
            if !is_preferred && row[1] != vocab::LABEL {
                continue;
            }
            let Some(literal) = self.terms.literal(row[2]) else { continue };
            let rank = match literal.language() {
                Some(tag) if language.is_some_and(|wanted| speaks(tag, wanted)) => 0,
                None => 1,
                Some(tag) if speaks(tag, "en") => 2,
                // The name itself is a better guess than a language that was not asked for.
                Some(_) if language.is_some() => continue,
                Some(_) => 3,
            };
            let candidate = (rank, !is_preferred, literal.lexical());
            let known = best.entry(row[0]).or_insert_with(|| candidate.clone());
            if candidate < *known {
                *known = candidate;
            }
        }
        best.into_iter().map(|(node, (.., label))| (node, label.into_owned())).collect()
    }
}
