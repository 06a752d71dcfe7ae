//! Which rules have work to do, and on which facts.
//!
//! A rule sleeps until each of its selectors has a fact. It is then applied to all facts once, and
//! afterwards only to those that its selectors have logged since its last turn. A new fact costs
//! nothing for a rule that cannot match it, nor for one that is due already.

use std::collections::BTreeSet;
use std::sync::Arc;

use hashbrown::HashMap;
use smallvec::SmallVec;

use super::program::{EXISTENTIAL, Program};
use super::relation::Relation;
use super::selectors::Place;
use crate::{Node, Table};

/// Up to this many new selectors are looked up in indexes. More are found by a scan.
const MOST_LOOKUPS: usize = 8;

/// What a rule is to be applied to.
#[derive(Debug)]
pub(super) enum Work {
    Everything,
    /// The matches in which the atom at some position has one of these facts.
    Deltas(Vec<(u32, Arc<Table>)>),
}

#[derive(Clone, Debug)]
enum Due {
    Everything,
    /// Atoms, each with the offset in its log at which its new facts start.
    Since(SmallVec<[(u32, usize); 2]>),
}

/// The new facts of one selector.
#[derive(Clone, Debug)]
struct Log {
    cells: Vec<Node>,
    /// How many atoms have facts here that they have not seen.
    readers: usize,
    /// The atoms that have seen all.
    waiting: Vec<Place>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Agenda {
    /// For each selector, whether it has ever had a fact.
    is_populated: Vec<bool>,
    /// For each selector, whether no rule needs its new facts, as when only modules read them.
    is_unwatched: Vec<bool>,
    /// For each rule, how many of its atoms have not.
    missing: Vec<u32>,
    logs: HashMap<u32, Log>,
    due: HashMap<u32, Due>,
    /// The rules that are due, each after its stratum.
    queue: BTreeSet<(u32, u32)>,
}

impl Agenda {
    /// Takes in the rules that are new in `program`, unless modules apply them all.
    pub(super) fn enrol(&mut self, program: &Program, relations: &[Relation]) {
        if program.versions.iter().all(|version| version.module.is_some()) {
            return;
        }
        let first_selector = self.is_populated.len();
        let first_rule = self.missing.len();
        self.is_populated.resize(program.bodies.len(), false);
        self.is_unwatched.resize(program.bodies.len(), true);
        if first_selector > 0 && program.bodies.len() - first_selector <= MOST_LOOKUPS {
            for number in first_selector..program.bodies.len() {
                let selector = program.bodies.get(number as u32);
                let mut rows = relations[selector.relation as usize].select(&selector.filter);
                self.is_populated[number] = rows.next().is_some();
            }
        } else {
            for (relation, number) in relations.iter().zip(0..) {
                for row in relation.rows() {
                    for selector in program.bodies.matching(number, row) {
                        self.is_populated[selector as usize] = true;
                    }
                }
            }
        }

        for (version, rule) in program.versions.iter().zip(0..).skip(first_rule) {
            for (&selector, atom) in version.selectors.iter().zip(0..) {
                self.is_unwatched[selector as usize] &= !version.watches(atom);
            }
            let is_missing = |&&selector: &&u32| !self.is_populated[selector as usize];
            let missing = version.selectors.iter().filter(is_missing).count();
            self.missing.push(missing as u32);
            if missing == 0 {
                self.wake(program, rule);
            }
        }
    }

    /// Follows a change of the strata.
    pub(super) fn requeue(&mut self, program: &Program) {
        self.queue = self.due.keys().map(|&rule| (program.strata[rule as usize], rule)).collect();
    }

    /// Whether the rule may have a match.
    pub(super) fn is_awake(&self, rule: u32) -> bool {
        self.missing.get(rule as usize).is_none_or(|&missing| missing == 0)
    }

    pub(super) fn is_due(&self, rule: u32) -> bool {
        self.due.contains_key(&rule)
    }

    fn wake(&mut self, program: &Program, rule: u32) {
        if !program.is_retired[rule as usize] && program.versions[rule as usize].module.is_none() {
            self.due.insert(rule, Due::Everything);
            self.queue.insert((program.strata[rule as usize], rule));
        }
    }

    /// Tells the rules of new facts.
    pub(super) fn announce(&mut self, program: &Program, relation: u32, rows: &Table) {
        if self.missing.is_empty() || !program.bodies.has_relation(relation) {
            return;
        }
        for row in rows.rows() {
            for selector in program.bodies.matching(relation, row) {
                if !(self.is_unwatched[selector as usize] && self.is_populated[selector as usize]) {
                    self.log(program, selector, row);
                }
            }
        }
    }

