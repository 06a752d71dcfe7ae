//! A matching of the injective variables to values of their own. With none, the search has failed.
//!
//! Undoing only adds values, so the matching survives it, and is mended where a value was lost.

use super::bits::{self, Word};
use super::domains::{Domains, Wipeout};
use super::network::Value;
use crate::Var;

#[derive(Clone, Debug)]
pub(super) struct Distinct {
    values: Vec<Option<Value>>,
    owners: Vec<Option<Var>>,
    /// The values that no variable has.
    free: Vec<Word>,
    /// In the search for an augmenting path, the variable that wants each value.
    wanted_by: Vec<Var>,
}

impl Distinct {
    pub(super) fn new(variables: usize, words: usize) -> Self {
        let values = words * bits::WORD;
        Self {
            values: vec![None; variables],
            owners: vec![None; values],
            free: vec![!0; words],
            wanted_by: vec![0; values],
        }
    }

    pub(super) fn mend(&mut self, vars: &[Var], domains: &Domains) -> Result<(), Wipeout> {
        for &var in vars {
            if let Some(lost) =
                self.values[var as usize].take_if(|value| !domains.contains(var, *value))
            {
                self.owners[lost as usize] = None;
                bits::insert(&mut self.free, lost);
            }
        }
        vars.iter().try_for_each(|&var| {
            if self.values[var as usize].is_some() { Ok(()) } else { self.augment(var, domains) }
        })
    }

    fn augment(&mut self, root: Var, domains: &Domains) -> Result<(), Wipeout> {
        let (mut unseen, mut queue, mut next): (Vec<Word>, _, _) =
            (vec![!0; self.free.len()], vec![root], 0);
        while let Some(&var) = queue.get(next) {
            next += 1;
            let mut words = domains.of(var).iter().zip(&self.free).zip(0..);
            if let Some((word, at)) = words.find_map(|((domain, free), at)| {
                (domain & free != 0).then_some((domain & free, at))
            }) {
                let mut value = at * bits::WORD as Value + word.trailing_zeros();
                self.free[at as usize] ^= word & word.wrapping_neg();
                self.wanted_by[value as usize] = var;
                loop {
                    let taker = self.wanted_by[value as usize];
                    self.owners[value as usize] = Some(taker);
                    let Some(given_up) = self.values[taker as usize].replace(value) else {
                        return Ok(());
                    };
                    value = given_up;
                }
            }
            for ((domain, unseen), base) in
                domains.of(var).iter().zip(&mut unseen).zip((0..).step_by(bits::WORD))
            {
                for value in bits::members(&[domain & *unseen]).map(|bit| base + bit as usize) {
                    self.wanted_by[value] = var;
                    queue.extend(self.owners[value]);
                }
                *unseen &= !domain;
            }
        }
        Err(Wipeout(root))
    }
}
