//! Which value a decision gives: the variable's last one or, in a stable search, the one that it had
//! in the largest consistent assignment (Biere and Fleury, *Chasing target phases*, 2020).

use super::formula::Lit;

#[derive(Debug)]
pub(super) struct Phases {
    pub saved: Vec<bool>,
    target: Record,
    best: Record,
}

/// The largest assignment since some time.
#[derive(Clone, Debug)]
struct Record {
    values: Vec<bool>,
    size: usize,
}

impl Record {
    fn offer(&mut self, literals: &[Lit]) {
        if literals.len() > self.size {
            self.size = literals.len();
            for lit in literals {
                self.values[lit.var()] = lit.is_positive();
            }
        }
    }
}

impl Phases {
    pub(super) fn new(variables: usize) -> Self {
        let record = Record { values: vec![true; variables], size: 0 };
        Self { saved: vec![true; variables], target: record.clone(), best: record }
    }

    pub(super) fn choose(&self, var: usize, is_stable: bool) -> Lit {
        Lit::new(var, if is_stable { self.target.values[var] } else { self.saved[var] })
    }

    /// Notes literals that propagation found consistent.
    pub(super) fn offer(&mut self, literals: &[Lit]) {
        self.target.offer(literals);
        self.best.offer(literals);
    }

    /// The best assignment since this was last asked.
    pub(super) fn take_best(&mut self) -> Vec<bool> {
        self.best.size = 0;
        self.best.values.clone()
    }

    pub(super) fn reset(&mut self, values: Vec<bool>) {
        self.target = Record { values: values.clone(), size: 0 };
        self.saved = values;
    }
}
