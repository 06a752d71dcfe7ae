//! Expanding internal entities, under limits.

use super::Fault;
use super::prolog::{Entities, Scanner};

/// Entities may add this many bytes to a document, and as many times its size as `MOST_GROWTH`.
const EXPANSION_ALLOWANCE: usize = 64 << 20;
const MOST_GROWTH: usize = 10;
const MOST_ENTITY_DEPTH: usize = 32;

#[derive(Debug)]
pub(super) struct Expander {
    output: String,
    /// How many more bytes may be read, those of the document itself included.
    allowance: usize,
    in_tag: bool,
    /// The quote of the attribute value that is open, and the entity depth at which it opened.
    quote: Option<(char, usize)>,
}

impl Expander {
    pub(super) fn new() -> Self {
        Self { output: String::new(), allowance: EXPANSION_ALLOWANCE, in_tag: false, quote: None }
    }

    /// The next piece of the document, with its references replaced.
    pub(super) fn piece(&mut self, entities: &Entities, text: &str) -> Result<String, Fault> {
        self.allowance += text.len() * MOST_GROWTH;
        self.expand(entities, text, 0)?;
        Ok(std::mem::take(&mut self.output))
    }

    fn expand(&mut self, entities: &Entities, text: &str, depth: usize) -> Result<(), Fault> {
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
            } else if let Some((name, value)) = reference(entities, rest) {
                let external =
                    || (at, format!("the entity &{name}; is external, and is never loaded"));
                self.expand(entities, value.ok_or_else(external)?, depth + 1)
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

/// The declared entity to which the start of `text` refers.
fn reference<'a>(entities: &'a Entities, text: &str) -> Option<(&'a str, Option<&'a str>)> {
    let name = Scanner { text: text.strip_prefix('&')?, at: 0 }.name();
    text[1..].strip_prefix(name)?.strip_prefix(';')?;
    entities.get_key_value(name).map(|(name, value)| (&**name, value.as_deref()))
}

/// How comments, CDATA sections and processing instructions begin and end.
pub(super) const VERBATIM: [(&str, &str); 3] =
    [("<!--", "-->"), ("<![CDATA[", "]]>"), ("<?", "?>")];

/// The length of such a part at the start of `text`.
fn verbatim(text: &str) -> Option<usize> {
    let (_, end) = VERBATIM.into_iter().find(|(start, _)| text.starts_with(start))?;
    Some(text.find(end).map_or(text.len(), |at| at + end.len()))
}
