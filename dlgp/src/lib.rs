//! Reads and writes DLGP 2.1, a text format for facts, rules, negative constraints and queries.
//!
//! A unary predicate is a concept type, any other a relation type, and equality is coreference.

mod parser;
mod read;
mod scanner;
mod syntax;
mod write;

pub use parser::{Dialect, Parser};
pub use read::{Document, read};
pub use syntax::{Argument, Atom, Item, Name, Statement, StatementKind, Term};
pub use write::{Spelling, write};
