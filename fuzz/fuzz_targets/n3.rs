#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| rdfhom_fuzz::run("n3", bytes));
