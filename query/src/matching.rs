//! Matching a pattern in a closure: by value, and under every name.

use std::ops::ControlFlow;

use hashbrown::HashSet;
use rdfhom_engine::{Arg, Node, Pattern, Problem, Spent, Table, Target, UNBOUND, Var};
use rdfhom_rdf::Dictionary;
use rdfhom_rdf::rules::{SAME, TRIPLE_TERMS, TRIPLES};

use crate::closure::{Closure, Role, Visible};

/// Stands for a term that the closure lacks.
const ABSENT: Node = UNBOUND - 1;

/// The clock is read after this many names.
const NAMES_BETWEEN_CHECKS: usize = 1 << 12;

impl Closure {
    /// Shows `visit` one match for each distinct value of `answer`. The pattern is over `terms`.
    pub fn for_each_match(
        &self,
        terms: &Dictionary,
        pattern: &Pattern,
        answer: &[Var],
        visit: impl FnMut(&[Node]) -> ControlFlow<()>,
    ) -> Result<(), Spent> {
        self.search(false, terms, pattern, answer, visit)
    }

    /// As [`Closure::for_each_match`], also among the triples that are not legal RDF.
    pub fn for_each_generalized_match(
        &self,
        terms: &Dictionary,
        pattern: &Pattern,
        answer: &[Var],
        visit: impl FnMut(&[Node]) -> ControlFlow<()>,
    ) -> Result<(), Spent> {
        self.search(true, terms, pattern, answer, visit)
    }

    fn search(
        &self,
        generalized: bool,
        terms: &Dictionary,
        pattern: &Pattern,
        answer: &[Var],
        mut visit: impl FnMut(&[Node]) -> ControlFlow<()>,
    ) -> Result<(), Spent> {
        let mut roles = vec![Role::Object; pattern.variables()];
        for atom in pattern.atoms().filter(|atom| atom.relation == TRIPLES && !generalized) {
            for (&arg, role) in atom.args.iter().zip(Role::OF_TRIPLE) {
                match arg {
                    Arg::Var(var) => roles[var as usize] = role.max(roles[var as usize]),
                    Arg::Node(node) if !role.allows(terms.kind(node)) => return Ok(()),
                    Arg::Node(_) => {}
                }
            }
        }
        let may_repeat = !self.spellings().is_empty() && answer.len() < pattern.variables();
        let shown = self.may_be_trivial(terms, pattern);
        let ByValue { pattern, choices } = self.by_value(terms, pattern);
        let visible = Visible { closure: self, generalized };
        let mut target = Target::default();
        let triples = self.parts.triples.views();
        match &self.illegal {
            None => target.push(triples.map(|view| view.with_filter(&visible))),
            Some(illegal) => target.push(triples.chain(generalized.then(|| (&**illegal).into()))),
        };
        target.push(self.parts.triple_terms.views());
        target.push(pattern.atoms().any(|atom| atom.relation == SAME).then(|| self.same()));
        for table in &choices {
            target.push([table]);
        }

        let mut named = |images: &[Node]| {
            let is_shown = |args: &[Arg; 3]| {
                let fixed = args.map(|arg| arg.var().is_none_or(|var| answer.contains(&var)));
                self.says_something(args.map(|arg| arg.image(images)), fixed)
            };
            if shown.iter().all(is_shown) { visit(images) } else { ControlFlow::Continue(()) }
        };
        let mut seen: HashSet<Vec<Node>> = HashSet::new();
        let mut naming = Ok(());
        let problem = Problem::new(&pattern, &target).with_budget(self.budget);
        problem.for_each_distinct(answer, |images| {
            let values =
                answer.iter().map(|&var| self.spellings().representative(images[var as usize]));
            if may_repeat && !seen.insert(values.collect()) {
                return ControlFlow::Continue(());
            }
            if self.parts.equalities.is_empty() {
                return named(images);
            }
            self.for_each_naming(images, answer, &roles, &mut named).unwrap_or_else(|spent| {
                naming = Err(spent);
                ControlFlow::Break(())
            })
        })?;
        naming
    }

