//! Reading the files of a command, and telling the user what was noticed in them.

use std::path::{Path, PathBuf};

use crate::{Datatypes, Graph, Graphs, Input, Knowledge, ReadOptions, ReadReport, Reader};
use anyhow::{Result, bail};

use crate::cli::report::count;
use crate::cli::session::Session;

/// A message lists this many names at the most.
const NAMES_SHOWN: usize = 10;

/// The merge of some inputs.
#[derive(Default)]
pub(crate) struct Loaded {
    pub knowledge: Knowledge,
    pub name: String,
    /// The inputs in which a relative IRI was resolved against the file's own URL.
    leaning: Vec<String>,
    /// The names of the data files that were read, imported ones too.
    pub files: Vec<String>,
}

/// The first few of `names`, and how many more there are.
fn listed(names: impl ExactSizeIterator<Item = String>) -> String {
    let more = names.len().saturating_sub(NAMES_SHOWN);
    let shown = Vec::from_iter(names.take(NAMES_SHOWN)).join(", ");
    if more == 0 { shown } else { format!("{shown} and {more} more") }
}

impl Session {
    pub(crate) fn read_options(&self) -> ReadOptions {
        let mut options = ReadOptions::default();
        options.base.clone_from(&self.options.base);
        options.graph.clone_from(&self.options.graph);
        options.graphs = self.options.graphs.unwrap_or_default();
        options.skip_invalid = self.options.skip_invalid;
        options.lenient = self.options.lenient;
        options.imports = self.options.imports;
        options.catalogs.clone_from(&self.options.catalog);
        options.contexts.clone_from(&self.options.context);
        options.keep_sources = true;
        options
    }

    /// Reads and merges data files, and keeps their default graph.
    pub(crate) fn load(&self, paths: &[PathBuf]) -> Result<Loaded> {
        self.load_premise(paths, &[])
    }

    /// The same with files of rules.
    pub(crate) fn load_premise(&self, paths: &[PathBuf], rules: &[PathBuf]) -> Result<Loaded> {
        Ok(self.default_graph(self.load_dataset(paths, rules)?))
    }

    /// Reads and merges data files and files of rules, with their named graphs.
    pub(crate) fn load_dataset(&self, paths: &[PathBuf], rules: &[PathBuf]) -> Result<Loaded> {
        let options = self.read_options();
        self.console
            .phase("load", || self.read(Reader::new(options.clone()), paths, rules, &options))
    }

    /// Reads one input that is already open.
    pub(crate) fn load_input(&self, input: Input) -> Result<Loaded> {
        let options = self.read_options();
        let mut reader = Reader::new(options.clone());
        let name = input.name().to_owned();
        let report = self.console.phase("load", || reader.read(input, self.options.from))?;
        self.tell_of(&name, &report, &options);
        Ok(self.default_graph(self.finish(reader, name, &options)?))
    }

    /// Reads a file that goes with the data, and so is not thinned out by `--graph`.
    pub(crate) fn load_whole(&self, path: &Path) -> Result<Loaded> {
        self.load_question(path, &Loaded::default())
    }

    /// Reads a question. It is never thinned out by `--graph` or `--graphs`, for an empty one is always
    /// entailed.
    pub(crate) fn load_question(&self, path: &Path, premise: &Loaded) -> Result<Loaded> {
        let mut options = self.read_options();
        options.graph = None;
        options.graphs = Graphs::Merged;
        let reader = Reader::new(options.clone()).with_vocabulary_of(&premise.knowledge);
        let loaded =
            self.console.phase("load", || self.read(reader, &[path.into()], &[], &options))?;
        Ok(self.default_graph(loaded))
    }

    /// The paths, with each folder replaced by its files.
    pub(crate) fn files_of(&self, paths: &[PathBuf]) -> Result<Vec<PathBuf>> {
        let (mut files, mut passed_over) = (Vec::new(), Vec::new());
        for path in paths {
            files.extend(rdfhom_reasoner::files_of(path, &mut passed_over)?);
        }
        self.tell_of_passed_over(&passed_over);
        Ok(files)
    }

    fn read(
        &self,
        mut reader: Reader,
        paths: &[PathBuf],
        rules: &[PathBuf],
        options: &ReadOptions,
    ) -> Result<Loaded> {
        let read =
            reader.read_paths_with(paths, self.options.from, &|path| self.open_input(path))?;
        self.tell_of_passed_over(&read.passed_over);
        let mut leaning = Vec::new();
        let files = read.reports.iter().map(|(name, _)| name.clone()).collect();
        for (name, report) in read.reports {
            self.tell_of(&name, &report, options);
            leaning.extend(report.used_own_url.then_some(name));
        }
        for path in self.files_of(rules)? {
            let (input, rules_before) = (self.open(&path)?, reader.rule_count());
            let name = input.name().to_owned();
            let report = reader.read_rules(input)?;
            self.tell_of_dirt(&name, &report);
            if reader.rule_count() == rules_before {
                self.console.warn(format_args!("{name} holds no rule and no constraint"));
            }
            leaning.extend(report.used_own_url.then_some(name));
        }
        let name = |path: &PathBuf| {
            if path == Path::new("-") {
                "standard input".into()
            } else {
                path.display().to_string()
            }
        };
        Ok(Loaded {
            leaning,
            files,
            ..self.finish(reader, listed(paths.iter().map(name)), options)?
        })
    }

