//! Reading files, folders and projects of any format.

mod catalog;
mod folder;
mod imports;
mod queries;
mod reader;
mod rules;

pub use self::folder::files_of;
pub use self::queries::read_queries;
pub use self::reader::{FilesRead, Reader, read_graph, read_knowledge};
