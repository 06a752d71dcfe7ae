//! Queries that are answered by their rewritings.

use std::cell::OnceCell;

use rdfhom_engine::rewriting::{self, Rewriting, Strategy};
use rdfhom_engine::{Arg, Unknown};
use rdfhom_query::Form;
use rdfhom_rdf::rules::key;
use rdfhom_rdf::{Dictionary, Graph};
use rdfhom_translators::Remark;

use super::{Body, Entry, Plan, Query};
use crate::knowledge::projection::Projector;
use crate::knowledge::{Knowledge, by_projection};
use crate::rewrite::{self, Printer, RdfTheory};
use crate::{Reasoner, ReasoningError};

const NOT_CONJUNCTIVE: &str = "the query is more than a selection from one basic graph pattern";

const NOT_LEGAL: &str = "the query could match a triple whose subject is a literal";

impl Plan {
    pub(super) fn as_query(&self) -> rewriting::Query {
        rewriting::Query { pattern: self.pattern.clone(), answer: self.answer.clone() }
    }
}

impl Entry {
    /// The query over `terms`, if it is conjunctive.
    fn in_rdf(&self, terms: &mut Dictionary) -> Option<rewriting::Query> {
        if let Body::Sparql(sparql) = &self.query.body {
            return sparql.as_conjunctive(terms);
        }
        let plan = self.plan.as_ref()?;
        let ours = Vec::from_iter(plan.terms.nodes().map(|node| terms.import(&plan.terms, node)));
        let answer = plan
            .answer
            .iter()
            .map(|&arg| arg.node().map_or(arg, |node| Arg::Node(ours[node as usize])));
        Some(rewriting::Query {
            pattern: plan.pattern.map_nodes(|_, node| ours[node as usize]),
            answer: answer.collect(),
        })
    }

    /// Takes its part of `plan`, unless a chase under a limit promises more.
    pub(super) fn follow(
        &mut self,
        plan: &rewriting::Plan,
        question: &Rewriting,
        reasoner: &Reasoner,
    ) -> bool {
        let follows = question.is_complete || reasoner.strategy == Strategy::Rewrite;
        if follows && rewrite::rewrites(plan) {
            let is_complete = rewrite::is_complete(plan, question);
            self.rewriting = Some(Rewriting { is_complete, ..question.clone() });
        }
        follows
    }
}

type Planned = Option<(RdfTheory, rewriting::Plan)>;

/// The plan for the conjunctive queries if there is one, and for each query whether it follows that.
pub(super) fn plan_in_rdf(
    entries: &mut [Entry],
    premise: &mut Graph,
    reasoner: &Reasoner,
    remarks: &mut Vec<Remark>,
) -> Result<(Planned, Vec<bool>), Unknown> {
    let mut follows_plan = vec![false; entries.len()];
    if !RdfTheory::is_needed(reasoner, premise) {
        return Ok((None, follows_plan));
    }
    let conjunctive = entries.iter().enumerate();
    let conjunctive =
        conjunctive.filter_map(|(number, entry)| Some((number, entry.in_rdf(&mut premise.terms)?)));
    let (numbers, questions): (Vec<_>, Vec<_>) = conjunctive.unzip();
    if numbers.len() < entries.len() {
        rewrite::decline(reasoner, NOT_CONJUNCTIVE, remarks);
    }
    let planned = if numbers.is_empty() {
        None
    } else {
        RdfTheory::plan(reasoner, premise, &questions, remarks)?
    };
    let Some((theory, plan)) = &planned else { return Ok((None, follows_plan)) };
    let (generalized, chase_ends) = (OnceCell::new(), OnceCell::new());
    for ((&number, asked), question) in numbers.iter().zip(&questions).zip(&plan.questions) {
        let entry = &mut entries[number];
        if rewrite::rewrites(plan) && matches!(entry.query.body, Body::Sparql(_)) {
            let generalized = generalized.get_or_init(|| theory.generalized_keys(premise));
            if asked.pattern.atoms().filter_map(key).any(|key| generalized.contains(&key)) {
                rewrite::decline(reasoner, NOT_LEGAL, remarks);
                continue;
            }
            // Only a chase that has ended knows the repeats and the invented nodes of a SELECT.
            if reasoner.strategy == Strategy::Auto
                && entry.query.form() != Form::Boolean
                && *chase_ends.get_or_init(|| rewrite::ends_soon(reasoner, premise))
            {
                continue;
            }
        }
        follows_plan[number] = entry.follow(plan, question, reasoner);
    }
    if !follows_plan.contains(&false) {
        rewrite::announce(plan, remarks);
    }
    let is_selection = |entry: &Entry| {
        matches!(entry.query.body, Body::Sparql(_)) && entry.query.form() != Form::Boolean
    };
    if entries.iter().any(|entry| is_selection(entry) && entry.rewriting.is_some()) {
        remarks.push(Remark::CertainAnswers);
    }
    Ok((planned, follows_plan))
}

impl Knowledge {
    /// For each query, in DLGP, the queries that give its answers on the facts with no rule applied.
    ///
    /// Where a hierarchy would make them very many, the text has its rules instead, and says so.
    pub fn rewritings(
        mut self,
        queries: Vec<Query>,
        reasoner: &Reasoner,
    ) -> Result<String, ReasoningError> {
        let refusal =
            |reason| Unknown::InvalidRules(format!("the query cannot be rewritten: {reason}"));
        let (names, prefixes) = (self.names.clone(), self.prefixes());
        let labels = Vec::from_iter(queries.iter().map(|query| query.name.clone()));
        let labels = Vec::from_iter(labels.iter().map(String::as_str));
        if let Some(asked) = self.as_graphs(&queries).filter(|asked| by_projection(&[&self, asked]))
        {
            let mut projector = Projector::new(&self);
            let questions = Vec::from_iter(asked.plans(&mut projector).iter().map(Plan::as_query));
            let printer = Printer {
                terms: &projector.terms,
                names: &names,
                prefixes: &prefixes,
                has_triples: false,
            };
            let text = projector
                .with_theory(&questions, |theory| printer.print(theory, &labels, reasoner.budget));
            return Ok(text.map_err(refusal)??);
        }
        let reasoner = self.reasoner_in_rdf(reasoner);
        let entries = Vec::from_iter(queries.into_iter().map(|query| self.entry_in_rdf(query)));
        let mut premise = self.into_premise(reasoner.regime);
        let questions: Option<Vec<_>> =
            entries.iter().map(|entry| entry.in_rdf(&mut premise.terms)).collect();
        let questions = questions.ok_or_else(|| refusal(NOT_CONJUNCTIVE))?;
        let theory = RdfTheory::new(&reasoner, &mut premise, &questions).map_err(refusal)?;
        let printer = Printer {
            terms: &premise.terms,
            names: &names,
            prefixes: &prefixes,
            has_triples: true,
        };
        Ok(printer.print(theory.asking(&questions), &labels, reasoner.budget)?)
    }
}
