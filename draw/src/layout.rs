//! The geometry of a panel: where each node stands, and how each edge runs.

use rdfhom_layout::{Layers, Pair, Route, arrange, page_width, shelve};

use crate::scene::{Edge, Node, Panel};
use crate::text;

pub(crate) const FONT: f64 = 13.0;
pub(crate) const SMALL_FONT: f64 = 11.0;
pub(crate) const LEADING: f64 = 1.25;

#[derive(Clone, Copy, Default)]
pub(crate) struct Rect {
    pub centre: Pair,
    pub size: Pair,
}

#[derive(Clone, Default)]
pub(crate) struct Curve {
    /// The start, and then three points for each cubic Bézier segment.
    pub points: Vec<Pair>,
    pub label: Rect,
}

pub(crate) struct Layout {
    pub nodes: Vec<Rect>,
    pub edges: Vec<Curve>,
    pub size: Pair,
}

/// The lines of text in a node, each with the size of its font.
pub(crate) fn node_lines(node: &Node) -> Vec<(String, f64)> {
    let details = node.details.iter().flat_map(|detail| text::wrap(detail, 34, 2));
    let label = text::label(&node.label).into_iter().map(|line| (line, FONT));
    label.chain(details.map(|line| (line, SMALL_FONT))).collect()
}

pub(crate) fn edge_lines(edge: &Edge) -> Vec<(String, f64)> {
    text::label(&edge.label).into_iter().map(|line| (line, SMALL_FONT)).collect()
}

pub(crate) fn extent(lines: &[(String, f64)]) -> Pair {
    let width = lines.iter().map(|(line, font)| text::width(line, *font)).fold(0.0, f64::max);
    [width, lines.iter().fold(0.0, |height, (_, font)| height + font * LEADING)]
}

fn node_size(node: &Node) -> Pair {
    let lines = node_lines(node);
    match (extent(&lines), node.shape.is_oval()) {
        ([width, height], true) if lines.len() > 1 => [width * 1.3 + 12.0, height * 1.4 + 6.0],
        ([width, height], true) => [width * 1.12 + 26.0, height + 16.0],
        ([width, height], false) => [(width + 20.0).max(40.0), height + 14.0],
    }
}

impl Layout {
    /// Graphs read from left to right. A hierarchy hangs from its top, unless that is too wide.
    pub(crate) fn of(panel: &Panel) -> Self {
        let hanging = panel.is_hierarchy.then(|| Self::flowing(panel, true));
        hanging
            .filter(|layout| layout.size[0] < 700.0)
            .unwrap_or_else(|| Self::flowing(panel, false))
    }

    fn flowing(panel: &Panel, downwards: bool) -> Self {
        let turn = |[a, b]: Pair| if downwards { [b, a] } else { [a, b] };
        let (neighbours, mut places) = (panel.neighbours(), vec![None; panel.nodes.len()]);
        let mut parts: Vec<(Vec<usize>, Vec<usize>)> = Vec::new();
        for node in 0..panel.nodes.len() {
            if places[node].is_none() {
                let members = neighbours.around(&[node], usize::MAX, usize::MAX, |_| true);
                members.iter().zip(0..).for_each(|(&m, at)| places[m] = Some((parts.len(), at)));
                parts.push((members, Vec::new()));
            }
        }
        let places: Vec<(usize, usize)> = places.into_iter().flatten().collect();
        for (number, edge) in panel.edges.iter().enumerate() {
            parts[places[edge.ends[0]].0].1.push(number);
        }
        let arranged = parts.iter().map(|(nodes, edges)| {
            let nodes: Vec<_> = nodes.iter().map(|&at| turn(node_size(&panel.nodes[at]))).collect();
            let edges = edges.iter().map(|&at| &panel.edges[at]).map(|edge| {
                let [width, height] = extent(&edge_lines(edge));
                let margin = if edge.ends[0] == edge.ends[1] { 24.0 } else { 6.0 };
                let size = [if width > 0.0 { width + margin } else { 0.0 }, height];
                (edge.ends.map(|end| places[end].1), turn(size))
            });
            arrange(&nodes, &edges.collect::<Vec<_>>())
        });
        let arranged: Vec<Layers> = arranged.collect();
        let sizes: Vec<Pair> = arranged.iter().map(|layers| turn(layers.size)).collect();
        let least = if panel.is_hierarchy { 360.0 } else { 700.0 };
        let (corners, size) = shelve(&sizes, page_width(&sizes, least), 26.0);

        let mut layout = Self {
            nodes: vec![Rect::default(); panel.nodes.len()],
            edges: vec![Curve::default(); panel.edges.len()],
            size,
        };
        for (((nodes, edges), layers), corner) in parts.iter().zip(&arranged).zip(corners) {
            let put = |point: Pair| [0, 1].map(|axis| turn(point)[axis] + corner[axis]);
            let rect = |at: usize| Rect {
                centre: put(layers.cells[at].centre),
                size: turn(layers.cells[at].size),
            };
            nodes.iter().enumerate().for_each(|(at, &node)| layout.nodes[node] = rect(at));
            let curves = curves(layers, |at| panel.nodes[nodes[at]].shape.is_oval());
            for ((&edge, route), points) in edges.iter().zip(&layers.routes).zip(curves) {
                let points = points.into_iter().map(put).collect();
                layout.edges[edge] = Curve { points, label: rect(route.label) };
            }
        }
        layout
    }
}

