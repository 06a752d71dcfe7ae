//! The closure of data that is never held in memory, under a schema that is.
//!
//! Each pattern of RDFS has at most one premise that is not schema. So if the data adds nothing to the
//! schema, the closure is that of the schema together with that of each triple under it.

use std::collections::BTreeSet;
use std::io::{self, Write};

use hashbrown::HashSet;
use rdfhom_engine::{Node, Table, Unknown};
use rdfhom_input::{Input, InputError};
use rdfhom_rdf::vocab::{PROPERTY, REIFIES, TYPE};
use rdfhom_rdf::{
    Batch, Datatypes, Dictionary, Given, Graph, Graphs, Kind, ReadOptions, ReadReport, Regime,
    Syntax, Values, for_each_batch, parse_canonical, push_line, push_quad,
};

use crate::closure::{Schema, consequences};
use crate::{Clash, ClashKind, Reasoner, ReasoningError};

/// A thread stops on a batch once it has made this much text, and leaves the rest to the writer.
const MOST_TEXT: usize = 1 << 20;
/// The triples that are closed together give about this many at the most.
const MOST_DERIVED: usize = 1 << 15;

/// Why a stream was not closed. What was written until then follows, but is not all that does.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum StreamError {
    /// The data is faulty, would extend the schema, or needs more than one pass can do.
    #[error(transparent)]
    Input(#[from] InputError),
    /// The data is inconsistent, or the time ran out.
    #[error(transparent)]
    Reasoning(#[from] ReasoningError),
    /// The output failed.
    #[error(transparent)]
    Io(#[from] io::Error),
}

/// A closed schema, ready for data in N-Triples or N-Quads. All share one scope of blank node labels.
#[derive(Debug)]
pub struct Stream<'a> {
    reasoner: &'a Reasoner,
    /// The closure of the schema.
    known: Graph,
    values: Values,
    schema: Schema,
    generalized: bool,
    keeps_graph_names: bool,
    triples_per_chunk: usize,
    /// The triples that [`Stream::extract`] has added to the schema.
    extracted: BTreeSet<[String; 3]>,
}

/// Some triples with all that follows from them.
struct Closed<'a> {
    /// The terms that the schema lacks, which are numbered after its own.
    more: Vec<std::borrow::Cow<'a, str>>,
    triples: Table,
    /// The triples that would extend the schema.
    extensions: Vec<[Node; 3]>,
}

impl<'a> Stream<'a> {
    /// Closes `schema`, which may be any graph. With `generalized`, triples that are not legal RDF are written too.
    pub fn new(
        reasoner: &'a Reasoner,
        schema: Graph,
        generalized: bool,
    ) -> Result<Self, StreamError> {
        if reasoner.regime == Regime::OwlRl {
            let error = InputError::new(
                "the schema",
                None,
                "the rules of owl-rl join triples, so they cannot be streamed",
            );
            return Err(error
                .with_remedy("leave out --stream, or use --regime rhodf or rdfs")
                .into());
        }
        if schema.rules().is_some() || reasoner.same_as {
            return Err(InputError::new(
                "the schema",
                None,
                "rules and equality join triples, so they cannot be streamed",
            )
            .into());
        }
        let model = reasoner.model(schema, Default::default())?;
        let values = model.values().clone();
        let known = model.into_graph().map_err(ReasoningError::from)?;
        let rows = if reasoner.regime.has_schema() { known.rows() } else { &[] };
        let schema = Schema::new(rows, reasoner.regime == Regime::Rdfs);
        let stream = Self {
            triples_per_chunk: MOST_DERIVED.div_ceil(schema.fan_out()),
            reasoner,
            known,
            values,
            schema,
            generalized,
            keeps_graph_names: false,
            extracted: BTreeSet::new(),
        };
        stream.check_values("the schema", &[], stream.known.rows()).map(|()| stream)
    }

    /// Whether it writes N-Quads, in which each stated triple keeps its graph.
    #[must_use]
    pub fn with_graph_names(self, keeps_graph_names: bool) -> Self {
        Self { keeps_graph_names, ..self }
    }

