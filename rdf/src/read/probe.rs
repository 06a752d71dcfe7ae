//! Trying the start of a file with oxttl, and the faults that it reports.

use oxttl::{N3Parser, NQuadsParser, NTriplesParser, TriGParser, TurtleParser, TurtleSyntaxError};
use rdfhom_input::{DEFAULT_BASE, InputError, Position};

use crate::Syntax;

/// A probe stops after this many statements and faults.
const ENOUGH: usize = 64;

pub(super) fn turtle_error(name: &str, error: &TurtleSyntaxError) -> InputError {
    let start = error.location().start;
    let position = Position { line: start.line + 1, column: start.column + 1 };
    let last = error.location().end.line + 1;
    let extent = if last > position.line + 1 {
        format!(" (the fault runs on to line {last})")
    } else {
        String::new()
    };
    let fault = InputError::new(name, Some(position), format_args!("{}{extent}", error.message()));
    match error.message().starts_with("Unexpected end") {
        true => fault.cut_off(),
        false => fault,
    }
}

impl Syntax {
    /// How many statements and how many faults this text syntax finds in the start of a file.
    #[doc(hidden)]
    pub fn probe(self, head: &[u8]) -> (usize, usize) {
        fn tally<T>(
            results: impl Iterator<Item = Result<T, TurtleSyntaxError>>,
            last_line: u64,
        ) -> (usize, usize) {
            let (mut statements, mut faults) = (0, 0);
            for result in results {
                match result {
                    Ok(_) => statements += 1,
                    // The head may end within a statement.
                    Err(error)
                        if statements > 0 && error.location().start.line + 1 >= last_line => {}
                    Err(_) => faults += 1,
                }
                if statements + faults == ENOUGH {
                    break;
                }
            }
            (statements, faults)
        }
        if super::limits::check_triple_terms("", head).is_err() {
            return (0, 0);
        }
        let text = &*String::from_utf8_lossy(head);
        let last_line = Position::at(head, head.trim_ascii_end().len()).line;
        let probe = match self {
            Self::NTriples => Ok(tally(NTriplesParser::new().for_slice(text), last_line)),
            Self::NQuads => Ok(tally(NQuadsParser::new().for_slice(text), last_line)),
            Self::Turtle => TurtleParser::new()
                .with_base_iri(DEFAULT_BASE)
                .map(|it| tally(it.for_slice(text), last_line)),
            Self::TriG => TriGParser::new()
                .with_base_iri(DEFAULT_BASE)
                .map(|it| tally(it.for_slice(text), last_line)),
            Self::N3 => N3Parser::new().with_base_iri(DEFAULT_BASE).map(|it| {
                // The triples inside a formula are no statements, and a rule is one.
                let outer = it.for_slice(text).filter(|quad| {
                    quad.as_ref().map_or(true, |quad| quad.graph_name.is_default_graph())
                });
                tally(outer, last_line)
            }),
            Self::RdfXml | Self::JsonLd => Ok((0, 1)),
        };
        probe.unwrap_or_default()
    }
}
