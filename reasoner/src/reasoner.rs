use oxrdf::NamedNode;
use rdfhom_engine::materialization::Allowance;
use rdfhom_engine::rewriting::Strategy;
use rdfhom_engine::{Budget, Node, Table, Unknown};
use rdfhom_query::{Closure, Interest};
use rdfhom_rdf::vocab::{SUB_CLASS_OF, TYPE};
use rdfhom_rdf::{Datatypes, Dictionary, Graph, Kind, Regime};

use crate::entail::{self, Difference};
use crate::model::{Goal, Model};
use crate::{Clash, Consistency, Entailment, rewrite};

/// Decides entailment and consistency, and computes closures, under one regime.
///
/// ```
/// use rdfhom_rdf::{Graph, Regime, Syntax};
/// use rdfhom_reasoner::Reasoner;
///
/// let premise = Graph::parse(
///     "PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#>
///      <Cat> rdfs:subClassOf <Animal> . <tom> a <Cat> .",
///     Syntax::Turtle,
/// )?;
/// let claim = Graph::parse("[] a <Animal> .", Syntax::Turtle)?;
/// assert!(Reasoner::new(Regime::Rdfs).entails(&premise, &claim).is_entailed());
/// assert!(!Reasoner::new(Regime::Simple).entails(&premise, &claim).is_entailed());
/// # Ok::<_, Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Reasoner {
    pub(crate) regime: Regime,
    pub(crate) datatypes: Datatypes,
    pub(crate) budget: Budget,
    pub(crate) allowance: Allowance,
    pub(crate) ignore_inconsistency: bool,
    pub(crate) same_as: bool,
    pub(crate) explains: bool,
    pub(crate) trivial: bool,
    pub(crate) strategy: Strategy,
}

impl Reasoner {
    /// A reasoner with no limit on time. Under `rdf`, `rdfs` and `owl-rl` it recognizes all datatypes.
    pub fn new(regime: Regime) -> Self {
        Self {
            regime,
            datatypes: regime.usual_datatypes(),
            budget: Budget::UNLIMITED,
            allowance: Allowance::default(),
            ignore_inconsistency: false,
            same_as: false,
            explains: false,
            trivial: false,
            strategy: Strategy::Auto,
        }
    }

    /// Recognizes just these datatypes. Under `rdf`, `rdfs` and `owl-rl`, strings are always recognized.
    pub fn with_datatypes(self, datatypes: Datatypes) -> Self {
        Self { datatypes, ..self }
    }

    /// Answers "unknown" once `budget` is spent.
    pub fn with_budget(self, budget: Budget) -> Self {
        Self { budget, ..self }
    }

    /// Limits rules that invent nodes and are not sure to stop.
    pub fn with_allowance(self, allowance: Allowance) -> Self {
        Self { allowance, ..self }
    }

    /// How queries, entailment and consistency deal with rules that invent nodes. A closure, and so a
    /// [`Store`](crate::Store), always comes from the chase.
    pub fn with_strategy(self, strategy: Strategy) -> Self {
        Self { strategy, ..self }
    }

    /// Whether an inconsistent premise is answered from its closure, instead of entailing everything.
    pub fn with_inconsistency_ignored(self, ignore_inconsistency: bool) -> Self {
        Self { ignore_inconsistency, ..self }
    }

    /// Whether `owl:sameAs` makes two terms one.
    pub fn with_same_as(self, same_as: bool) -> Self {
        Self { same_as, ..self }
    }

    /// Whether closures and queries under `owl-rl` include the triples that say nothing, such as
    /// `x owl:sameAs x` and `x a owl:Thing`. Entailment always sees them.
    pub fn with_trivial(self, trivial: bool) -> Self {
        Self { trivial, ..self }
    }

    /// Whether a yes or a clash comes with a [`Proof`](crate::Proof), and a no with its [`Obstacle`](crate::Obstacle)s.
    pub fn with_explanations(self, explains: bool) -> Self {
        Self { explains, ..self }
    }

    /// Whether verdicts come with explanations.
    #[doc(hidden)]
    pub fn explains(&self) -> bool {
        self.explains
    }

    /// The same limits and choices, under another regime.
    #[doc(hidden)]
    pub fn with_regime(self, regime: Regime) -> Self {
        Self { regime, ..self }
    }

    /// The regime.
    pub fn regime(&self) -> Regime {
        self.regime
    }

    /// The budget.
    pub fn budget(&self) -> Budget {
        self.budget
    }

    /// The limit on rules that are not sure to stop.
    pub fn allowance(&self) -> Allowance {
        self.allowance
    }

    /// The recognized datatypes.
    pub fn datatypes(&self) -> Datatypes {
        self.datatypes
    }

    /// Whether an inconsistent premise is answered from its closure.
    #[doc(hidden)]
    pub fn ignores_inconsistency(&self) -> bool {
        self.ignore_inconsistency
    }

    /// Whether `premise` entails `conclusion`. A graph that is passed by reference is copied.
    pub fn entails(&self, premise: impl Into<Graph>, conclusion: impl Into<Graph>) -> Entailment {
        rewrite::entails(self, premise.into(), &conclusion.into(), &mut Vec::new())
            .unwrap_or_else(Entailment::Unknown)
    }

    /// Whether `graph` has a model.
    pub fn check(&self, graph: impl Into<Graph>) -> Consistency {
        rewrite::check(self, graph.into(), &mut Vec::new()).unwrap_or_else(Consistency::Unknown)
    }

