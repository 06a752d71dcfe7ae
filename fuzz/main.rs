//! Hands libFuzzer's bytes to the target that `RDFHOM_FUZZ_TARGET` names. `./run` starts it.

#![no_main]

mod targets;

use std::sync::LazyLock;

static TARGET: LazyLock<String> =
    LazyLock::new(|| std::env::var("RDFHOM_FUZZ_TARGET").expect("a target is named"));

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    targets::run(&TARGET, bytes);
});
