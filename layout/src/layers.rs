//! The layered method of Sugiyama, Tagawa and Toda, for one connected graph.
//!
//! Nodes take the even layers. An edge has a cell of its own in each layer that it passes, and one
//! of these holds its label, so no label or edge can cover a node. Every loop has a fixed bound.

/// An extent or a position: along the edges, and then across them.
pub type Pair = [f64; 2];

/// A node, or the passage of an edge through a layer.
#[derive(Clone, Default)]
pub struct Cell {
    /// The number of its layer.
    pub layer: usize,
    /// Its extent.
    pub size: Pair,
    /// Its position.
    pub centre: Pair,
    /// The cells that it is joined to, in the layer before and in the layer after.
    sides: [Vec<usize>; 2],
}

/// The cells that an edge runs through.
pub struct Route {
    /// From the earlier layer to the later. A loop has its node and its label alone.
    pub cells: Vec<usize>,
    /// The cell of its label.
    pub label: usize,
    /// Whether the edge points from the later layer to the earlier.
    pub is_reversed: bool,
}

/// A graph that has been arranged.
pub struct Layers {
    /// The nodes come first.
    pub cells: Vec<Cell>,
    /// One for each edge.
    pub routes: Vec<Route>,
    /// The extent of each layer along the edges.
    pub depths: Vec<f64>,
    /// The extent of the whole.
    pub size: Pair,
}

/// Places nodes of the given sizes. Each edge comes with the size of its label.
pub fn arrange(nodes: &[Pair], edges: &[([usize; 2], Pair)]) -> Layers {
    let ranks = rank(nodes.len(), edges);
    let cell = |layer, size| Cell { layer, size, ..Cell::default() };
    let mut cells: Vec<_> = nodes.iter().zip(&ranks).map(|(&size, r)| cell(2 * r, size)).collect();
    let mut routes = Vec::new();
    for &([from, to], label_size) in edges {
        let is_reversed = ranks[from] > ranks[to];
        let [first, last] = if is_reversed { [to, from] } else { [from, to] };
        let (start, end) = (2 * ranks[first] + 1, (2 * ranks[last]).max(2 * ranks[first] + 2));
        let (mut route, label) = (vec![first], cells.len() + (end - start) / 4 * 2);
        for layer in start..end {
            route.push(cells.len());
            cells.push(cell(layer, [0.0; 2]));
        }
        cells[label].size = label_size;
        route.extend((first != last).then_some(last));
        for pair in route.windows(2) {
            cells[pair[0]].sides[1].push(pair[1]);
            cells[pair[1]].sides[0].push(pair[0]);
        }
        routes.push(Route { cells: route, label, is_reversed });
    }
    let rounds = (1_000_000 / cells.len().max(1)).clamp(2, 24);
    let layers = order(&cells, rounds);
    let across = spread(&mut cells, &layers, nodes.len(), 3 * rounds);

    let (mut along, mut depths) = (0.0, Vec::new());
    for layer in &layers {
        // Steep edges need a wider gap to be told apart.
        let climbs = layer.iter().flat_map(|&at| {
            let cells = &cells;
            cells[at].sides[0]
                .iter()
                .map(move |&o| (cells[o].centre[1] - cells[at].centre[1]).abs())
        });
        along += climbs.reduce(f64::max).map_or(0.0, |climb| (18.0 + climb * 0.16).min(110.0));
        let depth = layer.iter().map(|&at| cells[at].size[0]).fold(0.0, f64::max);
        layer.iter().for_each(|&at| cells[at].centre[0] = along + depth / 2.0);
        along += depth;
        depths.push(depth);
    }
    Layers { cells, routes, depths, size: [along, across] }
}

/// Ranks such that the ends of an edge differ, and only edges that close a cycle point back.
fn rank(nodes: usize, edges: &[([usize; 2], Pair)]) -> Vec<usize> {
    let (mut successors, mut is_source) = (vec![Vec::new(); nodes], vec![true; nodes]);
    let proper = || edges.iter().map(|edge| edge.0).filter(|[from, to]| from != to);
    for [from, to] in proper() {
        successors[from].push(to);
        is_source[to] = false;
    }
    let (mut seen, mut finished) = (vec![false; nodes], Vec::new());
    for root in (0..nodes).filter(|&node| is_source[node]).chain(0..nodes) {
        let is_new = !std::mem::replace(&mut seen[root], true);
        let mut stack = Vec::from_iter(is_new.then(|| (root, successors[root].iter())));
        while let Some((node, rest)) = stack.last_mut() {
            let node = *node;
            if let Some(&next) = rest.find(|&&next| !seen[next]) {
                seen[next] = true;
                stack.push((next, successors[next].iter()));
            } else {
                finished.push(node);
                stack.pop();
            }
        }
    }
    let mut time = vec![0; nodes];
    finished.iter().enumerate().for_each(|(at, &node)| time[node] = at);
    let (mut before, mut after) = (vec![Vec::new(); nodes], vec![Vec::new(); nodes]);
    for [a, b] in proper() {
        let [from, to] = if time[a] > time[b] { [a, b] } else { [b, a] };
        after[from].push(to);
        before[to].push(from);
    }
    let mut ranks = vec![0; nodes];
    for &node in finished.iter().rev() {
        ranks[node] = before[node].iter().map(|&other| ranks[other] + 1).max().unwrap_or(0);
    }
    // Moving a node up to its successors shortens at least as many edges as it stretches.
    for &node in finished.iter().filter(|&&node| after[node].len() >= before[node].len()) {
        ranks[node] =
            after[node].iter().map(|&other| ranks[other] - 1).min().unwrap_or(ranks[node]);
    }
    ranks
}

