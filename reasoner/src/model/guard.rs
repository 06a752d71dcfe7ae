//! A rule with tests, functions or negation, as a model holds it.
//!
//! The query evaluator finds the solutions of its body, which become rows of a relation of their own.
//! An ordinary rule leads from there to the head, so inventing, equating, deleting and proving need
//! nothing new. If the rule feeds itself, another ordinary rule finds the new matches of its core.

use std::collections::BTreeMap;
use std::sync::Arc;

use hashbrown::HashSet;
use rdfhom_engine::materialization::Layout;
use rdfhom_engine::rules::{Key, Rule};
use rdfhom_engine::{Arg, Node, Pattern, Unknown, Var};
use rdfhom_query::{QueryRule, Sparql};
use rdfhom_rdf::rules::{ConditionalRule, LAYOUTS, RuleSource, TRIPLES};
use rdfhom_rdf::vocab::SAME_AS;
use rdfhom_rdf::{Dictionary, Prefixes};

#[derive(Clone, Debug)]
pub(super) struct Guard {
    pub name: String,
    pub rule: Arc<QueryRule>,
    pub is_constraint: bool,
    /// The relation of its solutions. Each row begins with the number of its mask.
    pub solutions: u32,
    /// For each kind of solution so far, which columns it binds.
    pub masks: Vec<Vec<bool>>,
    /// Whether an ordinary rule finds the matches of its core.
    pub is_incremental: bool,
    /// Whether its whole body must be evaluated, and whether that has happened before.
    pub is_stale: bool,
    pub has_run: bool,
}

/// The conditional rules of a model.
#[derive(Clone, Debug, Default)]
pub(super) struct Guards {
    pub all: Vec<Guard>,
    /// Their numbers in the order of their strata, each with whether it can change the schema.
    pub order: Option<Vec<(usize, bool)>>,
    /// The rule that ran last, if it can change the schema.
    pub changed_schema: Option<usize>,
    /// How many equalities they have seen.
    pub equalities: usize,
    /// What rules that compute again and again have used of the allowance.
    pub spent: u64,
    /// How often a rule has computed again.
    pub rounds: u64,
    /// Whether the model only supposes something, which takes back no earlier conclusion.
    pub is_supposing: bool,
}

/// What has arrived since the conditional rules last looked.
#[derive(Clone, Debug, Default)]
pub(super) struct News {
    /// The keys of the new triples, once any of those rules has run.
    pub keys: Option<HashSet<Key>>,
    /// The new matches of cores, by their relation.
    pub matches: BTreeMap<u32, Vec<Node>>,
}

impl Guards {
    /// With `keeps_all`, a solution holds what a proof or a deletion needs.
    pub(super) fn new(
        rules: &[ConditionalRule],
        keeps_all: bool,
        terms: &mut Dictionary,
    ) -> Result<Self, Unknown> {
        let mut all = Vec::new();
        for ConditionalRule { name, source } in rules {
            let invalid = |cause| Unknown::InvalidRules(format!("in the rule {name}, {cause}"));
            let is_constraint = matches!(source, RuleSource::Formulas(_, None));
            let sparql = parse(name, source).map_err(invalid)?;
            for rule in
                QueryRule::all(&sparql, keeps_all || is_constraint, terms).map_err(invalid)?
            {
                all.push(Guard {
                    name: name.clone(),
                    rule: Arc::new(rule),
                    is_constraint,
                    solutions: (LAYOUTS.len() + 2 * all.len()) as u32,
                    masks: Vec::new(),
                    is_incremental: false,
                    is_stale: true,
                    has_run: false,
                });
            }
        }
        Ok(Self { all, ..Self::default() })
    }

    /// The relations of RDF, and two more for each rule.
    pub(super) fn layouts(&self) -> Vec<Layout> {
        let widths =
            self.all.iter().flat_map(|guard| [guard.rule.width, guard.rule.core.variables()]);
        LAYOUTS
            .into_iter()
            .chain(widths.map(|width| Layout { arity: width + 1, labels: 1 }))
            .collect()
    }

