//! What XML needs before a parser sees it: line ends, the declaration and internal entities.
//!
//! Entities are expanded here, under limits, and nothing external is ever loaded.

use std::collections::HashMap;

use crate::InputError;

/// Entities may add this many bytes to a document, or as many times its size as `MOST_GROWTH`.
const EXPANSION_ALLOWANCE: usize = 64 << 20;
const MOST_GROWTH: usize = 10;
const MOST_ENTITY_DEPTH: usize = 32;

/// The label in the XML declaration at the start of `head`.
pub(crate) fn declared_encoding(head: &[u8]) -> Option<&str> {
    let declaration = head.trim_ascii_start().strip_prefix(b"<?xml")?;
    let declaration = &declaration[..memchr::memchr(b'>', declaration)?];
    let (_, value) = std::str::from_utf8(declaration).ok()?.split_once("encoding")?;
    value.split(['"', '\'']).nth(1)
}

/// The name of the root element, if `head` is the start of an XML or HTML document.
pub fn root_element(head: &[u8]) -> Option<String> {
    let text = String::from_utf8_lossy(head);
    let mut prolog = Scanner { text: &text, at: 0 };
    prolog.skip_misc();
    if prolog.eat("<!DOCTYPE") || prolog.eat("<!doctype") {
        return Some(prolog.name().to_owned());
    }
    // In Turtle, `<ex:a>` is an IRI. It never holds a space, though, and is never closed.
    let has_prolog = !text[..prolog.at].trim().is_empty();
    let first_line = prolog.rest().lines().next().unwrap_or_default().trim_end();
    if !has_prolog && first_line.ends_with(" .") && first_line.contains("> <") {
        return None;
    }
    let name = prolog.eat("<").then(|| prolog.name())?;
    let has_attribute = prolog.rest().starts_with(char::is_whitespace)
        && prolog.rest().split('>').next().is_some_and(|tag| tag.contains(['"', '\'']));
    let is_known = ["html", "cogxml", "rdf:RDF"].iter().any(|root| name.eq_ignore_ascii_case(root));
    let is_closed = text.contains(&format!("</{name}>"));
    (!name.is_empty() && (has_prolog || has_attribute || is_known || is_closed))
        .then(|| name.into())
}

/// The same document with `\n` line ends, its entities expanded, and its prolog blanked out.
///
/// Lines keep their numbers.
pub fn prepare(input: &str, mut text: String) -> Result<String, InputError> {
    if text.contains('\r') {
        text = text.replace("\r\n", "\n").replace('\r', "\n");
    }
    let fail = |(at, message): Fault| InputError::at(input, &text, at, message);
    let mut prolog = Scanner { text: &text, at: 0 };
    prolog.skip_misc();
    let entities =
        if prolog.eat("<!DOCTYPE") { prolog.doctype().map_err(fail)? } else { HashMap::new() };
    let blank = |c: char| if c == '\n' { c } else { ' ' };
    let (start, blanked) = (prolog.at, text[..prolog.at].chars().map(blank).collect::<String>());
    if entities.is_empty() {
        text.replace_range(..start, &blanked);
        return Ok(text);
    }
    let allowance = EXPANSION_ALLOWANCE.max(text.len() * MOST_GROWTH) + text.len();
    let mut expander =
        Expander { entities, output: blanked, allowance, in_tag: false, quote: None };
    expander.expand(&text[start..], 0).map_err(|(at, message)| fail((start + at, message)))?;
    Ok(expander.output)
}

/// An offset and a cause.
type Fault = (usize, String);

/// Each entity's replacement text, or `None` for an external one.
type Entities<'a> = HashMap<&'a str, Option<&'a str>>;

struct Scanner<'a> {
    text: &'a str,
    at: usize,
}

impl<'a> Scanner<'a> {
    fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    fn skip_space(&mut self) {
        self.at = self.text.len() - self.rest().trim_ascii_start().len();
    }

    fn eat(&mut self, token: &str) -> bool {
        self.skip_space();
        let found = self.rest().starts_with(token);
        self.at += if found { token.len() } else { 0 };
        found
    }

    /// The text up to `end`, which is skipped too.
    fn until(&mut self, end: &str) -> &'a str {
        let (before, after) = self.rest().split_once(end).unwrap_or((self.rest(), ""));
        self.at = self.text.len() - after.len();
        before
    }

    fn name(&mut self) -> &'a str {
        self.skip_space();
        let rest = self.rest();
        let end = rest.find(|c: char| !c.is_alphanumeric() && !":_-.".contains(c));
        let name = &rest[..end.unwrap_or(rest.len())];
        self.at += name.len();
        name
    }

    fn quoted(&mut self) -> Option<&'a str> {
        ["\"", "'"].into_iter().find(|quote| self.eat(quote)).map(|quote| self.until(quote))
    }

    /// Skips space, comments and processing instructions.
    fn skip_misc(&mut self) {
        loop {
            if self.eat("<!--") {
                self.until("-->");
            } else if self.eat("<?") {
                self.until("?>");
            } else {
                return;
            }
        }
    }

    /// Reads a document type declaration from after its keyword.
    fn doctype(&mut self) -> Result<Entities<'a>, Fault> {
        let (start, mut entities) = (self.at, Entities::new());
        let mut open = 1usize;
        while open > 0 {
            self.skip_misc();
            if self.eat("<!ENTITY") {
                open += 1;
                if !self.eat("%") {
                    entities.entry(self.name()).or_insert(self.quoted());
                }
            } else if self.quoted().is_none() {
                let next = self.rest().chars().next();
                let next = next.ok_or_else(|| {
                    (start, "the file is cut off: its DOCTYPE never ends".to_owned())
                })?;
                open = open + usize::from(next == '<') - usize::from(next == '>');
                self.at += next.len_utf8();
            }
        }
        for predefined in ["amp", "lt", "gt", "quot", "apos"] {
            entities.remove(predefined);
        }
        Ok(entities)
    }
}

