//! One parallel pass that saturates subjects under a closed schema.

use rayon::prelude::*;
use rdfhom_engine::{Budget, Node, Spent, Table};

use super::schema::Schema;
use super::subject::{Saturator, is_chained};

/// About how many triples one task saturates.
const TRIPLES_PER_TASK: usize = 1 << 14;

/// What follows from `triples` under a `schema` that stays as it is. Few of them are among it.
///
/// After the first pass, only the terms that it made objects of `rdf:type`, `rdfs:subClassOf` or
/// `rdfs:subPropertyOf` need another look, for the ranges of those three.
pub(crate) fn consequences(
    schema: &Schema,
    triples: &[[Node; 3]],
    budget: Budget,
) -> Result<Table, Spent> {
    let mut seen = incoming(schema, triples, |_| true);
    let mut derived = Pass { schema, stated: triples, incoming: seen.as_rows() }.run(budget)?;
    let mut pending = incoming(schema, derived.as_rows(), is_chained);
    loop {
        pending.subtract(&seen);
        if pending.is_empty() {
            return Ok(derived);
        }
        let more = Pass { schema, stated: &[], incoming: pending.as_rows() }.run(budget)?;
        seen.merge(&pending);
        pending = incoming(schema, more.as_rows(), is_chained);
        derived.merge(&more);
    }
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
}

impl Pass<'_> {
    /// The triples that follow and are not stated.
    fn run(&self, budget: Budget) -> Result<Table, Spent> {
        let subjects = self.stated.iter().step_by(TRIPLES_PER_TASK).skip(1).map(|triple| triple[0]);
        let objects = self.incoming.iter().step_by(TRIPLES_PER_TASK).skip(1).map(|pair| pair[0]);
        let bounds = Table::from_cells(1, subjects.chain(objects).chain([0, Node::MAX]).collect());
        let task = |saturator: &mut Saturator, bounds: &[Node]| {
            self.derive(saturator, bounds[0]..bounds[1], budget)
        };
        let tasks = bounds.cells().par_windows(2);
        let parts: Vec<_> =
            tasks.map_init(|| Saturator::new(self.schema), task).collect::<Result<_, _>>()?;
        let mut derived = Vec::with_capacity(parts.iter().map(Vec::len).sum());
        for part in parts {
            derived.extend(part);
        }
        Ok(Table::from_rows(derived))
    }

    fn derive(
        &self,
        saturator: &mut Saturator,
        subjects: std::ops::Range<Node>,
        budget: Budget,
    ) -> Result<Vec<[Node; 3]>, Spent> {
        let mut stated = within(self.stated, &subjects);
        let mut incoming = within(self.incoming, &subjects);
        let mut derived = Vec::new();
        let mut next_check = 0;
        loop {
            let firsts =
                [stated.first().map(|triple| triple[0]), incoming.first().map(|pair| pair[0])];
            let Some(subject) = firsts.into_iter().flatten().min() else { return Ok(derived) };
            if derived.len() >= next_check {
                budget.check()?;
                next_check = derived.len() + TRIPLES_PER_TASK;
            }
            let own = take_leading(&mut stated, subject);
            let predicates = take_leading(&mut incoming, subject).iter().map(|pair| pair[1]);
            let pairs = saturator.saturate(subject, own, predicates);
            derived.extend(pairs.iter().map(|&[predicate, object]| [subject, predicate, object]));
        }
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
