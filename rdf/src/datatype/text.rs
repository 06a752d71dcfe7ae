//! Strings, binary data, and the markup datatypes.

use std::collections::BTreeMap;
use std::fmt::Write;

use base64::Engine;
use json_event_parser::{JsonEvent, SliceJsonParser};
use quick_xml::events::Event;
use quick_xml::name::ResolveResult;
use rdfhom_input::xml::{self, Escaped};

use super::{Region, Value};

/// The narrowest string type that holds `text`. XSD 1.1 bars only three characters.
pub(super) fn string_region(text: &str) -> Option<Region> {
    let is_subtag = |(index, tag): (usize, &str)| {
        let allowed = |byte: u8| byte.is_ascii_alphabetic() || (index > 0 && byte.is_ascii_digit());
        (1..=8).contains(&tag.len()) && tag.bytes().all(allowed)
    };
    Some(if !text.is_empty() && text.chars().all(|c| c == ':' || xml::is_name_char(c)) {
        if !text.starts_with(|c| c == ':' || xml::is_name_start(c)) {
            Region::NAME_TOKEN
        } else if text.contains(':') {
            Region::NAME
        } else if text.split('-').enumerate().all(is_subtag) {
            Region::LANGUAGE
        } else {
            Region::NC_NAME
        }
    } else if text.contains(['\0', '\u{FFFE}', '\u{FFFF}']) {
        return None;
    } else if text.contains(['\t', '\n', '\r']) {
        Region::STRING
    } else if text.starts_with(' ') || text.ends_with(' ') || text.contains("  ") {
        Region::NORMALIZED_STRING
    } else {
        Region::TOKEN
    })
}

pub(super) fn string(text: &str) -> Option<Value> {
    Some(Value::new(string_region(text)?, text))
}

/// A string and, after its last `@`, a language tag or nothing. A tagged value is kept in N-Triples.
pub(super) fn plain_literal(text: &str) -> Option<Value> {
    let (text, tag) = text.rsplit_once('@')?;
    if tag.is_empty() {
        return string(text);
    }
    let literal = oxrdf::Literal::new_language_tagged_literal(text, tag).ok()?;
    Some(Value::new(Region::LANG_STRING, literal.to_string()))
}

pub(super) fn any_uri(text: &str) -> Option<Value> {
    string_region(text).map(|_| Value::new(Region::ANY_URI, text))
}

pub(super) fn hex_binary(text: &str) -> Option<Value> {
    (text.len().is_multiple_of(2) && text.bytes().all(|byte| byte.is_ascii_hexdigit()))
        .then(|| Value::new(Region::HEX_BINARY, text.to_ascii_uppercase()))
}

pub(super) fn base64_binary(text: &str) -> Option<Value> {
    let compact = text.replace(' ', "");
    let spaced_well = !(text.starts_with(' ') || text.ends_with(' ') || text.contains("  "));
    (spaced_well && base64::engine::general_purpose::STANDARD.decode(&compact).is_ok())
        .then(|| Value::new(Region::BASE64_BINARY, compact))
}

/// Every string is HTML. Two spellings of one fragment are not known to be the same value.
pub(super) fn html(text: &str) -> Option<Value> {
    Some(Value::new(Region::HTML, text))
}

/// Balanced XML content. Quotes, references, empty-element tags and attribute order are spelling.
pub(super) fn xml_literal(text: &str) -> Option<Value> {
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    let mut reader = quick_xml::NsReader::from_str(&text);
    reader.config_mut().expand_empty_elements = true;
    reader.config_mut().check_comments = true;
    let (mut canonical, mut depth) = (String::new(), 0usize);
    let is_name = |name: &str| {
        name.split(':')
            .all(|part| part.starts_with(xml::is_name_start) && part.chars().all(xml::is_name_char))
    };
    let is_unknown = |namespace: ResolveResult| matches!(namespace, ResolveResult::Unknown(_));
    loop {
        match reader.read_event().ok()? {
            Event::Start(element) => {
                let mut attributes = BTreeMap::new();
                for attribute in element.attributes() {
                    let attribute = attribute
                        .ok()
                        .filter(|a| is_name(a.key.as_ref()) && !a.value.contains('<'))?;
                    if is_unknown(reader.resolver().resolve_attribute(attribute.key).0) {
                        return None;
                    }
                    let value =
                        attribute.normalized_value(quick_xml::XmlVersion::Implicit1_0).ok()?;
                    attributes.insert(attribute.key.as_ref().to_owned(), value.into_owned());
                }
                if !is_name(element.name().as_ref())
                    || is_unknown(reader.resolver().resolve_element(element.name()).0)
                {
                    return None;
                }
                depth += 1;
                write!(canonical, "<{} {attributes:?}>", element.name().as_ref())
            }
            Event::End(_) => {
                depth = depth.checked_sub(1)?;
                write!(canonical, "</>")
            }
            Event::Text(content) if content.contains("]]>") => return None,
            Event::Text(content) => write!(canonical, "{}", Escaped(&content)),
            Event::CData(content) => write!(canonical, "{}", Escaped(&content)),
            Event::GeneralRef(name) => {
                write!(
                    canonical,
                    "{}",
                    Escaped(&quick_xml::escape::unescape(&format!("&{};", &*name)).ok()?)
                )
            }
            Event::Comment(content) => write!(canonical, "<!--{}-->", &*content),
            Event::PI(content) => write!(canonical, "<?{}?>", &*content),
            Event::Eof if depth == 0 && text.chars().all(xml::is_char) => {
                return Some(Value::new(Region::XML, canonical));
            }
            _ => return None,
        }
        .ok()?;
    }
}

/// JSON, in which objects are unordered and numbers are doubles.
pub(super) fn json(text: &str) -> Option<Value> {
    let mut parser = SliceJsonParser::new(text.as_bytes());
    // The members of each open array or object. Those of an array have no keys.
    let mut open: Vec<Vec<(Option<String>, String)>> = vec![Vec::new()];
    let mut keys: Vec<Option<String>> = vec![None];
    loop {
        let value = match parser.parse_next().ok()? {
            JsonEvent::StartArray | JsonEvent::StartObject => {
                open.push(Vec::new());
                keys.push(None);
                continue;
            }
            JsonEvent::ObjectKey(key) => {
                *keys.last_mut()? = Some(format!("{key:?}"));
                continue;
            }
            end @ (JsonEvent::EndArray | JsonEvent::EndObject) => {
                keys.pop();
                let mut members = open.pop()?;
                members.sort_by(|a, b| a.0.cmp(&b.0));
                let members =
                    members.into_iter().map(|(key, value)| key.unwrap_or_default() + &value + ",");
                let opening = if end == JsonEvent::EndArray { '[' } else { '{' };
                format!("{opening}{})", members.collect::<String>())
            }
            JsonEvent::Number(number) => format!("{:?}", number.parse::<f64>().ok()?),
            JsonEvent::Eof => return Some(Value::new(Region::JSON, open.pop()?.pop()?.1)),
            other => format!("{other:?}"),
        };
        open.last_mut()?.push((keys.last_mut()?.take(), value));
    }
}
