//! CSV and TSV files, one for each table.

use std::path::{Path, PathBuf};

use rdfhom_input::{Encoding, Input, InputError, Position};

use super::layout::{self, Layout};
use super::{Column, Natural, Relation, Sink, Source};

pub(super) struct Folder {
    files: Vec<(String, PathBuf, u8)>,
    encoding: Option<Encoding>,
}

/// The table that a file holds, and its usual delimiter, if its name is that of CSV or TSV.
fn table_name(path: &Path) -> Option<(String, u8)> {
    let name = path.file_name()?.to_str().filter(|name| !name.starts_with(['.', '~']))?;
    let (stem, extension) = name.rsplit_once('.')?;
    match &*extension.to_ascii_lowercase() {
        "csv" => Some((stem.into(), b',')),
        "tsv" | "tab" => Some((stem.into(), b'\t')),
        "gz" | "bz2" | "zst" => table_name(Path::new(stem)),
        _ => None,
    }
}

/// The table that a file would hold, were it CSV under a name that does not say so.
fn stem(path: &Path) -> Option<String> {
    let name = path.file_name()?.to_str()?.split('.').next()?;
    (path.is_file() && !name.is_empty() && !name.starts_with('~')).then(|| name.into())
}

/// Whether a file is CSV by its name, or text under a name that is not a database's.
pub(super) fn is_table(path: &Path) -> bool {
    let is_text = |input: Input| {
        !matches!(input.extension().as_deref(), Some("db" | "sqlite" | "sqlite3" | "sql"))
            && !input.is_blank()
            && !input.head().contains(&0)
    };
    // What cannot be decoded is no database either, and reading it as CSV tells why.
    table_name(path).is_some() || (path.is_file() && Input::open(path).map_or(true, is_text))
}

impl Folder {
    pub(super) fn open(path: &Path, encoding: Option<Encoding>) -> Result<Self, InputError> {
        let name = path.display().to_string();
        let list = || {
            if path.is_dir() {
                std::fs::read_dir(path)?.map(|entry| Ok(entry?.path())).collect()
            } else {
                path.metadata().map(|_| vec![path.to_owned()])
            }
        };
        let paths: Vec<PathBuf> = list().map_err(|error| InputError::io(&name, &error))?;
        let mut files: Vec<_> = paths
            .iter()
            .filter_map(|path| table_name(path).map(|(table, usual)| (table, path.clone(), usual)))
            .collect();
        // A file under another name counts if it was named, or is plain text and has no rival.
        for other in paths.iter().filter(|other| table_name(other).is_none()) {
            let is_plain = other.extension().is_none_or(|end| end.eq_ignore_ascii_case("txt"));
            let table = stem(other).filter(|table| files.iter().all(|file| file.0 != *table));
            let table = table.filter(|_| is_plain || other == path);
            files.extend(table.map(|table| (table, other.clone(), b',')));
        }
        files.sort();
        match files.windows(2).find(|pair| pair[0].0 == pair[1].0) {
            Some(pair) => Err(InputError::new(
                &name,
                None,
                format!(
                    "both {} and {} hold the table {}",
                    pair[0].1.display(),
                    pair[1].1.display(),
                    pair[0].0
                ),
            )),
            None if files.is_empty() => {
                Err(InputError::new(&name, None, "there is no .csv or .tsv file in it"))
            }
            None => Ok(Self { files, encoding }),
        }
    }

