//! The W3C formats for query results.

use std::cell::RefCell;
use std::io::{self, Write};
use std::ops::ControlFlow;

use oxrdf::{Literal, Term, Variable};
use rdfhom_rdf::LiteralText;
use sparesults::{QueryResultsFormat, QueryResultsSerializer};

use crate::{Answer, Datatypes, Form, PreparedQuery, QueryError, Row};

type WriteRow<'a> = dyn FnMut(Row) -> io::Result<()> + 'a;

/// A format for the rows of a query.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ResultsFormat {
    /// Tab-separated values.
    Tsv,
    /// Comma-separated values. A string that a spreadsheet would run gets an apostrophe before it.
    Csv,
    /// Comma-separated values with no such guard.
    RawCsv,
    /// JSON.
    Json,
    /// XML.
    Xml,
}

/// Why results were not written in full.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ResultsError {
    /// The query failed. What was written until then is right, and is a whole document.
    #[error(transparent)]
    Query(#[from] QueryError),
    /// The output failed.
    #[error(transparent)]
    Io(#[from] io::Error),
}

/// Runs a query and shows `write` its first `limit` rows. Returns how many there were.
pub fn each_row(
    answer: &Answer,
    limit: usize,
    mut write: impl FnMut(Row) -> io::Result<()>,
) -> Result<usize, ResultsError> {
    let (mut count, mut written) = (0, Ok(()));
    let answered = answer.for_each_row(|row| {
        if count < limit {
            (count, written) = (count + 1, write(row));
        }
        if count < limit && written.is_ok() {
            ControlFlow::Continue(())
        } else {
            ControlFlow::Break(())
        }
    });
    written?;
    Ok(answered.map(|()| count)?)
}

impl ResultsFormat {
    /// Runs a query and writes its first `limit` rows as they come. Returns how many there were.
    pub fn write(
        self,
        answer: &Answer,
        limit: usize,
        output: impl Write,
    ) -> Result<usize, ResultsError> {
        if answer.query().form() == Form::Boolean {
            return self.write_boolean(answer.holds()?, output);
        }
        let pull = |write: &mut WriteRow| each_row(answer, limit, write);
        self.write_table(&answer.query().variables(), pull, true, output)
    }

    /// Runs a `SELECT` or an `ASK` on a store, and writes its rows as they come. Returns how many there
    /// were. If the query fails, the document is left unfinished, so that it cannot pass for a whole one.
    pub fn write_prepared(
        self,
        query: &PreparedQuery,
        output: impl Write,
    ) -> Result<usize, ResultsError> {
        match query.form() {
            Form::Boolean => return self.write_boolean(query.holds()?, output),
            Form::Graph => return Err(QueryError::Evaluation("a graph is no table".into()).into()),
            Form::Rows => {}
        }
        let pull = |write: &mut WriteRow| {
            let mut rows = query.rows();
            let mut count = 0;
            while let Some(written) = rows.next_with(&mut *write) {
                written??;
                count += 1;
            }
            Ok(count)
        };
        self.write_table(query.variables(), pull, false, output)
    }

    fn serializer(self) -> QueryResultsSerializer {
        QueryResultsSerializer::from_format(match self {
            Self::Tsv => QueryResultsFormat::Tsv,
            Self::Csv | Self::RawCsv => QueryResultsFormat::Csv,
            Self::Json => QueryResultsFormat::Json,
            Self::Xml => QueryResultsFormat::Xml,
        })
    }

    fn write_boolean(self, holds: bool, output: impl Write) -> Result<usize, ResultsError> {
        writeln!(self.serializer().serialize_boolean_to_writer(output, holds)?)?;
        Ok(holds.into())
    }

    fn write_table(
        self,
        variables: &[String],
        pull: impl FnOnce(&mut WriteRow) -> Result<usize, ResultsError>,
        finishes_after_failure: bool,
        output: impl Write,
    ) -> Result<usize, ResultsError> {
        let output = RefCell::new(output);
        let variables = Vec::from_iter(variables.iter().map(Variable::new_unchecked));
        let serializer = self.serializer();
        let mut serializer = serializer.serialize_solutions_to_writer(
            Shared { output: &output, is_xml: self == Self::Xml },
            variables.clone(),
        )?;
        let mut write = |row: Row| {
            if self == Self::Tsv && row.iter().flatten().all(|text| is_plain(text)) {
                return write_plain_tsv(row, &mut *output.borrow_mut());
            }
            let terms: Vec<_> = variables
                .iter()
                .zip(row)
                .filter_map(|(variable, text)| {
                    Some(self.term((*text)?).map(|term| (variable, term)))
                })
                .collect::<io::Result<_>>()?;
            serializer.serialize(terms.iter().map(|(variable, term)| (*variable, term)))
        };
        let count = pull(&mut write);
        if matches!(count, Err(ResultsError::Io(_))) || count.is_err() && !finishes_after_failure {
            return count;
        }
        let mut output = serializer.finish()?;
        if matches!(self, Self::Json | Self::Xml) {
            writeln!(output)?;
        }
        count
    }

    fn term(self, text: &str) -> io::Result<Term> {
        let literal = LiteralText::parse(text);
        if let Some(literal) = literal.filter(|&literal| self == Self::Csv && is_formula(literal)) {
            return Ok(Literal::from(format!("'{}", literal.lexical())).into());
        } else if self == Self::Xml
            && literal
                .is_some_and(|literal| !literal.lexical().chars().all(rdfhom_input::xml::is_char))
        {
            return Err(io::Error::other(format!("XML cannot carry a character of {text}")));
        }
        Ok(rdfhom_rdf::parse_canonical(text))
    }
}

/// Whether a spreadsheet would run the literal. A negative number or year is just that.
fn is_formula(literal: LiteralText) -> bool {
    let lexical = literal.lexical();
    let is_number = literal.written_datatype().is_some_and(|datatype| {
        let accepts = |datatype: &str| Datatypes::ALL.accepts(datatype, &lexical) == Some(true);
        accepts(oxrdf::vocab::xsd::DOUBLE.as_str())
            || is_temporal_datatype(datatype) && accepts(datatype)
    });
    (lexical.trim_start().starts_with(['=', '+', '-', '@']) || lexical.starts_with(['\t', '\r']))
        && !is_number
}

fn is_temporal_datatype(iri: &str) -> bool {
    let name = iri.strip_prefix(rdfhom_rdf::vocab::XSD).unwrap_or_default();
    name.starts_with("date") || name.starts_with('g') || name.ends_with("uration")
}

/// Whether TSV spells the term as N-Triples does.
fn is_plain(text: &str) -> bool {
    if text.starts_with('"') {
        !text.ends_with('>') && !text.contains('\\')
    } else {
        !text.starts_with("<<")
    }
}

fn write_plain_tsv(row: Row, output: &mut impl Write) -> io::Result<()> {
    for (column, text) in row.iter().enumerate() {
        if column > 0 {
            output.write_all(b"\t")?;
        }
        output.write_all(text.unwrap_or_default().as_bytes())?;
    }
    output.write_all(b"\n")
}

/// Lets the serializer and the plain path take turns at one output.
struct Shared<'a, W> {
    output: &'a RefCell<W>,
    is_xml: bool,
}

impl<W: Write> Write for Shared<'_, W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let mut output = self.output.borrow_mut();
        // An XML parser would turn a raw carriage return, which only a literal has, into a line feed.
        let raw = if self.is_xml { bytes.iter().position(|&byte| byte == b'\r') } else { None };
        match raw {
            Some(0) => output.write_all(b"&#13;").map(|()| 1),
            Some(length) => output.write(&bytes[..length]),
            None => output.write(bytes),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        self.output.borrow_mut().flush()
    }
}
