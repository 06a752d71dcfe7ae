//! Finding a well-founded derivation of a fact, backwards from it.
//!
//! Most facts follow in one step from facts of lower rank. One that a module or a transitive rule
//! gave may need one premise of its own rank, and so on: then a shortest such chain is sought.

use std::collections::VecDeque;
use std::ops::ControlFlow;

use hashbrown::HashMap;

use super::conjunction::Conjunction;
use super::fact::Fact;
use super::history::{Derivation, Event, Ground, History};
use super::program::Version;
use super::run::{Layer, Rank};
use super::seminaive::tuple;
use super::shape::Shape;
use super::state::Materialization;
use crate::rules::Rule;
use crate::{Arg, Atom, Budget, Node, Spent, Table, UNBOUND, Var};

/// Gives derivations that, taken together, have no cycle.
#[derive(Debug)]
pub struct Explainer<'a> {
    facts: &'a Materialization,
    history: &'a History,
    budget: Budget,
    /// The derivations that have a premise of the same rank.
    chained: HashMap<Fact, Derivation>,
}

impl Materialization {
    /// An explainer, if there is a history.
    pub fn explainer(&self, budget: Budget) -> Option<Explainer<'_>> {
        let history = self.history.as_ref()?;
        Some(Explainer { facts: self, history, budget, chained: HashMap::new() })
    }
}

/// A rule whose head has been made to give one fact.
struct Instance<'a> {
    version: &'a Version,
    /// The position of the atom that gives it.
    position: u32,
    /// The images of the variables that this fixes.
    fixed: Vec<Node>,
}

impl<'a> Instance<'a> {
    fn new(version: &'a Version, position: u32, fact: &Fact) -> Option<Self> {
        let rule = &version.rule;
        let head = rule.head.atom(position);
        let mut fixed = vec![UNBOUND; rule.body.variables().max(rule.head.variables())];
        for (arg, &node) in head.args.iter().zip(&fact.row) {
            if let Arg::Var(var) = *arg {
                fixed[var as usize] = node;
            }
        }
        (Fact::image(head, &fixed) == *fact).then_some(Self { version, position, fixed })
    }

    fn bind(&self, args: &[Arg]) -> impl Iterator<Item = Arg> {
        args.iter().map(|&arg| match arg.image(&self.fixed) {
            UNBOUND => arg,
            node => Arg::Node(node),
        })
    }

    fn derivation(&self, images: &[Node]) -> Derivation {
        let premise = |atom: Atom<'a>| Fact {
            relation: atom.relation,
            row: self.bind(atom.args).map(|arg| arg.image(images)).collect(),
        };
        Derivation {
            ground: Ground::Rule(self.version.source),
            premises: self.version.rule.body.atoms().map(premise).collect(),
            equal: self.version.replaced.clone(),
            as_written: self.version.original.as_ref().map(|rule| {
                (rule.body.atoms().map(premise).collect(), premise(rule.head.atom(self.position)))
            }),
        }
    }

    /// The positions of the premises that may have the rank of the conclusion.
    fn chain_positions(&self) -> std::ops::Range<u32> {
        match self.version.shape {
            Shape::Transitive { steps: [first, _], .. } => first..first + 1,
            _ if self.version.module.is_some() => 0..self.version.rule.body.len() as u32,
            _ => 0..0,
        }
    }
}

