//! The tokens of DLGP, which are mostly those of Turtle.

use rdfhom_input::xml::{is_name_char, is_name_start};
use rdfhom_input::{InputError, Position};

pub(crate) struct Scanner<'a> {
    pub input: &'a str,
    text: &'a str,
    pub at: usize,
    /// The line of an earlier offset, from which counting goes on.
    counted: (usize, u64),
}

impl<'a> Scanner<'a> {
    pub(crate) fn new(input: &'a str, text: &'a str) -> Self {
        Self { input, text, at: 0, counted: (0, 1) }
    }

    pub(crate) fn error(&self, at: usize, message: impl std::fmt::Display) -> InputError {
        InputError::at(self.input, self.text, at, message)
    }

    /// The text that has been taken since `start`.
    pub(crate) fn text_from(&self, start: usize) -> &'a str {
        &self.text[start..self.at]
    }

    pub(crate) fn expected(&mut self, what: &str) -> InputError {
        match self.rest().split_whitespace().next() {
            Some(found) => self.error(
                self.at,
                format_args!(
                    "expected {what}, but found {:?}",
                    &found[..found.floor_char_boundary(20)]
                ),
            ),
            None => self
                .error(
                    self.text.trim_end().len(),
                    format_args!("expected {what}, but the text ends"),
                )
                .cut_off(),
        }
    }

    pub(crate) fn line(&mut self) -> u64 {
        let (start, line) = self.counted;
        self.counted =
            (self.at, line + Position::at(&self.text[start..], self.at - start).line - 1);
        self.counted.1
    }

    /// The text from the next token on.
    #[inline]
    pub(crate) fn rest(&mut self) -> &'a str {
        match self.text.as_bytes().get(self.at) {
            Some(&byte) if byte.is_ascii_graphic() && byte != b'%' => &self.text[self.at..],
            _ => self.skip_space(),
        }
    }

    fn skip_space(&mut self) -> &'a str {
        loop {
            let rest = self.text[self.at..].trim_start();
            self.at = self.text.len() - rest.len();
            if !rest.starts_with('%') {
                return rest;
            }
            self.at += rest.find(['\n', '\r']).unwrap_or(rest.len());
        }
    }

    #[inline]
    pub(crate) fn eat(&mut self, token: &str) -> bool {
        self.rest();
        self.eat_adjacent(token)
    }

    /// Takes `token` only if no space comes before it.
    #[inline]
    pub(crate) fn eat_adjacent(&mut self, token: &str) -> bool {
        let found = self.text[self.at..].starts_with(token);
        self.at += if found { token.len() } else { 0 };
        found
    }

    pub(crate) fn expect(&mut self, token: &str) -> Result<(), InputError> {
        if self.eat(token) { Ok(()) } else { Err(self.expected(&format!("{token:?}"))) }
    }

    pub(crate) fn take_while(&mut self, accepts: impl Fn(char) -> bool) -> &'a str {
        let rest = &self.text[self.at..];
        let taken = &rest[..rest.find(|c| !accepts(c)).unwrap_or(rest.len())];
        self.at += taken.len();
        taken
    }

    pub(crate) fn word(&mut self) -> &'a str {
        let start = self.at;
        self.at += ascii_word(&self.text[start..]);
        self.take_while(|c| c.is_alphanumeric() || c == '_');
        &self.text[start..self.at]
    }

    /// The prefix of a prefixed name, with its colon taken, if one comes next.
    pub(crate) fn prefix(&mut self, is_declared: impl Fn(&str) -> bool) -> Option<&'a str> {
        let rest = self.rest();
        if rest[ascii_word(rest)..].starts_with(['(', ')', ',']) {
            return None;
        }
        let (prefix, after) = rest.split_at(
            rest.find(|c: char| !c.is_ascii_alphanumeric() && !is_name_char(c))
                .unwrap_or(rest.len()),
        );
        // In `a = b.ex:p(c).` the dot ends a statement.
        let is_prefix = prefix.is_empty()
            || (prefix.starts_with(is_name_start)
                && (!prefix.contains('.') || is_declared(prefix)));
        (is_prefix && after.starts_with(':') && !after.starts_with(":-")).then(|| {
            self.at += prefix.len() + 1;
            prefix
        })
    }

    pub(crate) fn local_name(&mut self) -> String {
        let (mut name, mut chars, mut end) =
            (String::new(), self.text[self.at..].chars(), (0, self.at));
        while let Some(c) = chars.next() {
            let rest = chars.as_str();
            match c {
                '\\' => name.extend(chars.next()),
                '%' if rest
                    .get(..2)
                    .is_some_and(|digits| digits.bytes().all(|byte| byte.is_ascii_hexdigit())) =>
                {
                    name.push(c)
                }
                ':' if !rest.starts_with('-') => name.push(c),
                _ if is_name_char(c) => name.push(c),
                _ => break,
            }
            if c != '.' {
                end = (name.len(), self.text.len() - chars.as_str().len());
            }
        }
        name.truncate(end.0);
        self.at = end.1;
        name
    }

    /// The text up to `end`, with its escapes undone. The opening token has been taken.
    pub(crate) fn delimited(&mut self, end: &str, what: &str) -> Result<String, InputError> {
        let (start, mut text) = (self.at - end.len(), String::new());
        loop {
            let rest = &self.text[self.at..];
            let special = memchr::memchr3(end.as_bytes()[0], b'\\', b'\n', rest.as_bytes());
            let plain = special.unwrap_or(rest.len());
            let plain = memchr::memchr(b'\r', &rest.as_bytes()[..plain]).unwrap_or(plain);
            text.push_str(&rest[..plain]);
            self.at += plain;
            if self.eat_adjacent(end) {
                return Ok(text);
            }
            let mut chars = self.text[self.at..].chars();
            let next = chars.next().filter(|&c| end.len() == 3 || !matches!(c, '\n' | '\r'));
            let endless = || {
                let error = self.error(start, format_args!("the {what} never ends"));
                if self.at == self.text.len() { error.cut_off() } else { error }
            };
            text.push(match next.ok_or_else(endless)? {
                '\\' => {
                    unescape(&mut chars).ok_or_else(|| self.error(self.at, "this is no escape"))?
                }
                other => other,
            });
            self.at = self.text.len() - chars.as_str().len();
        }
    }

    /// A number and the name of its XSD type, if one comes next.
    pub(crate) fn number(&mut self) -> Option<(&'a str, &'static str)> {
        let rest = self.rest();
        if !rest.starts_with(|c: char| c.is_ascii_digit() || matches!(c, '+' | '-' | '.')) {
            return None;
        }
        let digits =
            |from: usize| from + rest[from..].bytes().take_while(u8::is_ascii_digit).count();
        let signed = |from: usize| from + usize::from(rest[from..].starts_with(['+', '-']));
        let exponent = |from: usize| {
            rest[from..]
                .starts_with(['e', 'E'])
                .then(|| signed(from + 1))
                .map(|start| (start, digits(start)))
                .filter(|(a, b)| b > a)
        };
        let (mut end, mut kind) = (digits(signed(0)), "integer");
        if rest[end..].starts_with('.')
            && (digits(end + 1) > end + 1 || (end > signed(0) && exponent(end + 1).is_some()))
        {
            (end, kind) = (digits(end + 1), "decimal");
        }
        (end > signed(0)).then_some(())?;
        if let Some((_, after)) = exponent(end) {
            (end, kind) = (after, "double");
        }
        self.at += end;
        Some((&rest[..end], kind))
    }
}

/// How many ASCII letters, digits and underscores `text` begins with. Bytes are quicker than characters.
fn ascii_word(text: &str) -> usize {
    text.bytes().take_while(|&byte| byte.is_ascii_alphanumeric() || byte == b'_').count()
}

fn unescape(chars: &mut std::str::Chars) -> Option<char> {
    let letter = chars.next()?;
    if let Some(at) = "tbnrf\"'\\".find(letter) {
        return "\t\x08\n\r\x0C\"'\\".chars().nth(at);
    }
    let length = [('u', 4), ('U', 8)].into_iter().find(|&(other, _)| other == letter)?.1;
    char::from_u32(
        (0..length).try_fold(0, |code, _| Some(code * 16 + chars.next()?.to_digit(16)?))?,
    )
}
