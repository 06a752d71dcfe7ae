//! The graph to map into.

use std::fmt::Debug;

use smallvec::SmallVec;

use crate::index::fixed_first;
use crate::tombstones::Tombstones;
use crate::{Atom, Node, Pattern, Row, Table};

/// Hides some rows of a table, without a copy of the others.
pub trait RowFilter: Debug + Sync {
    /// Whether `row` is seen.
    fn admits(&self, row: &[Node]) -> bool;
}

/// A table, or some of its rows.
#[derive(Clone, Copy, Debug)]
pub struct View<'a> {
    pub(crate) table: &'a Table,
    pub(crate) removed: Option<&'a Tombstones>,
    /// A number for each row, and the bound below which it must lie.
    pub(crate) below: Option<(&'a [u32], u32)>,
    filter: Option<&'a dyn RowFilter>,
}

impl<'a> From<&'a Table> for View<'a> {
    fn from(table: &'a Table) -> Self {
        Self { table, removed: None, below: None, filter: None }
    }
}

impl<'a> View<'a> {
    /// Shows only the rows that `filter` admits.
    #[must_use]
    pub fn with_filter(self, filter: &'a dyn RowFilter) -> Self {
        Self { filter: Some(filter), ..self }
    }

    /// Whether no row is hidden.
    pub(crate) fn is_whole(&self) -> bool {
        self.removed.is_none() && self.below.is_none() && self.filter.is_none()
    }

    /// Whether a row of the table is seen.
    #[inline]
    pub(crate) fn admits(&self, row: &[Node]) -> bool {
        let is_below = |(numbers, bound): (&[u32], u32)| {
            self.table.position(row).is_some_and(|position| numbers[position] < bound)
        };
        self.removed.is_none_or(|removed| !removed.contains(self.table, row))
            && self.filter.is_none_or(|filter| filter.admits(row))
            && self.below.is_none_or(is_below)
    }

    /// Whether `row` is one of the rows.
    pub fn contains(&self, row: &[Node]) -> bool {
        self.table.contains(row) && self.admits(row)
    }

    /// The rows that agree with `filter` wherever it holds a node.
    pub fn select(self, filter: &[Option<Node>]) -> impl Iterator<Item = Row> + use<'a> {
        self.table.select(filter).filter(move |row| self.admits(row))
    }

    /// The rows, ascending.
    pub fn rows(self) -> impl Iterator<Item = &'a [Node]> + Clone {
        self.table.rows().filter(move |row| self.admits(row))
    }
}

/// The graph to map into: numbered relations, each the union of some tables of one arity.
#[derive(Clone, Debug, Default)]
pub struct Target<'a> {
    relations: Vec<Vec<View<'a>>>,
}

impl<'a> Target<'a> {
    /// A target with one relation for each of `tables`, numbered from zero.
    pub fn new(tables: impl IntoIterator<Item = &'a Table>) -> Self {
        let mut target = Self::default();
        for table in tables {
            target.push([table]);
        }
        target
    }

    /// Adds the union of `tables` as the next relation, and returns its number.
    pub fn push(&mut self, tables: impl IntoIterator<Item = impl Into<View<'a>>>) -> u32 {
        let views = tables.into_iter().map(Into::into);
        self.relations.push(views.filter(|view| !view.table.is_empty()).collect());
        self.relations.len() as u32 - 1
    }

    /// The tables of `relation`. One that the target lacks is empty.
    pub(crate) fn views(&self, relation: u32) -> &[View<'a>] {
        self.relations.get(relation as usize).map_or(&[], |views| views)
    }

    /// Whether `relation` holds `row`.
    pub fn contains(&self, relation: u32, row: &[Node]) -> bool {
        self.views(relation).iter().any(|view| view.contains(row))
    }

    /// Whether `images` is a homomorphism from `pattern` to this target. There is no search in it.
    pub fn verifies(&self, pattern: &Pattern, images: &[Node]) -> bool {
        pattern.atoms().all(|atom| self.contains(atom.relation, &atom.image(images)))
    }

    /// How many rows agree with the nodes of `atom`, hidden ones included.
    pub fn cardinality(&self, atom: Atom) -> usize {
        let order = fixed_first(atom.args.len(), |column| atom.args[column].node().is_some());
        let nodes = atom.args.iter().filter_map(|arg| arg.node());
        let rows = |view: &View| view.table.index(&order, nodes.clone()).1.len();
        self.views(atom.relation).iter().map(rows).sum()
    }

    /// The rows that agree with the nodes of `atom`. Overlapping tables yield a row again.
    pub(crate) fn candidates(&self, atom: Atom) -> impl Iterator<Item = Row> {
        let filter: SmallVec<[_; 4]> = atom.args.iter().map(|arg| arg.node()).collect();
        self.views(atom.relation).iter().flat_map(move |view| view.select(&filter))
    }
}
