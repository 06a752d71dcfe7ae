//! Compressing an output file whose name asks for it.

use std::io::{self, Write};
use std::path::Path;

#[derive(Clone, Copy)]
pub(crate) enum Compression {
    Gzip,
    Bzip2,
    Zstd,
}

/// A writer that may have last bytes to write, and must be able to say that they failed.
pub(crate) trait Sink: Write + Send {
    fn end(&mut self) -> io::Result<()> {
        self.flush()
    }
}

impl Sink for std::fs::File {}
impl Sink for io::Stdout {}
impl Sink for flate2::write::GzEncoder<std::fs::File> {
    fn end(&mut self) -> io::Result<()> {
        self.try_finish()
    }
}
impl Sink for bzip2::write::BzEncoder<std::fs::File> {
    fn end(&mut self) -> io::Result<()> {
        self.try_finish()
    }
}
impl Sink for zstd::Encoder<'static, std::fs::File> {
    fn end(&mut self) -> io::Result<()> {
        self.do_finish()
    }
}

impl Compression {
    pub(crate) fn of(path: &Path) -> Option<Self> {
        match &*path.extension()?.to_str()?.to_ascii_lowercase() {
            "gz" => Some(Self::Gzip),
            "bz2" => Some(Self::Bzip2),
            "zst" => Some(Self::Zstd),
            _ => None,
        }
    }

    /// The writer for a `file` that is to be called `path`.
    pub(crate) fn sink(path: &Path, file: std::fs::File) -> io::Result<Box<dyn Sink>> {
        Ok(match Self::of(path) {
            None => Box::new(file),
            Some(Self::Gzip) => Box::new(flate2::write::GzEncoder::new(file, Default::default())),
            Some(Self::Bzip2) => Box::new(bzip2::write::BzEncoder::new(file, Default::default())),
            Some(Self::Zstd) => Box::new(zstd::Encoder::new(file, 0)?),
        })
    }
}
