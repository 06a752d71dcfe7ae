//! Which columns of CSV get a datatype, and a first pass over them.

use std::ops::ControlFlow;

use rdfhom_input::InputError;

use super::Reading;
use crate::mapping::{Assertion, Rule, Term};
use crate::shapes::Value;
use crate::source::Natural;
use crate::{Database, Setting};

/// The readings of the columns of CSV that get a datatype, each with its table and its column.
#[derive(Debug, Default)]
pub(crate) struct Readings(Vec<((usize, usize), Reading)>);

/// The column whose value `term` is, as a literal.
fn column_of(rule: &Rule, term: &Term) -> Option<(usize, usize)> {
    match (term, term.values()) {
        (Term::Literal(_) | Term::Tagged(..), [value]) => rule.places(value.var()?).next(),
        _ => None,
    }
}

impl Readings {
    /// Reads each such column once.
    pub(crate) fn survey(setting: &Setting, database: &mut Database) -> Result<Self, InputError> {
        let mut readings = Self::default();
        let places = typed_columns(setting);
        for places in places.chunk_by(|a, b| a.0 == b.0) {
            let relation = &setting.mapping.tables[places[0].0].relation;
            let columns: Vec<usize> = places.iter().map(|place| place.1).collect();
            let reading = |&column: &usize| Reading::new(relation, column, database.date_format);
            let mut own: Vec<Reading> = columns.iter().map(reading).collect();
            database.source.scan(
                relation,
                &columns,
                &mut Vec::new(),
                &mut |_, position, cell| {
                    cell.inspect(|(text, _)| own[position].observe(text));
                    ControlFlow::Continue(())
                },
            )?;
            readings.0.extend(places.iter().copied().zip(own));
        }
        Ok(readings)
    }

    /// The number of the reading for `term`.
    pub(crate) fn find(&self, rule: &Rule, term: &Term) -> Option<usize> {
        let place = column_of(rule, term)?;
        self.0.binary_search_by_key(&place, |entry| entry.0).ok()
    }

    pub(crate) fn get(&self, number: usize) -> &Reading {
        &self.0[number].1
    }

    /// What has been spelled anew.
    pub(crate) fn notes(&self) -> Vec<String> {
        self.0.iter().flat_map(|(_, reading)| reading.notes()).collect()
    }
}

fn typed_columns(setting: &Setting) -> Vec<(usize, usize)> {
    let mapping = &setting.mapping;
    let has_datatype = |predicate: &str| {
        let mut constraints = setting.shapes.constraints().map(|(_, constraint)| constraint);
        constraints.any(|it| it.predicate == predicate && matches!(it.value, Value::Datatype(_)))
    };
    let mut places = Vec::new();
    for (rule, assertion) in mapping.assertions() {
        let is_typed = |term: &&Term| match (assertion, term) {
            (_, Term::Tagged(maker, _)) => {
                mapping.template(*maker).datatype_of_argument().is_some()
            }
            (Assertion::Triple(_, predicate, _), _) => has_datatype(predicate),
            _ => false,
        };
        places.extend(assertion.terms().filter(is_typed).filter_map(|term| column_of(rule, term)));
    }
    places.retain(|&place| mapping.column(place).natural == Natural::Untyped);
    places.sort_unstable();
    places.dedup();
    places
}
