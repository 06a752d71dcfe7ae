//! A position in one column of a sorted index, seen as a level of a trie.

use std::ops::Range;

use crate::search::{gallop, partition_point};
use crate::{Node, UNBOUND};

#[derive(Clone, Debug, Default)]
pub(super) struct Cursor<'a> {
    /// The index, shifted so that this cursor's column comes first.
    cells: &'a [Node],
    arity: u16,
    /// How many adjacent columns hold the variable.
    width: u16,
    /// Whether anything depends on which rows hold the current node.
    narrows: bool,
    /// The cursor of the same atom's previous variable, whose matches are this one's rows.
    pub above: Option<u32>,
    /// Which of the join's checks a row must pass, if some are hidden.
    pub check: Option<u32>,
    rows: Range<u32>,
    position: u32,
    /// The rows that hold the current node.
    pub matches: Range<u32>,
}

impl<'a> Cursor<'a> {
    pub(super) fn new(
        cells: &'a [Node],
        arity: usize,
        columns: Range<usize>,
        rows: Range<usize>,
        above: Option<u32>,
    ) -> Self {
        Self {
            cells: &cells[columns.start..],
            arity: arity as u16,
            width: columns.len() as u16,
            narrows: columns.start + 1 < arity,
            above,
            check: None,
            rows: rows.start as u32..rows.end as u32,
            position: rows.start as u32,
            matches: 0..0,
        }
    }

    pub(super) fn len(&self) -> usize {
        self.rows.len()
    }

    /// Whether each node that a seek finds is accepted.
    #[inline]
    pub(super) fn accepts_all(&self) -> bool {
        self.width == 1 && self.check.is_none()
    }

    /// The node after each `step` rows.
    pub(super) fn samples(&self, step: usize) -> impl Iterator<Item = Node> {
        self.rows.clone().step_by(step).skip(1).map(|row| self.cell(row as usize, 0))
    }

    /// Moves to other rows. In the same rows it stays put, since the next node is often near.
    #[inline]
    pub(super) fn open(&mut self, rows: Range<u32>) {
        if self.rows != rows {
            self.position = rows.start;
            self.rows = rows;
        }
    }

    #[inline]
    fn cell(&self, row: usize, offset: usize) -> Node {
        self.cells[row * self.arity as usize + offset]
    }

    /// Moves to the least node that is at least `least`, and returns it, or `UNBOUND`.
    #[inline(always)]
    pub(super) fn seek(&mut self, least: Node) -> Node {
        let (start, end) = (self.rows.start as usize, self.rows.end as usize);
        let mut position = self.position as usize;
        let before = |row| self.cell(row, 0) < least;
        if position > start && !before(position - 1) {
            position = partition_point(start..position, before);
        } else if position < end && before(position) {
            position = gallop(position + 1..end, before);
        }
        self.position = position as u32;
        if position < end { self.cell(position, 0) } else { UNBOUND }
    }

    /// After a seek to `node`: notes the rows that hold it, and says whether there are any.
    #[inline]
    pub(super) fn accept(&mut self, node: Node) -> bool {
        let (mut start, mut end) = (self.position as usize, self.rows.end as usize);
        if start == end || self.cell(start, 0) != node {
            self.matches = 0..0;
            return false;
        }
        end = match self.narrows {
            true => gallop(start + 1..end, |row| self.cell(row, 0) == node),
            false => start + 1,
        };
        self.position = end as u32;
        for offset in 1..self.width as usize {
            start = partition_point(start..end, |row| self.cell(row, offset) < node);
            end = gallop(start..end, |row| self.cell(row, offset) == node);
        }
        self.matches = start as u32..end as u32;
        start < end
    }
}
