//! Reads and writes CoGXML, the XML format of the CoGUI editor and the Cogitant reasoner.
//!
//! Whatever a file says that reasoning ignores is kept in the [`Notes`](rdfhom_engine::bg::Notes) of
//! the thing that it is about: attributes as values, and child elements as parts.

mod draft;
mod element;
mod graph;
mod ids;
mod positions;
mod read;
mod support;
mod tags;
mod write;
mod xml;

pub use draft::Draft;
pub use positions::give_positions;
pub use write::{Parts, write};

/// The latest version of our conventions that this crate knows.
const LATEST_VERSION: u32 = 2;
/// Marks a concept type that is true of everything, where its name does not show that.
const UNIVERSAL: &str = "rdfhomUniversal";
/// Lists the answer nodes of a query, where they are not just its generic nodes.
const ANSWER: &str = "rdfhomAnswer";
/// Marks a document in which different individuals are different things.
const UNIQUE_NAMES: &str = "rdfhomUniqueNames";

/// Whether the name or the label of a root type says that it is true of everything.
fn is_called_top(kind: &rdfhom_engine::bg::Type) -> bool {
    let names = [Some(&*kind.name), kind.notes.get("label")];
    kind.name == "http://www.w3.org/2000/01/rdf-schema#Resource"
        || (!kind.name.contains(':')
            && names
                .into_iter()
                .flatten()
                .any(|name| name.eq_ignore_ascii_case("top") || name == "⊤"))
}
