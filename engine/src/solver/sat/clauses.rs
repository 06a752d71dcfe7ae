//! The clauses of three or more literals, in one array so that a visit costs one cache miss.

use super::formula::Lit;

/// Where a clause begins.
pub(super) type ClauseRef = u32;

/// A clause begins with its length, its glue and its flags.
const HEADER: usize = 3;
const GLUE: usize = 1;
const FLAGS: usize = 2;

#[derive(Clone, Copy)]
pub(super) enum Flag {
    /// It has taken part in a conflict since the last reduction.
    Used = 1,
    /// It had at the last reduction.
    UsedBefore = 2,
    Vivified = 4,
    Deleted = 8,
}

#[derive(Debug, Default)]
pub(super) struct Clauses {
    cells: Vec<Lit>,
}

impl Clauses {
    /// Adds a clause. Its glue is the number of decision levels in it when it was learned, or zero
    /// if it is part of the problem.
    pub(super) fn push(&mut self, literals: &[Lit], glue: u32) -> ClauseRef {
        let clause = self.cells.len() as ClauseRef;
        self.cells.extend([literals.len() as u32, glue, 0].map(Lit));
        self.cells.extend_from_slice(literals);
        clause
    }

    #[inline]
    pub(super) fn literals(&self, clause: ClauseRef) -> &[Lit] {
        let start = clause as usize + HEADER;
        &self.cells[start..start + self.cells[clause as usize].index()]
    }

    #[inline]
    pub(super) fn literals_mut(&mut self, clause: ClauseRef) -> &mut [Lit] {
        let start = clause as usize + HEADER;
        let end = start + self.cells[clause as usize].index();
        &mut self.cells[start..end]
    }

    pub(super) fn glue(&self, clause: ClauseRef) -> u32 {
        self.cells[clause as usize + GLUE].0
    }

    pub(super) fn set_glue(&mut self, clause: ClauseRef, glue: u32) {
        self.cells[clause as usize + GLUE].0 = glue;
    }

    pub(super) fn has(&self, clause: ClauseRef, flag: Flag) -> bool {
        self.cells[clause as usize + FLAGS].0 & flag as u32 != 0
    }

    pub(super) fn set(&mut self, clause: ClauseRef, flag: Flag, is_set: bool) {
        let flags = &mut self.cells[clause as usize + FLAGS].0;
        *flags = if is_set { *flags | flag as u32 } else { *flags & !(flag as u32) };
    }

    /// The clauses that are not deleted, from the oldest.
    pub(super) fn iter(&self) -> impl Iterator<Item = ClauseRef> {
        let next = |&clause: &ClauseRef| {
            let length = self.cells.get(clause as usize)?.0;
            Some(clause + HEADER as u32 + length)
        };
        std::iter::successors(Some(0), next)
            .take_while(|&clause| (clause as usize) < self.cells.len())
            .filter(|&clause| !self.has(clause, Flag::Deleted))
    }

    pub(super) fn size(&self) -> usize {
        self.cells.len()
    }
}
