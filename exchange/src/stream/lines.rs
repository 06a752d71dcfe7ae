//! From rows to lines of N-Quads.

use std::fmt::Write;
use std::ops::Range;

use rdfhom_input::InputError;

use super::ExchangeError;
use super::batch::{Batch, Index, Row};
use super::plan::{Line, Pass, Piece, Plan};
use super::seen::{Fingerprint, Seen};
use crate::Setting;
use crate::mapping::{Term, Value};
use crate::reading::{Reading, Readings};
use crate::solve::invalid;
use crate::template::{DEFAULT_GRAPH, push_literal};

const CHUNK: usize = 1 << 18;

pub(super) type Emit<'a> = &'a mut dyn FnMut(String) -> Result<(), ExchangeError>;

/// What the reading of the source hands on.
pub(super) enum Work {
    /// The passes go on to the next, whose plans have these parents.
    Pass(usize, Vec<Option<Index>>),
    Rows(Batch),
}

pub(super) struct Maker<'a> {
    setting: &'a Setting,
    source: &'a str,
    readings: &'a Readings,
    passes: &'a [Pass<'a>],
    text: Text,
    /// The current pass, and the parent of each of its plans.
    pass: (usize, Vec<Option<Index>>),
}

/// Lines that have not been handed on.
struct Text {
    lines: String,
    /// Those that may repeat an earlier one.
    doubtful: Vec<(Range<usize>, Fingerprint)>,
    seen: Seen,
    count: u64,
}

/// The terms of one plan. Each is made once for a row, when a line first needs it.
struct Terms<'a> {
    readings: Vec<Option<&'a Reading>>,
    text: String,
    made: Vec<Option<Range<usize>>>,
}

impl Text {
    fn take(&mut self) -> String {
        let lines = std::mem::replace(&mut self.lines, String::with_capacity(CHUNK + CHUNK / 8));
        self.doubtful.iter().for_each(|(_, fingerprint)| self.seen.touch(*fingerprint));
        self.doubtful.retain(|(_, fingerprint)| !self.seen.insert(*fingerprint));
        if self.doubtful.is_empty() {
            return lines;
        }
        let (mut kept, mut from) = (String::with_capacity(lines.len()), 0);
        for (repeat, _) in self.doubtful.drain(..) {
            kept.push_str(&lines[from..repeat.start]);
            from = repeat.end;
            self.count -= 1;
        }
        kept + &lines[from..]
    }
}

