//! Making the model of a graph, or of as much of it as one question needs.

use std::sync::Arc;

use rdfhom_engine::materialization::Materialization;
use rdfhom_engine::{Node, NodeMap, Table, Unknown};
use rdfhom_rdf::owl::Trivial;
use rdfhom_rdf::rules::{Rules, TRIPLES, TriplePattern, existence, key, same_as};
use rdfhom_rdf::vocab::{FIRST, REST, TYPE};
use rdfhom_rdf::{Dictionary, Given, Graph, Kind, Regime};

use super::guard::{Guard, Guards};
use super::interpretation::Interpretation;
use super::state::{Model, Spaces};
use super::termination::endless_rule_among;
use super::{focus, relevance};
use crate::closure::HierarchyModule;
use crate::owl::Owl;
use crate::{Reason, Reasoner};

/// Gives the triple patterns of all that will be asked, over the terms of the model.
type Patterns<'a> = &'a dyn Fn(&Dictionary) -> Option<Vec<TriplePattern>>;

/// What a model is for. The default is the whole closure, in which each literal keeps its spelling.
#[derive(Clone, Copy, Default)]
pub(crate) struct Goal<'a> {
    /// The terms of a conclusion that is to be matched against it.
    pub conclusion: Option<&'a [Node]>,
    /// The model may lack the facts that match none of these.
    pub patterns: Option<Patterns<'a>>,
    /// Whether triples will be proved or removed.
    pub keeps_history: bool,
}

impl Model {
    /// The settled model of `graph` and its rules.
    pub(crate) fn open(reasoner: &Reasoner, mut graph: Graph, goal: Goal) -> Result<Self, Unknown> {
        let (rules, mut named) = graph.take_rules().unwrap_or_default().import(&mut graph.terms);
        let guards = Guards::new(&rules.conditional, goal.keeps_history, &mut graph.terms)?;
        named.extend(guards.names());
        let triples = graph.rows().iter().copied();
        let may_not_end =
            endless_rule_among(&rules, &guards, reasoner, &graph.terms, triples).is_some();
        let patterns =
            goal.patterns.filter(|_| reasoner.regime != Regime::OwlRl && guards.all.is_empty());
        let premise = Premise { reasoner, named: &named, guards, may_not_end, goal };
        let Some(patterns) = patterns.and_then(|patterns| patterns(&graph.terms)) else {
            return premise.settle(graph, rules);
        };

        // Rules that are stopped make every answer "unknown", whatever they are about.
        let needed = if may_not_end {
            rules.clone()
        } else {
            relevance::needed(reasoner, &graph, &rules, &patterns)
        };
        let mut whole = focus::narrow(reasoner, &mut graph, &needed, patterns);
        if needed.len() < rules.len() && reasoner.regime.has_rdf_axioms() {
            whole.get_or_insert_with(|| graph.triples.clone());
        }
        let mut model = premise.settle(graph, needed)?;
        // Reasoning on values can make two classes one, which was not foreseen.
        let is_resource = |node| model.terms().kind(node) != Kind::Literal;
        let merges_resources = model.facts.equalities().merged().any(|(node, _)| is_resource(node));
        let Some(stated) = whole.take_if(|_| merges_resources || !model.spaces.open.is_empty())
        else {
            model.whole = whole.map(Arc::new);
            return Ok(model);
        };
        let mut graph = Graph::from_parts(model.nodes.terms, stated, model.prefixes);
        graph.sources = model.sources;
        graph.named = model.named;
        premise.settle(graph, rules)
    }
}

struct Premise<'a> {
    reasoner: &'a Reasoner,
    /// The terms that the rules name.
    named: &'a [Node],
    guards: Guards,
    may_not_end: bool,
    goal: Goal<'a>,
}

