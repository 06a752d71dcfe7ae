//! A set of facts that can be changed, and copied for the price of a few pointers.

use std::sync::Arc;

use super::run::{Layer, Rank, Run};
use crate::{Node, Row, Table, View};

/// A run is merged into the one before it unless that is this many times larger.
const GROWTH: usize = 4;

/// The facts of one relation, in a few sorted runs that share no row.
///
/// The runs of a layer fall in size, so a change costs about what it changes.
#[derive(Clone, Debug)]
pub struct Relation {
    arity: usize,
    runs: Vec<Run>,
}

impl From<Table> for Relation {
    fn from(table: Table) -> Self {
        Self { arity: table.arity(), runs: vec![Run::new(Arc::new(table), Layer::Stated, 0)] }
    }
}

impl Relation {
    /// A relation with no rows.
    pub fn new(arity: usize) -> Self {
        Self { arity, runs: Vec::new() }
    }

    /// The number of columns.
    pub fn arity(&self) -> usize {
        self.arity
    }

    /// The number of rows.
    pub fn len(&self) -> usize {
        self.runs.iter().map(Run::len).sum()
    }

    /// The number of rows in one layer.
    pub fn len_of(&self, layer: Layer) -> usize {
        self.runs.iter().filter(|run| run.layer == layer).map(Run::len).sum()
    }

    /// Whether there are no rows.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Whether `row` is one of the rows.
    pub fn contains(&self, row: &[Node]) -> bool {
        self.locate(row).is_some()
    }

    /// The layer of `row`, if it is one of the rows.
    pub fn layer_of(&self, row: &[Node]) -> Option<Layer> {
        self.locate(row).map(|(layer, _)| layer)
    }

    pub(super) fn locate(&self, row: &[Node]) -> Option<(Layer, Rank)> {
        self.runs.iter().find_map(|run| Some((run.layer, run.rank_at(run.position(row)?))))
    }

    /// The rows, for the solver.
    pub fn views(&self) -> impl Iterator<Item = View<'_>> + Clone {
        self.runs.iter().map(Run::view)
    }

    /// The rows of one layer, for the solver.
    pub fn views_of(&self, layer: Layer) -> impl Iterator<Item = View<'_>> + Clone {
        self.runs.iter().filter(move |run| run.layer == layer).map(Run::view)
    }

    pub(super) fn views_below(&self, bound: Rank) -> impl Iterator<Item = View<'_>> {
        self.runs.iter().filter_map(move |run| run.view_below(bound))
    }

    /// Every row, in no particular order.
    pub fn rows(&self) -> impl Iterator<Item = &[Node]> + Clone {
        self.views().flat_map(View::rows)
    }

    /// The rows that agree with `filter` wherever it holds a node, in no particular order.
    pub fn select<'a>(&'a self, filter: &[Option<Node>]) -> impl Iterator<Item = Row> + use<'a> {
        let filter: smallvec::SmallVec<[_; 4]> = filter.into();
        self.views().flat_map(move |view| view.select(&filter))
    }

    /// The rows, as tables that share none. Only one from which rows were removed is a copy.
    pub fn tables(&self) -> Vec<Arc<Table>> {
        let table = |run: &Run| {
            let is_whole = run.len() == run.table.len();
            if is_whole { run.table.clone() } else { Arc::new(run.clone().into_table()) }
        };
        self.runs.iter().map(table).collect()
    }

    /// The rows as one table.
    pub fn into_table(mut self) -> Table {
        self.runs.sort_by_key(Run::len);
        // All indexes are freed before any table grows.
        let tables: Vec<Table> =
            self.runs.into_iter().map(|run| run.into_table().without_indexes()).collect();
        let merge = |smaller: Table, mut table: Table| {
            table.merge(&smaller);
            table
        };
        tables.into_iter().fold(Table::new(self.arity), merge)
    }

    /// The rows of one layer as one table.
    pub fn table_of(&self, layer: Layer) -> Table {
        let runs = self.runs.iter().filter(|run| run.layer == layer).cloned().collect();
        Self { arity: self.arity, runs }.into_table()
    }

    /// Adds stated rows, at about the cost of those rows.
    pub fn insert(&mut self, rows: Table) {
        self.assert(Layer::Stated, rows);
    }

    /// Removes from `rows` those that are here.
    pub(super) fn drop_known(&self, rows: &mut Table) {
        for run in &self.runs {
            rows.subtract_where(&run.table, |row| run.is_live(row));
        }
    }

    /// Adds rows that are not here.
    pub(super) fn push(&mut self, mut run: Run) {
        if run.len() == 0 {
            return;
        }
        let mut at = self.runs.partition_point(|other| other.layer <= run.layer);
        while let Some(earlier) = self.runs[..at].last()
            && earlier.layer == run.layer
            && earlier.len() <= GROWTH * run.len()
        {
            at -= 1;
            run = self.runs.remove(at).merge(run);
        }
        self.runs.insert(at, run);
    }

    /// Puts `rows` into `layer`, which is not that of derived facts, and returns those that are new.
    pub(super) fn assert(&mut self, layer: Layer, mut rows: Table) -> Arc<Table> {
        for run in self.runs.iter().filter(|run| run.layer <= layer) {
            rows.subtract_where(&run.table, |row| run.is_live(row));
        }
        let positions =
            |run: &Run| if run.layer > layer { positions(run, &rows) } else { Vec::new() };
        let promoted = self.extract(positions);
        let rows = Arc::new(rows);
        let mut new = rows.clone();
        for run in promoted {
            Arc::make_mut(&mut new).subtract(&run.table);
        }
        self.push(Run::new(rows, layer, 0));
        new
    }

    /// Removes `rows`, as far as they are here.
    pub fn remove(&mut self, rows: &Table) {
        self.extract(|run| positions(run, rows));
    }

    /// Removes and returns the rows at the positions that `choose` gives for each run, ascending.
    pub(super) fn extract(&mut self, choose: impl Fn(&Run) -> Vec<usize>) -> Vec<Run> {
        let mut taken = Vec::new();
        for run in &mut self.runs {
            let positions = choose(run);
            if !positions.is_empty() {
                taken.push(run.remove(&positions));
            }
        }
        self.runs.retain(|run| run.len() > 0);
        taken
    }
}

/// Where `run` has any of `rows`, ascending. The smaller of the two is looked up in the larger.
fn positions(run: &Run, rows: &Table) -> Vec<usize> {
    if rows.len() < run.table.len() {
        return rows.rows().filter_map(|row| run.position(row)).collect();
    }
    let own = run.table.rows().enumerate();
    own.filter(|(_, row)| rows.contains(row) && run.is_live(row))
        .map(|(position, _)| position)
        .collect()
}
