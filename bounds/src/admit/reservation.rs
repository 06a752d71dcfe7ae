//! A bound with its scope and its exception, and the built-in sets of them.

use oxrdf::{NamedNode, Term};
use rdfhom_rdf::Graph;
use rdfhom_rdf::vocab::{OWL, RDF, RDFS, TYPE};

use super::{Formula, MalformedFormula};

/// What happens when a bound is broken. The variants go from the mildest to the sternest.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Exception {
    /// The triples that break it are left out.
    DropTriples,
    /// All triples of their source are left out.
    DropSource,
    /// Nothing is admitted.
    #[default]
    Abort,
}

/// The terms to which a bound applies in one place of a triple. Each list that is not empty must
/// have a member that fits.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Restriction {
    /// The term is one of these.
    pub values: Vec<Term>,
    /// The target says that the term has one of these types.
    pub classes: Vec<Term>,
    /// The term is an IRI that begins with one of these.
    pub namespaces: Vec<String>,
}

/// A bound, the triples to which it applies, and what happens if one breaks it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Reservation {
    /// The bound.
    pub formula: Formula,
    /// For the subject, the predicate and the object.
    pub restrictions: [Restriction; 3],
    /// What happens.
    pub exception: Exception,
    /// The name of the built-in set or of the node that it comes from, for reports.
    pub origin: Option<String>,
}

impl Reservation {
    /// A bound on all triples.
    pub fn new(formula: Formula, exception: Exception) -> Self {
        Self { formula, restrictions: Default::default(), exception, origin: None }
    }

    /// The classes of its restrictions that nothing in `target` has. Each may be a slip.
    pub fn classes_without_members(&self, target: &Graph) -> impl Iterator<Item = &Term> {
        let has_members = |class: &Term| {
            target.terms().get(&class.to_string()).is_some_and(|class| {
                target.rows().iter().any(|triple| triple[1..] == [TYPE, class])
            })
        };
        self.restrictions
            .iter()
            .flat_map(|restriction| &restriction.classes)
            .filter(move |class| !has_members(class))
    }

    /// A formula such as `Aso`, or a set against ontology hijacking: `RDFS`, or `OWLLD`, which includes it.
    pub fn named(name: &str, exception: Exception) -> Result<Vec<Self>, MalformedFormula> {
        let iris = |namespace: &str, names: &str| {
            names
                .split(' ')
                .map(|name| NamedNode::new_unchecked([namespace, name].concat()).into())
                .collect()
        };
        let on = |formula, predicates, objects| Self {
            restrictions: [Vec::new(), predicates, objects]
                .map(|values| Restriction { values, ..Restriction::default() }),
            origin: Some(format!("bzs:{name}")),
            ..Self::new(formula, exception)
        };
        let rdfs =
            on(Formula::SUBJECT, iris(RDFS, "subClassOf subPropertyOf domain range"), Vec::new());
        Ok(match name {
            "RDFS" => vec![rdfs],
            "OWLLD" => vec![
                rdfs,
                on(
                    Formula::EITHER_END,
                    iris(
                        OWL,
                        "equivalentClass equivalentProperty sameAs inverseOf disjointWith propertyDisjointWith",
                    ),
                    Vec::new(),
                ),
                on(
                    Formula::SUBJECT,
                    iris(RDF, "type"),
                    iris(
                        OWL,
                        "FunctionalProperty InverseFunctionalProperty TransitiveProperty SymmetricProperty AsymmetricProperty ReflexiveProperty IrreflexiveProperty",
                    ),
                ),
            ],
            _ => vec![Self::new(name.parse()?, exception)],
        })
    }
}