/// The cells of each layer, in the order with the fewest crossings that barycentre sweeps found.
fn order(cells: &[Cell], rounds: usize) -> Vec<Vec<usize>> {
    let count = cells.iter().map(|cell| cell.layer + 1).max().unwrap_or(0);
    let (mut layers, mut places) = (vec![Vec::new(); count], vec![usize::MAX; cells.len()]);
    // Depth first, which draws a tree with no crossing at once.
    let mut stack = vec![0];
    while let Some(at) = stack.pop() {
        if places[at] == usize::MAX {
            places[at] = layers[cells[at].layer].len();
            layers[cells[at].layer].push(at);
            stack.extend(cells[at].sides.iter().flat_map(|side| side.iter().rev()));
        }
    }
    let mut best = (crossings(cells, &layers, &places), layers.clone());
    for round in 0..rounds {
        let side = round % 2;
        for step in 1..count {
            let layer = &mut layers[if side == 0 { step } else { count - 1 - step }];
            let weight = |at: usize| {
                let others = &cells[at].sides[side];
                let sum: usize = others.iter().map(|&other| places[other]).sum();
                (sum * 1024).checked_div(others.len())
            };
            // A cell with nothing on that side keeps its place. Ties turn over now and then.
            let mut moving: Vec<_> =
                layer.iter().filter_map(|&at| Some((weight(at)?, at))).collect();
            if round % 4 >= 2 {
                moving.reverse();
            }
            moving.sort_by_key(|&(weight, _)| weight);
            let slots = layer.iter_mut().filter(|at| !cells[**at].sides[side].is_empty());
            slots.zip(moving).for_each(|(slot, (_, at))| *slot = at);
            layer.iter().enumerate().for_each(|(place, &at)| places[at] = place);
        }
        let now = crossings(cells, &layers, &places);
        if now < best.0 {
            best = (now, layers.clone());
        }
    }
    best.1
}

fn crossings(cells: &[Cell], layers: &[Vec<usize>], places: &[usize]) -> usize {
    let mut total = 0;
    for layer in layers {
        let mut earlier: Vec<usize> = Vec::new();
        for &at in layer {
            let ends = || cells[at].sides[1].iter().map(|&other| places[other]);
            let position = |earlier: &[usize], end| earlier.partition_point(|&other| other <= end);
            total += ends().map(|end| earlier.len() - position(&earlier, end)).sum::<usize>();
            ends().for_each(|end| earlier.insert(position(&earlier, end), end));
        }
    }
    total
}

/// Moves each cell across, towards those it is joined to, and returns the breadth of the whole.
///
/// Each layer is an isotonic regression, so its cells keep their order and their distance.
fn spread(cells: &mut [Cell], layers: &[Vec<usize>], nodes: usize, rounds: usize) -> f64 {
    for round in 0..rounds {
        for step in 0..layers.len() {
            let layer = &layers[if round % 2 == 0 { step } else { layers.len() - 1 - step }];
            // Runs of cells that touch: the weighted sum of their wishes, the weight, the length.
            let (mut runs, mut offsets, mut end) =
                (Vec::<(f64, f64, usize)>::new(), Vec::new(), 0.0);
            for &at in layer {
                let room = cells[at].size[1] + if at < nodes { 16.0 } else { 8.0 };
                offsets.push(end + room / 2.0);
                // One-sided rounds first, which carry a shift through all the layers at once.
                let sides = match &cells[at].sides {
                    sides if round < 4 && !sides[round % 2].is_empty() => &sides[round % 2..][..1],
                    sides => &sides[..],
                };
                let others = sides.iter().flatten().map(|&other| cells[other].centre[1]);
                let weight = others.clone().count().max(1) as f64;
                let mut run = (others.sum::<f64>() - weight * (end + room / 2.0), weight, 1);
                while let Some(last) = runs.pop_if(|last| last.0 / last.1 > run.0 / run.1) {
                    run = (run.0 + last.0, run.1 + last.1, run.2 + last.2);
                }
                runs.push(run);
                end += room;
            }
            let shifts = runs.iter().flat_map(|run| std::iter::repeat_n(run.0 / run.1, run.2));
            for ((&at, offset), shift) in layer.iter().zip(offsets).zip(shifts) {
                cells[at].centre[1] = offset + shift;
            }
        }
    }
    let least = cells.iter().map(|c| c.centre[1] - c.size[1] / 2.0).fold(f64::MAX, f64::min);
    cells.iter_mut().for_each(|cell| cell.centre[1] -= least);
    cells.iter().map(|cell| cell.centre[1] + cell.size[1] / 2.0).fold(0.0, f64::max)
}
