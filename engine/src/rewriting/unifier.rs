//! Piece unifiers.
//!
//! A variable of the query that meets an existential variable stands for an invented node. All its
//! atoms must then come from the same application of the rule, and together they are a piece.

use std::ops::ControlFlow;

use hashbrown::HashMap;

use super::query::{Query, shifted};
use crate::rules::Rule;
use crate::{Arg, Var};

/// The atoms of a piece, each with the atom of the head that gives it, by their positions.
pub(super) type Piece = Vec<[u32; 2]>;

/// Classes of terms that are made equal. A class with a constant has that as its representative.
#[derive(Clone, Default)]
struct Partition(HashMap<Var, Arg>);

impl Partition {
    fn find(&self, mut arg: Arg) -> Arg {
        while let Some(&parent) = arg.var().and_then(|var| self.0.get(&var)) {
            arg = parent;
        }
        arg
    }

    /// Unifies two atoms, the second of a copy of the rule at `offset`, unless two constants meet.
    fn unify(&mut self, query: &Query, rule: &Rule, [ours, theirs]: [u32; 2], offset: Var) -> bool {
        let (ours, theirs) = (query.pattern.atom(ours), rule.head.atom(theirs));
        ours.relation == theirs.relation
            && ours.args.iter().zip(theirs.args).all(|(&a, &b)| {
                match (self.find(a), self.find(shifted(b, offset))) {
                    (a, b) if a == b => true,
                    (other, Arg::Var(var)) | (Arg::Var(var), other) => {
                        self.0.insert(var, other).is_none()
                    }
                    _ => false,
                }
            })
    }
}

pub(super) struct Unifiers<'a> {
    query: &'a Query,
    rule: &'a Rule,
    /// Where the variables of the first copy of the rule start.
    offset: Var,
    frontier: Vec<Var>,
}

impl<'a> Unifiers<'a> {
    pub(super) fn new(query: &'a Query, rule: &'a Rule) -> Self {
        Self { query, rule, offset: query.pattern.variables() as Var, frontier: rule.frontier() }
    }

    /// Shows `visit` each most general single-piece unifier, and `tick` each step towards one.
    pub(super) fn pieces(
        &self,
        tick: &mut dyn FnMut() -> ControlFlow<()>,
        visit: &mut dyn FnMut(Piece) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let atoms = (0..self.query.pattern.len() as u32).rev();
        let mut pending =
            Vec::from_iter(atoms.map(|first| (first, Piece::new(), Partition::default())));
        while let Some((atom, piece, partition)) = pending.pop() {
            for head in 0..self.rule.head.len() as u32 {
                let mut partition = partition.clone();
                if !partition.unify(self.query, self.rule, [atom, head], self.offset) {
                    continue;
                }
                tick()?;
                let Some(invented) = self.invented(&partition) else { continue };
                let piece = [&piece[..], &[[atom, head]]].concat();
                let is_needed = |&other: &u32| {
                    piece.iter().all(|pair| pair[0] != other)
                        && self
                            .query
                            .pattern
                            .atom(other)
                            .args
                            .iter()
                            .any(|&arg| invented.contains(&partition.find(arg)))
                };
                match (0..self.query.pattern.len() as u32).find(is_needed) {
                    None => visit(piece)?,
                    // Each piece is found from its first atom.
                    Some(next) if next > piece[0][0] => pending.push((next, piece, partition)),
                    Some(_) => {}
                }
            }
        }
        ControlFlow::Continue(())
    }

    /// The classes of the existential variables, unless one meets a constant, an answer, the
    /// frontier or another of them.
    fn invented(&self, partition: &Partition) -> Option<Vec<Arg>> {
        let class = |var: Var| partition.find(Arg::Var(var + self.offset));
        let mut classes = Vec::new();
        for invented in self.rule.existentials().map(class) {
            let is_known = invented.node().is_some()
                || classes.contains(&invented)
                || self.frontier.iter().any(|&var| class(var) == invented)
                || self.query.answer.iter().any(|&arg| partition.find(arg) == invented);
            if is_known {
                return None;
            }
            classes.push(invented);
        }
        Some(classes)
    }

    /// Shows `visit` the rewriting by each set of `pieces` that fit together.
    ///
    /// One piece at a time would not do: a step that is pruned may be the only way to the next.
    pub(super) fn aggregate(
        &self,
        pieces: &[Piece],
        visit: &mut dyn FnMut(Query) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let width = self.rule.body.variables().max(self.rule.head.variables()) as Var;
        let copy = |number: usize| self.offset + number as Var * width;
        let mut pending = vec![(0, 0, vec![false; self.query.pattern.len()], Partition::default())];
        while let Some((start, copies, is_unified, partition)) = pending.pop() {
            for (number, piece) in pieces.iter().enumerate().skip(start) {
                let mut is_unified = is_unified.clone();
                let mut partition = partition.clone();
                let fits = piece.iter().all(|&pair| {
                    !std::mem::replace(&mut is_unified[pair[0] as usize], true)
                        && partition.unify(self.query, self.rule, pair, copy(copies))
                });
                if !fits {
                    continue;
                }
                let rest = self
                    .query
                    .pattern
                    .atoms()
                    .zip(&is_unified)
                    .filter(|(_, is_unified)| !**is_unified);
                let bodies = (0..=copies)
                    .flat_map(|at| self.rule.body.atoms().map(move |atom| (atom, copy(at))));
                let atoms = rest.map(|(atom, _)| (atom, 0)).chain(bodies);
                visit(Query::substituted(atoms, &self.query.answer, |arg| partition.find(arg)))?;
                pending.push((number + 1, copies + 1, is_unified, partition));
            }
        }
        ControlFlow::Continue(())
    }
}
