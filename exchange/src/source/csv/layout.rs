//! Where the table is in a CSV file as a spreadsheet saves it: its delimiter, its header, its columns.

use csv::{Reader, ReaderBuilder, StringRecord};
use rdfhom_input::{InputError, Position};

const DELIMITERS: [u8; 4] = *b",;\t|";
const ROWS_SAMPLED: usize = 200;

#[derive(Clone, Debug)]
pub(super) struct Layout {
    pub delimiter: u8,
    /// Where the rows below the header begin.
    pub start: usize,
    /// The names of the columns, each with its position among the fields.
    pub columns: Vec<(String, usize)>,
    /// Whether fields are set off with spaces, as the header shows.
    pub is_padded: bool,
    /// What a user should hear about how the header was found.
    pub doubts: Vec<String>,
}

pub(super) fn reader(text: &str, delimiter: u8) -> Reader<&[u8]> {
    ReaderBuilder::new()
        .has_headers(false)
        .flexible(true)
        .delimiter(delimiter)
        .from_reader(text.as_bytes())
}

fn filled(row: &StringRecord) -> impl DoubleEndedIterator<Item = usize> {
    (0..row.len()).filter(|&at| !row[at].trim().is_empty())
}

/// The first rows that are not empty, each with the offset at which it ends.
fn sample(text: &str, delimiter: u8) -> Vec<(StringRecord, usize)> {
    let (mut reader, mut rows, mut row) =
        (reader(text, delimiter), Vec::new(), StringRecord::new());
    while rows.len() < ROWS_SAMPLED && reader.read_record(&mut row).unwrap_or(false) {
        rows.extend(filled(&row).next().map(|_| (row.clone(), reader.position().byte() as usize)));
    }
    rows
}

/// How many rows have the commonest number of fields, if that is more than one.
fn regularity(rows: &[(StringRecord, usize)]) -> usize {
    let with = |width: usize| rows.iter().filter(|(row, _)| row.len() == width).count();
    rows.iter().map(|(row, _)| row.len()).filter(|&width| width > 1).map(with).max().unwrap_or(0)
}

/// What is wrong with the quotes of a row, which the reader would pass over.
pub(super) fn quoting_fault(mut row: &str, delimiter: u8) -> Option<&'static str> {
    while row.contains('"') {
        if let Some(mut quoted) = row.strip_prefix('"') {
            row = loop {
                let Some((_, after)) = quoted.split_once('"') else {
                    return Some("a quote is never closed; the file may be cut off");
                };
                match after.strip_prefix('"') {
                    Some(more) => quoted = more,
                    None => break after,
                }
            };
            if !row.starts_with(delimiter as char) && !row.trim().is_empty() {
                return Some(
                    "text follows a closing quote; put the whole value in quotes, and double those within it",
                );
            }
        }
        row = row.split_once(delimiter as char)?.1;
    }
    None
}

/// Whether the first of `rows` looks like a header: it alone has words where the others have numbers.
fn begins_with_names(rows: &[(StringRecord, usize)]) -> bool {
    let is_number = |field: &str| field.trim().parse::<f64>().is_ok();
    let [(first, _), below @ ..] = rows else { return false };
    let numeric = (0..first.len()).filter(|&at| {
        !below.is_empty() && below.iter().all(|(row, _)| row.get(at).is_some_and(is_number))
    });
    first.iter().all(|field| !field.is_empty() && !is_number(field)) && numeric.count() > 0
}

/// Whether the white space with which `text` begins holds a whole line.
fn has_empty_line(text: &str) -> bool {
    Position::at(text, text.len() - text.trim_start().len()).line > 2
}

impl Layout {
    /// The layout of the file that begins with `head`. `usual` is the delimiter that its name suggests.
    pub(super) fn detect(name: &str, head: &str, usual: u8) -> Result<Self, InputError> {
        let fail = |at: usize, message: String| {
            Err(InputError::new(
                name,
                Some(Position { column: 1, ..Position::at(head, head[..at].trim_end().len()) }),
                message,
            ))
        };
        // Excel's way to name the delimiter.
        let hint = head.lines().next().and_then(|line| match line.trim_matches('"').as_bytes() {
            [b's', b'e', b'p', b'=', delimiter] => Some(*delimiter),
            _ => None,
        });
        let candidates = DELIMITERS.map(|delimiter| {
            (regularity(&sample(head, delimiter)), delimiter == usual, delimiter != b'|', delimiter)
        });
        let delimiter = hint.unwrap_or(candidates.into_iter().max().map_or(usual, |best| best.3));
        let rows = &sample(head, delimiter)[usize::from(hint.is_some())..];

        let is_wide = |(row, _): &&(StringRecord, usize)| filled(row).count() > 1;
        let is_table_wide = rows.iter().filter(is_wide).count() * 2 >= rows.len().min(4);
        let is_title = |(row, _): &&(StringRecord, usize)| {
            is_table_wide && (row.len() == 1 || filled(row).eq([0]))
        };
        let titles: Vec<String> =
            rows.iter().take_while(is_title).map(|(row, _)| row[0].to_owned()).collect();
        let [(header, start), below @ ..] = &rows[titles.len()..] else {
            return fail(0, "it has no header".into());
        };
        if header.len() == 1
            && !below.is_empty()
            && has_empty_line(&head[head[..*start].trim_end().len()..])
        {
            return fail(*start, "an empty line follows the first, which may be a title or the header; remove the title or the empty line".into());
        }
        let mut columns: Vec<(String, usize)> = Vec::new();
        for (column, at) in header.iter().map(str::trim).zip(0..) {
            if column.is_empty()
                && !below.iter().any(|(row, _)| filled(row).any(|other| other == at))
            {
                continue;
            }
            if column.is_empty() && at > 0 {
                return fail(
                    *start,
                    format!(
                        "column {} has values and no name; if this line is a title, remove it",
                        at + 1
                    ),
                );
            }
            if columns.iter().any(|other| other.0 == column) {
                return fail(*start, format!("two columns are called {column:?}"));
            }
            columns.push((column.into(), at));
        }
        let is_padded =
            header.len() > 1 && header.iter().skip(1).all(|field| field.starts_with(' '));
        let mut doubts: Vec<String> = titles
            .iter()
            .map(|title| format!("took {title:?} for a title above the header"))
            .collect();
        doubts.extend(begins_with_names(below).then(|| {
            "the first row looks like a header; if the line above it is a title, remove that".into()
        }));
        Ok(Self { delimiter, start: *start, columns, is_padded, doubts })
    }
}
