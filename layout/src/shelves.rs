//! Packing the parts of a picture.

use crate::layers::Pair;

/// Puts boxes in rows no longer than `width`. Returns their corners, and the size of the whole.
pub fn shelve(sizes: &[Pair], width: f64, gap: f64) -> (Vec<Pair>, Pair) {
    let (mut corners, mut next, mut whole) = (Vec::new(), [0.0; 2], [0.0f64; 2]);
    for size in sizes {
        if next[0] > 0.0 && next[0] + size[0] > width {
            next = [0.0, whole[1] + gap];
        }
        corners.push(next);
        whole = [0, 1].map(|axis| whole[axis].max(next[axis] + size[axis]));
        next[0] += size[0] + gap;
    }
    (corners, whole)
}

/// A width at which boxes fill a page that is somewhat wider than high.
pub fn page_width(sizes: &[Pair], least: f64) -> f64 {
    let area: f64 = sizes.iter().map(|size| (size[0] + 20.0) * (size[1] + 20.0)).sum();
    sizes.iter().map(|size| size[0]).fold((area * 1.5).sqrt().max(least), f64::max)
}