impl<'a> Explainer<'a> {
    /// A version of the rule of this number. Its variables stand where they stood when it was added.
    pub fn rule(&self, number: u32) -> &'a Rule {
        let program = &self.facts.program;
        &program.versions[program.first_versions[number as usize] as usize].rule
    }

    /// Whether `fact` holds, or did before it was rewritten.
    pub fn holds(&self, fact: &Fact) -> bool {
        self.facts.past_and_present(fact.relation).any(|facts| facts.contains(&fact.row))
    }

    /// The last step to `fact`, if it holds or did before it was rewritten.
    pub fn derivation(&mut self, fact: &Fact) -> Result<Option<Derivation>, Spent> {
        self.budget.check()?;
        if let Some(derivation) = self.chained.get(fact) {
            return Ok(Some(derivation.clone()));
        }
        let mut places = self.facts.past_and_present(fact.relation);
        let rank = match places.find_map(|facts| facts.locate(&fact.row)) {
            None => return Ok(None),
            Some((Layer::Stated, _)) => return Ok(Some(Ground::Stated.into())),
            Some((Layer::Given, _)) => return Ok(Some(Ground::Given.into())),
            Some((Layer::Derived, rank)) => rank,
        };
        match self.history.event(rank) {
            Some(Event::Conclusions(derivations)) => Ok(derivations.get(fact).cloned()),
            Some(Event::Rewriting(journal)) => Ok(rewriting(journal, fact)),
            Some(Event::Firing { rule, table }) => self.firing(*rule, table, fact, rank),
            None => self.search(fact, rank),
        }
    }

    /// The equalities on the one path between two nodes that have been merged.
    pub fn path(&self, [from, to]: [Node; 2]) -> Vec<Fact> {
        let mut reached: HashMap<Node, Option<(Node, [Node; 2])>> = HashMap::from([(to, None)]);
        let mut queue = VecDeque::from([to]);
        while !reached.contains_key(&from)
            && let Some(node) = queue.pop_front()
        {
            for link in self.history.links.select(&[Some(node), None, None]) {
                let next = link[1];
                let pair = if link[2] == 0 { [node, next] } else { [next, node] };
                if reached.try_insert(next, Some((node, pair))).is_ok() {
                    queue.push_back(next);
                }
            }
        }
        let step = |node: Node| reached.get(&node).copied().flatten();
        let steps = std::iter::successors(step(from), |&(node, _)| step(node));
        steps.map(|(_, pair)| self.facts.equality(pair)).collect()
    }

    /// The body over the facts below `rank`. The atom at `chained` may have that rank too.
    fn body(&self, instance: &Instance<'a>, rank: Rank, chained: Option<u32>) -> Conjunction<'a> {
        let mut body = Conjunction::default();
        for (atom, position) in instance.version.rule.body.atoms().zip(0..) {
            let bound = if chained == Some(position) { rank + 1 } else { rank };
            let places = self.facts.past_and_present(atom.relation);
            body.push(instance.bind(atom.args), places.flat_map(|facts| facts.views_below(bound)));
        }
        body
    }

    fn firing(
        &self,
        rule: u32,
        table: &'a Table,
        fact: &Fact,
        rank: Rank,
    ) -> Result<Option<Derivation>, Spent> {
        let version = &*self.facts.program.versions[rule as usize];
        let record = tuple(version.rule.frontier().into_iter().chain(version.rule.existentials()));
        for instance in (0..version.rule.head.len() as u32)
            .filter_map(|position| Instance::new(version, position, fact))
        {
            let mut body = self.body(&instance, rank, None);
            body.push(instance.bind(record.atom(0).args), [table.into()]);
            if let Some(images) = body.first(self.budget)? {
                return Ok(Some(instance.derivation(&images)));
            }
        }
        Ok(None)
    }

    /// The rules that could have given `fact` at `rank`, in order.
    fn instances(&self, fact: &Fact, rank: Rank) -> Vec<Instance<'a>> {
        let program = &*self.facts.program;
        let selectors = program.heads.matching(fact.relation, &fact.row);
        let mut places: Vec<_> =
            selectors.flat_map(|selector| &program.heads.get(selector).places).collect();
        places.sort_unstable();
        let instance = |&(rule, position): &(u32, u32)| {
            let version = &*program.versions[rule as usize];
            let could_apply = version.born < rank
                && version.shape != Shape::Existential
                && self.facts.agenda.is_awake(rule);
            if could_apply { Instance::new(version, position, fact) } else { None }
        };
        places.into_iter().filter_map(instance).collect()
    }

    fn one_step(
        &self,
        instances: &[Instance<'a>],
        rank: Rank,
    ) -> Result<Option<Derivation>, Spent> {
        for instance in instances {
            if let Some(images) = self.body(instance, rank, None).first(self.budget)? {
                return Ok(Some(instance.derivation(&images)));
            }
        }
        Ok(None)
    }

    /// Searches breadth first from `goal`, through premises of its rank, for a fact that needs none.
    fn search(&mut self, goal: &Fact, rank: Rank) -> Result<Option<Derivation>, Spent> {
        // For each fact that was reached, the one that it helps to derive, and how.
        let mut leads_to: HashMap<Fact, Option<(Fact, Derivation)>> =
            HashMap::from([(goal.clone(), None)]);
        let mut queue = VecDeque::from([goal.clone()]);
        let mut start = loop {
            self.budget.check()?;
            let Some(fact) = queue.pop_front() else { return Ok(None) };
            if self.chained.contains_key(&fact) {
                break fact;
            }
            let instances = self.instances(&fact, rank);
            match self.one_step(&instances, rank)? {
                Some(derivation) if fact == *goal => return Ok(Some(derivation)),
                Some(_) => break fact,
                None => {}
            }
            for instance in &instances {
                for position in instance.chain_positions() {
                    let premise = instance.bind(instance.version.rule.body.atom(position).args);
                    let answer: Vec<Var> = premise.filter_map(Arg::var).collect();
                    self.body(instance, rank, Some(position)).for_each(
                        &answer,
                        self.budget,
                        |images| {
                            let derivation = instance.derivation(images);
                            let premise = derivation.premises[position as usize].clone();
                            if leads_to
                                .try_insert(premise.clone(), Some((fact.clone(), derivation)))
                                .is_ok()
                            {
                                queue.push_back(premise);
                            }
                            ControlFlow::Continue(())
                        },
                    )?;
                }
            }
        };
        while let Some((fact, derivation)) = leads_to.remove(&start).flatten() {
            self.chained.insert(fact.clone(), derivation);
            start = fact;
        }
        Ok(self.chained.get(goal).cloned())
    }
}

fn rewriting(journal: &[(u32, Table)], fact: &Fact) -> Option<Derivation> {
    let (_, entries) = journal.iter().find(|(relation, _)| *relation == fact.relation)?;
    let mut filter: Vec<_> = fact.row.iter().copied().map(Some).collect();
    filter.resize(entries.arity(), None);
    let entry = entries.select(&filter).next()?;
    let (new, old) = entry.split_at(fact.row.len());
    Some(Derivation {
        ground: Ground::Rewriting,
        premises: vec![Fact::new(fact.relation, old)],
        equal: old.iter().zip(new).map(|(&old, &new)| [old, new]).collect(),
        as_written: None,
    })
}
