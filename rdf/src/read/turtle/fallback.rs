//! The statements that go to oxttl: those of RDF 1.2, unusual ones, and wrong ones.

use std::borrow::Cow;
use std::sync::Arc;

use hashbrown::HashSet;
use memchr::memmem::find;
use oxttl::{TriGParser, TurtleParser, TurtleSyntaxError};
use rdfhom_input::{InputError, Position};

use super::lexer::Token;
use super::scope::{Scope, Within};
use super::statement::{BAD, Parser};
use crate::read::blanks::random_looking;
use crate::read::block::{Statement, statement};
use crate::read::dirt::Counts;
use crate::read::limits;
use crate::read::probe::turtle_error;

/// How things stood before a statement.
pub(super) struct Checkpoint {
    at: usize,
    /// The numbers of triples, quads, graphs and errors.
    lengths: [usize; 4],
    counts: Counts,
    anonymous: u64,
    was_outside: bool,
}

/// The statements before the first fault, that fault, and the scope after them if it has changed.
type Reading = (Vec<Statement>, Option<TurtleSyntaxError>, Option<Scope>);

impl Parser<'_> {
    #[inline]
    pub(super) fn checkpoint(&self) -> Checkpoint {
        let block = &self.block;
        Checkpoint {
            at: self.lexer.at,
            lengths: [
                block.triples.len(),
                block.quads.len(),
                block.graphs.len(),
                block.errors.len(),
            ],
            counts: block.counts,
            anonymous: self.anonymous,
            was_outside: self.scope.graph == Within::Document,
        }
    }

    pub(super) fn restore(&mut self, before: &Checkpoint) {
        let [triples, quads, graphs, errors] = before.lengths;
        self.block.triples.truncate(triples);
        self.block.quads.truncate(quads);
        self.block.graphs.truncate(graphs);
        self.block.errors.truncate(errors);
        self.block.fatal = None;
        self.block.counts = before.counts;
        self.anonymous = before.anonymous;
        self.lexer.at = before.at;
        if before.was_outside {
            self.enter(Within::Document);
        }
    }

    /// At the end of a text, a graph must not be open.
    pub(super) fn check_end(&mut self) {
        if self.lexer.is_whole && self.scope.graph != Within::Document {
            let (name, text) = (self.document.name, self.lexer.text);
            let error =
                || InputError::at(name, text, text.len(), "a graph is not closed").cut_off();
            self.block.reject_statement(self.document.options, error);
        }
    }

    /// Where the statement that begins here ends, as far as a broken one can be told. `None` if that
    /// takes more text.
    fn extent(&self) -> Option<usize> {
        let mut lexer = self.lexer.clone();
        let is_inside = self.scope.graph != Within::Document;
        let first = lexer.clone().next();
        // These directives have no dot.
        let words = match first {
            Token::Word(word) if word.eq_ignore_ascii_case(b"prefix") => 3,
            Token::Word(word)
                if word.eq_ignore_ascii_case(b"base") || word.eq_ignore_ascii_case(b"version") =>
            {
                2
            }
            _ => usize::MAX,
        };
        let mut open = 0;
        for number in 0..words {
            match lexer.next() {
                Token::End => return lexer.is_whole.then_some(lexer.text.len()),
                Token::Sign(b'.') if open == 0 => break,
                Token::Unclosed if lexer.text[..lexer.at].trim_ascii_end().ends_with(b".") => break,
                Token::Sign(b'{')
                    if lexer.text.get(lexer.at) != Some(&b'|') && self.document.has_graphs =>
                {
                    open += 1
                }
                Token::Sign(b'}') if lexer.text[..lexer.start].ends_with(b"|") => {}
                Token::Sign(b'}') if open > 1 => open -= 1,
                Token::Sign(b'}') if open == 0 && is_inside && number > 0 => {
                    return Some(lexer.start);
                }
                Token::Sign(b'}') if self.document.has_graphs => break,
                _ => {}
            }
        }
        Some(lexer.at)
    }

    /// Deals with the statement after `before`, which the grammar has not taken, or has taken only
    /// `with_bad_terms`. Returns false if that takes more text.
    #[cold]
    pub(super) fn fall_back(&mut self, before: &Checkpoint, with_bad_terms: bool) -> bool {
        let parsed_end = self.lexer.at;
        self.restore(before);
        let start = before.at;
        let Some(end) = (if with_bad_terms { Some(parsed_end) } else { self.extent() }) else {
            return false;
        };
        let (name, options, whole) = (self.document.name, self.document.options, self.lexer.text);
        let placed = |mut error: InputError| {
            error.position = error.position.map(|at| at.counted_from(Position::at(whole, start)));
            error
        };
        let text = &whole[start..end];
        if let Err(error) = limits::check_turtle(name, text) {
            self.block.reject_statement(options, || placed(error));
            self.lexer.at = end;
            return true;
        }
        // The last statement of a graph needs no dot.
        let mut lexer = self.lexer.clone();
        lexer.at = end;
        let lacks_dot =
            !before.was_outside && lexer.eat(b'}') && !ends_with_dot(self.lexer.clone(), end);
        let text = if lacks_dot { &[text, b"\n."].concat() } else { text };

        let (mut statements, mut error, mut scope) = self.with_oxttl(text, false);
        if error.is_some() && with_bad_terms {
            _ = self.statement();
            self.block.has_bad_term = true;
            if self.block.fatal.is_none() && !options.tolerates_dirt() {
                self.block.fatal = error.map(|error| placed(turtle_error(name, &error)));
            }
            return true;
        }
        if error.is_some()
            && options.tolerates_dirt()
            && let (all, None, after) = self.with_oxttl(text, true)
        {
            (statements, error, scope) = (all, None, after);
        }
        let mut resume = end;
        if let Some(error) = &error {
            let at = (error.location().start.offset as usize + carriage_returns(text, error))
                .min(text.len());
            match text[..at] {
                // A fault at the start of a line is most often a statement after a missing dot.
                [.., b'\n'] if at < end - start && !text[..at].trim_ascii().is_empty() => {
                    resume = start + at
                }
                // The last term may be only the start of what was meant.
                [.., before]
                    if !before.is_ascii_whitespace() && at < text.trim_ascii_end().len() =>
                {
                    statements.pop_if(|_| !b",;[(".contains(&before));
                }
                _ => {}
            }
        }
        let lossy = String::from_utf8_lossy(text);
        let written: HashSet<&str> = random_looking(&lossy).collect();
        let is_written = |label: &str| written.contains(label);
        for statement in &statements {
            if self.graph == Some(BAD) {
                self.block.counts.bad_triples += 1;
            } else if let Err(flaw) =
                self.block.push_statement(statement, self.graph, options, &is_written)
            {
                self.block.reject_triple(options, || {
                    let at = flaw.offset_in(&lossy).unwrap_or(0);
                    placed(InputError::at(name, text, at, &flaw.message))
                });
            }
        }
        if let Some(scope) = scope {
            self.scope = Arc::new(scope);
        }
        if let Some(error) = error {
            self.block.reject_statement(options, || {
                placed(fault(name, text, &error, end == whole.len()))
            });
        }
        self.lexer.at = resume;
        true
    }

    /// Parses `text` with oxttl, in the present scope.
    pub(super) fn with_oxttl(&self, text: &[u8], is_lenient: bool) -> Reading {
        let mut text = Cow::Borrowed(text);
        if find(&text, b"\r\n").is_some() {
            let kept = text.iter().enumerate().filter(|&(at, _)| !text[at..].starts_with(b"\r\n"));
            text = kept.map(|(_, &byte)| byte).collect();
        }
        // At the very end of its text, oxttl drops an escaped dot with the one after it.
        if text.ends_with(b"..") {
            text.to_mut().push(b' ');
        }
        let text = &*text;
        let names =
            text.split(|&byte| byte == b':').flat_map(|before| self.scope.names_that_end(before));
        let mut statements = Vec::new();
        // The two parsers have the same methods, and no trait in common.
        macro_rules! read {
            ($parser:ty, $quad:expr) => {{
                let mut parser =
                    if is_lenient { <$parser>::new().lenient() } else { <$parser>::new() };
                for (name, namespace) in std::collections::BTreeMap::from_iter(names) {
                    parser = parser.clone().with_prefix(name, namespace).unwrap_or(parser);
                }
                let mut parser = parser
                    .clone()
                    .with_base_iri(self.scope.base.as_str())
                    .unwrap_or(parser)
                    .for_slice(text);
                let error = parser
                    .try_for_each(|item| item.map(|item| statements.push(statement($quad(item)))))
                    .err();
                (error, self.scope.after(parser.base_iri(), parser.prefixes()))
            }};
        }
        let (error, scope) = if self.document.has_graphs && self.scope.graph == Within::Document {
            read!(TriGParser, std::convert::identity)
        } else {
            read!(TurtleParser, |triple: oxrdf::Triple| triple
                .in_graph(oxrdf::GraphName::DefaultGraph))
        };
        (statements, error, scope)
    }
}

