//! Turtle and TriG, in parallel.
//!
//! A chunk is parsed on two guesses: that it begins with a statement, and that the prefixes, the base
//! and the graph are what they last were known to be. The chunk before it confirms both. Where it does
//! not, what that one left unfinished is joined to this one, which is parsed again.

mod fallback;
mod lexer;
mod scope;
mod statement;
mod term;

use std::sync::{Arc, Mutex, PoisonError};

use memchr::memmem::rfind;
use rdfhom_input::{Input, InputError, LONGEST_TOKEN, Position};

use self::scope::Scope;
use self::statement::{Document, Outcome};
use super::chunks::{CHUNK_SIZE, Chunk, Cutting, for_each_chunk};
use super::sink::Sink;
use crate::Syntax;

/// A chunk, and how it was parsed in the scope that was guessed.
struct Guess {
    bytes: Vec<u8>,
    is_last: bool,
    scope: Arc<Scope>,
    outcome: Outcome,
}

pub(super) fn parse(input: Input, syntax: Syntax, sink: &mut Sink) -> Result<(), InputError> {
    let name = sink.name.clone();
    let document =
        Document { name: &name, has_graphs: syntax == Syntax::TriG, options: sink.options };
    let first = Arc::new(Scope::new(&sink.base).map_err(|error| sink.bad_base(error))?);
    let head = input.head().to_vec();
    let latest: Mutex<Option<Arc<Scope>>> = Mutex::new(None);
    let guess = |Chunk { bytes, is_first, is_last }: Chunk| {
        let scope = if is_first {
            first.clone()
        } else {
            let mut latest = latest.lock().unwrap_or_else(PoisonError::into_inner);
            latest.get_or_insert_with(|| document.parse(&head, first.clone(), false).scope).clone()
        };
        Guess {
            outcome: document.parse(bytes, scope.clone(), is_last),
            bytes: bytes.to_vec(),
            is_last,
            scope,
        }
    };

    let mut scope = first.clone();
    let mut origin = Position::START;
    // The text that has not been parsed for good, and how long that must grow before the next try.
    let mut pending = Vec::new();
    let mut enough = 0;
    let confirm = |guess: Guess| {
        let is_right = pending.is_empty() && guess.scope == scope;
        sink.see(&guess.bytes);
        if pending.is_empty() {
            pending = guess.bytes;
        } else {
            pending.extend_from_slice(&guess.bytes);
        }
        if !is_right && pending.len() < enough && !guess.is_last {
            return Ok(());
        }
        let mut outcome = if is_right {
            guess.outcome
        } else {
            document.parse(&pending, scope.clone(), guess.is_last)
        };
        outcome.block.place(origin);
        origin = outcome.end.counted_from(origin);
        pending.drain(..outcome.length);
        enough = 2 * pending.len();
        scope = outcome.scope;
        *latest.lock().unwrap_or_else(PoisonError::into_inner) = Some(scope.clone());
        sink.deliver(outcome.block)?;
        check_length(&name, &pending, origin)
    };
    let size = document.options.block_size.unwrap_or(CHUNK_SIZE);
    let length = if document.has_graphs { graphs_or_statements } else { statements };
    for_each_chunk(input, Cutting { size, length, most_in_flight: 256 }, guess, confirm)?;
    sink.declare(scope.prefixes());
    Ok(())
}

/// How much of `bytes` is likely to be whole statements.
fn statements(bytes: &[u8]) -> Option<usize> {
    let end =
        [&b".\n"[..], b".\r\n", b". "].iter().find_map(|end| Some(rfind(bytes, end)? + end.len()));
    Some(end.unwrap_or(bytes.len()))
}

fn graphs_or_statements(bytes: &[u8]) -> Option<usize> {
    let end = [&b"}\n"[..], b"}\r\n"].iter().find_map(|end| Some(rfind(bytes, end)? + end.len()));
    end.or_else(|| statements(bytes))
}

/// Fails if an unfinished statement ends in a token that is too long.
fn check_length(name: &str, pending: &[u8], origin: Position) -> Result<(), InputError> {
    let start = memchr::memrchr3(b'\n', b'"', b'>', pending).map_or(0, |end| end + 1);
    if pending.len() - start <= LONGEST_TOKEN {
        return Ok(());
    }
    let message = format!("a token is longer than {} MiB", LONGEST_TOKEN >> 20);
    Err(InputError::new(name, Some(Position::at(pending, start).counted_from(origin)), message))
}
