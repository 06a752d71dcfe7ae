//! Labels: made harmless, wrapped and measured.

use rdfhom_input::DEFAULT_BASE;
use rdfhom_rdf::{Kind, LiteralText, Prefixes};

use crate::scene::{Node, Shape};

const LINE: usize = 30;
const LINES: usize = 4;

/// The first `most` characters, with those that could steer a terminal, reorder a line or break XML
/// spelled out.
pub(crate) fn visible(text: &str, most: usize) -> String {
    let mut shown = String::new();
    for (number, c) in text.chars().enumerate() {
        let steers = c.is_control()
            || matches!(c, '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}' | '\u{FFFE}' | '\u{FFFF}');
        match c {
            _ if number == most => return shown + "…",
            '\n' => shown += "\\n",
            '\t' => shown += "\\t",
            _ if steers => shown += &format!("\\u{:04X}", c as u32),
            _ => shown.push(c),
        }
    }
    shown
}

pub(crate) fn tooltip(text: &str) -> String {
    visible(text, 1000)
}

/// The lines of a label.
pub(crate) fn label(text: &str) -> Vec<String> {
    wrap(text, LINE, LINES)
}

/// At most `most` lines of about `width` characters, broken between words where that is possible.
pub(crate) fn wrap(text: &str, width: usize, most: usize) -> Vec<String> {
    let chars: Vec<char> = visible(text, width * (most + 1)).chars().collect();
    let (mut rest, mut lines) = (&chars[..], Vec::<String>::new());
    while !rest.is_empty() {
        // A little more than a line reads better whole than with a stub below it.
        if rest.len() <= width + 4 {
            lines.push(rest.iter().collect());
            break;
        }
        let after = |marks: &[char]| (width / 3..width).rev().find(|&at| marks.contains(&rest[at]));
        let end = after(&[' ']).or_else(|| after(&['/', '#', '_', '-'])).map_or(width, |at| at + 1);
        lines.push(rest[..end].iter().collect::<String>().trim_end().into());
        rest = &rest[end..];
        if lines.len() == most {
            lines[most - 1].push('…');
            break;
        }
    }
    lines
}

/// A generous guess at the width in a font like Arial. The real font is the viewer's.
pub(crate) fn width(line: &str, size: f64) -> f64 {
    let em = |c: char| match c {
        'i' | 'j' | 'l' | '.' | ',' | ':' | ';' | '\'' | '!' | '|' => 0.28,
        ' ' | 'f' | 't' | 'r' | 'I' | '/' | '\\' | '(' | ')' | '-' | '"' => 0.36,
        'm' | 'w' | 'M' | '%' => 0.88,
        'W' | '@' => 1.02,
        'A'..='Z' | '&' => 0.74,
        '\0'..='\u{7F}' => 0.58,
        '\u{80}'..='\u{10FF}' => 0.7,
        '\u{1100}'..='\u{FFFF}' => 1.05,
        _ => 1.3,
    };
    line.chars().map(em).sum::<f64>() * size
}

/// Text for XML or HTML, as content or as an attribute's value.
pub(crate) fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

/// "1 triple" or "2 triples".
pub(crate) fn count(number: usize, noun: &str) -> String {
    match noun.strip_suffix('y') {
        _ if number == 1 => format!("1 {noun}"),
        Some(stem) => format!("{number} {stem}ies"),
        None if noun.ends_with('s') => format!("{number} {noun}es"),
        None => format!("{number} {noun}s"),
    }
}

/// The last step of an IRI.
pub(crate) fn local_name(iri: &str) -> &str {
    let iri = iri.trim_matches(['<', '>']);
    iri.rsplit(['#', '/']).find(|step| !step.is_empty()).unwrap_or(iri)
}

/// A term in N-Triples, as Turtle would write it. A plain name loses the base that it was given.
pub(crate) fn short(term: &str, prefixes: &Prefixes) -> String {
    let short = prefixes.shorten(term);
    let plain = || short.strip_prefix('<')?.strip_prefix(DEFAULT_BASE)?.strip_suffix('>');
    plain().filter(|plain| !plain.is_empty()).unwrap_or(&short).into()
}

/// The node for an RDF term or a variable.
pub(crate) fn term_node(term: &str, prefixes: &Prefixes) -> Node {
    if let Some(literal) = LiteralText::parse(term) {
        let mut node = Node::new(Shape::Literal, format!("\"{}\"", literal.lexical()), term.into());
        let direction = literal.direction().map(|way| format!("--{way}")).unwrap_or_default();
        node.details.extend(literal.language().map(|tag| format!("@{tag}{direction}")));
        node.details
            .extend(literal.written_datatype().map(|iri| short(&format!("<{iri}>"), prefixes)));
        node.rtl = literal.direction() == Some("rtl");
        return node;
    }
    let shape = match Kind::of(term) {
        Kind::Iri => Shape::Resource,
        Kind::Triple => Shape::TripleTerm,
        _ => Shape::Blank,
    };
    Node::new(shape, short(term, prefixes), term.into())
}

/// The subject, predicate and object of a triple term. Only the object can hold a space.
pub(crate) fn parts(term: &str) -> Option<[&str; 3]> {
    let mut parts = term.strip_prefix("<<( ")?.strip_suffix(" )>>")?.splitn(3, ' ');
    Some([parts.next()?, parts.next()?, parts.next()?])
}