    /// Writes the closure of the schema.
    pub fn write_schema(&self, mut output: impl Write) -> io::Result<()> {
        self.known.rows().chunks(4096).try_for_each(|triples| {
            let mut text = Vec::new();
            self.spell(&[], triples, &mut text);
            output.write_all(&text)
        })
    }

    /// Writes the triples of `input` and all that follows from them. A triple may be written more than once.
    pub fn saturate(
        &self,
        input: Input,
        syntax: Syntax,
        options: &ReadOptions,
        mut output: impl Write + Send,
    ) -> Result<ReadReport, StreamError> {
        let name = input.name().to_owned();
        // Writes chunks until there is enough text, and returns the triples that are left.
        let advance =
            |terms: &[&str], triples: &[[u32; 3]], named: &[[u32; 3]], text: &mut Vec<u8>| {
                let named: HashSet<[&str; 3]> =
                    named.iter().map(|triple| triple.map(|term| terms[term as usize])).collect();
                let mut done = 0;
                for triples in triples.chunks(self.triples_per_chunk) {
                    if text.len() > MOST_TEXT {
                        break;
                    }
                    let Closed { more, triples: mut closure, extensions } =
                        self.close(&name, terms, triples)?;
                    if !extensions.is_empty() {
                        return Err(self.blame(&name, terms, triples));
                    }
                    if !named.is_empty() {
                        closure.retain(|row| {
                            !named.contains(&[0, 1, 2].map(|at| self.text(&more, row[at])))
                        });
                    }
                    self.spell(&more, closure.as_rows(), text);
                    done += triples.len();
                }
                Ok(triples[done..].to_vec())
            };
        let prepare = |batch: &Batch| {
            let mut text = Vec::with_capacity(MOST_TEXT / 2);
            let named = self.spell_quads(batch, options.graphs, &mut text);
            let left = advance(&batch.terms, batch.triples, &named, &mut text)?;
            let kept = if left.is_empty() { &[] } else { &batch.terms[..] };
            Ok((text, Vec::from_iter(kept.iter().map(|&term| term.to_owned())), left, named))
        };
        for_each_batch(input, syntax, options, prepare, |prepared: Result<_, StreamError>| {
            let (mut text, terms, mut left, named) = prepared?;
            let terms: Vec<&str> = terms.iter().map(String::as_str).collect();
            loop {
                output.write_all(&text)?;
                if left.is_empty() {
                    return Ok(());
                }
                text.clear();
                left = advance(&terms, &left, &named, &mut text)?;
            }
        })
    }

    /// Writes what the named graphs state, unless the closure will. Returns the triples that the
    /// default graph has only from them, and that are not to be written again.
    fn spell_quads(&self, batch: &Batch, graphs: Graphs, text: &mut Vec<u8>) -> Vec<[u32; 3]> {
        if batch.quads.is_empty() || !self.keeps_graph_names && graphs == Graphs::Merged {
            return Vec::new();
        }
        for &[s, p, o, graph] in batch.quads {
            let triple = batch.spell([s, p, o]).map(str::as_bytes);
            if self.keeps_graph_names {
                push_quad(text, triple, batch.terms[graph as usize].as_bytes());
            } else {
                push_line(text, triple);
            }
        }
        let mut named = Table::from_rows(batch.triples.to_vec());
        named.subtract(&Table::from_rows(batch.unnamed.to_vec()));
        named.as_rows().to_vec()
    }

    /// Extends the schema by the triples with which `input` would. That may make more of the data count,
    /// so the schema is whole only once a pass over all data leaves [`Stream::extracted`] as it was.
    pub fn extract(
        &mut self,
        input: Input,
        syntax: Syntax,
        options: &ReadOptions,
    ) -> Result<ReadReport, StreamError> {
        let mut found = BTreeSet::new();
        let report = self.find_extensions(input, syntax, options, &mut found)?;
        if !found.is_empty() {
            let mut schema = self.known.clone();
            let rows = found
                .iter()
                .map(|triple| triple.each_ref().map(|text| schema.terms.intern_text(text)))
                .collect();
            schema.triples.merge(&Table::from_rows(rows));
            found.append(&mut self.extracted);
            *self = Self {
                extracted: found,
                keeps_graph_names: self.keeps_graph_names,
                ..Self::new(self.reasoner, schema, self.generalized)?
            };
        }
        Ok(report)
    }

