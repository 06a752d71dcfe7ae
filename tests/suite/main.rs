//! The command and the library, used from outside.

mod cli;
mod manual;
mod ontologies;
mod support;
mod w3c;
