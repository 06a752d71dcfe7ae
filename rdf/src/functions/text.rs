use std::borrow::Cow;
use std::ops::{Deref, Range};
use std::sync::Arc;

/// A string that is cheap to copy: part of a stored term, or a computed one.
#[derive(Clone, Debug)]
pub enum Text<'a> {
    /// Part of a stored term.
    Borrowed(&'a str),
    /// The result of a function.
    Shared(Arc<str>),
}

impl<'a> Text<'a> {
    /// The part that lies between these offsets.
    pub fn slice(&self, bytes: Range<usize>) -> Self {
        match self {
            Self::Borrowed(text) => Self::Borrowed(&text[bytes]),
            Self::Shared(text) => Self::Shared(text[bytes].into()),
        }
    }

    /// The same string, tied to no stored term.
    pub fn detached(&self) -> Text<'static> {
        match self {
            Self::Borrowed(text) => Text::Shared((*text).into()),
            Self::Shared(text) => Text::Shared(text.clone()),
        }
    }
}

impl Deref for Text<'_> {
    type Target = str;

    #[inline]
    fn deref(&self) -> &str {
        match self {
            Self::Borrowed(text) => text,
            Self::Shared(text) => text,
        }
    }
}

impl<'a> From<&'a str> for Text<'a> {
    fn from(text: &'a str) -> Self {
        Self::Borrowed(text)
    }
}

impl From<String> for Text<'_> {
    fn from(text: String) -> Self {
        Self::Shared(text.into())
    }
}

impl<'a> From<Cow<'a, str>> for Text<'a> {
    fn from(text: Cow<'a, str>) -> Self {
        match text {
            Cow::Borrowed(text) => text.into(),
            Cow::Owned(text) => text.into(),
        }
    }
}
