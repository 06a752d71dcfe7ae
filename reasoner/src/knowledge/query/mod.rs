//! Queries in any language, on any knowledge.

mod language;
mod run;
mod witness;

use std::sync::Arc;

use hashbrown::HashSet;
use rdfhom_engine::bg::{self, KnowledgeBase, Numbering, Saturation};
use rdfhom_engine::{Arg, Budget, Node, Pattern};
use rdfhom_query::{Closure, Interest, nearest};
use rdfhom_rdf::{Dictionary, vocab};
use rdfhom_translators::rules::pattern_to_rdf;
use rdfhom_translators::{Remark, arity};

use self::language::Body;
pub use self::language::Query;
pub use self::run::Answer;
use super::projection::Projector;
use super::{Knowledge, by_projection};
use crate::{Reasoner, ReasoningError};

/// Queries, with the closure that answers them.
#[derive(Debug)]
pub struct Answers {
    backend: Backend,
    plans: Vec<(Query, Option<Plan>)>,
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
        self,
        queries: Vec<Query>,
        reasoner: &Reasoner,
        remarks: &mut Vec<Remark>,
    ) -> Result<Answers, ReasoningError> {
        let mut asked = Self::new(None, self.names.clone());
        for query in &queries {
            match &query.body {
                Body::Graph(base) => asked.add((**base).clone(), false),
                Body::Sparql(sparql) => remarks
                    .extend(sparql.names_graphs.then(|| Remark::NoNamedGraphs(query.name.clone()))),
            }
        }
        let mut concluded = Vec::new();
        let answers = if asked.documents.len() == queries.len() && by_projection(&[&self, &asked]) {
            self.answer_by_projection(queries, &asked, reasoner, remarks)?
        } else {
            let plans: Vec<_> = queries
                .into_iter()
                .map(|query| (self.plan_in_rdf(&query), query))
                .map(|(plan, query)| (query, plan))
                .collect();
            let mut interest = Interest::default();
            for (query, plan) in &plans {
                plan.iter().for_each(|plan| interest.add_pattern(&plan.terms, &plan.pattern));
                if let Body::Sparql(sparql) = &query.body {
                    interest.add_sparql(sparql);
                }
            }
            let premise = self.premise(reasoner, remarks);
            concluded.extend(
                premise.rules().into_iter().flat_map(|rules| rules.concluded()).map(str::to_owned),
            );
            Answers {
                plans,
                backend: Backend::Rdf(Arc::new(reasoner.closure(premise, &interest)?)),
            }
        };
        remarks.extend(answers.unknown_names(concluded));
        Ok(answers)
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
        let plan = |base: &KnowledgeBase| {
            let (query, numbering) = (&base.queries[0], projector.numbering(base));
            Some(Plan::new(query, projector.question(&query.graph, &numbering), &projector.terms))
        };
        let plans: Vec<_> = queries.into_iter().zip(asked.bases().map(plan)).collect();
        let mut names: Vec<&String> =
            plans.iter().flat_map(|(_, plan)| plan).flat_map(|plan| &plan.names).collect();
        names.retain(|name| projector.terms.get_iri(name).is_some_and(|node| node >= known));
        let types = self.bases().flat_map(|base| {
            base.vocabulary.concept_types.iter().chain(&base.vocabulary.relation_types)
        });
        let candidates = || {
            types
                .clone()
                .map(|kind| self.names.term(&kind.name).trim_matches(['<', '>']).to_owned())
                .collect()
        };
        remarks.extend(unknown_names(names, candidates));

        let mut saturation = projector.saturate(reasoner, remarks)?;
        saturation.facts.compact();
        projector.require_consistent(&saturation, reasoner)?;
        let Projector { terms, first_invented, .. } = projector;
        Ok(Answers {
            plans,
            backend: Backend::Projection {
                terms: Box::new(terms),
                saturation: Box::new(saturation),
                first_invented,
                budget: reasoner.budget(),
            },
        })
    }

    /// One query, for a `closure` that exists. This knowledge gives it its names.
    pub(crate) fn answer_in(&self, query: Query, closure: Closure) -> Answers {
        let plan = self.plan_in_rdf(&query);
        Answers { backend: Backend::Rdf(Arc::new(closure)), plans: vec![(query, plan)] }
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

fn unknown_names(mut names: Vec<&String>, candidates: impl FnOnce() -> Vec<String>) -> Vec<Remark> {
    let mut seen = HashSet::new();
    names.retain(|name| {
        !name.starts_with(rdfhom_translators::conventions::OWN) && seen.insert(*name)
    });
    let candidates = if names.is_empty() { Vec::new() } else { candidates() };
    let remark = |name: &String| match arity::of_argument(name) {
        Some((relation, arity)) => Remark::UnknownArity(relation.into(), arity),
        None => Remark::UnknownName(
            name.clone(),
            nearest(name, candidates.iter().map(String::as_str)).map(str::to_owned),
        ),
    };
    let mut remarks: Vec<Remark> = names.into_iter().map(remark).collect();
    remarks.dedup();
    remarks
}

impl Answers {
    /// Each query, in order.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = Answer<'_>> {
        self.plans.iter().map(|(query, plan)| Answer {
            query,
            plan: plan.as_ref(),
            backend: &self.backend,
        })
    }

    /// The first query.
    pub(crate) fn first(&self) -> Answer<'_> {
        let (query, plan) = &self.plans[0];
        Answer { query, plan: plan.as_ref(), backend: &self.backend }
    }

    /// Remarks on the classes and predicates that a query names and the RDF never mentions.
    /// Those that rules have `concluded` count, though the rules may have been set aside.
    fn unknown_names(&self, concluded: Vec<String>) -> Vec<Remark> {
        let Backend::Rdf(closure) = &self.backend else { return Vec::new() };
        let names = self.plans.iter().flat_map(|(query, plan)| match &query.body {
            Body::Sparql(sparql) => &sparql.names[..],
            Body::Graph(_) => plan.as_ref().map_or(&[][..], |plan| &plan.names),
        });
        let candidates = || {
            let named = |row: &[Node]| match row[1] {
                vocab::TYPE => row[2],
                vocab::SUB_CLASS_OF | vocab::SUB_PROPERTY_OF | vocab::DOMAIN | vocab::RANGE => {
                    row[0]
                }
                predicate => predicate,
            };
            let nodes: HashSet<Node> = closure.rows().map(named).collect();
            nodes
                .into_iter()
                .filter_map(|node| closure.terms().iri(node))
                .map(str::to_owned)
                .chain(concluded)
                .collect()
        };
        unknown_names(
            names.filter(|name| closure.terms().get_iri(name).is_none()).collect(),
            candidates,
        )
    }
}
