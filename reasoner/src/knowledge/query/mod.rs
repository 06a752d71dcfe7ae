//! Queries in any language, on any knowledge.

mod dataset;
mod language;
mod rewritten;
mod run;
mod spelling;
mod witness;

use std::sync::{Arc, Mutex};

use rdfhom_engine::bg::{self, KnowledgeBase, Numbering, Saturation};
use rdfhom_engine::rewriting::Rewriting;
use rdfhom_engine::{Arg, Budget, Node, Pattern};
use rdfhom_query::{Closure, Interest};
use rdfhom_rdf::Dictionary;
use rdfhom_translators::rules::pattern_to_rdf;
use rdfhom_translators::{Remark, arity};

pub(crate) use self::dataset::{Dataset, DefaultGraph};
use self::language::Body;
pub use self::language::Query;
pub use self::run::Answer;
pub(crate) use self::run::filter_remarks;
use self::spelling::{unknown_names, vocabulary_of};
use super::projection::Projector;
use super::{Knowledge, by_projection};
use crate::{Reasoner, ReasoningError, rewrite};

/// Queries, with the closure that answers them.
#[derive(Debug)]
pub struct Answers {
    entries: Vec<Entry>,
    /// For each query, what answers it.
    backends: Vec<Arc<Backend>>,
}

/// A query, with its pattern if it is a conceptual graph.
#[derive(Debug)]
pub(crate) struct Entry {
    pub query: Query,
    plan: Option<Plan>,
    /// The queries that answer for it, over the terms of its backend.
    rewriting: Option<Rewriting>,
    /// What its last run noticed.
    remarks: Mutex<Vec<Remark>>,
}

impl Entry {
    fn new(query: Query, plan: Option<Plan>) -> Self {
        Self { query, plan, rewriting: None, remarks: Mutex::default() }
    }

    /// The IRIs of the classes and predicates that it names.
    fn names(&self) -> &[String] {
        match (&self.query.body, &self.plan) {
            (Body::Sparql(sparql), _) => &sparql.names,
            (_, plan) => plan.as_ref().map_or(&[], |plan| &plan.names),
        }
    }

    /// A remark on each name that `terms` lacks. The nearest name would take a pass over the data.
    pub(crate) fn names_missing_from(&self, terms: &Dictionary) -> Vec<Remark> {
        unknown_names(
            self.names().iter().filter(|name| terms.get_iri(name).is_none()).collect(),
            &[],
        )
    }

    fn add_to(&self, interest: &mut Interest) {
        if let Some(plan) = &self.plan {
            interest.add_pattern(&plan.terms, &plan.pattern);
        }
        if let Body::Sparql(sparql) = &self.query.body {
            interest.add_sparql(sparql);
        }
    }
}

#[derive(Debug)]
enum Backend {
    Rdf(Arc<Closure>),
    Projection {
        terms: Box<Dictionary>,
        saturation: Box<Saturation>,
        first_invented: Node,
        budget: Budget,
    },
}

impl Backend {
    fn of(
        mut projector: Projector,
        reasoner: &Reasoner,
        remarks: &mut Vec<Remark>,
    ) -> Result<Arc<Self>, ReasoningError> {
        let mut saturation = projector.saturate(reasoner, remarks)?;
        saturation.facts.compact();
        projector.require_consistent(&saturation, reasoner)?;
        Ok(Arc::new(Self::Projection {
            terms: Box::new(projector.terms),
            saturation: Box::new(saturation),
            first_invented: projector.first_invented,
            budget: reasoner.budget(),
        }))
    }
}

/// A conceptual graph as a pattern. In RDF it has terms of its own.
#[derive(Debug)]
struct Plan {
    terms: Dictionary,
    pattern: Pattern,
    answer: Vec<Arg>,
    /// The IRIs of its types.
    names: Vec<String>,
}

