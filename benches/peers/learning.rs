//! Structured problems, beside CaDiCaL, one thread against one.

use std::fs;
use std::io;
use std::process::Stdio;

use fastrand::Rng;

use crate::formulas::{Instance, Miter, equivalence, latin_holes, pebbling, three_sat};
use crate::harness::{Bench, Measure, agree, command, geometric_mean, peer, rdfhom, seed};

const PATIENCE: u32 = 60;
const INSTANCES: usize = 4;
/// A shorter time says more about starting and reading than about solving, and counts as this.
const FLOOR: f64 = 0.1;

type Family = fn(&mut Rng) -> Instance;

const FAMILIES: &[(&str, Family)] = &[
    ("a + b = b + a, 16 bits", |rng| equivalence(rng, Miter::CommutedSum, 16)),
    ("a + b = b + a, 128 bits", |rng| equivalence(rng, Miter::CommutedSum, 128)),
    ("(a + b) + c = a + (b + c), 24 bits", |rng| equivalence(rng, Miter::AssociatedSum, 24)),
    ("ripple-carry and prefix adders, 64 bits", |rng| equivalence(rng, Miter::PrefixSum, 64)),
    ("a × b = b × a, 6 bits", |rng| equivalence(rng, Miter::CommutedProduct, 6)),
    ("a × b = b × a, 7 bits", |rng| equivalence(rng, Miter::CommutedProduct, 7)),
    ("pebbling, height 10, or", |rng| pebbling(rng, 10, false)),
    ("pebbling, height 80, or", |rng| pebbling(rng, 80, false)),
    ("pebbling, height 40, exclusive or", |rng| pebbling(rng, 40, true)),
    ("Latin square of order 33, 440 holes", |rng| latin_holes(rng, 33, 440)),
    ("Latin square of order 40, 600 holes", |rng| latin_holes(rng, 40, 600)),
    ("3-SAT, 200 variables", |rng| three_sat(rng, 200)),
    ("3-SAT, 250 variables", |rng| three_sat(rng, 250)),
];

/// Our run, and CaDiCaL's time.
type Race = (Measure, Option<f64>);

fn race(bench: &Bench, instance: &Instance) -> io::Result<Race> {
    fs::write(bench.path("premise.nt"), &instance.premise)?;
    fs::write(bench.path("conclusion.nt"), &instance.conclusion)?;
    fs::write(bench.path("problem.cnf"), &instance.dimacs)?;
    let ours = format!(
        "entails premise.nt conclusion.nt --regime simple --threads 1 --timeout {PATIENCE}"
    );
    let mut ours = bench.once(&mut rdfhom(&ours), Stdio::null())?;
    ours.seconds = ours.seconds.max(FLOOR);
    let Some(solver) = peer("RDFHOM_CADICAL") else { return Ok((ours, None)) };
    let words = format!("-q -t {PATIENCE} problem.cnf");
    let theirs = bench.once(&mut command(solver, &words), Stdio::null())?;
    if theirs.code != 0 && ours.code != 3 {
        agree(ours.code, i32::from(theirs.code != 10))?;
    }
    Ok((ours, Some(theirs.seconds.max(FLOOR))))
}

fn report(bench: &Bench, work: &str, races: &[Race]) -> io::Result<()> {
    let ours = Measure {
        seconds: geometric_mean(races.iter().map(|race| race.0.seconds)),
        peak_bytes: races.iter().map(|race| race.0.peak_bytes).max().unwrap_or(0),
        ..Measure::default()
    };
    let theirs = races[0].1.map(|_| geometric_mean(races.iter().filter_map(|race| race.1)));
    let unfinished = races.iter().filter(|race| race.0.code == 3).count();
    let note = if unfinished > 0 { format!(", {unfinished} unfinished") } else { String::new() };
    bench.row(&format!("{work}{note}"), &ours, "CaDiCaL", theirs)
}

pub(crate) fn against_cadical(bench: &Bench) -> io::Result<()> {
    let seed = seed();
    let rng = &mut Rng::with_seed(seed);
    let mut all = Vec::new();
    for (work, family) in FAMILIES {
        for _ in 0..INSTANCES {
            all.push(race(bench, &family(rng))?);
        }
        report(bench, work, &all[all.len() - INSTANCES..])?;
    }
    report(bench, &format!("all these, seed {seed}"), &all)?;
    let ratio = |race: &Race| race.0.seconds / race.1.unwrap_or(1.0);
    let worst = (0..all.len()).max_by(|&a, &b| ratio(&all[a]).total_cmp(&ratio(&all[b])));
    worst.map_or(Ok(()), |at| {
        report(bench, &format!("the worst instance: {}", FAMILIES[at / INSTANCES].0), &all[at..=at])
    })
}
