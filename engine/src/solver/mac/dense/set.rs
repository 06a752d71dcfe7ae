//! Bit sets of a width that is known when compiling, so that their loops unroll.

pub(super) type Set<const W: usize> = [u64; W];

#[inline(always)]
pub(super) fn count<const W: usize>(set: &Set<W>) -> u32 {
    set.iter().map(|word| word.count_ones()).sum()
}

#[inline(always)]
pub(super) fn first<const W: usize>(set: &Set<W>) -> Option<usize> {
    set.iter().position(|&word| word != 0).map(|at| at * 64 + set[at].trailing_zeros() as usize)
}

#[inline(always)]
pub(super) fn remove<const W: usize>(set: &mut Set<W>, value: usize) {
    set[value / 64] &= !(1 << (value % 64));
}

#[inline(always)]
pub(super) fn members(mut mask: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        (mask != 0).then(|| {
            let bit = mask.trailing_zeros();
            mask &= mask - 1;
            bit as usize
        })
    })
}

/// One variable's turn.
#[derive(Clone, Copy)]
pub(super) struct Choice<const W: usize> {
    pub var: usize,
    /// The other variables that have no value yet.
    pub open: u64,
    pub value: usize,
    pub untried: Set<W>,
}
