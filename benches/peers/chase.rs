//! The scenarios of ChaseBench, beside Nemo.

use std::collections::BTreeSet;
use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::{fs, io};

use crate::harness::{Bench, Measure, peer, rdfhom, script};

/// A name, and the folders of its rules and of its data.
const SCENARIOS: [(&str, &str, &str); 4] = [
    ("doctors 100k", "doctors/dependencies", "doctors/data/100k"),
    ("LUBM-001", "LUBM/dependencies", "LUBM/data/001"),
    ("deep-100", "deep/100/dependencies", "deep/100/data"),
    ("deep-200", "deep/200/dependencies", "deep/200/data"),
];

pub(crate) fn against_nemo(bench: &Bench) -> io::Result<()> {
    let Some(scenarios) = peer("RDFHOM_CHASEBENCH").map(|root| root.join("scenarios")) else {
        return Ok(());
    };
    let mut ours = Vec::new();
    let mut theirs = Vec::new();
    for (name, rules, data) in SCENARIOS {
        let mut programs = Programs::default();
        // Nemo has no rules for equality.
        for file in files(&scenarios.join(rules), "tgds.txt")? {
            for (body, head) in
                fs::read_to_string(file)?.split(" .").filter_map(|rule| rule.split_once("->"))
            {
                programs.add_rule(body.trim(), head.trim());
            }
        }
        for file in files(&scenarios.join(data), ".csv")? {
            programs.add_table(&file)?;
        }
        let file = format!("{}.dlgp", name.replace(' ', "-"));
        fs::write(bench.path(&file), &programs.dlgp)?;
        fs::write(bench.path("chase.rls"), programs.for_nemo())?;
        let run = bench.time(rdfhom(&format!("saturate {file} --to dlgp --threads 1")))?;
        let nemo = script("nemo_rules.py", "chase.rls").map(|nemo| bench.time(nemo)).transpose()?;
        let seconds = nemo.map(|nemo| nemo.seconds);
        bench.row(
            &format!("ChaseBench {name}, from DLGP to DLGP"),
            &run,
            "Nemo, writing nothing",
            seconds,
        )?;
        ours.push(run);
        theirs.extend(seconds);
    }
    let mean = |times: &[f64]| times.iter().product::<f64>().powf(1.0 / times.len() as f64);
    let all = Measure {
        seconds: mean(&Vec::from_iter(ours.iter().map(|run| run.seconds))),
        peak_bytes: ours.iter().map(|run| run.peak_bytes).max().unwrap_or(0),
        ..Measure::default()
    };
    bench.row("their geometric mean", &all, "Nemo", (!theirs.is_empty()).then(|| mean(&theirs)))
}

fn files(folder: &Path, ending: &str) -> io::Result<Vec<PathBuf>> {
    let mut paths =
        fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>()?;
    paths.retain(|path| path.to_string_lossy().ends_with(ending));
    paths.sort();
    Ok(paths)
}

/// One scenario in both languages.
#[derive(Default)]
struct Programs {
    dlgp: String,
    nemo: String,
    derived: BTreeSet<String>,
}

/// The predicate and the variables of each atom.
fn atoms(text: &str) -> Vec<(String, Vec<&str>)> {
    let atoms = text.split(')').filter_map(|atom| atom.split_once('('));
    let word = |c: char| !c.is_alphanumeric();
    atoms
        .map(|(name, args)| {
            (
                format!("p_{}", name.trim_matches(word)),
                args.split(',').map(|arg| arg.trim_matches(word)).collect(),
            )
        })
        .collect()
}

impl Programs {
    fn add_rule(&mut self, body: &str, head: &str) {
        let (body, head) = (atoms(body), atoms(head));
        let is_universal = |var: &str| body.iter().any(|(_, vars)| vars.contains(&var));
        let spell = |atoms: &[(String, Vec<&str>)], mark: &dyn Fn(&str) -> char| {
            let atom = |(name, vars): &(String, Vec<&str>)| {
                let vars: Vec<String> =
                    vars.iter().map(|var| format!("{}{var}", mark(var))).collect();
                format!("{name}({})", vars.join(", "))
            };
            atoms.iter().map(atom).collect::<Vec<_>>().join(", ")
        };
        _ = writeln!(self.dlgp, "{} :- {}.", spell(&head, &|_| 'V'), spell(&body, &|_| 'V'));
        let mark = |var: &str| if is_universal(var) { '?' } else { '!' };
        _ = writeln!(self.nemo, "{} :- {} .", spell(&head, &mark), spell(&body, &mark));
        self.derived.extend(head.into_iter().map(|(name, _)| name));
    }

    fn add_table(&mut self, file: &Path) -> io::Result<()> {
        let name = format!("p_{}", file.file_stem().unwrap_or_default().display());
        let mut arity = 0;
        for line in fs::read_to_string(file)?.lines() {
            let cells: Vec<String> =
                line.split(',').map(|cell| format!("{:?}", cell.trim_matches('"'))).collect();
            _ = writeln!(self.dlgp, "{name}({}).", cells.join(", "));
            arity = cells.len();
        }
        let format = vec!["string"; arity].join(", ");
        _ = writeln!(
            self.nemo,
            "@import {name} :- csv {{ resource = {file:?}, format = ({format}) }} ."
        );
        Ok(())
    }

    /// Nemo skips the rules whose results nobody asks for.
    fn for_nemo(&self) -> String {
        self.derived
            .iter()
            .fold(self.nemo.clone(), |program, name| program + &format!("@output {name} .\n"))
    }
}
