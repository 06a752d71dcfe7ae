//! The files for which a folder stands.

use std::fs;
use std::path::{Path, PathBuf};

use hashbrown::HashSet;
use rdfhom_input::{Input, InputError, extension_of, xml};

use crate::Format;

/// The files below `path` that have a known extension, in order of name, or else `path` itself.
///
/// Hidden files do not count, and nor do XML and JSON that hold something else. Those are `passed_over`.
pub fn files_of(path: &Path, passed_over: &mut Vec<PathBuf>) -> Result<Vec<PathBuf>, InputError> {
    if !path.is_dir() {
        return Ok(vec![path.into()]);
    }
    let mut files = Vec::new();
    let mut pending = vec![path.to_owned()];
    // Links may lead to one file twice, or round in a circle.
    let mut seen = HashSet::new();
    while let Some(path) = pending.pop() {
        let name = path.display().to_string();
        let fault = |error| InputError::io(&name, &error);
        let extension = extension_of(&name).filter(|extension| extension.parse::<Format>().is_ok());
        if !path.is_dir() && extension.is_none()
            || !seen.insert(path.canonicalize().map_err(fault)?)
        {
            continue;
        }
        if path.is_dir() {
            let entries = fs::read_dir(&path).map_err(fault)?.map(|entry| Ok(entry?.path()));
            let mut entries: Vec<PathBuf> = entries.collect::<Result<_, _>>().map_err(fault)?;
            entries.retain(|entry| {
                entry.file_name().is_some_and(|name| !name.as_encoded_bytes().starts_with(b"."))
            });
            entries.sort_unstable();
            pending.extend(entries.into_iter().rev());
        } else if path.is_file() && holds_data(&path, extension.as_deref()) {
            files.push(path);
        } else if !name.ends_with("catalog-v001.xml") {
            passed_over.push(path);
        }
    }
    if files.is_empty() {
        return Err(InputError::new(
            &path.display().to_string(),
            None,
            "the folder has no file in a known format",
        ));
    }
    Ok(files)
}

fn holds_data(path: &Path, extension: Option<&str>) -> bool {
    let has =
        |input: &Input, word: &str| memchr::memmem::find(input.head(), word.as_bytes()).is_some();
    match extension {
        Some("xml") => Input::open(path).is_ok_and(|input| {
            has(&input, rdfhom_rdf::vocab::RDF)
                || xml::root_element(input.head())
                    .is_some_and(|root| root.eq_ignore_ascii_case("cogxml"))
        }),
        Some("json") => Input::open(path).is_ok_and(|input| has(&input, "\"@")),
        _ => true,
    }
}
