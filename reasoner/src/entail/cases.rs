//! Reasoning by cases on the terms that are values, but not known ones.
//!
//! An `xsd:boolean` is true or false, and an `xsd:integer` is negative or not. Something holds if it
//! holds in every case. The search is for a countermodel: a consistent case in which it does not.

use rdfhom_engine::{Node, Unknown};
use rdfhom_rdf::Space;

use crate::model::Model;

/// How many models may be settled for one question.
const MOST_CASES: usize = 4096;

type Goal<'g> = &'g mut dyn FnMut(&Model) -> Result<bool, Unknown>;

pub(super) struct Cases<'g> {
    /// Whether what is to be shown holds in a settled model. It must hold in an inconsistent one.
    goal: Goal<'g>,
    settled: usize,
}

impl<'g> Cases<'g> {
    /// Whether `goal` holds in every case of a settled `model`, in which it does not hold yet.
    pub(super) fn always(model: &Model, goal: Goal<'g>) -> Result<bool, Unknown> {
        Self { goal, settled: 0 }.split(model)
    }

    fn split(&mut self, model: &Model) -> Result<bool, Unknown> {
        // Settling all open terms at once usually gives a countermodel straight away.
        let general = |&(term, values): &(Node, Space)| Some((term, cells(model, values).next()?));
        let open = model.open_values();
        let guesses: Vec<_> = open.iter().filter_map(general).collect();
        if guesses.is_empty() {
            return Ok(false);
        }
        let mut culprit = 0;
        match self.assume(model, &guesses)? {
            Some(case) if !self.split(&case)? => return Ok(false),
            Some(_) => {}
            None => {
                // The last of the fewest guesses that close the case matters, so split on that term.
                let mut closing = guesses.len();
                while culprit + 1 < closing {
                    let middle = (culprit + closing) / 2;
                    if self.assume(model, &guesses[..middle])?.is_none() {
                        closing = middle;
                    } else {
                        culprit = middle;
                    }
                }
            }
        }
        let (term, values) = open[culprit];
        for cell in cells(model, values) {
            if let Some(case) = self.assume(model, &[(term, cell)])?
                && !self.split(&case)?
            {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The model under further assumptions, or `None` if the goal holds there.
    fn assume(
        &mut self,
        model: &Model,
        assumptions: &[(Node, Space)],
    ) -> Result<Option<Model>, Unknown> {
        self.settled += 1;
        if self.settled > MOST_CASES {
            return Err(Unknown::TooManyCases);
        }
        let mut case = model.clone();
        for &(term, cell) in assumptions {
            case.assume(term, cell);
        }
        case.settle()?;
        if (self.goal)(&case)? { Ok(None) } else { case.finished().map(|()| Some(case)) }
    }
}

fn cells(model: &Model, values: Space) -> impl Iterator<Item = Space> {
    model.values().cells().iter().copied().filter(move |&cell| values.includes(cell))
}
