use std::collections::BTreeSet;

use rdfhom_engine::{Node, Spent};

use crate::context::{Context, Slot};
use crate::expression::Condition;

pub(crate) type Slots = BTreeSet<Slot>;

/// A variable or a constant.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Place {
    Slot(Slot),
    Node(Node),
}

impl Place {
    pub(crate) fn slot(self) -> Option<Slot> {
        match self {
            Self::Slot(slot) => Some(slot),
            Self::Node(_) => None,
        }
    }

    /// What stands there in `row`, which may be `UNBOUND`.
    pub(crate) fn read(self, row: &[Node]) -> Node {
        match self {
            Self::Slot(slot) => row[slot],
            Self::Node(node) => node,
        }
    }
}

/// Yields the solutions of a pattern that agree with a row.
pub(crate) trait Operator<'a>: Send {
    /// Starts afresh on `row`, whatever state it was left in.
    fn open(&mut self, context: &mut Context<'a>, row: &[Node]) -> Result<(), Spent>;

    /// Writes the next solution into the slots that were unbound. After the last, it leaves them
    /// unbound again and returns false, and is not called again until it is opened.
    fn next(&mut self, context: &mut Context<'a>, row: &mut [Node]) -> Result<bool, Spent>;

    /// Says that only the distinct values of these slots matter, so repeats may be left out.
    fn keep_only(&mut self, _needed: &Slots) {}

    /// Takes over a condition on one of its slots, or hands it back.
    fn take_test(&mut self, _slot: Slot, condition: Condition<'a>) -> Option<Condition<'a>> {
        Some(condition)
    }

    /// Whether it only matches terms by value, and never looks at how one is spelled.
    fn only_matches(&self) -> bool {
        false
    }

    /// Whether it binds the slot of the active graph before anything reads that.
    fn finds_graph(&self) -> bool {
        false
    }

    /// The number of solutions that agree with `row`, if an index tells it.
    fn count(&self, _row: &[Node]) -> Option<usize> {
        None
    }
}

/// What the planner knows of an operator.
#[derive(Clone, Debug, Default)]
pub(crate) struct Shape {
    /// The slots that every solution binds.
    pub certain: Slots,
    /// Those that some solution may bind.
    pub possible: Slots,
    /// All that it reads or writes, but for that of the active graph.
    pub mentioned: Slots,
    /// Those that must be unbound when it is opened, if the result is to be a join. For example, a
    /// filter must not see a variable that only a pattern outside its group binds.
    pub rigid: Slots,
    /// Those that are rigid here or in any part. For them, substitution differs from a join.
    pub scoped: Slots,
    /// Whether it calls a function that gives another result each time.
    pub is_volatile: bool,
    /// Roughly how many solutions it has.
    pub estimate: usize,
}

impl Shape {
    /// The shape of a pattern that always binds `slots`.
    pub(crate) fn binding(slots: Slots, estimate: usize) -> Self {
        let (certain, possible) = (slots.clone(), slots.clone());
        Self { certain, possible, mentioned: slots, estimate, ..Self::default() }
    }

    /// Counts in what a part mentions.
    pub(crate) fn include(&mut self, part: &Self) {
        self.mentioned.extend(&part.mentioned);
        self.scoped.extend(&part.scoped);
        self.is_volatile |= part.is_volatile;
    }

    pub(crate) fn make_rigid(&mut self, slots: impl IntoIterator<Item = Slot>) {
        for slot in slots {
            self.rigid.insert(slot);
            self.scoped.insert(slot);
            self.mentioned.insert(slot);
        }
    }
}

pub(crate) struct Plan<'a> {
    pub shape: Shape,
    pub operator: Box<dyn Operator<'a> + 'a>,
}

impl<'a> Plan<'a> {
    pub(crate) fn new(shape: Shape, operator: impl Operator<'a> + 'a) -> Self {
        Self { shape, operator: Box::new(operator) }
    }

    /// As [`Operator::keep_only`], unless each repeat would have values of its own.
    pub(crate) fn keep_only(&mut self, needed: &Slots) {
        if !self.shape.is_volatile {
            self.operator.keep_only(needed);
        }
    }
}