    /// The triples that have been extracted, with their terms in N-Triples.
    pub fn extracted(&self) -> impl ExactSizeIterator<Item = [&str; 3]> {
        self.extracted.iter().map(|triple| triple.each_ref().map(String::as_str))
    }

    fn find_extensions(
        &self,
        input: Input,
        syntax: Syntax,
        options: &ReadOptions,
        found: &mut BTreeSet<[String; 3]>,
    ) -> Result<ReadReport, StreamError> {
        let name = input.name().to_owned();
        let prepare = |batch: &Batch| {
            let (mut pending, mut found) =
                (Vec::from_iter(batch.triples.chunks(self.triples_per_chunk)), Vec::new());
            while let Some(triples) = pending.pop() {
                let Closed { more, extensions, .. } = self.close(&name, &batch.terms, triples)?;
                let spelled =
                    extensions.iter().map(|triple| triple.map(|node| self.text(&more, node)));
                match triples {
                    _ if spelled.clone().all(is_legal) => {
                        found.extend(spelled.map(|triple| triple.map(str::to_owned)))
                    }
                    // A file cannot hold what follows, so it gets the triple from which that does.
                    &[only] => found.push(batch.spell(only).map(str::to_owned)),
                    _ => pending.extend(<[_; 2]>::from(triples.split_at(triples.len() / 2))),
                }
            }
            Ok(found)
        };
        for_each_batch(input, syntax, options, prepare, |more: Result<Vec<_>, StreamError>| {
            more.map(|more| found.extend(more))
        })
    }

    fn text<'t>(&'t self, more: &'t [std::borrow::Cow<str>], node: Node) -> &'t str {
        let terms = &self.known.terms;
        (node as usize)
            .checked_sub(terms.len())
            .map_or_else(|| terms.text(node), |local| &more[local])
    }

    fn spell(&self, more: &[std::borrow::Cow<str>], triples: &[[Node; 3]], text: &mut Vec<u8>) {
        let spelled = triples.iter().map(|triple| triple.map(|node| self.text(more, node)));
        spelled
            .filter(|&triple| self.generalized || is_legal(triple))
            .for_each(|triple| push_line(text, triple.map(str::as_bytes)));
    }

