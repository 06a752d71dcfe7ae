//! The grammar of Turtle 1.1 and TriG, without recursion. Any other statement goes to oxttl.

use std::sync::Arc;

use oxrdf::Term;
use rdfhom_input::{InputError, Position};

use super::lexer::{Lexer, Token};
use super::scope::{Scope, Within};
use crate::Kind;
use crate::read::block::Block;
use crate::read::limits::DEEPEST_BRACKET;
use crate::read::{ReadOptions, blanks, dirt};
use crate::vocab::RDF;

/// Stands for a bad term. The triples that hold it are counted and left out.
pub(super) const BAD: u32 = u32::MAX;

#[derive(Clone, Copy)]
pub(super) struct Document<'a> {
    pub name: &'a str,
    pub has_graphs: bool,
    pub options: &'a ReadOptions,
}

/// The whole statements at the start of a text.
pub(super) struct Outcome {
    pub block: Block,
    /// How many bytes they have, and where they end.
    pub length: usize,
    pub end: Position,
    /// What holds after them.
    pub scope: Arc<Scope>,
}

/// Why a statement was not parsed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Stop {
    /// The text ends within it.
    Unfinished,
    /// It is wrong, or uses more than this grammar has.
    Unusual,
}

impl Stop {
    pub(super) fn at(token: Token) -> Self {
        if token == Token::End { Self::Unfinished } else { Self::Unusual }
    }
}

pub(super) struct Parser<'a> {
    pub document: Document<'a>,
    pub lexer: Lexer<'a>,
    pub scope: Arc<Scope>,
    pub block: Block,
    /// The name of the open graph in the block.
    pub graph: Option<u32>,
    pub anonymous: u64,
    /// Whether the statement has a token that oxttl does not take for a term.
    pub is_dirty: bool,
    pub scratch: Vec<u8>,
    /// The brackets that are open.
    frames: Vec<Frame>,
    /// Whether the outermost frame is that of the statement, which no bracket closes.
    has_bare_frame: bool,
    /// The numbers of `type`, `first`, `rest` and `nil`, once they are used.
    vocabulary: [Option<u32>; 4],
}

#[derive(Clone, Copy)]
struct Frame {
    /// In a list, the current cell.
    subject: u32,
    predicate: u32,
    is_list: bool,
}

#[derive(Clone, Copy)]
enum Word {
    Type,
    First,
    Rest,
    Nil,
}

impl Document<'_> {
    /// Parses as much of `text` as is whole statements. If it `is_whole`, that is all of it.
    pub(super) fn parse(self, text: &[u8], scope: Arc<Scope>, is_whole: bool) -> Outcome {
        let mut parser = Parser {
            document: self,
            lexer: Lexer { text, at: 0, start: 0, is_whole },
            scope,
            block: Block::new(2 * text.len()),
            graph: None,
            anonymous: 0,
            is_dirty: false,
            scratch: Vec::new(),
            frames: Vec::new(),
            has_bare_frame: false,
            vocabulary: [None; 4],
        };
        parser.enter(parser.scope.graph.clone());
        parser.statements();
        parser.block.select(self.options);
        let length = parser.lexer.at;
        Outcome {
            block: parser.block,
            length,
            end: Position::at(text, length),
            scope: parser.scope,
        }
    }
}

