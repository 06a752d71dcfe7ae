use std::ops::{ControlFlow, Range};

use crate::{Arg, Budget, Node, Pattern, Problem, Spent, Target, Var};

const MATCHES_SHOWN: usize = 100;

/// An existential rule: wherever the body matches, so must the head.
///
/// Body and head share their variables. Those that the body lacks are numbered after its own, and
/// stand for nodes that may have to be invented.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Rule {
    /// The name for messages.
    pub name: String,
    /// The hypothesis. If it is empty, the rule applies once.
    pub body: Pattern,
    /// The conclusion.
    pub head: Pattern,
    /// Pairs of the body's variables, or nodes, that the rule makes equal.
    pub equalities: Vec<[Arg; 2]>,
}

impl Rule {
    /// The variables that stand only in the head.
    pub fn existentials(&self) -> Range<Var> {
        self.body.variables() as Var..self.head.variables() as Var
    }

    /// The variables that the body hands to the head or to an equality, ascending.
    pub fn frontier(&self) -> Vec<Var> {
        let equated = self.equalities.iter().flatten().filter_map(|arg| arg.var());
        let mut frontier: Vec<Var> =
            self.head.atoms().flat_map(|atom| atom.vars()).chain(equated).collect();
        frontier.retain(|&var| (var as usize) < self.body.variables());
        frontier.sort_unstable();
        frontier.dedup();
        frontier
    }

    /// The rule with each node replaced. `replace` also gets the column; in an equality that is 1.
    #[must_use]
    pub fn map_nodes(&self, replace: impl Fn(usize, Node) -> Node) -> Self {
        let side = |arg: Arg| arg.node().map_or(arg, |node| Arg::Node(replace(1, node)));
        Self {
            name: self.name.clone(),
            body: self.body.map_nodes(&replace),
            head: self.head.map_nodes(&replace),
            equalities: self.equalities.iter().map(|pair| pair.map(side)).collect(),
        }
    }

    /// The first matches of the body in `target`: enough to show that a negative constraint fails.
    pub fn matches(&self, target: &Target, budget: Budget) -> Result<Vec<Vec<Node>>, Spent> {
        let mut matches = Vec::new();
        Problem::new(&self.body, target).with_budget(budget).for_each(|images| {
            matches.push(images.to_vec());
            if matches.len() < MATCHES_SHOWN {
                ControlFlow::Continue(())
            } else {
                ControlFlow::Break(())
            }
        })?;
        Ok(matches)
    }

    /// The matches of the body in `target` that do not extend to the head.
    pub fn violations(&self, target: &Target, budget: Budget) -> Result<Vec<Vec<Node>>, Spent> {
        let (frontier, mut matches) = (self.frontier(), Vec::new());
        Problem::new(&self.body, target).with_budget(budget).for_each_distinct(
            &frontier,
            |images| {
                matches.push(images.to_vec());
                ControlFlow::Continue(())
            },
        )?;
        let mut violations = Vec::new();
        for images in matches {
            let pinned = frontier.iter().filter(|&&var| (var as usize) < self.head.variables());
            let head = Problem::new(&self.head, target).with_budget(budget);
            let head = pinned.fold(head, |head, &var| head.with_pin(var, images[var as usize]));
            let differs = self.equalities.iter().any(|[a, b]| a.image(&images) != b.image(&images));
            if differs || head.find().decided()?.is_none() {
                violations.push(images);
            }
        }
        Ok(violations)
    }
}
