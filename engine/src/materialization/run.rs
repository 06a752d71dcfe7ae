//! An immutable sorted table of facts, which copies of a materialization share with its indexes.

use std::sync::Arc;

use crate::tombstones::Tombstones;
use crate::{Node, Table, View};

/// When a fact arrived. A derived fact has a derivation from facts of no higher rank, and one that
/// is not derived has rank zero. Without a history all ranks are zero.
pub(super) type Rank = u32;

/// Why a fact holds. One that holds for several reasons lies in the first layer that fits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Layer {
    /// The user says so.
    Stated,
    /// It is an axiom, or holds for another reason that no rule gives.
    Given,
    /// It follows from other facts.
    Derived,
}

#[derive(Clone, Debug)]
pub(super) struct Run {
    pub table: Arc<Table>,
    pub layer: Layer,
    /// The least and the greatest rank.
    span: (Rank, Rank),
    /// The rank of each row, unless all have the same.
    ranks: Option<Arc<Vec<Rank>>>,
    removed: Option<Arc<Tombstones>>,
}

impl Run {
    pub(super) fn new(table: Arc<Table>, layer: Layer, rank: Rank) -> Self {
        Self { table, layer, span: (rank, rank), ranks: None, removed: None }
    }

    /// The run of `rows`, which ascend.
    fn collect<'a>(&self, rows: impl Iterator<Item = (&'a [Node], Rank)>, size: usize) -> Self {
        let arity = self.table.arity();
        let mut cells = Vec::with_capacity(size * arity);
        let mut ranks = Vec::with_capacity(size);
        for (row, rank) in rows {
            cells.extend_from_slice(row);
            ranks.push(rank);
        }
        let least = ranks.iter().copied().min().unwrap_or(0);
        let greatest = ranks.iter().copied().max().unwrap_or(0);
        Self {
            table: Arc::new(Table::from_sorted(arity, cells)),
            layer: self.layer,
            span: (least, greatest),
            ranks: (least < greatest).then(|| Arc::new(ranks)),
            removed: None,
        }
    }

    pub(super) fn len(&self) -> usize {
        self.table.len() - self.removed.as_ref().map_or(0, |removed| removed.len())
    }

    /// Whether a row of the table still counts.
    #[inline]
    pub(super) fn is_live(&self, row: &[Node]) -> bool {
        self.removed.as_ref().is_none_or(|removed| !removed.contains(&self.table, row))
    }

    pub(super) fn position(&self, row: &[Node]) -> Option<usize> {
        self.table.position(row).filter(|_| self.is_live(row))
    }

    pub(super) fn rank_at(&self, position: usize) -> Rank {
        self.ranks.as_ref().map_or(self.span.0, |ranks| ranks[position])
    }

    fn ranked_rows(&self) -> impl Iterator<Item = (&[Node], Rank)> {
        let live = self.table.rows().enumerate().filter(|(_, row)| self.is_live(row));
        live.map(|(position, row)| (row, self.rank_at(position)))
    }

    pub(super) fn view(&self) -> View<'_> {
        let mut view = View::from(&*self.table);
        view.removed = self.removed.as_deref();
        view
    }

    /// The rows whose rank is less than `bound`, if there may be any.
    pub(super) fn view_below(&self, bound: Rank) -> Option<View<'_>> {
        let mut view = self.view();
        if self.span.1 >= bound {
            view.below = self.ranks.as_ref().map(|ranks| (ranks.as_slice(), bound));
        }
        (self.span.0 < bound).then_some(view)
    }

    /// Removes the live rows at `positions`, which ascend, and returns them. The table and its
    /// indexes stay until an eighth of it is gone.
    pub(super) fn remove(&mut self, positions: &[usize]) -> Self {
        let rows = positions.iter().map(|&at| (self.table.row(at), self.rank_at(at)));
        let taken = self.collect(rows, positions.len());
        let left = self.len() - positions.len();
        if left * 8 >= self.table.len() * 7 {
            let removed = Arc::make_mut(self.removed.get_or_insert_default());
            for &position in positions {
                removed.insert(&self.table, position);
            }
        } else {
            let mut gone = taken.table.rows().peekable();
            let kept = self.ranked_rows().filter(|(row, _)| gone.next_if_eq(row).is_none());
            *self = self.collect(kept, left);
        }
        taken
    }

    /// One run with the rows of two that share none.
    pub(super) fn merge(self, other: Self) -> Self {
        let is_plain = |run: &Self| run.ranks.is_none() && run.removed.is_none();
        if is_plain(&self) && is_plain(&other) && self.span == other.span {
            let mut table = Arc::unwrap_or_clone(self.table);
            table.merge(&other.table);
            return Self::new(Arc::new(table), self.layer, self.span.0);
        }
        let mut left = self.ranked_rows().peekable();
        let mut right = other.ranked_rows().peekable();
        let merged = std::iter::from_fn(|| match (left.peek(), right.peek()) {
            (Some(a), Some(b)) if a.0 > b.0 => right.next(),
            (Some(_), _) => left.next(),
            (None, _) => right.next(),
        });
        self.collect(merged, self.len() + other.len())
    }

    /// The live rows. They are not copied unless the table is shared.
    pub(super) fn into_table(self) -> Table {
        if self.removed.is_none() {
            return Arc::unwrap_or_clone(self.table);
        }
        let cells = self.table.rows().filter(|row| self.is_live(row)).flatten();
        Table::from_sorted(self.table.arity(), cells.copied().collect())
    }
}
