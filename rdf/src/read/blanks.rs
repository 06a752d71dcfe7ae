//! Keeps the blank nodes of different documents apart, under reproducible labels.

use std::fmt::Write;

use hashbrown::{HashMap, HashSet};
use rdfhom_engine::Node;

use super::block::Block;
use crate::interner::Interner;
use crate::term::triple_term_parts;
use crate::{Dictionary, Kind};

/// The Oxigraph parsers label an anonymous node with at least this many random hexadecimal digits.
const RANDOM_LABEL_LENGTH: usize = 24;

/// Begins a node that has no label to keep. What follows tells it from others in the document.
const UNLABELLED: &str = "_:*";
/// The same for a node that stands in one block alone, and in no triple term.
pub(super) const ANONYMOUS: &str = "_:[";

pub(super) fn looks_random(label: &str) -> bool {
    (RANDOM_LABEL_LENGTH..=32).contains(&label.len())
        && label.bytes().all(|byte| byte.is_ascii_hexdigit())
}

/// The words of `text` that a parser could have made up as labels.
pub(super) fn random_looking(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_ascii_hexdigit()).filter(|run| looks_random(run))
}

/// How a block spells a node whose label is random or illegal.
pub(super) fn unlabelled(label: &str) -> String {
    let mut text = UNLABELLED.to_owned();
    for byte in label.bytes() {
        if byte.is_ascii_alphanumeric() {
            text.push(byte.into());
        } else {
            _ = write!(text, "%{byte:02X}");
        }
    }
    text
}

/// The blank nodes of one document. Each keeps its label unless that is taken.
#[derive(Debug)]
pub struct BlankScope {
    /// Blank nodes below this number belong to earlier documents.
    first: Node,
    renamed: HashMap<String, Node>,
    minted: HashSet<Node>,
}

impl BlankScope {
    /// The scope of a document that is about to be added to `terms`.
    pub fn new(terms: &Dictionary) -> Self {
        Self { first: terms.len() as Node, renamed: HashMap::new(), minted: HashSet::new() }
    }

    /// Numbers a term of this document that is given in canonical N-Triples.
    pub fn intern_text(&mut self, terms: &mut Dictionary, text: &str) -> Node {
        self.intern_hashed(terms, Interner::hash(text.as_bytes()), text)
    }

    /// Numbers each term of a block.
    pub(super) fn intern_block(&mut self, terms: &mut Dictionary, block: &Block) -> Vec<Node> {
        let texts = (0..block.hashes.len() as u32).map(|local| block.terms.text(local));
        // The labels that the document spells out have first pick, before any is minted.
        for label in texts.clone().filter(|text| text.starts_with("_:anon")) {
            terms.intern_text(label);
        }
        texts
            .zip(&block.hashes)
            .map(|(text, &hash)| self.intern_hashed(terms, hash, text))
            .collect()
    }

    #[inline]
    fn intern_hashed(&mut self, terms: &mut Dictionary, hash: u32, text: &str) -> Node {
        match Kind::of(text) {
            Kind::Iri | Kind::Literal => terms.intern_hashed(hash, text),
            Kind::Blank => self.blank(terms, hash, text),
            Kind::Triple => {
                let parts = triple_term_parts(text)
                    .unwrap_or_default()
                    .map(|part| self.intern_text(terms, part));
                terms.intern_triple_term(parts)
            }
        }
    }

    fn blank(&mut self, terms: &mut Dictionary, hash: u32, text: &str) -> Node {
        if text.starts_with(ANONYMOUS) {
            let node = terms.mint_blank("anon");
            self.minted.insert(node);
            return node;
        }
        let has_label = !text.starts_with(UNLABELLED);
        if has_label {
            let node = terms.intern_hashed(hash, text);
            if node >= self.first && !self.minted.contains(&node) {
                return node;
            }
        }
        let label = &text[2..];
        *self.renamed.entry_ref(label).or_insert_with(|| {
            let node =
                terms.mint_blank(&if has_label { format!("{label}_") } else { "anon".into() });
            self.minted.insert(node);
            node
        })
    }
}
