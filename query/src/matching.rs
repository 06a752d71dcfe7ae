//! Matching a pattern in a closure: by value, and under every name.

use std::ops::ControlFlow;

use hashbrown::HashSet;
use rdfhom_engine::{
    Arg, Meter, Node, Pattern, Row, Solutions, Spent, Table, Target, UNBOUND, Var,
};
use rdfhom_rdf::Dictionary;
use rdfhom_rdf::rules::{SAME, TRIPLE_TERMS, TRIPLES};

use crate::closure::{Closure, Role};

/// The relation of [`Closure::respellings`].
const RESPELLINGS: u32 = SAME + 1;

/// The matches of one pattern, pulled one at a time. It starts again cheaply with other pins.
pub(crate) struct Matcher<'a> {
    closure: &'a Closure,
    target: Target<'a>,
    pattern: Pattern,
    /// Two matches differ if they differ on these.
    answer: Vec<Var>,
    /// What each variable must be, for the triples to be legal.
    roles: Vec<Role>,
    /// Whether a constant is unknown, or cannot stand where it does.
    is_hopeless: bool,
    pins: Vec<Node>,
    /// A search for each way of pinning that has been asked for, and which of them is running.
    searches: Vec<(Vec<Pin>, Solutions<'a>)>,
    running: Option<usize>,
    /// The values of the answers so far, if two spellings can give the same one.
    seen: Option<HashSet<Row>>,
    /// The current match under its current names, if things have several.
    named: Vec<Node>,
    /// For each variable whose image has several names, those, and which one is current.
    names: Vec<(Var, Vec<Node>, usize)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Pin {
    Free,
    ToTerm,
    /// To a value that has several spellings.
    ToValue,
}

impl<'a> Matcher<'a> {
    /// Matches `pattern` among the visible triples. A constant that is no term of the closure
    /// matches nothing.
    pub(crate) fn new(closure: &'a Closure, pattern: Pattern, answer: Vec<Var>) -> Self {
        let mut roles = vec![Role::Object; pattern.variables()];
        let mut is_hopeless = false;
        for atom in pattern.atoms() {
            let is_checked = atom.relation == TRIPLES && !closure.is_generalized;
            for (column, &arg) in atom.args.iter().enumerate() {
                let role =
                    if is_checked && column < 3 { Role::OF_TRIPLE[column] } else { Role::Object };
                match arg {
                    Arg::Var(var) => roles[var as usize] = role.max(roles[var as usize]),
                    Arg::Node(node) => is_hopeless |= !closure.fits(node, role),
                }
            }
        }
        let mut target = Target::default();
        let triples = closure.parts.triples.views();
        match &closure.illegal {
            None => target.push(triples.map(|view| view.with_filter(closure))),
            Some(illegal) if closure.is_generalized => {
                target.push(triples.chain([(&**illegal).into()]))
            }
            Some(_) => target.push(triples),
        };
        target.push(closure.parts.triple_terms.views());
        Self {
            closure,
            target,
            pins: vec![UNBOUND; pattern.variables()],
            pattern,
            answer,
            roles,
            is_hopeless,
            searches: Vec::new(),
            running: None,
            seen: None,
            named: Vec::new(),
            names: Vec::new(),
        }
    }

    /// Tells matches apart by fewer variables. The matcher must not have started.
    pub(crate) fn retain_answer(&mut self, is_needed: impl Fn(Var) -> bool) {
        self.answer.retain(|&var| is_needed(var));
    }

    /// The fewest rows that agree with the constants of one triple.
    pub(crate) fn estimate(&self) -> usize {
        if self.is_hopeless {
            return 0;
        }
        let pattern =
            self.pattern.map_nodes(|_, node| self.closure.parts.equalities.representative(node));
        pattern.atoms().map(|atom| self.target.cardinality(atom)).min().unwrap_or(1)
    }

    /// The number of matches with no pins, if an index tells it.
    pub(crate) fn count(&self) -> Option<usize> {
        let closure = self.closure;
        let atom = self.pattern.atoms().next()?;
        let is_alone = |arg: &Arg| arg.node().is_none_or(|node| closure.spellings().is_alone(node));
        let is_plain = closure.illegal.is_some()
            && closure.parts.triples.views().count() == 1
            && closure.parts.triples.arity() == 3
            && closure.parts.equalities.is_empty()
            && self.pattern.len() == 1
            && atom.vars().count() == self.answer.len()
            && atom.args.iter().all(is_alone);
        is_plain.then(|| self.estimate())
    }

    /// Starts afresh, with each variable pinned to its `pin` unless that is `UNBOUND`.
    pub(crate) fn open(&mut self, pin: impl Fn(Var) -> Node) {
        let closure = self.closure;
        self.running = None;
        self.names.clear();
        for (var, (node, &role)) in (0..).zip(self.pins.iter_mut().zip(&self.roles)) {
            *node = pin(var);
            if *node != UNBOUND && !closure.fits(*node, role) {
                return;
            }
        }
        if self.is_hopeless {
            return;
        }
        let ways = self.pins.iter().map(|&node| match node {
            UNBOUND => Pin::Free,
            _ if closure.spellings().is_alone(node) => Pin::ToTerm,
            _ => Pin::ToValue,
        });
        let known =
            self.searches.iter().position(|(known, _)| ways.clone().eq(known.iter().copied()));
        let number = known.unwrap_or(self.searches.len());
        if known.is_none() {
            let ways: Vec<Pin> = ways.collect();
            let search = self.plan(&ways);
            self.searches.push((ways, search));
        }
        let (ways, search) = &mut self.searches[number];
        for (var, (way, &node)) in (0..).zip(ways.iter().zip(&self.pins)) {
            match way {
                Pin::Free => {}
                Pin::ToTerm => search.pin(var, closure.parts.equalities.representative(node)),
                Pin::ToValue => search.pin(var, closure.spellings().representative(node)),
            }
        }
        search.restart();
        self.running = Some(number);
        let may_repeat = !closure.spellings().is_empty() && self.answer.len() < self.pins.len();
        if may_repeat {
            self.seen = Some(HashSet::new());
        }
    }

    /// The search on representatives, in which a literal matches each spelling of its value.
    fn plan(&self, ways: &[Pin]) -> Solutions<'a> {
        let closure = self.closure;
        let mut pattern = Pattern::new();
        for _ in ways {
            pattern.add_variable();
        }
        // Only an object can be a literal. A variable that is only ever that keeps its first spelling.
        let mut is_resource = vec![false; ways.len()];
        for atom in self.pattern.atoms().filter(|atom| atom.relation <= TRIPLE_TERMS) {
            let object = if atom.relation == TRIPLES { 2 } else { 3 };
            for (column, arg) in atom.args.iter().enumerate() {
                if let Some(var) = arg.var().filter(|_| column != object) {
                    is_resource[var as usize] = true;
                }
            }
        }
        let mut seen = vec![false; ways.len()];
        for atom in self.pattern.atoms() {
            let mut translate = |&arg: &Arg| {
                let (relation, known) = match arg {
                    Arg::Node(node) if closure.spellings().is_alone(node) => {
                        return Arg::Node(closure.parts.equalities.representative(node));
                    }
                    Arg::Node(node) => {
                        (RESPELLINGS, Arg::Node(closure.spellings().representative(node)))
                    }
                    Arg::Var(var) => match ways[var as usize] {
                        Pin::ToValue => (RESPELLINGS, arg),
                        Pin::Free
                            if !closure.spellings().is_empty()
                                && !is_resource[var as usize]
                                && std::mem::replace(&mut seen[var as usize], true) =>
                        {
                            (SAME, arg)
                        }
                        _ => return arg,
                    },
                };
                let spelling = Arg::Var(pattern.add_variable());
                pattern.push(relation, [known, spelling]);
                spelling
            };
            let args: Vec<Arg> = atom.args.iter().map(&mut translate).collect();
            pattern.push(atom.relation, args);
        }
        let uses = |relation| pattern.atoms().any(|atom| atom.relation == relation);
        let mut target = self.target.clone();
        target.push(uses(SAME).then(|| closure.same()));
        target.push(uses(RESPELLINGS).then(|| closure.respellings()));
        let is_free = |var: &Var| ways[*var as usize] == Pin::Free;
        let pinned: Vec<Var> = (0..ways.len() as Var).filter(|var| !is_free(var)).collect();
        let answer: Vec<Var> = self.answer.iter().copied().filter(is_free).collect();
        Solutions::new(&pattern, &target, &pinned, &answer)
    }

    /// The next match in which `allows` accepts the image of each free variable of the answer.
    #[inline]
    pub(crate) fn next(
        &mut self,
        meter: &mut Meter,
        mut allows: impl FnMut(Var, Node) -> bool,
    ) -> Result<Option<&[Node]>, Spent> {
        let Some(running) = self.running else { return Ok(None) };
        let equalities = &self.closure.parts.equalities;
        loop {
            if self.names.is_empty() || !self.next_names() {
                let (ways, search) = &mut self.searches[running];
                let is_allowed = |var, node| {
                    ways.get(var as usize) != Some(&Pin::Free)
                        || !equalities.is_alone(node)
                        || allows(var, node)
                };
                if !search.advance(meter, is_allowed)? {
                    self.running = None;
                    return Ok(None);
                }
                let value = |&var: &Var| {
                    self.closure.spellings().representative(search.images()[var as usize])
                };
                if self
                    .seen
                    .as_mut()
                    .is_some_and(|seen| !seen.insert(self.answer.iter().map(value).collect()))
                {
                    continue;
                }
                if equalities.is_empty() {
                    return Ok(Some(self.searches[running].1.images()));
                }
                if !self.first_names(running, &mut allows) {
                    continue;
                }
            }
            meter.tick(1)?;
            if self.says_something() {
                return Ok(Some(&self.named));
            }
        }
    }

    /// Lists the names of the images of a new match, and says whether each has one.
    fn first_names(&mut self, running: usize, allows: &mut impl FnMut(Var, Node) -> bool) -> bool {
        let (ways, search) = &self.searches[running];
        search.images()[..ways.len()].clone_into(&mut self.named);
        self.names.clear();
        for (at, way) in ways.iter().enumerate() {
            let (var, image) = (at as Var, self.named[at]);
            if *way != Pin::Free {
                self.named[at] = self.pins[at];
            } else if !self.closure.parts.equalities.is_alone(image) && self.answer.contains(&var) {
                let names = self.closure.names(image, self.roles[at]);
                let names: Vec<Node> = names.filter(|&name| allows(var, name)).collect();
                let Some(&first) = names.first() else {
                    self.names.clear();
                    return false;
                };
                self.named[at] = first;
                self.names.push((var, names, 0));
            }
        }
        true
    }

    /// Moves to the next combination of names, as an odometer does.
    #[inline]
    fn next_names(&mut self) -> bool {
        for (var, names, current) in self.names.iter_mut().rev() {
            *current = (*current + 1) % names.len();
            self.named[*var as usize] = names[*current];
            if *current > 0 {
                return true;
            }
        }
        self.names.clear();
        false
    }

    /// Whether no triple of the match is trivial under its current names.
    fn says_something(&self) -> bool {
        let is_fixed = |arg: Arg| {
            arg.var()
                .is_none_or(|var| self.pins[var as usize] != UNBOUND || self.answer.contains(&var))
        };
        let mut triples = self.pattern.atoms().filter(|atom| atom.relation == TRIPLES);
        self.closure.parts.trivial.is_none()
            || triples.all(|atom| {
                let args = [atom.args[0], atom.args[1], atom.args[2]];
                self.closure
                    .says_something(args.map(|arg| arg.image(&self.named)), args.map(is_fixed))
            })
    }
}

