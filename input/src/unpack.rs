//! Decompressors that take what their own tools take.

use std::io::{self, BufRead, BufReader, Read};

use bzip2::bufread::BzDecoder;
use flate2::bufread::GzDecoder;

use crate::decode::Reader;

type Packed = BufReader<Reader>;

/// Decodes one member of a file that may have several.
pub(crate) trait Member: Read + Sized {
    fn start(packed: Packed) -> Self;
    fn rest(self) -> Packed;
}

impl Member for GzDecoder<Packed> {
    fn start(packed: Packed) -> Self {
        Self::new(packed)
    }

    fn rest(self) -> Packed {
        self.into_inner()
    }
}

impl Member for BzDecoder<Packed> {
    fn start(packed: Packed) -> Self {
        Self::new(packed)
    }

    fn rest(self) -> Packed {
        self.into_inner()
    }
}

/// All members of a file, past the zeros with which tapes and block devices pad them.
pub(crate) struct Members<M>(Option<M>);

impl<M: Member> Members<M> {
    pub(crate) fn new(packed: Reader) -> Self {
        Self(Some(M::start(BufReader::with_capacity(1 << 15, packed))))
    }
}

impl<M: Member> Read for Members<M> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let Some(member) = self.0.as_mut().filter(|_| !buffer.is_empty()) else { return Ok(0) };
            let read = member.read(buffer)?;
            let Some(ended) = self.0.take_if(|_| read == 0) else { return Ok(read) };
            let mut rest = ended.rest();
            while let zeros @ 1.. = rest.fill_buf()?.iter().take_while(|&&byte| byte == 0).count() {
                rest.consume(zeros);
            }
            if !rest.fill_buf()?.is_empty() {
                self.0 = Some(M::start(rest));
            }
        }
    }
}

/// The window of `zstd --long=31`, which is 2 GiB, as a power of two.
const LARGEST_WINDOW: u32 = if cfg!(target_pointer_width = "64") { 31 } else { 30 };

pub(crate) struct Zstd(zstd::Decoder<'static, Packed>);

impl Zstd {
    pub(crate) fn new(packed: Reader) -> io::Result<Self> {
        let mut decoder = zstd::Decoder::new(packed)?;
        decoder.window_log_max(LARGEST_WINDOW)?;
        Ok(Self(decoder))
    }
}

impl Read for Zstd {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer).map_err(|error| {
            if !error.to_string().contains("too much memory") {
                return error;
            }
            let limit = 1 << (LARGEST_WINDOW - 30);
            io::Error::new(
                io::ErrorKind::InvalidData,
                format!("its zstd window is larger than {limit} GiB; unpack it first"),
            )
        })
    }
}
