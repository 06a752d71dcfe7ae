//! The materialization, and the ways in which facts and rules enter it.

use std::ops::Range;
use std::sync::Arc;

use super::agenda::Agenda;
use super::fact::{Batch, Fact, Layout};
use super::history::{Derivation, Event, History};
use super::host::{Host, Module};
use super::program::{Origin, Program};
use super::relation::Relation;
use super::run::{Layer, Rank, Run};
use crate::rules::{Key, Rule};
use crate::{Arg, Atom, Equalities, Node, Pattern, Table, Target};

/// Facts and rules, and all that has been derived from them.
///
/// Every fact follows from the stated and the given ones, and names only representatives. After a
/// call that fails or stops short, that still holds, but nothing more may be done with it.
#[derive(Clone, Debug)]
pub struct Materialization {
    pub(super) relations: Vec<Relation>,
    pub(super) program: Arc<Program>,
    pub(super) agenda: Agenda,
    pub(super) equalities: Equalities,
    /// `None` for one whose rules have become ordinary ones.
    pub(super) modules: Vec<Option<Installed>>,
    pub(super) history: Option<History>,
}

#[derive(Clone, Debug)]
pub(super) struct Installed {
    pub module: Box<dyn Module>,
    pub relation: u32,
    pub versions: Range<u32>,
    /// The facts that it has not seen.
    pub new: Vec<Arc<Table>>,
}

impl Materialization {
    /// No facts and no rules, over relations of these `layouts`. Strata follow the atoms' keys.
    pub fn new(layouts: Vec<Layout>, key: fn(Atom) -> Option<Key>) -> Self {
        let program = Program::new(layouts, key);
        Self {
            relations: program.layouts.iter().map(|layout| Relation::new(layout.arity)).collect(),
            program: Arc::new(program),
            agenda: Agenda::default(),
            equalities: Equalities::default(),
            modules: Vec::new(),
            history: None,
        }
    }

    /// Makes one that has no facts yet keep what deletion and proofs need.
    #[must_use]
    pub fn with_history(self) -> Self {
        Self { history: Some(History::new(&self.program.layouts)), ..self }
    }

    /// The facts of a relation.
    pub fn relation(&self, relation: u32) -> &Relation {
        &self.relations[relation as usize]
    }

    /// The facts of each relation.
    pub fn relations(&self) -> &[Relation] {
        &self.relations[..self.program.equal() as usize]
    }

    /// The same, with all else dropped.
    pub fn into_relations(mut self) -> Vec<Relation> {
        self.relations.truncate(self.program.equal() as usize);
        self.relations
    }

    /// Makes each relation one table, for quicker questions. That ends the layers and the history.
    pub fn compact(&mut self) {
        self.history = None;
        for relation in &mut self.relations {
            let empty = Relation::new(relation.arity());
            *relation = std::mem::replace(relation, empty).into_table().into();
        }
    }