impl Parser<'_> {
    fn statements(&mut self) {
        while self.block.fatal.is_none() {
            self.lexer.skip_space();
            if self.lexer.at == self.lexer.text.len() {
                return self.check_end();
            }
            let before = self.checkpoint();
            self.is_dirty = false;
            let result = self.statement();
            if result.is_ok() && !self.is_dirty {
                continue;
            }
            if result == Err(Stop::Unfinished) && !self.lexer.is_whole {
                return self.restore(&before);
            }
            if !self.fall_back(&before, result.is_ok()) {
                return;
            }
        }
    }

    pub(super) fn enter(&mut self, graph: Within) {
        self.graph = match &graph {
            Within::Document | Within::UnnamedGraph => None,
            Within::Graph(name) => Some(self.block.intern(name)),
            Within::BadGraph => Some(BAD),
        };
        self.block.graphs.extend(self.graph.filter(|&name| name != BAD));
        if self.scope.graph != graph {
            Arc::make_mut(&mut self.scope).graph = graph;
        }
    }

    /// Parses a statement, a directive, or the start or the end of a graph.
    pub(super) fn statement(&mut self) -> Result<(), Stop> {
        self.frames.clear();
        self.has_bare_frame = false;
        let token = self.lexer.next();
        let is_outside = self.scope.graph == Within::Document;
        let may_open = is_outside && self.document.has_graphs;
        let subject = match token {
            Token::Word(word) if is_outside && !word.contains(&b':') => {
                return self.directive(word);
            }
            Token::Sign(b'{') if may_open => {
                self.enter(Within::UnnamedGraph);
                return Ok(());
            }
            Token::Sign(b'}') if !is_outside => {
                self.enter(Within::Document);
                return Ok(());
            }
            Token::Sign(b'[') if self.lexer.eat(b']') => None,
            Token::Sign(b'[' | b'(') => return self.triples_about_brackets(token),
            _ => Some(self.resource(token)?),
        };
        if may_open && self.lexer.eat(b'{') {
            self.open_graph(subject);
            return Ok(());
        }
        let subject = subject.unwrap_or_else(|| self.anonymous());
        self.properties(subject)?;
        self.end_of_statement()
    }

    fn directive(&mut self, keyword: &[u8]) -> Result<(), Stop> {
        let is = |name: &str| {
            keyword.eq_ignore_ascii_case(name.as_bytes())
                || keyword.strip_prefix(b"@") == Some(name.as_bytes())
        };
        if keyword.eq_ignore_ascii_case(b"graph") && self.document.has_graphs {
            let name = match self.lexer.next() {
                Token::Sign(b'[') => self.expect(b']').map(|()| None)?,
                token => Some(self.resource(token)?),
            };
            self.expect(b'{')?;
            self.open_graph(name);
            return Ok(());
        }
        let prefix = match (is("prefix"), is("base")) {
            (true, _) => match self.lexer.next() {
                Token::Word([name @ .., b':']) if is_plain_prefix(name) => Some(name),
                token => return Err(Stop::at(token)),
            },
            (_, true) => None,
            _ => return Err(Stop::Unusual),
        };
        let iri = match self.lexer.next() {
            // A bad namespace or base spoils only the names that use it.
            Token::Iri(iri) => self.read_alone(iri, self.document.options.tolerates_dirt()),
            token => return Err(Stop::at(token)),
        };
        let Ok(Term::NamedNode(iri)) = iri else { return Err(Stop::Unusual) };
        let start = self.lexer.start;
        if keyword[0] == b'@' {
            self.expect(b'.')?;
        }
        let cleaned = dirt::clean(
            &iri.clone().into(),
            self.document.options.lenient,
            &|_| true,
            &mut self.block.counts,
        );
        let iri = match &cleaned {
            Ok(iri) => &iri[1..iri.len() - 1],
            Err(flaw) => {
                self.note_bad_term(|name, text| InputError::at(name, text, start, &flaw.message));
                iri.as_str()
            }
        };
        match prefix {
            Some(name) if self.scope.namespaces.get(name).is_some_and(|old| old == iri) => {}
            Some(name) => {
                _ = Arc::make_mut(&mut self.scope).namespaces.insert(name.into(), iri.into())
            }
            None => Arc::make_mut(&mut self.scope).set_base(iri),
        }
        Ok(())
    }

    fn open_graph(&mut self, name: Option<u32>) {
        let graph = match name {
            Some(BAD) => Within::BadGraph,
            Some(name) => Within::Graph(self.block.terms.text(name).into()),
            None => {
                Arc::make_mut(&mut self.scope).anonymous_graphs += 1;
                Within::Graph(blanks::unlabelled(&format!("graph{}", self.scope.anonymous_graphs)))
            }
        };
        self.enter(graph);
    }

    fn expect(&mut self, sign: u8) -> Result<(), Stop> {
        let token = self.lexer.next();
        if token == Token::Sign(sign) { Ok(()) } else { Err(Stop::at(token)) }
    }

    fn end_of_statement(&mut self) -> Result<(), Stop> {
        self.lexer.skip_space();
        let ends_graph = self.scope.graph != Within::Document
            && self.lexer.text.get(self.lexer.at) == Some(&b'}');
        if ends_graph { Ok(()) } else { self.expect(b'.') }
    }

    /// An IRI or a blank node.
    #[inline]
    fn resource(&mut self, token: Token) -> Result<u32, Stop> {
        let term = self.term(token)?;
        let is_literal = match token {
            Token::Literal(..) => true,
            _ => term != BAD && Kind::of(self.block.terms.bytes(term)) == Kind::Literal,
        };
        if is_literal { Err(Stop::Unusual) } else { Ok(term) }
    }

    /// The next predicate, unless the list of them ends.
    #[inline]
    fn predicate(&mut self) -> Result<Option<u32>, Stop> {
        self.lexer.skip_space();
        if matches!(self.lexer.text.get(self.lexer.at), Some(b'.' | b']' | b'}')) {
            return Ok(None);
        }
        match self.lexer.next() {
            Token::Word(b"a") => Ok(Some(self.word(Word::Type))),
            Token::Word([b'_', ..]) => Err(Stop::Unusual),
            token => self.resource(token).map(Some),
        }
    }

    fn word(&mut self, word: Word) -> u32 {
        let local = ["type", "first", "rest", "nil"][word as usize];
        *self.vocabulary[word as usize]
            .get_or_insert_with(|| self.block.intern(&format!("<{RDF}{local}>")))
    }

    #[inline]
    fn emit(&mut self, triple: [u32; 3]) {
        if triple.contains(&BAD) || self.graph == Some(BAD) {
            self.block.counts.bad_triples += 1;
        } else {
            self.block.push(triple, self.graph);
        }
    }

    /// A statement whose subject is a list, or a blank node with properties.
    fn triples_about_brackets(&mut self, opener: Token) -> Result<(), Stop> {
        let subject = self.open(opener)?;
        if !self.frames.is_empty() {
            self.objects()?;
        }
        self.lexer.skip_space();
        let is_alone = matches!(self.lexer.text.get(self.lexer.at), Some(b'.' | b'}'));
        if !is_alone || opener == Token::Sign(b'(') {
            self.properties(subject)?;
        }
        self.end_of_statement()
    }

    fn properties(&mut self, subject: u32) -> Result<(), Stop> {
        let predicate = self.predicate()?.ok_or(Stop::Unusual)?;
        self.frames.push(Frame { subject, predicate, is_list: false });
        self.has_bare_frame = true;
        self.objects()
    }

    /// The node that a bracket stands for. Unless it closes at once, it gets a frame.
    fn open(&mut self, opener: Token) -> Result<u32, Stop> {
        let is_list = opener == Token::Sign(b'(');
        if self.lexer.eat(if is_list { b')' } else { b']' }) {
            return Ok(if is_list { self.word(Word::Nil) } else { self.anonymous() });
        }
        if self.frames.len() > DEEPEST_BRACKET - usize::from(!self.has_bare_frame) {
            return Err(Stop::Unusual);
        }
        let subject = self.anonymous();
        let predicate = if is_list {
            self.word(Word::First)
        } else {
            self.predicate()?.ok_or(Stop::Unusual)?
        };
        self.frames.push(Frame { subject, predicate, is_list });
        Ok(subject)
    }

    /// Reads objects until no frame is left.
    fn objects(&mut self) -> Result<(), Stop> {
        while let Some(&Frame { subject, predicate, is_list }) = self.frames.last() {
            let depth = self.frames.len();
            let object = match self.lexer.next() {
                opener @ Token::Sign(b'[' | b'(') => self.open(opener)?,
                Token::Word(_) if !is_list && self.lexer.is_glued() => self.glued_term()?,
                token => self.term(token)?,
            };
            self.emit([subject, predicate, object]);
            if self.frames.len() > depth {
                continue;
            }
            while let Some(frame) = self.frames.pop() {
                if let Some(next) = self.after_object(frame)? {
                    self.frames.push(next);
                    break;
                }
                if !(frame.is_list || self.has_bare_frame && self.frames.is_empty()) {
                    self.expect(b']')?;
                }
            }
        }
        Ok(())
    }

    /// The frame of the next object, unless this one has no more.
    #[inline]
    fn after_object(&mut self, frame: Frame) -> Result<Option<Frame>, Stop> {
        if frame.is_list {
            let has_ended = self.lexer.eat(b')');
            let rest = self.word(Word::Rest);
            let next = if has_ended { self.word(Word::Nil) } else { self.anonymous() };
            self.emit([frame.subject, rest, next]);
            return Ok((!has_ended).then_some(Frame { subject: next, ..frame }));
        }
        if self.lexer.eat(b',') {
            return Ok(Some(frame));
        }
        if !self.lexer.eat(b';') {
            return Ok(None);
        }
        while self.lexer.eat(b';') {}
        Ok(self.predicate()?.map(|predicate| Frame { predicate, ..frame }))
    }
}

fn is_plain_prefix(name: &[u8]) -> bool {
    name.first().is_none_or(u8::is_ascii_alphabetic)
        && name.iter().all(|&byte| byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'-'))
}
