#![no_main]

#[expect(dead_code, reason = "each target uses one function")]
#[path = "../tests/exercise.rs"]
mod exercise;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| exercise::zip(bytes));
