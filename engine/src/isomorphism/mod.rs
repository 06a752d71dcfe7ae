//! Pairing the connected components of two patterns by isomorphism.
//!
//! Colour refinement sorts the components, and a guess along the colours pairs most of them in
//! linear time. What is left goes to the solver, as an injective homomorphism that keeps colours.

mod canonical;
mod colours;

use hashbrown::HashMap;

pub use self::canonical::{Hyperedge, canonical_labels};
pub use self::colours::hash as stable_hash;
use self::colours::{fingerprint, hash};
use crate::{Arg, Budget, Groups, Node, Pattern, Problem, Spent, Table, Target, UNBOUND, Var};

/// The components of each pattern, as positions of atoms, that have no isomorphic partner in the
/// other. A component is the partner of one at most. Neither pattern may repeat an atom.
pub fn unpaired_components(
    patterns: [&Pattern; 2],
    budget: Budget,
) -> Result<[Vec<Vec<u32>>; 2], Spent> {
    let (mut both, [first, second]) = (patterns[0].clone(), patterns);
    let shift = |&arg: &Arg| arg.var().map_or(arg, |var| Arg::Var(var + first.variables() as Var));
    second.atoms().for_each(|atom| both.push(atom.relation, atom.args.iter().map(shift)));
    let (occurrences, components) = (both.occurrences(), both.components());
    let colours = colours::refine(&both, &occurrences, budget)?;
    let key = |atoms: &[u32]| {
        atoms.iter().fold(0u64, |sum, &atom| {
            sum.wrapping_add(fingerprint(both.atom(atom), |var| colours[var as usize]))
        })
    };
    let mut sorted: Vec<(u64, &[u32])> =
        components.iter().map(|atoms| (key(atoms), atoms)).collect();
    sorted.sort_unstable();

    let mut matcher = Matcher {
        pattern: &both,
        occurrences,
        colours: &colours,
        partners: vec![UNBOUND; both.variables()],
        budget,
    };
    let mut unpaired = [Vec::new(), Vec::new()];
    for alike in sorted.chunk_by(|a, b| a.0 == b.0) {
        budget.check()?;
        let (ours, theirs) =
            alike.split_at(alike.partition_point(|(_, atoms)| (atoms[0] as usize) < first.len()));
        // The isomorphism classes among the second pattern's components, as far as they are needed.
        let (mut classes, mut theirs): (Vec<Vec<&[u32]>>, _) = (Vec::new(), theirs.iter());
        'ours: for &(_, atoms) in ours {
            for class in 0..classes.len() {
                if matcher.are_isomorphic(atoms, classes[class][0])? {
                    classes[class].pop();
                    classes.retain(|class| !class.is_empty());
                    continue 'ours;
                }
            }
            'theirs: for &(_, other) in theirs.by_ref() {
                if matcher.are_isomorphic(atoms, other)? {
                    continue 'ours;
                }
                for class in &mut classes {
                    if matcher.are_isomorphic(other, class[0])? {
                        class.push(other);
                        continue 'theirs;
                    }
                }
                classes.push(vec![other]);
            }
            unpaired[0].push(atoms.to_vec());
        }
        let left = classes.into_iter().flatten().chain(theirs.map(|&(_, atoms)| atoms));
        unpaired[1]
            .extend(left.map(|atoms| atoms.iter().map(|atom| atom - first.len() as u32).collect()));
    }
    unpaired.iter_mut().for_each(|components| components.sort_unstable());
    Ok(unpaired)
}

struct Matcher<'a> {
    pattern: &'a Pattern,
    occurrences: Groups<u32>,
    colours: &'a [u64],
    /// During a guess, the variable of the other component with which each is paired.
    partners: Vec<Var>,
    budget: Budget,
}

