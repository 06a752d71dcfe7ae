//! Reasoning on value spaces: what follows from the recognized datatypes that a term has.

use rayon::prelude::*;
use rdfhom_engine::{Node, Table};
use rdfhom_rdf::Space;
use rdfhom_rdf::vocab::{SUB_CLASS_OF, TYPE};

use super::Model;
use super::clash::{ClashKind, Conflict};
use super::trace::Why;

impl Model<'_> {
    /// Adds the types that value spaces imply, merges a term with the only value that it can have,
    /// and reports the terms that can have none.
    pub(super) fn reason_on_value_spaces(&mut self) {
        self.check_datatype_subclasses();
        if self.is_inconsistent() {
            return;
        }
        // A literal has all its true types from the start, so only a false one needs a look.
        let is_news = |&[term, predicate, class]: &[Node; 3]| {
            predicate == TYPE
                && self.values.space(class).is_some_and(|space| {
                    self.values.region(term).is_none_or(|region| !space.includes(region.space()))
                })
        };
        let all: Vec<[Node; 3]> = self.graph.rows().par_iter().copied().filter(is_news).collect();
        let mut implied = Vec::new();
        self.open.clear();
        for typings in all.chunk_by(|a, b| a[0] == b[0]) {
            let term = typings[0][0];
            match self.possible_values(typings) {
                Err(conflict) => self.report(conflict),
                Ok(values) => {
                    let (start, is_assumed) = (implied.len(), self.assumed.contains_key(&term));
                    implied.extend(self.values.types_of(values).map(|class| [term, TYPE, class]));
                    let why = |name| Why::Pattern(if is_assumed { "case" } else { name });
                    self.record(|trace| {
                        implied[start..]
                            .iter()
                            .for_each(|&typing| trace.derive(typing, why("value-space"), typings))
                    });
                    if let Some(region) = values.only_value() {
                        let constant = *self.values.constants.entry(region).or_insert(term);
                        let other = self.representative(constant);
                        let premises = || {
                            all.iter()
                                .filter(|typing| typing[0] == other)
                                .chain(typings)
                                .copied()
                                .collect::<Vec<_>>()
                        };
                        self.record(|trace| {
                            trace.equate([other, term], why("only-value"), &premises(), &[])
                        });
                        self.merge(other, term);
                    } else if !self.values.cells.iter().any(|cell| cell.includes(values)) {
                        self.open.push((term, values));
                    }
                }
            }
        }
        self.graph.triples.merge(&Table::from_rows(implied));
    }

    /// The values that all of one term's `typings` allow.
    fn possible_values(&self, typings: &[[Node; 3]]) -> Result<Space, Conflict> {
        let term = typings[0][0];
        let space = |typing: &[Node; 3]| self.values.space(typing[2]).unwrap_or(Space::ALL);
        let common = |typings: &[[Node; 3]], start| {
            typings.iter().fold(start, |all, typing| all & space(typing))
        };
        let assumed = self.assumed.get(&term).copied().unwrap_or(Space::ALL);
        let (kind, triples) = if self.values.region(term).is_some() {
            (ClashKind::OutsideValueSpace, typings[..1].to_vec())
        } else if self.values.space(term).is_some() {
            (ClashKind::DatatypeAsValue, typings[..1].to_vec())
        } else if common(typings, assumed).is_empty() {
            // Value spaces are intervals of regions, so two of them suffice for a clash.
            let mut pairs = typings.iter().flat_map(|&a| typings.iter().map(move |&b| [a, b]));
            let pair = pairs.find(|pair| common(pair, Space::ALL).is_empty());
            (ClashKind::DisjointDatatypes, pair.map_or(typings.to_vec(), Vec::from))
        } else {
            return Ok(common(typings, assumed));
        };
        Err(Conflict::new(kind, triples))
    }

    fn check_datatype_subclasses(&mut self) {
        if !self.reasoner.regime.has_schema() {
            return;
        }
        for (datatype, space) in self.values.datatypes.clone() {
            let mut above = self.graph.triples.select(&[Some(datatype), Some(SUB_CLASS_OF), None]);
            if let Some(row) =
                above.find(|row| self.values.space(row[2]).is_some_and(|s| !s.includes(space)))
            {
                let triples = vec![[datatype, SUB_CLASS_OF, row[2]]];
                self.report(Conflict::new(ClashKind::DatatypeSubclass, triples));
            }
        }
    }
}
