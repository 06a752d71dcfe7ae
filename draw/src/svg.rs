//! SVG. Only attributes style it, so it looks the same in a viewer that ignores style sheets.

use std::fmt::Write;

use rdfhom_layout::{Pair, page_width, shelve};

use crate::layout::{self, FONT, LEADING, Layout, Rect, SMALL_FONT};
use crate::scene::{Edge, Line, Node, Panel, Shape, Tone};
use crate::text::{self, escape};
use crate::{Picture, arrows};

const MARGIN: f64 = 16.0;
const TEXT: &str = "#1c2430";
const PAPER: &str = "#fbfcfd";

/// The frame of a panel, and the corner of its graph.
struct Frame {
    corner: Pair,
    size: Pair,
    inner: Pair,
}

fn title(panel: &Panel) -> String {
    text::visible(&panel.title, 70)
}

/// The graphs go on the left, and the hierarchies in a column beside them.
fn frames(picture: &Picture, layouts: &[Layout]) -> (Vec<Frame>, Pair) {
    let top = |panel: &Panel| if panel.title.is_empty() { MARGIN } else { 42.0 };
    let frame = |(panel, layout): (&Panel, &Layout)| {
        let width = layout.size[0].max(text::width(&title(panel), FONT) * 1.08) + 2.0 * MARGIN;
        let size = [width, layout.size[1] + top(panel) + MARGIN];
        Frame { corner: [0.0; 2], size, inner: [0.0; 2] }
    };
    let mut frames: Vec<Frame> = picture.panels.iter().zip(layouts).map(frame).collect();
    let has_maps = picture.panels.iter().any(|panel| !panel.maps.is_empty());
    let mut whole = [MARGIN; 2];
    for aside in [false, true] {
        let is_member = |&at: &usize| picture.panels[at].is_hierarchy == aside;
        let members: Vec<usize> = (0..frames.len()).filter(is_member).collect();
        let sizes: Vec<Pair> = members.iter().map(|&at| frames[at].size).collect();
        let is_column = aside || has_maps;
        let width = if is_column { 0.0 } else { page_width(&sizes, 760.0) };
        let (corners, size) = shelve(&sizes, width, MARGIN);
        for (number, (&at, [x, y])) in members.iter().zip(&corners).enumerate() {
            let frame = &mut frames[at];
            // Frames grow to fill their row.
            let row = corners.iter().zip(&sizes).filter(|(corner, _)| corner[1] == *y);
            frame.size[1] = row.map(|(_, size)| size[1]).fold(0.0, f64::max);
            if corners.get(number + 1).is_none_or(|next| next[1] != *y) {
                frame.size[0] = size[0] - x;
            }
            frame.corner = [x + whole[0], y + MARGIN];
            let slack = frame.size[0] - layouts[at].size[0];
            frame.inner =
                [frame.corner[0] + slack / 2.0, frame.corner[1] + top(&picture.panels[at])];
        }
        if !members.is_empty() {
            whole = [whole[0] + size[0] + MARGIN, whole[1].max(size[1] + 2.0 * MARGIN)];
        }
    }
    (frames, whole)
}

