//! An XML document in pieces, so that it is never held whole.

use std::io::Read;

use memchr::memmem::find;

use super::entities::{Expander, VERBATIM};
use super::prolog::{Entities, Scanner};
use crate::{Input, InputError, LONGEST_TOKEN, Position};

const PIECE_SIZE: usize = 1 << 18;

/// A document with `\n` line ends, its entities expanded, and its prolog blanked out. Lines keep
/// their numbers. No piece ends within a tag, a comment or a reference.
#[derive(Debug)]
pub struct Pieces {
    input: Input,
    size: usize,
    /// What has been read and not handed on, and where it begins.
    pending: Vec<u8>,
    origin: Position,
    is_read: bool,
    /// The entities, once the prolog has been read.
    entities: Option<Entities>,
    expander: Expander,
}

impl Pieces {
    /// The pieces of `input`, each of about `size` bytes if that is given.
    pub fn new(input: Input, size: Option<usize>) -> Self {
        Self {
            input,
            size: size.unwrap_or(PIECE_SIZE),
            pending: Vec::new(),
            origin: Position::START,
            is_read: false,
            entities: None,
            expander: Expander::new(),
        }
    }

    /// Whether the last piece has been handed on.
    pub fn has_ended(&self) -> bool {
        self.is_read && self.pending.is_empty()
    }

    fn error(&self, text: &[u8], at: usize, message: String) -> InputError {
        InputError::new(
            self.input.name(),
            Some(Position::at(text, at).counted_from(self.origin)),
            message,
        )
    }

    fn read_piece(&mut self) -> Result<String, InputError> {
        loop {
            let wanted = self.size.max(self.pending.len());
            let read = self.input.by_ref().take(wanted as u64).read_to_end(&mut self.pending);
            self.is_read =
                read.map_err(|error| InputError::io(self.input.name(), &error))? < wanted;
            let length = if self.is_read { self.pending.len() } else { last_cut(&self.pending) };
            if let Some(piece) = self.prepare(length)? {
                self.origin = Position::at(&self.pending, length).counted_from(self.origin);
                self.pending.drain(..length);
                return Ok(piece);
            }
            if self.pending.len() > LONGEST_TOKEN {
                return Err(self.error(
                    &[],
                    0,
                    format!("a token is longer than {} MiB", LONGEST_TOKEN >> 20),
                ));
            }
        }
    }

    /// The first `length` pending bytes as a piece, unless they are too few.
    fn prepare(&mut self, length: usize) -> Result<Option<String>, InputError> {
        if length == 0 && !self.is_read {
            return Ok(None);
        }
        let mut text = String::from_utf8(self.pending[..length].to_vec()).map_err(|error| {
            let position = Position::at(&self.pending, error.utf8_error().valid_up_to());
            InputError::not_utf8(self.input.name(), position.counted_from(self.origin))
        })?;
        if text.contains('\r') {
            text = text.replace("\r\n", "\n").replace('\r', "\n");
        }
        if self.entities.is_none() {
            let mut prolog = Scanner { text: &text, at: 0 };
            prolog.skip_misc();
            let entities =
                if prolog.eat("<!DOCTYPE") { prolog.doctype() } else { Ok(Entities::new()) };
            if !self.is_read && (entities.is_err() || prolog.at == text.len()) {
                return Ok(None);
            }
            self.entities =
                Some(entities.map_err(|(at, message)| self.error(text.as_bytes(), at, message))?);
            let end = prolog.at;
            let blanked: String =
                text[..end].chars().map(|c| if c == '\n' { c } else { ' ' }).collect();
            text.replace_range(..end, &blanked);
        }
        match self.entities.as_ref().filter(|entities| !entities.is_empty()) {
            Some(entities) => {
                let expanded = self.expander.piece(entities, &text);
                expanded.map(Some).map_err(|(at, message)| self.error(text.as_bytes(), at, message))
            }
            None => Ok(Some(text)),
        }
    }
}

impl Iterator for Pieces {
    type Item = Result<String, InputError>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.has_ended() {
            return None;
        }
        let piece = self.read_piece();
        if piece.is_err() {
            self.is_read = true;
            self.pending.clear();
        }
        Some(piece)
    }
}

/// Where the last tag, comment or the like begins.
fn last_cut(bytes: &[u8]) -> usize {
    let (mut cut, mut at) = (0, 0);
    while let Some(next) = memchr::memchr(b'<', &bytes[at..]) {
        cut = at + next;
        let rest = &bytes[cut..];
        let length = match VERBATIM.iter().find(|(start, _)| rest.starts_with(start.as_bytes())) {
            Some((_, end)) => find(rest, end.as_bytes()).map(|at| at + end.len()),
            None => tag_length(rest),
        };
        let Some(length) = length else { break };
        at = cut + length;
    }
    cut
}

/// An attribute may hold `>`, and in careless files `<` too.
fn tag_length(tag: &[u8]) -> Option<usize> {
    let mut at = 1;
    loop {
        at += memchr::memchr3(b'>', b'"', b'\'', &tag[at..])? + 1;
        match tag[at - 1] {
            b'>' => return Some(at),
            // A DOCTYPE may have comments in it, whose quotes need not pair up.
            _ if tag.starts_with(b"<!DOCTYPE") => return Some(1),
            quote => at += memchr::memchr(quote, &tag[at..])? + 1,
        }
    }
}