    fn close<'t>(
        &self,
        input: &str,
        terms: &[&'t str],
        triples: &[[u32; 3]],
    ) -> Result<Closed<'t>, StreamError> {
        let Self { reasoner, known, .. } = self;
        reasoner.budget.check().map_err(|spent| ReasoningError::from(Unknown::from(spent)))?;
        let mut more = Vec::new();
        let mut number = |text: std::borrow::Cow<'t, str>| {
            known.terms.get(&text).unwrap_or_else(|| {
                more.push(text);
                (known.terms.len() + more.len() - 1) as Node
            })
        };
        let mut triples = if reasoner.regime.has_rdf_axioms()
            || reasoner.datatypes != Datatypes::NONE
        {
            let mut own = Dictionary::default();
            let cells =
                renumber(triples, terms.len(), |term| own.intern_text(terms[term as usize]));
            let cells = with_given(reasoner, &mut own, cells)?;
            renumber(cells.as_rows(), own.len(), |term| number(own.text(term).to_owned().into()))
        } else {
            renumber(triples, terms.len(), |term| number(terms[term as usize].into()))
        };
        // The axioms of RDF 1.2 come with the first triple that uses it.
        let mark = [REIFIES, TYPE, PROPERTY];
        let needs_axioms = reasoner.regime.has_rdf_axioms()
            && triples.contains(&mark)
            && !known.triples.contains(&mark);
        triples.subtract(&known.triples);
        let mut extensions = Vec::new();
        if reasoner.regime.has_schema() {
            let derived = consequences(&self.schema, triples.as_rows(), reasoner.budget);
            triples.merge(&derived.map_err(|spent| ReasoningError::from(Unknown::from(spent)))?);
            extensions.extend(
                triples.as_rows().iter().filter(|&&triple| self.schema.is_extended_by(triple)),
            );
        }
        extensions.extend(needs_axioms.then_some(mark));
        triples.subtract(&known.triples);
        self.check_values(input, &more, triples.as_rows())?;
        Ok(Closed { more, triples, extensions })
    }

    /// Fails if a literal has a datatype that does not hold it, or anything else has one at all, for
    /// what follows from that depends on all its other triples.
    fn check_values(
        &self,
        input: &str,
        more: &[std::borrow::Cow<str>],
        triples: &[[Node; 3]],
    ) -> Result<(), StreamError> {
        let Self { reasoner, values, .. } = self;
        let typings =
            triples.iter().filter(|triple| triple[1] == TYPE && reasoner.regime.has_rdf_axioms());
        for (triple, space) in typings.filter_map(|triple| {
            Some((triple.map(|node| self.text(more, node)), values.space(triple[2])?))
        }) {
            match rdfhom_rdf::LiteralText::parse(triple[0])
                .and_then(|literal| reasoner.datatypes.with_strings(true).region(literal))
            {
                Some(region)
                    if !space.includes(region.space()) && !reasoner.ignore_inconsistency =>
                {
                    return Err(ReasoningError::Inconsistent(vec![Clash::new(
                        ClashKind::OutsideValueSpace,
                        None,
                        vec![triple.map(parse_canonical)],
                    )])
                    .into());
                }
                None if reasoner.datatypes != Datatypes::NONE => {
                    return Err(InputError::new(
                        input,
                        None,
                        format!(
                            "{} . follows, and one pass cannot reason on an unknown value",
                            triple.join(" ")
                        ),
                    )
                    .with_remedy("--datatypes none turns that off")
                    .into());
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// The error for the first of `triples` that would extend the schema.
    fn blame(&self, input: &str, terms: &[&str], mut triples: &[[u32; 3]]) -> StreamError {
        while triples.len() > 1 {
            let (first, second) = triples.split_at(triples.len() / 2);
            triples =
                if self.close(input, terms, first).is_ok_and(|closed| closed.extensions.is_empty())
                {
                    second
                } else {
                    first
                };
        }
        let triple = triples[0].map(|term| terms[term as usize]).join(" ");
        InputError::new(input, None, format!("{triple} . would extend the schema"))
            .with_remedy("add it to the schema; --extract-schema finds all such triples")
            .into()
    }
}

/// The `triples` with the axioms, and with what holds of their terms because they stand there.
fn with_given(
    reasoner: &Reasoner,
    terms: &mut Dictionary,
    mut triples: Table,
) -> Result<Table, ReasoningError> {
    let rdf_12 = terms.has_rdf_12(triples.cells());
    let mut given = Given::new(reasoner.regime, reasoner.datatypes, rdf_12, terms);
    let about = given.about_triples(terms, triples.as_rows());
    if !given.values().ill_typed().is_empty() && !reasoner.ignore_inconsistency {
        let graph = Graph::from_parts(terms.clone(), triples.clone(), Default::default());
        // A model names the clashes.
        reasoner.model(graph, Default::default())?;
    }
    triples.merge(&about);
    triples.merge(&given.axioms(terms));
    Ok(triples)
}

fn is_legal([subject, predicate, _]: [&str; 3]) -> bool {
    matches!(Kind::of(subject), Kind::Iri | Kind::Blank) && Kind::of(predicate) == Kind::Iri
}

/// The table of `triples` under new numbers, which `number` is asked for once each.
fn renumber(triples: &[[u32; 3]], terms: usize, mut number: impl FnMut(u32) -> Node) -> Table {
    let mut numbers = vec![None; terms];
    Table::from_rows(
        triples
            .iter()
            .map(|triple| {
                triple.map(|term| *numbers[term as usize].get_or_insert_with(|| number(term)))
            })
            .collect(),
    )
}
