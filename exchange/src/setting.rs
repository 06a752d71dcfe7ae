use rdfhom_engine::Budget;
use rdfhom_input::{Input, InputError};
use rdfhom_rdf::Prefixes;

use crate::Database;
use crate::mapping::Mapping;
use crate::shapes::{Shapes, Value};

/// A relational schema with its keys, the rules that map it to RDF, and the shapes that the RDF must have.
#[derive(Clone, Debug)]
pub struct Setting {
    pub(crate) mapping: Mapping,
    pub(crate) shapes: Shapes,
    pub(crate) budget: Budget,
    /// Whether the constructors are injective and have disjoint ranges, as the theory needs.
    pub(crate) has_sound_constructors: bool,
    warnings: Vec<String>,
}

/// Names for a message.
pub(crate) fn list(names: impl Iterator<Item = String>) -> String {
    let names: Vec<String> = names.collect();
    match names.len() {
        0 => "none".into(),
        1..=60 => names.join(", "),
        count => format!("{} and {} more", names[..60].join(", "), count - 60),
    }
}

impl Setting {
    /// Reads a `mapping` in DLGP and `shapes` in ShExC, against the catalogue of `database`. It reads no rows.
    pub fn new(database: &mut Database, mapping: Input, shapes: Input) -> Result<Self, InputError> {
        let (shapes, mut warnings) = (Shapes::read(shapes)?, Vec::new());
        // A header that was misjudged is the likeliest cause of an unknown column.
        let mapping =
            Mapping::read(mapping, database, &shapes, &mut warnings).map_err(|mut error| {
                error.message.extend(warnings.iter().map(|warning| format!("\n{warning}")));
                error
            })?;
        let is_unknown = |iri: &str| {
            iri.starts_with(rdfhom_rdf::vocab::XSD)
                && rdfhom_rdf::Datatypes::ALL.accepts(iri, "").is_none()
        };
        warnings.extend(shapes.constraints().filter_map(
            |(_, constraint)| match &constraint.value {
                Value::Datatype(iri) if is_unknown(iri) => {
                    Some(format!("<{iri}> is no datatype of XSD"))
                }
                Value::Datatype(iri) if shapes.shapes.iter().any(|shape| shape.iri == *iri) => {
                    Some(format!(
                        "<{iri}> is taken for a datatype; a reference to a shape begins with @"
                    ))
                }
                _ => None,
            },
        ));
        let terms = || {
            mapping.rules.iter().flat_map(|rule| &rule.head).flat_map(|assertion| assertion.terms())
        };
        let used: Vec<_> = mapping
            .constructors
            .iter()
            .enumerate()
            .filter(|&(number, _)| terms().any(|term| term.constructor() == Some(number)))
            .map(|pair| pair.1)
            .collect();
        let before = warnings.len();
        for ((name, template), position) in used.iter().zip(0..) {
            warnings.extend((!template.is_injective()).then(|| format!("the constructor {name} is not injective: different values may give one IRI; use each parameter, and put a / between two")));
            let overlapping = used[..position].iter().filter(|other| template.may_meet(&other.1));
            warnings.extend(
                overlapping.map(|other| {
                    format!("the constructors {} and {name} may give one IRI", other.0)
                }),
            );
        }
        Ok(Self {
            has_sound_constructors: warnings.len() == before,
            mapping,
            shapes,
            budget: Budget::UNLIMITED,
            warnings,
        })
    }

    /// Gives up once `budget` is spent.
    #[must_use]
    pub fn with_budget(self, budget: Budget) -> Self {
        Self { budget, ..self }
    }

    /// What a user should hear about the constructors, and about how the tables were found.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The prefixes of the mapping and of the shapes.
    pub fn prefixes(&self) -> &Prefixes {
        &self.mapping.prefixes
    }
}
