//! A map by itself, and what can be done with one.

use std::fmt::Write;

use hashbrown::HashMap;
use oxrdf::Term;
use rdfhom_engine::{Node, Table, UNBOUND};
use rdfhom_input::{DEFAULT_BASE, Input, InputError};
use rdfhom_query::Sparql;
use rdfhom_rdf::{BlankScope, Graph, Kind, Prefixes, parse_canonical};

use super::Chain;

/// A function on RDF terms. Those that it does not list stay as they are.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct TermMap {
    /// Each term and then its image, back to back in N-Triples.
    text: String,
    ends: Vec<[usize; 2]>,
}

/// A term whose image SPARQL has no way to name: one of the two is a blank node, and the other is not.
#[derive(Clone, Debug, thiserror::Error)]
#[error("SPARQL cannot say where {0} goes, for it cannot name a blank node")]
#[non_exhaustive]
pub struct Inexpressible(pub Term);

impl FromIterator<(Term, Term)> for TermMap {
    /// Of two pairs for one term, the last counts.
    fn from_iter<I: IntoIterator<Item = (Term, Term)>>(pairs: I) -> Self {
        let texts: Vec<[String; 2]> =
            pairs.into_iter().map(|(term, image)| [term.to_string(), image.to_string()]).collect();
        let last: HashMap<&str, usize> = texts.iter().map(|pair| &*pair[0]).zip(0..).collect();
        Self::from_texts(
            texts
                .iter()
                .zip(0..)
                .filter(|(pair, at)| last[&*pair[0]] == *at)
                .map(|([term, image], _)| [&**term, image]),
        )
    }
}

