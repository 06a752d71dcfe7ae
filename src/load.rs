use std::path::Path;

use crate::{Format, Graph, Input, InputError, Loader, ReadOptions};

/// Reads and merges files, each in the format that its name and its content show.
pub fn read_graph(paths: impl IntoIterator<Item = impl AsRef<Path>>) -> Result<Graph, InputError> {
    let mut loader = Loader::default();
    for path in paths {
        let input = Input::open(path)?;
        let Format::Rdf(syntax) = Format::detect(&input)?;
        loader.read(input, syntax, &ReadOptions::default())?;
    }
    Ok(loader.finish())
}
