use std::path::{Path, PathBuf};

use crate::Graphs;

/// How to read RDF.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The IRI against which relative IRIs are resolved. Without it, that is the file's own URL.
    pub base: Option<String>,
    /// The one named graph to read, as if it were the unnamed one.
    pub graph: Option<String>,
    /// What the default graph is, if all graphs are read.
    pub graphs: Graphs,
    /// Whether bad triples and broken statements are skipped and counted, instead of ending the reading.
    pub skip_invalid: bool,
    /// Whether a bad IRI is percent-encoded, and a bad language tag is kept if N-Triples can spell it.
    /// A triple that even so cannot be kept is skipped and counted.
    pub lenient: bool,
    /// Whether to remember which input states each triple, so that a proof can name it.
    pub keep_sources: bool,
    /// Whether `owl:imports` is followed to local files, through the nearest `catalog-v001.xml`.
    pub imports: bool,
    /// XML catalogs to use in its place. With any, imports are followed.
    pub catalogs: Vec<PathBuf>,
    /// The file that holds the JSON-LD context of each URL. A URL that ends in `/` may have a folder.
    pub contexts: Vec<(String, PathBuf)>,
    /// How many bytes are parsed at a time, for tests.
    #[doc(hidden)]
    pub block_size: Option<usize>,
}

impl ReadOptions {
    /// Whether a bad term leaves the rest of the file to be read.
    pub(super) fn tolerates_dirt(&self) -> bool {
        self.skip_invalid || self.lenient
    }

    /// The file for the context at `url`.
    pub(super) fn context_file(&self, url: &str) -> Option<PathBuf> {
        let is_same = |other: &str| other.trim_end_matches('/') == url.trim_end_matches('/');
        if let Some((_, file)) =
            self.contexts.iter().find(|(other, path)| is_same(other) && !path.is_dir())
        {
            return Some(file.clone());
        }
        let folders = self.contexts.iter().filter(|(start, path)| {
            start.ends_with('/') && url.starts_with(start) && path.is_dir()
        });
        let (start, folder) = folders.max_by_key(|(start, _)| start.len())?;
        let rest = url[start.len()..].split(['#', '?']).next()?;
        let rest = percent_encoding::percent_decode_str(rest).decode_utf8().ok()?;
        // A document must not lead out of the folder.
        let is_inside = Path::new(&*rest)
            .components()
            .all(|part| matches!(part, std::path::Component::Normal(_)));
        is_inside.then(|| folder.join(&*rest))
    }
}
