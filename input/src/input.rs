use std::fmt::{self, Write};
use std::fs::File;
use std::io::{self, BufRead, Cursor, Read};
use std::path::Path;

use crate::decode::{self, Reader, Watched};
use crate::{Encoding, InputError, Position, download};

/// The base IRI of a text that has no URL of its own, and of plain names in conceptual graphs.
pub const DEFAULT_BASE: &str = "http://rdfhom.invalid/";

/// The most bytes that a token may have, in any format.
pub const LONGEST_TOKEN: usize = 128 << 20;

const HEAD_SIZE: usize = 1 << 16;
const CHUNK_SIZE: u64 = 1 << 20;

/// A named stream of text, decompressed and transcoded to UTF-8.
///
/// Text that claims to be UTF-8 passes through unchecked, so that a parser can say where it is not.
pub struct Input {
    name: String,
    url: Option<String>,
    head: Cursor<Vec<u8>>,
    rest: Reader,
}

impl Input {
    /// Opens a file, or standard input if `path` is `-`.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, InputError> {
        Self::open_with(path.as_ref(), None, |_| {})
    }

    /// As [`Input::open`], with an `encoding` for text that has no byte-order mark, and with
    /// `progress` told of each number of bytes that is read from the file.
    pub fn open_with(
        path: &Path,
        encoding: Option<Encoding>,
        mut progress: impl FnMut(usize) + Send + 'static,
    ) -> Result<Self, InputError> {
        let progress = move |read| {
            progress(read);
            Ok(())
        };
        if path == Path::new("-") {
            return Self::decode(
                "standard input",
                Box::new(Watched(io::stdin(), progress)),
                encoding,
            );
        }
        let name = path.display().to_string();
        let file = File::open(path).map_err(|error| InputError::io(&name, &error))?;
        let input = Self::decode(&name, Box::new(Watched(file, progress)), encoding)?;
        Ok(Self { url: file_url(path), ..input })
    }

    /// Reads from anything. The `name` stands in messages, and its extension hints at the format.
    pub fn from_reader(name: &str, reader: impl Read + Send + 'static) -> Result<Self, InputError> {
        Self::decode(name, Box::new(reader), None)
    }

    /// Reads a text that is in memory.
    pub fn from_text(name: &str, text: impl Into<String>) -> Self {
        let head = Cursor::new(text.into().into_bytes());
        Self { name: name.into(), url: None, head, rest: Box::new(io::empty()) }
    }

    fn decode(name: &str, reader: Reader, encoding: Option<Encoding>) -> Result<Self, InputError> {
        let decode = || {
            let mut rest = decode::transcode(decode::decompress(reader)?, encoding)?;
            let head = Cursor::new(decode::read_head(&mut rest, HEAD_SIZE)?);
            Ok(Self { name: name.into(), url: None, head, rest })
        };
        let input = decode().map_err(|error| InputError::io(name, &error))?;
        download::check(name, input.head()).map(|()| input)
    }

    /// The name for messages.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The file's own URL.
    #[doc(hidden)]
    pub fn url(&self) -> Option<&str> {
        self.url.as_deref()
    }

    /// The extension in lower case, looking past that of a compressor.
    #[doc(hidden)]
    pub fn extension(&self) -> Option<String> {
        extension_of(&self.name)
    }

    /// The start of the text, from which to tell its format. It ends with a line where it can.
    #[doc(hidden)]
    pub fn head(&self) -> &[u8] {
        let head = self.head.get_ref();
        match head.get(..HEAD_SIZE) {
            Some(cut) => &cut[..memchr::memrchr(b'\n', cut).map_or(cut.len(), |end| end + 1)],
            None => head,
        }
    }

    /// Whether the text is nothing but white space.
    #[doc(hidden)]
    pub fn is_blank(&self) -> bool {
        let head = self.head.get_ref();
        head.len() < HEAD_SIZE && head.trim_ascii().is_empty()
    }

    /// The whole text.
    #[doc(hidden)]
    pub fn into_text(mut self) -> Result<String, InputError> {
        let (mut bytes, mut token) = (Vec::new(), 0);
        loop {
            let start = bytes.len();
            let read = self.by_ref().take(CHUNK_SIZE).read_to_end(&mut bytes);
            if read.map_err(|error| InputError::io(&self.name, &error))? == 0 {
                break;
            }
            // Every format has one of these between any two of its long tokens.
            let mut ends = memchr::memchr3_iter(b'\n', b'"', b'>', &bytes[start..]);
            let first = ends.next().map(|at| start + at);
            if first.unwrap_or(bytes.len()) - token > LONGEST_TOKEN {
                let message = format!("a token is longer than {} MiB", LONGEST_TOKEN >> 20);
                return Err(InputError::at(&self.name, &bytes, token, message));
            }
            token = ends.next_back().map(|at| start + at).or(first).map_or(token, |end| end + 1);
        }
        String::from_utf8(bytes).map_err(|error| {
            let position = Position::at(error.as_bytes(), error.utf8_error().valid_up_to());
            InputError::not_utf8(&self.name, position)
        })
    }
}

impl Read for Input {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.head.fill_buf()?.is_empty() {
            self.rest.read(buffer)
        } else {
            self.head.read(buffer)
        }
    }
}

impl fmt::Debug for Input {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Input").field("name", &self.name).finish_non_exhaustive()
    }
}

/// The extension of a file's `name` in lower case, looking past that of a compressor.
pub fn extension_of(name: &str) -> Option<String> {
    let name = Path::new(name).file_name()?.to_str()?.to_ascii_lowercase();
    let compressed = |part: &&str| ["gz", "gzip", "bz2", "zst", "zstd"].contains(part);
    name.split_once('.')?.1.rsplit('.').find(|part| !compressed(part)).map(str::to_owned)
}

/// The path that a `file:` URL names.
pub fn file_path(url: &str) -> Option<std::path::PathBuf> {
    let path = url
        .strip_prefix("file:")
        .map(|rest| {
            rest.strip_prefix("//").map_or(rest, |rest| rest.trim_start_matches("localhost"))
        })
        .filter(|path| path.starts_with('/'))?;
    Some(
        percent_encoding::percent_decode_str(if cfg!(windows) { &path[1..] } else { path })
            .decode_utf8()
            .ok()?
            .as_ref()
            .into(),
    )
}

fn file_url(path: &Path) -> Option<String> {
    let path = std::path::absolute(path).ok()?;
    let mut segments = Vec::new();
    for component in path.components() {
        match component {
            std::path::Component::ParentDir => _ = segments.pop(),
            std::path::Component::RootDir => {}
            other => segments.push(other.as_os_str().as_encoded_bytes()),
        }
    }
    let mut url = String::from("file:///");
    for byte in segments.join(&b'/') {
        if byte.is_ascii_alphanumeric() || b"/:-._~".contains(&byte) {
            url.push(byte.into());
        } else {
            write!(url, "%{byte:02X}").ok()?;
        }
    }
    Some(url)
}