    /// The name and the layout of a table's file, and its head or its `whole` text.
    fn read(&self, table: &str, whole: bool) -> Result<(String, Layout, String), InputError> {
        let (_, path, usual) = self
            .files
            .iter()
            .find(|file| file.0 == table)
            .ok_or_else(|| InputError::new(table, None, "there is no such table"))?;
        let read = |encoding| {
            let input = Input::open_with(path, encoding, |_| {})?;
            let head = input.head();
            let length = match std::str::from_utf8(head) {
                Err(error) if error.error_len().is_some() => {
                    return Err(InputError::not_utf8(
                        input.name(),
                        Position::at(head, error.valid_up_to()),
                    ));
                }
                _ => head.len(),
            };
            let (name, head) =
                (input.name().to_owned(), String::from_utf8_lossy(&head[..length]).into_owned());
            let layout = Layout::detect(&name, &head, *usual)?;
            Ok((name, layout, if whole { input.into_text()? } else { head }))
        };
        // The files of one folder may differ, so the encoding is only for those that need it.
        read(None)
            .or_else(|error| if self.encoding.is_some() { read(self.encoding) } else { Err(error) })
    }
}

impl Source for Folder {
    fn tables(&self) -> Vec<String> {
        self.files.iter().map(|file| file.0.clone()).collect()
    }

    fn describe(
        &mut self,
        table: &str,
        warnings: &mut Vec<String>,
    ) -> Result<Relation, InputError> {
        let (name, layout, _) = self.read(table, false)?;
        warnings.extend(layout.doubts.iter().map(|doubt| format!("{name}: {doubt}")));
        let columns = layout
            .columns
            .into_iter()
            .map(|(name, _)| Column { name, natural: Natural::Untyped, is_nullable: true })
            .collect();
        Ok(Relation { name: table.into(), columns, keys: Vec::new() })
    }

    fn scan(
        &mut self,
        relation: &Relation,
        columns: &[usize],
        warnings: &mut Vec<String>,
        sink: Sink,
    ) -> Result<(), InputError> {
        let (name, layout, text) = self.read(&relation.name, true)?;
        if layout.columns.len() != relation.columns.len() {
            return Err(InputError::new(&name, None, "its columns have changed while it was read"));
        }
        let (body, width) =
            (&text[layout.start..], layout.columns.last().map_or(0, |column| column.1 + 1));
        let (mut reader, mut row) =
            (layout::reader(body, layout.delimiter), csv::StringRecord::new());
        let (mut counted, mut line, mut short) = (0, 1, Vec::new());
        loop {
            let start = reader.position().byte() as usize;
            if !reader.read_record(&mut row).map_err(|error| InputError::new(&name, None, error))? {
                break;
            }
            let raw =
                body[start..reader.position().byte() as usize].trim_start_matches(['\r', '\n']);
            let offset = layout.start + reader.position().byte() as usize - raw.len();
            line += Position::at(&text[counted..], offset - counted).line - 1;
            counted = offset;
            let fail = |message: String| {
                Err(InputError::new(&name, Some(Position { line, column: 1 }), message))
            };
            let has_break = row.as_slice().contains(['\n', '\r']);
            if let Some(fault) = layout::quoting_fault(raw, layout.delimiter) {
                return fail(fault.into());
            }
            if row.iter().all(|field| field.trim().is_empty()) {
                continue;
            }
            let is_stray = |&(at, field): &(usize, &str)| {
                !field.trim().is_empty()
                    && layout.columns.binary_search_by_key(&at, |column| column.1).is_err()
            };
            if row.len() > layout.columns.len()
                && let Some((at, field)) = row.iter().enumerate().find(is_stray)
            {
                return fail(format!(
                    "field {}, {field:?}, has no column in the header; a delimiter in a value needs quotes, and a title needs removing",
                    at + 1
                ));
            }
            short.extend((row.len() < width).then_some(line));
            for (position, &at) in columns.iter().enumerate() {
                let field = row.get(layout.columns[at].1).unwrap_or_default();
                let field = if layout.is_padded { field.trim() } else { field };
                let field: std::borrow::Cow<str> =
                    if has_break { field.replace("\r\n", "\n").into() } else { field.into() };
                sink(line, position, (!field.is_empty()).then_some((&*field, Natural::Untyped)));
            }
        }
        warnings.extend(short.first().map(|line| format!("{name}:{line}: this row and {} more have fewer fields than the header; the rest are taken as empty", short.len() - 1)));
        Ok(())
    }
}
