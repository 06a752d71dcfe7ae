//! Rows as a table for people.

use std::io::{self, Write};

use crate::cli::console::printable;

/// Columns are as wide as these first rows need, so that the rest can stream.
const ROWS_MEASURED: usize = 200;

pub(crate) struct Table<W> {
    output: W,
    widths: Vec<usize>,
    /// The heading and the rows that wait for the widths to be settled.
    waiting: Option<Vec<Vec<String>>>,
}

impl<W: Write> Table<W> {
    pub(crate) fn new(output: W, heading: Vec<String>) -> Self {
        Self { output, widths: vec![0; heading.len()], waiting: Some(vec![heading]) }
    }

    pub(crate) fn push(&mut self, cells: impl Iterator<Item = String>) -> io::Result<()> {
        let row: Vec<String> = cells.map(|cell| printable(&cell).into_owned()).collect();
        match &mut self.waiting {
            Some(rows) if rows.len() < ROWS_MEASURED => rows.push(row),
            _ => self.flush().and_then(|()| self.line(&row))?,
        }
        Ok(())
    }

    pub(crate) fn flush(&mut self) -> io::Result<()> {
        let Some(mut rows) = self.waiting.take() else { return Ok(()) };
        for row in &rows {
            self.widths
                .iter_mut()
                .zip(row)
                .for_each(|(width, cell)| *width = (*width).max(cell.chars().count().min(80)));
        }
        rows.insert(1, self.widths.iter().map(|&width| "-".repeat(width)).collect());
        rows.iter().try_for_each(|row| self.line(row))
    }

    fn line(&mut self, row: &[String]) -> io::Result<()> {
        let cells: Vec<String> =
            row.iter().zip(&self.widths).map(|(cell, &width)| format!("{cell:width$}")).collect();
        writeln!(self.output, "{}", cells.join("  ").trim_end())
    }
}