    /// What each graph says that the other does not entail. Two that carry named graphs are
    /// compared graph by graph.
    pub fn diff(
        &self,
        a: impl Into<Graph>,
        b: impl Into<Graph>,
    ) -> Result<Difference, ReasoningError> {
        let (a, b): (Graph, Graph) = (a.into(), b.into());
        Difference::unentailed(self, [&a, &b], [a.clone(), b.clone()])
    }

    /// The parts of each graph that have no isomorphic copy in the other. The regime plays no part.
    pub fn diff_up_to_isomorphism(
        &self,
        a: impl Into<Graph>,
        b: impl Into<Graph>,
    ) -> Result<Difference, Unknown> {
        Difference::up_to_isomorphism([&a.into(), &b.into()], self.budget)
    }

    /// An equivalent subgraph from which no triple can be left out. Under simple entailment it is the
    /// smallest: the lean graph, which is unique up to isomorphism.
    pub fn core(&self, graph: impl Into<Graph>) -> Result<Graph, ReasoningError> {
        entail::core(self, graph.into())
    }

    /// The graph and all that follows from it, as far as that is legal RDF.
    pub fn saturate(&self, graph: impl Into<Graph>) -> Result<Graph, ReasoningError> {
        self.saturate_with(graph, &SaturateOptions::default())
    }

    /// As [`Reasoner::saturate`], with a choice of which triples to keep.
    pub fn saturate_with(
        &self,
        graph: impl Into<Graph>,
        options: &SaturateOptions,
    ) -> Result<Graph, ReasoningError> {
        let graph: Graph = graph.into();
        let needs_stated = options.inferred_only || options.inferred_graph.is_some();
        let stated = needs_stated.then(|| graph.triples.clone());
        let mut anonymous = Vec::new();
        if options.no_anonymous_types {
            anonymous.extend(
                graph.rows().iter().filter(|triple| has_blank_class(graph.terms(), *triple)),
            );
        }
        let model = self.model(graph, Goal::default())?;
        model.finished()?;
        let mut closure = model.into_graph()?;
        if let Some(stated) = &stated {
            closure.triples.subtract(stated);
        }
        if options.inferred_only {
            closure = closure.into_default_graph();
        }
        if options.no_anonymous_types {
            let stated = Table::from_rows::<3>(anonymous);
            closure
                .triples
                .retain(|row| !has_blank_class(&closure.terms, row) || stated.contains(row));
        }
        if !options.generalized {
            closure.retain_legal();
        }
        if let (Some(name), Some(stated)) = (&options.inferred_graph, stated) {
            let kept = if options.inferred_only { Table::new(3) } else { stated };
            move_to_graph(&mut closure, name, kept);
        }
        Ok(closure)
    }

    /// A closure that is right for the queries of `interest`, and perhaps for no others.
    #[doc(hidden)]
    pub fn closure(&self, graph: Graph, interest: &Interest) -> Result<Closure, ReasoningError> {
        let goal =
            Goal { patterns: Some(&|terms| Some(interest.patterns(terms))), ..Goal::default() };
        Ok(Closure::compact(self.model(graph, goal)?.into_parts()).with_budget(self.budget))
    }

    /// The settled model of a graph, which must be consistent unless that is ignored.
    pub(crate) fn model(&self, graph: Graph, goal: Goal) -> Result<Model, ReasoningError> {
        let model = Model::open(self, graph, goal)?;
        let conflicts = model.conflicts()?;
        if conflicts.is_empty() {
            Ok(model)
        } else {
            Err(ReasoningError::Inconsistent(model.describe(&conflicts)?))
        }
    }
}

/// Puts the triples of `graph` into the graph called `name`, and those that are `stated` in their place.
fn move_to_graph(graph: &mut Graph, name: &NamedNode, stated: Table) {
    let name = graph.terms.intern_iri(name.as_str());
    let derived = std::mem::replace(&mut graph.triples, stated);
    let quads = derived.rows().map(|triple| [triple[0], triple[1], triple[2], name]);
    let in_default = graph.named.add(Table::new(3), Table::from_rows(quads.collect()), |_| false);
    graph.triples.merge(&in_default);
}

fn has_blank_class(terms: &Dictionary, triple: &[Node]) -> bool {
    let is_blank = |column: usize| terms.kind(triple[column]) == Kind::Blank;
    triple[1] == TYPE && is_blank(2) || triple[1] == SUB_CLASS_OF && (is_blank(0) || is_blank(2))
}

/// Which triples of a closure to keep.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct SaturateOptions {
    /// Leave out the triples of the input.
    pub inferred_only: bool,
    /// Keep the triples that are not legal RDF, such as those with a literal as subject.
    pub generalized: bool,
    /// Leave out the derived typings and subclass triples that have a blank node as a class.
    pub no_anonymous_types: bool,
    /// The named graph for the derived triples. Without it, they go to the unnamed graph.
    pub inferred_graph: Option<NamedNode>,
}

/// Why there is no closure to work with.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ReasoningError {
    /// The graph is inconsistent, so everything follows from it.
    #[error("the graph is inconsistent")]
    Inconsistent(Vec<Clash>),
    /// A budget ran out.
    #[error(transparent)]
    Unknown(#[from] Unknown),
}
