//! What holds before any rule is applied: the axioms, and what terms are just by being used.

use rdfhom_engine::{Node, Table};

use crate::vocab::*;
use crate::{
    Datatypes, Dictionary, Graph, Kind, Regime, Region, Values, is_membership_property, owl,
};

/// The triples that a regime gives for nothing, and the values of the literals that it has seen.
#[derive(Clone, Debug)]
pub struct Given {
    regime: Regime,
    rdf_12: bool,
    values: Values,
}

impl Given {
    /// The axioms of RDF 1.2 are included only with `rdf_12`.
    pub fn new(regime: Regime, datatypes: Datatypes, rdf_12: bool, terms: &mut Dictionary) -> Self {
        let recognized = match regime {
            Regime::OwlRl => datatypes.under_owl(),
            Regime::Rdf | Regime::Rdfs => datatypes.with_strings(rdf_12),
            Regime::Simple | Regime::RhoDf => datatypes,
        };
        Self { regime, rdf_12, values: Values::new(recognized, terms) }
    }

    /// Whether the axioms of RDF 1.2 are included.
    pub fn has_rdf_12(&self) -> bool {
        self.rdf_12
    }

    /// The values of the literals among the terms that were asked about.
    pub fn values(&self) -> &Values {
        &self.values
    }

    /// The axioms that depend on no graph, and what holds of their terms.
    pub fn axioms(&mut self, terms: &mut Dictionary) -> Table {
        if self.regime == Regime::OwlRl {
            let mut axioms = owl::Vocabulary::axioms(terms);
            axioms.extend(
                self.values.datatypes().iter().map(|&(datatype, _)| [datatype, TYPE, DATATYPE]),
            );
            return Table::from_rows(axioms);
        }
        let mut axioms = self.regime.axioms(self.rdf_12);
        if self.regime == Regime::Rdfs {
            // rdfs13 and rdfs12 would add to the schema, and so cost a second pass over the data.
            for &(datatype, _) in self.values.datatypes() {
                axioms.extend([[datatype, TYPE, DATATYPE], [datatype, SUB_CLASS_OF, LITERAL]]);
            }
            axioms.push([FIRST_MEMBER, SUB_PROPERTY_OF, MEMBER]);
        }
        let mut given = self.about_triples(terms, &axioms);
        given.merge(&Table::from_rows(axioms));
        given
    }

    /// What holds of the terms of `triples` because they stand there.
    pub fn about_triples(&mut self, terms: &Dictionary, triples: &[[Node; 3]]) -> Table {
        if self.values.datatypes().is_empty() {
            return Table::new(3);
        }
        let used = terms.used_in(triples.as_flattened());
        self.values.interpret(terms, &used);
        if !self.regime.has_rdf_axioms() {
            return self.typings(terms, &used);
        }
        let quoted = used.iter().filter(|&&node| terms.kind(node) == Kind::Triple);
        let quoted = quoted.filter_map(|&node| terms.parts(node));
        let predicates = triples.iter().copied().chain(quoted).map(|triple| triple[1]);
        let properties = terms.used_in(&Vec::from_iter(predicates));
        let mut given = self.typings(terms, &used);
        given.merge(&Table::from_rows(properties.iter().map(|&p| [p, TYPE, PROPERTY]).collect()));
        given
    }

    /// What holds of terms that a question or a rule names. An ill-typed literal there denotes
    /// nothing, so nothing holds of it.
    pub fn about_names(&mut self, terms: &Dictionary, names: &[Node]) -> Table {
        let mut names = Table::from_cells(1, names.to_vec()).into_cells();
        self.values.interpret(terms, &names);
        names.retain(|node| self.values.ill_typed().binary_search(node).is_err());
        self.typings(terms, &names)
    }

    fn typings(&self, terms: &Dictionary, nodes: &[Node]) -> Table {
        if !self.regime.types_literals() {
            return Table::new(3);
        }
        let full = self.regime == Regime::Rdfs;
        let top = (self.regime == Regime::OwlRl).then_some(LITERAL);
        let datatypes: Vec<Vec<Node>> = Region::all()
            .map(|region| top.into_iter().chain(self.values.types_of(region.space())).collect())
            .collect();
        let mut triples = Vec::new();
        for &node in nodes {
            if full {
                triples.push([node, TYPE, RESOURCE]);
            }
            if let Some(region) = self.values.region(node) {
                triples.extend(datatypes[region.index()].iter().map(|&class| [node, TYPE, class]));
            } else if full && terms.kind(node) == Kind::Triple {
                triples.push([node, TYPE, PROPOSITION]);
            } else if terms.iri(node).is_some_and(is_membership_property) {
                triples.extend(self.regime.membership_axioms(node));
                if full {
                    triples.push([node, SUB_PROPERTY_OF, MEMBER]);
                }
            }
        }
        Table::from_rows(triples)
    }
}

impl Dictionary {
    /// Whether any of `nodes`, or a part of one, is something that RDF 1.2 introduced.
    pub fn has_rdf_12(&self, nodes: &[Node]) -> bool {
        self.used_in(nodes).into_iter().any(|node| match self.kind(node) {
            Kind::Triple => true,
            Kind::Literal => {
                [b"--ltr", b"--rtl"].iter().any(|end| self.bytes(node).ends_with(*end))
            }
            _ => matches!(node, REIFIES | PROPOSITION | DIR_LANG_STRING),
        })
    }
}

impl Regime {
    /// The graph with the axioms, and with what holds of its terms, of `names` and of a witness for
    /// each kind of value, just by their being used.
    #[doc(hidden)]
    pub fn with_axioms(self, datatypes: Datatypes, mut graph: Graph, names: &[Node]) -> Graph {
        if !self.has_rdf_axioms() {
            return graph;
        }
        let terms = &mut graph.terms;
        let stated = graph.triples.as_rows();
        let rdf_12 = terms.has_rdf_12(stated.as_flattened()) || terms.has_rdf_12(names);
        let mut given = Given::new(self, datatypes, rdf_12, terms);
        let witnesses = given.values.witnesses(terms);
        let mut triples = given.about_triples(terms, stated);
        triples.merge(&given.axioms(terms));
        triples.merge(&given.about_names(terms, &[names, &witnesses].concat()));
        graph.triples.merge(&triples);
        graph
    }
}
