//! Which of two queries is the more general, on facts that are closed under a preorder.

use hashbrown::HashSet;

use super::preorder::Preorder;
use super::query::Query;
use crate::rules::Key;
use crate::{Arg, Budget, Node, Pattern, Problem, Spent, Table, Target};

/// A query, with all that it implies as facts.
pub(super) struct Frozen {
    pub query: Query,
    own_keys: Vec<Key>,
    implied_keys: HashSet<Key>,
    tables: Vec<Table>,
    /// The variables are the nodes from this one on.
    first: Node,
}

impl Frozen {
    /// All constants of the queries that will be compared lie below `first`.
    pub(super) fn new(query: Query, preorder: &Preorder, first: Node) -> Self {
        Self::of_atoms(query, |_| true, preorder, first)
    }

    fn of_atoms(
        query: Query,
        keep: impl Fn(usize) -> bool,
        preorder: &Preorder,
        first: Node,
    ) -> Self {
        let atoms = query.pattern.atoms().enumerate().filter(|&(position, _)| keep(position));
        let closure = preorder.close(atoms.map(|(_, atom)| atom), Pattern::new());
        let mut cells: Vec<(usize, Vec<Node>)> = Vec::new();
        for atom in closure.atoms() {
            cells.resize(cells.len().max(atom.relation as usize + 1), (1, Vec::new()));
            let (arity, rows) = &mut cells[atom.relation as usize];
            *arity = atom.args.len();
            rows.extend(atom.args.iter().map(|&arg| freeze(arg, first)));
        }
        Self {
            own_keys: query.pattern.atoms().map(|atom| preorder.key_of(atom)).collect(),
            implied_keys: closure.atoms().map(|atom| preorder.key_of(atom)).collect(),
            tables: cells.into_iter().map(|(arity, rows)| Table::from_cells(arity, rows)).collect(),
            query,
            first,
        }
    }

    /// Whether each answer of `other` is one of ours.
    pub(super) fn covers(&self, other: &Self, budget: Budget) -> Result<bool, Spent> {
        if !self.own_keys.iter().all(|key| other.implied_keys.contains(key)) {
            return Ok(false);
        }
        let target = Target::new(&other.tables);
        let mut problem = Problem::new(&self.query.pattern, &target).with_budget(budget);
        for (&ours, &theirs) in self.query.answer.iter().zip(&other.query.answer) {
            match ours {
                Arg::Var(var) => problem = problem.with_pin(var, freeze(theirs, other.first)),
                Arg::Node(_) if ours == theirs => {}
                Arg::Node(_) => return Ok(false),
            }
        }
        Ok(problem.find().decided()?.is_some())
    }

    /// The equivalent query from which no atom can be left out.
    pub(super) fn into_core(mut self, preorder: &Preorder, budget: Budget) -> Result<Self, Spent> {
        for position in (0..self.query.pattern.len()).rev() {
            let rest =
                Self::of_atoms(self.query.clone(), |other| other != position, preorder, self.first);
            if self.covers(&rest, budget)? {
                self = Self::new(self.query.part(|other| other != position), preorder, self.first);
            }
        }
        Ok(self)
    }
}

fn freeze(arg: Arg, first: Node) -> Node {
    match arg {
        Arg::Var(var) => first + var,
        Arg::Node(node) => node,
    }
}
