//! The rows that a mapping needs, in memory.

use std::hash::BuildHasher;
use std::ops::ControlFlow;

use rdfhom_engine::Node;
use rdfhom_input::InputError;

use super::values::{NULL, Values};
use crate::mapping::Table;
use crate::source::{Misfits, Natural};
use crate::{Database, Record, Setting};

#[derive(Debug, Default)]
pub(super) struct Rows {
    /// The values of each column. One that is not needed has none.
    pub columns: Vec<Vec<Node>>,
    /// The line or number of each row.
    pub numbers: Vec<u64>,
    /// The positions of the rows that no rule sees.
    pub skipped: Vec<Node>,
}

#[derive(Debug)]
pub(super) struct Instance {
    pub name: String,
    pub values: Values,
    pub tables: Vec<Rows>,
    /// For each constructor of one argument, the IRI that it has made of each value, by its slot, or 0.
    pub made: Vec<[Vec<Node>; 2]>,
}

impl Instance {
    pub(super) fn load(
        Setting { mapping, has_shapes, .. }: &Setting,
        database: &mut Database,
        warnings: &mut Vec<String>,
    ) -> Result<Self, InputError> {
        let mut instance = Self {
            name: database.name.clone(),
            values: Values::default(),
            tables: Vec::new(),
            made: vec![Default::default(); mapping.constructors.len()],
        };
        for (table, number) in mapping.tables.iter().zip(0..) {
            let mut is_needed = vec![false; table.relation.columns.len()];
            for (rule, atom) in mapping
                .rules
                .iter()
                .flat_map(|rule| rule.body.iter().map(move |atom| (rule, atom)))
                .filter(|pair| pair.1.table == number)
            {
                atom.columns.iter().for_each(|(column, value)| {
                    is_needed[*column] |= value.var().is_none_or(|var| rule.uses(var))
                });
            }
            instance.load_table(table, is_needed, *has_shapes, database, warnings)?;
        }
        Ok(instance)
    }

    fn load_table(
        &mut self,
        Table { relation, declared_keys }: &Table,
        mut is_needed: Vec<bool>,
        relies_on_keys: bool,
        database: &mut Database,
        warnings: &mut Vec<String>,
    ) -> Result<(), InputError> {
        let is_enforced = |key: &&Vec<usize>| {
            relation.keys.iter().any(|own| own.iter().all(|column| key.contains(column)))
        };
        // To SQLite, 1 and '1' differ in a column with no type, but they make one IRI.
        let is_loose = |key: &&Vec<usize>| {
            relies_on_keys
                && key.iter().any(|&column| relation.columns[column].natural == Natural::Dynamic)
        };
        let keys: Vec<&Vec<usize>> = declared_keys
            .iter()
            .filter(|key| !is_enforced(key))
            .chain(relation.keys.iter().filter(is_loose))
            .collect();
        keys.iter().copied().flatten().for_each(|&column| is_needed[column] = true);
        // To check a key all columns are read, but only into a hash, which tells a repeated row from another.
        let read: Vec<usize> = (0..is_needed.len())
            .filter(|&column| {
                is_needed[column] || !keys.is_empty() || column == 0 && !is_needed.contains(&true)
            })
            .collect();
        let mut rows = Rows { columns: vec![Vec::new(); is_needed.len()], ..Rows::default() };
        let (mut hashes, mut misfits) = (Vec::<u64>::new(), Misfits::default());
        let hasher = foldhash::quality::RandomState::default();
        database.source.scan(relation, &read, warnings, &mut |number, position, cell| {
            if position == 0 {
                rows.numbers.push(number);
                hashes.extend((!keys.is_empty()).then_some(0));
            }
            if let Some(hash) = hashes.last_mut() {
                *hash = hasher.hash_one((*hash, cell.map(|cell| cell.0)));
            }
            let column = read[position];
            if is_needed[column] {
                rows.columns[column].push(cell.map_or(NULL, |(value, natural)| {
                    self.values.number(value, natural).unwrap_or_else(|| {
                        misfits.add(column, number);
                        self.values.string(value)
                    })
                }));
            }
            ControlFlow::Continue(())
        })?;
        warnings.extend(misfits.warnings(relation));
        self.tables.push(rows);
        keys.into_iter().try_for_each(|key| self.check_key(relation, key, &hashes))
    }

    fn check_key(
        &mut self,
        relation: &crate::source::Relation,
        key: &[usize],
        hashes: &[u64],
    ) -> Result<(), InputError> {
        let (table, mut firsts) =
            (self.tables.len() - 1, hashbrown::HashTable::<usize>::with_capacity(hashes.len()));
        let texts: Vec<Vec<Node>> = key
            .iter()
            .map(|&column| {
                self.tables[table].columns[column]
                    .iter()
                    .map(|&value| self.values.as_string(value, relation.columns[column].natural))
                    .collect()
            })
            .collect();
        let (values, hasher) = (
            |row: usize| texts.iter().map(move |column| column[row]),
            foldhash::fast::RandomState::default(),
        );
        let hash =
            |&row: &usize| values(row).fold(0, |hash: u64, node| hasher.hash_one((hash, node)));
        for row in (0..hashes.len()).filter(|&row| values(row).all(|node| node != NULL)) {
            let first = *firsts
                .entry(hash(&row), |&other| values(other).eq(values(row)), hash)
                .or_insert(row)
                .get();
            if hashes[first] != hashes[row] {
                let ([a, b], names) = (
                    [first, row].map(|row| self.record(relation, table, row)),
                    Vec::from_iter(key.iter().map(|&column| &*relation.columns[column].name)),
                );
                return Err(InputError::new(
                    &self.name,
                    None,
                    format!(
                        "rows {} and {} break the declared key {}({}):\n{a}\n{b}",
                        a.row,
                        b.row,
                        relation.name,
                        names.join(", ")
                    ),
                ));
            }
        }
        Ok(())
    }

    pub(super) fn record(
        &self,
        relation: &crate::source::Relation,
        table: usize,
        row: usize,
    ) -> Record {
        let value = |node: Node| self.values.lexical(node).map(|text| text.into_owned());
        let cells =
            relation.columns.iter().zip(&self.tables[table].columns).filter_map(
                |(column, values)| Some((column.name.clone(), value(*values.get(row)?))),
            );
        Record {
            table: relation.name.clone(),
            row: self.tables[table].numbers[row],
            cells: cells.collect(),
        }
    }
}
