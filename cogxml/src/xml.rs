//! XML as a stream of elements that know their place in the file.

use std::io::{self, BufRead, BufReader, Read};

use quick_xml::events::Event;
use rdfhom_engine::bg::Notes;
use rdfhom_input::{Input, InputError, LONGEST_TOKEN, Position, xml};

use crate::element::Element;

const DEEPEST: usize = 64;

pub(crate) struct Stream {
    pub name: String,
    reader: quick_xml::Reader<Counter>,
    buffer: Vec<u8>,
    depth: usize,
    /// Whether the last element was empty, so that its end is still to be reported.
    closing: bool,
}

impl Stream {
    pub(crate) fn new(mut input: Input) -> Result<Self, InputError> {
        let name = input.name().to_owned();
        if memchr::memmem::find(input.head(), b"<!ENTITY").is_some() {
            input = Input::from_text(
                &name,
                xml::Pieces::new(input, None).collect::<Result<String, _>>()?,
            );
        }
        let counter = Counter {
            source: BufReader::with_capacity(1 << 16, input),
            position: Position { line: 1, column: 1 },
            token: 0,
        };
        Ok(Self {
            name,
            reader: quick_xml::Reader::from_reader(counter),
            buffer: Vec::new(),
            depth: 0,
            closing: false,
        })
    }

    pub(crate) fn error(&self, position: Position, message: impl std::fmt::Display) -> InputError {
        InputError::new(&self.name, Some(position), message)
    }

    /// An attribute that must be there.
    pub(crate) fn require<'a>(
        &self,
        element: &'a Element,
        key: &str,
    ) -> Result<&'a str, InputError> {
        element.take(key).ok_or_else(|| {
            self.error(element.position, format_args!("<{}> has no {key}", element.name()))
        })
    }

    pub(crate) fn unexpected(&self, element: &Element, parent: &str) -> InputError {
        let cause = match element.name() {
            "nesting" | "graph" if parent == "concept" => "nested graphs are not supported",
            _ => "it is not supported there, and leaving it out could change the answers",
        };
        self.error(element.position, format_args!("<{}> in <{parent}>: {cause}", element.name()))
    }

    /// The next child of the open element, which is then the open one, or `None` at its end.
    pub(crate) fn next_child(&mut self) -> Result<Option<Element>, InputError> {
        while !std::mem::take(&mut self.closing) {
            self.buffer.clear();
            self.reader.get_mut().token = 0;
            let position = self.reader.get_ref().position;
            let fail = |message: &dyn std::fmt::Display| {
                InputError::new(&self.name, Some(position), message)
            };
            let (start, empty) = match self.reader.read_event_into(&mut self.buffer) {
                Ok(Event::Start(start)) => (start, false),
                Ok(Event::Empty(start)) => (start, true),
                Ok(Event::End(_)) => break,
                Ok(Event::Eof) if self.depth == 0 => break,
                Ok(Event::Eof) => return Err(fail(&"the file is cut off: an element never ends")),
                Ok(Event::Text(text)) if text.trim_ascii().is_empty() => continue,
                Ok(Event::Text(_) | Event::CData(_) | Event::GeneralRef(_)) => {
                    return Err(fail(&"CoGXML has no text between its tags"));
                }
                Ok(_) => continue,
                Err(quick_xml::Error::Encoding(_)) => {
                    return Err(InputError::not_utf8(&self.name, position));
                }
                Err(quick_xml::Error::Io(error)) => return Err(InputError::io(&self.name, &error)),
                Err(error @ quick_xml::Error::Syntax(_)) => {
                    return Err(fail(&error).cut_off());
                }
                Err(error) => return Err(fail(&error)),
            };
            (self.depth, self.closing) = (self.depth + 1, empty);
            if self.depth > DEEPEST {
                return Err(fail(&format_args!("elements nest more than {DEEPEST} deep")));
            }
            return Element::new(&start, position).map(Some).map_err(|message| fail(&message));
        }
        self.depth = self.depth.saturating_sub(1);
        Ok(None)
    }

    /// The attributes that are left in the open `element`, and all its children.
    pub(crate) fn notes(&mut self, element: &Element) -> Result<Notes, InputError> {
        let mut notes = element.notes();
        while let Some(child) = self.next_child()? {
            notes.push(child.name(), self.notes(&child)?);
        }
        Ok(notes)
    }

    /// Closes the open `element`, which may have no children.
    pub(crate) fn close(&mut self, element: &Element) -> Result<(), InputError> {
        self.next_child()?.map_or(Ok(()), |child| Err(self.unexpected(&child, element.name())))
    }
}

/// Follows the line and column as the parser consumes text.
struct Counter {
    source: BufReader<Input>,
    position: Position,
    /// The bytes consumed since the current token began.
    token: usize,
}

impl Read for Counter {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let read = self.fill_buf()?.read(buffer)?;
        self.consume(read);
        Ok(read)
    }
}

impl BufRead for Counter {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.token > LONGEST_TOKEN {
            return Err(io::Error::other(format!(
                "a token is longer than {} MiB",
                LONGEST_TOKEN >> 20
            )));
        }
        self.source.fill_buf()
    }

    fn consume(&mut self, amount: usize) {
        let consumed = &self.source.buffer()[..amount];
        let last_line = memchr::memrchr(b'\n', consumed).map_or(consumed, |end| {
            self.position.line += memchr::memchr_iter(b'\n', consumed).count() as u64;
            self.position.column = 1;
            &consumed[end + 1..]
        });
        self.position.column +=
            last_line.iter().filter(|&&byte| byte & 0xC0 != 0x80).count() as u64;
        self.token += amount;
        self.source.consume(amount);
    }
}
