//! The facts and rules of some knowledge bases, over shared nodes.

use super::logic::{SAME, facts};
use super::saturation::Saturation;
use super::{Graph, KnowledgeBase, Numbering};
use crate::materialization::{Allowance, Host, Layer, Layout, Materialization, Stop};
use crate::rewriting::{Plan, Query, Theory};
use crate::rules::{Flow, Key, Rule};
use crate::{Arg, Atom, Budget, Node, NodeMap, Pattern, Spent, Table, Var};

/// Facts and rules over shared nodes. Orders, signatures and the types of markers hold as typing.
#[derive(Clone, Debug, Default)]
pub struct Base {
    /// The rows of each relation.
    cells: Vec<Vec<Node>>,
    rules: Vec<Rule>,
    /// What the orders, the signatures and the universal types say.
    typing: Vec<Rule>,
    constraints: Vec<Rule>,
    individuals: NodeMap<bool>,
    values: NodeMap<bool>,
    equalities: Vec<[Node; 2]>,
    unique_names: bool,
}

impl Base {
    fn push(&mut self, relation: u32, row: impl IntoIterator<Item = Node>) {
        if self.cells.len() <= relation as usize {
            self.cells.resize(relation as usize + 1, Vec::new());
        }
        self.cells[relation as usize].extend(row);
    }

    /// Adds the vocabulary and the rules of `knowledge`. Its facts go through [`Base::add_facts`].
    pub fn add_ontology(&mut self, knowledge: &KnowledgeBase, numbering: &Numbering) {
        let vocabulary = numbering.vocabulary;
        let concept = |kind: &u32| numbering.concept_types[*kind as usize];
        for (types, nodes) in [
            (&vocabulary.concept_types, &numbering.concept_types),
            (&vocabulary.relation_types, &numbering.relation_types),
        ] {
            for (kind, &node) in types.iter().zip(nodes) {
                let arity = kind.signature.len().max(1);
                self.push(facts(arity), []);
                for &parent in &kind.parents {
                    let head = fact(nodes[parent as usize], 0..arity as Var);
                    self.add_typing(fact(node, 0..arity as Var), head);
                }
                for (demanded, place) in kind.signature.iter().zip(0..) {
                    for kind in demanded.iter().filter(|kind| !vocabulary.universal.contains(kind))
                    {
                        self.add_typing(
                            fact(node, 0..arity as Var),
                            fact(concept(kind), place..place + 1),
                        );
                    }
                }
            }
        }
        for (individual, &node) in vocabulary.individuals.iter().zip(&numbering.individuals) {
            self.add_individual(node);
            for kind in &individual.types {
                self.add_fact(concept(kind), &[node]);
            }
        }
        for kind in &vocabulary.universal {
            let mut anything = Pattern::new();
            anything.push(SAME, [Arg::Var(0); 2]);
            self.add_typing(anything, fact(concept(kind), 0..1));
        }
        let rules = knowledge.rules.iter().map(|rule| with_existence(numbering.rule(rule)));
        self.rules.extend(rules.filter(|rule| !rule.is_constraint()));
        self.unique_names |= knowledge.unique_names;
    }

    fn add_typing(&mut self, body: Pattern, head: Pattern) {
        self.typing.push(Rule { body, head, ..Rule::default() });
    }

    /// Adds a negative constraint. They are numbered from zero.
    pub fn add_constraint(&mut self, body: Pattern) {
        self.constraints.push(Rule { body, ..Rule::default() });
    }

    /// Adds a fact graph. `generic` gives the node for a generic concept, by its position.
    pub fn add_facts(
        &mut self,
        graph: &Graph,
        numbering: &Numbering,
        mut generic: impl FnMut(u32) -> Node,
    ) {
        let (args, equalities) = numbering.args(graph, &[], |concept| Arg::Node(generic(concept)));
        let node = |arg: &Arg| arg.image(&[]);
        args.iter().for_each(|arg| self.push(SAME, [node(arg); 2]));
        numbering.atoms(graph, &args, |kind, args| {
            self.push(facts(args.len()), [kind].into_iter().chain(args.iter().map(node)))
        });
        self.equalities.extend(equalities.iter().map(|pair| pair.each_ref().map(node)));
    }

    /// Adds one fact.
    pub fn add_fact(&mut self, kind: Node, args: &[Node]) {
        self.push(facts(args.len()), [kind].iter().chain(args).copied());
    }

    /// Adds an individual of which nothing need be known.
    pub fn add_individual(&mut self, node: Node) {
        self.individuals.set(node, true);
        self.push(SAME, [node; 2]);
    }

    /// Says that `node` is a value, and so differs from every other value.
    pub fn add_value(&mut self, node: Node) {
        self.values.set(node, true);
    }

    /// Whether some rule can invent a node.
    pub fn has_existentials(&self) -> bool {
        self.rules.iter().any(|rule| !rule.existentials().is_empty())
    }