pub(crate) fn document(picture: &Picture) -> String {
    let layouts: Vec<Layout> = picture.panels.iter().map(Layout::of).collect();
    let (frames, [mut width, mut height]) = frames(picture, &layouts);
    let mut svg = Svg(String::new());
    picture.panels.iter().zip(&frames).for_each(|(panel, frame)| svg.frame(panel, frame));
    let rect = |panel: usize, node: usize| {
        let Rect { centre, size } = layouts[panel].nodes[node];
        Rect { centre: [0, 1].map(|axis| centre[axis] + frames[panel].inner[axis]), size }
    };
    for (at, panel) in picture.panels.iter().enumerate().filter(|(_, p)| !p.maps.is_empty()) {
        let nodes = |at: usize| (0..layouts[at].nodes.len()).map(move |node| rect(at, node));
        let ([x, y], length) =
            (frames[at + 1].corner, text::width(&title(&picture.panels[at + 1]), FONT));
        let heading = Rect { centre: [x + MARGIN + length / 2.0, y + 20.0], size: [length, FONT] };
        let obstacles: Vec<Rect> = nodes(at).chain(nodes(at + 1)).chain([heading]).collect();
        for &[from, to] in &panel.maps {
            svg.map(arrows::route(rect(at, from), rect(at + 1, to), &obstacles));
        }
    }
    for (at, panel) in picture.panels.iter().enumerate() {
        svg.panel(at, panel, &layouts[at], frames[at].inner);
    }

    let (legend, mut x) = (picture.legend(), MARGIN);
    for (tone, meaning) in &legend {
        let ink = tone.ink();
        _ = writeln!(
            svg.0,
            r#"<circle cx="{:.1}" cy="{:.1}" r="5" fill="{ink}"/>"#,
            x + 5.0,
            height + 4.0
        );
        svg.remark([x + 15.0, height + 8.0], meaning);
        x += text::width(meaning, 12.0) + 32.0;
    }
    width = width.max(x);
    height += if legend.is_empty() { 0.0 } else { 22.0 };
    let columns = ((width / 6.8) as usize).clamp(60, 160);
    for line in picture.footer().iter().flat_map(|line| text::wrap(line, columns, 12)) {
        svg.remark([MARGIN, height + 8.0], &line);
        width = width.max(text::width(&line, 12.0) + 2.0 * MARGIN);
        height += 18.0;
    }
    let (width, height) = (width.ceil(), height.ceil() + 4.0);
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" \
         viewBox=\"0 0 {width} {height}\" font-family=\"Helvetica, Arial, 'Liberation Sans', sans-serif\">\n\
         <rect width=\"{width}\" height=\"{height}\" fill=\"#ffffff\"/>\n{}</svg>\n",
        svg.0
    )
}

struct Svg(String);

impl Svg {
    fn remark(&mut self, [x, y]: Pair, line: &str) {
        let (line, ink) = (escape(line), Tone::Plain.ink());
        _ = writeln!(
            self.0,
            r#"<text x="{x:.1}" y="{y:.1}" font-size="12" fill="{ink}">{line}</text>"#
        );
    }

