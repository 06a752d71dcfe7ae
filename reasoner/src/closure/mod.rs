//! The tuned RDFS closure: close the small schema, then saturate all subjects in one parallel pass.
//!
//! A pass is repeated in full only when it extends the schema. Otherwise only the few terms that it
//! made the objects of new `rdf:type`, `rdfs:subClassOf` or `rdfs:subPropertyOf` triples need
//! another look, for the ranges of those three. Each round adds a triple, so the rounds end.

mod hierarchy;
mod schema;
mod subject;

use rayon::prelude::*;
use rdfhom_engine::{Budget, Node, Spent, Table};

pub(crate) use self::schema::{Schema, is_schema_predicate};
pub(crate) use self::subject::Saturator;
use self::subject::is_chained;

/// The range of subject numbers that one task saturates.
const SUBJECTS_PER_TASK: usize = 4096;

/// Closes `triples`, whose terms are numbered below `terms`, under the six rules of ρdf.
///
/// With `full`, also under rdfs6, 8, 10, 12 and 13. The axioms, and each term's being a resource,
/// must then be among the triples.
pub(crate) fn close(
    triples: &mut Table,
    terms: usize,
    full: bool,
    budget: Budget,
) -> Result<(), Spent> {
    loop {
        let schema = Schema::new(triples.as_rows(), full);
        schema.classes.close();
        schema.properties.close();
        let mut incoming = incoming(&schema, triples.as_rows(), |_| true);
        let mut everyone = true;
        loop {
            let pass = Pass {
                schema: &schema,
                stated: triples.as_rows(),
                incoming: incoming.as_rows(),
                everyone,
            };
            let derived = pass.run(terms, budget)?;
            if derived.is_empty() {
                return Ok(());
            }
            triples.merge(&derived);
            if derived.as_rows().par_iter().any(|&triple| schema.is_extended_by(triple)) {
                break;
            }
            (incoming, everyone) = (self::incoming(&schema, derived.as_rows(), is_chained), false);
        }
    }
}

/// Closes a few `triples` under a `schema` that stays as it is. Returns those that would extend it.
pub(crate) fn close_under(schema: &Schema, triples: &mut Table, terms: usize) -> Vec<[Node; 3]> {
    let mut saturator = Saturator::new(schema, terms);
    let (mut incoming, mut everyone) =
        (pairs_with_ranges(schema, triples.as_rows(), |_| true), true);
    while everyone || !incoming.is_empty() {
        let incoming_table = Table::from_rows(incoming);
        let pass = Pass {
            schema,
            stated: triples.as_rows(),
            incoming: incoming_table.as_rows(),
            everyone,
        };
        let derived = pass.derive(&mut saturator, 0..terms as Node);
        (incoming, everyone) = (pairs_with_ranges(schema, &derived, is_chained), false);
        triples.merge(&Table::from_rows(derived));
    }
    triples.as_rows().iter().copied().filter(|&triple| schema.is_extended_by(triple)).collect()
}

/// Pairs of an object and a predicate of it that has a range.
fn incoming(schema: &Schema, triples: &[[Node; 3]], wanted: fn(Node) -> bool) -> Table {
    let of_chunk = |chunk| pairs_with_ranges(schema, chunk, wanted);
    Table::from_rows(triples.par_chunks(1 << 16).map(of_chunk).collect::<Vec<_>>().concat())
}

fn pairs_with_ranges(
    schema: &Schema,
    chunk: &[[Node; 3]],
    wanted: fn(Node) -> bool,
) -> Vec<[Node; 2]> {
    // Popular objects come again and again, and a small cache drops most of the repeats.
    let mut recent = [[Node::MAX; 2]; 1024];
    let mut pairs = Vec::new();
    for &[_, predicate, object] in chunk.iter().filter(|triple| wanted(triple[1])) {
        let (pair, slot) =
            ([object, predicate], (object ^ predicate.wrapping_mul(97)) as usize % recent.len());
        if std::mem::replace(&mut recent[slot], pair) != pair
            && schema.implications(predicate).is_some_and(|implied| !implied.ranges.is_empty())
        {
            pairs.push(pair);
        }
    }
    pairs
}

struct Pass<'a> {
    schema: &'a Schema,
    stated: &'a [[Node; 3]],
    incoming: &'a [[Node; 2]],
    /// Whether all subjects are visited, or only those in `incoming`.
    everyone: bool,
}

impl Pass<'_> {
    /// The triples that follow and are not stated.
    fn run(&self, terms: usize, budget: Budget) -> Result<Table, Spent> {
        let task = |saturator: &mut Saturator, task: usize| {
            let [start, end] =
                [task, task + 1].map(|task| terms.min(task * SUBJECTS_PER_TASK) as Node);
            budget.check().map(|()| self.derive(saturator, start..end))
        };
        let tasks = (0..terms.div_ceil(SUBJECTS_PER_TASK)).into_par_iter();
        let parts: Vec<_> = tasks
            .map_init(|| Saturator::new(self.schema, terms), task)
            .collect::<Result<_, _>>()?;
        let mut derived = Vec::with_capacity(parts.iter().map(Vec::len).sum());
        parts.into_iter().for_each(|part| derived.extend(part));
        Ok(Table::from_rows(derived))
    }

    fn derive(&self, saturator: &mut Saturator, subjects: std::ops::Range<Node>) -> Vec<[Node; 3]> {
        let (mut stated, mut incoming) =
            (within(self.stated, &subjects), within(self.incoming, &subjects));
        let mut derived = Vec::new();
        loop {
            let next_stated = stated.first().filter(|_| self.everyone).map(|triple| triple[0]);
            let Some(subject) =
                next_stated.into_iter().chain(incoming.first().map(|pair| pair[0])).min()
            else {
                break;
            };
            if !self.everyone {
                stated = &stated[stated.partition_point(|triple| triple[0] < subject)..];
            }
            let (own, predicates) =
                (take_leading(&mut stated, subject), take_leading(&mut incoming, subject));
            let pairs = saturator.saturate(subject, own, predicates.iter().map(|pair| pair[1]));
            derived.extend(pairs.iter().map(|&[predicate, object]| [subject, predicate, object]));
        }
        derived
    }
}

/// The sorted rows whose first node lies in `nodes`.
fn within<'a, const N: usize>(
    rows: &'a [[Node; N]],
    nodes: &std::ops::Range<Node>,
) -> &'a [[Node; N]] {
    let [start, end] =
        [nodes.start, nodes.end].map(|node| rows.partition_point(|row| row[0] < node));
    &rows[start..end]
}

/// Takes the rows that begin with `node` off the front.
fn take_leading<'a, const N: usize>(rows: &mut &'a [[Node; N]], node: Node) -> &'a [[Node; N]] {
    let (leading, rest) = rows.split_at(rows.iter().take_while(|row| row[0] == node).count());
    *rows = rest;
    leading
}
