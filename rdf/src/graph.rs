use bitvec::vec::BitVec;
use oxrdf::TripleRef;
use rayon::prelude::*;
use rdfhom_engine::{Node, Table};

use crate::rules::Rules;
use crate::{
    BlankScope, Dictionary, GeneralizedTriple, Kind, NamedGraphs, Prefixes, Sources, vocab,
};

/// An RDF graph: a set of generalized triples over a dictionary of terms.
///
/// It is the basic graph with one ternary relation type, so the solver works on it as it stands.
/// A graph that was read from N3, DLGP or CoGXML also carries the rules of those files.
///
/// One that was read from a dataset is its default graph, and carries the named graphs too.
#[derive(Clone, Debug)]
pub struct Graph {
    #[doc(hidden)]
    pub terms: Dictionary,
    #[doc(hidden)]
    pub triples: Table,
    #[doc(hidden)]
    pub prefixes: Prefixes,
    /// The rules that came with the triples.
    pub(crate) rules: Option<Box<Rules>>,
    #[doc(hidden)]
    pub sources: Sources,
    #[doc(hidden)]
    pub named: NamedGraphs,
    /// Whether N-Triples and N-Quads are written in the order of their text.
    pub(crate) sorts_lines: bool,
}

impl Default for Graph {
    fn default() -> Self {
        Self::from_parts(Dictionary::default(), Table::new(3), Prefixes::default())
    }
}

impl Graph {
    /// The number of triples.
    pub fn len(&self) -> usize {
        self.triples.len()
    }

    /// Whether there are no triples.
    pub fn is_empty(&self) -> bool {
        self.triples.is_empty()
    }

    /// The triples, grouped by subject.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = GeneralizedTriple> {
        self.rows().iter().map(|&triple| self.terms.generalized(triple))
    }

    /// Whether the graph holds `triple`, with the same labels on its blank nodes.
    pub fn contains<'a>(&self, triple: impl Into<TripleRef<'a>>) -> bool {
        let TripleRef { subject, predicate, object } = triple.into();
        let nodes = [subject.into(), predicate.into(), object].map(|term| match term {
            oxrdf::TermRef::Triple(triple) => self.terms.get(&format!("<<( {triple} )>>")),
            _ => self.terms.get(&term.to_string()),
        });
        matches!(nodes, [Some(s), Some(p), Some(o)] if self.triples.contains(&[s, p, o]))
    }

    /// The triples that are not legal RDF, such as those with a literal as subject.
    pub fn illegal_triples(&self) -> impl Iterator<Item = GeneralizedTriple> {
        self.rows()
            .iter()
            .filter(|&&triple| !self.terms.is_legal(triple))
            .map(|&triple| self.terms.generalized(triple))
    }

    /// The legal triples, as an oxrdf graph.
    pub fn to_oxrdf(&self) -> oxrdf::Graph {
        self.rows().iter().filter_map(|&triple| self.terms.triple(triple)).collect()
    }

    /// The prefixes that the graph's files declared.
    pub fn prefixes(&self) -> &Prefixes {
        &self.prefixes
    }

    /// The graph with other prefixes, for writing it.
    #[must_use]
    pub fn with_prefixes(self, prefixes: Prefixes) -> Self {
        Self { prefixes, ..self }
    }

    /// The ontologies that the graph imports with `owl:imports`, but says nothing about and does
    /// not have as an `owl:versionIRI`.
    pub fn missing_imports(&self) -> Vec<&str> {
        let imports = self.rows().iter().filter(|triple| triple[1] == vocab::IMPORTS);
        let version = self.terms.get_iri(&format!("{}versionIRI", vocab::OWL));
        let versions = self.rows().iter().filter(|triple| Some(triple[1]) == version);
        let versions = Table::from_cells(1, versions.map(|triple| triple[2]).collect());
        let described = |node| {
            self.triples.select(&[Some(node), None, None]).len() > 0 || versions.contains(&[node])
        };
        let missing = imports.map(|triple| triple[2]).filter(|&node| !described(node));
        let missing = Table::from_cells(1, missing.collect()).into_cells();
        missing.into_iter().filter_map(|node| self.terms.iri(node)).collect()
    }
}

/// The graph as numbers. This is for the crates of rdfhom, and no part of its stable interface.
#[doc(hidden)]
impl Graph {
    pub fn from_parts(terms: Dictionary, triples: Table, prefixes: Prefixes) -> Self {
        let (sources, named) = Default::default();
        Self { terms, triples, prefixes, rules: None, sources, named, sorts_lines: false }
    }

    pub fn rules(&self) -> Option<&Rules> {
        self.rules.as_deref()
    }

    pub fn take_rules(&mut self) -> Option<Rules> {
        self.rules.take().map(|rules| *rules)
    }

    pub fn add_rules(&mut self, rules: &Rules) {
        if !rules.is_empty() || rules.unique_names {
            self.rules.get_or_insert_default().extend(rules);
        }
    }

    /// Adds all of `other`. A blank node is the one of the same label. The two must agree
    /// on what a default graph is.
    pub fn absorb(&mut self, other: &Self) {
        let triples = other.export(&mut self.terms, &mut self.sources);
        let named = other.export_named(&mut self.terms);
        self.named.absorb(&named, &triples, |triple| self.triples.contains(triple));
        self.triples.merge(&triples);
        self.prefixes = self.prefixes.merged(&other.prefixes);
        if let Some(rules) = other.rules() {
            self.add_rules(rules);
        }
    }

