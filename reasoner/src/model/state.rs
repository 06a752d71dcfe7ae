//! A model, and how it comes to rest.

use std::collections::BTreeMap;
use std::sync::Arc;

use rdfhom_engine::materialization::{
    Allowance, Derivation, Fact, Ground, Host, Layer, Materialization, Relation, Stop,
};
use rdfhom_engine::rules::Rule;
use rdfhom_engine::{Budget, Node, Table, Target, Unknown};
use rdfhom_query::Parts;
use rdfhom_rdf::owl::Vocabulary;
use rdfhom_rdf::rules::{Rules, SAME, TRIPLE_TERMS, TRIPLES, same_parts};
use rdfhom_rdf::{Dictionary, Graph, NamedGraphs, Prefixes, Region, Sources, Space, Values};

use super::guard::Guards;
use super::interpretation::Interpretation;
use crate::origin::Origin;
use crate::{Reason, Reasoner};

/// A copy is cheap, once [`Model::share`] has been called.
#[derive(Clone, Debug)]
pub(crate) struct Model {
    pub reasoner: Reasoner,
    pub(super) facts: Materialization,
    pub(super) nodes: Interpretation,
    pub prefixes: Prefixes,
    pub(super) sources: Sources,
    /// What the named graphs state. Reasoning sees only the default graph.
    pub named: NamedGraphs,
    /// The user's rules, over the model's terms.
    pub rules: Arc<Rules>,
    /// Where each rule of the materialization comes from.
    pub(super) origins: Arc<Vec<Origin>>,
    /// What holds whichever triples are stated.
    pub(super) axioms: Arc<Table>,
    /// The stated triples, if the materialization has only some of them, and a flat hierarchy.
    pub(super) whole: Option<Arc<Table>>,
    /// The triple terms before this node are among the facts.
    pub(super) next_triple_term: Node,
    pub(super) spaces: Spaces,
    /// What is left of the allowance, if the rules are not sure to stop.
    pub(super) allowance: Option<Allowance>,
    /// Why the rules were stopped, if the allowance ran out. All triples still follow.
    pub(super) unfinished: Option<Unknown>,
    pub(super) guards: Guards,
    /// Whether one term stands for each value, as a question needs.
    pub(super) merges_synonyms: bool,
}

/// What is known of the terms that are values, but no literals.
#[derive(Clone, Debug, Default)]
pub(super) struct Spaces {
    /// What reasoning by cases has assumed.
    pub assumed: BTreeMap<Node, Space>,
    /// The terms of which it is still open in which cell they lie.
    pub open: Arc<BTreeMap<Node, Space>>,
    /// For a region that holds one value, a term that can have no other.
    pub only: BTreeMap<Region, Node>,
    /// The term that stood for `rdf:type` when all this was worked out.
    pub typing: Option<Node>,
}

impl Model {
    pub(crate) fn terms(&self) -> &Dictionary {
        &self.nodes.terms
    }

    pub(crate) fn terms_mut(&mut self) -> &mut Dictionary {
        &mut self.nodes.terms
    }

    pub(crate) fn values(&self) -> &Values {
        self.nodes.values()
    }

    /// The triples, which name only representatives.
    pub(crate) fn triples(&self) -> &Relation {
        self.facts.relation(TRIPLES)
    }

    pub(crate) fn facts(&self) -> &Materialization {
        &self.facts
    }

