//! The closure of a graph under a regime and rules, with equal terms merged: its canonical model.

use std::collections::BTreeMap;

use hashbrown::HashSet;
use rdfhom_engine::rules::Allowance;
use rdfhom_engine::{Equalities, Node, Unknown};
use rdfhom_rdf::rules::{Rules, TriplePattern};
use rdfhom_rdf::{Datatypes, Graph, Kind, Regime, Space};

use super::clash::{ClashKind, Conflict};
use super::focus;
use super::given::uses_rdf_12;
use super::trace::{Trace, Why};
use super::values::Values;
use crate::{Reasoner, closure};

/// What a model is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Purpose {
    /// To be matched against: one term stands for each value, and unnamed values have witnesses.
    Entailment,
    /// The same, with a record of how each triple came about.
    Proof,
    /// To be written out: each literal keeps its spelling, and there are no witnesses.
    Closure,
}

#[derive(Clone, Debug)]
pub(crate) struct Model<'a> {
    pub reasoner: &'a Reasoner,
    pub graph: Graph,
    pub values: Values,
    /// The user's rules, over the graph's terms.
    pub(super) rules: Rules,
    /// The terms that the rules and the question name.
    pub(super) towards: Vec<Node>,
    /// The nodes from here on were invented by rules.
    pub first_invented: Node,
    pub(super) equalities: Equalities,
    /// Whether the triples still mention a merged term.
    pub(super) stale: bool,
    /// What reasoning by cases has assumed about the values of terms.
    pub(super) assumed: BTreeMap<Node, Space>,
    /// The terms that are values of which it is still open in which cell they lie.
    pub(super) open: Vec<(Node, Space)>,
    pub conflicts: Vec<Conflict>,
    pub(super) allowance: Allowance,

    /// The rule that kept firing, if the allowance ran out. All triples still follow.
    pub unfinished: Option<String>,
    /// How each triple came about, if proofs are wanted.
    pub(super) trace: Option<Box<Trace>>,
}

impl<'a> Model<'a> {
    /// The graph with its axioms, taken towards a question that mentions the terms `towards`.
    pub(crate) fn new(
        reasoner: &'a Reasoner,
        mut graph: Graph,
        towards: &[Node],
        purpose: Purpose,
    ) -> Self {
        let (rules, named) = graph.take_rules().unwrap_or_default().import(&mut graph.terms);
        let mut model = Self {
            reasoner,
            trace: (purpose == Purpose::Proof).then(|| Trace::new(graph.rows()).into()),
            graph,
            values: Values::default(),
            rules,
            towards: [towards, &named].concat(),
            first_invented: 0,
            equalities: Equalities::default(),
            stale: false,
            assumed: BTreeMap::new(),
            open: Vec::new(),
            conflicts: Vec::new(),
            allowance: reasoner.allowance,

            unfinished: None,
        };
        if reasoner.regime.has_rdf_axioms() || reasoner.datatypes != Datatypes::NONE {
            model.interpret_terms(purpose);
        }
        model.first_invented = model.graph.terms.len() as Node;
        model
    }

    /// The settled model. Given the `patterns` of all that will be asked, it may hold no more than those see.
    pub(crate) fn settled_for(
        reasoner: &'a Reasoner,
        mut graph: Graph,
        towards: &[Node],
        purpose: Purpose,
        patterns: Option<&[TriplePattern]>,
    ) -> Result<Self, Unknown> {
        let whole = patterns
            .filter(|_| purpose != Purpose::Proof)
            .and_then(|patterns| focus::narrow(reasoner, &mut graph, patterns));
        let mut model = Self::new(reasoner, graph, towards, purpose);
        model.settle()?;
        // Reasoning on values can make two classes one, which the narrowing did not foresee.
        let merges_resources = || {
            model
                .classes()
                .concat()
                .iter()
                .any(|&node| model.graph.terms.kind(node) != Kind::Literal)
        };
        match whole.filter(|_| !model.open.is_empty() || merges_resources()) {
            Some(triples) => {
                model.graph.triples = triples;
                Self::settled_for(reasoner, model.graph, towards, purpose, None)
            }
            None => Ok(model),
        }
    }