/// How many carriage returns oxttl was not shown before the fault.
fn carriage_returns(text: &[u8], error: &TurtleSyntaxError) -> usize {
    let lines =
        text.split_inclusive(|&byte| byte == b'\n').take(error.location().start.line as usize);
    lines.filter(|line| line.ends_with(b"\r\n")).count()
}

/// Whether the last token before `end` is a dot.
fn ends_with_dot(mut lexer: super::lexer::Lexer, end: usize) -> bool {
    let mut last = Token::End;
    loop {
        let token = lexer.next();
        if token == Token::End || lexer.at > end {
            return last == Token::Sign(b'.');
        }
        last = token;
    }
}

fn fault(name: &str, text: &[u8], error: &TurtleSyntaxError, is_at_end: bool) -> InputError {
    if let Err(error) = std::str::from_utf8(text) {
        return InputError::not_utf8(name, Position::at(text, error.valid_up_to()));
    }
    let mut fault = turtle_error(name, error);
    let start = error.location().start.offset as usize;
    if fault.remedy.is_some() && !is_at_end {
        fault.remedy = None;
        if matches!(text.get(start), Some(b'"' | b'\'')) {
            fault.message = "the string that begins here is not closed on its line".into();
        } else if text.get(start) == Some(&b'<') {
            fault.message = "the IRI that begins here is not closed on its line".into();
        }
    } else if is_at_end && start >= text.trim_ascii_end().len() {
        fault = fault.cut_off();
    }
    fault
}
