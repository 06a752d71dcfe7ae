/// The parsers of SPARQL and JSON-LD recurse, as deep as the limits on their inputs allow.
const STACK_SIZE: usize = 256 << 20;

/// Runs `call` on this thread, with a stack that no input overflows.
pub fn with_large_stack<T>(call: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(STACK_SIZE / 2, STACK_SIZE, call)
}