    /// The rule whose solutions a relation holds.
    pub(super) fn of_relation(&self, relation: u32) -> Option<&Guard> {
        let number = (relation as usize).checked_sub(LAYOUTS.len())? / 2;
        self.all.get(number).filter(|guard| guard.solutions == relation)
    }

    /// The terms that the heads and the triple patterns name.
    pub(super) fn names(&self) -> Vec<Node> {
        let own = |guard: &Guard| {
            let head =
                guard.rule.head.as_flattened().iter().chain(guard.rule.equalities.as_flattened());
            let read = guard.rule.reads.iter().flat_map(|read| read.pattern).flatten();
            Vec::from_iter(head.filter_map(|arg| arg.node()).chain(read))
        };
        self.all.iter().flat_map(own).collect()
    }
}

fn parse(name: &str, source: &RuleSource) -> Result<Sparql, String> {
    let parsed = match source {
        RuleSource::Sparql { text, base, prefixes } => Sparql::parse(name, text, base, prefixes),
        RuleSource::Formulas(body, head) => {
            let text = body
                .to_construct(head.as_deref().unwrap_or_default())
                .map_err(|error| error.to_string())?;
            Sparql::parse(name, &text, rdfhom_input::DEFAULT_BASE, &Prefixes::default())
        }
    };
    parsed.map_err(|error| error.message)
}

impl Guard {
    /// The relation of the matches of its core.
    pub(super) fn matches(&self) -> u32 {
        self.solutions + 1
    }

    /// Whether a solution holds for as long as its certain triples do.
    pub(super) fn is_timeless(&self) -> bool {
        self.rule.reads.iter().all(|read| read.is_certain)
    }

    /// Whether it concludes nothing but equalities, and so may undo its own test for inequality.
    pub(super) fn only_equates(&self) -> bool {
        !self.is_constraint && self.rule.head.iter().all(|atom| atom[1].node() == Some(SAME_AS))
    }

    pub(super) fn invents(&self) -> bool {
        self.rule
            .head
            .as_flattened()
            .iter()
            .any(|arg| arg.var().is_some_and(|var| var as usize >= self.rule.width))
    }

    pub(super) fn core_rule(&self) -> Rule {
        let mut head = Pattern::new();
        let vars = (0..self.rule.core.variables() as Var).map(Arg::Var);
        head.push(self.matches(), [Arg::Node(0)].into_iter().chain(vars));
        Rule { name: self.name.clone(), body: self.rule.core.clone(), head, equalities: Vec::new() }
    }

    /// The rule for the solutions of one mask. It leaves out what has an unbound variable.
    pub(super) fn head_rule(&self, mask: usize) -> Option<Rule> {
        let QueryRule { width, certain, head, equalities, .. } = &*self.rule;
        let is_bound = |arg: &Arg| {
            arg.var().is_none_or(|var| self.masks[mask].get(var as usize) != Some(&false))
        };
        let mut rule = Rule { name: self.name.clone(), body: certain.clone(), ..Rule::default() };
        let columns = (0..*width as Var).map(Arg::Var);
        rule.body.push(self.solutions, [Arg::Node(mask as Node)].into_iter().chain(columns));
        let mut invented = Vec::new();
        let mut renumber = |arg: Arg| match arg {
            Arg::Var(var) if var as usize >= *width => {
                if !invented.contains(&var) {
                    invented.push(var);
                }
                Arg::Var(
                    (width + invented.iter().take_while(|&&other| other != var).count()) as Var,
                )
            }
            other => other,
        };
        for atom in head.iter().filter(|atom| atom.iter().all(is_bound)) {
            rule.head.push(TRIPLES, atom.map(&mut renumber));
        }
        rule.equalities.extend(equalities.iter().filter(|pair| pair.iter().all(is_bound)));
        (rule.is_constraint() == self.is_constraint).then_some(rule)
    }
}
