//! Reading files of any format into [`Knowledge`].

use std::path::{Path, PathBuf};

use rayon::prelude::*;
use rdfhom_cogxml::Draft;
use rdfhom_engine::bg::KnowledgeBase;
use rdfhom_input::{Input, InputError, with_large_stack};
use rdfhom_rdf::{Graph, Loader, Parsed, Prefixes, ReadOptions, ReadReport, Syntax};
use rdfhom_translators::Names;

use super::folder::files_of;
use super::imports::{Imports, Source};
use crate::{Format, Knowledge};

/// This many files are parsed at once, before they are merged in order.
const FILES_AT_ONCE: usize = 64;
/// A larger file is read on its own, if its syntax can be parsed in parallel.
const SMALL_FILE: u64 = 1 << 20;

/// Reads and merges files and folders, each file in the format that its name and its content show.
pub fn read_knowledge(
    paths: impl IntoIterator<Item = impl AsRef<Path>>,
) -> Result<Knowledge, InputError> {
    let mut reader = Reader::default();
    reader.read_paths(paths)?;
    reader.finish()
}

/// As [`read_knowledge`], as one RDF graph. Conceptual graphs are translated.
pub fn read_graph(paths: impl IntoIterator<Item = impl AsRef<Path>>) -> Result<Graph, InputError> {
    Ok(read_knowledge(paths)?.into_graph(&mut Vec::new()))
}

/// Merges inputs of any format.
#[derive(Debug, Default)]
pub struct Reader {
    options: ReadOptions,
    prefixes: Prefixes,
    rdf: Option<Loader>,
    /// Each document of conceptual graphs, whether it was given for its rules, and its name.
    documents: Vec<(Pending, bool, String)>,
    /// The vocabularies for CoGXML files that have none of their own.
    shared: KnowledgeBase,
    is_query: bool,
    imports: Imports,
}

/// What [`Reader::read_paths`] has read.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct FilesRead {
    /// The name of each file with what was noticed in it, imported ones last.
    pub reports: Vec<(String, ReadReport)>,
    /// The XML and JSON files in folders that hold no RDF and no CoGXML.
    pub passed_over: Vec<PathBuf>,
}

/// How a path becomes an input.
type Open<'a> = &'a (dyn Fn(&Path) -> Result<Input, InputError> + Sync);

/// A file of which all has been done that needs no other.
enum Prepared {
    Parsed(String, Box<Parsed>),
    Open(Input, Format),
    Unopened,
}

#[derive(Debug)]
enum Pending {
    Read(Box<KnowledgeBase>),
    Dlgp(Box<KnowledgeBase>),
    /// It needs a vocabulary, which may still come.
    Draft(Box<Draft>),
}

impl Reader {
    /// A reader with these options for all its inputs.
    pub fn new(options: ReadOptions) -> Self {
        Self { options, ..Self::default() }
    }

    /// Lets CoGXML files that have no vocabulary also use those of `other`.
    #[must_use]
    pub fn with_vocabulary_of(mut self, other: &Knowledge) -> Self {
        other.bases().for_each(|base| share(&mut self.shared, base));
        self
    }

    /// Lets DLGP use `prefixes` undeclared, and CoGXML any name.
    pub(crate) fn for_queries(self, prefixes: Prefixes) -> Self {
        Self { prefixes, is_query: true, ..self }
    }

    /// Adds an input for the sake of its rules, which then are applied but never restated as RDFS.
    pub fn read_rules(&mut self, input: Input) -> Result<ReadReport, InputError> {
        if super::rules::is_sparql(&input) {
            let loader = self.rdf.get_or_insert_default();
            let mut graph = Graph::default();
            graph.add_rules(&super::rules::read(
                input,
                &self.options,
                &loader.prefixes().with_standard(),
            )?);
            loader.add(graph);
            return Ok(ReadReport::default());
        }
        let format = match Format::detect(&input)? {
            Format::Rdf(Syntax::Turtle | Syntax::TriG) => Format::Rdf(Syntax::N3),
            other => other,
        };
        self.add(input, Some(format), true)
    }

    /// How many rules and constraints have been read. A file that waits for its vocabulary counts as one.
    pub fn rule_count(&self) -> usize {
        let of_document = |(document, ..): &(Pending, bool, String)| match document {
            Pending::Read(base) | Pending::Dlgp(base) => base.rule_count(),
            Pending::Draft(_) => 1,
        };
        self.rdf.as_ref().map_or(0, Loader::rule_count)
            + self.documents.iter().map(of_document).sum::<usize>()
    }

    /// Adds an input. Without a `format`, that is detected.
    pub fn read(&mut self, input: Input, format: Option<Format>) -> Result<ReadReport, InputError> {
        self.add(input, format, false)
    }

    /// Adds files and folders, with what they import if the options ask for that. A folder stands for
    /// the files below it that have a known extension.
    pub fn read_paths(
        &mut self,
        paths: impl IntoIterator<Item = impl AsRef<Path>>,
    ) -> Result<FilesRead, InputError> {
        let paths: Vec<PathBuf> = paths.into_iter().map(|path| path.as_ref().into()).collect();
        self.read_paths_with(&paths, None, &|path| Input::open(path))
    }