    /// The triples of `pattern`, if a match on representatives can be trivial under some names only.
    fn may_be_trivial(&self, terms: &Dictionary, pattern: &Pattern) -> Vec<[Arg; 3]> {
        if self.parts.trivial.is_none() || self.parts.equalities.is_empty() {
            return Vec::new();
        }
        let ours = |arg: Arg| match arg {
            Arg::Node(node) => self.terms().get(terms.text(node)).map(Arg::Node),
            var => Some(var),
        };
        let triples = pattern.atoms().filter(|atom| atom.relation == TRIPLES);
        triples
            .filter_map(|atom| {
                Some([ours(atom.args[0])?, ours(atom.args[1])?, ours(atom.args[2])?])
            })
            .collect()
    }

    /// Shows `visit` the match with each combination of names for the `answer`.
    fn for_each_naming(
        &self,
        images: &[Node],
        answer: &[Var],
        roles: &[Role],
        visit: &mut impl FnMut(&[Node]) -> ControlFlow<()>,
    ) -> Result<ControlFlow<()>, Spent> {
        let mut vars: Vec<usize> = answer.iter().map(|&var| var as usize).collect();
        vars.retain(|&var| !self.parts.equalities.is_alone(images[var]));
        vars.sort_unstable();
        vars.dedup();
        let names: Vec<Vec<Node>> =
            vars.iter().map(|&var| self.names(images[var], roles[var]).collect()).collect();
        let combinations =
            names.iter().fold(1usize, |product, names| product.saturating_mul(names.len()));
        let mut images = images.to_vec();
        for combination in 0..combinations {
            let mut digits = combination;
            for (&var, names) in vars.iter().zip(&names).rev() {
                images[var] = names[digits % names.len()];
                digits /= names.len();
            }
            if visit(&images).is_break() {
                return Ok(ControlFlow::Break(()));
            }
            if (combination + 1) % NAMES_BETWEEN_CHECKS == 0 {
                self.budget.check()?;
            }
        }
        Ok(ControlFlow::Continue(()))
    }

    /// The pattern over representatives, in which a literal matches each spelling of its value.
    fn by_value(&self, terms: &Dictionary, pattern: &Pattern) -> ByValue {
        let mut result = ByValue { pattern: Pattern::new(), choices: Vec::new() };
        for _ in 0..pattern.variables() {
            result.pattern.add_variable();
        }
        // Only an object can be a literal. A variable that is only ever that keeps its first spelling.
        let mut is_resource = vec![false; pattern.variables()];
        for atom in pattern.atoms().filter(|atom| atom.relation <= TRIPLE_TERMS) {
            for var in atom.args[..atom.args.len() - 1].iter().filter_map(|arg| arg.var()) {
                is_resource[var as usize] = true;
            }
        }
        let mut seen = vec![false; pattern.variables()];
        for atom in pattern.atoms() {
            let mut translate = |&arg: &Arg| match arg {
                Arg::Var(var) => {
                    let joins_values = !is_resource[var as usize]
                        && std::mem::replace(&mut seen[var as usize], true);
                    if !joins_values || self.spellings().is_empty() {
                        return arg;
                    }
                    let other = Arg::Var(result.pattern.add_variable());
                    result.pattern.push(SAME, [arg, other]);
                    other
                }
                Arg::Node(node) => {
                    let matching = self.matching(terms.text(node)).into_iter();
                    let nodes = matching.map(|node| self.parts.equalities.representative(node));
                    result.constant(Table::from_cells(1, nodes.collect()))
                }
            };
            let args: Vec<Arg> = atom.args.iter().map(&mut translate).collect();
            result.pattern.push(atom.relation, args);
        }
        result
    }
}

struct ByValue {
    pattern: Pattern,
    /// The spellings of the constants that have several, as the relations after [`SAME`].
    choices: Vec<Table>,
}

impl ByValue {
    fn constant(&mut self, matching: Table) -> Arg {
        if matching.len() < 2 {
            return Arg::Node(matching.cells().first().copied().unwrap_or(ABSENT));
        }
        let choice = Arg::Var(self.pattern.add_variable());
        self.choices.push(matching);
        self.pattern.push(SAME + self.choices.len() as u32, [choice]);
        choice
    }
}
