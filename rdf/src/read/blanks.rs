//! Keeps the blank nodes of different documents apart, under reproducible labels.

use hashbrown::{HashMap, HashSet};
use oxrdf::Term;
use rdfhom_engine::Node;

use crate::interner::Interner;
use crate::term::triple_term_parts;
use crate::{Dictionary, Kind};

/// A parser labels an anonymous node with at least this many random hexadecimal digits.
const RANDOM_LABEL_LENGTH: usize = 24;

/// The blank nodes of one document. Each keeps its label unless that is taken or random.
#[derive(Debug)]
pub struct BlankScope {
    /// Blank nodes below this number belong to earlier documents.
    first: Node,
    renamed: HashMap<String, Node>,
    minted: HashSet<Node>,
    /// The labels in the document that look random. `None` if the parser makes up no labels.
    written: Option<HashSet<Box<[u8]>>>,
}

impl BlankScope {
    /// The scope of a document that is about to be added to `terms`.
    pub fn new(terms: &Dictionary) -> Self {
        Self {
            first: terms.len() as Node,
            renamed: HashMap::new(),
            minted: HashSet::new(),
            written: None,
        }
    }

    /// The scope of `text`, whose parser gives random labels to anonymous nodes.
    pub(crate) fn with_anonymous(terms: &Dictionary, text: &str) -> Self {
        let runs = text.as_bytes().split(|byte| !byte.is_ascii_hexdigit());
        let written = runs.filter(|run| looks_random(run)).map(Box::from).collect();
        Self { written: Some(written), ..Self::new(terms) }
    }

    /// Numbers a term of this document.
    pub(crate) fn intern(&mut self, terms: &mut Dictionary, term: &Term) -> Node {
        match term {
            Term::NamedNode(iri) => terms.intern_iri(iri.as_str()),
            _ => self.intern_text(terms, &term.to_string()),
        }
    }

    /// Numbers a term of this document that is given in canonical N-Triples.
    pub fn intern_text(&mut self, terms: &mut Dictionary, text: &str) -> Node {
        self.intern_hashed(terms, Interner::hash(text.as_bytes()), text)
    }

    #[inline]
    pub(crate) fn intern_hashed(&mut self, terms: &mut Dictionary, hash: u32, text: &str) -> Node {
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
        let label = &text[2..];
        let is_random = |written: &HashSet<_>| {
            looks_random(label.as_bytes()) && !written.contains(label.as_bytes())
        };
        let anonymous = self.written.as_ref().is_some_and(is_random);
        if !anonymous {
            let node = terms.intern_hashed(hash, text);
            if node >= self.first && !self.minted.contains(&node) {
                return node;
            }
        }
        *self.renamed.entry_ref(label).or_insert_with(|| {
            let node =
                terms.mint_blank(&if anonymous { "anon".into() } else { format!("{label}_") });
            self.minted.insert(node);
            node
        })
    }

    /// Gives the labels that the document spells out first pick, before any is minted.
    pub(crate) fn reserve_labels(&mut self, terms: &mut Dictionary, text: &str) {
        for (at, _) in text.match_indices("anon") {
            let digits = text[at + 4..].bytes().take_while(u8::is_ascii_digit).count();
            if digits > 0 && text[..at].ends_with([':', '"', '\'']) {
                terms.intern_text(&format!("_:{}", &text[at..at + 4 + digits]));
            }
        }
    }
}

fn looks_random(label: &[u8]) -> bool {
    (RANDOM_LABEL_LENGTH..=32).contains(&label.len()) && label.iter().all(u8::is_ascii_hexdigit)
}
