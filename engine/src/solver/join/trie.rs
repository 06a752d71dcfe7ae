//! Leapfrog intersection: the nodes that one variable can take, given those bound before it.

use std::ops::Range;

use smallvec::SmallVec;

use super::cursor::Cursor;
use super::order::Place;
use crate::budget::Meter;
use crate::index::Columns;
use crate::{Arg, Groups, Node, Pattern, Row, Spent, Target, UNBOUND, View};

/// Each atom's rows as a trie whose levels follow the binding order.
#[derive(Debug)]
pub(super) struct Tries<'a> {
    cursors: Vec<Cursor<'a>>,
    /// For each depth, the atoms that hold its variable. Each is a run of cursors, one a table.
    atoms: Groups<(u32, u32)>,
    checks: Vec<Check<'a>>,
}

/// A table that hides some rows, as one atom reads it.
#[derive(Debug)]
struct Check<'a> {
    view: View<'a>,
    cells: &'a [Node],
    order: Columns,
}

impl Check<'_> {
    fn admits(&self, position: u32) -> bool {
        let indexed = &self.cells[position as usize * self.order.len()..][..self.order.len()];
        let mut row = Row::from_slice(indexed);
        for (&column, &node) in self.order.iter().zip(indexed) {
            row[column] = node;
        }
        self.view.admits(&row)
    }
}

/// The cursors of one atom at one depth.
pub(super) type Run = (u32, u32);

fn span((start, end): Run) -> Range<usize> {
    start as usize..end as usize
}

/// The least node from `least` on that any of `cursors` has.
#[inline(always)]
fn seek(cursors: &mut [Cursor], least: Node) -> Node {
    match cursors {
        [cursor] => cursor.seek(least),
        _ => cursors.iter_mut().fold(UNBOUND, |found, cursor| found.min(cursor.seek(least))),
    }
}

impl<'a> Tries<'a> {
    pub(super) fn new(pattern: &Pattern, target: &Target<'a>, places: &[Place]) -> Self {
        let mut depths: SmallVec<[u32; 8]> = SmallVec::from_elem(0, pattern.variables());
        places.iter().zip(0..).for_each(|(place, depth)| depths[place.var as usize] = depth);
        let mut cursors = Vec::with_capacity(pattern.len() * 2);
        let mut checks = Vec::new();
        let mut runs: SmallVec<[(u32, Run); 8]> = SmallVec::new();

        for atom in pattern.atoms().filter(|atom| atom.vars().next().is_some()) {
            let arity = atom.args.len();
            let depth_of = |column: usize| atom.args[column].var().map(|var| depths[var as usize]);
            let mut order: Columns = (0..arity).collect();
            order.sort_by_key(|&column| depth_of(column));
            let nodes = atom.args.iter().copied().filter_map(Arg::node);
            let views = target.views(atom.relation).iter();
            let tables = views.map(|view| (view, view.table.index(&order, nodes.clone())));
            let tables: SmallVec<[_; 2]> =
                tables.filter(|(_, (_, rows))| !rows.is_empty()).collect();

            let (mut column, mut above) = (0, None);
            for same in order.chunk_by(|&a, &b| depth_of(a) == depth_of(b)) {
                let columns = column..column + same.len();
                column = columns.end;
                let Some(depth) = depth_of(same[0]) else { continue };
                let first = cursors.len() as u32;
                for ((view, (cells, rows)), table) in tables.iter().zip(0..) {
                    let above = above.map(|above| above + table);
                    let mut cursor =
                        Cursor::new(cells, arity, columns.clone(), rows.clone(), above);
                    // Only the last variable of an atom tells which row it is.
                    if column == arity && !view.is_whole() {
                        cursor.check = Some(checks.len() as u32);
                        checks.push(Check { view: **view, cells, order: order.clone() });
                    }
                    cursors.push(cursor);
                }
                runs.push((depth, (first, cursors.len() as u32)));
                above = Some(first);
            }
        }
        Self { cursors, atoms: Groups::new(places.len(), runs.iter().copied()), checks }
    }

    /// Starts on `depth` afresh, and returns the atom with the fewest rows, to lead the leapfrog.
    #[inline]
    pub(super) fn open(&mut self, depth: u32) -> Run {
        let mut leader = (usize::MAX, (0, 0));
        for &run in &self.atoms[depth] {
            let mut rows = 0;
            for cursor in span(run) {
                if let Some(above) = self.cursors[cursor].above {
                    let matches = self.cursors[above as usize].matches.clone();
                    self.cursors[cursor].open(matches);
                }
                rows += self.cursors[cursor].len();
            }
            leader = leader.min((rows, run));
        }
        leader.1
    }

    /// Nodes that cut the first variable's candidates into slices of about `rows` rows, ascending.
    pub(super) fn cuts(&mut self, rows: usize) -> Vec<Node> {
        let leader = self.open(0);
        let cursors = self.cursors[span(leader)].iter();
        let mut cuts: Vec<Node> = cursors.flat_map(|cursor| cursor.samples(rows)).collect();
        cuts.sort_unstable();
        cuts.dedup();
        cuts
    }

    /// The least node from `least` to `most` on which all atoms at `depth` agree.
    #[inline]
    pub(super) fn next(
        &mut self,
        depth: u32,
        leader: Run,
        (mut least, most): (Node, Node),
        meter: &mut Meter,
    ) -> Result<Option<Node>, Spent> {
        let (atoms, cursors) = (&self.atoms[depth], &mut self.cursors);
        // Most variables stand in one atom, and most relations are one table.
        if let (1, [cursor]) = (atoms.len(), &mut cursors[span(leader)])
            && cursor.accepts_all()
        {
            meter.tick(1)?;
            let node = if least <= most { cursor.seek(least) } else { UNBOUND };
            return Ok((node <= most && cursor.accept(node)).then_some(node));
        }
        'candidates: while least <= most {
            meter.tick(atoms.len())?;
            let node = seek(&mut cursors[span(leader)], least);
            if node > most {
                break;
            }
            for &run in atoms.iter().filter(|&&run| run != leader) {
                least = seek(&mut cursors[span(run)], node);
                if least > node {
                    continue 'candidates;
                }
            }
            let accept = |cursor: &mut Cursor| {
                let is_seen = |check: u32, row| self.checks[check as usize].admits(row);
                cursor.accept(node)
                    && cursor.check.is_none_or(|check| is_seen(check, cursor.matches.start))
            };
            let accepts = |&run| {
                cursors[span(run)].iter_mut().fold(false, |any, cursor| accept(cursor) | any)
            };
            if atoms.iter().all(accepts) {
                return Ok(Some(node));
            }
            least = node + 1;
        }
        Ok(None)
    }
}
