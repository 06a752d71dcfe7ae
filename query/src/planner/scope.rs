use hashbrown::HashMap;
use rdfhom_engine::{Meter, Node, UNBOUND};
use spargebra::algebra::GraphPattern;
use spargebra::term::{BlankNode, Variable};

use crate::Closure;
use crate::context::{Context, Slot, Terms};

/// What a query asks for that we do not have.
#[derive(Debug)]
pub(crate) struct Unsupported(pub String);

pub(crate) struct Planner<'a> {
    pub context: Context<'a>,
    /// The variables in scope. A subquery has its own, and shares those that it selects.
    pub(super) variables: HashMap<Variable, Slot>,
    pub(super) blanks: HashMap<BlankNode, Slot>,
    /// Within `GRAPH`, the slot of the active graph.
    pub(super) graph: Option<Slot>,
    /// The rows of the table that [`given_table`] stands for.
    pub given: Vec<Vec<Node>>,
}

/// The first column of a table whose rows the caller gives. No query can spell it.
pub(super) const GIVEN: &str = "given rows";

/// A table over `variables` whose rows come with each evaluation, each after one more node.
pub(crate) fn given_table(variables: impl IntoIterator<Item = Variable>) -> GraphPattern {
    let variables = [Variable::new_unchecked(GIVEN)].into_iter().chain(variables).collect();
    GraphPattern::Values { variables, bindings: Vec::new() }
}

impl<'a> Planner<'a> {
    pub(crate) fn new(closure: &'a Closure, base: Option<oxiri::Iri<String>>) -> Self {
        let context = Context {
            terms: Terms::new(closure),
            meter: Meter::new(closure.budget),
            substituted: Vec::new(),
            filters: Vec::new(),
            base,
            now: rdfhom_rdf::functions::Moment::now(),
            has_overlong_string: false,
            labelled: HashMap::new(),
        };
        Self {
            context,
            variables: HashMap::new(),
            blanks: HashMap::new(),
            graph: None,
            given: Vec::new(),
        }
    }

    /// Makes rows one slot wider.
    pub(super) fn new_slot(&mut self) -> Slot {
        self.context.substituted.push(UNBOUND);
        self.context.substituted.len() - 1
    }

    pub(crate) fn slot(&mut self, variable: &Variable) -> Slot {
        if let Some(&slot) = self.variables.get(variable) {
            return slot;
        }
        let slot = self.new_slot();
        self.variables.insert(variable.clone(), slot);
        slot
    }

    /// A blank node of a pattern is a variable that cannot be selected.
    pub(super) fn blank(&mut self, blank: &BlankNode) -> Slot {
        if let Some(&slot) = self.blanks.get(blank) {
            return slot;
        }
        let slot = self.new_slot();
        self.blanks.insert(blank.clone(), slot);
        slot
    }

    pub(crate) fn constant(&mut self, term: &impl ToString) -> Node {
        self.context.terms.intern(&term.to_string())
    }

    /// The triples of the active graph. `None` within `GRAPH` if there are no named graphs.
    pub(super) fn active_closure(&self) -> Option<&'a Closure> {
        let closure = self.context.terms.closure;
        if self.graph.is_some() { closure.named.as_deref() } else { Some(closure) }
    }
}
