//! Property paths.

use hashbrown::{HashMap, HashSet};
use rdfhom_engine::{Arg, Meter, Node, Pattern, Spent, UNBOUND, Var};
use rdfhom_rdf::rules::TRIPLES;

use super::operator::{Operator, Place, Plan, Shape};
use crate::Closure;
use crate::context::{Context, Slot};
use crate::matching::Matcher;

/// A path, with its inversions moved down to single steps.
pub(crate) enum Route<'a> {
    Step(Box<Link<'a>>),
    Sequence(Vec<Self>),
    Alternative(Vec<Self>),
    /// `*`, `+` or `?`. Each end counts once, however many ways lead to it.
    Repeat {
        inner: Box<Self>,
        may_be_empty: bool,
        may_go_on: bool,
    },
}

/// One step along a triple. Its variables are the start, the end, the predicate and the graph.
pub(crate) struct Link<'a> {
    matcher: Matcher<'a>,
    excluded: Vec<Node>,
    /// The variable of the graph, if that is a named one.
    graph: Option<Var>,
}

impl<'a> Link<'a> {
    /// The step by `predicate`, or else by any but the `excluded`.
    pub(crate) fn new(
        closure: &'a Closure,
        predicate: Option<Node>,
        excluded: Vec<Node>,
        is_inverse: bool,
    ) -> Self {
        let ends = if is_inverse { [1, 0] } else { [0, 1] };
        let mut args =
            vec![Arg::Var(ends[0]), predicate.map_or(Arg::Var(2), Arg::Node), Arg::Var(ends[1])];
        let graph =
            (closure.parts.triples.arity() == 4).then(|| 2 + Var::from(predicate.is_none()));
        args.extend(graph.map(Arg::Var));
        let mut pattern = Pattern::new();
        pattern.push(TRIPLES, args);
        let answer = (0..pattern.variables() as Var).collect();
        Self { matcher: Matcher::new(closure, pattern, answer), excluded, graph }
    }

    /// Shows `visit` the start and the end of each step between two terms, which may be `UNBOUND`,
    /// for as long as it returns true.
    fn for_each(
        &mut self,
        ends: [Node; 2],
        graph: Node,
        meter: &mut Meter,
        mut visit: impl FnMut([Node; 2]) -> bool,
    ) -> Result<(), Spent> {
        self.matcher.open(|var| match var {
            0 | 1 => ends[var as usize],
            _ if Some(var) == self.graph => graph,
            _ => UNBOUND,
        });
        let is_allowed = |var, node| var != 2 || !self.excluded.contains(&node);
        while let Some(images) = self.matcher.next(meter, is_allowed)? {
            if !visit([images[0], images[1]]) {
                break;
            }
        }
        Ok(())
    }
}

/// One walk through the active graph.
struct Walk<'c, 'a> {
    context: &'c mut Context<'a>,
    graph: Node,
    is_backward: bool,
}

