//! `rdfhom._native`, which the Python code beside it wraps. Terms cross as N-Triples text.

mod call;
mod commands;
mod error;
mod graph;
mod options;
mod sources;
mod store;
mod verdicts;

use pyo3::prelude::*;

/// The command needs it for `--max-memory`.
#[global_allocator]
static ALLOCATOR: rdfhom::cli::Allocator = rdfhom::cli::Allocator;

#[pyfunction]
fn main(py: Python, arguments: Vec<std::ffi::OsString>) -> u8 {
    py.detach(|| rdfhom::cli::main(arguments))
}

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::commands::{admit, core, diff, draw, entails, exchange, find_map, read, saturate};
    #[pymodule_export]
    use super::graph::{Graph, Map, Picture, parse_term};
    #[pymodule_export]
    use super::main;
    #[pymodule_export]
    use super::store::{Query, Store};
    #[pymodule_export]
    use super::verdicts::Proof;

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
