//! Graphs and rules as patterns for the solver: the logical reading Φ.
//!
//! All types of one arity share a relation whose first column is the type, and concept types count as
//! unary.

use super::{ConditionalRule, Graph, Rule, Vocabulary};
use crate::{Arg, Node, Pattern, rules};

/// The relation that pairs each node with itself. It says that a node exists, or that two are one.
pub const SAME: u32 = 0;

/// The relation that holds the facts of one arity, each after its type.
pub const fn facts(arity: usize) -> u32 {
    arity as u32
}

/// The node that stands for each name of a vocabulary. Two vocabularies meet where these agree.
#[derive(Clone, Debug)]
pub struct Numbering<'a> {
    /// The vocabulary.
    pub vocabulary: &'a Vocabulary,
    /// The node of each concept type.
    pub concept_types: Vec<Node>,
    /// The node of each relation type.
    pub relation_types: Vec<Node>,
    /// The node of each individual.
    pub individuals: Vec<Node>,
}

impl<'a> Numbering<'a> {
    /// Asks `number` for the node of each name.
    pub fn new(vocabulary: &'a Vocabulary, mut number: impl FnMut(&str) -> Node) -> Self {
        Self {
            vocabulary,
            concept_types: vocabulary.concept_types.iter().map(|kind| number(&kind.name)).collect(),
            relation_types: vocabulary
                .relation_types
                .iter()
                .map(|kind| number(&kind.name))
                .collect(),
            individuals: vocabulary
                .individuals
                .iter()
                .map(|individual| number(&individual.name))
                .collect(),
        }
    }

    /// What each concept node is: its individual, or what `generic` makes of the first node of its
    /// entity. Also returns the pairs of different things that coreference equates.
    pub fn args(
        &self,
        graph: &Graph,
        given: &[(u32, Arg)],
        mut generic: impl FnMut(u32) -> Arg,
    ) -> (Vec<Arg>, Vec<[Arg; 2]>) {
        let (entities, mut equalities) = (graph.entities(), Vec::new());
        let mut args = vec![None; entities.len()];
        let marked =
            graph.concepts.iter().zip(0..).filter_map(|(c, node)| {
                Some((node, Arg::Node(self.individuals[c.marker? as usize])))
            });
        for (node, arg) in given.iter().copied().chain(marked) {
            let first = *args[entities[node as usize] as usize].get_or_insert(arg);
            equalities.extend((first != arg).then_some([first, arg]));
        }
        (
            entities
                .iter()
                .map(|&entity| *args[entity as usize].get_or_insert_with(|| generic(entity)))
                .collect(),
            equalities,
        )
    }

    /// Shows `add` each atom of `graph`, whose concept nodes are `args`, without universal types.
    pub fn atoms(&self, graph: &Graph, args: &[Arg], mut add: impl FnMut(Node, &[Arg])) {
        for (concept, &arg) in graph.concepts.iter().zip(args) {
            let informative =
                concept.types.iter().filter(|kind| !self.vocabulary.universal.contains(kind));
            informative.for_each(|&kind| add(self.concept_types[kind as usize], &[arg]));
        }
        for relation in &graph.relations {
            let args: smallvec::SmallVec<[Arg; 4]> =
                relation.args.iter().map(|&node| args[node as usize]).collect();
            add(self.relation_types[relation.kind as usize], &args);
        }
    }

    /// The pattern whose homomorphisms are the projections of `graph`, and what each node is in it.
    pub fn pattern(&self, graph: &Graph) -> (Pattern, Vec<Arg>) {
        let mut pattern = Pattern::new();
        let (args, equalities) = self.args(graph, &[], |_| Arg::Var(pattern.add_variable()));
        self.push_atoms(graph, &args, 0, &mut pattern);
        equalities.into_iter().for_each(|pair| pattern.push(SAME, pair));
        (pattern, args)
    }

    /// The rule over patterns.
    pub fn rule(&self, rule: &Rule) -> rules::Rule {
        let (body, premises) = self.pattern(&rule.hypothesis);
        let given: Vec<_> =
            rule.couples.iter().map(|&[from, to]| (to, premises[from as usize])).collect();
        let mut head = Pattern::new();
        (0..body.variables()).for_each(|_| _ = head.add_variable());
        let (args, equalities) =
            self.args(&rule.conclusion, &given, |_| Arg::Var(head.add_variable()));
        self.push_atoms(&rule.conclusion, &args, body.variables(), &mut head);
        rules::Rule { name: rule.hypothesis.name.clone(), body, head, equalities }
    }

    /// The rule over patterns, the terms that must differ, and the patterns that must not match.
    /// Those share the variables of the body.
    pub fn conditional_rule(
        &self,
        conditional: &ConditionalRule,
    ) -> (rules::Rule, Vec<[Arg; 2]>, Vec<Pattern>) {
        let ConditionalRule { rule, different, absent } = conditional;
        let (_, args) = self.pattern(&rule.hypothesis);
        let pattern = |(graph, couples): &(Graph, Vec<[u32; 2]>)| {
            self.rule(&Rule { conclusion: graph.clone(), couples: couples.clone(), ..rule.clone() })
                .head
        };
        let different = different.iter().map(|pair| pair.map(|node| args[node as usize]));
        (self.rule(rule), different.collect(), absent.iter().map(pattern).collect())
    }

    /// Adds the atoms, and says of each variable from `first` on that stands in none that it exists.
    fn push_atoms(&self, graph: &Graph, args: &[Arg], first: usize, pattern: &mut Pattern) {
        let mut isolated = vec![true; pattern.variables()];
        self.atoms(graph, args, |kind, args| {
            args.iter().filter_map(|arg| arg.var()).for_each(|var| isolated[var as usize] = false);
            pattern
                .push(facts(args.len()), [Arg::Node(kind)].into_iter().chain(args.iter().copied()));
        });
        for var in (first..isolated.len()).filter(|&var| isolated[var]) {
            pattern.push(SAME, [Arg::Var(var as u32); 2]);
        }
    }
}
