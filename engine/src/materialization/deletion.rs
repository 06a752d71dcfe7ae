//! Deletion, by delete-and-rederive.
//!
//! Whatever a deleted fact helps to derive is a suspect. A suspect stays if facts of lower rank
//! still derive it, for those cannot rest on it. The others are deleted in turn, and in the end each
//! deleted fact that has any derivation left comes back as a new one. Compare Motik and others,
//! *Maintenance of Datalog materialisations revisited* (2019).

use std::collections::BTreeMap;

use super::conjunction::{Conjunction, Effort, Halt};
use super::fact::Batch;
use super::host::Host;
use super::program::Version;
use super::run::{Layer, Rank};
use super::selectors::Selectors;
use super::shape::Shape;
use super::state::Materialization;
use crate::{Budget, Node, Pattern, Spent, Table};

/// Starting again is quicker than following more suspects than this share of all facts.
const SHARE_OF_SUSPECTS: usize = 8;
const FEW_SUSPECTS: usize = 4096;

/// How a deletion ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[must_use]
pub enum Retraction {
    /// The next run completes it.
    Done,
    /// It reached an equality, an invented node, a pinned fact, or too many facts. The
    /// materialization is of no more use, and must be made again.
    StartAgain,
}

/// Rows of several relations.
type Tables = Vec<(u32, Table)>;

impl Materialization {
    /// Removes stated or given `rows` from a materialization at its fixpoint, with all that rests
    /// on them. The host says which facts are pinned, because it has drawn conclusions from them.
    pub fn retract(
        &mut self,
        relation: u32,
        rows: Table,
        is_pinned: &dyn Fn(u32, &[Node]) -> bool,
        host: &mut dyn Host,
        budget: Budget,
    ) -> Result<Retraction, Spent> {
        if self.history.is_none() || self.reaches_equality(relation, &rows) {
            return Ok(Retraction::StartAgain);
        }
        let size: usize = self.relations.iter().map(|relation| relation.len()).sum();
        let effort = Effort { budget, rows: FEW_SUSPECTS.max(size / SHARE_OF_SUSPECTS) as u64 };
        match self.delete_and_rederive(vec![(relation, rows)], is_pinned, host, effort) {
            Ok(()) => Ok(Retraction::Done),
            Err(Halt::TooMuch) => Ok(Retraction::StartAgain),
            Err(Halt::Spent) => Err(Spent),
        }
    }

    fn delete_and_rederive(
        &mut self,
        mut doomed: Tables,
        is_pinned: &dyn Fn(u32, &[Node]) -> bool,
        host: &mut dyn Host,
        effort: Effort,
    ) -> Result<(), Halt> {
        let mut deleted = Batch::default();
        let mut suspected = 0;
        while !doomed.is_empty() {
            effort.budget.check()?;
            let mut suspects = Batch::default();
            for (relation, rows) in &doomed {
                if rows.rows().any(|row| is_pinned(*relation, row)) {
                    return Err(Halt::TooMuch);
                }
                suspects.append(self.consequences(*relation, rows, effort)?);
            }
            for (relation, rows) in doomed.drain(..) {
                self.relations[relation as usize].remove(&rows);
                self.forget(relation, &rows);
                deleted.extend(relation, rows.arity(), rows.into_cells());
            }
            for (relation, rows) in suspects.into_tables() {
                suspected += rows.len() as u64;
                if suspected > effort.rows || self.reaches_equality(relation, &rows) {
                    return Err(Halt::TooMuch);
                }
                let unsupported = self.unsupported(relation, &rows, effort)?;
                if !unsupported.is_empty() {
                    doomed.push((relation, unsupported));
                }
            }
        }
        let mut rederived = Vec::new();
        for (relation, rows) in deleted.into_tables() {
            rederived.push((relation, self.supported(relation, &rows, Rank::MAX, effort)?));
        }
        self.commit(rederived, host);
        Ok(())
    }

    /// Ranks say nothing about a fact that may have been rewritten.
    fn reaches_equality(&self, relation: u32, rows: &Table) -> bool {
        let labels = self.program.layouts[relation as usize].labels;
        let is_merged = |&node: &Node| !self.equalities.is_alone(node);
        rows.rows().any(|row| {
            row[labels..].iter().any(is_merged)
                || relation == self.program.equal() && row[0] != row[1]
        })
    }

