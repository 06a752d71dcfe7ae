//! A basic graph pattern of SPARQL as a pattern for the solver.

use oxrdf::Variable;
use rdfhom_engine::{Arg, Pattern, Var};
use rdfhom_rdf::Dictionary;
use rdfhom_rdf::rules::{TRIPLE_TERMS, TRIPLES};
use spargebra::term::{TermPattern, TriplePattern};

#[derive(Debug, Default)]
pub(crate) struct Bgp {
    pub terms: Dictionary,
    pub pattern: Pattern,
    /// The variables and blank nodes. A triple term also has a variable, which is not listed.
    pub names: Vec<(TermPattern, Var)>,
}

impl Bgp {
    pub(crate) fn new(triples: &[TriplePattern]) -> Self {
        let mut bgp = Self::default();
        for triple in triples {
            let args = bgp.args(triple);
            bgp.pattern.push(TRIPLES, args);
        }
        bgp
    }

    fn args(&mut self, triple: &TriplePattern) -> [Arg; 3] {
        [&triple.subject, &triple.predicate.clone().into(), &triple.object]
            .map(|term| self.arg(term))
    }

    fn arg(&mut self, term: &TermPattern) -> Arg {
        match term {
            TermPattern::NamedNode(iri) => Arg::Node(self.terms.intern(iri.into())),
            TermPattern::Literal(literal) => Arg::Node(self.terms.intern(literal.into())),
            TermPattern::Triple(triple) => {
                let (whole, [s, p, o]) = (Arg::Var(self.pattern.add_variable()), self.args(triple));
                self.pattern.push(TRIPLE_TERMS, [whole, s, p, o]);
                whole
            }
            TermPattern::BlankNode(_) | TermPattern::Variable(_) => {
                Arg::Var(self.var(term).unwrap_or_else(|| {
                    let var = self.pattern.add_variable();
                    self.names.push((term.clone(), var));
                    var
                }))
            }
        }
    }

    pub(crate) fn var(&self, term: &TermPattern) -> Option<Var> {
        self.names.iter().find(|(name, _)| name == term).map(|&(_, var)| var)
    }

    /// The variables proper, which a solution binds.
    pub(crate) fn variables(&self) -> impl Iterator<Item = (Variable, Var)> {
        self.names.iter().filter_map(|(name, var)| match name {
            TermPattern::Variable(variable) => Some((variable.clone(), *var)),
            _ => None,
        })
    }

    /// What tells two solutions apart, when repeats count.
    pub(crate) fn all(&self) -> Vec<Var> {
        self.names.iter().map(|&(_, var)| var).collect()
    }
}
