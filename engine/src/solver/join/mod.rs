//! The search for a small pattern on a huge target: a worst-case optimal join.
//!
//! Variables are bound one at a time, along a pseudo-tree. A subtree that has no solution sends the
//! search back to its parent, and is remembered under the images of its context. No subtree fails
//! twice in one context, so a pattern whose contexts are small takes polynomial time.

mod assignment;
mod cursor;
mod order;
mod trie;

use std::ops::ControlFlow;

use bitvec::slice::BitSlice;
use hashbrown::{HashMap, HashSet};
use smallvec::SmallVec;

use self::order::Place;
use self::trie::{Run, Tries};
use super::{Problem, SideConstraint};
use crate::budget::Meter;
use crate::{Node, Spent, Target, UNBOUND, Var};

/// Failures are remembered for contexts up to this size, or the largest atom's if that is more.
const WIDTH: usize = 3;

/// About a gigabyte of remembered failures.
const MOST_NOGOODS: usize = 1 << 24;

const ANY_NODE: (Node, Node) = (0, UNBOUND - 1);

/// A depth, followed by the images of its context.
type Nogood = SmallVec<[u32; 4]>;

/// The order in which a join binds its variables. It is right for any target, and good for those
/// that resemble the one for which it was made.
#[derive(Clone, Debug)]
pub(crate) struct Plan {
    places: Vec<Place>,
    acyclic: bool,
}

impl Plan {
    /// Plans `problem`, starting from the atom `lead` if there is one.
    pub(crate) fn new(problem: &Problem, lead: Option<u32>) -> Self {
        let widest_atom =
            problem.pattern.atoms().map(|atom| atom.vars().count()).max().unwrap_or(0);
        let places = order::arrange(problem, WIDTH.max(widest_atom.saturating_sub(1)), lead);
        let acyclic = places.iter().all(|place| {
            problem.pin(place.var).is_some()
                || place.context.as_ref().is_some_and(|context| context.len() < widest_atom)
        });
        Self { places, acyclic }
    }
}

/// A planned join.
#[derive(Debug)]
pub(crate) struct Join<'a> {
    tries: Tries<'a>,
    levels: Vec<Level>,
    /// The deepest level whose other nodes can give another answer.
    last_relevant: Option<u32>,
    ground_atoms_hold: bool,
    acyclic: bool,
    /// The least and the greatest node that the first variable may take.
    slice: (Node, Node),
    images: Vec<Node>,
    nogoods: HashSet<Nogood>,
    /// The images of the injective variables above the current depth.
    taken: HashMap<Node, Var>,
    solutions: u64,
    excluded: &'a BitSlice,
    side: Option<&'a dyn SideConstraint>,
    /// For a side constraint, the depth of each variable.
    depths: Vec<u32>,
    progress: Progress,
}

#[derive(Clone, Copy, Debug)]
enum Progress {
    Fresh,
    AtSolution,
    Exhausted,
}

#[derive(Debug)]
struct Level {
    place: Place,
    pinned: bool,
    injective: bool,
    is_answer: bool,
    /// Whether this variable or one below it in the tree is part of the answer.
    relevant: bool,
    previous_relevant: Option<u32>,
    leader: Run,
    /// The bounds of the nodes that are still to try.
    remaining: (Node, Node),
    solutions_at_entry: u64,
}

impl<'a> Join<'a> {
    /// Plans a join that tells solutions apart by the images of `answer` only.
    pub(crate) fn new(problem: &Problem<'a>, answer: &[Var]) -> Self {
        Self::planned(problem, Plan::new(problem, None), answer)
    }

    /// As [`Join::new`], with a plan that was made for the same pattern and pins.
    pub(crate) fn planned(problem: &Problem<'a>, plan: Plan, answer: &[Var]) -> Self {
        let join = Self::over(problem.target, problem, plan, answer);
        Self { side: problem.side, excluded: problem.excluded, ..join }
    }