    /// The graph with another label for each blank node whose own is in use among `others`.
    #[must_use]
    pub fn apart_from(self, others: &Dictionary) -> Self {
        let is_taken = |node| {
            self.terms.kind(node) == Kind::Blank && others.get(self.terms.text(node)).is_some()
        };
        if !self.terms.nodes().any(is_taken) {
            return self;
        }
        let mut terms = others.clone();
        let mut scope = BlankScope::new(&terms);
        let numbers: Vec<Node> = self
            .terms
            .nodes()
            .map(|node| scope.intern_text(&mut terms, self.terms.text(node)))
            .collect();
        let renumber = |triple: [Node; 3]| triple.map(|node| numbers[node as usize]);
        let mut sources = Sources::default();
        sources.import(&self.sources, &self.triples, |triple| Some(renumber(triple)));
        let triples = Table::from_rows(self.rows().iter().copied().map(renumber).collect());
        let named = self.named.renumbered(|node| numbers[node as usize]);
        Self { terms, triples, sources, named, ..self }
    }

    /// The triples as `terms` numbers them. Their inputs are added to `sources`.
    pub fn export(&self, terms: &mut Dictionary, sources: &mut Sources) -> Table {
        let mut numbers = vec![0; self.terms.len()];
        for node in self.terms.used_in(self.triples.cells()) {
            numbers[node as usize] = terms.import(&self.terms, node);
        }
        let renumber = |triple: [Node; 3]| triple.map(|node| numbers[node as usize]);
        let if_here = |triple: [Node; 3]| self.triples.contains(&triple).then(|| renumber(triple));
        sources.import(&self.sources, &self.triples, if_here);
        Table::from_rows(self.rows().iter().copied().map(renumber).collect())
    }

    /// The named graphs as `terms` numbers them.
    pub fn export_named(&self, terms: &mut Dictionary) -> NamedGraphs {
        self.named.renumbered(|node| terms.import(&self.terms, node))
    }

    pub fn into_parts(self) -> (Dictionary, Table, Prefixes) {
        (self.terms, self.triples, self.prefixes)
    }

    pub fn terms(&self) -> &Dictionary {
        &self.terms
    }

    pub fn table(&self) -> &Table {
        &self.triples
    }

    pub fn rows(&self) -> &[[Node; 3]] {
        self.triples.as_rows()
    }

    /// Some of the triples, over the same terms.
    #[must_use]
    pub fn part(&self, triples: Vec<[Node; 3]>) -> Self {
        Self::from_parts(self.terms.clone(), Table::from_rows(triples), self.prefixes.clone())
    }

    /// Drops the triples that are not legal RDF.
    pub fn retain_legal(&mut self) {
        if !self.terms.are_legal(self.rows()) {
            self.triples.retain(|row| self.terms.is_legal([row[0], row[1], row[2]]));
        }
    }

    /// The same graph with its terms numbered in order of their text, whatever order they came in.
    #[must_use]
    pub fn sorted_by_text(self) -> Self {
        let mut nodes: Vec<Node> = self.used_terms().iter_ones().map(|node| node as Node).collect();
        nodes.par_sort_unstable_by_key(|&node| self.terms.text(node));
        let (mut terms, mut numbers) = (Dictionary::default(), vec![0; self.terms.len()]);
        nodes.into_iter().for_each(|node| numbers[node as usize] = terms.import(&self.terms, node));
        let cells = self.triples.into_cells().into_iter().map(|node| numbers[node as usize]);
        Self {
            terms,
            triples: Table::from_cells(3, cells.collect()),
            sources: Sources::default(),
            named: self.named.renumbered(|node| numbers[node as usize]),
            ..self
        }
    }

    /// For each term, whether it stands in a triple or in a triple term that does.
    pub fn used_terms(&self) -> BitVec {
        let mut used = vec![false; self.terms.len()];
        self.rows().as_flattened().iter().for_each(|&node| used[node as usize] = true);
        for node in self.named.cells() {
            used[node as usize] = true;
        }
        for (node, parts) in self.terms.triple_terms().rev() {
            if used[node as usize] {
                parts.into_iter().for_each(|part| used[part as usize] = true);
            }
        }
        used.into_iter().collect()
    }
}

impl<'a> FromIterator<TripleRef<'a>> for Graph {
    fn from_iter<I: IntoIterator<Item = TripleRef<'a>>>(triples: I) -> Self {
        let mut terms = Dictionary::default();
        let row = |t: TripleRef| {
            [t.subject.into(), t.predicate.into(), t.object].map(|t| terms.intern(t))
        };
        let triples = Table::from_rows(triples.into_iter().map(row).collect());
        Self::from_parts(terms, triples, Prefixes::default())
    }
}

impl FromIterator<GeneralizedTriple> for Graph {
    fn from_iter<I: IntoIterator<Item = GeneralizedTriple>>(triples: I) -> Self {
        let mut terms = Dictionary::default();
        let row = |triple: GeneralizedTriple| triple.map(|term| terms.intern(term.as_ref()));
        let triples = Table::from_rows(triples.into_iter().map(row).collect());
        Self::from_parts(terms, triples, Prefixes::default())
    }
}

impl From<&oxrdf::Graph> for Graph {
    fn from(graph: &oxrdf::Graph) -> Self {
        graph.iter().collect()
    }
}

impl From<&Graph> for Graph {
    fn from(graph: &Graph) -> Self {
        graph.clone()
    }
}
