//! The entry of every fuzz target.

mod targets;

/// Gives `bytes` to the parser that `target` names, and panics on a fault of that parser.
pub fn run(target: &str, bytes: &[u8]) {
    targets::run(target, bytes);
}
