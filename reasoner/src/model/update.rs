//! Changing the stated triples of a settled model that has a history.

use rdfhom_engine::materialization::{Layer, Retraction};
use rdfhom_engine::{Budget, Node, Row, Table, Unknown};
use rdfhom_rdf::rules::{AXIOMS, TRIPLE_TERMS, TRIPLES};
use rdfhom_rdf::vocab::{FIRST, REST, TYPE};
use rdfhom_rdf::{Graph, Graphs, Kind};

use super::open::Goal;
use super::state::Model;
use super::termination::endless_rule_among;
use crate::closure::is_schema_predicate;

impl Model {
    /// Gives a call its budget, and a whole allowance.
    pub(crate) fn start_call(&mut self, budget: Budget) {
        self.reasoner.budget = budget;
        self.allowance = self.allowance.and(Some(self.reasoner.allowance));
    }

    /// How many triples are stated.
    pub(crate) fn stated_len(&self) -> usize {
        self.facts.stated_len(TRIPLES)
    }

    /// The stated triples, as they were stated.
    pub(crate) fn stated(&self) -> impl Iterator<Item = [Node; 3]> + Clone {
        self.facts.stated(TRIPLES).flat_map(|view| view.rows()).map(|row| [row[0], row[1], row[2]])
    }

    pub(crate) fn is_stated(&self, triple: [Node; 3]) -> bool {
        self.facts.stated(TRIPLES).any(|view| view.contains(&triple))
    }

    /// Whether the triple holds whichever are stated.
    pub(crate) fn is_axiom(&self, triple: [Node; 3]) -> bool {
        self.axioms.contains(&triple)
    }

    /// Adds the statements and rules of `graph`, and returns how many statements are new. A blank
    /// node is the one of the same label.
    pub(crate) fn add(&mut self, graph: Graph) -> Result<usize, Unknown> {
        let graph = graph.with_graphs(self.named.mode);
        if self.named.is_empty() && !graph.has_named_graphs() {
            let before = self.stated_len();
            self.extend(graph)?;
            return Ok(self.stated_len() - before);
        }
        let unnamed = graph.named.unnamed(&graph.triples);
        let mut known = self.known(&graph, unnamed.rows(), 3);
        known.retain(|row| self.is_stated([row[0], row[1], row[2]]) && self.named.is_unnamed(row));
        let new = unnamed.len() - known.len() + graph.named.quads().len()
            - self.stated_quads(&graph).len();
        self.extend(graph)?;
        Ok(new)
    }