    #[inline]
    fn log(&mut self, program: &Program, selector: u32, row: &[Node]) {
        let log = open_log(&mut self.logs, program, selector);
        while let Some((rule, atom)) = log.waiting.pop() {
            if self.missing[rule as usize] > 0 || program.is_retired[rule as usize] {
                continue;
            }
            let due = self.due.entry(rule).or_insert_with(|| {
                self.queue.insert((program.strata[rule as usize], rule));
                Due::Since(SmallVec::new())
            });
            if let Due::Since(atoms) = due {
                atoms.push((atom, log.cells.len()));
                log.readers += 1;
            }
        }
        if log.readers > 0 {
            log.cells.extend_from_slice(row);
        }
        if !std::mem::replace(&mut self.is_populated[selector as usize], true) {
            for &(rule, _) in &program.bodies.get(selector).places {
                self.missing[rule as usize] -= 1;
                if self.is_awake(rule) {
                    self.wake(program, rule);
                }
            }
        }
    }

    /// The rules of the lowest stratum that has any due, unless they invent nodes.
    pub(super) fn next_stratum(&self) -> Vec<u32> {
        match self.queue.first() {
            None | Some((EXISTENTIAL, _)) => Vec::new(),
            Some(&(stratum, _)) => {
                self.queue.range(..(stratum + 1, 0)).map(|&(_, rule)| rule).collect()
            }
        }
    }

    /// The first due rule that invents nodes from `start` on, or else the first of all.
    pub(super) fn next_existential(&self, start: u32) -> Option<u32> {
        let first_from = |start| self.queue.range((EXISTENTIAL, start)..).next();
        first_from(start).or_else(|| first_from(0)).map(|&(_, rule)| rule)
    }

    /// The work of those of `rules` that are due. Logged facts count only if they are `still` there.
    pub(super) fn take(
        &mut self,
        program: &Program,
        rules: &[u32],
        still: impl Fn(u32, &[Node]) -> bool,
    ) -> Vec<(u32, Work)> {
        let mut shared: HashMap<(u32, usize), Arc<Table>> = HashMap::new();
        let mut taken = Vec::new();
        for &rule in rules {
            let Some(due) = self.due.remove(&rule) else { continue };
            self.queue.remove(&(program.strata[rule as usize], rule));
            let version = &program.versions[rule as usize];
            let Due::Since(atoms) = due else {
                for (selector, atom) in version.selectors.iter().zip(0..) {
                    if let Some(log) = self.logs.get_mut(selector).filter(|_| version.watches(atom))
                    {
                        log.waiting.push((rule, atom));
                    }
                }
                taken.push((rule, Work::Everything));
                continue;
            };
            let mut deltas = Vec::new();
            for (atom, offset) in atoms {
                let selector = version.selectors[atom as usize];
                let premise = version.rule.body.atom(atom);
                let log = open_log(&mut self.logs, program, selector);
                let delta = shared.entry((selector, offset)).or_insert_with(|| {
                    let cells = match log.readers {
                        1 if offset == 0 => std::mem::take(&mut log.cells),
                        _ => log.cells[offset..].to_vec(),
                    };
                    let mut delta = Table::from_cells(premise.args.len(), cells);
                    delta.retain(|row| still(premise.relation, row));
                    Arc::new(delta)
                });
                deltas.push((atom, delta.clone()));
                log.waiting.push((rule, atom));
                log.readers -= 1;
                if log.readers == 0 {
                    log.cells = Vec::new();
                }
            }
            taken.push((rule, Work::Deltas(deltas)));
        }
        taken.retain(|&(rule, _)| !program.is_retired[rule as usize]);
        taken
    }

    /// Keeps new facts from an atom whose rule is not due, until [`Agenda::unmute`].
    pub(super) fn mute(&mut self, program: &Program, place: Place) {
        self.waiting(program, place).retain(|&other| other != place);
    }

    pub(super) fn unmute(&mut self, program: &Program, place: Place) {
        self.waiting(program, place).push(place);
    }

    fn waiting(&mut self, program: &Program, (rule, atom): Place) -> &mut Vec<Place> {
        let selector = program.versions[rule as usize].selectors[atom as usize];
        &mut open_log(&mut self.logs, program, selector).waiting
    }

    /// Forgets the logs, once no rule is due.
    pub(super) fn rest(&mut self) {
        debug_assert!(self.queue.is_empty());
        self.logs = HashMap::new();
        self.due = HashMap::new();
    }
}

#[inline]
fn open_log<'a>(logs: &'a mut HashMap<u32, Log>, program: &Program, selector: u32) -> &'a mut Log {
    logs.entry(selector).or_insert_with(|| {
        let watches = |&(rule, atom): &Place| program.versions[rule as usize].watches(atom);
        let places = program.bodies.get(selector).places.iter().copied();
        Log { cells: Vec::new(), readers: 0, waiting: places.filter(watches).collect() }
    })
}
