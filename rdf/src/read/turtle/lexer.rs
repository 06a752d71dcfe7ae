//! Slices tokens out of Turtle by their delimiters alone. Whether one is valid is decided later.

use memchr::{memchr2, memchr3};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Token<'a> {
    /// An IRI with its angle brackets.
    Iri(&'a [u8]),
    /// A prefixed name, a blank node, a number or a keyword.
    Word(&'a [u8]),
    /// A string with its quotes and its tag or datatype, which begins at the given offset.
    Literal(&'a [u8], usize),
    Sign(u8),
    /// The start of a string or an IRI that its line does not close.
    Unclosed,
    /// The text ends here, or within the next token.
    End,
}

static ENDS_WORD: [bool; 256] = {
    let mut ends = [false; 256];
    let delimiters = b" \t\r\n,;()[]{}<>\"'#|~^\\";
    let mut at = 0;
    while at < delimiters.len() {
        ends[delimiters[at] as usize] = true;
        at += 1;
    }
    ends
};

#[derive(Clone, Debug)]
pub(super) struct Lexer<'a> {
    pub text: &'a [u8],
    pub at: usize,
    /// Where the last token begins.
    pub start: usize,
    /// Whether nothing follows `text`.
    pub is_whole: bool,
}

impl<'a> Lexer<'a> {
    /// Moves past white space and whole comments.
    #[inline]
    pub(super) fn skip_space(&mut self) {
        loop {
            match self.text.get(self.at) {
                Some(b' ' | b'\t' | b'\n') => self.at += 1,
                // A carriage return at the very end may be half of a line break.
                Some(b'\r') if self.is_whole || self.at + 1 < self.text.len() => self.at += 1,
                Some(b'#') => match memchr2(b'\n', b'\r', &self.text[self.at..]) {
                    Some(length) => self.at += length,
                    None if self.is_whole => self.at = self.text.len(),
                    None => return,
                },
                _ => return,
            }
        }
    }

    /// Takes the next token if it is this sign.
    #[inline]
    pub(super) fn eat(&mut self, sign: u8) -> bool {
        self.skip_space();
        let is_next = self.text.get(self.at) == Some(&sign);
        self.at += usize::from(is_next);
        is_next
    }

    /// Whether a quote or a bracket follows the last token at once, as in `:O'Neil`.
    #[inline]
    pub(super) fn is_glued(&self) -> bool {
        matches!(self.text.get(self.at), Some(b'\'' | b'"' | b'('))
    }

    #[inline]
    pub(super) fn next(&mut self) -> Token<'a> {
        self.skip_space();
        self.start = self.at;
        let rest = &self.text[self.at..];
        let (token, length) = match rest {
            [] | [b'#' | b'\r', ..] => return Token::End,
            [b'<', b'<', ..] => (Token::Sign(b'<'), 2),
            [b'<', ..] => match iri_length(rest) {
                Ok(length) => (Token::Iri(&rest[..length]), length),
                Err(length) => (Token::Unclosed, length),
            },
            [b'"' | b'\'', ..] => match string_length(rest) {
                Ok(string) => {
                    let length = string + suffix_length(&rest[string..]);
                    (Token::Literal(&rest[..length], string), length)
                }
                Err(length) => (Token::Unclosed, length),
            },
            [b'.', b'0'..=b'9', ..] => word(rest),
            [sign, ..] if *sign == b'.' || ENDS_WORD[*sign as usize] => (Token::Sign(*sign), 1),
            _ => word(rest),
        };
        // More text could lengthen the token, even after some dots.
        if !self.is_whole && rest[length..].iter().all(|&byte| byte == b'.' || byte == b'^') {
            return Token::End;
        }
        self.at += length;
        token
    }
}

#[inline]
fn word(text: &[u8]) -> (Token<'_>, usize) {
    let length = word_length(text);
    (Token::Word(&text[..length]), length)
}

#[inline]
fn word_length(text: &[u8]) -> usize {
    // The dots at the end of a word are not part of it, unless they are escaped.
    let (mut end, mut escaped) = (0, 0);
    loop {
        end += text[end..].iter().take_while(|&&byte| !ENDS_WORD[byte as usize]).count();
        if text.get(end) != Some(&b'\\') {
            break;
        }
        end = text.len().min(end + 2);
        escaped = end;
    }
    while end > escaped && text[end - 1] == b'.' {
        end -= 1;
    }
    end
}

/// The length of an IRI, or else that of the rest of its line.
#[inline]
fn iri_length(text: &[u8]) -> Result<usize, usize> {
    match memchr3(b'>', b'\n', b'\r', text) {
        Some(end) if text[end] == b'>' => Ok(end + 1),
        end => Err(end.unwrap_or(text.len())),
    }
}

/// The same for a string. A long one may have many lines.
#[inline]
fn string_length(text: &[u8]) -> Result<usize, usize> {
    let quote = text[0];
    let is_long = text.starts_with(&[quote; 3]);
    let mut at = if is_long { 3 } else { 1 };
    loop {
        let rest = text.get(at..).ok_or(text.len())?;
        at += memchr3(quote, b'\\', b'\n', rest).ok_or(text.len())?;
        match text[at] {
            b'\\' if text.get(at + 1) != Some(&b'\n') => at += 2,
            b'\n' if !is_long => return Err(at),
            end if end == quote && !is_long => return Ok(at + 1),
            _ if text[at..].starts_with(&[quote; 3]) => return Ok(at + 3),
            _ => at += 1,
        }
    }
}

#[inline]
fn suffix_length(text: &[u8]) -> usize {
    match text {
        [b'@', ..] => word_length(text),
        [b'^', b'^', b'<', ..] => 2 + iri_length(&text[2..]).unwrap_or_else(|length| length),
        [b'^', b'^', datatype @ ..] => 2 + word_length(datatype),
        _ => 0,
    }
}