    /// Those `rows` of `graph` whose terms the model has, under its numbers.
    fn known<'a>(
        &self,
        graph: &Graph,
        rows: impl Iterator<Item = &'a [Node]>,
        arity: usize,
    ) -> Table {
        let ours = |row: &[Node]| -> Option<Row> {
            row.iter().map(|&node| self.terms().get(graph.terms.text(node))).collect()
        };
        Table::from_cells(arity, rows.filter_map(ours).flatten().collect())
    }

    fn stated_quads(&self, graph: &Graph) -> Table {
        let mut quads = self.known(graph, graph.named.quads().rows(), 4);
        quads.retain(|quad| self.named.quads().contains(quad));
        quads
    }

    fn extend(&mut self, mut graph: Graph) -> Result<(), Unknown> {
        let is_empty = self.stated_len() == 0 && self.named.is_empty();
        if is_empty && self.rules.is_empty() && !self.rules.unique_names {
            graph.prefixes = self.prefixes.merged(&graph.prefixes);
            let sources = std::mem::take(&mut graph.sources);
            graph.sources.import(&sources, &graph.triples, Some);
            return self.reopen(graph);
        }
        let before = self.stated_len();
        let cells = graph.triples.cells().iter().copied().chain(graph.named.cells());
        let used = graph.terms.used_in(&Vec::from_iter(cells));
        let is_invented = |&node: &Node| {
            graph.terms.kind(node) == Kind::Blank
                && self
                    .terms()
                    .get(graph.terms.text(node))
                    .is_some_and(|ours| self.nodes.invented.get(ours))
        };
        if graph.rules().is_some()
            || self.is_fragile()
            || self.lacks_axioms_for(&graph)
            || used.iter().any(is_invented)
            || graph.len() > 2 * before
        {
            let mut all = self.stated_graph(&Table::new(3));
            all.absorb(&graph);
            return self.reopen(all);
        }

        self.prefixes = self.prefixes.merged(&graph.prefixes);
        let triples = graph.export(&mut self.nodes.terms, &mut self.sources);
        let theirs = graph.export_named(&mut self.nodes.terms);
        let mut named = std::mem::take(&mut self.named);
        named.absorb(&theirs, &triples, |row| self.is_stated([row[0], row[1], row[2]]));
        self.named = named;
        let may_undo_guarantee = self.may_change_termination(&triples);
        self.state(triples);
        let may_not_end = || {
            endless_rule_among(
                &self.rules,
                &self.guards,
                &self.reasoner,
                self.terms(),
                self.stated(),
            )
            .is_some()
        };
        if may_undo_guarantee && may_not_end() {
            self.allowance = Some(self.reasoner.allowance);
        }
        if self.settle_after_change()? {
            Ok(())
        } else {
            self.reopen(self.stated_graph(&Table::new(3)))
        }
    }

    /// Removes those statements of `graph` that are stated, and returns how many they are. A triple
    /// with no graph name leaves the default graph, and so all graphs if those are merged.
    pub(crate) fn remove(&mut self, graph: &Graph) -> Result<usize, Unknown> {
        let mut triples = self.known(graph, graph.named.unnamed(&graph.triples).rows(), 3);
        triples.retain(|row| self.is_stated([row[0], row[1], row[2]]));
        let mut quads = self.stated_quads(graph);
        let count = triples.len() + quads.len();
        if self.named.mode == Graphs::Merged {
            quads.merge(&self.named.stating(&triples));
        }
        let gone = self.named.remove(triples, quads);
        self.withdraw(gone)?;
        Ok(count)
    }

    fn withdraw(&mut self, gone: Table) -> Result<(), Unknown> {
        if gone.is_empty() {
            return Ok(());
        }
        if !self.is_fragile()
            && !self.has_hidden_recursion()
            && !self.terms().has_rdf_12(gone.cells())
        {
            let mut changed = self.clone();
            if changed.retract(&gone)? == Retraction::Done && changed.settle_after_change()? {
                *self = changed;
                return Ok(());
            }
        }
        self.reopen(self.stated_graph(&gone))
    }

    /// Settles, and says whether the result is that of starting again. It is not if the change has
    /// overturned an absence.
    fn settle_after_change(&mut self) -> Result<bool, Unknown> {
        self.doubt_conditions();
        match self.settle() {
            Err(Unknown::InvalidRules(_)) => Ok(false),
            other => other.map(|()| !self.is_fragile()),
        }
    }

    /// Whether `graph` calls for the axioms of RDF 1.2, and the model was made without them.
    pub(crate) fn lacks_axioms_for(&self, graph: &Graph) -> bool {
        self.reasoner.regime.has_rdf_axioms()
            && !self.nodes.given.has_rdf_12()
            && graph.terms.has_rdf_12(graph.triples.cells())
    }

    /// Whether the facts depend on the order in which they came: on when an allowance ran out, or
    /// on which literals have been seen.
    fn is_fragile(&self) -> bool {
        self.has_stopped() || !self.spaces.only.is_empty()
    }

    fn may_change_termination(&self, triples: &Table) -> bool {
        let equates =
            self.reasoner.same_as || self.rules.has_equalities() || self.nodes.has_value_spaces;
        let has_schema = || triples.rows().any(|triple| is_schema_predicate(triple[1]));
        let invents =
            self.rules.has_existentials() || self.guards.all.iter().any(|guard| guard.invents());
        self.allowance.is_none() && invents && (equates || has_schema())
    }

    fn retract(&mut self, gone: &Table) -> Result<Retraction, Unknown> {
        let mut lost = self.nodes.given.about_triples(&self.nodes.terms, gone.as_rows());
        lost.retain(|row| self.triples().layer_of(row) != Some(Layer::Stated));
        lost.merge(gone);
        let Some(mut kept) = self.still_given(gone) else { return Ok(Retraction::StartAgain) };
        kept.retain(|row| lost.contains(row));
        // A stated triple that is also given must leave its layer, and comes back below.
        lost.retain(|row| gone.contains(row) || !kept.contains(row));

        if let Some(owl) = &mut self.nodes.owl {
            owl.retract(gone);
        }
        let nodes = self.nodes.clone();
        let typing = self.representative(TYPE);
        let list = [FIRST, REST].map(|node| self.representative(node));
        let is_pinned = |relation, row: &[Node]| match *row {
            [s, p, o] if relation == TRIPLES => {
                nodes.conflicts.involve(&[s, p, o])
                    || list.contains(&p)
                        && nodes.owl.as_ref().is_some_and(|owl| owl.compiler.is_cell.get(s))
                    || nodes.has_value_spaces && p == typing && nodes.restricts_value(s, o)
            }
            _ => relation == AXIOMS,
        };
        let retraction =
            self.facts.retract(TRIPLES, lost, &is_pinned, &mut self.nodes, self.reasoner.budget)?;
        if retraction == Retraction::Done {
            self.give(TRIPLES, kept);
        }
        Ok(retraction)
    }

    /// The axioms, and what holds of the terms of `gone` because other triples have them.
    /// `None` if those might be inside triple terms.
    fn still_given(&mut self, gone: &Table) -> Option<Table> {
        if !self.reasoner.regime.types_literals() {
            return Some(Table::new(3));
        }
        let quoted = self.facts.relation(TRIPLE_TERMS);
        let mut others = Vec::new();
        let mut nodes = self.terms().used_in(gone.cells());
        nodes.retain(|&node| self.nodes.owl.is_none() || self.values().region(node).is_some());
        for node in nodes {
            let usage = |column: usize| {
                let mut filter = [None; 3];
                filter[column] = Some(node);
                let mut rows = self.facts.stated(TRIPLES).flat_map(|view| view.select(&filter));
                rows.find(|row| !gone.contains(row)).map(|row| [row[0], row[1], row[2]])
            };
            let as_predicate = usage(1);
            let found = as_predicate.or_else(|| usage(0)).or_else(|| usage(2));
            let is_part = |column: usize| {
                let mut filter = [None; 4];
                filter[column] = Some(self.representative(node));
                quoted.select(&filter).next().is_some()
            };
            if as_predicate.is_none() && is_part(2) || found.is_none() && (is_part(1) || is_part(3))
            {
                return None;
            }
            others.extend(found);
        }
        let mut given = self.nodes.given.about_triples(&self.nodes.terms, &others);
        given.merge(&self.axioms);
        Some(given)
    }

    /// The rules and the stated triples but those that are `gone`, over just the terms in use.
    pub(crate) fn stated_graph(&self, gone: &Table) -> Graph {
        let mut triples = Table::from_rows(self.stated().collect());
        triples.subtract(gone);
        let mut graph = Graph::default().with_graphs(self.named.mode);
        graph.absorb(&self.graph_of(triples));
        graph
    }

    /// Some triples with the rules and the named graphs, over the terms of the model.
    pub(crate) fn graph_of(&self, triples: Table) -> Graph {
        let mut graph = Graph::from_parts(self.terms().clone(), triples, self.prefixes.clone());
        graph.sources = self.sources.clone();
        graph.named = self.named.clone();
        let mut rules = (*self.rules).clone();
        rules.terms = self.terms().clone();
        graph.add_rules(&rules);
        graph
    }

    pub(super) fn reopen(&mut self, graph: Graph) -> Result<(), Unknown> {
        *self = Self::open(&self.reasoner, graph, Goal { keeps_history: true, ..Goal::default() })?;
        Ok(())
    }
}
