//! Dropping triples for as long as the rest entails them.
//!
//! One model is kept throughout, and a trial removes triples from a copy of it. A blank node that is
//! not loose stays where it is under every mapping into the closure, so a trial need only match the
//! triples that loose blank nodes tie to those it removed.

use bitvec::vec::BitVec;
use hashbrown::{HashMap, HashSet};
use petgraph::unionfind::UnionFind;
use rdfhom_engine::{Node, Table, Unknown};
use rdfhom_rdf::{Dictionary, Graph, Kind, Prefixes};

use super::compare::unmatched;
use super::decide::{clashes, reopened_for};
use super::question::Question;
use super::suspects::{loose_terms, suspects};
use crate::model::{Goal, Model};
use crate::{Reasoner, ReasoningError};

type Triple = [Node; 3];

/// Whole runs of suspects are tried, and halved if needed.
pub(super) fn irredundant(reasoner: &Reasoner, mut graph: Graph) -> Result<Graph, ReasoningError> {
    let mut model =
        Model::open(reasoner, graph.clone(), Goal { keeps_history: true, ..Goal::default() })?;
    model.share();
    let mut whole = model.clone();
    whole.face(&[]);
    whole.settle()?;
    if let Some(clashes) = clashes(&whole)? {
        return Err(ReasoningError::Inconsistent(clashes));
    }
    whole.finished()?;
    let loose = loose_terms(&whole, &graph).map_err(Unknown::from)?;
    let mut runs = vec![suspects(&whole, &graph, &loose).map_err(Unknown::from)?];
    let mut reduction = Reduction::new(&graph, model, loose);
    while let Some(run) = runs.pop() {
        let mut doubtful = reduction.drop_spare(&run)?;
        if run.len() > 1 {
            let second = doubtful.split_off(doubtful.len() / 2);
            runs.extend([doubtful, second].into_iter().filter(|run| !run.is_empty()));
        }
    }
    let dropped = Table::from_rows(reduction.dropped.into_iter().collect());
    graph.triples.subtract(&dropped);
    Ok(graph)
}

struct Reduction<'a> {
    graph: &'a Graph,
    /// The model of the triples that are left. It may number their terms otherwise.
    model: Model,
    loose: BitVec,
    ties: UnionFind<Node>,
    /// The triples that loose blank nodes tie together, under one of those.
    components: HashMap<Node, Vec<Triple>>,
    dropped: HashSet<Triple>,
}

impl<'a> Reduction<'a> {
    fn new(graph: &'a Graph, model: Model, loose: BitVec) -> Self {
        let mut reduction = Self {
            graph,
            model,
            loose,
            ties: UnionFind::new(graph.terms.len()),
            components: HashMap::new(),
            dropped: HashSet::new(),
        };
        for &triple in graph.rows() {
            for pair in reduction.loose_blanks(triple).windows(2) {
                reduction.ties.union(pair[0], pair[1]);
            }
        }
        for &triple in graph.rows() {
            if let Some(component) = reduction.component_of(triple) {
                reduction.components.entry(component).or_default().push(triple);
            }
        }
        reduction
    }

    fn loose_blanks(&self, triple: Triple) -> Vec<Node> {
        let terms = &self.graph.terms;
        let mut nodes = terms.used_in(&triple);
        nodes.retain(|&node| terms.kind(node) == Kind::Blank && self.loose[node as usize]);
        nodes
    }

    fn component_of(&self, triple: Triple) -> Option<Node> {
        self.loose_blanks(triple).first().map(|&node| self.ties.find(node))
    }

    /// Drops the triples of `run` that follow without any of it, and returns the others.
    fn drop_spare(&mut self, run: &[Triple]) -> Result<Vec<Triple>, Unknown> {
        let mut asked = run.to_vec();
        let touched: HashSet<Node> = run.iter().filter_map(|&it| self.component_of(it)).collect();
        for component in touched {
            asked.extend(
                self.components[&component].iter().filter(|it| !self.dropped.contains(*it)),
            );
        }
        let trial = self.without(run)?;
        let missing = self.unentailed(&trial, Table::from_rows(asked).as_rows())?;
        let failed: HashSet<Node> =
            missing.iter().filter_map(|&it| self.component_of(it)).collect();
        let (doubtful, spare): (Vec<Triple>, Vec<Triple>) = run.iter().partition(|&&triple| {
            missing.contains(&triple)
                || self.component_of(triple).is_some_and(|it| failed.contains(&it))
        });
        if doubtful.is_empty() {
            self.model = trial;
        } else if !spare.is_empty() {
            self.model = self.without(&spare)?;
        }
        self.dropped.extend(spare);
        Ok(doubtful)
    }

    fn without(&self, triples: &[Triple]) -> Result<Model, Unknown> {
        let mut model = self.model.clone();
        model.start_call(model.budget());
        model.remove(&self.excerpt(triples))?;
        model.share();
        Ok(model)
    }

    /// The components of `triples` that `model` does not entail.
    fn unentailed(&self, model: &Model, triples: &[Triple]) -> Result<HashSet<Triple>, Unknown> {
        let claim = self.excerpt(triples);
        let original = |node: Node| self.graph.terms.get(claim.terms.text(node)).unwrap_or(node);
        let mut model = if model.lacks_axioms_for(&claim) {
            reopened_for(model, &claim)?
        } else {
            model.clone()
        };
        let is_variable = |node: Node| self.loose[original(node) as usize];
        let question = Question::with_variables(&claim, model.terms_mut(), is_variable);
        model.face(&question.terms());
        model.expect(&question.all_patterns(), true);
        model.settle()?;
        // Only a negation can make fewer triples inconsistent.
        if model.is_inconsistent()? {
            return Ok(triples.iter().copied().collect());
        }
        let atoms = unmatched(&model, &question)?.concat();
        let rows = atoms.iter().filter_map(|&atom| claim.rows().get(atom as usize));
        Ok(rows.map(|row| row.map(original)).collect())
    }

    /// A graph of just `triples` and their terms, so that a trial costs nothing for the others.
    fn excerpt(&self, triples: &[Triple]) -> Graph {
        let mut terms = Dictionary::default();
        let rows =
            triples.iter().map(|triple| triple.map(|node| terms.import(&self.graph.terms, node)));
        let rows = Table::from_rows(rows.collect());
        Graph::from_parts(terms, rows, Prefixes::default())
    }
}