impl Premise<'_> {
    fn settle(&self, graph: Graph, rules: Rules) -> Result<Model, Unknown> {
        let Reasoner { regime, datatypes, allowance, .. } = *self.reasoner;
        let Graph { mut terms, mut triples, prefixes, sources, named, .. } = graph;
        let conclusion = self.goal.conclusion.unwrap_or_default();
        let rdf_12 = regime.has_rdf_axioms()
            && [triples.cells(), self.named, conclusion]
                .iter()
                .any(|nodes| terms.has_rdf_12(nodes));
        let facts = Materialization::new(self.guards.layouts(), key);
        let mut model = Model {
            reasoner: self.reasoner.clone(),
            facts: if self.goal.keeps_history { facts.with_history() } else { facts },
            nodes: Interpretation {
                given: Given::new(regime, datatypes, rdf_12, &mut terms),
                owl: (regime == Regime::OwlRl).then(|| Owl::new(&mut terms)),
                terms,
                invented: NodeMap::default(),
                unique_names: rules.unique_names,
                has_value_spaces: regime.types_literals(),
                conflicts: Default::default(),
                retyped: Default::default(),
                reported: NodeMap::default(),
                // A modeller wants all clashes of an ontology at once.
                stops_at_refusal: !self.reasoner.ignore_inconsistency && regime != Regime::OwlRl,
                has_refused: false,
                news: Default::default(),
            },
            prefixes,
            sources,
            named,
            rules: Arc::new(rules),
            origins: Arc::default(),
            axioms: Arc::new(Table::new(3)),
            whole: None,
            next_triple_term: 0,
            spaces: Spaces::default(),
            allowance: self.may_not_end.then_some(allowance),
            unfinished: None,
            guards: Guards::default(),
            merges_synonyms: false,
        };
        let mut axioms = model.nodes.given.axioms(&mut model.nodes.terms);
        model.give(TRIPLES, axioms.clone());
        if regime == Regime::OwlRl {
            model.start_owl(&mut triples, &axioms)?;
            let patterns = self.goal.patterns.and_then(|patterns| patterns(model.terms()));
            let sees_trivial = self.goal.conclusion.is_some() || self.reasoner.trivial;
            model.state(triples);
            model.name(conclusion);
            model.expect(&patterns.unwrap_or_else(|| vec![[None; 3]]), sees_trivial);
            model.expect(&model.read_by_rules(), true);
            let reads = self.guards.all.iter().flat_map(|guard| &guard.rule.reads);
            model.expect(&Vec::from_iter(reads.map(|read| [None, read.pattern[1], None])), true);
        } else {
            model.state(triples);
        }
        axioms.merge(&model.name(self.named));
        model.axioms = Arc::new(axioms);
        if self.goal.conclusion.is_some() {
            model.face(conclusion);
        }
        model.guards = self.guards.clone();
        model.install_rules();
        model.settle()?;
        if !model.spaces.open.is_empty() || regime == Regime::OwlRl && !conclusion.is_empty() {
            // Each case or refutation will be a copy.
            model.share();
        }
        Ok(model)
    }
}

impl Model {
    /// Takes the ontology out of `triples`, and settles it. The data is then closed in one pass,
    /// under a schema to which the rules have nothing more to add.
    fn start_owl(&mut self, triples: &mut Table, axioms: &Table) -> Result<(), Unknown> {
        let Some(owl) = &mut self.nodes.owl else { return Ok(()) };
        if !self.reasoner.trivial {
            owl.trivial = Some(Trivial::new(owl.vocabulary, Arc::new(axioms.clone())));
        }
        let rules = owl.compiler.fixed_rules(&mut self.nodes.terms);
        let mut is_schema = NodeMap::default();
        for atom in rules.iter().flat_map(|(rule, _)| rule.body.atoms()) {
            if let Some([TRIPLES, predicate, class]) = key(atom) {
                is_schema.set(if predicate == TYPE { class } else { predicate }, true);
            }
        }
        for list in [FIRST, REST] {
            is_schema.set(list, true);
        }
        let mut schema = Vec::new();
        triples.retain(|row| {
            let belongs = is_schema.get(if row[1] == TYPE { row[2] } else { row[1] });
            if belongs {
                schema.extend_from_slice(row);
            }
            !belongs
        });
        self.state(Table::from_cells(3, schema));
        self.install_hierarchy();
        self.add_compiled(rules);
        self.add_rules(vec![same_as()], Reason::Pattern);
        self.settle()
    }

    fn install_hierarchy(&mut self) {
        let regime = self.reasoner.regime;
        let rules = regime.hierarchy_patterns();
        self.name_rules(&rules, Reason::Pattern);
        self.facts.add_module(
            TRIPLES,
            rules,
            Box::new(HierarchyModule::new(regime == Regime::Rdfs)),
        );
    }

    fn install_rules(&mut self) {
        let regime = self.reasoner.regime;
        let user = self.rules.clone();
        let mut rules = user.negative_constraints.clone();
        rules.extend(user.with_existence().into_iter().filter(|rule| !rule.is_constraint()));
        self.add_rules(rules, Reason::Rule);

        if matches!(regime, Regime::RhoDf | Regime::Rdfs) {
            self.install_hierarchy();
        }
        // Unless a user's rule brings a new term or a new use of one, these are given.
        let mut patterns = regime.usage_patterns();
        patterns.retain(|pattern| {
            let has_rules = !user.rules.is_empty() || !user.conditional.is_empty();
            if pattern.name == "rdfD2" {
                has_rules
            } else {
                user.has_existentials() || self.guards.all.iter().any(Guard::invents)
            }
        });
        if self.reasoner.same_as && regime != Regime::OwlRl {
            patterns.push(same_as());
        }
        if user.uses_same() {
            patterns.extend(existence());
        }
        self.add_rules(patterns, Reason::Pattern);
    }
}
