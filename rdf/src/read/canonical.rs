//! Recognizes terms that are valid and already in canonical N-Triples.
//!
//! A "no" here is never final: the line then goes to oxttl.

use crate::vocab::{RDF, XSD};

pub(super) fn is_canonical(term: &str) -> bool {
    match term.as_bytes().first() {
        Some(b'<') => is_iri_reference(term),
        Some(b'_') => term.as_bytes().strip_prefix(b"_:").is_some_and(is_label),
        _ => is_literal(term),
    }
}

fn is_iri_reference(term: &str) -> bool {
    let iri = term.strip_prefix('<').and_then(|rest| rest.strip_suffix('>'));
    iri.is_some_and(|iri| is_plain_http(iri.as_bytes()) || oxiri::Iri::parse(iri).is_ok())
}

const IN_HOST: u8 = 1;
const IN_PATH: u8 = 2;

static CLASSES: [u8; 256] = {
    let mut classes = [0; 256];
    let mut byte = 0u8;
    while byte < 128 {
        classes[byte as usize] = match byte {
            b'a'..=b'z' | b'A'..=b'Z' | b'0'..=b'9' | b'-' | b'.' | b'_' | b'~' => {
                IN_HOST | IN_PATH
            }
            b'!' | b'$' | b'&'..=b',' | b'/' | b':' | b';' | b'=' | b'?' | b'@' => IN_PATH,
            _ => 0,
        };
        byte += 1;
    }
    classes
};

/// The shape of nearly all real IRIs, checked by table: a bare host, then ASCII with no escapes.
fn is_plain_http(iri: &[u8]) -> bool {
    let Some(rest) = iri.strip_prefix(b"http://").or_else(|| iri.strip_prefix(b"https://")) else {
        return false;
    };
    let all =
        |bytes: &[u8], class| bytes.iter().fold(class, |all, &b| all & CLASSES[b as usize]) != 0;
    let (host, path) = rest.split_at(memchr::memchr2(b'/', b'#', rest).unwrap_or(rest.len()));
    all(host, IN_HOST)
        && match memchr::memchr(b'#', path) {
            Some(hash) => all(&path[..hash], IN_PATH) && all(&path[hash + 1..], IN_PATH),
            None => all(path, IN_PATH),
        }
}

pub(super) fn is_label(label: &[u8]) -> bool {
    label.first().is_some_and(u8::is_ascii_alphanumeric)
        && label.iter().all(|&byte| byte.is_ascii_alphanumeric() || byte == b'_' || byte == b'-')
}

fn is_literal(term: &str) -> bool {
    let Some((content, suffix)) = term.strip_prefix('"').and_then(|rest| rest.rsplit_once('"'))
    else {
        return false;
    };
    is_content(content)
        && match suffix.as_bytes() {
            [] => true,
            [b'@', tag @ ..] => is_simple_language_tag(tag),
            _ => suffix
                .strip_prefix("^^")
                .is_some_and(|iri| is_iri_reference(iri) && !is_implied(iri)),
        }
}

fn is_content(content: &str) -> bool {
    // 0xEF begins U+FFFE and U+FFFF, which are written as escapes.
    let is_special = |byte: u8| byte < 0x20 || matches!(byte, b'"' | b'\\' | 0x7F | 0xEF);
    if !content.bytes().fold(false, |any, byte| any | is_special(byte)) {
        return true;
    }
    let mut chars = content.chars();
    while let Some(c) = chars.next() {
        match c {
            '\\' if matches!(chars.next(), Some('"' | '\\' | 'b' | 't' | 'n' | 'f' | 'r')) => {}
            '\0'..='\x1F' | '"' | '\\' | '\x7F' | '\u{FFFE}' | '\u{FFFF}' => return false,
            _ => {}
        }
    }
    true
}

/// A language, and perhaps a region, in lower case.
fn is_simple_language_tag(tag: &[u8]) -> bool {
    let is_code = |code: &[u8], longest| {
        (2..=longest).contains(&code.len()) && code.iter().all(u8::is_ascii_lowercase)
    };
    let mut parts = tag.split(|&byte| byte == b'-');
    parts.next().is_some_and(|language| is_code(language, 3))
        && parts.next().is_none_or(|region| is_code(region, 2))
        && parts.next().is_none()
}

/// Whether canonical N-Triples leaves this datatype unwritten.
fn is_implied(reference: &str) -> bool {
    let iri = &reference[1..];
    iri.strip_prefix(XSD) == Some("string>")
        || matches!(iri.strip_prefix(RDF), Some("langString>" | "dirLangString>"))
}