impl<'a> Maker<'a> {
    pub(super) fn new(
        setting: &'a Setting,
        source: &'a str,
        readings: &'a Readings,
        passes: &'a [Pass<'a>],
    ) -> Self {
        let text = Text { lines: String::new(), doubtful: Vec::new(), seen: Seen::new(), count: 0 };
        Self { setting, source, readings, passes, text, pass: Default::default() }
    }

    pub(super) fn work(&mut self, work: Work, emit: Emit) -> Result<(), ExchangeError> {
        match work {
            Work::Pass(number, parents) => self.pass = (number, parents),
            Work::Rows(batch) => {
                let pass = std::mem::take(&mut self.pass);
                self.rows(&self.passes[pass.0].plans, &pass.1, &batch, emit)?;
                self.pass = pass;
            }
        }
        Ok(())
    }

    /// Hands on the last lines, and returns how many there were in all.
    pub(super) fn finish(mut self, emit: Emit) -> Result<u64, ExchangeError> {
        emit(self.text.take())?;
        Ok(self.text.count)
    }

    fn rows(
        &mut self,
        plans: &[Plan],
        parents: &[Option<Index>],
        batch: &Batch,
        emit: Emit,
    ) -> Result<(), ExchangeError> {
        let terms = |plan: &Plan| {
            let reading =
                |term: &&Term| Some(self.readings.get(self.readings.find(plan.rule, term)?));
            let readings = plan.terms.iter().map(reading).collect();
            Terms { readings, text: String::new(), made: vec![None; plan.terms.len()] }
        };
        let mut terms: Vec<Terms> = plans.iter().map(terms).collect();
        let mut firsts = vec![Vec::new(); plans.len()];
        for ((plan, index), firsts) in plans.iter().zip(parents).zip(&mut firsts) {
            if let (Some(join), Some(index)) = (&plan.join, index) {
                *firsts = index.firsts(batch, &join.keys[0]);
            }
        }
        for (position, row) in batch.rows().enumerate() {
            for (number, plan) in plans.iter().enumerate() {
                let Some(index) = &parents[number] else {
                    self.lines(plan, &mut terms[number], [row; 2], false, emit)?;
                    continue;
                };
                for parent in std::iter::successors(firsts[number][position], |&it| index.next(it))
                {
                    self.lines(
                        plan,
                        &mut terms[number],
                        [row, parent],
                        index.has_repeated_keys(),
                        emit,
                    )?;
                }
            }
        }
        Ok(self.setting.budget.check()?)
    }

    fn lines(
        &mut self,
        plan: &Plan,
        terms: &mut Terms,
        rows: [Row; 2],
        may_repeat: bool,
        emit: Emit,
    ) -> Result<(), ExchangeError> {
        terms.text.clear();
        terms.made.fill(None);
        for line in &plan.lines {
            if line.needs.iter().all(|slot| rows[slot.side].cell(slot.position).is_some()) {
                let start = self.text.lines.len();
                self.line(plan, line, terms, rows)?;
                let Text { lines, doubtful, seen, count } = &mut self.text;
                *count += 1;
                if may_repeat || !line.is_distinct {
                    doubtful.push((start..lines.len(), seen.fingerprint(&lines[start..])));
                }
            }
        }
        if self.text.lines.len() >= CHUNK {
            self.setting.budget.check()?;
            emit(self.text.take())?;
        }
        Ok(())
    }

    fn line(
        &mut self,
        plan: &Plan,
        line: &Line,
        terms: &mut Terms,
        rows: [Row; 2],
    ) -> Result<(), InputError> {
        for (position, piece) in line.pieces.iter().enumerate() {
            let text = match *piece {
                Piece::Fixed(ref text) => text,
                Piece::Term(number, term) => {
                    let range = match terms.made[number].clone() {
                        Some(range) => range,
                        None => {
                            let start = terms.text.len();
                            self.term(plan, term, terms.readings[number], rows, &mut terms.text)?;
                            terms.made[number].insert(start..terms.text.len()).clone()
                        }
                    };
                    &terms.text[range]
                }
            };
            if position < 3 || text != DEFAULT_GRAPH {
                self.text.lines.push_str(text);
                self.text.lines.push(' ');
            }
        }
        self.text.lines.push_str(".\n");
        Ok(())
    }

    fn term(
        &self,
        plan: &Plan,
        term: &Term,
        reading: Option<&Reading>,
        rows: [Row; 2],
        out: &mut String,
    ) -> Result<(), InputError> {
        let mapping = &self.setting.mapping;
        let cell = |var: u32| {
            let slot = plan.slots[var as usize];
            rows[slot.side].cell(slot.position)
        };
        let (maker, values) = match term {
            Term::Literal(Value::Constant(literal)) => {
                _ = write!(out, "{literal}");
                return Ok(());
            }
            Term::Literal(Value::Var(var)) => {
                cell(*var).inspect(|(text, natural)| push_literal(out, text, natural.datatype()));
                return Ok(());
            }
            Term::Node(maker, values) | Term::Tagged(maker, values) => (*maker, values),
        };
        let argument = |position: usize| match &values[position] {
            Value::Var(var) => cell(*var).map_or("", |(text, _)| text).into(),
            Value::Constant(literal) => literal.value().into(),
        };
        mapping.template(maker).write(argument, reading, out).map_err(|message| {
            let side = term.vars().next().map_or(0, |var| plan.slots[var as usize].side);
            let table = &mapping.tables[plan.rule.body[side].table].relation.name;
            invalid::error(
                self.source,
                invalid::describe(table, rows[side].number(), plan.rule, &message),
            )
        })
    }
}
