//! Names of tables and columns, as SQL writes them.

use std::fmt;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Identifier {
    pub text: String,
    pub is_delimited: bool,
}

impl Identifier {
    /// Text without quotes is taken whole, so that any header of CSV can be named as it stands.
    pub(crate) fn parse(text: &str) -> Self {
        let within = |quote: char| {
            let inner = text.strip_prefix(quote)?.strip_suffix(quote)?;
            Some(inner.replace(&format!("{quote}{quote}"), &quote.to_string()))
        };
        match within('"').or_else(|| within('`')) {
            Some(text) => Self { text, is_delimited: true },
            None => Self { text: text.into(), is_delimited: false },
        }
    }

    /// The parts of a name such as `schema."Table"`.
    pub(crate) fn parse_qualified(text: &str) -> Vec<Self> {
        let mut is_quoted = false;
        let is_separator = |c: char| {
            is_quoted ^= matches!(c, '"' | '`');
            c == '.' && !is_quoted
        };
        text.split(is_separator).map(|part| Self::parse(part.trim())).collect()
    }

    /// Whether it means `name` by SQL's rules. Without quotes, PostgreSQL folds it to lower case,
    /// and the standard to upper case, so a name that is written in capitals may mean either.
    pub(crate) fn means(&self, name: &str) -> bool {
        let is_exact = self.is_delimited || !self.text.chars().any(|c| c.is_ascii_lowercase());
        is_exact && self.text == name
            || !self.is_delimited && self.text.to_ascii_lowercase() == name
    }

    /// Where the name that it means by SQL's rules stands among `names`. PostgreSQL's reading comes first.
    pub(crate) fn position<'a>(&self, names: impl Iterator<Item = &'a str>) -> Option<usize> {
        let meant = names.enumerate().filter(|(_, name)| self.means(name));
        meant.max_by_key(|&(_, name)| name).map(|(position, _)| position)
    }
}

impl fmt::Display for Identifier {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let quote = if self.is_delimited { "\"" } else { "" };
        write!(f, "{quote}{}{quote}", self.text)
    }
}

/// The position of `wanted` among `names`. Case counts only between names that differ in nothing else.
pub(crate) fn position_ignoring_case<'a>(
    wanted: &str,
    names: impl Iterator<Item = &'a str> + Clone,
) -> Option<usize> {
    let lower = wanted.to_lowercase();
    let mut alike = names.clone().enumerate().filter(|(_, name)| name.to_lowercase() == lower);
    let only_alike = alike.next().filter(|_| alike.next().is_none());
    names.into_iter().position(|name| name == wanted).or(only_alike.map(|(position, _)| position))
}

/// The table of SQLite or CSV that `name` means. It may have SQLite's `main.`, or a file's extension.
pub(super) fn table_ignoring_case(mut tables: Vec<String>, name: &[Identifier]) -> Option<String> {
    let whole = Vec::from_iter(name.iter().map(|part| &*part.text)).join(".");
    let bare =
        [whole.strip_prefix("main."), whole.strip_suffix(".csv"), whole.strip_suffix(".tsv")];
    let position = [&*whole]
        .into_iter()
        .chain(bare.into_iter().flatten())
        .find_map(|wanted| position_ignoring_case(wanted, tables.iter().map(String::as_str)))?;
    Some(tables.swap_remove(position))
}
