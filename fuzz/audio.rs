#![no_main]

#[expect(dead_code, reason = "each target uses one function")]
#[path = "../tests/exercise.rs"]
mod exercise;

// The fuzzer's own hook aborts at any panic, even one in a decoder that Brasa turns into an error.
// Without it, only a panic that escapes is a finding.
libfuzzer_sys::fuzz_target!(init: drop(std::panic::take_hook()), |bytes: &[u8]| exercise::audio(bytes));
