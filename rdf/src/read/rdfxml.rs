//! RDF/XML, a piece at a time. Each piece is checked before the parser sees it.

use std::cell::RefCell;
use std::io::{self, Read};
use std::sync::Arc;

use hashbrown::HashSet;
use oxrdf::GraphName;
use oxrdfxml::RdfXmlParser;
use quick_xml::events::{BytesStart, Event};
use rdfhom_input::xml::Pieces;
use rdfhom_input::{Input, InputError, Position, without_dot_segments};

use super::ReadOptions;
use super::blanks::looks_random;
use super::block::statement;
use super::limits::DEEPEST_TRIPLE_TERM;
use super::sink::Sink;

const DEEPEST: usize = 10_000;
const MOST_ATTRIBUTES: usize = 4096;
const MOST_NAMESPACES: usize = 4096;

pub(super) fn parse(input: Input, sink: &mut Sink) -> Result<(), InputError> {
    let feed = RefCell::new(Feed::new(input, sink.options));
    let mut resumed = 0;
    // The parser cannot go on after a fault, so a new one starts at the next child of the root.
    while let Some(fault) = parse_to_fault(&feed, sink)? {
        let mut feed = feed.borrow_mut();
        // A fault in the root itself would stop each new parser too.
        let is_stuck = fault.offset <= resumed;
        if is_stuck || feed.root.is_none() || !sink.options.skip_invalid {
            let helps = feed.root.is_some() && !sink.options.skip_invalid;
            let remedy = "--skip-invalid skips the rest of a bad description";
            return Err(if helps { fault.error.with_remedy(remedy) } else { fault.error });
        }
        sink.block.reject_statement(sink.options, || fault.error);
        if !feed.skip_description(fault.offset)? {
            break;
        }
        resumed = feed.offset + feed.taken as u64;
    }
    Ok(())
}

/// Where well-formed XML breaks the grammar of RDF/XML.
struct Fault {
    error: InputError,
    offset: u64,
}

fn parse_to_fault(feed: &RefCell<Feed>, sink: &mut Sink) -> Result<Option<Fault>, InputError> {
    // Only a lenient parser goes on after a bad term, or takes an empty `xml:lang`.
    let parser = RdfXmlParser::new().lenient().with_base_iri(&sink.base);
    let mut parser = parser.map_err(|error| sink.bad_base(error))?.for_reader(Shared(feed));
    let start = feed.borrow().start_of_parser();
    let mut has_prefixes = false;
    let mut seen = None;
    while let Some(next) = parser.next() {
        let mut feed = feed.borrow_mut();
        let offset = start + parser.buffer_position();
        let triple = match (next, feed.fault.take()) {
            (_, Some(fault)) => return Err(fault),
            (Ok(triple), _) => triple,
            (Err(error), _) => {
                let message = error.to_string();
                let error = feed.error_before(offset, &message);
                let is_broken_xml =
                    message.starts_with("ill-formed") || message.starts_with("syntax error");
                return if is_broken_xml { Err(error) } else { Ok(Some(Fault { error, offset })) };
            }
        };
        if seen.replace(feed.offset) != Some(feed.offset) {
            sink.see(feed.piece.as_bytes());
        }
        let is_written = |label: &str| feed.labels.contains(label);
        let statement = statement(triple.in_graph(GraphName::DefaultGraph));
        sink.push(&statement, &is_written, |flaw| feed.error_before(offset, &flaw.message))?;
        if !std::mem::replace(&mut has_prefixes, true) {
            sink.declare(parser.prefixes());
        }
    }
    feed.borrow_mut().fault.take().map_or(Ok(None), Err)
}

/// What holds inside an element.
#[derive(Clone, Default)]
struct Element {
    triple_terms: usize,
    namespaces: usize,
    base: Option<Arc<str>>,
}

