//! Sorting and merging flat rows.
//!
//! Nothing here uses rayon: indexes are sorted inside a `OnceLock`, where a stolen task that wants
//! the same index would deadlock.

use std::cmp::Ordering;

use crate::Node;
use crate::search::gallop;

/// Calls `$fixed::<N>` for the common arities, whose rows compile to plain arrays.
macro_rules! by_arity {
    ($arity:expr, $fixed:ident($($argument:expr),*), $other:expr) => {
        match $arity {
            1 => $fixed::<1>($($argument),*),
            2 => $fixed::<2>($($argument),*),
            3 => $fixed::<3>($($argument),*),
            4 => $fixed::<4>($($argument),*),
            5 => $fixed::<5>($($argument),*),
            6 => $fixed::<6>($($argument),*),
            _ => $other,
        }
    };
}

/// Sorts rows and removes repeats.
pub(crate) fn sort_distinct(arity: usize, cells: Vec<Node>) -> Vec<Node> {
    by_arity!(arity, sort_fixed(cells), {
        let mut rows: Vec<&[Node]> = cells.chunks_exact(arity).collect();
        rows.sort_unstable();
        rows.dedup();
        rows.concat()
    })
}

/// Rearranges the columns of sorted rows as `order` lists them, and sorts the result.
/// The first `constant` columns hold one node each, and stay.
pub(crate) fn reorder(cells: &[Node], order: &[usize], constant: usize) -> Vec<Node> {
    by_arity!(order.len(), reorder_fixed(cells, order, constant), {
        let rows = cells.chunks_exact(order.len());
        sort_distinct(order.len(), rows.flat_map(|row| order.iter().map(|&c| row[c])).collect())
    })
}

/// Merges the sorted rows of `other` into those of `cells`, in place.
pub(crate) fn merge(arity: usize, cells: &mut Vec<Node>, other: &[Node]) {
    by_arity!(arity, merge_fixed(cells, other), {
        cells.extend_from_slice(other);
        *cells = sort_distinct(arity, std::mem::take(cells));
    })
}

/// Removes from the sorted rows of `cells` those that `other` has and `counts` accepts.
pub(crate) fn subtract(
    arity: usize,
    cells: &mut Vec<Node>,
    other: &[Node],
    counts: &impl Fn(&[Node]) -> bool,
) {
    by_arity!(arity, subtract_fixed(cells, other, counts), {
        subtract_by(arity, cells, other, counts, |a, b| a < b)
    })
}

fn subtract_fixed<const N: usize>(
    cells: &mut Vec<Node>,
    other: &[Node],
    counts: &impl Fn(&[Node]) -> bool,
) {
    subtract_by(N, cells, other, counts, |a, b| compare::<N>(a, b).is_lt());
}

#[inline(always)]
fn subtract_by(
    arity: usize,
    cells: &mut Vec<Node>,
    other: &[Node],
    counts: &impl Fn(&[Node]) -> bool,
    is_less: impl Fn(&[Node], &[Node]) -> bool,
) {
    let others = other.len() / arity;
    let other_row = |position: usize| &other[position * arity..][..arity];
    let mut next = 0;
    let mut kept = 0;
    for start in (0..cells.len()).step_by(arity) {
        let row = &cells[start..][..arity];
        next = gallop(next..others, |position| is_less(other_row(position), row));
        if next == others || is_less(row, other_row(next)) || !counts(row) {
            cells.copy_within(start..start + arity, kept);
            kept += arity;
        }
    }
    cells.truncate(kept);
}

fn sort_fixed<const N: usize>(mut cells: Vec<Node>) -> Vec<Node> {
    let rows = cells.as_chunks_mut::<N>().0;
    if !rows.is_sorted() {
        match counting_sort(rows.iter().copied(), 0) {
            Some(mut sorted) => {
                sorted.chunk_by_mut(|a, b| a[0] == b[0]).for_each(sort_by_comparing);
                cells = sorted.into_flattened();
            }
            None => sort_by_comparing(rows),
        }
    }
    let rows = cells.as_chunks_mut::<N>().0;
    let mut kept = rows.len().min(1);
    for next in 1..rows.len() {
        let row = rows[next];
        let differs = row != rows[kept - 1];
        rows[kept] = row;
        kept += usize::from(differs);
    }
    cells.truncate(kept * N);
    cells
}

fn reorder_fixed<const N: usize>(cells: &[Node], order: &[usize], constant: usize) -> Vec<Node> {
    let order: [usize; N] = std::array::from_fn(|column| order[column]);
    let permuted = cells.as_chunks::<N>().0.iter().map(|row| order.map(|column| row[column]));
    // Stable passes leave the longest ascending tail of `order` sorted for free.
    let last_pass = (0..N - 1).rfind(|&column| order[column] > order[column + 1]).unwrap_or(0);
    let by_counting = counting_sort(permuted.clone(), last_pass).and_then(|rows| {
        (constant..last_pass).rev().try_fold(rows, |rows, c| counting_sort(rows.iter().copied(), c))
    });
    let rows = by_counting.unwrap_or_else(|| {
        let mut rows: Vec<_> = permuted.collect();
        sort_by_comparing(&mut rows);
        rows
    });
    rows.into_flattened()
}

fn merge_fixed<const N: usize>(cells: &mut Vec<Node>, other: &[Node]) {
    let mut left = cells.len() / N;
    cells.reserve_exact(other.len());
    cells.resize(cells.len() + other.len(), 0);
    let rows = cells.as_chunks_mut::<N>().0;
    let mut write = rows.len();
    for new in other.as_chunks::<N>().0.iter().rev() {
        while left > 0 && compare::<N>(&rows[left - 1], new).is_gt() {
            (left, write) = (left - 1, write - 1);
            rows[write] = rows[left];
        }
        if left == 0 || rows[left - 1] != *new {
            write -= 1;
            rows[write] = *new;
        }
    }
    // Rows that both sides had leave a gap.
    cells.drain(left * N..write * N);
}

/// Compares two rows of `N` nodes, the first four of them as one integer.
#[inline(always)]
fn compare<const N: usize>(a: &[Node], b: &[Node]) -> Ordering {
    let key = |nodes: &[Node]| nodes.iter().fold(0, |key, &node| key << 32 | u128::from(node));
    let front = N.min(4);
    key(&a[..front]).cmp(&key(&b[..front])).then_with(|| key(&a[front..N]).cmp(&key(&b[front..N])))
}

fn sort_by_comparing<const N: usize>(rows: &mut [[Node; N]]) {
    rows.sort_unstable_by(|a, b| compare::<N>(a, b));
}

/// A stable sort by one column, or `None` when its values are too sparse for counting to pay.
fn counting_sort<const N: usize>(
    rows: impl ExactSizeIterator<Item = [Node; N]> + Clone,
    column: usize,
) -> Option<Vec<[Node; N]>> {
    let mut next: Vec<u32> = Vec::new();
    for value in rows.clone().map(|row| row[column] as usize) {
        if value + 1 >= next.len() {
            if value > rows.len() * 16 {
                return None;
            }
            next.resize(value + 2, 0);
        }
        next[value + 1] += 1;
    }
    for value in 1..next.len() {
        next[value] += next[value - 1];
    }
    let mut sorted = vec![[0; N]; rows.len()];
    rows.for_each(|row| {
        let slot = &mut next[row[column] as usize];
        sorted[*slot as usize] = row;
        *slot += 1;
    });
    Some(sorted)
}
