//! What a picture shows, before anything has a place.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Shape {
    Resource,
    Blank,
    Literal,
    TripleTerm,
    Concept,
    Relation,
    ConceptType,
    RelationType,
}

impl Shape {
    pub(crate) fn is_oval(self) -> bool {
        matches!(self, Self::Relation | Self::RelationType)
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Resource => "resource",
            Self::Blank => "blank",
            Self::Literal => "literal",
            Self::TripleTerm => "triple-term",
            Self::Concept => "concept",
            Self::Relation => "relation",
            Self::ConceptType => "concept-type",
            Self::RelationType => "relation-type",
        }
    }
}

/// Why a node or an edge stands out, or stands back.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Tone {
    #[default]
    Plain,
    Focus,
    /// A variable, or its image.
    Mapped,
    /// Not stated, but concluded.
    Inferred,
    Unmatched,
    /// Stated near a match, and no part of it.
    Context,
}

impl Tone {
    /// The colour of its lines.
    pub(crate) fn ink(self) -> &'static str {
        match self {
            Self::Plain => "#566273",
            Self::Focus => "#c2570c",
            Self::Mapped => "#7c3aed",
            Self::Inferred => "#15803d",
            Self::Unmatched => "#c81e1e",
            Self::Context => "#8b95a3",
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Node {
    pub shape: Shape,
    pub tone: Tone,
    pub label: String,
    /// Small print under the label.
    pub details: Vec<String>,
    /// The whole text, for a tooltip.
    pub full: String,
    /// The base direction of the label is right to left.
    pub rtl: bool,
}

impl Node {
    pub(crate) fn new(shape: Shape, label: String, full: String) -> Self {
        Self { shape, tone: Tone::Plain, label, details: Vec::new(), full, rtl: false }
    }

    /// The colours of its inside and of its outline.
    pub(crate) fn colours(&self) -> (&'static str, &'static str) {
        let fill = match (self.tone, self.shape) {
            (Tone::Plain, Shape::Resource | Shape::Concept) => return ("#e3eefc", "#3b6fb6"),
            (Tone::Plain, Shape::Literal | Shape::Relation) => return ("#fef6dc", "#b08a26"),
            (Tone::Plain, Shape::TripleTerm) => return ("#e0f5f3", "#18837a"),
            (Tone::Plain, Shape::ConceptType) => return ("#ffffff", "#3b6fb6"),
            (Tone::Plain, Shape::RelationType) => return ("#ffffff", "#b08a26"),
            (Tone::Plain | Tone::Context, _) => "#f3f4f6",
            (Tone::Focus, _) => "#ffe4cc",
            (Tone::Mapped, _) => "#efe8fe",
            (Tone::Inferred, _) => "#e2f7e8",
            (Tone::Unmatched, _) => "#fde6e6",
        };
        (fill, self.tone.ink())
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Line {
    /// A triple.
    Arrow,
    /// The numbered edge between a relation and a concept.
    Argument,
    /// From a type down to a subtype.
    Subtype,
    /// Coreference, or the tie between a triple term and a part of it.
    Tie,
}

#[derive(Clone, Debug)]
pub(crate) struct Edge {
    pub ends: [usize; 2],
    pub line: Line,
    pub tone: Tone,
    pub label: String,
}

impl Edge {
    pub(crate) fn new(ends: [usize; 2], line: Line, label: impl Into<String>) -> Self {
        Self { ends, line, tone: Tone::Plain, label: label.into() }
    }

    pub(crate) fn is_dashed(&self) -> bool {
        self.line == Line::Tie || (self.line == Line::Arrow && self.tone == Tone::Inferred)
    }
}

/// One graph in a frame.
#[derive(Clone, Debug, Default)]
pub(crate) struct Panel {
    pub title: String,
    pub nodes: Vec<Node>,
    pub edges: Vec<Edge>,
    /// It stands beside the graphs.
    pub is_hierarchy: bool,
    /// Arrows from its nodes to their images in the next panel.
    pub maps: Vec<[usize; 2]>,
}

impl Panel {
    pub(crate) fn new(title: impl Into<String>) -> Self {
        Self { title: title.into(), ..Self::default() }
    }

    pub(crate) fn add(&mut self, node: Node) -> usize {
        self.nodes.push(node);
        self.nodes.len() - 1
    }

    /// Adds a relation node. Its first argument comes before it and the others after, as one reads.
    pub(crate) fn add_relation(&mut self, node: Node, args: impl IntoIterator<Item = usize>) {
        let (tone, relation) = (node.tone, self.add(node));
        for (concept, place) in args.into_iter().zip(1..) {
            let ends = if place == 1 { [concept, relation] } else { [relation, concept] };
            self.edges.push(Edge { tone, ..Edge::new(ends, Line::Argument, place.to_string()) });
        }
    }
}
