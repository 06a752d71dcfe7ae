//! Following `owl:imports` to local files.

use std::path::{Path, PathBuf};

use hashbrown::{HashMap, HashSet};
use rdfhom_input::{InputError, file_path};
use rdfhom_rdf::{ReadOptions, ReadReport};

use super::catalog::Catalog;

/// What Protégé and ROBOT call the catalog of a folder.
const CATALOG: &str = "catalog-v001.xml";

/// A file, with the catalogs for its imports.
#[derive(Clone, Debug)]
pub(super) struct Source {
    pub path: PathBuf,
    /// Those through which it was itself reached.
    catalogs: Vec<PathBuf>,
}

impl Source {
    pub(super) fn new(path: PathBuf) -> Self {
        Self { path, catalogs: Vec::new() }
    }
}

#[derive(Debug, Default)]
pub(super) struct Imports {
    catalogs: HashMap<PathBuf, Catalog>,
    /// The real paths of the files that have been read, or are about to be.
    files: HashSet<PathBuf>,
    /// The ontologies that those files declare, or were imported as.
    pub given: HashSet<String>,
    wanted: Vec<(String, Source)>,
}

impl Imports {
    /// Takes note of a file that was read.
    pub(super) fn note(&mut self, source: &Source, report: &mut ReadReport) {
        self.files.extend(source.path.canonicalize());
        self.given.extend(report.ontologies.drain(..));
        self.wanted.extend(report.imports.drain(..).map(|iri| (iri, source.clone())));
    }

    /// The files that are imported and have not been read.
    pub(super) fn next(&mut self, options: &ReadOptions) -> Result<Vec<Source>, InputError> {
        for path in &options.catalogs {
            self.catalog(path)?;
        }
        let mut sources = Vec::new();
        for (iri, importer) in std::mem::take(&mut self.wanted) {
            if self.given.contains(&iri) {
                continue;
            }
            let mut catalogs = options.catalogs.clone();
            if catalogs.is_empty() {
                catalogs = importer.catalogs;
                catalogs.extend(
                    nearest_catalog(&importer.path).filter(|path| !catalogs.contains(path)),
                );
            }
            let Some(path) = self.locate(&iri, &catalogs)? else { continue };
            self.given.insert(iri);
            if path.canonicalize().is_ok_and(|real| self.files.insert(real)) {
                sources.push(Source { path: from_here(path), catalogs });
            }
        }
        Ok(sources)
    }

    fn catalog(&mut self, path: &Path) -> Result<&Catalog, InputError> {
        if !self.catalogs.contains_key(path) {
            self.catalogs.insert(path.into(), Catalog::read(path)?);
        }
        Ok(&self.catalogs[path])
    }

    /// The file of an ontology. It is never a device or a pipe, which might not end.
    fn locate(&mut self, iri: &str, catalogs: &[PathBuf]) -> Result<Option<PathBuf>, InputError> {
        let local = |url: &str| file_path(url.split('#').next()?).filter(|path| path.is_file());
        let mut pending: Vec<PathBuf> = catalogs.iter().rev().cloned().collect();
        let mut seen = HashSet::new();
        while let Some(path) = pending.pop() {
            if !seen.insert(path.clone()) {
                continue;
            }
            let catalog = self.catalog(&path)?;
            if let Some(file) = catalog.urls(iri).iter().find_map(|url| local(url)) {
                return Ok(Some(file));
            }
            pending.extend(catalog.next.iter().rev().filter(|next| next.is_file()).cloned());
        }
        Ok(local(iri))
    }
}

fn nearest_catalog(file: &Path) -> Option<PathBuf> {
    let folder = std::path::absolute(file).ok()?.parent()?.canonicalize().ok()?;
    folder.ancestors().map(|folder| folder.join(CATALOG)).find(|path| path.is_file()).map(from_here)
}

/// The path as messages should show it: relative, if it lies below the working folder.
fn from_here(path: PathBuf) -> PathBuf {
    let relative = std::env::current_dir()
        .ok()
        .and_then(|here| Some(path.strip_prefix(here).ok()?.to_owned()));
    relative.filter(|relative| relative != Path::new("-")).unwrap_or(path)
}
