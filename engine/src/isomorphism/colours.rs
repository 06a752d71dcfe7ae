//! Colour refinement: variables that an isomorphism could swap end with one colour.

use std::hash::{Hash, Hasher};

use hashbrown::HashMap;

use crate::{Atom, Budget, Groups, Pattern, Spent, Var};

/// A hash that is the same in every run, on every machine and in every release.
pub fn hash(value: impl Hash) -> u64 {
    let mut hasher = SplitMix(0);
    value.hash(&mut hasher);
    hasher.finish()
}

/// The mixing step of SplitMix64, applied to each number in turn.
struct SplitMix(u64);

impl Hasher for SplitMix {
    fn finish(&self) -> u64 {
        self.0
    }

    fn write(&mut self, bytes: &[u8]) {
        for chunk in bytes.chunks(8) {
            let mut word = [0; 8];
            word[..chunk.len()].copy_from_slice(chunk);
            self.write_u64(u64::from_le_bytes(word));
        }
    }

    fn write_u64(&mut self, number: u64) {
        let mut state = (self.0.rotate_left(23) ^ number).wrapping_add(0x9E37_79B9_7F4A_7C15);
        state = (state ^ state >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        state = (state ^ state >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
        self.0 = state ^ state >> 31;
    }

    fn write_u32(&mut self, number: u32) {
        self.write_u64(number.into());
    }

    fn write_usize(&mut self, number: usize) {
        self.write_u64(number as u64);
    }
}

/// A hash of the atom in which each variable counts by its `label`.
pub(super) fn fingerprint(atom: Atom, label: impl Fn(Var) -> u64) -> u64 {
    atom.args
        .iter()
        .fold(u64::from(atom.relation), |sum, arg| hash((sum, arg.node(), arg.var().map(&label))))
}

/// The coarsest colouring in which variables of one colour stand in atoms of the same colours.
///
/// A round looks only at the atoms of the variables that have just changed colour, and one part of
/// each class keeps its own. So a list is refined in linear time, though that takes a round a cell.
pub(super) fn refine(
    pattern: &Pattern,
    occurrences: &Groups<u32>,
    budget: Budget,
) -> Result<Vec<u64>, Spent> {
    let mut colours = vec![0; pattern.variables()];
    let mut sizes: HashMap<u64, usize> = HashMap::from([(0, colours.len())]);
    let mut signatures: Vec<Option<u64>> = vec![None; colours.len()];
    let (mut atoms, mut touched) = (Vec::from_iter(0..pattern.len() as u32), Vec::new());
    for round in 0u64.. {
        if atoms.is_empty() {
            break;
        }
        budget.check()?;
        for atom in atoms.drain(..).map(|atom| pattern.atom(atom)) {
            let whole = fingerprint(atom, |var| colours[var as usize]);
            for var in atom.scope() {
                let places = atom.args.iter().fold(0u64, |bits, arg| {
                    bits.rotate_left(1) ^ u64::from(arg.var() == Some(var))
                });
                let signature = signatures[var as usize].get_or_insert_with(|| {
                    touched.push((colours[var as usize], 0, var));
                    0
                });
                *signature = signature.wrapping_add(hash((whole, places)));
            }
        }
        touched.iter_mut().for_each(|(_, signature, var)| {
            *signature = signatures[*var as usize].take().unwrap_or(0)
        });
        touched.sort_unstable();
        for class in touched.chunk_by(|a, b| a.0 == b.0) {
            let (colour, parts) = (class[0].0, || class.chunk_by(|a, b| a.1 == b.1));
            let largest =
                parts().max_by_key(|part| part.len()).filter(|_| sizes[&colour] == class.len());
            for part in
                parts().filter(|&part| largest.is_none_or(|largest| largest[0].1 != part[0].1))
            {
                let new = hash((round, colour, part[0].1));
                *sizes.entry(colour).or_default() -= part.len();
                *sizes.entry(new).or_default() += part.len();
                for &(.., var) in part {
                    colours[var as usize] = new;
                    atoms.extend(&occurrences[var]);
                }
            }
        }
        touched.clear();
        atoms.sort_unstable();
        atoms.dedup();
    }
    Ok(colours)
}
