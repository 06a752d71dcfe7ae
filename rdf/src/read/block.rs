//! Parses a block of whole N-Triples or N-Quads lines, with a dictionary of its own.
//!
//! Terms are sliced out of the bytes by their delimiters alone, and checked only when they are first
//! seen. A line that is anything but plain goes to oxttl, so the two accept the same files.

use memchr::{memchr, memchr2, memchr3};
use oxrdf::{GraphName, Quad, Term};
use oxttl::{NQuadsParser, NTriplesParser};
use rdfhom_input::{InputError, Position};

use super::canonical::is_canonical;
use super::limits;
use crate::interner::Interner;
use crate::{Kind, Syntax};

/// How many of the faults in a skipped part of a file are shown.
pub(super) const ERRORS_KEPT: usize = 5;

/// The statements of a block, over terms that are numbered within it.
#[derive(Debug)]
pub(crate) struct Block {
    pub(crate) terms: Interner,
    pub(crate) hashes: Vec<u32>,
    /// The triples of the unnamed graph.
    pub(crate) triples: Vec<[u32; 3]>,
    pub(crate) quads: Vec<[u32; 4]>,
    /// The names of the graphs, perhaps with repeats.
    pub(crate) graphs: Vec<u32>,
    pub(crate) lines: u64,
    /// The first few bad lines, counted from the start of the block, and how many there are in all.
    pub(crate) errors: Vec<InputError>,
    pub(crate) bad_lines: u64,
}

impl Block {
    pub(super) fn parse(input: &str, bytes: &[u8], syntax: Syntax) -> Self {
        let mut block = Self {
            terms: Interner::with_capacity(bytes.len() / 256, bytes.len() / 4),
            hashes: Vec::with_capacity(bytes.len() / 256),
            triples: Vec::with_capacity(bytes.len() / 128),
            quads: Vec::new(),
            graphs: Vec::new(),
            lines: 0,
            errors: Vec::new(),
            bad_lines: 0,
        };
        let mut rest = bytes;
        while !rest.is_empty() {
            block.lines += 1;
            rest = match block.plain_line(rest, syntax) {
                Some(after) => after,
                None => block.other_line(input, rest, syntax),
            };
        }
        block
    }

