//! Hard homomorphism problems, beside the Glasgow Subgraph Solver and CaDiCaL. Seeds are fresh in
//! each run, unless `RDFHOM_SEED` gives one.

use std::fmt::Write;
use std::{fs, io};

use fastrand::Rng;

use crate::harness::{Bench, Measure, agree, command, geometric_mean, peer, rdfhom, seed};

/// A peer that takes longer is stopped, and counts as having taken this long.
const PATIENCE: u32 = 30;
const INSTANCES: usize = 6;

struct Graph {
    size: usize,
    edges: Vec<[usize; 2]>,
}

impl Graph {
    fn clique(size: usize) -> Self {
        Self { size, edges: (0..size).flat_map(|a| (0..a).map(move |b| [a, b])).collect() }
    }

    fn with_density(rng: &mut Rng, size: usize, density: f64) -> Self {
        Self {
            size,
            edges: Self::clique(size).edges.into_iter().filter(|_| rng.f64() < density).collect(),
        }
    }

    fn with_edges(rng: &mut Rng, size: usize, per_vertex: f64) -> Self {
        Self {
            size,
            edges: rng
                .choose_multiple(Self::clique(size).edges, (size as f64 * per_vertex) as usize),
        }
    }

    fn mycielski(chromatic_number: usize) -> Self {
        (2..chromatic_number).fold(Self::clique(2), |Self { size, edges }, _| {
            let shadows = edges.iter().flat_map(|&[a, b]| [[a, b], [size + a, b], [size + b, a]]);
            Self {
                size: 2 * size + 1,
                edges: shadows.chain((0..size).map(|a| [2 * size, size + a])).collect(),
            }
        })
    }

    fn arcs(&self) -> impl Iterator<Item = [usize; 2]> {
        self.edges.iter().flat_map(|&[a, b]| [[a, b], [b, a]])
    }

    /// Writes `name.nt`, whose vertices begin with `vertex`, and `name.lad`.
    fn write(&self, bench: &Bench, name: &str, vertex: &str) -> io::Result<()> {
        let end = if vertex.starts_with('<') { ">" } else { "" };
        fs::write(
            bench.path(&format!("{name}.nt")),
            String::from_iter(
                self.arcs()
                    .map(|[a, b]| format!("{vertex}{a}{end} <urn:edge> {vertex}{b}{end} .\n")),
            ),
        )?;
        let line = |a| {
            let neighbours =
                Vec::from_iter(self.arcs().filter(|arc| arc[0] == a).map(|arc| arc[1].to_string()));
            format!("{} {}\n", neighbours.len(), neighbours.join(" "))
        };
        fs::write(
            bench.path(&format!("{name}.lad")),
            format!("{}\n{}", self.size, String::from_iter((0..self.size).map(line))),
        )
    }
}

fn prepare(
    bench: &Bench,
    pattern: &Graph,
    target: &Graph,
    is_injective: bool,
) -> io::Result<&'static str> {
    pattern.write(bench, "pattern", if is_injective { "<urn:p" } else { "_:p" })?;
    target.write(bench, "target", "<urn:t")?;
    Ok(if is_injective {
        "map pattern.nt target.nt --vertices free"
    } else {
        "entails target.nt pattern.nt --regime simple"
    })
}

/// Glasgow's time, which must be for the answer that `code` stands for.
fn glasgow(bench: &Bench, is_injective: bool, code: i32) -> io::Result<Option<f64>> {
    let Some(solver) = peer("RDFHOM_GLASGOW") else { return Ok(None) };
    let mut command = command(
        solver,
        &format!(
            "--format lad --timeout {PATIENCE} {} pattern.lad target.lad",
            if is_injective { "" } else { "--noninjective" }
        ),
    );
    let run = bench.once(&mut command, fs::File::create(bench.path("answer"))?.into())?;
    let answer = fs::read_to_string(bench.path("answer"))?;
    if !answer.contains("status = aborted") {
        agree(code == 0, answer.contains("status = true"))?;
    }
    Ok(Some(run.seconds))
}

