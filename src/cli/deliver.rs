//! Writing the graph that a command has made.

use std::path::PathBuf;

use crate::{Document, Knowledge, TranslateOptions};
use anyhow::{Result, bail, ensure};

use crate::cli::json::triple_json;
use crate::cli::options::TargetFormat;
use crate::cli::output::{Output, unless_closed};
use crate::cli::report::Report;
use crate::cli::session::Session;
use crate::cli::status::Status;

impl Session {
    /// Writes `knowledge`. With `--json`, the verdict holds its triples unless they go to a file.
    pub(crate) fn deliver_with(
        &self,
        knowledge: Knowledge,
        target: &TargetFormat,
        options: &TranslateOptions,
        generalized: bool,
    ) -> Result<Status> {
        self.deliver_under(
            Report::new(true, "done", Status::Yes),
            knowledge,
            target,
            options,
            generalized,
        )
    }

    /// The same, with `report` as the verdict for `--json`.
    pub(crate) fn deliver_under(
        &self,
        mut report: Report,
        knowledge: Knowledge,
        target: &TargetFormat,
        options: &TranslateOptions,
        generalized: bool,
    ) -> Result<Status> {
        let absolute = |path: &Option<PathBuf>| std::path::absolute(path.as_ref()?).ok();
        if absolute(&target.vocabulary_file)
            .is_some_and(|path| Some(path) == absolute(&self.options.output))
        {
            bail!("--vocabulary-file and --output must be two files");
        }
        target.note_unknown_extension(self);
        let document = self.remarking("translate", |remarks| {
            Document::new(knowledge, target.resolve(self), options, remarks)
        })?;
        let mut document = if generalized { document.generalized() } else { document };
        if target.sort {
            ensure!(document.graph().is_some(), "--sort is for RDF, not for conceptual graphs");
            document = self.console.phase("sort", || document.sorted(self.budget))?;
        }

        document.graph().inspect(|graph| report.field("count", || graph.len().into()));
        match (
            self.options.json && self.options.output.is_none(),
            document.graph(),
            &target.vocabulary_file,
        ) {
            (true, Some(graph), _) => report
                .field("triples", || graph.iter().map(|triple| triple_json(&triple)).collect()),
            (true, None, _) => bail!("with --json, conceptual graphs need -o FILE"),
            (_, _, None) => unless_closed(self.write(|output| Ok(document.write(output)?)))?,
            (_, _, Some(path)) => self.write(|graphs| {
                Output::fill(Some(path), |vocabulary| Ok(document.write_apart(vocabulary, graphs)?))
            })?,
        }
        // The process is about to end, which frees millions of strings at once.
        std::mem::forget(document);
        if self.options.json { self.answer_aside(report) } else { Ok(report.status) }
    }
}