/// Each edge runs straight through a layer, and bends only in the gaps, where no node is.
fn curves(layers: &Layers, is_oval: impl Fn(usize) -> bool) -> Vec<Vec<Pair>> {
    let Layers { cells, routes, depths, .. } = layers;
    // The ends at one side of a node are spread over it, in the order of where they lead.
    let mut ends = Vec::new();
    for (number, route) in routes.iter().enumerate() {
        let (path, last) = (&route.cells, route.cells.len() - 1);
        ends.push(((path[0], true), cells[path[1]].centre[1], number, 0));
        ends.push(match last {
            1 => ((path[0], true), cells[path[1]].centre[1], number, 1),
            _ => ((path[last], false), cells[path[last - 1]].centre[1], number, 1),
        });
    }
    ends.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
    let mut ports = vec![[[0.0; 2]; 2]; routes.len()];
    for side in ends.chunk_by(|a, b| a.0 == b.0) {
        let ((node, is_far), count) = (side[0].0, side.len() as f64);
        let (centre, [length, breadth]) = (cells[node].centre, cells[node].size);
        let step = (breadth * 0.7 / count).min(11.0);
        for (place, &(.., route, end)) in side.iter().enumerate() {
            let offset = (place as f64 - (count - 1.0) / 2.0) * step;
            let sine = if is_oval(node) { 2.0 * offset / breadth } else { 0.0 };
            let reach = (1.0 - sine * sine).sqrt() * length / if is_far { 2.0 } else { -2.0 };
            ports[route][end] = [centre[0] + reach, centre[1] + offset];
        }
    }
    let border = |at: usize, side: f64| cells[at].centre[0] + side * depths[cells[at].layer] / 2.0;
    let curve = |(route, [start, end]): (&Route, [Pair; 2])| {
        let path = &route.cells;
        let mut stops = vec![start, [border(path[0], 1.0), start[1]]];
        if let [node, label] = path[..] {
            // A loop turns round at its label.
            let [x, y] = cells[label].centre;
            let (near, out) = (x - cells[label].size[0] / 2.0, border(node, 1.0));
            stops.extend([[border(label, -1.0), y - 5.0], [near, y - 5.0]]);
            let mut points = smooth(&stops);
            points.extend([[near + 10.0, y - 5.0], [near + 10.0, y + 5.0]]);
            let back = [[near, y + 5.0], [border(label, -1.0), y + 5.0], [out, end[1]], end];
            points.extend(smooth(&back));
            return points;
        }
        // A layer with no label and no node in it needs no straight stretch.
        for &at in path[1..path.len() - 1].iter().filter(|&&at| depths[cells[at].layer] > 0.0) {
            stops.extend([-1.0, 1.0].map(|side| [border(at, side), cells[at].centre[1]]));
        }
        stops.extend([[border(path[path.len() - 1], -1.0), end[1]], end]);
        if route.is_reversed {
            stops.reverse();
        }
        smooth(&stops)
    };
    routes.iter().zip(ports).map(curve).collect()
}

fn smooth(stops: &[Pair]) -> Vec<Pair> {
    let mut points = vec![stops[0]];
    for pair in stops.windows(2).filter(|pair| (pair[0][0] - pair[1][0]).abs() > 0.5) {
        let middle = f64::midpoint(pair[0][0], pair[1][0]);
        points.extend([[middle, pair[0][1]], [middle, pair[1][1]], pair[1]]);
    }
    points
}
