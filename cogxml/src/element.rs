//! A start tag and its attributes.

use std::cell::Cell;

use quick_xml::XmlVersion;
use quick_xml::events::BytesStart;
use rdfhom_engine::bg::Notes;
use rdfhom_input::{Position, xml};
use smallvec::SmallVec;

const MOST_ATTRIBUTES: usize = 1024;

#[derive(Debug)]
pub(crate) struct Element {
    pub position: Position,
    /// The name, the keys and the values are all slices of this.
    text: String,
    name_end: u32,
    attributes: SmallVec<[Attribute; 6]>,
}

#[derive(Debug)]
struct Attribute {
    key: [u32; 2],
    value: [u32; 2],
    is_taken: Cell<bool>,
}

impl Element {
    pub(crate) fn new(start: &BytesStart, position: Position) -> Result<Self, String> {
        let mut element = Self {
            position,
            text: (**start).to_owned(),
            name_end: start.name().as_ref().len() as u32,
            attributes: SmallVec::new(),
        };
        if element.split_plain().is_none() {
            element.attributes.clear();
            element.split(start)?;
        }
        Ok(element)
    }

    /// Finds the attributes of a tag as most are written: ASCII names, one space before each, double
    /// quotes, and nothing to unescape.
    fn split_plain(&mut self) -> Option<()> {
        let bytes = self.text.as_bytes();
        let needs_care =
            bytes.iter().fold(false, |any, &byte| any | (byte < b' ') | (byte == b'&'));
        let word_end = |start: usize| {
            let length =
                bytes[start..].iter().take_while(|byte| byte.is_ascii_alphanumeric()).count();
            bytes.get(start)?.is_ascii_alphabetic().then_some(start + length)
        };
        let mut at = word_end(0).filter(|_| !needs_care)?;
        while at < bytes.len() {
            let key_end = word_end(at + 1).filter(|_| bytes[at] == b' ')?;
            let value = bytes[key_end..].strip_prefix(b"=\"")?;
            let value_end = key_end + 2 + memchr::memchr(b'"', value)?;
            if self.attributes.spilled() || self.get(&self.text[at + 1..key_end]).is_some() {
                return None;
            }
            self.attributes.push(Attribute {
                key: [at as u32 + 1, key_end as u32],
                value: [key_end as u32 + 2, value_end as u32],
                is_taken: Cell::new(false),
            });
            at = value_end + 1;
        }
        Some(())
    }

    /// Finds the attributes of any tag.
    fn split(&mut self, start: &BytesStart) -> Result<(), String> {
        check_name(self.name())?;
        for attribute in start.attributes() {
            let attribute = attribute.map_err(|error| error.to_string())?;
            let value = attribute
                .normalized_value(XmlVersion::Implicit1_0)
                .map_err(|error| error.to_string())?;
            check_name(attribute.key.as_ref())?;
            let [key, value] = [attribute.key.as_ref(), &value].map(|text| {
                self.text.push_str(text);
                [(self.text.len() - text.len()) as u32, self.text.len() as u32]
            });
            self.attributes.push(Attribute { key, value, is_taken: Cell::new(false) });
            if self.attributes.len() > MOST_ATTRIBUTES {
                return Err(format!("an element has more than {MOST_ATTRIBUTES} attributes"));
            }
        }
        Ok(())
    }

    #[inline]
    fn slice(&self, [start, end]: [u32; 2]) -> &str {
        &self.text[start as usize..end as usize]
    }

    pub(crate) fn name(&self) -> &str {
        self.slice([0, self.name_end])
    }

    fn remaining(&self) -> impl Iterator<Item = &Attribute> {
        self.attributes.iter().filter(|attribute| !attribute.is_taken.get())
    }

    #[inline]
    fn find(&self, key: &str) -> Option<&Attribute> {
        let bytes = self.text.as_bytes();
        self.remaining()
            .find(|other| bytes[other.key[0] as usize..other.key[1] as usize] == *key.as_bytes())
    }

    #[inline]
    pub(crate) fn get(&self, key: &str) -> Option<&str> {
        self.find(key).map(|attribute| self.slice(attribute.value))
    }

    /// Removes an attribute, so that it does not end up in the notes.
    #[inline]
    pub(crate) fn take(&self, key: &str) -> Option<&str> {
        let attribute = self.find(key)?;
        attribute.is_taken.set(true);
        Some(self.slice(attribute.value))
    }

    /// Removes `x` and `y`, if both are integers that would be written back as they stand.
    pub(crate) fn take_coordinates(&self) -> Option<[i32; 2]> {
        let number = |text: &str| {
            text.parse().ok().filter(|&number: &i32| itoa::Buffer::new().format(number) == text)
        };
        let coordinates = [number(self.get("x")?)?, number(self.get("y")?)?];
        self.take("x");
        self.take("y");
        Some(coordinates)
    }

    pub(crate) fn has_more_than(&self, known: usize) -> bool {
        self.remaining().count() > known
    }

    pub(crate) fn notes(&self) -> Notes {
        let mut notes = Notes::default();
        for attribute in self.remaining() {
            notes.set(self.slice(attribute.key), self.slice(attribute.value));
        }
        notes
    }
}

fn check_name(name: &str) -> Result<(), String> {
    if name.starts_with(xml::is_name_start)
        && name.chars().all(|c| c == ':' || xml::is_name_char(c))
    {
        Ok(())
    } else {
        Err(format!("{name:?} is not an XML name"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn plain_tags_split_as_quick_xml_splits_them() {
        let pieces = [
            " a=\"1\"",
            " b=\"é x\"",
            " c1=\"\"",
            " ",
            "=",
            "\"",
            "'",
            "&lt;",
            "\t",
            "d",
            ":",
            "<",
        ];
        let mut plain = 0;
        for seed in 0..20_000 {
            let mut rng = fastrand::Rng::with_seed(seed);
            let rest = (0..rng.usize(..6)).map(|_| pieces[rng.usize(..12).min(rng.usize(..12))]);
            let text = format!("tag{}", String::from_iter(rest));
            let name_end = text.find([' ', '\t']).unwrap_or(text.len());
            let start = BytesStart::from_content(&text, name_end);
            let [mut fast, mut slow] = [(); 2].map(|()| Element {
                position: Position { line: 1, column: 1 },
                text: text.clone(),
                name_end: name_end as u32,
                attributes: SmallVec::new(),
            });
            if fast.split_plain().is_some() {
                assert_eq!(slow.split(&start), Ok(()), "{text}");
                assert_eq!(fast.notes(), slow.notes(), "{text}");
                plain += 1;
            }
        }
        assert!(plain > 2000, "{plain}");
    }
}