impl Plan {
    fn new(query: &bg::Query, (pattern, args): (Pattern, Vec<Arg>), terms: &Dictionary) -> Self {
        let kinds = pattern
            .atoms()
            .filter(|atom| atom.relation != bg::SAME)
            .filter_map(|atom| terms.iri(atom.args[0].node()?));
        let (names, answer) = (
            kinds.map(str::to_owned).collect(),
            query.answer.iter().map(|&node| args[node as usize]).collect(),
        );
        Self { terms: Dictionary::default(), pattern, answer, names }
    }
}

impl Knowledge {
    /// The queries that stand among the facts and rules.
    pub fn queries(&self) -> Vec<Query> {
        self.bases().flat_map(Query::all_of).collect()
    }

    /// Computes the closure from which `queries` are answered.
    pub fn answer(
        mut self,
        queries: Vec<Query>,
        reasoner: &Reasoner,
        remarks: &mut Vec<Remark>,
    ) -> Result<Answers, ReasoningError> {
        match self.as_graphs(&queries) {
            Some(asked) if by_projection(&[&self, &asked]) => {
                self.answer_by_projection(queries, &asked, reasoner, remarks)
            }
            Some(_) => {
                let reasoner = self.reasoner_in_rdf(reasoner);
                self.answer_in_rdf(queries, &reasoner, remarks)
            }
            None => self.answer_in_rdf(queries, reasoner, remarks),
        }
    }

    /// A knowledge base for each query, if all are conceptual graphs.
    fn as_graphs(&self, queries: &[Query]) -> Option<Self> {
        let mut asked = Self::new(None, self.names.clone());
        for query in queries {
            let Body::Graph(base) = &query.body else { return None };
            asked.add((**base).clone(), false);
        }
        Some(asked)
    }

    fn answer_in_rdf(
        self,
        queries: Vec<Query>,
        reasoner: &Reasoner,
        remarks: &mut Vec<Remark>,
    ) -> Result<Answers, ReasoningError> {
        let mut entries = Vec::from_iter(queries.into_iter().map(|query| self.entry_in_rdf(query)));
        let mut premise = self.premise(reasoner, remarks);
        let graphs = premise.named.clone();
        let dataset = |entry: &Entry| Dataset::of(&entry.query, &premise.terms, &graphs, remarks);
        let datasets: Vec<Dataset> = entries.iter().map(dataset).collect();
        let known = premise.terms.len() as Node;
        let mut names = Vec::from_iter(entries.iter().flat_map(Entry::names).cloned());
        names.retain(|name| premise.terms.get_iri(name).is_none());
        let candidates = if names.is_empty() { Vec::new() } else { vocabulary_of(&premise) };
        let (planned, follows_plan) =
            rewritten::plan_in_rdf(&mut entries, &mut premise, reasoner, remarks)?;
        let asked = known..premise.terms.len() as Node;

        // Queries share a closure if they have one default graph and one strategy.
        let kinds =
            Vec::from_iter(datasets.iter().map(|dataset| &dataset.default).zip(follows_plan));
        let mut closures: Vec<((&DefaultGraph, bool), Arc<Closure>)> = Vec::new();
        let mut backends = Vec::new();
        for (number, (dataset, &kind)) in datasets.iter().zip(&kinds).enumerate() {
            let known =
                closures.iter().position(|(other, _)| *other == kind).unwrap_or(closures.len());
            if known == closures.len() {
                let mut interest = Interest::default();
                for (entry, _) in entries.iter().zip(&kinds).filter(|(_, other)| **other == kind) {
                    entry.add_to(&mut interest);
                    for query in entry.rewriting.iter().flat_map(|rewriting| &rewriting.queries) {
                        interest.add_pattern(&premise.terms, &query.pattern);
                    }
                }
                let is_last = kinds[number..].iter().all(|other| *other == kind);
                let mut data = if is_last { std::mem::take(&mut premise) } else { premise.clone() };
                let mut reasoner = reasoner.clone();
                if let Some((theory, plan)) = planned.as_ref().filter(|_| kind.1) {
                    theory.follow(plan, &mut data, Vec::new());
                    reasoner = rewrite::unlimited(&reasoner);
                }
                let closure =
                    reasoner.closure(kind.0.select(data, reasoner.regime()), &interest)?;
                names.retain(|name| {
                    closure.terms().get_iri(name).is_none_or(|node| asked.contains(&node))
                });
                closures.push((kind, Arc::new(closure)));
            }
            backends.push(Arc::new(Backend::Rdf(dataset.around(&closures[known].1, &graphs))));
        }
        remarks.extend(unknown_names(names.iter().collect(), &candidates));
        Ok(Answers { entries, backends })
    }

