//! Whether every valid database has a solution, decided from the setting alone.
//!
//! Rule bodies are frozen into small databases, and the exchange is run on those. So a counterexample
//! is one that has really failed, and "consistent" rests on the theorem for key-covered settings.

mod tableau;
mod typing;

use rdfhom_engine::Unknown;

use self::tableau::{Occurrence, Tableau};
use crate::mapping::Assertion;
use crate::shapes::Value;
use crate::{ExchangeError, Failure, Outcome, Record, Setting};

/// Outside fully typed settings the search for a counterexample is a guess, and ends after this many.
const MOST_GUESSES: usize = 20_000;

/// What holds of a setting, whatever the rows are.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Analysis {
    /// Whether each rule gives both ends of each triple the types that the shapes expect, and each constructor has one.
    pub is_fully_typed: bool,
    /// Whether the keys ensure that no two rules give a node two values where it may have one.
    pub is_key_covered: bool,
    /// Whether no cycle of shapes is made of required references alone.
    pub is_weakly_recursive: bool,
    /// Whether every valid database is proved to have a solution.
    pub is_consistent: bool,
    /// A valid database that has none. With neither this nor a proof, consistency is unknown.
    pub counterexample: Option<Counterexample>,
    /// What stands in the way of a proof.
    pub doubts: Vec<String>,
}

/// A database that respects the keys and has no solution.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Counterexample {
    /// All its rows.
    pub rows: Vec<Record>,
    /// Why it has no solution.
    pub failure: Failure,
}

impl Setting {
    /// What cannot be analysed at all. Even a counterexample might not be one.
    fn obstacles(&self) -> Vec<String> {
        let queries =
            self.mapping.relations().into_iter().filter(|relation| relation.query.is_some());
        let queries = queries
            .map(|it| format!("{} is SQL, of whose rows and keys nothing is known", it.name));
        let is_open =
            |assertion: &Assertion| self.has_shapes && matches!(assertion, Assertion::Statement(_));
        let rules = self.mapping.rules.iter().filter(|rule| rule.head.iter().any(is_open));
        let rules =
            rules.map(|rule| format!("the rule {} takes a predicate from the rows", rule.name));
        queries.chain(rules).collect()
    }

    /// Analyses the setting. It reads no rows.
    pub fn check(&self) -> Result<Analysis, Unknown> {
        let mut doubts = if self.has_shapes { typing::flaws(self) } else { Vec::new() };
        let mut analysis = Analysis {
            is_fully_typed: doubts.is_empty(),
            is_key_covered: true,
            is_weakly_recursive: self.shapes.is_weakly_recursive(),
            is_consistent: false,
            counterexample: None,
            doubts: Vec::new(),
        };
        let obstacles = self.obstacles();
        if !obstacles.is_empty() {
            return Ok(Analysis { is_key_covered: false, doubts: obstacles, ..analysis });
        }
        if !self.has_shapes {
            return Ok(Analysis { is_consistent: true, ..analysis });
        }
        let assertions = || self.mapping.assertions();
        let triples: Vec<_> = assertions()
            .filter_map(|(rule, assertion)| {
                if let Assertion::Triple(subject, predicate, object) = assertion {
                    Some((rule, subject, predicate, object))
                } else {
                    None
                }
            })
            .collect();
        let (shapes_of, mut uncovered) = (typing::possible_shapes(self), Vec::new());
        for (&(rule, subject, predicate, object), position) in triples.iter().zip(1..) {
            let is_single = subject.constructor().is_some_and(|made| {
                shapes_of[made].iter().any(|&shape| {
                    self.shapes
                        .constraint(shape, predicate)
                        .is_some_and(|constraint| constraint.is_single)
                })
            });
            for &(other, other_subject, _, other_object) in
                triples[..position].iter().filter(|other| {
                    is_single
                        && other.2 == predicate
                        && other.1.constructor() == subject.constructor()
                })
            {
                self.budget.check()?;
                let pair = [(rule, subject), (other, other_subject)];
                if Tableau::joining(&self.mapping, &pair)
                    .is_some_and(|tableau| !tableau.agree([(rule, object), (other, other_object)]))
                {
                    let rules = if other.name == rule.name {
                        format!("the rule {}", rule.name)
                    } else {
                        format!("the rules {} and {}", other.name, rule.name)
                    };
                    doubts.push(format!("the keys do not stop {rules} from giving one node two values of <{predicate}>"));
                    uncovered.push(pair);
                }
            }
        }
        analysis.is_key_covered = uncovered.is_empty();
        doubts.extend((!self.has_sound_constructors).then(|| {
            "the constructors are not sure to give different things different IRIs".into()
        }));
        doubts.extend(typing::datatype_doubts(self));

        // Each assertion with as few values as it needs: what a shape then finds, it always finds.
        let requires_constants = self
            .shapes
            .constraints()
            .any(|(_, constraint)| matches!(constraint.value, Value::Iri | Value::Datatype(_)));
        let mut candidates: Vec<Tableau> =
            uncovered.iter().filter_map(|pair| Tableau::joining(&self.mapping, pair)).collect();
        for (rule, assertion) in assertions() {
            let tableau = Tableau::least(&self.mapping, rule, assertion);
            doubts.extend(tableau.iter().filter(|tableau| requires_constants && tableau.has_booleans()).map(|_| format!("whether the rule {} gives all that is required may depend on a boolean", rule.name)));
            candidates.extend(tableau);
        }
        let occurrences: Vec<Occurrence> = assertions()
            .flat_map(|(rule, assertion)| assertion.terms().map(move |term| (rule, term)))
            .filter(|_| !analysis.is_fully_typed)
            .collect();
        let beside = |known: Vec<Occurrence<'_>>| {
            let made = known[0].1.constructor();
            occurrences
                .iter()
                .filter(move |other| made.is_some() && other.1.constructor() == made)
                .filter_map(|&other| {
                    Tableau::joining(&self.mapping, &[&known[..], &[other]].concat())
                })
                .collect::<Vec<_>>()
        };
        let guesses = uncovered
            .iter()
            .map(|pair| pair.to_vec())
            .chain(occurrences.iter().map(|&one| vec![one]))
            .flat_map(beside)
            .take(MOST_GUESSES);
        for tableau in candidates.into_iter().chain(guesses) {
            let (mut database, rows) = tableau.freeze();
            match self.solve_sharing(&mut database, true, &mut Vec::new()) {
                Ok(Outcome::NoSolution(failure)) if tableau.respects_keys(&rows) => {
                    analysis.counterexample = Some(Counterexample { rows, failure });
                    break;
                }
                Ok(Outcome::Solved(_)) => {}
                Err(ExchangeError::Unknown(reason)) => return Err(reason),
                Err(error) => doubts.push(format!("no valid rows were found for {error}")),
                _ => doubts.push("a column has too few values for a test database".into()),
            }
        }
        doubts.dedup();
        Ok(Analysis {
            is_consistent: doubts.is_empty() && analysis.counterexample.is_none(),
            doubts,
            ..analysis
        })
    }
}
