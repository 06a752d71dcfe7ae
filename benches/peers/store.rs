//! Changing a store, beside loading it.

use std::io;
use std::time::Instant;

use rdfhom::{Graph, Reasoner, Regime, Store, StoreError, Syntax};

use crate::harness::{Bench, Measure, agree};
use crate::university;

const ROUNDS: usize = 9;

fn timed(call: impl FnOnce() -> Result<usize, StoreError>) -> io::Result<(f64, usize)> {
    let start = Instant::now();
    let count = call().map_err(io::Error::other)?;
    Ok((start.elapsed().as_secs_f64(), count))
}

pub(crate) fn against_loading(bench: &Bench) -> io::Result<()> {
    let file = bench.path(&university::generate(bench, 10)?);
    let text = std::fs::read_to_string(&file)?;
    let data: Vec<&str> = text.lines().filter(|line| !line.contains(university::RDFS)).collect();
    for regime in [Regime::RhoDf, Regime::Rdfs] {
        let mut store = Store::new(Reasoner::new(regime));
        let (loading, size) = timed(|| store.load(&file))?;
        let rng = &mut fastrand::Rng::with_seed(1);
        let mut removals = Vec::new();
        let mut additions = Vec::new();
        for _ in 0..=ROUNDS {
            let lines = rng.choose_multiple(data.iter().copied(), 100).join("\n");
            let triples = Graph::parse(&lines, Syntax::NTriples).map_err(io::Error::other)?;
            let (seconds, count) = timed(|| store.remove(&triples))?;
            agree(count, triples.len())?;
            removals.push(seconds);
            additions.push(timed(|| store.add(&triples))?.0);
        }
        agree(store.len(), size)?;
        let row = |work: &str, seconds| {
            let ours = Measure { seconds, ..Measure::default() };
            bench.row(&format!("{work}, `{regime}`"), &ours, "loading the store", Some(loading))
        };
        row("the first removal of 100 triples out of 1.3 million", removals[0])?;
        for (work, times) in [("a later one", &mut removals), ("adding 100", &mut additions)] {
            times[1..].sort_by(f64::total_cmp);
            row(work, times[1 + ROUNDS / 2])?;
        }
    }
    Ok(())
}
