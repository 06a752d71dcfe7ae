//! Queries in any language, on any knowledge.

mod witness;

use std::ops::ControlFlow;
use std::sync::Arc;

use hashbrown::HashSet;
use rdfhom_engine::bg::{self, KnowledgeBase, Numbering, Saturation};
use rdfhom_engine::{Arg, Budget, Node, Pattern, Problem, Var};
use rdfhom_rdf::query::{Form, Interest, QueryError, Row, Sparql, Store, nearest};
use rdfhom_rdf::{Dictionary, Graph, Reasoner, ReasoningError, Unknown, vocab};

use super::projection::{Projector, finished};
use super::{Knowledge, by_projection};
use crate::rules::pattern_to_rdf;
use crate::{Remark, arity};

/// A query in SPARQL, or a conceptual graph with its answer nodes.
#[derive(Clone, Debug)]
pub struct Query {
    name: String,
    body: Body,
}

#[derive(Clone, Debug)]
enum Body {
    Sparql(Box<Sparql>),
    /// A knowledge base with one query and nothing else.
    Graph(Box<KnowledgeBase>),
}

impl Query {
    #[doc(hidden)]
    pub fn from_sparql(name: &str, sparql: Sparql) -> Self {
        Self { name: name.into(), body: Body::Sparql(Box::new(sparql)) }
    }

    /// The queries of a knowledge base.
    #[doc(hidden)]
    pub fn all_of(base: &KnowledgeBase) -> Vec<Self> {
        let query = |query: &bg::Query| {
            let (vocabulary, notes) = (base.vocabulary.clone(), base.notes.clone());
            let alone = KnowledgeBase {
                vocabulary,
                queries: vec![query.clone()],
                notes,
                ..KnowledgeBase::default()
            };
            Self { name: query.graph.name.clone(), body: Body::Graph(Box::new(alone)) }
        };
        base.queries.iter().map(query).collect()
    }

    /// Its label, or else its file.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// What kind of answer it has.
    pub fn form(&self) -> Form {
        match &self.body {
            Body::Sparql(sparql) => sparql.form(),
            Body::Graph(base) if base.queries[0].answer.is_empty() => Form::Boolean,
            Body::Graph(_) => Form::Rows,
        }
    }

    /// The names of the columns, which differ and are legal in SPARQL.
    pub fn variables(&self) -> Vec<String> {
        let bg::Query { graph, answer } = match &self.body {
            Body::Sparql(sparql) => return sparql.variables(),
            Body::Graph(base) => &base.queries[0],
        };
        let mut names: Vec<String> = Vec::new();
        for id in
            answer.iter().map(|&node| graph.concepts[node as usize].id.trim_start_matches("_:"))
        {
            let mut name = id.replace(|c: char| !c.is_ascii_alphanumeric(), "_");
            while name.is_empty() || names.contains(&name) {
                name.push('_');
            }
            names.push(name);
        }
        names
    }
}

/// Queries, with the closure that answers them.
#[derive(Debug)]
pub struct Answers {
    backend: Backend,
    plans: Vec<(Query, Option<Plan>)>,
}

#[derive(Debug)]
enum Backend {
    Rdf(Arc<Store>),
    Projection {
        terms: Box<Dictionary>,
        saturation: Saturation,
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
            Answers {
                plans,
                backend: Backend::Rdf(Arc::new(Store::for_interest(
                    reasoner,
                    self.premise(reasoner, remarks),
                    &interest,
                )?)),
            }
        };
        remarks.extend(answers.unknown_names());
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

        let saturation = projector.saturate(reasoner, remarks)?;
        projector.require_consistent(&saturation, reasoner)?;
        let Projector { terms, first_invented, .. } = projector;
        Ok(Answers {
            plans,
            backend: Backend::Projection {
                terms: Box::new(terms),
                saturation,
                first_invented,
                budget: reasoner.budget(),
            },
        })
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
    names.retain(|name| !name.starts_with(crate::conventions::OWN) && seen.insert(*name));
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

    /// Remarks on the classes and predicates that a query names and the RDF never mentions.
    fn unknown_names(&self) -> Vec<Remark> {
        let Backend::Rdf(store) = &self.backend else { return Vec::new() };
        let graph = store.graph();
        let names = self.plans.iter().flat_map(|(query, plan)| match &query.body {
            Body::Sparql(sparql) => &sparql.names[..],
            Body::Graph(_) => plan.as_ref().map_or(&[][..], |plan| &plan.names),
        });
        let candidates = || {
            let named = |&[s, p, o]: &[Node; 3]| match p {
                vocab::TYPE => o,
                vocab::SUB_CLASS_OF | vocab::SUB_PROPERTY_OF | vocab::DOMAIN | vocab::RANGE => s,
                _ => p,
            };
            let nodes: HashSet<Node> = graph.rows().iter().map(named).collect();
            nodes
                .into_iter()
                .filter_map(|node| graph.terms().iri(node))
                .map(str::to_owned)
                .collect()
        };
        unknown_names(
            names.filter(|name| graph.terms().get_iri(name).is_none()).collect(),
            candidates,
        )
    }
}

