//! The command and the library, used from outside.

mod cli;
mod cogxml;
mod manual;
mod ontologies;
mod queries;
mod rules;
mod support;
mod translations;
mod w3c;
