//! The facts of some knowledge bases in normal form, and their saturation.

use bitvec::prelude::{BitSlice, BitVec};
use hashbrown::HashSet;

use super::logic::{SAME, facts};
use super::{Graph, KnowledgeBase, Numbering};
use crate::rules::{Allowance, Chase, Rule, Stop, recursive_invention};
use crate::{Arg, Budget, Equalities, Node, Pattern, Spent, Table, Target, Var};

/// Rows of an arity, a type and a direct supertype.
const BELOW: u32 = 1;
/// Rows of an arity, a place, a relation type and a concept type that the place demands.
const SIGNATURE: u32 = 2;

/// Facts and rules over shared nodes. Orders, signatures and the types of markers hold as typing.
#[derive(Clone, Debug, Default)]
pub struct Base {
    cells: Vec<Vec<Node>>,
    rules: Vec<Rule>,
    universal: Vec<Node>,
    individuals: HashSet<Node>,
    values: HashSet<Node>,
    equalities: Vec<[Node; 2]>,
    unique_names: bool,
}

/// All that follows from a [`Base`].
#[derive(Clone, Debug)]
pub struct Saturation {
    tables: Vec<Table>,
    /// The nodes that were found to be one.
    pub equalities: Equalities,
    /// The pairs of individuals that were made equal, though they are values or names are unique.
    pub confusions: Vec<[Node; 2]>,
    /// The name of the rule that kept firing, if the allowance ran out. All facts still follow.
    pub unfinished: Option<String>,
}

fn arity_of(relation: usize) -> usize {
    [2, 3, 4].get(relation).copied().unwrap_or_else(|| relation - 1)
}

impl Base {
    fn push(&mut self, relation: u32, row: impl IntoIterator<Item = Node>) {
        self.cells.resize(self.cells.len().max(relation.max(facts(1)) as usize + 1), Vec::new());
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
                kind.parents.iter().for_each(|&parent| {
                    self.push(BELOW, [arity as Node, node, nodes[parent as usize]])
                });
                for (demanded, place) in kind.signature.iter().zip(0..) {
                    let informative =
                        demanded.iter().filter(|kind| !vocabulary.universal.contains(kind));
                    informative.for_each(|kind| {
                        self.push(SIGNATURE, [arity as Node, place, node, concept(kind)])
                    });
                }
            }
        }
        for (individual, &node) in vocabulary.individuals.iter().zip(&numbering.individuals) {
            self.add_individual(node);
            individual.types.iter().for_each(|kind| self.add_fact(concept(kind), &[node]));
        }
        self.universal.extend(vocabulary.universal.iter().map(concept));
        self.rules.extend(knowledge.rules.iter().map(|rule| numbering.rule(rule)));
        self.unique_names |= knowledge.unique_names;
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
        self.individuals.insert(node);
        self.push(SAME, [node; 2]);
    }

    /// Says that `node` is a value, and so differs from every other value.
    pub fn add_value(&mut self, node: Node) {
        self.values.insert(node);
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
        // With the type as a variable, each type would seem to flow into every other.
        let mut rules: Vec<Rule> = self.rules.iter().map(with_existence).collect();
        let rows =
            |relation: u32| self.cells[relation as usize].chunks(arity_of(relation as usize));
        rules.extend(
            rows(BELOW)
                .map(|row| order_rule(row[0] as usize, Arg::Node(row[1]), Arg::Node(row[2]))),
        );
        rules.extend(rows(SIGNATURE).map(|row| {
            signature_rule(row[0] as usize, row[1], Arg::Node(row[2]), Arg::Node(row[3]))
        }));
        rules.extend(self.universal.iter().map(|&kind| universal_rule(kind)));
        let predicate = |atom: crate::Atom| {
            (atom.relation, atom.args[0].node().filter(|_| atom.relation != SAME))
        };
        recursive_invention(&rules, predicate).map(|rule| self.rules[rule].name.as_str())
    }

    /// Applies the rules until nothing changes or, if they might never end, the allowance is used up.
    pub fn saturate(
        mut self,
        allowance: Allowance,
        budget: Budget,
        invent: &mut dyn FnMut() -> Node,
    ) -> Result<Saturation, Spent> {
        self.push(SAME, []);
        let mut allowance =
            if self.endless_rule().is_some() { allowance } else { Allowance::UNLIMITED };
        let built_in = self.built_in_rules();
        let cells = std::mem::take(&mut self.cells).into_iter().enumerate();
        let tables =
            cells.map(|(relation, cells)| Table::from_cells(arity_of(relation), cells)).collect();
        let mut result = Saturation {
            tables,
            equalities: Equalities::default(),
            confusions: Vec::new(),
            unfinished: None,
        };
        let mut pairs = std::mem::take(&mut self.equalities);
        loop {
            self.merge(&pairs, &mut result);
            let mut rules: Vec<Rule> =
                self.rules.iter().map(|rule| with_existence(&result.rule(rule))).collect();
            rules.extend_from_slice(&built_in);
            let (tables, stop) = Chase::new(&rules, std::mem::take(&mut result.tables))
                .with_budget(budget)
                .run(&mut allowance, invent)?;
            result.tables = tables;
            match stop {
                Stop::Equalities(found) => pairs = found,
                Stop::Fixpoint => return Ok(result),
                Stop::Unfinished(rule) => {
                    return Ok(Saturation {
                        unfinished: Some(rules.swap_remove(rule).name),
                        ..result
                    });
                }
            }
        }
    }

    fn merge(&self, pairs: &[[Node; 2]], result: &mut Saturation) {
        if pairs.is_empty() {
            return;
        }
        for pair in pairs {
            let [a, b] = pair.map(|node| result.equalities.representative(node));
            let merged = result.equalities.merge(a, b, |node| {
                (!self.values.contains(&node), !self.individuals.contains(&node))
            });
            let distinct = if self.unique_names { &self.individuals } else { &self.values };
            let confused = merged.is_some() && [a, b].iter().all(|node| distinct.contains(node));
            result.confusions.extend(confused.then_some([a, b]));
        }
        for (table, relation) in
            result.tables.iter_mut().zip(0..).filter(|(_, r)| ![BELOW, SIGNATURE].contains(r))
        {
            let cells = table.rows().flat_map(|row| row.iter().enumerate());
            let rewritten = cells.map(|(column, &node)| match column == 0 && relation != SAME {
                true => node,
                false => result.equalities.representative(node),
            });
            *table = Table::from_cells(table.arity(), rewritten.collect());
        }
    }

    fn built_in_rules(&self) -> Vec<Rule> {
        let mut rules: Vec<Rule> =
            self.universal.iter().map(|&kind| universal_rule(kind)).collect();
        for arity in 1..self.cells.len() - facts(0) as usize {
            let (kind, other) = (Arg::Var(arity as Var), Arg::Var(arity as Var + 1));
            let mut rule = order_rule(arity, kind, other);
            rule.body.push(BELOW, [Arg::Node(arity as Node), kind, other]);
            rules.push(rule);
            for place in 0..arity as Node {
                let mut rule = signature_rule(arity, place, kind, other);
                rule.body
                    .push(SIGNATURE, [Arg::Node(arity as Node), Arg::Node(place), kind, other]);
                rules.push(rule);
            }
        }
        rules
    }
}

