//! Cuts a text into chunks, prepares those in parallel, and hands them on in order.

use std::io::Read;
use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;
use rdfhom_input::{Input, InputError, LONGEST_TOKEN};

/// Small enough for a chunk and its dictionary to stay in a core's cache.
pub(super) const CHUNK_SIZE: usize = 1 << 18;
const CHUNKS_PER_THREAD: usize = 16;

/// How a text is cut.
pub(super) struct Cutting {
    pub size: usize,
    /// How long a chunk is that begins some bytes, unless more of them are needed to tell.
    pub length: fn(&[u8]) -> Option<usize>,
    pub most_in_flight: usize,
}

pub(super) struct Chunk<'a> {
    pub bytes: &'a [u8],
    pub is_first: bool,
    pub is_last: bool,
}

/// Applies `prepare` to each chunk of `input` on any thread, and shows `consume` the results in the
/// order of the file, while the next chunks are being prepared.
///
/// Where chunks end depends on the text alone, so the result is the same at any thread count.
pub(super) fn for_each_chunk<T: Send, E: From<InputError> + Send>(
    input: Input,
    cutting: Cutting,
    prepare: impl Fn(Chunk) -> T + Sync,
    mut consume: impl FnMut(T) -> Result<(), E> + Send,
) -> Result<(), E> {
    let batch_size =
        (CHUNKS_PER_THREAD * rayon::current_num_threads()).min(cutting.most_in_flight / 2);
    let cutter =
        Mutex::new(Cutter { input, cutting, carried: Vec::new(), next: 0, finished: false });
    let prepare_next = |buffer: &mut Vec<u8>, _| {
        let mut cutter = cutter.lock().unwrap_or_else(PoisonError::into_inner);
        let length = cutter.cut(buffer)?;
        let (number, is_last) = (cutter.next, cutter.finished);
        drop(cutter);
        Some((
            number,
            length.map(|length| {
                prepare(Chunk { bytes: &buffer[..length], is_first: number == 1, is_last })
            }),
        ))
    };
    let mut ready: Vec<(u64, Result<T, InputError>)> = Vec::new();
    loop {
        let (consumed, mut prepared) = rayon::join(
            || ready.drain(..).try_for_each(|(_, chunk)| consume(chunk?)),
            || {
                (0..batch_size)
                    .into_par_iter()
                    .map_init(Vec::new, prepare_next)
                    .flatten_iter()
                    .collect::<Vec<_>>()
            },
        );
        consumed?;
        if prepared.is_empty() {
            return Ok(());
        }
        prepared.sort_unstable_by_key(|&(number, _)| number);
        ready = prepared;
    }
}

struct Cutter {
    input: Input,
    cutting: Cutting,
    /// What was read past the end of the last chunk.
    carried: Vec<u8>,
    next: u64,
    finished: bool,
}

impl Cutter {
    /// Reads the next chunk into `buffer`, and returns its length.
    fn cut(&mut self, buffer: &mut Vec<u8>) -> Option<Result<usize, InputError>> {
        if self.finished {
            return None;
        }
        self.next += 1;
        let length = self.fill(buffer);
        self.finished |= length.is_err();
        Some(length)
    }

    fn fill(&mut self, buffer: &mut Vec<u8>) -> Result<usize, InputError> {
        let mut filled = self.carried.len();
        let mut size = self.cutting.size.max(filled * 2);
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
            if let Some(length) = (self.cutting.length)(&buffer[..size]) {
                buffer[length..size].clone_into(&mut self.carried);
                return Ok(length);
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
