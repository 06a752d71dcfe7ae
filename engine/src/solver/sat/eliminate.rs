//! Simplifying a formula before the search, by subsumption and by resolving variables away. See Eén
//! and Biere, *Effective preprocessing in SAT through variable and clause elimination* (2005).

use smallvec::SmallVec;

use super::formula::{Formula, Lists, Lit};
use super::search::Unsatisfiable;

type Clause = SmallVec<[Lit; 4]>;

const LONGEST_RESOLVENT: usize = 24;
const MOST_OCCURRENCES: usize = 200;
/// How many clauses an elimination may add, once all that add fewer are done.
const SLACKS: [usize; 3] = [0, 2, 4];

/// What is needed to give the eliminated variables their values.
#[derive(Debug, Default)]
pub(super) struct Eliminated {
    /// The clauses that were removed, each with the literal of the eliminated variable first.
    clauses: Lists,
}

impl Eliminated {
    /// Turns a model of the simpler formula into one of the original.
    pub(super) fn extend(&self, model: &mut [bool]) {
        for clause in self.clauses.iter().rev() {
            if !clause.iter().any(|lit| lit.holds_in(model)) {
                model[clause[0].var()] = clause[0].is_positive();
            }
        }
    }
}

#[derive(Debug)]
pub(super) struct Simplifier {
    /// The literals of a clause ascend. A clause that was removed is empty.
    clauses: Vec<Clause>,
    occurrences: Vec<Vec<u32>>,
    exclusions: Lists,
    /// The clauses that may subsume or strengthen others.
    fresh: Vec<u32>,
    /// The variables to try, the most promising last.
    candidates: Vec<usize>,
    /// For each variable, whether its clauses have changed since it was tried.
    is_touched: Vec<bool>,
    is_frozen: Vec<bool>,
    is_eliminated: Vec<bool>,
    eliminated: Eliminated,
    /// A position in [`SLACKS`].
    stage: usize,
    pub ticks: u64,
}

impl Simplifier {
    pub(super) fn new(formula: Formula) -> Result<Self, Unsatisfiable> {
        let Formula { variables, clauses, exclusions } = formula;
        let mut is_frozen = vec![false; variables];
        for lit in exclusions.iter().flatten() {
            is_frozen[lit.var()] = true;
        }
        let mut simplifier = Self {
            clauses: Vec::with_capacity(clauses.len()),
            occurrences: vec![Vec::new(); 2 * variables],
            exclusions,
            fresh: Vec::new(),
            candidates: Vec::new(),
            is_touched: vec![true; variables],
            is_frozen,
            is_eliminated: vec![false; variables],
            eliminated: Eliminated::default(),
            stage: 0,
            ticks: 0,
        };
        for clause in clauses.iter() {
            let mut clause = Clause::from_slice(clause);
            clause.sort_unstable();
            simplifier.add(clause)?;
        }
        Ok(simplifier)
    }

    /// Works until it has done `ticks` in all, and says whether nothing is left to do.
    pub(super) fn run(&mut self, ticks: u64) -> Result<bool, Unsatisfiable> {
        while self.ticks < ticks {
            if let Some(clause) = self.fresh.pop() {
                self.subsume_with(clause)?;
            } else if let Some(var) = self.candidates.pop() {
                self.try_to_eliminate(var)?;
            } else if !self.find_candidates() {
                if self.stage + 1 == SLACKS.len() {
                    return Ok(true);
                }
                self.stage += 1;
                self.is_touched.fill(true);
            }
        }
        Ok(false)
    }

    /// The simpler formula, the variables that are left in it, and the way back.
    pub(super) fn finish(self) -> (Formula, Vec<usize>, Eliminated) {
        let variables = self.is_frozen.len();
        let mut clauses = Lists::default();
        for clause in self.clauses.into_iter().filter(|clause| !clause.is_empty()) {
            clauses.push(clause);
        }
        let left = (0..variables).filter(|&var| !self.is_eliminated[var]).collect();
        (Formula { variables, clauses, exclusions: self.exclusions }, left, self.eliminated)
    }

    fn add(&mut self, clause: Clause) -> Result<(), Unsatisfiable> {
        if clause.is_empty() {
            return Err(Unsatisfiable);
        }
        let number = self.clauses.len() as u32;
        for lit in &clause {
            self.occurrences[lit.index()].push(number);
        }
        self.clauses.push(clause);
        self.fresh.push(number);
        Ok(())
    }

