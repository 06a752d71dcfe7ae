//! Which columns of CSV are numbers to SQL. One is if that loses nothing: every value is a number,
//! and no two are one number. So a number that comes out of a query can get its spelling back.

use std::borrow::Cow;
use std::ops::ControlFlow;

use hashbrown::HashMap;
use oxrdf::vocab::xsd;
use rdfhom_input::InputError;
use rusqlite::types::Value;

use super::Folder;
use crate::reading::Reading;
use crate::source::{Relation, Source};

pub(super) struct Numeric {
    table: String,
    column: String,
    reading: Reading,
    /// Each number as SQLite gives it back, with its spelling.
    spellings: HashMap<String, String>,
    /// How many values are numbers, less how many are not.
    balance: i64,
    /// The first row that makes it a column of text, with its value.
    obstacle: Option<(u64, String)>,
}

pub(super) fn survey(
    folder: &mut Folder,
    table: &Relation,
    warnings: &mut Vec<String>,
) -> Result<Vec<Numeric>, InputError> {
    let all = Vec::from_iter(0..table.columns.len());
    let new = |&at: &usize| Numeric {
        table: table.name.clone(),
        column: table.columns[at].name.clone(),
        reading: Reading::new(table, at, None),
        spellings: HashMap::new(),
        balance: 0,
        obstacle: None,
    };
    let mut columns: Vec<Numeric> = all.iter().map(new).collect();
    folder.scan(table, &all, warnings, &mut |_, at, cell| {
        cell.inspect(|(text, _)| columns[at].reading.observe(text));
        ControlFlow::Continue(())
    })?;
    folder.scan(table, &all, &mut Vec::new(), &mut |row, at, cell| {
        cell.inspect(|(text, _)| columns[at].add(row, text));
        ControlFlow::Continue(())
    })?;
    Ok(columns)
}

impl Numeric {
    /// The number that `text` is, and its spelling in XSD.
    fn number<'a>(&self, text: &'a str) -> Option<(Value, Cow<'a, str>)> {
        let is_plain = text.bytes().all(|byte| byte.is_ascii_digit() || b".,-".contains(&byte));
        let lexical =
            self.reading.lexical(Some(text).filter(|_| is_plain)?, xsd::DECIMAL.as_str()).ok()?;
        let number =
            lexical.parse().map(Value::Integer).or_else(|_| lexical.parse().map(Value::Real));
        Some((number.ok()?, lexical))
    }

    fn add(&mut self, row: u64, text: &str) {
        let number = self.number(text);
        self.balance += if number.is_some() { 1 } else { -1 };
        if self.obstacle.is_some() {
            return;
        }
        // A leading zero makes a code.
        let is_code = matches!(text.as_bytes(), [b'0', b'0'..=b'9', ..]);
        let fits = number.filter(|_| !is_code).is_some_and(|(number, lexical)| {
            let key = match number {
                Value::Real(real) => real.to_string(),
                _ => lexical.to_string(),
            };
            *self.spellings.entry(key).or_insert_with(|| lexical.to_string()) == lexical
        });
        if !fits {
            (self.obstacle, self.spellings) = (Some((row, text.into())), HashMap::new());
        }
    }

    pub(super) fn has_only_numbers(&self) -> bool {
        self.obstacle.is_none()
    }

    pub(super) fn stored(&self, text: &str) -> Value {
        let number = self.has_only_numbers().then(|| self.number(text)).flatten();
        number.map_or_else(|| Value::Text(text.into()), |(number, _)| number)
    }

    pub(super) fn spelling<'a>(&'a self, number: &'a str) -> &'a str {
        self.spellings.get(number).map_or(number, String::as_str)
    }

    /// What to say if `sql` mentions this column, and it looks like numbers but is text.
    pub(super) fn warning(&self, sql: &str) -> Option<String> {
        let (sql, name) = (sql.to_lowercase(), self.column.to_lowercase());
        let is_word = |(at, _): (usize, &str)| {
            !sql[..at].ends_with(char::is_alphanumeric)
                && !sql[at + name.len()..].starts_with(char::is_alphanumeric)
        };
        let (row, text) = self
            .obstacle
            .as_ref()
            .filter(|_| self.balance >= 0 && sql.match_indices(&name).any(is_word))?;
        Some(format!(
            "SQL compares {}.{} as text, for row {row} has {text:?}; to compare numbers, use CAST, or --null if that means no value",
            self.table, self.column
        ))
    }
}