impl<'a> Walk<'_, 'a> {
    /// Adds the end of each way from `start`. Unless `repeats` matter, some may be left out.
    fn follow(
        &mut self,
        route: &mut Route<'a>,
        start: Node,
        repeats: bool,
        ends: &mut Vec<Node>,
    ) -> Result<(), Spent> {
        self.context.meter.tick(1)?;
        match route {
            Route::Step(link) => {
                let mut given = [UNBOUND; 2];
                given[usize::from(self.is_backward)] = self.context.terms.meaning(start);
                link.for_each(given, self.graph, &mut self.context.meter, |step| {
                    ends.push(step[usize::from(!self.is_backward)]);
                    true
                })?;
            }
            Route::Alternative(routes) => {
                for route in routes {
                    self.follow(route, start, repeats, ends)?;
                }
            }
            Route::Sequence(routes) => {
                let mut reached = vec![start];
                for step in 0..routes.len() {
                    let at = if self.is_backward { routes.len() - 1 - step } else { step };
                    for node in std::mem::take(&mut reached) {
                        self.follow(&mut routes[at], node, repeats, &mut reached)?;
                    }
                    if !repeats {
                        reached.sort_unstable();
                        reached.dedup();
                    }
                }
                ends.append(&mut reached);
            }
            Route::Repeat { inner, may_be_empty, may_go_on } => {
                let mut seen = HashSet::new();
                if *may_be_empty {
                    seen.insert(self.context.terms.meaning(start));
                    ends.push(start);
                }
                let mut followed = ends.len();
                let mut next = Some(start);
                let mut reached = Vec::new();
                while let Some(node) = next {
                    self.follow(inner, node, false, &mut reached)?;
                    ends.extend(
                        reached
                            .drain(..)
                            .filter(|&end| seen.insert(self.context.terms.meaning(end))),
                    );
                    next = ends.get(followed).copied().filter(|_| *may_go_on);
                    followed += 1;
                }
            }
        }
        Ok(())
    }

    /// Adds each node from which a first step of `route` leads somewhere.
    fn starts(&mut self, route: &mut Route<'a>, starts: &mut Vec<Node>) -> Result<(), Spent> {
        match route {
            Route::Step(link) => {
                link.for_each([UNBOUND; 2], self.graph, &mut self.context.meter, |step| {
                    starts.push(step[0]);
                    true
                })
            }
            Route::Repeat { inner, .. } => self.starts(inner, starts),
            Route::Alternative(routes) => {
                routes.iter_mut().try_for_each(|route| self.starts(route, starts))
            }
            Route::Sequence(routes) => {
                let skippable = routes.iter().take_while(|route| route.may_be_empty()).count();
                routes
                    .iter_mut()
                    .take(skippable + 1)
                    .try_for_each(|route| self.starts(route, starts))
            }
        }
    }
}

impl Route<'_> {
    fn may_be_empty(&self) -> bool {
        match self {
            Self::Step(_) => false,
            Self::Sequence(routes) => routes.iter().all(Self::may_be_empty),
            Self::Alternative(routes) => routes.iter().any(Self::may_be_empty),
            Self::Repeat { inner, may_be_empty, .. } => *may_be_empty || inner.may_be_empty(),
        }
    }
}

pub(crate) struct Path<'a> {
    route: Route<'a>,
    /// The subject and the object.
    places: [Place; 2],
    graph: Option<Slot>,
    /// A step by any predicate, which finds the vertices of the graph.
    any: Link<'a>,
    /// What the two places held when it was opened.
    given: [Node; 2],
    is_backward: bool,
    /// The starts still to walk from, the last first.
    starts: Vec<Node>,
    /// The start, the graph and the direction of the last walk, and where that ended.
    walked: Option<(Node, Node, bool)>,
    ends: Vec<Node>,
    /// How many times each of the ends was reached, once that has been asked.
    counts: HashMap<Node, usize>,
    /// The positions in `ends` still to hand out. If the end is given, only their number counts.
    remaining: std::ops::Range<usize>,
}

