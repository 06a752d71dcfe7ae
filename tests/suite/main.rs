//! The command and the library, used from outside.

#![expect(clippy::panic, reason = "the helpers of tests fail as tests do")]

mod bounds;
mod cli;
mod cogxml;
mod comparing;
mod conditions;
mod datasets;
mod dirty_data;
mod editors;
#[cfg(all(feature = "sqlite", feature = "postgres"))]
mod exchange;
mod expressions;
mod fidelity;
mod fuzz_cases;
mod json_ld;
#[cfg(unix)]
mod limits;
mod manual;
mod ontologies;
mod ordinary_files;
#[cfg(unix)]
mod outputs;
mod owl;
mod owl_graphs;
mod pictures;
mod projects;
mod queries;
mod random_queries;
mod released;
mod rewriting;
mod rules;
mod sparql_suites;
mod stratified;
mod streaming;
mod support;
mod translations;
mod w3c;
