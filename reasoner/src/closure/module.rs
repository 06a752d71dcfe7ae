//! The tuned closure as a module of the materialization.
//!
//! Each pattern has at most one premise that is not schema, so new triples can be closed on their
//! own. When they extend the schema, so can the old ones on which that bears.

use std::sync::Arc;

use rayon::prelude::*;
use rdfhom_engine::materialization::{Module, Relation};
use rdfhom_engine::{Budget, Node, Spent, Table};
use rdfhom_rdf::vocab::{DOMAIN, RANGE, SUB_CLASS_OF, SUB_PROPERTY_OF, TYPE};

use super::pass::consequences;
use super::schema::{Schema, is_idle, is_schema_predicate};

/// Looking up the triples on which one new edge bears costs about as much as a pass over this many.
const COST_OF_A_LOOKUP: usize = 64;

/// Applies the six rules of ρdf and, if it is `full`, rdfs6, 8, 10, 12 and 13. The axioms, and each
/// term's being a resource, must then be among the facts.
#[derive(Clone, Debug)]
pub(crate) struct HierarchyModule {
    full: bool,
    /// The schema and the triples from which it was made, unless some of those may be gone.
    schema: Option<Arc<(Schema, Table)>>,
    /// The triples of its own that extend the schema.
    extensions: Vec<[Node; 3]>,
}

impl HierarchyModule {
    pub(crate) fn new(full: bool) -> Self {
        Self { full, schema: None, extensions: Vec::new() }
    }

    fn schema_of(&self, triples: Table) -> Arc<(Schema, Table)> {
        let schema = Schema::new(triples.as_rows(), self.full);
        schema.classes.close();
        schema.properties.close();
        Arc::new((schema, triples))
    }

    /// The schema of the facts that are not new.
    fn old_schema(&self, facts: &Relation, new: &[Arc<Table>]) -> Arc<(Schema, Table)> {
        let mut triples = Table::new(3);
        if facts.len() > new.iter().map(|table| table.len()).sum() {
            let rows = |predicate| facts.select(&[None, Some(predicate), None]).flatten();
            triples = Table::from_cells(
                3,
                [SUB_CLASS_OF, SUB_PROPERTY_OF, DOMAIN, RANGE].into_iter().flat_map(rows).collect(),
            );
            for table in new {
                triples.subtract(table);
            }
        }
        self.schema_of(triples)
    }
}

impl Module for HierarchyModule {
    fn apply(
        &mut self,
        facts: &Relation,
        new: &[Arc<Table>],
        budget: Budget,
    ) -> Result<Table, Spent> {
        let mut known = self.schema.take().unwrap_or_else(|| self.old_schema(facts, new));
        let mut extensions = std::mem::take(&mut self.extensions);
        for table in new {
            extensions.extend(extending(&known.0, table));
        }
        let mut tables = new.to_vec();
        if !extensions.is_empty() {
            let mut triples = Table::from_rows(extensions);
            let is_all_new = facts.len() == new.iter().map(|table| table.len()).sum();
            if is_all_new || triples.len() * COST_OF_A_LOOKUP > facts.len() {
                tables = facts.tables();
            } else {
                tables.push(Arc::new(affected(&triples, facts)));
            }
            triples.merge(&known.1);
            known = self.schema_of(triples);
        }

        // Small tables are closed together, and large ones where they lie.
        let (small, mut tables): (Vec<_>, Vec<_>) =
            tables.into_iter().partition(|table| table.len() < 1 << 16);
        tables.push(Arc::new(Table::from_cells(
            3,
            small.iter().flat_map(|table| table.cells()).copied().collect(),
        )));
        let mut derived = Table::new(3);
        for table in tables {
            let mut more = consequences(&known.0, table.as_rows(), budget)?;
            if more.len() > derived.len() {
                std::mem::swap(&mut more, &mut derived);
            }
            derived.merge(&more);
        }
        self.extensions = extending(&known.0, &derived);
        self.schema = Some(known);
        Ok(derived)
    }

    fn has_work(&self) -> bool {
        !self.extensions.is_empty()
    }

    fn forget(&mut self, rows: &Table) {
        let is_schema =
            |&triple: &[Node; 3]| is_schema_predicate(triple[1]) && !is_idle(triple, self.full);
        if rows.as_rows().iter().any(is_schema) {
            self.schema = None;
        }
    }

    fn duplicate(&self) -> Box<dyn Module> {
        Box::new(self.clone())
    }
}

fn extending(schema: &Schema, triples: &Table) -> Vec<[Node; 3]> {
    let all = triples.as_rows().par_iter().with_min_len(1 << 14).copied();
    all.filter(|&triple| schema.is_extended_by(triple) && !schema.implies_signature(triple))
        .collect()
}

/// The `extensions`, and the facts from which they let more follow.
fn affected(extensions: &Table, facts: &Relation) -> Table {
    let mut filters = Vec::new();
    for &[subject, predicate, _] in extensions.as_rows() {
        let above = |predicate| [None, Some(predicate), Some(subject)];
        let uses = [None, Some(subject), None];
        match predicate {
            SUB_CLASS_OF => filters.extend([above(TYPE), above(SUB_CLASS_OF)]),
            SUB_PROPERTY_OF => filters.extend([uses, above(SUB_PROPERTY_OF)]),
            _ => filters.push(uses),
        }
    }
    filters.sort_unstable();
    filters.dedup();
    let rows = filters.iter().flat_map(|filter| facts.select(filter)).flatten();
    Table::from_cells(3, rows.chain(extensions.cells().iter().copied()).collect())
}
