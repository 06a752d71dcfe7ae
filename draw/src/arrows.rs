//! The arrows of a homomorphism, which run from one panel into the next.

use rdfhom_layout::Pair;

use crate::layout::Rect;

/// A cubic Bézier curve from the foot of `from` to the top of `to`.
///
/// One that passed behind a node would seem to start there, so of a few dozen curves it is the
/// straightest that crosses the least of `obstacles`.
pub(crate) fn route(from: Rect, to: Rect, obstacles: &[Rect]) -> [Pair; 4] {
    let port = |rect: Rect, along: f64, side: f64| {
        [rect.centre[0] + along * rect.size[0], rect.centre[1] + side * rect.size[1] / 2.0]
    };
    let mut best = (f64::MAX, [[0.0; 2]; 4]);
    for out in [0.0, -0.3, 0.3] {
        for into in [0.0, -0.38, 0.38] {
            for bend in [0.0, -40.0, 40.0, -90.0, 90.0, -160.0, 160.0] {
                let (start, tip) = (port(from, out, 1.0), port(to, into, -1.0));
                let middle = f64::midpoint(start[1], tip[1]);
                let curve = [start, [start[0] + bend, middle], [tip[0] + bend, middle], tip];
                let hits = (2..39).map(|step| at(&curve, f64::from(step) / 40.0)).filter(|point| {
                    let covers = |rect: &Rect, axis: usize| {
                        (point[axis] - rect.centre[axis]).abs() < rect.size[axis] / 2.0 + 3.0
                    };
                    obstacles.iter().any(|rect| covers(rect, 0) && covers(rect, 1))
                });
                let cost =
                    hits.count() as f64 * 200.0 + bend.abs() + 30.0 * (out.abs() + into.abs());
                if cost < best.0 {
                    best = (cost, curve);
                }
            }
        }
    }
    best.1
}

fn at([a, b, c, d]: &[Pair; 4], t: f64) -> Pair {
    let s = 1.0 - t;
    [0, 1].map(|i| s * s * s * a[i] + 3.0 * s * t * (s * b[i] + t * c[i]) + t * t * t * d[i])
}
