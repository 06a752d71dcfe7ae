//! The homomorphisms behind the answers of a query. This serves pictures and proofs, and is no part of
//! the stable interface.

use std::collections::BTreeMap;
use std::ops::ControlFlow;
use std::sync::Arc;

use rdfhom_engine::bg::{self, KnowledgeBase};
use rdfhom_engine::{Arg, Node, Pattern, Problem, Unknown, Var};
use rdfhom_query::{Closure, Form, Grounds, QueryError, Row, Sparql};
use rdfhom_rdf::rules::TRIPLES;
use rdfhom_rdf::{BlankScope, Dictionary};
use rdfhom_translators::conventions::spells_regime;
use rdfhom_translators::names;

use super::{Answer, Backend, Body, Entry, Plan};
use crate::Knowledge;

/// One match for each of the first answers.
#[doc(hidden)]
#[derive(Debug, Default)]
pub struct Witnesses<'a> {
    /// The query, if it is a conceptual graph.
    pub base: Option<&'a KnowledgeBase>,
    /// Else its triple patterns, each with the variable that a match must bind to include it.
    pub triples: Vec<([String; 3], Option<String>)>,
    pub is_partial: bool,
    /// Images in N-Triples, by `?variable` or `_:blank`.
    pub matches: Vec<BTreeMap<String, String>>,
}

#[doc(hidden)]
impl Knowledge {
    /// The term for each concept node of `graph`. Blank nodes stay apart from those in `labels`.
    pub fn terms_of(
        &self,
        base: &KnowledgeBase,
        graph: &bg::Graph,
        labels: &mut Dictionary,
    ) -> Vec<String> {
        let (names, entities) = (self.names.within(&base.notes), graph.entities());
        let (mut terms, mut scope) = (vec![None; entities.len()], BlankScope::new(labels));
        for (concept, &entity) in graph.concepts.iter().zip(&entities) {
            if let Some(marker) = concept.marker {
                let name = &base.vocabulary.individuals[marker as usize].name;
                terms[entity as usize].get_or_insert_with(|| names.term(name));
            }
        }
        let mut blank = |entity: usize| {
            let node = scope.intern_text(labels, &names::blank(&graph.concepts[entity].id));
            labels.text(node).to_owned()
        };
        let entities = entities.iter().map(|&entity| entity as usize);
        entities.map(|at| terms[at].get_or_insert_with(|| blank(at)).clone()).collect()
    }

    /// The graphs that `base` asks for when it is a conclusion.
    pub fn asked_in(base: &KnowledgeBase) -> Vec<&bg::Graph> {
        let facts: Vec<_> = base.facts.iter().filter(|graph| !spells_regime(graph)).collect();
        if facts.is_empty() {
            base.queries.iter().map(|query| &query.graph).collect()
        } else {
            facts
        }
    }
}

#[doc(hidden)]
impl<'a> Answer<'a> {
    pub fn witnesses(&self, most: usize) -> Result<Witnesses<'a>, QueryError> {
        // How many more matches each answer is owed.
        let (mut owed, mut rows) = (BTreeMap::<Vec<Option<String>>, usize>::new(), 0);
        if self.query().form() == Form::Graph {
            owed.insert(Vec::new(), most);
        } else {
            self.for_each_row(|row| {
                if rows < most {
                    *owed
                        .entry(row.iter().map(|cell| cell.map(Into::into)).collect())
                        .or_default() += 1;
                    rows += 1;
                }
                if rows < most { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
            })?;
        }
        owed.retain(|_, count| *count > 0);
        match (&self.query().body, &self.entry.plan, self.backend) {
            (Body::Sparql(sparql), _, Backend::Rdf(closure)) => of_sparql(sparql, closure, owed),
            (Body::Graph(base), Some(plan), backend) => Ok(of_graph(base, plan, backend, owed)?),
            _ => Ok(Witnesses::default()),
        }
    }
}

