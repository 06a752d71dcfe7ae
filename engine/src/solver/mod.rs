//! The homomorphism solver.
//!
//! It has two searches. [`join`] suits a small pattern on a huge target, [`mac`] a hard pattern on
//! a small one, and [`Problem`] picks between them.

mod components;
mod join;
mod mac;
mod side;

use std::ops::ControlFlow;

use bitvec::slice::BitSlice;
use hashbrown::HashSet;

pub use self::components::Matching;
pub(crate) use self::join::Join;
use self::mac::Network;
pub use self::side::{Assignment, SideConstraint};
use crate::budget::Meter;
use crate::{Budget, Node, Outcome, Pattern, Spent, Target, UNBOUND, Var};

/// Which search a [`Problem`] uses. The answers are the same under all of them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Strategy {
    /// Join while that is quick, and propagate once a cyclic pattern proves hard.
    #[default]
    Adaptive,
    /// Always intersect index ranges.
    Join,
    /// Maintain arc consistency, unless the domains would not fit in memory.
    Propagate,
}

/// The search for homomorphisms from a pattern to a target.
///
/// A homomorphism is given as the images of the variables, in order.
///
/// ```
/// use rdfhom_engine::{Arg::Var, Outcome, Pattern, Problem, Table, Target};
///
/// let edges = Table::from_rows(vec![[7, 8], [8, 9]]);
/// let mut path = Pattern::new();
/// path.push(0, [Var(0), Var(1)]);
/// path.push(0, [Var(1), Var(2)]);
/// let target = Target::new([&edges]);
/// assert_eq!(Problem::new(&path, &target).find(), Outcome::Found(vec![7, 8, 9]));
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Problem<'a> {
    pattern: &'a Pattern,
    target: &'a Target<'a>,
    /// For each variable its fixed image or `UNBOUND`; empty when nothing is pinned.
    pins: Vec<Node>,
    /// Set when one variable was pinned to two nodes.
    contradictory: bool,
    /// For each variable whether it is in the injective set; empty when there is none.
    injective: Vec<bool>,
    /// The nodes that are no variable's image. Those beyond its end are allowed.
    excluded: &'a BitSlice,
    side: Option<&'a dyn SideConstraint>,
    /// Images to try before any search; empty when there are none.
    hint: &'a [Node],
    budget: Budget,
    strategy: Strategy,
}

impl<'a> Problem<'a> {
    /// The problem of mapping `pattern` into `target`, with no limit on time.
    pub fn new(pattern: &'a Pattern, target: &'a Target<'a>) -> Self {
        Self {
            pattern,
            target,
            pins: Vec::new(),
            contradictory: false,
            injective: Vec::new(),
            excluded: BitSlice::empty(),
            side: None,
            hint: &[],
            budget: Budget::UNLIMITED,
            strategy: Strategy::Adaptive,
        }
    }

    /// Demands that `var` go to `node`.
    pub fn with_pin(mut self, var: Var, node: Node) -> Self {
        self.pins.resize(self.pattern.variables(), UNBOUND);
        self.contradictory |= self.pin(var).is_some_and(|earlier| earlier != node);
        self.pins[var as usize] = node;
        self
    }

    /// Demands that `vars`, which all stand in atoms, go to different nodes.
    pub fn with_injective(mut self, vars: impl IntoIterator<Item = Var>) -> Self {
        self.injective.resize(self.pattern.variables(), false);
        vars.into_iter().for_each(|var| self.injective[var as usize] = true);
        self
    }

    /// Demands that no variable go to a node whose bit is set in `nodes`.
    pub fn with_excluded(mut self, nodes: &'a BitSlice) -> Self {
        self.excluded = nodes;
        self
    }

    /// Adds a condition of the caller's.
    ///
    /// # Panics
    ///
    /// Unless the variables first appear in the pattern in the order of their numbers.
    pub fn with_side_constraint(mut self, side: &'a dyn SideConstraint) -> Self {
        assert!(
            self.pattern.is_numbered_densely(),
            "the constraint's variables must keep their numbers"
        );
        self.side = Some(side);
        self
    }

    /// Gives each variable an image to try first. A component that holds under those needs no search.
    /// With pins or side constraints, the hint is not used.
    pub fn with_hint(mut self, images: &'a [Node]) -> Self {
        self.hint = images;
        self
    }

    /// Gives up once `budget` is spent.
    pub fn with_budget(mut self, budget: Budget) -> Self {
        self.budget = budget;
        self
    }

    /// Overrides the choice of search.
    pub fn with_strategy(mut self, strategy: Strategy) -> Self {
        self.strategy = strategy;
        self
    }

    /// Finds one homomorphism: the same one in every run, at any thread count.
    pub fn find(&self) -> Outcome<Vec<Node>> {
        let matching = self.match_components();
        if !matching.unmatched.is_empty() {
            Outcome::None
        } else if !matching.undecided.is_empty() {
            Outcome::Spent
        } else {
            Outcome::Found(matching.images)
        }
    }

