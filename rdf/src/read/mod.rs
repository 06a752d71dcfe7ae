//! Reading RDF.

mod batch;
mod blanks;
pub(crate) mod block;
mod canonical;
mod json_ld;
pub(crate) mod limits;
pub(crate) mod lines;
pub(crate) mod n3;
mod oxigraph;
pub mod query_limits;
mod scan;

use hashbrown::HashSet;
use oxrdf::GraphName;
use rdfhom_engine::{Node, Table};
use rdfhom_input::{DEFAULT_BASE, Input, InputError, xml};

pub use self::batch::{Batch, for_each_batch};
pub use self::blanks::BlankScope;
use self::block::{Block, ERRORS_KEPT};
use self::oxigraph::{Document, Statement};
use crate::rules::Rules;
use crate::{Dictionary, Graph, Graphs, NamedGraphs, Prefixes, Sources, Syntax, triples_of};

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
    /// Whether bad statements are skipped and counted, instead of ending the reading.
    pub skip_invalid: bool,
    /// Whether to remember which input states each triple, so that a proof can name it.
    pub keep_sources: bool,
}

/// What a user may want to know about a file that was read.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct ReadReport {
    /// How many statements were taken, repeats included.
    pub statements: u64,
    /// How many bad statements were skipped.
    pub skipped: u64,
    /// The faults of the first few of those.
    pub first_skipped: Vec<InputError>,
    /// How many named graphs the file has.
    pub named_graphs: usize,
    /// Whether a relative IRI was resolved against the file's own URL, for want of another base.
    pub used_own_url: bool,
    /// The keys of JSON-LD that no context defines. What stands under them is no data.
    pub ignored_keys: Vec<String>,
}

impl ReadReport {
    /// Counts a bad statement, or fails with it.
    fn reject(&mut self, error: InputError, options: &ReadOptions) -> Result<(), InputError> {
        // A fault with no place, or with a remedy of its own, is not one statement's.
        let skippable = error.position.is_some();
        if !(options.skip_invalid && skippable) {
            let advise = skippable && error.remedy.is_none();
            return Err(if advise {
                error.with_remedy("--skip-invalid skips bad statements")
            } else {
                error
            });
        }
        self.skipped += 1;
        self.first_skipped.extend((self.first_skipped.len() < ERRORS_KEPT).then_some(error));
        Ok(())
    }
}

/// What is known of a line-based file, from the blocks so far.
#[derive(Debug, Default)]
pub(crate) struct Tally {
    pub report: ReadReport,
    lines: u64,
    graphs: HashSet<Box<str>>,
}

impl Tally {
    /// Takes note of the next block, whose triples [`Block::select`] has already chosen.
    pub(crate) fn add(
        &mut self,
        block: &mut Block,
        options: &ReadOptions,
    ) -> Result<(), InputError> {
        let unlisted = block.bad_lines - block.errors.len() as u64;
        for mut error in block.errors.drain(..) {
            error.position.iter_mut().for_each(|position| position.line += self.lines);
            self.report.reject(error, options)?;
        }
        for &name in &block.graphs {
            self.graphs.get_or_insert_with(block.terms.text(name), |name| name.into());
        }
        self.lines += block.lines;
        self.report.skipped += unlisted;
        self.report.statements += (block.triples.len() + block.quads.len()) as u64;
        self.report.named_graphs = self.graphs.len();
        Ok(())
    }
}

impl Block {
    /// Keeps the triples of the graph that `options` picks.
    pub(crate) fn select(mut self, options: &ReadOptions) -> Self {
        if let Some(graph) = &options.graph {
            let name = format!("<{graph}>");
            let chosen = self.quads.drain(..).filter(|quad| self.terms.text(quad[3]) == name);
            self.triples = chosen.map(|[s, p, o, _]| [s, p, o]).collect();
        }
        self
    }
}

/// Builds the merge of several documents, whose blank nodes stay apart.
#[derive(Debug, Default)]
pub struct Loader {
    terms: Dictionary,
    /// The triples of the unnamed graph.
    triples: Vec<[Node; 3]>,
    quads: Vec<[Node; 4]>,
    /// The graphs that exist though they may state nothing.
    declared: Vec<Node>,
    mode: Graphs,
    prefixes: Prefixes,
    rules: Rules,
    /// The name of each input that is kept for proofs, and where its triples stand.
    inputs: Vec<(String, std::ops::Range<usize>)>,
    /// The same for the graphs that were added.
    sources: Sources,
}

impl Loader {
    /// Adds a document. After an error, some of its triples may have been added.
    pub fn read(
        &mut self,
        input: Input,
        syntax: Syntax,
        options: &ReadOptions,
    ) -> Result<ReadReport, InputError> {
        let name = input.name().to_owned();
        let (start, first_quad) = (self.triples.len(), self.quads.len());
        self.mode = options.graphs;
        let report = if syntax.is_line_based() {
            self.read_lines(input, syntax, options)
        } else {
            self.read_whole(input, syntax, options)
        };
        if options.keep_sources {
            if first_quad < self.quads.len() {
                self.sources
                    .push(&name, triples_of(self.quads[first_quad..].iter().map(|quad| &quad[..])));
            }
            self.inputs.push((name, start..self.triples.len()));
        }
        report
    }

