//! N-Triples and N-Quads.
//!
//! Terms are sliced out of the bytes by their delimiters alone, and checked only when they are first
//! seen. A line that is anything but plain goes to oxttl, so the two accept the same files.

use memchr::{memchr, memchr2, memchr3, memrchr};
use oxrdf::{GraphName, Quad};
use oxttl::{NQuadsParser, NTriplesParser, TurtleSyntaxError};
use rdfhom_input::{Input, InputError, Position};

use super::block::{Block, statement};
use super::chunks::{CHUNK_SIZE, Chunk, Cutting, for_each_chunk};
use super::probe::turtle_error;
use super::{ReadOptions, dirt, limits};
use crate::{Kind, Syntax};

/// Parses `input`, applies `prepare` to each block on any thread, and shows `consume` the results in
/// the order of the file.
pub(super) fn for_each_block<T: Send, E: From<InputError> + Send>(
    input: Input,
    syntax: Syntax,
    options: &ReadOptions,
    most_in_flight: usize,
    prepare: impl Fn(&Block) -> T + Sync,
    mut consume: impl FnMut(Block, T) -> Result<(), E> + Send,
) -> Result<(), E> {
    let name = input.name().to_owned();
    let parse = |chunk: Chunk| {
        let block = Block::new(chunk.bytes.len());
        let mut parser = Parser { name: &name, syntax, options, block, lines: 0 };
        parser.parse(chunk.bytes);
        // A line holds one triple, whatever is wrong with it.
        parser.block.counts.bad_triples += std::mem::take(&mut parser.block.counts.broken);
        parser.block.select(options);
        (prepare(&parser.block), parser.block, parser.lines)
    };
    let size = options.block_size.unwrap_or(CHUNK_SIZE);
    let mut origin = Position::START;
    for_each_chunk(
        input,
        Cutting { size, length: whole_lines, most_in_flight },
        parse,
        |(prepared, mut block, lines)| {
            block.place(origin);
            origin.line += lines;
            consume(block, prepared)
        },
    )
}

fn whole_lines(bytes: &[u8]) -> Option<usize> {
    // A carriage return at the very end may be half of a line break.
    let last = memrchr(b'\n', bytes).or_else(|| memrchr(b'\r', &bytes[..bytes.len() - 1]));
    last.map(|last| last + 1)
}

struct Parser<'a> {
    name: &'a str,
    syntax: Syntax,
    options: &'a ReadOptions,
    block: Block,
    lines: u64,
}

impl Parser<'_> {
    fn parse(&mut self, mut rest: &[u8]) {
        while !rest.is_empty() && self.block.fatal.is_none() {
            self.lines += 1;
            rest = match self.plain_line(rest) {
                Some(after) => after,
                None => self.other_line(rest),
            };
        }
    }

    /// Takes a line of canonical terms and single separators, and returns what follows it.
    #[inline]
    fn plain_line<'a>(&mut self, line: &'a [u8]) -> Option<&'a [u8]> {
        let previous = self.block.triples.last().map(|triple| triple[0]);
        let repeated = previous
            .and_then(|s| Some((s, separator(line.strip_prefix(self.block.terms.bytes(s))?)?)));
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
        if self.syntax == Syntax::NQuads && *rest.first()? != b'.' {
            let (name, after) = self.resource(rest)?;
            (graph, rest) = (Some(name), separator(after)?);
        }
        let ([b'.', b'\n', rest @ ..] | [b'.', b'\r', b'\n', rest @ ..]) = rest else {
            return None;
        };
        self.block.push([subject, predicate, object], graph);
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
        Some((self.block.canonical(term)?, rest))
    }

    #[cold]
    fn other_line<'a>(&mut self, text: &'a [u8]) -> &'a [u8] {
        let (line, rest) = text.split_at(memchr2(b'\n', b'\r', text).unwrap_or(text.len()));
        // Files that were joined with `cat` keep a byte-order mark at the start of each.
        let line = line.strip_prefix("\u{FEFF}".as_bytes()).unwrap_or(line);
        let is_blank =
            matches!(line.trim_ascii_start(), [] | [b'#', ..]) && !line.contains(&b'\x0C');
        if !is_blank && let Err(mut error) = self.statement(line) {
            if let Some(position) = &mut error.position {
                position.line = self.lines;
            }
            if rest.is_empty() && error.remedy.is_none() && !line.trim_ascii_end().ends_with(b".") {
                error = error.cut_off();
            }
            if limits::check_triple_terms("", line).is_ok()
                && (self.quads(line, true).is_ok() || self.with_mended_tag(line).is_some())
            {
                self.block.reject_triple(self.options, || error);
            } else {
                self.block.reject_statement(self.options, || error);
            }
        }
        rest.strip_prefix(b"\r\n").or(rest.get(1..)).unwrap_or_default()
    }

    fn statement(&mut self, line: &[u8]) -> Result<(), InputError> {
        limits::check_triple_terms(self.name, line)?;
        let (quads, error) = match self.quads(line, false) {
            Ok(quads) => (quads, None),
            Err(error) => match self.quads(line, true) {
                Ok(quads) if self.options.lenient => (quads, Some(error)),
                _ => match self.with_mended_tag(line).filter(|_| self.options.lenient) {
                    Some(quads) => {
                        self.block.counts.kept_tags += 1;
                        (quads, Some(error))
                    }
                    None => return Err(self.fault(line, &error)),
                },
            },
        };
        for quad in quads {
            if let Err(flaw) =
                self.block.push_statement(&statement(quad), None, self.options, &|_| true)
            {
                let unplaced = || InputError::at(self.name, line, 0, &flaw.message);
                return Err(error.map_or_else(unplaced, |error| self.fault(line, &error)));
            }
        }
        Ok(())
    }

    fn with_mended_tag(&self, line: &[u8]) -> Option<Vec<Quad>> {
        self.quads(&dirt::with_hyphens(line)?, false).ok()
    }

    fn quads(&self, line: &[u8], is_lenient: bool) -> Result<Vec<Quad>, TurtleSyntaxError> {
        if self.syntax == Syntax::NQuads {
            let parser =
                if is_lenient { NQuadsParser::new().lenient() } else { NQuadsParser::new() };
            return parser.for_slice(line).collect();
        }
        let parser =
            if is_lenient { NTriplesParser::new().lenient() } else { NTriplesParser::new() };
        parser.for_slice(line).map(|triple| Ok(triple?.in_graph(GraphName::DefaultGraph))).collect()
    }

    fn fault(&self, line: &[u8], error: &TurtleSyntaxError) -> InputError {
        if let Err(error) = std::str::from_utf8(line) {
            return InputError::not_utf8(self.name, Position::at(line, error.valid_up_to()));
        }
        let mut fault = turtle_error(self.name, error);
        // The parser sees one line, and takes its end for that of the file.
        if error.message().starts_with("Unexpected end") {
            let start = error.location().start.offset as usize;
            fault.message = match line.get(start..).unwrap_or_default().trim_ascii_start() {
                [b'"', ..] => "the string that begins here is not closed on its line".into(),
                [b'<', ..] => "the IRI that begins here is not closed on its line".into(),
                _ => "the line ends before its statement does".into(),
            };
            fault.remedy = None;
        }
        fault
    }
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
