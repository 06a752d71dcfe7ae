//! The store, and the calls that change it.

use std::ops::Deref;
use std::path::Path;
use std::sync::Arc;

use rdfhom_engine::{Node, Table, Unknown};
use rdfhom_rdf::{Dictionary, Graph, Graphs, Kind, ReadOptions};

use super::error::StoreError;
use super::limits::Limits;
use super::snapshot::Snapshot;
use super::triples::Triples;
use crate::entail::unpaired;
use crate::model::{Goal, Model};
use crate::{FilesRead, Knowledge, Reader, Reasoner};

/// Triples and rules with all that follows from them, kept true as they change.
///
/// A change costs about what it changes. One that fails leaves the store as it was. The calls that
/// only ask are those of [`Snapshot`].
///
/// ```
/// use rdfhom_rdf::{Graph, Regime, Syntax};
/// use rdfhom_reasoner::{Reasoner, Store};
///
/// let turtle = |text| Graph::parse(text, Syntax::Turtle);
/// let mut store = Store::new(Reasoner::new(Regime::RhoDf));
/// store.add(turtle("<Cat> <http://www.w3.org/2000/01/rdf-schema#subClassOf> <Animal> .")?)?;
/// let tom = turtle("<tom> a <Cat> .")?;
/// store.add(&tom)?;
/// assert!(store.query("ASK { <tom> a <Animal> }")?.holds()?);
/// store.remove(&tom)?;
/// assert!(!store.query("ASK { <tom> a <Animal> }")?.holds()?);
/// # Ok::<_, Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Store {
    state: Snapshot,
}

impl Deref for Store {
    type Target = Snapshot;

    fn deref(&self) -> &Snapshot {
        &self.state
    }
}

impl Store {
    /// An empty store that reasons as `reasoner` does, on the union of all its graphs.
    pub fn new(reasoner: Reasoner) -> Self {
        Self::with_graphs(reasoner, Graphs::Merged)
    }

    /// An empty store that reasons on the default graph that `graphs` asks for.
    pub fn with_graphs(reasoner: Reasoner, graphs: Graphs) -> Self {
        let usual = reasoner.budget;
        let goal = Goal { keeps_history: true, ..Goal::default() };
        let unlimited = reasoner.with_budget(Default::default());
        let model = Model::open(&unlimited, Graph::default().with_graphs(graphs), goal)
            .expect("no budget can be spent");
        Self { state: Snapshot::new(model, Arc::default(), usual) }
    }

    /// The store as it is now. Later changes do not show in it, and it costs next to nothing.
    pub fn snapshot(&self) -> Snapshot {
        self.state.clone()
    }

    /// Adds the triples and rules of a file in any format, or of a folder, and returns how many triples
    /// are new. Its blank nodes are different from all others.
    pub fn load(&mut self, path: impl AsRef<Path>) -> Result<usize, StoreError> {
        self.load_within(path, &Limits::default())
    }

    /// As [`Store::load`], within `limits`.
    pub fn load_within(
        &mut self,
        path: impl AsRef<Path>,
        limits: &Limits,
    ) -> Result<usize, StoreError> {
        self.load_with(path, ReadOptions::default(), limits).map(|(count, _)| count)
    }

    /// As [`Store::load_within`], with `options` such as to follow imports or to skip bad triples.
    /// It also returns what was noticed in each file.
    pub fn load_with(
        &mut self,
        path: impl AsRef<Path>,
        mut options: ReadOptions,
        limits: &Limits,
    ) -> Result<(usize, FilesRead), StoreError> {
        let limits = &limits.started(self.state.usual_budget());
        options.keep_sources = true;
        let mut reader = Reader::new(options);
        let read = reader.read_paths([path])?;
        Ok((self.load_knowledge(reader.finish()?, limits)?, read))
    }

    /// As [`Store::load_within`], for what a [`Reader`] has read: from several files, from memory,
    /// or with options.
    pub fn load_knowledge(
        &mut self,
        knowledge: Knowledge,
        limits: &Limits,
    ) -> Result<usize, StoreError> {
        let mut universal = self.state.universal().clone();
        Arc::make_mut(&mut universal).note_universal_types(&knowledge);
        self.change(limits, universal, |model| {
            let graph = knowledge.into_premise(model.reasoner.regime);
            let graph = graph.apart_from(model.terms());
            model.add(graph)
        })
    }