fn fact_pattern(arity: usize, kind: Arg) -> Pattern {
    let mut pattern = Pattern::new();
    pattern.push(facts(arity), [kind].into_iter().chain((0..arity as Var).map(Arg::Var)));
    pattern
}

/// `general(x, ...) :- specific(x, ...)`
fn order_rule(arity: usize, specific: Arg, general: Arg) -> Rule {
    Rule {
        body: fact_pattern(arity, specific),
        head: fact_pattern(arity, general),
        ..Rule::default()
    }
}

/// `demanded(x) :- kind(..., x, ...)`
fn signature_rule(arity: usize, place: Var, kind: Arg, demanded: Arg) -> Rule {
    let mut rule = Rule { body: fact_pattern(arity, kind), ..Rule::default() };
    rule.head.push(facts(1), [demanded, Arg::Var(place)]);
    rule
}

/// `kind(x) :- x = x`
fn universal_rule(kind: Node) -> Rule {
    let mut rule = Rule { head: fact_pattern(1, Arg::Node(kind)), ..Rule::default() };
    rule.body.push(SAME, [Arg::Var(0); 2]);
    rule
}

/// The rule, which now also says of each node that it invents that it exists.
fn with_existence(rule: &Rule) -> Rule {
    let mut rule = rule.clone();
    rule.existentials().for_each(|var| rule.head.push(SAME, [Arg::Var(var); 2]));
    rule
}

impl Saturation {
    /// The facts, for patterns that went through [`Saturation::pattern`].
    pub fn target(&self) -> Target<'_> {
        Target::new(&self.tables)
    }

    /// The `generic` nodes without whose facts the rest is irredundant.
    pub fn redundant_nodes(&self, generic: &BitSlice, budget: Budget) -> Result<BitVec, Spent> {
        let tables = self.tables[..1].iter().chain(&self.tables[facts(1) as usize..]);
        crate::redundant_nodes(&Vec::from_iter(tables), generic, budget)
    }

    /// Every fact: its type, and its arguments.
    pub fn facts(&self) -> impl Iterator<Item = (Node, &[Node])> {
        self.tables[facts(1) as usize..].iter().flat_map(Table::rows).map(|row| (row[0], &row[1..]))
    }

    /// Each node, paired with itself and with all that were merged into it. Empty if none were.
    pub fn names(&self) -> Table {
        let classes = self.equalities.classes();
        let merged = classes
            .iter()
            .flat_map(|(&node, members)| members.iter().map(move |&member| [node, member]));
        let alone =
            self.tables[SAME as usize].as_rows().iter().copied().filter(|_| !classes.is_empty());
        Table::from_rows(merged.chain(alone).collect())
    }

    /// A pattern from a [`Numbering`], with each individual replaced by its representative.
    pub fn pattern(&self, pattern: &Pattern) -> Pattern {
        let mut rewritten = Pattern::new();
        for atom in pattern.atoms() {
            let (kind, args) = atom.args.split_at(usize::from(atom.relation != SAME));
            let arg = |&arg: &Arg| {
                arg.node().map_or(arg, |node| Arg::Node(self.equalities.representative(node)))
            };
            rewritten.push(atom.relation, kind.iter().copied().chain(args.iter().map(arg)));
        }
        rewritten
    }

    /// The same for a rule.
    pub fn rule(&self, rule: &Rule) -> Rule {
        let equalities = rule.map_nodes(|_, node| self.equalities.representative(node)).equalities;
        Rule {
            name: rule.name.clone(),
            body: self.pattern(&rule.body),
            head: self.pattern(&rule.head),
            equalities,
        }
    }
}