    /// Counts the homomorphisms, up to `u128::MAX`.
    pub fn count(&self) -> Result<u128, Spent> {
        if self.find().decided()?.is_none() {
            return Ok(0);
        }
        self.components().iter().try_fold(1u128, |product, atoms| {
            let (pattern, originals) = self.pattern.part(atoms);
            let mut count = 0;
            self.narrowed(&pattern, &originals).for_each(|_| {
                count += 1;
                ControlFlow::Continue(())
            })?;
            Ok(product.saturating_mul(count))
        })
    }

    /// Shows each homomorphism to `visit`, until it breaks.
    pub fn for_each(&self, visit: impl FnMut(&[Node]) -> ControlFlow<()>) -> Result<(), Spent> {
        let all: Vec<Var> = (0..self.pattern.variables() as Var).collect();
        self.for_each_distinct(&all, visit)
    }

    /// Shows `visit` one homomorphism for each distinct image of `answer`, until it breaks.
    pub fn for_each_distinct(
        &self,
        answer: &[Var],
        visit: impl FnMut(&[Node]) -> ControlFlow<()>,
    ) -> Result<(), Spent> {
        self.enumerate(answer, true, visit)
    }

    /// As [`Self::for_each_distinct`], for a caller who drops repeats anyway.
    pub(crate) fn for_each_at_least_once(
        &self,
        answer: &[Var],
        visit: impl FnMut(&[Node]) -> ControlFlow<()>,
    ) -> Result<(), Spent> {
        self.enumerate(answer, false, visit)
    }

    fn enumerate(
        &self,
        answer: &[Var],
        distinct: bool,
        mut visit: impl FnMut(&[Node]) -> ControlFlow<()>,
    ) -> Result<(), Spent> {
        if self.contradictory {
            return Ok(());
        }
        let mut meter = Meter::new(self.budget);
        let mut join = Join::new(self, answer);
        let hard = match self.strategy {
            Strategy::Adaptive => join.is_wide() || self.has_side_constraints(),
            strategy => strategy == Strategy::Propagate,
        };
        if hard && let Some(network) = Network::new(self, &mut meter)? {
            return mac::for_each(&network, answer, &mut meter, &mut visit);
        }
        let may_repeat = distinct && join.may_repeat_answers();
        let mut seen: HashSet<smallvec::SmallVec<[Node; 4]>> = HashSet::new();
        join.run(&mut meter, |images| {
            if may_repeat && !seen.insert(answer.iter().map(|&v| images[v as usize]).collect()) {
                return ControlFlow::Continue(());
            }
            visit(images)
        })
    }

    /// Decides the problem if a join can do so quickly; fails with `Spent` if it cannot.
    fn find_quickly(&self) -> (Result<Option<Vec<Node>>, Spent>, u64) {
        let mut join = Join::new(self, &[]);
        let polynomial = join.is_acyclic() && !self.has_side_constraints();
        let limit = match self.strategy {
            Strategy::Adaptive if !polynomial => 20_000 + 64 * self.pattern.len() as u64,
            Strategy::Propagate => return (Err(Spent), 0),
            _ => u64::MAX,
        };
        let mut meter = Meter::limited(self.budget, limit);
        (join.first(&mut meter), meter.steps())
    }

    /// Decides a problem on which [`Self::find_quickly`] gave up.
    fn find_patiently(&self) -> Result<Option<Vec<Node>>, Spent> {
        self.budget.check()?;
        let mut meter = Meter::new(self.budget);
        match Network::new(self, &mut meter)? {
            Some(network) => mac::find(&network, self.budget),
            None => Join::new(self, &[]).first(&mut meter),
        }
    }

    /// This problem for a part of its pattern, whose variables are called `originals` here.
    fn narrowed<'b>(&'b self, pattern: &'b Pattern, originals: &[Var]) -> Problem<'b> {
        fn pick<T: Copy>(values: &[T], vars: &[Var]) -> Vec<T> {
            vars.iter().filter_map(|&var| values.get(var as usize).copied()).collect()
        }
        let (pins, injective) = (pick(&self.pins, originals), pick(&self.injective, originals));
        Problem { pattern, pins, injective, hint: &[], ..*self }
    }

    fn pin(&self, var: Var) -> Option<Node> {
        self.pins.get(var as usize).copied().filter(|&node| node != UNBOUND)
    }

    fn is_injective(&self, var: Var) -> bool {
        self.injective.get(var as usize) == Some(&true)
    }

    fn has_side_constraints(&self) -> bool {
        !self.injective.is_empty() || self.side.is_some()
    }

    /// The images before any search: the pins.
    fn initial_images(&self) -> Vec<Node> {
        let mut images = self.pins.clone();
        images.resize(self.pattern.variables(), UNBOUND);
        images
    }
}