    pub(crate) fn target(&self) -> Target<'_> {
        self.facts.target()
    }

    /// The term that stands for `node`.
    pub(crate) fn representative(&self, node: Node) -> Node {
        self.facts.equalities().representative(node)
    }

    pub(crate) fn budget(&self) -> Budget {
        self.reasoner.budget
    }

    /// The terms of OWL, under OWL 2 RL.
    pub(crate) fn owl(&self) -> Option<Vocabulary> {
        self.nodes.owl.as_ref().map(|owl| owl.vocabulary)
    }

    /// Supposes that `triple` holds, to see what would follow.
    pub(crate) fn suppose(&mut self, triple: [Node; 3]) {
        self.guards.is_supposing = true;
        let current = triple.map(|node| self.representative(node));
        let derivation = Derivation::from(Ground::Host("assumption"));
        self.facts.conclude(vec![(Fact::new(TRIPLES, &current), derivation)], &mut self.nodes);
    }

    /// Makes copies cheap.
    pub(crate) fn share(&mut self) {
        self.nodes.terms.share();
    }

    pub(super) fn add_rules(&mut self, rules: Vec<Rule>, reason: fn(String) -> Reason) {
        self.name_rules(&rules, reason);
        self.facts.add_rules(rules);
    }

    pub(super) fn name_rules(&mut self, rules: &[Rule], reason: fn(String) -> Reason) {
        Arc::make_mut(&mut self.origins)
            .extend(rules.iter().map(|rule| reason(rule.name.clone()).into()));
    }

    pub(super) fn add_compiled(&mut self, rules: Vec<(Rule, Origin)>) {
        if !rules.is_empty() {
            let (rules, origins): (Vec<_>, Vec<_>) = rules.into_iter().unzip();
            Arc::make_mut(&mut self.origins).extend(origins);
            self.facts.add_rules(rules);
        }
    }

    pub(super) fn give(&mut self, relation: u32, rows: Table) {
        self.facts.insert(Layer::Given, relation, rows, &mut self.nodes);
    }

    /// Adds triples, with what holds of their terms because they stand there.
    pub(crate) fn state(&mut self, triples: Table) {
        let given = self.nodes.given.about_triples(&self.nodes.terms, triples.as_rows());
        if let Some(owl) = &mut self.nodes.owl {
            owl.state(&triples);
        }
        self.facts.insert(Layer::Stated, TRIPLES, triples, &mut self.nodes);
        self.give(TRIPLES, given);
        self.give_triple_terms();
    }

    /// Adds what holds of terms that a rule or a question names, and returns the triples.
    pub(super) fn name(&mut self, names: &[Node]) -> Table {
        let given =
            self.nodes.given.about_names(&self.nodes.terms, &self.nodes.terms.used_in(names));
        self.give(TRIPLES, given.clone());
        if self.rules.uses_same() {
            self.give(SAME, Table::from_rows(names.iter().map(|&node| [node; 2]).collect()));
        }
        self.give_triple_terms();
        given
    }

    fn give_triple_terms(&mut self) {
        let all = self.terms().triple_terms().rev();
        let new = all.take_while(|&(node, _)| node >= self.next_triple_term);
        let new = Table::from_rows(new.map(|(node, [s, p, o])| [node, s, p, o]).collect());
        if new.is_empty() {
            return;
        }
        if self.next_triple_term == 0 {
            self.add_rules(vec![same_parts()], Reason::Pattern);
        }
        self.next_triple_term = self.terms().len() as Node;
        self.give(TRIPLE_TERMS, new);
    }

    /// Takes the model towards a question that has the terms `names`. One term then stands for each
    /// value, and unnamed values have witnesses.
    pub(crate) fn face(&mut self, names: &[Node]) {
        let mut names = names.to_vec();
        if self.reasoner.regime.has_rdf_axioms() {
            names.extend(self.nodes.given.values().witnesses(&mut self.nodes.terms));
        }
        self.name(&names);
        self.nodes.retyped.extend(self.spaces.only.values());
        self.merges_synonyms = true;
        self.merge_synonyms();
    }

    /// Merges the literals that have one value, and says whether there were any.
    pub(super) fn merge_synonyms(&mut self) -> bool {
        let name = if self.nodes.owl.is_some() { "dt-eq" } else { "same-value" };
        let synonyms = self.values().spellings().merged();
        let apart = synonyms.filter(|&(a, b)| self.representative(a) != self.representative(b));
        let equality = |(other, first)| {
            (self.facts.equality([first, other]), Derivation::from(Ground::Host(name)))
        };
        let equalities: Vec<_> = apart.map(equality).collect();
        let has_news = !equalities.is_empty();
        if has_news {
            self.facts.conclude(equalities, &mut self.nodes);
        }
        has_news
    }

    /// Draws all consequences, or as many as the allowance permits.
    pub(crate) fn settle(&mut self) -> Result<(), Unknown> {
        let budget = self.budget();
        self.guards.order = None;
        self.guards.spent = 0;
        while !self.has_stopped() {
            budget.check()?;
            let mut unlimited = Allowance::UNLIMITED;
            let allowance = self.allowance.as_mut().unwrap_or(&mut unlimited);
            if let Stop::Unfinished(rule) = self.facts.run(&mut self.nodes, allowance, budget)? {
                self.unfinished = Some(Unknown::EndlessRule(rule));
            }
            if !self.reason_on_value_spaces() && !self.follow_owl() && !self.apply_conditional()? {
                break;
            }
        }
        Ok(())
    }

    /// Whether the rules have been given up before their fixpoint, for whatever reason.
    pub(super) fn has_stopped(&self) -> bool {
        self.unfinished.is_some() || self.nodes.has_seen_enough()
    }

    /// Fails if the rules were stopped before their fixpoint.
    pub(crate) fn finished(&self) -> Result<(), Unknown> {
        self.unfinished.clone().map_or(Ok(()), Err)
    }

    /// The closure, for queries.
    pub(crate) fn into_parts(self) -> Parts {
        let finished = self.finished();
        let equalities = self.facts.equalities().clone();
        let mut relations = self.facts.into_relations();
        Parts {
            triple_terms: relations.remove(TRIPLE_TERMS as usize),
            triples: relations.remove(TRIPLES as usize),
            values: self.nodes.values().clone(),
            terms: self.nodes.terms,
            prefixes: self.prefixes,
            equalities,
            invented: self.nodes.invented,
            finished,
            trivial: self.nodes.owl.and_then(|owl| owl.trivial),
        }
    }

    /// The closure, in which terms that were merged each have all the triples again.
    pub(crate) fn into_graph(self) -> Result<Graph, Unknown> {
        let budget = self.budget();
        let named = self.named.clone();
        let Parts { terms, prefixes, triples, equalities, invented, trivial, .. } =
            self.into_parts();
        let mut triples = triples.into_table();
        if !equalities.is_empty() {
            let invented = &invented;
            let names = |node| {
                equalities.class(node).filter(move |&name| name == node || !invented.get(name))
            };
            let mut copies = Vec::new();
            for &[s, p, o] in triples.as_rows() {
                if ![s, p, o].iter().all(|&node| equalities.is_alone(node)) {
                    for (s, p) in names(s).flat_map(|s| names(p).map(move |p| (s, p))) {
                        copies.extend(names(o).map(|o| [s, p, o]));
                        budget.check()?;
                    }
                }
            }
            triples.merge(&Table::from_rows(copies));
        }
        if let Some(trivial) = trivial {
            triples.retain(|row| !trivial.hides([row[0], row[1], row[2]]));
        }
        let mut graph = Graph::from_parts(terms, triples, prefixes);
        graph.named = named;
        Ok(graph)
    }
}
