//! One state of a store, and the calls that ask it.

use std::sync::{Arc, OnceLock};

use oxrdf::{NamedNode, Term};
use rdfhom_engine::{Budget, Table, Unknown};
use rdfhom_input::{Input, InputError, with_large_stack};
use rdfhom_query::Closure;
use rdfhom_rdf::{Graph, Prefixes, ReadOptions};
use rdfhom_translators::Remark;

use super::error::StoreError;
use super::limits::Limits;
use super::rows::PreparedQuery;
use super::triples::Triples;
use crate::entail::{Question, check_model, entails_in, reopened_for};
use crate::knowledge::{Dataset, DefaultGraph};
use crate::model::{Goal, Model};
use crate::{Clash, Consistency, Entailment, Knowledge, Proof, read_queries};

/// A [`Store`](crate::Store) as it was at one moment. Any number of threads can ask it at once.
#[derive(Clone, Debug)]
pub struct Snapshot(Arc<State>);

#[derive(Debug)]
struct State {
    /// In it each literal keeps its spelling, as queries need.
    model: Model,
    /// The model with one term for each value, as entailment needs.
    by_value: OnceLock<Model>,
    closure: OnceLock<Arc<Closure>>,
    clashes: OnceLock<Vec<Clash>>,
    /// The types of conceptual graphs that are true of everything, which RDF cannot say.
    universal: Arc<Knowledge>,
    /// Each call gets as much time as this had.
    usual_budget: Budget,
}

impl Snapshot {
    pub(super) fn new(mut model: Model, universal: Arc<Knowledge>, usual_budget: Budget) -> Self {
        model.reasoner.budget = Budget::UNLIMITED;
        model.share();
        Self(Arc::new(State {
            model,
            by_value: OnceLock::new(),
            closure: OnceLock::new(),
            clashes: OnceLock::new(),
            universal,
            usual_budget,
        }))
    }

    pub(super) fn universal(&self) -> &Arc<Knowledge> {
        &self.0.universal
    }

    pub(super) fn usual_budget(&self) -> Budget {
        self.0.usual_budget
    }

    /// Lets `call` have a copy of the model that is under `limits`.
    pub(super) fn with_model<T>(
        &self,
        limits: &Limits,
        call: impl FnOnce(Model) -> Result<T, Unknown>,
    ) -> Result<T, Unknown> {
        let mut model = self.0.model.clone();
        model.start_call(limits.budget(self.usual_budget()));
        let result = model
            .budget()
            .check()
            .map_err(Unknown::from)
            .and_then(|()| with_large_stack(|| call(model)));
        result.map_err(|unknown| limits.blame(unknown))
    }

    /// How many triples the default graph states.
    pub fn len(&self) -> usize {
        self.0.model.stated_len()
    }

    /// Whether no triple is stated.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The prefixes that the store's files declared. Queries may use them undeclared.
    pub fn prefixes(&self) -> &Prefixes {
        &self.0.model.prefixes
    }

    /// The stated triples, with the rules and the named graphs.
    pub fn stated(&self) -> Graph {
        self.0.model.stated_graph(&Table::new(3))
    }

    /// What the reasoner does not use of the stated OWL axioms, and which of their lists are broken.
    pub fn remarks(&self) -> Vec<Remark> {
        crate::owl::remarks(&self.0.model.reasoner, &self.stated())
    }

    /// The stated triples and all that follows from them, as far as that is legal RDF.
    pub fn closure(&self) -> Result<Graph, StoreError> {
        let limits = Limits::default();
        self.require_consistent(&limits)?;
        self.0.model.finished()?;
        let mut closure = self.with_model(&limits, Model::into_graph)?;
        closure.retain_legal();
        Ok(closure)
    }

    /// The triples of the [closure](Snapshot::closure) that have the given terms. It costs about as
    /// much as it finds.
    pub fn matching(&self, pattern: [Option<&Term>; 3]) -> Result<Graph, StoreError> {
        self.require_consistent(&Limits::default())?;
        self.0.model.finished()?;
        Ok(self.0.model.matching([pattern]))
    }

