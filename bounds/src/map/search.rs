//! Finding, listing and counting p-maps.

use std::ops::ControlFlow;

use rdfhom_engine::{Node, UNBOUND, Unknown};

use super::general::General;
use super::mapper::{Demands, Mapper, Obstruction};
use super::{TermMap, restricted};

impl Mapper<'_> {
    /// One map: the same in every run. Where it can, it keeps terms as they are.
    pub fn find(&self) -> Result<Option<TermMap>, Unknown> {
        Ok(self.first(&self.demands)?.map(|images| self.describe(&images)))
    }

    /// Shows `visit` each map, until it breaks.
    pub fn for_each(
        &self,
        mut visit: impl FnMut(TermMap) -> ControlFlow<()>,
    ) -> Result<(), Unknown> {
        self.search(&self.demands, false, &mut |images| visit(self.describe(images)))
    }

    /// The number of maps, up to `u128::MAX`.
    pub fn count(&self) -> Result<u128, Unknown> {
        if self.obstruction.is_none() && self.is_restricted() && !self.demands.onto {
            return Ok(self
                .choices(&self.demands)
                .iter()
                .fold(1, |product: u128, choices| product.saturating_mul(choices.len() as u128)));
        }
        let mut count = 0;
        self.search(&self.demands, false, &mut |_| {
            count += 1;
            ControlFlow::Continue(())
        })?;
        Ok(count)
    }

    /// What rules out a map under any bound, if that is plain without a search.
    pub fn obstruction(&self) -> Option<&Obstruction> {
        self.obstruction.as_ref()
    }

    pub(super) fn is_restricted(&self) -> bool {
        self.is_vertex
            .iter()
            .zip(&self.images)
            .all(|(&is_vertex, &image)| !is_vertex || image != UNBOUND)
    }

    pub(super) fn choices(&self, demands: &Demands) -> Vec<Vec<Node>> {
        self.factors
            .iter()
            .zip(&demands.extras)
            .map(|(factor, &extras)| factor.within(extras).collect())
            .collect()
    }

    pub(super) fn first(&self, demands: &Demands) -> Result<Option<Vec<Node>>, Unknown> {
        let mut found = None;
        self.search(demands, true, &mut |images| {
            found = Some(images.to_vec());
            ControlFlow::Break(())
        })?;
        Ok(found)
    }

    /// Shows `visit` the images of the source's terms under each map, or under `just_one`.
    pub(super) fn search(
        &self,
        demands: &Demands,
        just_one: bool,
        visit: &mut dyn FnMut(&[Node]) -> ControlFlow<()>,
    ) -> Result<(), Unknown> {
        let (choices, mut images) = (self.choices(demands), self.images.clone());
        if self.obstruction.is_some() || choices.iter().any(Vec::is_empty) {
            return Ok(());
        }
        if demands.onto && !self.chains.is_empty() {
            return self.search_covers(demands, just_one, visit);
        }
        if self.is_restricted() {
            let goals = if demands.onto { &self.target_predicates[..] } else { &[] };
            return Ok(restricted::for_each(&choices, goals, self.budget, &mut |picked| {
                self.factors
                    .iter()
                    .zip(picked)
                    .for_each(|(factor, &image)| images[factor.predicate as usize] = image);
                visit(&images)
            })?);
        }
        let general = General::new(self, demands);
        let mut visit = |solution: &[Node]| {
            images
                .iter_mut()
                .zip(&general.args)
                .for_each(|(image, arg)| *image = arg.image(solution));
            visit(&images)
        };
        Ok(general.with_problem(|problem| match just_one {
            _ if !general.can_be_onto(|_, _| true) => Ok(()),
            true => {
                problem.find().decided().map(|found| _ = found.map(|solution| visit(&solution)))
            }
            false => problem.for_each(visit),
        })?)
    }

    pub(super) fn describe(&self, images: &[Node]) -> TermMap {
        let pairs = images.iter().zip(0..).filter(|&(&image, _)| image != UNBOUND);
        TermMap::from_texts(pairs.map(|(&image, node)| {
            [self.source.terms().text(node), self.target.terms().text(image)]
        }))
    }
}
