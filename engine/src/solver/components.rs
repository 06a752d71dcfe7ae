//! Solving the connected components of a pattern apart, and in parallel.

use hashbrown::HashMap;
use rayon::prelude::*;

use super::Problem;
use crate::{Groups, Node, Pattern, Spent, Var};

const COMPONENTS_PER_TASK: usize = 2048;

/// A search this long is remembered, since large files repeat a few shapes many times.
const STEPS_WORTH_REMEMBERING: u64 = 64;

/// How far a pattern matches, component by component. A component is a list of atom positions.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Matching {
    /// The images of the variables in the components that have a match.
    pub images: Vec<Node>,
    /// The components that have no match.
    pub unmatched: Vec<Vec<u32>>,
    /// The components that were left open: the budget ran out, or another had already failed.
    pub undecided: Vec<Vec<u32>>,
}

/// What one task learned.
#[derive(Default)]
struct Batch {
    images: Vec<(Var, Node)>,
    unmatched: Vec<Vec<u32>>,
    undecided: Vec<Vec<u32>>,
}

type Found = Result<Option<Vec<Node>>, Spent>;

impl Batch {
    fn record(&mut self, atoms: &[u32], originals: &[Var], found: &Found) {
        match found {
            Ok(Some(images)) => {
                self.images.extend(originals.iter().copied().zip(images.iter().copied()));
            }
            Ok(None) => self.unmatched.push(atoms.to_vec()),
            Err(Spent) => self.undecided.push(atoms.to_vec()),
        }
    }
}

impl Matching {
    /// The smallest unmatched component, if there is one, for a pattern that is made of `atoms`.
    pub fn failing_part(&self, atoms: &[u32]) -> Result<Option<Vec<u32>>, Spent> {
        match self.unmatched.iter().min_by_key(|part| part.len()) {
            None if !self.undecided.is_empty() => Err(Spent),
            part => Ok(part.map(|part| part.iter().map(|&at| atoms[at as usize]).collect())),
        }
    }

    fn absorb(&mut self, batch: Batch) {
        batch.images.into_iter().for_each(|(var, node)| self.images[var as usize] = node);
        self.unmatched.extend(batch.unmatched);
        self.undecided.extend(batch.undecided);
    }
}

impl Problem<'_> {
    /// Matches each component, but starts no hard search once some component is known to fail.
    pub fn match_components(&self) -> Matching {
        self.match_until(|matching| !matching.unmatched.is_empty())
    }

    /// Matches each component, as far as the budget allows.
    pub fn match_every_component(&self) -> Matching {
        self.match_until(|_| false)
    }

    /// The parts that can be solved apart. Side constraints tie all atoms together.
    pub(super) fn components(&self) -> Groups<u32> {
        if self.has_side_constraints() {
            Groups::new(1, (0..self.pattern.len() as u32).map(|atom| (0, atom)))
        } else {
            self.pattern.components()
        }
    }

    fn match_until(&self, enough: impl Fn(&Matching) -> bool) -> Matching {
        let mut matching = Matching { images: self.initial_images(), ..Matching::default() };
        if self.contradictory {
            matching.unmatched.push((0..self.pattern.len() as u32).collect());
            return matching;
        }
        let components = self.components();
        let task = |task: usize| {
            let start = task * COMPONENTS_PER_TASK;
            let end = components.keys().min(start + COMPONENTS_PER_TASK);
            self.match_easy((start..end).map(|component| &components[component as u32]))
        };
        let batches: Vec<Batch> = match components.keys().div_ceil(COMPONENTS_PER_TASK) {
            1 => vec![task(0)],
            tasks => (0..tasks).into_par_iter().map(task).collect(),
        };
        batches.into_iter().for_each(|batch| matching.absorb(batch));

        let mut solved: HashMap<(Pattern, Vec<Node>), Found> = HashMap::new();
        for atoms in std::mem::take(&mut matching.undecided) {
            if enough(&matching) {
                matching.undecided.push(atoms);
                continue;
            }
            let (pattern, originals) = self.pattern.part(&atoms);
            let part = self.narrowed(&pattern, &originals);
            let shape = (pattern.clone(), part.pins.clone());
            let mut batch = Batch::default();
            batch.record(
                &atoms,
                &originals,
                solved.entry(shape).or_insert_with(|| part.find_patiently()),
            );
            matching.absorb(batch);
        }
        matching.unmatched.sort_unstable();
        matching
    }

    fn match_easy<'c>(&self, components: impl Iterator<Item = &'c [u32]>) -> Batch {
        let mut batch = Batch::default();
        let mut solved: HashMap<Pattern, Found> = HashMap::new();
        let spent = self.budget.check().is_err();
        for atoms in components {
            if spent {
                batch.record(atoms, &[], &Err(Spent));
            } else if let Some(holds) = self.look_up(atoms) {
                batch.record(atoms, &[], &Ok(holds.then(Vec::new)));
            } else if self.holds_as_hinted(atoms) {
                let vars = atoms.iter().flat_map(|&atom| self.pattern.atom(atom).vars());
                batch.images.extend(vars.map(|var| (var, self.hint[var as usize])));
            } else {
                let (pattern, originals) = self.pattern.part(atoms);
                if let Some(found) = solved.get(&pattern) {
                    batch.record(atoms, &originals, found);
                    continue;
                }
                let (found, steps) = self.narrowed(&pattern, &originals).find_quickly();
                batch.record(atoms, &originals, &found);
                if steps >= STEPS_WORTH_REMEMBERING && self.pins.is_empty() {
                    solved.insert(pattern, found);
                }
            }
        }
        batch
    }

    fn holds_as_hinted(&self, atoms: &[u32]) -> bool {
        let is_usable = !self.hint.is_empty()
            && self.pins.is_empty()
            && self.excluded.is_empty()
            && !self.has_side_constraints();
        is_usable
            && atoms
                .iter()
                .map(|&atom| self.pattern.atom(atom))
                .all(|atom| self.target.contains(atom.relation, &atom.image(self.hint)))
    }

    /// Whether the component holds, if it is a single ground atom.
    fn look_up(&self, atoms: &[u32]) -> Option<bool> {
        let &[index] = atoms else { return None };
        let atom = self.pattern.atom(index);
        atom.vars().next().is_none().then(|| self.target.contains(atom.relation, &atom.image(&[])))
    }
}