    fn frame(&mut self, panel: &Panel, &Frame { corner: [x, y], size, .. }: &Frame) {
        let centre = [x + size[0] / 2.0, y + size[1] / 2.0];
        self.rect(Rect { centre, size }, &format!(r##"rx="8" fill="{PAPER}" stroke="#d8dee6""##));
        if !panel.title.is_empty() {
            let (x, y, title) = (x + MARGIN, y + 24.0, escape(&title(panel)));
            _ = writeln!(
                self.0,
                r#"<text x="{x:.1}" y="{y:.1}" font-size="{FONT}" font-weight="bold" fill="{TEXT}">{title}</text>"#
            );
        }
    }

    fn rect(&mut self, Rect { centre: [x, y], size: [width, height] }: Rect, attributes: &str) {
        let (x, y) = (x - width / 2.0, y - height / 2.0);
        _ = writeln!(
            self.0,
            r#"<rect x="{x:.1}" y="{y:.1}" width="{width:.1}" height="{height:.1}" {attributes}/>"#
        );
    }

    fn panel(&mut self, number: usize, panel: &Panel, layout: &Layout, [x, y]: Pair) {
        _ = writeln!(
            self.0,
            r#"<g class="panel" transform="translate({x:.1} {y:.1})" text-anchor="middle">"#
        );
        for (edge, curve) in panel.edges.iter().zip(&layout.edges) {
            let [from, to] = edge.ends;
            _ = writeln!(self.0, r#"<g class="edge" data-ends="n{number}-{from} n{number}-{to}">"#);
            self.edge(edge, curve);
            self.0 += "</g>\n";
        }
        for (at, (node, &rect)) in panel.nodes.iter().zip(&layout.nodes).enumerate() {
            let (class, tooltip) = (node.shape.name(), escape(&text::tooltip(&node.full)));
            _ = writeln!(
                self.0,
                r#"<g class="node {class}" id="n{number}-{at}"><title>{tooltip}</title>"#
            );
            self.node(node, rect);
            self.0 += "</g>\n";
        }
        self.0 += "</g>\n";
    }

    fn node(&mut self, node: &Node, rect: Rect) {
        let (fill, stroke) = node.colours();
        let weight = if matches!(node.tone, Tone::Plain | Tone::Context) { 1.1 } else { 1.7 };
        let paint = format!(r#"fill="{fill}" stroke="{stroke}" stroke-width="{weight}""#);
        let ([x, y], [rx, ry]) = (rect.centre, rect.size.map(|length| length / 2.0));
        match node.shape {
            Shape::Relation | Shape::RelationType => {
                _ = writeln!(
                    self.0,
                    r#"<ellipse cx="{x:.1}" cy="{y:.1}" rx="{rx:.1}" ry="{ry:.1}" {paint}/>"#
                );
            }
            Shape::Resource => self.rect(rect, &format!(r#"rx="10" {paint}"#)),
            Shape::Blank => self.rect(rect, &format!(r#"rx="10" stroke-dasharray="4 2" {paint}"#)),
            Shape::TripleTerm => self.rect(rect, &format!(r#"rx="4" {paint}"#)),
            _ => self.rect(rect, &paint),
        }
        let small = if node.tone == Tone::Context { Tone::Plain } else { node.tone };
        self.lines(rect.centre, &layout::node_lines(node), small.ink(), node.rtl);
    }

    fn lines(&mut self, [x, y]: Pair, lines: &[(String, f64)], small_ink: &str, rtl: bool) {
        let mut top = y - layout::extent(lines)[1] / 2.0;
        for (line, font) in lines {
            let (is_small, y, line) = (*font == SMALL_FONT, top + font * 0.97, escape(line));
            let ink = if is_small { small_ink } else { TEXT };
            let way = if rtl && !is_small { r#" direction="rtl""# } else { "" };
            _ = writeln!(
                self.0,
                r#"<text x="{x:.1}" y="{y:.1}" font-size="{font}" fill="{ink}"{way}>{line}</text>"#
            );
            top += font * LEADING;
        }
    }

    fn edge(&mut self, edge: &Edge, curve: &layout::Curve) {
        let (points, ink) = (&curve.points, edge.tone.ink());
        self.curve(points, ink, edge.is_dashed());
        match (edge.line, &points[..]) {
            (Line::Arrow, &[.., from, tip]) | (Line::Subtype, &[tip, from, ..]) => {
                self.head(from, tip, ink, if edge.line == Line::Arrow { ink } else { PAPER })
            }
            _ => {}
        }
        if !edge.label.is_empty() {
            // A label hides the line behind it, but a loop turns beside its label.
            let fill = if edge.ends[0] == edge.ends[1] { "none" } else { PAPER };
            self.rect(curve.label, &format!(r#"rx="3" fill="{fill}""#));
            self.lines(curve.label.centre, &layout::edge_lines(edge), ink, false);
        }
    }

    /// The arrow from a variable down to its image.
    fn map(&mut self, curve: [Pair; 4]) {
        let ink = Tone::Mapped.ink();
        self.0 += "<g class=\"map\" opacity=\"0.7\">\n";
        self.curve(&curve, ink, true);
        self.head(curve[2], curve[3], ink, ink);
        self.0 += "</g>\n";
    }

    fn curve(&mut self, points: &[Pair], ink: &str, is_dashed: bool) {
        self.0 += "<path d=\"";
        for (number, [x, y]) in points.iter().enumerate() {
            _ = write!(self.0, "{}{x:.1},{y:.1}", ["M", "C", " "][number.min(2)]);
        }
        let dashes = if is_dashed { r#" stroke-dasharray="5 3""# } else { "" };
        _ = writeln!(self.0, r#"" fill="none" stroke="{ink}" stroke-width="1.2"{dashes}/>"#);
    }

    fn head(&mut self, from: Pair, [x, y]: Pair, ink: &str, fill: &str) {
        let (dx, dy) = (from[0] - x, from[1] - y);
        let length = (dx * dx + dy * dy).sqrt().max(0.01);
        let (dx, dy) = (dx / length, dy / length);
        let [a, b] = [3.2, -3.2]
            .map(|side| format!("{:.1},{:.1}", x + 7.5 * dx - side * dy, y + 7.5 * dy + side * dx));
        _ = writeln!(self.0, r#"<path d="M{x:.1},{y:.1}L{a} {b}Z" fill="{fill}" stroke="{ink}"/>"#);
    }
}