    fn interpret_terms(&mut self, purpose: Purpose) {
        let (has_axioms, mut recognized) =
            (self.reasoner.regime.has_rdf_axioms(), self.reasoner.datatypes);
        let stated = self.graph.used_terms();
        let mut used = stated.clone();
        self.towards.iter().for_each(|&node| used.set(node as usize, true));
        let rdf_12 = uses_rdf_12(&self.graph, &used);
        if has_axioms {
            recognized = recognized.with_strings(rdf_12);
        }
        let terms = &mut self.graph.terms;
        self.values = Values::new(recognized, terms);
        let wants_witnesses = has_axioms && purpose != Purpose::Closure;
        let witnesses =
            if wants_witnesses { self.values.witnesses(recognized, terms) } else { Vec::new() };
        used.resize(terms.len(), false);
        witnesses.into_iter().for_each(|node| used.set(node as usize, true));
        self.values.interpret(recognized, terms, &used);

        // An ill-typed literal of the question denotes nothing, so nothing holds of it.
        self.values
            .ill_typed
            .iter()
            .for_each(|&node| used.set(node as usize, stated[node as usize]));
        self.report_ill_typed();
        if has_axioms {
            self.add_axioms(used, &stated, rdf_12);
        }
        if purpose != Purpose::Closure {
            for (a, b) in std::mem::take(&mut self.values.synonyms) {
                self.record(|trace| trace.equate([a, b], Why::Pattern("same-value"), &[], &[]));
                self.merge(a, b);
            }
        }
    }

    /// Draws all consequences, or as many as the allowance permits.
    pub(crate) fn settle(&mut self) -> Result<(), Unknown> {
        let Reasoner { regime, budget, .. } = *self.reasoner;
        loop {
            budget.check()?;
            self.rewrite_merged();
            if regime.has_schema() && self.trace.is_none() {
                closure::close(
                    &mut self.graph.triples,
                    self.graph.terms.len(),
                    regime == Regime::Rdfs,
                    budget,
                )?;
            }
            self.chase()?;
            let size = self.graph.len();
            if regime.has_rdf_axioms() {
                self.reason_on_value_spaces();
            }
            if self.reasoner.same_as {
                self.merge_same_as();
            }
            self.share_with_vocabulary();
            if self.is_inconsistent()
                || self.unfinished.is_some()
                || (size == self.graph.len() && !self.stale)
            {
                self.rewrite_merged();
                return self.check_constraints(false);
            }
        }
    }

    /// Lets `write` add to the trace, if there is one.
    #[inline]
    pub(super) fn record(&mut self, write: impl FnOnce(&mut Trace)) {
        if let Some(trace) = &mut self.trace {
            write(trace);
        }
    }

    /// Whether there is a conflict, and the user has not asked to ignore it.
    pub(crate) fn is_inconsistent(&self) -> bool {
        !self.conflicts.is_empty() && !self.reasoner.ignore_inconsistency
    }

    /// Fails if the rules were stopped before their fixpoint.
    pub(crate) fn finished(&self) -> Result<(), Unknown> {
        self.unfinished.clone().map_or(Ok(()), |rule| Err(Unknown::EndlessRule(rule)))
    }

    /// Reports each ill-typed literal that stands in a triple, once.
    pub(super) fn report_ill_typed(&mut self) {
        let mut unreported: HashSet<Node> = self.values.ill_typed.iter().copied().collect();
        for &triple in self.graph.rows().iter().take_while(|_| !self.values.ill_typed.is_empty()) {
            let inner =
                std::iter::successors(Some(triple), |triple| self.graph.terms.parts(triple[2]));
            if inner.flatten().filter(|node| unreported.remove(node)).count() > 0 {
                self.conflicts.push(Conflict::new(ClashKind::IllTypedLiteral, vec![triple]));
            }
        }
        self.values.ill_typed.retain(|node| unreported.contains(node));
    }
}
