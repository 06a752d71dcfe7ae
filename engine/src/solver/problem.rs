//! What the solver is asked.

use bitvec::slice::BitSlice;

use super::side::SideConstraint;
use crate::{Budget, Node, Pattern, Target, UNBOUND, Var};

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
    /// As [`Strategy::Propagate`], but find one solution by learning clauses alone. A formula that
    /// would be too large counts as a spent budget.
    Learn,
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
    pub(super) pattern: &'a Pattern,
    pub(super) target: &'a Target<'a>,
    /// For each variable its fixed image or `UNBOUND`; empty when nothing is pinned.
    pub(super) pins: Vec<Node>,
    /// Set when one variable was pinned to two nodes.
    pub(super) contradictory: bool,
    /// For each variable whether it is in the injective set; empty when there is none.
    pub(super) injective: Vec<bool>,
    /// The nodes that are no variable's image. Those beyond its end are allowed.
    pub(super) excluded: &'a BitSlice,
    pub(super) side: Option<&'a dyn SideConstraint>,
    /// Images to try before any search; empty when there are none.
    pub(super) hint: &'a [Node],
    pub(super) budget: Budget,
    pub(super) strategy: Strategy,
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

    /// This problem for a part of its pattern, whose variables are called `originals` here.
    pub(super) fn narrowed<'b>(&'b self, pattern: &'b Pattern, originals: &[Var]) -> Problem<'b> {
        pub(super) fn pick<T: Copy>(values: &[T], vars: &[Var]) -> Vec<T> {
            vars.iter().filter_map(|&var| values.get(var as usize).copied()).collect()
        }
        let (pins, injective) = (pick(&self.pins, originals), pick(&self.injective, originals));
        Problem { pattern, pins, injective, hint: &[], ..*self }
    }

    pub(super) fn pin(&self, var: Var) -> Option<Node> {
        self.pins.get(var as usize).copied().filter(|&node| node != UNBOUND)
    }

    pub(super) fn is_injective(&self, var: Var) -> bool {
        self.injective.get(var as usize) == Some(&true)
    }

    pub(super) fn has_side_constraints(&self) -> bool {
        !self.injective.is_empty() || self.side.is_some()
    }

    /// The images before any search: the pins.
    pub(super) fn initial_images(&self) -> Vec<Node> {
        let mut images = self.pins.clone();
        images.resize(self.pattern.variables(), UNBOUND);
        images
    }
}
