//! The rows of one CSV file, read a piece at a time.

use std::io::Read;
use std::ops::ControlFlow;

use rdfhom_input::{Input, InputError, Position};

use super::layout::Layout;
use super::record::{self, Field, QuoteFault, line_breaks};
use crate::source::{Natural, Sink};

const PIECE: usize = 1 << 20;

/// Text that is read ahead in whole lines.
pub(super) struct Lines {
    input: Input,
    bytes: Vec<u8>,
    /// The number of the first line in `bytes`.
    line: u64,
    is_at_end: bool,
}

impl Lines {
    pub(super) fn new(input: Input) -> Self {
        Self { input, bytes: Vec::new(), line: 1, is_at_end: false }
    }

    /// Reads more, and returns all lines that have not been consumed, and whether they are the last.
    fn fill(&mut self) -> Result<(&str, bool), InputError> {
        // Doubling keeps a record of many pieces linear.
        let wanted = PIECE.max(self.bytes.len());
        let read = self.input.by_ref().take(wanted as u64).read_to_end(&mut self.bytes);
        self.is_at_end = read.map_err(|error| InputError::io(self.input.name(), &error))? < wanted;
        let length = if self.is_at_end {
            self.bytes.len()
        } else {
            // A last CR may be half of a line break.
            let sure = self.bytes.strip_suffix(b"\r").unwrap_or(&self.bytes);
            memchr::memrchr2(b'\n', b'\r', sure).map_or(0, |end| end + 1)
        };
        let text = std::str::from_utf8(&self.bytes[..length]).map_err(|error| {
            let origin = Position { line: self.line, column: 1 };
            let position = Position::at(&self.bytes, error.valid_up_to()).counted_from(origin);
            InputError::not_utf8(self.input.name(), position)
        })?;
        Ok((text, self.is_at_end))
    }

    fn consume(&mut self, length: usize, next_line: u64) {
        self.bytes.drain(..length);
        self.line = next_line;
    }

    pub(super) fn are_utf8(mut self) -> bool {
        while let Ok((text, is_at_end)) = self.fill() {
            if is_at_end {
                return true;
            }
            let length = text.len();
            self.consume(length, 1);
        }
        false
    }
}

/// One scan of a file.
pub(super) struct Scan<'a> {
    name: String,
    layout: &'a Layout,
    nulls: &'a [String],
    columns: &'a [usize],
    /// The first row that lacks fields, and how many do.
    short: Option<(u64, u64)>,
    /// The line of the latest row, if that looks like the sum of the others.
    total: Option<u64>,
}

impl<'a> Scan<'a> {
    pub(super) fn new(
        name: &str,
        layout: &'a Layout,
        nulls: &'a [String],
        columns: &'a [usize],
    ) -> Self {
        Self { name: name.into(), layout, nulls, columns, short: None, total: None }
    }

    pub(super) fn run(
        mut self,
        mut lines: Lines,
        warnings: &mut Vec<String>,
        sink: Sink,
    ) -> Result<(), InputError> {
        let (mut header_length, mut line) = (self.layout.start, 1);
        loop {
            let (text, is_at_end) = lines.fill()?;
            let mut at = std::mem::take(&mut header_length);
            line += line_breaks(text.get(..at).ok_or_else(|| self.error(1, "it has changed"))?);
            let mut fields = Vec::new();
            while at < text.len() {
                let length = match record::split(&text[at..], self.layout.delimiter, &mut fields) {
                    Ok(length) => length,
                    Err(QuoteFault::Unclosed) if !is_at_end => break,
                    Err(fault) => return Err(self.error(line, fault)),
                };
                if self.row(line, &fields, sink)?.is_break() {
                    return Ok(());
                }
                let may_span = fields.iter().any(|field| field.is_quoted);
                line += if may_span { line_breaks(&text[at..at + length]) } else { 1 };
                at += length;
            }
            if is_at_end {
                self.warn(warnings);
                return Ok(());
            }
            lines.consume(at, line);
        }
    }

    fn error(&self, line: u64, message: impl std::fmt::Display) -> InputError {
        InputError::new(&self.name, Some(Position { line, column: 1 }), message)
    }

    fn row(
        &mut self,
        line: u64,
        fields: &[Field],
        sink: Sink,
    ) -> Result<ControlFlow<()>, InputError> {
        let Some(first) = fields.iter().find(|field| !field.is_blank()) else {
            return Ok(ControlFlow::Continue(()));
        };
        self.total = is_total(&first.text).then_some(line);
        let known = &self.layout.columns;
        let is_stray = |&(at, field): &(usize, &Field)| {
            !field.is_blank() && known.binary_search_by_key(&at, |column| column.1).is_err()
        };
        if fields.len() > known.len()
            && let Some((at, field)) = fields.iter().enumerate().find(is_stray)
        {
            return Err(self.error(line, format_args!(
                "field {}, {:?}, has no column in the header; a delimiter in a value needs quotes, and a title needs removing",
                at + 1, field.text
            )));
        }
        if known.last().is_some_and(|last| fields.len() <= last.1) {
            self.short.get_or_insert((line, 0)).1 += 1;
        }
        Ok(self.columns.iter().enumerate().try_for_each(|(position, &column)| {
            let value = fields.get(known[column].1).and_then(|field| self.value(field));
            sink(line, position, value.map(|text| (text, Natural::Untyped)))
        }))
    }

    fn value<'f>(&self, field: &'f Field) -> Option<&'f str> {
        let is_padded = self.layout.is_padded && !field.is_quoted;
        let text = if is_padded { field.text.trim() } else { &field.text };
        let is_null = text.is_empty() || self.nulls.iter().any(|null| null.trim() == text.trim());
        (!is_null).then_some(text)
    }

    fn warn(&self, warnings: &mut Vec<String>) {
        let name = &self.name;
        warnings.extend(self.short.map(|(line, count)| {
            format!(
                "{name}:{line}: this row and {} more have fewer fields than the header; the rest are taken as empty",
                count - 1
            )
        }));
        warnings.extend(self.total.map(|line| {
            format!("{name}:{line}: the last row looks like a total, but is read as any other; if it is one, remove it")
        }));
    }
}

fn is_total(text: &str) -> bool {
    let text = text.trim_start();
    ["total", "totals", "grand total"].iter().any(|word| {
        text.split_at_checked(word.len()).is_some_and(|(start, rest)| {
            start.eq_ignore_ascii_case(word) && !rest.starts_with(char::is_alphanumeric)
        })
    })
}