    fn finish(&self, reader: Reader, name: String, options: &ReadOptions) -> Result<Loaded> {
        let knowledge = reader.finish()?;
        if let Some(graph) = &options.graph
            && knowledge.rdf().is_none_or(Graph::is_empty)
        {
            bail!("{name}: there are no triples in the named graph <{graph}>");
        }
        let missing = knowledge.missing_imports();
        if !missing.is_empty() {
            let (are, were) = if missing.len() == 1 { ("is", "was") } else { ("are", "were") };
            let remedy = if options.imports || !options.catalogs.is_empty() {
                "no catalog leads to a local file that exists, and nothing is fetched"
            } else {
                "--imports follows a catalog to local files"
            };
            let iris = listed(missing.iter().map(|iri| format!("<{iri}>")));
            self.console
                .note(format_args!("{iris} {are} imported, but {were} not given; {remedy}"));
        }
        if let Some(graph) = knowledge.rdf().filter(|_| options.lenient) {
            self.tell_of_ill_typed(graph);
        }
        Ok(Loaded { knowledge, name, ..Loaded::default() })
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

    fn tell_of_passed_over(&self, paths: &[PathBuf]) {
        if !paths.is_empty() {
            let names = listed(paths.iter().map(|path| path.display().to_string()));
            self.console.note(format_args!("passed over what is neither RDF nor CoGXML: {names}"));
        }
    }

    fn tell_of_ill_typed(&self, graph: &Graph) {
        let literals = graph
            .used_terms()
            .iter_ones()
            .filter_map(|node| graph.terms().literal(node as u32))
            .filter(|literal| {
                literal.written_datatype().is_some_and(|datatype| {
                    Datatypes::ALL.accepts(datatype, &literal.lexical()) == Some(false)
                })
            })
            .count();
        if literals > 0 {
            self.console.warn(format_args!("kept {}", count(literals, "ill-typed literal")));
        }
    }

    pub(crate) fn tell_of(&self, name: &str, report: &ReadReport, options: &ReadOptions) {
        if report.is_empty {
            self.console.note(format_args!("{name} is empty"));
        }
        self.tell_of_dirt(name, report);
        if !report.ignored_keys.is_empty() {
            let keys = listed(report.ignored_keys.iter().cloned());
            self.console
                .warn(format_args!("{name}: ignored the keys that no @context defines: {keys}"));
        }
        if report.has_scoped_index_maps {
            self.console.warn(format_args!("{name} has scoped contexts and @index maps; terms that the context of a type defines may be misread inside such a map"));
        }
        if let Some(graph) = options.graph.as_ref().filter(|_| report.statements == 0) {
            self.console.warn(format_args!("{name} has no triples in <{graph}>"));
        }
    }

    fn tell_of_dirt(&self, name: &str, report: &ReadReport) {
        let phrase = |parts: [(&str, u64, &str); 2]| {
            let parts = parts.into_iter().filter(|&(_, number, _)| number > 0);
            Vec::from_iter(
                parts.map(|(verb, number, noun)| format!("{verb}{}", count(number, noun))),
            )
            .join(" and ")
        };
        let skipped = phrase([
            ("", report.skipped - report.broken, "bad triple"),
            ("", report.broken, "bad statement"),
        ]);
        if !skipped.is_empty() {
            let examples: String =
                report.first_skipped.iter().map(|error| format!("\n{error}")).collect();
            self.console.warn(format_args!("{name}: skipped {skipped}{examples}"));
        }
        let kept = phrase([
            ("percent-encoded ", report.encoded_iris, "bad IRI"),
            ("kept ", report.kept_language_tags, "bad language tag"),
        ]);
        if !kept.is_empty() {
            self.console.warn(format_args!("{name}: {kept}"));
        }
    }

    /// Warns if the same relative IRI could mean different things on two sides of a comparison.
    pub(crate) fn compare_bases(&self, a: &Loaded, b: &Loaded) {
        if let Some((a, b)) = a.leaning.first().zip(b.leaning.first()).filter(|(a, b)| a != b) {
            self.console.warn(format_args!("{a} and {b} each resolve relative IRIs against their own URL; --base gives them one base"));
        }
    }
}
