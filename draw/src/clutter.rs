//! The triples that nearly every term of an ontology has, and that hide its structure.

use std::collections::HashSet;

use rdfhom_rdf::Kind;
use rdfhom_rdf::vocab::{COMMENT, LABEL, RDFS, TYPE};

use crate::triples::View;

/// A focus with more disjoint classes than this shows none.
const MOST_DISJOINT: usize = 4;

/// Takes the annotations out of `arrows`, but for those of the focus, unless nothing would be left.
pub(crate) fn remove(view: &View, arrows: &mut Vec<[u32; 3]>) {
    let terms = view.graph.terms();
    let is_declaration = |row: &&[u32; 3]| {
        let is_sort = |iri: &str| iri.ends_with("Class") || iri.ends_with("Property");
        row[1] == TYPE && view.is_built_in(row[2]) && terms.iri(row[2]).is_some_and(is_sort)
    };
    let declared = view.graph.rows().iter().filter(is_declaration);
    let vocabulary: HashSet<u32> = declared.map(|row| row[0]).collect();
    let (defined_by, disjoint) =
        (terms.get_iri(&format!("{RDFS}isDefinedBy")), view.disjoint_with());
    let is_clutter = |&[subject, predicate, object]: &[u32; 3]| {
        let is_annotation = || {
            terms.kind(object) == Kind::Literal
                || view.is_built_in(object)
                || !view.is_built_in(predicate)
        };
        [Some(LABEL), Some(COMMENT), defined_by, disjoint].contains(&Some(predicate))
            || vocabulary.contains(&subject) && is_annotation()
    };
    if view.focus.is_empty() && arrows.iter().all(is_clutter) {
        return;
    }
    let has_focus = |row: &[u32; 3]| row.iter().any(|term| view.focus.contains(term));
    let exclusions = arrows.iter().filter(|row| Some(row[1]) == disjoint && has_focus(row)).count();
    let hidden = disjoint.filter(|it| exclusions > MOST_DISJOINT && !view.focus.contains(it));
    arrows.retain(|row| !is_clutter(row) || has_focus(row) && Some(row[1]) != hidden);
}
