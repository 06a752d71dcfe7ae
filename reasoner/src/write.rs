//! Writing [`Knowledge`] in any format.

use std::io::{self, Write};

use rdfhom_cogxml::Parts;
use rdfhom_dlgp::Spelling;
use rdfhom_engine::bg::KnowledgeBase;
use rdfhom_engine::{Budget, Unknown};
use rdfhom_rdf::{Graph, Syntax, WriteError};
use rdfhom_translators::{Names, Remark, TranslateError, TranslateOptions};

use crate::{Format, Knowledge};

/// Knowledge in the shape of one format, ready to be written.
#[derive(Debug)]
pub struct Document(Content);

#[derive(Debug)]
enum Content {
    Rdf { graph: Graph, syntax: Syntax, generalized: bool },
    CoGxml(KnowledgeBase),
    Dlgp(KnowledgeBase, Names),
}

/// Why knowledge could not be written.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ConvertError {
    /// The translation to conceptual graphs refused it.
    #[error(transparent)]
    Translate(#[from] TranslateError),
    /// An RDF syntax refused it.
    #[error(transparent)]
    Write(WriteError),
    /// The output failed.
    #[error(transparent)]
    Io(#[from] io::Error),
    /// The vocabulary was to be written apart, in a format that has none.
    #[error("only CoGXML has a vocabulary that can go in a file of its own")]
    NoVocabulary,
}

impl From<WriteError> for ConvertError {
    fn from(error: WriteError) -> Self {
        match error {
            WriteError::Io(error) => Self::Io(error),
            other => Self::Write(other),
        }
    }
}

impl Document {
    /// Translates `knowledge` for `format`. What that cannot hold is named in `remarks`.
    pub fn new(
        mut knowledge: Knowledge,
        format: Format,
        options: &TranslateOptions,
        remarks: &mut Vec<Remark>,
    ) -> Result<Self, ConvertError> {
        Ok(Self(match format {
            Format::Rdf(syntax) => Content::Rdf {
                graph: knowledge.into_graph_for(syntax, options.wants_owl(), remarks),
                syntax,
                generalized: false,
            },
            Format::Dlgp => {
                let (names, mut options) = (knowledge.names().clone(), options.clone());
                options.bare_types = true;
                let mut base = knowledge.into_base(&options, remarks)?;
                rdfhom_translators::dlgp::prepare(&mut base, remarks);
                Content::Dlgp(base, names)
            }
            Format::CoGxml => {
                knowledge.find_vocabulary(remarks);
                let mut base = knowledge.into_base(options, remarks)?;
                rdfhom_translators::complete_for_cogxml(&mut base, remarks);
                // A file from elsewhere is written back as it was.
                if base.notes.get(KnowledgeBase::VERSION).is_some() {
                    rdfhom_translators::give_labels(&mut base);
                    rdfhom_cogxml::give_positions(&mut base);
                }
                Content::CoGxml(base)
            }
        }))
    }

    /// Lets N-Triples, Turtle and their kin hold triples that are not legal RDF.
    #[must_use]
    pub fn generalized(mut self) -> Self {
        if let Content::Rdf { generalized, .. } = &mut self.0 {
            *generalized = true;
        }
        self
    }

    /// If the format is an RDF syntax, makes the text the same for all isomorphic graphs.
    pub fn sorted(self, budget: Budget) -> Result<Self, Unknown> {
        Ok(Self(match self.0 {
            Content::Rdf { graph, syntax, generalized } => {
                Content::Rdf { graph: graph.sorted(budget)?, syntax, generalized }
            }
            other => other,
        }))
    }

    /// The graph, if the format is an RDF syntax.
    pub fn graph(&self) -> Option<&Graph> {
        match &self.0 {
            Content::Rdf { graph, .. } => Some(graph),
            _ => None,
        }
    }

    /// Writes the document.
    pub fn write(&self, output: impl Write) -> Result<(), ConvertError> {
        match &self.0 {
            Content::Rdf { graph, syntax, generalized: false } => graph.write(*syntax, output)?,
            Content::Rdf { graph, syntax, generalized: true } => {
                graph.write_generalized(*syntax, output)?
            }
            Content::CoGxml(base) => rdfhom_cogxml::write(base, Parts::All, output)?,
            Content::Dlgp(base, names) => {
                let (prefixes, names) =
                    (rdfhom_translators::prefixes_of(base), names.within(&base.notes));
                let term = &|name: &str| names.dlgp_term(name, &prefixes);
                rdfhom_dlgp::write(
                    base,
                    &Spelling { base: names.own_base(), prefixes: prefixes.iter().collect(), term },
                    output,
                )?;
            }
        }
        Ok(())
    }

    /// Writes CoGXML as two files: one with the vocabulary, and one with the rest.
    pub fn write_apart(
        &self,
        vocabulary: impl Write,
        graphs: impl Write,
    ) -> Result<(), ConvertError> {
        let Content::CoGxml(base) = &self.0 else { return Err(ConvertError::NoVocabulary) };
        rdfhom_cogxml::write(base, Parts::Vocabulary, vocabulary)?;
        Ok(rdfhom_cogxml::write(base, Parts::Graphs, graphs)?)
    }
}