impl TermMap {
    pub(super) fn from_texts<'a>(pairs: impl Iterator<Item = [&'a str; 2]>) -> Self {
        let mut text = String::new();
        let ends = pairs
            .map(|pair| {
                pair.map(|term| {
                    text.push_str(term);
                    text.len()
                })
            })
            .collect();
        Self { text, ends }
    }

    /// Each listed term with its image, in N-Triples.
    #[doc(hidden)]
    pub fn texts(&self) -> impl Iterator<Item = [&str; 2]> {
        let starts = [0].into_iter().chain(self.ends.iter().map(|ends| ends[1]));
        starts
            .zip(&self.ends)
            .map(|(start, &[middle, end])| [&self.text[start..middle], &self.text[middle..end]])
    }

    /// Each listed term with its image.
    pub fn iter(&self) -> impl Iterator<Item = (Term, Term)> {
        self.texts().map(|[term, image]| (parse_canonical(term), parse_canonical(image)))
    }

    pub(super) fn lookup(&self) -> HashMap<&str, &str> {
        self.texts().map(|[term, image]| (term, image)).collect()
    }

    /// The image of one term.
    pub(super) fn image(&self, term: &Term) -> Term {
        let text = term.to_string();
        self.texts()
            .find(|pair| pair[0] == text)
            .map_or(term.clone(), |pair| parse_canonical(pair[1]))
    }

    /// For each term of `source`, its image among those of `target`, or `UNBOUND`.
    pub(super) fn images(&self, source: &Graph, target: &Graph) -> Vec<Node> {
        let listed = self.lookup();
        let texts = source.terms().nodes().map(|node| source.terms().text(node));
        let images = texts.map(|text| listed.get(text).copied().unwrap_or(text));
        images.map(|image| target.terms().get(image).unwrap_or(UNBOUND)).collect()
    }

    /// This map and then `next`. If both are bounded, it is within the weaker of their bounds.
    #[must_use]
    pub fn then(&self, next: &Self) -> Self {
        let (ours, theirs) = (self.lookup(), next.lookup());
        let through =
            self.texts().map(|[term, image]| [term, theirs.get(image).copied().unwrap_or(image)]);
        Self::from_texts(through.chain(next.texts().filter(|[term, _]| !ours.contains_key(term))))
    }

    /// The map without what it says of blank nodes, whose labels mean nothing in another file.
    #[must_use]
    pub fn without_blank_nodes(&self) -> Self {
        Self::from_texts(self.texts().filter(|[term, _]| Kind::of(term) != Kind::Blank))
    }

    /// The image of each term of `source`, and of no other.
    #[must_use]
    pub fn on(&self, source: &Graph) -> Self {
        let (images, mut used) = (self.lookup(), vec![false; source.terms().len()]);
        source.rows().as_flattened().iter().for_each(|&node| used[node as usize] = true);
        let terms = source
            .terms()
            .nodes()
            .filter(|&node| used[node as usize])
            .map(|node| source.terms().text(node));
        Self::from_texts(terms.map(|term| [term, images.get(term).copied().unwrap_or(term)]))
    }

    /// `target` together with the image of `source`, and this map into that. A blank node that is
    /// not listed stays apart from those of the target.
    pub fn apply(&self, source: &Graph, target: &Graph) -> (Graph, Self) {
        self.apply_predicates(source, target, |_| true)
    }

    /// The same for all terms, but only the triples of the predicates that are `wanted`.
    pub(super) fn apply_predicates(
        &self,
        source: &Graph,
        target: &Graph,
        wanted: impl Fn(Node) -> bool,
    ) -> (Graph, Self) {
        let (mut terms, mut triples, prefixes) = target.clone().into_parts();
        let (images, mut scope) = (self.lookup(), BlankScope::new(&terms));
        let number = |node: Node| match images.get(source.terms().text(node)) {
            Some(image) => terms.intern_text(image),
            None => scope.intern_text(&mut terms, source.terms().text(node)),
        };
        let nodes: Vec<Node> = source.terms().nodes().map(number).collect();
        let rows = source.rows().iter().filter(|triple| wanted(triple[1]));
        triples.merge(&Table::from_rows(
            rows.map(|triple| triple.map(|node| nodes[node as usize])).collect(),
        ));
        let map = Self::from_texts(
            nodes
                .iter()
                .zip(0..)
                .map(|(&image, node)| [source.terms().text(node), terms.text(image)]),
        );
        (Graph::from_parts(terms, triples, prefixes.merged(source.prefixes())), map.on(source))
    }

    /// A SPARQL query that makes the image of a graph. Blank nodes stay, which is as good as renaming them.
    pub fn to_construct(&self) -> Result<String, Inexpressible> {
        let mut rows = String::new();
        for [term, image] in self.texts().filter(|[term, image]| term != image) {
            let is_blank = |term: &str| {
                Kind::of(term) == Kind::Blank
                    || Kind::of(term) == Kind::Triple && term.contains(" _:")
            };
            match [term, image].map(is_blank) {
                [false, false] => _ = writeln!(rows, "    ({term} {image})"),
                [true, true] => {}
                _ => return Err(Inexpressible(parse_canonical(term))),
            }
        }
        let mut query =
            String::from("CONSTRUCT { ?subject ?predicate ?object }\nWHERE {\n  ?s ?p ?o .\n");
        for (old, new) in [("s", "subject"), ("p", "predicate"), ("o", "object")] {
            _ = write!(
                query,
                "  OPTIONAL {{ VALUES (?{old} ?{old}2) {{\n{rows}  }} }}\n  BIND (COALESCE(?{old}2, ?{old}) AS ?{new})\n"
            );
        }
        Ok(query + "}\n")
    }

    /// Turns a SPARQL query over the source, which may use `prefixes` undeclared, into one over the target.
    pub fn rewrite(&self, query: Input, prefixes: &Prefixes) -> Result<String, InputError> {
        self.rewrite_with_chains(query, prefixes, &[])
    }

    pub(super) fn rewrite_with_chains(
        &self,
        query: Input,
        prefixes: &Prefixes,
        chains: &[Chain],
    ) -> Result<String, InputError> {
        let (name, base, images) = (
            query.name().to_owned(),
            query.url().unwrap_or(DEFAULT_BASE).to_owned(),
            self.lookup(),
        );
        let query = Sparql::parse(&name, &query.into_text()?, &base, prefixes)?;
        let image = |term: &Term| {
            images
                .get(&*term.to_string())
                .map_or_else(|| term.clone(), |image| parse_canonical(image))
        };
        let chain = |predicate: &Term| {
            Some(chains.iter().find(|it| it.predicate == *predicate)?.steps.clone())
        };
        let text = query.renamed(&image, &chain).map_err(|term| match chain(&term) {
            Some(_) => InputError::new(
                &name,
                None,
                format!(
                    "{term} goes to a chain, which can only stand as the predicate of a pattern"
                ),
            ),
            None => InputError::new(&name, None, Inexpressible(term)),
        })?;
        if !chains.is_empty() && query.has_open_predicate() {
            let message =
                "a variable predicate, or one after !, would miss the triples that go to chains";
            return Err(InputError::new(&name, None, message));
        }
        Ok(text)
    }
}
