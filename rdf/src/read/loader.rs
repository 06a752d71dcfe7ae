//! Merging documents into one graph.

use rdfhom_engine::{Node, Table};
use rdfhom_input::{Input, InputError};

use super::block::Block;
use super::sink::Sink;
use super::{BlankScope, ReadOptions, ReadReport, json_ld, lines, n3, rdfxml, turtle};
use crate::rules::Rules;
use crate::{Dictionary, Graph, Graphs, NamedGraphs, Prefixes, Sources, Syntax, triples_of};

/// Shows `consume` the blocks of a document, and adds its rules to `rules`.
fn parse(
    input: Input,
    syntax: Syntax,
    options: &ReadOptions,
    rules: &mut Rules,
    mut consume: impl FnMut(Block) + Send,
) -> Result<(ReadReport, Prefixes), InputError> {
    let mut sink = Sink::new(&input, options, rules, &mut consume);
    match syntax {
        Syntax::NTriples | Syntax::NQuads => {
            sink.has_no_relative_iris();
            lines::for_each_block(
                input,
                syntax,
                options,
                256,
                |_| (),
                |block, ()| sink.deliver(block),
            )?;
        }
        Syntax::Turtle | Syntax::TriG => turtle::parse(input, syntax, &mut sink)?,
        Syntax::N3 => n3::parse(input, &mut sink)?,
        Syntax::RdfXml => rdfxml::parse(input, &mut sink)?,
        Syntax::JsonLd => json_ld::parse(input, &mut sink)?,
    }
    sink.finish()
}

/// A document that has been parsed apart from any [`Loader`], so that several can be at once.
#[derive(Debug)]
pub struct Parsed {
    name: String,
    blocks: Vec<Block>,
    rules: Rules,
    prefixes: Prefixes,
    report: ReadReport,
}

impl Parsed {
    /// Parses a document.
    pub fn new(input: Input, syntax: Syntax, options: &ReadOptions) -> Result<Self, InputError> {
        let name = input.name().to_owned();
        let (mut blocks, mut rules) = (Vec::new(), Rules::default());
        let (report, prefixes) =
            parse(input, syntax, options, &mut rules, |block| blocks.push(block))?;
        Ok(Self { name, blocks, rules, prefixes, report })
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
        let mut rules = std::mem::take(&mut self.rules);
        let parsed = self.add_document(name, options, |consume| {
            parse(input, syntax, options, &mut rules, consume)
        });
        self.rules = rules;
        let (report, prefixes) = parsed?;
        self.prefixes = self.prefixes.merged(&prefixes);
        Ok(report)
    }

    /// Adds a document that was parsed with these `options`.
    pub fn add_parsed(&mut self, parsed: Parsed, options: &ReadOptions) -> ReadReport {
        self.add_document(parsed.name, options, |consume| {
            parsed.blocks.into_iter().for_each(consume)
        });
        if !parsed.rules.is_empty() {
            self.rules.extend(&parsed.rules);
        }
        self.prefixes = self.prefixes.merged(&parsed.prefixes);
        parsed.report
    }

    /// Adds the blocks that `produce` gives, as one document.
    fn add_document<T>(
        &mut self,
        name: String,
        options: &ReadOptions,
        produce: impl FnOnce(&mut (dyn FnMut(Block) + Send)) -> T,
    ) -> T {
        let (start, first_quad) = (self.triples.len(), self.quads.len());
        self.mode = options.graphs;
        let mut scope = BlankScope::new(&self.terms);
        let result = produce(&mut |block| {
            let nodes = scope.intern_block(&mut self.terms, &block);
            let number = |local: u32| nodes[local as usize];
            self.triples.extend(block.triples.iter().map(|triple| triple.map(number)));
            self.quads.extend(block.quads.iter().map(|quad| quad.map(number)));
            if options.graph.is_none() {
                self.declared.extend(block.graphs.iter().copied().map(number));
            }
        });
        if options.keep_sources {
            if first_quad < self.quads.len() {
                let quads = self.quads[first_quad..].iter().map(|quad| &quad[..]);
                self.sources.push(&name, triples_of(quads));
            }
            self.inputs.push((name, start..self.triples.len()));
        }
        result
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

    /// The prefixes that have been declared so far.
    pub fn prefixes(&self) -> &Prefixes {
        &self.prefixes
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
        let stating = Table::from_cells(1, self.quads.iter().map(|quad| quad[3]).collect());
        named.declare(self.declared.into_iter().filter(|&name| !stating.contains(&[name])));
        let triples =
            named.add(Table::from_rows(self.triples), Table::from_rows(self.quads), |_| false);
        let mut graph = Graph::from_parts(self.terms, triples, self.prefixes);
        graph.named = named;
        graph.add_rules(&self.rules);
        graph.sources = self.sources;
        graph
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