    /// Adds a graph, as one more document.
    pub fn add(&mut self, graph: Graph) {
        self.prefixes = self.prefixes.merged(&graph.prefixes);
        graph.rules().inspect(|rules| self.rules.extend(rules));
        if graph.named.mode != Graphs::default() {
            self.mode = graph.named.mode;
        }
        let nodes: Vec<Node> =
            if self.triples.is_empty() && self.quads.is_empty() && self.declared.is_empty() {
                self.terms = graph.terms;
                self.terms.nodes().collect()
            } else {
                let mut scope = BlankScope::new(&self.terms);
                let number = |node| scope.intern_text(&mut self.terms, graph.terms.text(node));
                graph.terms.nodes().map(number).collect()
            };
        let renumber = |triple: [Node; 3]| triple.map(|node| nodes[node as usize]);
        self.sources.import(&graph.sources, &graph.triples, |triple| Some(renumber(triple)));
        let unnamed = graph.named.unnamed(&graph.triples);
        self.triples.extend(unnamed.as_rows().iter().copied().map(renumber));
        let named = graph.named.renumbered(|node| nodes[node as usize]);
        self.quads.extend(named.quads().rows().map(|quad| [quad[0], quad[1], quad[2], quad[3]]));
        self.declared.extend(named.declared());
    }

    /// How many rules and constraints have been read.
    pub fn rule_count(&self) -> usize {
        self.rules.len()
    }

    /// The merged graph.
    pub fn finish(mut self) -> Graph {
        let named: usize = self.inputs.iter().map(|(_, range)| range.len()).sum();
        for (name, range) in &self.inputs {
            if named == self.triples.len() && range.len() > named / 2 {
                self.sources.set_rest(name);
            } else {
                self.sources.push(name, Table::from_rows(self.triples[range.clone()].to_vec()));
            }
        }
        let mut named = NamedGraphs::new(self.mode);
        named.declare(self.declared);
        let triples =
            named.add(Table::from_rows(self.triples), Table::from_rows(self.quads), |_| false);
        let mut graph = Graph::from_parts(self.terms, triples, self.prefixes);
        graph.named = named;
        graph.add_rules(&self.rules);
        graph.sources = self.sources;
        graph
    }

    fn read_lines(
        &mut self,
        input: Input,
        syntax: Syntax,
        options: &ReadOptions,
    ) -> Result<ReadReport, InputError> {
        let (mut tally, mut scope) = (Tally::default(), BlankScope::new(&self.terms));
        let mut nodes = Vec::new();
        let merge = |mut block: Block| {
            tally.add(&mut block, options)?;
            let number = |(&hash, local)| {
                scope.intern_hashed(&mut self.terms, hash, block.terms.text(local))
            };
            nodes.clear();
            nodes.extend(block.hashes.iter().zip(0..).map(number));
            let number = |local: u32| nodes[local as usize];
            self.triples.extend(block.triples.iter().map(|triple| triple.map(number)));
            self.quads.extend(block.quads.iter().map(|quad| quad.map(number)));
            Ok::<_, InputError>(())
        };
        lines::for_each_block(input, syntax, 256, |block| block.select(options), merge)?;
        Ok(tally.report)
    }

    fn read_whole(
        &mut self,
        input: Input,
        syntax: Syntax,
        options: &ReadOptions,
    ) -> Result<ReadReport, InputError> {
        let (name, url) = (input.name().to_owned(), input.url().unwrap_or(DEFAULT_BASE).to_owned());
        let mut text = input.into_text()?;
        match syntax {
            Syntax::RdfXml => {
                text = xml::prepare(&name, text)?;
                limits::check_xml(&name, &text)?;
            }
            Syntax::JsonLd => limits::check_json(&name, text.as_bytes())?,
            _ => {
                if text.contains("\r\n") {
                    text = text.replace("\r\n", "\n");
                }
                limits::check_turtle(&name, text.as_bytes())?;
            }
        }
        let mut scope = BlankScope::with_anonymous(&self.terms, &text);
        scope.reserve_labels(&mut self.terms, &text);
        let (mut report, mut graphs) = (ReadReport::default(), HashSet::new());
        let (first_term, wanted) = (self.terms.len() as Node, options.graph.as_deref());
        let add = |statement: Result<Statement, InputError>| {
            let (triple, graph) = match statement {
                Ok(statement) => statement,
                Err(error) => return report.reject(error, options),
            };
            if wanted.is_none_or(|iri| matches!(&graph, GraphName::NamedNode(name) if name == iri))
            {
                let [s, p, o] = triple.map(|term| scope.intern(&mut self.terms, &term));
                if wanted.is_some() || graph.is_default_graph() {
                    self.triples.push([s, p, o]);
                } else {
                    self.quads.push([
                        s,
                        p,
                        o,
                        scope.intern_text(&mut self.terms, &graph.to_string()),
                    ]);
                }
                report.statements += 1;
            }
            graphs.extend((!graph.is_default_graph()).then_some(graph));
            Ok(())
        };
        let base = options.base.as_deref().unwrap_or(&url);
        let prefixes =
            Document { name: &name, text: &text, base }.parse(syntax, &mut self.rules, add)?;
        self.prefixes = self.prefixes.merged(&prefixes);

        let root = if url == DEFAULT_BASE { DEFAULT_BASE } else { "file:///" };
        let mut iris =
            (first_term..self.terms.len() as Node).filter_map(|node| self.terms.iri(node));
        report.used_own_url =
            options.base.is_none() && iris.any(|iri| iri.starts_with(root)) && !text.contains(root);
        report.named_graphs = graphs.len();
        if syntax == Syntax::JsonLd {
            report.ignored_keys = json_ld::undefined_keys(&text);
        }
        Ok(report)
    }
}

impl Graph {
    /// Parses a text that is in memory.
    pub fn parse(text: &str, syntax: Syntax) -> Result<Self, InputError> {
        let mut loader = Loader::default();
        loader.read(Input::from_text("text", text), syntax, &ReadOptions::default())?;
        Ok(loader.finish())
    }
}