    /// Takes a line of canonical terms and single separators, and returns what follows it.
    #[inline]
    fn plain_line<'a>(&mut self, line: &'a [u8], syntax: Syntax) -> Option<&'a [u8]> {
        let previous = self.triples.last().map(|triple| triple[0]);
        let repeated =
            previous.and_then(|s| Some((s, separator(line.strip_prefix(self.terms.bytes(s))?)?)));
        let (subject, rest) = match repeated {
            Some(found) => found,
            None => self.resource(line).and_then(|(node, rest)| Some((node, separator(rest)?)))?,
        };
        let (predicate, rest) = self.term(rest, iri_length(rest)?)?;
        let rest = separator(rest)?;
        let (object, rest) = match rest.first()? {
            b'"' => self.term(rest, literal_length(rest)?)?,
            _ => self.resource(rest)?,
        };
        let mut rest = separator(rest).unwrap_or(rest);
        let mut graph = None;
        if syntax == Syntax::NQuads && *rest.first()? != b'.' {
            let (name, after) = self.resource(rest)?;
            (graph, rest) = (Some(name), separator(after)?);
        }
        let ([b'.', b'\n', rest @ ..] | [b'.', b'\r', b'\n', rest @ ..]) = rest else {
            return None;
        };
        self.push([subject, predicate, object], graph);
        Some(rest)
    }

    #[inline]
    fn resource<'a>(&mut self, text: &'a [u8]) -> Option<(u32, &'a [u8])> {
        let length = match text.first()? {
            b'_' => memchr3(b' ', b'\t', b'\n', text),
            _ => iri_length(text),
        };
        self.term(text, length?)
    }

    #[inline]
    fn term<'a>(&mut self, text: &'a [u8], length: usize) -> Option<(u32, &'a [u8])> {
        let (term, rest) = text.split_at(length);
        let hash = Interner::hash(term);
        if let Some(number) = self.terms.find(hash, term) {
            return Some((number, rest));
        }
        let term = std::str::from_utf8(term).ok().filter(|term| is_canonical(term))?;
        self.hashes.push(hash);
        Some((self.terms.push(hash, term), rest))
    }

    #[inline]
    pub(super) fn push(&mut self, [s, p, o]: [u32; 3], graph: Option<u32>) {
        let Some(graph) = graph else { return self.triples.push([s, p, o]) };
        self.quads.push([s, p, o, graph]);
        if self.graphs.last() != Some(&graph) {
            self.graphs.push(graph);
        }
    }

    #[cold]
    fn other_line<'a>(&mut self, input: &str, text: &'a [u8], syntax: Syntax) -> &'a [u8] {
        let (line, rest) = text.split_at(memchr2(b'\n', b'\r', text).unwrap_or(text.len()));
        match parse_line(input, line, syntax) {
            Ok(quads) => quads.into_iter().for_each(|quad| self.push_quad(quad)),
            Err(mut error) => {
                self.bad_lines += 1;
                if self.errors.len() < ERRORS_KEPT {
                    error.position.iter_mut().for_each(|position| position.line = self.lines);
                    self.errors.push(error);
                }
            }
        }
        rest.strip_prefix(b"\r\n").or(rest.get(1..)).unwrap_or_default()
    }

    fn push_quad(&mut self, quad: Quad) {
        let mut intern = |text: String| {
            let hash = Interner::hash(text.as_bytes());
            self.terms.find(hash, text.as_bytes()).unwrap_or_else(|| {
                self.hashes.push(hash);
                self.terms.push(hash, &text)
            })
        };
        let triple = [quad.subject.into(), quad.predicate.into(), quad.object];
        let triple = triple.map(|term: Term| intern(term.to_string()));
        let graph =
            (!quad.graph_name.is_default_graph()).then(|| intern(quad.graph_name.to_string()));
        self.push(triple, graph);
    }
}

fn parse_line(input: &str, line: &[u8], syntax: Syntax) -> Result<Vec<Quad>, InputError> {
    // Files that were joined with `cat` keep a byte-order mark at the start of each.
    let line = line.strip_prefix("\u{FEFF}".as_bytes()).unwrap_or(line);
    if matches!(line.trim_ascii_start(), [] | [b'#', ..]) && !line.contains(&b'\x0C') {
        return Ok(Vec::new());
    }
    limits::check_triple_terms(input, line)?;
    let quads: Result<_, _> = match syntax {
        Syntax::NQuads => NQuadsParser::new().for_slice(line).collect(),
        _ => NTriplesParser::new()
            .for_slice(line)
            .map(|t| Ok(t?.in_graph(GraphName::DefaultGraph)))
            .collect(),
    };
    quads.map_err(|error| match std::str::from_utf8(line) {
        Ok(_) => super::oxigraph::turtle_error(input, &error),
        Err(error) => InputError::not_utf8(input, Position::at(line, error.valid_up_to())),
    })
}

#[inline]
fn separator(text: &[u8]) -> Option<&[u8]> {
    let [b' ' | b'\t', rest @ ..] = text else { return None };
    Some(rest)
}

#[inline]
fn iri_length(text: &[u8]) -> Option<usize> {
    (Kind::of(text) == Kind::Iri).then(|| Some(memchr2(b'>', b'\n', text)? + 1))?
}

#[inline]
fn literal_length(text: &[u8]) -> Option<usize> {
    let mut end = 1;
    loop {
        end += memchr3(b'"', b'\\', b'\n', text.get(end..)?)? + 1;
        match text[end - 1] {
            b'\\' => end += 1,
            _ => break,
        }
    }
    match &text[end..] {
        [b'^', b'^', datatype @ ..] => Some(end + 2 + iri_length(datatype)?),
        [b'@', ..] => Some(end + memchr(b' ', &text[end..text.len().min(end + 16)])?),
        _ => Some(end),
    }
}
