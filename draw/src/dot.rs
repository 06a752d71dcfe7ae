//! DOT, for Graphviz to lay out.

use std::fmt::Write;

use crate::scene::{Line, Shape, Tone};
use crate::{Picture, layout, text};

/// A quoted string. Graphviz reads entities and backslash escapes in it, so both are escaped.
fn quoted(lines: impl IntoIterator<Item = String>) -> String {
    let escape =
        |line: String| line.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;");
    format!("\"{}\"", lines.into_iter().map(escape).collect::<Vec<_>>().join("\\n"))
}

pub(crate) fn document(picture: &Picture) -> String {
    let footer = picture.footer();
    let footer = quoted(footer.iter().flat_map(|line| text::wrap(line, 100, 12)));
    let mut dot = format!(
        "digraph {{\n  graph [rankdir=LR, fontname=Helvetica, fontsize=12, label={footer}];\n  \
         node [fontname=Helvetica, fontsize=12];\n  edge [fontname=Helvetica, fontsize=10];\n"
    );
    // Graphviz stacks clusters from the bottom.
    for (number, panel) in picture.panels.iter().enumerate().rev() {
        let title = quoted([text::visible(&panel.title, 70)]);
        _ = writeln!(dot, "  subgraph cluster_{number} {{");
        _ = writeln!(
            dot,
            "    graph [label={title}, labelloc=t, style=rounded, color=\"#d8dee6\"];"
        );
        for (at, node) in panel.nodes.iter().enumerate() {
            let shape = match node.shape {
                Shape::Relation | Shape::RelationType => "ellipse, style=filled",
                Shape::Resource | Shape::TripleTerm => "box, style=\"filled,rounded\"",
                Shape::Blank => "box, style=\"filled,rounded,dashed\"",
                _ => "box, style=filled",
            };
            // DOT has no attribute for direction, so each line goes in a right-to-left embedding.
            let lines = layout::node_lines(node).into_iter().map(|(line, font)| {
                if node.rtl && font == layout::FONT {
                    format!("\u{202B}{line}\u{202C}")
                } else {
                    line
                }
            });
            let label = quoted(lines).replace('\u{202B}', "&#8235;").replace('\u{202C}', "&#8236;");
            let (fill, ink) = node.colours();
            // A tooltip is unescaped twice.
            let tooltip = quoted([text::tooltip(&node.full).replace('\\', "\\\\")]);
            _ = writeln!(
                dot,
                "    n{number}_{at} [label={label}, tooltip={tooltip}, shape={shape}, \
                 fillcolor=\"{fill}\", color=\"{ink}\"];"
            );
        }
        for edge in &panel.edges {
            let ([from, to], ink) = (edge.ends, edge.tone.ink());
            let heads = match edge.line {
                Line::Arrow => "",
                Line::Subtype => ", dir=back, arrowtail=empty",
                Line::Argument | Line::Tie => ", dir=none",
            };
            let dashes = if edge.is_dashed() { ", style=dashed" } else { "" };
            _ = writeln!(
                dot,
                "    n{number}_{from} -> n{number}_{to} [label={}, color=\"{ink}\", \
                 fontcolor=\"{ink}\"{heads}{dashes}];",
                quoted(text::label(&edge.label))
            );
        }
        dot += "  }\n";
    }
    for (number, panel) in picture.panels.iter().enumerate() {
        for [from, to] in &panel.maps {
            let (next, ink) = (number + 1, Tone::Mapped.ink());
            _ = writeln!(
                dot,
                "  n{number}_{from} -> n{next}_{to} [style=dashed, color=\"{ink}\", constraint=false];"
            );
        }
    }
    dot + "}\n"
}