pub(crate) fn against_glasgow(bench: &Bench) -> io::Result<()> {
    let seed = seed();
    type Family = fn(&mut Rng) -> [Graph; 2];
    let families: [(&str, bool, Family); 6] = [
        ("3-colouring, 200 vertices, 2.3 edges each", false, |rng| {
            [Graph::with_edges(rng, 200, 2.3), Graph::clique(3)]
        }),
        ("3-colouring, 400 vertices, 2.3 edges each", false, |rng| {
            [Graph::with_edges(rng, 400, 2.3), Graph::clique(3)]
        }),
        ("4-colouring, 130 vertices, 4.35 edges each", false, |rng| {
            [Graph::with_edges(rng, 130, 4.35), Graph::clique(4)]
        }),
        ("G(20, 0.5) into G(150, 0.3)", true, |rng| {
            [Graph::with_density(rng, 20, 0.5), Graph::with_density(rng, 150, 0.3)]
        }),
        ("G(20, 0.5) into G(150, 0.38)", true, |rng| {
            [Graph::with_density(rng, 20, 0.5), Graph::with_density(rng, 150, 0.38)]
        }),
        ("G(30, 0.3) into G(150, 0.2)", true, |rng| {
            [Graph::with_density(rng, 30, 0.3), Graph::with_density(rng, 150, 0.2)]
        }),
    ];
    let (rng, mut all) = (&mut Rng::with_seed(seed), Vec::new());
    let report = |work: &str, runs: &[([Measure; 2], Option<f64>)]| {
        (0..2).try_for_each(|threads| {
            let ours = Measure {
                seconds: geometric_mean(runs.iter().map(|run| run.0[threads].seconds)),
                peak_bytes: runs.iter().map(|run| run.0[threads].peak_bytes).max().unwrap_or(0),
                ..Measure::default()
            };
            let work = [
                format!(
                    "{work}, {} of {} solvable, one thread",
                    runs.iter().filter(|run| run.0[0].code == 0).count(),
                    runs.len()
                ),
                "two threads".into(),
            ];
            bench.row(
                &work[threads],
                &ours,
                "Glasgow",
                runs[0].1.map(|_| geometric_mean(runs.iter().filter_map(|run| run.1))),
            )
        })
    };
    for (work, is_injective, family) in families {
        for _ in 0..INSTANCES {
            let [pattern, target] = family(rng);
            let ours = prepare(bench, &pattern, &target, is_injective)?;
            let [one, two] = [1, 2].map(|threads| {
                bench.once(
                    &mut rdfhom(&format!("{ours} --threads {threads}")),
                    std::process::Stdio::null(),
                )
            });
            let runs = [one?, two?];
            agree((runs[0].code, true), (runs[1].code, runs[0].code < 2))?;
            let theirs = glasgow(bench, is_injective, runs[0].code)?;
            all.push((runs, theirs));
        }
        report(work, &all[all.len() - INSTANCES..])?;
    }
    report(&format!("all these, seed {seed}"), &all)
}

pub(crate) fn against_cadical(bench: &Bench) -> io::Result<()> {
    let random = Graph::with_density(&mut Rng::with_seed(seed()), 200, 0.5);
    for (work, pattern, target) in [
        ("K12 into G(200, 0.5)", Graph::clique(12), random),
        ("Mycielski 6 into K5", Graph::mycielski(6), Graph::clique(5)),
    ] {
        let ours = bench.time_expecting(
            &[0, 1],
            rdfhom(&format!("{} --threads 1", prepare(bench, &pattern, &target, false)?)),
        )?;
        // Each vertex has an image, and each image of a vertex needs a neighbour for each neighbour.
        let (mut clauses, literal) =
            (String::new(), |vertex: usize, image: usize| vertex * target.size + image + 1);
        for vertex in 0..pattern.size {
            _ = writeln!(
                clauses,
                "{}0",
                String::from_iter(
                    (0..target.size).map(|image| format!("{} ", literal(vertex, image)))
                )
            );
            Graph::clique(target.size).edges.iter().for_each(|&[a, b]| {
                _ = writeln!(clauses, "-{} -{} 0", literal(vertex, a), literal(vertex, b))
            });
        }
        for image in 0..target.size {
            let neighbours: Vec<usize> =
                target.arcs().filter(|arc| arc[0] == image).map(|arc| arc[1]).collect();
            pattern.arcs().for_each(|[a, b]| {
                _ = writeln!(
                    clauses,
                    "-{} {}0",
                    literal(a, image),
                    String::from_iter(
                        neighbours.iter().map(|&other| format!("{} ", literal(b, other)))
                    )
                )
            });
        }
        fs::write(
            bench.path("problem.cnf"),
            format!("p cnf {} {}\n{clauses}", pattern.size * target.size, clauses.lines().count()),
        )?;
        let theirs = peer("RDFHOM_CADICAL")
            .map(|solver| {
                bench.once(
                    &mut command(solver, &format!("-q -t {PATIENCE} problem.cnf")),
                    std::process::Stdio::null(),
                )
            })
            .transpose()?;
        let is_stopped = theirs.as_ref().is_some_and(|run| run.code == 0);
        theirs
            .iter()
            .filter(|_| !is_stopped)
            .try_for_each(|run| agree(ours.code == 0, run.code == 10))?;
        bench.row(
            work,
            &ours,
            if is_stopped { "CaDiCaL, stopped unfinished" } else { "CaDiCaL" },
            theirs.map(|run| run.seconds),
        )?;
        let theirs = glasgow(bench, false, ours.code)?;
        bench.row(
            "the same",
            &ours,
            if theirs >= Some(PATIENCE.into()) { "Glasgow, stopped unfinished" } else { "Glasgow" },
            theirs,
        )?;
    }
    Ok(())
}
