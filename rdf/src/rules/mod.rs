//! Rules over triples: the entailment patterns, and those of users.

mod conditional;
mod patterns;
mod relations;

use rdfhom_engine::rules::Rule;
use rdfhom_engine::{Arg, Node, Pattern};

pub use self::conditional::{
    ConditionalRule, Formula, OF_STORED_LIST, RuleSource, Subject, TextTriple,
};
pub use self::patterns::{existence, reflexivity, same_as, same_parts, schema_rule};
pub use self::relations::{
    AXIOMS, LAYOUTS, SAME, STAGES, TRIPLE_TERMS, TRIPLES, key, key_of_triple,
};
use crate::Dictionary;

/// Rules and constraints over triples.
#[derive(Clone, Debug, Default)]
pub struct Rules {
    /// The terms that the patterns name.
    pub terms: Dictionary,
    /// The rules.
    pub rules: Vec<Rule>,
    /// Rules whose body must never match. They have no head.
    pub negative_constraints: Vec<Rule>,
    /// Rules that must hold without being applied.
    pub positive_constraints: Vec<Rule>,
    /// Rules and negative constraints with tests, functions or negation. They spell out their terms.
    pub conditional: Vec<ConditionalRule>,
    /// Whether different IRIs and literals are different things.
    pub unique_names: bool,
}

impl Rules {
    /// Whether there are no rules and no constraints.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// How many rules and constraints there are.
    pub fn len(&self) -> usize {
        self.rules.len()
            + self.negative_constraints.len()
            + self.positive_constraints.len()
            + self.conditional.len()
    }

    /// Whether some rule can invent a node.
    pub fn has_existentials(&self) -> bool {
        self.rules.iter().any(|rule| !rule.existentials().is_empty())
    }

    /// The rules, of which those that invent nodes also put them in [`SAME`] if that is in use.
    pub fn with_existence(&self) -> Vec<Rule> {
        let mut rules = self.rules.clone();
        if self.uses_same() {
            for rule in &mut rules {
                rule.existentials().for_each(|var| rule.head.push(SAME, [Arg::Var(var); 2]));
            }
        }
        rules
    }

    /// Whether some rule makes terms equal.
    pub fn has_equalities(&self) -> bool {
        self.rules.iter().any(|rule| !rule.equalities.is_empty())
    }

    /// The IRIs of the classes and properties that the heads name.
    pub fn concluded(&self) -> impl Iterator<Item = &str> {
        let keys = self.rules.iter().flat_map(|rule| rule.head.atoms()).filter_map(key);
        keys.filter_map(|[_, property, class]| {
            self.terms.iri(if property == crate::vocab::TYPE { class } else { property })
        })
    }

    /// The rules, and then the constraints, but for the conditional ones.
    pub fn all(&self) -> impl Iterator<Item = &Rule> {
        self.rules.iter().chain(&self.negative_constraints).chain(&self.positive_constraints)
    }

    /// Adds the rules and constraints of `other`.
    pub fn extend(&mut self, other: &Rules) {
        let (imported, _) = other.import(&mut self.terms);
        self.rules.extend(imported.rules);
        self.negative_constraints.extend(imported.negative_constraints);
        self.positive_constraints.extend(imported.positive_constraints);
        self.conditional.extend(imported.conditional);
        self.unique_names |= other.unique_names;
    }

    /// The same rules over the numbers of `terms`, and the terms that they name.
    pub fn import(&self, terms: &mut Dictionary) -> (Self, Vec<Node>) {
        let mut numbers = vec![0; self.terms.len()];
        let atoms = |rule| patterns_of(rule).flat_map(Pattern::atoms).flat_map(|atom| atom.args);
        let args = self.all().flat_map(|rule| atoms(rule).chain(rule.equalities.as_flattened()));
        let import = |node: Node| {
            numbers[node as usize] = terms.import(&self.terms, node);
            numbers[node as usize]
        };
        let named = args.copied().filter_map(Arg::node).map(import).collect();
        (self.map_nodes(|node| numbers[node as usize]), named)
    }

    /// The rules with each term replaced. They then belong to the caller's dictionary.
    pub fn map_nodes(&self, replace: impl Fn(Node) -> Node) -> Self {
        let map = |rules: &[Rule]| {
            rules.iter().map(|rule| rule.map_nodes(|_, node| replace(node))).collect()
        };
        Self {
            terms: Dictionary::default(),
            rules: map(&self.rules),
            negative_constraints: map(&self.negative_constraints),
            positive_constraints: map(&self.positive_constraints),
            conditional: self.conditional.clone(),
            unique_names: self.unique_names,
        }
    }

    /// Whether some pattern needs the relation [`SAME`].
    pub fn uses_same(&self) -> bool {
        self.all().flat_map(patterns_of).flat_map(Pattern::atoms).any(|atom| atom.relation == SAME)
    }
}

fn patterns_of(rule: &Rule) -> impl Iterator<Item = &Pattern> {
    [&rule.body, &rule.head].into_iter()
}

/// A triple pattern of a question. A variable is `None`.
pub type TriplePattern = [Option<Node>; 3];
