//! The values that each variable can still take, with a trail to undo removals.

use super::bits::{self, BitRows, WORD, Word};
use super::network::Value;
use crate::Var;

/// The domain of this variable has become empty.
#[derive(Clone, Copy, Debug)]
pub(super) struct Wipeout(pub Var);

#[derive(Clone, Debug)]
pub(super) struct Domains {
    sets: BitRows,
    sizes: Vec<u32>,
    trail: Vec<Removal>,
    /// The variables whose change has not been propagated: those now fixed, and the others.
    fixed: Vec<Var>,
    narrowed: Vec<Var>,
    queued: Vec<bool>,
}

#[derive(Clone, Debug)]
struct Removal {
    var: Var,
    word: u32,
    bits: Word,
}

impl Domains {
    /// The given domains, with all of `vars` waiting to be propagated.
    pub(super) fn new(sets: BitRows, variables: usize, vars: &[Var]) -> Result<Self, Wipeout> {
        let sizes = (0..variables as Var).map(|var| bits::count(sets.row(var))).collect();
        let (trail, fixed, narrowed) = Default::default();
        let mut domains =
            Self { sets, sizes, trail, fixed, narrowed, queued: vec![false; variables] };
        vars.iter().try_for_each(|&var| domains.changed(var))?;
        Ok(domains)
    }

    #[inline]
    pub(super) fn of(&self, var: Var) -> &[Word] {
        self.sets.row(var)
    }

    #[inline]
    pub(super) fn size(&self, var: Var) -> u32 {
        self.sizes[var as usize]
    }

    #[inline]
    pub(super) fn contains(&self, var: Var, value: Value) -> bool {
        bits::contains(self.of(var), value)
    }

    /// The value of `var`, if only one is left.
    #[inline]
    pub(super) fn value(&self, var: Var) -> Option<Value> {
        if self.size(var) == 1 { bits::members(self.of(var)).next() } else { None }
    }

    /// Keeps only the values in `allowed`.
    #[inline]
    pub(super) fn restrict(&mut self, var: Var, allowed: &[Word]) -> Result<(), Wipeout> {
        let mut removed = 0;
        for ((current, allowed), word) in self.sets.row_mut(var).iter_mut().zip(allowed).zip(0..) {
            let bits = *current & !allowed;
            if bits != 0 {
                *current ^= bits;
                removed += bits.count_ones();
                self.trail.push(Removal { var, word, bits });
            }
        }
        self.sizes[var as usize] -= removed;
        if removed == 0 { Ok(()) } else { self.changed(var) }
    }

    #[inline]
    pub(super) fn remove(&mut self, var: Var, value: Value) -> Result<(), Wipeout> {
        if self.clear(var, value) { self.changed(var) } else { Ok(()) }
    }

    /// Removes a value that another variable has taken. One value less in a large domain seldom costs
    /// another its support, and every injective variable loses it, so that is not propagated.
    #[inline]
    pub(super) fn take(&mut self, var: Var, value: Value) -> Result<(), Wipeout> {
        if self.clear(var, value) && self.size(var) <= 4 { self.changed(var) } else { Ok(()) }
    }

    #[inline]
    fn clear(&mut self, var: Var, value: Value) -> bool {
        let (word, bits) = (value as usize / WORD, 1 << (value as usize % WORD));
        let current = &mut self.sets.row_mut(var)[word];
        if *current & bits == 0 {
            return false;
        }
        *current ^= bits;
        self.sizes[var as usize] -= 1;
        self.trail.push(Removal { var, word: word as u32, bits });
        true
    }

    #[inline]
    fn changed(&mut self, var: Var) -> Result<(), Wipeout> {
        match self.size(var) {
            0 => return Err(Wipeout(var)),
            1 => self.fixed.push(var),
            _ if std::mem::replace(&mut self.queued[var as usize], true) => {}
            _ => self.narrowed.push(var),
        }
        Ok(())
    }

    /// The next variable whose change must be propagated. Fixed ones prune most, and go first.
    #[inline]
    pub(super) fn next_changed(&mut self) -> Option<Var> {
        self.fixed.pop().or_else(|| {
            while let Some(var) = self.narrowed.pop() {
                self.queued[var as usize] = false;
                if self.size(var) > 1 {
                    return Some(var);
                }
            }
            None
        })
    }

    /// A point to come back to.
    pub(super) fn mark(&self) -> usize {
        self.trail.len()
    }

    /// Restores every value that was removed since `mark`.
    pub(super) fn undo(&mut self, mark: usize) {
        for Removal { var, word, bits } in self.trail.drain(mark..) {
            self.sets.row_mut(var)[word as usize] |= bits;
            self.sizes[var as usize] += bits.count_ones();
        }
        self.fixed.clear();
        self.narrowed.drain(..).for_each(|var| self.queued[var as usize] = false);
    }
}
