//! Learning a clause from a conflict: resolution up to the first unique implication point, and
//! then minimization (Sörensson and Biere, *Minimizing learned clauses*, 2009).

use super::clauses::{ClauseRef, Flag};
use super::formula::Lit;
use super::propagate::{Conflict, Propagator};
use super::trail::{Reason, Trail};

/// Minimization follows no more reasons in a row, which bounds its recursion.
const DEEPEST: usize = 64;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Mark {
    None,
    /// It is in the clause, or follows from those that are.
    Implied,
    Needed,
}

#[derive(Debug)]
pub(super) struct Analysis {
    /// The clause. Its first literal is of the last level, and its second of the next highest.
    pub learned: Vec<Lit>,
    pub glue: u32,
    /// The variables that resolution met.
    pub involved: Vec<usize>,
    marks: Vec<Mark>,
    marked: Vec<usize>,
    levels: Levels,
}

/// A set of decision levels that is emptied in constant time.
#[derive(Debug)]
struct Levels {
    stamps: Vec<u64>,
    now: u64,
}

impl Levels {
    /// Holds the levels of `literals` from now on, and returns how many they are.
    fn collect(&mut self, literals: &[Lit], trail: &Trail) -> u32 {
        self.now += 1;
        let mut count = 0;
        for &lit in literals {
            let stamp = &mut self.stamps[trail.level_of(lit) as usize];
            count += u32::from(std::mem::replace(stamp, self.now) != self.now);
        }
        count
    }

    fn contains(&self, level: u32) -> bool {
        self.stamps[level as usize] == self.now
    }
}

impl Analysis {
    pub(super) fn new(variables: usize) -> Self {
        Self {
            learned: Vec::new(),
            glue: 0,
            involved: Vec::new(),
            marks: vec![Mark::None; variables],
            marked: Vec::new(),
            levels: Levels { stamps: vec![0; variables + 1], now: 0 },
        }
    }

    /// Learns from a conflict above level zero, and returns the level at which the clause is unit.
    pub(super) fn run(&mut self, propagator: &mut Propagator, conflict: Conflict) -> u32 {
        self.resolve(propagator, conflict);
        self.involved.clone_from(&self.marked);

        let mut learned = std::mem::take(&mut self.learned);
        let asserted = learned[0];
        self.levels.collect(&learned, &propagator.trail);
        learned.retain(|&lit| lit == asserted || !self.follows(propagator, lit, 0));
        propagator.ticks += 2 * self.marked.len() as u64;
        self.unmark();

        let trail = &propagator.trail;
        self.glue = self.levels.collect(&learned, trail);
        if let Some(highest) = (1..learned.len()).max_by_key(|&at| trail.level_of(learned[at])) {
            learned.swap(1, highest);
        }
        self.learned = learned;
        self.learned.get(1).map_or(0, |&lit| trail.level_of(lit))
    }

    fn resolve(&mut self, propagator: &mut Propagator, conflict: Conflict) {
        self.learned.clear();
        self.learned.push(Lit::default());
        if let Conflict::Clause(clause) = conflict {
            self.note_use(propagator, clause);
        }
        let mut pending = self.add(propagator.literals_of(&conflict), &propagator.trail);
        for position in (0..propagator.trail.literals.len()).rev() {
            let lit = propagator.trail.literals[position];
            if self.marks[lit.var()] == Mark::None {
                continue;
            }
            pending -= 1;
            if pending == 0 {
                self.learned[0] = !lit;
                return;
            }
            let reason = propagator.trail.reason(lit);
            if let Reason::Clause(clause) = reason {
                self.note_use(propagator, clause);
            }
            pending += self.add(propagator.antecedents(&reason), &propagator.trail);
        }
    }

    /// Puts false literals into the resolvent, and returns how many new ones are of the last level.
    fn add(&mut self, literals: &[Lit], trail: &Trail) -> usize {
        let mut latest = 0;
        for &lit in literals {
            let level = trail.level_of(lit);
            if self.marks[lit.var()] == Mark::None && level > 0 {
                self.mark(lit, Mark::Implied);
                if level == trail.level() {
                    latest += 1;
                } else {
                    self.learned.push(lit);
                }
            }
        }
        latest
    }

    fn note_use(&mut self, propagator: &mut Propagator, clause: ClauseRef) {
        let clauses = &mut propagator.clauses;
        clauses.set(clause, Flag::Used, true);
        if clauses.glue(clause) > 2 {
            let glue = self.levels.collect(clauses.literals(clause), &propagator.trail);
            clauses.set_glue(clause, glue.min(clauses.glue(clause)));
        }
    }

    /// Whether the reason of `lit` leads back only to literals of the clause.
    fn follows(&mut self, propagator: &Propagator, lit: Lit, depth: usize) -> bool {
        let reason = propagator.trail.reason(lit);
        if reason == Reason::None || depth > DEEPEST {
            return false;
        }
        propagator.antecedents(&reason).iter().all(|&antecedent| {
            let level = propagator.trail.level_of(antecedent);
            match self.marks[antecedent.var()] {
                Mark::Implied => true,
                Mark::Needed => false,
                Mark::None if level == 0 => true,
                Mark::None if !self.levels.contains(level) => false,
                Mark::None => {
                    let follows = self.follows(propagator, antecedent, depth + 1);
                    self.mark(antecedent, if follows { Mark::Implied } else { Mark::Needed });
                    follows
                }
            }
        })
    }

    /// The negations of the decisions that have made all of `literals` false.
    pub(super) fn blame(&mut self, propagator: &Propagator, literals: &[Lit]) -> Vec<Lit> {
        let mut blamed = Vec::new();
        let mut pending = literals.to_vec();
        while let Some(lit) = pending.pop() {
            if self.marks[lit.var()] != Mark::None || propagator.trail.level_of(lit) == 0 {
                continue;
            }
            self.mark(lit, Mark::Implied);
            match propagator.trail.reason(lit) {
                Reason::None => blamed.push(lit),
                reason => pending.extend(propagator.antecedents(&reason)),
            }
        }
        self.unmark();
        blamed
    }

    fn mark(&mut self, lit: Lit, mark: Mark) {
        self.marks[lit.var()] = mark;
        self.marked.push(lit.var());
    }

    fn unmark(&mut self) {
        for var in self.marked.drain(..) {
            self.marks[var] = Mark::None;
        }
    }
}
