//! The schema of a graph, closed: what each predicate and each class implies.

use std::sync::OnceLock;

use hashbrown::HashMap;
use rayon::prelude::*;
use rdfhom_engine::{Node, Table};
use rdfhom_rdf::vocab::{DOMAIN, RANGE, RESOURCE, SUB_CLASS_OF, SUB_PROPERTY_OF};

use super::hierarchy::Hierarchy;

/// What a triple's predicate implies. Domains and ranges include those of its super-properties.
#[derive(Debug, Default)]
pub(crate) struct Implications {
    pub properties: Box<[Node]>,
    pub domains: Box<[Node]>,
    pub ranges: Box<[Node]>,
}

#[derive(Debug)]
pub(crate) struct Schema {
    pub(super) classes: Hierarchy,
    pub(super) properties: Hierarchy,
    /// The stated domains and ranges, as triples.
    signatures: Table,
    implications: HashMap<Node, OnceLock<Implications>>,
    /// Whether all of RDFS applies, and not just its six core rules.
    pub(super) full: bool,
}

pub(crate) fn is_schema_predicate(predicate: Node) -> bool {
    matches!(predicate, SUB_CLASS_OF | SUB_PROPERTY_OF | DOMAIN | RANGE)
}

impl Schema {
    pub(crate) fn new(triples: &[[Node; 3]], full: bool) -> Self {
        let mut schema: Vec<[Node; 3]> =
            triples.par_iter().copied().filter(|t| is_schema_predicate(t[1])).collect();
        schema.retain(|&triple| !is_idle(triple, full));
        let hierarchy = |predicate| {
            let edges = schema.iter().filter(|triple| triple[1] == predicate);
            Hierarchy::new(&edges.map(|triple| (triple[0], triple[2])).collect::<Vec<_>>())
        };
        let (classes, properties) =
            rayon::join(|| hierarchy(SUB_CLASS_OF), || hierarchy(SUB_PROPERTY_OF));
        schema.retain(|triple| triple[1] != SUB_CLASS_OF);
        let implications = schema.iter().map(|triple| (triple[0], OnceLock::new())).collect();
        schema.retain(|triple| triple[1] != SUB_PROPERTY_OF);
        Self { classes, properties, signatures: Table::from_rows(schema), implications, full }
    }

    #[inline]
    pub(crate) fn implications(&self, predicate: Node) -> Option<&Implications> {
        Some(self.implications.get(&predicate)?.get_or_init(|| {
            let properties = self.properties.ancestors(predicate);
            let inherited = |side| {
                let stated =
                    |&property| self.signatures.select(&[Some(property), Some(side), None]);
                let classes =
                    properties.iter().chain([&predicate]).flat_map(stated).map(|triple| triple[2]);
                Table::from_cells(1, classes.collect()).into_cells().into()
            };
            Implications {
                properties: properties.into(),
                domains: inherited(DOMAIN),
                ranges: inherited(RANGE),
            }
        }))
    }

    /// About how many triples one can give at the most.
    pub(crate) fn fan_out(&self) -> usize {
        1 + 2 * self.classes.most_ancestors() + self.properties.most_ancestors()
    }

    /// Whether adding `triple` to the graph would change what this schema implies.
    pub(crate) fn is_extended_by(&self, triple: [Node; 3]) -> bool {
        let [subject, predicate, object] = triple;
        let reaches =
            |hierarchy: &Hierarchy| hierarchy.ancestors(subject).binary_search(&object).is_ok();
        match predicate {
            DOMAIN | RANGE => !self.signatures.contains(&triple),
            SUB_CLASS_OF => !is_idle(triple, self.full) && !reaches(&self.classes),
            SUB_PROPERTY_OF => !is_idle(triple, self.full) && !reaches(&self.properties),
            _ => false,
        }
    }

    /// Whether `triple` gives a property a domain or a range that it has by the hierarchies anyway.
    pub(super) fn implies_signature(&self, [property, side, class]: [Node; 3]) -> bool {
        let Some(implied) = self.implications(property) else { return false };
        let classes = match side {
            DOMAIN => &implied.domains,
            RANGE => &implied.ranges,
            _ => return false,
        };
        classes
            .iter()
            .any(|&own| own == class || self.classes.ancestors(own).binary_search(&class).is_ok())
    }
}

/// Whether a schema triple implies nothing about other terms: a loop, or under full RDFS, where every
/// term is a resource anyway, that a class lies below `rdfs:Resource`.
pub(super) fn is_idle([subject, predicate, object]: [Node; 3], full: bool) -> bool {
    match predicate {
        SUB_CLASS_OF => subject == object || (full && object == RESOURCE),
        _ => predicate == SUB_PROPERTY_OF && subject == object,
    }
}
