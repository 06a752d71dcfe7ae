//! From the bytes of a file to UTF-8: decompression, then transcoding.

use std::io::{self, BufRead, BufReader, Cursor, Read};
use std::str::FromStr;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use bzip2::bufread::BzDecoder;
use encoding_rs::{DecoderResult, UTF_8, UTF_16BE, UTF_16LE};
use flate2::bufread::GzDecoder;

use crate::unpack::{Members, Zstd};

pub(crate) type Reader = Box<dyn Read + Send>;

/// A file may be compressed again, as `.gz.zst` is, but not without end.
const MOST_LAYERS: usize = 3;

/// A file may unpack to this many bytes, or to `MOST_RATIO` times its size.
const UNPACKING_ALLOWANCE: u64 = 256 << 20;
const MOST_RATIO: u64 = 500;

/// How much text tells an encoding.
const SAMPLE_SIZE: usize = 1024;

/// A text encoding, parsed from one of its usual labels.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Encoding(&'static encoding_rs::Encoding);

impl FromStr for Encoding {
    type Err = io::Error;

    fn from_str(label: &str) -> io::Result<Self> {
        let encoding = encoding_rs::Encoding::for_label_no_replacement(label.as_bytes());
        encoding.map(Self).ok_or_else(|| invalid(format!("unknown encoding {label:?}")))
    }
}

fn invalid(message: String) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, message)
}

/// Up to `size` bytes from the start of `reader`.
pub(crate) fn read_head(reader: &mut Reader, size: usize) -> io::Result<Vec<u8>> {
    let mut head = Vec::with_capacity(size);
    reader.take(size as u64).read_to_end(&mut head)?;
    Ok(head)
}

/// A reader that reports how much it has read, and fails if the listener does.
pub(crate) struct Watched<R, F>(pub R, pub F);

impl<R: Read, F: FnMut(usize) -> io::Result<()>> Read for Watched<R, F> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let read = self.0.read(buffer)?;
        self.1(read).map(|()| read)
    }
}

/// Fails once `reader` has given far more than the `packed` bytes from which it draws.
fn bounded(reader: Reader, packed: Arc<AtomicU64>) -> Reader {
    let mut unpacked = 0;
    Box::new(Watched(reader, move |read| {
        unpacked += read as u64;
        if unpacked <= UNPACKING_ALLOWANCE.max(packed.load(Ordering::Relaxed) * MOST_RATIO) {
            return Ok(());
        }
        Err(invalid(format!(
            "it unpacks to more than {} MiB and {MOST_RATIO} times its size; if that is meant, unpack it first",
            UNPACKING_ALLOWANCE >> 20
        )))
    }))
}

pub(crate) fn decompress(file: Reader) -> io::Result<Reader> {
    let size = Arc::new(AtomicU64::new(0));
    let counter = Arc::clone(&size);
    let mut reader: Reader = Box::new(Watched(file, move |read| {
        counter.fetch_add(read as u64, Ordering::Relaxed);
        Ok(())
    }));
    for _ in 0..=MOST_LAYERS {
        let magic = read_head(&mut reader, 6)?;
        let whole: Reader = Box::new(Cursor::new(magic.clone()).chain(reader));
        reader = match *magic {
            [0x1F, 0x8B, ..] => Box::new(Members::<GzDecoder<_>>::new(whole)),
            [b'B', b'Z', b'h', b'1'..=b'9', 0x31 | 0x17, 0x41 | 0x72] => {
                Box::new(Members::<BzDecoder<_>>::new(whole))
            }
            [0x28, 0xB5, 0x2F, 0xFD, ..] | [0x50..=0x5F, 0x2A, 0x4D, 0x18, ..] => {
                Box::new(Zstd::new(whole)?)
            }
            [b'P', b'K', 3, 4, ..] => return Err(packed("a zip archive or an office document")),
            [0xFD, b'7', b'z', b'X', b'Z', 0] => return Err(packed("compressed with xz")),
            _ => return Ok(whole),
        };
        reader = bounded(reader, Arc::clone(&size));
    }
    Err(packed("compressed too many times over"))
}

fn packed(what: &str) -> io::Error {
    invalid(format!("the file is {what}; unpack it first (gzip, bzip2 and zstd are read directly)"))
}