/// One query, ready to run.
#[derive(Clone, Copy, Debug)]
pub struct Answer<'a> {
    query: &'a Query,
    plan: Option<&'a Plan>,
    backend: &'a Backend,
}

impl<'a> Answer<'a> {
    /// The query.
    pub fn query(&self) -> &'a Query {
        self.query
    }

    /// Shows `visit` each row until it breaks. A yes is one row with no columns.
    ///
    /// A conceptual graph gives each distinct answer once, and never a node that a rule invented.
    pub fn for_each_row(
        &self,
        mut visit: impl FnMut(Row) -> ControlFlow<()>,
    ) -> Result<(), QueryError> {
        let mut stopped = false;
        let mut visit = |row: Row| {
            stopped = visit(row).is_break() || self.query.form() == Form::Boolean;
            if stopped { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        };
        match (&self.query.body, self.plan, self.backend) {
            (Body::Sparql(sparql), _, Backend::Rdf(store)) => {
                sparql.for_each_row(store, &mut visit)?
            }
            (_, Some(plan), backend) => plan.run(backend, &mut visit)?,
            _ => {}
        }
        Ok(match self.backend {
            _ if stopped => Ok(()),
            Backend::Rdf(store) => store.finished(),
            Backend::Projection { saturation, .. } => finished(saturation),
        }?)
    }

    /// Whether there is a row.
    pub fn holds(&self) -> Result<bool, QueryError> {
        let mut holds = false;
        self.for_each_row(|_| {
            holds = true;
            ControlFlow::Break(())
        })?;
        Ok(holds)
    }

    /// The first `limit` triples that a query of the form [`Form::Graph`] makes.
    pub fn graph(&self, limit: usize) -> Result<Graph, QueryError> {
        match (&self.query.body, self.backend) {
            (Body::Sparql(sparql), Backend::Rdf(store)) if sparql.form() == Form::Graph => {
                sparql.graph(store, limit)
            }
            _ => Err(QueryError::Evaluation("only CONSTRUCT and DESCRIBE make a graph".into())),
        }
    }
}

impl Plan {
    fn run(
        &self,
        backend: &Backend,
        visit: &mut dyn FnMut(Row) -> ControlFlow<()>,
    ) -> Result<(), Unknown> {
        let vars: Vec<Var> = self.answer.iter().filter_map(|arg| arg.var()).collect();
        let mut row = vec![None; self.answer.len()];
        let mut show = |images: &[Node], terms, constants, first_invented| {
            if vars.iter().any(|&var| images[var as usize] >= first_invented) {
                return ControlFlow::Continue(());
            }
            for (cell, arg) in row.iter_mut().zip(&self.answer) {
                *cell = Some(Dictionary::text(
                    if arg.var().is_some() { terms } else { constants },
                    arg.image(images),
                ));
            }
            visit(&row)
        };
        Ok(match backend {
            Backend::Rdf(store) => {
                store.for_each_generalized_match(&self.terms, &self.pattern, &vars, |images| {
                    show(images, store.graph().terms(), &self.terms, store.first_invented())
                })
            }
            Backend::Projection { terms, saturation, first_invented, budget } => {
                // Each name of a thing that has several is an answer.
                let (mut pattern, mut target, names) =
                    (saturation.pattern(&self.pattern), saturation.target(), saturation.names());
                let relation = target.push([&names]);
                let alias = |&var: &Var| {
                    if saturation.equalities.is_empty() { var } else { pattern.add_variable() }
                };
                let distinct: Vec<Var> = vars
                    .iter()
                    .copied()
                    .collect::<std::collections::BTreeSet<_>>()
                    .into_iter()
                    .collect();
                let aliases: Vec<Var> = distinct.iter().map(alias).collect();
                let renamed: Vec<_> = distinct
                    .iter()
                    .copied()
                    .zip(aliases.iter().copied())
                    .filter(|(var, alias)| var != alias)
                    .collect();
                renamed
                    .iter()
                    .for_each(|&(var, alias)| pattern.push(relation, [var, alias].map(Arg::Var)));
                let mut named = Vec::new();
                Problem::new(&pattern, &target).with_budget(*budget).for_each_distinct(
                    &aliases,
                    |images| {
                        images.clone_into(&mut named);
                        renamed
                            .iter()
                            .for_each(|&(var, alias)| named[var as usize] = images[alias as usize]);
                        show(&named, terms, terms, *first_invented)
                    },
                )
            }
        }?)
    }
}