    fn answer_by_projection(
        &self,
        queries: Vec<Query>,
        asked: &Self,
        reasoner: &Reasoner,
        remarks: &mut Vec<Remark>,
    ) -> Result<Answers, ReasoningError> {
        let mut projector = Projector::new(self);
        let known = projector.terms.len() as Node;
        let plans = asked.plans(&mut projector);
        let questions = Vec::from_iter(plans.iter().map(Plan::as_query));
        let mut entries = Vec::from_iter(
            queries.into_iter().zip(plans).map(|(query, plan)| Entry::new(query, Some(plan))),
        );
        let mut names: Vec<&String> = entries.iter().flat_map(Entry::names).collect();
        names.retain(|name| projector.terms.get_iri(name).is_some_and(|node| node >= known));
        let types = self.bases().flat_map(|base| {
            base.vocabulary.concept_types.iter().chain(&base.vocabulary.relation_types)
        });
        if !names.is_empty() {
            let iri =
                |kind: &bg::Type| self.names.term(&kind.name).trim_matches(['<', '>']).to_owned();
            remarks.extend(unknown_names(names, &Vec::from_iter(types.map(iri))));
        }

        let Some(plan) = projector.plan(&questions, reasoner, remarks)? else {
            let backend = Backend::of(projector, reasoner, remarks)?;
            return Ok(Answers { backends: vec![backend; entries.len()], entries });
        };
        let follows_plan = entries.iter_mut().zip(&plan.questions);
        let follows_plan = Vec::from_iter(
            follows_plan.map(|(entry, question)| entry.follow(&plan, question, reasoner)),
        );
        let rest = follows_plan
            .contains(&false)
            .then(|| Backend::of(projector.clone(), reasoner, remarks))
            .transpose()?;
        projector.follow(&plan, remarks);
        let planned = Backend::of(projector, reasoner, remarks)?;
        let backend =
            |follows: bool| rest.clone().filter(|_| !follows).unwrap_or_else(|| planned.clone());
        Ok(Answers { backends: follows_plan.into_iter().map(backend).collect(), entries })
    }

    /// The query of each of these knowledge bases, over the terms of `projector`.
    fn plans(&self, projector: &mut Projector) -> Vec<Plan> {
        let plan = |base: &KnowledgeBase| {
            let query = &base.queries[0];
            let numbering = projector.numbering(base);
            Plan::new(query, projector.question(&query.graph, &numbering), &projector.terms)
        };
        self.bases().map(plan).collect()
    }

    /// A query that is to run on RDF. This knowledge gives it its names.
    pub(crate) fn entry_in_rdf(&self, query: Query) -> Entry {
        let plan = self.plan_in_rdf(&query);
        Entry::new(query, plan)
    }

    fn plan_in_rdf(&self, query: &Query) -> Option<Plan> {
        let Body::Graph(base) = &query.body else { return None };
        let (mut base, mut terms, names) =
            ((**base).clone(), Dictionary::default(), self.names.within(&base.notes));
        self.lend_universal_types(&mut base);
        arity::binarize(&mut base, &names);
        let numbering = Numbering::new(&base.vocabulary, |name| names.intern(&mut terms, name));
        let plan = Plan::new(&base.queries[0], numbering.pattern(&base.queries[0].graph), &terms);
        Some(Plan { pattern: pattern_to_rdf(&terms, &plan.pattern, 0), terms, ..plan })
    }
}

impl Answers {
    /// Each query, in order.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = Answer<'_>> {
        self.entries.iter().zip(&self.backends).map(|(entry, backend)| Answer { entry, backend })
    }
}
