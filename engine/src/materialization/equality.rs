//! Equality by rewriting: a merge touches only the facts and the rules that name the loser.
//!
//! See Motik, Nenov, Piro and Horrocks, *Handling owl:sameAs via rewriting* (2015).

use std::sync::Arc;

use super::fact::{Batch, Layout};
use super::history::Event;
use super::host::Host;
use super::program::{Origin, constants};
use super::run::{Layer, Run};
use super::state::{Installed, Materialization};
use crate::rules::Rule;
use crate::{Equalities, Node, Table};

/// Looking a node up costs about as much as scanning this many rows.
const COST_OF_A_LOOKUP: usize = 128;

impl Materialization {
    /// Makes each pair one node. With `asks`, only if the host admits that.
    pub(super) fn merge(&mut self, pairs: &[[Node; 2]], asks: bool, host: &mut dyn Host) {
        let mut losers = Vec::new();
        let mut links = Vec::new();
        for &[a, b] in pairs {
            let representatives = [a, b].map(|node| self.equalities.representative(node));
            if representatives[0] == representatives[1]
                || asks && !host.admits(representatives, [a, b])
            {
                continue;
            }
            losers.extend(self.equalities.merge(a, b, |node| host.precedence(node)));
            links.extend([[a, b, 0], [b, a, 1]]);
        }
        if losers.is_empty() {
            return;
        }
        if let Some(history) = &mut self.history {
            history.links.assert(Layer::Given, Table::from_rows(links));
        }
        self.rewrite_rules(&losers);
        self.rewrite_facts(&losers, host);
    }

    fn rewrite_facts(&mut self, losers: &[Node], host: &mut dyn Host) {
        let mut outdated = Vec::new();
        for relation in 0..self.program.equal() {
            let layout = self.program.layouts[relation as usize];
            let choose = |run: &Run| mentions(run, layout, losers, &self.equalities);
            for run in self.relations[relation as usize].extract(choose) {
                self.forget(relation, &run.table);
                outdated.push((relation, run.table.clone()));
                if let Some(history) = &mut self.history {
                    history.retired[relation as usize].push(run);
                }
            }
        }
        self.commit_rewritten(outdated, host);
    }

    /// Tells the modules of facts that are gone.
    pub(super) fn forget(&mut self, relation: u32, rows: &Table) {
        for installed in self.modules.iter_mut().flatten() {
            if installed.relation == relation {
                installed.module.forget(rows);
            }
        }
    }

    /// Adds the `outdated` rows of each relation, with their nodes replaced by representatives.
    pub(super) fn commit_rewritten(
        &mut self,
        outdated: Vec<(u32, Arc<Table>)>,
        host: &mut dyn Host,
    ) {
        let mut batch = Batch::default();
        let mut journal = Batch::default();
        for (relation, rows) in outdated {
            let Layout { arity, labels } = self.program.layouts[relation as usize];
            let mut cells = rows.cells().to_vec();
            for node in cells.chunks_exact_mut(arity).flat_map(|row| &mut row[labels..]) {
                *node = self.equalities.representative(*node);
            }
            if self.history.is_some() {
                let pairs = cells.chunks_exact(arity).zip(rows.rows());
                let entries = pairs.flat_map(|(new, old)| new.iter().chain(old).copied());
                journal.extend(relation, 2 * arity, entries.collect());
            }
            batch.extend(relation, arity, cells);
        }
        if let Some(history) = &mut self.history {
            history.record(Event::Rewriting(journal.into_tables().collect()));
        }
        self.commit_facts(batch.into_tables(), host);
    }

    fn rewrite_rules(&mut self, losers: &[Node]) {
        if !self.program.mentions_any(losers) {
            return;
        }
        let mut outdated = Arc::make_mut(&mut self.program).mentioning(losers);
        // A module knows its constants by number.
        for slot in &mut self.modules {
            let is_hit =
                |own: &mut Installed| outdated.iter().any(|rule| own.versions.contains(rule));
            if let Some(installed) = slot.take_if(is_hit) {
                outdated.extend(installed.versions);
            }
        }
        outdated.sort_unstable();
        outdated.dedup();
        let born = self.rank();
        for number in outdated {
            let program = Arc::make_mut(&mut self.program);
            let old = program.versions[number as usize].clone();
            program.is_retired[number as usize] = true;
            program.strata.push(program.strata[number as usize]);
            let origin = Origin {
                source: old.source,
                module: None,
                born,
                replaced: old.replaced.clone(),
                original: old.original.clone(),
            };
            self.push_version(old.rule.clone(), origin);
        }
        self.agenda.enrol(&self.program, &self.relations);
    }

    /// Adds a version of `rule` that names only representatives.
    pub(super) fn push_version(&mut self, mut rule: Rule, mut origin: Origin) {
        let pairs = constants(&self.program.layouts, &rule)
            .map(|node| [node, self.equalities.representative(node)]);
        let replaced: Vec<_> = pairs.filter(|[old, new]| old != new).collect();
        if !replaced.is_empty() {
            origin.original.get_or_insert_with(|| Arc::new(rule.clone()));
            rule.body = self.rewrite(&rule.body);
            rule.head = self.rewrite(&rule.head);
            origin.replaced.extend(replaced);
        }
        Arc::make_mut(&mut self.program).push(rule, origin);
    }
}

/// The positions of the live rows that name one of `losers`, ascending.
fn mentions(run: &Run, layout: Layout, losers: &[Node], equalities: &Equalities) -> Vec<usize> {
    let Layout { arity, labels } = layout;
    if losers.len() * COST_OF_A_LOOKUP > run.table.len() {
        let has_lost = |&node: &Node| equalities.representative(node) != node;
        let rows = run.table.rows().enumerate();
        let outdated =
            rows.filter(|(_, row)| row[labels..].iter().any(has_lost) && run.is_live(row));
        return outdated.map(|(position, _)| position).collect();
    }
    let mut positions = Vec::new();
    let mut filter = vec![None; arity];
    for column in labels..arity {
        for &loser in losers {
            filter[column] = Some(loser);
            positions.extend(run.table.select(&filter).filter_map(|row| run.position(&row)));
        }
        filter[column] = None;
    }
    positions.sort_unstable();
    positions.dedup();
    positions
}