/// The text for the parser.
struct Feed {
    name: String,
    pieces: Pieces,
    piece: String,
    /// How much of the piece the parser has, and where the piece begins in bytes and in lines.
    taken: usize,
    offset: u64,
    origin: Position,
    fault: Option<InputError>,
    open: Vec<Element>,
    has_root: bool,
    /// The start tag of the root, if that is `rdf:RDF`, and what a new parser has yet to get of it.
    root: Option<String>,
    preamble: io::Cursor<String>,
    /// Where the children of the root end in the piece.
    boundaries: Vec<usize>,
    allows_repeated_ids: bool,
    /// Each value of `rdf:ID`, with its base.
    ids: HashSet<(Option<Arc<str>>, String)>,
    /// The values of `rdf:nodeID` that the parser could have made up.
    labels: HashSet<String>,
}

impl Feed {
    fn new(input: Input, options: &ReadOptions) -> Self {
        Self {
            name: input.name().into(),
            pieces: Pieces::new(input, options.block_size),
            piece: String::new(),
            taken: 0,
            offset: 0,
            origin: Position::START,
            fault: None,
            open: Vec::new(),
            has_root: false,
            root: None,
            preamble: io::Cursor::default(),
            boundaries: Vec::new(),
            allows_repeated_ids: options.tolerates_dirt(),
            ids: HashSet::new(),
            labels: HashSet::new(),
        }
    }

    fn error(&self, at: usize, message: impl std::fmt::Display) -> InputError {
        InputError::new(
            &self.name,
            Some(Position::at(&self.piece, at).counted_from(self.origin)),
            message,
        )
    }

    /// An error in the last tag before the parser's `position`.
    fn error_before(&self, position: u64, message: impl std::fmt::Display) -> InputError {
        let end = (position.saturating_sub(self.offset) as usize).min(self.piece.len());
        let before = &self.piece.as_bytes()[..end];
        let start_tag =
            memchr::memrchr_iter(b'<', before).find(|&at| before.get(at + 1) != Some(&b'/'));
        self.error(start_tag.unwrap_or(0), message)
    }

    /// The offset in the file that a new parser takes for zero.
    fn start_of_parser(&self) -> u64 {
        self.offset + self.taken as u64 - self.preamble.get_ref().len() as u64
    }

    /// Moves past the child of the root that has a fault at `offset`, unless the file ends first.
    fn skip_description(&mut self, offset: u64) -> Result<bool, InputError> {
        loop {
            let from = offset.saturating_sub(self.offset) as usize;
            if let Some(&end) =
                self.boundaries.get(self.boundaries.partition_point(|&end| end < from))
            {
                self.taken = end;
                self.preamble = io::Cursor::new(self.root.clone().unwrap_or_default());
                return Ok(true);
            } else if !self.advance()? {
                return Ok(false);
            }
        }
    }

    /// Moves to the next piece, and says whether there is one.
    fn advance(&mut self) -> Result<bool, InputError> {
        let Some(next) = self.pieces.next().transpose()? else {
            // The parser takes a cut-off file for whole.
            let is_whole = self.open.is_empty() && self.has_root;
            return if is_whole {
                Ok(false)
            } else {
                Err(self
                    .error(self.piece.len(), "the file is cut off: its root element never ends"))
            };
        };
        self.origin = Position::at(&self.piece, self.piece.len()).counted_from(self.origin);
        self.offset += self.piece.len() as u64;
        self.piece = next;
        self.taken = 0;
        self.boundaries.clear();
        self.check().map(|()| true)
    }

