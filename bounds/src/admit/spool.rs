//! The payload, kept on disk until it is known whether it may be written.
//!
//! Repeats are found without holding the lines: each line's hash goes to one of many small files,
//! and those are sorted one at a time. What stays in memory is one bit for each line.

use std::hash::BuildHasher;
use std::io::{self, BufRead, BufReader, BufWriter, Read, Seek, Write};
use std::ops::Range;

use bitvec::vec::BitVec;
use rayon::prelude::*;
use tempfile::SpooledTempFile;

const BUCKETS: usize = 128;
const BYTES_KEPT_IN_MEMORY: usize = 1 << 15;
/// Levels below zero give up size for speed.
const LEVEL: i32 = -1;

/// With 128 random bits, no two lines will ever share a hash.
#[derive(Clone, Debug, Default)]
pub(super) struct Hasher([foldhash::quality::RandomState; 2]);

impl Hasher {
    pub(super) fn of(&self, value: &(impl std::hash::Hash + ?Sized)) -> [u64; 2] {
        self.0.each_ref().map(|hasher| hasher.hash_one(value))
    }
}

/// Some lines of N-Triples, with the hash of each.
#[derive(Debug, Default)]
pub(super) struct Lines {
    text: Vec<u8>,
    hashes: Vec<[u64; 2]>,
}

impl Lines {
    pub(super) fn with_capacity(lines: usize) -> Self {
        Self { text: Vec::with_capacity(lines * 192), hashes: Vec::with_capacity(lines) }
    }

    pub(super) fn push(&mut self, triple: [&str; 3], hasher: &Hasher) {
        let start = self.text.len();
        rdfhom_rdf::push_line(&mut self.text, triple.map(str::as_bytes));
        self.hashes.push(hasher.of(&self.text[start..]));
    }

    pub(super) fn pack(self) -> io::Result<Packed> {
        Ok(Packed { frame: zstd::bulk::compress(&self.text, LEVEL)?, hashes: self.hashes })
    }
}

/// Lines as one frame of zstd. Plain, a large payload would wait on the disk.
#[derive(Debug)]
pub(super) struct Packed {
    frame: Vec<u8>,
    hashes: Vec<[u64; 2]>,
}

#[derive(Debug)]
pub(super) struct Spool {
    text: SpooledTempFile,
    buckets: Vec<BufWriter<SpooledTempFile>>,
    /// For each line, whether it is left out.
    skipped: BitVec,
}

impl Spool {
    pub(super) fn new() -> Self {
        let file = || SpooledTempFile::new(BYTES_KEPT_IN_MEMORY);
        Self {
            text: file(),
            buckets: (0..BUCKETS).map(|_| BufWriter::with_capacity(1 << 15, file())).collect(),
            skipped: BitVec::new(),
        }
    }

    pub(super) fn lines(&self) -> usize {
        self.skipped.len()
    }

    pub(super) fn push(&mut self, lines: &Packed) -> io::Result<()> {
        for (&[a, b], line) in lines.hashes.iter().zip(self.lines() as u64..) {
            self.buckets[a as usize % BUCKETS]
                .write_all([a, b, line].map(u64::to_le_bytes).as_flattened())?;
        }
        self.skipped.resize(self.lines() + lines.hashes.len(), false);
        self.text.write_all(&lines.frame)
    }

    pub(super) fn skip(&mut self, lines: Range<usize>) {
        self.skipped[lines].fill(true);
    }

    /// Skips each line that repeats an earlier one which is not skipped, and counts the rest.
    pub(super) fn finish(&mut self) -> io::Result<usize> {
        for buckets in self.buckets.chunks_mut(rayon::current_num_threads().min(8)) {
            let repeats = |bucket: &mut BufWriter<SpooledTempFile>| {
                let mut bytes = Vec::new();
                bucket.rewind()?;
                bucket.get_mut().read_to_end(&mut bytes)?;
                let records = bytes
                    .as_chunks::<8>()
                    .0
                    .as_chunks::<3>()
                    .0
                    .iter()
                    .map(|record| record.map(u64::from_le_bytes));
                let mut records: Vec<[u64; 3]> =
                    records.filter(|record| !self.skipped[record[2] as usize]).collect();
                records.sort_unstable();
                Ok(Vec::from_iter(
                    records
                        .windows(2)
                        .filter(|pair| pair[0][..2] == pair[1][..2])
                        .map(|pair| pair[1][2]),
                ))
            };
            let repeats: Vec<_> = buckets.par_iter_mut().map(repeats).collect::<io::Result<_>>()?;
            repeats.into_iter().flatten().for_each(|line| self.skipped.set(line as usize, true));
        }
        self.buckets.clear();
        Ok(self.skipped.count_zeros())
    }

    pub(super) fn copy_to(&mut self, output: &mut dyn Write) -> io::Result<()> {
        if self.lines() == 0 {
            return Ok(());
        }
        self.text.rewind()?;
        let (mut reader, mut line) =
            (BufReader::with_capacity(1 << 18, zstd::Decoder::new(&mut self.text)?), 0);
        while !reader.fill_buf()?.is_empty() {
            let (bytes, mut start) = (reader.buffer(), 0);
            // Lines that are kept go out in runs.
            let mut run = 0;
            for end in memchr::memchr_iter(b'\n', bytes)
                .map(|at| at + 1)
                .chain((bytes.last() != Some(&b'\n')).then_some(bytes.len()))
            {
                if self.skipped[line] {
                    output.write_all(&bytes[run..start])?;
                    run = end;
                }
                (start, line) = (end, line + usize::from(bytes[end - 1] == b'\n'));
            }
            output.write_all(&bytes[run..])?;
            reader.consume(start);
        }
        Ok(())
    }
}
