//! Homomorphisms that the caller pulls one at a time.

use std::ops::ControlFlow;

use hashbrown::HashSet;

use super::join::{Join, Plan};
use super::mac::{self, Network};
use super::problem::Problem;
use super::single::Single;
use crate::{Meter, Node, Pattern, Row, Spent, Target, Var};

/// One homomorphism for each distinct image of some variables. It is planned once, and can start
/// again with other pins at the cost of a few look-ups.
#[derive(Debug)]
pub struct Solutions<'a>(Method<'a>);

#[derive(Debug)]
enum Method<'a> {
    Single(Single<'a>),
    Search(Box<Search<'a>>),
}

impl<'a> Solutions<'a> {
    /// Plans the search. Each of the `pinned` variables needs a [`Solutions::pin`] before it starts.
    pub fn new(pattern: &Pattern, target: &Target<'a>, pinned: &[Var], answer: &[Var]) -> Self {
        Self(match Single::new(pattern, target, pinned, answer) {
            Some(single) => Method::Single(single),
            None => Method::Search(Search::new(pattern, target, pinned, answer).into()),
        })
    }

    /// Gives a pinned variable its node, for the next [`Solutions::restart`].
    #[inline]
    pub fn pin(&mut self, var: Var, node: Node) {
        match &mut self.0 {
            Method::Single(single) => single.pin(var, node),
            Method::Search(search) => search.join.pin(var, node),
        }
    }

    /// Goes back to before the first solution.
    #[inline]
    pub fn restart(&mut self) {
        match &mut self.0 {
            Method::Single(single) => single.restart(),
            Method::Search(search) => search.restart(),
        }
    }

    /// The solution that [`Solutions::advance`] found.
    #[inline]
    pub fn images(&self) -> &[Node] {
        match &self.0 {
            Method::Single(single) => single.images(),
            Method::Search(search) => {
                search.propagation.as_ref().map_or(search.join.images(), |it| &it.current)
            }
        }
    }

    /// Moves to the next solution in which `allows` accepts the image of each answer variable.
    #[inline]
    pub fn advance(
        &mut self,
        meter: &mut Meter,
        mut allows: impl FnMut(Var, Node) -> bool,
    ) -> Result<bool, Spent> {
        match &mut self.0 {
            Method::Single(single) => single.advance(meter, &mut allows),
            Method::Search(search) => search.advance(meter, allows),
        }
    }
}

#[derive(Debug)]
struct Search<'a> {
    join: Join<'a>,
    answer: Vec<Var>,
    /// The answers so far, if the join can repeat one.
    seen: Option<HashSet<Row>>,
    propagation: Option<Box<Propagation<'a>>>,
}

/// The search for a pattern that is too wide for a join. It cannot pause, so it starts again for
/// each batch. The batches grow geometrically, which keeps the repeated work a constant share.
#[derive(Debug)]
struct Propagation<'a> {
    pattern: Pattern,
    target: Target<'a>,
    /// The solutions still to hand out, the last first.
    batch: Vec<Vec<Node>>,
    current: Vec<Node>,
    found: usize,
    is_exhausted: bool,
}

impl<'a> Search<'a> {
    fn new(pattern: &Pattern, target: &Target<'a>, pinned: &[Var], answer: &[Var]) -> Self {
        let mut problem = Problem::new(pattern, target);
        for &var in pinned {
            problem = problem.with_pin(var, 0);
        }
        let mut join = Join::over(target, &problem, Plan::new(&problem, None), answer);
        join.restart();
        let propagation = (pinned.is_empty() && join.is_wide()).then(|| Propagation {
            pattern: pattern.clone(),
            target: target.clone(),
            batch: Vec::new(),
            current: Vec::new(),
            found: 0,
            is_exhausted: false,
        });
        Self {
            seen: join.may_repeat_answers().then(HashSet::new),
            join,
            answer: answer.to_vec(),
            propagation: propagation.map(Box::new),
        }
    }

    fn restart(&mut self) {
        self.join.restart();
        if let Some(seen) = self.seen.as_mut().filter(|seen| !seen.is_empty()) {
            *seen = HashSet::new();
        }
        if let Some(propagation) = &mut self.propagation {
            propagation.batch.clear();
            propagation.found = 0;
            propagation.is_exhausted = false;
        }
    }

    #[inline]
    fn advance(
        &mut self,
        meter: &mut Meter,
        mut allows: impl FnMut(Var, Node) -> bool,
    ) -> Result<bool, Spent> {
        while let Some(propagation) = &mut self.propagation {
            if let Some(images) = propagation.batch.pop() {
                if self.answer.iter().all(|&var| allows(var, images[var as usize])) {
                    propagation.current = images;
                    return Ok(true);
                }
            } else if propagation.is_exhausted {
                return Ok(false);
            } else if !propagation.refill(&self.answer, meter)? {
                self.propagation = None;
            }
        }
        while self.join.next(meter, &mut allows)? {
            let Some(seen) = &mut self.seen else { return Ok(true) };
            if seen
                .insert(self.answer.iter().map(|&var| self.join.images()[var as usize]).collect())
            {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

impl Propagation<'_> {
    /// Finds the next batch, unless the domains do not fit in memory.
    fn refill(&mut self, answer: &[Var], meter: &mut Meter) -> Result<bool, Spent> {
        let problem = Problem::new(&self.pattern, &self.target);
        let Some(network) = Network::new(&problem, meter)? else { return Ok(false) };
        let wanted = (self.found * 16).max(1);
        let mut skipped = 0;
        mac::for_each(&network, answer, meter, &mut |images| {
            if skipped < self.found {
                skipped += 1;
            } else {
                self.batch.push(images.to_vec());
            }
            if self.batch.len() == wanted {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        })?;
        self.found += self.batch.len();
        self.is_exhausted = self.batch.len() < wanted;
        self.batch.reverse();
        Ok(true)
    }
}
