//! Reading the files of a command, and telling the user what was noticed in them.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use rdfhom::{Graphs, Input, Knowledge, ReadOptions, ReadReport, Reader};

use crate::report::count;
use crate::session::Session;

/// The merge of some inputs.
#[derive(Default)]
pub(crate) struct Loaded {
    pub knowledge: Knowledge,
    pub name: String,
    /// The inputs in which a relative IRI was resolved against the file's own URL.
    leaning: Vec<PathBuf>,
}

impl Session {
    pub(crate) fn read_options(&self) -> ReadOptions {
        let mut options = ReadOptions::default();
        options.base.clone_from(&self.options.base);
        options.graph.clone_from(&self.options.graph);
        options.graphs = self.options.graphs.unwrap_or_default();
        options.skip_invalid = self.options.skip_invalid;
        options
    }

    /// Reads and merges data files, and keeps their default graph.
    pub(crate) fn load(&self, paths: &[PathBuf]) -> Result<Loaded> {
        self.load_premise(paths, &[], false)
    }

    /// The same with files of rules. If there are to be `proofs`, it remembers which file states
    /// each triple.
    pub(crate) fn load_premise(
        &self,
        paths: &[PathBuf],
        rules: &[PathBuf],
        proofs: bool,
    ) -> Result<Loaded> {
        let mut options = self.read_options();
        options.keep_sources = proofs;
        let inputs = paths.iter().map(|path| self.open(path));
        Ok(self.default_graph(self.read(Reader::new(options.clone()), inputs, rules, &options)?))
    }

    /// Reads and merges data files and files of rules, with their named graphs.
    pub(crate) fn load_dataset(&self, paths: &[PathBuf], rules: &[PathBuf]) -> Result<Loaded> {
        let options = self.read_options();
        let inputs = paths.iter().map(|path| self.open(path));
        self.read(Reader::new(options.clone()), inputs, rules, &options)
    }

    /// Reads one input that is already open.
    pub(crate) fn load_input(&self, input: Input) -> Result<Loaded> {
        let options = self.read_options();
        Ok(self.default_graph(self.read(
            Reader::new(options.clone()),
            [Ok(input)],
            &[],
            &options,
        )?))
    }

    /// Keeps the default graph alone, and says what became of the named ones.
    pub(crate) fn default_graph(&self, loaded: Loaded) -> Loaded {
        if let Some(graph) = loaded.knowledge.rdf() {
            self.tell_of_graphs(&loaded.name, graph.graph_names().len(), graph.named.mode);
        }
        Loaded { knowledge: loaded.knowledge.without_named_graphs(), ..loaded }
    }

    /// Says what a command that knows only one graph does with `named` others.
    pub(crate) fn tell_of_graphs(&self, name: &str, named: usize, mode: Graphs) {
        if named == 0 || self.options.graph.is_some() {
            return;
        }
        let graphs = count(named, "named graph");
        if mode == Graphs::Apart {
            self.console
                .note(format_args!("{name}: only the unnamed graph counts here, not the {graphs}"));
        } else {
            self.console.note(format_args!(
                "{name}: merged {graphs} into the default graph; --graph picks one"
            ));
        }
    }

    /// Reads a file that goes with the data, and so is not thinned out by `--graph`.
    pub(crate) fn load_whole(&self, path: &Path) -> Result<Loaded> {
        self.load_question(path, &Loaded::default())
    }

    /// Reads a question. It is never thinned out by `--graph` or `--graphs`, for an empty one is always entailed.
    pub(crate) fn load_question(&self, path: &Path, premise: &Loaded) -> Result<Loaded> {
        let mut options = self.read_options();
        options.graph = None;
        options.graphs = Graphs::Merged;
        let reader = Reader::new(options.clone()).with_vocabulary_of(&premise.knowledge);
        Ok(self.default_graph(self.read(reader, [self.open(path)], &[], &options)?))
    }

    fn read(
        &self,
        reader: Reader,
        inputs: impl IntoIterator<Item = Result<Input>>,
        rules: &[PathBuf],
        options: &ReadOptions,
    ) -> Result<Loaded> {
        self.console.phase("load", || self.merge(reader, inputs, rules, options))
    }

    fn merge(
        &self,
        mut reader: Reader,
        inputs: impl IntoIterator<Item = Result<Input>>,
        rules: &[PathBuf],
        options: &ReadOptions,
    ) -> Result<Loaded> {
        let (mut leaning, mut names) = (Vec::new(), Vec::new());
        for input in inputs {
            let input = input?;
            let name = input.name().to_owned();
            if input.is_blank() {
                self.console.note(format_args!("{name} is empty"));
            }
            let report = reader.read(input, self.options.from)?;
            self.tell_of(&name, &report, options);
            names.push(name.clone());
            leaning.extend(report.used_own_url.then(|| name.into()));
        }
        for path in rules {
            let (input, rules_before) = (self.open(path)?, reader.rule_count());
            let name = input.name().to_owned();
            leaning.extend(reader.read_rules(input)?.used_own_url.then(|| path.clone()));
            if reader.rule_count() == rules_before {
                self.console.warn(format_args!("{name} holds no rule and no constraint"));
            }
        }
        let knowledge = reader.finish()?;
        if let Some(name) =
            options.graph.as_ref().filter(|_| knowledge.rdf().is_none_or(|graph| graph.is_empty()))
        {
            bail!("{}: there are no triples in the named graph <{name}>", names.join(", "));
        }
        for import in knowledge.rdf().into_iter().flat_map(|graph| graph.missing_imports()) {
            self.console.note(format_args!(
                "<{import}> is imported, but was not given; nothing is fetched"
            ));
        }
        Ok(Loaded { knowledge, name: names.join(", "), leaning })
    }

    pub(crate) fn tell_of(&self, name: &str, report: &ReadReport, options: &ReadOptions) {
        if report.skipped > 0 {
            let examples: String =
                report.first_skipped.iter().map(|error| format!("\n{error}")).collect();
            self.console.warn(format_args!(
                "{name}: skipped {}{examples}",
                count(report.skipped, "bad statement")
            ));
        }
        if !report.ignored_keys.is_empty() {
            self.console.warn(format_args!(
                "{name}: ignored the keys that no @context defines: {}",
                report.ignored_keys[..report.ignored_keys.len().min(20)].join(", ")
            ));
        }
        if let Some(graph) = options.graph.as_ref().filter(|_| report.statements == 0) {
            self.console.warn(format_args!("{name} has no triples in <{graph}>"));
        }
    }

    /// Warns if the same relative IRI could mean different things on two sides of a comparison.
    pub(crate) fn compare_bases(&self, a: &Loaded, b: &Loaded) {
        if let Some((a, b)) = a.leaning.first().zip(b.leaning.first()).filter(|(a, b)| a != b) {
            let (a, b) = (a.display(), b.display());
            self.console.warn(format_args!("{a} and {b} each resolve relative IRIs against their own URL; --base gives them one base"));
        }
    }
}
