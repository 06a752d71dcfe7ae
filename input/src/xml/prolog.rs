//! What stands before the root element.

use std::collections::HashMap;

use super::Fault;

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

/// Each entity's replacement text, or `None` for an external one.
pub(super) type Entities = HashMap<String, Option<String>>;

pub(super) struct Scanner<'a> {
    pub text: &'a str,
    pub at: usize,
}

impl<'a> Scanner<'a> {
    fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    fn skip_space(&mut self) {
        self.at = self.text.len() - self.rest().trim_ascii_start().len();
    }

    pub(super) fn eat(&mut self, token: &str) -> bool {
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

    pub(super) fn name(&mut self) -> &'a str {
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
    pub(super) fn skip_misc(&mut self) {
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
    pub(super) fn doctype(&mut self) -> Result<Entities, Fault> {
        let (start, mut entities) = (self.at, Entities::new());
        let mut open = 1usize;
        while open > 0 {
            self.skip_misc();
            if self.eat("<!ENTITY") {
                open += 1;
                if !self.eat("%") {
                    entities.entry(self.name().into()).or_insert(self.quoted().map(Into::into));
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