impl<'a> Path<'a> {
    pub(crate) fn plan(
        closure: &'a Closure,
        route: Route<'a>,
        places: [Place; 2],
        graph: Option<Slot>,
    ) -> Plan<'a> {
        let slots = places.iter().filter_map(|place| place.slot());
        let estimate = if slots.clone().count() < 2 { 16 } else { closure.parts.triples.len() };
        let mut shape = Shape::binding(slots.collect(), estimate);
        // From a constant, the empty path leads to itself even if the graph lacks it.
        if route.may_be_empty() {
            shape.scoped.clone_from(&shape.certain);
        }
        let path = Self {
            route,
            places,
            graph,
            any: Link::new(closure, None, Vec::new(), false),
            given: [UNBOUND; 2],
            is_backward: false,
            starts: Vec::new(),
            walked: None,
            ends: Vec::new(),
            counts: HashMap::new(),
            remaining: 0..0,
        };
        Plan::new(shape, path)
    }

    fn is_vertex(&mut self, context: &mut Context, node: Node, graph: Node) -> Result<bool, Spent> {
        let node = context.terms.meaning(node);
        let mut is_found = false;
        for ends in [[node, UNBOUND], [UNBOUND, node]] {
            if !is_found {
                self.any.for_each(ends, graph, &mut context.meter, |_| {
                    is_found = true;
                    false
                })?;
            }
        }
        Ok(is_found)
    }

    /// Finds the ends that agree with the row, unless the last walk was the same.
    fn walk(&mut self, context: &mut Context<'a>, start: Node, graph: Node) -> Result<(), Spent> {
        let is_backward = self.is_backward;
        if self.walked != Some((start, graph, is_backward)) {
            self.walked = None;
            self.ends.clear();
            self.counts = HashMap::new();
            Walk { context, graph, is_backward }.follow(
                &mut self.route,
                start,
                true,
                &mut self.ends,
            )?;
            self.walked = Some((start, graph, is_backward));
        }
        let wanted = match self.given[usize::from(!is_backward)] {
            _ if self.places[0] == self.places[1] => start,
            end => end,
        };
        if wanted == UNBOUND {
            self.remaining = 0..self.ends.len();
            return Ok(());
        }
        if self.counts.is_empty() {
            for &end in &self.ends {
                *self.counts.entry(context.terms.meaning(end)).or_default() += 1;
            }
        }
        self.remaining = 0..*self.counts.get(&context.terms.meaning(wanted)).unwrap_or(&0);
        Ok(())
    }
}

impl<'a> Operator<'a> for Path<'a> {
    fn only_matches(&self) -> bool {
        true
    }

    fn open(&mut self, context: &mut Context<'a>, row: &[Node]) -> Result<(), Spent> {
        let graph = self.graph.map_or(UNBOUND, |slot| row[slot]);
        self.given = self.places.map(|place| place.read(row));
        let [from_constant, to_constant] =
            self.places.map(|place| place.read(&context.substituted) != UNBOUND);
        // A walk from a constant serves every row.
        self.is_backward =
            self.given[1] != UNBOUND && (self.given[0] == UNBOUND || to_constant && !from_constant);
        self.remaining = 0..0;
        self.starts.clear();
        let start = self.given[usize::from(self.is_backward)];
        if start != UNBOUND {
            let needs_vertex = self.route.may_be_empty() && !from_constant && !to_constant;
            if !needs_vertex || self.is_vertex(context, start, graph)? {
                self.starts.push(start);
            }
            return Ok(());
        }
        if self.route.may_be_empty() {
            self.any.for_each([UNBOUND; 2], graph, &mut context.meter, |ends| {
                self.starts.extend(ends);
                true
            })?;
        } else {
            Walk { context, graph, is_backward: false }
                .starts(&mut self.route, &mut self.starts)?;
        }
        self.starts
            .sort_unstable_by_key(|&node| std::cmp::Reverse((context.terms.meaning(node), node)));
        self.starts.dedup_by_key(|node| context.terms.meaning(*node));
        Ok(())
    }

    fn next(&mut self, context: &mut Context<'a>, row: &mut [Node]) -> Result<bool, Spent> {
        let mut found = [UNBOUND; 2];
        loop {
            context.meter.tick(1)?;
            if let (Some(position), Some((start, ..))) = (self.remaining.next(), self.walked) {
                found = [
                    start,
                    if self.places[0] == self.places[1] { start } else { self.ends[position] },
                ];
                break;
            }
            let Some(start) = self.starts.pop() else { break };
            self.walk(context, start, self.graph.map_or(UNBOUND, |slot| row[slot]))?;
        }
        for side in 0..2 {
            if let (Place::Slot(slot), UNBOUND) = (self.places[side], self.given[side]) {
                row[slot] = found[side ^ usize::from(self.is_backward)];
            }
        }
        Ok(found[0] != UNBOUND)
    }
}
