use std::collections::BTreeMap;
use std::sync::Arc;

use oxrdf::{NamedNode, NamedOrBlankNode, Term, TermRef};
use rdfhom_engine::{Node, Table};

use crate::interner::Interner;
use crate::segment::Segment;
use crate::term::triple_term_parts;
use crate::{Kind, LiteralText, parse_canonical, vocab};

/// Numbers RDF terms densely, in order of arrival. Each is kept as canonical N-Triples text.
#[derive(Clone, Debug)]
pub struct Dictionary {
    /// The older terms, which copies share. The segments fall in size, so that they are few.
    shared: Vec<Arc<Segment>>,
    own: Segment,
    /// The parts of each triple term. They always have smaller numbers than the whole.
    triple_terms: Arc<BTreeMap<Node, [Node; 3]>>,
    minted: u64,
}

impl Default for Dictionary {
    fn default() -> Self {
        let mut terms = Self {
            shared: Vec::new(),
            own: Segment::new(0),
            triple_terms: Arc::default(),
            minted: 0,
        };
        for (namespace, local) in vocab::TERMS {
            terms.intern_iri(&format!("{namespace}{local}"));
        }
        terms
    }
}

impl Dictionary {
    /// One more than the largest number in use. The terms of [`vocab`] are always present.
    #[expect(clippy::len_without_is_empty)]
    pub fn len(&self) -> usize {
        self.own.end() as usize
    }

    /// Makes copies of the dictionary as it is now cost next to nothing.
    pub fn share(&mut self) {
        if self.own.len() == 0 {
            return;
        }
        let next = Segment::new(self.own.end());
        let mut segment = std::mem::replace(&mut self.own, next);
        while let Some(earlier) = self.shared.pop_if(|earlier| earlier.len() <= 2 * segment.len()) {
            let mut earlier = Arc::unwrap_or_clone(earlier);
            earlier.append(&segment);
            segment = earlier;
        }
        self.shared.push(Arc::new(segment));
    }

    #[inline]
    fn segment(&self, node: Node) -> &Segment {
        if node >= self.own.first {
            return &self.own;
        }
        self.shared.iter().find(|segment| node < segment.end()).map_or(&self.own, |segment| segment)
    }

    #[inline]
    fn find(&self, hash: u32, text: &str) -> Option<Node> {
        let shared = self.shared.iter().find_map(|segment| segment.find(hash, text));
        shared.or_else(|| self.own.find(hash, text))
    }

    /// Every number in use.
    pub fn nodes(&self) -> std::ops::Range<Node> {
        0..self.len() as Node
    }

    /// The term in N-Triples syntax.
    #[inline]
    pub fn text(&self, node: Node) -> &str {
        self.segment(node).text(node)
    }

    /// The same as bytes.
    #[inline]
    pub fn bytes(&self, node: Node) -> &[u8] {
        self.segment(node).bytes(node)
    }

    /// The kind of the term.
    #[inline]
    pub fn kind(&self, node: Node) -> Kind {
        self.segment(node).kind(node)
    }

    /// The IRI, if the term is one.
    pub fn iri(&self, node: Node) -> Option<&str> {
        let text = self.text(node);
        (self.kind(node) == Kind::Iri).then(|| &text[1..text.len() - 1])
    }

