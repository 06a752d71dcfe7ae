//! Searching sorted positions.

use std::ops::Range;

/// The first position in `range` where `before` is false, given that it is true up to there.
#[inline]
pub(crate) fn partition_point(range: Range<usize>, before: impl Fn(usize) -> bool) -> usize {
    let (mut base, mut size) = (range.start, range.len());
    if size == 0 {
        return base;
    }
    while size > 1 {
        let half = size / 2;
        base = std::hint::select_unpredictable(before(base + half), base + half, base);
        size -= half;
    }
    base + usize::from(before(base))
}

/// As [`partition_point`], in time logarithmic in the distance from the start of `range`.
#[inline]
pub(crate) fn gallop(range: Range<usize>, before: impl Fn(usize) -> bool) -> usize {
    let (mut start, mut step) = (range.start, 1);
    while start + step <= range.end && before(start + step - 1) {
        start += step;
        step *= 4;
    }
    partition_point(start..range.end.min(start + step - 1), before)
}
