//! Local search, which finds the models of random formulas far sooner than learning does. See Balint
//! and Schöning, *Choosing probability distributions for stochastic local search* (2012).

use fastrand::Rng;

use super::formula::{Lists, Lit};
use crate::Groups;

/// A flip is this many times less likely for each clause that it would break.
const BASE: f32 = 2.6;

#[derive(Debug)]
pub(super) struct Walk {
    clauses: Lists,
    occurrences: Groups<u32>,
    values: Vec<bool>,
    /// For each clause, how many of its literals are true.
    supports: Vec<u32>,
    broken: Vec<u32>,
    /// Where each broken clause stands among those.
    positions: Vec<u32>,
    chances: [f32; 16],
    rng: Rng,
}

impl Walk {
    /// Prepares walks over clauses of which none is empty.
    pub(super) fn new(variables: usize, clauses: Lists) -> Self {
        let mut chances = [1.0; 16];
        for breaks in 1..chances.len() {
            chances[breaks] = chances[breaks - 1] / BASE;
        }
        Self {
            occurrences: Groups::new(2 * variables, clauses.occurrences()),
            values: Vec::new(),
            supports: vec![0; clauses.len()],
            broken: Vec::new(),
            positions: vec![0; clauses.len()],
            clauses,
            chances,
            rng: Rng::with_seed(0),
        }
    }

    /// The assignment with the fewest broken clauses that a walk of `ticks` from `start` meets.
    pub(super) fn run(&mut self, start: Vec<bool>, ticks: u64) -> Vec<bool> {
        self.values = start;
        self.broken.clear();
        for clause in 0..self.clauses.len() {
            let literals = self.clauses.get(clause).iter();
            self.supports[clause] =
                literals.filter(|lit| lit.holds_in(&self.values)).count() as u32;
            if self.supports[clause] == 0 {
                self.note_broken(clause as u32);
            }
        }
        let mut fewest = self.broken.len();
        let mut flips_since_best = Vec::new();
        let mut weights = Vec::new();
        let mut spent = 0;
        while spent < ticks && !self.broken.is_empty() {
            let lit = self.pick(&mut weights, &mut spent);
            self.flip(lit);
            flips_since_best.push(lit.var() as u32);
            if self.broken.len() < fewest {
                fewest = self.broken.len();
                flips_since_best.clear();
            }
        }
        for var in flips_since_best {
            self.values[var as usize] ^= true;
        }
        std::mem::take(&mut self.values)
    }

    /// A literal of a broken clause.
    fn pick(&mut self, weights: &mut Vec<f32>, spent: &mut u64) -> Lit {
        let clause = self.broken[self.rng.u32(..self.broken.len() as u32) as usize];
        let literals = self.clauses.get(clause as usize);
        weights.clear();
        let mut total = 0.0;
        for &lit in literals {
            let supported = &self.occurrences[(!lit).0];
            let breaks = supported.iter().filter(|&&other| self.supports[other as usize] == 1);
            total += self.chances[breaks.count().min(self.chances.len() - 1)];
            weights.push(total);
            *spent += 2 + supported.len() as u64 / 4;
        }
        let drawn = self.rng.f32() * total;
        literals[weights.iter().position(|&weight| drawn < weight).unwrap_or(0)]
    }

    fn flip(&mut self, lit: Lit) {
        self.values[lit.var()] = lit.is_positive();
        for &clause in &self.occurrences[lit.0] {
            self.supports[clause as usize] += 1;
            if self.supports[clause as usize] == 1 {
                let position = self.positions[clause as usize];
                self.broken.swap_remove(position as usize);
                if let Some(&moved) = self.broken.get(position as usize) {
                    self.positions[moved as usize] = position;
                }
            }
        }
        for at in 0..self.occurrences[(!lit).0].len() {
            let clause = self.occurrences[(!lit).0][at];
            self.supports[clause as usize] -= 1;
            if self.supports[clause as usize] == 0 {
                self.note_broken(clause);
            }
        }
    }

    fn note_broken(&mut self, clause: u32) {
        self.positions[clause as usize] = self.broken.len() as u32;
        self.broken.push(clause);
    }
}