struct Expander<'a> {
    entities: Entities<'a>,
    output: String,
    /// How many more bytes may be read, those of the document itself included.
    allowance: usize,
    in_tag: bool,
    /// The quote of the attribute value that is open, and the entity depth at which it opened.
    quote: Option<(char, usize)>,
}

impl Expander<'_> {
    fn expand(&mut self, text: &str, depth: usize) -> Result<(), Fault> {
        if depth > MOST_ENTITY_DEPTH {
            return Err((0, format!("entities nest more than {MOST_ENTITY_DEPTH} deep")));
        }
        self.allowance = self.allowance.checked_sub(text.len() + 16).ok_or_else(|| {
            let mebibytes = EXPANSION_ALLOWANCE >> 20;
            (0, format!("entities expand past {mebibytes} MiB and {MOST_GROWTH} times the file"))
        })?;
        let mut at = 0;
        while let Some(next) = text[at..].chars().next() {
            let rest = &text[at..];
            if let Some(length) = verbatim(rest) {
                self.output.push_str(&rest[..length]);
                at += length;
            } else if let Some((name, value)) = self.reference(rest) {
                let external =
                    || (at, format!("the entity &{name}; is external, and is never loaded"));
                self.expand(value.ok_or_else(external)?, depth + 1)
                    .map_err(|(_, why)| (at, why))?;
                at += name.len() + 2;
            } else {
                self.copy(next, depth);
                at += next.len_utf8();
            }
        }
        Ok(())
    }

    fn copy(&mut self, next: char, depth: usize) {
        match (next, self.quote) {
            ('"', Some((_, opened))) if depth > opened => return self.output.push_str("&quot;"),
            ('\'', Some((_, opened))) if depth > opened => return self.output.push_str("&apos;"),
            ('\n', None) if depth > 0 && !self.in_tag => return self.output.push_str("&#10;"),
            ('\n', _) if depth > 0 => return self.output.push(' '),
            (_, Some((quote, _))) if next == quote => self.quote = None,
            ('"' | '\'', None) if self.in_tag => self.quote = Some((next, depth)),
            ('<' | '>', None) => self.in_tag = next == '<',
            _ => {}
        }
        self.output.push(next);
    }
}

impl<'a> Expander<'a> {
    /// The declared entity to which the start of `text` refers.
    fn reference(&self, text: &str) -> Option<(&'a str, Option<&'a str>)> {
        let name = Scanner { text: text.strip_prefix('&')?, at: 0 }.name();
        text[1..].strip_prefix(name)?.strip_prefix(';')?;
        self.entities.get_key_value(name).map(|(&name, &value)| (name, value))
    }
}

/// The length of the comment, CDATA section or processing instruction at the start of `text`.
fn verbatim(text: &str) -> Option<usize> {
    let kinds = [("<!--", "-->"), ("<![CDATA[", "]]>"), ("<?", "?>")];
    let (_, end) = kinds.into_iter().find(|(start, _)| text.starts_with(start))?;
    Some(text.find(end).map_or(text.len(), |at| at + end.len()))
}

/// Whether XML 1.0 can carry `c` at all.
pub fn is_char(c: char) -> bool {
    !matches!(c, '\0'..='\x08' | '\x0B' | '\x0C' | '\x0E'..='\x1F' | '\u{FFFE}' | '\u{FFFF}')
}

/// Whether an XML name without colons can begin with `c`.
pub fn is_name_start(c: char) -> bool {
    matches!(c, 'A'..='Z' | '_' | 'a'..='z' | '\u{C0}'..='\u{D6}' | '\u{D8}'..='\u{F6}'
        | '\u{F8}'..='\u{2FF}' | '\u{370}'..='\u{37D}' | '\u{37F}'..='\u{1FFF}' | '\u{200C}' | '\u{200D}'
        | '\u{2070}'..='\u{218F}' | '\u{2C00}'..='\u{2FEF}' | '\u{3001}'..='\u{D7FF}'
        | '\u{F900}'..='\u{FDCF}' | '\u{FDF0}'..='\u{FFFD}' | '\u{10000}'..='\u{EFFFF}')
}

/// Whether an XML name without colons can go on with `c`.
pub fn is_name_char(c: char) -> bool {
    is_name_start(c)
        || matches!(c, '-' | '.' | '0'..='9' | '\u{B7}' | '\u{300}'..='\u{36F}' | '\u{203F}' | '\u{2040}')
}

/// Text as it must be written in element content or in a double-quoted attribute.
#[derive(Clone, Copy, Debug)]
pub struct Escaped<'a>(pub &'a str);

impl std::fmt::Display for Escaped<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let mut start = 0;
        for (at, byte) in self.0.bytes().enumerate() {
            let escape = match byte {
                b'&' => "&amp;",
                b'<' => "&lt;",
                b'>' => "&gt;",
                b'"' => "&quot;",
                b'\t' => "&#9;",
                b'\n' => "&#10;",
                b'\r' => "&#13;",
                _ => continue,
            };
            f.write_str(&self.0[start..at])?;
            f.write_str(escape)?;
            start = at + 1;
        }
        f.write_str(&self.0[start..])
    }
}
