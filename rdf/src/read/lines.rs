//! Cuts N-Triples and N-Quads into blocks, parses those in parallel, and hands them on in order.

use std::io::Read;
use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;
use rdfhom_input::{Input, InputError, LONGEST_TOKEN};

use super::block::Block;
use crate::Syntax;

/// Small enough for a block and its dictionary to stay in a core's cache.
const BLOCK_SIZE: usize = 1 << 18;
const BLOCKS_PER_THREAD: usize = 16;

/// Parses `input`, applies `prepare` to each block on any thread, and shows `consume` the results in
/// the order of the file, while the next blocks are being parsed.
///
/// Where blocks end depends on the text alone, so the result is the same at any thread count.
pub(crate) fn for_each_block<T: Send, E: From<InputError> + Send>(
    input: Input,
    syntax: Syntax,
    most_in_flight: usize,
    prepare: impl Fn(Block) -> T + Sync,
    mut consume: impl FnMut(T) -> Result<(), E> + Send,
) -> Result<(), E> {
    let name = input.name().to_owned();
    let cutter = Mutex::new(Cutter { input, carried: Vec::new(), next: 0, finished: false });
    let parse_next = |buffer: &mut Vec<u8>, _| {
        let (number, length) = cutter.lock().unwrap_or_else(PoisonError::into_inner).cut(buffer)?;
        Some((number, length.map(|length| prepare(Block::parse(&name, &buffer[..length], syntax)))))
    };
    let batch_size = (BLOCKS_PER_THREAD * rayon::current_num_threads()).min(most_in_flight / 2);
    let mut ready: Vec<(u64, Result<T, InputError>)> = Vec::new();
    loop {
        let (consumed, mut parsed) = rayon::join(
            || ready.drain(..).try_for_each(|(_, block)| consume(block?)),
            || {
                (0..batch_size)
                    .into_par_iter()
                    .map_init(Vec::new, parse_next)
                    .flatten_iter()
                    .collect::<Vec<_>>()
            },
        );
        consumed?;
        if parsed.is_empty() {
            return Ok(());
        }
        parsed.sort_unstable_by_key(|&(number, _)| number);
        ready = parsed;
    }
}

struct Cutter {
    input: Input,
    /// The start of a line that the last block did not finish.
    carried: Vec<u8>,
    next: u64,
    finished: bool,
}

impl Cutter {
    /// Reads the next block into `buffer`, and returns its number and its length.
    fn cut(&mut self, buffer: &mut Vec<u8>) -> Option<(u64, Result<usize, InputError>)> {
        if self.finished {
            return None;
        }
        self.next += 1;
        let length = self.fill(buffer);
        self.finished |= length.is_err();
        Some((self.next, length))
    }

    fn fill(&mut self, buffer: &mut Vec<u8>) -> Result<usize, InputError> {
        let (mut filled, mut size) =
            (self.carried.len(), self.carried.len().max(BLOCK_SIZE / 2) * 2);
        buffer.resize(buffer.len().max(size), 0);
        buffer[..filled].copy_from_slice(&self.carried);
        loop {
            while filled < size {
                match self.input.read(&mut buffer[filled..size]) {
                    Ok(0) => {
                        self.finished = true;
                        return Ok(filled);
                    }
                    Ok(read) => filled += read,
                    Err(error) if error.kind() == std::io::ErrorKind::Interrupted => {}
                    Err(error) => return Err(InputError::io(self.input.name(), &error)),
                }
            }
            // A carriage return at the very end may be half of a line break.
            let line_feed = memchr::memrchr(b'\n', &buffer[..size]);
            if let Some(last) = line_feed.or_else(|| memchr::memrchr(b'\r', &buffer[..size - 1])) {
                self.carried.clear();
                self.carried.extend_from_slice(&buffer[last + 1..size]);
                return Ok(last + 1);
            }
            if size >= LONGEST_TOKEN {
                let message = format!("a line is longer than {} MiB", LONGEST_TOKEN >> 20);
                return Err(InputError::new(self.input.name(), None, message));
            }
            size *= 2;
            buffer.resize(buffer.len().max(size), 0);
        }
    }
}
