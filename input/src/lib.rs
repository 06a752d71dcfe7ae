//! Opens files as people have them, and hands on UTF-8 text.
//!
//! Every reader of rdfhom gets its text from an [`Input`], so compression, byte-order marks and
//! encodings are dealt with once, and every fault is reported by one [`InputError`].

mod decode;
mod download;
mod error;
mod input;
mod iri;
mod stack;
mod unpack;
pub mod xml;

pub use decode::Encoding;
pub use error::{InputError, Position};
pub use input::{DEFAULT_BASE, Input, LONGEST_TOKEN, extension_of, file_path};
pub use iri::without_dot_segments;
pub use stack::with_large_stack;
