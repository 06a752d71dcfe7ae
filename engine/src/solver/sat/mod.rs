//! A SAT solver that works in slices of counted work, so that it can take turns with other searches.

mod analyze;
mod clauses;
mod eliminate;
mod formula;
mod maintain;
mod order;
mod phases;
mod propagate;
mod restarts;
mod search;
mod trail;
mod walk;

use self::eliminate::{Eliminated, Simplifier};
pub(super) use self::formula::{Formula, Lit};
use self::search::Search;
pub(super) use self::search::Unsatisfiable;

/// Simplification stops after this much work for each literal of the formula.
const SIMPLIFYING_TICKS_PER_LITERAL: u64 = 200;

#[derive(Debug)]
pub(super) struct Solver {
    stage: Stage,
    /// How much work the stage may have done by now.
    ticks: u64,
}

#[derive(Debug)]
enum Stage {
    Simplifying { simplifier: Option<Box<Simplifier>>, most_ticks: u64 },
    Searching { search: Box<Search>, eliminated: Eliminated },
}

impl Solver {
    /// A solver that first simplifies the formula, and so takes no further clause.
    pub(super) fn simplifying(formula: Formula) -> Result<Self, Unsatisfiable> {
        let most_ticks = SIMPLIFYING_TICKS_PER_LITERAL * formula.size() as u64;
        let simplifier = Some(Box::new(Simplifier::new(formula)?));
        Ok(Self { stage: Stage::Simplifying { simplifier, most_ticks }, ticks: 0 })
    }

    /// A solver that can be given more clauses after each model.
    pub(super) fn incremental(formula: Formula) -> Result<Self, Unsatisfiable> {
        let variables = 0..formula.variables;
        Self::searching(formula, variables.collect(), Eliminated::default())
    }

    fn searching(
        formula: Formula,
        variables: Vec<usize>,
        eliminated: Eliminated,
    ) -> Result<Self, Unsatisfiable> {
        let search = Box::new(Search::new(formula, variables.into_iter())?);
        Ok(Self { stage: Stage::Searching { search, eliminated }, ticks: 0 })
    }

    /// Works for about `ticks` more, and returns a model if it finds one.
    pub(super) fn run(&mut self, ticks: u64) -> Result<Option<Vec<bool>>, Unsatisfiable> {
        self.ticks += ticks;
        match &mut self.stage {
            Stage::Simplifying { simplifier, most_ticks } => {
                let Some(working) = simplifier else { return Err(Unsatisfiable) };
                let is_done = working.run(self.ticks)? || self.ticks > *most_ticks;
                if let Some(simplifier) = simplifier.take_if(|_| is_done) {
                    let (formula, variables, eliminated) = simplifier.finish();
                    *self = Self::searching(formula, variables, eliminated)?;
                }
                Ok(None)
            }
            Stage::Searching { search, eliminated } => {
                let Some(mut model) = search.run(self.ticks)? else { return Ok(None) };
                eliminated.extend(&mut model);
                Ok(Some(model))
            }
        }
    }

    /// Adds a clause to an incremental solver that has just given a model.
    pub(super) fn add(&mut self, clause: &[Lit]) -> Result<(), Unsatisfiable> {
        if let Stage::Searching { search, .. } = &mut self.stage {
            search.add(clause, 0)?;
        }
        Ok(())
    }

    /// The mean number of decision levels in a learned clause, once there are enough to tell.
    pub(super) fn usual_glue(&self) -> Option<f64> {
        match &self.stage {
            Stage::Searching { search, .. } if search.conflicts >= 100 => {
                Some(search.restarts.usual_glue())
            }
            _ => None,
        }
    }
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::*;

    fn random_formula(rng: &mut Rng, variables: usize, clauses: usize, width: usize) -> Formula {
        let mut formula = Formula { variables, ..Formula::default() };
        for _ in 0..clauses {
            let width = if rng.u8(..40) == 0 { rng.usize(1..=width) } else { width };
            let vars = rng.choose_multiple(0..variables, width);
            formula.at_least_one(vars.into_iter().map(|var| Lit::new(var, rng.bool())));
        }
        formula
    }

    fn is_model(formula: &Formula, model: &[bool]) -> bool {
        let count = |list: &[Lit]| list.iter().filter(|lit| lit.holds_in(model)).count();
        formula.clauses.iter().all(|clause| count(clause) >= 1)
            && formula.exclusions.iter().all(|exclusion| count(exclusion) <= 1)
    }

    fn solve(solver: &mut Solver) -> Option<Vec<bool>> {
        loop {
            if let Some(model) = solver.run(1000).ok()? {
                return Some(model);
            }
        }
    }

    #[test]
    fn models_equal_exhaustive_search() {
        for seed in 0..600 {
            let rng = &mut Rng::with_seed(seed);
            let clauses = rng.usize(10..50);
            let mut formula = random_formula(rng, 10, clauses, 3);
            if seed % 3 == 0 {
                formula.at_most_one(&Vec::from_iter((0..7).map(|var| Lit::new(var, rng.bool()))));
            }
            let all = (0..1 << 10).map(|bits| Vec::from_iter((0..10).map(|v| bits >> v & 1 == 1)));
            let expected = all.filter(|model| is_model(&formula, model)).count();

            let model = Solver::simplifying(formula.clone()).ok().as_mut().and_then(solve);
            assert_eq!(model.is_some(), expected > 0, "{seed}");
            assert!(model.is_none_or(|model| is_model(&formula, &model)), "{seed}");

            let mut count = 0;
            let mut solver = Solver::incremental(formula.clone()).ok();
            while let Some(model) = solver.as_mut().and_then(solve) {
                assert!(is_model(&formula, &model), "{seed}");
                count += 1;
                let other = Vec::from_iter((0..10).map(|var| Lit::new(var, !model[var])));
                solver.take_if(|solver| solver.add(&other).is_err());
            }
            assert_eq!(count, expected, "{seed}");
        }
    }

    /// These last through reductions and vivifications, and one wrong clause would lose the model.
    #[test]
    fn a_planted_model_survives_the_upkeep() {
        let mut longest = 0;
        for seed in 0..12 {
            let rng = &mut Rng::with_seed(seed);
            let planted = Vec::from_iter((0..90).map(|_| rng.bool()));
            let mut formula = Formula { variables: planted.len(), ..Formula::default() };
            for _ in 0..planted.len() {
                let vars = rng.choose_multiple(0..planted.len(), 4);
                let parity = vars.iter().filter(|&&var| planted[var]).count() % 2;
                for bits in (0..16u32).filter(|bits| bits.count_ones() as usize % 2 != parity) {
                    formula.at_least_one((0..4).map(|at| Lit::new(vars[at], bits >> at & 1 == 0)));
                }
            }
            let mut solver = Solver::simplifying(formula.clone()).unwrap();
            assert!(solve(&mut solver).is_some_and(|model| is_model(&formula, &model)), "{seed}");
            if let Stage::Searching { search, .. } = solver.stage {
                longest = longest.max(search.conflicts);
            }
        }
        assert!(longest > 5000, "{longest}");
    }
}
