//! Guarding a graph against incoming data with the bounds of Boundz.

use std::path::PathBuf;

pub use rdfhom_bounds::admit::*;

use crate::{Format, Input, InputError, Position, Prefixes, ReadOptions, Reader};

/// Reads bounds or exchange schemas in any RDF syntax, with the prefixes that the file declares. A
/// bound that names no exception gets `exception`.
pub fn read_policy(input: Input, exception: Exception) -> Result<(Policy, Prefixes), InputError> {
    let (name, format, mut options) =
        (input.name().to_owned(), Format::detect(&input)?, ReadOptions::default());
    options.base = input.url().map(str::to_owned);
    let (text, mut reader) = (input.into_text()?, Reader::new(options));
    // No statement of a policy is ever skipped.
    reader.read(Input::from_text(&name, &*text), Some(format)).map_err(|mut error| {
        error.remedy.take_if(|remedy| remedy.starts_with("--skip-invalid"));
        error
    })?;
    let graph = reader.finish()?.into_graph(&mut Vec::new());
    let place = |near: &String| {
        let mut places = text.match_indices(&**near).map(|(at, _)| at);
        let is_whole = |&at: &usize| {
            text[..at].ends_with([':', '#', '/'])
                && !text[at + near.len()..].starts_with(char::is_alphanumeric)
        };
        Some(Position::at(&text, places.find(is_whole)?))
    };
    let policy = Policy::new(&graph, exception)
        .map_err(|error| InputError::new(&name, error.near.as_ref().and_then(place), error))?;
    Ok((policy, graph.prefixes().clone()))
}

/// The file that an exchange schema names by a `file:` IRI, as a relative IRI in it becomes.
pub fn file_of(iri: &str) -> Result<PathBuf, InputError> {
    rdfhom_input::file_path(iri).ok_or_else(|| {
        InputError::new(iri, None, "this is no local file, and rdfhom never uses the network")
            .with_remedy("download it, and name it by a relative IRI")
    })
}
