//! Choosing between the chase and rewriting.

use std::fmt;

use petgraph::visit::Dfs;

use super::classes::{FiniteChase, FiniteRewriting, acyclicity, rewritability};
use super::dependencies::{self, relevant};
use super::preorder::{Preorder, compiles};
use super::query::Query;
use super::rewriter::{Limit, Rewriter, Rewriting};
use crate::rules::{Key, Rule};
use crate::{Atom, Budget, Node, Pattern, Spent};

/// A rewriting that is sure to end may still be too large to be of use.
const WHEN_SURE: Limit = Limit { steps: 500_000_000, growth: 1000 };
const WHEN_UNSURE: Limit = Limit { steps: 1_000_000, growth: 16 };
/// Hierarchies are spelled out only while that is quick.
const TO_UNFOLD: Limit = Limit { steps: 300_000, growth: 16 };

/// How to answer under rules that invent nodes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Strategy {
    /// Take what is sure to end, and else whichever of the two does.
    #[default]
    Auto,
    /// Apply the rules to the facts.
    Chase,
    /// Apply the rules backwards, to the question.
    Rewrite,
}

/// Why answers are complete.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Guarantee {
    /// The rules that bear on the question were chased.
    Chase(FiniteChase),
    /// The question was rewritten. With no class, that merely came to its end.
    Rewriting(Option<FiniteRewriting>),
    /// Some rules were chased, and the question was rewritten by those above them.
    Both(Option<FiniteRewriting>),
}

/// Rules, with what is to be asked under them. No atom may have a variable for its key.
#[derive(Clone, Copy, Debug)]
pub struct Theory<'a> {
    /// The rules.
    pub rules: &'a [Rule],
    /// The bodies of the negative constraints.
    pub constraints: &'a [Pattern],
    /// The questions.
    pub questions: &'a [Query],
    /// Gives the key of an atom.
    pub key: fn(Atom) -> Option<Key>,
}

/// What to chase, which is sure to end, and what to ask of the result.
#[derive(Clone, Debug)]
pub struct Plan {
    /// For each rule, whether it is chased.
    pub is_chased: Vec<bool>,
    /// What stands for each constraint.
    pub constraints: Vec<Rewriting>,
    /// What stands for each question.
    pub questions: Vec<Rewriting>,
    /// Why a rewriting that is complete gives all answers.
    pub guarantee: Guarantee,
}

/// The rules that matter, by position, as a lower part whose chase ends and the part that it feeds.
struct Split {
    lower: Vec<usize>,
    upper: Vec<usize>,
}

