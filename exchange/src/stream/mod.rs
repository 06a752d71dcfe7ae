//! The exchange without shapes, a row at a time. Reading, making lines and writing run side by side.
//!
//! Only the parents of joins are held, and a fingerprint of each line that might come again.

mod batch;
mod lines;
mod plan;
mod seen;

use std::io::{self, Write};
use std::ops::ControlFlow;
use std::sync::mpsc::sync_channel;

use self::batch::{Batch, Index};
use self::lines::{Emit, Maker, Work};
use self::plan::{Pass, Selection};
use crate::reading::Readings;
use crate::setting::drop_repeats;
use crate::source::Misfits;
use crate::{Database, ExchangeError, Setting};

/// So much is made before any is written, so that a fault in a small table leaves no output.
const HELD_BACK: usize = 1 << 20;
const QUEUE: usize = 8;

/// A way to write the triples of a [`Setting`] without holding them.
#[derive(Debug)]
pub struct Stream<'a> {
    setting: &'a Setting,
    passes: Vec<Pass<'a>>,
}

/// What a [`Stream`] has written.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Streamed {
    /// The number of lines.
    pub count: u64,
    /// Which columns of CSV had dates or numbers that were spelled anew.
    pub notes: Vec<String>,
}

type Forward<'a> = &'a mut dyn FnMut(Work) -> Result<(), ExchangeError>;

impl Setting {
    /// The stream of its triples, if there is one. Shapes, `@key`, skipping invalid rows, and a rule
    /// that is more than a table or a join of two, all need [`Setting::solve`].
    pub fn stream(&self) -> Option<Stream<'_>> {
        let passes =
            plan::passes(&self.mapping).filter(|_| !self.has_shapes && !self.skips_invalid)?;
        Some(Stream { setting: self, passes })
    }
}

/// What a stage says if the next has stopped. That one has the reason.
fn hung_up<T>(_: T) -> ExchangeError {
    io::Error::from(io::ErrorKind::BrokenPipe).into()
}

fn outcome<T>(thread: std::thread::ScopedJoinHandle<T>) -> T {
    thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
}

impl Stream<'_> {
    /// Writes each triple once, as N-Quads, which are N-Triples unless there are named graphs.
    /// What a user should hear about goes to `warnings`. After an error, `output` may have a part.
    pub fn write(
        &self,
        database: &mut Database,
        mut output: impl Write,
        warnings: &mut Vec<String>,
    ) -> Result<Streamed, ExchangeError> {
        database.source.begin(&self.setting.mapping.relations(), warnings)?;
        let (readings, source) = (Readings::survey(self.setting, database)?, database.name.clone());
        let mut maker = Maker::new(self.setting, &source, &readings, &self.passes);
        let mut held = Some(String::new());
        let mut emit = |lines: String| match &mut held {
            Some(held) if held.len() < HELD_BACK => {
                held.push_str(&lines);
                Ok(())
            }
            _ => {
                output.write_all(held.take().unwrap_or_default().as_bytes())?;
                Ok(output.write_all(lines.as_bytes())?)
            }
        };
        let count = if rayon::current_num_threads() == 1 {
            let read = self.read(database, warnings, &mut |work| maker.work(work, &mut emit));
            read.and_then(|()| maker.finish(&mut emit))
        } else {
            self.overlapped(database, warnings, maker, &mut emit)
        };
        drop_repeats(warnings);
        let count = count?;
        output.write_all(held.unwrap_or_default().as_bytes())?;
        Ok(Streamed { count, notes: readings.notes() })
    }

    fn overlapped(
        &self,
        database: &mut Database,
        warnings: &mut Vec<String>,
        mut maker: Maker,
        emit: Emit,
    ) -> Result<u64, ExchangeError> {
        let ((to_maker, work), (to_writer, lines)) = (sync_channel(QUEUE), sync_channel(QUEUE));
        std::thread::scope(|scope| {
            let reader = scope.spawn(move || {
                self.read(database, warnings, &mut |work| to_maker.send(work).map_err(hung_up))
            });
            let maker = scope.spawn(move || {
                let emit: Emit = &mut |lines| to_writer.send(lines).map_err(hung_up);
                work.into_iter().try_for_each(|work| maker.work(work, emit))?;
                outcome(reader)?;
                maker.finish(emit)
            });
            lines.into_iter().try_for_each(emit)?;
            outcome(maker)
        })
    }

    fn read(
        &self,
        database: &mut Database,
        warnings: &mut Vec<String>,
        send: Forward,
    ) -> Result<(), ExchangeError> {
        for (number, pass) in self.passes.iter().enumerate() {
            let mut parents = Vec::new();
            for join in pass.plans.iter().map(|plan| plan.join.as_ref()) {
                let index = |join: &plan::Join| {
                    let keep = &mut |_: &mut Batch| Ok(());
                    let rows = self.scan(database, &join.parent, warnings, keep)?;
                    Ok::<_, ExchangeError>(Index::new(rows, &join.keys[1]))
                };
                parents.push(join.map(index).transpose()?);
            }
            send(Work::Pass(number, parents))?;
            let hand_on = &mut |batch: &mut Batch| send(Work::Rows(batch.take()));
            let rest = self.scan(database, &pass.selection, warnings, hand_on)?;
            send(Work::Rows(rest))?;
        }
        Ok(())
    }

    /// Reads rows into a batch, which is shown to `when_full` whenever it is that. Returns what is left.
    fn scan(
        &self,
        database: &mut Database,
        Selection { table, columns }: &Selection,
        warnings: &mut Vec<String>,
        when_full: &mut dyn FnMut(&mut Batch) -> Result<(), ExchangeError>,
    ) -> Result<Batch, ExchangeError> {
        let relation = &self.setting.mapping.tables[*table].relation;
        let (mut batch, mut misfits, mut handed) =
            (Batch::new(columns.len()), Misfits::default(), Ok(()));
        database.source.scan(relation, columns, warnings, &mut |number, position, cell| {
            if !batch.push(cell) {
                misfits.add(columns[position], number);
            }
            if position + 1 == columns.len() {
                batch.numbers.push(number);
                if batch.is_full() {
                    handed = when_full(&mut batch);
                }
            }
            if handed.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        })?;
        warnings.extend(misfits.warnings(relation));
        handed.map(|()| batch)
    }
}