    /// What the rules derive in one step from a match that has one of `rows`.
    fn consequences(&self, relation: u32, rows: &Table, effort: Effort) -> Result<Batch, Halt> {
        let mut consequences = Batch::default();
        for (selector, rows) in by_selector(&self.program.bodies, relation, rows) {
            for (version, position) in self.live(&self.program.bodies, selector) {
                let body = self.conjunction(version.rule.body.atoms(), position, &rows);
                if version.shape != Shape::Existential {
                    consequences.append(body.derive(&version.rule.head, effort)?);
                } else if body.first(effort.budget)?.is_some() {
                    return Err(Halt::TooMuch);
                }
            }
        }
        // An existential rule may have to fire once its head no longer holds.
        for (selector, rows) in by_selector(&self.program.heads, relation, rows) {
            for (Version { rule, shape, .. }, position) in self.live(&self.program.heads, selector)
            {
                if *shape == Shape::Existential {
                    let atoms = rule.head.atoms().chain(rule.body.atoms());
                    if self.conjunction(atoms, position, &rows).first(effort.budget)?.is_some() {
                        return Err(Halt::TooMuch);
                    }
                }
            }
        }
        Ok(consequences)
    }

    /// The `atoms`, of which the one at `position` has only `rows`.
    fn conjunction<'a>(
        &'a self,
        atoms: impl Iterator<Item = crate::Atom<'a>>,
        position: u32,
        rows: &'a Table,
    ) -> Conjunction<'a> {
        let mut conjunction = Conjunction::default();
        for (atom, at) in atoms.zip(0..) {
            if at == position {
                conjunction.push_lead(atom.args, rows);
            } else {
                conjunction.push(atom.args.iter().copied(), self.relation(atom.relation).views());
            }
        }
        conjunction
    }

    /// The rules that have a selector and may match, each with the position of the atom.
    fn live<'a>(
        &'a self,
        selectors: &'a Selectors,
        selector: u32,
    ) -> impl Iterator<Item = (&'a Version, u32)> {
        let places = selectors.get(selector).places.iter();
        places
            .filter(|&&(rule, _)| {
                !self.program.is_retired[rule as usize] && self.agenda.is_awake(rule)
            })
            .map(|&(rule, position)| (&*self.program.versions[rule as usize], position))
    }

    /// The derived facts among `suspects` that facts of lower rank do not derive.
    fn unsupported(&self, relation: u32, suspects: &Table, effort: Effort) -> Result<Table, Halt> {
        let mut by_rank: BTreeMap<Rank, Vec<Node>> = BTreeMap::new();
        for row in suspects.rows() {
            if let Some((Layer::Derived, rank)) = self.relation(relation).locate(row) {
                by_rank.entry(rank).or_default().extend_from_slice(row);
            }
        }
        let mut unsupported = Vec::new();
        for (rank, cells) in by_rank {
            let mut rows = Table::from_sorted(suspects.arity(), cells);
            rows.subtract(&self.supported(relation, &rows, rank, effort)?);
            unsupported.extend(rows.into_cells());
        }
        Ok(Table::from_cells(suspects.arity(), unsupported))
    }

    /// Those of `rows` that a rule derives in one step from facts whose rank is less than `bound`.
    fn supported(
        &self,
        relation: u32,
        rows: &Table,
        bound: Rank,
        effort: Effort,
    ) -> Result<Table, Halt> {
        let mut supported = Table::new(rows.arity());
        for (selector, mut rows) in by_selector(&self.program.heads, relation, rows) {
            rows.subtract(&supported);
            for (version, position) in self.live(&self.program.heads, selector) {
                if rows.is_empty() || version.shape == Shape::Existential || version.born >= bound {
                    continue;
                }
                let goal = version.rule.head.atom(position);
                let mut body = Conjunction::default();
                body.push_lead(goal.args, &rows);
                for atom in version.rule.body.atoms() {
                    body.push(
                        atom.args.iter().copied(),
                        self.relation(atom.relation).views_below(bound),
                    );
                }
                let mut head = Pattern::new();
                head.push(relation, goal.args.iter().copied());
                let found = body.derive(&head, effort.budget.into())?.into_table(rows.arity());
                rows.subtract(&found);
                supported.merge(&found);
            }
        }
        Ok(supported)
    }
}

/// Each selector with which one of `rows` agrees, with all that do.
fn by_selector(
    selectors: &Selectors,
    relation: u32,
    rows: &Table,
) -> impl Iterator<Item = (u32, Table)> {
    let mut groups: BTreeMap<u32, Vec<Node>> = BTreeMap::new();
    for row in rows.rows() {
        for selector in selectors.matching(relation, row) {
            groups.entry(selector).or_default().extend_from_slice(row);
        }
    }
    let arity = rows.arity();
    groups.into_iter().map(move |(selector, cells)| (selector, Table::from_sorted(arity, cells)))
}