impl Entry {
    /// A match in `closure` that gives `row`, if there is one.
    pub(crate) fn grounds(
        &self,
        closure: &Arc<Closure>,
        row: Row,
    ) -> Result<Option<Grounds>, QueryError> {
        let plan = match (&self.query.body, &self.plan) {
            (Body::Sparql(sparql), _) => return sparql.grounds(closure, row),
            (_, Some(plan)) => plan,
            (_, None) => return Ok(None),
        };
        let mut terms = plan.terms.clone();
        let mut images = vec![None; plan.pattern.variables()];
        for (arg, cell) in plan.answer.iter().zip(row) {
            if let Some((var, text)) = arg.var().zip(*cell) {
                images[var as usize] = Some(Arg::Node(terms.intern_text(text)));
            }
        }
        let mut pattern = Pattern::new();
        for atom in plan.pattern.atoms() {
            let pinned = |&arg: &Arg| arg.var().and_then(|var| images[var as usize]).unwrap_or(arg);
            pattern.push(atom.relation, atom.args.iter().map(pinned));
        }
        let vars = Vec::from_iter(pattern.atoms().flat_map(|atom| atom.vars()));
        let mut grounds = None;
        let searched = closure.generalized().for_each_match(&terms, &pattern, &vars, |images| {
            let text = |arg: Arg| match arg {
                Arg::Var(var) => closure.terms().text(images[var as usize]).to_owned(),
                Arg::Node(node) => terms.text(node).to_owned(),
            };
            let atoms = pattern.atoms().filter(|atom| atom.relation == TRIPLES);
            let triples = atoms.map(|atom| [0, 1, 2].map(|at| text(atom.args[at]))).collect();
            grounds = Some(Grounds { triples, is_partial: false });
            ControlFlow::Break(())
        });
        searched.map_err(Unknown::from)?;
        Ok(grounds)
    }
}

type Owed = BTreeMap<Vec<Option<String>>, usize>;

/// Whether some answer that `fits` was still owed a match, which it now is not.
fn settle(owed: &mut Owed, fits: impl Fn(&[Option<String>]) -> bool) -> bool {
    let count = owed.iter_mut().find(|(row, _)| fits(row)).map(|(_, count)| *count -= 1);
    owed.retain(|_, count| *count > 0);
    count.is_some()
}

fn flow(owed: &Owed) -> ControlFlow<()> {
    if owed.is_empty() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
}

fn of_sparql<'a>(
    sparql: &Sparql,
    closure: &Arc<Closure>,
    mut owed: Owed,
) -> Result<Witnesses<'a>, QueryError> {
    let (witness, mut matches) = (sparql.witness(), Vec::new());
    let variables = witness.query.variables();
    // A column that is computed, such as a count, says nothing about the match.
    let is_matched = |name: &String| {
        let name = format!("?{name}");
        let mut terms = witness.triples.iter().flat_map(|(triple, _)| triple);
        terms.any(|term| term.split(' ').any(|word| word == name))
    };
    let place =
        |name: &String| variables.iter().position(|v| v == name).filter(|_| is_matched(name));
    let columns: Vec<Option<usize>> = sparql.variables().iter().map(place).collect();
    let key =
        |name: &String| if name.starts_with("_:") { name.clone() } else { format!("?{name}") };
    if !owed.is_empty() {
        witness.query.for_each_row(closure, &mut |found| {
            let agrees = |(cell, at): (&Option<String>, &Option<usize>)| {
                at.is_none_or(|at| found[at] == cell.as_deref())
            };
            if settle(&mut owed, |row| row.iter().zip(&columns).all(agrees)) {
                let images = variables.iter().zip(found);
                matches.push(images.filter_map(|(v, &to)| Some((key(v), to?.into()))).collect());
            }
            flow(&owed)
        })?;
    }
    Ok(Witnesses { base: None, triples: witness.triples, is_partial: witness.is_partial, matches })
}

fn of_graph<'a>(
    base: &'a KnowledgeBase,
    plan: &Plan,
    backend: &Backend,
    mut owed: Owed,
) -> Result<Witnesses<'a>, Unknown> {
    // The first variables of the pattern are the generic nodes, in order.
    let graph = &base.queries[0].graph;
    let generic = graph.generic_nodes().into_iter();
    let blanks: Vec<_> = generic.map(|at| names::blank(&graph.concepts[at as usize].id)).collect();
    let vars: Vec<Var> = (0..blanks.len() as Var).collect();
    let (mut matches, is_asked) = (Vec::new(), !owed.is_empty());
    let mut visit = |images: &[Node], terms: &Dictionary| {
        let agrees = |(cell, arg): (&Option<String>, &Arg)| {
            arg.var().is_none_or(|var| cell.as_deref() == Some(terms.text(images[var as usize])))
        };
        if settle(&mut owed, |row| row.iter().zip(&plan.answer).all(agrees)) {
            let texts = images.iter().map(|&image| terms.text(image).to_owned());
            matches.push(blanks.iter().cloned().zip(texts).collect());
        }
        flow(&owed)
    };
    match backend {
        _ if !is_asked => {}
        Backend::Rdf(closure) => {
            closure.for_each_match(&plan.terms, &plan.pattern, &vars, |images| {
                visit(images, closure.terms())
            })?
        }
        Backend::Projection { terms, saturation, budget, .. } => {
            Problem::new(&saturation.facts.rewrite(&plan.pattern), &saturation.facts.target())
                .with_budget(*budget)
                .for_each_distinct(&vars, |images| visit(images, terms))?
        }
    }
    Ok(Witnesses { base: Some(base), matches, ..Witnesses::default() })
}
