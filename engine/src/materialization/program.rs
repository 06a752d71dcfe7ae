//! The rules of a materialization, prepared and indexed.

use std::sync::{Arc, Mutex};

use hashbrown::HashMap;

use super::fact::Layout;
use super::run::Rank;
use super::selectors::Selectors;
use super::shape::{Atoms, Shape};
use super::strata::strata;
use crate::rules::{Key, Rule};
use crate::solver::Plan;
use crate::{Arg, Atom, Equalities, Node, Pattern};

/// The stratum of constraints, which feed nothing.
const CONSTRAINTS: u32 = u32::MAX - 1;
/// The stratum of rules that invent nodes, which wait for all others.
pub(super) const EXISTENTIAL: u32 = u32::MAX;

/// The plan of a join, with the magnitudes for which it was made.
pub(super) type CachedPlan = Mutex<Option<((u32, u32), Plan)>>;

/// One version of a rule. When one of its constants loses a merge, it retires in favour of a new one.
#[derive(Debug)]
pub(super) struct Version {
    /// The number under which the rule was added.
    pub source: u32,
    /// The rule, whose equalities have become atoms.
    pub rule: Rule,
    pub shape: Shape,
    /// The selector of each atom of the body.
    pub selectors: Atoms,
    /// For each atom of the body, the plan that starts from its new facts.
    pub plans: Box<[CachedPlan]>,
    /// The module that applies it, if one does.
    pub module: Option<usize>,
    /// It derives only facts of a higher rank.
    pub born: Rank,
    /// Each constant that has been replaced, with its replacement.
    pub replaced: Vec<[Node; 2]>,
    /// The rule before any was, unless none was.
    pub original: Option<Arc<Rule>>,
}

impl Version {
    /// Whether a new fact for the atom at `position` of the body gives the rule work.
    pub(super) fn watches(&self, position: u32) -> bool {
        self.module.is_none() && self.shape.reads(position)
    }
}

/// Where a version comes from.
#[derive(Debug)]
pub(super) struct Origin {
    pub source: u32,
    pub module: Option<usize>,
    pub born: Rank,
    pub replaced: Vec<[Node; 2]>,
    pub original: Option<Arc<Rule>>,
}

#[derive(Clone, Debug)]
pub(super) struct Program {
    /// The host's relations, and then those of equalities and of violated constraints.
    pub layouts: Vec<Layout>,
    key: fn(Atom) -> Option<Key>,
    /// For each rule that has been added, its first version.
    pub first_versions: Vec<u32>,
    pub versions: Vec<Arc<Version>>,
    pub is_retired: Vec<bool>,
    /// The stratum of each version that has been given one.
    pub strata: Vec<u32>,
    pub bodies: Selectors,
    pub heads: Selectors,
    /// The versions that name each node. Only the first `indexed` have been entered.
    mentions: HashMap<Node, Vec<u32>>,
    indexed: usize,
}

impl Program {
    pub(super) fn new(mut layouts: Vec<Layout>, key: fn(Atom) -> Option<Key>) -> Self {
        layouts.extend([Layout { arity: 2, labels: 0 }, Layout { arity: 1, labels: 1 }]);
        Self {
            layouts,
            key,
            first_versions: Vec::new(),
            versions: Vec::new(),
            is_retired: Vec::new(),
            strata: Vec::new(),
            bodies: Selectors::default(),
            heads: Selectors::default(),
            mentions: HashMap::new(),
            indexed: 0,
        }
    }

    /// The relation of the pairs that were found to be equal. Those before it are the host's.
    pub(super) fn equal(&self) -> u32 {
        self.layouts.len() as u32 - 2
    }

    /// The relation of the numbers of the constraints that are violated.
    pub(super) fn violated(&self) -> u32 {
        self.equal() + 1
    }

    /// Whether the row names only representatives.
    #[inline]
    pub(super) fn is_current(&self, equalities: &Equalities, relation: u32, row: &[Node]) -> bool {
        let terms = &row[self.layouts[relation as usize].labels..];
        equalities.is_empty() || terms.iter().all(|&node| equalities.representative(node) == node)
    }

