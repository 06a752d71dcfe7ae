//! The Python package, beside the command and beside the reasoners that Python has.

use std::fs::{self, File};
use std::io;
use std::path::PathBuf;

use crate::harness::{Bench, Measure, peer, rdfhom, script};

/// The numbers that the script prints for `work`.
fn printed(bench: &Bench, work: &str, files: &[PathBuf]) -> io::Result<Vec<f64>> {
    let mut command =
        script("python_package.py", work).ok_or_else(|| io::Error::other("no Python"))?;
    let run = bench.once(command.args(files), File::create(bench.path("printed"))?.into())?;
    if run.code != 0 {
        return Err(io::Error::other(run.stderr));
    }
    let text = fs::read_to_string(bench.path("printed"))?;
    text.split_whitespace().map(|word| word.parse().map_err(io::Error::other)).collect()
}

fn taking(seconds: f64) -> Measure {
    Measure { seconds, ..Measure::default() }
}

pub(crate) fn against_others(bench: &Bench) -> io::Result<()> {
    if peer("RDFHOM_PYTHON").is_none() {
        return Ok(());
    }
    if let Some(lubm) = peer("RDFHOM_LUBM") {
        let mut command = rdfhom("saturate --regime owl-rl -o closure.nt");
        command.arg(&lubm);
        let theirs = bench.time(command)?.seconds;
        for (work, name) in [("saturate", "`saturate`"), ("store", "a `Store`")] {
            let Some(mut python) = script("python_package.py", work) else { continue };
            python.arg(&lubm).arg("closure.nt");
            let work = format!("LUBM-10 from file to file by {name}, with starting Python");
            bench.row(&work, &bench.time(python)?, "the command", Some(theirs))?;
        }
        if let [loading, removal, addition] = printed(bench, "changes", &[lubm])?[..] {
            bench.row(
                "removing 100 of its triples",
                &taking(removal),
                "loading the store",
                Some(loading),
            )?;
            bench.row("adding 100", &taking(addition), "loading the store", Some(loading))?;
        }
    }
    let Some(data) = peer("RDFHOM_DATA") else { return Ok(()) };
    let files = ["brick/brick-1.1.ttl", "brick/soda-hall.ttl"].map(|name| data.join(name));
    let ours = taking(printed(bench, "rdfhom", &files)?[0]);
    for name in ["reasonable", "owlrl"] {
        let work = "Brick with Soda Hall, from an rdflib graph to an rdflib graph";
        bench.row(work, &ours, name, Some(printed(bench, name, &files)?[0]))?;
    }
    Ok(())
}
