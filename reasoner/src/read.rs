//! Reading files of any format into [`Knowledge`].

use std::path::Path;

use rdfhom_cogxml::Draft;
use rdfhom_engine::bg::KnowledgeBase;
use rdfhom_input::{Input, InputError};
use rdfhom_rdf::{Graph, Loader, Prefixes, ReadOptions, ReadReport, Syntax};
use rdfhom_translators::Names;

use crate::{Format, Knowledge};

/// Reads and merges files, each in the format that its name and its content show.
pub fn read_knowledge(
    paths: impl IntoIterator<Item = impl AsRef<Path>>,
) -> Result<Knowledge, InputError> {
    let mut reader = Reader::default();
    for path in paths {
        reader.read(Input::open(path)?, None)?;
    }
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
}

#[derive(Debug)]
enum Pending {
    Read(Box<KnowledgeBase>),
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
        let format = match Format::detect(&input)? {
            Format::Rdf(Syntax::Turtle | Syntax::TriG) => Format::Rdf(Syntax::N3),
            other => other,
        };
        self.add(input, Some(format), true)
    }

    /// How many rules and constraints have been read. A file that waits for its vocabulary counts as one.
    pub fn rule_count(&self) -> usize {
        let of_document = |(document, ..): &(Pending, bool, String)| match document {
            Pending::Read(base) => {
                base.rules.len() + base.negative_constraints.len() + base.positive_constraints.len()
            }
            Pending::Draft(_) => 1,
        };
        self.rdf.as_ref().map_or(0, Loader::rule_count)
            + self.documents.iter().map(of_document).sum::<usize>()
    }

    /// Adds an input. Without a `format`, that is detected.
    pub fn read(&mut self, input: Input, format: Option<Format>) -> Result<ReadReport, InputError> {
        self.add(input, format, false)
    }

    fn add(
        &mut self,
        input: Input,
        format: Option<Format>,
        only_rules: bool,
    ) -> Result<ReadReport, InputError> {
        let name = input.name().to_owned();
        let document = match format.map_or_else(|| Format::detect(&input), Ok)? {
            Format::CoGxml | Format::Rdf(Syntax::RdfXml | Syntax::JsonLd) if input.is_blank() => {
                return Err(InputError::new(input.name(), None, "the file is empty"));
            }
            Format::Rdf(syntax) => {
                return self.rdf.get_or_insert_default().read(input, syntax, &self.options);
            }
            Format::Dlgp => {
                let (base, prefixes) = (
                    self.options.base.as_deref().unwrap_or(rdfhom_input::DEFAULT_BASE),
                    Vec::from_iter(self.prefixes.iter()),
                );
                let mut document = rdfhom_dlgp::read(input, base, &prefixes)?;
                rdfhom_translators::dlgp::adopt(&mut document.knowledge, &document.prefixes);
                Pending::Read(document.knowledge.into())
            }
            Format::CoGxml => match Draft::read(input)? {
                draft if draft.has_vocabulary() => {
                    Pending::Read(draft.finish(&Default::default())?.into())
                }
                draft => Pending::Draft(Box::new(draft)),
            },
        };
        self.documents.push((document, only_rules, name));
        Ok(ReadReport::default())
    }

    /// All that was read. This fails if a CoGXML file uses a name that no file declares.
    pub fn finish(mut self) -> Result<Knowledge, InputError> {
        if self.documents.iter().any(|(document, ..)| matches!(document, Pending::Draft(_))) {
            for (document, ..) in &self.documents {
                if let Pending::Read(base) = document {
                    share(&mut self.shared, base);
                }
            }
        }
        let names = self.options.base.as_deref().map_or_else(Names::default, Names::new);
        let mut knowledge = Knowledge::new(self.rdf.map(Loader::finish), names);
        for (document, only_rules, name) in self.documents {
            let base = match document {
                Pending::Read(base) => *base,
                Pending::Draft(draft) if self.is_query => {
                    draft.finish_query(&self.shared.vocabulary)?
                }
                Pending::Draft(draft) => draft.finish(&self.shared.vocabulary)?,
            };
            knowledge.add(base, only_rules);
            knowledge.name_last(self.options.keep_sources.then_some(name));
        }
        Ok(knowledge)
    }
}

fn share(shared: &mut KnowledgeBase, base: &KnowledgeBase) {
    shared.absorb(
        KnowledgeBase { vocabulary: base.vocabulary.clone(), ..KnowledgeBase::default() },
        str::to_owned,
    );
}
