//! From a token to a term in canonical N-Triples. One that is not plain goes to oxttl.

use oxrdf::Term;
use rdfhom_input::{InputError, Position, without_dot_segments};

use super::lexer::Token;
use super::statement::{BAD, Document, Parser, Stop};
use crate::read::blanks::ANONYMOUS;
use crate::read::canonical::is_label;
use crate::read::dirt;
use crate::vocab::XSD;
use crate::write::bare_datatype;

impl Parser<'_> {
    /// The number of the term, or [`BAD`].
    #[inline]
    pub(super) fn term(&mut self, token: Token) -> Result<u32, Stop> {
        let (Token::Iri(text) | Token::Word(text) | Token::Literal(text, _)) = token else {
            return Err(Stop::at(token));
        };
        match self.plain_term(token) {
            Some(term) => Ok(term),
            None => self.other_term(text),
        }
    }

    /// An object that goes on where no word can. It is bad as a whole, up to the next white space.
    #[cold]
    pub(super) fn glued_term(&mut self) -> Result<u32, Stop> {
        let rest = &self.lexer.text[self.lexer.start..];
        let length = rest.iter().position(u8::is_ascii_whitespace);
        let mut token = &rest
            [..length.or(self.lexer.is_whole.then_some(rest.len())).ok_or(Stop::Unfinished)?];
        while let [start @ .., b'.' | b';' | b','] = token {
            token = start;
        }
        self.lexer.at = self.lexer.start + token.len();
        self.other_term(token)
    }

    /// A new blank node.
    pub(super) fn anonymous(&mut self) -> u32 {
        self.anonymous += 1;
        self.block.intern(&[ANONYMOUS, itoa::Buffer::new().format(self.anonymous)].concat())
    }

    #[inline]
    fn plain_term(&mut self, token: Token) -> Option<u32> {
        self.scratch.clear();
        match token {
            Token::Word(word @ [b'_', b':', label @ ..]) => {
                return is_label(label).then(|| self.block.canonical(word))?;
            }
            Token::Word(word) if !word.contains(&b':') => {
                let datatype = bare_datatype(std::str::from_utf8(word).ok()?)?;
                for part in [b"\"", word, b"\"^^<", XSD.as_bytes(), datatype.as_bytes(), b">"] {
                    self.scratch.extend_from_slice(part);
                }
            }
            Token::Word(name) => self.push_prefixed(name)?,
            Token::Iri(iri) => {
                if let Some(term) = self.block.canonical(iri) {
                    return Some(term);
                }
                let relative = std::str::from_utf8(&iri[1..iri.len() - 1]).ok()?;
                let resolved = self.scope.base.resolve(relative).ok()?;
                // oxiri keeps the dot segments of a reference that begins with a host.
                let resolved = if relative.starts_with("//") {
                    without_dot_segments(&resolved)
                } else {
                    resolved.as_str().into()
                };
                self.scratch.extend_from_slice(format!("<{resolved}>").as_bytes());
            }
            Token::Literal(literal, length) => self.push_literal(literal.split_at(length))?,
            _ => return None,
        }
        self.block.canonical(&self.scratch)
    }

    #[inline]
    fn push_prefixed(&mut self, name: &[u8]) -> Option<()> {
        let colon = name.iter().position(|&byte| byte == b':')?;
        let local = &name[colon + 1..];
        let is_plain =
            |&byte: &u8| byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'-' | b'.');
        if !local.iter().all(is_plain) || matches!(local, [b'-' | b'.', ..]) {
            return None;
        }
        let namespace = self.scope.namespaces.get(&name[..colon])?;
        for part in [b"<", namespace.as_bytes(), local, b">"] {
            self.scratch.extend_from_slice(part);
        }
        Some(())
    }

    fn push_literal(&mut self, (string, suffix): (&[u8], &[u8])) -> Option<()> {
        if string[0] != b'"' || string.starts_with(b"\"\"\"") {
            return None;
        }
        self.scratch.extend_from_slice(string);
        match suffix {
            [] | [b'^', b'^', b'<', ..] => self.scratch.extend_from_slice(suffix),
            [b'@', ..] => self.scratch.extend(suffix.iter().map(u8::to_ascii_lowercase)),
            _ => {
                self.scratch.extend_from_slice(b"^^");
                self.push_prefixed(&suffix[2..])?;
            }
        }
        let datatype = self.scratch[string.len()..].strip_prefix(b"^^<");
        if datatype.and_then(|iri| iri.strip_prefix(XSD.as_bytes())) == Some(b"string>") {
            self.scratch.truncate(string.len());
        }
        Some(())
    }

    /// The term that oxttl reads `token` as. A token that is not one term is a fault.
    pub(super) fn read_alone(&self, token: &[u8], is_lenient: bool) -> Result<Term, String> {
        let text = [b"<x:> <x:> ", token, b" ."].concat();
        let (mut statements, error, _) = self.with_oxttl(&text, is_lenient);
        match (statements.pop(), error) {
            (_, Some(error)) => Err(error.message().into()),
            (Some(([.., object], _)), _) if statements.is_empty() => Ok(object),
            _ => Err("this is not one term".into()),
        }
    }

    #[cold]
    fn other_term(&mut self, token: &[u8]) -> Result<u32, Stop> {
        let options = self.document.options;
        let (term, fault) = match self.read_alone(token, false) {
            Ok(term) => (Some(term), None),
            Err(fault) if options.lenient => {
                let mended =
                    dirt::with_hyphens(token).and_then(|text| self.read_alone(&text, false).ok());
                self.block.counts.kept_tags += u64::from(mended.is_some());
                (mended.or_else(|| self.read_alone(token, true).ok()), Some(fault))
            }
            Err(fault) => (None, Some(fault)),
        };
        self.is_dirty |= fault.is_some();
        let cleaned =
            term.map(|term| dirt::clean(&term, options.lenient, &|_| true, &mut self.block.counts));
        self.block.has_bad_tag |= self.block.counts.kept_tags > 0;
        let message = match cleaned {
            Some(Ok(text)) => return Ok(self.block.intern(&text)),
            Some(Err(flaw)) => fault.unwrap_or(flaw.message),
            None => fault.unwrap_or_default(),
        };
        if !token.contains(&b':') && !matches!(token[0], b'<' | b'"' | b'\'' | b'0'..=b'9') {
            // Such a word may be anything, and so nothing after it is sure.
            return Err(Stop::Unusual);
        }
        self.is_dirty = true;
        let start = self.lexer.start;
        self.note_bad_term(|name, text| match std::str::from_utf8(token) {
            Ok(_) => InputError::at(name, text, start, message),
            Err(error) => {
                InputError::not_utf8(name, Position::at(text, start + error.valid_up_to()))
            }
        });
        Ok(BAD)
    }

    /// `error` gets the name of the file and the text.
    pub(super) fn note_bad_term(&mut self, error: impl FnOnce(&str, &[u8]) -> InputError) {
        let Document { name, options, .. } = self.document;
        self.block.note(options.tolerates_dirt(), || error(name, self.lexer.text));
    }
}