    /// The rule as one for its head and one for each equality, which then may be functional.
    pub(super) fn split(&self, mut rule: Rule) -> Vec<Rule> {
        let mut parts = Vec::new();
        for pair in std::mem::take(&mut rule.equalities) {
            let mut head = Pattern::new();
            head.push(self.equal(), pair);
            parts.push(Rule { head, ..rule.clone() });
        }
        if !rule.head.is_empty() {
            parts.push(rule);
        }
        parts
    }

    pub(super) fn push(&mut self, rule: Rule, origin: Origin) {
        let number = self.versions.len() as u32;
        let body = rule.body.atoms().zip(0..);
        let selectors = body.map(|(atom, at)| self.bodies.add(atom, (number, at))).collect();
        for (atom, at) in rule.head.atoms().zip(0..) {
            self.heads.add(atom, (number, at));
        }
        let Origin { source, module, born, replaced, original } = origin;
        self.is_retired.push(false);
        self.versions.push(Arc::new(Version {
            source,
            shape: Shape::of(&rule, self.equal()),
            selectors,
            plans: rule.body.atoms().map(|_| Mutex::new(None)).collect(),
            rule,
            module,
            born,
            replaced,
            original,
        }));
    }

    /// Gives every version its stratum.
    pub(super) fn stratify(&mut self) {
        let key = |atom: Atom| {
            if atom.relation < self.equal() { (self.key)(atom) } else { Some([atom.relation; 3]) }
        };
        // What a module or an existential rule derives comes too late to be waited for.
        let nothing = Rule::default();
        let rules = self.versions.iter().map(|version| {
            let is_apart = version.module.is_some() || version.shape == Shape::Existential;
            if is_apart { &nothing } else { &version.rule }
        });
        let mut strata = strata(rules, key);
        for (stratum, version) in strata.iter_mut().zip(&self.versions) {
            if version.shape == Shape::Existential {
                *stratum = EXISTENTIAL;
            } else if version.rule.head.atom(0).relation == self.violated() {
                *stratum = CONSTRAINTS;
            }
        }
        self.strata = strata;
    }

    /// Whether a version may name one of `nodes`.
    pub(super) fn mentions_any(&self, nodes: &[Node]) -> bool {
        self.indexed < self.versions.len()
            || nodes.iter().any(|node| self.mentions.contains_key(node))
    }

    /// The live versions that name one of `nodes`, ascending.
    pub(super) fn mentioning(&mut self, nodes: &[Node]) -> Vec<u32> {
        for number in self.indexed..self.versions.len() {
            for node in constants(&self.layouts, &self.versions[number].rule) {
                self.mentions.entry(node).or_default().push(number as u32);
            }
        }
        self.indexed = self.versions.len();
        let mut found: Vec<u32> =
            nodes.iter().filter_map(|node| self.mentions.remove(node)).flatten().collect();
        found.retain(|&number| !self.is_retired[number as usize]);
        found.sort_unstable();
        found.dedup();
        found
    }

    /// The pattern with each constant but its labels replaced.
    pub(super) fn rewrite(&self, pattern: &Pattern, replace: impl Fn(Node) -> Node) -> Pattern {
        let mut rewritten = Pattern::new();
        for _ in 0..pattern.variables() {
            rewritten.add_variable();
        }
        for atom in pattern.atoms() {
            // A question may name a relation that the host has no facts for, and so no match.
            let labels = self.layouts.get(atom.relation as usize).map_or(0, |layout| layout.labels);
            let arg = |(column, &arg): (usize, &Arg)| match arg {
                Arg::Node(node) if column >= labels => Arg::Node(replace(node)),
                _ => arg,
            };
            rewritten.push(atom.relation, atom.args.iter().enumerate().map(arg));
        }
        rewritten
    }
}

/// The nodes that a rule names, but for labels.
pub(super) fn constants(layouts: &[Layout], rule: &Rule) -> impl Iterator<Item = Node> {
    let atoms = rule.body.atoms().chain(rule.head.atoms());
    let args = atoms.flat_map(|atom| &atom.args[layouts[atom.relation as usize].labels..]);
    args.filter_map(|arg| arg.node())
}
