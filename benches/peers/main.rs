//! Times the `rdfhom` command beside its peers, and prints one table. See `docs/performance.md`.
//!
//! Arguments pick groups of benchmarks by name. With none, all run.

mod bounds;
mod chase;
mod closure;
mod conversion;
mod entailment;
mod exchange;
mod formulas;
mod harness;
mod learning;
mod owl;
mod python;
mod queries;
mod rewriting;
mod rules;
mod scaling;
mod search;
mod server;
mod store;
mod syntaxes;
mod university;

use harness::Bench;

type Group = fn(&Bench) -> std::io::Result<()>;

const GROUPS: &[(&str, Group)] = &[
    ("closure", closure::against_duckdb),
    ("shapes", closure::other_shapes),
    ("syntaxes", syntaxes::against_n_triples),
    ("cogxml", conversion::there_and_back),
    ("queries", queries::against_oxigraph),
    ("algebra", queries::beyond_patterns),
    ("rules", rules::against_nemo),
    ("conditions", rules::with_conditions),
    ("rewriting", rewriting::against_loading),
    ("chase", chase::against_nemo),
    ("scaling", scaling::against_twins),
    ("owl", owl::against_sparq),
    ("owl-shapes", owl::other_shapes),
    ("blanks", entailment::many_blank_nodes),
    ("hierarchy", entailment::one_question),
    ("core", entailment::cores),
    ("stream", closure::streamed),
    ("search", search::against_glasgow),
    ("symmetry", search::against_cadical),
    ("learning", learning::against_cadical),
    ("bounds", bounds::against_reading),
    ("exchange", exchange::against_morph),
    ("python", python::against_others),
    ("server", server::under_load),
    // It runs in this process, whose memory would count for any child that came after it.
    ("store", store::against_loading),
];

fn main() -> std::io::Result<()> {
    let wanted: Vec<String> =
        std::env::args().skip(1).filter(|word| !word.starts_with("--")).collect();
    if let Some(unknown) = wanted.iter().find(|word| GROUPS.iter().all(|(name, _)| name != word)) {
        let names: Vec<_> = GROUPS.iter().map(|(name, _)| name).collect();
        return Err(std::io::Error::other(format!("{unknown} is none of {names:?}")));
    }
    let bench = Bench::start()?;
    let mut groups = GROUPS
        .iter()
        .filter(|(name, _)| wanted.is_empty() || wanted.iter().any(|word| word == name));
    groups.try_for_each(|(_, run)| run(&bench))
}
