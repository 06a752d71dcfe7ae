use rdfhom_engine::Node;

use crate::Kind;
use crate::interner::Interner;

/// The terms of a dictionary that have a range of numbers.
#[derive(Clone, Debug)]
pub(crate) struct Segment {
    pub first: Node,
    texts: Interner,
    kinds: Vec<Kind>,
}

impl Segment {
    pub(crate) fn new(first: Node) -> Self {
        Self { first, texts: Interner::with_capacity(64, 4096), kinds: Vec::new() }
    }

    pub(crate) fn len(&self) -> usize {
        self.kinds.len()
    }

    /// The number after the last.
    pub(crate) fn end(&self) -> Node {
        self.first + self.len() as Node
    }

    #[inline]
    pub(crate) fn text(&self, node: Node) -> &str {
        self.texts.text(node - self.first)
    }

    #[inline]
    pub(crate) fn bytes(&self, node: Node) -> &[u8] {
        self.texts.bytes(node - self.first)
    }

    #[inline]
    pub(crate) fn kind(&self, node: Node) -> Kind {
        self.kinds[(node - self.first) as usize]
    }

    pub(crate) fn kinds(&self) -> &[Kind] {
        &self.kinds
    }

    #[inline]
    pub(crate) fn find(&self, hash: u32, text: &str) -> Option<Node> {
        self.texts.find(hash, text.as_bytes()).map(|number| self.first + number)
    }

    /// Adds a term that no segment has.
    #[inline]
    pub(crate) fn push(&mut self, hash: u32, text: &str) -> Node {
        self.kinds.push(Kind::of(text));
        self.first + self.texts.push(hash, text)
    }

    /// Adds the terms of the segment that follows.
    pub(crate) fn append(&mut self, next: &Self) {
        for node in next.first..next.end() {
            self.push(Interner::hash(next.bytes(node)), next.text(node));
        }
    }
}