    /// The name of a rule because of which saturation might not end, or `None` if it surely does.
    pub fn endless_rule(&self) -> Option<&str> {
        if !self.has_existentials() {
            return None;
        }
        // Equality never merges types, so it cannot undo the guarantee.
        let flow = Flow::new(&self.all_rules(), |atom| key(atom).unwrap_or_default());
        flow.recursive_invention().map(|rule| self.rules[rule].name.as_str())
    }

    /// The rules, and then those that the vocabulary stands for.
    pub fn all_rules(&self) -> Vec<Rule> {
        [&self.rules[..], &self.typing].concat()
    }

    /// Shows `read` the rules, the constraints and `questions`, unless the facts make two names one.
    pub fn with_theory<T>(&self, questions: &[Query], read: impl FnOnce(Theory) -> T) -> Option<T> {
        let constraints = Vec::from_iter(self.constraints.iter().map(|rule| rule.body.clone()));
        let theory = |rules| read(Theory { rules, constraints: &constraints, questions, key });
        self.equalities.is_empty().then(|| self.all_rules()).as_deref().map(theory)
    }

    /// Keeps the rules that `plan` chases, and takes its constraints. Returns for each of those the
    /// number of the one that it stands for.
    pub fn follow(&mut self, plan: &Plan) -> Vec<usize> {
        let mut is_chased = plan.is_chased.iter();
        self.rules.retain(|_| is_chased.next() == Some(&true));
        self.typing.retain(|_| is_chased.next() == Some(&true));
        self.constraints.clear();
        let mut origins = Vec::new();
        for (number, rewriting) in plan.constraints.iter().enumerate() {
            for query in &rewriting.queries {
                self.add_constraint(query.pattern.clone());
                origins.push(number);
            }
        }
        origins
    }

    /// Applies the rules until nothing changes, or the allowance is used up.
    pub fn saturate(
        mut self,
        mut allowance: Allowance,
        budget: Budget,
        invent: &mut dyn FnMut() -> Node,
    ) -> Result<Saturation, Spent> {
        self.push(facts(1), []);
        let layout = |relation: usize| match relation as u32 {
            SAME => Layout { arity: 2, labels: 0 },
            _ => Layout { arity: relation + 1, labels: 1 },
        };
        let mut facts = Materialization::new((0..self.cells.len()).map(layout).collect(), key);
        let mut nodes = Nodes {
            individuals: &self.individuals,
            values: &self.values,
            unique_names: self.unique_names,
            invent,
            confusions: Vec::new(),
        };
        for (relation, cells) in self.cells.into_iter().enumerate() {
            let rows = Table::from_cells(layout(relation).arity, cells);
            facts.insert(Layer::Stated, relation as u32, rows, &mut nodes);
        }
        facts.equate(self.equalities, &mut nodes);
        facts.add_rules(self.constraints.into_iter().chain(self.rules).chain(self.typing));
        let unfinished = match facts.run(&mut nodes, &mut allowance, budget)? {
            Stop::Fixpoint | Stop::Enough => None,
            Stop::Unfinished(rule) => Some(rule),
        };
        Ok(Saturation { facts, confusions: nodes.confusions, unfinished })
    }
}

/// What is known of the nodes of a [`Base`].
struct Nodes<'a> {
    individuals: &'a NodeMap<bool>,
    values: &'a NodeMap<bool>,
    unique_names: bool,
    invent: &'a mut dyn FnMut() -> Node,
    confusions: Vec<[Node; 2]>,
}

impl Host for Nodes<'_> {
    fn invent(&mut self) -> Node {
        (self.invent)()
    }

    fn precedence(&self, node: Node) -> u8 {
        if self.values.get(node) {
            0
        } else if self.individuals.get(node) {
            1
        } else {
            2
        }
    }

    fn admits(&mut self, representatives: [Node; 2], _: [Node; 2]) -> bool {
        let distinct = if self.unique_names { self.individuals } else { self.values };
        if representatives.iter().all(|&node| distinct.get(node)) {
            self.confusions.push(representatives);
        }
        true
    }
}

fn key(atom: Atom) -> Option<Key> {
    let kind = if atom.relation == SAME { 0 } else { atom.args[0].node()? };
    Some([atom.relation, kind, 0])
}

/// `kind(args)`
fn fact(kind: Node, args: std::ops::Range<Var>) -> Pattern {
    let mut pattern = Pattern::new();
    pattern.push(facts(args.len()), [Arg::Node(kind)].into_iter().chain(args.map(Arg::Var)));
    pattern
}

/// The rule, which now also says of each node that it invents that it exists.
fn with_existence(mut rule: Rule) -> Rule {
    for var in rule.existentials() {
        rule.head.push(SAME, [Arg::Var(var); 2]);
    }
    rule
}
