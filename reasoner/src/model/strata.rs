//! The order of the conditional rules: each comes after all that can feed what it negates.
//!
//! Properties and classes are the predicates. The schema counts as rules between them, and so do the
//! rules that OWL axioms have become.

use std::collections::VecDeque;

use hashbrown::HashMap;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::{Dfs, Reversed, Walker};
use rdfhom_engine::rules::{Key, Rule};
use rdfhom_engine::{Atom, Node, Unknown};
use rdfhom_rdf::rules::{LAYOUTS, TRIPLES, TriplePattern, key, schema_rule};
use rdfhom_rdf::vocab::{OWL, SAME_AS, SUB_CLASS_OF, SUB_PROPERTY_OF, TYPE};

use super::state::Model;
use crate::Reason;
use crate::closure::is_schema_predicate;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Vertex {
    Key(Key),
    /// What a pattern with a variable class, or a variable predicate, stands for when it is read or written.
    AnyClass(Access),
    Anything(Access),
    /// Equality, and whatever else changes which rules there are.
    Schema,
    Guard(usize),
    /// An ordinary rule, by its position among them.
    Rule(usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Access {
    Read,
    Write,
}

struct Dependencies<'a> {
    model: &'a Model,
    graph: DiGraph<Vertex, ()>,
    vertices: HashMap<Vertex, NodeIndex>,
    rule_names: Vec<String>,
    /// The edges from what is negated to the rule that negates it.
    negations: Vec<[NodeIndex; 2]>,
}

impl Model {
    /// Orders the conditional rules, and makes those incremental that feed themselves.
    pub(super) fn stratify(&mut self) -> Result<(), Unknown> {
        let dependencies = Dependencies::new(self);
        let components = petgraph::algo::kosaraju_scc(&dependencies.graph);
        let mut component_of = vec![0; dependencies.graph.node_count()];
        for (number, members) in components.iter().enumerate() {
            members.iter().for_each(|member| component_of[member.index()] = number);
        }
        let mut negations = dependencies.negations.iter();
        if let Some(&edge) =
            negations.find(|[a, b]| component_of[a.index()] == component_of[b.index()])
        {
            return Err(Unknown::InvalidRules(dependencies.describe_cycle(edge)));
        }

        // What can change the schema goes first, for the order of the rest may depend on that.
        let reversed = Reversed(&dependencies.graph);
        let mut changes_schema = vec![false; component_of.len()];
        for vertex in Dfs::new(reversed, dependencies.vertices[&Vertex::Schema]).iter(reversed) {
            changes_schema[vertex.index()] = true;
        }
        let vertex = |number| dependencies.vertices[&Vertex::Guard(number)].index();
        let mut order = Vec::from_iter(
            (0..self.guards.all.len()).map(|number| (number, changes_schema[vertex(number)])),
        );
        order.sort_by_key(|&(number, changes_schema)| {
            (!changes_schema, std::cmp::Reverse(component_of[vertex(number)]))
        });
        let is_recursive = |&number: &usize| components[component_of[vertex(number)]].len() > 1;
        for number in Vec::from_iter((0..self.guards.all.len()).filter(is_recursive)) {
            let guard = &mut self.guards.all[number];
            if !std::mem::replace(&mut guard.is_incremental, true) && !guard.rule.core.is_empty() {
                let rule = guard.core_rule();
                self.add_rules(vec![rule], Reason::Rule);
            }
        }
        self.guards.order = Some(order);
        Ok(())
    }
}

impl<'a> Dependencies<'a> {
    fn new(model: &'a Model) -> Self {
        let mut it = Self {
            model,
            graph: DiGraph::new(),
            vertices: HashMap::new(),
            rule_names: Vec::new(),
            negations: Vec::new(),
        };
        use Access::{Read, Write};
        use Vertex::{AnyClass, Anything, Guard, Schema};
        it.edge(Anything(Write), AnyClass(Write));
        it.edge(AnyClass(Write), AnyClass(Read));
        it.edge(AnyClass(Read), Anything(Read));
        it.edge(Anything(Write), Schema);

        let equal = model.facts.equality([0; 2]).relation;
        let is_own = |atom: Atom| (LAYOUTS.len() as u32..equal).contains(&atom.relation);
        for rule in model
            .facts
            .rules()
            .filter(|rule| !rule.body.atoms().chain(rule.head.atoms()).any(is_own))
        {
            it.add_rule(rule, equal);
        }
        if model.reasoner.regime.has_schema() {
            let nothing = model.owl().map(|owl| owl.nothing);
            let feeds = |row: &&[Node]| {
                let is_idle = row[0] == row[2] && [SUB_CLASS_OF, SUB_PROPERTY_OF].contains(&row[1]);
                is_schema_predicate(row[1]) && !is_idle && Some(row[0]) != nothing
            };
            for row in model.triples().rows().filter(feeds) {
                it.add_rule(
                    &Rule { name: String::new(), ..schema_rule([row[0], row[1], row[2]]) },
                    equal,
                );
            }
        }
        for (number, guard) in model.guards.all.iter().enumerate() {
            it.vertex(Guard(number));
            for read in &guard.rule.reads {
                let edge = it.edge(it.of_pattern(read.pattern, Read), Guard(number));
                it.negations.extend(read.is_negated.then_some(edge));
            }
            for atom in &guard.rule.head {
                it.edge(Guard(number), it.of_pattern(atom.map(|arg| arg.node()), Write));
            }
            if !guard.rule.equalities.is_empty() {
                it.edge(Guard(number), Schema);
            }
        }
        it
    }

    fn add_rule(&mut self, rule: &Rule, equal: u32) {
        let own = Vertex::Rule(self.rule_names.len());
        self.rule_names.push(rule.name.clone());
        let vertex = |it: &Self, atom: Atom, access| match atom.relation {
            TRIPLES => it.of_pattern([0, 1, 2].map(|column| atom.args[column].node()), access),
            relation if relation == equal => Vertex::Schema,
            relation => Vertex::Key(key(atom).unwrap_or([relation; 3])),
        };
        for atom in rule.body.atoms() {
            self.edge(vertex(self, atom, Access::Read), own);
        }
        for atom in rule.head.atoms() {
            self.edge(own, vertex(self, atom, Access::Write));
        }
    }

    fn of_pattern(&self, pattern: TriplePattern, access: Access) -> Vertex {
        match pattern.map(|node| node.map(|node| self.model.representative(node))) {
            [_, None, _] => Vertex::Anything(access),
            [_, Some(TYPE), None] => Vertex::AnyClass(access),
            [_, Some(TYPE), Some(class)] => Vertex::Key([TRIPLES, TYPE, class]),
            [_, Some(predicate), _] => Vertex::Key([TRIPLES, predicate, TYPE]),
        }
    }

    fn edge(&mut self, from: Vertex, to: Vertex) -> [NodeIndex; 2] {
        let ends = [self.vertex(from), self.vertex(to)];
        self.graph.add_edge(ends[0], ends[1], ());
        ends
    }

    fn vertex(&mut self, vertex: Vertex) -> NodeIndex {
        if let Some(&known) = self.vertices.get(&vertex) {
            return known;
        }
        let index = self.graph.add_node(vertex);
        self.vertices.insert(vertex, index);
        if let Vertex::Key([TRIPLES, predicate, class]) = vertex {
            let any = if predicate == TYPE { Vertex::AnyClass } else { Vertex::Anything };
            self.edge(any(Access::Write), vertex);
            self.edge(vertex, any(Access::Read));
            if self.is_axiom(if predicate == TYPE { class } else { predicate }) {
                self.edge(vertex, Vertex::Schema);
            }
        }
        index
    }

    /// Whether a triple with this predicate or class can change what feeds what.
    fn is_axiom(&self, name: Node) -> bool {
        let word = self.model.terms().iri(name).and_then(|iri| iri.strip_prefix(OWL));
        let is_owl = self.model.owl().is_some()
            && word.is_some_and(|word| !["Thing", "Nothing"].contains(&word));
        name != SAME_AS && (is_owl || is_schema_predicate(name))
    }

    /// A shortest path from the rule to what it negates.
    fn describe_cycle(&self, [negated, rule]: [NodeIndex; 2]) -> String {
        let mut towards: HashMap<_, _> = HashMap::from([(negated, negated)]);
        let mut queue = VecDeque::from([negated]);
        while let Some(vertex) = queue.pop_front() {
            for earlier in self.graph.neighbors_directed(vertex, petgraph::Incoming) {
                if towards.try_insert(earlier, vertex).is_ok() {
                    queue.push_back(earlier);
                }
            }
        }
        let path = std::iter::successors(Some(rule), |vertex| {
            (*vertex != negated).then(|| towards[vertex])
        });
        let steps = Vec::from_iter(path.filter_map(|vertex| self.describe(vertex)));
        let (first, last) = (&steps[0], &steps[steps.len() - 1]);
        format!(
            "a cycle through negation: {first} depends on the absence of {last}, but leads to it: {}",
            steps.join(" -> ")
        )
    }

    fn describe(&self, vertex: NodeIndex) -> Option<String> {
        let model = self.model;
        Some(match self.graph[vertex] {
            Vertex::Guard(number) => format!("the rule {}", model.guards.all[number].name),
            Vertex::Rule(number) if self.rule_names[number].is_empty() => "the ontology".into(),
            Vertex::Rule(number) => format!("the rule {}", self.rule_names[number]),
            Vertex::Key([TRIPLES, predicate, class]) => {
                let name = model.terms().text(if predicate == TYPE { class } else { predicate });
                model.prefixes.with_standard().shorten(name).into_owned()
            }
            Vertex::AnyClass(_) => "any class".into(),
            Vertex::Anything(_) => "any triple".into(),
            Vertex::Key(_) | Vertex::Schema => return None,
        })
    }
}
