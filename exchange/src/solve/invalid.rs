//! Rows that make a bad IRI or an ill-typed literal: R2RML's data errors.

use std::collections::BTreeMap;

use rdfhom_engine::Node;
use rdfhom_input::InputError;

use super::ExchangeError;
use super::chase::{Fact, Witnesses};
use super::instance::Instance;
use crate::Setting;
use crate::mapping::{Rule, Term};
use crate::reading::Readings;

const ROWS_NAMED: usize = 20;

/// A table, and the position of a row in it.
type RowId = (usize, Node);

/// Says which row it is, and what is wrong with it.
pub(crate) fn describe(table: &str, row: u64, rule: &Rule, message: &str) -> String {
    format!("row {row} of {table}: {message} (rule {})", rule.name)
}

pub(crate) fn error(source: &str, description: String) -> InputError {
    InputError::new(source, None, description).with_remedy("--skip-invalid leaves such rows out")
}

impl Instance {
    /// Each invalid row, with what is wrong.
    fn invalid_rows(
        &mut self,
        setting: &Setting,
        readings: &Readings,
    ) -> Result<Vec<(RowId, String)>, ExchangeError> {
        let (mapping, mut found) = (&setting.mapping, BTreeMap::new());
        let can_fail = |rule: &&Rule| {
            rule.terms().filter_map(Term::maker).any(|it| mapping.template(it).can_fail())
        };
        for rule in mapping.rules.iter().filter(can_fail) {
            self.chase(setting, readings, rule, Witnesses::All, &mut |fact, rows| {
                if let Fact::Invalid(message, atom) = fact {
                    let row = rule.body.get(atom).map(|own| (own.table, rows[atom]));
                    found.entry(row).or_insert((rule, message));
                }
            })?;
        }
        let described = |(row, (rule, message)): (Option<RowId>, (&Rule, String))| {
            let Some((table, row)) = row else {
                let message = format!("{message} (rule {})", rule.name);
                return Err(InputError::new(&self.name, None, message).into());
            };
            let (name, number) =
                (&mapping.tables[table].relation.name, self.tables[table].numbers[row as usize]);
            Ok(((table, row), describe(name, number, rule, &message)))
        };
        found.into_iter().map(described).collect()
    }

    /// Fails with the first invalid row, if there is one.
    pub(super) fn refuse_invalid(
        &mut self,
        setting: &Setting,
        readings: &Readings,
    ) -> Result<(), ExchangeError> {
        let first = self.invalid_rows(setting, readings)?.into_iter().next();
        first.map_or(Ok(()), |(_, description)| Err(error(&self.name, description).into()))
    }

    /// Hides the invalid rows from every rule.
    pub(super) fn skip_invalid(
        &mut self,
        setting: &Setting,
        readings: &Readings,
        warnings: &mut Vec<String>,
    ) -> Result<(), ExchangeError> {
        let rows = self.invalid_rows(setting, readings)?;
        rows.iter().for_each(|&((table, row), _)| self.tables[table].skipped.push(row));
        warnings.extend(rows.iter().take(ROWS_NAMED).map(|(_, it)| format!("skipped {it}")));
        if rows.len() > ROWS_NAMED {
            warnings.push(format!("skipped {} more rows", rows.len() - ROWS_NAMED));
        }
        Ok(())
    }
}
