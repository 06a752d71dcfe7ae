//! Applying one rule to its new facts.

use super::agenda::Work;
use super::conjunction::{Conjunction, Effort, Halt};
use super::fact::Batch;
use super::program::Version;
use super::shape::Shape;
use super::state::Materialization;
use crate::{Arg, Node, Pattern, Table, Var};

/// The pattern of one atom: a zero, so that there is a column, and then `vars`.
pub(super) fn tuple(vars: impl IntoIterator<Item = Var>) -> Pattern {
    let mut pattern = Pattern::new();
    pattern.push(0, [Arg::Node(0)].into_iter().chain(vars.into_iter().map(Arg::Var)));
    pattern
}

impl Materialization {
    pub(super) fn take_work(&mut self, rules: &[u32]) -> Vec<(u32, Work)> {
        let is_current =
            |relation, row: &[Node]| self.program.is_current(&self.equalities, relation, row);
        self.agenda.take(&self.program, rules, is_current)
    }

    /// What a rule that is neither transitive nor existential gives.
    pub(super) fn apply(&self, rule: u32, work: &Work, effort: Effort) -> Result<Batch, Halt> {
        let version = &self.program.versions[rule as usize];
        match &version.shape {
            Shape::Functional { key, value, .. } => {
                self.equate_values(version, key, *value, work, effort)
            }
            _ => self.images(version, &version.rule.head, work, effort),
        }
    }

    /// The images of `head` under the new matches of the atoms that the rule reads.
    pub(super) fn images(
        &self,
        version: &Version,
        head: &Pattern,
        work: &Work,
        effort: Effort,
    ) -> Result<Batch, Halt> {
        let Work::Deltas(deltas) = work else {
            return self.body(version, None).derive(head, effort);
        };
        let size = self.relations.iter().map(|relation| relation.len()).sum();
        let mut batch = Batch::default();
        for (position, delta) in deltas {
            let mut body = self.body(version, Some((*position, delta)));
            body.cache_plan(&version.plans[*position as usize], [delta.len(), size]);
            batch.append(body.derive(head, effort)?);
        }
        Ok(batch)
    }

    fn body<'a>(&'a self, version: &Version, delta: Option<(u32, &'a Table)>) -> Conjunction<'a> {
        let mut body = Conjunction::default();
        for (atom, position) in version.rule.body.atoms().zip(0..) {
            match delta {
                Some((new, facts)) if new == position => body.push_lead(atom.args, facts),
                _ if version.shape.reads(position) => {
                    body.push(atom.args.iter().copied(), self.relation(atom.relation).views());
                }
                _ => {}
            }
        }
        body
    }

    /// Equates the values of each key with the first of them, where a join would try all pairs.
    fn equate_values(
        &self,
        version: &Version,
        key: &[Var],
        value: Var,
        work: &Work,
        effort: Effort,
    ) -> Result<Batch, Halt> {
        let width = key.len() + 1;
        let entry = tuple(key.iter().copied().chain([value]));
        let entries = if let Work::Everything = work {
            self.images(version, &entry, work, effort)?
        } else {
            let key = tuple(key.iter().copied());
            let keys = self.images(version, &key, work, effort)?.into_table(width);
            let mut body = self.body(version, None);
            body.push_lead(key.atom(0).args, &keys);
            body.derive(&entry, effort)?
        };
        let mut pairs = Vec::new();
        let mut first: &[Node] = &[];
        let entries = entries.into_table(width + 1);
        for entry in entries.rows() {
            if first.get(..width) == Some(&entry[..width]) {
                pairs.extend([first[width], entry[width]]);
            } else {
                first = entry;
            }
        }
        let mut batch = Batch::default();
        batch.extend(self.program.equal(), 2, pairs);
        Ok(batch)
    }
}
