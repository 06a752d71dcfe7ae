//! Rules that invent nodes.

use super::conjunction::{Conjunction, Effort, Halt};
use super::fact::Batch;
use super::history::Event;
use super::host::Host;
use super::seminaive::tuple;
use super::state::Materialization;
use crate::{Node, Table, UNBOUND};

impl Materialization {
    /// The images of a due rule's frontier, each after a zero, for which its head does not hold.
    pub(super) fn active_triggers(&mut self, rule: u32, effort: Effort) -> Result<Table, Halt> {
        let work = self.take_work(&[rule]).pop();
        let version = &self.program.versions[rule as usize];
        let frontier = tuple(version.rule.frontier());
        let args = frontier.atom(0).args;
        let Some((_, work)) = work else { return Ok(Table::new(args.len())) };
        let mut triggers = self.images(version, &frontier, &work, effort)?.into_table(args.len());
        if triggers.is_empty() {
            return Ok(triggers);
        }
        let mut head = Conjunction::default();
        head.push_lead(args, &triggers);
        for atom in version.rule.head.atoms() {
            head.push(atom.args.iter().copied(), self.relation(atom.relation).views());
        }
        let satisfied = head.derive(&frontier, effort.budget.into())?.into_table(args.len());
        triggers.subtract(&satisfied);
        Ok(triggers)
    }

    /// Adds the rule's head for each trigger, and returns how many facts are new.
    pub(super) fn fire(&mut self, rule: u32, triggers: &Table, host: &mut dyn Host) -> usize {
        let version = self.program.versions[rule as usize].clone();
        let head = &version.rule.head;
        let frontier = version.rule.frontier();
        let existentials = version.rule.existentials();
        let mut images = vec![UNBOUND; head.variables()];
        let mut cells: Vec<Vec<Node>> = vec![Vec::new(); head.len()];
        let mut record = Vec::new();
        for trigger in triggers.rows() {
            for (&var, &node) in frontier.iter().zip(&trigger[1..]) {
                images[var as usize] = node;
            }
            let invented = &mut images[existentials.start as usize..];
            invented.fill_with(|| host.invent());
            if self.history.is_some() {
                record.extend(trigger.iter().chain(&*invented));
            }
            for (atom, cells) in head.atoms().zip(&mut cells) {
                cells.extend(atom.args.iter().map(|arg| arg.image(&images)));
            }
        }
        if let Some(history) = &mut self.history {
            let table = Table::from_sorted(triggers.arity() + existentials.len(), record);
            history.record(Event::Firing { rule, table });
        }
        let mut batch = Batch::default();
        for (atom, cells) in head.atoms().zip(cells) {
            batch.extend(atom.relation, atom.args.len(), cells);
        }
        self.commit(batch.into_tables(), host)
    }
}