    /// The same, with each of `paths` in `format` if that is given.
    #[doc(hidden)]
    pub fn read_paths_with(
        &mut self,
        paths: &[PathBuf],
        mut format: Option<Format>,
        open: Open,
    ) -> Result<FilesRead, InputError> {
        let mut read = FilesRead::default();
        let mut sources = Vec::new();
        for path in paths {
            sources.extend(files_of(path, &mut read.passed_over)?.into_iter().map(Source::new));
        }
        while !sources.is_empty() {
            for batch in sources.chunks(FILES_AT_ONCE) {
                let prepare = |source: &Source| match batch {
                    [_] => Ok(Prepared::Unopened),
                    _ => prepare(&source.path, format, &self.options, open),
                };
                let prepared: Vec<_> = batch.par_iter().with_max_len(1).map(prepare).collect();
                for (source, prepared) in batch.iter().zip(prepared) {
                    let (name, mut report) = match prepared? {
                        Prepared::Parsed(name, parsed) => (
                            name,
                            self.rdf.get_or_insert_default().add_parsed(*parsed, &self.options),
                        ),
                        Prepared::Open(input, format) => {
                            (input.name().into(), self.read(input, Some(format))?)
                        }
                        Prepared::Unopened => {
                            let input = open(&source.path)?;
                            (input.name().into(), self.read(input, format)?)
                        }
                    };
                    self.imports.note(source, &mut report);
                    read.reports.push((name, report));
                }
            }
            sources = self.imports.next(&self.options)?;
            format = None;
        }
        Ok(read)
    }

    fn add(
        &mut self,
        input: Input,
        format: Option<Format>,
        only_rules: bool,
    ) -> Result<ReadReport, InputError> {
        if format.is_none() && super::rules::is_sparql(&input) {
            return self.read_rules(input);
        }
        let (name, is_empty) = (input.name().to_owned(), input.is_blank());
        let document = match format.map_or_else(|| Format::detect(&input), Ok)? {
            Format::CoGxml | Format::Rdf(Syntax::RdfXml | Syntax::JsonLd) if is_empty => {
                return Err(InputError::new(input.name(), None, "the file is empty"));
            }
            Format::Rdf(syntax) => {
                let loader = self.rdf.get_or_insert_default();
                let mut report = with_large_stack(|| loader.read(input, syntax, &self.options))?;
                report.is_empty = is_empty;
                return Ok(report);
            }
            Format::Dlgp => {
                let (base, prefixes) = (
                    self.options.base.as_deref().unwrap_or(rdfhom_input::DEFAULT_BASE),
                    Vec::from_iter(self.prefixes.iter()),
                );
                let mut document = rdfhom_dlgp::read(input, base, &prefixes)?;
                rdfhom_translators::dlgp::adopt(&mut document.knowledge, &document.prefixes);
                Pending::Dlgp(document.knowledge.into())
            }
            Format::CoGxml => match Draft::read(input)? {
                draft if draft.has_vocabulary() => {
                    Pending::Read(draft.finish(&Default::default())?.into())
                }
                draft => Pending::Draft(Box::new(draft)),
            },
        };
        self.documents.push((document, only_rules, name));
        let mut report = ReadReport::default();
        report.is_empty = is_empty;
        Ok(report)
    }

    /// All that was read. This fails if a CoGXML file uses a name that no file declares.
    pub fn finish(mut self) -> Result<Knowledge, InputError> {
        if self.documents.iter().any(|(document, ..)| matches!(document, Pending::Draft(_))) {
            for (document, ..) in &self.documents {
                if let Pending::Read(base) | Pending::Dlgp(base) = document {
                    share(&mut self.shared, base);
                }
            }
        }
        let names = self.options.base.as_deref().map_or_else(Names::default, Names::new);
        let mut knowledge = Knowledge::new(self.rdf.map(Loader::finish), names);
        knowledge.imported = self.imports.given;
        for (document, only_rules, name) in self.documents {
            let is_flat = matches!(document, Pending::Dlgp(_));
            let base = match document {
                Pending::Read(base) | Pending::Dlgp(base) => *base,
                Pending::Draft(draft) if self.is_query => {
                    draft.finish_query(&self.shared.vocabulary)?
                }
                Pending::Draft(draft) => draft.finish(&self.shared.vocabulary)?,
            };
            knowledge.add(base, only_rules);
            knowledge.describe_last(self.options.keep_sources.then_some(name), is_flat);
        }
        Ok(knowledge)
    }
}

fn prepare(
    path: &Path,
    format: Option<Format>,
    options: &ReadOptions,
    open: Open,
) -> Result<Prepared, InputError> {
    // Pipes must be opened in the order in which they are filled.
    let Some(file) = path.metadata().ok().filter(|metadata| metadata.is_file()) else {
        return Ok(Prepared::Unopened);
    };
    let input = open(path)?;
    if format.is_none() && super::rules::is_sparql(&input) {
        return Ok(Prepared::Unopened);
    }
    let format = format.map_or_else(|| Format::detect(&input), Ok)?;
    match format {
        Format::Rdf(syntax)
            if !input.is_blank() && (file.len() < SMALL_FILE || !syntax.is_read_in_parallel()) =>
        {
            let name = input.name().to_owned();
            Ok(Prepared::Parsed(
                name,
                with_large_stack(|| Parsed::new(input, syntax, options))?.into(),
            ))
        }
        _ => Ok(Prepared::Open(input, format)),
    }
}

fn share(shared: &mut KnowledgeBase, base: &KnowledgeBase) {
    shared.absorb(
        KnowledgeBase { vocabulary: base.vocabulary.clone(), ..KnowledgeBase::default() },
        str::to_owned,
    );
}
