//! Pictures of graphs and of homomorphisms.
//!
//! `overview` and `matching` choose what to show, as the panels of `scene`. `dot` writes those as
//! they are. `layout` gives them places, which `svg` and `html` write.

mod arrows;
mod clutter;
mod concepts;
mod cut;
mod dot;
mod expressions;
mod focus;
mod hierarchy;
mod html;
mod layout;
mod matching;
mod namespaces;
mod overview;
mod proof;
mod scene;
mod sketch;
mod svg;
mod taxonomy;
mod text;
mod triples;

use std::io::{self, Write};
use std::str::FromStr;

use rdfhom_query::QueryError;

use self::scene::Panel;

/// The most nodes that are laid out. Time and memory grow with the square of their number.
const MOST_PLACED: usize = 1000;

/// A graph or a homomorphism, cut to a size that can be read.
///
/// ```
/// use rdfhom_draw::{DrawOptions, Picture, PictureFormat};
/// use rdfhom_reasoner::read_knowledge;
///
/// let mut options = DrawOptions::default();
/// options.focus.push(":vermeer".into());
/// let picture = Picture::of(&read_knowledge(["../examples/museum.ttl"])?, &options)?;
/// assert_eq!(picture.left_out(), ["7 of 8 triples"]);
/// let mut svg = Vec::new();
/// picture.write(PictureFormat::Svg, &mut svg)?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Picture {
    panels: Vec<Panel>,
    captions: Vec<String>,
    left_out: Vec<String>,
    is_cut: bool,
    /// The room ran out before the neighbourhood did.
    full: bool,
}

/// What to draw of a graph.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct DrawOptions {
    /// Draw only the neighbourhood of these terms: IRIs, prefixed names, blank nodes or bare names.
    /// A picture of a homomorphism has no focus.
    pub focus: Vec<String>,
    /// How many triples or relations away from the focus a node may be. The default is 1.
    pub depth: usize,
    /// The most nodes in the picture. The default is 80.
    pub max_nodes: usize,
    /// The most answers to draw for each query. The default is 10.
    pub max_answers: usize,
    /// The language of the labels to prefer, such as `fr`.
    pub language: Option<String>,
    /// Draw only the tree of classes, or that of properties if the focus is a property.
    pub hierarchy: bool,
    /// Draw only the triples with these predicates, named as a focus is. For a hierarchy, they lead
    /// from a child to its parent.
    pub predicates: Vec<String>,
}

impl Default for DrawOptions {
    fn default() -> Self {
        Self {
            focus: Vec::new(),
            depth: 1,
            max_nodes: 80,
            max_answers: 10,
            language: None,
            hierarchy: false,
            predicates: Vec::new(),
        }
    }
}

/// A format for pictures.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum PictureFormat {
    /// Scalable Vector Graphics.
    Svg,
    /// The language of Graphviz, which does its own layout.
    Dot,
    /// One page with zoom and search, which loads nothing.
    Html,
}

impl FromStr for PictureFormat {
    type Err = DrawError;

    /// Reads a name or a file extension, in any letter case.
    fn from_str(name: &str) -> Result<Self, DrawError> {
        match &*name.to_ascii_lowercase() {
            "svg" => Ok(Self::Svg),
            "dot" | "gv" => Ok(Self::Dot),
            "html" | "htm" => Ok(Self::Html),
            _ => Err(DrawError::UnknownFormat(name.into())),
        }
    }
}