    /// Makes the store state `knowledge` and nothing else, as when its files have been read again.
    /// Only the difference is reasoned on. Returns how many statements went, and how many came.
    pub fn replace(
        &mut self,
        knowledge: Knowledge,
        limits: &Limits,
    ) -> Result<[usize; 2], StoreError> {
        let mut universal = Knowledge::default();
        universal.note_universal_types(&knowledge);
        self.change(limits, Arc::new(universal), |model| {
            model.replace(knowledge.into_premise(model.reasoner.regime))
        })
    }

    /// Removes what a file that was loaded says, and returns how many statements that is. Its blank
    /// nodes need not have the labels that they have in the store.
    pub fn unload(&mut self, mut graph: Graph, limits: &Limits) -> Result<usize, StoreError> {
        if graph.rules().is_some() {
            return Err(StoreError::RulesCannotGo);
        }
        let is_blank = |terms: &Dictionary, node| terms.kind(node) == Kind::Blank;
        if !graph.terms.nodes().any(|node| is_blank(&graph.terms, node)) {
            return self.remove_within(graph, limits);
        }
        self.change(limits, self.state.universal().clone(), |model| {
            let ends_blank =
                |terms, row: &[Node]| is_blank(terms, row[0]) || is_blank(terms, row[2]);
            let ours = model.stated().filter(|row| ends_blank(model.terms(), row));
            let mut ours = Graph::from_parts(
                model.terms().clone(),
                Table::from_rows(ours.collect()),
                Default::default(),
            );
            let theirs = graph.part(
                graph.rows().iter().copied().filter(|row| ends_blank(&graph.terms, row)).collect(),
            );
            let [kept, unpaired] =
                unpaired([&ours, &theirs], model.budget())?.map(|parts| parts.concat());
            ours.triples.subtract(&Table::from_rows(kept));
            // What has no partner goes by its labels, unless the reader made those up.
            let is_made_up = |&node: &Node| graph.terms.text(node).starts_with("_:anon");
            let mut settled = theirs.triples;
            settled.subtract(&Table::from_rows(
                unpaired.into_iter().filter(|row| !row.iter().any(is_made_up)).collect(),
            ));
            let quads = graph.named.stating(&settled);
            graph.named.remove(settled.clone(), quads);
            graph.triples.subtract(&settled);
            Ok(model.remove(&ours)? + model.remove(&graph)?)
        })
    }

    /// States `triples`, and returns how many were not stated before. A blank node is the one of
    /// the same label. The rules of a [`Graph`] come with it.
    pub fn add(&mut self, triples: impl Into<Triples>) -> Result<usize, StoreError> {
        self.add_within(triples, &Limits::default())
    }

    /// As [`Store::add`], within `limits`.
    pub fn add_within(
        &mut self,
        triples: impl Into<Triples>,
        limits: &Limits,
    ) -> Result<usize, StoreError> {
        self.change(limits, self.state.universal().clone(), |model| model.add(triples.into().0))
    }

    /// Removes those of `triples` that are stated, and returns how many they are. What followed
    /// from them alone goes with them. A triple that still follows from others still holds.
    ///
    /// A quad leaves its graph. A triple leaves the default graph, and so every graph if those are merged.
    pub fn remove(&mut self, triples: impl Into<Triples>) -> Result<usize, StoreError> {
        self.remove_within(triples, &Limits::default())
    }

    /// As [`Store::remove`], within `limits`.
    pub fn remove_within(
        &mut self,
        triples: impl Into<Triples>,
        limits: &Limits,
    ) -> Result<usize, StoreError> {
        let Triples(graph) = triples.into();
        if graph.rules().is_some() {
            return Err(StoreError::RulesCannotGo);
        }
        self.change(limits, self.state.universal().clone(), |model| model.remove(&graph))
    }

    /// Changes a copy of the model, which takes the place of the old one only if all goes well.
    fn change<T>(
        &mut self,
        limits: &Limits,
        universal: Arc<Knowledge>,
        change: impl FnOnce(&mut Model) -> Result<T, Unknown>,
    ) -> Result<T, StoreError> {
        let (count, model) =
            self.state.with_model(limits, |mut model| Ok((change(&mut model)?, model)))?;
        self.state = Snapshot::new(model, universal, self.state.usual_budget());
        Ok(count)
    }
}
