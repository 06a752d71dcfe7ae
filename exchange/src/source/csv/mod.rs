//! CSV and TSV files, one for each table.

mod layout;
#[cfg(feature = "sqlite")]
mod numeric;
#[cfg(feature = "sqlite")]
mod query;
mod record;
mod rows;

use std::io::{self, Cursor, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rdfhom_input::{Input, InputError, Position};

use self::layout::Layout;
use self::rows::{Lines, Scan};
use super::{Column, CsvOptions, Natural, Relation, Sink, SoleColumn, Source};

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct File {
    table: String,
    path: PathBuf,
    /// The delimiter that its name suggests.
    usual: u8,
}

pub(super) struct Folder {
    files: Vec<File>,
    options: CsvOptions,
    /// Standard input, which is kept, for a table may be read more than once.
    piped: Option<Arc<[u8]>>,
    #[cfg(feature = "sqlite")]
    copy: query::Copy,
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

fn files_at(path: &Path) -> io::Result<Vec<File>> {
    let paths: Vec<PathBuf> = if path.is_dir() {
        std::fs::read_dir(path)?.map(|entry| Ok(entry?.path())).collect::<io::Result<_>>()?
    } else {
        path.metadata().map(|_| vec![path.to_owned()])?
    };
    let by_name = |path: &PathBuf| {
        table_name(path).map(|(table, usual)| File { table, path: path.clone(), usual })
    };
    let mut files: Vec<File> = paths.iter().filter_map(by_name).collect();
    // A file under another name counts if it was named, or is plain text and has no rival.
    for other in paths.iter().filter(|other| table_name(other).is_none()) {
        let is_plain = other.extension().is_none_or(|end| end.eq_ignore_ascii_case("txt"));
        let table = stem(other).filter(|table| files.iter().all(|file| file.table != *table));
        let table = table.filter(|_| is_plain || other == path);
        files.extend(table.map(|table| File { table, path: other.clone(), usual: b',' }));
    }
    files.sort();
    Ok(files)
}

fn standard_input(options: &CsvOptions) -> Result<Arc<[u8]>, InputError> {
    let name = "standard input";
    let whole = |input: &mut dyn Read| {
        let mut bytes = Vec::new();
        input.read_to_end(&mut bytes).map(|_| bytes).map_err(|error| InputError::io(name, &error))
    };
    Ok(whole(&mut Input::open_with(Path::new("-"), options.encoding, |_| {})?)?.into())
}

impl Folder {
    pub(super) fn open(path: &Path, options: &CsvOptions) -> Result<Self, InputError> {
        let name = path.display().to_string();
        let (files, piped) = if name == "-" {
            let file = File { table: String::new(), path: path.into(), usual: b',' };
            (vec![file], Some(standard_input(options)?))
        } else {
            (files_at(path).map_err(|error| InputError::io(&name, &error))?, None)
        };
        if let Some([a, b]) = files.windows(2).find(|pair| pair[0].table == pair[1].table) {
            let (first, second) = (a.path.display(), b.path.display());
            let message = format!("both {first} and {second} hold the table {}", a.table);
            return Err(InputError::new(&name, None, message));
        }
        if files.is_empty() {
            return Err(InputError::new(&name, None, "there is no .csv or .tsv file in it"));
        }
        Ok(Self {
            files,
            options: options.clone(),
            piped,
            #[cfg(feature = "sqlite")]
            copy: query::Copy::default(),
        })
    }

    fn input(&self, file: &File) -> Result<Input, InputError> {
        if let Some(bytes) = &self.piped {
            return Input::from_reader("standard input", Cursor::new(bytes.clone()));
        }
        let open = |encoding| Input::open_with(&file.path, encoding, |_| {});
        // The files of one folder may differ, so the encoding is only for those that need it.
        let is_utf8 = || open(None).is_ok_and(|input| Lines::new(input).are_utf8());
        open(self.options.encoding.filter(|_| !is_utf8()))
    }

    fn read(&self, table: &str, is_sole_column: SoleColumn) -> Result<(Input, Layout), InputError> {
        let file = self.files.iter().find(|file| file.table == table || file.table.is_empty());
        let file = file.ok_or_else(|| InputError::new(table, None, "there is no such table"))?;
        let input = self.input(file)?;
        let head = match std::str::from_utf8(input.head()) {
            Ok(head) => head,
            Err(error) if error.error_len().is_some() => {
                let position = Position::at(input.head(), error.valid_up_to());
                return Err(InputError::not_utf8(input.name(), position));
            }
            Err(_) => input.head().utf8_chunks().next().map_or("", |chunk| chunk.valid()),
        };
        let layout = Layout::detect(input.name(), head, file.usual, is_sole_column)?;
        Ok((input, layout))
    }
}

impl Source for Folder {
    fn tables(&self) -> Vec<String> {
        self.files.iter().map(|file| file.table.clone()).collect()
    }

    fn adopt(&mut self, name: &str) {
        if let Some(file) = self.files.iter_mut().find(|file| file.table.is_empty()) {
            file.table = name.into();
        }
    }

    fn describe(
        &mut self,
        table: &str,
        is_sole_column: SoleColumn,
        warnings: &mut Vec<String>,
    ) -> Result<Relation, InputError> {
        let (input, layout) = self.read(table, is_sole_column)?;
        warnings.extend(layout.doubts.iter().map(|doubt| format!("{}: {doubt}", input.name())));
        let column = |(name, _)| Column { name, natural: Natural::Untyped, is_nullable: true };
        Ok(Relation {
            name: table.into(),
            columns: layout.columns.into_iter().map(column).collect(),
            has_semicolons: layout.delimiter == b';',
            ..Relation::default()
        })
    }

    #[cfg(feature = "sqlite")]
    fn describe_query(&mut self, sql: &str) -> Result<Vec<Column>, String> {
        self.with_copy(|copy, folder| copy.describe(folder, sql))
    }

    #[cfg(not(feature = "sqlite"))]
    fn describe_query(&mut self, _: &str) -> Result<Vec<Column>, String> {
        Err("SQL on CSV needs a build with the feature sqlite".into())
    }

    fn scan(
        &mut self,
        relation: &Relation,
        columns: &[usize],
        warnings: &mut Vec<String>,
        sink: Sink,
    ) -> Result<(), InputError> {
        #[cfg(feature = "sqlite")]
        if relation.query.is_some() {
            return self
                .with_copy(|copy, folder| copy.scan(folder, relation, columns, warnings, sink));
        }
        let is_sole_column = |name: &str| matches!(&*relation.columns, [only] if only.name == name);
        let (input, layout) = self.read(&relation.name, &is_sole_column)?;
        if layout.columns.len() != relation.columns.len() {
            let message = "its columns have changed while it was read";
            return Err(InputError::new(input.name(), None, message));
        }
        let scan = Scan::new(input.name(), &layout, &self.options.nulls, columns);
        scan.run(Lines::new(input), warnings, sink)
    }
}