impl Matcher<'_> {
    fn are_isomorphic(&mut self, a: &[u32], b: &[u32]) -> Result<bool, Spent> {
        Ok(a.len() == b.len() && (self.guess(a, b) || self.search(a, b)?))
    }

    /// Pairs the neighbours of paired variables by their colours, with no going back.
    fn guess(&mut self, a: &[u32], b: &[u32]) -> bool {
        let (pattern, colours) = (self.pattern, self.colours);
        let root = |atoms: &[u32]| {
            atoms
                .iter()
                .flat_map(|&atom| pattern.atom(atom).vars())
                .min_by_key(|&var| colours[var as usize])
        };
        let mut pairs = Vec::from_iter(root(a).zip(root(b)));
        pairs.iter().for_each(|&pair| self.pair(pair));
        let mut next = 0;
        while let Some(&(x, y)) = pairs.get(next) {
            next += 1;
            let [ours, theirs] = [x, y].map(|var| {
                let label = |var: Var| match self.partners[var as usize] {
                    UNBOUND => colours[var as usize],
                    partner => hash((var.min(partner), var.max(partner))),
                };
                let mut atoms = self.occurrences[var].to_vec();
                atoms.sort_by_cached_key(|&atom| fingerprint(pattern.atom(atom), label));
                atoms
            });
            for pair in ours
                .into_iter()
                .zip(theirs)
                .flat_map(|(a, b)| pattern.atom(a).vars().zip(pattern.atom(b).vars()))
            {
                if [pair.0, pair.1].iter().all(|&var| self.partners[var as usize] == UNBOUND) {
                    self.pair(pair);
                    pairs.push(pair);
                }
            }
        }
        let sorted = |atoms: &[u32], rename: &dyn Fn(Var) -> Var| {
            let args = |atom: crate::Atom| {
                atom.args
                    .iter()
                    .map(|&arg| arg.var().map_or(arg, |var| Arg::Var(rename(var))))
                    .collect()
            };
            let mut rows: Vec<(u32, smallvec::SmallVec<[Arg; 4]>)> = atoms
                .iter()
                .map(|&atom| pattern.atom(atom))
                .map(|atom| (atom.relation, args(atom)))
                .collect();
            rows.sort_unstable();
            rows
        };
        let is_isomorphism = sorted(a, &|var| self.partners[var as usize]) == sorted(b, &|var| var);
        pairs
            .into_iter()
            .flat_map(<[Var; 2]>::from)
            .for_each(|var| self.partners[var as usize] = UNBOUND);
        is_isomorphism
    }

    fn pair(&mut self, (x, y): (Var, Var)) {
        (self.partners[x as usize], self.partners[y as usize]) = (y, x);
    }

    /// With as many atoms on both sides, an injective homomorphism is an isomorphism.
    fn search(&self, a: &[u32], b: &[u32]) -> Result<bool, Spent> {
        // Each form of atom, with its nodes and the colours of its variables, is a relation.
        let form = |atom: u32| {
            let atom = self.pattern.atom(atom);
            (
                atom.relation,
                Vec::from_iter(atom.args.iter().map(|arg| {
                    arg.node().ok_or_else(|| arg.var().map(|var| self.colours[var as usize]))
                })),
            )
        };
        let (mut relations, mut cells) = (HashMap::new(), Vec::<(usize, Vec<Node>)>::new());
        for &atom in b {
            let vars = self.pattern.atom(atom).vars();
            let relation = *relations.entry(form(atom)).or_insert_with(|| {
                cells.push((vars.clone().count(), Vec::new()));
                cells.len() - 1
            });
            cells[relation].1.extend(vars);
        }
        let mut source = Pattern::new();
        for &atom in a {
            let Some(&relation) =
                relations.get(&form(atom)).filter(|&&relation| cells[relation].0 > 0)
            else {
                return Ok(false);
            };
            source.push(relation as u32, self.pattern.atom(atom).vars().map(Arg::Var));
        }
        let tables: Vec<Table> =
            cells.into_iter().map(|(arity, cells)| Table::from_cells(arity, cells)).collect();
        let (source, target) =
            (source.part(&Vec::from_iter(0..a.len() as u32)).0, Target::new(&tables));
        let problem = Problem::new(&source, &target).with_injective(0..source.variables() as Var);
        Ok(problem.with_budget(self.budget).find().decided()?.is_some())
    }
}
