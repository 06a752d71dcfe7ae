//! A conclusion as a pattern for the solver.

use bitvec::vec::BitVec;
use hashbrown::HashSet;
use rdfhom_engine::{Arg, Node, Pattern, Var};
use rdfhom_rdf::rules::{TRIPLE_TERMS, TRIPLES, TriplePattern};
use rdfhom_rdf::{Dictionary, GeneralizedTriple, Graph, Kind};

#[derive(Debug)]
pub(crate) struct Question<'a> {
    pub graph: &'a Graph,
    used: BitVec,
    /// For each term of the conclusion, the variable or the premise's term that it is.
    args: Vec<Arg>,
    /// For each variable, the blank node that it is, or the triple term with a blank node in it.
    pub variables: Vec<Node>,
}

impl<'a> Question<'a> {
    /// Numbers the ground terms of `graph` in `terms`.
    pub(crate) fn new(graph: &'a Graph, terms: &mut Dictionary) -> Self {
        Self::with_variables(graph, terms, |_| true)
    }

    /// As [`Question::new`], but a blank node that is no variable is the premise's of the same label.
    pub(crate) fn with_variables(
        graph: &'a Graph,
        terms: &mut Dictionary,
        is_variable: impl Fn(Node) -> bool,
    ) -> Self {
        let (used, own) = (graph.used_terms(), graph.terms());
        let (mut args, mut variables) = (vec![Arg::Node(0); own.len()], Vec::new());
        for node in used.iter_ones().map(|node| node as Node) {
            let is_open = match own.kind(node) {
                Kind::Triple => own
                    .parts(node)
                    .into_iter()
                    .flatten()
                    .any(|part| args[part as usize].var().is_some()),
                kind => kind == Kind::Blank && is_variable(node),
            };
            args[node as usize] = if is_open {
                Arg::Var(variables.len() as Var)
            } else {
                Arg::Node(terms.import(own, node))
            };
            variables.extend(is_open.then_some(node));
        }
        Self { graph, used, args, variables }
    }

    /// The ground terms, by their numbers in the premise.
    pub(crate) fn terms(&self) -> Vec<Node> {
        self.used.iter_ones().filter_map(|node| self.args[node].node()).collect()
    }

    /// One atom for each triple, in order, and then one for each triple term that is not ground.
    pub(crate) fn pattern(&self, representative: impl Fn(Node) -> Node) -> Pattern {
        let arg = |node: Node| match self.args[node as usize] {
            Arg::Node(node) => Arg::Node(representative(node)),
            var => var,
        };
        let mut pattern = Pattern::new();
        self.graph.rows().iter().for_each(|triple| pattern.push(TRIPLES, triple.map(arg)));
        for &node in &self.variables {
            if self.graph.terms.kind(node) == Kind::Triple {
                pattern.push(
                    TRIPLE_TERMS,
                    [node]
                        .into_iter()
                        .chain(self.graph.terms.parts(node).into_iter().flatten())
                        .map(arg),
                );
            }
        }
        pattern
    }

    /// The atoms of `pattern` for the triples at `positions`, with those of their triple terms.
    pub(crate) fn atoms_for(&self, pattern: &Pattern, positions: &[u32]) -> Vec<u32> {
        let (mut atoms, rows) = (positions.to_vec(), self.graph.len() as u32);
        if pattern.len() as u32 > rows {
            let mut vars: HashSet<Var> =
                positions.iter().flat_map(|&atom| pattern.atom(atom).vars()).collect();
            // An inner triple term comes before the one that holds it.
            for (number, atom) in
                (rows..pattern.len() as u32).rev().map(|number| (number, pattern.atom(number)))
            {
                if atom.vars().next().is_some_and(|whole| vars.contains(&whole)) {
                    vars.extend(atom.vars());
                    atoms.push(number);
                }
            }
            atoms.sort_unstable();
        }
        atoms
    }

    /// The triples as patterns, unless they are too many to narrow a premise for.
    pub(crate) fn patterns(&self) -> Option<Vec<TriplePattern>> {
        (self.graph.len() <= 1000).then(|| self.all_patterns())
    }

    pub(crate) fn all_patterns(&self) -> Vec<TriplePattern> {
        let pattern = |triple: &[Node; 3]| triple.map(|node| self.args[node as usize].node());
        self.graph.rows().iter().map(pattern).collect()
    }

    /// The triples among `atoms` of the pattern.
    pub(crate) fn triples(&self, atoms: &[u32]) -> Vec<GeneralizedTriple> {
        let rows = atoms.iter().filter_map(|&atom| self.graph.rows().get(atom as usize));
        rows.map(|&triple| self.graph.terms.generalized(triple)).collect()
    }
}