/// Why there is no picture.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum DrawError {
    /// No format has this name.
    #[error("a picture is svg, dot or html, not {0:?}")]
    UnknownFormat(String),
    /// The focus does not occur.
    #[error("{name} is not in the graph{}", nearest.as_ref().map(|near| format!("; the nearest name is {near}")).unwrap_or_default())]
    UnknownFocus {
        /// The name that was given.
        name: String,
        /// The name that it is likeliest to be a slip for.
        nearest: Option<String>,
    },
    /// A bare name fits several terms.
    #[error("{name} could be {}", candidates.join(" or "))]
    AmbiguousFocus {
        /// The name that was given.
        name: String,
        /// The first few of the terms.
        candidates: Vec<String>,
    },
    /// The premise is inconsistent, so no one homomorphism is the reason.
    #[error("the premise is inconsistent, so there is no match to draw")]
    Inconsistent,
    /// A budget ran out before the verdict.
    #[error("the verdict is unknown, so there is no match to draw")]
    Undecided,
    /// The picture has this many nodes, which only DOT can hold.
    #[error("{0} nodes are too many to lay out; draw at most {MOST_PLACED}, or write DOT")]
    TooLarge(usize),
    /// A query failed.
    #[error(transparent)]
    Query(#[from] QueryError),
    /// The output failed.
    #[error(transparent)]
    Io(#[from] io::Error),
}

impl Picture {
    /// The number of nodes drawn.
    pub fn node_count(&self) -> usize {
        self.panels.iter().map(|panel| panel.nodes.len()).sum()
    }

    /// The number of edges drawn, without the arrows of a homomorphism.
    pub fn edge_count(&self) -> usize {
        self.panels.iter().map(|panel| panel.edges.len()).sum()
    }

    /// What is not drawn, such as "7 of 8 triples". The picture says the same at its foot.
    pub fn left_out(&self) -> &[String] {
        &self.left_out
    }

    /// Whether other options could show more.
    pub fn is_cut(&self) -> bool {
        self.is_cut
    }

    /// Writes the picture. The same picture always gives the same bytes.
    pub fn write(&self, format: PictureFormat, mut output: impl Write) -> Result<(), DrawError> {
        let text = match format {
            PictureFormat::Dot => dot::document(self),
            _ if self.node_count() > MOST_PLACED => {
                return Err(DrawError::TooLarge(self.node_count()));
            }
            PictureFormat::Svg => svg::document(self),
            PictureFormat::Html => html::page(self),
        };
        Ok(output.write_all(text.as_bytes())?)
    }

    /// Tells how many of `all` things are not drawn.
    fn tell(&mut self, drawn: usize, all: usize, noun: &str) {
        if drawn < all {
            self.left_out.push(format!("{} of {}", all - drawn, text::count(all, noun)));
            self.is_cut = true;
        }
    }

    /// Tells of things that are not drawn, and names the first few.
    fn leave_out(&mut self, noun: &str, mut names: Vec<String>) {
        let number = names.len();
        names.retain(|name| !name.is_empty());
        let mut named: Vec<_> = names.iter().take(3).map(|name| text::visible(name, 40)).collect();
        named.extend((number > named.len() && !named.is_empty()).then(|| "…".into()));
        let list =
            if named.is_empty() { String::new() } else { format!(" ({})", named.join(", ")) };
        self.left_out.extend((number > 0).then(|| text::count(number, noun) + &list));
    }

    /// The sentences at the foot.
    fn footer(&self) -> Vec<String> {
        let mut lines = self.captions.clone();
        if !self.left_out.is_empty() {
            lines.push(format!("Left out: {}.", self.left_out.join("; ")));
        } else if self.panels.is_empty() {
            lines.push("The graph is empty.".into());
        }
        lines
    }

    /// What the colours in the picture mean.
    fn legend(&self) -> Vec<(scene::Tone, &'static str)> {
        use scene::Tone;
        let is_used = |tone: Tone| {
            self.panels.iter().any(|panel| {
                panel.nodes.iter().any(|node| node.tone == tone)
                    || panel.edges.iter().any(|edge| edge.tone == tone)
            })
        };
        let meanings = [
            (Tone::Focus, "focus"),
            (Tone::Mapped, "variable or its image"),
            (Tone::Inferred, "concluded"),
            (Tone::Context, "stated, but not in the match"),
            (Tone::Unmatched, "no match"),
        ];
        meanings.into_iter().filter(|&(tone, _)| is_used(tone)).collect()
    }
}