    /// The triples of the [closure](Snapshot::closure) that are not stated.
    pub fn inferred(&self) -> Result<Graph, StoreError> {
        let mut inferred = self.closure()?.into_default_graph();
        inferred.triples.subtract(&Table::from_rows(self.0.model.stated().collect()));
        Ok(inferred)
    }

    /// The labels of `terms`, with the store's prefixes: all that a picture needs of the data.
    #[doc(hidden)]
    pub fn labels<'a>(&self, terms: impl Iterator<Item = &'a Term>) -> Graph {
        let predicates = [oxrdf::vocab::rdfs::LABEL.as_str(), rdfhom_rdf::labels::PREFERRED_LABEL];
        let predicates = predicates.map(|iri| Term::from(NamedNode::new_unchecked(iri)));
        let patterns =
            terms.flat_map(|term| predicates.each_ref().map(|it| [Some(term), Some(it), None]));
        let found = self.0.model.matching(patterns);
        Graph::from_iter(found.iter()).with_prefixes(self.prefixes().clone())
    }

    /// Reads a query in SPARQL or DLGP. It is evaluated as its rows are pulled.
    pub fn query(&self, text: &str) -> Result<PreparedQuery, StoreError> {
        self.query_within(text, &Limits::default())
    }

    /// As [`Snapshot::query`], within `limits`.
    pub fn query_within(&self, text: &str, limits: &Limits) -> Result<PreparedQuery, StoreError> {
        self.query_graphs(text, &[], &[], limits)
    }

    /// As [`Snapshot::query_within`]. If any graph is given, these take the place of the query's
    /// `FROM` and `FROM NAMED`.
    pub fn query_graphs(
        &self,
        text: &str,
        default: &[NamedNode],
        named: &[NamedNode],
        limits: &Limits,
    ) -> Result<PreparedQuery, StoreError> {
        let model = &self.0.model;
        let context = Knowledge::clone(self.universal()).with_prefixes(self.prefixes().clone());
        let input = Input::from_text("the query", text);
        let mut remarks = Vec::new();
        let mut queries = with_large_stack(|| {
            read_queries(input, &context, &ReadOptions::default(), &mut remarks)
        })?;
        let has_more = remarks.iter().any(|remark| matches!(remark, Remark::QueriesAlone(_)));
        let Some(mut query) = queries.pop().filter(|_| queries.is_empty() && !has_more) else {
            return Err(InputError::new(
                "the query",
                None,
                "it must be one query, and nothing else",
            )
            .into());
        };
        if !(default.is_empty() && named.is_empty()) {
            query = query.with_dataset(default.to_vec(), named.to_vec());
        }
        let dataset = Dataset::of(&query, model.terms(), &model.named, &mut remarks);
        let closure = dataset.around(&self.closure_of(&dataset.default, limits)?, &model.named);
        let entry = context.entry_in_rdf(query);
        remarks.extend(entry.names_missing_from(model.terms()));
        Ok(PreparedQuery::new(entry, closure, remarks, limits.clone(), self.usual_budget()))
    }

    /// The closure of a default graph, over the terms of the store.
    fn closure_of(
        &self,
        default: &DefaultGraph,
        limits: &Limits,
    ) -> Result<Arc<Closure>, StoreError> {
        let closure = |model: Model| Arc::new(Closure::new(model.into_parts()));
        if *default == DefaultGraph::default() {
            self.require_consistent(limits)?;
            return Ok(self.0.closure.get_or_init(|| closure(self.0.model.clone())).clone());
        }
        let (clashes, model) = self.with_model(limits, |mut model| {
            let regime = model.reasoner.regime;
            if default.from.is_some() {
                let graph = default.select(model.graph_of(Table::new(3)), regime);
                model = Model::open(&model.reasoner, graph, Goal::default())?;
            } else {
                let axioms = default.axioms(regime, model.terms_mut());
                model.state(axioms);
                model.settle()?;
            }
            Ok((model.describe(&model.conflicts()?)?, model))
        })?;
        if clashes.is_empty() { Ok(closure(model)) } else { Err(StoreError::Inconsistent(clashes)) }
    }

    fn require_consistent(&self, limits: &Limits) -> Result<(), StoreError> {
        if self.0.clashes.get().is_none() {
            let clashes = self.with_model(limits, |model| model.describe(&model.conflicts()?))?;
            self.0.clashes.get_or_init(|| clashes);
        }
        let clashes = self.0.clashes.get().filter(|clashes| !clashes.is_empty());
        clashes.map_or(Ok(()), |clashes| Err(StoreError::Inconsistent(clashes.clone())))
    }

    /// Whether the store entails `claim`, whose blank nodes may stand for anything.
    pub fn entails(&self, claim: impl Into<Triples>) -> Entailment {
        self.entails_within(claim, &Limits::default())
    }

    /// As [`Snapshot::entails`], within `limits`.
    pub fn entails_within(&self, claim: impl Into<Triples>, limits: &Limits) -> Entailment {
        let Triples(claim) = claim.into();
        self.with_model(limits, |model| self.ask(model, &claim)).unwrap_or_else(Entailment::Unknown)
    }

    /// Whether the store has a model, and meets its constraints.
    pub fn check(&self) -> Consistency {
        self.check_within(&Limits::default())
    }

    /// As [`Snapshot::check`], within `limits`.
    pub fn check_within(&self, limits: &Limits) -> Consistency {
        let check = |model| {
            let mut model = self.by_value(model)?;
            model.reasoner.ignore_inconsistency = false;
            check_model(&model)
        };
        self.with_model(limits, check).unwrap_or_else(Consistency::Unknown)
    }

    /// Why a triple holds, or several, down to stated triples and axioms. `None` if they do not.
    ///
    /// A blank node is the one of the same label. An inconsistent store still shows what its rules derive.
    pub fn explain(&self, triple: impl Into<Triples>) -> Result<Option<Proof>, Unknown> {
        self.explain_within(triple, &Limits::default())
    }

    /// As [`Snapshot::explain`], within `limits`.
    pub fn explain_within(
        &self,
        triple: impl Into<Triples>,
        limits: &Limits,
    ) -> Result<Option<Proof>, Unknown> {
        let Triples(graph) = triple.into();
        self.with_model(limits, |model| {
            let mut model = self.ready_for(model, &graph)?;
            let goals = graph.export(model.terms_mut(), &mut Default::default());
            model.face(goals.cells());
            model.expect(
                &Vec::from_iter(goals.as_rows().iter().map(|triple| triple.map(Some))),
                true,
            );
            model.settle()?;
            match model.prove(goals.as_rows())? {
                None => model.finished().map(|()| None),
                proof => Ok(proof),
            }
        })
    }

    fn ask(&self, model: Model, claim: &Graph) -> Result<Entailment, Unknown> {
        let mut model = self.ready_for(model, claim)?;
        let question = Question::new(claim, model.terms_mut());
        model.face(&question.terms());
        model.expect(&question.all_patterns(), true);
        model.settle()?;
        entails_in(&model, &question)
    }

    /// The model by value, with the axioms that `claim` calls for.
    fn ready_for(&self, model: Model, claim: &Graph) -> Result<Model, Unknown> {
        if model.lacks_axioms_for(claim) {
            reopened_for(&model, claim)
        } else {
            self.by_value(model)
        }
    }

    fn by_value(&self, mut model: Model) -> Result<Model, Unknown> {
        if let Some(known) = self.0.by_value.get() {
            let mut known = known.clone();
            known.reasoner = model.reasoner;
            return Ok(known);
        }
        model.face(&[]);
        model.settle()?;
        model.share();
        self.0.by_value.get_or_init(|| model.clone());
        Ok(model)
    }
}