/// Transcodes by what the text marks, else by `fallback`, else not at all. Drops a byte-order mark.
pub(crate) fn transcode(mut reader: Reader, fallback: Option<Encoding>) -> io::Result<Reader> {
    let mut head = read_head(&mut reader, SAMPLE_SIZE)?;
    if head.starts_with(&[0xFF, 0xFE, 0, 0]) || head.starts_with(&[0, 0, 0xFE, 0xFF]) {
        return Err(invalid("the text is in UTF-32; save it as UTF-8".into()));
    }
    let encoding = match (encoding_rs::Encoding::for_bom(&head), &*head) {
        (Some((encoding, mark)), _) => {
            head.drain(..mark);
            encoding
        }
        (None, [1..=127, 0, 1..=255, 0, ..]) => UTF_16LE,
        (None, [0, 1..=127, 0, 1..=255, ..]) => UTF_16BE,
        (None, _) => match (fallback, crate::xml::declared_encoding(&head)) {
            (Some(Encoding(encoding)), _) => encoding,
            // A declaration that could be read as ASCII is wrong if it says UTF-16.
            (None, Some(label)) => label.parse::<Encoding>()?.0.output_encoding(),
            (None, None) => UTF_8,
        },
    };
    let whole: Reader = Box::new(Cursor::new(head).chain(reader));
    if encoding == UTF_8 {
        return Ok(whole);
    }
    Ok(Box::new(Transcoder {
        source: BufReader::new(whole),
        decoder: Some(encoding.new_decoder_without_bom_handling()),
        decoded: Cursor::default(),
        lines: 1,
        may_be_utf8: fallback.is_some() && encoding.is_single_byte(),
    }))
}

/// Unlike the usual adapters, this one fails on malformed text instead of replacing it.
struct Transcoder {
    source: BufReader<Reader>,
    decoder: Option<encoding_rs::Decoder>,
    decoded: Cursor<Vec<u8>>,
    lines: usize,
    /// One encoding is named for all files of a command, and some of them may be in UTF-8.
    may_be_utf8: bool,
}

impl Transcoder {
    /// At the first byte beyond ASCII, turns to UTF-8 if the text goes on as that. Text in another
    /// encoding all but never does.
    fn choose(&mut self) -> io::Result<()> {
        if self.source.fill_buf()?.first().is_none_or(u8::is_ascii) {
            return Ok(());
        }
        let empty: Reader = Box::new(io::empty());
        let mut rest: Reader = Box::new(std::mem::replace(&mut self.source, BufReader::new(empty)));
        let sample = read_head(&mut rest, SAMPLE_SIZE)?;
        let is_utf8 = str::from_utf8(&sample)
            .err()
            .is_none_or(|fault| fault.error_len().is_none() && sample.len() == SAMPLE_SIZE);
        if is_utf8 {
            self.decoder = Some(UTF_8.new_decoder_without_bom_handling());
        }
        self.source = BufReader::new(Box::new(Cursor::new(sample).chain(rest)));
        self.may_be_utf8 = false;
        Ok(())
    }
}

impl Read for Transcoder {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.decoded.fill_buf()?.is_empty() {
            if self.may_be_utf8 {
                self.choose()?;
            }
            let Some(decoder) = &mut self.decoder else { break };
            let mut bytes = self.source.fill_buf()?;
            if self.may_be_utf8 {
                bytes = &bytes[..encoding_rs::Encoding::ascii_valid_up_to(bytes)];
            }
            let last = bytes.is_empty();
            let mut text = vec![0; bytes.len() * 3 + 16];
            let (result, read, written) =
                decoder.decode_to_utf8_without_replacement(bytes, &mut text, last);
            text.truncate(written);
            self.lines += memchr::memchr_iter(b'\n', &text).count();
            if let DecoderResult::Malformed(..) = result {
                let name = decoder.encoding().name();
                return Err(invalid(format!("line {} is not valid {name}", self.lines)));
            }
            self.source.consume(read);
            self.decoded = Cursor::new(text);
            self.decoder.take_if(|_| last);
        }
        self.decoded.read(buffer)
    }
}
