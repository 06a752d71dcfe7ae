//! Tags as CoGUI writes them: one a line, with their attributes in order of name.

use std::io::{self, Write};

use rdfhom_engine::bg::Notes;
use rdfhom_input::xml::{self, Escaped};
use smallvec::SmallVec;

pub(crate) type Attribute<'a> = (&'a str, &'a str);
pub(crate) type Attributes<'a> = SmallVec<[Attribute<'a>; 8]>;

pub(crate) struct Tags<W: Write>(pub io::BufWriter<W>);

impl<W: Write> Tags<W> {
    /// A start tag with the given attributes, and with those of `notes` that are not given.
    pub(crate) fn start(
        &mut self,
        name: &str,
        given: &[Attribute],
        notes: &Notes,
        ending: &str,
    ) -> io::Result<()> {
        let mut attributes = Attributes::from_slice(given);
        attributes.extend(notes.values().iter().map(|(key, value)| (&**key, &**value)));
        attributes.sort_by_key(|&(key, _)| key);
        attributes.dedup_by_key(|&mut (key, _)| key);
        self.text(["<", name])?;
        for (key, value) in attributes {
            self.text([" ", key, "=\""])?;
            self.value(value)?;
            self.text(["\""])?;
        }
        self.text([ending, "\n"])
    }

    pub(crate) fn end(&mut self, name: &str) -> io::Result<()> {
        self.text(["</", name, ">\n"])
    }

    /// Writes markup as it is.
    #[inline]
    pub(crate) fn text<const N: usize>(&mut self, pieces: [&str; N]) -> io::Result<()> {
        for piece in pieces {
            self.0.write_all(piece.as_bytes())?;
        }
        Ok(())
    }

    /// Writes the value of an attribute. What XML cannot carry is spelled as in N-Triples.
    pub(crate) fn value(&mut self, value: &str) -> io::Result<()> {
        let is_plain =
            |byte| matches!(byte, b' '..=b'~') & !matches!(byte, b'"' | b'&' | b'<' | b'>');
        // With no early exit, the loop takes many bytes at a time.
        if value.bytes().fold(true, |all, byte| all & is_plain(byte)) {
            self.text([value])
        } else if value.chars().all(xml::is_char) {
            write!(self.0, "{}", Escaped(value))
        } else {
            let spell = |c| if xml::is_char(c) { c.into() } else { format!("\\u{:04X}", c as u32) };
            write!(self.0, "{}", Escaped(&value.chars().map(spell).collect::<String>()))
        }
    }
}