    /// Checks that the piece is within the limits of the parser, and mends its bases.
    fn check(&mut self) -> Result<(), InputError> {
        let text = self.piece.clone();
        let mut reader = quick_xml::Reader::from_str(&text);
        reader.config_mut().check_end_names = false;
        reader.config_mut().allow_unmatched_ends = true;
        loop {
            let at = reader.buffer_position() as usize;
            let event = reader.read_event();
            let end = reader.buffer_position() as usize;
            if let (Ok(Event::Empty(_)), 1) | (Ok(Event::End(_)), 2) = (&event, self.open.len()) {
                self.boundaries.push(end);
            }
            match event {
                Ok(Event::Start(tag)) => {
                    let is_root = !self.has_root && tag.local_name().as_ref() == "RDF";
                    let element =
                        self.element(&tag, at).map_err(|message| self.error(at, message))?;
                    self.open.push(element);
                    if is_root {
                        self.root = Some(self.piece[at..end].into());
                    }
                }
                Ok(Event::Empty(tag)) => {
                    _ = self.element(&tag, at).map_err(|message| self.error(at, message))?
                }
                Ok(Event::End(_)) => _ = self.open.pop(),
                Ok(Event::DocType(_)) => {
                    return Err(self.error(at, "a DOCTYPE must come before the root element"));
                }
                Ok(Event::Eof) => return Ok(()),
                Ok(_) => {}
                Err(error @ quick_xml::Error::Syntax(_))
                    if reader.buffer_position() as usize >= text.len()
                        && self.pieces.has_ended() =>
                {
                    return Err(self.error(at, format!("the file is cut off: {error}")));
                }
                Err(error) => return Err(self.error(reader.error_position() as usize, error)),
            }
        }
    }

    fn element(&mut self, tag: &BytesStart, at: usize) -> Result<Element, String> {
        self.has_root = true;
        let mut element = self.open.last().cloned().unwrap_or_default();
        let mut id = None;
        let mut attributes = tag.attributes();
        for (attribute, number) in attributes.with_checks(false).flatten().zip(1..) {
            if number > MOST_ATTRIBUTES {
                return Err(format!("an element has more than {MOST_ATTRIBUTES} attributes"));
            }
            let value = &*attribute.value;
            element.namespaces += usize::from(attribute.key.as_namespace_binding().is_some());
            match (attribute.key.as_ref(), attribute.key.local_name().as_ref()) {
                (_, "parseType") if value.starts_with(['T', '&']) => element.triple_terms += 1,
                (_, "nodeID") if looks_random(value) => _ = self.labels.insert(value.into()),
                ("rdf:ID", _) => id = Some(value.to_owned()),
                ("xml:base", _) => {
                    self.normalize_base(at, value);
                    element.base = Some(value.into());
                }
                _ => {}
            }
        }
        if element.triple_terms > DEEPEST_TRIPLE_TERM {
            Err(format!("triple terms nest more than {DEEPEST_TRIPLE_TERM} deep"))
        } else if element.namespaces > MOST_NAMESPACES {
            Err(format!("more than {MOST_NAMESPACES} namespaces are in scope"))
        } else if self.open.len() == DEEPEST {
            Err(format!("elements nest more than {DEEPEST} deep"))
        } else if let Some(id) = id.filter(|id| {
            !self.allows_repeated_ids && !self.ids.insert((element.base.clone(), id.clone()))
        }) {
            Err(format!("{id} has already been used as rdf:ID value"))
        } else {
            Ok(element)
        }
    }

    /// Takes the dot segments out of the base of the tag at `at`. All else keeps its place.
    fn normalize_base(&mut self, at: usize, base: &str) {
        let normal = without_dot_segments(base);
        let key = self.piece[at..].find("xml:base").map(|key| at + key);
        if normal.len() < base.len()
            && let Some(start) = key.and_then(|key| Some(key + self.piece[key..].find(base)?))
        {
            let end = start + base.len();
            let padded =
                [&normal, &self.piece[end..=end], &" ".repeat(base.len() - normal.len())].concat();
            self.piece.replace_range(start..=end, &padded);
        }
    }
}

/// Lets the parser read from the feed, while its caller looks at that between triples.
struct Shared<'a>(&'a RefCell<Feed>);

impl Read for Shared<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let feed = &mut *self.0.borrow_mut();
        let read = feed.preamble.read(buffer)?;
        if read > 0 {
            return Ok(read);
        }
        while feed.taken == feed.piece.len() {
            match feed.advance() {
                Ok(true) => {}
                Ok(false) => return Ok(0),
                Err(fault) => {
                    feed.fault = Some(fault);
                    return Err(io::ErrorKind::InvalidData.into());
                }
            }
        }
        let read = (&feed.piece.as_bytes()[feed.taken..]).read(buffer)?;
        feed.taken += read;
        Ok(read)
    }
}