impl Theory<'_> {
    /// `None` if nothing is better than to chase all the rules under a limit.
    pub fn plan(self, strategy: Strategy, budget: Budget) -> Result<Option<Plan>, Spent> {
        let needed = self.needed();
        let rules = self.pick(&needed);
        let has_equality = rules.iter().any(|rule| !rule.equalities.is_empty());
        let split = match (strategy, acyclicity(&rules, self.key)) {
            (Strategy::Rewrite, _) if !has_equality => Split { lower: Vec::new(), upper: needed },
            (_, Some(class)) => return Ok(Some(self.chasing(&needed, class))),
            _ if has_equality => return Ok(None),
            _ => self.split(&needed),
        };
        if split.upper.is_empty() && strategy != Strategy::Rewrite {
            return Ok(Some(self.chasing(&split.lower, FiniteChase::AcyclicDependencies)));
        } else if strategy == Strategy::Chase {
            return Ok(None);
        }
        let plan = self.rewriting(split, budget)?;
        let is_of_use = plan.constraints.iter().all(|rewriting| rewriting.is_complete)
            && (plan.questions.is_empty()
                || plan.questions.iter().any(|rewriting| rewriting.is_complete));
        Ok((is_of_use || strategy == Strategy::Rewrite).then_some(plan))
    }

    /// The union of queries that stands for each question on the facts alone, if that is small.
    pub fn unfold(self, budget: Budget) -> Result<Vec<Option<Rewriting>>, Spent> {
        let preorder = Preorder::new([], self.key);
        let rewriter =
            Rewriter::new(self.pick(&self.needed()).into_iter(), &preorder, self.first_free());
        let unfold = |question| {
            let rewriting = rewriter.rewrite(question, TO_UNFOLD, budget)?;
            Ok(rewriting.is_complete.then_some(rewriting))
        };
        self.questions.iter().map(unfold).collect()
    }

    fn pick(&self, numbers: &[usize]) -> Vec<&Rule> {
        numbers.iter().map(|&number| &self.rules[number]).collect()
    }

    fn needed(&self) -> Vec<usize> {
        let goals =
            self.constraints.iter().chain(self.questions.iter().map(|query| &query.pattern));
        let is_needed = relevant(&Vec::from_iter(self.rules), goals, self.key);
        (0..self.rules.len()).filter(|&number| is_needed[number]).collect()
    }

    fn first_free(&self) -> Node {
        let atoms = self.rules.iter().flat_map(|rule| rule.body.atoms().chain(rule.head.atoms()));
        atoms
            .flat_map(|atom| atom.args)
            .filter_map(|arg| arg.node())
            .max()
            .map_or(0, |node| node + 1)
    }

    fn marks(&self, numbers: impl IntoIterator<Item = usize>) -> Vec<bool> {
        let mut marks = vec![false; self.rules.len()];
        for number in numbers {
            marks[number] = true;
        }
        marks
    }

    fn chasing(&self, chased: &[usize], class: FiniteChase) -> Plan {
        let itself = |query: Query| Rewriting { queries: vec![query], is_complete: true, depth: 0 };
        Plan {
            is_chased: self.marks(chased.iter().copied()),
            constraints: self.constraints.iter().cloned().map(Query::boolean).map(itself).collect(),
            questions: self.questions.iter().cloned().map(itself).collect(),
            guarantee: Guarantee::Chase(class),
        }
    }

    /// The upper part has the cycles of dependencies that may not end, and all that they feed.
    fn split(&self, needed: &[usize]) -> Split {
        let graph = dependencies::graph(&self.pick(needed), self.key);
        let mut search = Dfs::empty(&graph);
        let mut is_upper = vec![false; needed.len()];
        for component in petgraph::algo::kosaraju_scc(&graph) {
            let is_cyclic = component.len() > 1 || graph.contains_edge(component[0], component[0]);
            let rules =
                Vec::from_iter(component.iter().map(|member| &self.rules[needed[member.index()]]));
            if is_cyclic && acyclicity(&rules, self.key).is_none() {
                search.move_to(component[0]);
                while let Some(reached) = search.next(&graph) {
                    is_upper[reached.index()] = true;
                }
            }
        }
        let part = |wanted| {
            (0..needed.len()).filter(|&at| is_upper[at] == wanted).map(|at| needed[at]).collect()
        };
        Split { lower: part(false), upper: part(true) }
    }

    fn rewriting(
        &self,
        Split { mut lower, mut upper }: Split,
        budget: Budget,
    ) -> Result<Plan, Spent> {
        // A body is often typed as its signatures demand, and linear once those types are gone.
        let signatures = Preorder::new(self.pick(&[&lower[..], &upper].concat()), self.key);
        let reduce = |rule: &Rule| Rule { body: signatures.reduce(&rule.body), ..rule.clone() };
        let reduced = Vec::from_iter(self.rules.iter().map(reduce));
        let pick =
            |numbers: &[usize]| Vec::from_iter(numbers.iter().map(|&number| &reduced[number]));
        // Linear rules are rewritten so cheaply that inventing their nodes would be the larger part.
        if rewritability(&pick(&[&lower[..], &upper].concat()), self.key)
            == Some(FiniteRewriting::Linear)
        {
            upper.append(&mut lower);
        }
        let class = rewritability(&pick(&upper), self.key);
        let (compiled, others): (Vec<usize>, _) =
            upper.into_iter().partition(|&at| compiles(&reduced[at], self.key));
        let preorder = Preorder::new(pick(&[&lower[..], &compiled].concat()), self.key);
        let rewriter = Rewriter::new(pick(&others).into_iter(), &preorder, self.first_free());
        let rewrite = |query: &Query| {
            rewriter.rewrite(query, if class.is_some() { WHEN_SURE } else { WHEN_UNSURE }, budget)
        };
        let constraints =
            self.constraints.iter().map(|body| rewrite(&Query::boolean(body.clone())));
        let constraints: Vec<Rewriting> = constraints.collect::<Result<_, _>>()?;
        let questions: Vec<Rewriting> =
            self.questions.iter().map(rewrite).collect::<Result<_, _>>()?;

        let is_split = lower.iter().any(|&number| !compiles(&reduced[number], self.key));
        let chased = [lower, compiled].concat();
        let goals = constraints.iter().chain(&questions).flat_map(|rewriting| &rewriting.queries);
        let is_needed = relevant(&self.pick(&chased), goals.map(|query| &query.pattern), self.key);
        let chased = chased.iter().zip(is_needed).filter(|(_, is_needed)| *is_needed);
        Ok(Plan {
            is_chased: self.marks(chased.map(|(&number, _)| number)),
            constraints,
            questions,
            guarantee: if is_split { Guarantee::Both(class) } else { Guarantee::Rewriting(class) },
        })
    }
}

impl fmt::Display for Guarantee {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let why = |class| match class {
            Some(FiniteRewriting::Linear) => "are linear",
            Some(FiniteRewriting::Sticky) => "are sticky",
            None => "led to no further query",
        };
        match *self {
            Self::Chase(class) => f.write_str(match class {
                FiniteChase::WeaklyAcyclic => {
                    "the rules that bear on the question are weakly acyclic, so the chase ends"
                }
                FiniteChase::JointlyAcyclic => {
                    "the rules that bear on the question are jointly acyclic, so the chase ends"
                }
                FiniteChase::AcyclicDependencies => {
                    "no cycle of rule dependencies invents nodes, so the chase ends"
                }
            }),
            Self::Rewriting(class) => {
                write!(f, "the question was rewritten by the rules, which {}", why(class))
            }
            Self::Both(class) => write!(
                f,
                "the rules whose chase ends were applied, and the question was rewritten by the others, which {}",
                why(class)
            ),
        }
    }
}