impl Closure {
    /// Shows `visit` one match for each distinct value of `answer`. The pattern is over `terms`.
    pub fn for_each_match(
        &self,
        terms: &Dictionary,
        pattern: &Pattern,
        answer: &[Var],
        mut visit: impl FnMut(&[Node]) -> ControlFlow<()>,
    ) -> Result<(), Spent> {
        let answer = Table::from_cells(1, answer.to_vec()).into_cells();
        let mut matcher = Matcher::new(self, self.adopt(terms, pattern), answer);
        let mut meter = Meter::new(self.budget);
        matcher.open(|_| UNBOUND);
        while let Some(images) = matcher.next(&mut meter, |_, _| true)? {
            if visit(images).is_break() {
                break;
            }
        }
        Ok(())
    }

    /// A pattern over `terms`, as one over the terms of the closure.
    pub(crate) fn adopt(&self, terms: &Dictionary, pattern: &Pattern) -> Pattern {
        pattern
            .map_nodes(|_, node| self.find(terms.text(node)).unwrap_or(self.terms().len() as Node))
    }

    /// Whether `node` is a term of the closure that can have `role`.
    #[inline]
    fn fits(&self, node: Node, role: Role) -> bool {
        (node as usize) < self.terms().len()
            && (role == Role::Object || role.allows(self.terms().kind(node)))
    }
}
