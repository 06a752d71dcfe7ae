use std::{fmt, io};

/// A place in a text. Both numbers count from 1, and columns count characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Position {
    /// The line.
    pub line: u64,
    /// The column.
    pub column: u64,
}

impl Position {
    /// The place of the first character.
    #[doc(hidden)]
    pub const START: Self = Self { line: 1, column: 1 };

    /// The place in a whole text, of this one in a part that begins at `origin`.
    #[doc(hidden)]
    #[must_use]
    pub fn counted_from(self, origin: Self) -> Self {
        match self.line {
            1 => Self { column: origin.column + self.column - 1, ..origin },
            line => Self { line: origin.line + line - 1, ..self },
        }
    }

    /// The place of the byte at `offset` in UTF-8 `text`.
    #[doc(hidden)]
    pub fn at(text: impl AsRef<[u8]>, offset: usize) -> Self {
        let text = text.as_ref();
        let before = &text[..offset.min(text.len())];
        let ends_line = |&at: &usize| text[at] == b'\n' || text.get(at + 1) != Some(&b'\n');
        let breaks = memchr::memchr2_iter(b'\n', b'\r', before).filter(ends_line);
        let (lines, start) = breaks.fold((0, 0), |(lines, _), at| (lines + 1, at + 1));
        let characters = before[start..].iter().filter(|&&byte| byte & 0xC0 != 0x80).count();
        Self { line: lines + 1, column: characters as u64 + 1 }
    }
}

/// A fault in an input: which one, where, why, and what to do about it.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub struct InputError {
    /// The name of the input.
    pub input: String,
    /// Where in it the fault lies, if that is known.
    pub position: Option<Position>,
    /// What is wrong.
    pub message: String,
    /// What would help, if something would.
    pub remedy: Option<&'static str>,
    /// The kind of failure, if the input could not be read at all.
    pub io: Option<io::ErrorKind>,
}

impl InputError {
    /// A fault in the content of `input`.
    pub fn new(input: &str, position: Option<Position>, message: impl fmt::Display) -> Self {
        Self { input: input.into(), position, message: message.to_string(), remedy: None, io: None }
    }

    /// A fault at byte `offset` of `text`.
    #[doc(hidden)]
    pub fn at(
        input: &str,
        text: impl AsRef<[u8]>,
        offset: usize,
        message: impl fmt::Display,
    ) -> Self {
        Self::new(input, Some(Position::at(text, offset)), message)
    }

    /// A failure to read `input`.
    #[doc(hidden)]
    pub fn io(input: &str, error: &io::Error) -> Self {
        let message = match error.kind() {
            io::ErrorKind::UnexpectedEof => format!("the file is cut off ({error})"),
            io::ErrorKind::OutOfMemory => "its text does not fit in memory".into(),
            _ => error.to_string(),
        };
        Self { io: Some(error.kind()), ..Self::new(input, None, message) }
    }

    /// Bytes at `position` that are not UTF-8.
    #[doc(hidden)]
    pub fn not_utf8(input: &str, position: Position) -> Self {
        Self::new(input, Some(position), "the text is not UTF-8, and names no other encoding")
            .with_remedy("name its encoding, as in --encoding windows-1252")
    }

    /// Says that the text ends where it should go on.
    #[must_use]
    pub fn cut_off(self) -> Self {
        self.with_remedy("the file may be cut off")
    }

    /// Adds advice.
    #[must_use]
    #[doc(hidden)]
    pub fn with_remedy(self, remedy: &'static str) -> Self {
        Self { remedy: Some(remedy), ..self }
    }
}

impl fmt::Display for InputError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.input)?;
        if let Some(Position { line, column }) = self.position {
            write!(f, ":{line}:{column}")?;
        }
        write!(f, ": {}", self.message)?;
        self.remedy.map_or(Ok(()), |remedy| write!(f, "; {remedy}"))
    }
}