    /// The literal, if the term is one.
    pub fn literal(&self, node: Node) -> Option<LiteralText<'_>> {
        LiteralText::parse(self.text(node))
    }

    /// The subject, predicate and object, if the term is a triple term.
    pub fn parts(&self, node: Node) -> Option<[Node; 3]> {
        self.triple_terms.get(&node).copied()
    }

    /// Every triple term with its parts, inner ones first.
    pub fn triple_terms(&self) -> impl DoubleEndedIterator<Item = (Node, [Node; 3])> {
        self.triple_terms.iter().map(|(&node, &parts)| (node, parts))
    }

    /// The distinct terms among `nodes` and inside them, ascending.
    pub fn used_in(&self, nodes: &[Node]) -> Vec<Node> {
        let mut used = if nodes.len() * 32 < self.len() {
            Table::from_cells(1, nodes.to_vec()).into_cells()
        } else {
            let mut is_used = vec![false; self.len()];
            for &node in nodes {
                is_used[node as usize] = true;
            }
            self.nodes().filter(|&node| is_used[node as usize]).collect()
        };
        let quoted = used.iter().filter(|&&node| self.kind(node) == Kind::Triple);
        let nested = quoted.flat_map(|&node| {
            std::iter::successors(self.parts(node), |parts| self.parts(parts[2])).flatten()
        });
        let nested: Vec<Node> = nested.collect();
        if !nested.is_empty() {
            used.extend(nested);
            used = Table::from_cells(1, used).into_cells();
        }
        used
    }

    /// Whether RDF allows the triple, as opposed to generalized RDF.
    #[inline]
    pub fn is_legal(&self, [subject, predicate, _]: [Node; 3]) -> bool {
        matches!(self.kind(subject), Kind::Iri | Kind::Blank) && self.kind(predicate) == Kind::Iri
    }

    /// Whether all of `triples` are legal.
    pub fn are_legal(&self, triples: &[[Node; 3]]) -> bool {
        if triples.len() * 8 < self.len() {
            return triples.iter().all(|&triple| self.is_legal(triple));
        }
        let segments = self.shared.iter().map(|segment| &**segment).chain([&self.own]);
        let kinds = Vec::from_iter(segments.map(Segment::kinds)).concat();
        triples.iter().all(|&[subject, predicate, _]| {
            matches!(kinds[subject as usize], Kind::Iri | Kind::Blank)
                & (kinds[predicate as usize] == Kind::Iri)
        })
    }

    /// The number of the term that `text` spells in canonical N-Triples.
    pub fn get(&self, text: &str) -> Option<Node> {
        self.find(Interner::hash(text.as_bytes()), text)
    }

    /// The number of an IRI.
    pub fn get_iri(&self, iri: &str) -> Option<Node> {
        self.get(&format!("<{iri}>"))
    }

    /// Numbers a term, taking the labels of blank nodes as they are.
    pub fn intern(&mut self, term: TermRef<'_>) -> Node {
        self.intern_text(&term.into_owned().to_string())
    }

    /// Numbers an IRI, which the caller knows to be valid.
    pub fn intern_iri(&mut self, iri: &str) -> Node {
        self.intern_text(&["<", iri, ">"].concat())
    }

    /// Numbers a term that the caller knows to be canonical N-Triples.
    pub fn intern_text(&mut self, text: &str) -> Node {
        let parts = triple_term_parts(text).map(|parts| parts.map(|part| self.intern_text(part)));
        let node = self.intern_hashed(Interner::hash(text.as_bytes()), text);
        if let Some(parts) = parts {
            self.note_parts(node, parts);
        }
        node
    }

    #[inline]
    pub(crate) fn intern_hashed(&mut self, hash: u32, text: &str) -> Node {
        self.find(hash, text).unwrap_or_else(|| self.own.push(hash, text))
    }

    fn note_parts(&mut self, node: Node, parts: [Node; 3]) {
        if !self.triple_terms.contains_key(&node) {
            Arc::make_mut(&mut self.triple_terms).insert(node, parts);
        }
    }

    /// Numbers the triple term with these parts, which must make a legal triple.
    pub fn intern_triple_term(&mut self, parts: [Node; 3]) -> Node {
        let [subject, predicate, object] = parts.map(|part| self.text(part));
        let text = format!("<<( {subject} {predicate} {object} )>>");
        let node = self.intern_hashed(Interner::hash(text.as_bytes()), &text);
        self.note_parts(node, parts);
        node
    }

    /// Numbers a term of another dictionary, taking the labels of blank nodes as they are.
    pub fn import(&mut self, other: &Dictionary, node: Node) -> Node {
        self.intern_text(other.text(node))
    }

    /// A blank node that is new here, labelled with `stem` and a number.
    pub fn mint_blank(&mut self, stem: &str) -> Node {
        loop {
            self.minted += 1;
            let next = self.len();
            let text = ["_:", stem, itoa::Buffer::new().format(self.minted)].concat();
            if self.intern_text(&text) as usize == next {
                return next as Node;
            }
        }
    }

    /// The term as oxrdf has it.
    pub fn term(&self, node: Node) -> Term {
        parse_canonical(self.text(node))
    }

    /// The triple as oxrdf has it, if it is legal.
    pub fn triple(&self, [subject, predicate, object]: [Node; 3]) -> Option<oxrdf::Triple> {
        let subject = NamedOrBlankNode::try_from(self.term(subject)).ok()?;
        let predicate = NamedNode::new_unchecked(self.iri(predicate)?);
        Some(oxrdf::Triple::new(subject, predicate, self.term(object)))
    }

    /// The triple as three terms, which need not make a legal triple.
    pub fn generalized(&self, triple: [Node; 3]) -> crate::GeneralizedTriple {
        triple.map(|node| self.term(node))
    }
}
