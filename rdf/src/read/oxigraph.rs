//! The syntaxes that the Oxigraph parsers read, behind one interface.

use oxjsonld::{JsonLdErrorCode, JsonLdParser};
use oxrdf::{GraphName, Quad, Term};
use oxrdfxml::RdfXmlParser;
use oxttl::{NQuadsParser, NTriplesParser, TriGParser, TurtleParser, TurtleSyntaxError};
use rdfhom_input::{InputError, Position};

use super::json_ld;
use crate::rules::Rules;
use crate::{GeneralizedTriple, Prefixes, Syntax};

/// A triple and the graph that it is in.
pub(super) type Statement = (GeneralizedTriple, GraphName);

pub(super) struct Document<'a> {
    pub name: &'a str,
    pub text: &'a str,
    pub base: &'a str,
}

impl Document<'_> {
    pub(super) fn bad_base(&self, error: oxiri::IriParseError) -> InputError {
        InputError::new(self.name, None, format!("the base <{}> is no IRI: {error}", self.base))
    }

    /// Shows `visit` each statement or fault, until it fails, and returns the declared prefixes.
    /// The rules of N3 go to `rules`.
    pub(super) fn parse(
        &self,
        syntax: Syntax,
        rules: &mut Rules,
        mut visit: impl FnMut(Result<Statement, InputError>) -> Result<(), InputError>,
    ) -> Result<Prefixes, InputError> {
        let Self { name, text, base } = *self;
        let bad_base = |error| self.bad_base(error);
        let end = text.trim_end().len() as u64;
        let fault = |error: TurtleSyntaxError| {
            let fault = turtle_error(name, &error);
            if error.location().start.offset >= end { fault.cut_off() } else { fault }
        };
        let triple = |triple: oxrdf::Triple| statement(triple.in_graph(GraphName::DefaultGraph));
        let mut prefixes = Prefixes::default();
        match syntax {
            Syntax::NTriples => {
                NTriplesParser::new()
                    .for_slice(text)
                    .try_for_each(|t| visit(t.map(triple).map_err(fault)))?;
            }
            Syntax::NQuads => {
                NQuadsParser::new()
                    .for_slice(text)
                    .try_for_each(|q| visit(q.map(statement).map_err(fault)))?;
            }
            Syntax::Turtle => {
                let mut parser =
                    TurtleParser::new().with_base_iri(base).map_err(bad_base)?.for_slice(text);
                parser.try_for_each(|t| visit(t.map(triple).map_err(fault)))?;
                declare(&mut prefixes, parser.prefixes());
            }
            Syntax::TriG => {
                let mut parser =
                    TriGParser::new().with_base_iri(base).map_err(bad_base)?.for_slice(text);
                parser.try_for_each(|q| visit(q.map(statement).map_err(fault)))?;
                declare(&mut prefixes, parser.prefixes());
            }
            Syntax::N3 => return self.parse_n3(rules, visit),
            Syntax::RdfXml => {
                let mut parser =
                    RdfXmlParser::new().with_base_iri(base).map_err(bad_base)?.for_slice(text);
                let mut first = true;
                while let Some(next) = parser.next() {
                    let at = parser.buffer_position() as usize;
                    let element = || {
                        text.as_bytes()[..at.min(text.len())]
                            .iter()
                            .rposition(|&b| b == b'<')
                            .unwrap_or(0)
                    };
                    // This parser cannot go on after a fault, so none can be skipped.
                    visit(Ok(triple(
                        next.map_err(|error| InputError::at(name, text, element(), error))?,
                    )))?;
                    if std::mem::take(&mut first) {
                        declare(&mut prefixes, parser.prefixes());
                    }
                }
            }
            Syntax::JsonLd => {
                let mut parser = JsonLdParser::new()
                    .lenient()
                    .with_base_iri(base)
                    .map_err(bad_base)?
                    .for_slice(text);
                let mut first = true;
                while let Some(next) = parser.next() {
                    let (triple, graph) =
                        statement(next.map_err(|error| json_error(name, &error))?);
                    match json_ld::fault(&triple) {
                        // The parser makes an IRI of an undefined key only because it is lenient.
                        Some(_) if matches!(&triple[1], Term::NamedNode(key) if !key.as_str().contains(':')) =>
                            {}
                        Some(fault) => {
                            let quoted = fault.split(['<', '>', '"']).nth(1).unwrap_or_default();
                            visit(Err(InputError::at(
                                name,
                                text,
                                text.find(quoted).unwrap_or(0),
                                &fault,
                            )))?;
                        }
                        None => visit(Ok((triple, graph)))?,
                    }
                    if std::mem::take(&mut first) {
                        declare(&mut prefixes, parser.prefixes());
                    }
                }
            }
        }
        Ok(prefixes)
    }
}

/// The parsers list prefixes in no fixed order.
pub(crate) fn declare<'a>(
    prefixes: &mut Prefixes,
    declared: impl Iterator<Item = (&'a str, &'a str)>,
) {
    let mut declared: Vec<_> = declared.collect();
    declared.sort_unstable_by_key(|&(name, _)| (name.is_empty(), name));
    declared.into_iter().for_each(|(name, namespace)| prefixes.insert(name, namespace));
}

fn statement(quad: Quad) -> Statement {
    ([quad.subject.into(), quad.predicate.into(), quad.object], quad.graph_name)
}

pub(crate) fn turtle_error(name: &str, error: &TurtleSyntaxError) -> InputError {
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

fn json_error(name: &str, error: &oxjsonld::JsonLdSyntaxError) -> InputError {
    let position = error
        .location()
        .map(|at| Position { line: at.start.line + 1, column: at.start.column + 1 });
    let message = error.to_string();
    let cause = message.strip_prefix("Parser error ").and_then(|rest| rest.split_once(": "));
    let fault = InputError::new(name, position, cause.map_or(&*message, |(_, cause)| cause));
    match error.code() {
        Some(
            JsonLdErrorCode::LoadingRemoteContextFailed | JsonLdErrorCode::LoadingDocumentFailed,
        ) => InputError::new(
            name,
            position,
            "it names a remote JSON-LD context, and rdfhom never uses the network",
        )
        .with_remedy("put the context itself in place of its URL"),
        _ if message.contains("end of file") => fault.cut_off(),
        _ => fault,
    }
}

impl Syntax {
    /// How many statements and how many faults this syntax finds in the start of a file.
    #[doc(hidden)]
    pub fn probe(self, head: &[u8]) -> (usize, usize) {
        // Rules are not counted as they come, so the text is cut after enough of them.
        let last_rule = memchr::memmem::find_iter(head, "=>").nth(64).unwrap_or(head.len());
        let head = &head[..memchr::memchr(b'\n', &head[last_rule..])
            .map_or(head.len(), |end| last_rule + end + 1)];
        let text = String::from_utf8_lossy(head);
        let document = Document { name: "", text: &text, base: rdfhom_input::DEFAULT_BASE };
        let (mut statements, mut faults) = (0, 0);
        let last_line = Position::at(head, head.trim_ascii_end().len()).line;
        let tally = |next: Result<Statement, InputError>| {
            match next {
                Ok(_) => statements += 1,
                // The head may end within a statement.
                Err(error) => {
                    faults += usize::from(
                        statements == 0 || error.position.is_some_and(|at| at.line < last_line),
                    )
                }
            }
            if statements + faults < 64 { Ok(()) } else { Err(InputError::new("", None, "")) }
        };
        if super::limits::check_triple_terms("", head).is_ok() {
            let mut rules = Rules::default();
            _ = document.parse(self, &mut rules, tally);
            statements += rules.len();
        }
        (statements, faults)
    }
}