    fn remove(&mut self, number: u32) -> Clause {
        let clause = std::mem::take(&mut self.clauses[number as usize]);
        for lit in &clause {
            let occurrences = &mut self.occurrences[lit.index()];
            self.ticks += 1 + occurrences.len() as u64 / 16;
            occurrences.retain(|&other| other != number);
            self.is_touched[lit.var()] = true;
        }
        clause
    }

    fn count(&self, lit: Lit) -> usize {
        self.occurrences[lit.index()].len()
    }

    /// Removes the clauses that `number` subsumes, and shortens those of which it subsumes a resolvent.
    fn subsume_with(&mut self, number: u32) -> Result<(), Unsatisfiable> {
        let clause = self.clauses[number as usize].clone();
        self.ticks += 1 + clause.len() as u64;
        let rarest = clause.iter().copied().min_by_key(|&lit| self.count(lit) + self.count(!lit));
        let Some(rarest) = rarest else { return Ok(()) };
        if clause.len() > 1 && self.count(rarest) + self.count(!rarest) > MOST_OCCURRENCES {
            return Ok(());
        }
        for other in [rarest, !rarest].map(|lit| &self.occurrences[lit.index()][..]).concat() {
            self.ticks += 1;
            match compare(&clause, &self.clauses[other as usize]) {
                Overlap::Subsumes if other != number => _ = self.remove(other),
                Overlap::Strengthens(spare) => {
                    let mut shorter = self.remove(other);
                    shorter.retain(|lit| *lit != spare);
                    self.add(shorter)?;
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn find_candidates(&mut self) -> bool {
        let variables = 0..self.is_touched.len();
        self.ticks += 1 + variables.len() as u64 / 16;
        let mut candidates = Vec::from_iter(variables.filter(|&var| {
            self.is_touched[var] && !self.is_frozen[var] && !self.is_eliminated[var]
        }));
        candidates.sort_by_cached_key(|&var| {
            let lit = Lit::new(var, true);
            std::cmp::Reverse(self.count(lit) * self.count(!lit))
        });
        self.candidates = candidates;
        !self.candidates.is_empty()
    }

    /// Replaces the clauses of `var` by their resolvents, unless those are too many.
    fn try_to_eliminate(&mut self, var: usize) -> Result<(), Unsatisfiable> {
        self.is_touched[var] = false;
        self.ticks += 1;
        let pivot = Lit::new(var, true);
        let count = self.count(pivot) + self.count(!pivot);
        if count > MOST_OCCURRENCES {
            return Ok(());
        }
        let mut resolvents = Vec::new();
        for &positive in &self.occurrences[pivot.index()] {
            for &negative in &self.occurrences[(!pivot).index()] {
                self.ticks += 2;
                let pair = [positive, negative].map(|clause| &self.clauses[clause as usize]);
                let Some(resolvent) = resolve(pair, var) else { continue };
                if resolvent.len() > LONGEST_RESOLVENT
                    || resolvents.len() >= count + SLACKS[self.stage]
                {
                    return Ok(());
                }
                resolvents.push(resolvent);
            }
        }
        for lit in [pivot, !pivot] {
            for number in std::mem::take(&mut self.occurrences[lit.index()]) {
                let others = self.remove(number).into_iter().filter(|&other| other != lit);
                self.eliminated.clauses.push([lit].into_iter().chain(others));
            }
        }
        self.is_eliminated[var] = true;
        resolvents.into_iter().try_for_each(|resolvent| self.add(resolvent))
    }
}

enum Overlap {
    None,
    Subsumes,
    /// The longer clause can do without this literal.
    Strengthens(Lit),
}

fn compare(shorter: &[Lit], longer: &[Lit]) -> Overlap {
    if shorter.len() > longer.len() {
        return Overlap::None;
    }
    let mut overlap = Overlap::Subsumes;
    let mut rest = longer.iter();
    for &lit in shorter {
        match (rest.find(|other| other.var() >= lit.var()), &overlap) {
            (Some(&other), _) if other == lit => {}
            (Some(&other), Overlap::Subsumes) if other == !lit => {
                overlap = Overlap::Strengthens(other);
            }
            _ => return Overlap::None,
        }
    }
    overlap
}

/// The resolvent on `pivot`, unless it is a tautology.
fn resolve(pair: [&Clause; 2], pivot: usize) -> Option<Clause> {
    let literals = pair.into_iter().flatten().copied();
    let mut resolvent: Clause = literals.filter(|lit| lit.var() != pivot).collect();
    resolvent.sort_unstable();
    resolvent.dedup();
    resolvent.windows(2).all(|pair| pair[0] != !pair[1]).then_some(resolvent)
}
