//! The command and the library, used from outside.

#![expect(clippy::panic, reason = "the helpers of tests fail as tests do")]

mod bounds;
mod cli;
mod cogxml;
mod comparing;
mod datasets;
#[cfg(all(feature = "sqlite", feature = "postgres"))]
mod exchange;
mod expressions;
mod fidelity;
mod fuzz_cases;
#[cfg(unix)]
mod limits;
mod manual;
mod ontologies;
mod ordinary_files;
mod owl;
mod pictures;
mod queries;
mod random_queries;
mod released;
mod rules;
mod sparql_suites;
mod streaming;
mod support;
mod translations;
mod w3c;
