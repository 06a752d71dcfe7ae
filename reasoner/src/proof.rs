//! Proofs, as users get them.

use rdfhom_rdf::{GeneralizedTriple, Prefixes};

/// Deeper steps are indented no further, and say their depth instead.
const DEEPEST_INDENT: usize = 24;

/// Why some triples hold. Each step comes after its premises, and is needed for some goal.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Proof {
    /// The steps.
    pub steps: Vec<Step>,
    /// The positions of the steps that were to be proved.
    pub goals: Vec<usize>,
}

/// One triple of a [`Proof`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Step {
    /// What holds. That two terms are equal is written with `owl:sameAs`.
    pub triple: GeneralizedTriple,
    /// Why.
    pub reason: Reason,
    /// The positions of the steps from which it follows.
    pub premises: Vec<usize>,
}

/// What a [`Step`] rests on.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reason {
    /// The premise states it, in the input of this name if that was kept.
    Stated(Option<String>),
    /// It is an axiom of the regime.
    Axiom,
    /// The regime's pattern of this name gives it, or reasoning on values or on equality does.
    Pattern(String),
    /// The user's rule of this name gives it.
    Rule(String),
    /// This test or computation of a rule holds. The step's triple says that its text is true.
    Test(String),
    /// This pattern has no match. The step's triple is its first, with blank nodes for its variables.
    Absence(String),
}

/// One line of a [`Proof`] as a tree.
#[doc(hidden)]
#[derive(Clone, Copy, Debug)]
pub struct ProofLine<'a> {
    pub step: &'a Step,
    pub depth: usize,
    /// Whether an earlier line has its premises below it.
    pub is_repeat: bool,
}

impl Proof {
    /// The proof as the command prints it: each goal, with its premises indented below it.
    pub fn to_text(&self, prefixes: &Prefixes) -> String {
        self.outline().concat().iter().map(|line| line.to_text(prefixes) + "\n").collect()
    }

    /// For each goal, its line and those below it. A step is unfolded once.
    #[doc(hidden)]
    pub fn outline(&self) -> Vec<Vec<ProofLine<'_>>> {
        let mut unfolded = vec![false; self.steps.len()];
        let mut trees = Vec::new();
        for &goal in &self.goals {
            let mut lines = Vec::new();
            let mut pending = vec![(goal, 0)];
            while let Some((at, depth)) = pending.pop() {
                let step = &self.steps[at];
                let is_repeat =
                    std::mem::replace(&mut unfolded[at], true) && !step.premises.is_empty();
                if !is_repeat {
                    pending.extend(step.premises.iter().rev().map(|&premise| (premise, depth + 1)));
                }
                lines.push(ProofLine { step, depth, is_repeat });
            }
            trees.push(lines);
        }
        trees
    }
}

impl ProofLine<'_> {
    /// What the step rests on, in a few words.
    pub fn why(&self) -> String {
        match &self.step.reason {
            _ if self.is_repeat => "shown above".into(),
            Reason::Stated(Some(source)) => format!("in {source}"),
            Reason::Stated(None) => "stated".into(),
            Reason::Pattern(name) => name.clone(),
            Reason::Rule(name) => format!("rule {name}"),
            Reason::Axiom => "axiom".into(),
            Reason::Test(_) => "test".into(),
            Reason::Absence(_) => "absent".into(),
        }
    }

    pub fn to_text(&self, prefixes: &Prefixes) -> String {
        let what = match &self.step.reason {
            Reason::Test(text) | Reason::Absence(text) => text.clone(),
            _ => {
                let terms = self
                    .step
                    .triple
                    .each_ref()
                    .map(|term| prefixes.shorten(&term.to_string()).into_owned());
                format!("{} .", terms.join(" "))
            }
        };
        let indent = "  ".repeat(self.depth.min(DEEPEST_INDENT));
        let level =
            if self.depth > DEEPEST_INDENT { format!("({}) ", self.depth) } else { String::new() };
        format!("{indent}{level}{what}  [{}]", self.why())
    }
}