    /// A join that borrows only the tables of `target`. It knows no side constraint or exclusion.
    pub(super) fn over(target: &Target<'a>, problem: &Problem, plan: Plan, answer: &[Var]) -> Self {
        let Plan { places, acyclic } = plan;
        let pattern = problem.pattern;
        let tries = Tries::new(pattern, target, &places);

        let mut in_answer: SmallVec<[bool; 16]> = SmallVec::from_elem(false, pattern.variables());
        answer.iter().for_each(|&var| in_answer[var as usize] = true);
        let level = |place: Place| Level {
            pinned: problem.pin(place.var).is_some(),
            injective: problem.is_injective(place.var),
            is_answer: in_answer[place.var as usize],
            relevant: in_answer[place.var as usize],
            previous_relevant: None,
            leader: (0, 0),
            remaining: (0, 0),
            solutions_at_entry: 0,
            place,
        };
        let mut levels: Vec<Level> = places.into_iter().map(level).collect();
        let mut depths = vec![0; problem.side.map_or(0, |_| pattern.variables())];
        levels
            .iter()
            .zip(0..)
            .take(depths.len())
            .for_each(|(level, depth)| depths[level.place.var as usize] = depth);
        let mut ground = pattern.atoms().filter(|atom| atom.vars().next().is_none());
        Self {
            tries,
            last_relevant: link_relevant(&mut levels),
            levels,
            ground_atoms_hold: ground.all(|a| problem.target.contains(a.relation, &a.image(&[]))),
            acyclic,
            slice: ANY_NODE,
            images: problem.initial_images(),
            nogoods: HashSet::new(),
            taken: HashMap::new(),
            side: None,
            depths,
            solutions: 0,
            excluded: BitSlice::empty(),
            progress: Progress::Fresh,
        }
    }

    /// Whether no context is larger than an atom, which makes the search quick.
    pub(super) fn is_acyclic(&self) -> bool {
        self.acyclic
    }

    /// Whether some context is too large for failures to be remembered.
    pub(crate) fn is_wide(&self) -> bool {
        self.levels.iter().any(|level| !level.pinned && level.place.context.is_none())
    }

    /// Whether two solutions of one run can agree on the whole answer.
    pub(super) fn may_repeat_answers(&self) -> bool {
        self.levels.iter().any(|level| level.relevant && !level.is_answer && !level.pinned)
    }

    /// Bounds on the first variable that share the work among tasks, each of about `rows` rows.
    pub(crate) fn slices(&mut self, rows: usize) -> Vec<(Node, Node)> {
        if self.levels.first().is_none_or(|level| level.pinned || !level.relevant) {
            return vec![ANY_NODE];
        }
        let mut slices = Vec::new();
        let mut least = 0;
        for cut in self.tries.cuts(rows) {
            slices.push((least, cut));
            least = cut + 1;
        }
        slices.push((least, ANY_NODE.1));
        slices
    }

    /// Finds only the solutions of one of the [`Join::slices`].
    pub(crate) fn restrict(&mut self, slice: (Node, Node)) {
        self.slice = slice;
    }

    /// The first solution.
    pub(crate) fn first(&mut self, meter: &mut Meter) -> Result<Option<Vec<Node>>, Spent> {
        let mut found = None;
        self.run(meter, |images| {
            found = Some(images.to_vec());
            ControlFlow::Break(())
        })?;
        Ok(found)
    }

    /// Shows `visit` at least one solution for each answer, until it breaks.
    pub(crate) fn run(
        &mut self,
        meter: &mut Meter,
        mut visit: impl FnMut(&[Node]) -> ControlFlow<()>,
    ) -> Result<(), Spent> {
        self.restart();
        while self.next(meter, &mut |_, _| true)? && visit(&self.images).is_continue() {}
        Ok(())
    }

    /// Gives a pinned variable another node, for the next [`Join::restart`].
    pub(super) fn pin(&mut self, var: Var, node: Node) {
        self.images[var as usize] = node;
    }

    pub(super) fn restart(&mut self) {
        if !(self.nogoods.is_empty() && self.taken.is_empty()) {
            self.nogoods.clear();
            self.taken.clear();
        }
        self.progress = if self.ground_atoms_hold { Progress::Fresh } else { Progress::Exhausted };
    }

    /// The solution that [`Join::next`] found.
    pub(super) fn images(&self) -> &[Node] {
        &self.images
    }

    /// Moves to the next solution in which `allows` accepts the image of each variable.
    #[inline]
    pub(super) fn next(
        &mut self,
        meter: &mut Meter,
        allows: &mut impl FnMut(Var, Node) -> bool,
    ) -> Result<bool, Spent> {
        let bottom = self.levels.len() as u32;
        let mut depth = match std::mem::replace(&mut self.progress, Progress::Exhausted) {
            Progress::Exhausted => None,
            Progress::Fresh => Some(0),
            Progress::AtSolution => self.resume(self.last_relevant, bottom, meter, allows)?,
        };
        // Every variable above `depth` is bound.
        while let Some(here) = depth {
            if here == bottom {
                self.solutions += 1;
                self.progress = Progress::AtSolution;
                return Ok(true);
            }
            let level =
                if self.enter(here) { Some(here) } else { self.levels[here as usize].place.parent };
            depth = self.resume(level, here, meter, allows)?;
        }
        Ok(false)
    }

