//! The matches of one atom in one table, which are a run of rows in an index.

use std::ops::Range;

use crate::index::Columns;
use crate::search::{gallop, partition_point};
use crate::{Meter, Node, Pattern, Spent, Target, UNBOUND, Var};

#[derive(Debug)]
pub(super) struct Single<'a> {
    /// The index. Its columns are the nodes of the atom, then the variables in the order of `vars`.
    cells: &'a [Node],
    arity: usize,
    /// The pinned variables, then those of the answer, then the rest.
    vars: Vec<Var>,
    pinned: usize,
    answer: usize,
    /// The rows that agree with the nodes, and those of them still to go through.
    rows: Range<usize>,
    remaining: Range<usize>,
    images: Vec<Node>,
}

impl<'a> Single<'a> {
    /// `None` unless the pattern is one atom with no repeated variable, in one whole table.
    pub(super) fn new(
        pattern: &Pattern,
        target: &Target<'a>,
        pinned: &[Var],
        answer: &[Var],
    ) -> Option<Self> {
        let atom = pattern.atoms().next().filter(|_| pattern.len() == 1)?;
        let [view] = target.views(atom.relation) else { return None };
        if !view.is_whole() || atom.scope().len() < atom.vars().count() {
            return None;
        }
        let rank = |column: usize| match atom.args[column].var() {
            None => 0,
            Some(var) if pinned.contains(&var) => 1,
            Some(var) if answer.contains(&var) => 2,
            Some(_) => 3,
        };
        let mut order: Columns = (0..atom.args.len()).collect();
        order.sort_by_key(|&column| rank(column));
        let count = |wanted| order.iter().filter(|&&column| rank(column) == wanted).count();
        let (cells, rows) = view.table.index(&order, atom.args.iter().filter_map(|arg| arg.node()));
        Some(Self {
            cells,
            arity: order.len(),
            vars: order.iter().filter_map(|&column| atom.args[column].var()).collect(),
            pinned: count(1),
            answer: count(2),
            remaining: if count(1) == 0 { rows.clone() } else { rows.start..rows.start },
            rows,
            images: vec![UNBOUND; pattern.variables()],
        })
    }

    /// The images of the variables in a row.
    #[inline]
    fn row(&self, position: usize) -> &'a [Node] {
        let end = (position + 1) * self.arity;
        &self.cells[end - self.vars.len()..end]
    }

    #[inline]
    pub(super) fn pin(&mut self, var: Var, node: Node) {
        self.images[var as usize] = node;
    }

    #[inline]
    pub(super) fn restart(&mut self) {
        let mut rows = self.rows.clone();
        for (column, &var) in self.vars[..self.pinned].iter().enumerate() {
            let node = self.images[var as usize];
            let is_before = |position| self.row(position)[column] < node;
            // Pins often ascend, and then the next is near the last.
            let near = self.remaining.end.clamp(rows.start, rows.end);
            let start = if near == rows.start || is_before(near - 1) {
                gallop(near..rows.end, is_before)
            } else {
                partition_point(rows.start..near, is_before)
            };
            rows = start..gallop(start..rows.end, |position| self.row(position)[column] == node);
        }
        self.remaining = rows;
    }

    #[inline]
    pub(super) fn images(&self) -> &[Node] {
        &self.images
    }

    #[inline]
    pub(super) fn advance(
        &mut self,
        meter: &mut Meter,
        allows: &mut impl FnMut(Var, Node) -> bool,
    ) -> Result<bool, Spent> {
        let answer = self.pinned..self.pinned + self.answer;
        while let Some(position) = self.remaining.next() {
            meter.tick(1)?;
            let row = self.row(position);
            if answer.end < row.len() {
                let repeats =
                    |other| self.row(other)[answer.clone()].iter().eq(&row[answer.clone()]);
                self.remaining.start = gallop(self.remaining.clone(), repeats);
            }
            if answer.clone().all(|column| allows(self.vars[column], row[column])) {
                for (&var, &node) in self.vars.iter().zip(row) {
                    self.images[var as usize] = node;
                }
                return Ok(true);
            }
        }
        Ok(false)
    }
}
