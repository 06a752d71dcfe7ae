//! Where the table is in a CSV file as a spreadsheet saves it: its delimiter, its header, its columns.

use rdfhom_input::{InputError, Position};

use super::record::{self, Field, NO_DELIMITER};
use crate::source::SoleColumn;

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

struct Row<'a> {
    fields: Vec<Field<'a>>,
    /// The offset at which it ends.
    end: usize,
}

impl Row<'_> {
    fn texts(&self) -> impl Iterator<Item = &str> {
        self.fields.iter().map(|field| field.text.trim())
    }

    fn filled(&self) -> impl Iterator<Item = usize> {
        (0..self.fields.len()).filter(|&at| !self.fields[at].is_blank())
    }
}

/// The first rows that are not empty. One with bad quotes counts as its line, unsplit.
fn sample(text: &str, delimiter: u8) -> Vec<Row<'_>> {
    let (mut rows, mut end) = (Vec::new(), 0);
    while rows.len() < ROWS_SAMPLED && end < text.len() {
        let (rest, mut fields) = (&text[end..], Vec::new());
        end += record::split(rest, delimiter, &mut fields).unwrap_or_else(|_| {
            let line = rest.split_inclusive(['\n', '\r']).next().unwrap_or(rest);
            fields.push(Field { text: line.into(), is_quoted: false });
            line.len()
        });
        if !fields.iter().all(Field::is_blank) {
            rows.push(Row { fields, end });
        }
    }
    rows
}

/// How many rows have the commonest number of fields, if that is more than one.
fn regularity(rows: &[Row]) -> usize {
    let widths = || rows.iter().map(|row| row.fields.len());
    let with = |width: usize| widths().filter(|&other| other == width).count();
    widths().filter(|&width| width > 1).map(with).max().unwrap_or(0)
}

fn is_number(text: &str) -> bool {
    text.contains(|c: char| c.is_ascii_digit()) && text.replace(',', ".").parse::<f64>().is_ok()
}

/// Whether the first of `rows` looks like a header: it alone has words where the others have numbers.
fn begins_with_names(rows: &[Row]) -> bool {
    let [first, below @ ..] = rows else { return false };
    let is_numeric = |at| below.iter().all(|row| row.texts().nth(at).is_some_and(is_number));
    !below.is_empty()
        && first.texts().all(|text| !text.is_empty() && !is_number(text))
        && (0..first.fields.len()).any(is_numeric)
}

/// Whether the white space with which `text` begins holds a whole line.
fn has_empty_line(text: &str) -> bool {
    record::line_breaks(&text[..text.len() - text.trim_start().len()]) > 1
}

/// Excel's way to name the delimiter.
fn named_delimiter(head: &str) -> Option<u8> {
    match head.lines().next()?.trim_matches('"').as_bytes() {
        [b's', b'e', b'p', b'=', delimiter] => Some(*delimiter),
        _ => None,
    }
}

/// A first line of one field is a title or the only header, and only the mapping can tell which.
fn likeliest_delimiter(head: &str, usual: u8, is_sole_column: SoleColumn) -> u8 {
    let rank = |&delimiter: &u8| {
        (regularity(&sample(head, delimiter)), delimiter == usual, delimiter != b'|', delimiter)
    };
    let best = DELIMITERS.into_iter().max_by_key(rank).unwrap_or(usual);
    let rows = sample(head, best);
    let [first, below @ ..] = &*rows else { return best };
    let [name] = &*first.fields else { return best };
    let name = name.text.trim();
    let heads_the_next =
        below.first().is_some_and(|row| row.texts().any(|text| text.eq_ignore_ascii_case(name)));
    if is_sole_column(name) && !heads_the_next { NO_DELIMITER } else { best }
}

impl Layout {
    /// The layout of the file that begins with `head`. `usual` is the delimiter that its name suggests.
    pub(super) fn detect(
        name: &str,
        head: &str,
        usual: u8,
        is_sole_column: SoleColumn,
    ) -> Result<Self, InputError> {
        let fail = |at: usize, message: &str| {
            let position =
                Position { column: 1, ..Position::at(head, head[..at].trim_end().len()) };
            InputError::new(name, Some(position), message)
        };
        let named = named_delimiter(head);
        let delimiter = named.unwrap_or_else(|| likeliest_delimiter(head, usual, is_sole_column));
        let rows = &sample(head, delimiter)[usize::from(named.is_some())..];

        let wide_rows = rows.iter().filter(|row| row.filled().count() > 1).count();
        let is_title = |row: &&Row| wide_rows * 2 >= rows.len().min(4) && row.filled().eq([0]);
        let titles = rows.iter().take_while(is_title).count();
        let [header, below @ ..] = &rows[titles..] else {
            return Err(fail(0, "it has no header"));
        };
        let after_header = &head[head[..header.end].trim_end().len()..];
        if header.fields.len() == 1 && !below.is_empty() && has_empty_line(after_header) {
            return Err(fail(
                header.end,
                "an empty line follows the first, which may be a title or the header; remove the title or the empty line",
            ));
        }
        let columns = columns(header, below).map_err(|message| fail(header.end, &message))?;
        let is_set_off = |field: &Field| !field.is_quoted && field.text.starts_with(' ');
        let is_padded = header.fields.len() > 1 && header.fields[1..].iter().all(is_set_off);

        let mut doubts: Vec<String> = rows[..titles]
            .iter()
            .map(|title| format!("took {:?} for a title above the header", title.fields[0].text))
            .collect();
        if begins_with_names(below) {
            doubts.push(
                "the first row looks like a header; if the line above it is a title, remove that"
                    .into(),
            );
        }
        if columns.iter().all(|(name, _)| is_number(name)) {
            doubts.push("the header is all numbers; if it is a row, put a header above it".into());
        }
        Ok(Self { delimiter, start: header.end, columns, is_padded, doubts })
    }
}

fn columns(header: &Row, below: &[Row]) -> Result<Vec<(String, usize)>, String> {
    let mut columns: Vec<(String, usize)> = Vec::new();
    for (at, name) in header.texts().enumerate() {
        if name.is_empty() && !below.iter().any(|row| row.filled().any(|other| other == at)) {
            continue;
        }
        if name.is_empty() && at > 0 {
            return Err(format!(
                "column {} has values and no name; if this line is a title, remove it",
                at + 1
            ));
        }
        if columns.iter().any(|other| other.0 == name) {
            return Err(format!("two columns are called {name:?}"));
        }
        columns.push((name.into(), at));
    }
    Ok(columns)
}
