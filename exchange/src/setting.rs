use rdfhom_engine::Budget;
use rdfhom_input::{Input, InputError};
use rdfhom_rdf::vocab::XSD;
use rdfhom_rdf::{Datatypes, Prefixes};

use crate::Database;
use crate::mapping::{Assertion, Mapping, Term};
use crate::shapes::{Shapes, Value};

/// A relational schema with its keys, the rules that map it to RDF, and the shapes that the RDF must have.
#[derive(Clone, Debug)]
pub struct Setting {
    pub(crate) mapping: Mapping,
    pub(crate) shapes: Shapes,
    pub(crate) has_shapes: bool,
    pub(crate) budget: Budget,
    pub(crate) skips_invalid: bool,
    /// Whether the constructors are injective and have disjoint ranges, as the theory needs.
    pub(crate) has_sound_constructors: bool,
    warnings: Vec<String>,
}

/// How a mapping is applied.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct MappingOptions {
    /// What R2RML puts before a value that is no absolute IRI. Without it, that is the mapping's `@base`.
    pub base: Option<String>,
    /// Whether a row that makes a bad IRI or an ill-typed literal is skipped with a warning.
    pub skip_invalid: bool,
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
    /// Reads a `mapping` and `shapes` in ShExC, against the catalogue of `database`. It reads no rows.
    pub fn new(database: &mut Database, mapping: Input, shapes: Input) -> Result<Self, InputError> {
        Self::read(database, mapping, Some(shapes), &MappingOptions::default())
    }

    /// As [`Setting::new`], with options. Without shapes, the solution is the mapping's triples.
    /// The mapping is DLGP, or R2RML in Turtle.
    pub fn read(
        database: &mut Database,
        mapping: Input,
        shapes: Option<Input>,
        options: &MappingOptions,
    ) -> Result<Self, InputError> {
        let (shapes, mut warnings) = (shapes.map(Shapes::read).transpose()?, Vec::new());
        let mapping = Mapping::read(mapping, database, shapes.as_ref(), options, &mut warnings);
        drop_repeats(&mut warnings);
        // A header that was misjudged is the likeliest cause of an unknown column.
        let mapping = mapping.map_err(|mut error| {
            error.message.extend(warnings.iter().map(|warning| format!("\n{warning}")));
            error
        })?;
        let clashes =
            shapes.as_ref().map(|it| constructor_clashes(&mapping, it)).unwrap_or_default();
        warnings.extend(shapes.iter().flat_map(datatype_warnings).chain(clashes.clone()));
        Ok(Self {
            mapping,
            has_shapes: shapes.is_some(),
            shapes: shapes.unwrap_or_default(),
            budget: Budget::UNLIMITED,
            skips_invalid: options.skip_invalid,
            has_sound_constructors: clashes.is_empty(),
            warnings,
        })
    }

    /// Whether the mapping may put triples into named graphs.
    pub fn has_named_graphs(&self) -> bool {
        self.mapping.rules.iter().any(|rule| rule.graph.is_some())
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

/// A table may be read more than once, and say the same each time.
pub(crate) fn drop_repeats(warnings: &mut Vec<String>) {
    let mut seen = hashbrown::HashSet::new();
    warnings.retain(|warning| seen.insert(warning.clone()));
}

fn datatype_warnings(shapes: &Shapes) -> impl Iterator<Item = String> {
    let is_unknown = |iri: &str| iri.starts_with(XSD) && Datatypes::ALL.accepts(iri, "").is_none();
    shapes.constraints().filter_map(move |(_, constraint)| match &constraint.value {
        Value::Datatype(iri) if is_unknown(iri) => Some(format!("<{iri}> is no datatype of XSD")),
        Value::Datatype(iri) if shapes.shapes.iter().any(|shape| shape.iri == *iri) => {
            Some(format!("<{iri}> is taken for a datatype; a reference to a shape begins with @"))
        }
        _ => None,
    })
}

/// How the constructors might give two things one node.
fn constructor_clashes(mapping: &Mapping, shapes: &Shapes) -> Vec<String> {
    let mut is_used = vec![false; mapping.constructors.len()];
    for (_, assertion) in mapping.assertions() {
        // No shape sees an object of another predicate, such as R2RML's classes.
        let is_unseen = matches!(assertion, Assertion::Triple(_, predicate, _)
            if mapping.is_r2rml && shapes.constraints().all(|(_, it)| it.predicate != *predicate));
        let terms = assertion.terms().take(if is_unseen { 1 } else { 3 });
        terms.filter_map(Term::constructor).for_each(|number| is_used[number] = true);
    }
    let used = mapping.constructors.iter().zip(is_used).filter(|pair| pair.1);
    let used: Vec<_> = used.map(|pair| pair.0).collect();
    let mut clashes = Vec::new();
    for (position, (name, template)) in used.iter().enumerate() {
        if !template.is_injective() {
            clashes.push(format!(
                "the constructor {name} is not injective: different values may give one IRI; use each parameter, and put a / between two"
            ));
        }
        for (other, _) in used[..position].iter().filter(|other| template.may_meet(&other.1)) {
            clashes.push(format!("the constructors {other} and {name} may give one IRI"));
        }
    }
    clashes
}