    /// The facts, for patterns that went through [`Materialization::rewrite`].
    pub fn target(&self) -> Target<'_> {
        let mut target = Target::default();
        for relation in self.relations() {
            target.push(relation.views());
        }
        target
    }

    /// The rules as they are applied now, but for those of modules. An equality is an atom of the
    /// relation that [`Materialization::equality`] names.
    pub fn rules(&self) -> impl Iterator<Item = &Rule> {
        let versions = self.program.versions.iter().zip(&self.program.is_retired);
        let live =
            versions.filter(|(version, is_retired)| !**is_retired && version.module.is_none());
        live.map(|(version, _)| &version.rule)
    }

    /// The nodes that were found to be one.
    pub fn equalities(&self) -> &Equalities {
        &self.equalities
    }

    /// The pattern with each node replaced by its representative.
    pub fn rewrite(&self, pattern: &Pattern) -> Pattern {
        self.program.rewrite(pattern, |node| self.equalities.representative(node))
    }

    /// The fact that two nodes are equal.
    pub fn equality(&self, pair: [Node; 2]) -> Fact {
        Fact::new(self.program.equal(), &pair)
    }

    /// The stated facts of a relation, as they were stated. Without a history, those that name a
    /// node which has lost a merge are missing.
    pub fn stated(&self, relation: u32) -> impl Iterator<Item = crate::View<'_>> + Clone {
        self.past_and_present(relation).flat_map(|facts| facts.views_of(Layer::Stated))
    }

    /// How many those are.
    pub fn stated_len(&self, relation: u32) -> usize {
        self.past_and_present(relation).map(|facts| facts.len_of(Layer::Stated)).sum()
    }

    pub(super) fn past_and_present(
        &self,
        relation: u32,
    ) -> impl Iterator<Item = &Relation> + Clone {
        let retired = self.history.iter().map(move |history| &history.retired[relation as usize]);
        [self.relation(relation)].into_iter().chain(retired)
    }

    /// Adds facts that are [`Layer::Stated`] or [`Layer::Given`].
    pub fn insert(&mut self, layer: Layer, relation: u32, mut rows: Table, host: &mut dyn Host) {
        let mut outdated = Vec::new();
        if !self.equalities.is_empty() {
            rows.retain(|row| {
                let is_current = self.is_current(relation, row);
                if !is_current {
                    outdated.extend_from_slice(row);
                }
                is_current
            });
        }
        let outdated = Table::from_sorted(rows.arity(), outdated);
        let new = self.relations[relation as usize].assert(layer, rows);
        self.announce(relation, &new, host);
        if !outdated.is_empty() {
            if let Some(history) = &mut self.history {
                history.retired[relation as usize].assert(layer, outdated.clone());
            }
            self.commit_rewritten(vec![(relation, Arc::new(outdated))], host);
        }
    }

    /// Adds facts and equalities that the host has derived. It is not asked to admit these.
    pub fn conclude(&mut self, conclusions: Vec<(Fact, Derivation)>, host: &mut dyn Host) {
        let mut batch = Batch::default();
        for (fact, _) in &conclusions {
            batch.extend(fact.relation, fact.row.len(), fact.row.to_vec());
        }
        if let Some(history) = &mut self.history {
            history.record(Event::Conclusions(conclusions.into_iter().rev().collect()));
        }
        let (_, equalities) = self.commit_facts(batch.into_tables(), host);
        self.merge(&equalities, false, host);
    }

    /// Makes each of `pairs` one node, as far as the host admits that.
    pub fn equate(&mut self, pairs: Vec<[Node; 2]>, host: &mut dyn Host) {
        self.commit([(self.program.equal(), Table::from_rows(pairs))], host);
    }

    /// Adds rules and negative constraints, and returns their numbers.
    pub fn add_rules(&mut self, rules: impl IntoIterator<Item = Rule>) -> Range<u32> {
        self.extend_program(rules, None)
    }

    /// Adds rules over one `relation` that `module` applies, and returns their numbers.
    pub fn add_module(
        &mut self,
        relation: u32,
        rules: Vec<Rule>,
        module: Box<dyn Module>,
    ) -> Range<u32> {
        let first = self.program.versions.len() as u32;
        let numbers = self.extend_program(rules, Some(self.modules.len()));
        let versions = first..self.program.versions.len() as u32;
        let new = self.relation(relation).tables();
        self.modules.push(Some(Installed { module, relation, versions, new }));
        numbers
    }

    fn extend_program(
        &mut self,
        rules: impl IntoIterator<Item = Rule>,
        module: Option<usize>,
    ) -> Range<u32> {
        let first = self.program.first_versions.len() as u32;
        let born = self.rank();
        for mut rule in rules {
            let program = Arc::make_mut(&mut self.program);
            let source = program.first_versions.len() as u32;
            program.first_versions.push(program.versions.len() as u32);
            if rule.is_constraint() {
                rule.head.push(program.violated(), [Arg::Node(source)]);
            }
            for part in program.split(rule) {
                self.push_version(
                    part,
                    Origin { source, module, born, replaced: Vec::new(), original: None },
                );
            }
        }
        if self.program.first_versions.len() as u32 != first {
            Arc::make_mut(&mut self.program).stratify();
            self.agenda.requeue(&self.program);
            self.agenda.enrol(&self.program, &self.relations);
        }
        first..self.program.first_versions.len() as u32
    }

    pub(super) fn rank(&self) -> Rank {
        self.history.as_ref().map_or(0, |history| history.rank)
    }

    /// Whether the row names only representatives.
    #[inline]
    pub(super) fn is_current(&self, relation: u32, row: &[Node]) -> bool {
        self.program.is_current(&self.equalities, relation, row)
    }

    /// Adds derived facts under the next rank, acts on the equalities among them, and returns how
    /// many facts were new.
    pub(super) fn commit(
        &mut self,
        tables: impl IntoIterator<Item = (u32, Table)>,
        host: &mut dyn Host,
    ) -> usize {
        let (added, equalities) = self.commit_facts(tables, host);
        self.merge(&equalities, true, host);
        added
    }

    /// As [`Self::commit`], but returns the new equalities, and does not act on them.
    pub(super) fn commit_facts(
        &mut self,
        tables: impl IntoIterator<Item = (u32, Table)>,
        host: &mut dyn Host,
    ) -> (usize, Vec<[Node; 2]>) {
        if let Some(history) = &mut self.history {
            history.rank += 1;
        }
        let rank = self.rank();
        let mut added = 0;
        let mut equalities = Vec::new();
        for (relation, mut rows) in tables {
            self.relation(relation).drop_known(&mut rows);
            if relation == self.program.equal() {
                rows.retain(|pair| pair[0] != pair[1]);
                equalities.extend_from_slice(rows.as_rows());
            } else {
                added += rows.len();
            }
            let rows = Arc::new(rows);
            self.announce(relation, &rows, host);
            self.relations[relation as usize].push(Run::new(rows, Layer::Derived, rank));
        }
        (added, equalities)
    }

    fn announce(&mut self, relation: u32, rows: &Arc<Table>, host: &mut dyn Host) {
        if rows.is_empty() || relation >= self.program.equal() {
            return;
        }
        self.agenda.announce(&self.program, relation, rows);
        for installed in self.modules.iter_mut().flatten() {
            if installed.relation == relation {
                installed.new.push(rows.clone());
            }
        }
        host.notice(relation, rows, &self.equalities);
    }
}