    /// Goes on with `level`, or with one above it, and returns the depth below the one that moved.
    #[inline(always)]
    fn resume(
        &mut self,
        mut level: Option<u32>,
        mut depth: u32,
        meter: &mut Meter,
        allows: &mut impl FnMut(Var, Node) -> bool,
    ) -> Result<Option<u32>, Spent> {
        while let Some(here) = level {
            if !self.taken.is_empty() {
                self.release(here, depth);
            }
            depth = here;
            if self.advance(depth, meter, allows)? {
                return Ok(Some(depth + 1));
            }
            level = self.leave(depth);
        }
        Ok(None)
    }

    /// Starts on a level, unless it is known to fail in this context.
    #[inline]
    fn enter(&mut self, depth: u32) -> bool {
        if !self.nogoods.is_empty() && self.nogood(depth).is_some_and(|n| self.nogoods.contains(&n))
        {
            return false;
        }
        let level = &mut self.levels[depth as usize];
        let pin = self.images[level.place.var as usize];
        level.remaining = match depth {
            _ if level.pinned => (pin, pin),
            0 => self.slice,
            _ => ANY_NODE,
        };
        level.solutions_at_entry = self.solutions;
        level.leader = self.tries.open(depth);
        true
    }

    /// Binds a level's variable to its next node, if there is one.
    #[inline]
    fn advance(
        &mut self,
        depth: u32,
        meter: &mut Meter,
        allows: &mut impl FnMut(Var, Node) -> bool,
    ) -> Result<bool, Spent> {
        let level = &mut self.levels[depth as usize];
        while let Some(node) = self.tries.next(depth, level.leader, level.remaining, meter)? {
            level.remaining.0 = node + 1;
            let is_excluded = self.excluded.get(node as usize).is_some_and(|bit| *bit);
            let var = level.place.var;
            if is_excluded
                || !allows(var, node)
                || level.injective && self.taken.try_insert(node, var).is_err()
            {
                continue;
            }
            self.images[var as usize] = node;
            let mut bound = assignment::Bound {
                images: &self.images,
                depths: &self.depths,
                depth,
                taken: &self.taken,
            };
            if self
                .side
                .is_none_or(|side| side.allows(var, node) && side.propagate(var, node, &mut bound))
            {
                return Ok(true);
            }
            level.injective.then(|| self.taken.remove(&node));
        }
        Ok(false)
    }

    /// Gives up an exhausted level, and says which to go on with.
    #[inline]
    fn leave(&mut self, depth: u32) -> Option<u32> {
        let level = &self.levels[depth as usize];
        if self.solutions > level.solutions_at_entry {
            return level.previous_relevant;
        }
        let parent = level.place.parent;
        if parent.is_some() && self.nogoods.len() < MOST_NOGOODS {
            self.nogoods.extend(self.nogood(depth));
        }
        parent
    }

    /// Frees the nodes that the levels from `start` up to `end` have taken.
    #[inline]
    fn release(&mut self, start: u32, end: u32) {
        for level in self.levels[start as usize..end as usize].iter().filter(|l| l.injective) {
            self.taken.remove(&self.images[level.place.var as usize]);
        }
    }

    /// The key under which a failure at `depth` is remembered. A leaf is cheaper to try again.
    fn nogood(&self, depth: u32) -> Option<Nogood> {
        let place = &self.levels[depth as usize].place;
        let context = place.context.as_ref().filter(|_| place.has_children)?;
        Some([depth].into_iter().chain(context.iter().map(|&v| self.images[v as usize])).collect())
    }
}

/// Marks the levels above an answer variable, chains them, and returns the last.
fn link_relevant(levels: &mut [Level]) -> Option<u32> {
    for depth in (0..levels.len()).rev() {
        if let (true, Some(parent)) = (levels[depth].relevant, levels[depth].place.parent) {
            levels[parent as usize].relevant = true;
        }
    }
    levels.iter_mut().zip(0..).fold(None, |previous, (level, depth)| {
        level.previous_relevant = previous;
        if level.relevant { Some(depth) } else { previous }
    })
}
